"""Columns whose headers tell nothing, but whose entries show that they could change a column of concentrations."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.site_data.account import Account, distinct, listing
from rbca_mc.site_data.chemical_names import is_chemical
from rbca_mc.site_data.column_kinds import (
    RESULT_HEADER,
    TRUTH,
    UNIT,
    ColumnKinds,
    describes_sample,
    is_concentration,
    words,
)
from rbca_mc.site_data.dates import holds_dates
from rbca_mc.site_data.lab_results import is_blank, is_result
from rbca_mc.tables.headers import same_unit
from rbca_mc.tables.table import Row, is_numeric

_CODE = re.compile(r"(?=(?:.*[A-Z]){2})[A-Z\d][A-Za-z\d:,_-]{1,11}(?<![a-z]{2})|\d{5}")
_SAMPLE_NAME = re.compile(r"[A-Za-z]{1,5}[-_ ]?\d+[A-Za-z]?(?:[-_ (].*)?")
_ANY_LABEL = re.compile(r"\b(?:id|number|code|name)\b")
_NOT_AN_ANALYTE = re.compile(
    r"matrix|medi(?:a|um)|fraction|filter|dissolved|type|qc|lab(?!el)|zone|area|aquifer|season|comment|note|remark|basis"
)
_MOST_ROWS = 2000


def holds_concentrations(kinds: ColumnKinds, column: int, *units: str | None) -> bool:
    """By the column's own unit, a column of units or the `units` that the user gave; with none, by its header."""
    table = kinds.table
    if table.units[column] is not None:
        return is_concentration(table.units[column])
    found = [
        *filter(None, units),
        *(text for i in kinds.columns if kinds.kinds[i] == UNIT for text in kinds.entries[i]),
    ]
    if found:
        return any(map(is_concentration, found))
    return bool(RESULT_HEADER.fullmatch(table.keys[column]) or is_chemical(table.names[column]))


def check_codes(
    kinds: ColumnKinds, column: int, rows: list[Row], where: Mapping[str, object], account: Account
) -> None:
    """Chemicals may go by codes, such as BZ and BZME. They show themselves by giving one sample several results."""
    table, rows = kinds.table, rows[:_MOST_ROWS]
    if kinds.chemicals or table.results or is_chemical(table.names[column]):
        return
    others = [i for i in kinds.columns if i != column and not kinds.kinds[i] and kinds.entries[i]]
    samples = [i for i in others if _tells_samples_apart(kinds, i)]
    for i in sorted(set(others) - set(samples) - set(map(table.column, where))):
        names, header = distinct(rows, i), quote(table.headers[i])
        coded = sum(bool(_CODE.fullmatch(name)) for name in names) > len(names) / 2
        worded = not any(is_result(name) or name.casefold() in TRUTH for name in names)
        if len(names) < 2 or not (coded or worded) or _NOT_AN_ANALYTE.search(table.keys[i]):
            continue
        if not _several_for_each_sample(rows, samples, i) or (not samples and len(names) > len(rows) / 2):
            continue
        choice = f"choose one: where = {{ {header} = {quote(names[0])} }}"
        if coded and samples:
            raise StudyError(
                f"{table.name}: a sample has a result for each of {listing(names)} in column {header}. If these are "
                f"chemicals, {choice}. To pool them, list them all there."
            )
        account.warnings.append(
            f"{table.name}: rows with different {header} are pooled ({listing(names, 4)}). If these are chemicals, "
            f"{choice}."
        )


def check_blanks(
    kinds: ColumnKinds, column: int, rows: list[Row], unread: list[Row], stated: str | None, account: Account
) -> None:
    """An unexplained number beside a blank result may be its limit, above all if it is no higher than the detects."""
    table = kinds.table
    blank = [row for row in unread if is_blank(row.cells[column])]
    for other in kinds.measured if blank else ():
        unit, header = table.units[other], quote(table.headers[other])
        own = table.units[column] or stated
        unlike = unit is not None and not (same_unit(unit, own) if own else is_concentration(unit))
        if unlike or other in (column, *table.results) or is_chemical(table.names[other]):
            continue
        if not (numbers := [row.number for row in blank if is_numeric(row.cells[other])]):
            continue
        cure = f'write limit_column = {header} and blank_results = "nondetect"'
        if _lies_below(kinds, other, column, rows[:_MOST_ROWS]):
            raise StudyError(
                f"{table.name}: there is no result in {table.name_rows(numbers)}, and column {header} may hold the "
                f"reporting limit. If such rows are non-detects, {cure}. If they were not analyzed, write "
                'blank_results = "skip".'
            )
        if kinds.chemicals:
            account.warnings.append(
                f"{table.name}: a blank result was left out in {table.name_rows(numbers)}. If {header} is the limit "
                f"of such non-detects, {cure}."
            )


def _tells_samples_apart(kinds: ColumnKinds, i: int) -> bool:
    """Whether a column holds the names, dates or depths of samples. A header like "Code" does not say so."""
    texts = kinds.entries[i][:60]
    named = sum(bool(_SAMPLE_NAME.fullmatch(text)) for text in texts) > 0.7 * len(texts)
    header = _ANY_LABEL.sub("", words(kinds.table.names[i])).strip()
    return named or holds_dates(texts) or describes_sample(header) or bool(re.match("samp|loc", header))


def _several_for_each_sample(rows: list[Row], samples: list[int], column: int) -> bool:
    found = defaultdict(list)
    for row in rows:
        found[tuple(row.cells[i] for i in samples)].append(row.cells[column])
    return 2 * sum(len(cells) for cells in found.values() if len(set(cells) - {None}) > 1) >= len(rows)


def _lies_below(kinds: ColumnKinds, limit: int, column: int, rows: list[Row]) -> bool:
    """Whether at least half of the results reach the other column's number. Estimates (J) lie under their limit."""
    pairs = [(kinds.table.number(row, limit), kinds.table.number(row, column)) for row in rows]
    below = Counter(one <= other for one, other in pairs if one is not None and other is not None)
    return below[True] >= below[False]
