"""Rules for the depths of the source and the water table, which all models share."""

from functools import partial
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.base.quantities import LAYERS
from rbca_mc.graph.rules import Check, Doubt, Facts, Rule, copy, given, given_all, known, known_all

_TOP = ("source_depth", "vapor_source_depth")
STACK = ("source_depth", "source_thickness", "separation")
_COUNTS = range(1, LAYERS + 1)


def layer_count(facts: Facts) -> int:
    return sum(facts.known(f"layer_{n}_porosity") for n in range(1, LAYERS + 1))


def depth_to_water(source_depth: Values, source_thickness: Values, separation: Values) -> Values:
    return source_depth + source_thickness + separation


def depth_of_layers(**thicknesses: Values) -> Values:
    first, *rest = thicknesses.values()
    return sum(rest, first)


def _last_resort(facts: Facts, count: int) -> bool:
    """A boring log may run on below the source, so its base is taken only if no depth is known at all."""
    depths = facts.known("source_depth", "water_table_depth")
    return layer_count(facts) == count and facts.known(f"layer_{count}_thickness") and not depths


def _from_layers(name: str) -> list[Rule]:
    return [
        Rule(name, depth_of_layers, "The base of the last layer",
             {f"thickness_{n}": f"layer_{n}_thickness" for n in range(1, count + 1)},
             when=partial(_last_resort, count=count))
        for count in _COUNTS
    ]  # fmt: skip


def separation(water_table_depth: Values, source_depth: Values, source_thickness: Values) -> Values:
    """None where the source reaches the water table."""
    return np.maximum(water_table_depth - source_depth - source_thickness, 0)


def rounding(depth: Values) -> Values:
    """How far depths from a boring log may disagree, in cm: a foot, or 5%."""
    return np.maximum(31, 0.05 * depth)


def _described(facts: Facts) -> bool:
    """A default thickness is meant to reach the water table, so it earns no separation."""
    return given_all("water_table_depth", "source_thickness")(facts) and facts.known(*_TOP)


def _stacked(facts: Facts) -> bool:
    """Alone, vapor_source_depth is also the depth of a groundwater source."""
    has_top = facts.given("source_depth") or not facts.given("vapor_source_depth")
    return facts.given("separation") and known_all(*STACK)(facts) and has_top


RULES = [
    copy("source_depth", "vapor_source_depth", "As given", when=given("vapor_source_depth")),
    copy("vapor_source_depth", "source_depth", "The top of the affected soil", on=given("source_depth")),
    *_from_layers("vapor_source_depth"),
    copy("vapor_source_depth", "source_depth", "The top of the affected soil", when=known("source_depth")),
    Rule("separation", separation, "The soil column", on=_described),
    Rule("water_table_depth", depth_to_water, "The soil column", on=_stacked),
    copy("water_table_depth", "vapor_source_depth", "As given", on=given("vapor_source_depth")),
    *_from_layers("water_table_depth"),
]


def _under_water(source: Values, water_table: Values) -> Any:
    return source > water_table * (1 + 1e-9)


def _touches(separation: Values) -> Any:
    return separation < 1e-6


def _reaches(_: Values, water_table_depth: Values, source_depth: Values, source_thickness: Values) -> Any:
    return _touches(separation(water_table_depth, source_depth, source_thickness))


def _submerged(_: Values, water_table_depth: Values, source_depth: Values, source_thickness: Values) -> Values:
    """In feet, and none within the rounding of the depths."""
    below = source_depth + source_thickness - water_table_depth
    return np.where(below > rounding(water_table_depth), below / 30.48, 0)


def _too_deep(depth: Values, thickness: Values, separation: Values, water_table_depth: Values) -> Values:
    return (depth_to_water(depth, thickness, separation) - water_table_depth) / rounding(water_table_depth)


def _deeper(vapor_source_depth: Values, source_depth: Values) -> Values:
    return (vapor_source_depth - source_depth) / rounding(source_depth)


