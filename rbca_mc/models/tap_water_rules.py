"""Rules for what tap water adds to drinking in a home: breathing its vapor, and bathing in it."""

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.chemicals.records import INHALED, INHALED_CANCER, INHALED_HAZARD, ORAL, VOLATILE_HENRY
from rbca_mc.equations import exposure, skin
from rbca_mc.graph.rules import Condition, Doubt, Facts, Rule, combine, copy, known, product
from rbca_mc.models.receptors import EPA, epa_resident, may_volatilize, resident_lifetime

_PART_E = "EPA RAGS Part E"
_SKIN = {"ratio": "skin_permeability_ratio", "lag": "skin_lag_time"}
_AGES = ("child", "adult")


def by_henry(henry: Values) -> Values:
    """1 for a chemical that EPA calls volatile by its Henry constant."""
    return np.where(henry > VOLATILE_HENRY, 1.0, 0.0)


def household_air(volatile: Values, household_volatilization: Values, air: Values) -> Values:
    """Risk or hazard of 1 mg/L in tap water, from that of 1 ug/m3 in indoor air."""
    return 1000 * volatile * household_volatilization * air


def bathing_contact(area: Values, body_weight: Values, bathing_frequency: Values, exposure_frequency: Values) -> Values:
    """Skin that is bathed on the mean day, in cm2/kg-day."""
    return area * bathing_frequency / body_weight * exposure_frequency / exposure.DAYS


def mean_bathing_time(
    child_bathing_time: Values,
    child_exposure_duration: Values,
    adult_bathing_time: Values,
    adult_exposure_duration: Values,
) -> Values:
    hours = child_bathing_time * child_exposure_duration + adult_bathing_time * adult_exposure_duration
    return hours / (child_exposure_duration + adult_exposure_duration)


def bathing_risk(
    bathing_cancer_intake: Values, mean_skin_uptake: Values, oral_slope_factor: Values, gi_absorption: Values = 1.0
) -> Values:
    return 1e-3 * bathing_cancer_intake * mean_skin_uptake * oral_slope_factor / gi_absorption


def bathing_hazard(
    child_bathing_intake: Values,
    child_skin_uptake: Values,
    adult_bathing_intake: Values,
    adult_skin_uptake: Values,
    oral_reference_dose: Values,
    gi_absorption: Values = 1.0,
) -> Values:
    absorbed = np.maximum(child_bathing_intake * child_skin_uptake, adult_bathing_intake * adult_skin_uptake)
    hazard: Values = 1e-3 * absorbed / (oral_reference_dose * gi_absorption)
    return hazard


def three_routes(drinking: Values = 0.0, bathing: Values = 0.0, breathing: Values = 0.0) -> Values:
    return drinking + bathing + breathing


def _at_home(facts: Facts) -> bool:
    """A study stored by release 1.0.0 lacks the inputs of these routes, and counts drinking alone."""
    return epa_resident(facts) and facts.known("household_volatilization")


def _organic(facts: Facts) -> bool:
    return facts.known("log_kow", "koc")


def _bathed(facts: Facts) -> bool:
    described = facts.known("skin_permeability", "log_kow") and (facts.known("molecular_weight") or not _organic(facts))
    return _at_home(facts) and described


def _bathed_with(toxicity: str) -> Condition:
    return lambda facts: _bathed(facts) and facts.known(toxicity)


def _breathed_with(concentration_based: str, dose_based: str) -> Condition:
    def applies(facts: Facts) -> bool:
        by_dose = facts.known(dose_based) and facts.known("child_indoor_inhalation")
        volatile = facts.known("volatile", "henry") and may_volatilize(facts)
        return _at_home(facts) and volatile and (facts.known(concentration_based) or by_dose)

    return applies


_BATHED = {"risk": _bathed_with("oral_slope_factor"), "hazard": _bathed_with("oral_reference_dose")}
_BREATHED = {"risk": _breathed_with(*INHALED_CANCER), "hazard": _breathed_with(*INHALED_HAZARD)}


