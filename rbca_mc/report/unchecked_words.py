"""The sentences, beside the verdict, on the limits that no check of the run can see."""

import json

import numpy as np
from xarray import Dataset

from rbca_mc.base.text import figures, first_few
from rbca_mc.report.steps import Steps
from rbca_mc.report.view import View

_NAMES = {
    "fractures": "fractures",
    "rise": "a rise of the water table",
    "pulse": "leachate that arrives as a pulse",
    "kd": "a Kd that is lower at the SSTL ({})",
}
_CURES = {"rise": "water_table_rise", "kd": "batch tests"}
_LEAST_CREDIT, _MOST_CREDIT = 1.1, 1000  # times, between which a credit is worth a figure


def limits_named(result: Dataset) -> str:
    """Of one run, or of a batch."""
    found = _record(result)
    names = [name.format(first_few(found[limit])) for limit, name in _NAMES.items() if limit in found]
    if names == [_NAMES["fractures"]]:
        return "Fractures are not checked, though they can make a level too high."
    return f"Not checked, though each can make a level too high: {', '.join(names)}." if names else ""


def unchecked(view: View, advise: bool = False) -> str:
    """With the credit that is at stake. With `advise`, also what would have some of them checked."""
    found, texts = _record(view.result), [limits_named(view.result)]
    if "pulse" in found and (credit := _clean_soil_credit(view)) > _LEAST_CREDIT:
        size = f"up to {figures(credit, 2)}" if credit < _MOST_CREDIT else f"over {_MOST_CREDIT:,}"
        flooding = ", and a rise could undo the dilution too" * ("rise" in found)
        texts.append(f"The credit for clean soil below the source (a median of {size} times) is at stake{flooding}.")
    if advise and (cures := [cure for limit, cure in _CURES.items() if limit in found]):
        texts.append(f"To check more, give {' and '.join(cures)}.")
    return " ".join(texts)


def _record(result: Dataset) -> dict[str, list[str]]:
    return dict(json.loads(result.attrs.get("unchecked", "{}")))


def _clean_soil_credit(view: View) -> float:
    """The largest median of L2/L1 over BDF, by which SAM's leachate is weaker than the source's pore water."""
    steps, draws, credits = Steps(view), view.array("step_draws"), [1.0]
    for level in (level for level in view.levels if level.role in ("proposal", "pathway")):
        if "redistributed_ratio" in (numbers := steps.named(level)):
            decay = draws[:, numbers["decay_factor"]] if "decay_factor" in numbers else 1.0
            arriving = np.maximum(draws[:, numbers["redistributed_ratio"]] * decay, 1e-200)
            credits.append(float(np.median(draws[:, numbers["soil_leachate_partition"]] / arriving)))
    return max(credits)
