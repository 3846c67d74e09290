"""A cross-tab whose samples run across the page, turned so that they run down. Messages still name the file's cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.base.text import first_few
from rbca_mc.site_data.chemical_names import is_chemical
from rbca_mc.site_data.column_kinds import CHEMICAL_HEADER, describes_sample, is_concentration, is_unit
from rbca_mc.site_data.cross_tabs import CrossTab, is_flag, role
from rbca_mc.site_data.dates import is_date
from rbca_mc.site_data.lab_results import is_result, parse_flags
from rbca_mc.tables.grid import Cell, Grid, cell_text, column_letters
from rbca_mc.tables.headers import key, same_unit, split_header, units_in
from rbca_mc.tables.table import Row, is_label

_CORNER = re.compile(
    rf"(?:{CHEMICAL_HEADER.pattern}|(?:sample|well|boring|location)(?:id|name|no|number)?)?(?:cont(?:inue)?d?)?"
)
_SAMPLE_NAME = re.compile(r"[A-Za-z]+[-_ ]?\d{1,3}(?!\d)")


@dataclass
class Turned(CrossTab):
    """Each row here is a column of the file. A wide table may go on further down the page, in another block.

    `places[number]` is that column, with the file's row for each column here.
    """

    places: dict[int, tuple[int, list[int]]] = field(default_factory=dict)

    def locate(self, number: int, column: int) -> tuple[int, int]:
        across, rows = self.places[number]
        return rows[self.sources.get(column, column)] + 1, across

    def name_rows(self, numbers: Sequence[int]) -> str:
        return f"column{'s' * (len(numbers) > 1)} {first_few([column_letters(self.places[n][0]) for n in numbers])}"


def find_blocks(grid: Grid, names: int) -> list[list[int]]:
    """The indices of the table's rows, for each set of samples. `names` is the column of chemicals."""
    rows = grid.rows
    lines = [i for i, cells in enumerate(rows) if any(cell is not None for cell in cells[names:])]
    start = next((i for i in lines if _names_samples(rows[i], names)), None)
    if start is None:
        return [list(dropwhile(lambda i: all(cell is None for cell in rows[i][names + 1 :]), lines))]
    blocks: dict[tuple[Cell, ...], list[int]] = {}
    current: list[int] = []
    among_results = True
    for i in (i for i in lines if i >= start):
        if among_results and rows[i][: names + 1] == rows[start][: names + 1] and _names_samples(rows[i], names):
            current, among_results = blocks.setdefault(tuple(rows[i]), []), False
        among_results = among_results or is_chemical(cell_text(rows[i][names]))
        if is_chemical(cell_text(rows[i][names])) or not any(rows[i] == rows[j] for j in current[:12]):
            current.append(i)
    early = [i for i in lines if i < start and sum(cell is not None for cell in rows[i][names + 1 :]) > 1]
    first, *others = blocks.values()
    return [early + first, *others]


def _names_samples(cells: list[Cell], names: int) -> bool:
    """Whether a row labels several columns, with something other than results, units or qualifiers."""
    if is_chemical(cell_text(cells[names])):
        return False
    texts = [cell_text(cell) for cell in cells[names + 1 :] if cell is not None and not role(cell)]
    labels = [text for text in texts if not (is_result(text) or is_unit(text)) or is_date(text)]
    labels = [text for text in labels if parse_flags(text).unknown]
    return len(labels) > max(len(texts) / 2, 1)


def turn(grid: Grid, names: int) -> tuple[Turned, list[list[Cell]]]:
    """The bare table, and the rows that are now above its header: the file's columns left of the chemicals."""
    rows, blocks = _unmerged(grid, names), find_blocks(grid, names)
    lines: dict[tuple[str, int], dict[int, int]] = {}  # for each label and its repeat, the row in each block
    counts: Counter[tuple[int, str]] = Counter()
    for b, block in enumerate(blocks):
        _check_widths(grid, block)
        _check_same_samples(grid, names, block)
        last = max((i for i in block if any(cell is not None for cell in rows[i][names + 1 :])), default=-1)
        for i in (i for i in block if i <= last or is_chemical(cell_text(rows[i][names]))):
            label = " ".join(cell_text(rows[i][names]).split())
            lines.setdefault((label, counts[b, label]), {})[b] = i
            counts[b, label] += 1
    if len(blocks) > 1:
        _check_units(grid, names, [list(line.values()) for (label, _), line in lines.items() if is_chemical(label)])
    headers = [label for label, _ in lines]
    parts = [split_header(header) for header in headers]
    notes = [*grid.notes, "The samples run across the page."]
    table = Turned(grid, 0, headers, [part.name for part in parts], [part.unit for part in parts], [], notes)
    for b in range(len(blocks)):
        found = [line.get(b) for line in lines.values()]
        shown = [line.get(b, min(line.values())) for line in lines.values()]
        for across in range(names + 1, len(rows[0])):
            cells = [None if i is None else rows[i][across] for i in found]
            if any(cell is not None for cell in cells):
                table.rows.append(Row(len(table.rows) + 1, cells))
                table.places[len(table.rows)] = across, shown
    inside = {i for line in lines.values() for i in line.values()}
    first, last = min(inside, default=0), max(inside, default=0)
    between = [
        cells for i, cells in enumerate(rows[:last]) if i > first and i not in inside and not any(cells[names + 1 :])
    ]
    table.remarks = [cell for cells in rows[:first] + between + rows[last + 1 :] for cell in cells if is_label(cell)]
    return table, [[rows[min(line.values())][left] for line in lines.values()] for left in range(names)]


