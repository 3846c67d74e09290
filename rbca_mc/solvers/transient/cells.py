"""Finite volumes for the whole column, one draw at a time, compiled by Numba.

    ∂M/∂t = ∂/∂z (E ∂C/∂z) − If ∂C/∂z − k C        C = min(M/B, S)

M is the mass in a volume of soil and C the pore water. A daughter also gains the k C of its parent, with whose cells
and steps it is solved, in moles. Each draw gets its own cells and its own steps in time, so no result depends on
which other draws share the call. All that is compiled stands in this file, because Numba's cache watches no other.
"""

import math
from typing import Any, NamedTuple, cast

import numpy as np
from numba.extending import register_jitable

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import SolverError
from rbca_mc.solvers.compiler import Function, compiled, entry_point
from rbca_mc.solvers.transient.blocks import Index
from rbca_mc.solvers.transient.column_mesh import Mesh

STEPS = 4
"""Equal steps in time that make a panel, on which the flux is a polynomial."""

_GAMMA = 1 - 0.5**0.5  # Alexander's two-stage method, which is of second order and damps what it cannot resolve
_TOLERANCE = 3e-3  # on the error of the profile while the time grows e-fold, and on the polynomial for the flux
_SPENT = 1e-7  # the share of the mass at which the column counts as empty
_TRACE = 1e-150  # keeps clean cells from subnormal numbers, which are slow
_LAST = 1e15  # yr
_MOST_PANELS = 100_000
_THIRD = (-1.0, 3.0, -3.0, 1.0)


Moved = tuple[float, float, float]


def _allocating(function: Function) -> Function:
    """Like `compiled`, for a function that makes arrays."""
    register: Any = register_jitable
    return cast(Function, register(error_model="numpy")(function))


class Cells(NamedTuple):
    """The flux down through a face is If C(above) + exchange × (C(above) − C(below)). Face 0 is the ground."""

    capacity: Array
    loss: Array
    mass: Array
    exchange: Array
    infiltration: float
    water_table: int
    """The face"""
    first: float
    """The length of the first panel, yr"""
    gains: bool
    """Whether it has a parent"""
    gives: bool
    """Whether it has a daughter"""


class Work(NamedTuple):
    """What a step reads and writes, for each cell."""

    mass: Array
    middle: Array
    """The mass between the two stages"""
    water: Array
    """C, with a cell of zero at each end"""
    napl: Array
    """1 where the cell holds NAPL"""
    third: Array
    """The third difference of C over a panel"""
    own: Array
    from_above: Array
    from_below: Array
    """The eliminated equations: the shares of C that come from the cell's mass and from its neighbors"""
    decaying: Array
    """(stage, cell): the rate at which the member before has decayed in this panel"""
    gained: Array
    """The mass from which a daughter's stage sets out"""


@_allocating
def _cells(mesh: Mesh, draw: int, gains: bool, gives: bool) -> Cells:
    """Cells that grow from one end of each segment, and the exchange between them."""
    count, water_table = mesh.cells[draw], mesh.water_table[draw]
    capacity, loss, mass, exchange = np.empty(count), np.empty(count), np.empty(count), np.zeros(count + 1)
    flow, i, above, reached = mesh.infiltration[draw], 0, 0.0, False
    for j in range(mesh.number.shape[1]):
        depth = 0.0
        for place in range(mesh.number[draw, j]):
            rank = mesh.number[draw, j] - 1 - place if mesh.rising[draw, j] else place
            size = min(mesh.smallest[draw, j] * mesh.growth ** min(rank, 1000), mesh.largest[draw, j])
            capacity[i], loss[i] = mesh.capacity[draw, j] * size, mesh.loss[draw, j] * size
            mass[i] = (mesh.mass[draw, j] + mesh.slope[draw, j] * (depth + size / 2)) * size
            depth, half = depth + size, size / (2 * mesh.dispersion[draw, j])
            resistance = above + half
            peclet = min(max(flow * resistance, 1e-200), 600.0)
            if i == 0:
                surface = mesh.surface[draw]
                exchange[i] = surface / (math.exp(peclet) + surface * half * math.expm1(peclet) / peclet)
            elif reached and i <= water_table and not mesh.upward:  # central differences do not smear a front
                exchange[i] = max(1 - flow * above, 0.0) / resistance
            else:  # exponential fitting is exact at steady state
                exchange[i] = peclet / math.expm1(peclet) / resistance
            i, above, reached = i + 1, half, reached or mass[i] > 0
    return Cells(capacity, loss, mass, exchange, flow, water_table, mesh.first[draw], gains, gives)


@compiled
def _factor(cells: Cells, step: float, work: Work) -> None:
    """Thomas's elimination, arranged so that nothing is subtracted. A cell that holds NAPL has a known C."""
    capacity, loss, exchange, flow = cells.capacity, cells.loss, cells.exchange, cells.infiltration
    escaping = 1.0
    for i in range(len(capacity)):
        if work.napl[i]:
            work.own[i], work.from_above[i], work.from_below[i], escaping = 0.0, 0.0, 0.0, 1.0
            continue
        own = capacity[i] + step * (loss[i] + exchange[i] * escaping)
        inverse = 1 / (own + step * (flow + exchange[i + 1]))
        escaping = own * inverse
        work.own[i] = inverse
        work.from_above[i] = step * (flow + exchange[i]) * inverse
        work.from_below[i] = step * exchange[i + 1] * inverse


