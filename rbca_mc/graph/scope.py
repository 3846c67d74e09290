"""Choosing, for one chemical and one model, where each quantity comes from: the study, a rule, or a default."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rbca_mc.base.quantities import QUANTITIES, qualified, unqualified
from rbca_mc.graph.nodes import Graph, Node, upstream
from rbca_mc.graph.rules import Model, Rule, Scaled, identity
from rbca_mc.study.inputs import Input
from rbca_mc.study.spec import Chemical, Spec


@dataclass(eq=False, slots=True)  # as with Gap, a plan makes thousands, and frozen ones take three times as long
class Step:
    """A quantity, and how it is obtained: from `source`, which is an input or a rule."""

    name: str
    node: Node
    source: Input | Rule
    chosen: bool  # whether anything that the study itself gives went into it
    arguments: Mapping[str, "Step"] = field(default_factory=dict)

    @property
    def quantity(self) -> str:
        """The name, without the chemical that qualifies it in a step of a guest scope."""
        return unqualified(self.name)


@dataclass(slots=True)
class Gap:
    """A quantity that cannot be had. With no `causes` it is simply absent: not given, and no rule applies."""

    name: str
    causes: tuple["Gap", ...] = ()
    found: tuple[Step, ...] = ()  # what the rule that came first did have
    chemical: str = ""  # for which it is absent

    def chemicals(self, name: str) -> Iterator[str]:
        """Those that lack the input `name`."""
        if self.name == name and not self.causes and self.chemical:
            yield self.chemical
        for cause in self.causes:
            yield from cause.chemicals(name)

    def roots(self, path: tuple[str, ...] = ()) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Each missing input, with the quantities that it is needed for, nearest first."""
        if not self.causes:
            yield self.name, path
        for cause in self.causes:
            yield from cause.roots((self.name, *path))

    def present(self) -> Iterator[Step]:
        yield from upstream(self.found)
        for cause in self.causes:
            yield from cause.present()


Supplies = Mapping[str, Callable[[], Step | Gap]]
"""Quantities that a scope takes from other scopes, whatever the study and the rules say."""


def by_name(rules: Iterable[Rule]) -> dict[str, list[Rule]]:
    grouped: dict[str, list[Rule]] = {}
    for rule in rules:
        grouped.setdefault(rule.name, []).append(rule)
    return grouped


