"""screening.xlsx and screening.csv, and the records that `screen --json` prints."""

import math
from collections import defaultdict
from typing import Any

from rbca_mc.base.text import finite
from rbca_mc.report import words
from rbca_mc.report.csv_tables import to_csv
from rbca_mc.report.flat_tables import Table
from rbca_mc.report.workbook.book import Book
from rbca_mc.screening.judging import MEANINGS, Result, worst
from rbca_mc.screening.summaries import Screening

_COUNTED = ("exceeds", "inconclusive", "incomplete", "passes")
_UCL = (
    "The 95% UCL is the upper confidence limit of the mean of all of a chemical's samples in a medium, as if they "
    "were taken at random from one exposure area. It changes no sample's verdict."
)
_OTHERS = (
    "At another protection, each proposal moves in proportion to the percentile of its SSTL. It keeps any cut that "
    "was made for the sake of the others; run the study at that protection to have the cut worked out anew."
)


def records(screening: Screening) -> list[dict[str, Any]]:
    standards = screening.standards
    return [
        {
            "sample": each.sample,
            "chemical": each.chemical,
            "value": each.value,
            "unit": each.unit,
            "detected": each.source.detected,
            "verdict": each.verdict(standards.protection),
            "proposal": finite(each.proposal),
            "times_proposal": finite(each.least / each.proposal) if each.least and each.proposal else None,
            **{f"verdict_at_{100 * share:g}": each.verdict(share) for share in standards.protections},
            "medium": each.medium,
            "location": each.source.location,
            "depth": each.source.depth,
            "date": each.source.date and each.source.date.isoformat(),
            "reported_chemical": each.source.chemical,
            "reported_value": each.source.text,
            "reported_unit": each.source.unit,
            "note": each.notes,
        }
        for each in screening.results
    ]


def screening_files(screening: Screening) -> dict[str, bytes]:
    found = records(screening)
    header, rows = list(found[0]), [list(each.values()) for each in found]
    book = Book()
    _summary(book, screening)
    for medium in dict.fromkeys(each.standard.level.medium for each in screening.chemicals):
        _samples(book, screening, medium)
    book.table("Other protections", *_protections(screening), notes=[_OTHERS])
    titles = [name.replace("_", " ").capitalize() + "%" * name[-1].isdigit() for name in header]
    book.table("Results", titles, rows, shaded=[place for place, name in enumerate(header) if "verdict" in name])
    if screening.left_out:
        book.table("Left out", ["Sample", "Chemical", "Why", "Where"], screening.left_out)
    return {"screening.xlsx": book.close(), "screening.csv": to_csv(header, rows)}


def _summary(book: Book, screening: Screening) -> None:
    view, protection = screening.standards.view, screening.standards.protection
    header = [
        "Chemical", "Medium", "Unit", "Proposal", "Samples", "Detects", "Exceed", "Inconclusive", "Incomplete", "Pass",
        "Highest detect", "Mean", "95% UCL", "UCL against the proposal", "UCL method", "Kaplan-Meier t UCL",
        "Chebyshev UCL", "Note",
    ]  # fmt: skip
    rows = []
    for each in screening.chemicals:
        level, counts, limits = each.standard.level.shown, each.counts(protection), each.limits
        highest, mean, ucl, student, chebyshev = (
            value * level.scale for value in (each.highest, limits.mean, limits.ucl, limits.student, limits.chebyshev)
        )
        side = "above" if ucl > level.proposal else "at or below" if ucl <= level.proposal else ""
        rows.append([
            level.chemical, level.medium, level.unit, level.proposal, len(each.samples), each.detects,
            *(counts[name] for name in _COUNTED), highest, mean,
            ucl, side, limits.method, student, chebyshev,
            " ".join(filter(None, [limits.caution, each.standard.gap, each.standard.caution])),
        ])  # fmt: skip
    notes = [screening.headline(), *screening.cautions(), words.meaning(view), _UCL, " ".join(screening.notes)]
    book.table("Summary", header, rows, title=f"{view.title}: screening of {screening.table}", notes=notes)


def _samples(book: Book, screening: Screening, medium: str) -> None:
    """A row for each sample and a column for each chemical, under its proposal, as in a consultant's report."""
    protection = screening.standards.protection
    standards = [each.standard for each in screening.chemicals if each.standard.level.medium == medium]
    levels = [each.level.shown for each in standards]
    header = ["Sample", "Depth", "Date", "Verdict", *(f"{each.chemical} ({each.unit})" for each in levels), "Note"]
    rows: list[list[object]] = [["Proposal", "", "", "", *(each.proposal for each in levels), ""]]
    styles = dict.fromkeys(((0, column) for column in range(len(header))), "answer")
    for row, sample in enumerate((each for each in screening.samples if each.medium == medium), 1):
        source, verdict = sample.results[0].source, sample.verdict(protection)
        cells: list[object] = []
        styles[row, 3] = verdict
        by_standard = defaultdict(list)
        for each in sample.results:
            by_standard[each.standard].append(each)
        for column, standard in enumerate(standards, 4):
            own = by_standard[standard]
            styles[row, column] = worst(each.verdict(protection) for each in own) if own else ""
            deciding = [each for each in own if each.verdict(protection) == styles[row, column]]
            cells.append(_shown(deciding, levels[column - 4].scale))
        rows.append([sample.name, source.depth, str(source.date or ""), verdict, *cells, sample.note(protection)])
    key = [(name, meaning) for name, meaning in MEANINGS.items() if name != "no proposal"]
    book.table(f"{medium.capitalize()} samples", header, rows, styles=styles, key=key)


def _shown(results: list[Result], scale: float) -> object:
    """The highest, which is a number if it was detected."""
    if not results:
        return None
    top = max(results, key=lambda each: (each.least, each.most))
    if top.source.above:
        return f">{top.least * scale:.6g}"
    if top.least or top.source.detected:
        return top.least * scale
    return f"<{top.most * scale:.4g}" if top.most < math.inf else "ND"


def _protections(screening: Screening) -> Table:
    header = ["Chemical", "Medium", "Unit", "Protection", "Level", "Exceed", "Inconclusive", "Incomplete", "Pass"]
    rows: list[list[object]] = []
    for each in screening.chemicals:
        level = each.standard.level.shown
        for share, value in each.standard.by_protection.items():
            name = words.stated(share) + " (the study's)" * (share == screening.standards.protection)
            counts = map(each.counts(share).__getitem__, _COUNTED)
            rows.append([level.chemical, level.medium, level.unit, name, value * level.scale, *counts])
    return Table(header, rows)
