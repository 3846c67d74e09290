"""Pore water at the water table when vapor carries the chemical down too: a quick estimate, in cm and years.

    B ∂C/∂t = E ∂²C/∂z² − If ∂C/∂z − k C

The soil is uniform, and the source is its initial condition. The flux across the water table is (If + uptake) C. This
checks the leaching models that have no vapor phase, without the cost of the transient solver.
"""

from math import comb, factorial

import numpy as np

from rbca_mc.base.arrays import Array, Values
from rbca_mc.equations._guards import divide

_ORDER = 6
_STEHFEST = [
    (-1) ** (_ORDER + k)
    * sum(j ** (_ORDER + 1) * comb(_ORDER, j) * comb(2 * j, j) * comb(j, k - j) for j in range(1, min(k, _ORDER) + 1))
    / factorial(_ORDER)
    for k in range(1, 2 * _ORDER + 1)
]
_PACES = np.outer(2.0 ** np.arange(-3, 5), [1, np.sqrt(2)]).ravel()[:-1]  # the time of travel over each time tried
# Stehfest's sum takes the transform at multiples of each pace. Many of those coincide, and are worked out once.
_POINTS, _PLACES = np.unique(np.outer(_PACES, np.arange(1, 2 * _ORDER + 1)), return_inverse=True)
_WEIGHTS = np.zeros((len(_PACES), len(_POINTS)))
np.put_along_axis(_WEIGHTS, _PLACES.reshape(len(_PACES), -1), np.outer(_PACES, _STEHFEST), axis=1)


def peak_at_water_table(
    source_depth: Values,
    source_thickness: Values,
    separation: Values,
    infiltration: Values,
    bulk_partition: Values,
    spreading: Values,
    loss_rate: Values,
    paved_fraction: Values,
    uptake: Values = 0.0,
) -> Values:
    """The highest pore water at the water table, over the source's first. `spreading` is E and `loss_rate` is k.

    Its Laplace transform is inverted by Stehfest's sum, which blurs a sharp front but suits diffusion.
    """
    depth, drift = source_depth + source_thickness + separation, infiltration / (2 * spreading)
    escape = drift + divide(1 - paved_fraction, paved_fraction * (source_depth + source_thickness / 2))

    def transform(s: Values) -> Values:
        stored = (bulk_partition * s + loss_rate) / spreading
        root = np.sqrt(drift**2 + stored)
        up = root + drift
        down, reflected = stored / up, 2 * root / (root + escape) - 1
        direct = np.exp(-down * separation) * -np.expm1(-down * source_thickness) / down
        by_the_ground = np.exp(-down * depth - up * source_depth) * -np.expm1(-up * source_thickness) / up
        taken = uptake / spreading
        echoes = up + taken - reflected * (down - taken) * np.exp(-2 * root * depth)
        concentration: Values = bulk_partition / spreading * (direct + reflected * by_the_ground) / echoes
        return concentration

    distance = separation + source_thickness / 2
    speed = np.sqrt(infiltration**2 + 4 * spreading * loss_rate + (2 * spreading / distance) ** 2) / bulk_partition
    draws = (1,) * np.broadcast(depth, speed, escape, uptake).ndim
    rate = np.log(2) * speed / distance
    return _highest(np.maximum(rate * np.tensordot(_WEIGHTS, transform(_POINTS.reshape(-1, *draws) * rate), 1), 0))


def _highest(curves: Array) -> Values:
    """Along the first axis. Between its ends, it is the top of the parabola through the highest three points."""
    top = curves.argmax(axis=0)
    before, at, after = np.take_along_axis(curves, np.add.outer([-1, 0, 1], top).clip(0, len(curves) - 1), axis=0)
    bend = 2 * at - before - after
    within = (top > 0) & (top < len(curves) - 1) & (bend > 0)
    peak: Values = at + within * (after - before) ** 2 / (8 * np.where(within, bend, 1))
    return peak
