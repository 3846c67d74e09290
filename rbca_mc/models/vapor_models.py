"""The steady models of vapor from soil, soil gas and groundwater to indoor and outdoor air."""

from collections.abc import Sequence
from dataclasses import replace

from rbca_mc.base.arrays import Values
from rbca_mc.graph.rules import Check, Doubt, Medium, Model, Rule, combine, copy, known, product
from rbca_mc.models import (
    biodegradation_rules,
    generic_vapor_rules,
    last_steps,
    leaching_doubts,
    leaching_models,
    vapor_doubts,
    vapor_rules,
)
from rbca_mc.models.groundwater_rules import SOLUBLE, plume_rules
from rbca_mc.models.media import GROUNDWATER, SOIL, SOIL_GAS

ATTENUATION = {"indoor": "attenuation_factor", "outdoor": "outdoor_attenuation"}
STEADY = "The source never runs out, and nothing decays on the vapor's way up. That overstates petroleum vapors."
_AEROBIC = (
    "The source never runs out. Nothing decays on the vapor's way up, unless vapor_biodegradation is on. Then "
    "petroleum degrades as far down as oxygen reaches, and the SSTL holds while the hydrocarbon load does not rise."
)
_PLACE = {
    "indoor": "Vapor enters through soil-filled cracks into one well-mixed space. "
    "Sewers, drains and sumps bring in none, unless conduit_flow is given.",
    "outdoor": "Vapor mixes into the air over the source, by a box of wind or by EPA's Q/C. "
    "With air_receptor_distance, the people are that far downwind instead.",
}
TO_BUILDING = copy(
    "plume_distance", "building_distance", "To the people above the plume", on=known("building_distance")
)


def gas_over_water(soil_henry: Values, ratio: Values = 1.0) -> Values:
    """Soil gas in ug/m3 over water that holds `ratio` mg/L."""
    return 1e6 * soil_henry * ratio


def gas_over_plume(soil_henry: Values, leachate_ratio: Values, well_ratio: Values) -> Values:
    return gas_over_water(soil_henry, leachate_ratio * well_ratio)


def air_over_water(groundwater_concentration: Values, soil_henry: Values, attenuation: Values) -> Values:
    return gas_over_water(soil_henry, groundwater_concentration) * attenuation


def air_model(
    name: str,
    title: str,
    medium: Medium,
    pathway: str,
    place: str,
    rules: Sequence[Rule],
    assumptions: tuple[str, ...],
    *,
    underived: tuple[str, ...] = (),
    details: tuple[str, ...] = (),
    checks: tuple[Check, ...] = (),
    doubts: tuple[Doubt, ...] = (),
) -> Model:
    """A model whose receptor breathes `place` air. `rules` lead to the level and the air's concentration."""
    target = f"{place}_air_target"
    rules = [*rules, *last_steps.at_receptor("air_concentration", f"{place}_air", target)]
    if place == "indoor":
        generic = generic_vapor_rules.FROM_GROUNDWATER if _over_water(rules) else generic_vapor_rules.FROM_SOIL_GAS
        rules += [*vapor_rules.UNDER_BUILDING, *generic]
        doubts = (
            *doubts,
            vapor_doubts.generic_factor(medium is SOIL and not _over_water(rules)),
            *vapor_doubts.INDOORS,
        )
    assumptions = tuple(dict.fromkeys((*assumptions, _PLACE[place], leaching_models.NO_FAST_PATHS)))
    return Model(
        name, title, medium, pathway, (target,), rules, assumptions,
        underived=underived, details=details, checks=checks, doubts=doubts, exempt=last_steps.not_volatile,
        lacks=last_steps.NotInhaled(target),
    )  # fmt: skip


def _over_water(rules: Sequence[Rule]) -> bool:
    return vapor_rules.FROM_GROUNDWATER[0] in rules


def _with_biodegradation(model: Model, source_vapor: Rule) -> Model:
    """A steady model of indoor air, with the option of crediting the decay of petroleum vapor."""
    return replace(
        model,
        rules=[*biodegradation_rules.rules(source_vapor, _over_water(model.rules)), *model.rules],
        assumptions=tuple(_AEROBIC if text == STEADY else text for text in model.assumptions),
        doubts=(*model.doubts, *vapor_doubts.PETROLEUM),
        credits=(biodegradation_rules.OPTION,),
        refuse=biodegradation_rules.refusal,
    )


