"""Drawing a chart on a user's matplotlib Axes. Nothing here touches matplotlib's global settings."""

import textwrap
from typing import Any, Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import FuncFormatter, Locator, NullLocator

from rbca_mc.report.chart_shapes import GRAY, INK, log_ticks, tick_label
from rbca_mc.report.figures import chart as charts
from rbca_mc.report.figures.chart import Across, Areas, Axis, Chart, Field, Line, Mark, Points, Whiskers

_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK}


class _RoundValues(Locator):
    def __call__(self) -> list[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        return log_ticks(low, high)


def draw(chart: Chart, ax: Axes) -> Axes:
    if chart.cells:
        _field(ax, chart.cells)
    artists = [_mark(ax, mark, 2 + place / 100) for place, mark in enumerate(chart.marks)]
    for x, y, text in chart.notes:
        ax.text(x, y, text, va="center", fontsize=charts.NOTE_SIZE, **_TEXT)
    if chart.message:
        message = textwrap.fill(chart.message, 50)
        ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", fontsize=charts.LABEL_SIZE, **_TEXT)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GRAY)
    ax.set_axisbelow(True)
    _axis(ax, "x", chart.x)
    _axis(ax, "y", chart.y)
    # The title and the key stand above the axes, so that they hide no data.
    rows = -(-len(chart.key) // chart.key_columns)
    ax.set_title(chart.heading, fontsize=charts.TITLE_SIZE, fontweight="bold", y=1, pad=8 + 14 * rows, **_TEXT)
    if rows:
        ax.legend(
            handles=[artist for artist, mark in zip(artists, chart.marks, strict=True) if mark.label],
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=chart.key_columns, frameon=False,
            fontsize=charts.TICK_SIZE, borderaxespad=0.1, columnspacing=1.3, handletextpad=0.5, handlelength=1.6,
            labelspacing=0.35,
        )  # fmt: skip
    return ax


def _axis(ax: Axes, which: Literal["x", "y"], axis: Axis) -> None:
    own = ax.xaxis if which == "x" else ax.yaxis
    if axis.log:
        ax.set(**{f"{which}scale": "log"})
        own.set_major_locator(_RoundValues())
        own.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value)))
        own.set_minor_locator(NullLocator())
    if axis.ticks is not None:
        own.set_ticks(list(axis.ticks), list(axis.ticks.values()), **_TEXT)
    ax.set(**{f"{which}lim": axis.limits})
    length = 0 if axis.named else charts.TICK_LENGTH
    ax.tick_params(which, labelsize=charts.TICK_SIZE, color=GRAY, labelcolor=INK, length=length)
    if axis.grid:
        ax.grid(axis=which, color=charts.GRID_COLOR, linewidth=charts.GRID_WIDTH)
    own.set_label_text(axis.label, fontsize=charts.LABEL_SIZE, **_TEXT)


def _mark(ax: Axes, mark: Mark, order: float) -> Artist:
    style: dict[str, Any] = {"zorder": order} | ({"label": mark.label} if mark.label else {})
    match mark:
        case Line(x, y, color, width, dashes):
            return ax.plot(x, y, color=color, lw=width, ls=dashes, solid_capstyle="butt", **style)[0]
        case Across(which, value, color, width, dashes):
            return (ax.axvline if which == "x" else ax.axhline)(value, color=color, lw=width, ls=dashes, **style)
        case Points(x, y, marker, size, color, edge, edge_width):
            return ax.plot(x, y, ls="", marker=marker, ms=size, mfc=color, mec=edge, mew=edge_width, **style)[0]
        case Whiskers(spans, color, width):
            lines = [[(low, row), (high, row)] for row, low, high in spans]
            return ax.add_collection(LineCollection(lines, color=color, linewidth=width, **style), autolim=False)
        case Areas(outlines, color, _, edge):
            areas = PolyCollection(outlines, facecolor=color, edgecolor=edge, linewidth=0.8, **style)
            return ax.add_collection(areas, autolim=False)


def _field(ax: Axes, cells: Field) -> None:
    norm = (LogNorm if cells.scale.log else Normalize)(*cells.scale.limits)
    mesh = ax.pcolormesh(cells.x, cells.y, cells.values, cmap=cells.colors, norm=norm)
    ticks = FuncFormatter(lambda value, _: tick_label(value))
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.02, 0, 0.025, 1)), format=ticks)
    bar.set_label(cells.scale.label, fontsize=charts.TICK_SIZE, **_TEXT)
    bar.ax.yaxis.set_minor_locator(NullLocator())
    bar.ax.tick_params(labelsize=charts.NOTE_SIZE)
