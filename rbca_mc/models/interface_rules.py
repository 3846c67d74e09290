"""Rules for PFAS at the air-water interface, a credit that some leaching models offer."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.equations import air_water
from rbca_mc.graph.rules import (
    Condition,
    Facts,
    Model,
    Rule,
    always,
    combine,
    copy,
    given,
    known,
    product,
)
from rbca_mc.models import interface_doubts
from rbca_mc.models.receptors import larger
from rbca_mc.study.listed_inputs import AREA_METHODS
from rbca_mc.study.spec import Chemical

OPTION = "air_water_sorption"
MODELS = ("sam", "astm", "epa", "transient")
"""Those that offer it. The section's transport has no interface, and vapor comes from soil that is described apart."""

_GUO = "Guo et al. (2022)"
_CONSTANTS = ("szyszkowski_a", "molar_szyszkowski_a", "szyszkowski_b")
_MOISTURE: dict[str, str | None] = {"water_content": "interface_water_content"}


def molar(szyszkowski_a: Values, molecular_weight: Values) -> Values:
    return szyszkowski_a / (1000 * molecular_weight)


def area_drawn(area_method: Values, **areas: Values) -> Any:
    *others, last = areas
    area = areas[last]
    for name in others:
        area = np.where(np.abs(area_method - (AREA_METHODS.index(name) + 1)) < 0.5, areas[name], area)
    return area


def _sorbs(facts: Facts) -> bool:
    return bool(facts.option(OPTION)) and facts.known("kaw", "molar_volume", *_CONSTANTS)


def _chooses(methods: Sequence[str]) -> Condition:
    return lambda facts: [AREA_METHODS[number - 1] for number in facts.choices("area_method")] == methods


def _by_method() -> list[Rule]:
    """A rule for each set of methods, so that a study needs the inputs of its own methods only."""
    sets = ([name for i, name in enumerate(AREA_METHODS) if bits >> i & 1] for bits in range(1, 2 ** len(AREA_METHODS)))
    return [
        Rule("interfacial_area", area_drawn, "By area_method", {name: f"{name}_area" for name in methods},
             on=_chooses(methods))
        for methods in sets
    ]  # fmt: skip


RULES = [
    combine("interface_term", product, "kaw", "interfacial_area", "Brusseau and Guo (2023)", on=_sorbs),
    Rule("molar_szyszkowski_a", molar, "In moles", on=given("szyszkowski_a")),
    Rule("kaw", air_water.kaw_from_molar_volume, "Brusseau and Van Glubt (2021)",
         on=lambda facts: facts.known("molar_volume") and not facts.given(*_CONSTANTS)),
    Rule("kaw", air_water.kaw, f"Szyszkowski's equation; {_GUO}"),
    copy("interface_water_content", "water_content", "As given", on=given("water_content", "air_content")),
    combine("interface_water_content", larger, "water_content", "flowing_water_content", "The wetter, for less area"),
    copy("interface_water_content", "water_content", "As for leaching"),
    Rule("thermodynamic_area", air_water.thermodynamic_area, _GUO, _MOISTURE),
    Rule("roughness_factor", air_water.roughness_factor, "PFAS-LEACH user guide", _MOISTURE),
    combine("roughened_area", product, "thermodynamic_area", "roughness_factor", "PFAS-LEACH user guide"),
    Rule("spheres_area", air_water.spheres_area, "Brusseau (2023)", _MOISTURE),
    Rule("linear_area", air_water.linear_area, "The pfas package, 0.2.0", _MOISTURE),
    Rule("curved_area", air_water.curved_area, "The pfas package, 0.2.0", _MOISTURE),
    *_by_method(),
    copy("interfacial_area", "roughened_area", "The method of PFAS-LEACH",
         on=known("roughness_factor", "median_grain_size")),
    copy("interfacial_area", "thermodynamic_area", "With no grain size, no roughness is credited", on=always),
]  # fmt: skip


def remarks(chemical: Chemical, steps: Mapping[str, Collection[str]]) -> Iterator[str]:
    """What a study that asks for the credit is told of a chemical, from the names of its steps in each model."""
    credited = any("interface_term" in names for names in steps.values())
    if credited:
        yield (
            "its credit for the air-water interface assumes steady, even flow and no other surfactant. Foam's other "
            "ingredients, storms and preferential flow all lessen it. Confirm it with lysimeters."
        )
    elif steps.keys() & MODELS and any("PFAS" in caution for caution in chemical.notes.get("cautions", [])):
        yield "it gets no credit for the air-water interface, which needs kaw, molar_volume or Szyszkowski constants."
    if credited and "section" in steps:
        yield "the section has no air-water interface, so its level there is without that credit."


def offered(model: Model) -> Model:
    """The model with the credit, if it is one of MODELS."""
    if model.name not in MODELS:
        return model
    rules = [*model.rules, *RULES, *interface_doubts.rules(credits_soil_below=model.name in ("sam", "transient"))]
    doubts = (*model.doubts, *interface_doubts.DOUBTS)
    return replace(model, rules=rules, credits=(*model.credits, OPTION), doubts=doubts)
