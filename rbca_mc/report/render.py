"""Every file that presents a result."""

from collections.abc import Callable

from xarray import Dataset

from rbca_mc.base.units import conversion
from rbca_mc.report import chart_shapes, flat_tables, ranking_tables
from rbca_mc.report.csv_tables import to_csv
from rbca_mc.report.figures import level_figures, ranking_figures, site_figures
from rbca_mc.report.page.html import Pictures, environment, page
from rbca_mc.report.safe_names import distinct, slug
from rbca_mc.report.view import Level, View
from rbca_mc.report.workbook.result_sheets import result_workbook
from rbca_mc.statistics.assistant import Assistant

Files = dict[str, bytes]


def render(result: Dataset) -> Files:
    """Each file's content by its relative name. The names are safe and distinct on Windows."""
    return start_rendering(result, Assistant())()


def start_rendering(result: Dataset, assistant: Assistant) -> Callable[[], Files]:
    """The assistant begins its half now. The rest is done when the files are asked for."""
    view = View(result)
    others = assistant.start(_page_and_figures, result.drop_dims("sample", errors="ignore"))

    def finish() -> Files:
        tables = {
            "result.xlsx": result_workbook(view),
            "percentiles.csv": to_csv(*flat_tables.percentiles(view)),
            "sensitivity.csv": to_csv(*ranking_tables.sobol(view)),
            "shapley.csv": to_csv(*ranking_tables.shapley(view)),
        }
        html, figures = others()
        return {"report.html": html, **tables, **figures}

    return finish


def get_ready() -> None:
    """Work that an assistant can do before there is a result."""
    for name in environment().list_templates():
        environment().get_template(name)
    conversion("cm", "ft")  # loads the units


def report_html(result: Dataset) -> bytes:
    """The page alone, which is quicker."""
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


def _page_and_figures(result: Dataset) -> tuple[bytes, Files]:
    view = View(result)
    pictures = _pictures(view)
    return page(view, pictures).encode("utf-8", "replace"), _figures(view, pictures)


def _figures(view: View, pictures: Pictures) -> Files:
    found = []
    for level in view.leading:
        if level.applies:
            found.append((f"distribution-{_name(level)}", level_figures.distribution_png(level)))
        found += [(f"{kind}-{_name(level)}", content) for kind, content in ranking_figures.ranking_pngs(level)]
    for medium, levels in chart_shapes.by_medium(view.leading).items():
        if len(levels) > 1:
            found.append((f"compare-{slug(medium)}", level_figures.comparison_png(levels)))
    found += [(f"breakthrough-{_name(level)}", content) for level, content in pictures.breakthrough.items()]
    found += [(f"section-{slug(chemical)}", content) for chemical, content in pictures.section.items()]
    found += [("water-budget", pictures.water_budget)] if pictures.water_budget else []
    taken: set[str] = set()
    return {f"figures/{distinct(name, taken)}.png": content for name, content in found}


def _name(level: Level) -> str:
    alone = len(level.view.labels("model")) == 1
    return slug(level.chemical) + ("" if alone else f"-{slug(level.column)}")
