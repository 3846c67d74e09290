"""The `run` command's work and output."""

import json
from functools import partial
from pathlib import Path

from rbca_mc.base.writing import write_folder
from rbca_mc.cli import console
from rbca_mc.graph.nodes import Cost
from rbca_mc.planning.loading import plan_file
from rbca_mc.planning.plan import Plan
from rbca_mc.statistics.workers import Workers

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
    plan = plan_file(study, **run)
    with Workers(cores, scheduler) as workers:
        if _is_mostly_report(plan):
            workers.hire("rbca_mc.report.attachments")
        _run(plan, workers, folder, as_json, details)
    console.tell_written(folder)


def _is_mostly_report(plan: Plan) -> bool:
    """Whether there are many levels to show. With slow models or many draws, the cores are better used on those."""
    run = plan.spec.run
    few_draws = (run.samples or 0) <= _MANY_DRAWS and not run.precision
    return len(plan.cases) >= _LARGE and plan.cost == Cost.CHEAP and few_draws


def _run(plan: Plan, workers: Workers, folder: Path, as_json: bool, details: bool) -> None:
    """The libraries load only now: a faulty study need not wait for them, and an assistant loads its own meanwhile."""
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
