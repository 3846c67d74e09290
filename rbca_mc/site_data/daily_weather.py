"""Daily weather from a table: a NOAA GHCN-Daily export, or any table with units in its headers."""

import datetime
import re
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.text import first_few
from rbca_mc.base.units import Conversion
from rbca_mc.site_data import gauge_values
from rbca_mc.site_data.account import Account, listing
from rbca_mc.site_data.column_kinds import ColumnKinds
from rbca_mc.site_data.dates import read_dates, spans
from rbca_mc.site_data.known_formats import format_notes, without_header
from rbca_mc.site_data.row_selection import select_rows
from rbca_mc.site_data.weather_gaps import LONGEST_GAP, MOST_MISSING, fill_precipitation, interpolate, shortfall
from rbca_mc.solvers.weather_record import RANGES, Weather, days_of, months_of
from rbca_mc.tables.grid import cell_text, read_grids
from rbca_mc.tables.headers import key
from rbca_mc.tables.table import Row, Table, build_table, choose_grid

__all__ = ["Weather", "read_weather"]

# Names and units are matched in lower case, without spaces or punctuation.
_TEMPERATURE = "(?:air)?temp(?:erature)?"
_NAMES = {
    "precipitation": "(?:total|daily)*(?:prcp|ppt|precip(?:itation)?)(?:sum|total)?",
    "rain": "(?:total|daily)*rain(?:fall)?",
    "multi-day precipitation": "mdpr",
    "maximum temperature": f"tmax|max(?:imum)?{_TEMPERATURE}|{_TEMPERATURE}max(?:imum)?",
    "minimum temperature": f"tmin|min(?:imum)?{_TEMPERATURE}|{_TEMPERATURE}min(?:imum)?",
    "temperature": f"tavg|tmean|(?:mean|avg|average)?{_TEMPERATURE}(?:mean|avg|average)?",
    "radiation": "(?:global|shortwave)?(?:solar(?:rad)?|(?:solar)?radiation|srad)",
}
_DAY_LENGTH = "dayl(?:ength|ight)?(?:s|sec|seconds|h|hrs?|hours)?"
_DAILY = "(?:(?:per)?d(?:ay)?1?)?"
_DEGREES = "(?:deg(?:rees?)?)?"
_UNITS = {
    "precipitation": {
        f"mm{_DAILY}": Conversion(1.0),
        "tenthsofmm": Conversion(0.1),
        f"cm{_DAILY}": Conversion(10.0),
        f"in(?:ch(?:es)?)?{_DAILY}": Conversion(25.4),
    },
    "temperature": {
        f"{_DEGREES}c(?:elsius)?": Conversion(1.0),
        f"{_DEGREES}f(?:ahrenheit)?": Conversion(5 / 9, -160 / 9),
        f"tenthsof{_DEGREES}c": Conversion(0.1),
        "k(?:elvin)?": Conversion(1.0, -273.15),
    },
    "radiation": {
        f"mj(?:per)?m2{_DAILY}": Conversion(1.0),
        f"kwh(?:per)?m2{_DAILY}": Conversion(3.6),
        "w(?:per)?m2": Conversion(0.0864),
        f"(?:ly|langleys?){_DAILY}": Conversion(0.04184),
    },
}
_SYSTEMS = {
    "standard": {"precipitation": "in", "temperature": "f"},
    "metric": {"precipitation": "mm", "temperature": "c"},
    "tenths": {"precipitation": "tenthsofmm", "temperature": "tenthsofc"},
}
_UNITS_CURE = (
    'Check the unit: NOAA\'s "standard" is inches and °F, its "metric" is mm and °C, '
    'and its raw files are in "tenths" of those.'
)


class _Column(NamedTuple):
    position: int
    kind: str  # a key of _UNITS
    convert: Conversion
    stated: bool  # by the file itself
    element: tuple[int, str] | None = None  # in a file with one value a row, the column and entry that mark its rows


