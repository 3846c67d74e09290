"""What drives a level's spread and what is worth measuring: read from the result, and put into words."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.base.text import figures
from rbca_mc.report.view import Interval, Level
from rbca_mc.statistics.shapley import RANDOM_ORDERS

SHAPLEY = "Share of the variance of log10 of the level (Shapley effects)"
SOBOL = "Sobol indices of log10 of the level"
NOISE = "The indices have not converged: their intervals are too wide to rank the inputs."
_WIDEST_MARGIN = 0.25  # of an index, past which it ranks nothing
_LEAST_MOVE = 0.01  # of the level, for a measurement to be advised
_LEAST_INTERACTION = 0.01
_CLEAR_CORRELATION = 0.03
_ALWAYS, _MOSTLY = 0.9, 0.3  # of `direction`


class Effect(NamedTuple):
    """An input's Shapley effect."""

    name: str
    share: Interval
    trend: str


class Factor(NamedTuple):
    """An input, or a group of correlated ones. The Sobol indices are of log10 of the level, or of the low tail."""

    name: str
    total: Interval
    first: Interval
    tail_total: Interval
    tail_first: Interval


class Information(NamedTuple):
    """What knowing an input exactly would do to the level's protective percentile."""

    name: str
    shift: float
    expected: float
    low: float
    high: float


@lru_cache(maxsize=1024)
def label(name: str) -> str:
    """The human name of an input, or of a group."""
    return " + ".join(QUANTITIES[part].label if part in QUANTITIES else part for part in name.split("+"))


def index(value: float) -> str:
    return "undefined" if math.isnan(value) else f"{round(value, 2) + 0.0:.2f}"


def margin(interval: Interval) -> str:
    """Half the width of an index's interval, rounded up so that it never reads as none."""
    half = (interval.high - interval.low) / 2
    return "undefined" if math.isnan(half) else index(math.ceil(100 * half - 1e-9) / 100)


