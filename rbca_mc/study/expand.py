"""From a study as the user wrote it to a document that stands alone.

The document has the study's own keys, with files read, fits made and cited distributions written out. Under
`_assumed` it holds the default set and each chemical's tabulated values. A result stores it, so a rerun depends on
no other file and on no later change to the library.
"""

import contextlib
import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from rbca_mc import chemicals
from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, StudyError, quote
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import printable
from rbca_mc.base.units import by_volume
from rbca_mc.chemicals import groups
from rbca_mc.study import assumptions, shipped
from rbca_mc.study.as_typed import READ_AS, UNREADABLE, understood
from rbca_mc.study.entries import SOLUTION, Entries, tabulate_frozen
from rbca_mc.study.inputs import point_value
from rbca_mc.study.observed_tables import expand_observations
from rbca_mc.study.scenarios import scenarios
from rbca_mc.study.shipped import Table

FORMAT_VERSION = 1
_PLAIN = {str, float, bool}
_LEACHATE = "batch_leachate_concentration"


def plain(value: Any, depth: int = 0) -> Any:
    """A copy made of what JSON can hold, from a mapping that may hold arrays, paths, quantities or scipy's objects."""
    if depth > 12:
        raise StudyError("the tables are nested too deeply. The limit is 12 levels.")
    if isinstance(value, Mapping):
        frozen = tabulate_frozen(value["dist"]) if hasattr(value.get("dist"), "ppf") else {}
        return {str(k): item if type(item) in _PLAIN else plain(item, depth + 1) for k, item in value.items()} | frozen
    if hasattr(value, "ppf"):
        return tabulate_frozen(value)
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{value.magnitude} {value.units:~C}"
    if hasattr(value, "tolist"):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple):
        return [item if type(item) in _PLAIN else plain(item, depth + 1) for item in value]
    if isinstance(value, int) and value.bit_length() > 1024:
        return float("inf")
    if value is None or isinstance(value, str | int | float):
        return value
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def expand(raw: Table, entries: Entries, problems: Problems) -> Table:
    raw = understood(raw, problems)
    version = raw.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        problems.errors.append(
            f"format_version: {quote(version)} is not a format that this release reads. Upgrade rbca-mc."
        )
    document = raw if "_assumed" in raw else _expand(raw, entries, problems)
    for note in document.get(READ_AS, []):
        problems.warn(printable(note))
    if "_assumed" in raw:
        return raw
    if "observation" in raw:
        document["observation"] = expand_observations(document, entries, problems)
    if "scenario" in raw:
        document["scenario"] = []
    for name, changes, changed in scenarios(raw, problems) if not problems.errors else ():
        own = Problems()
        document["scenario"].append({"name": name, "changes": changes, "study": _expand(changed, entries, own)})
        problems.errors += [f"scenario {quote(name)}: {error}" for error in own.errors]
    return document


def _expand(raw: Table, entries: Entries, problems: Problems) -> Table:
    inputs = _table(raw.get("inputs", {}), "inputs", problems)
    options = raw["options"] if isinstance(raw.get("options"), dict) else {}
    defaults: Table = {}
    earlier_errors = len(problems.errors)
    with problems.at("defaults"):
        if "defaults" in raw:
            defaults = shipped.default_set(raw["defaults"])
            defaults = assumptions.fitted_to_study(defaults, inputs, options)
    layers = shipped.layers(defaults, "defaults") + shipped.layers(shipped.load("constants.toml"), "assumed")
    implied: Table = {}
    with problems.at("layer"):
        from_layers, implied = assumptions.soil_layers(raw.get("layer", []))
        twice = [name for name, entry in from_layers.items() if inputs.get(name, entry) != entry]
        inputs |= from_layers
        if twice:
            notes = [f"inputs.{name}: not used, since its [[layer]] gives it too. Keep one." for name in twice]
            raw = raw | {READ_AS: [*raw.get(READ_AS, []), *notes]}
    with problems.at("options.building"):
        if "building" in options:
            implied |= assumptions.building(options["building"])
    with problems.at("options.city"):
        if "city" in options:
            implied |= assumptions.city(options["city"])
    if len(problems.errors) > earlier_errors:  # what these would have supplied is not to be reported as missing
        raw = raw | {UNREADABLE: True}

    # A cited scatter for Koc under [inputs] goes to each chemical that has a Koc to center it on.
    scatter = inputs.pop("koc") if isinstance(inputs.get("koc"), dict) and "library" in inputs["koc"] else None
    table = _chemical_table(raw.get("chemical_table"), entries, problems)
    given = _chemicals(raw.get("chemicals"), problems)
    tabled: Table = {label: {"inputs": {}, UNREADABLE: True} for label in given}
    own_table = "chemical_table" in raw
    if table:
        look_up = partial(
            assumptions.tabled_chemical, table=table, defaults=defaults, own_table=own_table, options=options
        )
        tabled |= _tabled({label: [*own, *inputs] for label, own in given.items()}, table, look_up, problems)
    shared = [inputs, *(layer["inputs"] for layer in layers)]
    for label, own in given.items():
        if scatter and not {"koc", "kd", "pka"} & own.keys() and "koc" in tabled[label]["inputs"]:
            own["koc"] = scatter
        sources = [own, inputs, tabled[label]["inputs"], *shared[1:]]
        if UNREADABLE in tabled[label]:
            own = {name: UNREADABLE if _is_by_volume(name, entry) else entry for name, entry in own.items()}
        given[label] = _expand_all(own, f"chemicals.{label}", entries, sources, problems)
    if len(given) == 1:  # its molecular weight then serves a ppbv under [inputs]
        shared = [{key: source[key]} for source in sources for key in source.keys() & {"molecular_weight"}] + shared
    inputs = _expand_all(inputs, "inputs", entries, shared, problems)
    given, overruled = _with_solutions(given, inputs)
    if overruled:
        raw = raw | {READ_AS: [*raw.get(READ_AS, []), *overruled]}
    return {key: value for key, value in raw.items() if key != "layer"} | {
        "format_version": FORMAT_VERSION,
        "inputs": inputs,
        "chemicals": given,
        "_assumed": {
            "title": defaults.get("title", ""),
            "notes": list(table.notes) if table and own_table else [],
            "implied": implied,
            "layers": layers,
            "chemicals": tabled,
        },
    }


