"""What the observations did, read from a result: each place against its prediction, and each input before and after."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.text import figures, first_few
from rbca_mc.report import human_names, shown_units
from rbca_mc.report.rankings import Ranking
from rbca_mc.report.shown_units import Unit
from rbca_mc.report.view import Level, View

BEFORE_THE_DATA = (
    "The Shapley effects, the Sobol and Morris indices and the advice on what to measure describe the inputs before "
    "the observations. Rank correlations and PAWN indices describe them after."
)
SHOWN = (5, 50, 95)
_MOST_RANKED, _LEAST_RANKED = 4, 0.1


class Place(NamedTuple):
    """Concentrations are in `unit`; `before` and `after` hold the prediction's P5, median and P95."""

    record: dict[str, Any]
    unit: Unit
    distance: float | None  # in the study's unit of length
    values: Array
    observed: float
    before: Array
    after: Array
    reached: float

    @property
    def detects(self) -> int:
        return sum(self.record["detected"])

    @property
    def position(self) -> str:
        """What differs there, but for the distance."""
        own = {name: text for name, text in self.record["inputs"].items() if not name.endswith("_distance")}
        return "; ".join(f"{human_names.quantity(name)} {text}" for name, text in own.items())


class Learned(NamedTuple):
    """An input's P5, median and P95, in `unit`."""

    label: str
    unit: str
    before: Array
    after: Array

    @property
    def change(self) -> float:
        """How far the ends of its range moved, as a share of that range."""
        before, after = (np.log(each) if self.before[0] > 0 else each for each in (self.before, self.after))
        return float(np.abs(after - before)[[0, -1]].sum() / max(before[-1] - before[0], 1e-300))


class Observations:
    def __init__(self, view: View) -> None:
        self.view, self.record = view, view.record("observations") or {}

    @cached_property
    def length(self) -> Unit:
        return shown_units.customary("receptor_distance", "cm", self.view.metric)

    def __bool__(self) -> bool:
        return bool(self.record)

    def _shown(self, name: str) -> Array:
        """A variable's three percentiles, with a row for each place or input."""
        rows = [self.view.labels("band_percentile").index(each) for each in SHOWN]
        return np.asarray(self.view.array(name)[rows].T)

    @cached_property
    def places(self) -> list[Place]:
        found = []
        for row, record in enumerate(self.record.get("places", [])):
            unit = shown_units.customary(record["quantity"], record["unit"], self.view.metric)
            distance = None if record["distance"] is None else self.length(record["distance"])
            observed, reached = (self.view.labels(name)[row] for name in ("observed", "reached_share"))
            before, after = (unit(self._shown(name)[row]) for name in ("prior_predicted", "predicted"))
            values = unit(np.array(record["values"]))
            found.append(Place(record, unit, distance, values, unit(observed), before, after, reached))
        return found

    @cached_property
    def groups(self) -> dict[str, list[Place]]:
        """The places that can share a chart, by its title, nearest first."""
        groups: dict[str, list[Place]] = {}
        for place in self.places:
            quantity = human_names.within_sentence(human_names.quantity(place.record["quantity"]))
            groups.setdefault(f"{place.record['chemical']}: {quantity}", []).append(place)
        return {title: sorted(own, key=lambda place: place.distance or 0) for title, own in groups.items()}

    @cached_property
    def inputs(self) -> list[Learned]:
        """The most changed first."""
        records = {".".join(filter(None, [r["chemical"], r["name"]])): r for r in self.view.inputs if r["random"]}
        found = []
        for row, key in enumerate(self.view.labels("learned_input")):
            record, unit = records[key], shown_units.of_input(records[key], self.view.metric)
            label = human_names.quantity(record["name"]) + f" of {record['chemical']}" * bool(record["chemical"])
            before, after = (unit(self._shown(f"{when}input_percentile")[row]) for when in ("prior_", ""))
            found.append(Learned(label, unit.name, before, after))
        return sorted(found, key=lambda each: -each.change)

    @property
    def basis(self) -> str:
        """For the first page."""
        if not self:
            return ""
        names = list(dict.fromkeys(place.record["name"] for place in self.places))
        count = sum(len(place.values) for place in self.places)
        where = ", ".join(names) if len(names) < 5 else f"{len(names)} places"
        text = f"The levels allow for {count:,} result{'s' * (count > 1)} from {where}."
        changed = [
            level.chemical for level in self.view.proposed if level.verdict == "passes" != level.text("prior_verdict")
        ]
        return text + f" Without them, {first_few(list(dict.fromkeys(changed)))} would not pass." * bool(changed)

    @property
    def method(self) -> str:
        models = dict.fromkeys(human_names.model(place.record["model"]) for place in self.places)
        return (
            f"Predictions are by: {'; '.join(models)}. The inputs were updated by {self.record['method']}, and about "
            f"{figures(self.view.attrs['effective_samples'], 2)} draws are effective."
        )


def side_figure(view: View) -> tuple[str, str, dict[Level, float]]:
    """The column that stands beside the proposals. It is empty if there are no observations."""
    before = {level: level.number("prior_proposal") for level in view.proposed}
    return "Without data", "the level without the observations", {k: v for k, v in before.items() if v >= 0}


def ranked_after(level: Level) -> str:
    strongest = [pair for pair in Ranking(level).correlations.items() if abs(pair[1]) >= _LEAST_RANKED]
    return "; ".join(f"{human_names.quantity(name)} {value:+.2f}" for name, value in strongest[:_MOST_RANKED])
