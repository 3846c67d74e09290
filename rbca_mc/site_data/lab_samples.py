"""Every result in a lab table, whatever its layout, each with the sample that it came from."""

import datetime
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rbca_mc.base import limits
from rbca_mc.base.errors import StudyError, quote
from rbca_mc.site_data.account import Account
from rbca_mc.site_data.chemical_names import CAS_NUMBER
from rbca_mc.site_data.column_kinds import TRUTH, UNIT, ColumnKinds, words
from rbca_mc.site_data.companion_columns import Named, find_companions, number_in
from rbca_mc.site_data.cross_tabs import RESULT, CrossTab, role
from rbca_mc.site_data.dates import holds_dates, is_day_first, parse_date
from rbca_mc.site_data.known_formats import format_notes
from rbca_mc.site_data.lab_results import REJECTED
from rbca_mc.site_data.lab_table import find_any_table, find_table
from rbca_mc.site_data.result_column import RUN_AGAIN, SAMPLE_HEADER, Reading, read_column, read_detects
from rbca_mc.site_data.row_selection import QUALITY_CONTROL, SUMMARY, is_named_as_no_sample, select_rows
from rbca_mc.tables.grid import cell_text
from rbca_mc.tables.table import Row, Table, is_numeric

_LOCATION_HEADER = (
    r"(?:sys|sample|sampling|monitoring|soil)?(?:well|boring|borehole|loc(?:ation)?|station|point)"
    r"(?:id|name|code|no|number)?"
)
_FURTHER_RESULTS = re.compile(
    r"(?!.*(?:spike|screen|target|action|qc|rpd))(?=.*\b(?:results?|conc\w*|dup\w*|split|rerun|reanalysis)\b)"
)
_SPIKE = re.compile(r"MSD?|LCSD?|SURR?|SRM|(?i:.*spike.*|surrogate)")
_NOT_WANTED = "another chemical"


@dataclass(frozen=True)
class Sample:
    """One chemical's result in one sample. Texts are as the file has them, and empty where it has none.

    `name` is the sample's, or else its `location`, which is the well or boring. A non-detect's `value` is its limit,
    or None if the file gives none. `depth` is like "2-4 ft". `others` holds the rest of the row, by header. `place`
    names the cell, for messages. `text` is the result as written, with its qualifiers.
    """

    name: str
    location: str
    chemical: str
    value: float | None
    unit: str | None
    detected: bool
    depth: str
    date: datetime.date | None
    duplicate: bool
    others: dict[str, str]
    place: str
    cas: str = ""
    matrix: str = ""
    text: str = ""
    above: bool = False  # the value is only a lower bound


class LeftOut(NamedTuple):
    name: str
    chemical: str
    reason: str
    place: str


class LabSamples(NamedTuple):
    """`doubtful` are the detects that were left out and yet may be of real samples, each with the reason."""

    samples: list[Sample]
    left_out: list[LeftOut]
    notes: list[str]
    warnings: list[str]
    doubtful: list[tuple[Sample, str]]


