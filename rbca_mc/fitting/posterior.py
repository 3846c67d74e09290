"""Parameter uncertainty, by integrating the likelihood on a grid. There are no random numbers.

The prior is flat in the location and in the log of the spread. For complete normal, lognormal and Weibull data that
gives the exact confidence and prediction intervals, and for a lognormal mean the generalized pivot of
Krishnamoorthy and Mathew (2003). The gamma takes the reference prior for its mean.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rbca_mc.base.arrays import Array
from rbca_mc.fitting.likelihood import Estimate, Family, Gamma, Sample

_NEGLIGIBLE = 18.0  # a fall in log density beyond which less lies than beyond a normal score of 5
_MOST_LIMITS = 100
_LOG_REACH = np.log(1e30)
_SCORES = np.linspace(-5, 5, 161)
_SPREAD_SCORES, _LOCATION_SCORES = np.linspace(-4, 4, 33), np.linspace(-4, 4, 9)


class _Grid(NamedTuple):
    """One row for each spread `s`, with its own evenly spaced locations `m`. The weights sum to one."""

    m: Array
    s: Array
    weights: Array


def quantile_table(fitted: Estimate, represents: str) -> dict[str, Any]:
    """The distribution of a new observation ("population"), the "mean" or the "geomean", against normal scores."""
    from scipy.interpolate import PchipInterpolator

    family, count = fitted.family, len(fitted.sample.detects)
    if represents == "population":
        cdf, width = _predictive_cdf(family, _grid(fitted, 81, 41)), fitted.s
        center = float(family.quantile(np.array(0.5), fitted.m, fitted.s))
    else:
        cdf, width = _average_cdf(family, _grid(fitted, 201, 161), represents), fitted.s / np.sqrt(count)
        center = fitted.m + family.shift(represents, fitted.s)
    reach = np.arcsinh(_LOG_REACH / width if family.log else 1e4)
    steps = np.linspace(-reach, reach, 241)
    scores = special.ndtri(np.clip(cdf(center + width * np.sinh(steps)), 1e-9, 1 - 1e-9))
    rising = np.diff(np.maximum.accumulate(scores), prepend=-np.inf) > 1e-9
    rising &= np.abs(scores) < 5.9
    known = scores[rising]
    wanted = _SCORES[(known[0] <= _SCORES) & (known[-1] >= _SCORES)]
    y = center + width * np.sinh(PchipInterpolator(known, steps[rising])(wanted))
    values = np.exp(y) if family.log else y
    return {"dist": "quantiles", "scores": wanted.tolist(), "values": values.tolist(), "log": family.log}


def parameter_table(fitted: Estimate) -> dict[str, Any]:
    """The posterior itself: the log of the spread at a list of normal scores, and the location likewise at each."""
    grid = _grid(fitted, 201, 161)

    def at_scores(scores: Array, values: Array, weights: Array) -> Array:
        below = (np.cumsum(weights) - weights / 2) / weights.sum()
        return np.interp(scores, special.ndtri(below.clip(1e-12, 1 - 1e-12)), values)

    log_s = np.log(grid.s[:, 0])
    spreads = at_scores(_SPREAD_SCORES, log_s, grid.weights.sum(axis=1))
    rows = np.array([at_scores(_LOCATION_SCORES, *row) for row in zip(grid.m, grid.weights + 1e-300, strict=True)])
    locations = np.array([np.interp(spreads, log_s, column) for column in rows.T]).T
    return {"log_spreads": spreads.tolist(), "locations": locations.tolist()}


def parameters_at(table: Mapping[str, Any], location: Array, spread: Array) -> tuple[Array, Array]:
    """The m and s that lie at these ranks of a `parameter_table`."""
    from scipy.ndimage import map_coordinates

    places = [
        np.interp(special.ndtri(ranks), scores, np.arange(len(scores)))
        for ranks, scores in ((spread, _SPREAD_SCORES), (location, _LOCATION_SCORES))
    ]
    log_s = np.interp(places[0], np.arange(len(_SPREAD_SCORES)), table["log_spreads"])
    return map_coordinates(np.array(table["locations"], float), places, order=1, mode="nearest"), np.exp(log_s)


def _predictive_cdf(family: Family, grid: _Grid) -> Callable[[Array], Array]:
    used = grid.weights > 1e-12
    m, s, weights = grid.m[used], np.broadcast_to(grid.s, used.shape)[used], grid.weights[used]
    return lambda y: np.exp(family.log_cdf(y[:, None], m, s)) @ weights


def _average_cdf(family: Family, grid: _Grid, average: str) -> Callable[[Array], Array]:
    averages = grid.m + family.shift(average, grid.s)
    below = np.cumsum(grid.weights, axis=1) - grid.weights / 2
    return lambda y: np.sum([np.interp(y, *row) for row in zip(averages, below, strict=True)], axis=0)


def _grid(fitted: Estimate, spreads: int, locations: int) -> _Grid:
    family, sample = fitted.family, _with_few_limits(fitted.sample)

    def log_weights(log_s: Array, count: int) -> tuple[Array, Array]:
        s = np.exp(log_s).reshape(-1, 1)
        likelihood = family.likelihood(sample, s)
        reach = 40 * (s + s**2 * isinstance(family, Gamma) + fitted.s)
        m = np.linspace(*_narrow(likelihood, fitted.m - reach[:, 0], fitted.m + reach[:, 0]), count, axis=1)
        return m, likelihood(m) + np.log(m[:, 1:2] - m[:, :1]) + _log_prior(family, s)

    def marginal(log_s: Array) -> Any:
        return special.logsumexp(log_weights(log_s, 25)[1], axis=1)[None]

    low, high = _narrow(marginal, np.log([fitted.s]) - 4, np.log([fitted.s]) + 10)
    log_s = np.linspace(low[0], high[0], spreads)
    m, logs = log_weights(log_s, locations)
    return _Grid(m, np.exp(log_s)[:, None], special.softmax(logs))


def _narrow(log_density: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Shrink each interval to where its single-peaked density is not negligible."""
    count, rows = 25, np.arange(len(low))
    for _ in range(12):
        nodes = np.linspace(low, high, count, axis=1)
        logs = log_density(nodes)
        matters = logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE
        first, last = matters.argmax(axis=1), count - 1 - matters[:, ::-1].argmax(axis=1)
        low, high = nodes[rows, np.maximum(first - 1, 0)], nodes[rows, np.minimum(last + 1, count - 1)]
        if (last - first >= count // 2).all():
            break
    return low, high


def _log_prior(family: Family, s: Array) -> Any:
    if not isinstance(family, Gamma):
        return 0.0
    shape = np.minimum(s**-2.0, 1e6)  # beyond this the prior is flat, and the difference below is lost in rounding
    return np.log(shape**2 * special.polygamma(1, shape) - shape) / 2


def _with_few_limits(sample: Sample) -> Sample:
    """Merge neighboring limits where there are very many, since the work grows with their number."""
    if len(sample.limits) <= _MOST_LIMITS:
        return sample
    starts = np.linspace(0, len(sample.limits), _MOST_LIMITS, endpoint=False).astype(int)
    counts = np.add.reduceat(sample.counts, starts)
    return Sample(sample.detects, np.add.reduceat(sample.limits * sample.counts, starts) / counts, counts)
