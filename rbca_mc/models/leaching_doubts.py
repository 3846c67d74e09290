"""Whether a leaching model with no vapor phase is lax for a volatile chemical, whose vapor outruns its leachate."""

from dataclasses import replace

import numpy as np

from rbca_mc.base.arrays import SECONDS_PER_YEAR, Values
from rbca_mc.equations import leaching
from rbca_mc.equations._guards import divide
from rbca_mc.equations.vapor import effective_diffusivity
from rbca_mc.equations.vapor_leaching import peak_at_water_table
from rbca_mc.graph.rules import Doubt, Facts, Rule, combine, known, same_names, total
from rbca_mc.solvers.transient.whole_column import groundwater_uptake

_IN_AIR, _IN_WATER = 0.09, 1e-5  # cm2/s: benzene's diffusivities, for a chemical that has none


def vapor_spreading(
    porosity: Values, water_content: Values, soil_henry: Values, air_diffusivity: Values = _IN_AIR
) -> Values:
    """Diffusion through the soil's air in cm2/yr, for a gradient in the pore water."""
    return soil_henry * effective_diffusivity(porosity, water_content, air_diffusivity, 0.0, 1.0) * SECONDS_PER_YEAR


def water_spreading(porosity: Values, water_content: Values, water_diffusivity: Values = _IN_WATER) -> Values:
    return effective_diffusivity(porosity, water_content, 0.0, water_diffusivity, 1.0) * SECONDS_PER_YEAR


def diffusive_delivery(
    spreading: Values,
    porosity: Values,
    soil_henry: Values,
    darcy_velocity: Values,
    source_length: Values,
    separation: Values = 0.0,
    water_diffusivity: Values = _IN_WATER,
    capillary_thickness: Values = 0.0,
    capillary_diffusivity: Values = np.inf,
) -> Values:
    """Pore water in cm/yr whose chemical diffuses through the soil and the fringe, and into the passing groundwater."""
    soil = np.maximum(separation - capillary_thickness, 0) / spreading
    fringe = capillary_thickness / (soil_henry * capillary_diffusivity * SECONDS_PER_YEAR)
    in_aquifer = water_spreading(porosity, porosity, water_diffusivity)
    return 1 / (soil + fringe + divide(1.0, groundwater_uptake(in_aquifer, darcy_velocity, source_length)))


def decay_factor_with_vapor(
    decay_rate: Values = 0.0,
    uptake: Values = 0.0,
    source_depth: Values | None = None,
    paved_fraction: Values = 0.0,
    **column: Values,
) -> Values:
    """What takes the place of SAM's BDF. With no depth to the source, no vapor escapes upward.

    It is not worked out where nothing decays and infiltration outweighs diffusion, since vapor adds little there.
    """
    if source_depth is None:
        source_depth, paved_fraction = 0.0, 1.0
    site = column | {"source_depth": source_depth, "paved_fraction": paved_fraction}
    site |= {"loss_rate": decay_rate * column["bulk_partition"], "uptake": uptake}
    shape = np.broadcast(*site.values()).shape
    matters, factor = np.broadcast_to((decay_rate > 0) | (uptake > column["infiltration"]), shape), np.ones(shape)
    if matters.any():
        some = site | {name: np.broadcast_to(each, shape)[matters] for name, each in site.items() if np.ndim(each)}
        factor[matters] = peak_at_water_table(**some) * (1 + some["separation"] / some["source_thickness"])
    return factor


def vapor_gain(
    vapor_spreading: Values,
    water_spreading: Values,
    vadose_dispersivity: Values,
    water_content: Values,
    decay_rate: Values = 0.0,
    paved_fraction: Values = 0.0,
    **column: Values,
) -> Values:
    """How many times vapor raises the peak at the water table, in a column of the section's soil."""
    in_water = water_spreading + vadose_dispersivity * column["infiltration"]
    column["loss_rate"] = decay_rate * water_content
    with_vapor = peak_at_water_table(spreading=in_water + vapor_spreading, paved_fraction=paved_fraction, **column)
    return with_vapor / np.maximum(peak_at_water_table(spreading=in_water, paved_fraction=1.0, **column), 1e-200)


def _over_target(_: Values, sstl: Values, leachate_ratio: Values, well_ratio: Values, target: Values) -> Values:
    return sstl * leachate_ratio * well_ratio / target


def _gain(_: Values, well_ratio: Values, with_vapor: Values) -> Values:
    return with_vapor / np.maximum(well_ratio, 1e-12)


def _section_over_target(_: Values, sstl: Values, uncapped_level: Values, vapor_gain: Values) -> Values:
    return sstl / uncapped_level * vapor_gain


def _volatile(facts: Facts) -> bool:
    return not facts.is_zero("henry")