def _check_same_samples(grid: Grid, names: int, block: list[int]) -> None:
    """Refuse new samples under a header that is not the first one again. Their results would go to those above."""
    rows = grid.rows
    chemicals = [i for i in block if is_chemical(cell_text(rows[i][names]))]
    among = [i for i in block if chemicals and chemicals[0] < i < chemicals[-1]]
    known = {cell for i in block if chemicals and i < chemicals[0] for cell in rows[i]}
    for i in (i for i in among if _CORNER.fullmatch(key(cell_text(rows[i][names]))) and _names_samples(rows[i], names)):
        new = [cell for cell in rows[i][names + 1 :] if is_label(cell) and cell not in known and not is_date(cell)]
        if new := [cell for cell in new if _SAMPLE_NAME.match(cell) and not units_in(cell)]:
            raise StudyError(
                f"{grid.name}, row {i + 1}: other samples, such as {quote(new[0])}, seem to start here. Start the row "
                "as the first row of samples' names starts, or put each table on a sheet of its own."
            )


def _check_units(grid: Grid, names: int, lines: list[list[int]]) -> None:
    """Refuse blocks in which the headings give one chemical different units. `lines` has each chemical's rows."""
    stated, heading = [], None
    for cells in grid.rows:
        texts = [cell for cell in cells[: names + 1] if is_label(cell)]
        units = [unit for text in texts for unit in units_in(text) if is_concentration(unit)]
        if len(units) == 1 and not any(map(is_result, cells[names + 1 :])):
            heading = units[0]
        stated.append(units[0] if units else heading)
    for line in lines:
        for (one, unit), (other, differing) in pairwise((i, unit) for i in line if (unit := stated[i])):
            if not same_unit(unit, differing):
                raise StudyError(
                    f"{grid.name}: {quote(grid.rows[one][names])} seems to be in {unit} in row {one + 1}, and in "
                    f"{differing} in row {other + 1}. Put each table on a sheet or in a file of its own."
                )


def _unmerged(grid: Grid, names: int) -> list[list[Cell]]:
    """The rows with a merged label in each cell that it covers. A merged result still counts once."""
    rows = [list(cells) for cells in grid.rows]
    for down, across in grid.merged:
        if down.start >= len(rows) or not names < across.start < len(rows[0]):
            continue
        cell = rows[down.start][across.start]
        is_sample_label = describes_sample(cell_text(rows[down.start][names])) or is_date(cell_text(cell))
        if not role(cell) and (is_sample_label or not (is_result(cell) or is_flag(cell))):
            for i in across[: len(rows[0]) - across.start]:
                rows[down.start][i] = cell
        if is_flag(cell) or is_unit(cell_text(cell)):
            for i in down[: len(rows) - down.start]:
                rows[i][across.start] = cell
    return rows


def _check_widths(grid: Grid, block: list[int]) -> None:
    """Refuse a row that an unquoted comma has pushed past the samples' names."""
    if grid.separator != "," or len(block) < 2:
        return
    heads = [
        i for i in block[:12] if not any(is_result(cell) and not is_date(cell_text(cell)) for cell in grid.rows[i])
    ]
    width = max(grid.widths[i] for i in [block[0], *heads])
    for i in block:
        if any(map(is_result, grid.rows[i][width:])):
            raise StudyError(
                f"{grid.name}, row {i + 1}: there are {grid.widths[i]} fields, but the rows that name the samples have "
                "fewer. Put quotes around any value that holds a comma."
            )
