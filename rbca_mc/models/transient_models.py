"""The transient models: a depleting source feeds a well, outdoor air or indoor air; or a release feeds a well."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rbca_mc.base.arrays import SECONDS_PER_YEAR, Array, Values
from rbca_mc.equations._guards import divide
from rbca_mc.equations.vapor import effective_diffusivity
from rbca_mc.graph.nodes import Cost
from rbca_mc.graph.rules import (
    APART,
    Check,
    Condition,
    Facts,
    Field,
    Model,
    Rule,
    always,
    copy,
    greater,
    known,
    known_all,
    option,
    same_names,
)
from rbca_mc.models import last_steps, leaching_models, transient_doubts, vapor_models, vapor_rules, whole_column_rules
from rbca_mc.models.chain_members import RELEASES
from rbca_mc.models.media import RELEASE, SOIL
from rbca_mc.models.soil_rules import HENRY
from rbca_mc.solvers import transient
from rbca_mc.solvers.transient import Aquifer, Column, Source
from rbca_mc.solvers.transient.release import Release
from rbca_mc.solvers.transient.source import mean_pore_water, pore_water_level
from rbca_mc.study.series import ReleaseHistory

Curve = Callable[[Values, Array], Array]
"""The concentration at the well in mg/L (draw, time), from a concentration at the source, at some times."""

TIMING = ("arrival_time", "peak_time")
FATES = ("left", "leached", "volatilized", "degraded")
_FORMS = (("release_rate", "release_duration"), *((name,) for name in RELEASES))
_AQUIFER_MAY_LACK = ("decay_rate", "thickness", "receptor_distance", "daughters")
_AQUIFER_NEEDS = [name for name in Aquifer._fields if name not in _AQUIFER_MAY_LACK]
_COLORADO = "Colorado 2.1-2.2"


def vadose_dispersivity(source_thickness: Values, separation: Values = 0.0) -> Values:
    """In cm, from the distance between the source's center and the water table (Montana DEQ)."""
    return 2 + 0.022 * (source_thickness / 2 + separation)


def longitudinal_dispersivity(source_length: Values, plume_distance: Values = 0.0) -> Values:
    """A tenth of the distance from the source's center to the well (Colorado 2.2.4; Montana DEQ)."""
    return 0.1 * (source_length / 2 + plume_distance)


def source_centre(source_depth: Values, source_thickness: Values) -> Values:
    return source_depth + source_thickness / 2


def surface_resistance(
    source_centre: Values,
    cover_diffusivity: Values,
    layers_resistance: Values = 0.0,
    lens_resistance: Values = 0.0,
) -> Values:
    """Of the uniform soil, or of the listed layers if they resist more: less vapor lost means more in the well."""
    return np.maximum(source_centre / cover_diffusivity, layers_resistance) + lens_resistance


def conductance_to_surface(soil_henry: Values, surface_resistance: Values, paved_fraction: Values = 0.0) -> Values:
    """H Ds / Ld in cm/yr. Pavement that keeps the rain out keeps the vapor in."""
    return soil_henry / surface_resistance * (1 - paved_fraction) * SECONDS_PER_YEAR


def conductance_outdoors(soil_henry: Values, outdoor_attenuation: Values, air_mixing: Values) -> Values:
    """The flux that reaches the outdoor air, for each unit in pore water, in cm/yr."""
    return soil_henry * outdoor_attenuation * air_mixing * SECONDS_PER_YEAR


def conductance_indoors(
    soil_henry: Values, attenuation_factor: Values, ventilation: Values, foundation_area: Values
) -> Values:
    """The flux that enters the building, for each unit in pore water, in cm/yr."""
    return soil_henry * attenuation_factor * ventilation / foundation_area * SECONDS_PER_YEAR


def depletion_rate(
    infiltration: Values,
    pore_water_ratio: Values,
    bulk_density: Values,
    source_thickness: Values,
    vapor_conductance: Values = 0.0,
) -> Values:
    return transient.depletion_rate(infiltration, vapor_conductance, pore_water_ratio, bulk_density, source_thickness)


def source(pore_water_ratio: Values, depletion_rate: Values, effective_solubility: Values = np.inf) -> Source:
    return Source(pore_water_ratio, depletion_rate, effective_solubility)


