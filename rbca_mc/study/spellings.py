"""The other names by which people know a study's keys and choices."""

import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from rbca_mc.base.quantities import INPUTS, QUANTITIES
from rbca_mc.base.units import tidy


def _by_spelling(table: Mapping[str, str]) -> dict[str, str]:
    return {squeezed(spelling): name for name, spellings in table.items() for spelling in spellings.split()}


def squeezed(name: object) -> str:
    """A name without its case, spacing and punctuation."""
    return _squeezed(str(name))


@lru_cache(maxsize=4096)
def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]+", "", tidy(name).casefold()).replace("vapour", "vapor")


def respelled(typed: object, valid: Iterable[str], others: Mapping[str, str] | None = None) -> str | None:
    """The valid name that differs from `typed` only in case and punctuation, or for which `others` says it stands."""
    names, key = _by_squeezed(tuple(valid)), squeezed(typed)
    return names.get(key) or names.get(squeezed((others or {}).get(key, "")))


@lru_cache(maxsize=64)
def _by_squeezed(names: tuple[str, ...]) -> dict[str, str]:
    return {squeezed(name): name for name in names}


def input_name(typed: object) -> str | None:
    """The input that `typed` names: by its key or human name in any case, or by another name that means no other."""
    return str(typed) if typed in INPUTS else _inputs().get(squeezed(typed))


@cache
def _inputs() -> dict[str, str]:
    results = {squeezed(name) for name in QUANTITIES.keys() - INPUTS.keys()}
    labels = {squeezed(label): name for name, q in INPUTS.items() for label in (q.label, q.label.replace(" the ", " "))}
    others = {key: name for key, name in (_SAME_INPUT | LOOSE_INPUT_NAMES).items() if name in INPUTS}
    return {key: name for key, name in labels.items() if key not in results} | others | {squeezed(n): n for n in INPUTS}


_SAME_INPUT = _by_spelling({
    "water_table_depth": "depth_to_water depth_to_groundwater depth_to_gw groundwater_depth gw_depth dtw",
    "source_depth": "depth_to_source depth_to_top_of_source source_top",
    "separation": "separation_distance",
    "rainfall": "precipitation annual_rainfall mean_annual_precipitation average_annual_precipitation precip rain",
    "infiltration": "infiltration_rate net_infiltration_rate",
    "foc": "fraction_organic_carbon organic_carbon_fraction soil_foc",
    "soil_class": "soil_type soil_texture uscs uscs_class",
    "soil_ph": "ph",
    "bulk_density": "soil_bulk_density dry_density",
    "water_content": "volumetric_water_content volumetric_moisture_content water_filled_porosity",
    "air_content": "volumetric_air_content air_filled_porosity",
    "gradient": "groundwater_gradient",
    "hydraulic_conductivity": "aquifer_hydraulic_conductivity aquifer_conductivity",
    "darcy_velocity": "darcy_flux specific_discharge",
    "aquifer_thickness": "saturated_thickness",
    "mixing_depth": "mixing_zone_thickness",
    "receptor_distance": "distance_to_receptor distance_to_well distance_to_poc poc_distance",
    "groundwater_source_concentration": "groundwater_concentration gw_concentration",
    "henry": "henrys_constant henry_constant henrys_law",
    "molecular_weight": "mw molar_mass",
    "solubility": "water_solubility aqueous_solubility",
    "groundwater_target": "groundwater_standard gw_standard gw_target",
    "target_hazard_quotient": "thq target_hq",
    "oral_slope_factor": "sfo csfo",
    "oral_reference_dose": "rfdo oral_rfd",
    "inhalation_unit_risk": "iur",
    "reference_concentration": "rfc rfci",
    "air_exchange": "air_changes_per_hour ach",
})  # fmt: skip
# These are seldom meant otherwise, but the run says how it read them.
LOOSE_INPUT_NAMES = _by_spelling({
    "hydraulic_conductivity": "k conductivity",
    "foc": "toc total_organic_carbon organic_carbon",
    "infiltration": "recharge recharge_rate",
    "dilution_factor": "daf dilution_attenuation_factor",
    "groundwater_target": "mcl",
    "target_risk": "tr risk_level",
    "target_hazard_quotient": "hq hazard_quotient",
    "oral_slope_factor": "slope_factor csf",
    "oral_reference_dose": "rfd reference_dose",
})  # fmt: skip
# Names that may mean several inputs, or that mean something else than the input which they resemble.
_DOUBTS = {
    "moisture moisture_content soil_moisture percent_moisture": (
        "a lab reports moisture by mass. Multiply it by the dry bulk density in g/cm3, and give that as water_content."
    ),
    "velocity groundwater_velocity gw_velocity seepage_velocity pore_velocity": (
        "give darcy_velocity, which is the seepage velocity times the effective porosity; "
        "or give hydraulic_conductivity and gradient."
    ),
    "permeability ksat": "give hydraulic_conductivity for the aquifer, or vadose_conductivity for the soil above it.",
    "transmissivity": "divide it by the aquifer's thickness, and give that as hydraulic_conductivity.",
    "log_koc": 'give koc itself. A log Koc of 2 is koc = "100 L/kg".',
    "risk cancer_risk": (
        "give target_risk for each chemical and pathway alone, or cancer_risk under [cumulative] for them all together."
    ),
    "concentration conc max_concentration result": (
        "name the medium: soil_concentration, groundwater_source_concentration or soil_gas_concentration."
    ),
    "source_area area": "give source_length, along the groundwater flow, and source_width, across it.",
    "source_bottom source_base depth_to_bottom_of_source": "give source_depth, to its top, and source_thickness.",
    "body_weight bw": "say whose: child_body_weight, adult_body_weight or worker_body_weight.",
    "temperature temp": "give soil_temperature, to which Henry's constant is then corrected.",
    "density soil_density": "give the dry density as bulk_density.",
}  # fmt: skip
DOUBTFUL_INPUT_NAMES = {squeezed(name): cure for names, cure in _DOUBTS.items() for name in names.split()}

