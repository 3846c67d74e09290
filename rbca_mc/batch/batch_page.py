"""summary.html: the sites of a batch on one page, the worst verdicts first."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import jinja2
import xarray as xr

from rbca_mc.base.text import figures, first_few, printable
from rbca_mc.dataset.verdicts import DOUBTED
from rbca_mc.report import words
from rbca_mc.report.unchecked_words import limits_named

_WORST_FIRST = ("exceeds", "incomplete", "not run", "passes", "not measured")
_MOST_SITES, _MOST_MESSAGES, _ACROSS = 2000, 50, 8


class Cell(NamedTuple):
    proposal: str
    measured: str
    verdict: str
    doubted: bool


class Column(NamedTuple):
    chemical: str
    medium: str
    unit: str
    place: dict[str, int]
    prefix: str


def leading_columns(result: xr.Dataset) -> Iterator[Column]:
    """One for each chemical and medium: the governing level, or else the first model's."""
    prefix, dim = ("governing_", "governing") if "governing" in result.dims else ("", "model")
    media = result["governing" if prefix else "medium"].values.tolist()
    for medium in dict.fromkeys(media):
        place = media.index(medium)
        for row, chemical in enumerate(result["chemical"].values.tolist()):
            unit = str(result[f"{prefix}unit"].values[place])
            yield Column(chemical, medium, unit, {"chemical": row, dim: place}, prefix)


def _along_sites(result: xr.Dataset, name: str, column: Column) -> list[Any]:
    name = column.prefix + name
    return (
        list(result[name].isel(column.place).values.tolist()) if name in result else [math.nan] * result.sizes["site"]
    )


def site_verdicts(result: xr.Dataset) -> list[str]:
    """Each site's worst."""
    verdicts = zip(*(_along_sites(result, "verdict", column) for column in leading_columns(result)), strict=True)
    return [
        "not run" if error else next((name for name in _WORST_FIRST if name in own), "not measured")
        for own, error in zip(verdicts, result["error"].values.tolist(), strict=True)
    ]


def doubted_passes(result: xr.Dataset, column: Column) -> list[bool]:
    """At each site, whether this chemical passes by a proposal that a failed check says may be too high."""
    verdicts, notes = (_along_sites(result, name, column) for name in ("verdict", "verdict_note"))
    return [verdict == "passes" and DOUBTED in note for verdict, note in zip(verdicts, notes, strict=True)]


def doubted_sites(result: xr.Dataset) -> list[bool]:
    """Those that pass, but with a doubt."""
    doubts = zip(*(doubted_passes(result, column) for column in leading_columns(result)), strict=True)
    return [verdict == "passes" and any(own) for verdict, own in zip(site_verdicts(result), doubts, strict=True)]


def headline(result: xr.Dataset) -> str:
    counts, verbs = Counter(site_verdicts(result)), {"exceeds": "exceeding", "passes": "passing"}
    told = (f"{counts[name]:,} {verbs.get(name, name)}" for name in _WORST_FIRST if counts[name])
    text = f"Of {counts.total():,} site{'s' * (counts.total() > 1)}: {', '.join(told)}."
    if doubted := sum(doubted_sites(result)):
        text += f" A failed check puts {doubted:,} passing site{'s' * (doubted > 1)} in doubt."
    return text


def batch_page(result: xr.Dataset) -> bytes:
    names, verdicts, doubted = result["site"].values.tolist(), site_verdicts(result), doubted_sites(result)
    ranks = [(_WORST_FIRST.index(verdict), not doubt) for verdict, doubt in zip(verdicts, doubted, strict=True)]
    shown = sorted(range(len(names)), key=ranks.__getitem__)[:_MOST_SITES]
    columns = list(leading_columns(result))
    tables = [
        (own, [_cells(result, column, shown) for column in own])
        for medium in dict.fromkeys(column.medium for column in columns)
        for alike in [[column for column in columns if column.medium == medium]]
        for own in (alike[start : start + _ACROSS] for start in range(0, len(alike), _ACROSS))
    ]
    covered: dict[str, dict[str, None]] = {}
    for column in columns:
        for text in filter(None, set(_along_sites(result, "covered_pathways", column))):
            covered.setdefault(column.medium, {}).update(dict.fromkeys(text.split(", ")))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rbca_mc.batch", "."),
        autoescape=True,
        trim_blocks=True,
        finalize=printable,
        undefined=jinja2.StrictUndefined,
    )
    messages = _messages(result, columns)
    page = environment.get_template("summary.html").render(
        title=result.attrs["title"],
        headline=headline(result),
        protection=words.stated(result.attrs["protection"]),
        covered={medium: ", ".join(sorted(pathways)) for medium, pathways in covered.items()},
        unchecked=limits_named(result),
        sites=[(names[site], verdicts[site], doubted[site]) for site in shown],
        unlisted=len(names) - len(shown),
        tables=tables,
        messages=messages[:_MOST_MESSAGES],
        more_messages=max(len(messages) - _MOST_MESSAGES, 0),
        release=json.loads(result.attrs["versions"])["rbca-mc"],
        seed=result.attrs["seed"],
    )
    return page.encode("utf-8", "replace")


def _cells(result: xr.Dataset, column: Column, sites: list[int]) -> list[Cell]:
    proposals, measured, verdicts, flags = (
        _along_sites(result, name, column) for name in ("proposal", "measured", "verdict", "flag")
    )
    doubted = doubted_passes(result, column)
    return [
        Cell(
            figures(proposals[site], 2) + f" ({flags[site]})" * (flags[site] not in ("", "unknown")),
            "" if math.isnan(measured[site]) else words.plain(measured[site], 4),
            verdicts[site],
            doubted[site],
        )
        for site in sites
    ]


def _messages(result: xr.Dataset, columns: list[Column]) -> list[tuple[str, str]]:
    """Each error, note on a verdict and warning once, with the sites that have it."""
    names, found = result["site"].values.tolist(), dict[str, list[str]]()
    notes = [
        [f"{column.chemical} in {column.medium}: {note}" if note else "" for note in own]
        for column in columns
        for own in [_along_sites(result, "verdict_note", column)]
    ]
    for texts in (result["error"].values.tolist(), *notes, result["warnings"].values.tolist()):
        for name, text in zip(names, texts, strict=True):
            for line in text.splitlines():
                found.setdefault(line, []).append(name)
    return [("All sites" if own == names else first_few(own), text) for text, own in found.items()]
