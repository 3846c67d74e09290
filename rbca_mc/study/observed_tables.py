"""From [[observation]] tables as typed to ones that stand alone: a lab table becomes one for each well and chemical."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, StudyError, quote, suggest
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import first_few
from rbca_mc.base.units import conversion, converts, split_quantity
from rbca_mc.study.entries import READING, Entries, mistyped
from rbca_mc.study.observations import KEYS, NOTES, chemical_named, label
from rbca_mc.study.shipped import Table
from rbca_mc.study.spellings import input_name, respelled, squeezed

if TYPE_CHECKING:
    from rbca_mc.site_data.lab_samples import Sample

_READING = ("column", *READING)
_OF_TABLES = ("data", "columns", "wells", "since", *_READING)
_DUPLICATE_SUFFIX = re.compile(r"[\W_]*(?:(?:field ?)?dup\w*|fd)\W*$", re.IGNORECASE)
_OTHER_SPELLINGS = {"value": "values", "date": "dates", "well": "name", "analyte": "chemical"}
_OFFSET = r"offset|cent(?:er|re) ?line|cross.?gradient|lateral|off.?axis"
_HEADERS = {"receptor_distance": rf"(?!.*(?:{_OFFSET}|water|screen)).*\bdist", "well_offset": rf".*(?:{_OFFSET})"}


def expand_observations(document: Table, entries: Entries, problems: Problems) -> list[Table]:
    listed = document["observation"]
    listed = [listed] if isinstance(listed, dict) else listed
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        problems.errors.append("observation: this must be a list of tables. Put each under a heading [[observation]].")
        return []
    identities = {name: str(notes.get("identity", "")) for name, notes in document["_assumed"]["chemicals"].items()}
    expanded: list[Table] = []
    for position, typed in enumerate(listed, 1):
        entry = {respelled(key, (*KEYS, *_OF_TABLES), _OTHER_SPELLINGS) or key: item for key, item in typed.items()}
        entry.pop(NOTES, None)  # only reading a file may leave notes
        with problems.at(label(position, entry)):
            entry["inputs"] = _inputs(entry.get("inputs", {}), entries)
            expanded += _from_table(entry, identities, entries) if "data" in entry else [entry]
    with problems.at("observation"):
        _check_size(expanded)
        return expanded
    return []


def _check_size(places: list[Table]) -> None:
    if len(places) > limits.OBSERVATIONS:
        raise StudyError(
            f"there are {len(places):,} pairs of a well and a chemical, and the limit is {limits.OBSERVATIONS}. "
            "Choose the wells along the plume with `where`."
        )
    count = sum(len(place["values"]) for place in places if isinstance(place.get("values"), list))
    if count > limits.OBSERVED_VALUES:
        raise StudyError(
            f"there are {count:,} results, and the limit is {limits.OBSERVED_VALUES:,}. "
            "Keep the recent ones, with `since`."
        )


def _named(table: object, key: str, example: str) -> Table:
    """A table whose keys are inputs, under their own names."""
    if not isinstance(table, dict):
        raise StudyError(f"{key} is not a table. Write it like {key} = {{ receptor_distance = {example} }}.")
    for typed in (typed for typed in table if not input_name(typed)):
        raise StudyError(f"{key}.{typed}: unknown input. {suggest(typed, INPUTS) or 'See: rbca-mc list inputs.'}")
    return {str(input_name(typed)): value for typed, value in table.items()}


def _inputs(table: object, entries: Entries, key: str = "inputs") -> Table:
    return {name: entries.expand(name, each, lambda _: None) for name, each in _named(table, key, '"60 ft"').items()}


def _from_table(entry: Table, identities: Mapping[str, str], entries: Entries) -> list[Table]:
    if "values" in entry or "dates" in entry:
        raise StudyError("it has both data and typed samples. Keep one, or make two entries.")
    found, notes = _samples(entry, identities, entries)
    samples = [sample for _, sample in found]
    columns = _columns(entry, samples)
    if not isinstance(wells := entry.get("wells", {}), dict):
        raise StudyError('wells is not a table. Write it like wells = { MW-4 = { receptor_distance = "60 ft" } }.')
    names = {squeezed(sample.location): sample.location for sample in samples}
    for unknown in (well for well in wells if squeezed(well) not in names):
        raise StudyError(f"wells: the table has no samples from {quote(unknown)}. {suggest(unknown, names.values())}")
    typed = {squeezed(well): _inputs(own, entries, f"wells.{well}") for well, own in wells.items()}
    if squeezed(entry.get("name", "")) in names.keys() - {""}:
        names = {squeezed(entry["name"]): entry["name"]}
    elif not columns and not typed:
        found, names = _one_place(found, entry), {"": entry.get("name", "")}

    places: list[Table] = []
    kept = {key: value for key, value in entry.items() if key not in _OF_TABLES} | {NOTES: notes}
    kept.setdefault("source", re.split(r"[\\/]", entry["data"])[-1])
    by_well: dict[str, list[tuple[str, Sample]]] = {well: [] for well in names}
    for pair in found:
        by_well.get("" if names.keys() == {""} else squeezed(pair[1].location), []).append(pair)
    for well, name in names.items():
        own = by_well[well]
        inputs = entry["inputs"] | _position([sample for _, sample in own], columns) | typed.get(well, {})
        if reason := _unplaced(inputs, [*columns, *(["receptor_distance"] * _by_distance(typed))]):
            notes.append(f"{entry['data']}: {name} is left out, since {reason}.")
            continue
        for chemical in dict.fromkeys(chemical for chemical, _ in own):
            taken = [sample for each, sample in own if each == chemical]
            places.append(kept | {"name": name, "chemical": chemical, "inputs": inputs} | _typed(taken))
    if not places:
        raise StudyError(f"{entry['data']}: no well has a distance downgradient of the source. Check that column.")
    if any("screen" in header.lower() and header not in columns.values() for each in samples for header in each.others):
        notes.append(
            f"{entry['data']}: its screens are not used. A well screened below the plume would earn a credit that it "
            'should not. Name their depths below the water table, like columns = { screen_top = "Top (ft)" }.'
        )
    return _one_name_for_each_position(places)


def _samples(
    entry: Table, identities: Mapping[str, str], entries: Entries
) -> tuple[list[tuple[str, "Sample"]], list[str]]:
    """The samples that count, each with the study's label for its chemical, and what to warn of."""
    from rbca_mc.site_data.chemical_names import is_chemical
    from rbca_mc.site_data.dates import parse_date
    from rbca_mc.site_data.lab_samples import read_samples
    from rbca_mc.tables.headers import split_header

    if faults := list(mistyped(entry, ("data", *_READING), 'Well = "MW-4"')):
        raise StudyError(*faults)
    reading, path = {key: entry[key] for key in _READING if key in entry}, entries.path(entry["data"])
    column = reading.get("column", "")
    only = chemical_named(entry.get("chemical", column), identities)
    if "chemical" in entry and not only:
        raise StudyError(
            f"{quote(entry['chemical'])} is not among the study's chemicals. {suggest(entry['chemical'], identities)}"
        )
    if not only and len(identities) == 1 and not is_chemical(column):
        only = next(iter(identities))

    @cache
    def chemical(text: str) -> str | None:
        if column and squeezed(split_header(text).name) == squeezed(split_header(column).name):
            return only
        found = chemical_named(text, identities)
        return found if only in (None, found) else None

    try:
        read = read_samples(path, wanted=lambda text: bool(chemical(text)), **reading)
    except StudyError:
        if not chemical_named(column, identities):
            raise
        del reading["column"]  # it names a chemical down a long table
        read = read_samples(path, wanted=lambda text: bool(chemical(text)), **reading)
    notes = list(read.warnings)
    samples = _higher_of_pairs(read.samples, notes)
    if "since" in entry:
        if not (since := parse_date(str(entry["since"]))):
            raise StudyError(f'since = {quote(entry["since"])} is not a date. Write it like "2022-01-01".')
        samples = [sample for sample in samples if sample.date and sample.date >= since]
    if blank := [sample.place for sample in samples if not sample.value]:
        notes.append(f"{first_few(blank, 3)}: left out, as zeros or non-detects with no limit. Give their limits.")
    found = [(str(chemical(sample.chemical)), sample) for sample in samples if sample.value]
    if not found:
        raise StudyError(
            f"{path.name}: it has no result for {only or first_few(list(identities))}. Check the names, `where` and "
            '`since`. If a column holds one chemical under another name, give both chemical = "..." and column = "...".'
        )
    return found, notes


