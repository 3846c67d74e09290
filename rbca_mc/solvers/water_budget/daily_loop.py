"""The whole weather record, with its spin-up, for a few draws side by side. Amounts of water are in mm.

Each step of a day waits for the one before. The draws share nothing, so the processor works on one while another
waits.
"""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.solvers.compiler import as_records, compiled, entry_point, source_digest
from rbca_mc.solvers.water_budget import daily, drainage, plants
from rbca_mc.solvers.water_budget.climate import Air, Sun
from rbca_mc.solvers.water_budget.daily import Site
from rbca_mc.solvers.water_budget.plants import Plants
from rbca_mc.solvers.water_budget.soil import SEGMENTS, ZONE, Soil
from rbca_mc.solvers.water_budget.state import State

PRECIPITATION, RUNOFF, EVAPOTRANSPIRATION, PERCOLATION, STORAGE_CHANGE = range(5)
SIDE_BY_SIDE = 8  # draws
SPIN_UP_YEARS = 3
LONGEST_SPIN_UP = 60  # years
SETTLED = 1e-3  # the share of percolation that may come from, or go into, the soil below the zone


class Draws(NamedTuple):
    """One of each for every draw."""

    suns: Sequence[Sun]
    soils: Sequence[Soil]
    sites: Sequence[Site]
    states: Sequence[State]
    grasses: Sequence[Plants]


def simulate(air: Air, suns: Sequence[Sun], soils: Sequence[Soil], sites: Sequence[Site]) -> Array:
    """The five terms (draw, term, year)."""
    states = [State(soil.field_capacity * soil.thickness) for soil in soils]
    grasses = [Plants(residue=1600 * site.leaf_area_index) for site in sites]
    annual = np.zeros((len(soils), 5, air.year_starts.size - 1))
    annual[:, PRECIPITATION] = np.outer(
        [site.precipitation_scale for site in sites], np.add.reduceat(air.precipitation, air.year_starts[:-1])
    )
    draws = Draws(as_records(suns), as_records(soils), as_records(sites), as_records(states), as_records(grasses))
    _simulator()(air, draws, annual)
    return annual


@cache
def _simulator() -> Callable[[Air, Draws, Array], str]:
    digest = source_digest(Path(__file__).parent)  # Numba keys its cache on what a closure holds

    def run(air: Air, draws: Draws, annual: Array) -> str:
        count, _, years = annual.shape
        recharge, yearly_recharge = np.empty((count, air.precipitation.size)), np.empty((count, years))
        _run_record(air, draws, recharge, yearly_recharge, annual)
        for i in range(count):
            _settle_soil_below(air, draws.soils[i], draws.states[i].water, recharge[i], yearly_recharge[i], annual[i])
        return digest

    return entry_point(run)


@compiled
def _run_record(air: Air, draws: Draws, recharge: Array, yearly_recharge: Array, annual: Array) -> None:
    """The record, after its own last years as a spin-up, so that it begins in the state in which it will end.

    It is repeated for a draw if the zone's water, or the residue that builds up in a dry climate, is still changing.
    """
    count, _, years = annual.shape
    running = count
    for turn in range(-SPIN_UP_YEARS, years * (2 + LONGEST_SPIN_UP // years)):
        year = turn % years
        _run_year(air, draws, year, recharge, yearly_recharge, annual)
        for i in range(count):
            state, cover = draws.states[i], plants.ground_cover(draws.grasses[i])
            if year == years - 1 and not state.finished:
                if turn >= 0 and _repeats(annual[i], yearly_recharge[i], cover - state.first_cover):
                    state.finished = True
                    running -= 1
                state.first_cover = cover
        if running == 0:
            break


@compiled
def _run_year(air: Air, draws: Draws, year: int, recharge: Array, yearly_recharge: Array, annual: Array) -> None:
    suns, soils, sites, states, grasses = draws
    for i in range(len(states)):
        if not states[i].finished:
            states[i].runoff = states[i].evapotranspiration = states[i].percolation = 0.0
            annual[i, STORAGE_CHANGE, year], yearly_recharge[i, year] = -_stored(states[i]), 0.0

    for day in range(air.year_starts[year], air.year_starts[year + 1]):
        for i in range(len(states)):
            if not states[i].finished:
                daily.begin_day(air, suns[i], soils[i], sites[i], day, states[i], grasses[i])
        drainage.drain_zones(soils, states)
        for i in range(len(states)):
            if not states[i].finished:
                recharge[i, day] = daily.end_day(soils[i], sites[i], states[i])
                yearly_recharge[i, year] += recharge[i, day]
        for i in range(len(states)):
            if not states[i].finished and sites[i].leaf_area_index > 0:
                daily.tend(air, suns[i], soils[i], sites[i], day, states[i], grasses[i])

    for i in range(len(states)):
        if not states[i].finished:
            annual[i, RUNOFF, year] = states[i].runoff
            annual[i, EVAPOTRANSPIRATION, year] = states[i].evapotranspiration
            annual[i, PERCOLATION, year] = states[i].percolation
            annual[i, STORAGE_CHANGE, year] += _stored(states[i])


@compiled
def _stored(state: State) -> float:
    total = state.ice + state.liquid + state.ponded
    for segment in range(SEGMENTS):
        total += state.water[segment]
    return total


@compiled
def _repeats(annual: Array, yearly_recharge: Array, cover_change: float) -> bool:
    """Whether the evaporative zone ends the record much as it began it."""
    recharge = gain = 0.0
    for year in range(yearly_recharge.size):
        recharge += yearly_recharge[year]
        gain += annual[STORAGE_CHANGE, year] - (yearly_recharge[year] - annual[PERCOLATION, year])
    return (
        abs(gain) <= 0.01 * recharge + 0.05 * yearly_recharge.size and abs(cover_change) <= 150 * yearly_recharge.size
    )


@compiled
def _settle_soil_below(
    air: Air, soil: Soil, water: Array, recharge: Array, yearly_recharge: Array, annual: Array
) -> None:
    """Route the flow out of the zone again, until the soil below ends the record as wet as it began.

    Dry soil takes centuries to forget how wet it began, so it restarts at the moisture that carries the mean flow.
    """
    total = drift = 0.0
    for year in range(yearly_recharge.size):
        total += yearly_recharge[year]
        drift += yearly_recharge[year] - annual[PERCOLATION, year]
    saturation = min(max(total / recharge.size / soil.conductivity, 0.0), 1.0) ** (1 / soil.exponent)
    steady = max(soil.residual + (soil.porosity - soil.residual) * saturation, soil.wilting_point)
    for segment in range(ZONE, SEGMENTS):
        water[segment] = steady * soil.thickness[segment]

    for _ in range(100):
        if abs(drift) <= SETTLED * total + 1e-9:
            break
        drift = 0.0
        for year in range(yearly_recharge.size):
            before, percolation = water[ZONE] + water[ZONE + 1] + water[ZONE + 2], 0.0
            for day in range(air.year_starts[year], air.year_starts[year + 1]):
                percolation += drainage.drain_below(soil, water, recharge[day])
            change = water[ZONE] + water[ZONE + 1] + water[ZONE + 2] - before
            annual[STORAGE_CHANGE, year] += change - (yearly_recharge[year] - annual[PERCOLATION, year])
            annual[PERCOLATION, year] = percolation
            drift += change
