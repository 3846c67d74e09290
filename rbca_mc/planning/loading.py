"""Plans from the three forms of a study: a mapping, a file, and the JSON that a result stores."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rbca_mc.base.errors import Problems, StudyError, quote
from rbca_mc.draws.sampler import Sampler
from rbca_mc.graph.precedent import Scopes
from rbca_mc.planning.plan import Plan, Scenario
from rbca_mc.planning.planner import make_plan
from rbca_mc.study.entries import Entries
from rbca_mc.study.expand import expand, plain
from rbca_mc.study.observations import own_draws
from rbca_mc.study.spec import read_spec
from rbca_mc.study.study_file import read_study_file

_DAMAGED = "the stored study is damaged. Run the original study file again."


def plan_mapping(raw: Mapping[str, Any], folder: Path, name: str, **run: int) -> Plan:
    """`run` overrides keys of the study's [run] table."""
    return plan_plain(plain(raw), folder, name, run, None)


def plan_plain(raw: dict[str, Any], folder: Path, name: str, run: Mapping[str, int], scopes: Scopes | None) -> Plan:
    """From what `plain` or `expand` has returned. Any `scopes` serve the study and its scenarios."""
    problems = Problems()
    try:
        document = expand(raw, Entries(folder), problems)
        if run and isinstance(document.setdefault("run", {}), dict):
            document["run"] = document["run"] | dict(run)
        spec = read_spec(document, problems)
        scenarios = [(each["name"], each["changes"], each["study"]) for each in document.get("scenario", [])]
    except (AttributeError, KeyError, TypeError):
        if "_assumed" not in raw:
            raise
        raise StudyError(f"{name}: {_DAMAGED}") from None
    plan = make_plan(own_draws(spec) if document.get("observation") else spec, problems, name, scopes)
    planned = tuple(
        Scenario(label, changes, _plan_scenario(plan, label, own, scopes)) for label, changes, own in scenarios
    )
    observed = _only_observed(plan)
    warnings = [
        f"Scenario {quote(each.name)}: {warning}"
        for each in planned
        for warning in each.plan.warnings
        if warning not in plan.warnings and not warning.partition(": ")[0].endswith(observed)
    ]
    return replace(plan, scenarios=planned, warnings=(*plan.warnings, *warnings))


def _plan_scenario(study: Plan, label: str, document: Mapping[str, Any], scopes: Scopes | None) -> Plan:
    """Each of the study's uncertain inputs keeps its row of the cube, even if the scenario has no use for it."""
    problems, name = Problems(), f"{study.name}: scenario {quote(label)}"
    try:
        spec = replace(read_spec(dict(document), problems), pairs=study.spec.pairs)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise StudyError(f"{name}: {_DAMAGED}") from None
    plan = make_plan(own_draws(spec) if study.places else spec, problems, name, scopes)
    inputs = study.sampler.entries | plan.sampler.entries
    return replace(
        plan, sampler=Sampler(inputs.values(), spec.pairs, plan.sampler.constraints, list(study.sampler.rows))
    )


def _only_observed(plan: Plan) -> tuple[str, ...]:
    """The inputs that only the study's observations need. A scenario has no use for them, and need not say so."""
    names = {entry.name for entry in plan.inputs} - {name for case in plan.cases for name in case.steps}
    return tuple(f".{name}" for name in names) if plan.places else ()


def plan_file(path: Path, **run: int) -> Plan:
    return plan_mapping(read_study_file(path), path.parent, str(path), **run)


def plan_stored(text: str, name: str) -> Plan:
    try:
        document = json.loads(text)
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or "_assumed" not in document:
        raise StudyError(f"{name}: {_DAMAGED}")
    return plan_mapping(document, Path(), name)