def _higher_of_pairs(read: list["Sample"], notes: list[str]) -> list["Sample"]:
    """A sample and its field duplicate count once, by the higher detect."""

    def pair(sample: "Sample") -> tuple[object, ...]:
        return squeezed(_DUPLICATE_SUFFIX.sub("", sample.location)), sample.chemical, sample.date, sample.depth

    samples = [sample for sample in read if not sample.duplicate]
    parents, blind = {pair(sample): i for i, sample in enumerate(samples)}, []
    for twin in read:
        if not (twin.duplicate and twin.detected and twin.value):
            continue
        i = parents.get(pair(twin))
        if i is None or not (twin.unit == samples[i].unit or converts(twin.unit or "", samples[i].unit or "")):
            blind.append(twin.name)
            continue
        parent = samples[i]
        scale = 1 if twin.unit == parent.unit else conversion(twin.unit or "", parent.unit or "").scale
        if not parent.detected or twin.value * scale > (parent.value or 0):
            samples[i] = replace(parent, value=twin.value * scale, detected=True)
    if blind:
        notes.append(
            f"{first_few(list(dict.fromkeys(blind)), 3)}: left out, as field duplicates that match no sample. To have "
            'the higher of a pair count, give each its well\'s date and name, like "MW-4 DUP".'
        )
    return samples


