"""The figures from the numerical models, which the page shows as PNG files."""

from typing import NamedTuple

from rbca_mc.report.view import Level, View


class Pictures(NamedTuple):
    breakthrough: dict[Level, bytes]
    section: dict[str, bytes]
    water_budget: bytes


def paint(view: View) -> Pictures:
    if all(view.array(name) is None for name in ("breakthrough", "section_plume", "year")):
        return Pictures({}, {}, b"")  # without loading matplotlib
    from rbca_mc.report.figures import site_figures

    curves = [level for level in view.levels if level.array("breakthrough") is not None]
    sections = [name for name in view.by_chemical if site_figures.has_section(view, name)]
    return Pictures(
        {level: site_figures.breakthrough_png(level) for level in curves},
        {name: site_figures.section_png(view, name) for name in sections},
        site_figures.water_budget_png(view) if view.labels("year") else b"",
    )
