"""From a study as people type it to the same study in the manual's spelling.

What can mean only one thing is respelled, or moved to its own heading. The rest is left as it is, for the readers to
refuse. A reading that could surprise is noted under READ_AS, and becomes a warning of the run.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, StudyError, did_you_mean, near, quote
from rbca_mc.base.quantities import INPUTS, QUANTITIES
from rbca_mc.base.text import first_few
from rbca_mc.base.units import split_quantity
from rbca_mc.chemicals.groups import members
from rbca_mc.chemicals.identities import meanings, name_key
from rbca_mc.study import settings, shipped, spellings
from rbca_mc.study.distributions import PARAMETERS
from rbca_mc.study.shipped import Table
from rbca_mc.study.spellings import input_name, respelled, squeezed

KEYS = (
    "title", "models", "chemicals", "defaults", "chemical_table", "inputs", "layer", "correlation", "criterion",
    "options", "run", "site", "excluded", "cumulative", "scenario", "observation", "format_version",
)  # fmt: skip
PARENT = "parent"  # the one key of a chemical's table that is no input
READ_AS = "_read_as"
UNREADABLE = "_unreadable"  # stands for an entry whose error has been recorded; as a key, it marks a table with one

_SETTINGS = {"run": settings.Run.model_fields, "options": settings.Options.model_fields}
_LISTS = {"criterion": settings.Criterion.model_fields, "correlation": settings.Correlation.model_fields}
_HEADINGS = ("inputs", "run", "options", "site", "cumulative")
LAYER_KEYS = ("soil_class", "thickness", "porosity", "water_content")
_ENTRY_KEYS = (
    "value", "dist", "unit", "source", "point", "kind", "data", "column", "sheet", "where", "represents", "library",
    "by", "min", "max", *(key for forms in PARAMETERS.values() for form in forms for key in form),
)  # fmt: skip
_CHOOSE = f"Choose from: {', '.join(KEYS)}."
_FOR_PARENT = dict.fromkeys(("parentchemical", "parentcompound", "daughterof", "formedfrom"), PARENT)
_FOR_DAUGHTER = ("daughter", "daughters", "daughterproduct", "daughterproducts", "decaysto", "degradesto")
_YES_NO = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

Place = tuple[str, str]
"""A heading, which is empty at the top of the file, and a key under it."""


def understood(raw: Table, problems: Problems) -> Table:
    """The study in the manual's spelling. Keys that cannot be understood are recorded in `problems` and left out."""
    return raw if "_assumed" in raw else _Reading(problems).study(raw)


