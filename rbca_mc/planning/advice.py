"""Warnings about a plan: what the study gives to no effect, defaults that stand, and chemicals that need care."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import percent
from rbca_mc.graph.scope import Gap, Step
from rbca_mc.models import interface_rules
from rbca_mc.models.catalog import MODELS
from rbca_mc.models.risk_rules import INHALED, INHALED_CANCER, ORAL
from rbca_mc.planning.plan import Case
from rbca_mc.study.inputs import Input
from rbca_mc.study.listed_inputs import FROM_PROFILE
from rbca_mc.study.spec import Chemical, Spec

PassedOver = tuple[Gap, str, Mapping[str, Step]]
"""A rule that a default replaced, the model in which it did, and that model's steps."""

_MUCH_SNOW = 0.2  # of the precipitation
_FEWEST_YEARS = 5  # of weather, as Montana had
_NO_HENRY = "No Henry constant is given, so the chemical is taken as inorganic (EPA 1996, eq. 22)"
_OFTEN_SHARED = (
    "absorption",
    "fraction",
    "concentration",
    "dilution_factor",
    "attenuation_factor",
    "henry_temperature",
)
# An option has an effect only if the calculation has one of these quantities.
_SIGNS = {
    "moisture": ("water_content",),
    "mass_limit": ("redistributed_ratio",),
    "time_averaging": ("time_averaging_factor", "response"),
    "plume": ("plume_factor",),
    "vertical_spreading": ("plume_factor",),
    "aquifer_decay": ("plume_decay_rate",),
    "vapor_transport": ("crack_number",),
    "building": ("ventilation",),
    "vapor_biodegradation": ("biodegradation_factor",),
    "air_water_sorption": ("interface_term",),
    "city": ("dispersion_factor",),
    "stability": ("crosswind_spread",),
}


def with_henry(chemical: Chemical, spec: Spec) -> Chemical:
    """A chemical that has a Kd, but no Koc and no Henry constant, is taken to be a metal."""
    names = {*chemical.given, *chemical.tabled, *spec.given}
    if {"henry", "koc"} & names or not {"kd", "kd_by_ph", "batch_soil_concentration"} & names:
        return chemical
    zero = Input("henry", 0.0, 0.0, "0", chemical.label, "assumed", _NO_HENRY)
    return replace(chemical, tabled={**chemical.tabled, "henry": zero})


def warnings(
    spec: Spec, used: Sequence[Input], cases: Sequence[Case], passed_over: Sequence[PassedOver]
) -> Iterator[str]:
    yield from _without_effect(spec, set(used), passed_over)
    yield from _about_site(spec, set(used), cases)
    for chemical in spec.chemicals:
        own = [case for case in cases if case.chemical == chemical.label]
        for text in (*_about_properties(chemical, own, spec), *_about_toxicity(chemical, own, spec)):
            yield f"{chemical.label}: {text}"


def _key(entry: Input) -> str:
    return f"chemicals.{entry.key}" if entry.chemical else f"inputs.{entry.name}"


def _without_effect(spec: Spec, used: set[Input], passed_over: Sequence[PassedOver]) -> Iterator[str]:
    given = [*spec.given.values(), *(entry for chemical in spec.chemicals for entry in chemical.given.values())]
    told: set[object] = set()
    aside = {name for chemical in spec.chemicals for name in chemical.set_aside}
    for gap, model, steps in passed_over:
        lacking = ", ".join(dict.fromkeys(name for name, _ in gap.roots() if name in INPUTS))
        # A default dilution factor overrules all that is known of the water, even what other steps use.
        idle = [
            step.source
            for step in gap.present()
            if isinstance(step.source, Input)
            and step.source in given
            and (step.name not in steps or gap.name == "dilution_factor")
        ]
        if idle and gap.name != "kd":
            told.update(idle)
            yield (
                f"{', '.join(dict.fromkeys(map(_key, idle)))}: not used for {gap.name} in {model}, which takes its "
                f"default. To have it computed, also give {lacking}."
            )
    for entry in given:
        if models := [model for model in spec.models if entry.name in MODELS[model].computed]:
            yield f"{_key(entry)}: not used by {', '.join(models)}, which works that out for itself."
        elif entry not in used and entry not in told and entry.name not in aside and not _acts_elsewhere(entry, used):
            yield f"{_key(entry)}: not used by the chosen models, so it has no effect."


