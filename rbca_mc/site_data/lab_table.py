"""Finding the table in a file, and how it is laid out: one result in each row, or samples down or across."""

from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.site_data.chemical_names import CAS_NUMBER, is_chemical, same_chemical
from rbca_mc.site_data.column_kinds import ColumnKinds, is_unit
from rbca_mc.site_data.cross_tabs import RESULT, CrossTab, is_entry, is_flag, role
from rbca_mc.site_data.known_formats import recognize, without_header
from rbca_mc.site_data.lab_results import is_result
from rbca_mc.site_data.samples_across import find_blocks, turn
from rbca_mc.site_data.samples_down import simplify
from rbca_mc.tables.grid import Cell, Grid, cell_text, read_grids
from rbca_mc.tables.headers import key, split_header
from rbca_mc.tables.table import Row, Table, bare_table, build_table, find_header, is_label, several_sheets

_TOP_ROWS, _LEFT_COLUMNS, _MOST_CHEMICALS = 100, 8, 5000


class Found(NamedTuple):
    """`entry` is set where the name asked for is no column, but a chemical in this column of a long table."""

    table: Table
    entry: int | None = None
    score: int = 0


def find_table(path: Path, sheet: str | int | None, name: str, others: Sequence[str] = ()) -> Found:
    """The table that has results under a name. `others` are further columns that it should have."""
    grids = list(read_grids(path, sheet))
    found = [each for grid in grids if (each := _with_name(grid, name, others))]
    if not found:
        raise _not_found(path, [_plain(grid, others) for grid in grids], name)
    best = max(each.score for each in found)
    if len(chosen := [each for each in found if each.score == best]) > 1:
        raise several_sheets([each.table.grid for each in chosen])
    for other in (each.table for each in found if each.score < best and each.entry is not None):
        sheet = other.name.partition(", sheet ")[2]
        chosen[0].table.notes.append(f"{quote(name)} is also listed on sheet {sheet}, which was not read.")
    return chosen[0]


def _not_found(path: Path, tables: list[Table], name: str) -> StudyError:
    headers = [header for table in tables for header in table.headers if header]
    chemicals = [text for table in tables for texts in table.entries for text in texts[:100] if is_chemical(text)]
    cure = suggest(name, headers) or suggest(name, chemicals) or "Check its spelling."
    if len(tables) > 1:
        return StudyError(f"{path.name}: there is no column {quote(name)} on any sheet. {cure}")
    return StudyError(f"{tables[0].name}: there is no column {quote(name)} in row {tables[0].header_row}. {cure}")


def find_any_table(path: Path, sheet: str | int | None) -> Table:
    """The one table of chemicals in a file, whatever its layout."""
    tables = [table for grid in read_grids(path, sheet) if (table := _with_chemicals(grid))]
    if len(tables) > 1:
        raise several_sheets([table.grid for table in tables])
    if not tables:
        raise StudyError(
            f"{path.name}: no chemical is named in a header or down a column. Give a table with the chemicals along "
            'one side and the samples along the other, or one with the columns "Sample", "Analyte" and "Result".'
        )
    return tables[0]


def _plain(grid: Grid, expect: Sequence[str]) -> Table:
    return without_header(grid) or build_table(grid, find_header(grid, expect)[0])


def _with_name(grid: Grid, name: str, others: Sequence[str]) -> Found | None:
    if table := without_header(grid):
        return _in_long_table(table, name) if table.find(name) is None else Found(table, score=1)
    header, score = find_header(grid, [name, *others])
    if score <= len(others) and (row := _row_of_chemicals(grid, name)) is not None:
        header = row
    columns = [i for i, cell in enumerate(grid.rows[header]) if _is_named(cell_text(cell), name)]
    if any(_heads_results(grid, header, i) for i in columns):
        table = _down(grid, header, columns[0])
    elif (names := _column_of_names(grid, name)) is not None:
        table = _across(grid, names, name)
    else:
        return _in_long_table(_plain(grid, others), name) or (Found(build_table(grid, header)) if columns else None)
    return Found(table, score=1 + sum(any(_is_named(text, other) for text in table.headers) for other in others))


