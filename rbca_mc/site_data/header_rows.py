"""The several header rows of a cross-tab, made into one: names, units, and labels such as "Result" and "Qual"."""

import re
from collections import Counter

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.base.units import converts
from rbca_mc.site_data.account import listing
from rbca_mc.site_data.chemical_names import CAS_NUMBER, is_chemical
from rbca_mc.site_data.column_kinds import CHEMICAL_HEADER, UNIT, describes_sample, is_concentration, is_unit
from rbca_mc.site_data.cross_tabs import RESULT, SUFFIXES, CrossTab, is_entry, is_flag, mostly, role
from rbca_mc.site_data.dates import is_date
from rbca_mc.site_data.lab_results import is_result
from rbca_mc.tables.grid import Cell, cell_text
from rbca_mc.tables.headers import as_unit, key, same_unit, split_header, units_in
from rbca_mc.tables.table import Row, is_label

_HEADER_ROWS = 12

_GROUP = re.compile(r"compounds|hydrocarbons|organics|metals|\b(?:s?vocs?|pahs?|pcbs?|tph|btex|pfas)\b", re.IGNORECASE)
_UNIT_NOTE = re.compile(r"result|concentration|\bunits?\b|\ball\b|reported|expressed|^table|grams? per", re.IGNORECASE)
_ABOUT_CRITERIA = re.compile(r"(?!.*(?:result|all )).*(?:screening|standard|criteri|guideline|level|limit)", re.I)
_NOT_A_CONCENTRATION = re.compile(r"ph\b|.*(?:moisture|solids|temperature|conductiv|turbidity)", re.IGNORECASE)


def take_header_rows(table: CrossTab, turned: bool) -> list[Row]:
    """Remove the rows that describe the chemicals: their units, CAS numbers, methods or roles."""
    rows = table.rows if turned else table.rows[:_HEADER_ROWS]
    first, heads, started = table.first, [], False
    with_results = sum(any(map(is_result, row.cells[first:])) for row in rows)
    unit_rows = sum(UNIT in map(role, row.cells[:first]) for row in rows)
    for row in rows:
        labels, body = row.cells[:first], list(filter(is_entry, row.cells[first:]))
        roles = set(map(role, labels)) - {None}
        if mostly(is_unit, body) or (not roles - {UNIT} and mostly(lambda text: is_unit(text) or role(text), body)):
            is_head = not (started and UNIT in roles and unit_rows > max(with_results / 3, 1))  # or one for each sample
        elif mostly(CAS_NUMBER.fullmatch, body) or any(re.match(r"cas(?:$|n|rn)", key(cell_text(c))) for c in labels):
            is_head = True
        elif any(map(is_result, body)) or roles - {UNIT} or mostly(is_flag, body):
            is_head, started = False, started or any(map(is_result, body))
        else:
            is_head = (turned or not started) and not any(re.search(r"\d", cell_text(cell)) for cell in labels)
        if is_head:
            heads.append(row)
    taken = {row.number for row in heads}
    table.rows = [row for row in table.rows if row.number not in taken]
    return heads


def name_chemical_columns(table: CrossTab, heads: list[Row]) -> set[int]:
    """Give each column one header, such as "Lead Qual", and its unit. Returns the columns that are not results."""
    headers, names, units = list(table.headers), list(table.names), list(table.units)
    labels = {i: [cell_text(row.cells[i]) for row in heads if is_entry(row.cells[i])] for i in range(len(headers))}
    roles = {i: kind for i in labels for kind in map(role, labels[i]) if kind and kind != RESULT and i >= table.first}
    owners: dict[int, int] = {}  # a name written once spans the labeled columns to its right
    for i in range(table.first, len(headers)):
        if headers[i] or (labels[i] and i - 1 in owners):
            owners[i] = i if headers[i] else owners[i - 1]
    shared = Counter(headers[own] for i, own in owners.items() if i not in roles)
    for i, own in owners.items():
        table.headers[i], table.names[i] = headers[own], names[own]
        table.units[i] = _unit(table, heads, i, units[i]) or (None if i in roles else units[own])
        table.cas[i] = next(filter(CAS_NUMBER.fullmatch, labels[i]), "")
        if i in roles:
            table.headers[i] = table.names[i] = f"{names[own]} {SUFFIXES[roles[i]]}"
        elif shared[headers[own]] > 1:
            remarks = [text for text in labels[i] if not (role(text) or as_unit(text) or CAS_NUMBER.fullmatch(text))]
            table.headers[i] += f" ({remark})" if (remark := " ".join(remarks) or table.units[i]) else ""
    return set(roles)


def _unit(table: CrossTab, heads: list[Row], column: int, unit: str | None) -> str | None:
    """The one unit that the header and the rows under it give."""
    for row in heads:
        text = cell_text(row.cells[column])
        if role(text):
            found = split_header(text).unit
        elif is_entry(text) and mostly(as_unit, row.cells[table.first :]):
            found = as_unit(text) or text.strip("()[]")
        else:
            found = as_unit(text) if is_unit(text) else None
        if found is not None and unit is not None and not same_unit(found, unit):
            raise StudyError(
                f"{table.place(row, column)}: the unit {quote(found)} differs from {quote(unit)}, which is also given "
                f"for {quote(table.names[column])}. Remove the wrong one."
            )
        unit = unit if found is None else found
    return unit


