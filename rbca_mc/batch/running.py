"""Running a study for each site, and joining the results along a `site` dimension."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rbca_mc.base.errors import Problems, StudyError
from rbca_mc.batch.analyst import Analyst, run_site
from rbca_mc.batch.journal import Journal, Outcome, fingerprint
from rbca_mc.batch.sites import Sites
from rbca_mc.dataset import run_result
from rbca_mc.dataset.unchecked import joined
from rbca_mc.statistics.workers import Progress, Workers
from rbca_mc.study import settings
from rbca_mc.study.as_typed import understood
from rbca_mc.study.entries import Entries
from rbca_mc.study.expand import FORMAT_VERSION, expand, plain
from rbca_mc.study.study_file import read_study_file

if TYPE_CHECKING:
    from xarray import Dataset

_MANY_SITES = 200  # enough to repay the start of processes, whatever the study
_VARYING = ("factor", "other_factor", "member")  # the only labels that can differ between sites


def run_batch(
    study: str | os.PathLike[str],
    sites: str | os.PathLike[str],
    *,
    cross: bool = False,
    resume: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
) -> "Dataset":
    """The proposals and percentiles of a study file for each row of a table of sites, all from the same seed.

    A bad site has its reason in the variable `error`, and NaN elsewhere. With `cross`, each column's values are
    combined with those of all the others. Finished sites are kept in the folder `resume`, and not done again.
    """
    with Workers(workers, scheduler) as pool:
        return batch(Path(study), Path(sites), cross, None if resume is None else Path(resume), pool, pool.progress)


def batch(
    study: Path, table: Path, cross: bool, folder: Path | None, workers: Workers, progress: Progress
) -> "Dataset":
    problems = Problems()
    raw = understood(plain(read_study_file(study)), problems)
    run = settings.read(settings.Run, raw.get("run", {}), "run", problems)
    problems.raise_errors(str(study))
    journal = Journal(folder, run.seed if run else None)
    raw["run"] = raw.get("run", {}) | {"seed": journal.seed}
    sites, entries = Sites(table, raw, cross), Entries(study.parent)
    if len(sites.sites) - len(journal.done) >= _MANY_SITES:
        workers.expect_many(run_site)
    earlier = {key for key, outcome in journal.done.items() if "error" not in outcome}
    keys, refused, waiting = list[str](), dict[str, Outcome](), dict[str, None]()

    def documents() -> Iterator[str]:
        """Of the sites that have yet to run. Rows that make the same study run once."""
        for site in sites.sites:
            try:
                document = _expanded(sites.document(site), entries, str(study))
            except StudyError as error:
                refused[site.name], document = {"error": str(error)}, ""
            keys.append(document and fingerprint(document))
            if document and keys[-1] not in journal.done and keys[-1] not in waiting:
                waiting[keys[-1]] = None
                yield document

    for outcome in workers.stream(run_site, Analyst(study.name), documents(), len(sites.sites)):
        key = next(iter(waiting))
        del waiting[key]
        journal.add(key, outcome)
        progress("Running sites", len(keys) - len(waiting), len(sites.sites))
    journal.keep_only(keys)
    outcomes_by_site = [
        journal.done[key] if key else refused[site.name] for site, key in zip(sites.sites, keys, strict=True)
    ]
    if all("error" in outcome for outcome in outcomes_by_site):
        first = outcomes_by_site[0]["error"].split("\n")
        raise StudyError(
            f"{sites.table.name}: no site can be run. The first, {sites.sites[0].name}, has these problems:", *first
        )
    return _join(sites, outcomes_by_site).assign_attrs(
        format_version=FORMAT_VERSION,
        study=run_result.to_json(raw),
        seed=run_result.seed_attribute(journal.seed),
        versions=run_result.to_json(run_result.versions()),
        sites_resumed=sum(key in earlier for key in keys),
    )


def _expanded(raw: dict[str, Any], entries: Entries, name: str) -> str:
    problems = Problems()
    document = expand(raw, entries, problems)
    problems.raise_errors(name)
    return run_result.to_json(document)


def _join(sites: Sites, outcomes: list[Outcome]) -> "Dataset":
    from xarray import Dataset  # the worker processes import this module, and never need it

    good = {position: outcome for position, outcome in enumerate(outcomes) if "error" not in outcome}
    coordinates = {name: labels for outcome in good.values() for name, labels in outcome["coordinates"].items()}
    for dim in coordinates.keys() & _VARYING:
        coordinates[dim] = sorted({label for outcome in good.values() for label in outcome["coordinates"].get(dim, [])})
    variables: dict[str, Any] = {}
    for position, outcome in good.items():
        for name, (dims, values, attributes) in outcome["variables"].items():
            if name not in variables:
                shape = (len(outcomes), *(len(coordinates[dim]) for dim in dims))
                blank = np.full(shape, np.nan) if "units" in attributes else np.full(shape, "", object)
                variables[name] = (("site", *dims), blank, attributes)
            places = [
                [coordinates[dim].index(label) for label in outcome["coordinates"][dim]]
                for dim in dims
                if dim in _VARYING
            ]
            variables[name][1][(position, *np.ix_(*places))] = values
    variables |= {
        "error": (
            "site",
            [outcome.get("error", "") for outcome in outcomes],
            {"long_name": "Why the site could not be run"},
        ),
        "warnings": (
            "site",
            ["\n".join(outcome.get("warnings", [])) for outcome in outcomes],
            {"long_name": "Warnings"},
        ),
        "samples": ("site", [outcome.get("samples", 0) for outcome in outcomes], {"long_name": "Draws", "units": "1"}),
    }
    if sites.columns:
        cells = [sites.texts(site) for site in sites.sites]
        variables["cell"] = (("site", "column"), cells, {"long_name": "The site's row in the table of sites"})
        coordinates["column"] = [column.header for column in sites.columns]
    # A coordinate that lies along another was a pair, which JSON has made a list.
    labels = {name: tuple(each) if isinstance(each[-1], list) else each for name, each in coordinates.items()}
    unchecked = joined(outcome["unchecked"] for outcome in good.values())
    attributes = next(iter(good.values()))["attributes"] | {"unchecked": run_result.to_json(unchecked)}
    return Dataset(variables, labels | {"site": [site.name for site in sites.sites]}, attributes)
