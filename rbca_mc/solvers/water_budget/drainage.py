"""Water moving down through the segments. `water` holds the amount in each, in mm, and is changed in place."""

from collections.abc import Sequence

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.solvers.compiler import compiled
from rbca_mc.solvers.water_budget.soil import CELLS, SEGMENTS, STEPS, ZONE, Soil
from rbca_mc.solvers.water_budget.state import State

SLOW = 0.002  # a fall in water content, by gravity in a day, that one step can follow
WET_SEASON = 183  # days


@compiled
def gravity_drainage(soil: Soil, segment: int, water: float) -> float:
    """What a segment that holds `water` loses in one step, overflow included."""
    position = min(max(water * soil.cells_per_mm[segment], 0.0), CELLS)
    cell = np.uint64(segment * (CELLS + 1)) + np.uint64(position)
    return float(soil.drainage_base[cell] + soil.drainage_slope[cell] * water)


@compiled
def drain_zones(soils: Sequence[Soil], states: Sequence[State]) -> None:
    """A day in the evaporative zone of each draw. Every step of a segment is taken for all of them together."""
    most = 0
    for i in range(len(states)):
        _plan_steps(soils[i], states[i])
        most = max(most, states[i].steps)
    for step in range(most):
        for segment in range(ZONE):
            for i in range(len(states)):
                if step < states[i].steps:
                    _drain_segment(soils[i], states[i], segment)


@compiled
def _plan_steps(soil: Soil, state: State) -> None:
    """Four steps, or one if the soil is all but still."""
    state.drained = 0.0
    if state.frozen or state.finished:
        state.steps = 0
    elif state.infiltration == 0 and _is_still(soil, state.water):
        state.steps, state.step_length = 1, 1.0
    else:
        state.steps, state.step_length = STEPS, 1 / STEPS


@compiled
def _is_still(soil: Soil, water: Array) -> bool:
    fastest = 0.0
    for segment in range(ZONE):
        fastest = max(fastest, gravity_drainage(soil, segment, water[segment]) * soil.per_thickness[segment])
    return STEPS * fastest < SLOW


@compiled
def _drain_segment(soil: Soil, state: State, segment: int) -> None:
    """One step of one segment.

    As in HELP (AVROUT), the storage that gravity drainage arrives at counts as that of the middle of the step, and is
    carried on in a straight line to its end. Below field capacity, a segment gives up at most half of what it holds
    beyond the moisture of the one beneath.
    """
    water, days = state.water, state.step_length
    inflow = state.infiltration * days if segment == 0 else state.flow
    gain = inflow - state.uptake[segment] * days
    held = water[segment] + gain
    beneath = max(water[segment + 1] * soil.per_thickness[segment + 1], soil.wilting_point)
    free = max(held - soil.field_capacity * soil.thickness[segment], (held - beneath * soil.thickness[segment]) / 2)
    outflow = max(min(2 * STEPS * days * gravity_drainage(soil, segment, held) - gain, free), 0.0)
    water[segment], state.flow = held - outflow, outflow
    if segment == ZONE - 1:
        state.drained += outflow


@compiled
def fill_frozen_zone(soil: Soil, water: Array, infiltration: float) -> float:
    """A day in a frozen zone, which fills from the top and passes on only its overflow. Returns that overflow."""
    flow = infiltration
    for segment in range(ZONE):
        held = water[segment] + flow
        water[segment] = min(held, soil.porosity * soil.thickness[segment])
        flow = held - water[segment]
    return flow


@compiled
def drain_below(soil: Soil, water: Array, inflow: float) -> float:
    """A day beneath the evaporative zone. Returns the percolation, which the saturated conductivity limits."""
    flow = inflow
    for segment in range(ZONE, SEGMENTS):
        held = water[segment] + flow
        flow = max(min(gravity_drainage(soil, segment, held), held - soil.wilting_point * soil.thickness[segment]), 0.0)
        if segment == SEGMENTS - 1:
            flow = min(flow, soil.conductivity)
        water[segment] = held - flow
    return flow


@compiled
def spill_below(soil: Soil, water: Array) -> float:
    """Push back up what the soil beneath the zone cannot take. Returns what comes out of its top.

    Drier ground below draws in bursts faster than the saturated conductivity, though not for ever. So the lowest
    segment may hold, beyond saturation, what that conductivity clears in a wet season.
    """
    last = SEGMENTS - 1
    excess = water[last] - soil.porosity * soil.thickness[last] - WET_SEASON * soil.conductivity
    if excess <= 0:
        return 0.0
    water[last] -= excess
    return back_up(soil, water, ZONE, last, excess)


@compiled
def back_up(soil: Soil, water: Array, top: int, bottom: int, excess: float) -> float:
    """Push `excess`, and water beyond saturation, up from above `bottom`. Returns what comes out of segment `top`."""
    for segment in range(bottom - 1, top - 1, -1):
        full = soil.porosity * soil.thickness[segment]
        if excess > 0 or water[segment] > full:
            held = water[segment] + excess
            water[segment] = min(held, full)
            excess = held - water[segment]
    return excess
