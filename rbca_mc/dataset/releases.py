"""Results of earlier releases: the corrections that bear on one, and the verdicts that it lacks."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from rbca_mc.base.errors import StudyError
from rbca_mc.base.reading import shipped
from rbca_mc.dataset.case_grid import grids
from rbca_mc.dataset.unchecked import unchecked_limits
from rbca_mc.dataset.verdicts import Judge
from rbca_mc.planning.loading import plan_stored
from rbca_mc.study.shipped import load

FIRST_RELEASE = "1.0.0"


class Correction(NamedTuple):
    title: str
    text: str
    applies_to: Mapping[str, Any]  # a result must have one of the items under each key


def corrections() -> list[Correction]:
    tables = [load("corrections", path.name) for path in sorted(shipped("corrections").glob("*.toml"))]
    return [
        Correction(each["title"], each["text"], {key: each[key] for key in each.keys() - {"title", "text"}})
        for each in tables
    ]


def release_of(result: xr.Dataset) -> str:
    return str(json.loads(result.attrs.get("versions", "{}")).get("rbca-mc", ""))


def is_older(result: xr.Dataset) -> bool:
    """Whether release 1.0.0 made it. Its word is not enough: it must lack all that every later result has."""
    later = {"verdict", "proposal_alone", "check_subject", "totals", "site", "excluded"}
    return release_of(result) == FIRST_RELEASE and not later & {*result.variables, *result.attrs}


def corrections_to(result: xr.Dataset) -> list[Correction]:
    """Those that may change the result if its original study is run again."""
    if not is_older(result):
        return []
    study, inputs = json.loads(result.attrs["study"]), json.loads(result.attrs["inputs"])
    identities = [str(notes.get("identity", "")) for notes in study["_assumed"]["chemicals"].values()]
    has = {
        "models": set(result["model"].values.tolist()),
        "quantities": {step["name"] for step in json.loads(result.attrs["calculation"])["steps"]},
        "given": {*study["inputs"], *(name for own in study["chemicals"].values() for name in own)},
        "variables": set(map(str, result.variables)),
        "chemicals": {identity.rpartition("(")[2].rstrip(")") for identity in identities},
        "defaults": {str(study.get("defaults", "")).lower()},
        "origins": {each["origin"] for each in inputs},
        "two_dimensional": {"confidence" in result.attrs},
    }
    return [
        correction
        for correction in corrections()
        if all(has[key] & set(np.atleast_1d(wanted).tolist()) for key, wanted in correction.applies_to.items())
    ]


def with_verdicts(result: xr.Dataset) -> xr.Dataset:
    """The result with today's verdicts on its own numbers, if it has none."""
    if "verdict" in result:
        return result
    try:
        plan = plan_stored(str(result.attrs["study"]), "its study")
    except StudyError as error:
        return _refused(result, f"This release refuses {error.problems[0]}")
    proposals, too_likely = {}, {}
    for grid in grids(plan):
        stored = result[f"{grid.prefix}proposal"].transpose("chemical", grid.dim)
        chances = result.get(f"{grid.prefix}exceedance_probability", 0 * stored).transpose("chemical", grid.dim)
        for case, proposal, chance in zip(grid.cases, stored.values.flat, chances.values.flat, strict=True):
            proposals[case] = proposal
            if case.measured and case.measured.random and chance > 1 - result.attrs["protection"]:
                too_likely[case] = chance
    judge = Judge(plan, proposals, too_likely)
    verdicts = {name: each for grid in grids(plan) for name, each in judge.variables(grid).items()}
    return result.assign(verdicts).assign_attrs(unchecked=json.dumps(unchecked_limits(plan)))


def _refused(result: xr.Dataset, note: str) -> xr.Dataset:
    added = {}
    for prefix in (prefix for prefix in ("", "governing_") if f"{prefix}proposal" in result):
        proposal = result[f"{prefix}proposal"]
        measured = result.get(f"{prefix}measured", np.nan * proposal)
        words = np.select([measured > proposal, measured <= proposal], ["exceeds", "incomplete"], "")
        added[f"{prefix}verdict"] = proposal.dims, words
        added[f"{prefix}verdict_note"] = proposal.dims, np.full(proposal.shape, note)
    return result.assign(added)
