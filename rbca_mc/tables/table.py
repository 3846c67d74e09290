"""A grid with its header found: named columns, their units, and the data rows with their row numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, TypeGuard

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.text import first_few
from rbca_mc.tables.grid import Cell, Grid, cell_text, read_grids
from rbca_mc.tables.headers import Header, as_unit, key, split_header
from rbca_mc.tables.sheet_layout import Block

_TITLE_ROWS = 100
_MOST_ENTRIES = 300
_NUMERIC = re.compile(r"(?:ND)?\s*[<>(]?\s*[-+]?[.,]?\d[-+\d.,:/eE]*\)?(?: ?[A-Z%]{1,2})?")


class Row(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass
class Table:
    """`headers` are as typed, and `names` are the same without their units. A unit is None where none is stated.

    A merged cell's value stands in each row that it covers. `repeats` holds the row number and column of such copies.
    A cross-tab has several columns of `results`, and `implied_units` that a heading or a note gives to many at once.
    """

    grid: Grid
    header_row: int
    headers: list[str]
    names: list[str]
    units: list[str | None]
    rows: list[Row]
    notes: list[str]
    repeats: set[tuple[int, int]] = field(default_factory=set)
    results: list[int] = field(default_factory=list)
    implied_units: dict[int, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.grid.name

    @cached_property
    def keys(self) -> list[str]:
        """The names in lower case, without spaces or punctuation."""
        return [key(name) for name in self.names]

    @cached_property
    def entries(self) -> list[list[str]]:
        """The first few hundred different texts of each column, by which it is judged."""
        cells = [row.cells for row in self.rows]
        columns = (dict.fromkeys(map(itemgetter(i), cells)) for i in range(len(self.headers)))
        return [[cell_text(cell) for cell in islice(found, _MOST_ENTRIES) if cell is not None] for found in columns]

    @cached_property
    def remarks(self) -> list[str]:
        """The text around the table: its title, and its footnotes or other lines of one cell."""
        footnotes = [row.cells for row in self.rows if _filled(row.cells) == 1]
        above = self.grid.rows[: max(self.header_row - 1, 0)]
        return [cell for cells in above + footnotes for cell in cells if is_label(cell)]

    def find(self, name: str) -> int | None:
        """The position of a column, whatever its case, spacing or unit; None if absent. Two matches are refused."""
        found = _matches(name, self.headers, self.names)
        if len(found) > 1:
            raise StudyError(
                f"{self.name}, row {self.header_row}: {quote(name)} could be any of the columns "
                f"{', '.join(quote(self.headers[i]) for i in found[:6])}. Give the full header, or rename one."
            )
        return found[0] if found else None

    def column(self, name: str) -> int:
        """As `find`, but a missing column is refused with the nearest name."""
        found = self.find(name)
        if found is None:
            cure = suggest(name, filter(None, self.headers)) or "Check its spelling."
            raise StudyError(f"{self.name}: there is no column {quote(name)} in row {self.header_row}. {cure}")
        return found

    def keyed(self, pattern: str) -> list[int]:
        """The columns whose key is the whole of a regular expression."""
        return [i for i, name in enumerate(self.keys) if re.fullmatch(pattern, name)]

    def place(self, row: Row, column: int) -> str:
        return self.grid.place(*self.locate(row.number, column))

    def locate(self, number: int, column: int) -> tuple[int, int]:
        """The row and column of a cell in the file."""
        return number, column

    def name_rows(self, numbers: Sequence[int]) -> str:
        return f"row{'s' * (len(numbers) > 1)} {first_few([str(number) for number in numbers])}"

    def number(self, row: Row, column: int) -> float | None:
        """The cell's number, or None if it is not a bare number. An ambiguous one is refused, naming the cell."""
        try:
            return self.grid.number(row.cells[column])
        except StudyError as error:
            raise StudyError(f"{self.place(row, column)}: {error}") from None


def read_table(
    path: Path,
    sheet: str | int | None = None,
    *,
    expect: Sequence[str] = (),
    split: Callable[[str], Header] = split_header,
) -> Table:
    """The table in a file. `expect` names columns that mark the header row and, in a workbook, the sheet."""
    return build_table(*choose_grid(read_grids(path, sheet), expect), split)


def choose_grid(grids: Iterable[Grid], expect: Sequence[str]) -> tuple[Grid, int]:
    """The grid that has most of the expected columns, and the index of its header row."""
    candidates = [(grid, *find_header(grid, expect)) for grid in grids]
    most = max(found for _, _, found in candidates)
    best = [(grid, header) for grid, header, found in candidates if found == most]
    if len(best) > 1 and (most or not expect):
        raise several_sheets([grid for grid, _ in best])
    return best[0]


def several_sheets(grids: Sequence[Grid]) -> StudyError:
    names = [grid.name.partition(", sheet ")[2] for grid in grids]
    return StudyError(
        f"{grids[0].name.partition(', sheet ')[0]}: the table could be on any of the sheets {', '.join(names)}. "
        f"Say which, like sheet = {names[0]}."
    )


def _matches(name: str, headers: list[str], names: list[str]) -> list[int]:
    """The columns that match in the strictest way in which any does."""
    wanted = name.strip()
    if not key(wanted):
        return [i for i, header in enumerate(headers) if header == wanted and wanted]
    for fold, texts in ((str, headers), (str, names), (key, headers), (key, names)):
        if found := [i for i, text in enumerate(texts) if fold(text) == fold(wanted)]:
            return found
    return []


def is_label(cell: Cell) -> TypeGuard[str]:
    return isinstance(cell, str) and not is_numeric(cell)


