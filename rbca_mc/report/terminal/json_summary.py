"""A result's main figures as plain data, for `--json`."""

from typing import Any

from xarray import Dataset

from rbca_mc.base.text import finite
from rbca_mc.report import comparisons, site_words, words
from rbca_mc.report.terminal.ranking_text import ranking_summary
from rbca_mc.report.unchecked_words import unchecked
from rbca_mc.report.view import Level, View

_NUMBERS = (
    "sstl_point", "point_percentile", "capped_share", "saturated_share", "cut_off_share", "governing_share",
    "measured", "exceedance_probability", "information_baseline", "background", "reporting_limit",
    "uncredited_proposal", "tier1_level", "prior_proposal",
)  # fmt: skip


_CHECK = ("name", "status", "finding", "subject")


def summary(result: Dataset) -> dict[str, Any]:
    """Strict JSON: a number that is undefined or infinite is None."""
    view = View(result)
    found = {
        "title": str(view.attrs["title"]),
        "seed": int(view.attrs["seed"]),
        "samples": view.samples,
        "protection": float(view.attrs["protection"]),
        "criteria": view.criteria,
        "confidence": view.confidence,
        "meaning": words.meaning(view),
        "verdict": site_words.worst_verdict(view) or None,
        "coverage": f"{site_words.coverage(view)} {unchecked(view)}".strip(),
        "joint_protection": view.joint_protection,
        "governing": [_level(level) for level in view.levels if level.role == "governing"],
        "levels": [_level(level) for level in view.levels if level.role != "governing"],
        "totals": {name: _by_percentile(values) for name, values in view.totals.items()},
        "totals_leave_out": {name: each["left_out"] for name, each in (view.record("totals") or {}).items()},
        "scenarios": [_scenario(scenario) for scenario in comparisons.scenarios(view)],
        "emulator": view.record("emulator"),
        "checks": [dict(zip(_CHECK, check, strict=False)) for check in view.checks],
        "warnings": view.record("warnings"),
    }
    return {key: _strict(value) for key, value in found.items()}


def _level(level: Level) -> dict[str, Any]:
    return {
        "chemical": level.chemical,
        "model": None if level.role == "governing" else level.column,
        "medium": level.medium,
        "unit": level.unit,
        "role": level.role,
        "not_applicable": level.text("not_applicable") or None,
        "proposal": level.proposal,
        "proposal_unrounded": level.unrounded,
        "statement": words.claim(level),
        "flag": level.flag or None,
        **{name: level.number(name) for name in _NUMBERS},
        "measured_passes": level.verdict == "passes" if level.verdict else None,
        "verdict": level.verdict or None,
        "covered_pathways": site_words.covered(level),
        "verdict_note": site_words.note(level) or None,
        "proposal_alone": level.alone,
        "percentiles": _by_percentile(level.percentiles),
        "criterion_levels": level.by_label("criterion_level", "criterion"),
        "governed_by": dict(level.governors),
        "forward": {
            name: _by_percentile(found)
            for name in words.FORWARD
            if (found := level.by_label(f"{name}_percentile", "percentile"))
        },
        **ranking_summary(level),
    }


def _scenario(scenario: comparisons.Scenario) -> dict[str, Any]:
    levels = [
        {"chemical": level.chemical, "medium": level.medium, "unit": level.unit}
        | {"proposal": outcome.proposal, "verdict": outcome.verdict or None, "may_be_too_high": outcome.doubted}
        for level, outcome in scenario.outcomes.items()
    ]
    return {key: value for key, value in scenario._asdict().items() if key != "outcomes"} | {"levels": levels}


def _by_percentile(values: dict[float, Any]) -> dict[str, Any]:
    return {f"{percentile:g}": value for percentile, value in values.items()}


def _strict(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return finite(value) if isinstance(value, float) else value
