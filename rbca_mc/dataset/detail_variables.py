"""What the numerical models add to a result: timing and fate, breakthrough curves, the section, the water budget."""

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.dataset.case_grid import LEVEL, Grid, Variables, variable
from rbca_mc.graph.nodes import Evaluation
from rbca_mc.models.catalog import MODELS
from rbca_mc.planning.plan import Case
from rbca_mc.statistics.analysis import Analysis

_CURVE_POINTS = 96
BUDGET = ("precipitation", "runoff", "evapotranspiration", "percolation", "storage_change")


def detail_variables(analysis: Analysis, reviewed: Evaluation, grid: Grid) -> Variables:
    """These come from the reviewed draws, all of which are solved and none emulated."""
    shares = analysis.levels.percentiles / 100
    variables: Variables = {}
    for name in dict.fromkeys(name for case in grid.columns for name in MODELS[case.column].details):
        if name == "curve":
            continue
        cases = [case for case in grid.cases if case.levels and name in MODELS[case.column].details]
        values = {case: np.ravel(reviewed[case.steps[name].node]) for case in cases}
        ranked = {case: np.quantile(each, shares, method="inverted_cdf") for case, each in values.items()}
        meaning, unit = QUANTITIES[name].meaning, QUANTITIES[name].unit
        variables |= grid.put(f"{name}_percentile", ranked.get, meaning, unit, ["percentile"])
        if name.startswith("mass_"):
            variables |= grid.put(
                f"{name}_mean", {c: each.mean() for c, each in values.items()}.get, f"{meaning}, on average"
            )
    curves = {case: _breakthrough(analysis, reviewed, case) for case in grid.cases if "curve" in case.steps}
    if curves:
        first, times, bands = ({case: curve[part] for case, curve in curves.items()} for part in range(3))
        variables |= grid.put(
            "breakthrough_source", first.get, "Concentration at the source for the breakthrough curve", LEVEL
        )
        variables |= grid.put("breakthrough_time", times.get, "Time since the start", "yr", ["curve_point"])
        meaning = "Concentration at the well, at percentiles over the draws"
        variables |= grid.put("breakthrough", bands.get, meaning, "mg/L", ["percentile", "curve_point"])
    return variables | _section(analysis, grid) | _water_budget(analysis)


def _breakthrough(analysis: Analysis, reviewed: Evaluation, case: Case) -> tuple[float, Array, Array]:
    """From the measured concentration if there is one, and else from the proposal."""
    start = analysis.site.proposals[case].rounded if case.medium.measured else 1.0
    if case.medium.measured in case.steps:
        start = analysis.point.single(case.steps[case.medium.measured].node)
    times = np.concatenate(
        [np.ravel(reviewed[case.steps[name].node]) for name in ("arrival_time", "peak_time") if name in case.steps]
    )
    times = times[np.isfinite(times) & (times > 0)]
    early, late = np.quantile(times, [0.02, 0.98]) if times.size else (1.0, 100.0)
    late = min(late, 1e6 * np.median(times)) if times.size else late
    grid = np.geomspace(max(early / 5, late * 1e-7), late * 5, _CURVE_POINTS)
    curves = np.atleast_2d(reviewed[case.steps["curve"].node](start, grid))
    return start, grid, np.quantile(curves, analysis.levels.percentiles / 100, axis=0)


def _section(analysis: Analysis, grid: Grid) -> Variables:
    """The fields at the inputs' point values, for each chemical that shares the first one's grid."""
    cases = [case for case in grid.cases if "flow" in case.steps]
    if not cases:
        return {}
    flow = analysis.point[cases[0].steps["flow"].node].item()
    own = {case.chemical: case for case in cases if case.steps["flow"].node is cases[0].steps["flow"].node}
    plumes = [
        analysis.point[own[chemical.label].steps["transport"].node].item().concentration
        if chemical.label in own
        else np.full(flow.water_content.shape, np.nan)
        for chemical in analysis.job.plan.spec.chemicals
    ]
    shape = flow.geometry
    source = [0, shape.source_length, shape.source_depth, shape.source_depth + shape.source_thickness]
    well = [shape.well, shape.well, shape.ground + shape.screen_top, shape.ground + shape.screen_bottom]
    cells = ["section_row", "section_column"]
    return {
        "section_x": variable(
            ["section_column_edge"], flow.grid.x_edges, "Distance of cell edges along the flow", "cm"
        ),
        "section_depth": variable(
            ["section_row_edge"], shape.ground - flow.grid.z_edges, "Depth of cell edges below the ground", "cm"
        ),
        "section_water_table": variable([], shape.ground, "Depth of the water table under the source", "cm"),
        "section_source": variable(["section_side"], source, "The source: left, right, top, bottom", "cm"),
        "section_well": variable(["section_side"], well, "The well's screen: left, right, top, bottom", "cm"),
        "section_water_content": variable(cells, flow.water_content, "Water content at the inputs' point values"),
        "section_plume": variable(
            [*cells, "chemical"], np.stack(plumes, -1), "Concentration at the time of the peak, over the source's first"
        ),
    }


def _water_budget(analysis: Analysis) -> Variables:
    step = next((case.steps["water_budget"] for case in analysis.job.plan.cases if "water_budget" in case.steps), None)
    if step is None:
        return {}
    budget = analysis.point[step.node]
    variables = {"year": variable(["year"], list(budget.years), "Year of weather")}
    for term in BUDGET:
        meaning = f"Annual {term.replace('_', ' ')} at the inputs' point values"
        variables[f"budget_{term}"] = variable(["year"], np.ravel(getattr(budget, term)), meaning, "cm")
    recorded = step.arguments["daily_weather"].arguments["weather"].node.value.record.years
    variables["year_generated"] = variable(
        ["year"], ~np.isin(budget.years, recorded), "Whether the year's weather is generated"
    )
    return variables
