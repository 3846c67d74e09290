"""The value of information: how the proposal's percentile would move if one input were known exactly.

The input is fixed in turn at seven points of its distribution (or at each of its few values), and the percentile
is found again on the same draws of the rest, with any inputs tied to it conditioned on it.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import SolverError, StudyError
from rbca_mc.draws.cube import Stream
from rbca_mc.draws.populations import is_variable
from rbca_mc.draws.sampler import Drawn, Draws, Sampler
from rbca_mc.graph.nodes import Cost, Evaluation, Node
from rbca_mc.planning.plan import Case
from rbca_mc.statistics.intervals import past_ties
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.proposals import Levels
from rbca_mc.statistics.workers import Workers
from rbca_mc.study.distributions import Z95, Distribution
from rbca_mc.study.families import Discrete
from rbca_mc.study.inputs import Input
from rbca_mc.study.settings import Criterion

MOST_DRAWS = 2**12
_SCORES = np.array([-3, -Z95, -0.8, 0, 0.8, Z95, 3])
_FINE = np.linspace(-3.5, 3.5, 281)
_FINE_WEIGHTS = np.exp(-(_FINE**2) / 2) / np.exp(-(_FINE**2) / 2).sum()
_MOST_ATOMS = 22
_PILOT = 128


class Information(NamedTuple):
    """Of the level that would then be proposed, before rounding."""

    expected: float
    shift: float  # the mean size of the move, up or down
    low: float  # the 5th and 95th percentiles over what the measurement may show
    high: float


class _Outcomes(NamedTuple):
    """What a measurement may show, within one soil class if the input is given by class."""

    share: float  # of that class
    values: Array  # at which the input is fixed
    ranks: Array
    weights: Array | None  # if it has only a few values


def baseline(job: Job, levels: Levels, case: Case) -> float:
    """The strictest criterion's percentile over all draws."""
    return min(
        levels.pooled(level, each.protection) for level, each in zip(case.levels, job.plan.spec.criteria, strict=True)
    )


Found = dict[tuple[str, Case], Information]


def start_information(job: Job, workers: Workers, count: int) -> Callable[[Levels], Found]:
    """An assistant begins on a large study now. The rest is done when the levels are known."""
    knowable = [entry for entry in job.plan.sampler.inputs if entry.key in job.depends and not is_variable(entry)]
    keys, count = [entry.key for entry in knowable], min(count, MOST_DRAWS)
    if job.cost > Cost.CHEAP:
        blocks = workers.map(_ratios, job, [(count, [key]) for key in keys], "Valuing measurements")
        return lambda levels: _information(job, levels, knowable, [ratios for (ratios,) in blocks])
    found = job.assistant(workers).start(_ratios, job, (count, keys))
    return lambda levels: _information(job, levels, knowable, found())


def _information(job: Job, levels: Levels, knowable: list[Input], by_input: list[list[Array]]) -> Found:
    tails = {tail: row for row, tail in enumerate(_tails(job))}
    pooled = np.array([levels.pooled(level, criterion.protection) for level, criterion in tails])
    cases, criteria, found = job.plan.applicable, job.plan.spec.criteria, {}
    rows = np.array([[tails[tail] for tail in zip(case.levels, criteria, strict=True)] for case in cases])
    for entry, ratios in zip(knowable, by_input, strict=True):
        outcomes, moves = _outcomes(job.plan.sampler, entry), (np.nan_to_num(np.vstack(ratios), nan=1) != 1).any(axis=0)
        for place in np.flatnonzero(moves[rows].any(axis=1)):
            case, own = cases[place], rows[place]
            values = [np.minimum((part[:, own] * pooled[own]).min(axis=1), case.medium.cap) for part in ratios]
            found[entry.key, case] = _summarize(outcomes, values, pooled[own].min())
    return found


def _tails(job: Job) -> list[tuple[Node, Criterion]]:
    criteria = job.plan.spec.criteria
    return list(dict.fromkeys(pair for case in job.plan.applicable for pair in zip(case.levels, criteria, strict=True)))


def _outcomes(sampler: Sampler, entry: Input) -> list[_Outcomes]:
    if entry.key not in sampler.by_class:
        return [_points(entry.value, 1)]
    classes = sampler.entries["soil_class"].value.family
    return [
        _points(entry.value[int(index)], share) for index, share in zip(classes.values, classes.weights, strict=True)
    ]


def _points(part: Distribution | float, share: float) -> _Outcomes:
    if not isinstance(part, Distribution):
        return _Outcomes(share, np.array([part]), np.array([0.5]), np.ones(1))
    if isinstance(part.family, Discrete) and len(set(part.family.values)) <= _MOST_ATOMS:
        ends = np.array([part.family.cdf(value) for value in sorted(set(part.family.values))])
        ends = np.clip((ends - part.first) / (part.last - part.first), 0, 1)
        weights = np.diff(ends, prepend=0)
        ranks = (ends - weights / 2)[weights > 1e-12]
        return _Outcomes(share, part.ppf(ranks), ranks, weights[weights > 1e-12])
    return _Outcomes(share, part.ppf(special.ndtr(_SCORES)), special.ndtr(_SCORES), None)


