"""The columns that go with a column of results: its qualifiers, its reporting limits and its units."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.site_data.chemical_names import is_chemical
from rbca_mc.site_data.column_kinds import (
    DETECTION_LIMIT,
    LIMIT,
    LIMIT_UNIT,
    QUALIFIER,
    TRUTH,
    UNIT,
    ColumnKinds,
    describes_sample,
    is_concentration,
    words,
)
from rbca_mc.site_data.cross_tabs import CrossTab
from rbca_mc.site_data.lab_results import Flags, is_result, parse_flags
from rbca_mc.tables.grid import Cell, cell_text
from rbca_mc.tables.table import Table

_TRUE_IS_CENSORED = re.compile(
    r"(?<!un)(?<!not )cen(?:s|sored)?(?: ?flag| ?yn)?$|^censor|no[nt] ?detect|below|less|<|\b(?:nd|bdl)\b"
)
_TRUE_IS_DETECT = re.compile(
    r"(?!.*(?:no[nt] ?|un)detect|.*(?:below|less|under|<))(?:d .*|.*(?:detect(?:ed|s|ion)?|\bhit)(?: ?flag| ?y ?n)?)"
)
_OTHER_MEASURES = {"depth", "elevation", "elev", "height", "distance", "time", "volume", "weight", "size", "spike"}


class Named(NamedTuple):
    """What the user says about the file. For a column, None asks for a search and "" says that there is none."""

    qualifier: str | None = None
    limit: str | None = None
    unit: str | None = None
    blank_results: str | None = None


@dataclass
class Companions:
    """Doubtful columns may belong to another column; the reading is refused if they would change it.

    `limits` pairs each column of limits with that of its units. `as_printed` restates the results with their "<".
    """

    qualifiers: list[int] = field(default_factory=list)
    doubtful_qualifiers: list[int] = field(default_factory=list)
    limits: list[tuple[int, int | None]] = field(default_factory=list)
    unit: int | None = None
    doubtful_units: list[int] = field(default_factory=list)
    as_printed: int | None = None

    @property
    def columns(self) -> list[int]:
        limits = [i for pair in self.limits for i in pair]
        found = [*self.qualifiers, *self.doubtful_qualifiers, *limits, self.unit, *self.doubtful_units, self.as_printed]
        return [i for i in found if i is not None]


def find_companions(kinds: ColumnKinds, column: int, named: Named) -> Companions:
    table, found = kinds.table, Companions()
    limits = _of_kind(kinds, column, LIMIT)[0] + _of_kind(kinds, column, DETECTION_LIMIT)[0]
    if named.limit is not None:
        limits = [table.column(named.limit)] if named.limit else []
    found.limits = [(i, _limit_unit(kinds, i)) for i in limits]
    if named.qualifier is None:
        found.qualifiers, found.doubtful_qualifiers = _of_kind(kinds, column, QUALIFIER)
        found.doubtful_qualifiers += [i for i in kinds.possible_qualifiers if i != column]
        found.as_printed = _as_printed(kinds, column)
        if limits and not found.qualifiers:
            found.doubtful_qualifiers += _marking_limits(kinds, column, limits[0])
    elif named.qualifier:
        found.qualifiers = [table.column(named.qualifier)]
    if named.unit is None:
        units, doubtful = _of_kind(kinds, column, UNIT)
        found.unit, found.doubtful_units = (units[0], units[1:]) if units else (None, doubtful)
    elif named.unit:
        found.unit = table.column(named.unit)
    return found


def read_flag(kinds: ColumnKinds, column: int, cell: Cell) -> tuple[Flags, bool]:
    """What a qualifier cell says, and whether it states outright that the result is a detect."""
    text, header = cell_text(cell), kinds.table.headers[column]
    truth = TRUTH.get(text.casefold().removesuffix(".0"))
    if truth is not None:
        name = " ".join(re.findall("[a-z]+|<", header.lower()))
        if _TRUE_IS_DETECT.fullmatch(name) or column in kinds.listed("detected"):
            return Flags(censored=not truth), truth
        if _TRUE_IS_CENSORED.search(name):
            return Flags(censored=truth), not truth
        if text != "N" or "Y" in kinds.entries[column]:
            raise StudyError(
                f"{quote(text)} in column {quote(header)} could mean a detect or a non-detect. Name the column "
                'Censored or Detected, or write qualifier_column = "" if it holds no qualifiers.'
            )
    return parse_flags(text), False


def _of_kind(kinds: ColumnKinds, column: int, kind: str) -> tuple[list[int], list[int]]:
    """The columns of a kind that surely go with the results, and those that may."""
    table = kinds.table
    every = [i for i, found in enumerate(kinds.kinds) if found == kind and i != column]
    listed = kinds.listed(kind) if column in kinds.listed("result") else []
    if listed and kind != QUALIFIER:
        return listed, []
    own = [i for i in every if column in kinds.owners.get(i, ())]
    general = [i for i in every if i not in kinds.owners and not _about_another(table, i, column, kind)]
    if own and not (kind == QUALIFIER and column in kinds.results):
        return own, []
    repeated = len({table.keys[i] for i in general}) < len(general)
    if column in kinds.results and not repeated:
        return own + general, []
    if own:
        return own, []
    one_for_all = kind == UNIT and len(general) == 1 and any(map(is_concentration, kinds.entries[general[0]]))
    described = describes_sample(table.names[column]) or table.units[column] is not None
    if one_for_all and not described and (isinstance(table, CrossTab) or kinds.chemicals):
        return general, []
    neighbors = {i: _neighbor(kinds, i, column) for i in general}
    if repeated and None in neighbors.values():
        return [], general
    if (mine := [i for i in general if neighbors[i] == column]) or repeated:
        return mine, []
    if not any(kinds.numeric[i] and not kinds.kinds[i] for i in kinds.columns[1:] if i != column):
        return general, []
    return [], general


def _about_another(table: Table, i: int, column: int, kind: str) -> bool:
    """Whether a column of units is headed as that of something else, like "Depth units"."""
    subjects = _OTHER_MEASURES.intersection(words(table.names[i]).split()) if kind == UNIT else set()
    return bool(subjects) and not subjects.intersection(words(table.names[column]).split())


def _neighbor(kinds: ColumnKinds, i: int, column: int) -> int | None:
    """The column of results that a companion follows; or precedes, where such columns hold the sign "<"."""
    left, right = range(i - 1, -1, -1), kinds.columns[i + 1 :]
    for side in (right, left) if kinds.signs_lead and kinds.kinds[i] == QUALIFIER else (left,):
        nearest = next((j for j in side if j == column or not kinds.kinds[j]), None)
        if nearest is not None and (nearest == column or kinds.numeric[nearest] or nearest in kinds.measured):
            return nearest
    return None


def _limit_unit(kinds: ColumnKinds, limit: int) -> int | None:
    """The column of a limit's units: the one named for it, else the next such column, else any."""
    units = [i for i, kind in enumerate(kinds.kinds) if kind == LIMIT_UNIT]
    return min(units, key=lambda i: (limit not in kinds.owners.get(i, ()), i < limit, abs(i - limit)), default=None)


