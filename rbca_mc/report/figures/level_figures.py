"""Figures of the levels, and of a fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rbca_mc.base.text import percent, printable
from rbca_mc.report import chart_shapes, words
from rbca_mc.report.chart_shapes import BLUE, GRAY, GREEN, INK, ORANGE, SKY, VERMILION
from rbca_mc.report.figures.chart import Across, Areas, Axis, Chart, Dashes, Line, Mark, Points, Whiskers, bars, rows
from rbca_mc.report.figures.painting import Panel, png
from rbca_mc.report.view import Level

if TYPE_CHECKING:
    from rbca_mc.fitting.fits import ProbabilityPlot

_BAND = "#C4E0F2"
_LINES: dict[str, tuple[str, float, Dashes]] = {
    "proposal": (VERMILION, 1.8, "-"),
    "point": (INK, 1.1, "--"),
    "measured": (GREEN, 1.8, ":"),
}
_MARKERS: dict[str, dict[str, Any]] = {
    "proposal": {"marker": "D", "size": 6, "color": VERMILION, "edge": "white", "label": "Proposal"},
    "point": {"marker": "o", "size": 5, "color": "white", "edge": INK, "label": "Point estimate"},
    "measured": {"marker": "x", "size": 6, "color": GREEN, "edge": GREEN, "edge_width": 1.8, "label": "Measured"},
}
_FITS: tuple[tuple[str, Dashes], ...] = ((BLUE, "-"), (VERMILION, "--"), (GREEN, "-."), (ORANGE, ":"), (GRAY, "-"))


def _axis_label(level: Level) -> str:
    return f"{words.axis(level)} ({level.unit}, log scale)"


def _marked(level: Level, y: Axis, marks: Sequence[Mark]) -> Chart:
    capped = level.number("capped_share")
    note = f"; {percent(capped)} of draws at the cap" if capped else "" if level.varies else "; the same in every draw"
    x = Axis(_axis_label(level) + note, chart_shapes.level_limits(level), log=True, grid=True)
    lines = [Across("x", mark.value, *_LINES[mark.kind], mark.label) for mark in chart_shapes.marks(level)]
    return Chart(words.heading(level), x, y, [*marks, *lines])


def cdf(level: Level) -> Chart:
    marks: list[Mark] = []
    if band := chart_shapes.band(level):
        shares, low, high = band
        marks.append(Areas([np.c_[np.r_[low, high[::-1]], np.r_[shares, shares[::-1]]]], _BAND, "90% uncertainty band"))
    marks.append(Line(*chart_shapes.cumulative(level), BLUE, 2, label="All draws pooled" if band else ""))
    ticks = {float(value): str(value) for value in range(0, 101, 25)}
    return _marked(level, Axis("Draws with a lower level (%)", (0, 100), grid=True, ticks=ticks), marks)


def density(level: Level) -> Chart:
    edges, heights = chart_shapes.density(level)
    outline = np.c_[np.repeat(edges, 2), np.r_[0, np.repeat(heights, 2), 0]]
    y = Axis("Density per tenfold", (0, 1.08 * heights.max()), grid=True)
    return _marked(level, y, [Areas([outline], SKY, edge=BLUE)])


def distribution_png(level: Level) -> bytes:
    return png(Panel(density(level.shown), 1.2), Panel(cdf(level.shown), 2.1))


def comparison(levels: Sequence[Level]) -> Chart:
    """The levels share a medium and a unit."""
    boxes, several = [chart_shapes.box(level) for level in levels], len({level.column for level in levels}) > 1
    marks: list[Mark] = [
        Whiskers([(row, box[0], box[4]) for row, box in enumerate(boxes)], BLUE, 1.5, "P5 to P95"),
        bars([(box[1], box[3]) for box in boxes], -0.22, 0.44, SKY, "P25 to P75"),
        Points([box[2] for box in boxes], range(len(boxes)), "|", 11, BLUE, BLUE, 2, "Median"),
    ]
    for kind, style in _MARKERS.items():
        found = {row: m.value for row, level in enumerate(levels) for m in chart_shapes.marks(level) if m.kind == kind}
        if kind == "proposal" and any(words.noun(level) != "Proposal" for level in levels):
            style = style | {"label": "Protective level"}
        marks += [Points(list(found.values()), list(found), **style)] if found else []
    return Chart(
        f"SSTLs in {levels[0].medium}" + ("" if several else f" ({words.basis(levels[0])})"),
        Axis(_axis_label(levels[0]), chart_shapes.box_limits(list(levels)), log=True, grid=True),
        rows([level.chemical + (f" ({words.basis(level)})" if several else "") for level in levels]),
        marks,
    )


def comparison_png(levels: Sequence[Level]) -> bytes:
    """In the unit in which the first level is shown, as on the page."""
    first = levels[0].shown
    chart = comparison([replace(level.shown, unit=first.unit, scale=first.scale) for level in levels])
    close = len(levels) > 10 and "\n" not in "".join((chart.y.ticks or {}).values())
    return png(Panel(chart, 0.4 + (0.26 if close else 0.36) * len(levels)))


def probability_plot_png(points: "ProbabilityPlot", name: str, unit: str) -> bytes:
    """The detects against their normal scores, with each family's fit. On the log axis a lognormal is straight."""
    low, high = float(points.values.min()), float(points.values.max())
    logarithmic = low > 0 and high > 3 * low
    marks: list[Mark] = []
    for (family, values), (color, dashes) in zip(points.lines.items(), _FITS, strict=False):
        shown = np.where(values > 0, values, np.nan) if logarithmic else values
        label = family.capitalize() + ("" if marks else " (best fit)")
        marks.append(Line(points.line_scores, shown, color, 1.4, dashes, label))
    marks.append(Points(points.scores, points.values, "o", 4, INK, INK, label="Detects"))
    label = (f"Value ({printable(unit)})" if unit else "Value") + (", log scale" if logarithmic else "")
    limits = (
        chart_shapes.log_limits([low / 2, high * 2]) if logarithmic else _roomy(points.values, *points.lines.values())
    )
    x = Axis("Normal score", _roomy(points.scores, points.line_scores), grid=True)
    return png(Panel(Chart(name, x, Axis(label, limits, logarithmic, grid=True), marks), 3.3))


def _roomy(*values: Any) -> tuple[float, float]:
    finite = np.ma.masked_invalid(np.concatenate(values))
    low, high = float(finite.min()), float(finite.max())
    room = 0.05 * ((high - low) or abs(high) or 1)
    return low - room, high + room
