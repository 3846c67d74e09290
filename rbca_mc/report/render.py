"""Every file that presents a result."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from xarray import Dataset

from rbca_mc.report import chart_shapes, flat_tables, ranking_tables
from rbca_mc.report.csv_tables import to_csv
from rbca_mc.report.figures import level_figures, ranking_figures, site_figures
from rbca_mc.report.page.html import Pictures, page
from rbca_mc.report.safe_names import distinct, slug
from rbca_mc.report.view import Level, View
from rbca_mc.report.workbook.result_sheets import result_workbook

_THREADS = 3  # one writes while the others compress


def render(result: Dataset) -> dict[str, bytes]:
    """Each file's content by its relative name. The names are safe and distinct on Windows."""
    view = View(result)
    pictures, figures = _pictures(view), _figures(view)
    makers: dict[str, Callable[[], bytes]] = {
        "report.html": lambda: page(view, pictures).encode("utf-8", "replace"),
        "result.xlsx": lambda: result_workbook(view),
        "percentiles.csv": lambda: to_csv(*flat_tables.percentiles(view)),
        "sensitivity.csv": lambda: to_csv(*ranking_tables.sobol(view)),
        "shapley.csv": lambda: to_csv(*ranking_tables.shapley(view)),
    }
    figures += [(f"breakthrough-{_name(level)}", partial(bytes, png)) for level, png in pictures.breakthrough.items()]
    figures += [(f"section-{slug(chemical)}", partial(bytes, png)) for chemical, png in pictures.section.items()]
    figures += [("water-budget", lambda: pictures.water_budget)] if pictures.water_budget else []
    taken: set[str] = set()
    makers |= {f"figures/{distinct(name, taken)}.png": make for name, make in figures}
    with ThreadPoolExecutor(_THREADS) as pool:
        return dict(zip(makers, pool.map(lambda make: make(), makers.values()), strict=True))


def report_html(result: Dataset) -> bytes:
    """The page alone, which is much quicker."""
    view = View(result)
    return page(view, _pictures(view)).encode("utf-8", "replace")


def _pictures(view: View) -> Pictures:
    return Pictures(
        {
            level: site_figures.breakthrough_png(level)
            for level in view.levels
            if level.array("breakthrough") is not None
        },
        {
            name: site_figures.section_png(view, name)
            for name in view.by_chemical
            if site_figures.has_section(view, name)
        },
        site_figures.water_budget_png(view) if view.labels("year") else b"",
    )


def _figures(view: View) -> list[tuple[str, Callable[[], bytes]]]:
    found: list[tuple[str, Callable[[], bytes]]] = []
    for level in view.leading:
        if level.applies:
            found.append((f"distribution-{_name(level)}", partial(level_figures.distribution_png, level.shown)))
        for kind, chart in ranking_figures.charts(level).items():
            found.append((f"{kind}-{_name(level)}", partial(ranking_figures.ranking_png, chart)))
    for medium, levels in chart_shapes.by_medium(view.leading).items():
        if len(levels) > 1:
            found.append((f"compare-{slug(medium)}", partial(level_figures.comparison_png, levels)))
    return found


def _name(level: Level) -> str:
    alone = len(level.view.labels("model")) == 1
    return slug(level.chemical) + ("" if alone else f"-{slug(level.column)}")
