"""Figures from the numerical models: the breakthrough curve, the section and the water budget."""

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.report import chart_shapes, shown_units, words
from rbca_mc.report.chart_shapes import BLUE, GREEN, INK, ORANGE, SKY, VERMILION
from rbca_mc.report.figures.chart import Across, Areas, Axis, Chart, Field, Line, Mark, Points, between
from rbca_mc.report.figures.painting import Panel, png
from rbca_mc.report.steps import Steps
from rbca_mc.report.view import Level, View

_PLUME_DECADES = 4
_CURVE_DECADES = 5
_BUDGET = {"percolation": BLUE, "runoff": ORANGE, "evapotranspiration": "#BFDCCF"}


def _source(level: Level) -> str:
    """What the curve starts from."""
    if level.medium not in ("soil", "groundwater"):
        return "the stated release"
    which = "measured" if level.is_measured else "protective level of"
    return f"the {which} {words.plain(level.number('breakthrough_source'))} {level.unit} in {level.medium}"


def _is_shown(view: View) -> bool:
    """The report's figures are in the readers' units. Those that a user draws on are in the stored ones."""
    return view.stored is not view


def _length(view: View) -> tuple[str, float]:
    """The unit of the section's axes, and its size in cm."""
    return ("ft", 30.48) if _is_shown(view) and not view.metric else ("m", 100)


def _target(level: Level) -> float:
    """The groundwater target at the point values, or NaN if the model has none."""
    steps = Steps(level.view)
    found = [
        steps.points[number] for number in steps.of(level) if steps.records[number]["name"] == "groundwater_target"
    ]
    return found[0] if found else np.nan


def breakthrough(level: Level) -> Chart:
    times, target = level.raw("breakthrough_time"), _target(level)
    unit = shown_units.concentration("mg/L", target) if _is_shown(level.view) else shown_units.Unit("mg/L")
    target = unit(target)
    curves = dict(
        zip(level.view.labels("percentile"), np.maximum(unit(level.raw("breakthrough")), 1e-300), strict=True)
    )
    peak = float(curves[95].max())
    floor = max(curves[5].min(), curves[50].max() / 300, peak / 10**_CURVE_DECADES)
    ends = [peak, floor] if peak > 1e-290 else [target / 1000]
    banded = not np.array_equal(curves[5], curves[95])
    marks: list[Mark] = [
        Areas(between(times, curves[low], curves[high]), color, f"P{low} to P{high}")
        for low, high, color in ((5, 95, "#DCECF7"), (25, 75, SKY))
        if banded
    ]
    marks.append(Line(times, curves[50], BLUE, 2, label="Median" if banded else "Predicted"))
    if target > 0:
        marks.append(Across("y", target, VERMILION, 1.5, "--", f"Target {words.plain(target, 3)} {unit.name}"))
    return Chart(
        f"{level.chemical} at the well ({level.pathway})",
        Axis(f"Years (log scale), starting from {_source(level)}", (times[0], times[-1]), log=True, grid=True),
        Axis(f"Concentration at the well ({unit.name})", chart_shapes.log_limits([*ends, target]), log=True, grid=True),
        marks,
    )


def breakthrough_png(level: Level) -> bytes:
    return png(Panel(breakthrough(level.shown), 2.8))


def has_section(view: View, chemical: str) -> bool:
    plumes = view.array("section_plume")
    return plumes is not None and not np.isnan(plumes[..., view.labels("chemical").index(chemical)]).all()


def _section(view: View, title: str, values: Array, colors: str, scale: Axis) -> Chart:
    """The values in their cells, with the source, the well and the water table."""
    unit, size = _length(view)
    x, depth = view.array("section_x") / size, view.array("section_depth") / size
    left, right, top, bottom = view.array("section_source") / size
    well = view.array("section_well") / size
    marks: list[Mark] = [
        Line([left, right, right, left, left], [top, top, bottom, bottom, top], INK, 1.2, label="Source"),
        Line(well[:2], well[2:], GREEN, 4, label="Well screen"),
        Line(well[:2], [0, well[2]], GREEN, 1),
        Across("y", float(view.array("section_water_table")) / size, INK, 0.9, "--", "Water table at the source"),
    ]
    along = Axis(f"Distance along the flow ({unit})", (x.min(), x.max()))
    down = Axis(f"Depth ({unit})", (depth.max(), min(depth.min(), 0)))
    return Chart(title, along, down, marks, cells=Field(x, depth, values, colors, scale))


def section(view: View, chemical: str) -> Chart:
    plume = view.array("section_plume")[..., view.labels("chemical").index(chemical)]
    highest = 10 ** np.ceil(np.log10(max(plume.max(), 1e-200)) - 1e-6)
    lowest = highest / 10**_PLUME_DECADES
    scale = Axis("Concentration / first leachate", (lowest, highest), log=True)
    title = f"{chemical}: plume at the well's peak, at point values"
    return _section(view, title, np.where(plume < lowest, np.nan, plume), "YlOrBr", scale)


def section_png(view: View, chemical: str) -> bytes:
    water = view.array("section_water_content")
    moisture = _section(view.shown, "", water, "Blues", Axis("Water content", (0, water.max())))
    return png(Panel(section(view.shown, chemical), 2.1), Panel(moisture, 1.7))


def water_budget_png(view: View) -> bytes:
    years, generated = view.array("year"), view.array("year_generated").astype(bool)
    marks: list[Mark] = []
    base, rain = np.zeros(len(years)), view.array("budget_precipitation")
    for term, color in _BUDGET.items():
        top = base + view.array(f"budget_{term}")
        outlines = np.dstack([years[:, None] + [-0.4, 0.4, 0.4, -0.4], np.c_[base, base, top, top]])
        marks.append(Areas(outlines, color, term.capitalize()))
        base = top
    for chosen, fill, label in ((~generated, INK, "recorded"), (generated, "white", "generated")):
        if chosen.any():
            marks.append(Points(years[chosen], rain[chosen], "o", 4, fill, INK, label=f"Precipitation, {label}"))
    stride = next(each for each in (1, 2, 5, 10, 20, 50, 100) if len(years) <= 8 * each)
    ticks = {year: f"{year:.0f}" for year in years.tolist() if year % stride == 0}
    label = "Year" + " (generated years are not a forecast)" * bool(generated.any())
    x = Axis(label, (years[0] - 0.8, years[-1] + 0.8), ticks=ticks)
    y = Axis("Water (cm a year)", (0, 1.05 * max(base.max(), rain.max(), 1)), grid=True)
    return png(Panel(Chart("Annual water budget, at point values", x, y, marks), 2.7))
