"""The sentences that state a result. The terminal, the page and the workbook all use these, in plain ASCII."""

import math
from collections.abc import Sequence

import numpy as np

from rbca_mc.base.text import figures, percent, printable
from rbca_mc.report import chains, human_names, shown_units
from rbca_mc.report.view import Interval, Level, View
from rbca_mc.statistics.intervals import round_down

FORWARD = {
    "groundwater_concentration": ("Groundwater concentration", "mg/L"),
    "air_concentration": ("Air concentration", "ug/m3"),
    "cancer_risk": ("Cancer risk", ""),
    "hazard_quotient": ("Hazard quotient", ""),
}
TOTALS = {
    "total_cancer_risk": "Total cancer risk",
    "hazard_index": "Hazard index",
    "proposal_cancer_risk": "Total cancer risk at the proposals",
    "proposal_hazard_index": "Hazard index at the proposals",
}
FLAGS = {
    ">Csat": "above saturation, so free product would form first",
    ">S": "above solubility, so free product would form first",
    "cap": "even pure product meets the target",
}
LOWERED = {
    "all": "so that all proposals hold together",
    "chain": "so that the members of a chain meet their targets together",
    "cumulative": "so that the totals of risk hold",
}


def why_lowered(levels: Sequence[Level]) -> str:
    """A result stores only the last cause of a cut, which hides that a chain's members share their targets."""
    causes = {level.text("lowered_by") for level in levels} | {
        "chain" for each in levels if chains.shares_targets(each)
    }
    return " and ".join(text for cause, text in LOWERED.items() if cause in causes)


def plain(value: float, count: int = 6) -> str:
    """A number that someone typed, or a tick, without trailing zeros: 0.18, 1,500."""
    mantissa, mark, exponent = figures(value, count).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent


def stated(share: float) -> str:
    """A share that the study states, exactly: 97.5%."""
    return f"{100 * share:g}%"


def ordinal(number: float) -> str:
    text = f"{number:g}"
    special = number == int(number) and int(number) % 100 not in (11, 12, 13)
    return text + ({"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th") if special else "th")


def risk(name: str, value: float) -> str:
    """A forward result. Cancer risks all get an exponent, so that they can be read against 1e-06."""
    return f"{value:.1e}" if "cancer" in name and 0 < value < math.inf else figures(value)


def forward(level: Level, name: str) -> tuple[str, dict[float, float]]:
    """The customary unit of a forward result, and its percentiles in that unit."""
    values = level.by_label(f"{name}_percentile", "percentile")
    unit = shown_units.concentration(FORWARD[name][1], values[95])
    return unit.name, {percentile: unit(value) for percentile, value in values.items()}


def span(interval: Interval) -> str:
    return f"{figures(interval.low)} to {figures(interval.high)}"


def basis(level: Level) -> str:
    """Where a level comes from, in a word or two."""
    named = {"governing": "all pathways", "comparison": f"{level.model_label}, for comparison"}
    return named.get(level.role, level.pathway)


def heading(level: Level) -> str:
    return f"{printable(level.chemical)} in {level.medium} ({basis(level)})"


def noun(level: Level) -> str:
    """Only one level is proposed for a chemical in a medium."""
    return {"pathway": "Level for this pathway", "comparison": "Level by this model"}.get(level.role, "Proposal")


def proposal(level: Level, alone: bool = False) -> str:
    """The rounded level with its unit and its flag."""
    if not level.applies:
        return "not assessed" if level.text("not_assessed") else "does not apply"
    flag = "" if level.flag in ("", "unknown") else f" ({level.flag})"
    return f"{figures(level.alone if alone else level.proposal, 2)} {level.unit}{flag}"


def target(multiple: float) -> str:
    return "the target" if multiple == 1 else f"{multiple:g} times the target"


def first_target(view: View) -> str:
    """What the distribution of the level refers to."""
    return target(view.criteria[0]["multiple"])


def axis(level: Level) -> str:
    """The name of the level whose distribution is drawn."""
    multiple = level.view.criteria[0]["multiple"]
    return f"SSTL in {level.medium}" if multiple == 1 else f"Level in {level.medium} for {target(multiple)}"


def criterion(view: View, place: int) -> str:
    each, cases = view.criteria[place], "cases" if view.confidence else "plausible cases"
    return f"{target(each['multiple'])} in at least {stated(each['protection'])} of the {cases}"