def is_numeric(cell: Cell) -> bool:
    """Whether the cell looks like a number or a lab result."""
    return isinstance(cell, float) or (isinstance(cell, str) and len(cell) < 60 and bool(_NUMERIC.fullmatch(cell)))


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count(None)


def find_header(grid: Grid, expect: Sequence[str]) -> tuple[int, int]:
    """The index of the header row, and a score for the expected names that it holds. The first counts most."""
    top = list(islice(((i, cells) for i, cells in enumerate(grid.rows) if _filled(cells)), _TITLE_ROWS))
    typical = sorted(_filled(cells) for _, cells in top)[len(top) * 3 // 4]

    worded = next((i for i, cells in top if sum(map(is_label, cells)) == _filled(cells) >= typical), len(grid.rows))

    def score(position: int) -> tuple[int, bool, bool]:
        index, cells = top[position]
        if index > worded and sum(map(is_label, cells)) < _filled(cells):  # data, even if it holds an expected name
            return 0, False, False
        labels = [str(cell) for cell in cells if is_label(cell)]
        names = [split_header(label).name for label in labels] if expect else []
        found = sum(1 if i else len(expect) for i, name in enumerate(expect) if _matches(name, labels, names))
        following = top[position + 1][1] if position + 1 < len(top) else []
        wide = _filled(cells) >= max(0.6 * typical, min(2, typical), 0.7 * _filled(following))
        return found, wide and len(labels) > _filled(cells) / 2, bool(following)

    position = max(range(len(top)), key=score)
    return top[position][0], score(position)[0]


def build_table(grid: Grid, header: int, split: Callable[[str], Header] = split_header) -> Table:
    """The table under a header row, with its row of units, if it has one, taken in."""
    table = bare_table(grid, header, split)
    rows = table.rows
    if table.headers[0] == "HEADING":  # AGS4
        rows[:2] = [row for row in rows[:2] if row.cells[0] != "TYPE"]
    if rows and all(re.fullmatch(r"\d+[sdn]", cell_text(cell)) for cell in rows[0].cells):  # USGS's field widths
        del rows[0]
    if rows and (rows[0].cells[0] == "UNIT" or _is_units_row(rows[0].cells)):
        _take_units(table, rows.pop(0))
    return table


def bare_table(grid: Grid, header: int, split: Callable[[str], Header] = split_header) -> Table:
    """The header row, and every row under it as data."""
    headers = [" ".join(cell_text(cell).split()) for cell in grid.rows[header]]
    headers = ["" if re.fullmatch(r"Unnamed: \d+", text) else text for text in headers]  # as pandas saves a blank
    parts, width = [split(text) for text in headers], len(headers)
    cells, repeats = _fill_down(grid.rows, [block for block in grid.merged if block.rows.start > header])
    rows = [Row(i, row) for i, row in enumerate(cells[header + 1 :], header + 2) if row.count(None) < width]
    notes = [*grid.notes, *[f"The header is in row {header + 1}."] * bool(header)]
    table = Table(grid, header + 1, headers, [p.name for p in parts], [p.unit for p in parts], rows, notes, repeats)
    if grid.separator == ",":
        _check_widths(table)
    return table


def _fill_down(rows: list[list[Cell]], merged: list[Block]) -> tuple[list[list[Cell]], set[tuple[int, int]]]:
    """The rows with each merged cell repeated down its first column. A row that holds nothing else stays empty."""
    filled, repeats = list(rows), set()
    for down, across in merged:
        for i in down[1 : max(len(rows) - down.start, 0)]:
            if across.start < len(rows[i]) and _filled(rows[i]):
                filled[i] = list(filled[i])
                filled[i][across.start] = rows[down.start][across.start]
                repeats.add((i + 1, across.start))
    return filled, repeats


def _is_units_row(cells: list[Cell]) -> bool:
    texts = [cell_text(cell) for cell in cells if cell is not None]
    if any(cell is not None and not is_label(cell) for cell in cells):
        return False
    units = sum(as_unit(text) is not None for text in texts)
    remarks = sum(bool(re.fullmatch(r"[-–—]+|\(.*\)|\[.*\]|(?i:units?:?)|[mdyMDY/-]{6,}", text)) for text in texts)
    return units > 0 and (key(texts[0]) in ("unit", "units") or units + remarks > len(texts) / 2)


def _take_units(table: Table, row: Row) -> None:
    for column, cell in enumerate(row.cells):
        text = cell_text(cell).strip("()[]")
        if key(text) in ("", "unit", "units", "na"):
            continue
        unit, stated = as_unit(text) or text, table.units[column]
        if stated is not None and key(stated) != key(unit):
            raise StudyError(
                f"{table.place(row, column)}: the unit {quote(unit)} differs from the one in the header "
                f"{quote(table.headers[column])}. Remove the wrong one."
            )
        table.units[column] = unit
    table.notes.append(f"The units are in row {row.number}.")


def _check_widths(table: Table) -> None:
    """Refuse a row that an unquoted comma, as in 1,800 or 1,2-DCA, has pushed out of line with the header."""
    widths, width = table.grid.widths, table.grid.widths[table.header_row - 1]
    if max(widths) <= width:
        return
    usual = min((widths[row.number - 1] for row in table.rows if _filled(row.cells) > 1), default=width)
    for row in table.rows:
        fields = widths[row.number - 1]
        if fields > width and (_filled(row.cells[width:]) or (fields > usual and row.cells[width - 1] is not None)):
            raise StudyError(
                f"{table.name}, row {row.number}: there are {fields} fields, but the header in row {table.header_row} "
                "has fewer. Put quotes around any value that holds a comma, or give every column a header."
            )