@compiled
def _implicit(cells: Cells, limit: float, step: float, before: Array, mass: Array, work: Work) -> None:
    """Euler's backward step from the masses `before` to `mass`. It is done again if a cell runs out of NAPL."""
    capacity, loss, exchange, flow = cells.capacity, cells.loss, cells.exchange, cells.infiltration
    count, water, napl = len(capacity), work.water, work.napl
    for _ in range(count + 1):
        value = 0.0
        for i in range(count):
            value = (limit if napl[i] else (before[i] + _TRACE) * work.own[i]) + work.from_above[i] * value
            water[i + 1] = value
        value = 0.0
        for i in range(count - 1, -1, -1):
            value = water[i + 1] + work.from_below[i] * value
            water[i + 1] = value
            mass[i] = capacity[i] * value
        if limit == np.inf:
            return
        exhausted = False
        for i in range(count):
            if napl[i]:
                inflow = (flow + exchange[i]) * (water[i] - limit) if i else -(flow + exchange[0]) * limit
                mass[i] = before[i] + step * (inflow - exchange[i + 1] * (limit - water[i + 2]) - loss[i] * limit)
                if mass[i] < capacity[i] * limit:
                    napl[i], exhausted = 0.0, True
        if not exhausted:
            return
        _factor(cells, step, work)


@compiled
def _stage(cells: Cells, limit: float, step: float, before: Array, mass: Array, work: Work, stage: int) -> None:
    """A backward step of one member of a chain. What decays below the water table is the aquifer's to count."""
    if cells.gains:
        for i in range(len(before)):
            work.gained[i] = before[i] + step * work.decaying[stage, i]
    _implicit(cells, limit, step, work.gained if cells.gains else before, mass, work)
    if cells.gives:
        for i in range(cells.water_table):
            work.decaying[stage, i] = cells.loss[i] * work.water[i + 1]


@compiled
def _fluxes(cells: Cells, water: Array) -> tuple[float, float]:
    """To the aquifer and to the air."""
    face = cells.water_table
    down = cells.infiltration * water[face] + cells.exchange[face] * (water[face] - water[face + 1])
    return down, cells.exchange[0] * water[1]


@compiled
def _restart(limit: float, cells: Cells, start: Array, mass: Array, napl: Array) -> None:
    for i in range(len(start)):
        mass[i], napl[i] = start[i], cells.mass[i] > 0 and start[i] > cells.capacity[i] * limit


@_allocating
def _usual_flux(line: list[Cells], limit: float, watched: int, until: float, work: Work) -> float:
    """A flux that the peak exceeds: one backward step from the start gives a weighted mean over time."""
    best, step = 0.0, 10 * line[0].first
    while step < min(until, _LAST):
        for cells in line:
            _restart(limit, cells, cells.mass, work.mass, work.napl)
            _factor(cells, step, work)
            _stage(cells, limit, step, cells.mass, work.mass, work, 0)
        flux = _fluxes(line[-1], work.water)[watched]
        if flux <= best and best > 1e-100:
            break
        best, step = max(flux, best), 20 * step
    return best