def tail(view: View, place: int = 0) -> float:
    """The percentile of the level that a criterion asks for."""
    return round(100 * (1 - view.criteria[place]["protection"]), 8)


def meaning(view: View) -> str:
    """What the proposals of this result are."""
    if not any(level.applies for level in view.levels):
        return "No pathway of the study applies to its chemicals, so no level is proposed."
    if not view.varies and not any(each.text("lowered_by") for each in view.proposed):
        return (
            "No level varies between draws, so each proposal is a single calculated level, rounded down to two "
            "significant figures. It carries no allowance for uncertainty."
        )
    if lowered := why_lowered(view.proposed):
        return f"{_meaning_alone(view)} Some are then lowered, {lowered}."
    return _meaning_alone(view)


def protected(view: View) -> str:
    """In one sentence, for the terminal."""
    return human_names.sentences(_meaning_alone(view) if any(each.applies for each in view.levels) else meaning(view))[
        0
    ]


def _meaning_alone(view: View) -> str:
    if not view.varies:
        return "No level varies between draws, so the proposals carry no allowance for uncertainty."
    met = ", and ".join(criterion(view, place) for place in range(len(view.criteria)))
    if view.confidence:
        return (
            f"Each proposal meets {met}, {'each ' * (len(view.criteria) > 1)}with {stated(view.confidence)} "
            "confidence. The cases are people, places or years, which vary; the confidence allows for what is not "
            "known. The level is rounded down to two significant figures."
        )
    if len(view.criteria) > 1:
        return f"Each proposal meets {met}. The strictest of these levels is rounded down to two significant figures."
    return (
        f"Each proposal meets {met}. It is the {ordinal(tail(view))} percentile of the SSTL, since the low "
        "tail is the protective one, rounded down to two significant figures."
    )


def strictest(level: Level) -> int:
    """The place of the criterion that sets the level."""
    values = level.array("criterion_level")
    return 0 if values is None else int(values.argmin())


def protection(level: Level) -> str:
    """In a few words: protects 95% with 90% confidence."""
    view = level.view
    each = view.criteria[strictest(level)]
    against = "" if each["multiple"] == 1 else f" against {target(each['multiple'])}"
    confidence = f" with {stated(view.confidence)} confidence" if view.confidence else ""
    return f"protects {stated(each['protection'])}{'' if confidence else ' of cases'}{against}{confidence}"


def unrounded(level: Level) -> str:
    """With enough figures that it visibly rounds down to the proposal: 8.996, and not 9.00."""
    value = level.unrounded.value
    count = next((n for n in range(3, 12) if math.isclose(round_down(float(f"{value:.{n - 1}e}")), level.proposal)), 12)
    return f"{figures(value, count)} {level.unit}"


def claim(level: Level) -> str:
    """What this level protects, and how it was found."""
    view = level.view
    if not level.applies:
        reason = view.reworded(level.text("not_applicable"))
        lead = "This could not be assessed" if level.text("not_assessed") else "This does not apply"
        return f"{reason.capitalize()}." if level.role == "governing" else f"{lead}: {reason}."
    if why := why_lowered([level]):
        alone = f"{figures(level.alone, 2)} {level.unit}"
        return f"It is lowered from {alone}, which {protection(level) if level.varies else 'holds'} alone, {why}."
    if not level.varies and "screening level" in level.text("verdict_note"):
        return "It is a screening level, and is not computed."
    if not level.varies:
        if level.flag == "cap":
            return "Every draw is at the cap: in this model even pure product meets the target."
        return f"It does not vary between draws, and is {unrounded(level)} before rounding down."
    among = f", the strictest of {len(view.criteria)} criteria" if len(view.criteria) > 1 else ""
    found = f"the {ordinal(tail(view, strictest(level)))} percentile"
    found = f"the lower confidence bound on {found}" if view.confidence else found
    value = f"{unrounded(level)} (95% sampling interval {span(level.unrounded)})"
    return f"It {protection(level)}{among}. It is {found}, {value}, rounded down."


def narrow(level: Level) -> str:
    """Stands for the percentiles and charts of a level that hardly varies."""
    return f"Every percentile from P1 to P99 is {figures(level.percentiles[50].value)} {level.unit}."