def is_section_heading(table: CrossTab, column: int) -> bool:
    """Whether a column has no results and only heads a group of chemicals, as "VOCs (ug/kg)" does."""
    name, texts = table.names[column], list(map(cell_text, table.first_cells(column)))
    if not name or role(name) or not all(map(is_unit, texts)):
        return False
    return bool(_GROUP.search(name)) or not (is_chemical(name) or CHEMICAL_HEADER.fullmatch(key(name)))


def take_section_headings(table: CrossTab) -> list[Cell]:
    """Clear the headings of groups from among the chemicals, and return them as a header row."""
    headings: list[Cell] = [None] * len(table.headers)
    for i in range(table.first, len(table.headers)):
        if is_section_heading(table, i):
            headings[i] = " ".join([table.headers[i], table.units[i] or "", *map(cell_text, table.first_cells(i))])
            table.headers[i] = table.names[i] = ""
            for row in table.rows:
                row.cells[i] = None
    return headings


def imply_units(table: CrossTab, above: list[list[Cell]]) -> None:
    """A unit for the chemicals that have none: that of the nearest heading over them, or else that of a note."""
    notes = [text for text in table.remarks if not _ABOUT_CRITERIA.match(text)]
    telling = [text for text in notes if _UNIT_NOTE.search(text) or as_unit(text) or split_header(text).unit]
    general = _only_unit([text for text in notes if re.search(r"(?i)\ball\b", text)]) or (
        _only_unit(telling) and _only_unit(notes)
    )
    current: list[str | None] = [None] * len(above)
    for i in range(table.first, len(table.headers)):
        for k, cells in enumerate(above):
            if i < len(cells) and cells[i] is not None:
                current[k] = _only_unit([cell_text(cells[i])])
        unit = next(filter(None, reversed(current)), general)
        if unit and i in table.results and table.units[i] is None and not _NOT_A_CONCENTRATION.match(table.names[i]):
            table.implied_units[i] = unit
    if general and general in table.implied_units.values():
        _warn_of_exceptions(table, general, notes)


def _warn_of_exceptions(table: CrossTab, general: str, notes: list[str]) -> None:
    """A note on all results may have exceptions, which another note or a sample's name states."""
    labels = {cell for row in table.rows for cell in row.cells[: table.first] if isinstance(cell, str) and "/" in cell}
    texts = [*notes, *sorted(label for label in labels if not _ABOUT_CRITERIA.match(label))]
    if others := [
        text
        for text in dict.fromkeys(texts)
        if not re.match(r"\W*\w+/\w+ ?[-=:–]", text)  # a list of abbreviations
        and any(converts(unit, general) and not same_unit(unit, general) for unit in units_in(text))
    ]:
        table.warnings.append(
            f"{table.name}: results with no unit of their own were taken to be in {general}, but the file also says "
            f"{listing(others, 3)}. If some are in another unit, write it in their cells."
        )


def _only_unit(texts: list[str]) -> str | None:
    units = [unit for text in texts for unit in units_in(text)]
    units = list(filter(is_concentration, units)) or units
    return units[0] if units and all(same_unit(units[0], unit) for unit in units) else None


def name_sample_columns(table: CrossTab, others: list[list[Cell]]) -> None:
    """Head the columns that describe the sample, from whichever row has their label. `others` are header rows."""
    first = table.first
    labeled = [row.cells for row in table.rows[:_HEADER_ROWS] if sum(map(_is_sample_label, row.cells[:first])) > 1]
    for i in range(first):
        texts = [cell_text(cells[i]) for cells in [*labeled, *others] if cells[i] is not None]
        if not table.headers[i] or CHEMICAL_HEADER.fullmatch(key(table.headers[i])):  # the corner heads the chemicals
            holds_roles = RESULT in map(role, table.first_cells(i))
            table.headers[i] = table.headers[i] if holds_roles else next(filter(_is_sample_label, texts), "")
            table.names[i], table.units[i] = split_header(table.headers[i])
        table.units[i] = table.units[i] or next((as_unit(text) for text in texts if is_unit(text)), None)
        if not table.headers[i] and mostly(is_date, table.first_cells(i)):
            table.headers[i] = table.names[i] = "Date"
    unnamed = [i for i in range(first) if not table.headers[i] and table.first_cells(i)]
    unnamed = [i for i in unnamed if RESULT not in map(role, table.first_cells(i))]
    unnamed.sort(key=lambda i: (-len(set(table.first_cells(i))), i))
    for k, i in enumerate(unnamed, 1):
        taken = any(re.fullmatch("sample(?:id|name|no|number)?", key(header)) for header in table.headers[:first])
        table.headers[i] = table.names[i] = f"Label {k}" if taken else "Sample"


def _is_sample_label(cell: Cell) -> bool:
    return is_label(cell) and len(cell) < 40 and describes_sample(cell) and not re.search(r"\d|(?i:\bcas|method)", cell)
