"""Runoff and evapotranspiration in a day, in mm, as in HELP 3.07 (RUNOFF, POTET, EVAPOT, ETCHK)."""

import math

from rbca_mc.base.arrays import Array
from rbca_mc.solvers.compiler import compiled
from rbca_mc.solvers.water_budget.plants import LANGLEYS
from rbca_mc.solvers.water_budget.soil import DEPTH_WEIGHTS, ZONE, Soil

PSYCHROMETRIC = 0.68  # mbar/°C
LATENT_HEAT = 58.3  # langleys to evaporate 1 mm
FULL_COVER = 14_000.0  # kg/ha of biomass


@compiled
def curve_number_runoff(soil: Soil, water: Array, supply: float, frozen: bool) -> float:
    """The SCS equation. Retention falls to nothing as the soil wets, from half its available water to saturation."""
    dry = (soil.field_capacity + soil.wilting_point) / 2
    wetness = 0.0
    for segment in range(ZONE):
        wetness += DEPTH_WEIGHTS[segment] * max(water[segment] * soil.per_thickness[segment] - dry, 0.0)
    retention = (soil.frozen_retention if frozen else soil.retention) * max(1 - wetness / (soil.porosity - dry), 0.0)
    excess = supply - 0.2 * retention
    return excess**2 / (excess + retention) if excess > 0 else 0.0


@compiled
def saturation_pressure(temperature: float) -> float:
    """Of water vapor, in mbar. Bosen's fit holds down to -51 °C, where almost no vapor is left."""
    t = max(temperature, -51.0)
    return 33.8639 * ((0.00738 * t + 0.8072) ** 8 - 0.000019 * abs(1.8 * t + 48) + 0.001316)


@compiled
def penman(
    temperature: float, radiation: float, clearness: float, humidity: float, wind: float, albedo: float
) -> tuple[float, float]:
    """Potential evapotranspiration: its radiation term and its wind term. `wind` is Penman's wind function."""
    saturated = saturation_pressure(temperature)
    slope = 33.8639 * (0.05904 * (0.00738 * max(temperature, -51.0) + 0.8072) ** 7 - 0.0000342)
    cloud_effect = 1.2 if humidity < 0.5 else 1.1 if humidity < 0.75 else 1.0
    clear_sky_loss = 11.71e-8 * (0.39 - 0.05 * math.sqrt(humidity * saturated)) * (temperature + 273) ** 4
    net = max((1 - albedo) * LANGLEYS * radiation - (1 - cloud_effect * (1 - clearness)) * clear_sky_loss, 0.0)
    scale = 1 / (LATENT_HEAT * (slope + PSYCHROMETRIC))
    return scale * slope * net, scale * PSYCHROMETRIC * 15.36 * wind * saturated * (1 - humidity)


@compiled
def dew_point(temperature: float, humidity: float) -> float:
    return math.sqrt(math.sqrt(math.sqrt(humidity))) * (112 + 0.9 * temperature) - 112 + 0.1 * temperature


@compiled
def interception(rain: float, cover: float) -> float:
    """Rain that stays on plants and residue."""
    capacity = 1.27 * min(cover / FULL_COVER, 1.0)
    return capacity * (1 - math.exp(-rain / capacity)) if rain > 0 and capacity > 0 else 0.0


@compiled
def wet_soil_evaporation(radiation_term: float, wind_term: float, cover: float) -> float:
    """What wet soil can evaporate in the shade and shelter of `cover` kg/ha."""
    if cover == 0:
        return radiation_term + wind_term
    return math.exp(-2.9e-5 * cover) * (radiation_term + max(1 - cover / FULL_COVER, 0.0) * wind_term)


@compiled
def share_uptake(
    soil: Soil, water: Array, infiltration: float, evaporation: float, transpiration: float, uptake: Array
) -> float:
    """Fill `uptake` with each segment's loss, and return the total. Demand that one cannot meet passes to the next."""
    total = unmet_evaporation = unmet_transpiration = 0.0
    for segment in range(ZONE):
        thickness = soil.thickness[segment]
        offered = max(water[segment] - soil.wilting_point * thickness + infiltration, 0.0)
        available = min(offered, soil.porosity * thickness)
        infiltration = offered - available

        unmet_evaporation += soil.evaporation_share[segment] * evaporation
        evaporated = min(unmet_evaporation, available * soil.evaporation_reach[segment])
        unmet_evaporation -= evaporated
        available -= evaporated

        capacity = (soil.field_capacity - soil.wilting_point) * thickness
        unmet_transpiration += DEPTH_WEIGHTS[segment] * transpiration
        transpired = min(unmet_transpiration, min(available, capacity / 4 + max(available - capacity, 0.0)))
        unmet_transpiration -= transpired

        uptake[segment] = evaporated + transpired
        total += evaporated + transpired
    return total


@compiled
def restore_wilting_point(soil: Soil, water: Array) -> float:
    """Give back uptake that drainage got to first. Returns the amount."""
    total = 0.0
    for segment in range(ZONE):
        overdrawn = max(soil.wilting_point * soil.thickness[segment] - water[segment], 0.0)
        water[segment] += overdrawn
        total += overdrawn
    return total
