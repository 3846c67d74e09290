"""The verdict on each result of a lab table."""

import contextlib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from rbca_mc.base.errors import StudyError, did_you_mean, misspelled
from rbca_mc.base.text import figures
from rbca_mc.chemicals.identities import identify
from rbca_mc.screening import media
from rbca_mc.screening.standards import Standard, Standards
from rbca_mc.site_data.chemical_names import is_chemical
from rbca_mc.site_data.lab_samples import Sample

MEANINGS = {
    "exceeds": "Detected above the proposal.",
    "inconclusive": "A non-detect whose limit is too high or not given, or only a lower bound. It does not pass.",
    "incomplete": "Nothing exceeds, but something is not assessed or not shown to hold. The note says what.",
    "no proposal": "The study has no level for this chemical in this medium.",
    "passes": "At or below the proposal, for the pathways that it covers.",
}
"""The verdicts, worst first."""

_ROUNDING = 1e-9  # that a change of units may leave
_CROWDED = (
    "The sample may hold several members of one chain, which together may make too much of a daughter. For proposals "
    'that allow for that, run the study with protect = "all".'
)
_XYLENES = "1330-20-7"
_ISOMERS = {"108-38-3": "m", "95-47-6": "o", "106-42-3": "p", "179601-23-1": "mp"}
_AT_SURFACE = re.compile(r"(0(?![.\d])|0?\.\d|surface)", re.IGNORECASE)


@dataclass(frozen=True)
class Result:
    """One chemical in one sample. The concentration that is judged lies from `least` to `most`."""

    source: Sample
    sample: str  # with the depth or the date, where the name alone is not enough
    known_as: str  # the chemical's name or CAS number, whichever tells more
    medium: str
    standard: Standard | None
    value: float | None  # in `unit`; the limit of a non-detect
    unit: str
    least: float
    most: float
    note: str = ""
    crowded: tuple[float, ...] = ()  # the protections at which, with the rest of its chain, it may exceed a target

    @property
    def chemical(self) -> str:
        return self.standard.level.chemical if self.standard else self.source.chemical

    @property
    def proposal(self) -> float:
        return self.standard.level.proposal if self.standard else math.nan

    def verdict(self, protection: float) -> str:
        if not self.standard:
            return "no proposal"
        level = self.standard.by_protection[protection] * (1 + _ROUNDING)
        if self.least > level:
            return "exceeds"
        if self.most > level:
            return "inconclusive"
        unearned = self.most > self.standard.earned[protection] * (1 + _ROUNDING)
        if self.standard.gap or self._undrinkable or unearned or protection in self.crowded:
            return "incomplete"
        return "passes" if self.standard.level.applies else "no proposal"

    @property
    def _undrinkable(self) -> bool:
        return bool(self.standard and self.most > self.standard.drinking * (1 + _ROUNDING))

    @property
    def notes(self) -> str:
        texts = [self.note, "Field duplicate." * self.source.duplicate, "It is only a lower bound." * self.source.above]
        if self.standard:
            protection = self.standard.level.view.criteria[0]["protection"]
            texts.append(_CROWDED * (protection in self.crowded))
            if self.verdict(protection) == "incomplete" and self.most > self.standard.earned[protection]:
                texts.append(
                    "It is within the proposal only by observations that the model cannot explain. Without them the "
                    f"proposal is {figures(self.standard.earned[protection], 2)} {self.unit}."
                )
            if self.value is None:
                texts.append("The table gives no limit for this non-detect.")
            elif self._undrinkable:
                texts.append(
                    f"It {'is' if self.least > self.standard.drinking else 'may be'} above the drinking-water target, "
                    f"{figures(self.standard.drinking, 2)} {self.unit}, and drinking is neither run nor excluded."
                )
            if not self.standard.level.applies and not self.standard.gap:
                texts.append("No pathway of the study applies to it.")
            texts += [self.standard.gap, self.standard.caution]
        return " ".join(filter(None, texts))


def worst(verdicts: Iterable[str]) -> str:
    return min(verdicts, key=list(MEANINGS).index)


def is_bystander(name: str) -> bool:
    """What labs report beside the contaminants."""
    return bool(re.search(r"moisture|solids|organic carbon|^(toc|foc|ph|pid)\b", name, re.IGNORECASE))


def is_contaminant(sample: Sample, standards: Standards) -> bool:
    """A name that is not known counts if its unit is a concentration's."""
    if standards.labels(sample.chemical) or sample.cas:
        return True
    return is_chemical(sample.chemical) or bool(re.search("g ?/|pp", sample.unit or "", re.IGNORECASE))


def judge(samples: Sequence[Sample], standards: Standards, medium: str | None) -> list[Result]:
    results, problems = [], dict[str | None, str]()
    for sample, name in zip(samples, _names(samples), strict=True):
        try:
            results.append(_result(sample, name, media.medium_of(sample, medium), standards))
        except StudyError as error:
            problems.setdefault(sample.unit, str(error))
    if problems:
        raise StudyError(*problems.values())
    return _with_chains_summed(list(_with_isomers_summed(results, standards)))


def exceeding(
    left_out: Iterable[tuple[Sample, str]], results: Sequence[Result], standards: Standards, medium: str | None
) -> Iterator[tuple[Result, str]]:
    """The results that were left out, with the reason, and that would have changed a verdict to "exceeds"."""

    def place(each: Result) -> object:
        return each.source.name, each.source.depth, each.source.date, each.standard

    known = {place(each) for each in results if each.verdict(standards.protection) == "exceeds"}
    for sample, reason in left_out:
        with contextlib.suppress(StudyError):  # a fault in a row that is not used stops nothing
            found = _result(sample, sample.name, media.medium_of(sample, medium), standards)
            if found.verdict(standards.protection) == "exceeds" and place(found) not in known:
                yield found, reason


