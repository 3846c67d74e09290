"""Rules for the way of vapor from a source, through the soil, to indoor or outdoor air."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.base.quantities import LAYERS
from rbca_mc.equations import leaching, vapor
from rbca_mc.graph.rules import (
    APART,
    Check,
    Condition,
    Doubt,
    Rule,
    always,
    copy,
    given,
    greater,
    known,
    known_all,
    option,
)
from rbca_mc.models.geometry_rules import layer_count
from rbca_mc.models.soil_rules import HENRY, by_class, overfull, remainder

_EPA = "EPA vapor model"
_EPA_SOILS = "EPA vapor model, soil table"
_BOUNDED = known("wettest_fringe")  # every study knows it but those stored by release 1.0.0


def _layers(count: int) -> Condition:
    return lambda facts: layer_count(facts) == count


def path_top(foundation_depth: Values, path_bottom: Values) -> Values:
    """Where the foundation reaches the source, next to no soil lies between them."""
    return np.minimum(foundation_depth, path_bottom - 0.001)


def fringe_top(path_bottom: Values, capillary_thickness: Values, path_top: Values = 0.0) -> Values:
    return np.maximum(path_bottom - capillary_thickness, path_top)


def soil_resistance(bottom: Values, soil_diffusivity: Values, path_top: Values = 0.0) -> Values:
    return (bottom - path_top) / soil_diffusivity


def layered_resistance(bottom: Values, path_top: Values = 0.0, **layers: Values) -> Values:
    """The part of each layer that lies on the path, over its diffusion coefficient. The last layer has no base."""
    resistance: Values = 0.0
    top, base = path_top, path_top * 0
    for n in range(1, len(layers) // 2 + 2):
        base = base + layers[f"thickness_{n}"] if f"thickness_{n}" in layers else bottom
        end = np.minimum(np.maximum(base, path_top), bottom)
        resistance, top = resistance + (end - top) / layers[f"value_{n}"], end
    return resistance


def under_foundation(foundation_depth: Values, **layers: Values) -> Values:
    """The value of the layer on which the foundation rests."""
    return _in_layer(foundation_depth, layers)


def above_water(water_table_depth: Values, **layers: Values) -> Values:
    """The value of the layer just above the water table."""
    return _in_layer(water_table_depth * (1 - 1e-9), layers)


def fringe_in_layer(water_table_depth: Values, **layers: Values) -> Values:
    """The height of the fringe in the layer just above the water table, as far as that layer has room."""
    tops, top = dict(layers), water_table_depth * 0
    for n in range(1, len(layers) // 2 + 2):
        tops[f"value_{n}"], top = top, top + layers.get(f"thickness_{n}", 0.0)
    return np.minimum(
        above_water(water_table_depth, **layers), water_table_depth - above_water(water_table_depth, **tops)
    )


def _in_layer(depth: Values, layers: dict[str, Values]) -> Values:
    value, base = layers["value_1"], depth * 0
    for n in range(1, len(layers) // 2 + 1):
        base = base + layers[f"thickness_{n}"]
        value = np.where(base > depth, value, layers[f"value_{n + 1}"])
    return value


def no_more_saturated(
    table_fringe_water_content: Values, table_vapor_porosity: Values, fringe_soil_porosity: Values
) -> Values:
    """In a soil less porous than the table's, the table's water would seal the fringe."""
    return table_fringe_water_content * np.minimum(fringe_soil_porosity / table_vapor_porosity, 1)


def room_for_air(fringe_soil_porosity: Values, capillary_water_content: Values, wettest_fringe: Values) -> Values:
    """A fringe whose water the study did not give is no more saturated than the wettest that EPA tabulates."""
    return np.maximum(fringe_soil_porosity, capillary_water_content / wettest_fringe)


def dirt_floor(diffusion_number: Values, foundation_thickness: Values) -> Values:
    """With a foundation of no thickness, nothing but the soil holds the vapor back."""
    return vapor.diffusion_attenuation(diffusion_number, foundation_thickness)


def with_fringe(
    resistance: Values,
    path_bottom: Values,
    fringe_top: Values,
    capillary_diffusivity: Values,
    lens_resistance: Values = 0.0,
) -> Values:
    return with_lens(resistance, lens_resistance) + (path_bottom - fringe_top) / capillary_diffusivity


def with_lens(resistance: Values, lens_resistance: Values = 0.0) -> Values:
    return resistance + lens_resistance


def lens_resistance(lens_thickness: Values, lens_diffusivity: Values, soil_diffusivity: Values) -> Values:
    """What the lens adds to the soil whose place it takes."""
    return lens_thickness * (1 / lens_diffusivity - 1 / soil_diffusivity)


def ventilation(floor_area: Values, building_height: Values, air_exchange: Values) -> Values:
    return floor_area * building_height * air_exchange


def soil_gas_entry_ratio(soil_gas_flow: Values, ventilation: Values) -> Values:
    """At most all of the building's air comes from the soil."""
    return np.minimum(soil_gas_flow / ventilation, 1)