class _Reading:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.notes: list[str] = []
        self.tables: dict[str, Table] = {"": {}}
        self.typed: dict[Place, str] = {}
        self.chemical_lists: list[Any] = []
        self.headings: list[str] = []  # unknown ones

    def study(self, raw: Table) -> Table:
        for key, value in raw.items():
            heading = respelled(key, _HEADINGS, spellings.TOP_KEYS)
            if key == READ_AS:
                self.notes += map(str, value if isinstance(value, list) else [])
            elif heading and isinstance(value, dict):
                self.tables.setdefault(heading, {})
                for inner, item in value.items():
                    self._put(heading, inner, item)
            elif heading == "site" and isinstance(value, str):
                self._put(heading, "id", value)
            else:
                self._put("", key, value)
        if self.headings:  # they are not merged, since "porosity" under [aquifer] is not the input of that name
            self.problems.errors.append(
                f"{first_few(self.headings)}: unknown heading. Inputs all go under [inputs], each by its full name, "
                "and a chemical's own under [chemicals.NAME]."
            )
        if self.chemical_lists:
            self.tables[""]["chemicals"] = self._chemicals()
        study = self.tables | self.tables[""]
        del study[""]
        return study | ({READ_AS: list(dict.fromkeys(self.notes))} if self.notes else {})

    def _put(self, heading: str, key: str, value: Any) -> None:
        """File one entry where it belongs. `heading` is the one under which it was typed."""
        typed = f"{heading}.{key}" if heading else key
        place = _place(heading, key, value)
        if place is None:
            self._refuse(heading, key, value)
        elif place == ("", "chemicals"):
            self.chemical_lists.append(value)
        elif self._is_first(place, typed):
            home, name = place
            self.tables.setdefault(home, {})[name] = _value(home, name, value)
            if home == "cumulative" != heading:
                self.notes.append(
                    f"{typed}: read as {name} under [cumulative], the limit for all chemicals and pathways together."
                )

    def _is_first(self, place: Place, typed: str) -> bool:
        if place in self.typed:
            self.problems.errors.append(f"{typed}: this is {place[1]}, which {self.typed[place]} gives too. Keep one.")
            return False
        self.typed[place] = typed
        if spellings.LOOSE_INPUT_NAMES.get(squeezed(typed.rpartition(".")[2])) == place[1]:
            self.notes.append(f"{typed}: read as {place[1]}. {INPUTS[place[1]].meaning}.")
        return True

    def _refuse(self, heading: str, key: str, value: Any) -> None:
        if heading:
            self._refuse_input(self.tables.setdefault("inputs", {}), f"{heading}.{key}", key)
            return
        meant = near(key, KEYS)
        if not meant and isinstance(value, dict):
            self.headings.append(key)
        else:
            self.problems.errors.append(f"{key}: unknown key. {did_you_mean(meant or near(key, INPUTS)) or _CHOOSE}")
        if meant == ["chemicals"]:
            self.chemical_lists.append(value)
        elif isinstance(value, dict) or meant in (["defaults"], ["models"]):
            self.tables[""][UNREADABLE] = True

    def _refuse_input(self, table: Table, typed: str, key: str) -> None:
        """Record why `key` is no input. The input that it stands for is then not reported as missing too."""
        cure = spellings.DOUBTFUL_INPUT_NAMES.get(squeezed(key), "")
        meant = [word for word in re.findall(r"\w+", cure) if word in INPUTS] if cure else near(key, INPUTS)
        if squeezed(key) == PARENT:
            cure, meant = "this belongs to one chemical. Put it under the daughter's heading, [chemicals.NAME].", []
        elif cure:
            cure = f"unknown input. {cure[0].upper()}{cure[1:]}"
        elif respelled(key, QUANTITIES.keys() - INPUTS.keys()):
            cure, meant = "this is a result, not an input. Give the inputs from which it is computed.", []
        else:
            cure = f"unknown input. {did_you_mean(meant) or 'See: rbca-mc list inputs.'}"
        self.problems.errors.append(f"{typed}: {cure}")
        for name in meant:
            table.setdefault(name, UNREADABLE)

    def _chemicals(self) -> Any:
        """One table for each chemical, from lists of names and tables of values, which may stand side by side."""
        tables: Table = {}
        for listed in sorted(self.chemical_lists, key=lambda listed: isinstance(listed, dict)):
            if (pairs := _chemical_pairs(listed)) is None:
                return listed
            if len(pairs) > limits.CHEMICALS:  # to be refused, without looking each one up first
                return dict(pairs)
            earlier = {identity(label): label for label in tables}
            for label in (label for label, count in Counter(label for label, _ in pairs).items() if count > 1):
                self.problems.errors.append(f"chemicals: {quote(label)} is listed twice. List each once.")
            for label, own in pairs:
                tables[earlier.get(identity(label), label)] = own
        named = {identity(label) for label in tables}
        chemicals: Table = {}
        for label, own in tables.items():
            if own == {} and members(label) and "chemical_table" not in self.tables[""]:
                lacking = [each for each in members(label) if named.isdisjoint(found.name for found in meanings(each))]
                chemicals |= {member: {} for member in lacking}
                named |= set(map(identity, lacking))
            else:
                chemicals[label] = self._own_inputs(label, own)
        return chemicals

    def _own_inputs(self, label: str, own: Any) -> Table:
        heading = f"chemicals.{label}"
        if not isinstance(own, dict):
            self.problems.errors.append(
                f"{heading}: {quote(own)} is not a table. Say which input it is, under a heading "
                f'[chemicals.{quote(label)}]: soil_concentration = "5 mg/kg", for instance.'
            )
            return {}
        table: Table = {}
        for key, value in own.items():
            if name := input_name(key) or respelled(key, [PARENT], _FOR_PARENT):
                if self._is_first((heading, name), f"{heading}.{key}"):
                    table[name] = _entry(name, value)
            elif squeezed(key) in _FOR_DAUGHTER:
                self.problems.errors.append(
                    f"{heading}.{key}: in each daughter's table, write parent = {quote(label)}."
                )
            elif place := _place("inputs", key, value):
                home = f"under [{place[0]}]" if place[0] else "at the top of the file, above the first heading"
                self.problems.errors.append(f"{heading}.{key}: this holds for all chemicals. Put it {home}.")
            else:
                self._refuse_input(table, f"{heading}.{key}", key)
        return table