def _with_chains_summed(results: list[Result]) -> list[Result]:
    """A proposal that takes no share of its chain's targets holds only as far as the other members leave room.

    A non-detect may be anywhere up to its limit.
    """
    groups: dict[tuple[str, str, str, bool], dict[Standard, float]] = {}
    keys = [
        (each.sample, each.medium, each.standard.chain if each.standard else "", each.source.duplicate)
        for each in results
    ]
    for each, key in zip(results, keys, strict=True):
        if each.standard and each.standard.chain and each.most:
            found = groups.setdefault(key, {})
            found[each.standard] = max(found.get(each.standard, 0), each.most)
    crowded = {
        key: tuple(
            protection
            for protection in next(iter(found)).by_protection
            if sum(most / standard.alone(protection) for standard, most in found.items()) > 1
        )
        for key, found in groups.items()
        if len(found) > 1 and not all(standard.shares for standard in found)
    }
    return [replace(each, crowded=crowded.get(key, ())) for each, key in zip(results, keys, strict=True)]


def _names(samples: Sequence[Sample]) -> list[str]:
    """Borings are sampled at several depths and wells on several dates, often under one name."""
    seen: dict[str, tuple[set[str], set[object]]] = {}
    for sample in samples:
        depths, dates = seen.setdefault(sample.name, (set(), set()))
        depths.add(sample.depth)
        dates.add(sample.date)
    by_depth = any(len(depths) > 1 for depths, _ in seen.values())
    by_date = any(len(dates) > 1 for _, dates in seen.values())
    parts = ([each.depth * by_depth, str(each.date or "") * by_date] for each in samples)
    return [
        f"{each.name} ({', '.join(filter(None, own))})" if any(own) else each.name
        for each, own in zip(samples, parts, strict=True)
    ]


def _result(sample: Sample, name: str, medium: str, standards: Standards) -> Result:
    known_as = _known_as(sample, standards)
    wanted = known_as if standards.labels(known_as) or not _isomer(known_as) else _XYLENES
    standard = standards.find(wanted, medium)
    if not standard and (medium or not standards.labels(wanted)):
        note = f"The study has no proposals for {medium}." if standards.labels(wanted) else _absent(sample, standards)
        return Result(sample, name, known_as, medium, None, sample.value, sample.unit or "", 0, math.inf, note)
    scale = media.scale(sample, medium, standard.molecular_weight if standard else None)
    if sample.value is not None and sample.value < 0:
        raise StudyError(f'{sample.place}: {sample.value:g} is negative. If it is a non-detect, write it like "<0.5".')
    value = None if sample.value is None else float(f"{sample.value * scale:.12g}")
    most = value if value or (value == 0 and sample.detected) else math.inf
    least, most = most if sample.detected else 0, math.inf if sample.above else most
    touched = medium == "soil" and "surface-soil" not in standards.addressed and _AT_SURFACE.match(sample.depth)
    note = "It is from the surface, and contact with soil is neither run nor excluded." if touched else ""
    return Result(sample, name, known_as, medium, standard, value, media.UNITS[medium], least, most, note)


def _known_as(sample: Sample, standards: Standards) -> str:
    by_name, by_cas = identify(sample.chemical), identify(sample.cas)
    if by_name and by_cas and by_name != by_cas and (standards.labels(sample.chemical) or standards.labels(sample.cas)):
        raise StudyError(
            f"{sample.place}: the name is {by_name.name}'s, but the CAS number is {by_cas.name}'s. Correct one of them."
        )
    return sample.cas if by_cas and not standards.labels(sample.chemical) else sample.chemical


def _absent(sample: Sample, standards: Standards) -> str:
    near = (
        did_you_mean(misspelled(sample.chemical, standards.view.by_chemical)) if not identify(sample.chemical) else ""
    )
    return f"The study does not have this chemical. {near}".strip()


def _isomer(name: str) -> str:
    """Which xylene isomers a result is of, if any."""
    identity = identify(name)
    return _ISOMERS.get(identity.cas, "") if identity else ""


def _with_isomers_summed(results: list[Result], standards: Standards) -> Iterator[Result]:
    """Labs report xylenes in parts, each of which could pass a level that their sum exceeds."""
    highest: dict[tuple[str, Standard | None, bool], dict[str, Result]] = {}  # by isomer, and under "" the total
    isomers = [
        _isomer(each.known_as) if each.standard and not standards.labels(each.known_as) else "" for each in results
    ]
    summed = {each.standard for each, isomer in zip(results, isomers, strict=True) if isomer}
    for each, isomer in zip(results, isomers, strict=True):
        if each.standard in summed:
            found = highest.setdefault((each.sample, each.standard, each.source.duplicate), {})
            found[isomer] = max(each, found.get(isomer, each), key=lambda result: result.most)
    for each, isomer in zip(results, isomers, strict=True):
        if not isomer:
            yield each
            continue
        parts = dict(highest[each.sample, each.standard, each.source.duplicate])
        total = parts.pop("", None)
        least, most = (sum(getattr(part, end) for part in parts.values()) for end in ("least", "most"))
        whole = set("".join(parts)) == set("mop")
        if not whole and not any(part.source.above for part in parts.values()):
            most = max(least, total.most) if total else math.inf
        note = "It is judged by the sum of the xylene isomers." + " One is missing." * (most == math.inf and not whole)
        yield replace(each, least=least, most=most, note=f"{note} {each.note}".strip())