def with_conduit(soil_attenuation: Values, conduit_flow: Values, ventilation: Values) -> Values:
    """A conduit brings in vapor as strong as at the source."""
    return np.minimum(soil_attenuation + conduit_flow / ventilation, 1)


def _through_soil(name: str) -> list[Rule]:
    return [
        Rule(name, dirt_floor, f"{_EPA}, dirt floor", on=lambda facts: facts.is_zero("foundation_thickness")),
        Rule(name, vapor.diffusion_attenuation, "Colorado eq. C20", on=option("vapor_transport", "diffusion")),
        Rule(name, vapor.attenuation_factor, "Johnson and Ettinger; Colorado eq. C15"),
    ]


def _diffusivity(name: str, soil: str, citation: str = "Colorado eq. C17", **conditions: Any) -> Rule:
    using = {"porosity": f"{soil}_porosity", "water_content": f"{soil}_water_content", **HENRY}
    return Rule(name, vapor.effective_diffusivity, citation, using, **conditions)


def layered(name: str, function: Callable[..., Values], value: str, **using: str | None) -> list[Rule]:
    """A rule for each number of layers. The function takes each one's `value`, and all thicknesses but the last."""
    rules = []
    for count in _COUNTS:
        values = {f"value_{n}": f"layer_{n}_{value}" for n in range(1, count + 1)}
        thicknesses = {f"thickness_{n}": f"layer_{n}_thickness" for n in range(1, count)}
        have = always if value == "diffusivity" else known_all(*values.values())
        rules.append(Rule(name, function, _EPA, using | values | thicknesses, when=have, on=_layers(count)))
    return rules


def _resistance_rules(bottom: str) -> list[Rule]:
    return [
        *layered("soil_resistance", layered_resistance, "diffusivity", bottom=bottom),
        Rule("soil_resistance", soil_resistance, _EPA, {"bottom": bottom}),
    ]


_COUNTS = range(1, LAYERS + 1)
_FRACTIONS = given("porosity", "air_content")
RULES = [
    copy("vapor_porosity", "porosity", "As given", when=_FRACTIONS),
    by_class("vapor_porosity", _EPA_SOILS),
    copy("vapor_porosity", "porosity", "As for leaching"),
    copy("vapor_water_content", "water_content", "As given", when=given("water_content", "air_content")),
    by_class("vapor_water_content", _EPA_SOILS),
    copy("vapor_water_content", "water_content", "As for leaching"),
    Rule("vapor_air_content", remainder, _EPA, {"porosity": "vapor_porosity", "part": "vapor_water_content"}),
    *layered("fringe_soil_porosity", above_water, "porosity"),
    copy("capillary_porosity", "fringe_soil_porosity", "Taken as the soil's",
         when=lambda facts: facts.given("capillary_water_content") or not _BOUNDED(facts)),
    Rule("capillary_porosity", room_for_air, "The soil's, or enough to leave the fringe some air"),
    *layered("capillary_water_content", above_water, "capillary_water_content"),
    *layered("capillary_thickness", fringe_in_layer, "capillary_thickness"),
    *(copy(f"{soil}_porosity", "vapor_porosity", "Taken as the soil's") for soil in ("fringe_soil", "crack", "lens")),
    by_class("table_fringe_water_content", _EPA_SOILS, "capillary_water_content"),
    by_class("table_vapor_porosity", _EPA_SOILS, "vapor_porosity"),
    Rule("capillary_water_content", no_more_saturated, _EPA_SOILS,
         when=lambda facts: facts.given("porosity", "air_content", "vapor_porosity") and _BOUNDED(facts)),
    by_class("capillary_water_content", _EPA_SOILS),
    by_class("capillary_thickness", _EPA_SOILS),
    *(_diffusivity(f"layer_{n}_diffusivity", f"layer_{n}") for n in _COUNTS),
    _diffusivity("soil_diffusivity", "vapor"),
    _diffusivity("capillary_diffusivity", "capillary"),
    _diffusivity("lens_diffusivity", "lens"),
    _diffusivity("crack_diffusivity", "crack", "Colorado eq. C18", on=known("crack_water_content")),
    *layered("crack_diffusivity", under_foundation, "diffusivity"),
    copy("crack_diffusivity", "soil_diffusivity", "The cracks are filled with the soil"),
    Rule("lens_resistance", lens_resistance, "Colorado 2.1.3.1", on=known("lens_thickness", "lens_water_content")),
    Rule("fringe_top", fringe_top, _EPA),
    Rule("foundation_area", vapor.foundation_area, _EPA),
    Rule("ventilation", ventilation, "Colorado Table C-2"),
    Rule("soil_gas_flow", vapor.soil_gas_flow, "Colorado eq. C16"),
    Rule("soil_gas_entry_ratio", soil_gas_entry_ratio, "Johnson and Ettinger",
         when=known("soil_gas_flow", "soil_permeability", "pressure_difference")),
    Rule("diffusion_number", vapor.diffusion_number, "Johnson and Ettinger"),
    Rule("crack_number", vapor.crack_number, "Johnson and Ettinger"),
    Rule("attenuation_factor", with_conduit, "Mass balance of the building", on=known("conduit_flow")),
    *_through_soil("attenuation_factor"),
    *_through_soil("soil_attenuation"),
]  # fmt: skip

