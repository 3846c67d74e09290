"""Figures that rank the inputs."""

from collections.abc import Iterator, Sequence

from rbca_mc.report import words
from rbca_mc.report.chart_shapes import BLUE, INK, SKY
from rbca_mc.report.figures.chart import Axis, Chart, Mark, Whiskers, bars, rows
from rbca_mc.report.figures.painting import Panel, png
from rbca_mc.report.rankings import Ranking, index, label
from rbca_mc.report.view import Level

_MOST_ROWS = 12


def shapley(level: Level) -> Chart:
    ranking = Ranking(level)
    effects = ranking.effects[:_MOST_ROWS]
    measure = "Share of the variance of log10 of the level" + _left_out(ranking.effects)
    if ranking.absence or not effects:
        reason = ranking.absence or "This result is from before Shapley effects. Run the study again."
        return _absent(level, measure, reason)
    shares = [effect.share for effect in effects]
    longest = max(share.high for share in shares)
    marks: list[Mark] = [
        bars([(0, share.value) for share in shares], -0.3, 0.6, BLUE, "Shapley effect, and the level's trend"),
        Whiskers([(row, *share[1:]) for row, share in enumerate(shares)], INK, 1, "95% interval"),
    ]
    notes = [
        (max(share.high, 0) + 0.012 * longest, row, f"{index(share.value)}  {trend}")
        for row, (_, share, trend) in enumerate(effects)
    ]
    names = rows([label(effect.name) for effect in effects])
    return Chart(words.heading(level), _shares(measure, 1.5 * longest), names, marks, notes)


def sobol(level: Level) -> Chart:
    ranking = Ranking(level)
    factors = ranking.factors[:_MOST_ROWS]
    measure = "Sobol index of log10 of the level" + _left_out(ranking.factors)
    if ranking.absence:
        return _absent(level, measure, ranking.absence)
    spans = [(row - 0.18, *factor.total[1:]) for row, factor in enumerate(factors)]
    spans += [(row + 0.18, *factor.first[1:]) for row, factor in enumerate(factors)]
    longest = max(high for _, _, high in spans)
    marks: list[Mark] = [
        bars([(0, factor.total.value) for factor in factors], -0.36, 0.36, BLUE, "Total"),
        bars([(0, factor.first.value) for factor in factors], 0, 0.36, SKY, "First order"),
        Whiskers(spans, INK, 1, "95% interval"),
    ]
    notes = [
        (max(factor.total.high, 0) + 0.012 * longest, row - 0.15, index(factor.total.value))
        for row, factor in enumerate(factors)
    ]
    names = rows([ranking.factor_label(factor) for factor in factors])
    return Chart(words.heading(level), _shares(measure, 1.12 * longest), names, marks, notes)


def ranking_pngs(level: Level) -> Iterator[tuple[str, bytes]]:
    """Each figure that the level has, under its kind."""
    ranking = Ranking(level)
    for kind in [] if ranking.absence else [*[shapley] * ranking.shapley_leads, sobol]:
        chart = kind(level)
        yield kind.__name__, png(Panel(chart, 0.3 + 0.33 * len(chart.notes)))


def _shares(measure: str, end: float) -> Axis:
    """The room for the texts beside the bars may reach past 1, but the ticks do not."""
    step = next((step for step in (0.01, 0.02, 0.05, 0.1) if end < 9 * step), 0.2)
    ticks = [round(step * count, 2) for count in range(int(min(end, 1.001) / step) + 1)]
    return Axis(measure, (0, end), grid=True, ticks={tick: f"{tick:g}" for tick in ticks})


def _left_out(ranked: Sequence[object]) -> str:
    return f" ({len(ranked) - _MOST_ROWS} more not shown)" if len(ranked) > _MOST_ROWS else ""


def _absent(level: Level, measure: str, reason: str) -> Chart:
    return Chart(words.heading(level), _shares(measure, 1), Axis("", (0, 1), ticks={}), message=reason)
