"""The last steps of every model: from a transfer factor to the level, and from a measurement to the risk."""

from dataclasses import dataclass

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.chemicals.records import INHALED
from rbca_mc.equations._guards import divide
from rbca_mc.graph.rules import Facts, Medium, Rule, combine, greater, product
from rbca_mc.models.receptors import flagged_nonvolatile


@dataclass(frozen=True)
class AtMost:
    most: float

    def __call__(self, value: Values) -> Values:
        return np.minimum(value, self.most)


def level(target: Values, transfer_factor: Values) -> Values:
    return divide(target, transfer_factor)


def capped(medium: Medium) -> list[Rule]:
    return [
        Rule("sstl", AtMost(medium.cap), "At most pure product", {"value": "uncapped_level"}),
        combine("saturated", greater, "sstl", "saturation_limit", "Colorado 1.1.2"),
    ]


def proportional(target: str, citation: str) -> Rule:
    """The level of a model in which the receptor's concentration is in proportion to the source's."""
    return Rule("uncapped_level", level, citation, {"target": target})


def at_receptor(concentration: str, route: str, target: str) -> list[Rule]:
    """What follows from the predicted `concentration`. The route is water, indoor_air or outdoor_air."""
    return [
        combine("exceeds", greater, concentration, target, "Against the target"),
        combine("cancer_risk", product, concentration, f"{route}_risk", "Colorado 1.2"),
        combine("hazard_quotient", product, concentration, f"{route}_hazard", "Colorado 1.2"),
    ]


def not_volatile(facts: Facts) -> str:
    """Why a chemical gives no exposure to vapor. One that can be assessed is, whatever its flag."""
    if facts.is_zero("henry"):
        return "it is not volatile (its Henry constant is 0)"
    assessed = facts.known(*INHALED, "indoor_air_target", "outdoor_air_target", "soil_gas_concentration")
    return "it is not volatile, as EPA defines that" if flagged_nonvolatile(facts) and not assessed else ""


@dataclass(frozen=True)
class NotInhaled:
    """Why a vapor pathway cannot be assessed for a chemical."""

    target: str

    def __call__(self, facts: Facts) -> str:
        known = facts.known(self.target, *INHALED)
        return "" if known else f"it has no inhalation toxicity value, and no {self.target} is given"