def read_weather(
    path: Path, *, sheet: str | int | None = None, where: Mapping[str, object] | None = None, units: str | None = None
) -> Weather:
    """The usable calendar years of a daily record, with short gaps filled and `notes` that say what was done.

    `units` is "standard" (inches, °F), "metric" (mm, °C) or "tenths" (of those), for columns that state none.
    """
    if units is not None and (units := str(units).strip().lower()) not in _SYSTEMS:
        raise StudyError(f"{quote(units)} is not a system of units. {suggest(units, _SYSTEMS)}")
    grids = list(read_grids(path, sheet))
    table = without_header(grids[0]) or build_table(*choose_grid(grids, ("date", "prcp", "precipitation")))
    kinds, account = ColumnKinds(table), Account()
    columns = _find_columns(kinds, units, account)
    indices = [column.position for column in columns.values()]
    rows = select_rows(kinds, indices, where or {}, account)
    rows = [row for row in rows if any(row.cells[index] is not None for index in indices)]
    gauge_values.check_one_station(kinds, rows)
    measured = {name: _read_column(kinds, rows, column, account) for name, column in columns.items()}
    span, places = _calendar(table, rows, indices)
    daily = {name: _by_day(table, rows, span, places, values) for name, values in measured.items()}
    if "multi-day precipitation" in daily:
        _add_multi_day_totals(table, rows, places, daily, account)
    years, series = _usable_years(table, span, _series(table, daily, account), account)
    for reason, numbers in account.left_out.items():
        account.notes.append(f"Left out ({reason}): rows {listing(sorted(set(numbers)))}.")
    series = _fill(years, series, account)
    account.notes.append(
        f"Weather of {spans(years)}: on average {series['precipitation'].sum() / len(years):,.0f} mm a year "
        f"and {series['temperature'].mean():.1f} °C."
    )
    if "radiation" not in series:
        account.notes.append("Solar radiation is estimated from the daily range of temperature and the latitude.")
    weather = Weather(
        table.name, tuple(years), generated=0, notes=(*format_notes(table), *account.warnings, *account.notes), **series
    )
    _check_climate(weather, all(column.stated for column in columns.values()))
    return weather


def _find_columns(kinds: ColumnKinds, units: str | None, account: Account) -> dict[str, _Column]:
    table, elements = kinds.table, {}
    found = {name: match for name in _NAMES if (match := _match(table, name))}
    for column in kinds.chemicals[:1] if kinds.results and not found else []:
        for name, text in product(_NAMES, kinds.entries[column]):
            if re.fullmatch(_NAMES[name], key(text)):
                found[name], elements[name] = (kinds.results[0], _kind(name), None), (column, text)
    if "radiation" in found and kinds.format.daylight and not table.keyed(_DAY_LENGTH):
        del found["radiation"]
        account.notes.append(
            "The radiation is a mean over daylight, and cannot be used without the day's length, dayl."
        )
    if (rain := found.pop("rain", None)) and "precipitation" not in found:
        found["precipitation"] = rain
        account.notes.append(f"Column {quote(table.headers[rain[0]])} is taken to include melted snow.")
    extremes = {"maximum temperature", "minimum temperature"}
    if "precipitation" not in found or not (extremes <= found.keys() or {"temperature", "radiation"} <= found.keys()):
        raise StudyError(
            f"{table.name}: daily weather needs the columns DATE, PRCP, TMAX and TMIN, or else date, precipitation_mm, "
            f"mean_temperature_c and solar_radiation_mj_m2. Row {table.header_row} has {listing(table.headers, 20)}."
        )
    cells = [row.cells[found["precipitation"][0]] for row in table.rows if kinds.format.tenths]
    if cells and not found["precipitation"][2] and all("." not in cell_text(cell) for cell in cells):
        if units not in (None, "tenths"):
            raise StudyError(f"{table.name}: this file is in tenths of mm and °C, not {quote(units)}. Remove `units`.")
        units = "tenths"
        account.notes.append("The values are in tenths of a millimeter and of a degree Celsius.")
    columns = {}
    for name, (index, kind, stated) in found.items():
        unit = stated or _SYSTEMS.get(units or "", {}).get(kind)
        if unit is None:
            cure = (
                'End its name with "(MJ/m2)", "(W/m2)" or "(langleys)".'
                if kind == "radiation"
                else 'Write weather = { data = "...", units = "standard" } for inches and °F, or units = "metric" for '
                "mm and °C, as chosen on NOAA's order form."
            )
            raise StudyError(f"{table.name}: column {quote(table.headers[index])} has no unit. {cure}")
        convert = next(convert for pattern, convert in _UNITS[kind].items() if re.fullmatch(pattern, unit))
        columns[name] = _Column(index, kind, convert, bool(stated), elements.get(name))
    if units and (own := [table.headers[column.position] for column in columns.values() if column.stated]):
        account.notes.append(f"The file gives the units of {listing(own)}, so `units` does not apply to them.")
    return columns


def _kind(name: str) -> str:
    return "precipitation" if name == "rain" else name.split()[-1]


