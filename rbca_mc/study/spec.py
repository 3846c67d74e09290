"""A study that has been checked: its inputs in the equations' units, and its settings."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from rbca_mc.base.errors import Problems, StudyError, quote
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import printable
from rbca_mc.study import lineage, listed_inputs, series, settings
from rbca_mc.study.as_typed import PARENT, UNREADABLE
from rbca_mc.study.correlation import Pairs, read_pairs
from rbca_mc.study.inputs import Input, Reader
from rbca_mc.study.settings import Correlation, Criterion, Cumulative, Options, Run, Site
from rbca_mc.study.shipped import Table

Inputs = Mapping[str, Input]
_FLOORS = ("background", "reporting_limit")
_LONGEST_CACHED = 50_000  # characters. A record of the weather has more
_READ_FIRST = ("soil_class", "henry_temperature")  # others need these
_ONE_PER_SITE = ("soil_class", "weather")


@dataclass(frozen=True)
class Layer:
    """Values that fill gaps in the study, for all models or for those named."""

    models: tuple[str, ...] | None
    inputs: Inputs
    options: Table


@dataclass(frozen=True)
class Chemical:
    label: str
    given: Inputs
    tabled: Inputs
    notes: Table  # its identity in the table, and cautions that apply if certain of its properties are used
    set_aside: tuple[str, ...] = ()  # inputs that the study gives twice over, and that follow from the others
    parent: str = ""  # the label of the chemical whose decay makes it

    @property
    def identity(self) -> str:
        """The same for two labels of one chemical."""
        return str(self.notes.get("identity", self.label))

    @property
    def is_metal(self) -> bool:
        """Whether its table gives a Kd, as for inorganic chemicals, and no Koc."""
        return "kd" in self.tabled and "koc" not in self.tabled and "koc" not in self.given


@dataclass(frozen=True)
class Spec:
    document: Table
    title: str
    models: tuple[str, ...]
    chemicals: tuple[Chemical, ...]
    given: Inputs
    implied: Inputs  # by the study's choice of building and soil layers
    layers: tuple[Layer, ...]
    options: Options
    run: Run
    criteria: tuple[Criterion, ...]
    pairs: Pairs
    site: Site
    cumulative: Cumulative
    excluded: Mapping[str, str]  # why each of these models' pathways is not complete at the site

    def option(self, name: str, model: str) -> Any:
        if name not in self.options.model_fields_set:
            for layer in self.layers_for(model):
                if name in layer.options:
                    return layer.options[name]
        return getattr(self.options, name)

    def layers_for(self, model: str) -> list[Layer]:
        return [layer for layer in self.layers if layer.models is None or model in layer.models]


def read_spec(document: Table, problems: Problems) -> Spec:
    """Check an expanded document. Faulty parts are recorded and stood in for, so that checking can go on."""
    assumed = document["_assumed"]
    given = _read_inputs(document["inputs"], "inputs", "", {}, problems)
    chemicals, parents = [], lineage.parents(document["chemicals"], problems)
    for label, own in document["chemicals"].items():
        if not label.strip() or printable(label) != label or len(label) > 200:
            problems.errors.append(f"chemicals: {label[:40]!r} is not a name. Use 1 to 200 printable characters.")
        notes = assumed["chemicals"][label]
        key = f"chemicals.{label}"
        tabled = _read_assumed(notes["inputs"], f"{key} (tabulated)", label, problems)
        inputs = _read_inputs({n: e for n, e in own.items() if n != PARENT}, key, label, given, problems)
        with problems.at(f"{key}.soil_profile"):
            inputs |= listed_inputs.outlined(inputs, given)
        chemicals.append(Chemical(label, inputs, tabled, notes, parent=parents.get(label, "")))
    layers = [
        Layer(
            layer["models"] and tuple(layer["models"]),
            _read_assumed(layer["inputs"], "defaults", "", problems),
            layer["options"],
        )
        for layer in assumed["layers"]
    ]
    options = settings.read(Options, document.get("options", {}), "options", problems) or Options()
    if options.mass_limit and options.time_averaging:
        problems.errors.append("options: mass_limit and time_averaging both credit the source's depletion. Choose one.")
    petroleum = any("oxygen_demand" in {*given, *c.given, *c.tabled} or c.notes.get(UNREADABLE) for c in chemicals)
    if options.vapor_biodegradation and not petroleum:
        problems.errors.append(
            "options.vapor_biodegradation: it is for petroleum hydrocarbons only, and the study has none. Leave it out."
        )
    run = settings.read(Run, document.get("run", {}), "run", problems) or Run.model_validate({})
    criteria = settings.read_list(Criterion, document.get("criterion", []), "criterion", problems)
    if criteria and "protection" in run.model_fields_set:
        problems.errors.append("run.protection: each [[criterion]] has its own protection. Leave this one out.")
    if criteria and (len(criteria) > 10 or all(criterion.multiple != 1 for criterion in criteria)):
        problems.errors.append("criterion: give at most 10, one of them for the target itself (multiple = 1).")
    criteria.sort(key=lambda criterion: (criterion.multiple != 1, -criterion.protection, criterion.multiple))
    correlations = settings.read_list(Correlation, document.get("correlation", []), "correlation", problems)
    keyed = {entry.key: entry for inputs in (given, *(c.given for c in chemicals)) for entry in inputs.values()}
    faulty = {name for entry in keyed.values() if entry.origin == UNREADABLE for name in (entry.name, entry.key)}
    pairs = read_pairs([c for c in correlations if faulty.isdisjoint(c.between)], keyed, problems)
    return Spec(
        document,
        printable(document.get("title", "Untitled study"))[:500],
        _read_models(document.get("models", ["sam"]), problems),
        tuple(chemicals),
        given,
        _read_assumed(assumed["implied"], "options.building", "", problems),
        tuple(layers),
        options,
        run,
        tuple(criteria or [Criterion(protection=run.protection, multiple=1.0)]),
        pairs,
        settings.read(Site, document.get("site", {}), "site", problems) or Site(),
        settings.read(Cumulative, document.get("cumulative", {}), "cumulative", problems)
        or Cumulative.model_validate({}),
        _read_excluded(document.get("excluded", {}), problems),
    )


def _read_excluded(raw: object, problems: Problems) -> dict[str, str]:
    if not isinstance(raw, dict) or not all(isinstance(why, str) and why.strip() for why in raw.values()):
        problems.errors.append(
            "excluded: give each pathway with its reason, under the heading [excluded], like "
            'groundwater-ingestion = "No potable use, by ordinance".'
        )
        return {}
    return {name.lower(): printable(why).strip()[:500] for name, why in raw.items()}


def _read_models(raw: object, problems: Problems) -> tuple[str, ...]:
    raw = [raw] if isinstance(raw, str) else raw
    if not isinstance(raw, list) or not raw or len({str(name).lower() for name in raw}) < len(raw):
        problems.errors.append(f'models: {quote(raw)} is not a list of different names. Write it like ["sam", "epa"].')
        return ()
    return tuple(str(name).lower() for name in raw)


def _read_assumed(table: Table, key: str, chemical: str, problems: Problems) -> dict[str, Input]:
    """As `_read_inputs`, for a table that needs no other. Most are alike from one site or scenario to the next."""
    inputs, own = _read_json(json.dumps(table), key, chemical)
    _repeat(own, problems)
    return dict(inputs)


@lru_cache(maxsize=1024)
def _read_json(table: str, key: str, chemical: str) -> tuple[Inputs, Problems]:
    problems = Problems()
    return _read_inputs(json.loads(table), key, chemical, {}, problems), problems


def _read_inputs(table: Table, key: str, chemical: str, site: Inputs, problems: Problems) -> dict[str, Input]:
    inputs: dict[str, Input] = {}
    table = {_in_medium(name, entry): entry for name, entry in table.items()}
    for name in sorted(table, key=lambda name: name not in _READ_FIRST):
        if name not in INPUTS:
            problems.errors.append(f"{key}.{name}: unknown input.")
            continue
        inputs[name] = Input(name, 1.0, 1.0, "", chemical, UNREADABLE)
        if table[name] == UNREADABLE:
            continue
        needed = (inputs.get(other) or site.get(other) for other in _READ_FIRST)
        others = tuple(each for each in needed if each and each.origin != UNREADABLE)
        text = json.dumps(table[name])
        read = _read_entry if len(text) <= _LONGEST_CACHED else _read_entry.__wrapped__
        entry, own = read(name, text, others, f"{key}.{name}", chemical)
        inputs[name] = entry or inputs[name]
        _repeat(own, problems)
    return inputs


@lru_cache(maxsize=1024)
def _read_entry(
    name: str, text: str, others: tuple[Input, ...], key: str, chemical: str
) -> tuple[Input | None, Problems]:
    """The same entry gives the very same input again, by which the next site of a batch knows that it is unchanged."""
    problems, found = Problems(), None
    with problems.at(key):
        if chemical and name in _ONE_PER_SITE:
            raise StudyError("all chemicals share this input. Put it under [inputs].")
        entry = _read_input(name, json.loads(text), {each.name: each for each in others}, key, problems)
        found = replace(entry, chemical=chemical, source=printable(entry.source), text=printable(entry.text))
    return found, problems


def _repeat(own: Problems, problems: Problems) -> None:
    problems.errors += own.errors
    for warning in own.warnings:
        problems.warn(warning)


def _in_medium(name: str, entry: Any) -> str:
    """A background or a reporting limit is that of the medium which its unit shows. Szyszkowski's a may be molar."""
    if name not in (*_FLOORS, "szyszkowski_a"):
        return name
    typed = str([entry.get("value"), entry.get("unit")] if isinstance(entry, dict) else entry).lower()
    if name == "szyszkowski_a":
        return f"molar_{name}" if "mol" in typed else name
    return f"groundwater_{name}" if "/l" in typed else f"soil_gas_{name}" if "/m" in typed else name


def _read_input(name: str, entry: Any, others: Inputs, key: str, problems: Problems) -> Input:
    if name == "weather":
        return series.read_weather_input(entry)
    if name in listed_inputs.READERS:
        return listed_inputs.READERS[name](entry)
    if name == "release_history":
        return series.read_release_history(entry)
    reader = Reader(INPUTS[name], lambda message: problems.warn(f"{key}: {message}"), others.get("soil_class"))
    if "henry_temperature" in others:
        reader = replace(reader, henry_temperature=others["henry_temperature"].point)
    if isinstance(entry, dict) and entry.get("_origin") == "fitted" and entry.get("log"):
        reader = replace(reader, log_fit=True)
    found = reader.read(entry)
    for warning in found.fit.get("warnings", []):
        reader.warn(printable(warning))
    return replace(found, value=found.point) if name.endswith(_FLOORS) else found
