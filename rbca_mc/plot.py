"""Figures of a result. Each function draws on `ax`, or on a new pyplot figure, and returns the Axes.

`chemical` may be left out if the result has only one. `model` is a model's name, or a medium ("soil") for the level
that governs there. Left out, it is the first governing level, or else the first model.
"""

from collections.abc import Sequence

from matplotlib.axes import Axes
from xarray import Dataset

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.report.figures import level_figures, on_axes, ranking_figures, site_figures
from rbca_mc.report.figures.chart import WIDTH, Chart
from rbca_mc.report.view import Level, View

__all__ = ["breakthrough", "cdf", "compare", "density", "section", "shapley", "sobol"]


def cdf(result: Dataset, chemical: str | None = None, model: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The cumulative distribution of the level, with the proposal and the point estimate marked."""
    return _draw(level_figures.cdf(_level(View(result), chemical, model)), ax)


def density(result: Dataset, chemical: str | None = None, model: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The density of log10 of the level, with the proposal and the point estimate marked."""
    return _draw(level_figures.density(_level(View(result), chemical, model)), ax)


def shapley(result: Dataset, chemical: str | None = None, model: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each input's share of the variance of log10 of the level, ranked, with its 95% interval and its trend."""
    return _draw(ranking_figures.shapley(_level(View(result), chemical, model)), ax)


def sobol(result: Dataset, chemical: str | None = None, model: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Total and first-order Sobol indices of log10 of the level, ranked, with their 95% intervals."""
    return _draw(ranking_figures.sobol(_level(View(result), chemical, model)), ax)


def compare(
    result: Dataset, chemical: str | Sequence[str] | None = None, model: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Chemicals side by side: all of them, or those named. One to which the model does not apply is left out."""
    view = View(result)
    names = list(view.by_chemical) if chemical is None else [chemical] if isinstance(chemical, str) else chemical
    levels = [_column(view.by_chemical[_chemical(view, name)], model) for name in names]
    if not (levels := [level for level in levels if level.applies]):
        raise StudyError("model: it applies to none of these chemicals, so there is nothing to draw.")
    return _draw(level_figures.comparison(levels), ax, max(1.9 + 0.3 * len(levels), 3))


def breakthrough(
    result: Dataset, chemical: str | None = None, model: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Percentile bands of the concentration at the well over time. By default, of the first model that has them."""
    view = View(result)
    levels = [each for each in view.by_chemical[_chemical(view, chemical)] if each.array("breakthrough") is not None]
    if not levels:
        raise StudyError('result: there is no breakthrough curve for this chemical. Run "transient" or "section".')
    return _draw(site_figures.breakthrough(_column(levels, model)), ax)


def section(result: Dataset, chemical: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The plume in the cross-section when the well's concentration peaks, at the inputs' point values."""
    view = View(result)
    chemical = _chemical(view, chemical)
    if not site_figures.has_section(view, chemical):
        raise StudyError('result: there is no section for this chemical. Run the model "section".')
    return _draw(site_figures.section(view, chemical), ax)


def _draw(chart: Chart, ax: Axes | None, height: float = 4) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(WIDTH, height), layout="constrained").add_subplot()
    return on_axes.draw(chart, ax)


def _chemical(view: View, chemical: str | None) -> str:
    names = list(view.by_chemical)
    if chemical is None and len(names) == 1:
        return names[0]
    if chemical not in names:
        cause = "the result has several" if chemical is None else f"{quote(chemical)} is not in the result"
        raise StudyError(f"chemical: {cause}. {_choices(chemical, names)}")
    return chemical


def _column(levels: list[Level], model: str | None) -> Level:
    """A medium stands for its governing level, or for the one model that counts there."""
    choices = {level.medium: level for level in reversed(levels)} | {level.column: level for level in levels}
    if model is not None and model not in choices:
        raise StudyError(f"model: {quote(model)} has no such figure in the result. {_choices(model, list(choices))}")
    return levels[0] if model is None else choices[model]


def _level(view: View, chemical: str | None, model: str | None) -> Level:
    level = _column(view.by_chemical[_chemical(view, chemical)], model)
    if not level.applies:
        raise StudyError(
            f"model: {quote(level.column)} does not apply to {level.chemical}: {level.text('not_applicable')}."
        )
    return level


def _choices(given: str | None, names: list[str]) -> str:
    hint = suggest(given or "", names)
    return hint if "Choose from" in hint else f"{hint} Choose from: {', '.join(names)}.".strip()