def breathed(facts: Facts) -> bool:
    return any(applies(facts) for applies in _BREATHED.values())


def _routes(effect: str, bathing: Rule) -> list[Rule]:
    parts = {"drinking": "drinking", "bathing": "bathing", "breathing": "household_air"}
    return [
        bathing,
        Rule(f"household_air_{effect}", household_air, EPA, {"air": f"indoor_air_{effect}"}, on=_BREATHED[effect]),
        Rule(f"water_{effect}", three_routes, EPA, {part: f"{name}_{effect}" for part, name in parts.items()},
             on=lambda facts: _BATHED[effect](facts) or _BREATHED[effect](facts)),
    ]  # fmt: skip


def _uptake(age: str) -> list[Rule]:
    name, time = f"{age}_skin_uptake", f"{age}_bathing_time"
    using = _SKIN | {"fraction": "skin_absorbed_fraction", "steady": "skin_steady_time", "time": time}
    return [
        Rule(name, skin.organic_uptake, f"{_PART_E}, eqs. 3.2-3.3", using, on=_organic),
        combine(name, product, "skin_permeability", time, f"{_PART_E}, eq. 3.4"),
    ]


def _flag_open(facts: Facts) -> bool:
    """A flag of 1 stands whatever Henry's constant, since EPA also sets it by vapor pressure."""
    return not facts.known("volatile") or (facts.is_zero("volatile") and facts.given("henry"))


_GUT = {"gi_absorption": "water_gi_absorption"}
RULES = [
    Rule("volatile", by_henry, EPA, when=_flag_open),
    Rule("skin_permeability", skin.skin_permeability, f"{_PART_E}, eq. 3.8",
         when=lambda facts: facts.given("log_kow") or not facts.known("skin_permeability")),
    Rule("log_kow", skin.implied_log_kow, f"{_PART_E}, eq. 3.8",
         when=lambda facts: facts.known("skin_permeability") and not facts.known("log_kow")),
    Rule("skin_permeability_ratio", skin.permeability_ratio, _PART_E),
    Rule("skin_lag_time", skin.lag_time, _PART_E),
    Rule("skin_steady_time", skin.steady_time, _PART_E, _SKIN),
    Rule("skin_absorbed_fraction", skin.absorbed_fraction, f"{EPA}; {_PART_E}, eqs. 3.9-3.10", _SKIN),
    *(rule for age in (*_AGES, "mean") for rule in _uptake(age)),
    Rule("mean_bathing_time", mean_bathing_time, EPA),
    *(
        Rule(f"{age}_bathing_intake", bathing_contact, EPA,
             {"area": f"{age}_bathing_area", "body_weight": f"{age}_body_weight"})
        for age in _AGES
    ),
    *resident_lifetime("bathing"),
    copy("water_gi_absorption", "gi_absorption", "As for soil", when=known("gi_absorption")),
    *_routes("risk", Rule("bathing_risk", bathing_risk, EPA, _GUT, on=_BATHED["risk"])),
    *_routes("hazard", Rule("bathing_hazard", bathing_hazard, EPA, _GUT, on=_BATHED["hazard"])),
]  # fmt: skip


def _route_left_out(facts: Facts) -> bool:
    from_risk = facts.option("target") == "risk" or not facts.known("groundwater_target")
    if not (_at_home(facts) and from_risk and not facts.given("groundwater_target")):
        return False
    unbreathed = facts.known(*INHALED) and may_volatilize(facts) and not breathed(facts)
    return unbreathed or (facts.known(*ORAL) and not _bathed(facts))


DOUBTS = [
    Doubt(
        "Tap water counts every route", ("groundwater_target",), np.ones_like, 0,
        "The groundwater target leaves out bathing or breathing the water's vapor, for want of properties",
        "Give henry, log_kow (for a metal, skin_permeability) and molecular_weight, and any inhalation value as "
        "inhalation_unit_risk or reference_concentration.",
        size="", when=_route_left_out,
    ),
]  # fmt: skip