def _match(table: Table, name: str) -> tuple[int, str, str | None] | None:
    """The column that holds a variable, the variable's kind, and the unit that the header gives."""
    kind = _kind(name)
    pattern = re.compile(f"(?:{_NAMES[name]})(?P<unit>{'|'.join(_UNITS[kind])})?")
    labels = [column + key(unit or "") for column, unit in zip(table.keys, table.units, strict=True)]
    found = [(i, kind, match["unit"]) for i, label in enumerate(labels) if (match := pattern.fullmatch(label))]
    if len(found) > 1:
        headers = listing([table.headers[i] for i, _, _ in found])
        raise StudyError(f"{table.name}: the {name} could be in any of the columns {headers}. Keep one.")
    return found[0] if found else None


def _read_column(kinds: ColumnKinds, rows: list[Row], column: _Column, account: Account) -> Array:
    """A value for each row in the units of `Weather`; NaN where it is missing or failed the quality check."""
    table, values = kinds.table, np.full(len(rows), np.nan)
    own = [i for i, row in enumerate(rows) if not column.element or row.cells[column.element[0]] == column.element[1]]
    numbers, _ = gauge_values.read_values(kinds, column.position, [rows[i] for i in own], account)
    values[own] = column.convert(numbers if column.convert.scale == 0.1 else gauge_values.without_short_nines(numbers))
    if column.kind == "radiation" and column.convert.scale == 0.0864 and (lengths := table.keyed(_DAY_LENGTH)):
        values *= _share_of_day(kinds, lengths[0], rows, account)
    low, high, unit = RANGES[column.kind]
    for i in np.flatnonzero((values < low) | (values > high))[:1]:
        raise StudyError(
            f"{table.place(rows[i], column.position)}: {cell_text(rows[i].cells[column.position])} would be a day's "
            f"{column.kind} of {values[i]:,.1f} {unit}, outside {low:g} to {high:,g}. Clear the cell if it marks a "
            f"missing value. {_UNITS_CURE}"
        )
    return values


def _share_of_day(kinds: ColumnKinds, column: int, rows: list[Row], account: Account) -> Array:
    """Daymet's W/m2 is a mean over daylight. Its day length is in seconds, and no day has more than 24 hours."""
    lengths, _ = gauge_values.read_values(kinds, column, rows, account)
    header = quote(kinds.table.headers[column])
    account.notes.append(f"The radiation is taken as a mean over daylight, and multiplied by column {header}.")
    longest = lengths[np.isfinite(lengths)].max(initial=0)
    return lengths / (24 if longest <= 24 else 1440 if longest <= 1440 else 86_400)


def _calendar(table: Table, rows: list[Row], measured: list[int]) -> tuple[range, list[int]]:
    """The years from the first to the last, and each row's place among their days."""
    dates = read_dates(table, rows, skip=measured).dates if rows else []
    if not dates:
        raise StudyError(f"{table.name}: there are no dated rows. Give one row a day, with a column headed DATE.")
    span = range(min(dates).year, max(dates).year + 1)
    return span, [(date - datetime.date(span.start, 1, 1)).days for date in dates]


def _by_day(table: Table, rows: list[Row], span: range, places: list[int], values: Array) -> Array:
    """A variable on each day of the calendar. A day may have several rows, if they agree."""
    daily, known = np.full(days_of(span).size, np.nan), np.flatnonzero(np.isfinite(values))
    days = np.array(places)[known]
    daily[days] = values[known]
    for i in known[daily[days] != values[known]][:1]:
        last, date = known[days == places[i]][-1], datetime.date(span.start, 1, 1) + datetime.timedelta(places[i])
        raise StudyError(
            f"{table.name}: rows {rows[i].number} and {rows[last].number} differ, and both are for {date}. "
            "Give one row a day, or choose a station with `where`."
        )
    return daily


def _add_multi_day_totals(
    table: Table, rows: list[Row], places: list[int], daily: dict[str, Array], account: Account
) -> None:
    """A gauge read after DAPR days holds MDPR. What the days themselves do not account for goes on the last."""
    precipitation, totals, done = daily["precipitation"], daily["multi-day precipitation"], set()
    lengths = table.keyed("dapr")
    for row, place in zip(rows, places, strict=True):
        if not np.isnan(totals[place]) and place not in done:
            done.add(place)
            days = max(int((lengths and table.number(row, lengths[0])) or 1), 1)
            covered = precipitation[max(place + 1 - days, 0) : place + 1]
            covered[np.isnan(covered)] = 0
            covered[-1] += max(totals[place] - covered.sum(), 0)
    if done:
        account.notes.append(f"Totals over several days (MDPR) were put on their last day: {len(done)}.")


