"""The tables that sum up a batch."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from rbca_mc.base.text import finite
from rbca_mc.batch.batch_page import batch_page, doubted_sites, leading_columns, site_verdicts
from rbca_mc.report.csv_tables import to_csv
from rbca_mc.report.unchecked_words import limits_named
from rbca_mc.report.workbook.book import write_tables

Table = tuple[Sequence[str], list[list[Any]]]
_NOT_PASSING = {"exceeds": "is exceeded", "incomplete": "is incomplete"}


def render_batch(result: xr.Dataset) -> dict[str, bytes]:
    percentiles = _percentiles(result)
    tables = {"Proposals": proposals(result), "Percentiles": percentiles, "Problems": _problems(result)}
    if "sobol_total" in result:
        tables["Sensitivity"] = _sensitivity(result)
    if "scenario" in result.dims:
        tables["Scenarios"] = _scenarios(result)
    files = {"summary.xlsx": write_tables(tables), "percentiles.csv": to_csv(*percentiles)}
    return files | {"summary.html": batch_page(result)}


def _cases(result: xr.Dataset) -> Iterator[tuple[str, tuple[int, int], list[str]]]:
    """For each level: the prefix of its variables, its place in them, and its chemical, model and unit."""
    for row, chemical in enumerate(result["chemical"].values.tolist()):
        for prefix, dim in (("governing_", "governing"), ("", "model")):
            if dim in result.dims:
                labels = zip(result[dim].values.tolist(), result[f"{prefix}unit"].values.tolist(), strict=True)
                for column, (label, unit) in enumerate(labels):
                    yield prefix, (row, column), [chemical, f"governing, {label}" if prefix else label, unit]


def proposals(result: xr.Dataset) -> Table:
    """A row for each site and a column for each level, as in an agency's look-up table."""
    cases, given = list(_cases(result)), result["column"].values.tolist() if "column" in result.dims else []
    header = ["Site", *given, *("{}: {} ({})".format(*labels) for _, _, labels in cases), "Flags", "Status"]
    header, worst, doubted = [*header, "Verdict"], site_verdicts(result), doubted_sites(result)
    values = {name: each.values for name, each in result.data_vars.items()}
    rows = []
    for site, name in enumerate(result["site"].values.tolist()):
        flags = [(labels, values[f"{prefix}flag"][site][place]) for prefix, place, labels in cases]
        verdicts = [(labels, values[f"{prefix}verdict"][site][place]) for prefix, place, labels in cases]
        flags += [(labels, _NOT_PASSING[verdict]) for labels, verdict in verdicts if verdict in _NOT_PASSING]
        status = "not run" if values["error"][site] else "has warnings" if values["warnings"][site] else "done"
        said = [f"{labels[0]}: {labels[1]} {flag}" for labels, flag in flags if flag not in ("", "unknown")]
        rows.append(
            [
                name,
                *(values["cell"][site].tolist() if given else []),
                *(finite(values[f"{prefix}proposal"][site][place]) for prefix, place, _ in cases),
                "; ".join(said + ["a failed check puts the pass in doubt"] * doubted[site]),
                status,
                worst[site],
            ]
        )
    return header, rows


def _percentiles(result: xr.Dataset) -> Table:
    single = {
        "proposal": "Proposal", "proposal_unrounded": "Before rounding", "proposal_unrounded_low": "95% interval, low",
        "proposal_unrounded_high": "95% interval, high", "sstl_point": "Point value",
        "exceedance_probability": "Probability of exceeding",
    }  # fmt: skip
    header = ["Site", "Chemical", "Model", "Unit", *single.values(), *(f"P{p:g}" for p in result["percentile"].values)]
    header += ["Verdict", "Covers", "Note", "Joint protection"]
    values, cases = {name: each.values for name, each in result.data_vars.items()}, list(_cases(result))
    rows = [
        [
            name,
            *labels,
            *(finite(values[prefix + key][site, i, j]) if prefix + key in values else None for key in single),
            *map(finite, values[f"{prefix}sstl_percentile"][site, :, i, j]),
            *(values[prefix + key][site, i, j] for key in ("verdict", "covered_pathways", "verdict_note")),
            finite(values["joint_protection"][site]) if "joint_protection" in values else None,
        ]
        for site, name in enumerate(result["site"].values.tolist())
        for prefix, (i, j), labels in cases
        if np.isfinite(values[f"{prefix}proposal"][site, i, j]) or values[f"{prefix}verdict"][site, i, j]
    ]
    return header, rows


def _sensitivity(result: xr.Dataset) -> Table:
    header = ["Site", "Chemical", "Model", "Factor", "First-order index of log10 level", "Total index of log10 level"]
    values, cases = {name: each.values for name, each in result.data_vars.items()}, list(_cases(result))
    rows = [
        [
            name,
            *labels[:2],
            factor,
            *(float(values[f"{prefix}sobol_{order}"][site, k, i, j]) for order in ("first", "total")),
        ]
        for site, name in enumerate(result["site"].values.tolist())
        for prefix, (i, j), labels in cases
        for k, factor in enumerate(result["factor"].values.tolist())
        if np.isfinite(values[f"{prefix}sobol_total"][site, k, i, j])
    ]
    return header, rows


def _scenarios(result: xr.Dataset) -> Table:
    header = ["Site", "Scenario", "Chemical", "Medium", "Unit", "Proposal in the study", "Proposal in the scenario"]
    header += ["Verdict in the study", "Verdict in the scenario", "Note"]
    names = ("proposal", "scenario_proposal", "verdict", "scenario_verdict", "scenario_verdict_note")
    rows = []
    for column in leading_columns(result):
        arrays = xr.broadcast(*(result[column.prefix + name].isel(column.place) for name in names))
        values = [each.transpose("site", "scenario").values.tolist() for each in arrays]
        rows += [
            (site, [name, scenario, *column[:3], *(each[site][place] for each in values)])
            for site, name in enumerate(result["site"].values.tolist())
            for place, scenario in enumerate(result["scenario"].values.tolist())
        ]
    return header, [row for _, row in sorted(rows, key=lambda each: each[0])]


def _problems(result: xr.Dataset) -> Table:
    rows = [
        [name, kind, message]
        for kind, variable in (("error", "error"), ("warning", "warnings"))
        for name, text in zip(result["site"].values.tolist(), result[variable].values.tolist(), strict=True)
        for message in text.splitlines()
    ]
    unchecked = limits_named(result)
    return ["Site", "Kind", "Message"], rows + [["", "limit", unchecked]] * bool(unchecked)
