"""The table of sites, and the study that each of its rows makes."""

import copy
import itertools
import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, StudyError, quote, suggest
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import printable
from rbca_mc.base.units import by_volume, converts
from rbca_mc.site_data.chemical_names import same_chemical
from rbca_mc.site_data.lab_results import NO_RESULT, REJECTED, parse_result
from rbca_mc.study.distributions import WITH_UNIT
from rbca_mc.study.inputs import point_value
from rbca_mc.study.scenarios import with_site_inputs
from rbca_mc.study.shipped import Table as Document
from rbca_mc.study.spellings import input_name
from rbca_mc.tables.grid import cell_text
from rbca_mc.tables.headers import Header, split_header
from rbca_mc.tables.table import Row, Table, read_table

_NAMES = ("site", "site name", "site_name", "site id", "site_id", "name")
_IGNORED = ("note", "comment", "remark", "address", "description", "#")
_RULE = re.compile(r"[-=_:`\s]*")  # a line drawn under the header, or around the table, is no site
_SUMMARIES = ("average", "mean", "median", "geomean", "total", "sum", "min", "max")
_TEXT_KEYS = ("where", "data", "batch_tests", "column", "sheet", "source")


class Column(NamedTuple):
    """A header such as `benzene.half_life.median (day)`."""

    position: int
    header: str
    chemical: str
    name: str
    keys: tuple[str, ...]  # into the input's table; none to replace the whole input
    unit: str


class Site(NamedTuple):
    name: str
    cells: list[tuple[Column, Row]]


class Sites:
    def __init__(self, path: Path, study: Document, cross: bool) -> None:
        """With `cross`, there is a site for every combination of the values in the columns."""
        self.table, self.study = read_table(path, expect=_NAMES[:1], split=_split), copy.deepcopy(study)
        chemicals = self.study.get("chemicals", [])
        if not isinstance(chemicals, dict):
            self.study["chemicals"] = {
                str(label): {} for label in (chemicals if isinstance(chemicals, list) else [chemicals])
            }
        names = [name.lower() for name in self.table.names]
        self._label = next((names.index(name) for name in _NAMES if name in names), None)
        self.columns = self._read_columns()
        rows = [row for row in self.table.rows if not all(_RULE.fullmatch(cell_text(cell)) for cell in row.cells)]
        self.sites = self._crossed() if cross else [self._site(row) for row in rows]
        self._check()

    def document(self, site: Site) -> Document:
        """The study with the site's cells put in. A blank cell leaves the study's entry as it is."""
        if site.name.lower() in _SUMMARIES:
            raise StudyError(
                f"{self.table.name}: {quote(site.name)} looks like a summary row. Delete it, or rename the site."
            )
        document, problems = copy.deepcopy(self.study), Problems()
        for column, row in sorted(
            site.cells, key=lambda cell: (cell[0].keys == ("point",), len(cell[0].keys), cell[0].chemical)
        ):
            if row.cells[column.position] is not None:
                with problems.at(self.table.place(row, column.position)):
                    value, remark = self._value(column, row)
                    if value is not None:
                        _put(document, column, value, f"{self.table.name}, row {row.number}{remark}")
        if problems.errors:
            raise StudyError(*problems.errors)
        return document

    def texts(self, site: Site) -> list[str]:
        return [printable(cell_text(row.cells[column.position])) for column, row in site.cells]

    def _value(self, column: Column, row: Row) -> tuple[Any, str]:
        """The cell as a study would have it, or None where it says "no result"; and a remark for its source."""
        cell = row.cells[column.position]
        text, is_class = cell_text(cell), column.name == "soil_class"
        if (
            set(column.keys) & set(_TEXT_KEYS)
            or not (column.keys or INPUTS[column.name].range)
            or (is_class and not column.keys)
        ):
            return text, ""
        self.table.number(row, column.position)  # refuses one that can be read in two ways
        try:
            result = parse_result(cell, self.table.grid)
        except StudyError:
            return text, ""  # a study understands more than a lab prints, such as 35' or a family's name
        if result.left_out == REJECTED:
            raise StudyError(f"the result {quote(text)} was rejected. Clear the cell, or enter the rerun's result.")
        if result.left_out == NO_RESULT:
            return None, ""
        if result.value is None or (result.censored and result.value <= 0):
            raise StudyError('a non-detect has no limit above zero. Write the limit in the cell, like "<0.5".')
        if result.censored and (column.keys or not column.name.endswith("_concentration")):
            raise StudyError(
                f"{quote(text)} is only an upper bound, and taking it as the value may not be protective. "
                "Enter the value to use."
            )
        unit, remark = result.unit or column.unit, f" ({text}, a non-detect taken at its limit)" * result.censored
        if unit and column.keys and column.keys[-1] not in (*WITH_UNIT, "value", "point"):
            if is_class and unit == "%":
                return result.value, remark
            raise StudyError(f"{column.keys[-1]} takes no unit. Take it out of the header.")
        return f"{result.value!r} {unit}" if unit else result.value, remark

    def _read_columns(self) -> list[Column]:
        columns, problems, table = [], Problems(), self.table
        for index, header in enumerate(table.headers):
            blank = not header and all(row.cells[index] is None for row in table.rows)
            ignored = header.lower().startswith(_IGNORED) and not input_name(table.names[index])
            if index != self._label and not blank and not ignored:
                with problems.at(f"column {quote(header)}"):
                    columns.append(_column(index, table, list(self.study["chemicals"])))
        targets = [column[2:5] for column in columns]
        problems.errors += [
            f"column {quote(c.header)}: another column sets the same. Keep one."
            for c in columns
            if targets.count(c[2:5]) > 1
        ]
        problems.raise_errors(table.name)
        return columns

    def _site(self, row: Row) -> Site:
        name = "" if self._label is None else cell_text(row.cells[self._label])
        return Site(printable(name) or f"row {row.number}", [(column, row) for column in self.columns])

    def _crossed(self) -> list[Site]:
        choices = [
            list(
                {
                    cell_text(row.cells[c.position]): (c, row)
                    for row in self.table.rows
                    if row.cells[c.position] is not None
                }.values()
            )
            for c in self.columns
        ]
        self._check_count(math.prod(map(len, choices)))
        sites = [Site("", list(cells)) for cells in itertools.product(*choices)]
        return [site._replace(name=" / ".join(self.texts(site))) for site in sites]

    def _check_count(self, count: int) -> None:
        if not 0 < count <= limits.SITES:
            raise StudyError(
                f"{self.table.name}: there are {count:,} sites. Give from 1 to the limit, {limits.SITES:,}."
            )

    def _check(self) -> None:
        self._check_count(len(self.sites))
        seen = set()
        for site in self.sites:
            if site.name in seen:
                raise StudyError(
                    f"{self.table.name}: the site {quote(site.name)} is named twice. Give each its own name."
                )
            seen.add(site.name)


