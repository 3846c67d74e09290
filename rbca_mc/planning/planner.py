"""Making the plan of a study, by resolving each chemical in each model."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, quote, suggest
from rbca_mc.base.quantities import INPUTS, QUANTITIES
from rbca_mc.draws.sampler import Sampler
from rbca_mc.graph.nodes import Cost, Node, upstream
from rbca_mc.graph.precedent import Scopes
from rbca_mc.graph.rules import Check, Doubt, Model, Rule, product
from rbca_mc.graph.scope import Gap, Scope, Step
from rbca_mc.models import chain_rules
from rbca_mc.models.catalog import CHECKS, DOUBTS, MODELS, rules_of
from rbca_mc.planning import advice, combining, coverage, depths, gaps
from rbca_mc.planning.constraints import check_before_running, shaping
from rbca_mc.planning.places import plan_places, shared_properties
from rbca_mc.planning.plan import FORWARD, PROPOSED, SHARES, TOTALS, Case, Place, Plan
from rbca_mc.study.as_typed import UNREADABLE
from rbca_mc.study.inputs import Input
from rbca_mc.study.spec import Chemical, Spec

_PROPOSAL = "proposal"  # the origin of an input that stands for one


def make_plan(spec: Spec, problems: Problems, name: str, scopes: Scopes | None = None) -> Plan:
    """Raises StudyError with all that `problems` then holds, under the study's `name`."""
    for unknown in (model for model in spec.models if model not in MODELS):
        problems.errors.append(f"models: {quote(unknown)} is not a model. {suggest(unknown, MODELS)}")
    chemicals = [depths.reconciled(advice.with_henry(chemical, spec), spec, problems) for chemical in spec.chemicals]
    spec = replace(spec, chemicals=tuple(chemicals))
    planner, models = (
        _Planner(spec, problems, scopes or Scopes()),
        [MODELS[name] for name in spec.models if name in MODELS],
    )
    cases = [planner.case(chemical, model) for chemical in chemicals for model in models]
    problems.errors += [*gaps.missing(planner.gaps, spec), *gaps.misplaced(spec), *coverage.bad_exclusions(spec)]
    used = _with_class(_inputs([*planner.needed, *planner.at_proposals]), spec)
    # The inputs that only observations need take the last rows of the cube, and so move no draw of the others.
    first = [entry.key for entry in sorted(used, key=lambda entry: (entry.chemical, entry.name)) if entry.random]
    places = plan_places(spec, planner.graph, problems)
    problems.errors += shared_properties(spec, list(places))
    used = _with_class([*used, *(entry for each in places.items() for entry in planner.observe(*each))], spec)
    if (uncertain := sum(entry.random for entry in used)) > limits.UNCERTAIN_INPUTS:
        problems.errors.append(
            f"inputs: {uncertain:,} are uncertain, and the limit is {limits.UNCERTAIN_INPUTS:,}. Split the study."
        )
    problems.raise_errors(name)

    counted, doubted = combining.first_of_each_pathway(cases), _with_class(_inputs(planner.doubted), spec)
    terms = {term: {case: case.outputs[term] for case in counted if term in case.outputs} for term in TOTALS}
    omitted = {TOTALS[term]: combining.omissions(spec, counted, term, False) for term in TOTALS if terms[term]}
    for term in (term for term in TOTALS if any(term in case.at_proposal for case in counted)):
        omitted[TOTALS[term] + PROPOSED] = combining.omissions(spec, counted, term, True)
    problems.errors += coverage.impossible_totals(spec, counted)
    undrinkable, compared = coverage.undrinkable(spec)
    for warning in (
        *coverage.warnings(spec, counted, omitted),
        *advice.warnings(spec, [*used, *doubted, *compared], cases, planner.passed_over),
    ):
        problems.warn(warning)
    in_use = set(used)
    plan = Plan(
        name=name,
        spec=spec,
        cases=cases,
        governing=combining.governing(planner.graph, spec, models, counted),
        counted=counted,
        totals={TOTALS[term]: combining.total(planner.graph, spec, each) for term, each in terms.items() if each},
        omitted=omitted,
        retained=[
            *_costly(planner.at_proposals),
            *(node for case in cases for node in (case.uncredited, *case.members.values()) if node),
        ],
        undrinkable=undrinkable,
        spare=[entry for entry in doubted if entry not in in_use],
        checks=planner.checks,
        inputs=used,
        sampler=Sampler([entry for entry in used if entry.random], spec.pairs, shaping(planner.checks), first),
        cost=max([Cost.CHEAP, *(step.node.cost for step in planner.needed)]),
        warnings=tuple(problems.warnings),
        places=tuple(places),
    )
    problems.errors += check_before_running(plan)
    problems.raise_errors(name)
    return plan


