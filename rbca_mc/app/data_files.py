"""What a dropped file holds: its columns, the values that a fit took from it, its chemicals and its wells."""

import contextlib
import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from rbca_mc import chemicals
from rbca_mc.app.study_folder import Stamp, stamp
from rbca_mc.base.errors import StudyError
from rbca_mc.base.text import figures
from rbca_mc.chemicals.groups import unlisted
from rbca_mc.models.media import GROUNDWATER, SOIL, SOIL_GAS
from rbca_mc.screening import media
from rbca_mc.screening.judging import is_bystander
from rbca_mc.site_data.chemical_names import is_chemical, same_chemical
from rbca_mc.site_data.column_kinds import ColumnKinds
from rbca_mc.site_data.lab_samples import Sample, read_samples
from rbca_mc.site_data.measurements import read_measurements
from rbca_mc.tables.grid import read_grids
from rbca_mc.tables.table import build_table, find_header

MEDIA = {medium.name: medium for medium in (SOIL, GROUNDWATER, SOIL_GAS)}
_READING = ("sheet", "where", "unit", "qualifier_column", "limit_column", "unit_column", "blank_results")
_MOST_SHOWN = 40
_XYLENES = "Xylenes"


def columns(path: Path) -> dict[str, str]:
    """What an input's `column` could be: each column of numbers, or each chemical down a long table."""
    return _columns(path, stamp(path))


@lru_cache(maxsize=32)
def _columns(path: Path, _: Stamp) -> dict[str, str]:
    found: list[str] = []
    with contextlib.suppress(StudyError):  # the study reports a file that cannot be read
        for grid in read_grids(path):
            kinds = ColumnKinds(build_table(grid, find_header(grid, [])[0]))
            named = [name for column in kinds.chemicals[:1] for name in kinds.entries[column]]
            found += named + [kinds.table.headers[i] for i in _numeric(kinds) if len(named) != 1]
    return {name: name for name in found}


def _numeric(kinds: ColumnKinds) -> list[int]:
    """What was measured, and the depths at which it was."""
    return [i for i in kinds.columns if i in kinds.measured or "depth" in kinds.table.keys[i]]


def values_read(path: Path, entry: dict[str, Any], rainfall: bool) -> str:
    """The first values, as the file has them."""
    reading = {key: entry[key] for key in ("column", *_READING) if key in entry} | {"rainfall": rainfall}
    return _values_read(path, stamp(path), json.dumps(reading))


@lru_cache(maxsize=32)
def _values_read(path: Path, _: Stamp, reading: str) -> str:
    try:
        data = read_measurements(path, **json.loads(reading))
    except StudyError:
        return ""
    texts = ["<" * bool(below) + f"{value:.4g}" for value, below in zip(data.values, data.censored, strict=True)]
    return ", ".join(texts[:_MOST_SHOWN]) + ", …" * (len(texts) > _MOST_SHOWN) + f" {data.unit or ''}".rstrip()


def wells(path: Path, entry: dict[str, Any]) -> list[str]:
    reading = {key: entry[key] for key in ("column", *_READING) if key in entry}
    return _wells(path, stamp(path), json.dumps(reading))


@lru_cache(maxsize=8)
def _wells(path: Path, _: Stamp, reading: str) -> list[str]:
    with contextlib.suppress(StudyError, TypeError, AttributeError):  # the study reports a faulty key
        return list(dict.fromkeys(each.location for each in read_samples(path, **json.loads(reading)).samples))
    return []


@dataclass
class Analyte:
    """One chemical in one medium of a lab table."""

    name: str  # the library's, if it has the chemical
    listed: bool
    medium: str
    samples: list[Sample] = field(default_factory=list)
    highest: float = math.nan  # in the medium's unit, with a non-detect at its limit
    problem: str = ""  # why there is no highest, or why it may be too low

    @property
    def detects(self) -> int:
        return sum(sample.detected for sample in self.samples)

    @property
    def highest_text(self) -> str:
        return "" if math.isnan(self.highest) else f"{figures(self.highest)} {MEDIA[self.medium].unit}"

    def entry(self, file: str) -> dict[str, str]:
        """Its highest result as the measured concentration."""
        source = f"Highest result in {Path(file).name}"
        source += ", with non-detects at their limits" * (self.detects < len(self.samples))
        source += ", and isomers summed" * (
            len({sample.chemical for sample in self.samples}) > 1 and self.name == _XYLENES
        )
        source += f". {self.problem}" * bool(self.problem)
        return {"value": f"{self.highest:.6g} {MEDIA[self.medium].unit}", "source": source}


