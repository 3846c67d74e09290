"""One input of a study: a number, a distribution or a choice of soil classes, checked against its physical range."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.quantities import Quantity
from rbca_mc.base.text import figures, percent
from rbca_mc.base.units import MOLAR_VOLUME, Conversion, by_volume, conversion, converts, split_quantity
from rbca_mc.study import soils, typed_values
from rbca_mc.study.distributions import WITH_UNIT, Distribution, build, number, shares
from rbca_mc.study.families import Discrete, Family

GAS_CONSTANT = 8.2057e-5  # atm m3/(mol K)
KINDS = ("uncertainty", "variability")
NOTES = (
    "source",
    "point",
    "kind",
    "_origin",
    "_about",
    "_fit",
    "_solution",
    "_molecular_weight",
)  # the expansion writes the "_" ones
_LIKELY_PERCENT = {"foc": 0.05, "aquifer_foc": 0.05, "gradient": 0.1}


@dataclass(frozen=True, eq=False)
class Input:
    name: str
    value: Any  # a float, a Distribution, one of those for each soil class, or a table such as the weather
    point: Any
    text: str  # as the user would say it
    chemical: str = ""  # empty for an input that all chemicals share
    origin: str = "given"
    source: str = ""
    kind: str = "uncertainty"
    unit: str = ""  # as typed
    fit: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return f"{self.chemical}.{self.name}" if self.chemical else self.name

    @cached_property
    def random(self) -> bool:
        return isinstance(self.value, Distribution | Mapping)

    @property
    def classes(self) -> tuple[int, ...]:
        """The classes that a `soil_class` input can take."""
        return tuple(map(int, self.value.family.values)) if self.random else (int(self.value),)


@dataclass(frozen=True)
class Reader:
    """Reads the entries of one quantity."""

    quantity: Quantity
    warn: Callable[[str], None]
    soil_class: Input | None = None
    henry_temperature: float = 298.15
    log_fit: bool = False  # a small sample's fit on logs has a tail that no physical bound has yet been applied to
    molecular_weight: float | None = None

    def read(self, entry: Any) -> Input:
        notes = {key: entry[key] for key in NOTES if key in entry} if isinstance(entry, dict) else {}
        if "_molecular_weight" in notes and self.molecular_weight is None:
            return replace(self, molecular_weight=number(notes["_molecular_weight"], "molecular_weight")).read(entry)
        body = {key: value for key, value in entry.items() if key not in NOTES} if isinstance(entry, dict) else entry
        if self.quantity.name == "soil_class":
            parsed = _soil_class(body)
        elif isinstance(body, dict) and "by" in body:
            parsed = self._by_class(body)
        else:
            parsed = self._plain(body)
        point = parsed.point
        if "point" in notes and self.quantity.name == "soil_class":
            point = float(soils.class_index(notes["point"]))
            if point not in parsed.classes:
                raise StudyError(f"point = {quote(notes['point'])} is not among the classes given. Name one of them.")
        elif "point" in notes:
            typed = {"value": notes["point"]} | ({} if isinstance(notes["point"], str) else {"unit": parsed.unit})
            point = self._plain(typed).point
        if not parsed.random and not math.isclose(point, parsed.point):
            raise StudyError("point differs from the input's only value. Leave it out, or give a distribution.")
        if notes.get("kind", KINDS[0]) not in KINDS:
            raise StudyError(f"kind = {quote(notes['kind'])} is not known. {suggest(notes['kind'], KINDS)}")
        if point > _LIKELY_PERCENT.get(self.quantity.name, math.inf) and not parsed.unit:
            self.warn(f'{point:g} means {point:.0%}, and is a likely percentage. If it is one, write "{point:g} %".')
        if "point" in notes and isinstance(parsed.value, Distribution):
            low, high = parsed.value.ppf(np.array([1e-9, 1 - 1e-9]))
            if not low - 1e-4 * abs(low) <= point <= high + 1e-4 * abs(high):
                self.warn("its point value lies outside its distribution.")
        fit = notes.get("_fit")
        return replace(
            parsed,
            point=point,
            text=str(notes.get("_about", parsed.text)),
            origin=str(notes.get("_origin", "given")),
            source=str(notes.get("source", "")),
            kind=notes.get("kind", KINDS[0]),
            fit=fit if isinstance(fit, dict) else {},
        )

    def _plain(self, body: Any) -> Input:
        body = dict(body) if isinstance(body, dict) else {"value": body}
        if "dist" not in body:
            typed_values.refuse_spread(self.quantity, body)
        if "value" in body:
            body["value"] = typed_values.flag_as_number(self.quantity, body["value"])
        unit = typed_values.unit_in_full(self.quantity, self._take_unit(body), self.warn)
        if "dist" in body:
            dist = body.pop("dist")
            built, low, high = build(dist, body)
            text = f"{dist}: " + ", ".join(f"{key} {_show(value)}" for key, value in sorted(body.items(), key=_order))
            text += f" ({unit})" if unit else ""
        elif set(body) == {"value"}:
            built, low, high = number(body["value"], "the value"), -math.inf, math.inf
            text = f"{built:.10g} {unit}".strip()
        else:
            keys = ["value", "dist", "data", "library", "by", "unit", "source", "point", "kind"]
            unknown = [key for key in body if key != "value"]
            hint = f" {unknown[0]} is not a key without it. {suggest(unknown[0], keys)}" if unknown else ""
            raise StudyError(f'the table needs a value or a family, such as dist = "lognormal".{hint}')
        convert = self._conversion(unit, built if isinstance(built, float) else None)
        if by_volume(unit):
            text += f", at {figures(convert.scale)} {self.quantity.unit} per {unit} (25 °C, 1 atm)"
        value = (
            self._constant(built, low, high, convert, text, unit)
            if isinstance(built, float)
            else self._truncated(built, low, high, convert)
        )
        return Input(self.quantity.name, value, _middle(value), text, unit=unit)

    def _take_unit(self, body: dict[str, Any]) -> str:
        """Remove the unit from `body`, and turn values written with units into numbers in that unit."""
        stated = body.pop("unit", None)
        if not isinstance(stated, str | None):
            raise StudyError(f'unit = {quote(stated)} is not text. Write it like "{self.quantity.us_unit or "%"}".')
        keys = sorted(key for key in body if key in WITH_UNIT or key == "value")
        items = {key: body[key] if key == "values" and isinstance(body[key], list) else [body[key]] for key in keys}
        split = {key: [split_quantity(x) if isinstance(x, str) else (x, "") for x in items[key]] for key in keys}
        units = [unit for pairs in split.values() for _, unit in pairs]
        unit = stated or next(filter(None, units), "")
        if unit and not stated and not all(units):
            raise StudyError(f'some numbers have a unit and some have none. Give unit = "{unit}" for them all.')
        for key, pairs in split.items():
            values = []
            for value, own in pairs:
                change = conversion(own, unit) if own and own != unit else None
                values.append(value if change is None else value * change.scale if key == "sd" else change(value))
            body[key] = values if key == "values" and isinstance(body[key], list) else values[0]
        return unit

    def _conversion(self, unit: str, value: float | None) -> Conversion:
        target = self.quantity.unit
        if not unit and target not in ("", "deg"):
            units = list(dict.fromkeys([self.quantity.us_unit or target, self.quantity.metric_unit or target]))
            if value is None:
                raise StudyError(
                    "the distribution has no unit. Add " + " or ".join(f'unit = "{u}"' for u in units) + "."
                )
            raise StudyError(f"{value:g} has no unit. Write " + " or ".join(f'"{value:g} {u}"' for u in units) + ".")
        if (ppbv := by_volume(unit)) and target.endswith("g/m3"):
            if self.molecular_weight is None:
                raise StudyError(
                    f"{quote(unit)} needs one chemical's molecular weight. Put this under [chemicals.NAME], "
                    "with molecular_weight if the library has none."
                )
            return Conversion(ppbv * self.molecular_weight / MOLAR_VOLUME * conversion("ug/m3", target).scale)
        if self.quantity.name == "henry" and unit and converts(unit, "atm-m3/mol"):
            return Conversion(conversion(unit, "atm-m3/mol").scale / (GAS_CONSTANT * self.henry_temperature))
        conversion(unit or target, self.quantity.us_unit or target)  # so that a refusal names the customary unit
        return conversion(unit or target, target)

    def _constant(self, value: float, low: float, high: float, convert: Conversion, text: str, unit: str) -> float:
        least, most = self.quantity.bounds
        if not low <= value <= high:
            raise StudyError(f"its only value, {value:g}, lies outside min to max. Correct one or the other.")
        if not least <= convert(value) <= most:
            is_percent = not unit and most <= 1 < value <= 100
            cure = f'If it is a percentage, write "{value:g} %".' if is_percent else "Check it and its unit."
            raise StudyError(f"{text} is outside the physical range, {self._range_text()}. {cure}")
        return float(convert(value))

    def _range_text(self) -> str:
        """The physical range in the customary unit."""
        usual, span = self.quantity.us_unit, self.quantity.range
        change = conversion(self.quantity.unit, usual)
        ends = ", ".join(f"{change(float(end)):.3g}" for end in span[1:-1].split(","))
        return replace(self.quantity, unit=usual, range=span[0] + ends + span[-1]).range_text

    def _truncated(self, family: Family, low: float, high: float, convert: Conversion) -> Distribution:
        def window(start: float, end: float) -> tuple[float, float]:
            return family.cdf(math.nextafter(start, -math.inf)), family.cdf(end)

        first, last = window(low, high)
        if not last - first >= 1e-3:
            raise StudyError(
                f"min and max keep only {max(last - first, 0):.2g} of the distribution, a likely slip of units. "
                "The parameters describe it before truncation: put them and the limits in the same unit."
            )
        least, most = ((bound - convert.offset) / convert.scale for bound in self.quantity.bounds)
        low, high = max(low, least), min(high, most)
        start, end = window(low, high)
        lost = 1 - max(end - start, 0) / (last - first)
        where = "negative" if self.quantity.bounds[0] < 1e-20 and last - end < 1e-9 else "outside the physical range"
        if self.log_fit and lost > 0.1:
            cure = (  # a lower concentration is less protective, so it is never advised
                "or give the highest result as a plain value"
                if self.quantity.name.endswith("concentration")
                else 'give max, or use represents = "geomean"'
            )
            raise StudyError(
                f"so few or such scattered values leave {lost:.0%} of the fit outside the physical range "
                f"({self._range_text()}). Check the unit, add data, {cure}."
            )
        if lost > 0.01 and not self.log_fit:
            raise StudyError(
                f"{percent(lost)} of the distribution is {where} (it must be {self._range_text()}), and "
                "under 1% may be. Check the unit, use a family that stays in range, or give min and max."
            )
        if lost > 1e-6:
            self.warn(f"{percent(lost)} of the distribution is {where}, and is cut off.")
        if end - start > 1 - 1e-13:  # no draw can reach the cut
            start, end = 0.0, 1.0
        bounds = max(convert(low), self.quantity.bounds[0]), min(convert(high), self.quantity.bounds[1])
        distribution = Distribution(family, convert, bounds, start, end)
        with np.errstate(all="ignore"):
            if not np.isfinite(distribution.ppf(np.array([1e-9, 0.5, 1 - 1e-9]))).all():
                raise StudyError("its quantiles cannot be computed. Check the parameters.")
        return distribution

    def _by_class(self, body: dict[str, Any]) -> Input:
        if body["by"] != "soil_class":
            raise StudyError(f'by = {quote(body["by"])} is not possible. Only by = "soil_class" is.')
        if self.soil_class is None:
            raise StudyError("it depends on the soil class, but there is no valid soil_class. Give one under [inputs].")
        entries = {soils.class_index(name): entry for name, entry in body.items() if name not in ("by", "unit")}
        if missing := [soils.CLASSES[index] for index in self.soil_class.classes if index not in entries]:
            raise StudyError(f"there is no entry for {', '.join(missing)}. Give one for each class of soil_class.")
        parts = {}
        for index in self.soil_class.classes:
            entry = entries[index] if isinstance(entries[index], dict) else {"value": entries[index]}
            if note := next((key for key in entry if key in NOTES), None):
                raise StudyError(f"{soils.CLASSES[index]}: one {note} serves all the classes. Put it beside by.")
            try:
                parts[index] = self._plain({"unit": body.get("unit")} | entry)
            except StudyError as error:
                raise StudyError(*(f"{soils.CLASSES[index]}: {problem}" for problem in error.problems)) from None
        chosen = parts[int(self.soil_class.point)]
        if len(parts) == 1:
            return chosen
        text = "; ".join(f"{soils.CLASSES[index]}: {part.text}" for index, part in parts.items())
        return replace(chosen, value={index: part.value for index, part in parts.items()}, text=text)


def point_value(quantity: Quantity, entry: Any) -> float:
    """An entry's point value in the quantity's unit. Its warnings are left to where the study is checked."""
    return float(Reader(quantity, lambda _: None).read(entry).point)


def _soil_class(body: Any) -> Input:
    body = body["value"] if isinstance(body, dict) and set(body) == {"value"} else body
    if isinstance(body, list) and len(body) > 1:
        even = ", ".join(f'"{soils.CLASSES[soils.class_index(name)]}" = {100 / len(body):.3g}' for name in body)
        raise StudyError(f"give each class its weight. If they are equally likely, write {{ {even} }}.")
    body = body[0] if isinstance(body, list) and body else body
    if isinstance(body, dict) and body.get("dist") == "discrete" and set(body) == {"dist", "values", "weights"}:
        if not all(
            isinstance(body[key], list) and len(body[key]) == len(body["values"]) for key in ("values", "weights")
        ):
            raise StudyError("values and weights must be lists of one length. Give one weight for each class.")
        pairs = list(zip(body["values"], body["weights"], strict=True))
    else:
        pairs = list(body.items()) if isinstance(body, dict) else [(body, 1.0)]
    weights = {soils.class_index(name): number(weight, str(name)) for name, weight in pairs}
    if not weights or len(weights) < len(pairs):
        raise StudyError("name each class once, with its weight: { SM = 0.6, ML = 0.4 }.")
    weights = {i: w for i, w in sorted(zip(weights, shares(list(weights.values())), strict=True)) if w > 0}
    likeliest = float(max(weights, key=weights.__getitem__))
    if len(weights) == 1:
        return Input("soil_class", likeliest, likeliest, soils.CLASSES[int(likeliest)])
    family = Discrete(tuple(map(float, weights)), tuple(weights.values()))
    text = ", ".join(f"{soils.CLASSES[index]} {weight * 100:.3g}%" for index, weight in weights.items())
    return Input("soil_class", Distribution(family, Conversion(1), (0, len(soils.CLASSES))), likeliest, text)


def _middle(value: float | Distribution) -> float:
    return value.median if isinstance(value, Distribution) else value


def _order(item: tuple[str, Any]) -> int:
    order = ["median", "mean", "meanlog", "p5", "shape", "alpha", "values", None, "min", "mode", "max"]
    return order.index(item[0] if item[0] in order else None)


def _show(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_show, value))}]" if len(value) <= 8 else f"[{len(value)} values]"
    return f"{value:.6g}" if isinstance(value, int | float) else str(value)