def _flooded(_: Any, water_table_rise: Values, separation: Values = 0.0) -> Values:
    """In feet. A source at no known height is taken to reach the water table, as the models take it."""
    return (water_table_rise - separation) / 30.48


def _flooded_yet_diluted(dilution_factor: Values, *depths: Values) -> Values:
    return np.where(dilution_factor > 1, _flooded(None, *depths), 0)


def _separation_lost(_: Any, water_table_rise: Values, separation: Values) -> Values:
    percent: Values = 100 * np.minimum(water_table_rise, separation) / np.maximum(separation, 1e-6)
    return percent


def _path_lost(_: Values, water_table_rise: Values, path_bottom: Values, path_top: Values = 0.0) -> Values:
    return 100 * np.minimum(water_table_rise / (path_bottom - path_top), 1)


def _has_separation(facts: Facts) -> bool:
    return facts.known("separation") or _described(facts)


def _rising_water() -> list[Doubt]:
    """Each starts with a step that only the models which it concerns have."""
    title, rise = "Level allows for a rising water table", "water_table_rise"
    flooded = partial(
        Doubt, title, limit=0, size="by {} ft",
        problem="At its highest, the water table reaches into the source, or no separation is given that rules it out",
        cure="Groundwater then flows through that soil with no dilution. Assess it by the groundwater's own "
        "concentration at high water, or run epa with dilution_factor = 1.",
    )  # fmt: skip
    thinner = partial(
        Doubt, title, limit=20, size="{}% of it",
        problem="At its highest, the water table covers much of the clean soil that the level takes credit for",
        cure='Give separation or water_table_depth for the highest water table, and water_table_rise = "0 ft".',
    )  # fmt: skip
    return [
        flooded(("fate", rise, "separation"), _flooded),
        flooded(("dilution_factor", rise, "separation"), _flooded_yet_diluted),
        flooded(("dilution_factor", rise), _flooded_yet_diluted, when=lambda facts: not _has_separation(facts)),
        *(thinner((used, rise, "separation"), _separation_lost) for used in ("redistributed_ratio", "fate", "flow")),
        *(thinner(("fringe_top", rise, "path_bottom", *top), _path_lost) for top in ((), ("path_top",))),
    ]


_DEPTHS = ("water_table_depth", "source_depth", "source_thickness")
_REACHES = "the source reaches the water table", "No clean soil is credited between them."
CHECKS = [
    Check(("vapor_source_depth", "water_table_depth"), _under_water, "the source of vapor lies below the water table",
          "Check the depths: a deeper source gives a higher level.", tolerated=0.05),
    Check(("separation",), _touches, *_REACHES, lambda facts: facts.given("separation") or _described(facts), 0),
    Check(("bulk_density", *_DEPTHS), _reaches, *_REACHES,
          lambda facts: given_all(*_DEPTHS)(facts) and not facts.given("separation"), 0),
]  # fmt: skip
DOUBTS = [
    *(
        Doubt("Source is above the water table", (used, *_DEPTHS), _submerged, 0,
              "Part of the source lies below the water table",
              "Groundwater flows through that soil with no dilution, which the leaching models leave out. "
              "Assess it by the groundwater's own concentration, or set dilution_factor = 1.",
              "by {} ft", _described)
        for used in ("separation", "well_ratio")
    ),
    *_rising_water(),
    Doubt("Vapor starts from the top of the source", _TOP[::-1], _deeper, 1,
          "vapor_source_depth is deeper than source_depth, so the vapor of the shallower soil is left out",
          "Leave out vapor_source_depth, unless it is the depth of a soil gas probe.", "", given_all(*_TOP)),
    Doubt("Default source depth fits the site", (*STACK, "water_table_depth"), _too_deep, 1,
          "The default source_depth is deeper than the study's other depths allow", "Give source_depth.", "",
          lambda facts: given_all("water_table_depth", "separation")(facts) and not facts.given(*_TOP)),
]  # fmt: skip
