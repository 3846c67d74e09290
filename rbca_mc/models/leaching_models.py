"""The steady leaching models: sam, astm, epa and soil-gas-groundwater."""

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.equations import leaching
from rbca_mc.graph.rules import Medium, Model, Rule, combine, copy, greater, known, option, product
from rbca_mc.models import last_steps, leaching_doubts
from rbca_mc.models.media import SOIL, SOIL_GAS
from rbca_mc.models.soil_rules import HENRY

TARGET = "groundwater_target"
UNDECAYED = Rule("well_ratio", leaching.well_ratio, "Dilution", {"decay_factor": None, "time_averaging_factor": None})
AT_SOURCE = copy("leachate_ratio", "soil_leachate_partition", "No attenuation above the water table")
EQUILIBRIUM = (
    "Linear, instant partitioning between soil, water and air, in uniform soil with no mobile product. If sorption is "
    "not linear, a Kd from samples weaker than the SSTL can make it too high."
)
NO_FAST_PATHS = (
    "The ground has no fractures or other fast paths, and the water table does not move. Either can make the SSTL too "
    "high."
)
LEACHING = (
    "Where infiltration is estimated from rainfall and soil class, it follows Connor's curves. One sandy site in five "
    "had more, which the percentiles do not include.",
    NO_FAST_PATHS,
)
"""What every model of leaching assumes."""
_MIXED = (
    "Leachate mixes evenly into the top of the aquifer. Without receptor_distance, the well is at the source's edge."
)
_ENDLESS = "The source never runs out and reaches the water table. Nothing decays or volatilizes on the way."


def leachate_concentration(
    concentration: Values, leachate_ratio: Values, effective_solubility: Values = np.inf
) -> Values:
    return np.minimum(concentration * leachate_ratio, effective_solubility)


def smaller(a: Values, b: Values) -> Values:
    return np.minimum(a, b)


def saturated_vapor(soil_henry: Values, effective_solubility: Values) -> Values:
    """Soil gas in ug/m3 over saturated pore water."""
    return 1e6 * soil_henry * effective_solubility


SATURATED_VAPOR = Rule("saturation_limit", saturated_vapor, "Henry's law at solubility")


def to_groundwater(medium: Medium, citation: str) -> list[Rule]:
    """From `leachate_ratio` and `well_ratio` to the concentration in groundwater."""
    return [
        Rule("leachate_concentration", leachate_concentration, "Connor eqs. 4a-4c", {"concentration": medium.measured}),
        combine("groundwater_concentration", product, "leachate_concentration", "well_ratio", citation),
    ]


def to_well(medium: Medium, forward: str, backward: str) -> list[Rule]:
    """All that follows from `leachate_ratio` and `well_ratio`, where people drink the water."""
    return [
        *to_groundwater(medium, forward),
        combine("transfer_factor", product, "leachate_ratio", "well_ratio", backward),
        last_steps.proportional(TARGET, backward),
        *last_steps.at_receptor("groundwater_concentration", "water", TARGET),
    ]


SAM = Model(
    "sam",
    "Soil Attenuation Model (Connor, Bowers, Paquette and Newell)",
    SOIL,
    "leaching",
    (TARGET,),
    [
        Rule("redistributed_ratio", leaching.redistributed_ratio, "Connor eq. 4a"),
        Rule("mass_limit_ratio", leaching.mass_limit_ratio, "Connor eq. 4b"),
        combine("leachate_ratio", smaller, "redistributed_ratio", "mass_limit_ratio", "Connor eqs. 4a-4b",
                on=option("mass_limit", True)),
        copy("leachate_ratio", "redistributed_ratio", "The mass limit is off"),
        combine("mass_limit_binds", greater, "redistributed_ratio", "mass_limit_ratio", "Connor eq. 4b"),
        Rule("decay_factor", leaching.decay_factor, "Connor eq. 6c", {"bulk_partition": "clean_partition"},
             on=known("half_life", "decay_rate")),
        Rule("time_averaging_factor", leaching.time_averaging_factor, "Connor eq. 6d",
             on=option("time_averaging", True)),
        Rule("well_ratio", leaching.well_ratio, "Connor eq. 6a"),
        *to_well(SOIL, "Connor eq. 6a", "Connor eq. 6b"),
        *leaching_doubts.SAM_RULES,
    ],
    (
        EQUILIBRIUM,
        "The source's mass spreads evenly over the soil between its top and the aquifer. If it moves down as a pulse "
        "instead, the leachate's peak can be about twice as high.",
        "Nothing volatilizes. Decay, if a half-life is given, acts on all phases above the water table.",
        _MIXED,
        *LEACHING,
    ),
    doubts=leaching_doubts.SAM,
)  # fmt: skip
ASTM = Model(
    "astm",
    "Leaching factor of ASTM E1739",
    SOIL,
    "leaching",
    (TARGET,),
    [
        AT_SOURCE,
        UNDECAYED,
        *to_well(SOIL, "ASTM leaching factor", "ASTM leaching factor; Colorado eq. C8"),
        *leaching_doubts.STEADY_RULES,
    ],
    (EQUILIBRIUM, _ENDLESS, _MIXED, "The mixing zone is 200 cm thick unless the study gives mixing_depth.", *LEACHING),
    underived=("mixing_depth",),
    doubts=(leaching_doubts.STEADY,),
)
EPA = Model(
    "epa",
    "Partition equation of EPA's Soil Screening Guidance (1996)",
    SOIL,
    "leaching",
    (TARGET,),
    [AT_SOURCE, UNDECAYED, *to_well(SOIL, "Hawaii eq. 8", "EPA eqs. 22 and 24"), *leaching_doubts.STEADY_RULES],
    (EQUILIBRIUM, _ENDLESS, _MIXED, *LEACHING),
    tabulated=("dilution_factor",),
    doubts=(leaching_doubts.STEADY,),
)
SOIL_GAS_GROUNDWATER = Model(
    "soil-gas-groundwater",
    "Leaching judged from soil gas (Hawaii DOH)",
    SOIL_GAS,
    "leaching",
    (TARGET,),
    [
        Rule("leachate_ratio", leaching.soil_gas_leachate_ratio, "Hawaii eqs. 11-13", HENRY),
        UNDECAYED,
        SATURATED_VAPOR,
        *to_well(SOIL_GAS, "Hawaii eq. 8", "Hawaii eq. 13"),
        *leaching_doubts.STEADY_RULES,
    ],
    (
        "Soil gas and pore water are in equilibrium.",
        "Vapor does not weaken on its way unless soil_gas_attenuation is given.",
        _MIXED,
        *LEACHING,
    ),
    exempt=last_steps.not_volatile,
    doubts=(leaching_doubts.STEADY,),
)
MODELS = [SAM, ASTM, EPA, SOIL_GAS_GROUNDWATER]
