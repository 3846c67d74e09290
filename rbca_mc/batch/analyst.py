"""Analyzing site after site, each with what it can use of the first."""

import json
from pathlib import Path
from typing import Any

from rbca_mc.base.errors import SolverError, StudyError
from rbca_mc.dataset import run_result
from rbca_mc.dataset.answer_checks import answer_checks
from rbca_mc.dataset.unchecked import unchecked_limits
from rbca_mc.graph.memory import Memory
from rbca_mc.graph.precedent import Scopes
from rbca_mc.planning.loading import plan_plain
from rbca_mc.statistics.analysis import Analysis, analyze
from rbca_mc.statistics.workers import Workers

_SAME_WELLS = "Every row takes the study's observations. If this is another site, its level is not to be trusted."


class Analyst:
    """Which site comes first changes no number. A copy in another process starts afresh."""

    def __init__(self, name: str) -> None:
        self.name = name  # of the study, for messages
        self._first: tuple[Scopes, Memory] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Analyst, (self.name,)

    def analyze(self, document: str) -> Analysis:
        first = self._first  # read once, since another thread may set it
        scopes = Scopes(first[0]) if first else Scopes(recorded=True)
        plan = plan_plain(json.loads(document), Path(), self.name, {}, scopes)
        memory = first[1] if first else Memory(scopes.graph)
        with Workers(1) as alone:
            analysis = analyze(plan, alone, brief=True, memory=memory)
        if not first:
            memory.settled, self._first = True, (scopes, memory)
        return analysis


def run_site(analyst: Analyst, document: str) -> str:
    """The outcome as JSON. It needs no file, so it can run on any worker of a cluster."""
    try:
        analysis = analyst.analyze(document)
    except (StudyError, SolverError) as error:
        return run_result.to_json({"error": str(error)})
    findings = answer_checks(analysis)
    variables = run_result.summary_variables(analysis, findings)
    members = {"member": variables.pop("member")[1]} if "member" in variables else {}
    failed = [f"{each.title}: failed. {each.text}" for each in findings if each.passed is False]
    spec = analysis.job.plan.spec
    return run_result.to_json(
        {
            "variables": variables,
            "coordinates": run_result.coordinates(analysis, variables) | members,
            "warnings": [*failed, *analysis.warnings, *[_SAME_WELLS] * bool(analysis.learning)],
            "unchecked": unchecked_limits(analysis.job.plan),
            "samples": analysis.levels.sample.cube.count,
            "attributes": {"title": spec.title, "protection": spec.criteria[0].protection},
        }
    )
