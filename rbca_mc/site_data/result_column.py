"""A column of results, read row by row together with its qualifiers, limits and units."""

import contextlib
import re
from collections import defaultdict
from operator import itemgetter
from typing import NamedTuple

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.units import converts
from rbca_mc.site_data.account import Account, listing
from rbca_mc.site_data.column_kinds import ColumnKinds, is_concentration
from rbca_mc.site_data.companion_columns import Named, find_companions, read_flag
from rbca_mc.site_data.lab_results import BLANK, NO_RESULT, REJECTED, Result, is_blank, parse_result
from rbca_mc.site_data.unexplained_columns import check_blanks, holds_concentrations
from rbca_mc.tables.grid import Cell, cell_text
from rbca_mc.tables.headers import as_unit, is_rescaled, key, same_unit, split_header
from rbca_mc.tables.table import Row, Table, is_numeric

SAMPLE_HEADER = r"(?:sys|field|client)?samp(?:le)?(?:id|name|code|no|number)?"
RUN_AGAIN = "over range and run again"

_MOST_PROBLEMS = 10
_BLANK_RESULTS = ("nondetect", "skip")
_SETS_APART = r"(?:samp(?:le)?|collection)?date.*|well.*|loc.*|totalor.*|.*(?:depth|fraction|matrix).*"
_OVER_RANGE = re.compile(r"(?:^|[\d ,])[BJP]?E[BJP]?$")


class Reading(NamedTuple):
    """A result, or a non-detect's limit, in the unit that the file gives for it, if any."""

    row: Row
    value: float
    censored: bool
    unit: str | None
    above: bool = False  # the value is only a lower bound


def read_column(
    kinds: ColumnKinds,
    column: int,
    rows: list[Row],
    named: Named,
    unit: str | None,
    account: Account,
    needs_limits: bool = True,
    lower_bounds: bool = False,
) -> list[Reading]:
    """The results in `rows`. Those without one go to the account; any that cannot be read are refused together.

    Without `needs_limits`, a non-detect whose limit is not given has the value NaN. Without `lower_bounds`, a
    result like ">5000" is refused.
    """
    table = kinds.table
    check_plain(table, column)
    reader = _Reader(kinds, column, named, unit, needs_limits, lower_bounds)
    deciding = itemgetter(column, *reader.companions.columns, *reader.chemical)
    outcomes: dict[object, Result | str] = {}
    readings: list[Reading] = []
    problems: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if (outcome := outcomes.get(cells := deciding(row.cells))) is None:
            try:
                outcome = outcomes[cells] = reader.read(row.cells)
            except StudyError as error:
                outcome = outcomes[cells] = str(error)
        if isinstance(outcome, str):
            problems[outcome].append(row)
        elif outcome.left_out or outcome.value is None:
            account.leave_out(outcome.left_out or BLANK, row.number)
        elif table.repeats and (row.number, column) in table.repeats:
            account.leave_out("merged with the result before it", row.number)
        else:
            readings.append(Reading(row, outcome.value, outcome.censored, outcome.unit, outcome.above))
    if problems:
        raise _stated_once(table, column, problems)
    reader.explain(account)
    unsaid = not reader.companions.limits and named.limit is None and named.blank_results != "skip"
    if unsaid and (kinds.chemicals or holds_concentrations(kinds, column, unit)):
        read = {reading.row.number for reading in readings}
        check_blanks(kinds, column, rows, [row for row in rows if row.number not in read], unit, account)
    return _without_reruns(kinds, [column, *reader.companions.qualifiers], readings, account)


def read_detects(kinds: ColumnKinds, column: int, rows: list[Row], named: Named, unit: str | None) -> list[Reading]:
    """The detects in rows that are left out, even if rejected. A fault in such a row stops nothing."""
    reader, found = _Reader(kinds, column, named, unit, needs_limits=False, lower_bounds=True), []
    for row in rows:
        with contextlib.suppress(StudyError):
            if reading := reader.detect(row):
                found.append(reading)
    return found