def _columns(entry: Table, samples: list["Sample"]) -> dict[str, str]:
    """The header of the column that gives each input."""
    headers = list(dict.fromkeys(header for sample in samples for header in sample.others))
    columns = {}
    for name, typed in _named(entry.get("columns", {}), "columns", '"Distance (ft)"').items():
        same = [each for each in headers if squeezed(typed) in (squeezed(each), squeezed(each.partition("(")[0]))]
        if not same:
            raise StudyError(f"columns.{name}: there is no column {quote(typed)}. {suggest(typed, headers)}")
        columns[name] = same[0]
    for name, pattern in _HEADERS.items():
        fitting = [each for each in headers if re.match(pattern, each.replace("_", " "), re.IGNORECASE)]
        fitting = [
            each for each in fitting if each not in columns.values() and name not in {*columns, *entry["inputs"]}
        ]
        if len(fitting) > 1:
            raise StudyError(
                f"{' and '.join(map(quote, fitting))} may each give {name}. Choose one, like "
                f"columns = {{ {name} = {quote(fitting[0])} }}."
            )
        columns |= dict.fromkeys([name] * len(fitting), "".join(fitting))
    return columns


def _position(samples: list["Sample"], columns: Mapping[str, str]) -> Table:
    """What the columns say of one well. A value need stand in only one of its rows."""
    from rbca_mc.tables.headers import split_header

    position = {}
    for name, header in columns.items():
        texts = list(dict.fromkeys(sample.others[header] for sample in samples if header in sample.others))
        if len(texts) > 1:
            raise StudyError(
                f"{samples[0].location} has several values of {quote(header)}: {first_few(texts)}. Keep one."
            )
        for text in (text for text in texts if re.search(r"\d", text)):
            value, unit = split_quantity(text)
            if INPUTS[name].unit and not (unit := unit or split_header(header).unit or ""):
                raise StudyError(
                    f'the column {quote(header)} has no unit. Head it "{header} ({INPUTS[name].us_unit})".'
                )
            position[name] = f"{abs(value) if name == 'well_offset' else value:.10g} {unit}".strip()
    return position


def _by_distance(typed: Mapping[str, Table]) -> bool:
    return any("receptor_distance" in own for own in typed.values())


def _unplaced(inputs: Table, needed: list[str]) -> str:
    if lacking := [name for name in needed if name not in inputs and name != "well_offset"]:
        return f"it has no {lacking[0]}"
    return "it is upgradient of the source" * str(inputs.get("receptor_distance")).startswith("-")


def _one_place(found: list[tuple[str, "Sample"]], entry: Table) -> list[tuple[str, "Sample"]]:
    """With no positions, the rows must be of one place. Names that never repeat are those of its samples."""
    wells = list(dict.fromkeys(sample.location for _, sample in found))
    repeated = len({(chemical, sample.location) for chemical, sample in found}) < len(found)
    dates = [(chemical, sample.date) for chemical, sample in found if sample.date]
    if len(wells) > 1 and (repeated or len(set(dates)) < len(dates) or "name" not in entry):
        raise StudyError(
            f"{entry['data']}: it has several places ({first_few(wells, 4)}), and nothing says where each is. Add a "
            f'column "Distance (ft)", or wells = {{ {quote(wells[0])} = {{ receptor_distance = "60 ft" }} }}, or '
            "choose one place with `name`."
        )
    return found


def _typed(samples: list["Sample"]) -> Table:
    values = [f"{'' if each.detected else '<'}{each.value!r} {each.unit or ''}".strip() for each in samples]
    dated = all(each.date for each in samples)
    return {"values": values} | ({"dates": [str(each.date) for each in samples]} if dated else {})


def _one_name_for_each_position(places: list[Table]) -> list[Table]:
    """Single samples at one position, such as "MW-4-Q1" and "MW-4-Q2", are of one well and share its model error."""
    first: dict[Any, str] = {}
    for place in _single(places):
        place["name"] = first.setdefault(str(sorted(place["inputs"].items())), place["name"])
    return [place if n == 0 else {k: v for k, v in place.items() if k != NOTES} for n, place in enumerate(places)]


def _single(places: list[Table]) -> Iterator[Table]:
    repeated = {place["name"] for place in places if len(place["values"]) > 1}
    return (place for place in places if place["name"] not in repeated)
