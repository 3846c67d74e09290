"""A Gaussian process that stands in for a slow solver, fitted to a few hundred of its results.

The kernel is a linear trend plus a Matérn 5/2 term with one length scale for each input. The length scales and the
noise, which absorbs the small jumps of a grid that changes between solves, maximize the marginal likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.lapack import dpotri
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from rbca_mc.base.arrays import Array

_BLOCK = 128  # rows predicted at a time, few enough to stay in the processor's cache
_LENGTHS = (0.1, 1e3)  # in standard deviations of the input
_NOISE = (1e-8, 1.0)  # as a share of the Matérn term's variance


@dataclass(frozen=True)
class Emulator:
    """A fitted process. Made by `fit_emulator`."""

    center: Array
    scale: Array
    """Takes centered inputs to length scales; zero for an input that did not vary."""
    points: Array
    weights: Array
    intercept: float
    slopes: Array

    def predict(self, x: Array) -> Array:
        """The mean of the process at each row of `x`, which does not depend on the other rows even in rounding."""
        x = np.asarray(x, dtype=float)
        if x.ndim != 2 or x.shape[1] != len(self.center):
            raise ValueError(f"x must have the shape (rows, {len(self.center)}), not {x.shape}")
        y = np.empty(len(x))
        for start in range(0, len(x), _BLOCK):
            block = np.ascontiguousarray(x[start : start + _BLOCK]) - self.center
            kernel = _matern(cdist(block * self.scale, self.points))
            # Not matrix products: their order of summation changes with the number of rows.
            y[start : start + _BLOCK] = (kernel * self.weights).sum(axis=1) + (block * self.slopes).sum(axis=1)
        return y + self.intercept


def fit_emulator(x: Array, y: Array) -> Emulator:
    """Fit to the results `y`, of shape (n,), of the inputs `x`, of shape (n, d). Columns may be constant or tied."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.ndim != 2 or y.shape != x.shape[:1] or len(y) == 0:
        raise ValueError(f"x and y must have the shapes (n, d) and (n,), not {x.shape} and {y.shape}")
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise ValueError("x and y must be finite")
    center, mean = x.mean(axis=0), float(y.mean())
    varies = np.ptp(x, axis=0) > 1e-12 * abs(x).max(axis=0)
    standardize = np.divide(1, x.std(axis=0), out=np.zeros_like(center), where=varies)
    z = (x - center) * standardize
    if not varies.any() or np.ptp(y) == 0:
        return Emulator(center, standardize, z[:1], np.zeros(1), mean, np.zeros_like(center))

    trend = 1 + z @ z.T
    best = minimize(
        _deviance,
        np.log([2 * np.sqrt(varies.sum())] * x.shape[1] + [1e-4]),
        args=(z, trend, (y - mean) / y.std()),
        jac=True,
        method="L-BFGS-B",
        bounds=np.log([_LENGTHS] * x.shape[1] + [_NOISE]),
        options={"maxfun": 100, "ftol": 1e-5},
    )
    lengths, noise = np.exp(best.x[:-1]), np.exp(best.x[-1])
    points = z / lengths
    covariance = _matern(cdist(points, points)) + trend + noise * np.eye(len(y))
    weights = cho_solve(cho_factor(covariance, lower=True), y - mean)
    return Emulator(
        center=center,
        scale=standardize / lengths,
        points=points,
        weights=weights,
        intercept=mean + float(weights.sum()),
        slopes=(weights @ z) * standardize,
    )


def _matern(distance: Array) -> Array:
    """The Matérn 5/2 correlation, with its factor √5 taken into the length scales."""
    return (1 + distance * (1 + distance / 3)) * np.exp(-distance)


def _deviance(logs: Array, z: Array, trend: Array, y: Array) -> tuple[float, Array]:
    """−2 log likelihood for each point, at the best variance, and its gradient in log length scales and log noise."""
    count = len(y)
    points, noise = z / np.exp(logs[:-1]), np.exp(logs[-1])
    distance = cdist(points, points)
    factor, _ = cho_factor(_matern(distance) + trend + noise * np.eye(count), lower=True)
    weights = cho_solve((factor, True), y)
    variance = y @ weights / count
    deviance = np.log(variance) + 2 * np.log(factor.diagonal()).mean()

    lower = np.tril(dpotri(factor, lower=True)[0])
    by_covariance = (lower + np.tril(lower, -1).T - np.outer(weights, weights) / variance) / count
    by_squared_gap = by_covariance * (1 + distance) * np.exp(-distance) / 3
    by_length = 2 * (by_squared_gap.sum(axis=1) @ points**2 - (points * (by_squared_gap @ points)).sum(axis=0))
    return float(deviance), np.append(by_length, noise * by_covariance.trace())