def check_plain(table: Table, column: int) -> None:
    if is_rescaled(f"{table.headers[column]} {table.units[column] or ''}"):
        raise StudyError(
            f"{table.name}: column {quote(table.headers[column])} seems to hold logarithms "
            "or multiples of a power of ten. Add a column of the plain values, or rename this one if it is plain."
        )


def _stated_once(table: Table, column: int, problems: dict[str, list[Row]]) -> StudyError:
    """One line for each cause: its first cell in full, and then the other rows that have it."""
    causes: dict[str, tuple[str, list[Row]]] = {}
    for message, rows in problems.items():
        causes.setdefault(re.sub(r'"[^"]*"', "", message), (message, []))[1].extend(rows)
    lines = []
    for message, (first, *others) in list(causes.values())[:_MOST_PROBLEMS]:
        more = f" The same goes for {table.name_rows(sorted(row.number for row in others))}." if others else ""
        lines.append(f"{table.place(first, column)}: {message}{more}")
    return StudyError(*lines)


def _without_reruns(
    kinds: ColumnKinds, qualified: list[int], readings: list[Reading], account: Account
) -> list[Reading]:
    """Drop a result above the calibration range (E) where the same sample was run again, diluted."""
    table = kinds.table
    samples = table.keyed(SAMPLE_HEADER)
    if not samples:
        return readings
    labels = itemgetter(*samples, *table.keyed(_SETS_APART), *kinds.chemicals)

    def identity(reading: Reading) -> object:
        """A soil's extract, in mg/L, is no rerun of the soil."""
        return labels(reading.row.cells), (reading.unit or "").endswith(("l", "L"))

    if len(set(map(identity, readings))) == len(readings):
        return readings
    runs: dict[object, list[Row]] = defaultdict(list)
    for reading in readings:
        if any(reading.row.cells[i] is not None for i in samples):
            runs[identity(reading)].append(reading.row)
    superseded, repeated = set(), []
    for rows in (rows for rows in runs.values() if len(rows) > 1):
        over = {row.number for row in rows if any(_OVER_RANGE.search(cell_text(row.cells[i])) for i in qualified)}
        if len(over) < len(rows):
            superseded |= over
        if len(rows) - len(over) != 1:
            repeated += [row.number for row in rows if row.number not in superseded]
    for number in superseded:
        account.leave_out(RUN_AGAIN, number)
    if repeated:
        account.warnings.append(
            f"{table.name}: {table.name_rows(repeated)} share sample names, and each was counted as a sample. "
            "If they are repeat analyses, keep one of each."
        )
    return [reading for reading in readings if reading.row.number not in superseded]