TOP_KEYS = _by_spelling({
    "title": "name study_name project project_name",
    "models": "model pathways pathway",
    "chemicals": "chemical cocs coc copcs contaminants contaminant analytes constituents compounds",
    "defaults": "default default_set",
    "inputs": "input parameters",
    "layer": "layers",
    "correlation": "correlations",
    "criterion": "criteria",
    "options": "option",
    "run": "simulation monte_carlo",
    "excluded": "exclude exclusions",
})  # fmt: skip
SETTINGS = _by_spelling({
    "samples": "iterations trials realizations simulations draws runs n n_samples num_samples",
    "seed": "random_seed",
    "protection": "protection_level",
    "sampler": "sampling",
    "rank": "rho spearman rank_correlation",
    "between": "inputs variables",
    "soil_class": "soil soil_type class uscs texture",
})  # fmt: skip
CUMULATIVE = _by_spelling({
    "cancer_risk": "cumulative_risk cumulative_cancer_risk cumulative_target_risk target_cumulative_risk total_risk",
    "hazard_index": "hazard_index target_hazard_index cumulative_hazard_index cumulative_hi target_hi hi thi",
})  # fmt: skip
CHOICES = _by_spelling({
    "resident": "residential",
    "worker": "commercial industrial commercial/industrial",
    "slab": "slab_on_grade",
    "lhs": "latin_hypercube",
    "epa-resident": "epa-residential",
    "epa-worker": "epa-industrial epa-commercial",
    "colorado": "colorado-residential",
})  # fmt: skip
MODELS = _by_spelling({
    "sam": "soil_attenuation_model",
    "surface-soil": "direct_contact soil_direct_contact",
    "groundwater-ingestion": "drinking_water",
})  # fmt: skip
ENTRY_KEYS = _by_spelling({
    "dist": "distribution type",
    "unit": "units",
    "data": "file",
    "source": "reference ref citation note notes comment",
    "mean": "average avg",
    "sd": "stdev std stddev st_dev standard_deviation",
    "gsd": "geometric_sd geometric_standard_deviation geo_sd gstdev",
    "min": "minimum low lower lower_bound",
    "max": "maximum high upper upper_bound",
    "mode": "most_likely likely likeliest peak",
    "p5": "p05",
    "weights": "probabilities probs",
})  # fmt: skip
# These hold in one family only: the mu and sigma of a lognormal are of the logs to some, and of the values to others.
FAMILY_KEYS = {
    "normal": _by_spelling({"mean": "mu", "sd": "sigma"}),
    "lognormal": _by_spelling({"median": "geomean geometric_mean gm p50"}),
}
FAMILIES = _by_spelling({
    "normal": "gaussian norm",
    "lognormal": "lognorm",
    "triangular": "triangle tri triang",
    "pert": "beta_pert",
})  # fmt: skip