@compiled
def _panel(cells: Cells, limit: float, watched: int, step: float, work: Work, flux: Array) -> Moved:
    """Takes the steps of a panel, and returns the masses that leached, volatilized and degraded in them."""
    mass, middle, water = work.mass, work.middle, work.water
    leached = volatilized = degraded = 0.0
    _factor(cells, _GAMMA * step, work)
    for stage in range(2 * STEPS):
        second = stage % 2 == 1
        _stage(cells, limit, _GAMMA * step, middle if second else mass, mass if second else middle, work, stage)
        weight, both = step * (_GAMMA if second else 1 - _GAMMA), _fluxes(cells, water)
        degrading = 0.0
        for i in range(cells.water_table):
            degrading += cells.loss[i] * water[i + 1]
        leached += weight * both[0]
        volatilized += weight * both[1]
        degraded += weight * degrading
        if second:
            flux[stage // 2 + 1], sign = both[watched], _THIRD[stage // 2]
            for i in range(len(mass)):
                work.third[i] = (work.third[i] if stage > 1 else 0.0) + sign * water[i + 1]
        else:
            for i in range(len(mass)):
                middle[i] = mass[i] + (1 / _GAMMA - 1) * (middle[i] - mass[i])
    return leached, volatilized, degraded


@compiled
def _roughness(cells: Cells, upward: bool, work: Work) -> float:
    """The third difference in time of the profile, over its height. NAPL recedes cell by cell, which is no error."""
    rough, highest, holds_napl = 0.0, 1e-100, False
    for i in range(cells.water_table):
        highest, holds_napl = max(highest, abs(work.water[i + 1])), holds_napl or work.napl[i] > 0
    for i in range(cells.water_table):
        if not (holds_napl and (upward or cells.mass[i] > 0)):
            rough = max(rough, abs(work.third[i]))
    return rough / highest


@_allocating
def _march(line: list[Cells], limit: float, upward: bool, until: float, panels: Array, fate: Array) -> int:
    """Fills in the rows of `panels` and the `fate`. Returns the number of panels, or 0 if they do not fit.

    A panel is done again, shorter, if the profile changes too roughly or the flux is beyond its polynomial.
    Of a chain, the flux and the masses that leave are the last member's.
    """
    cells = line[0]
    count, watched = len(cells.mass), 1 if upward else 0
    work = Work(
        np.zeros(count), np.zeros(count), np.zeros(count + 2), np.zeros(count), np.zeros(count),
        np.zeros(count), np.zeros(count), np.zeros(count), np.zeros((2 * STEPS, count)), np.zeros(count),
    )  # fmt: skip
    kept, tried, flux, total = np.zeros((len(line), count)), np.zeros((len(line), count)), np.zeros(STEPS + 1), 0.0
    scale, passed = _usual_flux(line, limit, watched, until, work), False
    for i in range(count):
        kept[0, i], total = cells.mass[i], total + cells.mass[i]
    time, width, crossed, row = 0.0, min(cells.first, until / 100), 1e-300, 0
    while time < min(until, _LAST):
        if time + width > until / 4:  # what has only begun to arrive at the horizon rises steeply
            width = min(width, until / 16)
        end = min(time + width, until)
        step = (end - time) / STEPS
        moved, roughness = (0.0, 0.0, 0.0), 0.0
        for member in range(len(line)):
            _restart(limit, line[member], kept[member], work.mass, work.napl)
            moved = _panel(line[member], limit, watched, step, work, flux)
            roughness = max(roughness, _roughness(line[member], upward, work))
            for i in range(count):
                tried[member, i] = work.mass[i]
        strongest = max(abs(flux[0]), abs(flux[1]), abs(flux[2]), abs(flux[3]), abs(flux[4]))
        error = 1e-12
        if time > 0:
            fourth = flux[0] - 4 * flux[1] + 6 * flux[2] - 4 * flux[3] + flux[4]
            misfit = 0.03 * abs(fourth) / max(strongest, 1e-100, crossed / time if passed else scale)
            drift = 0.04 * roughness * min(end / step, 500.0)
            # The tail matters less, the less of the mass it carries.
            error += min(1.0, 4 * strongest * end / crossed) * max(drift, misfit)
        # NAPL that outlasts the passage of the column many times runs out in steps, which need not be resolved.
        shortest = time * (0.05 if limit < np.inf and time > 2000 * cells.first else 1e-3)
        change = 0.9 * (error / _TOLERANCE) ** -0.4
        if error > 2 * _TOLERANCE and width > 1.01 * shortest:
            width = max(max(change, 0.2) * width, shortest)
            continue
        if row == len(panels):
            return 0
        panels[row, 0], panels[row, 1], fate[0] = end, moved[watched], 0.0
        for k in range(STEPS):
            panels[row, 2 + k] = flux[k + 1]
        for k in range(3):
            fate[k + 1] += moved[k] / total
        kept, tried = tried, kept
        for member in range(len(line)):
            for i in range(cells.water_table):
                fate[0] += abs(kept[member, i]) / total
        crossed, passed = crossed + abs(moved[watched]), passed or strongest > scale
        flux[0], time, row = flux[STEPS], end, row + 1
        width = min(max(min(change, 3.0) * width, shortest), 2 * time)
        if fate[0] < _SPENT and strongest * time < 100 * _SPENT * crossed + 1e-100:
            break
    return row


@entry_point
def _march_all(mesh: Mesh, limit: Array, until: Array, draw: int, rows: Array, counts: Index, fates: Array) -> None:
    """From one draw on, until `rows` is full."""
    used, members = 0, len(mesh.cells) // len(limit)
    for i in range(draw, len(limit)):
        for k in range(4):
            fates[i, k] = 0.0
        line = [_cells(mesh, i + m * len(limit), m > 0, m < members - 1) for m in range(members)]
        counts[i] = _march(line, limit[i], mesh.upward, until[i], rows[used:], fates[i])
        if not counts[i]:
            return
        used += counts[i]


def solve(mesh: Mesh, limit: Array, until: Array) -> tuple[Array, Index, Array]:
    """The panels of all draws as rows, the number that each draw has, and the fate of its mass at the time `until`.

    A row holds the panel's end, the mass that crossed, and the flux after each step. `limit` is S.
    For a chain, the mesh holds all draws of one member after another.
    """
    counts, fates, parts = np.zeros(len(limit), np.intp), np.zeros((len(limit), 4)), [np.empty((0, STEPS + 2))]
    while not counts.all():
        draw, rows = int(counts.argmin()), np.empty((_MOST_PANELS, STEPS + 2))
        _march_all(mesh, limit, until, draw, rows, counts, fates)
        if not counts[draw]:
            raise SolverError("The transient model cannot resolve a draw in time. Check its lengths and rates.")
        parts.append(rows[: counts[draw:].sum()])
    return np.concatenate(parts), counts, fates
