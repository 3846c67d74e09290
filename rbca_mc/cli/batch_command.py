"""The `batch` command's work and output."""

import math
from pathlib import Path

import xarray as xr

from rbca_mc.base.errors import StudyError
from rbca_mc.base.text import figures, printable
from rbca_mc.base.writing import write_folder
from rbca_mc.batch.batch_page import Column, doubted_sites, headline, leading_columns, site_verdicts
from rbca_mc.batch.batch_tables import render_batch
from rbca_mc.batch.running import batch
from rbca_mc.cli import console
from rbca_mc.dataset.result_file import to_netcdf
from rbca_mc.report.unchecked_words import limits_named
from rbca_mc.statistics.workers import Workers

_SHOWN_SITES, _SHOWN_LEVELS = 40, 6
_UNSAID = ("", "unknown", "passes")


def run_sites(study: Path, sites: Path, folder: Path, cross: bool, cores: int | None, scheduler: str | None) -> None:
    with console.progress_bar() as progress, Workers(cores, scheduler) as workers:
        result = batch(study, sites, cross, folder, workers, progress)
    write_folder(folder, {"result.nc": to_netcdf(result), **render_batch(result)})
    _print_proposals(result)
    print(*filter(None, [headline(result), printable(limits_named(result))]), f"Open {folder / 'summary.html'}.")
    errors = {
        site: error
        for site, error in zip(result["site"].values.tolist(), result["error"].values.tolist(), strict=True)
        if error
    }
    count = result.sizes["site"]
    print(
        f"{count - len(errors):,} of {count:,} sites are done, {result.attrs['sites_resumed']:,} of them "
        f"from an earlier run. All levels and warnings are in {folder / 'summary.xlsx'}."
    )
    if errors:
        raise StudyError(*(f"Site {site}: {line}" for site, error in errors.items() for line in error.splitlines()))


def _print_proposals(result: xr.Dataset) -> None:
    """A table for each medium, with a row for each site and a column for each chemical."""
    sites, doubts = result["site"].values.tolist()[:_SHOWN_SITES], doubted_sites(result)
    verdicts = [verdict + ", in doubt" * doubt for verdict, doubt in zip(site_verdicts(result), doubts, strict=True)]
    media: dict[str, list[Column]] = {}
    for column in leading_columns(result):
        media.setdefault(f"{column.medium} ({column.unit})", []).append(column)
    print(printable(f"Proposed cleanup levels: {result.attrs['title']}"))
    for medium, columns in media.items():
        shown = columns[:_SHOWN_LEVELS]
        rows = list(zip(sites, *(_cells(result, column) for column in shown), verdicts, strict=False))
        print()
        console.print_table(
            ["Site", *(printable(each.chemical) for each in shown), "Site's verdict"], rows, f"SSTL in {medium}"
        )
        if len(shown) < len(columns):
            print(f"These are the first {len(shown)} of {len(columns)} chemicals.")
    print()
    if len(sites) < len(verdicts):
        print(f"These are the first {len(sites)} sites.")


def _cells(result: xr.Dataset, column: Column) -> list[str]:
    """Each site's proposal, with its flag and any verdict short of a pass."""
    values = (
        result[column.prefix + name].isel(column.place).values.tolist() for name in ("proposal", "flag", "verdict")
    )
    return [
        " ".join(
            ["-" if math.isnan(proposal) else figures(proposal, 2), *(f"({m})" for m in marks if m not in _UNSAID)]
        )
        for proposal, *marks in zip(*values, strict=True)
    ]