def _split(header: str) -> Header:
    """A header's name and unit. The end of an input's name is no unit, though it be "fraction" or "day"."""
    parts = split_header(header)
    whole, stem = header.rpartition(".")[2], parts.name.rpartition(".")[2]
    is_name = input_name(whole) and (whole.strip().lower().replace(" ", "_") in INPUTS or not input_name(stem))
    return Header(header, None) if is_name and not header.endswith("%") else parts


def _column(index: int, table: Table, chemicals: list[str]) -> Column:
    text, unit = table.names[index], table.units[index] or ""
    chemical = max((label for label in chemicals if text.lower().startswith(f"{label.lower()}.")), key=len, default="")
    typed, *keys = (part.strip() for part in text[len(chemical) + bool(chemical) :].split("."))
    name = input_name(typed)
    if name is None and (own := [label for label in chemicals if same_chemical(text, label)]):
        if not (re.search("/ ?k?g", unit.lower()) and converts(unit, "mg/kg")):
            raise StudyError(
                f'say which of its inputs this is, like "{own[0]}.soil_concentration (mg/kg)" or '
                f'"{own[0]}.groundwater_source_concentration (ug/L)".'
            )
        chemical, name, keys = own[0], "soil_concentration", []
    if name is None:
        cure = f'{suggest(typed, [*INPUTS, *chemicals])} A column headed "note" is ignored.'
        raise StudyError(f"{quote(typed)} is no input or chemical of the study. {cure.strip()}")
    keys = [key if position and keys[position - 1] == "where" else key.lower() for position, key in enumerate(keys)]
    return Column(index, table.headers[index], chemical, name, tuple(keys), unit)


def _put(document: Document, column: Column, value: Any, source: str) -> None:
    table = document["chemicals"][column.chemical] if column.chemical else document.setdefault("inputs", {})
    if not isinstance(table, dict):
        return  # the study's own check reports this
    if not column.keys:
        by_weight = not by_volume(str(value).rpartition(" ")[2])  # ppbv needs the molecular weight, which comes later
        if by_weight and (column.name == "soil_class" or INPUTS[column.name].range):
            point_value(INPUTS[column.name], value)  # so that an error names the cell
        table[column.name] = {"data" if column.name == "weather" else "value": value, "source": source}
        if not column.chemical:
            document |= with_site_inputs(document, {column.name: table[column.name]})
        return
    entry = table.get(column.name)
    if isinstance(entry, dict):
        entry.pop("point", None)  # it belongs to the study's own parameters
    for key in column.keys[:-1]:
        entry = entry.setdefault(_spelling(entry, key), {}) if isinstance(entry, dict) else None
    if not isinstance(entry, dict):
        raise StudyError(
            f"the study gives {column.name} no distribution with {'.'.join(column.keys)}. Give it one there."
        )
    entry[_spelling(entry, column.keys[-1])] = value


def _spelling(entry: Document, key: str) -> str:
    return next((own for own in entry if own.lower() == key.lower()), key)
