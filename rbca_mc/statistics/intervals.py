"""Percentiles and their 95% intervals, from the spread between independent replicates."""

import timeit
from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rbca_mc.base.arrays import Array

_TIE = 0.1  # of the tail: the most by which a share may miss a percentile and still tie with it
_ROW = 128
_BINNED = range(2**13, 2**18 + 1, _ROW)  # fewer values are quickly sorted anyway, and more overfill the bins


class Estimate(NamedTuple):
    value: Array
    low: Array
    high: Array


def half_width(replicates: Array) -> Array:
    """Of the 95% Student interval for the mean over the last axis."""
    count = replicates.shape[-1]
    return np.asarray(special.stdtrit(count - 1, 0.975) * replicates.std(axis=-1, ddof=1) / np.sqrt(count))


def quantiles(ordered: Array, probabilities: ArrayLike) -> Array:
    """As `numpy.quantile`, along the last axis of values that are already sorted."""
    position = np.minimum(np.maximum(probabilities, 0), 1) * (ordered.shape[-1] - 1)
    below = np.floor(position).astype(np.intp)
    lower, upper = ordered[..., below], ordered[..., np.minimum(below + 1, ordered.shape[-1] - 1)]
    return np.asarray(lower + (position - below) * (upper - lower))


def low_quantile(values: Array, probability: float, ceiling: float) -> float:
    """As `quantile`, but quicker if it lies below `ceiling`, and few values do."""
    lowest = values[values <= ceiling]
    enough = len(lowest) > probability * (len(values) - 1) + 2
    return quantile(lowest if enough else values, probability, len(values))


def quantile(values: Array, probability: float, count: int | None = None) -> float:
    """One quantile, without sorting. `values` may be only the lowest of `count`."""
    position = probability * ((count or len(values)) - 1)
    below = int(position)
    parted = np.partition(values, below)
    return float(parted[below] + (position - below) * (parted[below + 1 :].min(initial=parted[-1]) - parted[below]))


def sort_levels(values: Array) -> Array:
    """As `numpy.sort`, by whichever way is quicker on this processor."""
    return _quicker_sort()(values) if len(values) in _BINNED else np.sort(values)


@cache
def _quicker_sort() -> Callable[[Array], Array]:
    """NumPy's own takes from a quarter to four times as long as `binned_sort`, by the processor. They sort alike."""
    trial = np.random.default_rng(0).lognormal(size=2**15)
    sorts: list[Callable[[Array], Array]] = [np.sort, binned_sort]
    return min(sorts, key=lambda sort: min(timeit.repeat(partial(sort, trial), number=1, repeat=3)))


def binned_sort(values: Array) -> Array:
    """Of positive numbers, whose count is in `_BINNED`.

    Their bits are in their order, so a radix sort of the leading ones nearly sorts them. Sorting short rows, and then
    the rows that straddle those, finishes the job unless very many values are close together.
    """
    bins = values.view(np.int64) - values.view(np.int64).min()
    bins >>= max(int(bins.max()).bit_length() - 16, 0)
    ordered: Array = values.take(bins.astype(np.uint16).argsort(kind="stable"))
    ordered.reshape(-1, _ROW).sort()
    ordered[_ROW // 2 : -_ROW // 2].reshape(-1, _ROW).sort()
    return ordered if (ordered[:-1] <= ordered[1:]).all() else np.sort(values)


def share_margins(replicates: Array, values: Array) -> Array:
    """The 95% margin of the share of the draws at or below each value."""
    counts = np.bitwise_count([np.packbits(replicates <= value, axis=1) for value in values]).sum(axis=2)
    return np.maximum(half_width(counts / replicates.shape[1]), 1 / replicates.size)


def gaps_at(ordered: Array, probabilities: Array, margins: Array) -> Array:
    """For each probability that falls on a gap in the sorted draws, the first draw above the gap; else NaN.

    With 20 equally likely values, the second meets the target in exactly 95% of the cases. Whether a few more or fewer
    than 5% of the draws took the first is chance, so a share within two margins of the probability counts as equal.
    """
    count = len(ordered)
    reach = np.minimum(2 * margins, _TIE * np.minimum(probabilities, 1 - probabilities))
    around = np.maximum(reach, 8 / count)  # enough draws that no gap among them is wide by chance
    low, high = quantiles(ordered, [probabilities - around, probabilities + around])
    above = np.searchsorted(ordered, (low + high) / 2).clip(1, count - 1)
    wide = ordered[above] - ordered[above - 1] > np.maximum(0.9 * (high - low), 1e-9 * np.abs(high))
    tied = wide & (np.abs(above / count - probabilities) <= reach)
    return np.where(tied, ordered[above], np.nan)


def past_ties(ordered: Array, probabilities: Array, values: Array, count: int | None = None) -> Array:
    """As `gaps_at`, for the quantiles `values` along the last axis of one stratified set of draws.

    There the count below a tie is out by less than one, so the next draw up is the tied value. `ordered` may be
    only the lowest of `count`.
    """
    count = count or ordered.shape[-1]
    above = np.ceil(probabilities * count).astype(np.intp).clip(0, count - 2)
    near = above / count - probabilities <= _TIE * np.minimum(probabilities, 1 - probabilities)
    return np.where(near & (ordered[..., above] == ordered[..., above + 1]), ordered[..., above], values)


def quantile_intervals(replicates: Array, ordered: Array, probabilities: Array) -> Estimate:
    """Quantiles of all the draws (`ordered`), with Woodruff's intervals.

    The share of a replicate's draws below a value is unbiased, which its own quantile is not. So the interval is
    found for that share, and read back through the distribution.
    """
    return within_margins(ordered, probabilities, share_margins(replicates, quantiles(ordered, probabilities)))


def within_margins(ordered: Array, probabilities: Array, margins: Array) -> Estimate:
    above = gaps_at(ordered, probabilities, margins)
    return Estimate(*np.fmax(quantiles(ordered, probabilities + np.outer([0, -1, 1], margins)), above))


def round_down(value: float) -> float:
    """To two significant figures. Twelve come first, so that 0.005 less a rounding error stays 0.005."""
    exact = Decimal(f"{value:.11e}")
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 1), rounding=ROUND_FLOOR))
