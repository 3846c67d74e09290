"""The models of direct contact: with surface soil, and with groundwater that people drink."""

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.graph.rules import Doubt, Facts, Model, Rule, combine, copy, greater, known, product
from rbca_mc.models import last_steps, leaching_models, outdoor_rules, receptors, risk_rules, vapor_rules
from rbca_mc.models.groundwater_rules import SOLUBLE
from rbca_mc.models.media import GROUNDWATER, SOIL

_PUBLISHED = "soil_screening_level"
_TOXICITY = (*risk_rules.ORAL, *risk_rules.INHALED)
_SURFACE = [*vapor_rules.VAPOR_SOIL, *outdoor_rules.on_site("air_mixing")]


def at_well(plume_factor: Values = 1.0) -> Values:
    return plume_factor


def air_downwind(
    offsite_mixing: Values,
    air_mixing: Values,
    dust_mixing: Values,
    dust_factor: Values,
    surface_vapor_factor: Values = 0.0,
) -> Values:
    """Vapor and dust in the air off the site, in ug/m3 for each mg/kg. Neither is more than on the site."""
    vapor = surface_vapor_factor * np.minimum(air_mixing / offsite_mixing, 1)
    air: Values = vapor + dust_factor * np.minimum(dust_mixing / offsite_mixing, 1)
    return air


def _skin_left_out(dermal_absorption: Values, volatile: Values) -> Values:
    return np.where(dermal_absorption + volatile == 0, 1.0, 0.0)


def _only_published(facts: Facts) -> bool:
    return facts.given(_PUBLISHED) or (facts.known(_PUBLISHED) and not facts.known(*_TOXICITY))


def _no_toxicity(facts: Facts) -> str:
    return "" if facts.known(_PUBLISHED, *_TOXICITY) else f"it has no toxicity value, and no {_PUBLISHED} is given"


_SKIN_COUNTS = Doubt(
    "Contact with the skin counts", ("dermal_absorption", "volatile"), _skin_left_out, 0,
    "An organic chemical that is not volatile has no dermal absorption, so its level leaves out the skin",
    "Give dermal_absorption. EPA takes 0.1 for most such chemicals.",
    size="", when=lambda facts: receptors.by_epa(facts) and facts.known("koc") and not facts.given("dermal_absorption"),
)  # fmt: skip
MODELS = [
    Model(
        "surface-soil",
        "Swallowing, touching and breathing surface soil (EPA's screening levels; Colorado 1.1.1)",
        SOIL,
        "surface soil",
        ("target_risk", "target_hazard_quotient", _PUBLISHED),
        [
            *_SURFACE,
            copy("uncapped_level", _PUBLISHED, "Taken as published, not computed", on=_only_published),
            combine("uncapped_level", leaching_models.smaller, _PUBLISHED, "risk_based_level", "The stricter",
                    on=known(_PUBLISHED)),
            risk_rules.risk_based("uncapped_level", "surface_soil", when=known(*_TOXICITY)),
            risk_rules.risk_based("risk_based_level", "surface_soil", when=known(*_TOXICITY)),
            combine("exceeds", greater, SOIL.measured, "uncapped_level", "Against the level"),
            combine("cancer_risk", product, SOIL.measured, "surface_soil_risk", "Colorado 1.1.1"),
            combine("hazard_quotient", product, SOIL.measured, "surface_soil_hazard", "Colorado 1.1.1"),
        ],
        (
            leaching_models.EQUILIBRIUM,
            "The doses by mouth, skin, vapor and dust add up. A route with no toxicity value adds nothing.",
            "The concentration stays the same throughout the exposure.",
        ),
        doubts=(_SKIN_COUNTS,),
        lacks=_no_toxicity,
    ),
    Model(
        "surface-soil-offsite-air",
        "Vapor and dust from surface soil, to people downwind (Gaussian plume)",
        SOIL,
        "air off the site",
        ("outdoor_air_target",),
        [
            *_SURFACE,
            Rule("transfer_factor", air_downwind, "Gaussian plume"),
            last_steps.proportional("outdoor_air_target", "Colorado 1.2"),
            combine("air_concentration", product, SOIL.measured, "transfer_factor", "Colorado 1.2"),
            *last_steps.at_receptor("air_concentration", "outdoor_air", "outdoor_air_target"),
        ],
        (
            leaching_models.EQUILIBRIUM,
            "All that the source emits leaves from its downwind edge, over open, level ground. No dust settles.",
            "The wind blows straight at the people all the time, unless downwind_fraction is given.",
        ),
        lacks=last_steps.NotInhaled("outdoor_air_target"),
    ),
    Model(
        "groundwater-ingestion",
        "Drinking groundwater, at the source or at a well downgradient (Colorado 1.1.5)",
        GROUNDWATER,
        "drinking water",
        (leaching_models.TARGET,),
        [
            Rule("transfer_factor", at_well, "Colorado 1.1.5"),
            last_steps.proportional(leaching_models.TARGET, "Colorado 1.1.5"),
            SOLUBLE,
            combine("groundwater_concentration", product, GROUNDWATER.measured, "transfer_factor", "Colorado 1.1.5"),
            *last_steps.at_receptor("groundwater_concentration", "water", leaching_models.TARGET),
        ],
        ("The source never runs out. The well is on the plume's centerline, and samples the water table.",
         leaching_models.NO_FAST_PATHS),
        underived=("mixing_depth",),
    ),
]  # fmt: skip