def _column_of_names(grid: Grid, name: str) -> int | None:
    """The column that has the name with several samples to its right."""
    for i in range(min(_LEFT_COLUMNS, len(grid.rows[0]))):
        if any(_is_named(cells[i], name) for cells in grid.rows[:_MOST_CHEMICALS]) and _runs_across(grid, i):
            return i
    return None


def _with_chemicals(grid: Grid) -> Table | None:
    top = Grid(grid.name, grid.rows[:_MOST_CHEMICALS])
    kinds = ColumnKinds(bare_table(top, find_header(top, ())[0]))
    if kinds.chemicals and kinds.listed("result"):
        return _plain(grid, ())
    columns = range(min(_LEFT_COLUMNS, len(grid.rows[0])))
    down = [len({cells[i] for cells in grid.rows[:2000] if is_chemical(cell_text(cells[i]))}) for i in columns]
    header = _row_of_chemicals(grid, None)
    if header is not None and sum(is_chemical(cell_text(cell)) for cell in grid.rows[header]) >= max(down):
        return _down(grid, header, None)
    if max(down) and _runs_across(grid, down.index(max(down))):
        return _across(grid, down.index(max(down)), None)
    table = _plain(grid, ())
    if ColumnKinds(table).chemicals:
        return table
    return None if header is None else _down(grid, header, None)


def _is_named(cell: Cell, name: str) -> bool:
    if not isinstance(cell, str) or len(cell) > 300:
        return False
    if not key(name):
        return cell == name.strip() != ""
    return key(name) in (key(cell), key(split_header(cell).name)) or (is_chemical(name) and same_chemical(cell, name))


def _heads_results(grid: Grid, header: int, column: int) -> bool:
    """Whether a cell has results under it, and is not just the first of a column of names."""
    cells = list(islice(_cells_below(grid, header, column), _TOP_ROWS))
    words = [cell for cell in cells if is_label(cell) and not (is_result(cell) or is_flag(cell) or role(cell))]
    words = [text for text in words if not is_unit(text)]
    beside = sum(is_result(cell) for cell in grid.rows[header] if is_entry(cell))
    if not cells or (words and beside > 1):
        return not beside
    if CAS_NUMBER.fullmatch(cell_text(grid.rows[header][column])):
        return not any(CAS_NUMBER.fullmatch(cell_text(cell)) for cell in cells)
    return 2 * sum(map(is_result, cells)) > len(words) and not any(map(is_chemical, words))


def _cells_below(grid: Grid, header: int, column: int) -> Iterator[Cell]:
    """A column's cells as far as the next header, which has a chemical under results and no result beside it."""
    started = False
    for cells in (cells for cells in islice(grid.rows, header + 1, None) if cells[column] is not None):
        if not is_chemical(cell_text(cells[column])):
            started = started or is_result(cells[column])
        elif started and not any(is_result(cell) for cell in cells if is_entry(cell)):
            return
        yield cells[column]


def _row_of_chemicals(grid: Grid, name: str | None) -> int | None:
    """The row with most chemicals, or most mentions of the one named, that have results under them.

    Of several tables down the page it is the first one's, so that none is passed over.
    """

    def count(row: int) -> int:
        texts = enumerate(map(cell_text, grid.rows[row]))
        chosen = [i for i, text in texts if (is_chemical(text) if name is None else _is_named(text, name))]
        return sum(_heads_results(grid, row, i) for i in chosen)

    counts = [count(row) for row in range(min(_TOP_ROWS, len(grid.rows) - 1))]
    if not any(counts):
        return None
    first = next(row for row, found in enumerate(counts) if found)
    data = (row for row in range(first + 1, len(counts)) if _holds_sample(grid.rows[row], grid.rows[first]))
    counts = counts[: next(data, None)]
    return counts.index(max(counts))


