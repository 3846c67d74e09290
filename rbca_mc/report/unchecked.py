"""The limits that can make a level too high and that no input of the study reveals. They stand beside the verdict."""

from collections.abc import Iterable

from rbca_mc.base.text import figures, first_few
from rbca_mc.models.catalog import MODELS
from rbca_mc.models.leaching_models import LEACHING, NO_FAST_PATHS
from rbca_mc.report.steps import Steps
from rbca_mc.report.view import Level, View

_FRACTURES, _RISE, _PULSE = "fractures", "a rise of the water table", "leachate that arrives as a pulse"
_LEAST_CREDIT, _MOST_CREDIT = 1.1, 1000  # times, between which a credit is worth a figure


def unchecked(view: View, advise: bool = False) -> str:
    """With `advise`, also the inputs that would have some of them checked."""
    steps, found, credits, sorbing = Steps(view), set(), [], []
    for level in view.levels:
        if level.role not in ("proposal", "pathway") or not level.applies:
            continue
        points = {name: steps.points[number] for name, number in steps.named(level).items()}
        if _assumes(level.column, NO_FAST_PATHS) and (level.pathway != "drinking water" or _has_plume(level, points)):
            found.add(_FRACTURES)
        leaches = _assumes(level.column, *LEACHING)
        if (leaches or "fringe_top" in points) and not _gives(level, "water_table_rise"):
            found.add(_RISE)
        if "redistributed_ratio" in points and (credit := _clean_soil_credit(points)) > _LEAST_CREDIT:
            found.add(_PULSE)
            credits.append(credit)
        if leaches and points.get("kd") and "koc" not in points and not _gives(level, "batch_leachate_concentration"):
            sorbing.append(level.chemical)
    texts = [_sentence([each for each in (_FRACTURES, _RISE, _PULSE) if each in found])]
    if credits:
        size = f"up to {figures(max(credits), 2)}" if max(credits) < _MOST_CREDIT else f"over {_MOST_CREDIT:,}"
        texts.append(f"They would cut the credit for clean soil below the source ({size} times at the point values).")
    if sorbing:
        texts.append(f"Kd may also be lower at the SSTL than as given for {first_few(list(dict.fromkeys(sorbing)))}.")
    keys = ["water_table_rise"] * (_RISE in found) + ["batch_leachate_concentration"] * bool(sorbing)
    if advise and keys:
        texts.append(f"To check more, give {' and '.join(keys)}.")
    return " ".join(texts)


def unchecked_by(models: Iterable[str]) -> str:
    """For a batch, which keeps no steps."""
    through_ground = any(_assumes(model, NO_FAST_PATHS) for model in models)
    return _sentence([_FRACTURES, f"{_RISE} that the study does not give"] * through_ground)


def _sentence(limits: list[str]) -> str:
    which = "each" if limits[1:] else "they"
    return f"Not checked, though {which} can make a level too high: {', '.join(limits)}." if limits else ""


def _assumes(model: str, *assumptions: str) -> bool:
    return model in MODELS and set(assumptions) <= set(MODELS[model].assumptions)


def _has_plume(level: Level, points: dict[str, float]) -> bool:
    """Without one, the level for drinking is the target itself."""
    return level.column != "groundwater-ingestion" or "plume_factor" in points


def _gives(level: Level, name: str) -> bool:
    study = level.view.study
    return name in study["inputs"] or name in study["chemicals"].get(level.chemical, {})


def _clean_soil_credit(points: dict[str, float]) -> float:
    """L2/L1 over BDF: how many times SAM's leachate at the water table is weaker than the source's pore water."""
    arriving = points["redistributed_ratio"] * points.get("decay_factor", 1.0)
    return points["soil_leachate_partition"] / max(arriving, 1e-300)
