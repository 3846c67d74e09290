"""The units in which people read a value: those that the study used, or else the customary ones."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.base.units import conversion

Record = Mapping[str, Any]  # of an input

# For each unit of the calculation: the units that may stand for it, and how many of each make one.
_LADDERS = {
    "mg/L": {"mg/L": 1.0, "ug/L": 1e3, "ng/L": 1e6},
    "mg/kg": {"mg/kg": 1.0, "ug/kg": 1e3, "ng/kg": 1e6},
    "ug/m3": {"mg/m3": 1e-3, "ug/m3": 1.0, "ng/m3": 1e3},
}
_CUSTOMARY = {"mg/L": ("ug/L", 0.1), "mg/kg": ("mg/kg", 1e-3), "ug/m3": ("ug/m3", 1e-4)}  # down to this value
_US_LENGTHS = (2.54, 30.48, 91.44)  # cm
_POWERS = str.maketrans("23", "²³")


class Unit(NamedTuple):
    """A value in this unit is `scale` times the value in the calculation's unit, plus `offset`."""

    name: str
    scale: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        return value * self.scale + self.offset


def is_own(record: Record) -> bool:
    """Whether the study states the input, rather than leaving it to a default or a table."""
    return record["origin"] in ("given", "fitted")


def _is_typed(record: Record) -> bool:
    """Whether the study chose its unit. What comes from a fit or a boring is stored in the calculation's unit."""
    from_data = record["origin"] == "fitted" or record.get("source", "").startswith("From soil_profile")
    return is_own(record) and not (from_data and record["typed_scale"] == 1)


def is_metric(records: Iterable[Record]) -> bool:
    """Whether most of the study's own lengths are metric."""
    lengths = [each["typed_scale"] for each in records if _is_typed(each) and _is_site_length(each["name"])]
    votes = Counter(scale in _US_LENGTHS for scale in lengths)
    return votes[False] > votes[True]


def _is_site_length(name: str) -> bool:
    return name in QUANTITIES and QUANTITIES[name].us_unit == "ft"


def concentration(unit: str, value: float, records: Iterable[Record] = ()) -> Unit:
    """The unit of the first of `records` that the study states; or else the customary one for so small a value."""
    if unit not in _LADDERS:
        return Unit(unit)
    ladder = _LADDERS[unit]
    for record in filter(_is_typed, records):
        for name, scale in ladder.items():
            if abs(scale * record["typed_scale"] - 1) < 1e-9 and not 0 < value * scale < 1e-4:
                return Unit(name, scale)
    name, least = _CUSTOMARY[unit]
    if unit != "mg/kg" and value * ladder[name] > 1e6:  # past this, it would need an exponent
        name = next(iter(ladder))
    while 0 < value * ladder[name] < least * (1 - 1e-9) and not name.startswith("ng"):
        name = list(ladder)[list(ladder).index(name) + 1]
    return Unit(name, ladder[name])


def customary(name: str, unit: str, metric: bool) -> Unit:
    """For the quantity `name`, which the calculation holds in `unit`."""
    quantity = QUANTITIES.get(name)
    if not quantity or quantity.unit != unit:
        return Unit(unit)
    shown = quantity.metric_unit if metric else quantity.us_unit
    return Unit(shown, *conversion(unit, shown))


def of_input(record: Record, metric: bool) -> Unit:
    if _is_typed(record):
        scale = 1 / record["typed_scale"]
        return Unit(record["typed_unit"], scale, -record["typed_offset"] * scale)
    return customary(record["name"], record["unit"], metric)


@lru_cache(maxsize=1024, typed=True)
def typeset(text: str) -> str:
    """With the signs that plain ASCII lacks: µg/m³. It is for units, and not for users' text."""
    text = re.sub(r"\b(cm|m|ft)([23])\b", lambda found: found[1] + found[2].translate(_POWERS), text)
    return re.sub(r"\bdeg([CF])\b", r"°\1", re.sub(r"\bug\b", "µg", text))