def read_samples(
    path: Path,
    *,
    wanted: Callable[[str], bool] = lambda _: True,
    sheet: str | int | None = None,
    where: Mapping[str, object] | None = None,
    column: str | None = None,
    unit: str | None = None,
    qualifier_column: str | None = None,
    limit_column: str | None = None,
    unit_column: str | None = None,
    blank_results: str | None = None,
    lower_bounds: bool = False,
) -> LabSamples:
    """All the results in a long table or a cross-tab, unconverted. Field duplicates are kept, and marked.

    `wanted` is asked about each chemical's name as written; the others are left out unread, so that a fault in them
    stops nothing. `column` names a long table's results if they are not found. `unit` is for results that have none.
    Without `lower_bounds`, a result like ">5000" is refused.
    """
    table = find_table(path, sheet, column).table if column else find_any_table(path, sheet)
    kinds, named = ColumnKinds(table), Named(qualifier_column, limit_column, unit_column, blank_results)
    columns = _result_columns(kinds, column)
    account = Account(notes=format_notes(table))
    rows = select_rows(kinds, columns, where or {}, account, keep_duplicates=True)
    if (count := len(rows) * len(columns)) > limits.LAB_RESULTS:
        raise StudyError(
            f"{table.name}: the table has {count:,} cells of results, and the limit is {limits.LAB_RESULTS:,}. "
            "Choose some rows with `where`, or split the table."
        )
    labels, by_number = _Labels(kinds, columns), {row.number: row for row in table.rows}
    samples, left_out, doubtful = [], [], []
    _check_labels(labels, columns[0], rows)
    problems: list[str] = []
    for i in columns:
        own = Account({reason: list(numbers) for reason, numbers in account.left_out.items()})
        asked = {name: wanted(name) for name in {labels.chemical(row, i) for row in rows}}
        own.left_out[_NOT_WANTED] = [row.number for row in rows if not asked[labels.chemical(row, i)]]
        try:
            chosen = [row for row in rows if asked[labels.chemical(row, i)]]
            readings = read_column(kinds, i, chosen, named, unit, own, False, lower_bounds) if chosen else []
        except StudyError as error:
            problems += error.problems
            continue
        flags = [
            j
            for j in find_companions(kinds, i, named).qualifiers
            if not set(map(str.lower, kinds.entries[j])) <= set(TRUTH)
        ]
        samples += [labels.sample(reading, i, flags, unit, account.duplicates) for reading in readings]
        left_out += [
            LeftOut(labels.name(row), labels.chemical(row, i), reason, table.place(row, i))
            for reason, numbers in own.left_out.items()
            for row in map(by_number.__getitem__, numbers)
            if row.cells[i] is not None or labels.has_sample(row)
        ]
        for reason, numbers in own.left_out.items():
            aside = [by_number[number] for number in numbers if labels.may_be_sample(by_number[number], reason)]
            detects = read_detects(kinds, i, aside, named, unit) if aside else []
            doubtful += [(labels.sample(each, i, flags, unit, account.duplicates), reason) for each in detects]
        account.warnings += [*own.warnings, *([] if column else _unread_columns(kinds, i, readings))]
        account.notes += own.notes if len(columns) == 1 else [note for note in own.notes if "heading" in note]
    if problems:
        raise StudyError(*problems[:10])
    notes, warnings = list(dict.fromkeys(account.notes)), list(dict.fromkeys(account.warnings))
    return LabSamples(samples, left_out, notes, warnings, doubtful)


def _check_labels(labels: "_Labels", column: int, rows: list[Row]) -> None:
    """Refuse results that would go to the wrong sample, or to no chemical."""
    table = labels.table
    for name in labels.names if isinstance(table, CrossTab) and table.header_row else ():
        if any(table.keys[i] == table.keys[name] != "" for i in labels.rest if name < column < i):
            raise StudyError(
                f"{table.name}: there are two columns {quote(table.headers[name])}, as if two tables stood side by "
                "side. Put one under the other, with one header."
            )
    for row in (row for row in rows if labels.chemicals and not labels.chemical(row, column)):
        if is_numeric(row.cells[column]) and labels.text(row, labels.names + labels.location):
            raise StudyError(
                f"{table.place(row, labels.chemicals[0])}: the row has a result but names no chemical. If it belongs "
                "to the row above, fill the column down."
            )


def _unread_columns(kinds: ColumnKinds, column: int, readings: list[Reading]) -> Iterator[str]:
    """A long table's further columns of results, such as a duplicate's, must not hide a higher one."""
    table = kinds.table
    for i in () if isinstance(table, CrossTab) or kinds.format.name else kinds.measured:
        if i == column or not _FURTHER_RESULTS.match(words(table.names[i])):
            continue
        pairs = ((each, number_in(table, each.row.cells[i])) for each in readings)
        if higher := [each.row.number for each, other in pairs if other is not None and other > 1.1 * each.value]:
            yield (
                f"{table.name}: column {quote(table.headers[i])} was not read, though its number is above that of "
                f"{quote(table.headers[column])} in {table.name_rows(higher)}. To read it instead, write "
                f"column = {quote(table.headers[i])}."
            )


def _result_columns(kinds: ColumnKinds, column: str | None) -> list[int]:
    table = kinds.table
    if column:
        return [table.column(column)]
    columns = [i for i in table.results if not kinds.kinds[i]] if isinstance(table, CrossTab) else kinds.results[:1]
    if not columns:
        candidates = [table.headers[i] for i in kinds.measured] or ["Result"]
        raise StudyError(
            f'{table.name}: it is not clear which column holds the results. Head it "Result", or name it, like '
            f"column = {quote(candidates[0])}."
        )
    return columns