def column(
    infiltration: Values,
    water_content: Values,
    bulk_partition: Values,
    separation: Values,
    vadose_dispersivity: Values,
    decay_rate: Values = 0.0,
) -> Column:
    return Column(infiltration, water_content, bulk_partition, separation, vadose_dispersivity, decay_rate)


def aquifer(
    plume_decay_rate: Values = 0.0, aquifer_thickness: Values = np.inf, plume_distance: Values = 0.0, **rest: Any
) -> Aquifer:
    return Aquifer(decay_rate=plume_decay_rate, thickness=aquifer_thickness, receptor_distance=plume_distance, **rest)


def air_target_in_water(target: Values, soil_henry: Values, attenuation: Values) -> Values:
    """The concentration in water, in mg/L, whose vapor just meets the target in air."""
    return divide(target, vapor_models.gas_over_water(soil_henry) * attenuation)


def air_over_source(
    source: Source, soil_concentration: Values, exposure_duration: Values, soil_henry: Values, attenuation: Values
) -> Values:
    pore_water = mean_pore_water(source, soil_concentration, exposure_duration)
    return vapor_models.air_over_water(pore_water, soil_henry, attenuation)


def starting_depletion(source: Source, concentration: Values) -> Values:
    return transient.initial_state(source, concentration)[1]


def fate(starting_depletion: Values, column: Column, time: Values, vapor_conductance: Values = 0.0) -> Any:
    return transient.mass_fractions(starting_depletion, vapor_conductance, column, time)


def source_curve(source: Source, column: Column, aquifer: Aquifer) -> Curve:
    def curve(concentration: Values, times: Array) -> Array:
        initial, depletion = transient.initial_state(source, concentration)
        return initial[..., None] * transient.well_curve(depletion, column, aquifer, times)

    return curve


def release_response(
    aquifer: Aquifer,
    mixing_depth: Values = 0.0,
    time_horizon: Values = np.inf,
    exposure_duration: Values | None = None,
    **release: Any,
) -> transient.Response:
    shape, size = _release(**release)
    response = transient.release_response(shape, aquifer, mixing_depth, time_horizon, exposure_duration)
    return response._replace(concentration=size * response.concentration)


def release_curve(aquifer: Aquifer, mixing_depth: Values = 0.0, **release: Any) -> Curve:
    shape, size = _release(**release)
    return lambda _, times: np.asarray(size)[..., None] * transient.release_curve(shape, aquifer, times, mixing_depth)


def _release(
    release_mass: Values | None = None,
    release_rate: Values = 1.0,
    release_duration: Values = np.inf,
    release_history: ReleaseHistory | None = None,
) -> tuple[Release, Values]:
    if release_history:
        return transient.Tabulated(*release_history), 1.0
    if release_mass is not None:
        return transient.Instantaneous(), release_mass
    return transient.Constant(release_duration), release_rate


def _solved(
    name: str, function: Callable[..., Any], using: dict[str, str | None], on: Condition | None = None
) -> list[Rule]:
    """A solver's rule for the peak, and for the highest mean over the exposure duration."""
    windows: dict[bool, dict[str, str | None]] = {True: {}, False: {"exposure_duration": None}}
    rules = [
        Rule(name, function, _COLORADO, using | window, option("time_averaging", averaged), on, Cost.MODERATE)
        for averaged, window in windows.items()
    ]
    return [*rules, replace(rules[1], name="unaveraged_response", when=always)] if name == "response" else rules


def _timed_by_the_peak(facts: Facts) -> bool:
    """A result of release 1.0.0 gives the end of the averaging window instead."""
    return bool(facts.option("time_averaging")) and facts.option("peak_timing") == "peak"


def _driven_by_infiltration(infiltration: Values, darcy_velocity: Values, length: Values, thickness: Values) -> Any:
    return transient.carrying_velocity(darcy_velocity, infiltration, length, thickness) > darcy_velocity


def _one_release(facts: Facts) -> str:
    if sum(map(facts.known, RELEASES)) == 1:
        return ""
    return f"it needs one release for each chemical. Give one of: {', '.join(RELEASES)}."


