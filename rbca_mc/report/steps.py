"""The calculation that a result records, with its formulas made readable."""

import re
from collections.abc import Callable
from typing import Any

from rbca_mc.base.arrays import Array
from rbca_mc.report import words
from rbca_mc.report.view import Level, View

_PLACE = re.compile(r"\{(\d+)\}")


class Steps:
    """Steps are known by their number, and may be shared by several chemicals and models."""

    def __init__(self, view: View) -> None:
        record, self.view = view.calculation, view
        self.records: list[dict[str, Any]] = record["steps"]
        self.soil_classes: list[str] = record["soil_classes"]
        self.points: list[float] = view.labels("step_point")
        self._cases: dict[str, dict[str, list[int]]] = record["cases"]
        formulas = [each["formula"] for each in self.records]
        self._formulas = [(_pattern(each), tuple(map(int, _PLACE.findall(each)))) for each in formulas]
        self._shown: dict[int, str] = {}

    def of(self, level: Level) -> list[int]:
        """In the order of the calculation."""
        return [] if level.role == "governing" else self._cases[level.chemical][level.column]

    def named(self, level: Level) -> dict[str, int]:
        return {self.records[number]["name"]: number for number in self.of(level)}

    def input_of(self, number: int) -> dict[str, Any] | None:
        """The record of the input that this step is, if it is one."""
        return self.view.inputs[self.records[number]["input"]] if "input" in self.records[number] else None

    def draws_of(self, record: dict[str, Any]) -> Array | None:
        """An input's values in the draws kept for review."""
        number = next((number for number in range(len(self.records)) if self.input_of(number) is record), None)
        draws = self.view.array("step_draws")
        return None if number is None or draws is None else draws[:, number]

    def is_class(self, number: int) -> bool:
        return bool(self.records[number]["name"] == "soil_class")

    def arguments(self, number: int) -> tuple[int, ...]:
        return self._formulas[number][1]

    def formula(self, number: int, term: Callable[[int], str]) -> str:
        """With `term` of each step that it uses in that step's place."""
        pattern, arguments = self._formulas[number]
        return pattern.format(*map(term, arguments))

    def original(self, number: int) -> int:
        """The step of which this one is merely a copy, or else itself."""
        copied = _PLACE.fullmatch(self.records[number]["formula"])
        return self.original(int(copied[1])) if copied else number

    def varies(self, number: int) -> bool:
        draws = self.view.array("step_draws")
        return draws is not None and bool((draws[:, number] != draws[0, number]).any())

    def in_names(self, number: int) -> str:
        record = self.records[number]
        if "input" in record:
            return "input"
        return self.formula(number, lambda used: self.records[used]["name"]) or "from a table or a numerical method"

    def in_numbers(self, number: int) -> str:
        return self.formula(number, lambda used: f"({self.shown(used)})" if self.points[used] < 0 else self.shown(used))

    def shown(self, number: int) -> str:
        """The point value to five figures, without the commas that would part a function's arguments."""
        if number not in self._shown:
            value = self.points[number]
            text = self.soil_classes[int(value)] if self.is_class(number) else words.plain(value, 5).replace(",", "")
            self._shown[number] = text
        return self._shown[number]


def _pattern(formula: str) -> str:
    return "{}".join(text.replace("{", "{{").replace("}", "}}") for text in _PLACE.split(formula)[::2])
