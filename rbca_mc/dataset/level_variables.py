"""The variables that describe the levels: draws, percentiles, the proposal, flags, and the forward results."""

from typing import Any

import numpy as np

from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.dataset.case_grid import LEVEL, Grid, Variables, variable
from rbca_mc.planning.plan import FORWARD, Case
from rbca_mc.statistics.analysis import Analysis
from rbca_mc.statistics.intervals import quantiles
from rbca_mc.statistics.proposals import PREFIXES

ENDS = {"": "", "_low": ": low end of the 95% sampling interval", "_high": ": high end of the 95% sampling interval"}
_SHARES = {
    "exceeds": ("exceedance_probability", "Probability that the measured concentration leads to more than the target"),
    "mass_limit_binds": ("mass_limit_share", "Share of draws in which the mass limit binds, or would if it were on"),
    "cut_off": ("cut_off_share", "Share of draws in which the time horizon cuts off the peak"),
    "governs": ("governing_share", "Share of draws in which the pathway governs its medium"),
}
_TOTALS = {"total_cancer_risk": "Cancer risk", "hazard_index": "Hazard quotient"}


def summary_variables(analysis: Analysis, grid: Grid) -> Variables:
    """What does not need the draws themselves."""
    levels, shares = analysis.levels, analysis.levels.sample.shares
    by_percentile = (len(levels.percentiles),)

    def always(name: str, get: Any, meaning: str, units: str, shape: tuple[int, ...] = (), *dims: str) -> Variables:
        return grid.fill(name, [get(case) if case.levels else None for case in grid.cases], shape, meaning, units, dims)

    def share(case: Case, name: str) -> float | None:
        return shares[case.outputs[name]] if name in case.outputs else None

    variables = always("proposal", lambda c: analysis.site.proposals[c].rounded, "Proposed cleanup level", LEVEL)
    meaning = "Proposal before it was lowered for the sake of the others"
    variables |= always("proposal_alone", lambda c: levels.proposals[c].rounded, meaning, LEVEL)
    variables |= always(
        "sstl_point", lambda c: analysis.point.single(c.levels[0]), "Level at the inputs' point values", LEVEL
    )
    for position, (end, note) in enumerate(ENDS.items()):
        variables |= always(
            f"sstl_percentile{end}", lambda c, i=position: levels.spreads[c.levels[0]].percentiles[i],
            f"Percentile of the level{note}", LEVEL, by_percentile, "percentile",
        )  # fmt: skip
        variables |= always(
            f"proposal_unrounded{end}", lambda c, i=position: analysis.site.proposals[c].strictest[i],
            f"Proposal before rounding down{note}", LEVEL,
        )  # fmt: skip
    if len(analysis.job.plan.spec.criteria) > 1:
        meaning = "Level that meets each criterion; the lowest is proposed"
        variables |= grid.put(
            "criterion_level", lambda c: levels.proposals[c].values[:, 0], meaning, LEVEL, ["criterion"]
        )
    if levels.bands:
        meaning = "Percentile over variability, at percentiles of its uncertainty"
        dims = ["uncertainty_percentile", "percentile"]
        variables |= grid.put("sstl_percentile_band", lambda c: levels.bands[c.levels[0]], meaning, LEVEL, dims)
    variables |= always("capped_share", lambda c: shares[c.levels[0]], "Share of draws at the cap of pure product", "")
    variables |= always("saturated_share", lambda c: share(c, "saturated"), "Share of draws above saturation", "")
    variables |= grid.text(
        "flag", lambda c: _flag(analysis, c), "Whether the proposal is above saturation, or at the cap"
    )
    variables |= grid.text("not_applicable", lambda c: c.exemption, "Why the pathway does not apply, if it does not")
    for output, (name, meaning) in _SHARES.items():
        variables |= grid.put(name, lambda c, output=output: share(c, output), meaning)  # type: ignore[misc]
    measured = [case.measured and case.measured.point for case in grid.cases]
    meaning = "Measured concentration, at its point value"
    return variables | (
        grid.fill("measured", measured, (), meaning, LEVEL, ()) if any(case.measured for case in grid.cases) else {}
    )


def draw_variables(analysis: Analysis, grid: Grid) -> Variables:
    levels, sample = analysis.levels, analysis.levels.sample
    draws: Any = np.split(sample.by_case, [len(analysis.job.plan.cases)])[bool(grid.prefix)]
    draws = draws if len(draws) else [sample.values[case.levels[0]] if case.levels else None for case in grid.cases]
    variables = grid.fill("sstl", draws, (sample.kept,), "Site-specific target level of each draw", LEVEL, ["sample"])
    meaning = "Level at every tenth of a percentile"
    variables |= grid.put(
        "sstl_curve", lambda c: levels.spreads[c.levels[0]].curve, meaning, LEVEL, ["curve_percentile"]
    )
    meaning = "The first criterion's percentile, from the first so many draws"
    variables |= grid.put(
        "tail_estimate", lambda c: levels.spreads[c.levels[0]].prefixes, meaning, LEVEL, ["tail_draws"]
    )

    def point_percentile(case: Case) -> float:
        values, point = sample.replicates[case.levels[0]], analysis.point[case.levels[0]]
        return 50 * (np.count_nonzero(values < point) + np.count_nonzero(values <= point)) / values.size

    variables |= grid.put("point_percentile", point_percentile, "Percentile at which the point value falls", "percent")
    for name in FORWARD:
        quantity = QUANTITIES[name]
        values = {case: sample.values[case.outputs[name]] for case in grid.cases if name in case.outputs}
        variables |= grid.put(name, values.get, quantity.meaning, quantity.unit, ["sample"])
        ranked = {case: quantiles(np.sort(each), levels.percentiles / 100) for case, each in values.items()}
        variables |= grid.put(f"{name}_percentile", ranked.get, quantity.meaning, quantity.unit, ["percentile"])
    return variables


def total_variables(analysis: Analysis) -> Variables:
    variables = {}
    for name, node in analysis.job.plan.totals.items():
        values, meaning = analysis.levels.sample.values[node], f"{_TOTALS[name]} of all chemicals and pathways together"
        variables[name] = variable(["sample"], values, meaning)
        ranked = quantiles(np.sort(values), analysis.levels.percentiles / 100)
        variables[f"{name}_percentile"] = variable(["percentile"], ranked, meaning)
    return variables


def tail_draws(analysis: Analysis) -> list[int]:
    return [analysis.levels.sample.cube.count // part for part in PREFIXES]


def _flag(analysis: Analysis, case: Case) -> str:
    """The proposal is set against the saturation limit at the inputs' point values."""
    if not case.levels:
        return ""
    proposal = analysis.site.proposals[case].rounded
    if proposal >= case.medium.cap:
        return "cap"
    steps = min(case.pathways or [case], key=lambda each: analysis.levels.proposals[each].rounded).steps
    if "saturation_limit" not in steps:
        return "unknown" if case.medium.flag else ""
    return case.medium.flag if proposal > analysis.point.single(steps["saturation_limit"].node) else ""
