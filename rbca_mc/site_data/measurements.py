"""The measurements in a column of a file: selected, read with their non-detects, and brought to one unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import StudyError, quote
from rbca_mc.base.text import figures, first_few
from rbca_mc.site_data.account import Account
from rbca_mc.site_data.column_kinds import ColumnKinds, is_concentration
from rbca_mc.site_data.common_unit import by_mass, to_common_unit
from rbca_mc.site_data.companion_columns import Named
from rbca_mc.site_data.known_formats import format_notes
from rbca_mc.site_data.lab_table import entry_filter, find_table
from rbca_mc.site_data.rainfall import annual_totals, is_rainfall
from rbca_mc.site_data.result_column import Reading, read_column, read_detects
from rbca_mc.site_data.row_selection import SUMMARY, check_one_population, select_rows
from rbca_mc.site_data.unexplained_columns import check_codes, holds_concentrations
from rbca_mc.tables.table import Row, Table


@dataclass(frozen=True)
class Measurements:
    """Where `censored`, the value is the limit of a non-detect. `rows` and `left_out` hold the file's row numbers.

    `name` is the file and column, for messages. `unit` is None if nothing states it, and "" for a pure number.
    """

    name: str
    values: Array
    censored: NDArray[np.bool_]
    rows: list[int]
    unit: str | None = None
    left_out: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_measurements(
    path: Path,
    column: str,
    *,
    sheet: str | int | None = None,
    where: Mapping[str, object] | None = None,
    unit: str | None = None,
    target: str | None = None,
    qualifier_column: str | None = None,
    limit_column: str | None = None,
    unit_column: str | None = None,
    blank_results: str | None = None,
    rainfall: bool = False,
    fewest_years: int = 1,
    molecular_weight: float | None = None,
) -> Measurements:
    """Read one column, or one chemical. `unit` states what the file's numbers are in, and `target` what to convert to.

    With no target the file's unit is kept. Rainfall, known by its header or by `rainfall`, gives the totals of its
    complete years, of which there must be `fewest_years`. `molecular_weight` lets a gas be converted from ppbv.
    """
    where = dict(where or {})
    table, entry, _ = find_table(path, sheet, column, list(where))
    kinds, account = ColumnKinds(table), Account(notes=format_notes(table))
    if entry is None:
        index = table.column(column)
    else:
        index, where[table.headers[entry]] = entry_filter(kinds, entry, column)
    rows = select_rows(kinds, [index], where, account)
    check_one_population(kinds, _with_results(kinds, rows, index), where, account)
    named = Named(qualifier_column, limit_column, unit_column, blank_results)
    if rainfall or (is_rainfall(kinds, index, where, target) and not is_concentration(unit)):
        totals, first_rows, unit = annual_totals(kinds, index, rows, named, unit, target, account)
        if len(totals) < fewest_years:
            found = f"{first_few([figures(total) for total in totals])} {unit or ''}".strip()
            years = " ".join(note for note in account.notes if note.startswith(("Annual", "Incomplete")))
            raise StudyError(
                f"{table.name}: too few years are complete for a fit, which needs {fewest_years}. The totals are "
                f"{found}. {years} Download more years, or state the rainfall in the study."
            )
        return _finish(table, index, totals, [False] * len(totals), first_rows, unit, account)
    if holds_concentrations(kinds, index, unit, target):
        check_codes(kinds, index, rows, where, account)
    readings = _read(kinds, index, rows, named, unit, account)
    _warn_of_high_duplicates(kinds, index, readings, named, unit, account)
    if molecular_weight:
        readings, unit = by_mass(readings, unit, molecular_weight, account)
    return _convert(table, index, readings, unit, target, account)


def read_pairs(
    path: Path,
    columns: Sequence[str],
    targets: Sequence[str | None],
    *,
    sheet: str | int | None = None,
    where: Mapping[str, object] | None = None,
    units: Sequence[str | None] | None = None,
) -> list[Measurements]:
    """Read several columns side by side, keeping only the rows that have a result in all of them."""
    where, units = where or {}, units or [None] * len(columns)
    table = find_table(path, sheet, columns[0], [*columns[1:], *where]).table
    kinds, account = ColumnKinds(table), Account(notes=format_notes(table))
    indices = [table.column(column) for column in columns]
    rows = select_rows(kinds, indices, where, account)
    check_one_population(kinds, rows, where, account)
    found = []
    for index, unit in zip(indices, units, strict=True):
        found.append(_read(kinds, index, rows, Named(), unit, account))
        rows = [reading.row for reading in found[-1]]
    shared = {row.number for row in rows}
    return [
        _convert(table, index, [reading for reading in readings if reading.row.number in shared], unit, target, account)
        for index, readings, unit, target in zip(indices, found, units, targets, strict=True)
    ]


def _with_results(kinds: ColumnKinds, rows: list[Row], column: int) -> list[Row]:
    """The rows that may give a result. In a long table a blank may be a non-detect, if a companion says anything."""
    telling = [column, *(i for i, kind in enumerate(kinds.kinds) if kind and not kinds.table.results)]
    return [row for row in rows if row.cells[column] is not None or any(row.cells[i] for i in telling)] or rows


def _read(
    kinds: ColumnKinds, column: int, rows: list[Row], named: Named, unit: str | None, account: Account
) -> list[Reading]:
    table, readings = kinds.table, read_column(kinds, column, rows, named, unit, account)
    if not readings:
        reasons = "".join(f" Left out as {why}: {len(found):,} rows." for why, found in account.left_out.items())
        raise StudyError(
            f"{table.name}, column {quote(table.headers[column])}: there are no results.{reasons} "
            "Check the column and any filter. Formulas need their values: open the workbook and save it."
        )
    return _without_unlabeled_summary(table, column, readings, account)


def _warn_of_high_duplicates(
    kinds: ColumnKinds, column: int, readings: list[Reading], named: Named, unit: str | None, account: Account
) -> None:
    """Field duplicates are left out, which must not hide the site's highest result."""
    if not account.duplicates:
        return
    rows = [row for row in kinds.table.rows if row.number in account.duplicates]
    duplicates = read_detects(kinds, column, rows, named, unit)
    highest = {
        own: max((each.value for each in readings if each.unit == own and not each.censored), default=0)
        for own in {each.unit for each in readings}
    }
    if high := [each for each in duplicates if each.value > highest.get(each.unit, np.inf)]:
        top = max(high, key=lambda each: each.value)
        account.warnings.append(
            f"{kinds.table.place(top.row, column)}: this field duplicate was left out, but its {top.value:g} is above "
            "every result that was used. If the higher of a pair should count, put it in its sample's row."
        )


