"""Entries that point elsewhere (a data file, a cited distribution, scipy), rewritten so that they stand alone."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from rbca_mc.base import limits
from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import figures
from rbca_mc.base.units import conversion
from rbca_mc.chemicals import ChemicalTable, read_chemical_table
from rbca_mc.study import shipped
from rbca_mc.study.distributions import number
from rbca_mc.study.inputs import point_value
from rbca_mc.study.listed_inputs import COLUMNS, rows_in_file
from rbca_mc.study.shipped import Table

_NOTES = ("source", "point", "kind", "min", "max")
READING = ("sheet", "where", "unit", "qualifier_column", "limit_column", "unit_column", "blank_results")
_FITTING = ("dist", "represents")
_BATCH_TESTS = ("soil_column", "leachate_column", "soil_unit", "leachate_unit", "sheet", "where")
SOLUTION = "_solution"
"""In a Kd from batch tests, the entry for `batch_leachate_concentration` that goes with it."""

Lookup = Callable[[str], float | None]
"""The middle value of another input of the same chemical, if it has one."""


@dataclass
class Entries:
    """Expands entries. One object may serve many studies in a folder, and then reads and fits each table once."""

    folder: Path
    _done: dict[str, Any] = field(default_factory=dict)

    def expand(self, name: str, entry: Any, lookup: Lookup) -> Any:
        if name == "weather":
            return self._once(self._weather, entry if isinstance(entry, dict) else {"data": entry})
        if not isinstance(entry, dict) or name == "soil_class":
            return entry
        if "data" in entry and name in COLUMNS:
            return self._once(self._rows, entry, name)
        if "by" in entry:
            return {key: self.expand(name, part, lookup) for key, part in entry.items()}
        if "library" in entry:
            return _from_library(name, entry, lookup)
        if "data" in entry:
            is_gas = INPUTS[name].unit.endswith("g/m3")
            return self._once(self._fitted, entry, name, lookup("molecular_weight") if is_gas else None)
        if "batch_tests" in entry and name == "kd":
            others = [lookup(other) for other in ("batch_soil_mass", "batch_volume", "solubility")]
            return self._once(self._batch_tests, entry, *others)
        return entry

    def chemical_table(self, names: list[object]) -> ChemicalTable:
        table: ChemicalTable = self._once(self._chemical_table, names)
        return table

    def _chemical_table(self, names: list[object]) -> ChemicalTable:
        if not names:
            raise StudyError("the list is empty. Name a file, or leave the key out to use the library.")
        return read_chemical_table([self.path(name) for name in names])

    def _once(self, method: Callable[..., Any], *arguments: Any) -> Any:
        key = json.dumps([method.__name__, arguments], sort_keys=True)
        if key not in self._done:
            self._done[key] = method(*arguments)
        return self._done[key]

    def path(self, name: object) -> Path:
        if not isinstance(name, str):
            raise StudyError(f'{quote(name)} is not a file name. Write it in quotes, like "data.xlsx".')
        return self.folder / name.replace("\\", "/")

    def _fitted(self, entry: Table, name: str, molecular_weight: float | None) -> Table:
        from rbca_mc.site_data.measurements import read_measurements

        _check_keys(entry, ("data", "column"), (*READING, *_FITTING, *_NOTES))
        reading = {key: entry[key] for key in READING if key in entry}
        reading |= {"target": INPUTS[name].unit, "rainfall": name == "rainfall", "molecular_weight": molecular_weight}
        data = read_measurements(self.path(entry["data"]), entry["column"], fewest_years=3, **reading)
        return _fit(data, entry, name)

    def _batch_tests(self, entry: Table, mass: float, volume: float, solubility: float | None) -> Table:
        from rbca_mc.site_data.batch_tests import kd_measurements
        from rbca_mc.site_data.measurements import read_pairs

        _check_keys(entry, ("batch_tests", *_BATCH_TESTS[:2]), (*_BATCH_TESTS[2:], *_FITTING, *_NOTES))
        soil, leachate = read_pairs(
            self.path(entry["batch_tests"]),
            [entry["soil_column"], entry["leachate_column"]],
            ["mg/kg", "mg/L"],
            sheet=entry.get("sheet"),
            where=entry.get("where"),
            units=[entry.get("soil_unit"), entry.get("leachate_unit")],
        )
        tests = kd_measurements(soil, leachate, mass, volume, solubility)
        # On Freundlich's isotherm, the geometric mean of the tests' Kd is the Kd at that of their solutions.
        solution = float(np.exp(np.log(leachate.values[np.isin(leachate.rows, tests.rows)]).mean()))
        about = f"{figures(solution)} mg/L, the geometric mean of the tests' solutions."
        strength = {"value": solution, "unit": "mg/L", "source": tests.name, "_origin": "fitted", "_about": about}
        return _fit(tests, entry, "kd") | {SOLUTION: strength}

    def _rows(self, entry: Table, name: str) -> Table:
        _check_keys(entry, ("data", "column", "against"), ("unit", "against_unit", "sheet", "where", "source"))
        return rows_in_file(name, self.path(entry["data"]), entry)

    def _weather(self, entry: Table) -> Table:
        from rbca_mc.site_data.daily_weather import read_weather

        _check_keys(entry, ("data",), ("units", "years", "sheet", "where", "source"))
        path = self.path(entry["data"])
        years = number(entry.get("years", 0), "years")
        if not 0 <= years <= limits.WEATHER_YEARS:
            raise StudyError(f"years = {years:g} is outside the limit of {limits.WEATHER_YEARS}. Ask for 30, say.")
        weather = read_weather(path, **{key: entry[key] for key in ("units", "sheet", "where") if key in entry})
        return {"_record": weather.to_dict(), "years": int(years), "source": entry.get("source", path.name)}


def tabulate_frozen(frozen: Any) -> Table:
    """A frozen distribution of scipy.stats by name and parameters; one of the user's own making by its quantiles."""
    from scipy import stats

    generator = getattr(frozen, "dist", frozen)
    name = getattr(generator, "name", "")
    if type(generator) is type(getattr(stats, name or "_", None)) and hasattr(frozen, "args"):
        kwds = {key: float(value) for key, value in frozen.kwds.items()}
        return {"dist": "scipy", "name": name, "args": [float(value) for value in frozen.args], "kwds": kwds}
    scores = np.linspace(-6, 6, 2401)
    values = np.asarray(frozen.ppf(special.ndtr(scores)), float).tolist()
    about = "a distribution passed from Python, kept as 2,401 quantiles"
    return {"dist": "quantiles", "scores": scores.tolist(), "values": values, "log": False, "_about": about}


