"""Snow and frozen ground, a day at a time, in mm of water and °C.

The pack is the US National Weather Service's SNOW-17 with the constants of HELP 3.07 (SNOCOEF, SNOW), without the
delay of a few hours that meltwater spends in the pack. Frost follows HELP's rule (FRZCHK).
"""

from typing import NamedTuple

from rbca_mc.solvers.compiler import compiled

GROUND_MELT = 0.5  # mm/day, on ground that is not frozen
HEAT_OF_MELTING = 0.1607  # to melt and warm snow, over the heat to evaporate as much water (EVAPOT)
LIQUID_CAPACITY = 0.01  # liquid water that ripe snow holds, per unit of ice
LEAST_MELT_FACTOR = 2.0  # mm/day per °C, at midwinter
GREATEST_MELT_FACTOR = 5.2  # at midsummer


class Pack(NamedTuple):
    ice: float
    liquid: float
    cold: float  # the water that would have to refreeze to bring the pack to 0 °C
    temperature: float


@compiled
def frost(
    frozen: bool, warmth: int, temperature: float, month_mean: float, thaw_days: int, snow: float
) -> tuple[bool, int]:
    """Whether the ground is frozen today, and `warmth`: a bounded count of mild days less freezing ones."""
    freeze_days = (thaw_days + 2) // 3
    warmth = max(warmth - 1, 0) if temperature < 0 else min(warmth + 1, thaw_days if frozen else freeze_days)
    if not frozen:
        return month_mean < 0 and warmth == 0, warmth
    if warmth >= thaw_days and snow <= 0:
        return False, freeze_days
    return True, warmth


@compiled
def surface_melt(temperature: float, rain: float, melt_factor: float, saturation_pressure: float, wind: float) -> float:
    """Degree-day melt; under more than 6 mm of rain, the energy balance below an overcast sky at 90% humidity."""
    warm = max(temperature, 0.0)
    by_rain = 0.0125 * rain * warm
    if rain <= 6:
        return melt_factor * warm + by_rain
    longwave = 11.71e-8 * (temperature + 273) ** 4 / 7.97 - 81.61
    turbulent = 8.5 * 0.262 * wind * (0.9 * saturation_pressure - 6.11 + 0.68 * temperature)
    return max(longwave + turbulent + by_rain, 0.0)


@compiled
def step_pack(
    pack: Pack, snowfall: float, rain: float, temperature: float, melt: float, melt_factor: float, frozen: bool
) -> tuple[Pack, float, float]:
    """The pack after a day, the water that leaves its surface (rain included), and the melt at its base."""
    ice, liquid = pack.ice + snowfall, pack.liquid
    base = 0.0 if frozen else GROUND_MELT
    if ice <= base:
        return Pack(0.0, 0.0, 0.0, 0.0), rain, ice + liquid
    seepage = liquid * base / ice
    ice, liquid, base = ice - base, liquid - seepage, base + seepage
    if melt >= ice:
        return Pack(0.0, 0.0, 0.0, 0.0), ice + liquid + rain, base

    surface = min(temperature, 0.0)
    index = surface if snowfall > 36 else pack.temperature
    cooling = 0.6 * melt_factor / GREATEST_MELT_FACTOR * (index - surface)
    ice -= melt
    cold = min(max(pack.cold + cooling, 0.0) - surface * snowfall / 160, 0.33 * ice)
    refrozen = min(melt + rain, cold)
    liquid += melt + rain - refrozen
    outflow = max(liquid - LIQUID_CAPACITY * ice, 0.0)
    index = min(index + 0.3 * (temperature - index), 0.0) if cold > refrozen else 0.0
    return Pack(ice + refrozen, liquid - outflow, cold - refrozen, index), outflow, base


@compiled
def sublimate(pack: Pack, demand: float) -> tuple[Pack, float, float]:
    """The pack after it meets a demand for evaporation, the water it loses, and the demand that is left."""
    water, loss = pack.ice + pack.liquid, demand / (1 + HEAT_OF_MELTING)
    if loss >= water:
        return Pack(0.0, 0.0, 0.0, 0.0), water, max(demand - water * (1 + HEAT_OF_MELTING), 0.0)
    kept = 1 - loss / water
    return Pack(kept * pack.ice, kept * pack.liquid, kept * pack.cold, pack.temperature), loss, 0.0