def _diluted(facts: Facts) -> bool:
    """Whether the dilution follows from the infiltration."""
    return not facts.given("dilution_factor")


def _delivery(**using: str | None) -> list[Rule]:
    no_fringe: dict[str, str | None] = {"capillary_thickness": None, "capillary_diffusivity": None}
    return [
        Rule("vapor_spreading", vapor_spreading, "Millington and Quirk"),
        Rule("water_spreading", water_spreading, "Millington and Quirk"),
        combine("spreading", total, "vapor_spreading", "water_spreading", "Air and water together"),
        Rule("diffusive_delivery", diffusive_delivery, "Resistances in series", using),
        Rule("diffusive_delivery", diffusive_delivery, "Resistances in series, with no fringe", using | no_fringe),
    ]


def _well_ratio(**using: str) -> list[Rule]:
    diffusing = using | {"dilution_factor": "dilution_with_diffusion"}
    return [
        combine("whole_delivery", total, "infiltration", "diffusive_delivery", "Leaching and diffusion"),
        Rule("dilution_with_diffusion", leaching.dilution_factor, "Connor eq. 5a", {"infiltration": "whole_delivery"}),
        Rule("well_ratio_with_vapor", leaching.well_ratio, "Connor eq. 6a", diffusing, _diluted),
        Rule("well_ratio_with_vapor", leaching.well_ratio, "Connor eq. 6a", using),
    ]


_METHOD = "Stehfest's inversion for a uniform column"
_COLUMN = same_names("source_thickness", "separation", "infiltration")
_COLUMN |= {"bulk_partition": "clean_partition", "uptake": "diffusive_delivery"}
_SAM_COLUMN = _COLUMN | same_names("spreading")
STEADY_RULES = [*_delivery(), *_well_ratio()]
SAM_RULES = [
    *_delivery(separation=None),  # the column itself resists
    Rule("decay_factor_with_vapor", decay_factor_with_vapor, _METHOD, _SAM_COLUMN, _diluted),
    Rule("decay_factor_with_vapor", decay_factor_with_vapor, _METHOD, _SAM_COLUMN | {"uptake": None}),
    *_well_ratio(decay_factor="decay_factor_with_vapor"),
]
SECTION_RULES = [
    *_delivery(separation=None),
    Rule("vapor_gain", vapor_gain, _METHOD,
         _COLUMN | same_names("source_depth") | {"infiltration": "accepted_infiltration"}),
]  # fmt: skip

_AT_THE_WELL = ("sstl_without_daughters", "leachate_ratio", "well_ratio_with_vapor", "groundwater_target")
_DECAYS = known("half_life", "decay_rate")
_TRANSIENT = 'put "{}" first in models, set groundwater_uptake = true under [options], and give what it asks for.'
_CURE = "To count it, " + _TRANSIENT.format("transient")
STEADY = Doubt(
    "Vapor down to the water table",
    ("infiltration", *_AT_THE_WELL),
    _over_target,
    3,
    "The model leaves out diffusion into the passing groundwater, which would bring more than the infiltration does",
    _CURE,
    "up to {} times",
    lambda facts: _volatile(facts) and _diluted(facts),
    factor=True,
)
UNDER_A_BUILDING = replace(
    STEADY,
    names=("infiltration", "well_ratio", "well_ratio_with_vapor"),
    measure=_gain,
    cure="To count it, " + _TRANSIENT.format("transient-groundwater-indoor-air"),
)
_DECAYING = Doubt(
    STEADY.title,
    ("decay_factor", *_AT_THE_WELL),
    _over_target,
    2,
    "The model has no vapor phase, and vapor that diffuses down to the water table would lower the SSTL",
    _CURE,
    when=_volatile,
)
_LASTING = replace(STEADY, limit=2, when=lambda facts: STEADY.when(facts) and not _DECAYS(facts))


def _by_depth(doubt: Doubt) -> tuple[Doubt, Doubt]:
    """With no depth to the source the estimate lets no vapor out, so that depth is the first thing to give."""
    has_depth = known("source_depth", "vapor_source_depth")
    cure = (
        "Give source_depth, the depth to the top of the affected soil: without it, no vapor is taken to escape upward. "
        "If the check still fails, " + _TRANSIENT.format("transient")
    )
    return (
        replace(doubt, when=lambda facts: doubt.when(facts) and has_depth(facts)),
        replace(doubt, cure=cure, when=lambda facts: doubt.when(facts) and not has_depth(facts)),
    )


SAM = (*_by_depth(_DECAYING), *_by_depth(_LASTING))
SECTION = replace(
    _DECAYING, names=("dilution_factor", "sstl", "uncapped_level", "vapor_gain"), measure=_section_over_target
)
