"""From the sample to percentiles and the proposal, drawing more until the proposal is as precise as was asked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.graph.nodes import Node
from rbca_mc.planning.plan import Case
from rbca_mc.statistics import nested
from rbca_mc.statistics.intervals import (
    Estimate,
    gaps_at,
    half_width,
    low_quantile,
    quantile_intervals,
    quantiles,
    round_down,
    share_margins,
    sort_levels,
    within_margins,
)
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.sample import Sample, draw_sample
from rbca_mc.statistics.sizes import Sizes, power_of_two
from rbca_mc.statistics.workers import Workers

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
BAND = (5, 10, 50, 90, 95)
CURVE = np.arange(1, 1000) / 10
PREFIXES = (16, 8, 4, 2, 1)  # the tail is shown from these fractions of the sample
_LONGEST_LOOP = 2**18
_NESTED_ROOM = 16  # the two loops together may take this many times max_samples


class Spread(NamedTuple):
    """The distribution of one level. A brief analysis has only the percentiles, unless it ranks the inputs."""

    percentiles: Estimate
    curve: Array  # at the percentiles CURVE
    prefixes: Array  # the first criterion's percentile, from each of those parts


class Proposal(NamedTuple):
    rounded: float
    criterion: int  # the strictest
    values: Array  # (criterion, estimate low high), before rounding

    @property
    def strictest(self) -> Array:
        return np.asarray(self.values[self.criterion])

    @property
    def relative_error(self) -> float:
        value, low, high = self.strictest
        return float(max(value - low, high - value) / value)


@dataclass(frozen=True)
class Levels:
    sample: Sample
    percentiles: Array
    spreads: Mapping[Node, Spread]
    proposals: Mapping[Case, Proposal]
    band_percentiles: Array
    bands: Mapping[Node, Array]  # (band, percentile); none unless the run is two-dimensional
    outer: int  # the draws in each loop of a two-dimensional run
    inner: int

    @property
    def relative_error(self) -> float:
        return max((proposal.relative_error for proposal in self.proposals.values()), default=0)

    def pooled(self, level: Node, protection: float) -> float:
        return float(self.spreads[level].percentiles.value[self.percentiles == tail(protection)][0])


def tail(protection: float) -> float:
    """The percentile of the level that protects this share of the cases: the low one."""
    return round(100 * (1 - protection), 8)


def find_levels(job: Job, workers: Workers, sizes: Sizes, keep: bool = True) -> Levels:
    precision, count, two_loops = job.plan.spec.run.precision, sizes.samples, nested.is_nested(job)
    levels = _pooled(job, workers, draw_sample(job, workers, count, keep), sizes)
    if two_loops:
        return _in_two_loops(job, workers, levels, sizes)
    while precision and levels.relative_error > precision and count < sizes.max_samples:
        count *= _growth(levels.relative_error / precision, min(16, sizes.max_samples // count))
        levels = _pooled(job, workers, draw_sample(job, workers, count, keep), sizes)
    return levels


def _growth(excess: float, most: int) -> int:
    """The error falls at best as 1/n, so a step of this size cannot overshoot by much."""
    return min(power_of_two(int(np.ceil(16 * excess))) // 16, most)


def _pooled(job: Job, workers: Workers, sample: Sample, sizes: Sizes) -> Levels:
    spec = job.plan.spec
    tails = [tail(criterion.protection) for criterion in spec.criteria]
    percentiles = np.array(sorted({*map(float, PERCENTILES), *tails}))
    band = np.array(sorted({*map(float, BAND), tail(spec.run.confidence)}))

    def spread(level: Node) -> Spread:
        return _spread(
            sample.replicates[level], percentiles, tails[0], not (sample.kept or spec.run.sensitivity_samples)
        )

    spreads = dict(zip(job.levels, workers.local(spread, job.levels), strict=True))
    proposals = _proposals(job, percentiles, {level: np.array(found.percentiles) for level, found in spreads.items()})
    return Levels(
        sample, percentiles, spreads, proposals, band, {}, sizes.uncertainty_samples, sizes.variability_samples
    )


def _spread(replicates: Array, percentiles: Array, first_tail: float, brief: bool) -> Spread:
    ordered = sort_levels(replicates.ravel())
    margins = share_margins(replicates, quantiles(ordered, percentiles / 100))
    found = within_margins(ordered, percentiles / 100, margins)
    if brief:
        return Spread(found, np.empty(0), np.empty(0))
    above = gaps_at(ordered, CURVE / 100, np.interp(CURVE, percentiles, margins))
    curve = np.maximum.accumulate(np.fmax(quantiles(ordered, CURVE / 100), above))
    ceiling, parts = (
        float(quantiles(ordered, first_tail / 80)),
        (replicates[: len(replicates) // n] for n in PREFIXES[:-1]),
    )
    prefixes = [low_quantile(part.ravel(), first_tail / 100, ceiling) for part in parts]
    prefixes.append(float(quantiles(ordered, first_tail / 100)))
    tie = gaps_at(ordered, percentiles / 100, margins)[percentiles == first_tail]
    return Spread(found, curve, np.fmax(prefixes, tie))


def _in_two_loops(job: Job, workers: Workers, levels: Levels, sizes: Sizes) -> Levels:
    """`levels` with bands, and proposals from them. For `precision`, the loop with the greater error grows."""
    run, outer, inner = job.plan.spec.run, levels.outer, levels.inner
    confident = np.array([tail(run.confidence) / 100])
    while True:
        found = nested.inner_quantiles(job, workers, outer, inner, levels.percentiles / 100)
        bands, estimates = {}, {}
        for level, values in found.items():
            pairs = list(zip(values, np.sort(values.reshape(len(values), -1)), strict=True))
            bands[level] = np.array(
                [quantile_intervals(*pair, levels.band_percentiles / 100).value for pair in pairs]
            ).T
            estimates[level] = np.hstack([np.array(quantile_intervals(*pair, confident)) for pair in pairs])
        proposals = _proposals(job, levels.percentiles, estimates)
        levels = replace(levels, proposals=proposals, bands=bands, outer=outer, inner=inner)
        room, error = _NESTED_ROOM * sizes.max_samples // (outer * inner), levels.relative_error
        if not run.precision or error <= run.precision or room < 2:
            return levels
        case, worst = max(proposals.items(), key=lambda item: item[1].relative_error)
        row = np.searchsorted(levels.percentiles, tail(job.plan.spec.criteria[worst.criterion].protection))
        # The outer draws of a replicate share their inner draws, whose error therefore moves them all together.
        inner_error = half_width(np.log(found[case.levels[worst.criterion]][row]).mean(axis=1))
        growth = _growth(error / run.precision, min(4, room))
        if inner_error**2 > error**2 / 2 and inner < _LONGEST_LOOP:
            inner = min(inner * growth, _LONGEST_LOOP)
        elif outer < _LONGEST_LOOP:
            outer = min(outer * growth, _LONGEST_LOOP)
        else:
            return levels


def _proposals(job: Job, percentiles: Array, estimates: Mapping[Node, Array]) -> dict[Case, Proposal]:
    rows = np.searchsorted(percentiles, [tail(criterion.protection) for criterion in job.plan.spec.criteria])
    proposals = {}
    for case in job.plan.applicable:
        values = np.array([estimates[level][:, row] for level, row in zip(case.levels, rows, strict=True)])
        strictest = int(values[:, 0].argmin())
        proposals[case] = Proposal(round_down(values[strictest, 0]), strictest, values)
    return proposals
