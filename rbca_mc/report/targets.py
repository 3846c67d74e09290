"""Who is protected, where, and to what target: read from the steps of the calculation."""

import math
from typing import NamedTuple

from rbca_mc.base.text import risk_limit
from rbca_mc.report import human_names, shown_units, words
from rbca_mc.report.site_model import SiteModel
from rbca_mc.report.steps import Steps
from rbca_mc.report.view import View

# Each target, with its heading and the start of the names of its unit risk and unit hazard.
_TARGETS = {
    "groundwater_target": ("Groundwater", "water"),
    "indoor_air_target": ("Indoor air", "indoor_air"),
    "outdoor_air_target": ("Outdoor air", "outdoor_air"),
    "soil_screening_level": ("Soil screening level", "surface_soil"),
}


class Target(NamedTuple):
    value: str  # with its unit
    basis: str
    varies: bool  # if so, the value is at the point values


class Targets:
    def __init__(self, steps: Steps) -> None:
        self.steps, view = steps, steps.view
        self.by_chemical: dict[str, dict[str, Target]] = {chemical: {} for chemical in view.by_chemical}
        for level in (level for level in view.levels if level.role != "comparison"):
            named = steps.named(level)
            for name in (name for name in _TARGETS if name in named):
                self.by_chemical[level.chemical].setdefault(_TARGETS[name][0], self._target(name, named))
        found = self.by_chemical.values()
        self.headings = [heading for heading, _ in _TARGETS.values() if any(heading in each for each in found)]
        self.vary = any(target.varies for each in found for target in each.values())
        self.bases = list(
            dict.fromkeys(each[heading].basis for heading in self.headings for each in found if heading in each)
        )

    def letter(self, basis: str) -> str:
        lap, place = divmod(self.bases.index(basis), 26)
        return chr(ord("a") + place) * (lap + 1)

    def _target(self, name: str, named: dict[str, int]) -> Target:
        steps, number = self.steps, named[name]
        value, record = steps.points[number], steps.input_of(number)
        unit = shown_units.concentration(steps.records[number]["unit"], value, [record] if record else [])
        shown = f"{words.plain(unit(value), 4 if record else 2)} {unit.name}"
        return Target(shown, self._basis(name, named), steps.varies(number))

    def _basis(self, name: str, named: dict[str, int]) -> str:
        steps, number = self.steps, named[name]
        if record := steps.input_of(number):
            return str(record["source"]).strip() or "Given in the study, with no source stated"
        point = {each: steps.points[place] for each, place in named.items()}
        effects = (("risk", "target_risk", "cancer risk"), ("hazard", "target_hazard_quotient", "hazard quotient"))
        for effect, limit, label in effects:
            reached = point[name] * point.get(f"{_TARGETS[name][1]}_{effect}", math.nan)
            if math.isclose(reached, point.get(limit, math.nan), rel_tol=1e-6):
                return f"Computed for a {label} of {risk_limit(point[limit])}"
        return str(steps.records[number]["citation"])


def accepted_risk(view: View) -> str:
    """The targets of risk for one chemical and pathway, where the study uses them."""
    parts = []
    for name, label in (("target_risk", "cancer risk"), ("target_hazard_quotient", "hazard quotient")):
        if values := sorted({each["point"] for each in view.inputs if each["name"] == name}):
            parts.append(f"{label} {' or '.join(map(risk_limit, values))}")
    return f"{human_names.capital(' and '.join(parts))}, for each chemical and pathway" if parts else ""


def receptor(view: View) -> str:
    names = {each["name"].partition("_")[0] for each in view.inputs}
    stated = view.study.get("options", {}).get("receptor")
    if "worker" in names or stated == "worker":
        return "Worker"
    if ages := [age for age in ("child", "adult") if age in names]:
        return f"Resident ({' and '.join(ages)})"
    drinks = all(model["pathway"] in ("leaching", "drinking water") for model in view.models.values())
    return "Resident" if stated else "A user of the groundwater" if drinks else "As the stated targets assume"


def compliance(site: SiteModel) -> str:
    """Where each target is to be met."""
    return (
        ". ".join(f"{place}: {where}" for place, where in site.exposure_points.items())
        or "There is none, as no pathway applies"
    )
