"""Laying values out over chemicals and models, as the variables of a dataset."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rbca_mc.planning.plan import Case, Plan

Variables = dict[str, tuple[tuple[str, ...], Any, dict[str, str]]]
LEVEL = "see the coordinate unit"
"""The `units` of a level, which depend on the model."""


def variable(
    dims: Sequence[str], values: Any, meaning: str, units: str = ""
) -> tuple[tuple[str, ...], Any, dict[str, str]]:
    return tuple(dims), values, {"long_name": meaning, "units": units or "1"}


@dataclass(frozen=True)
class Grid:
    """The cases by chemical and model; or by chemical and medium, for the governing levels."""

    cases: Sequence[Case]
    dim: str
    prefix: str

    @cached_property
    def columns(self) -> list[Case]:
        return [case for case in self.cases if case.chemical == self.cases[0].chemical]

    def coordinates(self) -> dict[str, Any]:
        coordinates = {
            self.dim: [case.column for case in self.columns],
            f"{self.prefix}unit": (self.dim, [case.medium.unit for case in self.columns]),
        }
        return coordinates | (
            {} if self.prefix else {"medium": (self.dim, [case.medium.name for case in self.columns])}
        )

    def put(
        self, name: str, get: Callable[[Case], Any], meaning: str, units: str = "", dims: Sequence[str] = ()
    ) -> Variables:
        """A variable from each applicable case's value. None leaves NaN; if all are None, there is no variable."""
        values = [get(case) if case.levels else None for case in self.cases]
        shape = next((np.shape(value) for value in values if value is not None), None)
        return {} if shape is None else self.fill(name, values, shape, meaning, units, dims)

    def fill(
        self, name: str, values: Sequence[Any], shape: tuple[int, ...], meaning: str, units: str, dims: Sequence[str]
    ) -> Variables:
        if isinstance(values, np.ndarray):
            stacked = values
        elif len(values) == 1 and np.shape(values[0]) == shape and values[0] is not None:
            stacked = np.asarray(values[0], float)[None]
        else:
            stacked = np.empty((len(values), *shape))
            for row, value in enumerate(values):
                stacked[row] = np.nan if value is None else value
        laid_out = np.moveaxis(stacked, 0, -1).reshape(*shape, len(values) // len(self.columns), len(self.columns))
        units = units.replace("coordinate unit", f"coordinate {self.prefix}unit")
        return {self.prefix + name: variable((*dims, "chemical", self.dim), laid_out, meaning, units)}

    def text(self, name: str, get: Callable[[Case], str], meaning: str) -> Variables:
        values = np.array([get(case) for case in self.cases], str).reshape(-1, len(self.columns))
        return {self.prefix + name: (("chemical", self.dim), values, {"long_name": meaning})}


def grids(plan: Plan) -> list[Grid]:
    return [
        Grid(plan.cases, "model", ""),
        *([Grid(plan.governing, "governing", "governing_")] if plan.governing else []),
    ]
