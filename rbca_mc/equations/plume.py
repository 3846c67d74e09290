"""The plume from a rectangular source that stands across the flow, on its centerline at the water table.

Lengths are in cm, velocity in cm/yr, rates in 1/yr and time in years; any other consistent units serve too.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from rbca_mc.base.arrays import Values
from rbca_mc.equations._guards import divide

__all__ = ["domenico", "exact", "retardation"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_TAIL = 16.0  # the integral stops where the density of travel times has fallen to exp(-16) of its peak
_TINY = 1e-30


def retardation(aquifer_kd: Values, aquifer_bulk_density: Values, effective_porosity: Values) -> Values:
    """R, the speed of the groundwater over that of the chemical."""
    return 1 + aquifer_kd * aquifer_bulk_density / effective_porosity


def domenico(
    plume_distance: Values,
    source_width: Values,
    mixing_depth: Values,
    longitudinal_dispersivity: Values,
    transverse_dispersivity: Values,
    vertical_dispersivity: Values,
    plume_velocity: Values = 1.0,
    plume_decay_rate: Values = 0.0,
    aquifer_thickness: Values | None = None,
) -> Values:
    """Steady concentration over that at the source, by Domenico's (1987) approximation. It runs low."""
    survival, _ = _decay(plume_distance, longitudinal_dispersivity, plume_velocity, plume_decay_rate)
    across = special.erf(divide(source_width, 4 * np.sqrt(transverse_dispersivity * plume_distance)))
    down = _vertical(mixing_depth, aquifer_thickness)(2 * np.sqrt(vertical_dispersivity * plume_distance))
    share: Values = survival * across * down
    return share


def exact(
    plume_distance: Values,
    source_width: Values,
    mixing_depth: Values,
    longitudinal_dispersivity: Values,
    transverse_dispersivity: Values,
    vertical_dispersivity: Values,
    plume_velocity: Values = 1.0,
    plume_decay_rate: Values = 0.0,
    aquifer_thickness: Values | None = None,
    time: Values = np.inf,
) -> Values:
    """Concentration over that at the source, by the patch solution (Wexler, 1992); steady unless `time` is given."""
    survival, mean = over_paths(
        lambda _: 1.0, plume_distance, source_width, mixing_depth, longitudinal_dispersivity, transverse_dispersivity,
        vertical_dispersivity, plume_velocity, plume_decay_rate, aquifer_thickness, time,
    )  # fmt: skip
    return np.where(plume_distance == 0, 1.0, survival * np.minimum(mean, 1))


def over_paths(
    factor: Callable[[Values], Values],
    plume_distance: Values,
    source_width: Values,
    mixing_depth: Values,
    longitudinal_dispersivity: Values,
    transverse_dispersivity: Values,
    vertical_dispersivity: Values,
    plume_velocity: Values = 1.0,
    plume_decay_rate: Values = 0.0,
    aquifer_thickness: Values | None = None,
    time: Values = np.inf,
) -> tuple[Values, Values]:
    """The share that survives in one dimension, and the rest of the patch solution with each path weighed by `factor`.

    A path's length is the velocity times its travel time.

    The solution is an integral over travel time. With decay taken out as a factor, its weight is an inverse Gaussian
    density, which is smooth and compact in s = ln(time / mean time): 32 Gauss points serve every Peclet number.
    """
    survival, speedup = _decay(plume_distance, longitudinal_dispersivity, plume_velocity, plume_decay_rate)
    speedup = np.minimum(speedup, 1 / _TINY)
    shape = np.clip(divide(plume_distance * speedup, 2 * longitudinal_dispersivity, 1e12), 1e-12, 1e12)
    reach = 2 * np.arcsinh(np.sqrt(_TAIL / (2 * shape)))
    end = reach
    if not np.all(np.isinf(time)):
        traveled = divide(time * plume_velocity * speedup, plume_distance)
        end = np.clip(np.log(np.maximum(traveled, _TINY)), -reach, reach)
    path = plume_distance / speedup
    width_ratio = divide(source_width, 4 * np.sqrt(transverse_dispersivity * path))
    spread = 2 * np.sqrt(vertical_dispersivity * path)
    down = _vertical(mixing_depth, aquifer_thickness)
    total: Values = 0.0
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        half_s = ((end + reach) * node + (end - reach)) / 4
        root = np.exp(half_s)
        density = np.exp(-2 * shape * np.sinh(half_s) ** 2) / root
        total = total + weight * density * special.erf(width_ratio / root) * down(spread * root) * factor(
            path * root**2
        )
    return survival, total * np.sqrt(shape / (2 * np.pi)) * (end + reach) / 2


def _decay(distance: Values, dispersivity: Values, velocity: Values, rate: Values) -> tuple[Values, Values]:
    """The share that survives in one dimension, and how much faster than the rest the survivors travel."""
    per_length = rate / np.maximum(velocity, _TINY)
    speedup = np.sqrt(1 + 4 * per_length * dispersivity)
    return np.exp(-2 * per_length * distance / (1 + speedup)), speedup


def _vertical(depth: Values, thickness: Values | None) -> Callable[[Values], Values]:
    """From the spread to the share left at the water table. An image, or cosine modes, stand for the aquifer's base."""
    if thickness is None:
        return lambda spread: special.erf(depth / np.maximum(spread, _TINY))
    filled = np.minimum(depth / thickness, 1)
    amplitude, second = 2 / np.pi * np.sin(np.pi * filled), np.cos(np.pi * filled)

    def at(spread: Values) -> Values:
        relative = np.maximum(spread, _TINY) / thickness
        first = np.exp(-((np.pi / 2 * relative) ** 2))
        share = np.array(filled + amplitude * (first + second * np.square(first * first)))
        near = np.broadcast_to(relative < 0.9, share.shape)  # the image is costly, so it is found only where it serves
        top, width = (np.broadcast_to(each, share.shape)[near] for each in (filled, relative))
        share[near] = special.erf(top / width) + special.erfc((2 - top) / width) - special.erfc((2 + top) / width)
        return share

    return at
