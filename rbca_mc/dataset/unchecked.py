"""The limits that can make a level too high, and that no check of the run can see."""

from collections.abc import Iterable, Iterator, Mapping

from rbca_mc.models.catalog import MODELS
from rbca_mc.models.leaching_models import LEACHING, NO_FAST_PATHS
from rbca_mc.planning.plan import Case, Plan

Unchecked = Mapping[str, list[str]]
"""Of "fractures", "rise", "pulse" and "kd", those that bear on a proposal, each with its chemicals."""


def unchecked_limits(plan: Plan) -> Unchecked:
    """Of the study and its scenarios together."""
    plans = (plan, *(scenario.plan for scenario in plan.scenarios))
    cases = [(each, case) for each in plans for case in each.counted if case.levels]
    return joined({limit: [case.chemical]} for each, case in cases for limit in _limits(each, case))


def joined(records: Iterable[Unchecked]) -> Unchecked:
    found: dict[str, dict[str, None]] = {}
    for record in records:
        for limit, chemicals in record.items():
            found.setdefault(limit, {}).update(dict.fromkeys(chemicals))
    return {limit: list(chemicals) for limit, chemicals in found.items()}


def _limits(plan: Plan, case: Case) -> Iterator[str]:
    def has(name: str) -> bool:
        """Whether the calculation has this step, and it is not always zero."""
        step = case.steps.get(name)
        return step is not None and bool(step.node.depends or plan.at_point().single(step.node))

    assumptions, checked = MODELS[case.column].assumptions, {name for doubt, _ in case.doubts for name in doubt.names}
    leaches = set(LEACHING) <= set(assumptions)
    if NO_FAST_PATHS in assumptions and (case.column != "groundwater-ingestion" or "plume_factor" in case.steps):
        yield "fractures"
    if (leaches or "fringe_top" in case.steps) and "water_table_rise" not in checked:
        yield "rise"
    if "redistributed_ratio" in case.steps and has("separation"):
        yield "pulse"
    if leaches and "koc" not in case.steps and has("kd") and "batch_leachate_concentration" not in checked:
        yield "kd"
