"""A lab table screened: its results, and what they add up to for each sample and each chemical."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.text import first_few
from rbca_mc.fitting.mean_limits import MeanLimits, mean_limits
from rbca_mc.report import site_words, words
from rbca_mc.report.unchecked_words import unchecked
from rbca_mc.report.view import View
from rbca_mc.screening.judging import MEANINGS, Result, exceeding, is_bystander, is_contaminant, judge, worst
from rbca_mc.screening.media import UNITS
from rbca_mc.screening.standards import Standard, Standards
from rbca_mc.site_data.lab_samples import LeftOut, Sample, read_samples


class SampleSummary(NamedTuple):
    name: str
    medium: str
    results: list[Result]
    lacking: list[str]  # the chemicals that have a proposal in the medium, and no result

    def verdict(self, protection: float) -> str:
        """The worst of its results'. A chemical that is detected and has no proposal leaves it incomplete."""
        judged = [each.verdict(protection) for each in self.results]
        if set(judged) == {"no proposal"}:
            return "no proposal"
        unjudged = any(each.source.detected and not each.standard for each in self.results)
        found = [verdict for verdict in judged if verdict != "no proposal"]
        return worst(found + ["incomplete"] * bool(unjudged or self.lacking))

    def note(self, protection: float) -> str:
        def named(verdict: str) -> list[str]:
            return list(dict.fromkeys(each.chemical for each in self.results if each.verdict(protection) == verdict))

        lists = {
            "Exceeds": named("exceeds"),
            "Inconclusive" if any(each.source.above for each in self.results) else "Limit too high": named(
                "inconclusive"
            ),
            "Incomplete": named("incomplete"),
            "No proposal": [quote(r.chemical) for r in self.results if r.source.detected and not r.standard],
            "No result": self.lacking,
        }
        return " ".join(f"{lead}: {first_few(names)}." for lead, names in lists.items() if names)


class ChemicalSummary(NamedTuple):
    standard: Standard
    samples: list[list[Result]]  # a sample has several results if it has a duplicate, or isomers
    detects: int
    highest: float
    limits: MeanLimits

    def counts(self, protection: float) -> Counter[str]:
        return Counter(worst(each.verdict(protection) for each in own) for own in self.samples)


@dataclass(frozen=True)
class Screening:
    standards: Standards
    table: str
    results: list[Result]
    left_out: list[LeftOut]
    notes: list[str]  # on how the table was read
    warnings: list[str]
    hidden: list[str]  # the results that were left out, though they are above the proposal

    @cached_property
    def samples(self) -> list[SampleSummary]:
        grouped: dict[tuple[str, str], list[Result]] = {}
        for each in self.results:
            grouped.setdefault((each.sample, each.medium), []).append(each)
        return [SampleSummary(*key, own, self._lacking(key[1], own)) for key, own in grouped.items()]

    def _lacking(self, medium: str, results: list[Result]) -> list[str]:
        have = {label for each in results for label in (each.chemical, *self.standards.labels(each.known_as))}
        proposed = (key[0] for key, each in self.standards.all.items() if key[1] == medium and each.level.applies)
        return [label for label in proposed if label not in have]

    @cached_property
    def chemicals(self) -> list[ChemicalSummary]:
        grouped: dict[Standard, dict[str, list[Result]]] = {each: {} for each in self.standards.all.values()}
        for each in self.results:
            if each.standard:
                grouped[each.standard].setdefault(each.sample, []).append(each)
        return [_chemical(standard, list(own.values())) for standard, own in grouped.items() if own]

    def headline(self) -> str:
        counts = Counter(each.verdict(self.standards.protection) for each in self.samples)
        verbs = {"exceeds": "exceeding", "passes": "passing", "no proposal": "with no proposal"}
        told = [f"{counts[name]:,} {verbs.get(name, name)}" for name in MEANINGS if counts[name] or name == "passes"]
        protection = f" at {words.stated(self.standards.protection)} protection" * self.standards.view.varies
        counted = f"Of {len(self.samples):,} sample{'s' * (len(self.samples) > 1)}{protection}: {', '.join(told)}."
        if not self.hidden:
            return counted
        many = f"{len(self.hidden):,} results" if len(self.hidden) > 1 else "one result"
        return f"{counted} That leaves out {many} above the proposal, which you must check."

    def cautions(self) -> Iterator[str]:
        """All that limits the verdicts, most important first."""
        view, media = self.standards.view, {each.medium for each in self.results if each.standard}
        if self.hidden:
            yield (
                f"Left out, though above the proposal: {first_few(self.hidden)}. If any is a valid result of a real "
                "sample, that sample exceeds. The sheet Left out gives their cells."
            )
        yield from filter(None, [site_words.older(view), *self.warnings])
        if names := self._unjudged(detected=True):
            yield f"Detected, but with no proposal: {first_few(names, 12)}. To screen these, add them to the study."
        if names := self._unjudged(detected=False):
            yield f"Never detected, and with no proposal: {first_few(names, 12)}."
        if lacking := list(dict.fromkeys(name for each in self.samples for name in each.lacking)):
            yield f"Some or all samples have no result for {first_few(lacking)}, and so cannot pass."
        gaps: dict[str, list[str]] = {}
        for each in (each.standard for each in self.chemicals if each.standard.gap):
            gaps.setdefault(each.gap, []).append(each.level.chemical)
        yield from (f"{first_few(names)}: {gap}" for gap, names in gaps.items())
        if failed := view.failed("answer"):
            yield f"The proposals fail these checks, which the report explains: {'; '.join(c.name for c in failed)}."
        yield from filter(None, [site_words.coverage(view), unchecked(view)])
        if "groundwater" in media:
            yield (
                "Water is taken to be groundwater at the source, where its proposals apply. A well at the point of "
                "compliance must meet the target itself."
            )
        if "soil gas" in media:
            yield "Gas is taken to be soil gas. These proposals do not apply to indoor or outdoor air."

    def _unjudged(self, detected: bool) -> list[str]:
        found: dict[str, bool] = {}
        for each in (each for each in self.results if each.verdict(self.standards.protection) == "no proposal"):
            name = quote(each.chemical) + f" in {each.medium}" * bool(self.standards.labels(each.known_as))
            found[name] = found.get(name, False) or each.source.detected
        return [name for name, ever in found.items() if ever == detected]