def _place(heading: str, key: str, value: Any) -> Place | None:
    """Where a key belongs: under its own heading if it means anything there, or else under the one that has it."""
    homes: dict[str, str | None] = {
        "": respelled(key, KEYS, spellings.TOP_KEYS) if not heading else respelled(key, settings.TOP_KEYS, _MOVED),
        "inputs": input_name(key),
        **{name: respelled(key, fields, spellings.SETTINGS) for name, fields in _SETTINGS.items()},
        "cumulative": spellings.CUMULATIVE.get(squeezed(key)),
    }
    if heading == "cumulative":
        homes[heading] = homes[heading] or respelled(key, settings.Cumulative.model_fields, _UNDER_CUMULATIVE)
        if homes["inputs"] in ("target_risk", "target_hazard_quotient"):  # here it may be meant for the total
            homes["inputs"] = None
    if heading not in ("run", "") and squeezed(key) == "n":  # as likely a porosity as a count of draws
        homes["run"] = None
    if heading != "options" and homes["options"] in ("moisture", "target", "plume"):  # words with other meanings
        choices = _choices(_SETTINGS["options"][homes["options"]].annotation)
        homes["options"] = homes["options"] if respelled(value, choices) else None
    if heading == "site":  # its city or receptor is text for the report, and no option
        homes = {home: homes[home] for home in ("", "inputs")}
    for home in (heading, *homes):
        if name := homes.get(home):
            return home, name
    if heading == "site":
        return heading, re.sub(r"[ -]+", "_", key.strip().lower())
    return (heading, key) if heading in (*_SETTINGS, "cumulative") else None


_MOVED = {key: name for key, name in spellings.TOP_KEYS.items() if name != "title"}
_UNDER_CUMULATIVE = {"risk": "cancer_risk", "hazard": "hazard_index"}


def _value(heading: str, name: str, value: Any) -> Any:
    if heading == "inputs":
        return _entry(name, value)
    if heading in _SETTINGS:
        return _setting(name, value, _SETTINGS[heading])
    if heading == "cumulative":
        return _number(value)
    if heading == "site":
        return str(value) if isinstance(value, int | float) else value
    if name == "defaults":
        return respelled(value, shipped.default_set_names(), spellings.CHOICES) or value
    if name == "models":
        names = re.split("[,;]", value) if isinstance(value, str) else value
        return [_model(each) for each in names] if isinstance(names, list) else value
    if name == "excluded" and isinstance(value, dict):
        return _renamed(value, _model)
    if name == "layer" or name in _LISTS:
        items = [value] if isinstance(value, dict) else value
        return [_listed(name, item) for item in items] if isinstance(items, list) else value
    return _number(value) if name == "format_version" else value


def _renamed(table: Table, rename: Callable[[str], str | None]) -> Table:
    """The table with its keys respelled, except where two would then be one."""
    names = [rename(key) or key for key in table]
    return dict(zip(names, table.values(), strict=True)) if len(set(names)) == len(names) else table


def _without(table: Any, unwanted: str) -> Any:
    return {key: value for key, value in table.items() if key != unwanted} if isinstance(table, dict) else table


def _model(typed: Any) -> Any:
    if not isinstance(typed, str):
        return typed
    words = [word for word in re.findall(r"[^\W_]+", typed.lower()) if word != "to"]
    return spellings.MODELS.get(squeezed(typed)) or "-".join("groundwater" if w == "gw" else w for w in words) or typed


def _listed(heading: str, item: Any) -> Any:
    """One [[layer]], [[criterion]] or [[correlation]]."""
    if not isinstance(item, dict):
        return item
    item = _renamed(item, lambda key: respelled(key, _LISTS.get(heading, LAYER_KEYS), spellings.SETTINGS))
    if heading == "layer":
        return {key: _entry(key, value) for key, value in item.items()}
    return {key: _setting(key, value, _LISTS[heading]) for key, value in item.items()}