def _without_unlabeled_summary(table: Table, column: int, readings: list[Reading], account: Account) -> list[Reading]:
    """Look at last rows that lack a label which every row above has: they may be an average or a total."""
    labeled = [i for i, reading in enumerate(readings) if reading.row.cells[0] is not None]
    count = len(labeled)
    if count < 2 or count == len(readings) or labeled[-1] != count - 1:
        return readings
    values = np.array([reading.value for reading in readings[:count]])
    summaries = [values.mean(), values.sum(), *([np.exp(np.log(values).mean())] if values.min() > 0 else [])]
    kept = readings[:count]
    for reading in readings[count:]:
        if np.isclose(summaries, reading.value, rtol=0.005, atol=0).any():
            account.leave_out(SUMMARY, reading.row.number)
        else:
            kept.append(reading)
    if len(kept) > count:
        account.warnings.append(
            f"{table.place(kept[count].row, column)}: this row has no label, unlike those above it, and was taken as "
            'a sample. If it is a summary, label it "Average" or delete it.'
        )
    return kept


def _convert(
    table: Table, column: int, readings: list[Reading], unit: str | None, target: str | None, account: Account
) -> Measurements:
    values, unit = to_common_unit(table, column, readings, unit, target, account)
    censored, rows = [reading.censored for reading in readings], [reading.row.number for reading in readings]
    return _finish(table, column, values, censored, rows, unit, account)


def _finish(
    table: Table, column: int, values: Array, censored: list[bool], rows: list[int], unit: str | None, account: Account
) -> Measurements:
    name = f"{table.name}, column {quote(table.headers[column])}"
    left_out = {reason: sorted(found) for reason, found in account.left_out.items()}
    notes = [
        f"Read {len(values):,} values from {name}, of which {sum(censored):,} are non-detects.",
        *account.notes,
        *(f"Left out as {why}: {table.name_rows(found)}." for why, found in left_out.items()),
    ]
    rows = [table.locate(number, column)[0] for number in rows]
    return Measurements(name, values, np.array(censored), rows, unit, left_out, notes, list(account.warnings))
