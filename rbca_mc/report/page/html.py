"""report.html: one file that needs nothing else."""

import base64
import math
import operator
from functools import cache
from typing import Any

import jinja2

from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.base.text import figures, percent, printable
from rbca_mc.dataset.detail_variables import BUDGET
from rbca_mc.dataset.findings import HOLDS
from rbca_mc.models.catalog import MODELS
from rbca_mc.report import (
    chains,
    chart_shapes,
    comparisons,
    human_names,
    methods,
    observations,
    rankings,
    shown_units,
    site_words,
    targets,
    trust,
    warning_words,
    words,
)
from rbca_mc.report.drivers import Drivers
from rbca_mc.report.input_tables import InputTables
from rbca_mc.report.page import cross_section, equations, observation_charts, svg
from rbca_mc.report.page.pictures import Pictures
from rbca_mc.report.site_model import SiteModel
from rbca_mc.report.steps import Steps
from rbca_mc.report.unchecked_words import unchecked
from rbca_mc.report.view import Level, View

_FATES = {
    "mass_left": "Still in the source and the column",
    "mass_leached": "Leached to groundwater",
    "mass_volatilized": "Volatilized",
    "mass_degraded": "Degraded",
}
_DETAILS = dict.fromkeys(
    name for model in MODELS.values() for name in model.details if name not in _FATES and QUANTITIES[name].range
)


def page(view: View, pictures: Pictures) -> str:
    """Each section is a template of its own, which `page.html` lists."""
    view = view.shown
    steps = Steps(view)
    adjustable = [level for level in view.leading if level.applies] if view.varies else []
    template = environment().get_template("page.html")
    return template.render(
        view=view,
        pictures=pictures._replace(breakthrough={level.shown: png for level, png in pictures.breakthrough.items()}),
        steps=steps,
        site=SiteModel(steps),
        targets=targets.Targets(steps),
        tier1=comparisons.tier1(view),
        drivers=Drivers(view),
        observed=observations.Observations(view),
        tables=InputTables(view),
        warnings=warning_words.for_readers(view),
        adjustable=adjustable,
        curves=[_curve(level) for level in adjustable],
        anchors={chemical: f"chemical-{place}" for place, chemical in enumerate(view.by_chemical, 1)},
        budget=_budget(view),
        settings=_settings(view.study),
    )


@cache
def environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rbca_mc.report.page"),
        autoescape=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        optimized=False,
    )
    environment.globals |= {
        "words": words, "site_words": site_words, "target_words": targets, "trust": trust, "rankings": rankings,
        "comparisons": comparisons, "methods": methods, "shapes": chart_shapes, "svg": svg, "section": cross_section,
        "symbol": equations.symbol, "equation": equations.equation, "detail_unit": _detail_unit, "zip": zip,
        "unchecked": unchecked,
        "chains": chains, "observations": observations, "observation_charts": observation_charts,
        "DETAILS": _DETAILS, "FATES": _FATES, "HOLDS": HOLDS,
    }  # fmt: skip
    environment.filters |= {
        "figures": figures, "percent": percent, "printable": printable, "plain": words.plain, "stated": words.stated,
        "quantity": human_names.quantity, "model": human_names.model, "us_spelling": human_names.us_spelling,
        "within_sentence": human_names.within_sentence, "typeset": shown_units.typeset, "marks": trust.marks,
        "doubts": site_words.doubts, "width": svg.width, "png": _data_address,
        "share_of": lambda name, shares: shares.get(name, 0),
    }  # fmt: skip
    environment.tests |= {
        "known": lambda value: not math.isnan(value),
        "own": shown_units.is_own,
        "holds": operator.contains,
        "worth_a_row": site_words.worth_a_row,
        "comparable": lambda levels: (
            len(levels) > 1 and any(level.spreads and level.percentiles[5] < level.percentiles[50] for level in levels)
        ),
    }
    return environment


def _detail_unit(level: Level, name: str) -> shown_units.Unit:
    unit = QUANTITIES[name].unit
    if unit == "source":
        return shown_units.Unit(level.unit, 1 if level.view.is_level(f"{name}_percentile") else level.scale)
    return shown_units.customary(name, unit, level.view.metric)


def _data_address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _curve(level: Level) -> str:
    """The level at each tenth of a percentile, cut to seven figures so that it rounds down as the proposal does."""
    texts = (f"{value:.11e}" for value in level.curve.tolist())
    return " ".join(text[:8] + text[13:] for text in texts)


def _budget(view: View) -> dict[str, list[float]]:
    """Each term's mean, standard deviation, least and greatest over the years."""
    terms = {term: view.array(f"budget_{term}") for term in BUDGET if view.labels("year")}
    return {
        term.replace("_", " ").capitalize(): [each.mean(), each.std(ddof=len(each) > 1), each.min(), each.max()]
        for term, each in terms.items()
    }


def _settings(study: dict[str, Any]) -> str:
    """The options and settings that the study states."""
    stated = study.get("options", {}) | study.get("run", {})
    return ", ".join(
        f"{key} = {str(value).lower() if isinstance(value, bool) else value}" for key, value in stated.items()
    )
