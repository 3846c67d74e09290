"""A result read level by level, so that every kind of output draws on the same numbers."""

import copy
import json
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import xarray as xr

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import StudyError
from rbca_mc.base.text import printable
from rbca_mc.dataset.releases import corrections_to, with_verdicts
from rbca_mc.report import human_names, shown_units

_MEASURED = {
    "soil": "soil_concentration",
    "groundwater": "groundwater_source_concentration",
    "soil gas": "soil_gas_concentration",
}

Role = Literal["governing", "proposal", "pathway", "comparison"]
"""The lowest of several pathways; the only pathway of its medium; one of several; a later model of a pathway."""


class Interval(NamedTuple):
    value: float
    low: float
    high: float


class Check(NamedTuple):
    name: str
    status: str
    finding: str
    subject: str  # "run" or "answer"
    brief: str


class View:
    def __init__(self, result: xr.Dataset) -> None:
        if not isinstance(result, xr.Dataset) or "proposal" not in result or result["proposal"].ndim != 2:
            raise StudyError(
                "result: this is not a whole result. Give what rbca_mc.run or rbca_mc.open_result returned, "
                "and choose within it by chemical= and model=."
            )
        self.corrections = corrections_to(result)
        self.result, self.attrs = with_verdicts(result), result.attrs
        self.title = printable(self.attrs["title"]).strip() or "Untitled study"
        self.criteria: list[dict[str, float]] = self.record("criteria")
        self.models: dict[str, dict[str, Any]] = self.record("models")
        self.confidence = float(self.attrs["confidence"]) if "confidence" in self.attrs else None
        self.samples = int(self.attrs["samples"])
        self.stored = self  # with the levels in their stored units
        self._arrays: dict[str, Any] = {}
        self._labels: dict[str, list[Any]] = {}
        self.by_chemical = self._by_chemical()
        self.shown: View = self._in_readers_units()

    def _in_readers_units(self) -> "View":
        """The same result, with each level in the unit that the study used, or else in the customary one."""
        view = copy.copy(self)
        view.shown = view
        view.by_chemical = {chemical: view._as_shown(levels) for chemical, levels in view._by_chemical().items()}
        return view

    def record(self, name: str) -> Any:
        """An attribute that holds JSON, or None."""
        return json.loads(self.attrs[name]) if name in self.attrs else None

    def array(self, name: str) -> Any:
        """A variable's values with the chemical and the model last, or None."""
        if name not in self._arrays and name in self.result.variables:
            stored = self.result.variables[name]
            last = [dim for dim in ("chemical", "model", "governing") if dim in stored.dims]
            self._arrays[name] = stored.transpose(..., *last).values
        return self._arrays.get(name)

    def is_level(self, name: str) -> bool:
        """Whether a variable is in the unit of the level."""
        return "the coordinate" in self.result.variables[name].attrs.get("units", "")

    def labels(self, name: str) -> list[Any]:
        if name not in self._labels:
            self._labels[name] = self.array(name).tolist() if name in self.result.variables else []
        return self._labels[name]

    @cached_property
    def study(self) -> dict[str, Any]:
        return dict(self.record("study"))

    @cached_property
    def calculation(self) -> dict[str, Any]:
        return dict(self.record("calculation"))

    @cached_property
    def inputs(self) -> list[dict[str, Any]]:
        return list(self.record("inputs"))

    @cached_property
    def checks(self) -> list[Check]:
        """With human names for the keys in their findings. A result of release 1.0 has only the first three columns."""
        names, statuses, findings = map(self.labels, ("check", "check_status", "check_finding"))
        subjects = self.labels("check_subject") or ["run"] * len(names)
        briefs = self.labels("check_brief") or findings
        columns = (names, statuses, map(self.reworded, findings), subjects, map(self.reworded, briefs))
        return [Check(*row) for row in zip(*columns, strict=True)]

    @cached_property
    def reworded(self) -> human_names.Reworder:
        return human_names.Reworder(self.labels("chemical"), self.labels("model"))

    @cached_property
    def metric(self) -> bool:
        return shown_units.is_metric(self.inputs)

    def failed(self, subject: str) -> list[Check]:
        return [check for check in self.checks if (check.status, check.subject) == ("fail", subject)]

    @cached_property
    def proposed(self) -> list["Level"]:
        """The answer: one level for each chemical and medium."""
        return [level for level in self.leading if level.role != "comparison"]

    @property
    def joint_protection(self) -> float | None:
        return None if self.array("joint_protection") is None else float(self.array("joint_protection"))

    @cached_property
    def totals(self) -> dict[str, dict[float, float]]:
        """The percentiles of the risks summed over chemicals and pathways, as measured and at the proposals."""
        names = ("total_cancer_risk", "hazard_index", "proposal_cancer_risk", "proposal_hazard_index")
        found = {name: self.labels(f"{name}_percentile") for name in names}
        return {name: dict(zip(self.labels("percentile"), each, strict=True)) for name, each in found.items() if each}

    @cached_property
    def emulated(self) -> bool:
        return bool((self.record("emulator") or {}).get("used"))

    def _by_chemical(self) -> dict[str, list["Level"]]:
        """Each chemical's governing levels, then its models."""
        media, first = self.labels("governing"), dict[tuple[str, str], str]()
        columns: list[tuple[int, str, str, str, Role]] = [
            (place, medium, medium, unit, "governing")
            for place, (medium, unit) in enumerate(zip(media, self.labels("governing_unit"), strict=True))
        ]
        for place, (model, medium, unit) in enumerate(zip(*map(self.labels, ("model", "medium", "unit")), strict=True)):
            counts = first.setdefault((medium, self.models[model]["pathway"]), model) == model
            columns.append(
                (place, model, medium, unit, ("pathway" if media else "proposal") if counts else "comparison")
            )
        return {
            chemical: [Level(self, row, chemical, *column) for column in columns]
            for row, chemical in enumerate(self.labels("chemical"))
        }

    def _as_shown(self, levels: list["Level"]) -> list["Level"]:
        """A chemical has one unit in each medium, which suits the first of its levels there."""
        units: dict[str, shown_units.Unit] = {}
        for level in levels:
            if level.medium not in units:
                names = (_MEASURED.get(level.medium), *["groundwater_target"] * (level.medium == "groundwater"))
                typed = [
                    each for each in self.inputs if each["name"] in names and each["chemical"] in ("", level.chemical)
                ]
                units[level.medium] = shown_units.concentration(level.unit, level.proposal, typed)
        return [replace(each, unit=units[each.medium].name, scale=units[each.medium].scale) for each in levels]

    @cached_property
    def levels(self) -> list["Level"]:
        return [level for levels in self.by_chemical.values() for level in levels]

    @cached_property
    def leading(self) -> list["Level"]:
        """One proposal for each chemical and medium. With no governing level, comparisons stand beside them."""
        return [level for level in self.levels if level.leads]

    @cached_property
    def varies(self) -> bool:
        return any(level.varies for level in self.levels)


