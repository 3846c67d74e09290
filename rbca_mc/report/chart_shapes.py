"""What the charts show, worked out once for the page's own drawings and for the figures."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.text import figures
from rbca_mc.report import words
from rbca_mc.report.view import Level

# Okabe and Ito's colors, which people with any common color blindness can tell apart.
BLUE, SKY, VERMILION, GREEN, ORANGE, INK, GRAY = (
    "#0072B2",
    "#9CCBEA",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#1C2730",
    "#66737D",
)
_SMALLEST = 1e-300
_BINS = 48


class Mark(NamedTuple):
    """A concentration to point out on a level's axis."""

    kind: str  # proposal, point or measured
    value: float
    label: str


def marks(level: Level) -> list[Mark]:
    name = "Proposal" if words.noun(level) == "Proposal" else "Level"
    protects = f", {words.protection(level)}" if level.varies and not level.is_lowered else ""
    found = [
        Mark("proposal", level.proposal, f"{name} {words.proposal(level)}{protects}"),
        Mark("point", level.point, f"Point estimate {figures(level.point)}"),
        Mark("measured", level.measured, f"Measured {words.plain(level.measured)}"),
    ]
    return [mark for mark in found if mark.value > 0]


def log_limits(values: list[float]) -> tuple[float, float]:
    """Limits with some room around the positive values, even if they are all equal."""
    logs = [math.log10(value) for value in values if 0 < value < math.inf] or [0.0]
    low, high = min(logs), max(logs)
    room = max(0.04 * (high - low), (0.6 - (high - low)) / 2)
    return 10 ** max(low - room, -300), 10 ** min(high + room, 300)


def level_limits(level: Level) -> tuple[float, float]:
    band = level.array("sstl_percentile_band")
    ends = [] if band is None else [band.min(), band.max()]
    return log_limits([level.curve[0], level.curve[-1], *ends, *(mark.value for mark in marks(level))])


def log_ticks(low: float, high: float, most: int = 7) -> list[float]:
    """The finest round values between the limits of which there are at most so many."""
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [float(f"{step}e{power}") for power in range(first, last + 1) for step in steps]
        ticks = [tick for tick in ticks if low <= tick <= high]
        if len(ticks) <= most:
            return ticks
    thinned = ([tick for tick in ticks if round(math.log10(tick)) % stride == 0] for stride in itertools.count(2))
    return next(each for each in thinned if len(each) <= most)


def tick_label(value: float) -> str:
    """Written out from a millionth to ten million."""
    if 1e-6 <= abs(value) <= 1e7 or not value:
        return f"{value:,.9f}".rstrip("0").rstrip(".")
    return words.plain(value).replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def cumulative(level: Level) -> tuple[Array, Array]:
    """The level, and the percentage of the draws below it. A level that does not vary makes a step."""
    if not level.varies:
        low, high = level_limits(level)
        return np.array([low, level.curve[0], level.curve[0], high]), np.array([0.0, 0, 100, 100])
    return np.maximum(level.curve, _SMALLEST), level.view.array("curve_percentile")


def density(level: Level) -> tuple[Array, Array]:
    """The edges of equal bins on a log axis, and the share of the draws per tenfold of the level in each."""
    values, percentages = cumulative(level)
    low, high = np.log10(level_limits(level))
    edges = np.linspace(low, high, _BINS + 1) + 1e-9  # so that no value shared by many draws lies on an edge
    below = np.interp(edges, np.log10(values), percentages / 100)
    return 10**edges, np.diff(below) / np.diff(edges)


def band(level: Level) -> tuple[Array, Array, Array] | None:
    """Of a two-dimensional run: the percentiles over variability, and the 5th and 95th of their uncertainty."""
    values = level.array("sstl_percentile_band")
    if values is None or not level.varies:
        return None
    rows = level.view.labels("uncertainty_percentile")
    return level.view.array("percentile"), values[rows.index(5)], values[rows.index(95)]


def box(level: Level) -> list[float]:
    """The percentiles by which levels are set side by side."""
    return [level.percentiles[percentile].value for percentile in (5, 25, 50, 75, 95)]


def box_limits(levels: list[Level]) -> tuple[float, float]:
    return log_limits([value for level in levels for value in (*box(level), *(mark.value for mark in marks(level)))])


def by_medium(levels: list[Level]) -> dict[str, list[Level]]:
    """The levels that apply, in groups that can share an axis."""
    groups: dict[str, list[Level]] = {}
    for level in levels:
        if level.applies:
            groups.setdefault(level.medium, []).append(level)
    return groups