class _Labels:
    """The columns that say which sample a row is."""

    def __init__(self, kinds: ColumnKinds, results: list[int]) -> None:
        table = self.table = kinds.table
        self.known_format = kinds.format.name
        self.chemicals = [] if isinstance(table, CrossTab) else kinds.chemicals
        unused = set(results) | set(self.chemicals) | set(table.results)
        self.rest = [i for i in kinds.columns if i not in unused and not kinds.kinds[i] and kinds.entries[i]]
        self.rest = [i for i in self.rest if not (table.results and RESULT in map(role, kinds.entries[i]))]

        def find(part: str, pattern: str) -> list[int]:
            return [i for i in (*kinds.listed(part), *table.keyed(pattern)) if i in self.rest][:1]

        dated = [i for i in self.rest if holds_dates(kinds.entries[i]) or "date" in words(table.names[i]).split()]
        dated = [i for i in dated if not re.search("anal|prep|extract|rec|report|depth|change", table.keys[i])]
        self.dates = find("date", r"(?:samp(?:led?|ling)?|collect\w*)?date(?:time|sampled|collected)?") or dated[:1]
        self.top = find("depth", r"(?!.*(?:bottom|end|lower|base|towater|togw)).*(?:depth|interval).*|top|from")
        self.bottom = find("bottom", r"(?=.*(?:depth|interval)).*(?:bottom|end|lower|base).*|depthto|bottom|to")
        self.depth_unit = [i for i in kinds.columns if kinds.kinds[i] == UNIT and "depth" in table.keys[i]][:1]
        self.cas = [
            i
            for i in self.chemicals
            if "cas" in words(table.names[i]).split() or any(map(CAS_NUMBER.fullmatch, kinds.entries[i]))
        ]
        self.matrix = table.keyed(r"(?:sample|lab|activity|eres)?(?:matrix|matx|medium|media)(?:code|name|type)?")
        self.location, self.names = find("location", _LOCATION_HEADER), find("sample", SAMPLE_HEADER)
        if not self.location and not self.names:
            self.names = [i for i in self.rest if i not in (*self.dates, *self.top, *self.bottom)][:1]
        self.location = self.location or self.names
        self.day_first = any(is_day_first(kinds.entries[i]) for i in self.dates)

    @staticmethod
    def text(row: Row, columns: list[int]) -> str:
        return next((cell_text(row.cells[i]) for i in columns if row.cells[i] is not None), "")

    def sample(
        self, reading: Reading, column: int, qualifiers: list[int], unit: str | None, duplicates: set[int]
    ) -> Sample:
        row = reading.row
        return Sample(
            name=self.name(row),
            location=self.text(row, self.location),
            chemical=self.chemical(row, column),
            value=None if math.isnan(reading.value) else reading.value,
            unit=unit if reading.unit is None else reading.unit,
            detected=not reading.censored,
            depth=self.depth(row),
            date=self.date(row),
            duplicate=row.number in duplicates,
            others=self.others(row),
            place=self.table.place(row, column),
            cas=self.table.cas.get(column, "") if isinstance(self.table, CrossTab) else self.text(row, self.cas),
            matrix=self.text(row, self.matrix),
            text=" ".join(filter(None, (cell_text(row.cells[i]) for i in (column, *qualifiers)))),
            above=reading.above,
        )

    def has_sample(self, row: Row) -> bool:
        """Whether a row is more than a footnote or a heading."""
        return len(row.cells) - row.cells.count(None) > 1

    def may_be_sample(self, row: Row, reason: str) -> bool:
        """Whether a row was left out on a sign that can mislead: a code or a word that is not in its own name."""
        if reason not in (SUMMARY, QUALITY_CONTROL):
            return reason in (REJECTED, RUN_AGAIN)
        name = self.text(row, self.names + self.location)
        table = self.table
        criterion = isinstance(table, CrossTab) and row.number in table.criteria and row.number not in table.doubtful
        spiked = any(isinstance(cell, str) and _SPIKE.fullmatch(cell) for cell in row.cells)
        return bool(name) and not (self.known_format or criterion or spiked or is_named_as_no_sample(name))

    def name(self, row: Row) -> str:
        label = self.text(row, self.names + self.location) or self.text(row, self.dates)
        return label or self.table.name_rows([row.number])

    def chemical(self, row: Row, column: int) -> str:
        return self.text(row, self.chemicals) if self.chemicals else self.table.names[column]

    def date(self, row: Row) -> datetime.date | None:
        return parse_date(row.cells[self.dates[0]], self.day_first) if self.dates else None

    def depth(self, row: Row) -> str:
        depth = "-".join(filter(None, (self.text(row, self.top), self.text(row, self.bottom))))
        unit = next((self.table.units[i] for i in self.top), None) or self.text(row, self.depth_unit)
        return f"{depth} {unit}".strip() if depth[-1:].isdigit() else depth

    def others(self, row: Row) -> dict[str, str]:
        return {_header(self.table, i): cell_text(row.cells[i]) for i in self.rest if row.cells[i] is not None}


def _header(table: Table, i: int) -> str:
    """A header with its unit, even where the file has that in a row of its own."""
    return f"{table.names[i]} ({table.units[i]})" if table.units[i] else table.headers[i]
