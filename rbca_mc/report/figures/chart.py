"""What a figure shows, in the data's own units. Widths and sizes are in points."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from rbca_mc.base.text import printable

WIDTH = 6.5  # inches: the text of a letter page
TITLE_SIZE, LABEL_SIZE, TICK_SIZE, NOTE_SIZE = 10.5, 9, 8.5, 8
GRID_COLOR, GRID_WIDTH, TICK_LENGTH = "#E2E7EA", 0.6, 3

Dashes = Literal["-", "--", "-.", ":"]


class Axis(NamedTuple):
    label: str
    limits: tuple[float, float]  # from left to right, or from bottom to top
    log: bool = False
    grid: bool = False
    ticks: Mapping[float, str] | None = None  # by default, round values
    named: bool = False  # the ticks are the names of rows


class Line(NamedTuple):
    x: Any
    y: Any
    color: str
    width: float
    dashes: Dashes = "-"
    label: str = ""


class Across(NamedTuple):
    """A line right across the chart, where the axis `which` has this value."""

    which: Literal["x", "y"]
    value: float
    color: str
    width: float
    dashes: Dashes = "-"
    label: str = ""


class Whiskers(NamedTuple):
    spans: Sequence[tuple[float, float, float]]  # the row, and the two ends
    color: str
    width: float
    label: str = ""


class Areas(NamedTuple):
    outlines: Any  # (area, corner, x or y)
    color: str
    label: str = ""
    edge: str = "none"


class Points(NamedTuple):
    x: Any
    y: Any
    marker: str  # as matplotlib names it
    size: float
    color: str
    edge: str
    edge_width: float = 1
    label: str = ""


Mark = Line | Across | Whiskers | Areas | Points


class Field(NamedTuple):
    """Colored cells, with their scale beside them. A cell that is NaN stays white."""

    x: Any  # the cells' edges
    y: Any
    values: Any
    colors: str  # one of matplotlib's color maps
    scale: Axis


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark] = ()  # from the back to the front
    notes: Sequence[tuple[float, float, str]] = ()  # texts that start at these places
    message: str = ""  # stands in the middle, if there is nothing to draw
    cells: Field | None = None

    @property
    def key(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.label]

    @property
    def key_columns(self) -> int:
        """As many as fit, with the rows evenly filled."""
        lengths = sorted((len(mark.label) + 6 for mark in self.key), reverse=True)
        fitting = max([1, *(count for count in range(1, 5) if sum(lengths[:count]) < 94)])
        rows = -(-len(lengths) // fitting)
        return -(-len(lengths) // rows) if rows else 1

    @property
    def heading(self) -> str:
        return shorten(self.title, 72)


def shorten(text: str, most: int) -> str:
    """Cut in the middle, since the end of a title says which model it is."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"


def rows(names: Sequence[str]) -> Axis:
    """The rows 0, 1, ... from the top."""
    labels = ("\n".join(textwrap.wrap(shorten(name, 56), 30, break_on_hyphens=False)) for name in names)
    return Axis("", (len(names) - 0.4, -0.6), ticks=dict(enumerate(labels)), named=True)


def bars(spans: Sequence[tuple[float, float]], offset: float, height: float, color: str, label: str) -> Areas:
    """A bar in each row."""
    outlines = [
        [(start, row + offset), (end, row + offset), (end, row + offset + height), (start, row + offset + height)]
        for row, (start, end) in enumerate(spans)
    ]
    return Areas(outlines, color, label)


def between(x: Any, low: Any, high: Any) -> list[list[tuple[float, float]]]:
    """The outline of the area between two curves."""
    return [[*zip(x, low, strict=True), *zip(x[::-1], high[::-1], strict=True)]]
