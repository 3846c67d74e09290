"""The whole flow: a study is read and planned, the plan is analyzed, and the analysis becomes a dataset."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from rbca_mc.base.errors import StudyError
from rbca_mc.dataset.point_result import point_result
from rbca_mc.dataset.run_result import run_result
from rbca_mc.planning.loading import plan_file, plan_mapping
from rbca_mc.planning.plan import Plan
from rbca_mc.statistics.analysis import analyze
from rbca_mc.statistics.workers import Progress, Workers


class Study:
    """A checked study. `warnings` holds what is doubtful in it, as far as that is known without running it."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self.title, self.warnings = plan, plan.spec.title, plan.warnings

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], folder: str | os.PathLike[str] = ".") -> "Study":
        """A study from a mapping with the keys of a study file. Paths in it are relative to `folder`."""
        if not isinstance(data, Mapping):
            raise StudyError("study: this is not a mapping. To read a file, use load_study.")
        return cls(plan_mapping(data, Path(folder), "study"))

    def __repr__(self) -> str:
        spec = self._plan.spec
        return f"<Study {self.title!r}: {', '.join(spec.models)}; {', '.join(c.label for c in spec.chemicals)}>"


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and check a study file. Raises StudyError with every problem that it has."""
    return Study(plan_file(Path(path)))


def point(study: Study) -> xr.Dataset:
    """The level and every intermediate at the inputs' point values. A quantity that a model does not use is NaN."""
    return point_result(_plan_of(study))


def run(study: Study, *, workers: int | None = None, scheduler: Any = None) -> xr.Dataset:
    """The Monte Carlo result, whose numbers depend neither on `workers` (cores) nor on `scheduler` (Dask's)."""
    return run_plan(_plan_of(study), workers, scheduler)


def run_plan(plan: Plan, workers: int | None, scheduler: Any, progress: Progress | None = None) -> xr.Dataset:
    with Workers(workers, scheduler, progress) as pool:
        return run_result(analyze(plan, pool))


def _plan_of(study: Study) -> Plan:
    if not isinstance(study, Study):
        raise StudyError("study: this is not a Study. Make one with load_study(path) or Study.from_dict(mapping).")
    return study._plan