@dataclass(frozen=True, eq=False)
class Level:
    """One chemical in one model, or the level that governs it in one medium."""

    view: View
    row: int
    chemical: str
    place: int
    column: str  # the model's name, or the medium's
    medium: str
    unit: str
    role: Role
    scale: float = 1.0  # so many of `unit` make one of the stored unit

    def raw(self, name: str) -> Any:
        name = f"governing_{name}" if self.role == "governing" else name
        values = self.view.array(name)
        if values is None:
            return None
        scaled = self.scale != 1 and self.view.is_level(name)
        return values[..., self.row, self.place] * self.scale if scaled else values[..., self.row, self.place]

    @property
    def shown(self) -> "Level":
        """This level in the unit that the study used, or else in the customary one."""
        return self.view.shown.by_chemical[self.chemical][self.view.by_chemical[self.chemical].index(self)]

    @property
    def pathway(self) -> str:
        """Such as "indoor air". A governing level has none."""
        return "" if self.role == "governing" else str(self.view.models[self.column]["pathway"])

    @property
    def model_label(self) -> str:
        return (
            "" if self.role == "governing" else human_names.model(self.column, self.view.models[self.column]["title"])
        )

    def array(self, name: str) -> Array | None:
        """This level's part of a variable, unless it has none."""
        values = self.raw(name)
        return None if values is None or np.isnan(values).all() else values

    def number(self, name: str) -> float:
        """NaN if there is none."""
        value = self.raw(name)
        return math.nan if value is None else float(value)

    def text(self, name: str) -> str:
        value = self.raw(name)
        return "" if value is None else str(value)

    def by_label(self, name: str, dim: str) -> dict[Any, float]:
        values = self.array(name)
        pairs = () if values is None else zip(self.view.labels(dim), values.tolist(), strict=True)
        return {label: value for label, value in pairs if not math.isnan(value)}

    def intervals(self, name: str, dim: str) -> dict[Any, Interval]:
        values, lows, highs = (self.by_label(name + end, dim) for end in ("", "_low", "_high"))
        return {
            key: Interval(value, lows.get(key, math.nan), highs.get(key, math.nan)) for key, value in values.items()
        }

    @property
    def leads(self) -> bool:
        return self.role == "governing" or not self.view.labels("governing")

    @property
    def applies(self) -> bool:
        return not math.isnan(self.proposal)

    @cached_property
    def proposal(self) -> float:
        return self.number("proposal")

    @property
    def unrounded(self) -> Interval:
        return Interval(*(self.number(f"proposal_unrounded{end}") for end in ("", "_low", "_high")))

    @property
    def point(self) -> float:
        return self.number("sstl_point")

    @property
    def measured(self) -> float:
        return self.number("measured")

    @property
    def measured_varies(self) -> bool:
        """If so, `measured` is only its point value."""
        own = {each["chemical"]: each["random"] for each in self.view.inputs if each["name"] == _MEASURED[self.medium]}
        return bool(own.get(self.chemical, own.get("")))

    @property
    def is_measured(self) -> bool:
        return not math.isnan(self.measured)

    @property
    def verdict(self) -> str:
        return self.text("verdict")

    @property
    def is_lowered(self) -> bool:
        return bool(self.text("lowered_by"))

    @property
    def alone(self) -> float:
        """The proposal before it was lowered for the sake of the others."""
        return self.number("proposal_alone") if self.text("lowered_by") else self.proposal

    @property
    def flag(self) -> str:
        return self.text("flag")

    @property
    def curve(self) -> Array:
        return np.asarray(self.raw("sstl_curve"))

    @cached_property
    def varies(self) -> bool:
        rarely = 0 < self.number("capped_share") < 1 or len(self.governors) > 1
        return self.applies and bool(rarely or self.curve[0] < self.curve[-1])

    @property
    def spreads(self) -> bool:
        """Whether it varies in more than its outermost draws."""
        return self.varies and self.percentiles[1].value < self.percentiles[99].value

    @cached_property
    def percentiles(self) -> dict[float, Interval]:
        return self.intervals("sstl_percentile", "percentile")

    @cached_property
    def pathways(self) -> list["Level"]:
        """The models behind a governing level, in the study's order. Comparisons are among them."""
        own = self.view.by_chemical[self.chemical] if self.role == "governing" else []
        return [level for level in own if level.role != "governing" and level.medium == self.medium]

    @cached_property
    def governors(self) -> list[tuple[str, float]]:
        """The pathways that ever govern, with their share of the draws, the commonest first."""
        shares = [(level.column, level.number("governing_share")) for level in self.pathways]
        return sorted((item for item in shares if item[1] > 0), key=lambda item: -item[1])
