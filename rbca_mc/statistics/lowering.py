"""Lowering proposals that each hold alone, until they hold together, or a chain's targets or the totals of risk do."""

from collections.abc import Callable, Mapping
from decimal import ROUND_CEILING, Context
from functools import reduce

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.planning.combining import Target, exposures, shared_targets
from rbca_mc.planning.plan import Case
from rbca_mc.statistics.intervals import round_down
from rbca_mc.statistics.trials import Trials

Proposals = dict[Case, float]
"""Before rounding, for the cases that lead."""

_DILUTE = 1e-9  # of a proposal: far below any saturation
_DEEPEST_CUT = 1e-15
_HALVINGS = 20
_SLIGHT = 1.1  # times a target
_DEPLETING = ("source", "whole_column")  # the steps of a transient model


def constants(proposals: Proposals) -> dict[str, float]:
    return {case.proposal_key: round_down(value) for case, value in proposals.items()}


def together(trials: Trials, proposals: Proposals) -> Proposals:
    """Each level at one and the same percentile, the highest at which all hold in the protected share of draws."""
    found = dict(proposals)
    for place, criterion in enumerate(trials.job.plan.spec.criteria):
        levels = trials.values([case.levels[place] for case in proposals])
        ordered = [np.sort(values) for values in levels]
        # A draw meets the kth lowest value of every level while k is below its lowest rank.
        ranks = (np.searchsorted(row, values, "right") for row, values in zip(ordered, levels, strict=True))
        rank = int(trials.lower(reduce(np.minimum, ranks).astype(float), criterion.protection + 1 / trials.count))
        found = {case: min(found[case], row[max(rank - 1, 0)]) for case, row in zip(found, ordered, strict=True)}
    return found


def within_targets(trials: Trials, proposals: Proposals) -> Proposals:
    """The members of a chain that are at the source share the targets of what they become.

    Each keeps the same share of its level. If the measured mixture meets the targets, none falls below its measurement.
    """
    plan, found = trials.job.plan, dict(proposals)
    chains, held = shared_targets(plan), []
    if chains and plan.spec.run.protect == "all":
        held = [{case: case.levels[0]} for case in proposals]
    for targets in chains:
        found = _shared(trials, found, targets, held)
        held += targets if held else []
    return found


def loading(trials: Trials, targets: list[Target]) -> Callable[[Proposals], Array]:
    """For each draw, the highest multiple of any target that the rounded proposals lead to together."""
    nodes = list(dict.fromkeys(node for target in targets for node in target.values()))
    levels = dict(zip(nodes, trials.values(nodes), strict=True))

    def load(proposals: Proposals) -> Array:
        sums = (sum(round_down(proposals[case]) / levels[node] for case, node in each.items()) for each in targets)
        return np.asarray(reduce(np.maximum, sums, np.zeros(trials.count)))

    return load


def unproportional(trials: Trials, proposals: Proposals) -> list[Case]:
    """The sources that may exceed a target together, since shares were taken of levels above saturation.

    A transient model's concentration is in proportion to its source only up to saturation, and then rises more slowly.
    So a source takes at most its share of the lower of its level and its saturation limit, and at most the whole.
    """
    plan, found = trials.job.plan, list[Case]()
    limits = {
        level: case.steps["saturation_limit"].node
        for case in plan.counted
        if case.members and "saturation_limit" in case.steps
        if any(step.quantity in _DEPLETING for step in case.steps.values())
        for level in case.members.values()
    }
    for target in (each for targets in shared_targets(plan) for each in targets if limits.keys() >= {*each.values()}):
        load = np.zeros(trials.count)
        for case, node in target.items():
            (level, limit), proposal = trials.values([node, limits[node]]), round_down(proposals[case])
            load += np.maximum(proposal / level, np.minimum(proposal / limit, 1))
        if any(trials.upper(load, each.protection) > each.multiple * _SLIGHT for each in plan.spec.criteria):
            found += target
    return list(dict.fromkeys(found))


