"""The sentences about the site as a whole: its verdict and what that covers, joint protection, and the totals."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from rbca_mc.base.text import figures, first_few, percent, risk_limit
from rbca_mc.dataset.verdicts import DOUBTED
from rbca_mc.models.catalog import MODELS
from rbca_mc.report import chains, human_names, observations, words
from rbca_mc.report.unchecked_words import unchecked
from rbca_mc.report.view import Level, View

_WORST_FIRST = ("exceeds", "incomplete", "passes")
_OUTCOMES = {  # said of one measurement, and of several
    "exceeds": ("exceeds its proposal", "exceed their proposals"),
    "likely": ("is too likely to exceed a target", "are too likely to exceed a target"),
    "incomplete": ("has an incomplete verdict", "have an incomplete verdict"),
    "passes": ("passes", "pass"),
}
_CREDITS = {
    "vapor_biodegradation": "biodegradation of the vapor",
    "air_water_sorption": "sorption at the air-water interface",
}


def worst_verdict(view: View) -> str:
    return next((verdict for verdict in _WORST_FIRST if any(each.verdict == verdict for each in view.proposed)), "")


def _outcome(level: Level) -> str:
    """The verdict, but "likely" if it is the draws that exceed while the measurement itself is below the proposal."""
    below = level.verdict == "exceeds" and level.measured <= level.proposal * (1 + 1e-9)
    return "likely" if below else level.verdict


def verdict(view: View) -> str:
    """The verdict on all measurements together."""
    by_verdict = {name: [each for each in view.proposed if _outcome(each) == name] for name in _OUTCOMES}
    leads = {
        "exceeds": "The site exceeds its proposals",
        "likely": "The site is too likely to exceed a target",
        "incomplete": "The verdict is incomplete",
    }
    texts = [f"{lead}: {named(view, by_verdict[name])}." for name, lead in leads.items() if by_verdict[name]]
    if not texts and by_verdict["passes"]:
        texts.append("Every measured concentration passes.")
    if texts and (unmeasured := [each for each in view.proposed if each.applies and not each.is_measured]):
        texts.append(f"Not measured, and so not judged: {named(view, unmeasured)}.")
    return " ".join(texts)


def headline(view: View) -> str:
    """The verdict by count, to stand above the table that names the chemicals."""
    counts = {name: sum(_outcome(each) == name for each in view.proposed) for name in _OUTCOMES}
    judged, unmeasured = sum(counts.values()), sum(each.applies and not each.is_measured for each in view.proposed)
    if not judged:
        return "No measured concentration is given, so there is no verdict."
    parts = [f"{count} {_OUTCOMES[name][count > 1]}" for name, count in counts.items() if count]
    one, many = next(_OUTCOMES[name] for name, count in counts.items() if count)
    if judged == 1:
        text = f"The measured concentration {one}."
    elif len(parts) == 1:
        text = f"{'Both' if judged == 2 else f'All {judged}'} measured concentrations {many}."
    else:
        text = f"Of {judged} measured concentrations, {', '.join(parts[:-1])} and {parts[-1]}."
    lack = "proposal has" if unmeasured == 1 else "proposals have"
    passing = [each for each in view.proposed if each.verdict == "passes"]
    if doubted := sum(bool(doubts(each)) for each in passing):
        text += f" A failed check puts {_of_the_passes(doubted, len(passing))} in doubt."
    if earned := [each for each in passing if credits(each) and each.measured > each.number("uncredited_proposal")]:
        credited = " and ".join(dict.fromkeys(map(credits, earned)))
        text += f" Without {credited}, {_of_the_passes(len(earned), len(passing))} would be lost."
    if informed := sum(each.text("prior_verdict") == "exceeds" for each in passing):
        text += f" Without the observations, {_of_the_passes(informed, len(passing))} would be lost."
    return text + f" {unmeasured} {lack} no measurement to judge." * bool(unmeasured)


def _of_the_passes(count: int, passes: int) -> str:
    return "the pass" if passes == 1 else "every pass" if count == passes else f"{count} of the passes"


def named(view: View, levels: list[Level], most: int = 8) -> str:
    several = len(set(view.labels("medium"))) > 1
    media: dict[str, list[str]] = {}
    for level in levels:
        media.setdefault(level.medium, []).append(level.chemical)
    if len(media) > 1 and len({tuple(names) for names in media.values()}) == 1:
        *others, last = media
        return f"{first_few(media[last], most)} in {', '.join(others)} and {last}"
    return "; ".join(first_few(names, most) + f" in {medium}" * several for medium, names in media.items())


def worth_a_row(level: Level) -> bool:
    """Not so where there is no such exposure, as from a metal in soil gas."""
    return level.applies or bool(level.verdict or level.text("verdict_note"))


def covered_pathways(view: View) -> dict[str, str]:
    """By medium."""
    media: dict[str, dict[str, None]] = {}
    for level in view.proposed:
        media.setdefault(level.medium, {}).update(dict.fromkeys(filter(None, covered(level).split(", "))))
    return {medium: ", ".join(pathways) for medium, pathways in media.items() if pathways}


def exclusions(view: View) -> list[str]:
    """One names its source if the same pathway is run or excluded from another."""
    excluded, texts = view.record("excluded") or {}, []
    pathways = [each["pathway"] for each in (*view.models.values(), *excluded.values())]
    for name, each in excluded.items():
        source = f" from {MODELS[name].medium.name}" if pathways.count(each["pathway"]) > 1 and name in MODELS else ""
        texts.append(f"{each['pathway'].capitalize()}{source} is excluded: {each['reason'].rstrip('.')}.")
    return texts


def coverage(view: View) -> str:
    """The pathways that the proposals and verdicts cover, and those that the study rules out."""
    texts = "; ".join(f"from {medium}, {pathways}" for medium, pathways in covered_pathways(view).items())
    return " ".join([f"Pathways covered: {texts or 'none'}. No other pathway is assessed.", *exclusions(view)])


def covered(level: Level) -> str:
    return level.text("covered_pathways")


def parted(verdict_note: str) -> tuple[str, str]:
    """The note without its last sentence on failed checks, and the quoted titles of those checks."""
    rest, _, titles = verdict_note.partition(DOUBTED)
    return rest.strip(), titles


def doubts(level: Level) -> str:
    return parted(level.text("verdict_note"))[1]


def credits(level: Level) -> str:
    """What raises this proposal beyond the agency's method."""
    raised = level.number("uncredited_proposal") < level.proposal
    names = filter(None, level.text("credits").split(", ") if raised else ())
    return " and ".join(_CREDITS.get(name, name.replace("_", " ")) for name in names)


