"""The inputs of a result, sorted into a few compact tables with one numbered list of sources."""

import math
from collections import Counter
from typing import Any, NamedTuple

from rbca_mc.base.text import printable
from rbca_mc.report import human_names, shown_units, words
from rbca_mc.report.view import View
from rbca_mc.study.listed_inputs import FROM_PROFILE

Record = dict[str, Any]
_MOST_COLUMNS = 8


class Column(NamedTuple):
    name: str
    unit: shown_units.Unit
    by_chemical: dict[str, list[Record]]


class InputTables:
    def __init__(self, view: View) -> None:
        self.view = view
        self.varying = [each for each in view.inputs if each["random"]]
        fixed = [each for each in view.inputs if not each["random"] and not each["chemical"]]
        self.stated = [each for each in fixed if shown_units.is_own(each)]
        self.assumed = [each for each in fixed if not shown_units.is_own(each)]
        self._of_chemicals = [each for each in view.inputs if each["chemical"]]
        cited = [*self.assumed, *(each for each in self._of_chemicals if not each["random"])]
        self.sources = list(dict.fromkeys(map(source, cited)))
        self._counts = Counter((each["name"], each["chemical"]) for each in view.inputs)

    def reference(self, record: Record) -> int:
        return self.sources.index(source(record)) + 1

    def label(self, record: Record) -> str:
        return human_names.quantity(record["name"]) + (f" of {record['chemical']}" if record["chemical"] else "")

    def pair(self, keys: str) -> str:
        """Two correlated inputs, whose keys may begin with a chemical."""
        parts = (key.rpartition(".") for key in keys.split(" and "))
        labels = (self.label({"name": name, "chemical": chemical}) for chemical, _, name in parts)
        return " and ".join(map(human_names.within_sentence, labels))

    def scope(self, record: Record) -> str:
        """The pathways that take this value, if others take another."""
        if self._counts[record["name"], record["chemical"]] == 1 or not record["models"]:
            return ""
        return "for " + ", ".join(dict.fromkeys(self.view.models[name]["pathway"] for name in record["models"]))

    def unit(self, record: Record) -> shown_units.Unit:
        return shown_units.of_input(record, self.view.metric)

    def point(self, record: Record) -> str:
        """With its unit."""
        if not isinstance(record["point"], int | float):
            return printable(record["point"] or record["text"])
        return f"{self.number(record, self.unit(record))} {shown_units.typeset(self.unit(record).name)}".strip()

    def value(self, record: Record) -> str:
        """Of a fixed input: as the study states it, or else in the customary unit and then as its source has it."""
        if shown_units.is_own(record) or not isinstance(record["point"], int | float):
            return printable(record["text"])
        unit, published = self.unit(record), shown_units.typeset(printable(record["text"]))
        if math.isclose(unit.scale * record["typed_scale"], 1):
            return self.point(record)
        return f"{words.plain(unit(record['point']), 3)} {shown_units.typeset(unit.name)} ({published})"

    def number(self, record: Record, unit: shown_units.Unit) -> str:
        if record["name"] in ("volatile", "mutagen"):
            return "yes" if record["point"] else "no"
        return words.plain(unit(record["point"]), 4) if isinstance(record["point"], int | float) else record["text"]

    def central(self, record: Record) -> str:
        """P5 to P95."""
        return " to ".join(words.plain(self.unit(record)(end), 3) for end in record["range"] or ())

    @property
    def chemical_tables(self) -> list[list[Column]]:
        """The chemicals' own inputs, in as many tables as the width of a page needs."""
        columns: dict[str, Column] = {}
        for record in self._of_chemicals:
            column = columns.setdefault(record["name"], Column(record["name"], self.unit(record), {}))
            column.by_chemical.setdefault(record["chemical"], []).append(record)
        ordered = [columns[name] for name in human_names.in_order(columns)]
        size = math.ceil(len(ordered) / math.ceil(len(ordered) / _MOST_COLUMNS)) if ordered else 1
        return [ordered[start : start + size] for start in range(0, len(ordered), size)]


def source(record: Record) -> str:
    return printable(record["source"]).strip().replace(FROM_PROFILE, "From the soil profile") or "No source stated"