class Ranking:
    def __init__(self, level: Level) -> None:
        self.level = level

    @cached_property
    def effects(self) -> list[Effect]:
        """Of the inputs on which the level depends, the greatest first."""
        shares = self.level.intervals("shapley", "input")
        effects = [Effect(name, share, self.trend(name)) for name, share in shares.items() if share.value]
        return sorted(effects, key=lambda effect: -effect.share.value)

    @cached_property
    def factors(self) -> list[Factor]:
        """Those on which the level depends, by falling total index."""
        names = ("sobol_total", "sobol_first", "tail_sobol_total", "tail_sobol_first")
        found, none = [self.level.intervals(name, "factor") for name in names], Interval(math.nan, math.nan, math.nan)
        factors = [Factor(name, *(each.get(name, none) for each in found)) for name in found[0]]
        return sorted((factor for factor in factors if factor.total.value), key=lambda factor: -factor.total.value)

    @cached_property
    def shapley_leads(self) -> bool:
        """Whether the Sobol indices hide an input in a group, as they do those correlated or given by class."""
        return bool(self.effects) and (any("+" in factor.name for factor in self.factors) or bool(self._by_class))

    @property
    def is_noise(self) -> bool:
        intervals = [factor.total for factor in self.factors] + [
            each.share for each in self.effects if self.shapley_leads
        ]
        return any(interval.high - interval.value > _WIDEST_MARGIN for interval in intervals)

    @cached_property
    def correlations(self) -> dict[str, float]:
        """Rank correlations, strongest first. Soil classes have no order, so theirs means nothing."""
        found = self.level.by_label("rank_correlation", "input") if self.level.varies else {}
        ranked = sorted(found.items(), key=lambda item: -abs(item[1]))
        return {name: value for name, value in ranked if name != "soil_class"}

    @cached_property
    def interactions(self) -> list[tuple[str, str, Interval]] | None:
        """The pairs of factors whose second-order index stands clear of zero, largest first. None if not computed."""
        if self.level.array("sobol_second") is None:
            return None
        names = self.level.view.labels("factor")
        values, lows, highs = (self.level.raw(f"sobol_second{end}") for end in ("", "_low", "_high"))
        pairs = zip(*np.nonzero((np.triu(values, 1) >= _LEAST_INTERACTION) & (lows > 0)), strict=True)
        found = [(names[i], names[j], Interval(values[i, j], lows[i, j], highs[i, j])) for i, j in pairs]
        return sorted(found, key=lambda pair: -pair[2].value)

    @cached_property
    def information(self) -> list[Information]:
        """The input most worth knowing comes first."""
        found = [self.level.by_label(f"information_{field}", "input") for field in Information._fields[1:]]
        rows = [Information(name, *(each[name] for each in found)) for name, shift in found[0].items() if shift > 0]
        return sorted(rows, key=lambda row: -row.shift)

    @property
    def worth_measuring(self) -> Information | None:
        least = _LEAST_MOVE * self.level.number("information_baseline")
        return next((row for row in self.information if row.shift >= least), None)

    def trend(self, name: str) -> str:
        """Which way the level goes as this input rises, with every other held."""
        if name == "soil_class":
            return "varies by class"
        direction = self._directions.get(name, math.nan)
        way = "rises" if direction > 0 else "falls"
        if abs(direction) >= _MOSTLY:
            return f"{way} with it" if abs(direction) >= _ALWAYS else f"mostly {way} with it"
        return "shows no clear trend"

    def factor_trend(self, factor: Factor) -> str:
        if len(names := factor.name.split("+")) == 1:
            return self.trend(factor.name)
        return ", ".join(
            self.trend(name).replace("with it", f"with {label(name)}") for name in names if name in self._directions
        )

    def factor_label(self, factor: Factor) -> str:
        holds_more = self._by_class and "soil_class" in factor.name.split("+")
        return label(factor.name) + (" + inputs by class" if holds_more else "")

    @property
    def method(self) -> str:
        if self.level.text("shapley_method") == RANDOM_ORDERS:
            return "The shares are averaged over random orders of all the inputs, which allows for any interaction."
        return "Interactions are small, so the shares come from the Sobol indices, shared out within each group."

    @property
    def absence(self) -> str:
        """Why there is no ranking to show, if there is none."""
        if self.factors:
            return NOISE if self.is_noise else ""
        if status := self.level.text("sobol_status"):
            return f"Sobol indices are {status}."
        if not self.level.varies:
            return "Sobol indices are undefined: the level does not vary."
        return "Sobol indices were not computed (sensitivity_samples = 0)."

    @property
    def measure_next(self) -> str:
        if not (best := self.worth_measuring):
            return "Knowing any one input would move the level by under 1% on average." if self.information else ""
        level = self.level
        start = "the protective percentile of all draws together" if level.view.confidence else "the unrounded level"
        return (
            f"Measure next: {label(best.name)}. Knowing it exactly would move {start} "
            f"({figures(level.number('information_baseline'))} {level.unit}) by {figures(best.shift, 2)} {level.unit} "
            f"on average, to between {figures(best.low, 2)} and {figures(best.high, 2)} in 90% of outcomes."
        )

    @cached_property
    def _by_class(self) -> set[str]:
        """The inputs that the factor of the soil class holds without naming them."""
        named = {name for factor in self.level.view.labels("factor") for name in factor.split("+")}
        return {effect.name for effect in self.effects} - named

    @cached_property
    def _directions(self) -> dict[str, float]:
        if self.level.raw("direction") is not None:
            return self.level.by_label("direction", "input")
        # A result of release 1.0 has only rank correlations, which serve for an input that has no partner.
        alone = {name: value for name, value in self.correlations.items() if name in self.level.view.labels("factor")}
        return {name: math.copysign(1, value) for name, value in alone.items() if abs(value) >= _CLEAR_CORRELATION}