def note(level: Level) -> str:
    """All that stands beside a proposal and its verdict."""
    texts = [level.text("verdict_note")]
    if why := words.why_lowered([level]):
        cut = percent(1 - level.proposal / level.alone)
        texts.append(f"Cut by {cut} from {figures(level.alone, 2)} {level.unit}, {why}.")
    if credited := credits(level):
        texts.append(f"Without {credited}, it would be {figures(level.number('uncredited_proposal'), 2)} {level.unit}.")
    return " ".join(filter(None, texts))


def notes(view: View) -> Iterator[str]:
    """Each distinct note once, with its levels. The failed checks, the cuts and the credits are shown apart."""
    grouped: dict[str, list[Level]] = {}
    for level in view.proposed:
        grouped.setdefault(view.reworded(parted(level.text("verdict_note"))[0]), []).append(level)
    yield from human_names.said_once(
        f"{named(view, levels, len(levels))}: {text}" for text, levels in grouped.items() if text
    )
    if any(map(chains.shares_targets, view.proposed)):
        yield chains.SHARING


def side_figures(view: View) -> list[tuple[str, str, dict[Level, float]]]:
    """Columns to stand beside the proposals: a heading, what it means, and the figure of each level that has one."""
    cut = {level: level.alone for level in view.proposed if level.text("lowered_by")}
    why = words.why_lowered(list(cut))
    uncredited = {level: level.number("uncredited_proposal") for level in view.proposed if credits(level)}
    credited = " and ".join(dict.fromkeys(map(credits, uncredited)))
    found = [
        ("Before cut", f"the level before it was lowered {why}", cut),
        ("No credit", f"the level without {credited}", uncredited),
        observations.side_figure(view),
    ]
    return [column for column in found if column[2]]