class LabTable(NamedTuple):
    file: str
    analytes: list[Analyte]
    left_out: Counter[str]
    notes: list[str]


def lab_table(path: Path, file: str, medium: str = "", **reading: Any) -> LabTable:
    """`medium` is for results whose table does not tell it."""
    lab = read_samples(path, wanted=lambda name: not is_bystander(name), **reading)
    left_out = Counter(each.reason.replace("another chemical", "not a contaminant") for each in lab.left_out)
    found: dict[tuple[str, str], Analyte] = {}
    for sample in lab.samples:
        chemical = listed(sample.chemical) or listed(sample.cas)
        if not (chemical or sample.cas or is_chemical(sample.chemical)):
            left_out["not a contaminant"] += 1
            continue
        key = _name_and_medium(sample, medium)
        found.setdefault(key, Analyte(key[0], bool(chemical), key[1])).samples.append(sample)
    doubtful = defaultdict(list)
    for sample, _ in lab.doubtful:
        doubtful[_name_and_medium(sample, medium)].append(sample)
    for key, analyte in found.items():
        try:
            if not analyte.listed:
                chemicals.library().find(analyte.name)  # it refuses a name with several meanings
                analyte.problem = " ".join(unlisted([analyte.name], chemicals.library()))
            elif analyte.medium in ("", *MEDIA):
                analyte.highest = _highest(analyte)
                analyte.problem = " ".join(_why_too_low(analyte, doubtful[key]))
        except StudyError as error:
            analyte.problem = str(error)
    return LabTable(file, list(found.values()), left_out, [*lab.warnings, *lab.notes])


def _name_and_medium(sample: Sample, medium: str) -> tuple[str, str]:
    chemical = listed(sample.chemical) or listed(sample.cas)
    name = sample.chemical if not chemical else _XYLENES if chemical.name.endswith("-Xylene") else chemical.name
    return name, media.medium_of(sample, medium or None)


def _why_too_low(analyte: Analyte, left_out: list[Sample]) -> Iterator[str]:
    if any(sample.value is None for sample in analyte.samples):
        yield "Some non-detects have no limit, and may be higher."
    forms = {own.name for each in analyte.samples if (own := listed(each.chemical) or listed(each.cas))}
    isomers = {letter for form in forms for letter in form.removesuffix("-Xylene").split(",")}
    if analyte.name == _XYLENES and _XYLENES not in forms and not isomers >= set("mop"):
        yield "An isomer is missing, so the sum may be too low."
    for sample in left_out:
        with contextlib.suppress(StudyError):  # a fault in a row that is not used stops nothing
            if _highest(replace(analyte, samples=[sample])) > analyte.highest:
                yield f"A higher result was left out: {sample.place}."
                return


def label_of(name: str, study_chemicals: Any) -> str | None:
    """What a study calls this chemical, if it has it."""
    labels, meant = study_chemicals if isinstance(study_chemicals, dict) else {}, listed(name)
    return next((each for each in labels if each == name or (meant and listed(each) is meant)), None)


@lru_cache(maxsize=4096)
def listed(name: str) -> chemicals.Chemical | None:
    """None for a name with several meanings too."""
    with contextlib.suppress(StudyError):
        if name and (found := chemicals.library().find(name)):
            return found
        alike = [each for each in chemicals.library().chemicals if name and same_chemical(name, each.name)]
        return alike[0] if len(alike) == 1 else None
    return None


def _highest(analyte: Analyte) -> float:
    """Labs report xylenes in parts, which are summed within each sample."""
    chemical = listed(analyte.name)
    weight = chemical.properties.get("molecular_weight") if chemical else None
    parts: dict[object, dict[str, float]] = {}
    for sample in (each for each in analyte.samples if each.value is not None):
        value = (sample.value or 0) * media.scale(sample, analyte.medium, weight.value if weight else None)
        own = listed(sample.chemical) or listed(sample.cas)
        isomer = own.name if own and own.name != analyte.name else ""
        values = parts.setdefault((sample.name, sample.depth, sample.date, bool(isomer)), {})
        values[isomer] = max(value, values.get(isomer, 0))
    highest = max((sum(values.values()) for values in parts.values()), default=0)
    return highest if highest > 0 else math.nan
