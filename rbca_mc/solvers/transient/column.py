"""The unsaturated column between the source and the water table.

    ∂C/∂t = D ∂²C/∂z² − v ∂C/∂z − λ C        v = If/B,  D = αL v,  λ = μ θw/B

The source feeds it a mass flux If Cw0 e^(−βt). Concentrations are shares of Cw0.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import erfc, erfcx, wofz

from rbca_mc.base.arrays import Array, Values
from rbca_mc.solvers.transient.blocks import Index
from rbca_mc.solvers.transient.curves import EARLIEST, LATEST, Curve, tabulate

SHARPEST = 1e-8
"""The least dispersivity, as a share of the distance traveled. It rounds a front by 0.014% of that distance."""

_SCORES = np.array([-9.5, -3, 0, 3, 9.5])


class Column(NamedTuple):
    """The soil below the source."""

    infiltration: Values
    """cm/yr"""
    water_content: Values
    bulk_partition: Values
    """B = θw + Kd ρ + H θa"""
    separation: Values
    """cm from the base of the source to the water table"""
    dispersivity: Values
    """cm"""
    decay_rate: Values
    """1/yr, in the pore water only"""


def leachate(
    depth: Values, time: Values, velocity: Values, dispersion: Values, decay: Values, depletion: Values
) -> Array:
    """The mass flux past a depth over the water flux, below a flux inlet. Any consistent units; t > 0.

        C = ½ e^(−βt) [e^((v−u)z/2D) erfc((z − ut)/(2√(Dt))) + e^((v+u)z/2D) erfc((z + ut)/(2√(Dt)))]
        u = √(v² + 4D(λ − β))

    The flux concentration C − (D/v) ∂C/∂z obeys the transport equation and equals the inflow at the inlet, so
    this is also the pore-water concentration below an inlet of fixed concentration. Where u is imaginary the
    two terms are conjugates, given by the Faddeeva function.
    """
    z, t, v, d, decay, depletion = np.broadcast_arrays(depth, time, velocity, dispersion, decay, depletion)
    square = v**2 + 4 * d * (decay - depletion)
    u, spread = np.sqrt(np.abs(square)), 2 * np.sqrt(d * t)
    place, travel = z / spread, u * t / spread
    gauss = np.exp(-(((z - v * t) / spread) ** 2) - decay * t)
    result = np.array(np.exp(-depletion * t))

    swift = (z > 0) & (square < 0)
    result[swift] = gauss[swift] * wofz(travel[swift] + 1j * place[swift]).real
    slow = (z > 0) & (square >= 0)
    lead = (place - travel)[slow]
    # Behind the front, erfc(−a) = 2 − erfc(a) keeps every exponent negative.
    exponent = (2 * (depletion - decay) * z / (v + u) - depletion * t)[slow]
    behind = np.exp(np.where(lead < 0, exponent, -np.inf))
    terms = np.where(lead < 0, -1, 1) * erfcx(np.abs(lead)) + erfcx((place + travel)[slow])
    result[slow] = behind + gauss[slow] * terms / 2
    return result


def share_above(depth: Values, time: Values, velocity: Values, dispersion: Values) -> Array:
    """The share of a pulse through a flux inlet that is still above a depth, without decay; t > 0.

    S = ½ erfc((vt − z)/(2√(Dt))) − ½ e^(vz/D) erfc((vt + z)/(2√(Dt)))
    """
    spread = 2 * np.sqrt(dispersion * time)
    place, travel = depth / spread, velocity * time / spread
    gauss = np.exp(-((travel - place) ** 2))
    share = (erfc(travel - place) - gauss * erfcx(travel + place)) / 2
    # In a column far thinner than the spread the terms cancel, and their difference is a derivative.
    thin = 2 * place * gauss * (1 / np.pi**0.5 - travel * erfcx(travel))
    return np.asarray(np.maximum(np.where(place < 1e-4, thin, share), 0))


def front_times(distance: Array, velocity: Array, dispersion: Array, scores: Array) -> Array:
    """The times (draw, score) at which a front is `scores` standard deviations past a distance: vt − x = w √(2Dt)."""
    half = scores * np.sqrt(dispersion / 2)[:, None]
    total = np.abs(half) + np.sqrt(half**2 + (velocity * distance)[:, None])
    roots = np.where(scores < 0, distance[:, None] / np.maximum(total, 1e-300), total / velocity[:, None])
    return np.asarray(roots**2)


class Transport(NamedTuple):
    """The coefficients of the column's equation for each draw."""

    depth: Array
    velocity: Array
    dispersion: Array
    decay: Array


def transport(column: Column) -> Transport:
    """v = If/B, D = αL v and λ = μ θw/B. Without infiltration nothing enters, and any velocity will do."""
    depth = np.asarray(column.separation)
    velocity = np.where(column.infiltration > 0, np.maximum(column.infiltration, 1e-30), 1) / column.bulk_partition
    dispersivity = np.maximum(column.dispersivity, SHARPEST * np.maximum(depth, 1))
    decay = np.asarray(column.decay_rate * column.water_content / column.bulk_partition)
    return Transport(depth, velocity, dispersivity * velocity, decay)


def leachate_history(column: Column, depletion: Array) -> Curve:
    """The leachate at the water table."""
    z, v, d, decay = transport(column)
    flowing = np.asarray(column.infiltration > 0)

    def history(i: Index, times: Array) -> Array:
        return np.asarray(flowing[i] * leachate(z[i], times, v[i], d[i], decay[i], depletion[i]))

    # Decay favors the early arrivals, which move as if at this higher velocity.
    front = front_times(z, np.sqrt(v**2 + 4 * d * decay), d, _SCORES) * (z > 0)[:, None]
    tail = np.array([1, 5, 45]) / np.maximum(depletion, 1 / LATEST)[:, None]
    return tabulate(history, np.column_stack([front, front[:, -1:] + tail]))


def retention(column: Column) -> Curve:
    """The share of a pulse that is still in the column, neither leached nor degraded."""
    z, v, d, decay = transport(column)

    def history(i: Index, times: Array) -> Array:
        return np.asarray(share_above(z[i], times, v[i], d[i]) * np.exp(-decay[i] * times))

    return tabulate(history, np.column_stack([np.full(len(z), EARLIEST), front_times(z, v, d, _SCORES)]))