def point_share(level: Level) -> float:
    """The share of the draws in which the point estimate meets the target. A draw that ties with it counts."""
    holds = level.curve >= level.point * (1 - 1e-12)
    tied = np.count_nonzero(np.isclose(level.curve, level.point, rtol=1e-12, atol=0)) > 1
    return float(holds.mean()) if tied else 1 - level.number("point_percentile") / 100


def point(level: Level) -> str:
    if not level.varies:
        return ""
    return (
        f"The point estimate, {figures(level.point)} {level.unit}, would meet {first_target(level.view)} in "
        f"{percent(point_share(level))} of the draws."
    )


def measured(level: Level) -> str:
    """The measured concentration against the level, and the forward result."""
    chance = level.number("exceedance_probability")
    leads = f"leads to more than {first_target(level.view)} in {percent(chance)} of the draws" if chance >= 0 else ""
    if not level.is_measured:
        return f"The stated release {leads}." if leads else ""
    side = "at or below" if level.measured <= level.proposal * (1 + 1e-9) else "above"
    value = f"{plain(level.measured)} {level.unit}"
    if level.measured_varies:
        text = f"The measured concentration is uncertain. Its point value, {value}, is {side} this level."
        return f"{text} Its distribution {leads}." if leads else text
    return f"The measured {value} is {side} this level." + (f" It {leads}." if leads else "")


def saturation(level: Level) -> str:
    return "solubility" if level.medium == "groundwater" else "saturation"


def flags(level: Level) -> str:
    limit = saturation(level)
    notes = {
        "": [],
        "cap": ["The level is at the cap of pure product, so it sets no limit."] if level.varies else [],
        "unknown": [f"Whether it is above {limit} is unknown, as no solubility is given."],
    }.get(level.flag, [f"The level is above {limit} ({level.flag}), so free product would form before it is reached."])
    shares = {
        "saturated_share": f"the level is above {limit}",
        "capped_share": "the level is at the cap of pure product",
        "cut_off_share": "the time horizon cuts off the peak",
    }
    for name, text in shares.items():
        if level.number(name) > 0 and (level.varies or name == "cut_off_share"):
            notes.append(f"In {percent(level.number(name))} of the draws {text}.")
    return " ".join(notes)


def mass_limit(level: Level) -> str:
    share = level.number("mass_limit_share")
    if not share > 0:
        return ""
    verb = "binds" if level.view.study.get("options", {}).get("mass_limit") else "is off, but would bind"
    return f"The limit set by the mass in the source {verb} in {percent(share)} of the draws."


def scope(view: View) -> str:
    """What the percentiles, curves and rankings describe, where that is not simply the proposal's distribution."""
    parts = []
    if len(view.criteria) > 1 or view.criteria[0]["multiple"] != 1:
        parts.append(f"are for {first_target(view)}" + (" (the first criterion)" if len(view.criteria) > 1 else ""))
    if view.confidence:
        parts.append("pool variability with uncertainty, which the proposal keeps apart")
    return f"The draws, their percentiles and the rankings {', and '.join(parts)}." if parts else ""


def run(view: View) -> str:
    sampler = {"sobol": "scrambled Sobol'", "lhs": "Latin hypercube", "random": "random"}[view.attrs["sampler"]]
    return f"{view.samples:,} {sampler} draws, seed {view.attrs['seed']}"


def emulator(view: View) -> str:
    if not view.emulated:
        return ""
    worst = max(each["worst_error"] for each in view.record("emulator")["errors"])
    return (
        "The slow solver's draws, and so the proposals, percentiles and rankings, come from an emulator, which was "
        f"out by at most {percent(worst)} on solves that it had not seen. The point estimate, and any breakthrough "
        "curves, timing and pictures, come from the solver itself."
    )


def kept(view: View) -> str:
    count = int(view.attrs.get("kept_samples", view.samples))
    resolution = float(view.attrs["percentile_resolution"])
    if count == view.samples and not resolution:
        return ""
    within = f", to within {percent(resolution)} of the draws in rank" if resolution else ""
    some = f"the first {count:,}" if count < view.samples else "only some"
    return (
        f"The run kept {some} of the {view.samples:,} draws. The level's percentiles and all shares come from all "
        f"draws{within}. Percentiles of concentrations and risks come from those kept."
    )


def reviewed(view: View) -> str:
    count = view.result.sizes["reviewed_draw"]
    if view.emulated:
        return f"the {count:,} solves that trained the emulator, which are not among the draws of the result"
    return f"the first {count:,} draws"