_SOURCE = [
    Rule("pore_water_ratio", transient.mixture_pore_water_ratio, "Raoult's law; Colorado 2.1.5",
         on=known("tph_concentration", "tph_molecular_weight")),
    copy("pore_water_ratio", "soil_leachate_partition", "No NAPL"),
    Rule("depletion_rate", depletion_rate, "Mass balance of the source"),
    Rule("source", source, _COLORADO),
    Rule("vadose_dispersivity", vadose_dispersivity, "Montana DEQ"),
]  # fmt: skip
_AQUIFER = [
    Rule("longitudinal_dispersivity", longitudinal_dispersivity, "Colorado 2.2.4"),
    Rule("aquifer", aquifer, _COLORADO, same_names(*_AQUIFER_NEEDS)),
    *(Rule(name, Field(name), _COLORADO, {"solution": "unaveraged_response"}, on=_timed_by_the_peak)
      for name in TIMING),
    *(Rule(name, Field(name), _COLORADO, {"solution": "response"}) for name in TIMING),
    Rule("cut_off", Field("cut_off"), _COLORADO, {"solution": "response"}, when=known("time_horizon")),
]  # fmt: skip
_TO_WELL = copy("plume_distance", "receptor_distance", "To the well", when=known("receptor_distance"))
_LEACHING = [
    *_SOURCE,
    *_AQUIFER,
    Rule("source_centre", source_centre, "Where the source's vapor starts from"),
    Rule("cover_diffusivity", effective_diffusivity, "Colorado eq. C17", HENRY),
    *vapor_rules.layered("layers_resistance", vapor_rules.layered_resistance, "diffusivity",
                         bottom="source_centre", path_top=None),
    copy("lens_porosity", "porosity", "Taken as the soil's"),
    Rule("lens_resistance", vapor_rules.lens_resistance, "Colorado 2.1.3.1", {"soil_diffusivity": "cover_diffusivity"},
         on=known("lens_thickness", "lens_water_content")),
    Rule("surface_resistance", surface_resistance, "Colorado 2.1.3.1"),
    Rule("vapor_conductance", conductance_to_surface, "Colorado 2.1.2", when=whole_column_rules.volatilizes),
    Rule("column", column, _COLORADO, {"bulk_partition": "clean_partition"}),
    *_solved("groundwater_concentration", transient.well_concentration, {}),
    copy("starting_concentration", SOIL.measured, "As measured", when=known(SOIL.measured)),
    copy("starting_concentration", "sstl", "The draw's own level"),
    Rule("starting_depletion", starting_depletion, "Slower above solubility",
         {"concentration": "starting_concentration"}),
    *_solved("response", transient.well_response, {"depletion_rate": "starting_depletion"}),
    Rule("fate", fate, "At the time horizon", {"time": "time_horizon"}, on=known("time_horizon"), cost=Cost.MODERATE),
    Rule("fate", fate, "At the time of the peak", {"time": "peak_time"}, cost=Cost.MODERATE),
    *(Rule(f"mass_{name}", Field(name), "Mass balance", {"solution": "fate"}) for name in FATES),
    Rule("curve", source_curve, _COLORADO),
]  # fmt: skip
_CHECKS = (
    Check(("lens_thickness", "source_centre"), greater, "lens_thickness is more than the depth of the source", APART),
    Check(
        ("infiltration", "darcy_velocity", "source_length", "aquifer_thickness"),
        _driven_by_infiltration,
        "the groundwater is too slow to carry the infiltration away",
        "In those draws the transient model lets the infiltration drive the flow.",
        tolerated=0.5,
    ),
    *transient_doubts.COLUMN_WARNINGS,
    *transient_doubts.AQUIFER_WARNINGS,
)
_DETAILS = (*TIMING, *(f"mass_{name}" for name in FATES), "curve")
_DEPLETES = (
    "The source is a slab in one column from the ground to the aquifer, in which vapor moves both ways. NAPL holds its "
    'effective solubility until it is used up. With vadose_transport = "vadsat", the source falls exponentially '
    "instead, and its vapor only escapes upward."
)
_UNIFORM = "A uniform aquifer with steady flow. The well is on the centerline, and averages over its screen."
_COLUMN = (
    "Flow down the column is steady and even, sorption is linear, and decay acts in the pore water only.",
    _UNIFORM,
    "Neither column has been compared with field data, or with output of VADSAT itself.",
    *leaching_models.LEACHING,
)
_SHELTER = {
    "outdoor": "Pavement is not credited with holding the vapor back.",
    "indoor": "In the whole column, nothing infiltrates or decays under the building.",
}