def _vapor_over(medium: Medium) -> Rule:
    return combine("source_vapor", product, medium.measured, "soil_gas_ratio", "Henry's law")


def _steady(place: str, medium: Medium, forward: Rule | None = None) -> list[Rule]:
    return [
        combine("transfer_factor", product, "soil_gas_ratio", ATTENUATION[place], "Soil gas, attenuated"),
        last_steps.proportional(f"{place}_air_target", "Colorado 1.2"),
        forward or combine("air_concentration", product, medium.measured, "transfer_factor", "Colorado 1.2"),
    ]


def _from_soil(place: str) -> Model:
    gas = Rule("soil_gas_ratio", gas_over_water, "Henry's law", {"ratio": "soil_leachate_partition"})
    rules = [gas, *vapor_rules.FROM_SOIL, *vapor_rules.VAPOR_SOIL, *_steady(place, SOIL)]
    title = f"Vapor from subsurface soil to {place} air"
    notes, doubts = (leaching_models.EQUILIBRIUM, STEADY), (vapor_doubts.endless_source(place),)
    return air_model(f"soil-{place}-air", title, SOIL, f"{place} air", place, rules, notes, doubts=doubts)


def _from_groundwater(place: str) -> Model:
    rules = [
        Rule("soil_gas_ratio", gas_over_water, "Henry's law", {"ratio": "plume_factor"}),
        TO_BUILDING,
        *plume_rules(known("building_distance")),
        SOLUBLE,
        *vapor_rules.FROM_GROUNDWATER,
        *_steady(place, GROUNDWATER),
    ]
    name, title = f"groundwater-{place}-air", f"Vapor from groundwater to {place} air"
    notes = (STEADY, "People are above the source unless building_distance is given.")
    details = ("generic_level",) if place == "indoor" else ()
    return air_model(
        name, title, GROUNDWATER, f"{place} air", place, rules, notes, underived=("mixing_depth",), details=details
    )


AIR_OVER_PLUME = Rule(
    "air_concentration", air_over_water, "Henry's law, attenuated", {"attenuation": "attenuation_factor"}
)
_LINKED = air_model(
    "soil-groundwater-indoor-air",
    "Leaching, plume, and vapor to indoor air (Colorado Table C-5)",
    SOIL,
    "indoor air above the plume",
    "indoor",
    [
        leaching_models.AT_SOURCE,
        leaching_models.UNDECAYED,
        *leaching_models.to_groundwater(SOIL, "ASTM leaching factor"),
        TO_BUILDING,
        copy("plume_distance", "receptor_distance", "To the well"),
        *vapor_rules.FROM_GROUNDWATER,
        *plume_rules(known("building_distance", "receptor_distance")),
        Rule("soil_gas_ratio", gas_over_plume, "Henry's law"),
        *_steady("indoor", SOIL, AIR_OVER_PLUME),
        *leaching_doubts.STEADY_RULES,
    ],
    (
        leaching_models.EQUILIBRIUM,
        STEADY,
        "Leaching is by ASTM's factor. The building is on the plume's centerline.",
        *leaching_models.LEACHING,
    ),
    underived=("mixing_depth",),
    doubts=(leaching_doubts.UNDER_A_BUILDING,),
)
_FROM_SOIL_GAS = air_model(
    "soil-gas-indoor-air",
    "Vapor from soil gas to indoor air (Johnson and Ettinger)",
    SOIL_GAS,
    "indoor air",
    "indoor",
    [
        copy("transfer_factor", "attenuation_factor", "Colorado 1.1.3"),
        *_steady("indoor", SOIL_GAS)[1:],
        *vapor_rules.FROM_SOIL,
        leaching_models.SATURATED_VAPOR,
    ],
    (STEADY,),
    details=("generic_level",),
)
MODELS = [
    _from_soil("outdoor"),
    _with_biodegradation(_from_soil("indoor"), _vapor_over(SOIL)),
    _with_biodegradation(
        _LINKED, Rule("source_vapor", gas_over_water, "Henry's law", {"ratio": "groundwater_concentration"})
    ),
    _with_biodegradation(_FROM_SOIL_GAS, copy("source_vapor", SOIL_GAS.measured, "As measured")),
    _with_biodegradation(_from_groundwater("indoor"), _vapor_over(GROUNDWATER)),
    _from_groundwater("outdoor"),
]
