"""Checks on the answer: whether a proposal may be too high, or claims more than the study supports. Worst first."""

from collections.abc import Iterator

import numpy as np

from rbca_mc.base.text import figures, percent, risk_limit
from rbca_mc.dataset.chain_results import chain_findings, sharing_findings
from rbca_mc.dataset.findings import HOLDS, Finding, listed, name
from rbca_mc.dataset.observation_checks import observation_checks
from rbca_mc.models.catalog import MODELS
from rbca_mc.planning import coverage
from rbca_mc.planning.combining import NO_FACTORS
from rbca_mc.planning.plan import PROPOSED, Case, Plan
from rbca_mc.statistics.analysis import Analysis
from rbca_mc.statistics.doubts import Measured

_USUAL_LIMITS = {"total_cancer_risk": 1e-4, "hazard_index": 1.0}  # the top of EPA's risk range (OSWER 9355.0-30)
_TOTALS = {"total_cancer_risk": "total cancer risk", "hazard_index": "hazard index"}
_MOST_NAMED = 8
_CONTRADICTION = 2  # times the share of draws in which a proposal may fail
_BUILDING = ("ventilation", "soil_gas_entry_ratio", "crack_fraction")


def answer_checks(analysis: Analysis) -> list[Finding]:
    """Only those that bear on the study are listed."""
    return [
        *_unaddressed(analysis.job.plan),
        *_geometric_means(analysis.job.plan),
        *observation_checks(analysis),
        *_comparisons(analysis),
        *_totals(analysis),
        *chain_findings(analysis.job.plan),
        *sharing_findings(analysis),
        *_doubts([each for each in analysis.doubts if each.doubt.lax]),
        *_screen(analysis),
        *_horizon(analysis),
        *_uncertainty(analysis),
        *_doubts([each for each in analysis.doubts if not each.doubt.lax and _sets_proposal(analysis, each.case)]),
    ]


def total_limits(plan: Plan) -> dict[str, float]:
    stated = plan.spec.cumulative.cancer_risk, plan.spec.cumulative.hazard_index
    return {total: limit or usual for (total, usual), limit in zip(_USUAL_LIMITS.items(), stated, strict=True)}


def _leader(plan: Plan, case: Case) -> Case | None:
    return next((each for each in plan.leading if (each.chemical, each.medium) == (case.chemical, case.medium)), None)


def _sets_proposal(analysis: Analysis, case: Case) -> bool:
    leader = _leader(analysis.job.plan, case)
    pathways = leader.pathways if leader else ()
    return case is min(pathways or [case], key=lambda each: analysis.levels.proposals[each].strictest[0])


def _unaddressed(plan: Plan) -> Iterator[Finding]:
    if texts := list(coverage.unaddressed(plan.spec)):
        yield Finding("Evident pathways are run or excluded", False, " ".join(texts))


def _geometric_means(plan: Plan) -> Iterator[Finding]:
    if keys := coverage.geometric_means(plan.spec):
        cases = tuple(case for case in plan.counted if (case.chemical, case.medium.name) in keys)
        text = f"For {listed(chemical for chemical, _ in keys)}, {coverage.GEOMETRIC_MEAN}"
        yield Finding("Measurements are not geometric means", False, text, cases)


def _comparisons(analysis: Analysis) -> Iterator[Finding]:
    plan, shares = analysis.job.plan, {}
    for case in (case for case in plan.cases if case.levels and case not in plan.counted):
        if leader := _leader(plan, case):
            levels = analysis.levels.sample.replicates[case.levels[0]]
            shares[case, leader] = float(np.mean(levels < analysis.site.proposals[leader].rounded * (1 - 1e-9)))
    allowed = _CONTRADICTION * (1 - plan.spec.criteria[0].protection)
    if against := sorted((pair for pair in shares if shares[pair] > allowed), key=lambda pair: -shares[pair]):
        where = listed(f"{name(pair[0])} in {percent(shares[pair])}" for pair in against)
        text = (
            f"By a model run for comparison, the proposal misses the target in these shares of the draws: {where}. "
            "Say why the first model suits the site better, or list the stricter one first so that it counts."
        )
        worst = f"{percent(shares[against[0]])} of the draws for {name(against[0][0])}{_more(len(against))}"
        brief = f"By a model run for comparison, the proposal misses the target in {worst}."
        yield Finding("Comparison models agree", False, text, tuple(leader for _, leader in against), brief)
    elif shares:
        text = f"By every comparison model, the proposals hold in {percent(1 - max(shares.values()))} of draws or more."
        yield Finding("Comparison models agree", True, text)


def _totals(analysis: Analysis) -> Iterator[Finding]:
    plan, limits = analysis.job.plan, total_limits(analysis.job.plan)
    texts, above = [], False
    for end, where in ((PROPOSED, "With every chemical at its proposal"), ("", "At the measured concentrations")):
        found = {total: analysis.site.totals[total + end].protected for total in limits if total + end in plan.omitted}
        if over := [total for total, value in found.items() if value > limits[total] * (1 + 1e-6)]:
            parts = [f"the {_TOTALS[t]} reaches {_total(t, found[t])}, above {risk_limit(limits[t])}" for t in over]
            texts.append(f"{where}, {', and '.join(parts)}.")
            above |= bool(end)
    if texts:
        cure = " To lower the proposals until the totals hold, give the limits under [cumulative]." * above
        yield Finding("Totals within their limits", False, " ".join(texts) + cure, brief=" ".join(texts))
    elif plan.omitted:
        totals = [total for total in limits if {total, total + PROPOSED} & plan.omitted.keys()]
        text = ", and ".join(f"the {_TOTALS[total]} stays within {risk_limit(limits[total])}" for total in totals)
        yield Finding("Totals within their limits", True, f"In the protected share of the draws, {text}.")
    if plan.spec.cumulative.model_fields_set:
        lists = [each for total, each in plan.omitted.items() if total.endswith(PROPOSED)]
        lacking = list(dict.fromkeys(item for each in lists for item in each if item.reason == NO_FACTORS))
        text = f"The limits on the totals cannot count {coverage.listed(lacking)}. Choose defaults with those factors."
        yield Finding("Totals count every pathway", not lacking, text if lacking else "Each has its exposure factors.")