def _acts_elsewhere(entry: Input, used: set[Input]) -> bool:
    """Whether it acts where the study is read, or is the thickness of a last layer, which reaches the source."""
    if entry.name in ("batch_soil_mass", "batch_volume"):
        return any(other.name == "kd" and other.fit for other in used)
    if entry.name == "batch_leachate_concentration":
        return entry.origin == "fitted" and not entry.fit  # a table of batch tests brought it
    if entry.name.startswith("layer_") and entry.name.endswith("_thickness"):
        return any(other.name.startswith("layer_") for other in used)
    return entry.name in ("henry_temperature", "soil_profile") or entry.source == FROM_PROFILE


def _about_site(spec: Spec, used: set[Input], cases: Sequence[Case]) -> Iterator[str]:
    computed = {name for case in cases for name, step in case.steps.items() if not isinstance(step.source, Input)}
    for name, signs in _SIGNS.items():
        chosen = getattr(spec.options, name) != type(spec.options).model_fields[name].default
        if chosen and computed.isdisjoint(signs):
            yield f"options.{name}: nothing that the chosen models compute depends on it, so it has no effect."
    for name, entry in spec.given.items():
        shared = INPUTS[name].role == "chemical" and (name in INHALED or not name.endswith(_OFTEN_SHARED))
        if shared and len(spec.chemicals) > 1 and entry in used:
            yield f"inputs.{name}: all chemicals take this value. For one only, put it under [chemicals.NAME]."
    if "half_mixing_depth" in computed and {"receptor_distance", "building_distance"} & spec.given.keys():
        yield (
            "The plume spreads above the water table too, as in Colorado's figures. That overstates its dilution, "
            'the more so the farther it goes. For a physical plume, set vertical_spreading = "down".'
        )
    if spec.given.get("weather") in used:
        yield from (f"inputs.weather: {text}" for text in _about_weather(spec, {entry.name: entry for entry in used}))
    separations = [case.steps["separation"] for case in cases if "separation" in case.steps]
    if any(not step.arguments["source_depth"].chosen for step in separations if "source_depth" in step.arguments):
        yield "separation follows from the default source_depth. A deeper source has a lower level: give source_depth."


def _about_weather(spec: Spec, used: Mapping[str, Input]) -> Iterator[str]:
    record = spec.given["weather"].value.record
    if (years := len(record.years)) < _FEWEST_YEARS:
        yield (
            f"{years} year{'s' * (years > 1)} may be far from the climate. "
            "Use a longer record, or give precipitation_scale a wide distribution."
        )
    if record.temperature.mean() < 0:
        yield "its mean temperature is below freezing, and permafrost is outside the water budget. Give infiltration."
    snow = record.precipitation[record.temperature < 0].sum() / max(record.precipitation.sum(), 1e-9)
    if snow > _MUCH_SNOW and "precipitation_scale" not in used:
        yield (
            f"{percent(snow)} of the precipitation falls below freezing. Gauges catch too little snow, which "
            "understates percolation. Allow for it with precipitation_scale."
        )
    if "leaf_area_index" in used and used["leaf_area_index"].point > 0:
        yield (
            "the budget lets grass take up water, but has no irrigation, run-on or cracks. Under deep roots in dry "
            "sand it gives up to 60 mm a year less percolation than HELP. If any of these applies, give infiltration."
        )


def _lacks_its_unit(henry: Input, tabled: Input | None) -> bool:
    """In atm-m3/mol, Henry's constant is a number 41 times smaller. Cold soil lowers it only a few times."""
    return bool(tabled and not henry.unit and 0 < 15 * henry.point < tabled.point < 120 * henry.point)