def _holds_sample(cells: list[Cell], header: list[Cell]) -> bool:
    pairs = zip(cells, header, strict=True)
    return any(is_entry(cell) and is_result(cell) and is_chemical(cell_text(name)) for cell, name in pairs)


def _down(grid: Grid, header: int, wanted: int | None) -> Table:
    """A cross-tab if chemicals head its columns, or labels like "Result" and "Qual" stand under or beside them."""
    near = grid.rows[header + 1 : header + 5]
    labeled = sum(role(cell) == RESULT for cells in near for cell in cells) > 1
    headers = [cell_text(cell) for cell in grid.rows[header]]
    if not (any(map(is_chemical, headers)) or (labeled and RESULT not in map(role, headers))):
        return build_table(grid, header)
    if recognize(table := bare_table(grid, header)).name:
        return build_table(grid, header)
    rows = [Row(row.number, list(row.cells)) for row in _without_repeated_headers(table)]
    found = CrossTab(grid, header + 1, table.headers, table.names, table.units, rows, table.notes, table.repeats)
    above = [cells for cells in grid.rows[max(header - 4, 0) : header] if any(cells)]
    return simplify(found, above, wanted, turned=False)


def _without_repeated_headers(table: Table) -> list[Row]:
    """A printed table repeats its header on each page, with the rows of units or labels under it."""
    header = table.grid.rows[table.header_row - 1]
    under = [*takewhile(lambda cells: not any(map(is_result, filter(is_entry, cells))), (r.cells for r in table.rows))]
    kept: list[Row] = []
    expected: Iterator[list[Cell]] = iter(())
    for row in table.rows:
        if row.cells == header:
            expected = iter(under)
        elif row.cells != next(expected, None):
            kept.append(row)
            expected = iter(())
    return kept


def _across(grid: Grid, names: int, name: str | None) -> Table:
    table, above = turn(grid, names)
    wanted = next((i for i, text in enumerate(table.headers) if name and _is_named(text, name)), None)
    return simplify(table, above, wanted, turned=True)


def _runs_across(grid: Grid, names: int) -> bool:
    """Whether a column of names has several samples to its right, and not one result in each row."""
    sample = Grid(grid.name, grid.rows[:2000])
    block = find_blocks(sample, names)[0]
    labels = [cell for i in block if is_label(cell := grid.rows[i][names]) and not role(cell)]
    if len(set(labels)) <= 0.6 * len(labels):
        return False
    header = sample.rows[find_header(sample, ())[0]]
    if sum(role(cell) == RESULT for cell in header) == 1:
        return False
    counts = [sum(map(is_result, grid.rows[i][names + 1 :])) for i in block]
    return max(counts, default=0) > 1 and not recognize(bare_table(sample, find_header(sample, ())[0])).name


def _in_long_table(table: Table, name: str) -> Found | None:
    for column in range(len(table.headers)):
        if any(is_label(cell) and _is_named(cell, name) for cell in {row.cells[column] for row in table.rows}):
            return Found(table, column)
    return None


def entry_filter(kinds: ColumnKinds, column: int, name: str) -> tuple[int, str]:
    """For a name that is an entry of a long table: the column of results, and the entry as the file spells it."""
    table, header = kinds.table, quote(kinds.table.headers[column])
    texts = [
        cell_text(cell) for cell in dict.fromkeys(row.cells[column] for row in table.rows) if _is_named(cell, name)
    ]
    texts = [text for text in texts if key(text) == key(name)] or texts
    if not kinds.results or len(set(map(key, texts))) > 1:
        raise StudyError(
            f"{table.name}: {quote(name)} is not a column, but is found in column {header}, as "
            f"{', '.join(map(quote, texts[:6]))}. Name the column of results, and add "
            f"where = {{ {header} = {quote(texts[0])} }}."
        )
    return kinds.results[0], texts[0]