def _ratios(job: Job, task: tuple[int, list[str]]) -> list[list[Array]]:
    """For each input and its `_outcomes`, (point, tail): the percentile with the input fixed, over that with it free.

    It is NaN at a point that the constraints or the solver rule out.
    """
    count, keys = task
    sampler, tails = job.plan.sampler, _tails(job)
    drawn = sampler.drawn(job.cube(Stream.INFORMATION, count, replicates=1).points(0, count))
    base = job.evaluation(drawn.values)

    def percentiles(evaluation: Evaluation, rows: list[int]) -> Array:
        levels = job.level_values(evaluation, [tails[row][0] for row in rows], count)
        return np.array([_percentile(values, tails[row][1]) for values, row in zip(levels, rows, strict=True)])

    free = percentiles(base, list(range(len(tails))))

    @cache
    def reached(changed: frozenset[str]) -> list[int]:
        return [row for row, (level, _) in enumerate(tails) if not level.depends.isdisjoint(changed)]

    def probe(key: str, value: float, rank: float) -> Array:
        values = _knowing(sampler, drawn, key, value, rank)
        rows = reached(frozenset(name for name, each in values.items() if each is not drawn.values[name]))
        ratios = np.ones(len(tails))
        try:
            ratios[rows] = percentiles(job.variation(base, values), rows) / free[rows]
        except (SolverError, StudyError):
            ratios[:] = np.nan
        return ratios

    return [
        [
            np.array([probe(key, *point) for point in zip(each.values, each.ranks, strict=True)])
            for each in _outcomes(sampler, sampler.entries[key])
        ]
        for key in keys
    ]


def _percentile(values: Array, criterion: Criterion) -> float:
    """The first few draws show about where it lies, so that only those below that need sorting."""
    probability, count, first = 1 - criterion.protection, len(values), np.sort(values[:_PILOT])
    needed = min(int(probability * count) + 2, count - 1)
    ordered = values.compress(values <= first[min(int(probability * len(first)) + 3, len(first) - 1)])
    ordered = np.sort(ordered if len(ordered) > needed else values)
    below, weight = divmod(probability * (count - 1), 1)
    value = ordered[int(below)] + weight * (ordered[int(below) + 1] - ordered[int(below)])
    tied = ordered[needed - 1] in (ordered[needed], ordered[needed - 2])
    return float(past_ties(ordered, np.array(probability), value, count) if tied else value)


def _knowing(sampler: Sampler, drawn: Drawn, key: str, value: float, rank: float) -> Draws:
    """The draws if an input is measured. The value of one that is given by class also tells of the class."""
    ranks, known = {key: np.full_like(drawn.ranks[key], rank)}, {key: np.full_like(drawn.ranks[key], value)}
    if key in sampler.by_class:
        classes, step = sampler.entries["soil_class"].value.family, 1e-6 * abs(value) + 1e-300
        parts = [sampler.entries[key].value[int(index)] for index in classes.values]
        below, above = (np.array([_cdf(part, value + side * step) for part in parts]) for side in (-1, 1))
        odds = np.cumsum(classes.weights * (above - below))
        chosen = np.searchsorted(odds, odds[-1] * drawn.ranks["soil_class"])
        known["soil_class"] = np.array(classes.values)[chosen]
        ranks = {key: ((below + above) / 2).clip(1e-9, 1 - 1e-9)[chosen], "soil_class": drawn.ranks["soil_class"]}
    return sampler.moved(drawn, sampler.copula.conditioned(drawn.ranks, ranks), known, held=key).values


def _cdf(part: Distribution | float, value: float) -> float:
    if not isinstance(part, Distribution):
        return float(value >= part)
    whole = part.family.cdf((value - part.convert.offset) / part.convert.scale)
    return min(max((whole - part.first) / (part.last - part.first), 0), 1)


def _summarize(outcomes: list[_Outcomes], levels: list[Array], now: float) -> Information:
    pieces = []
    for each, found in zip(outcomes, levels, strict=True):
        possible = ~np.isnan(found)
        if each.weights is not None:
            pieces.append([found[possible], each.share * each.weights[possible]])
        elif possible.any():  # between the points, the logarithm is taken as linear in the input's normal score
            between = np.exp(np.interp(_FINE, _SCORES[possible], np.log(found[possible])))
            pieces.append([between, each.share * _FINE_WEIGHTS])
    values, weights = np.hstack(pieces)
    order = np.argsort(values)
    values, weights = values[order], weights[order] / weights.sum()
    if any(each.weights is None for each in outcomes):
        low, high = np.interp([0.05, 0.95], np.cumsum(weights) - weights / 2, values)
    else:
        low, high = values[np.searchsorted(np.cumsum(weights), [0.05, 0.95])]
    return Information(float((values * weights).sum()), float((np.abs(values - now) * weights).sum()), low, high)