def _shared(trials: Trials, proposals: Proposals, targets: list[Target], held: list[Target]) -> Proposals:
    """The targets `held` are met already, and must go on being met in the same draws."""
    load, members = loading(trials, [*targets, *held]), {case for target in targets for case in target}

    def cut(share: float, floors: Mapping[Case, float]) -> Proposals:
        own = {case: min(proposals[case], max(share * proposals[case], floors.get(case, 0))) for case in members}
        return proposals | own

    def holds(values: Proposals) -> bool:
        highest, criteria = load(values), trials.job.plan.spec.criteria
        return all(trials.upper(highest, each.protection) <= each.multiple * (1 + 1e-9) for each in criteria)

    floors = {
        case: _round_up(case.measured.point if case.measured else float(not case.medium.measured)) for case in members
    }
    floors = floors if holds(cut(_DEEPEST_CUT, floors)) else {}
    return cut(_highest(lambda share: holds(cut(share, floors)), 1.0), floors)


def _round_up(value: float) -> float:
    """To two figures."""
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{value:.9g}"))


class _Total:
    """One total of risk as a function of the proposals.

    A term is in proportion to its concentration until the source saturates, and constant from there. Where a model
    bends the other way, the steeper of the two slopes bounds it.
    """

    def __init__(self, trials: Trials, proposals: Proposals, term: str) -> None:
        plan, start = trials.job.plan, constants(proposals)
        cases = [case for case in plan.counted if term in case.at_proposal]
        nodes = [case.at_proposal[term] for case in cases]
        dilute = trials.values(nodes, {key: value * _DILUTE for key, value in start.items()})
        self._lines = {
            case: (np.maximum(low / _DILUTE, high) / start[case.proposal_key], high)
            for case, low, high in zip(cases, dilute, trials.values(nodes, start), strict=True)
        }
        self._trials, self._exposures = trials, exposures(plan.spec, cases)

    def __call__(self, levels: Mapping[str, float]) -> float:
        """At the protected percentile, from those proposals that `levels` holds."""
        total = np.zeros(self._trials.count)
        for group in self._exposures:
            if terms := [self._term(case, levels[case.proposal_key]) for case in group if case.proposal_key in levels]:
                total += reduce(np.maximum, terms)
        return self._trials.upper(total, self._trials.job.plan.spec.criteria[0].protection)

    def _term(self, case: Case, level: float) -> Array:
        slope, most = self._lines[case]
        return np.asarray(np.minimum(slope * level, most))

    def slope(self, key: str, level: float) -> float:
        """The contribution of one proposal, for each unit of it."""
        return self({key: level * _DILUTE}) / (level * _DILUTE)


def within_limits(trials: Trials, proposals: Proposals, limits: Mapping[str, float]) -> Proposals:
    """Cut the largest contributions down to a common ceiling, the highest at which the rounded proposals hold.

    `limits` are by the quantity that is summed. Each total has a ceiling of its own.
    """
    totals = {term: _Total(trials, proposals, term) for term in limits}
    slopes = {
        term: {case: total.slope(case.proposal_key, value) for case, value in proposals.items()}
        for term, total in totals.items()
    }
    highest = {term: max(slope * proposals[case] for case, slope in slopes[term].items()) for term in limits}

    def cut(ceilings: Mapping[str, float]) -> Proposals:
        return {
            case: min([value, *(ceilings[term] / slopes[term][case] for term in ceilings if slopes[term][case])])
            for case, value in proposals.items()
        }

    def holds(ceilings: Mapping[str, float]) -> bool:
        levels = constants(cut(ceilings))
        return all(totals[term](levels) <= limits[term] for term in ceilings)

    ceilings: dict[str, float] = {}
    for term in (*limits, *list(limits)[:-1]):  # a later cut may leave an earlier one room to rise again
        ceilings[term] = _highest(lambda value, term=term: holds(ceilings | {term: value}), highest[term])  # type: ignore[misc]
    return cut(ceilings)


def _highest(holds: Callable[[float], bool], top: float) -> float:
    """The highest value at which `holds`, by halving on a log scale. Infinite if it holds with no ceiling."""
    if holds(np.inf):
        return np.inf
    low, high = top * _DEEPEST_CUT, top
    for _ in range(_HALVINGS):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