def joint(view: View, advise: bool = True) -> str:
    count = sum(level.applies for level in view.proposed)
    if count < 2 or view.joint_protection is None or not view.varies:
        return ""
    share, asked = view.joint_protection, view.criteria[0]["protection"]
    cure = f' To have them hold together in {words.stated(asked)}, set protect = "all" under [run].'
    every = "Both" if count == 2 else f"All {count}"
    return f"{every} proposals hold together in {held(share)} of the draws." + cure * (advise and share < asked)


def held(share: float) -> str:
    """Rounded down, as the proposals are."""
    return f"{int(1000 * share + 1e-6) / 10:g}%"


class Total(NamedTuple):
    value: float
    limit: float  # infinite in a result of release 1.0

    @property
    def above(self) -> bool:
        return self.value > self.limit * (1 + 1e-6)


def protected_totals(view: View) -> dict[str, Total]:
    """Each total at the percentile that `total_percentile` names."""
    records, found = view.record("totals") or {}, {}
    for name, values in view.totals.items():
        value = records[name]["protected"] if name in records else values[95]
        found[name] = Total(value, records.get(name, {}).get("limit", math.inf))
    return found


def total_limits(view: View) -> dict[str, str]:
    """Where the study sets none, a total is checked against the usual one."""
    stated = view.study.get("cumulative", {})
    return {
        name: risk_limit(total.limit) + " (usual)" * (not any(name.endswith(key) for key in stated))
        for name, total in protected_totals(view).items()
        if math.isfinite(total.limit)
    }


def total_percentile(view: View) -> str:
    if not view.varies:
        return ""
    if not view.record("totals"):
        return "95th percentile"
    confidence = f", with {words.stated(view.confidence)} confidence" if view.confidence else ""
    return f"{words.ordinal(round(100 * view.criteria[0]['protection'], 8))} percentile{confidence}"


def totals(view: View) -> str:
    """The totals at the proposals in one sentence, with what they leave out."""
    found, percentile = protected_totals(view), total_percentile(view)
    parts = [
        f"{label} {words.risk(name, found[name].value)}"
        for name, label in (("proposal_cancer_risk", "total cancer risk"), ("proposal_hazard_index", "hazard index"))
        if name in found
    ]
    text = f"At the proposals{f' ({percentile})' if percentile else ''}: {', '.join(parts)}." if parts else ""
    return " ".join([text, *omissions(view)]).strip()


def omissions(view: View) -> list[str]:
    """What the totals leave out, each list once."""
    grouped: dict[str, list[str]] = {}
    for name, record in (view.record("totals") or {}).items():
        if record.get("left_out"):
            grouped.setdefault(record["left_out"], []).append(name)
    texts = []
    for left, names in grouped.items():
        kinds = dict.fromkeys("cancer risk" if "cancer" in name else "hazard index" for name in names)
        where = {" at the proposals" if name.startswith("proposal_") else " as measured" for name in names}
        only = where.pop() if len(where) == 1 and len(view.totals) > 2 else ""
        texts.append(f"The {' and the '.join(kinds)}{only} leave{'s' * (len(kinds) == 1)} out {left}.")
    return texts


def total(view: View, name: str) -> str:
    values, record = view.totals[name], (view.record("totals") or {}).get(name, {})
    text = f"{words.TOTALS[name]}: median {words.risk(name, values[50])}, P95 {words.risk(name, values[95])}."
    return f"{text} {left_out(record)}".strip()


def left_out(record: dict[str, str]) -> str:
    return f"It leaves out {record['left_out']}." if record.get("left_out") else ""


def older(view: View) -> str:
    if not view.corrections:
        return ""
    return (
        f"Release {view.record('versions')['rbca-mc']} made these numbers, and later corrections bear on them: "
        f"{'; '.join(each.title for each in view.corrections)}. Run the study again before relying on them."
    )


def summary(view: View) -> list[str]:
    """All that concerns the site as a whole, most important first."""
    totals = [total(view, name) for name in view.totals if name.startswith("proposal_")]
    texts = (older(view), verdict(view), coverage(view), unchecked(view), joint(view), *totals)
    return [text for text in texts if text]
