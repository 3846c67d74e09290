"""The `run` command's work and output."""

import json
import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rbca_mc.base.writing import write_folder
from rbca_mc.cli import console
from rbca_mc.statistics.workers import Workers
from rbca_mc.study.study_file import read_study_file

if TYPE_CHECKING:
    from rbca_mc.planning.plan import Plan

_LARGE = 30  # chemicals times models, from which an assistant saves more than its start takes
_MANY_DRAWS = 2**18


def run_study(
    study: Path,
    run: dict[str, int],
    folder: Path,
    cores: int | None,
    scheduler: str | None,
    as_json: bool,
    details: bool,
) -> None:
    """Each library loads only when it is needed, so that an assistant can load its own meanwhile."""
    keys = read_study_file(study)
    with Workers(cores, scheduler) as workers:
        sizes = [len(keys[key]) for key in ("chemicals", "models") if isinstance(keys.get(key), dict | list)]
        if math.prod(sizes) >= _LARGE:
            workers.hire("rbca_mc.report.attachments")
        from rbca_mc.planning.loading import plan_mapping

        plan = plan_mapping(keys, study.parent, str(study), **run)
        if plan.cost or plan.spec.run.precision or (plan.spec.run.samples or 0) > _MANY_DRAWS:
            workers.dismiss()  # the cores are better used on the draws
        _run(plan, workers, folder, as_json, details)
    console.tell_written(folder)


def _run(plan: "Plan", workers: Workers, folder: Path, as_json: bool, details: bool) -> None:
    from rbca_mc.dataset.package import RESULT
    from rbca_mc.dataset.result_file import write_netcdf
    from rbca_mc.dataset.run_result import run_result
    from rbca_mc.report.render import start_rendering
    from rbca_mc.report.terminal.json_summary import summary
    from rbca_mc.report.terminal.printed_result import show_result
    from rbca_mc.report.warning_words import grouped
    from rbca_mc.statistics.analysis import analyze

    with console.progress_bar() as workers.progress:
        result = run_result(analyze(plan, workers))
    warnings = json.loads(result.attrs["warnings"])
    console.warn(warnings if details else grouped(warnings, result["chemical"].values.tolist()))
    try:
        write_folder(folder, {RESULT: partial(write_netcdf, result)}, start_rendering(result, workers.assistant))
    finally:  # a closed pipe must not lose the files, nor a full disk the answer
        if as_json:
            console.print_json(summary(result))
        else:
            show_result(result, console.console(), details)