def _setting(name: str, value: Any, fields: Mapping[str, Any]) -> Any:
    if name == "between" and isinstance(value, list):
        return [_correlated(each) if isinstance(each, str) else each for each in value]
    if name in ("protection", "confidence"):
        share = _number(value)
        return round(share / 100, 12) if isinstance(share, int | float) and 50 <= share < 100 else share
    if name not in fields or not isinstance(value, str):
        return value
    kind = fields[name].annotation
    if kind is bool:
        return _YES_NO.get(value.strip().lower(), value)
    if choices := list(shipped.buildings() if name == "building" else _choices(kind)):
        return respelled(value, choices, spellings.CHOICES) or value
    return value if str in (kind, *get_args(kind)) else _number(value)


def _choices(kind: Any) -> Iterator[str]:
    for part in get_args(kind):
        yield from [part] if get_origin(kind) is Literal else _choices(part)


def _correlated(typed: str) -> str:
    chemical, dot, key = typed.rpartition(".")
    return chemical + dot + (input_name(key) or key)


def _number(value: Any) -> Any:
    """The number in text such as "0.4", "95%" or "10,000". Anything else is left as it is."""
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"\d{1,300}", value, re.ASCII):
        return int(value)
    try:
        number, unit = split_quantity(value)
    except StudyError:
        return value
    return {"": number, "%": float(f"{number / 100:.12g}")}.get(unit.lower().replace("percent", "%"), value)


def _entry(name: str, entry: Any) -> Any:
    """An input's table with its keys and its family respelled."""
    if not isinstance(entry, dict) or name in ("weather", "release_history"):
        return entry
    if name == "soil_class" and "dist" not in entry:
        return {key: _number(value) if key not in _ENTRY_KEYS else value for key, value in entry.items()}
    entry = _renamed(entry, lambda key: respelled(key, _ENTRY_KEYS, spellings.ENTRY_KEYS) if key[:1] != "_" else key)
    if "by" in entry:
        parts = {key: _entry(name, part) for key, part in entry.items()}
        kinds = [part.get("kind") for part in parts.values() if isinstance(part, dict) and "dist" in part]
        if kinds and kinds[0] and all(kind == parts.get("kind", kinds[0]) for kind in kinds):  # one input has one kind
            parts = {key: _without(part, "kind") for key, part in parts.items()} | {"kind": kinds[0]}
        return parts | {"by": input_name(str(entry["by"])) or entry["by"]}
    if family := respelled(entry.get("dist"), PARAMETERS, spellings.FAMILIES):
        entry = _renamed(entry, lambda key: spellings.FAMILY_KEYS.get(family, {}).get(squeezed(key))) | {"dist": family}
    if isinstance(span := entry.get("range"), list) and len(span) == 2 and not {"min", "max"} & entry.keys():
        entry = _without(entry, "range") | {"min": span[0], "max": span[1]}
    for key in entry.keys() & {"gsd", "meanlog", "sdlog", "alpha", "beta", "shape", "cv"}:
        entry[key] = _number(entry[key])
    for key in entry.keys() & {"kind", "represents", "library"}:
        entry[key] = entry[key].lower() if isinstance(entry[key], str) else entry[key]
    if isinstance(entry.get("weights"), list):
        entry["weights"] = [_number(weight) for weight in entry["weights"]]
    return entry


def _chemical_pairs(listed: Any) -> list[tuple[str, Any]] | None:
    """Each name with its table, from a table of tables, a list of names or of tables with a name, or one text."""
    if isinstance(listed, dict):
        if not isinstance(listed.get("name"), str):
            return list(listed.items())
        listed = [listed]
    if isinstance(listed, str):
        listed = [listed] if meanings(listed) else re.split(r"; *|, +", listed)
    if not isinstance(listed, list):
        return None
    pairs: list[tuple[str, Any]] = []
    for item in listed:
        own = _renamed(item, lambda key: respelled(key, ["name"])) if isinstance(item, dict) else {"name": item}
        if not isinstance(own.get("name"), str | int):
            return None
        pairs.append((str(own["name"]), _without(own, "name")))
    return pairs


def identity(label: str) -> str:
    """The same for all names of one chemical."""
    found = meanings(label)
    return found[0].name if len(found) == 1 else name_key(label)