def _check_keys(entry: Table, required: tuple[str, ...], optional: tuple[str, ...]) -> None:
    valid = (*required, *optional)
    problems = [f"{key} is not a key here. {suggest(key, valid)}" for key in entry if key not in valid]
    problems += [f"{key} is missing. Add it." for key in required if key not in entry]
    problems += mistyped(entry, set(valid) - {*_NOTES, "years"}, 'Analyte = "benzene"')
    if problems:
        raise StudyError(*sorted(problems))


def mistyped(entry: Table, keys: Iterable[str], example: str) -> Iterator[str]:
    """What is wrong with the keys that say where in a file the data are. `example` is of a filter."""
    for key in sorted(entry.keys() & keys):
        if not isinstance(entry[key], {"where": dict, "sheet": str | int}.get(key, str)):
            cure = f"Write it like {{ {example} }}." if key == "where" else "Write it as text, in quotes."
            yield f"{key} = {quote(entry[key])} is not valid. {cure}"


def _fit(data: Any, entry: Table, name: str) -> Table:
    from rbca_mc.fitting.fits import fit

    quantity = INPUTS[name]
    found = fit(data, positive=quantity.bounds[0] >= 0, **{key: entry[key] for key in _FITTING if key in entry})
    notes = {key: entry[key] for key in _NOTES if key in entry}
    about = found.description
    for key in sorted(notes.keys() & {"min", "max", "point"}):
        about += f" {key.capitalize()} {notes[key]}."
        if not isinstance(notes[key], str):
            unit = entry.get("unit", "")
            if quantity.unit and not unit:
                raise StudyError(f'{key} = {quote(notes[key])} has no unit. Write it like "1 {quantity.unit}".')
            notes[key] = conversion(unit, quantity.unit)(number(notes[key], key))
        else:
            notes[key] = point_value(quantity, notes[key])
    summary = found.summary | (found.population() if entry.get("kind") == "variability" else {})
    stored = {"unit": quantity.unit, "source": data.name, "_origin": "fitted", "_about": about, "_fit": summary}
    return found.distribution | stored | notes


def _from_library(name: str, entry: Table, lookup: Lookup) -> Table:
    _check_keys(entry, ("library",), ("source", "point", "kind", *(("median",) if name == "koc" else ())))
    cited = shipped.cited(entry["library"], name) | {key: value for key, value in entry.items() if key != "library"}
    if name == "koc" and "median" not in cited:
        if not (tabled := lookup("koc")):
            raise StudyError('there is no tabulated Koc to center on. Add the center, like median = "146 L/kg".')
        cited["median"] = tabled
    return cited
