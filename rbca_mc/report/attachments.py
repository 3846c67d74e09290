"""The larger files that stand beside the page: the workbook and the figures."""

from collections.abc import Iterator

from rbca_mc.report import chart_shapes
from rbca_mc.report.figures import level_figures, ranking_figures
from rbca_mc.report.page.pictures import Pictures
from rbca_mc.report.safe_names import distinct, slug
from rbca_mc.report.view import Level, View
from rbca_mc.report.workbook.result_sheets import result_workbook


def attachments(view: View, pictures: Pictures) -> dict[str, bytes]:
    taken: set[str] = set()
    return {
        "result.xlsx": result_workbook(view),
        **{f"figures/{distinct(name, taken)}.png": content for name, content in _figures(view, pictures)},
    }


def _figures(view: View, pictures: Pictures) -> Iterator[tuple[str, bytes]]:
    for level in view.leading:
        if level.applies:
            yield f"distribution-{_name(level)}", level_figures.distribution_png(level)
        yield from ((f"{kind}-{_name(level)}", content) for kind, content in ranking_figures.ranking_pngs(level))
    for medium, levels in chart_shapes.by_medium(view.leading).items():
        if len(levels) > 1:
            yield f"compare-{slug(medium)}", level_figures.comparison_png(levels)
    yield from ((f"breakthrough-{_name(level)}", content) for level, content in pictures.breakthrough.items())
    yield from ((f"section-{slug(chemical)}", content) for chemical, content in pictures.section.items())
    if pictures.water_budget:
        yield "water-budget", pictures.water_budget


def _name(level: Level) -> str:
    alone = len(level.view.labels("model")) == 1
    return slug(level.chemical) + ("" if alone else f"-{slug(level.column)}")
