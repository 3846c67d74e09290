"""Rules for predicting a sample, which differs from a receptor in its time and its place."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.equations import arrival, plume
from rbca_mc.graph.nodes import Cost
from rbca_mc.graph.rules import Facts, Rule, combine, copy, known, product
from rbca_mc.graph.scope import by_name
from rbca_mc.models.catalog import MODELS, rules_of
from rbca_mc.models.media import SOIL_GAS
from rbca_mc.models.transient_models import Curve

STEADY_AFTER = 1.5  # travel times. With a dispersivity of a tenth of the distance, the well then has 87% of its level
LEGS = {
    "leachate_concentration": "vadose_travel_time",
    "plume_distance": "aquifer_travel_time",
    "vapor_resistance": "vapor_travel_time",
}
"""A prediction that is computed from the first quantity has to wait for the second."""
SORBING = ("aquifer_foc", "aquifer_kd", "retardation")
_TIMES_PER_DOUBLING = 16


@dataclass(frozen=True)
class AtSampling:
    """A transient model's concentration at the well, `earlier` years before the release reached its age."""

    earlier: float

    def __call__(self, curve: Curve, release_age: Values, concentration: Values = 1.0) -> Values:
        age = np.maximum(release_age - self.earlier, 1e-3)
        if np.ndim(age) == 0:
            return np.squeeze(curve(concentration, np.array([age]))[..., 0])
        place = _TIMES_PER_DOUBLING * np.log2(age)
        lattice = np.arange(np.floor(np.min(place)), np.floor(np.max(place)) + 2)
        curves = np.broadcast_to(
            curve(concentration, 2 ** (lattice / _TIMES_PER_DOUBLING)), (np.size(age), len(lattice))
        )
        draws, below = np.arange(np.size(age)), (place - lattice[0]).astype(np.intp)
        return np.asarray(curves[draws, below] * (1 - place % 1) + curves[draws, below + 1] * (place % 1))


@dataclass(frozen=True)
class Reached:
    """Whether the place was near its steady level `earlier` years before the release reached its age."""

    earlier: float

    def __call__(self, release_age: Values, **travel_times: Values) -> Values:
        return np.asarray(release_age - self.earlier >= STEADY_AFTER * sum(travel_times.values()))


def _slowed_as_in_soil(
    plume_distance: Values, darcy_velocity: Values, effective_porosity: Values, kd: Values, aquifer_bulk_density: Values
) -> Values:
    retardation = plume.retardation(kd, aquifer_bulk_density, effective_porosity)
    return arrival.aquifer_travel_time(plume_distance, darcy_velocity, effective_porosity, retardation)


def _sorption_left_out(facts: Facts) -> bool:
    """The default, no sorption in the aquifer, is on the safe side for a level but not for an arrival."""
    return not facts.given(*SORBING)


_RULES = [
    Rule("vadose_travel_time", arrival.vadose_travel_time, "Connor eq. 6c", {"bulk_partition": "clean_partition"}),
    Rule("aquifer_travel_time", _slowed_as_in_soil, "Darcy's law, with the soil's Kd", when=_sorption_left_out),
    Rule("aquifer_travel_time", arrival.aquifer_travel_time, "Darcy's law"),
    Rule("vapor_travel_time", arrival.vapor_travel_time, "Diffusion"),
    Rule("lateral_share", arrival.lateral_share, "Domenico (1987)"),
    Rule("screened_share", arrival.screened_share, "Domenico (1987)"),
]


@lru_cache(maxsize=256)
def rules_at(model: str, earlier: float) -> dict[str, list[Rule]]:
    """A model's rules for samples that were taken, on average, `earlier` years before the latest of all.

    A transient model's own groundwater concentration is the peak, which a well may not see for years.
    """
    rules, measured = rules_of(model), MODELS[model].medium.measured
    own = list(_RULES)
    if "curve" in rules:
        using = {"concentration": measured or None}
        own.append(Rule("groundwater_concentration", AtSampling(earlier), "When sampled", using,
                        when=known(measured) if measured else known("release_age"), cost=Cost.MODERATE))  # fmt: skip
    if "source_vapor" not in rules and "soil_gas_ratio" in rules:
        own.append(combine("source_vapor", product, measured, "soil_gas_ratio", "Henry's law"))
    elif measured == SOIL_GAS.measured:
        own.append(copy("source_vapor", measured, "As measured"))
    return rules | by_name(own)