def _as_printed(kinds: ColumnKinds, column: int) -> int | None:
    """A column that has the same numbers as the results, but "<" or "ND" for a non-detect."""
    table = kinds.table
    for i in kinds.with_nondetects:
        related = table.keys[i].startswith(table.keys[column]) or {i, column} <= set(kinds.results)
        if column in kinds.with_nondetects or ((table.results or is_chemical(table.names[i])) and not related):
            continue
        pairs = {(number_in(table, row.cells[i]), number_in(table, row.cells[column])) for row in table.rows[:2000]}
        both = [one == other for one, other in pairs if one is not None and other is not None]
        if len(both) >= 3 - 2 * related and sum(both) >= 0.9 * len(both):
            return i
    return None


def _marking_limits(kinds: ColumnKinds, column: int, limit: int) -> list[int]:
    """Columns of yes and no, under any header, that pick out just the results that equal their limit."""
    table, found = kinds.table, []
    for i, texts in enumerate(kinds.entries):
        if len(texts) == 2 and i not in (column, limit) and all(text.casefold() in TRUTH for text in texts):
            rows = [row.cells for row in table.rows if is_result(row.cells[column])]
            pairs = {(cells[i], number_in(table, cells[column]) == number_in(table, cells[limit])) for cells in rows}
            if len(pairs) == len({at_limit for _, at_limit in pairs}) == len({flag for flag, _ in pairs}) == 2:
                found.append(i)
    return found


def number_in(table: Table, cell: Cell) -> float | None:
    """None for a cell that is no number, or could be read in two ways."""
    try:
        return table.grid.number(cell)
    except StudyError:
        return None