def _series(table: Table, daily: dict[str, Array], account: Account) -> dict[str, Array]:
    """The variables of `Weather`. The mean temperature is the middle of the day's range, where that is known."""
    series = {name: daily[name] for name in RANGES if name in daily}
    if "maximum temperature" in daily and "minimum temperature" in daily:
        spread = daily["maximum temperature"] - daily["minimum temperature"]
        impossible = (spread < 0) | (spread > RANGES["temperature_range"][1])
        if impossible.sum() > np.isfinite(spread).sum() / 2:
            raise StudyError(f"{table.name}: the minimum temperature is mostly above the maximum. Check the headers.")
        if impossible.any():
            account.notes.append(
                f"Days whose minimum and maximum cannot both be right count as missing: {impossible.sum()}."
            )
        spread[impossible] = np.nan
        middle = daily["minimum temperature"] + spread / 2
        series["temperature"] = np.where(np.isnan(middle), series.get("temperature", np.nan), middle)
        series["temperature_range"] = spread
    return series


def _usable_years(
    table: Table, span: range, series: dict[str, Array], account: Account
) -> tuple[list[int], dict[str, Array]]:
    """The years complete enough to fill, and their days: with radiation, unless the range allows more years."""
    starts = np.flatnonzero(days_of(span) == 1)
    by_year = {name: dict(zip(span, np.split(values, starts[1:]), strict=True)) for name, values in series.items()}
    present = [year for year in span if any(np.isfinite(values[year]).any() for values in by_year.values())]

    def faults(names: tuple[str, ...]) -> dict[int, str]:
        found = {}
        for year in present:
            if lacks := [
                f"{name.replace('_', ' ')} on {gap}" for name in names if (gap := shortfall(by_year[name][year]))
            ]:
                found[year] = f"{year} (no {lacks[0]})"
        return found

    choices = [("precipitation", "temperature", sun) for sun in ("radiation", "temperature_range") if sun in series]
    names = min(choices, key=lambda names: len(faults(names)))
    unusable = faults(names)
    years = [year for year in present if year not in unusable]
    rule = f"A year may lack {MOST_MISSING} days, at most {LONGEST_GAP} of them in a row."
    if not years:
        faulty = first_few(list(unusable.values()), 10)
        raise StudyError(
            f"{table.name}: no calendar year is complete enough: {faulty or 'all are empty'}. {rule} "
            "Give one row a day, and download more years or another station."
        )
    if unusable:
        account.notes.append(f"Incomplete years were left out: {', '.join(unusable.values())}. {rule}")
    if "radiation" in series and "radiation" not in names:
        account.notes.append("The radiation column has too many gaps to be used.")
    return years, {name: np.concatenate([by_year[name][year] for year in years]) for name in names}


def _fill(years: list[int], series: dict[str, Array], account: Account) -> dict[str, Array]:
    filled = {}
    for name, values in series.items():
        missing = np.isnan(values)
        if name == "precipitation":
            filled[name] = fill_precipitation(values, months_of(years))
            added = filled[name][missing].sum()
            how = f"with the mean of their calendar month, as storms of its usual size ({added:,.1f} mm in all)"
        else:
            filled[name], how = interpolate(values), "in a straight line between the days on either side"
        if missing.any():
            account.notes.append(
                f"Days without {name.replace('_', ' ')}: {missing.sum():,} of {missing.size:,}. They were filled {how}."
            )
    return {name: values.round(3) for name, values in filled.items()}


def _check_climate(weather: Weather, units_stated: bool) -> None:
    """Refuse a climate that exists nowhere, or only at the poles, as comes of a wrong unit."""
    warmest = max(weather.temperature[weather.month == month].mean() for month in range(1, 13))
    annual = weather.precipitation.sum() / len(weather.years)
    if warmest > 45 or (warmest < 7 and not units_stated):
        raise StudyError(
            f"{weather.name}: the warmest month would average {warmest:.1f} °C. {_UNITS_CURE} "
            'If the site is polar, give the units in the headers, as in "TMAX (°C)".'
        )
    if annual > 13_000:
        raise StudyError(f"{weather.name}: precipitation would average {annual:,.0f} mm a year. {_UNITS_CURE}")
    if weather.radiation is not None and not 3 <= (mean := weather.radiation.mean()) <= 32:
        raise StudyError(
            f"{weather.name}: solar radiation would average {mean:.1f} MJ/m2 a day, and 3 to 32 is possible. "
            "Check the unit in its header; W/m2 must be a mean over 24 hours."
        )
