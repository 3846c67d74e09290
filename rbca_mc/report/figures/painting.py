"""Painting charts into a PNG file as wide as a page's text."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator

from rbca_mc.report.chart_shapes import GRAY, log_ticks, tick_label
from rbca_mc.report.figures import chart as charts
from rbca_mc.report.figures.canvas import Box, Canvas
from rbca_mc.report.figures.chart import Across, Areas, Axis, Chart, Field, Line, Mark, Points, Whiskers

_DPI, _MOST_PIXELS = 160, 30_000
# In inches:
_GAP, _FOOT, _TITLE, _KEY_ROW, _MARGIN, _SCALE, _SWATCH = 0.2, 0.55, 0.42, 0.18, 0.3, 1.0, 0.2


class Panel(NamedTuple):
    chart: Chart
    height: float  # inches


class _Scale(NamedTuple):
    """An axis laid between two places on the canvas."""

    axis: Axis
    start: float
    end: float

    def at(self, values: Any) -> Any:
        values, limits = np.asarray(values, float), np.array(self.axis.limits, float)
        if self.axis.log:
            values, limits = np.log(np.maximum(values, 1e-308)), np.log(limits)
        share = np.clip((values - limits[0]) / (limits[1] - limits[0]), -1e3, 1e3)
        return self.start + share * (self.end - self.start)


def png(*panels: Panel) -> bytes:
    """The panels stand one under another, with the first one's title, and the last one's key and horizontal axis."""
    head, foot = panels[0].chart, panels[-1].chart
    top = _TITLE + _KEY_ROW * -(-len(foot.key) // foot.key_columns) + 0.1
    total = top + sum(panel.height + _GAP for panel in panels) - _GAP + _FOOT
    canvas = Canvas(charts.WIDTH, total, min(_DPI, _MOST_PIXELS / total))
    inch = canvas.dpi
    fit = min(0.96 * canvas.width / canvas.lettering(head.heading, charts.TITLE_SIZE, bold=True).width, 1)
    canvas.text(
        canvas.width / 2, canvas.height - 0.24 * inch, head.heading, fit * charts.TITLE_SIZE, (0.5, 0.5), bold=True
    )
    _key(canvas, foot, canvas.height - _TITLE * inch)
    names = [text for chart, height in panels for text in _ticks(chart.y, height).values()]
    widest = max((canvas.lettering(text, charts.TICK_SIZE).width for text in names), default=0)
    left = round(widest + (0.45 if head.y.label else 0.3) * inch)
    right, upper = round(canvas.width - (_SCALE if head.cells else _MARGIN + 0.1) * inch), canvas.height - top * inch
    for panel in panels:
        box = left, round(upper - panel.height * inch), right, round(upper)
        _panel(canvas, panel.chart, box, labeled=panel is panels[-1])
        upper -= (panel.height + _GAP) * inch
    return canvas.png()


def _ticks(axis: Axis, inches: float) -> Mapping[float, str]:
    if axis.ticks is not None:
        return axis.ticks
    low, high = sorted(axis.limits)
    if axis.log:
        return {value: tick_label(value) for value in log_ticks(low, high)}
    values = MaxNLocator(min(round(2.6 * inches), 9), steps=[1, 2, 5, 10]).tick_values(low, high)
    return {value: tick_label(value + 0) for value in values if low <= value <= high + 1e-9 * (high - low)}


def _panel(canvas: Canvas, chart: Chart, box: Box, labeled: bool) -> None:
    (left, bottom, right, top), inch = box, canvas.dpi
    x, y = _Scale(chart.x, left, right), _Scale(chart.y, bottom, top)
    columns, rows = (
        list(zip(scale.at(list(ticks)).tolist(), ticks.values(), strict=True))
        for scale in (x, y)
        for ticks in [_ticks(scale.axis, (scale.end - scale.start) / inch)]
    )
    if chart.cells:
        _field(canvas, chart.cells, x, y)
    grid = [(place, bottom, place, top) for place, _ in columns if chart.x.grid]
    grid += [(left, place, right, place) for place, _ in rows if chart.y.grid]
    _strokes(canvas, grid, charts.GRID_COLOR, charts.GRID_WIDTH)
    tick = charts.TICK_LENGTH * inch / 72
    frame = [(left, bottom, left, top), (left, bottom, right, bottom)]
    frame += [(place, bottom, place, bottom - tick) for place, _ in columns]
    frame += [(left, place, left - tick, place) for place, _ in rows if not chart.y.named]
    _strokes(canvas, frame, GRAY, 0.8)
    for mark in chart.marks:
        _mark(canvas, mark, x, y)
    for across, up, text in chart.notes:
        canvas.text(x.at(across), y.at(up), text, charts.NOTE_SIZE, (0, 0.5))
    for place, text in rows:
        canvas.text(left - (1 if chart.y.named else 2) * tick, place, text, charts.TICK_SIZE, (1, 0.5))
    canvas.text(0.22 * inch, (bottom + top) / 2, chart.y.label, charts.LABEL_SIZE, (0.5, 0.5), up=True)
    if labeled:
        for place, text in columns:
            canvas.text(place, bottom - 1.7 * tick, text, charts.TICK_SIZE, (0.5, 1))
        half = canvas.lettering(chart.x.label, charts.LABEL_SIZE).width / 2
        middle = max(min((left + right) / 2, canvas.width - half - tick), canvas.width / 2)
        canvas.text(middle, bottom - 0.27 * inch, chart.x.label, charts.LABEL_SIZE, (0.5, 1))


def _strokes(canvas: Canvas, ends: Sequence[Box], color: str, width: float, clip: Box | None = None) -> None:
    """Straight lines, each from one place to another."""
    if ends:
        canvas.line(np.array([(*each, np.nan, np.nan) for each in ends]).reshape(-1, 2), color, width, clip=clip)


def _mark(canvas: Canvas, mark: Mark, x: _Scale, y: _Scale) -> None:
    box = (x.start, y.start, x.end, y.end)
    match mark:
        case Line(xs, ys, color, width, dashes):  # one that runs along the frame keeps its whole width
            canvas.line(np.c_[x.at(xs), y.at(ys)], color, width, dashes, (x.start, y.start - 2, x.end, y.end + 2))
        case Across("x", value, color, width, dashes):
            canvas.line([(x.at(value), y.start), (x.at(value), y.end)], color, width, dashes, box)
        case Across(_, value, color, width, dashes):
            canvas.line([(x.start, y.at(value)), (x.end, y.at(value))], color, width, dashes, box)
        case Whiskers(spans, color, width):
            rows, lows, highs = np.transpose(spans)
            _strokes(canvas, np.c_[x.at(lows), y.at(rows), x.at(highs), y.at(rows)].tolist(), color, width, box)
        case Areas(outlines, color, _, edge):
            corners = np.array(outlines, float)
            for outline in np.dstack([x.at(corners[..., 0]), y.at(corners[..., 1])]):
                canvas.area(outline, color, edge, box)
        case Points(xs, ys, marker, size, color, edge, edge_width):
            canvas.points(np.c_[x.at(xs), y.at(ys)], marker, size, color, edge, edge_width)


def _key(canvas: Canvas, chart: Chart, top: float) -> None:
    inch, count = canvas.dpi, chart.key_columns
    columns = [chart.key[place::count] for place in range(count) if chart.key]
    widths = [
        max(canvas.lettering(mark.label, charts.TICK_SIZE).width for mark in column) + 2.1 * _SWATCH * inch
        for column in columns
    ]
    left = (canvas.width - sum(widths) + 0.8 * _SWATCH * inch) / 2
    for column, width in zip(columns, widths, strict=True):
        for row, mark in enumerate(column):
            middle = top - (row + 0.5) * _KEY_ROW * inch
            _swatch(canvas, mark, left, left + _SWATCH * inch, middle)
            canvas.text(left + 1.3 * _SWATCH * inch, middle, mark.label, charts.TICK_SIZE, (0, 0.5))
        left += width


def _swatch(canvas: Canvas, mark: Mark, left: float, right: float, y: float) -> None:
    if isinstance(mark, Points):
        canvas.points([((left + right) / 2, y)], mark.marker, mark.size, mark.color, mark.edge, mark.edge_width)
    elif isinstance(mark, Areas):
        canvas.line([(left, y), (right, y)], mark.color, 6)
    else:
        canvas.line([(left, y), (right, y)], mark.color, mark.width, "-" if isinstance(mark, Whiskers) else mark.dashes)


def _field(canvas: Canvas, cells: Field, x: _Scale, y: _Scale) -> None:
    def cell_of_each_pixel(scale: _Scale, edges: Any) -> Any:
        places = scale.at(edges)
        order = np.argsort(places)
        found = np.searchsorted(places[order], np.arange(scale.start, scale.end) + 0.5).clip(1, len(places) - 1)
        return np.minimum(order[found - 1], order[found])

    colormap, inch = colormaps[cells.colors].with_extremes(bad="white"), canvas.dpi
    colors = colormap(_Scale(cells.scale, 0, 1).at(cells.values), bytes=True)[..., :3]
    canvas.picture(
        int(x.start), int(y.start), colors[cell_of_each_pixel(y, cells.y)][:, cell_of_each_pixel(x, cells.x)]
    )
    left, right = round(x.end + 0.1 * inch), round(x.end + 0.22 * inch)
    ramp = colormap(np.linspace(0, 1, int(y.end - y.start)), bytes=True)[:, None, :3]
    canvas.picture(left, int(y.start), ramp.repeat(right - left, axis=1))
    canvas.line([(left, y.start), (right, y.start), (right, y.end), (left, y.end), (left, y.start)], GRAY, 0.8)
    scale, tick = _Scale(cells.scale, y.start, y.end), charts.TICK_LENGTH * inch / 72
    for value, text in _ticks(cells.scale, (y.end - y.start) / inch).items():
        canvas.line([(right, scale.at(value)), (right + tick, scale.at(value))], GRAY, 0.8)
        canvas.text(right + 1.7 * tick, scale.at(value), text, charts.NOTE_SIZE, (0, 0.5))
    canvas.text(
        canvas.width - 0.15 * inch, (y.start + y.end) / 2, cells.scale.label, charts.TICK_SIZE, (0.5, 0.5), up=True
    )
