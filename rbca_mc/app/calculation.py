"""One run of a plan, in the background, so that it can be watched and canceled."""

import logging
import threading
from functools import cached_property

import xarray as xr

from rbca_mc.api import run_plan
from rbca_mc.base.errors import SolverError, StudyError
from rbca_mc.dataset.package import RESULT, to_zip, without_draws
from rbca_mc.dataset.result_file import to_netcdf
from rbca_mc.planning.plan import Plan
from rbca_mc.report.render import render, report_html
from rbca_mc.report.view import View

_ONE_RUN = threading.Lock()  # a canceled run ends before the next takes the processors


class _Canceled(Exception):
    pass


class Calculation:
    def __init__(self, plan: Plan) -> None:
        self.state = "running"  # then "done", "failed" or "canceled"
        self.progress = ("Starting", 0, 1)
        self.problems: list[str] = []
        self.result: xr.Dataset | None = None
        self.thread = threading.Thread(target=self._run, args=(plan,), daemon=True)
        self.thread.start()

    def cancel(self) -> None:
        if self.state == "running":
            self.state = "canceled"

    def _report(self, stage: str, done: int, count: int) -> None:
        if self.state == "canceled":
            raise _Canceled
        self.progress = (stage, done, max(count, 1))

    def _run(self, plan: Plan) -> None:
        try:
            with _ONE_RUN:
                self._report(*self.progress)
                self.result = run_plan(plan, None, None, self._report)
        except _Canceled:
            return
        except (StudyError, SolverError) as error:
            self.problems = [line.removeprefix(f"{plan.name}: ") for line in str(error).split("\n")]
        except Exception as error:  # the page must not wait forever on a fault of the program
            logging.getLogger(__name__).exception("The run failed.")
            self.problems = [f"The run failed ({type(error).__name__}). The window that started the app has more."]
        self.state = "failed" if self.problems else "done"

    @cached_property
    def view(self) -> View:
        assert self.result is not None
        return View(self.result).shown

    @cached_property
    def report(self) -> bytes:
        assert self.result is not None
        return report_html(self.result)

    @cached_property
    def package(self) -> bytes:
        assert self.result is not None
        small = without_draws(self.result)
        return to_zip({**render(small), RESULT: to_netcdf(small)})