def _total(total: str, value: float) -> str:
    return f"{value:.2e}" if "cancer" in total else figures(value)


def _doubts(doubts: list[Measured]) -> Iterator[Finding]:
    for title in dict.fromkeys(each.doubt.title for each in doubts):
        failing = [each for each in doubts if each.doubt.title == title and each.share > each.doubt.tolerated]
        failing.sort(key=lambda each: -each.size)
        worst = {(each.doubt.problem, each.case.chemical): each for each in reversed(failing)}
        shown = [each for each in failing if worst[each.doubt.problem, each.case.chemical] is each]
        texts = [
            f"{problem}: {_extents([each for each in shown if each.doubt.problem == problem])}. {cure}"
            for problem, cure in dict.fromkeys((each.doubt.problem, each.doubt.cure) for each in failing)
        ]
        cases = tuple(each.case for each in failing if each.doubt.lax)
        briefs = []
        for problem in dict.fromkeys(each.doubt.problem for each in shown):
            own = [each for each in shown if each.doubt.problem == problem]
            briefs.append(f"{problem}: {_extents(own[:1])}{_more(len(own))}.")
        text = " ".join(texts) or HOLDS
        note = bool(failing) and not failing[0].doubt.lax
        yield Finding(title, None if note else not failing, text, cases, " ".join(briefs), note)


def _more(count: int) -> str:
    return f", and {count - 1} more" if count > 1 else ""


def _extents(doubted: list[Measured]) -> str:
    """The chemicals with the size of the doubt. Those that are alike are named together."""
    alike: dict[str, list[str]] = {}
    for each in doubted[:_MOST_NAMED]:
        size = each.doubt.size.format(figures(each.size, 2))
        share = f"in {percent(each.share)} of draws" if each.share < 1 else ""
        alike.setdefault(" ".join(filter(None, [f"({each.case.column})", size, share])), []).append(each.case.chemical)
    named = ", ".join(f"{', '.join(chemicals)} {extent}" for extent, chemicals in alike.items())
    return named + _more(len(doubted) - _MOST_NAMED + 1)


def _screen(analysis: Analysis) -> Iterator[Finding]:
    cases = [case for case in analysis.job.plan.cases if "worst_dilution_factor" in case.steps]
    if cases and (reviewed := analysis.reviewed):
        pairs = [[reviewed[case.steps[f"{which}dilution_factor"].node] for which in ("", "worst_")] for case in cases]
        share = max(float(np.mean(own > 2 * worst)) for own, worst in pairs)
        text = f"In {percent(share)} of the solves, a screen at another depth would find over twice the concentration"
        cure = " (under 5% passes)." if share < 0.05 else ". Check screen_top and screen_length."
        yield Finding("Well screen meets the plume", share < 0.05, text + cure, tuple(cases))


def _horizon(analysis: Analysis) -> Iterator[Finding]:
    title, shares = "Peak within the time horizon", analysis.levels.sample.shares
    cut = {case: shares[case.outputs["cut_off"]] for case in analysis.job.plan.cases if "cut_off" in case.outputs}
    if late := tuple(case for case in cut if cut[case]):
        where = listed(f"{name(case)} {percent(cut[case])}" for case in late)
        yield Finding(title, False, f"Draws in which the peak comes later, and is not counted: {where}.", late)
    elif cut:
        yield Finding(title, True, "The peak comes within the horizon in every draw.")


def _is_a_standard(case: Case) -> bool:
    """Such a level holds in every draw."""
    return "soil_screening_level" in case.steps or (
        case.column == "groundwater-ingestion" and "plume_factor" not in case.steps
    )


def _uncertainty(analysis: Analysis) -> Iterator[Finding]:
    """Where no level varies, no percentage is claimed."""
    plan = analysis.job.plan
    if not analysis.factors:
        return
    setting = [case for case in plan.counted if case.levels and _sets_proposal(analysis, case)]
    fixed = [case for case in setting if not case.levels[0].depends and not _is_a_standard(case)]
    indoors = [case for case in setting if case not in fixed and MODELS[case.column].targets == ("indoor_air_target",)]
    one_building = [
        case
        for case in indoors
        if "ventilation" in case.steps and not any(case.steps[n].node.depends for n in _BUILDING if n in case.steps)
    ]
    texts = []
    if fixed:
        columns = dict.fromkeys(case.column for case in fixed)
        where = listed(f"{listed(case.chemical for case in fixed if case.column == each)} ({each})" for each in columns)
        texts.append(f"No uncertain input reaches {where}, so no percentage is protected.")
    if one_building:
        texts.append(f"No building input varies in {listed(c.column for c in one_building)}, though buildings differ.")
    cure = " Give distributions for the main inputs of those pathways" + ", such as air_exchange" * bool(one_building)
    text = " ".join(texts) + cure + "." if texts else "Each proposal rests on uncertain inputs."
    yield Finding("Proposals allow for uncertainty", not texts, text, brief=" ".join(texts))