class _Planner:
    def __init__(self, spec: Spec, problems: Problems, scopes: Scopes) -> None:
        self.spec, self.problems, self.graph, self._scopes = spec, problems, scopes.graph, scopes
        self.gaps: list[tuple[Gap, str, str]] = []
        self.passed_over: list[advice.PassedOver] = []
        self.needed: list[Step] = []
        self.at_proposals: list[Step] = []
        self.doubted: list[Step] = []
        self.checks: dict[Node, Check] = {}

    def case(self, chemical: Chemical, model: Model) -> Case:
        scopes = [self._scope(chemical, model, criterion.multiple) for criterion in self.spec.criteria]
        scope, medium = scopes[0], model.medium
        case = Case(chemical.label, model.name, medium)
        if chemical.notes.get(UNREADABLE):
            return case
        if refusal := model.refuse(scope):
            self.problems.errors.append(f"models: {model.name}: {refusal}")
            return case
        floors = tuple(map(scope.entry, medium.floors)) or case.floors
        case = replace(case, measured=scope.entry(medium.measured), floors=floors)
        self.needed += _found(map(scope.find, medium.floors))
        if reason := model.exempt(scope) or model.lacks(scope):
            self.doubted += [] if model.exempt(scope) else _found([scope.find(medium.measured)])  # it gets a verdict
            return replace(case, exemption=reason, unassessed=not model.exempt(scope))
        forward = scope.known(medium.measured) or not medium.measured or chain_rules.is_fed(scope)
        required = [each.find("sstl") for each in scopes] + [scope.find(name) for name in model.details]
        required += [scope.find("exceeds")] if forward else []
        self.gaps += [(found, chemical.label, model.name) for found in required if isinstance(found, Gap)]
        levels = _found(required[: len(scopes)])
        if len(_found(required)) < len(required):
            return case
        shown = [levels[0], *_found(required[len(scopes) :])]
        shown += _found(scope.find(name) for name in ("saturated", "cut_off"))
        shown += _found(scope.find(name) for name in TOTALS if forward)
        steps = {step.name: step for step in upstream(shown)}
        # Whether the mass limit would bind is told where that takes no further input.
        for probe in _found([scope.find("mass_limit_binds")]):
            further = {step.name: step for step in upstream([probe]) if step.name not in steps}
            if not any(isinstance(step.source, Input) and step.chosen for step in further.values()):
                shown.append(probe)
                steps |= further
        self.needed += [*shown, *levels]
        self.passed_over += [(gap, model.name, steps) for gap in scope.passed_over if gap.name in steps]
        self._add_checks(scope, steps)
        case = replace(
            case,
            levels=tuple(level.node for level in levels),
            steps=steps,
            outputs={name: steps[name].node for name in (*FORWARD, *SHARES) if name in steps},
            doubts=tuple(self._doubts(scope, steps)),
            members={label: level.node for label, level in chain_rules.member_levels(scope).items()},
        )
        return self._with_totals(self._with_credits(case, scope), scope)

    def observe(self, place: Place, scope: Scope) -> list[Input]:
        """The study's inputs that a place needs. It is held to the constraints that its own draws do not enter."""
        own, known = place.observation.inputs.values(), len(self.needed)
        steps = list(upstream([place.predicted, place.reached]))
        drawn_apart = {entry.key for entry in own}
        before = set(self.checks)
        self._add_checks(scope, {step.name: step for step in steps})
        for node in self.checks.keys() - before:
            if self.checks[node].tolerated is not None or node.depends & drawn_apart:
                del self.checks[node]
        steps, self.needed = steps + self.needed[known:], self.needed[:known]
        return [entry for entry in _inputs(steps) if entry not in own]

    def _scope(self, chemical: Chemical, model: Model, multiple: float = 1, **options: Any) -> Scope:
        return self._scopes.make(self.spec, chemical, model, rules_of(model.name), multiple, options)

    def _add_checks(self, scope: Scope, steps: Mapping[str, Step]) -> None:
        for check in (*CHECKS, *scope.model.checks):
            if check.names[0] in steps and check.when(scope):
                arguments = _found(scope.find(name) for name in check.names)
                # What a solver computes is physical if its inputs are, and they are checked before it runs.
                if len(arguments) == len(check.names) and not any(
                    isinstance(step.source, Rule) and step.source.cost for step in upstream(arguments)
                ):
                    self.needed += arguments
                    self.checks[self.graph.call(check, {step.name: step.node for step in arguments})] = check

    def _doubts(self, scope: Scope, steps: Mapping[str, Step]) -> Iterator[tuple[Doubt, Node]]:
        for doubt in (*scope.model.doubts, *DOUBTS):
            if doubt.names[0] in steps and doubt.when(scope):
                found = [scope.find(name) for name in doubt.names]
                if doubt.against:
                    found.append(self._scope(scope.chemical, scope.model, **doubt.against).find("sstl"))
                if len(arguments := _found(found)) == len(found):
                    self.doubted += arguments
                    yield doubt, self.graph.call(doubt, {f"x{i}": step.node for i, step in enumerate(arguments)})

    def _with_credits(self, case: Case, scope: Scope) -> Case:
        credits = tuple(name for name in scope.model.credits if scope.option(name))
        if credits:
            plain = self._scope(scope.chemical, scope.model, 1, **dict.fromkeys(credits, False)).find("sstl")
            if isinstance(plain, Step) and plain.node is not case.levels[0]:
                self.needed.append(plain)
                return replace(case, credits=credits, uncredited=plain.node)
        return case

    def _with_totals(self, case: Case, scope: Scope) -> Case:
        """Risk and hazard at a concentration, or a multiple of the release, that is supplied later."""
        name, entry = case.medium.measured, Input("sstl", None, None, "", origin=_PROPOSAL)
        proposal = Step("sstl", self.graph.uncertain(case.proposal_key), entry, True)
        if name:
            scope = self._scope(replace(scope.chemical, given={**scope.chemical.given, name: entry}), scope.model)
            scope.provide(replace(proposal, name=name))
        found = {term: chain_rules.of_source(scope, term) for term in TOTALS}
        for step in () if name else _found(found.values()):
            found[step.name] = scope.apply(Rule(step.name, product, "In proportion"), {"a": step, "b": proposal})
        self.at_proposals += _found(found.values())
        return replace(
            case,
            at_proposal={term: step.node for term, step in found.items() if isinstance(step, Step)},
            lacking={
                term: tuple(dict.fromkeys(root for root, _ in gap.roots() if root in INPUTS))
                for term, gap in found.items()
                if isinstance(gap, Gap)
            },
        )


def _found(results: Iterable[Step | Gap]) -> list[Step]:
    return [found for found in results if isinstance(found, Step)]


def _inputs(steps: Iterable[Step]) -> list[Input]:
    sources = dict.fromkeys(step.source for step in upstream(steps))
    return [source for source in sources if isinstance(source, Input) and source.origin != _PROPOSAL]


def _with_class(used: list[Input], spec: Spec) -> list[Input]:
    """An input given by class needs the class drawn."""
    by_class = any(isinstance(entry.value, Mapping) for entry in used)
    return list(dict.fromkeys([*used, *([spec.given["soil_class"]] if by_class else [])]))


def _costly(steps: Iterable[Step]) -> list[Node]:
    """The numbers that are read from a slow solver's solution, and do not depend on a proposal."""
    return [
        step.node
        for step in upstream(steps)
        if QUANTITIES[step.name].range
        and not any(key.endswith(PROPOSED) for key in step.node.depends)
        and any(
            isinstance(each.source, Rule) and each.source.cost and each.node.cost for each in step.arguments.values()
        )
    ]
