"""The families of distribution, each as a CDF for one number and a fast inverse CDF for many."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import special

from rbca_mc.base.arrays import Array


class Family(Hashable, Protocol):
    def cdf(self, x: float) -> float: ...

    def ppf(self, u: Array) -> Array: ...


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float

    def cdf(self, x: float) -> float:
        return float(special.ndtr((x - self.mean) / self.sd))

    def ppf(self, u: Array) -> Array:
        z: Array = special.ndtri(u)
        z *= self.sd
        z += self.mean
        return z


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def cdf(self, x: float) -> float:
        return min(max((x - self.low) / (self.high - self.low), 0.0), 1.0)

    def ppf(self, u: Array) -> Array:
        return self.low + (self.high - self.low) * u


@dataclass(frozen=True)
class Triangular:
    low: float
    mode: float
    high: float

    def cdf(self, x: float) -> float:
        span = self.high - self.low
        if not self.low < x < self.high:
            return float(x >= self.high)
        if x <= self.mode:
            return (x - self.low) / span * (x - self.low) / (self.mode - self.low)
        return 1 - (self.high - x) / span * (self.high - x) / (self.high - self.mode)

    def ppf(self, u: Array) -> Array:
        span = self.high - self.low
        peak = (self.mode - self.low) / span
        # Each side's term is constant on the other side, so their sum needs no branch.
        rising, falling = np.minimum(u, peak), np.maximum(u, peak)
        np.sqrt(rising, out=rising)
        np.sqrt(np.subtract(1, falling, out=falling), out=falling)
        np.subtract(math.sqrt(1 - peak), falling, out=falling)
        rising *= span * math.sqrt(peak)
        falling *= span * math.sqrt(1 - peak)
        rising += falling
        rising += self.low
        return rising


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def cdf(self, x: float) -> float:
        return -math.expm1(-math.exp(min(self.shape * math.log(x / self.scale), 700))) if x > 0 else 0.0

    def ppf(self, u: Array) -> Array:
        values: Array = self.scale * (-np.log1p(-u)) ** (1 / self.shape)
        return values


@dataclass(frozen=True)
class Logarithmic:
    """A quantity whose natural logarithm follows `logs`."""

    logs: Family

    def cdf(self, x: float) -> float:
        return self.logs.cdf(math.log(x)) if x > 0 else 0.0

    def ppf(self, u: Array) -> Array:
        return np.exp(self.logs.ppf(u))


class _Table:
    """An inverse CDF that is slow to compute, as a cubic spline of its logarithm or the like against logit(u).

    The spline is tested between all its knots. If it is out by more than 1e-7 there, `exact` is used instead.
    """

    _REACH, _PIECES = 24.0, 512

    def __init__(self, exact: Callable[[Array], Array]) -> None:
        from scipy.interpolate import CubicSpline

        self.exact = exact
        logits = np.linspace(-self._REACH, self._REACH, 2 * self._PIECES + 1)
        with np.errstate(all="ignore"):
            known = exact(logits)
        self.coefficients: Array | None = None
        if np.isfinite(known).all():
            spline = CubicSpline(np.arange(self._PIECES + 1), known[::2])
            if np.abs(spline(np.arange(self._PIECES) + 0.5) - known[1::2]).max() < 1e-7:
                self.coefficients = spline.c

    def __call__(self, u: Array) -> Array:
        logits = np.log(u / (1 - u))
        if self.coefficients is None or not logits.size or max(-logits.min(), logits.max()) >= self._REACH:
            return self.exact(logits)
        position = (logits + self._REACH) * (self._PIECES / (2 * self._REACH))
        piece = position.astype(np.intp)
        position -= piece
        values: Array = self.coefficients[0].take(piece)
        for row in self.coefficients[1:]:
            values *= position
            values += row.take(piece)
        return values


@dataclass(frozen=True)
class Beta:
    alpha: float
    beta: float
    low: float
    high: float

    def cdf(self, x: float) -> float:
        return float(special.betainc(self.alpha, self.beta, Uniform(self.low, self.high).cdf(x)))

    def ppf(self, u: Array) -> Array:
        values: Array = self.low + (self.high - self.low) / (1 + np.exp(-np.maximum(self._logit(u), -700)))
        return values

    @cached_property
    def _logit(self) -> _Table:
        return _Table(self._exact)

    def _exact(self, logits: Array) -> Array:
        # Work from the end that the value is nearer to, where no figures are lost.
        low = special.expit(logits) <= special.betainc(self.alpha, self.beta, 0.5)
        first, second = np.where(low, self.alpha, self.beta), np.where(low, self.beta, self.alpha)
        sign = np.where(low, 1.0, -1.0)
        values: Array = sign * special.logit(special.betaincinv(first, second, special.expit(sign * logits)))
        return values


@dataclass(frozen=True)
class Gamma:
    shape: float
    scale: float

    def cdf(self, x: float) -> float:
        return float(special.gammainc(self.shape, max(x, 0) / self.scale))

    def ppf(self, u: Array) -> Array:
        return self.scale * np.exp(self._log(u))

    @cached_property
    def _log(self) -> _Table:
        return _Table(self._exact)

    def _exact(self, logits: Array) -> Array:
        tail = special.expit(-np.abs(logits))
        values = np.where(logits < 0, special.gammaincinv(self.shape, tail), special.gammainccinv(self.shape, tail))
        logs: Array = np.log(np.maximum(values, 1e-300))
        return logs


@dataclass(frozen=True)
class Student:
    df: float
    loc: float
    scale: float

    def cdf(self, x: float) -> float:
        return float(special.stdtr(self.df, (x - self.loc) / self.scale))

    def ppf(self, u: Array) -> Array:
        return self.loc + self.scale * np.sinh(self._asinh(u))

    @cached_property
    def _asinh(self) -> _Table:
        return _Table(self._exact)

    def _exact(self, logits: Array) -> Array:
        values: Array = -np.sign(logits) * np.arcsinh(special.stdtrit(self.df, special.expit(-np.abs(logits))))
        return values


@dataclass(frozen=True)
class Quantiles:
    """A distribution given by its values at a list of normal scores."""

    scores: tuple[float, ...]
    values: tuple[float, ...]

    def cdf(self, x: float) -> float:
        return float(special.ndtr(np.interp(x, self.values, self.scores, left=-np.inf, right=np.inf)))

    def ppf(self, u: Array) -> Array:
        values: Array = np.interp(special.ndtri(u), self.scores, self.values)
        return values


@dataclass(frozen=True)
class Discrete:
    """Values in increasing order, with weights that sum to one."""

    values: tuple[float, ...]
    weights: tuple[float, ...]

    def cdf(self, x: float) -> float:
        return math.fsum(weight for value, weight in zip(self.values, self.weights, strict=True) if value <= x)

    def ppf(self, u: Array) -> Array:
        values, steps = self._arrays
        if len(steps) > 8:
            return values[np.searchsorted(steps, u)]
        index = np.zeros(u.shape, np.uint8)  # a few comparisons beat a binary search
        for step in steps:
            index += u > step
        return values.take(index)

    @cached_property
    def _arrays(self) -> tuple[Array, Array]:
        return np.array(self.values, float), np.cumsum(self.weights)[:-1]


@dataclass(frozen=True)
class Frozen:
    """A frozen distribution of scipy.stats."""

    frozen: Any

    def cdf(self, x: float) -> float:
        return float(self.frozen.cdf(x))

    def ppf(self, u: Array) -> Array:
        return np.asarray(self.frozen.ppf(u), float)