def _table(raw: object, key: str, problems: Problems) -> Table:
    if not isinstance(raw, dict):
        problems.errors.append(f"{key}: {quote(raw)} is not a table. Write its entries under the heading [{key}].")
        return {}
    return dict(raw)


def _chemicals(raw: object, problems: Problems) -> dict[str, Table]:
    if not isinstance(raw, dict) or not raw:
        problems.errors.append(
            'chemicals: there is no list of names. Put chemicals = ["benzene"] above the first heading.'
        )
        return {}
    if len(raw) > limits.CHEMICALS:
        problems.errors.append(
            f"chemicals: there are {len(raw):,}, and the limit is {limits.CHEMICALS}. Split the study."
        )
        return {}
    return {label: _table(own, f"chemicals.{label}", problems) for label, own in raw.items()}


def _chemical_table(names: object, entries: Entries, problems: Problems) -> chemicals.ChemicalTable | None:
    if names is None:
        return chemicals.library()
    with problems.at("chemical_table"):
        return entries.chemical_table(names if isinstance(names, list) else [names])
    return None


def _tabled(
    given: Mapping[str, list[str]], table: chemicals.ChemicalTable, look_up: Callable[..., Table], problems: Problems
) -> Table:
    """Each chemical's tabulated values. Those that neither a table nor the study describes are reported together."""
    tabled, unlisted = {}, []
    for label, names in given.items():
        with problems.at(f"chemicals.{label}"):
            try:
                tabled[label] = look_up(label, names)
            except StudyError:
                if table.find(label):
                    raise
                unlisted.append(label)
    if unlisted:
        problems.errors += [f"chemicals: {problem}" for problem in groups.unlisted(unlisted, table)]
    return tabled


def _expand_all(table: Table, key: str, entries: Entries, sources: list[Table], problems: Problems) -> Table:
    expanded = dict(table)
    for name in (name for name in table if name in INPUTS):
        expanded[name] = UNREADABLE
        with problems.at(f"{key}.{name}"):
            expanded[name] = entries.expand(name, table[name], partial(_middle_value, sources))
        if _is_by_volume(name, expanded[name]) and (weight := _middle_value(sources, "molecular_weight")):
            entry = expanded[name] if isinstance(expanded[name], dict) else {"value": expanded[name]}
            expanded[name] = entry | {"_molecular_weight": weight}
    return expanded


def _with_solutions(given: Mapping[str, Table], inputs: Table) -> tuple[Table, list[str]]:
    """A Kd from a table of batch tests brings their strength, to check the level by. Also what that overrules."""
    chemicals, notes = dict(given), []
    for label, own in given.items():
        kd = (inputs | own).get("kd")
        if isinstance(kd, dict) and SOLUTION in kd:
            chemicals[label] = own | {_LEACHATE: kd[SOLUTION]}
            if _LEACHATE in own:
                notes.append(f"chemicals.{label}.{_LEACHATE}: not used, since the table of batch tests gives it.")
    return chemicals, notes


def _is_by_volume(name: str, entry: Any) -> bool:
    """Whether the entry is of a gas, and has a unit such as ppbv anywhere in it."""
    is_gas = name in INPUTS and INPUTS[name].unit.endswith("g/m3")
    return is_gas and any(map(by_volume, re.findall(r"pp[^'\"]{1,20}", str(entry), re.IGNORECASE)))


def _middle_value(sources: list[Table], name: str) -> float | None:
    for source in sources:
        with contextlib.suppress(StudyError):  # a faulty entry is reported where it stands
            if name in source:
                return point_value(INPUTS[name], source[name])
    return None