def screen(view: View, path: Path, medium: str | None = None, **reading: Any) -> Screening:
    """`reading` has the keys of `read_samples`. `medium` is for results whose table does not state one."""
    medium = medium and medium.lower().replace("-", " ").replace("_", " ")
    if medium and medium not in UNITS:
        raise StudyError(f"--medium: this is not a medium. {suggest(medium, UNITS)}")
    standards = Standards(view)
    lab = read_samples(
        path, wanted=lambda name: bool(standards.labels(name)) or not is_bystander(name), lower_bounds=True, **reading
    )
    kept, others = list[Sample](), list[Sample]()
    for each in lab.samples:
        (kept if is_contaminant(each, standards) else others).append(each)
    left_out = [*lab.left_out, *(LeftOut(each.name, each.chemical, "not a contaminant", each.place) for each in others)]
    results = judge(kept, standards, medium)
    if not any(each.standard for each in results):
        has = list(dict.fromkeys(f"{each.chemical} in {each.medium or 'an unknown medium'}" for each in results))
        proposed = [f"{chemical} in {medium}" for chemical, medium in standards.all]
        raise StudyError(
            f"{path}: nothing in it has a proposal. It has {first_few(has) or 'no results'}, and the study has "
            f"{first_few(proposed)}. Check the names and the units, or give --medium."
        )
    reasons = Counter(each.reason for each in left_out)
    counted = [f"Left out: {', '.join(f'{count:,} ({why})' for why, count in reasons.items())}."] if reasons else []
    above = exceeding(lab.doubtful, results, standards, medium)
    hidden = list(dict.fromkeys(f"{each.chemical} in {quote(each.sample)} ({reason})" for each, reason in above))
    return Screening(standards, path.name, results, left_out, [*lab.notes, *counted], lab.warnings, hidden)


def _chemical(standard: Standard, samples: list[list[Result]]) -> ChemicalSummary:
    """A sample counts once, by its highest detect or else its lowest limit. One with no limit cannot count."""
    chosen = [max(own, key=lambda each: (each.least, -each.most)) for own in samples]
    values = np.array([each.most if each.most < math.inf else each.least or math.inf for each in chosen])
    censored = np.array([not (each.least or each.source.detected) for each in chosen])
    known = np.isfinite(values)
    highest = max((each.least for each in chosen if each.least), default=math.nan)
    limits = mean_limits(values[known], censored[known])
    if any(each.least and each.most == math.inf for each in chosen):
        caution = "Some results are only lower bounds, and count as those, so the mean and its UCL may be too low."
        limits = limits._replace(caution=f"{caution} {limits.caution}".strip())
    return ChemicalSummary(standard, samples, int((~censored).sum()), highest, limits)