class _Reader:
    def __init__(
        self,
        kinds: ColumnKinds,
        column: int,
        named: Named,
        stated_unit: str | None,
        needs_limits: bool,
        lower_bounds: bool,
    ) -> None:
        if named.blank_results not in (None, *_BLANK_RESULTS):
            raise StudyError(
                f"blank_results = {quote(named.blank_results)} is not valid. "
                f"{suggest(named.blank_results, _BLANK_RESULTS)}"
            )
        self.kinds, self.table, self.column, self.named = kinds, kinds.table, column, named
        self.stated_unit, self.needs_limits, self.lower_bounds = stated_unit, needs_limits, lower_bounds
        self.companions = find_companions(kinds, column, named)
        self.chemical = kinds.chemicals[:1] if column in kinds.results else []
        self.implied_unit = self.table.implied_units.get(column) if named.unit is None else None
        self.alone = not (self.companions.columns or self.chemical)
        self.own_unit = self.implied_unit if self.table.units[column] is None else self.table.units[column]
        self.unknown_codes: set[str] = set()
        self.limits_used: set[int] = set()

    def read(self, cells: list[Cell]) -> Result:
        if self.alone and (number := self.table.grid.number(cells[self.column])) is not None and number > 0:
            return Result(number, False, self.own_unit)
        result = self._qualified(cells, self._as_written(cells))
        if result.left_out:
            return result
        unit = self._unit(cells, result.unit)
        if result.value == 0 and self._limit(cells):  # some labs write a non-detect as zero
            result = result._replace(censored=True)
        if result.censored and (not result.value or self.named.limit or unit is None):
            limit = self._limit(cells)
            if limit and (not result.value or self.named.limit or limit.value == result.value):
                result, unit = limit, unit if limit.unit is None else limit.unit
        if result.censored and (result.value is None or result.value <= 0):
            if self.needs_limits:
                raise StudyError(
                    'a non-detect has no limit above zero. Write the limit in the cell, like "<0.5", or name the '
                    'column of reporting limits, like limit_column = "RL".'
                )
            result = Result(float("nan"), censored=True)
        return Result(result.value, result.censored, self.implied_unit if unit is None else unit, above=result.above)

    def detect(self, row: Row) -> Reading | None:
        cells, result = row.cells, self._as_written(row.cells)
        flags = (read_flag(self.kinds, i, cells[i])[0] for i in self.companions.qualifiers)
        if not (value := result.value or result.rejected) or result.censored or any(each.censored for each in flags):
            return None
        unit = self._unit(cells, result.unit)
        return Reading(row, value, False, self.implied_unit if unit is None else unit, result.above)

    def explain(self, account: Account) -> None:
        table, found = self.table, self.companions
        used: dict[str, list[int | None]] = {
            "Qualifiers": [*found.qualifiers, found.as_printed],
            "Units": [found.unit],
            "Limits": [*sorted(self.limits_used)],
        }
        for what, columns in used.items():
            if headers := [table.headers[i] or f"number {i + 1}" for i in columns if i is not None]:
                account.notes.append(f"{what} are from column {listing(headers)}.")
        if self.implied_unit and found.unit is None:
            account.notes.append(f"The unit, {self.implied_unit}, is from a heading or a note on the table.")
        if self.unknown_codes:
            account.warnings.append(
                f"{table.name}: the qualifiers {listing(sorted(self.unknown_codes))} have no standard meaning, and "
                "were ignored. Check the lab's key: a non-detect needs U, and a rejected result R."
            )

    def _as_written(self, cells: list[Cell]) -> Result:
        result = parse_result(cells[self.column], self.table.grid, self.lower_bounds)
        if self.companions.as_printed is not None:
            printed = parse_result(cells[self.companions.as_printed], self.table.grid, self.lower_bounds)
            if printed.above and not result.left_out:
                return result._replace(above=True)
            if printed.censored or (result.left_out and not printed.left_out):
                return printed if printed.value else result._replace(censored=True, left_out=None)
        return result

    def _qualified(self, cells: list[Cell], result: Result) -> Result:
        if result.left_out == REJECTED:
            return result
        censored, said_detected, unsampled = result.censored, False, False
        for column in (i for i in self.companions.qualifiers if cells[i] is not None):
            flags, detected = read_flag(self.kinds, column, cells[column])
            about = f"the qualifier {quote(cells[column])} in column {quote(self.table.headers[column])}"
            if flags.rejected:
                return Result(left_out=REJECTED)
            if flags.above and self.lower_bounds and not result.left_out:
                result = result._replace(above=True)
            elif flags.above:
                raise StudyError(f"{about} makes this only a lower bound. Enter the result of the diluted rerun.")
            if any(len(code) > 3 or re.search("[U>]|^K$", code) for code in flags.unknown) and not flags.censored:
                raise StudyError(
                    f'{about} is not known. Use U, J or R, or write qualifier_column = "" if the column holds no '
                    "qualifiers."
                )
            self.unknown_codes.update(flags.unknown)
            censored = censored or flags.censored or (flags.trace and not result.value)
            said_detected, unsampled = said_detected or detected, unsampled or flags.no_result
        if censored and (said_detected or result.above):
            raise StudyError("the row marks this result both as a detect and as a non-detect. Correct one of the two.")
        if result.left_out and not censored and unsampled:
            return Result(left_out=NO_RESULT)
        if not result.left_out or self.column in self.kinds.results:
            self._check_doubtful(cells, censored)
        if result.left_out:
            return self._without_number(cells, result, censored)
        return result if censored == result.censored else result._replace(censored=True)

    def _check_doubtful(self, cells: list[Cell], censored: bool) -> None:
        for column in self.companions.doubtful_qualifiers:
            flags, _ = read_flag(self.kinds, column, cells[column])
            if flags.rejected or (flags.censored and not censored):
                header = quote(self.table.headers[column])
                raise StudyError(
                    f"column {header} may hold this result's qualifier, or another's. "
                    f'Write qualifier_column = {header} to use it, or qualifier_column = "" to use none.'
                )

    def _without_number(self, cells: list[Cell], result: Result, censored: bool) -> Result:
        """A blank beside a limit is how many labs report a non-detect, so it is never left out unasked."""
        limits = [i for i, _ in self.companions.limits if is_numeric(cells[i])]
        if censored and (limits or result.left_out == BLANK):
            return Result(censored=True)
        if not (limits and is_blank(cells[self.column])) or self.named.blank_results == "skip":
            return result
        if self.named.blank_results is None:
            raise StudyError(
                f"there is a limit in column {quote(self.table.headers[limits[0]])}, but no result and no qualifier. "
                'Write blank_results = "nondetect" if such rows are non-detects, or blank_results = "skip" if they '
                "were not analyzed."
            )
        return Result(censored=True)

    def _unit(self, cells: list[Cell], in_cell: str | None) -> str | None:
        in_row = None if self.companions.unit is None else _unit_in(cells[self.companions.unit])
        own = self.table.units[self.column] if in_cell is None else in_cell
        if in_row is not None and own is not None and not same_unit(in_row, own):
            raise StudyError(
                f"the result is in {quote(own)}, but the column of units says {quote(in_row)}. Correct one of them, "
                'or write unit_column = "" if that column describes something else.'
            )
        in_name = split_header(cell_text(cells[self.chemical[0]])).unit if self.chemical else None
        in_name = in_name if is_concentration(in_name) or in_name == "%" else None
        if own is not None:
            if in_cell is None and in_name and is_concentration(in_name) and not same_unit(in_name, own):
                raise StudyError(
                    f"the header gives the unit {quote(own)}, but the chemical's name gives {quote(in_name)}. "
                    "Remove the unit from the header, and give each row its own."
                )
            return own
        for column in self.companions.doubtful_units:
            other, known = _unit_in(cells[column]), self.stated_unit if in_row is None else in_row
            if other is None or not as_unit(other) or (known and converts(other, "m") and not converts(known, "m")):
                continue  # no unit, or a depth's
            if known is None or not same_unit(other, known):
                header = quote(self.table.headers[column])
                raise StudyError(
                    f"column {header} may hold this result's unit, or another's. "
                    f'Write unit_column = {header} to use it, or unit_column = "" to use none.'
                )
        return in_name if in_row is None else in_row

    def _limit(self, cells: list[Cell]) -> Result | None:
        """The row's reporting limit, or else its detection limit."""
        for column, units in self.companions.limits:
            limit = parse_result(cells[column], self.table.grid)
            if limit.value:
                self.limits_used.add(column)
                own = (limit.unit, self.table.units[column], None if units is None else _unit_in(cells[units]))
                return Result(limit.value, censored=True, unit=next((unit for unit in own if unit is not None), None))
        return None


def _unit_in(cell: Cell) -> str | None:
    if cell is None:
        return None
    text = cell_text(cell)
    return as_unit(text) or (None if key(text) in ("", "na", "none") else text)
