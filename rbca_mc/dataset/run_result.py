"""Assembling the result of a run."""

import json
import platform
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

import numpy as np

from rbca_mc.base.text import printable
from rbca_mc.dataset import input_variables, level_variables, ranking_variables
from rbca_mc.dataset.answer_checks import answer_checks
from rbca_mc.dataset.calculation import describe_calculation
from rbca_mc.dataset.case_grid import Variables, grids, variable
from rbca_mc.dataset.detail_variables import detail_variables
from rbca_mc.dataset.findings import Finding
from rbca_mc.dataset.observation_variables import observation_attributes, observation_variables, prior_variables
from rbca_mc.dataset.run_checks import check_variables
from rbca_mc.dataset.scenario_variables import scenario_variables
from rbca_mc.dataset.site_variables import site_variables, total_records
from rbca_mc.dataset.tier1 import tier1_variables
from rbca_mc.dataset.unchecked import unchecked_limits
from rbca_mc.models.catalog import MODELS
from rbca_mc.planning.plan import Plan
from rbca_mc.statistics.analysis import Analysis
from rbca_mc.statistics.proposals import CURVE
from rbca_mc.study.expand import FORMAT_VERSION

if TYPE_CHECKING:
    from xarray import Dataset


def run_result(analysis: Analysis) -> "Dataset":
    from xarray import Dataset  # the processes of a batch never need it

    plan = analysis.job.plan
    assert analysis.reviewed is not None
    sample, calculation = analysis.levels.sample, describe_calculation(plan)
    findings = answer_checks(analysis)
    variables = summary_variables(analysis, findings)
    for grid in grids(plan):
        variables |= level_variables.draw_variables(analysis, grid) | ranking_variables.ranking_variables(
            analysis, grid
        )
    variables |= level_variables.total_variables(analysis) | detail_variables(
        analysis, analysis.reviewed, grids(plan)[0]
    )
    variables |= input_variables.input_variables(plan, sample) | observation_variables(analysis)
    variables |= input_variables.correlation_variables(plan, (analysis.prior or analysis).levels.sample)
    variables |= check_variables(analysis, findings) | tier1_variables(plan)
    variables["step_point"] = variable(
        ["step"], calculation.values(analysis.point, 1)[0], "Each step of the calculation"
    )
    reviewed = calculation.values(analysis.reviewed, analysis.reviewed_count)
    variables["step_draws"] = variable(["reviewed_draw", "step"], reviewed, "Each step on the draws kept for review")
    attributes = _run_attributes(analysis) | {
        "inputs": to_json(input_variables.input_records(plan)),
        "calculation": to_json(calculation.record),
    }
    return Dataset(variables, coordinates(analysis, variables), attributes)


def summary_variables(analysis: Analysis, findings: list[Finding]) -> Variables:
    variables = site_variables(analysis, findings) | scenario_variables(analysis) | prior_variables(analysis)
    for grid in grids(analysis.job.plan):
        variables |= level_variables.summary_variables(analysis, grid) | ranking_variables.sobol_variables(
            analysis, grid
        )
    return variables


def coordinates(analysis: Analysis, variables: Variables) -> dict[str, Any]:
    plan, criteria = analysis.job.plan, analysis.job.plan.spec.criteria
    labels = {
        "percentile": analysis.levels.percentiles,
        "uncertainty_percentile": analysis.levels.band_percentiles,
        "curve_percentile": CURVE,
        "tail_draws": level_variables.tail_draws(analysis),
        "scenario": [scenario.name for scenario in plan.scenarios],
        "factor": list(analysis.factors),
        "other_factor": list(analysis.factors),
        "input": ranking_variables.input_names(analysis),
        "criterion": [f"{criterion.multiple:g} x target at {100 * criterion.protection:g}%" for criterion in criteria],
    }
    used = {dim for dims, _, _ in variables.values() for dim in dims}
    return case_coordinates(plan) | {dim: values for dim, values in labels.items() if dim in used}


def case_coordinates(plan: Plan) -> dict[str, Any]:
    found: dict[str, Any] = {"chemical": [chemical.label for chemical in plan.spec.chemicals]}
    for grid in grids(plan):
        found |= grid.coordinates()
    return found


def study_attributes(plan: Plan, seed: int | None) -> dict[str, Any]:
    spec = plan.spec
    document = spec.document if seed is None else spec.document | {"run": spec.document.get("run", {}) | {"seed": seed}}
    models = {
        name: {"title": MODELS[name].title, "pathway": MODELS[name].pathway, "assumptions": MODELS[name].assumptions}
        for name in spec.models
    }
    return {
        "format_version": FORMAT_VERSION,
        "title": spec.title,
        "study": to_json(document),
        "defaults": spec.document["_assumed"]["title"],
        "models": to_json(models),
        "site": to_json({key: printable(text)[:500] for key, text in spec.site.model_dump().items() if text}),
        "excluded": to_json(
            {name: {"pathway": MODELS[name].pathway, "reason": why} for name, why in spec.excluded.items()}
        ),
        "versions": to_json(versions()),
    }


def seed_attribute(seed: int) -> int | str:
    """A netCDF number has at most 64 bits, so a longer seed is kept as text."""
    return seed if seed < 2**63 else str(seed)


def _run_attributes(analysis: Analysis) -> dict[str, Any]:
    job, sample, spec = analysis.job, analysis.levels.sample, analysis.job.plan.spec
    attributes = study_attributes(job.plan, job.seed) | {
        "seed": seed_attribute(job.seed),
        "sampler": spec.run.sampler,
        "samples": sample.cube.count,
        "kept_samples": sample.kept,
        "replicates": sample.cube.replicates,
        "percentile_resolution": 0.0 if sample.stride == 1 else sample.stride / sample.cube.size,
        "sensitivity_samples": analysis.sizes.sensitivity_samples if analysis.sensitivity else 0,
        "protection": spec.criteria[0].protection,
        "criteria": to_json([criterion.model_dump() for criterion in spec.criteria]),
        "warnings": to_json(analysis.warnings),
        "totals": to_json(total_records(analysis)),
        "unchecked": to_json(unchecked_limits(job.plan)),
    }
    if analysis.levels.bands:
        attributes["confidence"] = spec.run.confidence
        attributes["uncertainty_samples"] = analysis.levels.outer
        attributes["variability_samples"] = analysis.levels.inner
    if analysis.accuracy:
        errors = [each._asdict() for each in analysis.accuracy]
        attributes["emulator"] = to_json({"used": bool(job.substitutes), "errors": errors})
    return attributes | observation_attributes(analysis)


def to_json(value: Any) -> str:
    return json.dumps(value, default=lambda item: np.asarray(item).tolist())


@cache
def versions() -> dict[str, str]:
    packages = ("rbca-mc", "numpy", "scipy", "SALib", "xarray", "pint", "matplotlib")
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in packages}
