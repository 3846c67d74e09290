"""The inputs in a result: their draws, and a record of what each was and where it came from."""

from typing import Any

import numpy as np

from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.base.units import Conversion, conversion, converts
from rbca_mc.dataset.case_grid import Variables, variable
from rbca_mc.planning.plan import Plan
from rbca_mc.statistics.rankings import achieved_correlation
from rbca_mc.statistics.sample import Sample
from rbca_mc.study.distributions import Distribution
from rbca_mc.study.inputs import Input
from rbca_mc.study.soils import CLASSES

_ORDER = {name: position for position, name in enumerate(QUANTITIES)}


def ordered_inputs(plan: Plan) -> list[Input]:
    """Those that are used. Of those that only checks use, the study's own, since a passed check may rest on them."""
    labels = ["", *(chemical.label for chemical in plan.spec.chemicals)]
    listed = [*plan.inputs, *(entry for entry in plan.spare if entry.origin in ("given", "fitted"))]
    return sorted(listed, key=lambda entry: (labels.index(entry.chemical), _ORDER[entry.name]))


def input_records(plan: Plan) -> list[dict[str, Any]]:
    """One record for each input that is used. `point` and `range` are in `unit`.

    A value in `unit` is `typed_scale` times the value in `typed_unit`, plus `typed_offset`.
    """
    models: dict[Input, dict[str, None]] = {entry: {} for entry in ordered_inputs(plan)}
    for case in plan.cases:
        for step in case.steps.values():
            if isinstance(step.source, Input):
                models[step.source][case.column] = None
    return [_record(entry) | {"models": list(used_by)} for entry, used_by in models.items()]


def _record(entry: Input) -> dict[str, Any]:
    quantity = QUANTITIES[entry.name]
    typed = entry.unit if entry.unit and converts(entry.unit, quantity.unit) else quantity.unit
    change = conversion(typed, quantity.unit) if quantity.range else Conversion(1)
    point = CLASSES[int(entry.point)] if entry.name == "soil_class" else entry.point if quantity.range else None
    spread = isinstance(entry.value, Distribution) and bool(quantity.range)
    return {
        "name": entry.name,
        "chemical": entry.chemical,
        "meaning": quantity.meaning,
        "text": entry.text,
        "origin": entry.origin,
        "source": entry.source,
        "random": entry.random,
        "kind": entry.kind,
        "unit": quantity.unit,
        "point": point,
        "range": entry.value.ppf(np.array([0.05, 0.95])).tolist() if spread else None,
        "typed_unit": typed,
        "typed_scale": change.scale,
        "typed_offset": change.offset,
        "fit": entry.fit,
    }


def input_variables(plan: Plan, sample: Sample) -> Variables:
    variables: Variables = {}
    for name in dict.fromkeys(entry.name for entry in plan.sampler.inputs):
        quantity = QUANTITIES[name]
        if name == "soil_class":
            classes = np.array(CLASSES[: int(sample.draws[name].max()) + 1])
            variables[name] = (
                ("sample",),
                classes[sample.draws[name].astype(np.intp)],
                {"long_name": quantity.meaning, "units": "1"},
            )
        elif not any(entry.chemical for entry in plan.inputs if entry.name == name):
            variables[name] = variable(["sample"], sample.draws[name], quantity.meaning, quantity.unit)
        else:
            values = np.full((len(plan.spec.chemicals), sample.kept), np.nan)
            for row, chemical in zip(values, plan.spec.chemicals, strict=True):
                steps = [
                    case.steps[name] for case in plan.cases if case.chemical == chemical.label and name in case.steps
                ]
                entries = [step.source for step in steps if isinstance(step.source, Input)]
                # A daughter's yield may serve only its parent's level.
                entries += [entry for entry in plan.inputs if (entry.chemical, entry.name) == (chemical.label, name)]
                for entry in entries[:1]:
                    row[:] = sample.draws[entry.key] if entry.random else entry.value
            variables[name] = variable(["sample", "chemical"], values.T, quantity.meaning, quantity.unit)
    return variables


def correlation_variables(plan: Plan, sample: Sample) -> Variables:
    pairs = plan.sampler.pairs
    if not pairs:
        return {}
    achieved = [achieved_correlation(sample, *pair) for pair in pairs]
    return {
        "pair": (("pair",), [" and ".join(pair) for pair in pairs], {"long_name": "Correlated inputs"}),
        "correlation_asked": variable(["pair"], list(pairs.values()), "Rank correlation asked for"),
        "correlation_achieved": variable(["pair"], achieved, "Rank correlation in the draws"),
    }