def _to_air(place: str, conductance: Callable[..., Values]) -> Model:
    attenuation = {"attenuation": vapor_models.ATTENUATION[place]}
    rules = [
        *whole_column_rules.to_air(place, vapor_models.ATTENUATION[place]),
        *_SOURCE,
        *vapor_rules.FROM_SOIL,
        Rule("vapor_conductance", conductance, "The flux that reaches the air"),
        Rule("water_target", air_target_in_water, "Henry's law", {"target": f"{place}_air_target", **attenuation}),
        Rule("uncapped_level", pore_water_level, _COLORADO, {"target": "water_target"}),
        Rule("air_concentration", air_over_source, _COLORADO, attenuation),
    ]
    notes = (
        leaching_models.EQUILIBRIUM,
        _DEPLETES,
        "The air's concentration is its highest mean over exposure_duration, or in the whole column over the years of "
        "exposure if those are fewer. A child's shorter exposure takes the same mean.",
        _SHELTER[place],
    )
    title = f"Vapor from a depleting source to {place} air (Colorado Tier 2)"
    return vapor_models.air_model(
        f"transient-{place}-air",
        title,
        SOIL,
        f"{place} air",
        place,
        rules,
        notes,
        doubts=transient_doubts.in_air(place),
    )


MODELS = [
    Model(
        "transient",
        "A depleting source, the unsaturated column and the aquifer (Colorado Tier 2)",
        SOIL,
        "leaching",
        (leaching_models.TARGET,),
        [
            *whole_column_rules.to_well(leaching_models.TARGET),
            *_LEACHING,
            _TO_WELL,
            *_solved("uncapped_level", transient.well_level, {"target": leaching_models.TARGET}),
            *last_steps.at_receptor("groundwater_concentration", "water", leaching_models.TARGET),
        ],
        (leaching_models.EQUILIBRIUM, _DEPLETES, *_COLUMN),
        computed=("dilution_factor", "mixing_depth"),
        details=_DETAILS,
        checks=_CHECKS,
        doubts=transient_doubts.WELL,
    ),
    _to_air("outdoor", conductance_outdoors),
    _to_air("indoor", conductance_indoors),
    vapor_models.air_model(
        "transient-groundwater-indoor-air",
        "A depleting source, its plume, and vapor to indoor air (Colorado Table C-5)",
        SOIL,
        "indoor air above the plume",
        "indoor",
        [
            *whole_column_rules.to_well("water_target"),
            *_LEACHING,
            vapor_models.TO_BUILDING,
            _TO_WELL,
            *vapor_rules.FROM_GROUNDWATER,
            Rule("water_target", air_target_in_water, "Henry's law",
                 {"target": "indoor_air_target", "attenuation": "attenuation_factor"}),
            *_solved("uncapped_level", transient.well_level, {"target": "water_target"}),
            vapor_models.AIR_OVER_PLUME,
        ],
        (leaching_models.EQUILIBRIUM, _DEPLETES, *_COLUMN,
         "The groundwater under the building is that in the well's screen."),
        details=_DETAILS,
        checks=_CHECKS,
        doubts=transient_doubts.WELL,
    ),
    Model(
        "groundwater-release",
        "A release straight into groundwater, and its plume (Colorado 2.2)",
        RELEASE,
        "drinking water",
        (leaching_models.TARGET,),
        [
            *_AQUIFER,
            _TO_WELL,
            *(rule for form in _FORMS
              for rule in _solved("response", release_response, same_names(*form), known_all(*form))),
            *(Rule("curve", release_curve, _COLORADO, same_names(*form), on=known_all(*form)) for form in _FORMS),
            Rule("groundwater_concentration", Field("concentration"), _COLORADO, {"solution": "response"}),
            copy("transfer_factor", "groundwater_concentration", "For the release as given"),
            last_steps.proportional(leaching_models.TARGET, "In proportion"),
            *last_steps.at_receptor("groundwater_concentration", "water", leaching_models.TARGET),
        ],
        (_UNIFORM, "The release is spread over the source's footprint and mixing_depth. Solubility is ignored.",
         leaching_models.NO_FAST_PATHS),
        underived=("mixing_depth",),
        details=(*TIMING, "curve"),
        checks=transient_doubts.AQUIFER_WARNINGS,
        refuse=_one_release,
    ),
]  # fmt: skip
