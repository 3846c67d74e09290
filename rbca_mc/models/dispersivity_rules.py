"""The plume as it would be with the transverse dispersivities of field tests, to check the agencies' rule."""

from dataclasses import replace

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.equations._guards import divide
from rbca_mc.graph.rules import Doubt, Facts, Rule, always, copy, given
from rbca_mc.models.groundwater_rules import plume_rules
from rbca_mc.models.last_steps import AtMost

_MEASURED = {"transverse_dispersivity": 1.6, "vertical_dispersivity": 0.54}  # cm, geometric means of nine sites each
_SHORTEST_TEST = 1500  # cm


def _understated_by(_: Values, plume_factor: Values, field_plume_factor: Values, plume_distance: Values) -> Values:
    return np.where(plume_distance < _SHORTEST_TEST, 1.0, divide(field_plume_factor, plume_factor, at_zero=1.0))


def _by_rule(facts: Facts) -> bool:
    return not all(map(facts.given, _MEASURED))


RULES = [
    *(copy(f"field_{name}", name, "As given", on=given(name)) for name in _MEASURED),
    *(Rule(f"field_{name}", AtMost(most), "Zech et al.", {"value": name}) for name, most in _MEASURED.items()),
    *(
        replace(rule, name="field_plume_factor", using={**rule.using, **{name: f"field_{name}" for name in _MEASURED}})
        for rule in plume_rules(always)
    ),
]
DOUBTS = [
    Doubt(
        "The plume spreads as in field tests",
        ("transverse_dispersivity", "plume_factor", "field_plume_factor", "plume_distance"),
        _understated_by, 2,
        "The agencies' rule spreads the plume sideways and down far more than tracer tests have found (Zech et al.). "
        "With their dispersivities, a steady plume is stronger at the receptor",
        'Give transverse_dispersivity and vertical_dispersivity, for example as { library = "zech-sand" }.',
        when=_by_rule,
    ),
]  # fmt: skip
