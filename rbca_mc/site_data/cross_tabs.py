"""A cross-tab, with a column for each chemical and a row for each sample, and the labels that mark its parts."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.site_data import column_kinds
from rbca_mc.site_data.chemical_names import same_chemical
from rbca_mc.site_data.lab_results import parse_flags
from rbca_mc.tables.grid import Cell, cell_text
from rbca_mc.tables.headers import REMEMBERED_CELLS, key, split_header
from rbca_mc.tables.table import Table, is_numeric

RESULT, DILUTION = "result", "dilution"
SUFFIXES = {
    column_kinds.QUALIFIER: "Qual",
    column_kinds.LIMIT: "RL",
    column_kinds.DETECTION_LIMIT: "MDL",
    column_kinds.UNIT: "Units",
    DILUTION: "DF",
}
_ROLES = {RESULT: column_kinds.RESULT_HEADER.pattern, DILUTION: "df|dil(?:ution)?(?:factor)?"} | column_kinds.HEADERS


@dataclass
class CrossTab(Table):
    """The columns before `first` describe the sample.

    `criteria` are the numbers of the rows that hold screening levels, and `doubtful` of those that may be either
    that or a sample. `sources` has the file's column for each column that was made from rows of qualifiers, limits or
    units.
    """

    first: int = 0
    criteria: set[int] = field(default_factory=set)
    doubtful: set[int] = field(default_factory=set)
    cas: dict[int, str] = field(default_factory=dict)
    sources: dict[int, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def find(self, name: str) -> int | None:
        """As for any table, but a chemical is also found by a synonym, or without a word such as "total"."""
        if (found := super().find(name)) is not None:
            return found
        alike = [i for i in self.results if same_chemical(name, self.names[i])]
        if len(alike) > 1:
            headers = ", ".join(quote(self.headers[i]) for i in alike[:6])
            raise StudyError(f"{self.name}: {quote(name)} could be any of {headers}. Give the full name.")
        return alike[0] if alike else None

    def locate(self, number: int, column: int) -> tuple[int, int]:
        return number, self.sources.get(column, column)

    def first_cells(self, column: int) -> list[Cell]:
        """What the first rows have in a column."""
        return [row.cells[column] for row in self.rows[:200] if row.cells[column] is not None]


@lru_cache(maxsize=REMEMBERED_CELLS)
def role(cell: Cell) -> str | None:
    """What a label such as "Result", "Qual" or "RL" says of the cells that it heads."""
    if not isinstance(cell, str) or len(cell) > 40 or is_numeric(cell) or key(cell) in ("nd", "bdl", "detected"):
        return None
    name = key(re.sub(r"\.\d+$", "", split_header(cell).name))  # some programs number a repeated label
    return next((kind for kind, pattern in _ROLES.items() if re.fullmatch(pattern, name)), None)


def is_flag(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) <= 6 and not is_numeric(cell) and not parse_flags(cell).unknown


def is_entry(cell: Cell) -> bool:
    """Whether a cell holds more than a dash or "NA"."""
    return key(cell_text(cell)) not in ("", "na") or cell in ("<", ">", "≤")


def mostly(test: Callable[[str], object], cells: Iterable[Cell]) -> bool:
    texts = [cell_text(cell) for cell in cells if is_entry(cell)]
    return sum(bool(test(text)) for text in texts) > len(texts) / 2