def _about_properties(chemical: Chemical, cases: Sequence[Case], spec: Spec) -> Iterator[str]:
    sources = {
        name: step.source for case in cases for name, step in case.steps.items() if isinstance(step.source, Input)
    }
    if "groundwater_target" in sources and sources["groundwater_target"] is chemical.tabled.get("groundwater_target"):
        yield from chemical.notes.get("target_warnings", [])
        if spec.options.target == "risk":
            yield "it has no oral toxicity value, so its groundwater target is the tabulated one."
    if "koc" in sources or ("kd" in sources and sources["kd"] is chemical.tabled.get("kd")):
        yield from chemical.notes.get("cautions", [])
    if "henry" in sources and sources["henry"].source == _NO_HENRY:
        yield "it has a Kd but no Henry constant, so it is taken as not volatile. If it is volatile, give henry."
    if "henry" in sources and _lacks_its_unit(own := sources["henry"], chemical.tabled.get("henry")):
        yield (
            "its Henry constant has no unit, so it is taken as dimensionless, and is "
            f"{chemical.tabled['henry'].point / own.point:.0f} times below the tabulated one. "
            f'If it is in atm-m3/mol, write "{own.point:g} atm-m3/mol".'
        )
    if chemical.is_metal and (organic := [name for name in spec.given if INPUTS[name].organic]):
        yield f"it is inorganic, so {', '.join(organic)} under [inputs] is not applied to it."
    volatile = [case.steps for case in cases if "henry" in case.steps and case.steps["henry"].node.value != 0]
    if "soil_temperature" in spec.given and any("soil_temperature" not in steps for steps in volatile):
        yield (
            "its Henry constant is not corrected to soil_temperature. "
            "That needs its vaporization_enthalpy, boiling_point and critical_temperature."
        )
    if any("source" in steps and "vapor_conductance" not in steps for steps in volatile):
        yield "it has no air_diffusivity, so its source depletes by leaching alone. That is on the safe side."
    offered = [case for case in cases if case.levels and "vapor_biodegradation" in MODELS[case.column].credits]
    if spec.options.vapor_biodegradation and any("biodegradation_factor" not in case.steps for case in offered):
        if "oxygen_demand" in {*chemical.tabled, *chemical.given}:
            yield "the library has no aerobic_decay_rate for it, so its vapor does not degrade unless you give one."
        else:
            yield "vapor_biodegradation is refused for it, as for all but petroleum. Its vapor does not degrade."
    if spec.options.air_water_sorption:
        yield from interface_rules.remarks(chemical, {case.column: case.steps for case in cases if case.levels})
    if cases and not any(case.levels for case in cases):
        yield f"no chosen model applies to it: {cases[0].exemption}."
    elif unassessed := [case for case in cases if case.unassessed]:
        models = ", ".join(case.column for case in unassessed)
        yield f"{models} could not be assessed: {unassessed[0].exemption}. Its levels do not cover that."


def _about_toxicity(chemical: Chemical, cases: Sequence[Case], spec: Spec) -> Iterator[str]:
    steps = {name for case in cases for name in case.steps}
    if steps & {*ORAL, *INHALED}:
        yield from chemical.notes.get("risk_cautions", [])
    if any(
        case.column == "surface-soil" and case.steps and not case.steps.keys() & {*ORAL, "soil_screening_level"}
        for case in cases
    ):
        yield "it has no oral toxicity value, so its surface-soil level counts only what is breathed."
    toxicity = {*chemical.given, *chemical.tabled, *spec.given} & {*ORAL, *INHALED}
    averaged = "time_averaging_factor" in steps or ("exposure_duration" in steps and "source" in steps)
    if averaged and toxicity and toxicity.isdisjoint((ORAL[0], *INHALED_CANCER)):
        yield (
            "its concentration is averaged over exposure_duration, but it has no cancer value. Connor et al. allow "
            "that for carcinogens only. For other effects, give a shorter exposure_duration in the chemical's table."
        )
