"""A grass cover that grows, sets seed and decays, as in HELP 3.07 (INITIA, CRPMOD). Biomass is in kg/ha."""

import math
from dataclasses import dataclass

from rbca_mc.solvers.compiler import compiled

BASE_TEMPERATURE = 5.0  # °C; nothing grows below it
BEST_TEMPERATURE = 20.0
LANGLEYS = 23.89  # in one MJ/m2


@dataclass
class Plants:
    """They are changed in place."""

    leaf_area: float = 0.0
    peak_leaf_area: float = 0.0
    maturity: float = 0.0  # heat units so far, over those of an average season
    biomass: float = 0.0
    residue: float = 0.0


@compiled
def ground_cover(plants: Plants) -> float:
    """Biomass above ground, living or dead."""
    return min(0.8 * plants.biomass + plants.residue, 20_000.0)


@compiled
def grow(plants: Plants, greatest_leaf_area: float, radiation: float, vigor: float, aging: float) -> None:
    """A day in the growing season. `vigor` is 1 without stress; `aging` is the day's share of the season's heat."""
    if vigor != 0:
        light = 0.5 * LANGLEYS * radiation * (1 - math.exp(-0.65 * (plants.leaf_area + 0.05)))
        plants.biomass += light * vigor
    plants.maturity = min(plants.maturity + aging, 1.0)
    if plants.maturity > 0.75:
        plants.leaf_area = 16 * plants.peak_leaf_area * (1 - plants.maturity) ** 2
    else:
        leaves = 0.8 * plants.biomass
        plants.leaf_area = greatest_leaf_area * leaves / (leaves + 5512 * math.exp(-0.000608 * leaves))
        plants.peak_leaf_area = plants.leaf_area


@compiled
def die_back(plants: Plants) -> None:
    """The end of the season."""
    plants.residue += 0.53 * plants.biomass
    plants.leaf_area = plants.peak_leaf_area = plants.maturity = plants.biomass = 0.0


@compiled
def decay(plants: Plants, soil_temperature: float, moisture: float) -> None:
    """A day's loss of residue, held back by cold or by drought (`moisture` is 0 at wilting, 1 at field capacity)."""
    pace = moisture
    if moisture > 0.1:  # cold alone never holds it below this
        warm = max(soil_temperature, 0.0)
        pace = min(0.1 + 0.9 * warm / (warm + math.exp(9.93 - 0.312 * warm)), moisture)
    plants.residue *= 1 - 0.05 * pace