UNDER_BUILDING = [Rule("path_top", path_top, "The base of the foundation")]
FROM_SOIL = [
    copy("path_bottom", "vapor_source_depth", "The source"),
    *_resistance_rules("path_bottom"),
    Rule("vapor_resistance", with_lens, _EPA, {"resistance": "soil_resistance"}),
]
FROM_GROUNDWATER = [
    copy("path_bottom", "water_table_depth", "The water table"),
    *_resistance_rules("fringe_top"),
    Rule("vapor_resistance", with_fringe, "Colorado 1.1.4", {"resistance": "soil_resistance"}),
]
VAPOR_SOIL = [
    by_class("bulk_density", _EPA_SOILS, "vapor_bulk_density"),
    Rule(
        "bulk_partition",
        leaching.bulk_partition,
        "Connor eq. 3c",
        {"water_content": "vapor_water_content", "air_content": "vapor_air_content", **HENRY},
    ),
]
"""For a source in the soil of EPA's vapor tables, which is drier than the soil of the leaching models."""


def _above_foundation(top: Values, bottom: Values) -> Any:
    return bottom <= top


def _always_above_foundation(top: Values, bottom: Values) -> Any:
    """Uncertain depths are not refused or drawn again, since their shallowest draws are the worst cases."""
    return np.ndim(bottom - top) == 0 and bottom <= top


def _lens_too_thick(thickness: Values, bottom: Values, top: Values = 0.0) -> Any:
    return thickness > bottom - top


def _wide_cracks(depth: Values, fraction: Values, area: Values, length: Values) -> Any:
    return 2 * depth * length <= fraction * area


def _with_lens_over_without(_: Values, vapor_resistance: Values, lens_resistance: Values) -> Values:
    return vapor_resistance / (vapor_resistance - lens_resistance)


DOUBTS = [
    Doubt("Lens is counted once", ("transfer_factor", "vapor_resistance", "lens_resistance"),
          _with_lens_over_without, 1.2,
          "The lens is added to the listed layers, so tight soil that both describe holds the vapor back twice",
          "List the lens as a [[layer]] of its own, and leave out lens_thickness and lens_water_content.",
          "up to {} times", lambda facts: layer_count(facts) > 0),
]  # fmt: skip

CHECKS = [
    *(
        Check((f"{soil}_water_content", f"{soil}_porosity"), overfull,
              f"{soil}_water_content is above the porosity of that soil", f"{APART} Or give {soil}_porosity.")
        for soil in ("vapor", "capillary", "crack", "lens", *(f"layer_{n}" for n in _COUNTS))
    ),
    Check(("foundation_depth", "path_bottom"), _above_foundation, "the foundation reaches the source",
          "There, no soil is credited between them.", tolerated=0),
    Check(("foundation_depth", "path_bottom"), _always_above_foundation, "the source is not below foundation_depth",
          "Give vapor_source_depth and water_table_depth from the ground, deeper than the foundation."),
    Check(("lens_thickness", "path_bottom"), _lens_too_thick,
          "lens_thickness is more than the depth of the source", APART),
    Check(("lens_thickness", "path_bottom", "path_top"), _lens_too_thick,
          "lens_thickness is more than the soil between the source and the foundation", APART),
    Check(("crack_depth", "crack_fraction", "foundation_area", "crack_length"), _wide_cracks,
          "the cracks are wider than twice crack_depth", "Check crack_fraction, or give soil_gas_entry_ratio."),
    Check(("soil_gas_flow", "ventilation"), greater, "more soil gas enters the building than its whole ventilation",
          "It is held at that. Check soil_permeability and pressure_difference, or give soil_gas_entry_ratio.",
          tolerated=0.05),
]  # fmt: skip
