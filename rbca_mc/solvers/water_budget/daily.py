"""A day of one draw, before and after its evaporative zone drains. Amounts of water are in mm."""

import math
from typing import NamedTuple

from rbca_mc.base.arrays import Array
from rbca_mc.solvers.compiler import compiled
from rbca_mc.solvers.water_budget import drainage, plants, snow, surface
from rbca_mc.solvers.water_budget.climate import Air, Sun
from rbca_mc.solvers.water_budget.plants import Plants
from rbca_mc.solvers.water_budget.snow import Pack
from rbca_mc.solvers.water_budget.soil import ZONE, Soil
from rbca_mc.solvers.water_budget.state import State


class Site(NamedTuple):
    precipitation_scale: float
    runoff_fraction: float
    wind: float  # Penman's wind function
    humidity: Array  # by quarter
    leaf_area_index: float
    season_start: int
    season_length: int
    season_heat: float  # degree days


@compiled
def begin_day(air: Air, sun: Sun, soil: Soil, site: Site, day: int, state: State, grass: Plants) -> None:
    """Snow, frost, runoff and evapotranspiration: all that decides what enters the soil and what is drawn from it."""
    pack, ponded = Pack(state.ice, state.liquid, state.cold, state.snow_temperature), state.ponded
    temperature, precipitation = air.temperature[day], site.precipitation_scale * air.precipitation[day]
    humidity = site.humidity[(air.day_of_year[day] - 1) * 4 // 366]
    cover = plants.ground_cover(grass)
    frozen, warmth = snow.frost(state.frozen, state.warmth, temperature, air.month_mean[day], sun.thaw_days, pack.ice)

    snowfall = precipitation if temperature < 0 else 0.0
    supply = precipitation - snowfall
    snowy = pack.ice + snowfall > 0
    if snowy:
        factor = sun.melt_factor[air.day_of_year[day] - 1]
        melt = snow.surface_melt(temperature, supply, factor, surface.saturation_pressure(temperature), site.wind)
        pack = Pack(pack.ice, pack.liquid + ponded, pack.cold, pack.temperature)
        pack, supply, ponded = snow.step_pack(pack, snowfall, supply, temperature, melt, factor, frozen)
    runoff = 0.0
    if supply > 0:
        runoff = site.runoff_fraction * surface.curve_number_runoff(soil, state.water, supply, frozen)

    albedo = 0.6 if pack.ice + pack.liquid > 5 else 0.23
    radiation, clearness = _sunshine(air, sun, day)
    by_sun, by_wind = surface.penman(temperature, radiation, clearness, humidity, site.wind, albedo)
    demand, sublimated = by_sun + by_wind, 0.0
    if snowy:
        dew_point = temperature if precipitation > 0 else surface.dew_point(temperature, humidity)
        condensing = pack.ice > 0 and dew_point >= pack.temperature
        demand = 0.0 if condensing else max(demand - snow.HEAT_OF_MELTING * supply, 0.0)
        from_supply = min(demand, supply)
        pack, sublimated, demand = snow.sublimate(pack, demand - from_supply)
    else:
        from_supply = min(demand, surface.interception(supply, cover))
        demand -= from_supply
    from_pond = min(demand, ponded)
    demand -= from_pond
    runoff = min(runoff, supply - from_supply)
    infiltration = (supply - from_supply - runoff) + (ponded - from_pond)

    evaporation = transpiration = 0.0
    if demand > 0 and temperature >= -5 and not frozen:
        evaporation = min(surface.wet_soil_evaporation(by_sun, by_wind, cover), demand)
        if state.dryness > soil.first_stage:
            state.drying_days += 1
            second_stage = soil.desorptivity * (math.sqrt(state.drying_days) - math.sqrt(state.drying_days - 1))
            evaporation = min(evaporation, second_stage)
        elif state.dryness + evaporation - infiltration <= soil.first_stage:
            state.drying_days = 0.0
        transpiration = min((by_sun + by_wind) * grass.leaf_area / 3, demand - evaporation)
    state.dryness = max(state.dryness + evaporation - infiltration, 0.0)

    state.ice, state.liquid, state.cold, state.snow_temperature = pack
    state.frozen, state.warmth = frozen, warmth
    state.infiltration, state.demand, state.from_soil = infiltration, evaporation + transpiration, 0.0
    state.runoff += runoff
    state.evapotranspiration += from_supply + sublimated + from_pond
    if not frozen:
        state.from_soil = surface.share_uptake(
            soil, state.water, infiltration, evaporation, transpiration, state.uptake
        )


@compiled
def end_day(soil: Soil, site: Site, state: State) -> float:
    """Percolation, and the water that backs up to the surface. Returns the net flow out of the base of the zone."""
    if state.frozen:
        overflow = drainage.fill_frozen_zone(soil, state.water, state.infiltration)
        recharge = overflow if overflow < soil.conductivity else 0.0  # faster than that, it runs off
        rejected = overflow - recharge
    else:
        recharge, rejected = state.drained, 0.0
        state.from_soil -= surface.restore_wilting_point(soil, state.water)
    state.percolation += drainage.drain_below(soil, state.water, recharge)
    returned = drainage.spill_below(soil, state.water)
    surfacing = drainage.back_up(soil, state.water, 0, ZONE, rejected + returned)
    state.ponded = (1 - site.runoff_fraction) * surfacing
    state.runoff += site.runoff_fraction * surfacing
    state.evapotranspiration += state.from_soil
    return recharge - returned


@compiled
def tend(air: Air, sun: Sun, soil: Soil, site: Site, day: int, state: State, grass: Plants) -> None:
    """The plants at the end of a day. They grow no faster than the share of their demand that the soil met."""
    temperature = air.temperature[day]
    available = max(state.water[ZONE - 1] / soil.thickness[ZONE - 1] - soil.wilting_point, 0.0)
    soil_temperature = air.mean_temperature + soil.damping * (temperature - air.mean_temperature)
    plants.decay(grass, soil_temperature, available / (soil.field_capacity - soil.wilting_point))
    age = (air.day_of_year[day] - site.season_start) % 366
    if age == 0 or age >= site.season_length:
        plants.die_back(grass)
    if age < site.season_length:
        supply = state.from_soil / state.demand if state.from_soil > 0 else 0.0
        aging = max(temperature - plants.BASE_TEMPERATURE, 0.0) / site.season_heat
        plants.grow(grass, site.leaf_area_index, _sunshine(air, sun, day)[0], min(supply, air.vigor[day]), aging)


@compiled
def _sunshine(air: Air, sun: Sun, day: int) -> tuple[float, float]:
    """Radiation at the ground in MJ/m2, and its ratio to that of a clear sky."""
    top = sun.top[air.day_of_year[day] - 1]
    radiation = air.sunshine[day] if air.measured else air.sunshine[day] * top
    return radiation, min(radiation / max(top, 1e-6), 1.0) / 0.8
