"""The rows of a cross-tab that hold qualifiers, limits or units, made into columns beside their results."""

from bisect import bisect
from collections import Counter, defaultdict

from rbca_mc.site_data.column_kinds import QUALIFIER, UNIT
from rbca_mc.site_data.cross_tabs import DILUTION, RESULT, SUFFIXES, CrossTab, is_entry, is_flag, role
from rbca_mc.site_data.lab_results import is_result
from rbca_mc.tables.grid import Cell, cell_text
from rbca_mc.tables.headers import split_header
from rbca_mc.tables.table import Row, is_numeric

_EMPTY = "empty"


def join_companion_rows(table: CrossTab) -> None:
    rows = table.rows
    _part_names_from_roles(table)
    if not any(_row_role(table, k) for k in range(min(len(rows), 500))):
        return
    kinds = [_row_role(table, k) for k in range(len(rows))]
    samples = [k for k, kind in enumerate(kinds) if kind in (None, RESULT)]
    counts, flags_lead = Counter(kinds), _flags_lead(table, kinds)
    joined: dict[str, dict[int, list[Row]]] = defaultdict(lambda: defaultdict(list))
    shared: dict[str, list[int]] = defaultdict(list)  # one row of limits serves every sample, until the next such row
    for k, kind in enumerate(kinds):
        if kind is None or kind in (RESULT, DILUTION, _EMPTY):
            continue
        after = bisect(samples, k)
        if kind != QUALIFIER and (not after or 2 * counts[kind] <= (counts[RESULT] or len(samples))):
            shared[kind].append(k)
        elif 0 <= (near := after if kind == QUALIFIER and flags_lead else after - 1) < len(samples):
            joined[kind][samples[near]].append(rows[k])
            _share_labels(rows[samples[near]], rows[k], table.first)
    for kind, starts in shared.items():
        for k in samples:
            joined[kind][k].insert(0, rows[starts[max(bisect(starts, k) - 1, 0)]])
    for k in samples:
        if unit := next((split_header(cell_text(c)).unit for c in rows[k].cells[: table.first] if role(c)), None):
            joined[UNIT].setdefault(k, [Row(rows[k].number, [unit] * len(rows[k].cells))])  # as in "Result (mg/kg)"
    table.rows = [rows[k] for k in samples]
    for kind, companions in joined.items():
        for i in table.results:
            table.sources[len(table.headers)] = i
            table.headers.append(f"{table.headers[i]} {SUFFIXES[kind]}")
            table.names.append(table.headers[-1])
            table.units.append(None)
            for k in samples:
                applies = kind not in shared or is_entry(rows[k].cells[i])
                rows[k].cells.append(_one_cell([row.cells[i] for row in companions[k]], kind) if applies else None)


def _part_names_from_roles(table: CrossTab) -> None:
    """Where every sample has labels like "B-1 Result" and "B-1 Qual", keep the name on one and the role on the rest."""
    for i in range(table.first):
        if not any(role(cell_text(cell).replace("_", " ").rpartition(" ")[2]) for cell in table.first_cells(i)):
            continue
        parts = [cell_text(row.cells[i]).replace("_", " ").rpartition(" ") for row in table.rows]
        counts = Counter(last for name, _, last in parts if name and role(last))
        for row, (name, _, last) in zip(table.rows, parts, strict=True):
            if name and counts[last] >= max(2, len(parts) / 8) and (last != "DL" or len(counts) > 1):  # or a dilution
                row.cells[i] = cell_text(row.cells[i])[: len(name)] if role(last) == RESULT else last


def _row_role(table: CrossTab, k: int) -> str | None:
    """A row's role by its label. One that names no sample of its own is known by holding only qualifiers."""
    rows, first = table.rows, table.first
    labels, body = rows[k].cells[:first], [rows[k].cells[i] for i in table.results if rows[k].cells[i] is not None]
    if kind := next(filter(None, map(role, labels)), None):
        return None if kind == QUALIFIER and any(map(is_numeric, body)) else kind
    among_flags = not any(labels) and any(map(is_flag, body)) and not any(map(is_numeric, body))
    if not first or not (among_flags or all(map(is_flag, body))):
        return None
    neighbors = [row.cells for row in (*rows[max(k - 1, 0) : k], *rows[k + 1 : k + 2])]
    continues = any(all(cell in (None, other[i]) for i, cell in enumerate(labels)) for other in neighbors)
    leads = set(body) == {"<"}
    if not body or all(map(is_result, body)):  # "ND" or "NS" beside a repeated name is another sample's result
        return (QUALIFIER if body else _EMPTY) if not any(labels) or (continues and not body) else None
    return QUALIFIER if continues or leads else None


def _flags_lead(table: CrossTab, kinds: list[str | None]) -> bool:
    """Whether the qualifiers stand before their results, as a column of "<" does."""
    flags = [k for k, kind in enumerate(kinds) if kind == QUALIFIER]
    if flags and any(map(role, table.rows[flags[0]].cells[: table.first])):
        return RESULT in kinds and flags[0] < kinds.index(RESULT)
    signs = {table.rows[k].cells[i] for k in flags for i in table.results} - {None}
    return signs == {"<"} and flags[-1] < len(kinds) - 1


def _share_labels(sample: Row, companion: Row, first: int) -> None:
    """A sample's name may be written over its qualifiers and not over its results."""
    for i in range(first):
        if sample.cells[i] is None and not role(companion.cells[i]):
            sample.cells[i] = companion.cells[i]


def _one_cell(cells: list[Cell], kind: str) -> Cell:
    """The lab's and the validator's qualifiers both count; of two limits, the first."""
    filled = [cell for cell in cells if cell is not None]
    return " ".join(map(cell_text, filled)) if len(filled) > 1 and kind == QUALIFIER else next(iter(filled), None)