class Scope:
    """The quantities of one chemical in one model.

    What the study gives comes first. Next comes a rule that makes use of anything that the study gives, then a
    tabulated or default value, and last a rule that works from such values alone.
    """

    def __init__(
        self,
        spec: Spec,
        chemical: Chemical,
        model: Model,
        rules: Mapping[str, Sequence[Rule]],
        graph: Graph,
        multiple: float = 1,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        """`multiple` scales the model's targets, and `options` replace the study's."""
        self.spec, self.chemical, self.model, self.graph = spec, chemical, model, graph
        self._rules, self._multiple, self._options = rules, multiple, dict(options or {})
        given = {**spec.implied, **spec.given, **chemical.given}
        self._given = {name: entry for name, entry in given.items() if name not in chemical.set_aside}
        if chemical.is_metal:
            self._given = {name: e for name, e in self._given.items() if e.chemical or not QUANTITIES[name].organic}
        self._assumed: dict[str, Input] = {}
        for layer in reversed(spec.layers_for(model.name)):
            self._assumed |= layer.inputs
        self._assumed |= {n: e for n, e in chemical.tabled.items() if n in model.tabulated or not QUANTITIES[n].agency}
        for name in model.computed:
            self._given.pop(name, None)
            self._assumed.pop(name, None)
        self._found: dict[str, Step | Gap] = {}
        self._of = ""
        self._base: Scope | None = None
        self.passed_over: list[Gap] = []  # rules that a default replaced because something was missing

    @cached_property
    def supplies(self) -> Supplies:
        return self.model.joined(self)

    def guest(self, chemical: Chemical, of: str, base: "Scope | None", supplies: Supplies | None = None) -> "Scope":
        """A scope whose steps can stand among these: each is one of `base`, or has its name qualified by `of`."""
        guest = Scope(self.spec, chemical, self.model, self._rules, self.graph, self._multiple, self._options)
        guest._of, guest._base, guest.supplies = of, base, supplies or {}
        return guest

    def has_rule(self, name: str) -> bool:
        return name in self._rules

    def option(self, name: str) -> object:
        if name not in self._options:
            self._options[name] = self.spec.option(name, self.model.name)
        return self._options[name]

    def given(self, *names: str) -> bool:
        return not self._given.keys().isdisjoint(names)

    def known(self, *names: str) -> bool:
        return not (self._given.keys().isdisjoint(names) and self._assumed.keys().isdisjoint(names))

    def entry(self, name: str) -> Input | None:
        return self._given.get(name) or self._assumed.get(name)

    def provide(self, step: Step) -> None:
        """Settle where a quantity comes from, before anything asks for it."""
        self._found[step.name] = step

    def is_zero(self, name: str) -> bool:
        entry = self.entry(name)
        return entry is not None and not entry.random and entry.value == 0

    def choices(self, name: str) -> tuple[int, ...]:
        return self._given[name].classes if name in self._given else ()

    def find(self, name: str) -> Step | Gap:
        if name in self._found:
            return self._found[name]
        found = self.supplies[name]() if name in self.supplies else self._choose(name)
        if self._multiple != 1 and isinstance(found, Step) and name in self.model.targets:
            found = self.apply(Rule(name, Scaled(self._multiple), "The criterion's multiple"), {"value": found})
        if self._base and isinstance(found, Step):
            found = self._shared(name, found, self._base)
        self._found[name] = found
        return found

    def _shared(self, name: str, step: Step, base: "Scope") -> Step:
        """The base's step in place of a guest's own, if it is the same."""
        if name in self.supplies or name in base.supplies:
            return step
        if any(each.name == qualified(each.quantity, self._of) for each in step.arguments.values()):
            return step
        theirs = base.find(name)
        return theirs if isinstance(theirs, Step) and (theirs.node, theirs.source) == (step.node, step.source) else step

    def apply(self, rule: Rule, arguments: Mapping[str, Step]) -> Step:
        nodes, chosen = {}, False
        for parameter, step in arguments.items():
            nodes[parameter], chosen = step.node, chosen or step.chosen
        node = nodes["value"] if rule.function is identity else self.graph.call(rule.function, nodes, rule.cost)
        return Step(qualified(rule.name, self._of), node, rule, chosen, arguments)

    def derive(self, rule: Rule, arguments: Mapping[str, Step | Gap]) -> Step | Gap:
        """As `apply`, unless an argument cannot be had."""
        steps, causes = {}, []
        for parameter, each in arguments.items():
            if isinstance(each, Step):
                steps[parameter] = each
            else:
                causes.append(each)
        return Gap(rule.name, tuple(causes), tuple(steps.values())) if causes else self.apply(rule, steps)

    def _choose(self, name: str) -> Step | Gap:
        if name in self._given:
            return self._input(self._given[name], chosen=True)
        gap = None
        for rule in self._rules.get(name, ()):
            if not rule.when(self) or (rule.on and not rule.on(self)):
                continue
            found = self._try(rule)
            if rule.on or (isinstance(found, Step) and (found.chosen or name not in self._assumed)):
                return found
            if isinstance(found, Gap):
                gap = gap or found
        if name not in self._assumed:
            return gap or Gap(name, chemical=self.chemical.label)
        if gap:
            self.passed_over.append(gap)
        return self._input(self._assumed[name], chosen=False)

    def _try(self, rule: Rule) -> Step | Gap:
        arguments = {}
        for parameter, (quantity, optional) in rule.parameters.items():
            found = self.find(quantity)
            if isinstance(found, Step) or found.causes or not optional:
                arguments[parameter] = found
        return self.derive(rule, arguments)

    def _input(self, entry: Input, chosen: bool) -> Step:
        node = self.graph.uncertain(entry.key) if entry.random else self.graph.constant(entry.value)
        return Step(qualified(entry.name, self._of), node, entry, chosen)
