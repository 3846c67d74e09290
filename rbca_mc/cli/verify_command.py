"""The `verify` command's work and output."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from rbca_mc.api import run_plan
from rbca_mc.base.errors import StudyError
from rbca_mc.base.text import figures, first_few, printable
from rbca_mc.cli import console
from rbca_mc.dataset.consistency import contradictions
from rbca_mc.dataset.package import Submission, open_submission, whole_result
from rbca_mc.dataset.releases import FIRST_RELEASE, corrections_to, is_older, release_of
from rbca_mc.dataset.run_result import versions
from rbca_mc.dataset.verify import TOLERANCE, Difference, differences
from rbca_mc.planning.loading import plan_stored
from rbca_mc.report import release_1_0_files
from rbca_mc.report.file_differences import file_differences
from rbca_mc.report.render import render
from rbca_mc.report.view import View

_SHOWN = 20


@dataclass
class _Files:
    """How the files beside the result compare with those that it gives."""

    found: list[Difference] = field(default_factory=list)
    whole: list[str] = field(default_factory=list)  # compared in full
    by_figures: list[str] = field(default_factory=list)  # of release 1.0.0


def verify_result(path: Path, workers: int | None, scheduler: str | None) -> bool:
    """The result is compared with its rerun, and then the files with what that result gives."""
    given = open_submission(path)
    stored, rerun, files = given.result, None, _Files()
    with whole_result(path):
        try:
            with console.progress_bar() as progress:
                rerun = run_plan(plan_stored(str(stored.attrs["study"]), str(path)), workers, scheduler, progress)
            found = list(differences(stored, rerun))
        except StudyError as error:
            if not is_older(stored):
                raise
            found = [Difference("This release refuses its study", problem) for problem in error.problems]
        if all(each.wording for each in found) or is_older(stored):
            files = _compare_files(given)
        excused = release_of(stored) not in (versions()["rbca-mc"], FIRST_RELEASE)
        faults = [each for each in (*found, *files.found) if not (each.wording and excused)]
        if faults:
            _print_list(f"FAILED: {path} differs from its rerun.", faults)
            lines = [*_causes(stored, found, files), *(_moved_proposals(stored, rerun) if found else ())]
        else:
            lines = list(_confirmed(given, files, path))
        print(*map(printable, lines), sep="\n")
        if reworded := [each for each in (*found, *files.found) if each not in faults]:
            lead = f"It names release {release_of(stored)}, which may explain this wording. No figure in it differs."
            _print_list(f"{printable(lead)} Rely on the rerun's words.", reworded)
        if is_older(stored):
            print(*map(printable, _since_then(stored, rerun)), sep="\n")
    return not faults


def _compare_files(given: Submission) -> _Files:
    files = _Files()
    if given.form == "file" and not any(
        name.startswith(("report.", "result.", "percentiles.")) for name in given.names
    ):
        return files
    expected = render(given.result)
    found = {
        name: list(file_differences(name, given.read(name), content))
        for name, content in expected.items()
        if name in given.names
    }
    if is_older(given.result) and given.form != "package" and _is_of_1_0(given):
        view = View(given.result)
        files.by_figures = [name for name in release_1_0_files.CHECKED if name in given.names]
        for name in files.by_figures:
            files.found += release_1_0_files.figure_differences(name, given.read(name), view)
        return files
    files.whole, files.found = list(found), [each for own in found.values() for each in own]
    if given.form != "file":
        files.found += [Difference(name, "is missing") for name in expected if name not in given.names]
    if given.form == "package":
        files.found += [Difference(name, "is no part of a package") for name in given.names if name not in expected]
    return files


def _is_of_1_0(given: Submission) -> bool:
    """Whether that release wrote the files too. Later ones write shapley.csv."""
    return "shapley.csv" not in given.names


def _confirmed(given: Submission, files: _Files, path: Path) -> Iterator[str]:
    count = sum(variable.size for variable in given.result.variables.values())
    yield f"Verified: all {count:,} values in {path} match the rerun, to {TOLERANCE:g} of their size."
    if not is_older(given.result):
        yield "Its units, assumptions, warnings and checks were compared too."
    if files.whole:
        yield f"These files are what the result gives: {first_few(files.whole, 5)}."
    if files.by_figures:
        yield (
            f"Only the proposals, verdicts, percentiles and Sobol indices were compared in "
            f"{first_few(files.by_figures)}. For files that can be relied on throughout, use `rbca-mc report`."
        )
    if others := [name for name in given.names if name not in (*files.whole, *files.by_figures)]:
        yield f"Not compared: {first_few(others, 5)}."


def _causes(stored: xr.Dataset, found: list[Difference], files: _Files) -> Iterator[str]:
    """Whether the software or the file has changed, as far as the file can show."""
    made, now = json.loads(stored.attrs["versions"]), versions()
    other = ", ".join(
        f"{name} {made[name]} (now {now[name]})" for name in now if made.get(name, now[name]) != now[name]
    )
    if contradicted := list(contradictions(stored)):
        yield f"The result was altered or damaged, for it contradicts itself: {'; '.join(contradicted)}."
    elif release_of(stored) == FIRST_RELEASE and not is_older(stored):
        yield f"The result was altered: it names release {FIRST_RELEASE}, but holds what that release did not write."
    elif found and corrections_to(stored):
        yield "A corrected model may explain the result's differences: see below. They are not verified."
    elif release_of(stored) != now["rbca-mc"] and not is_older(stored):
        yield f"No known correction explains this. It names {other}: verify it with that release."
    elif found:
        yield "No correction to a model explains this, so the result was altered or damaged."
        if other and not is_older(stored):
            yield f"Or other software explains it. It names {other}."
    if files.found:
        yield "The files named above are not what the result gives. `rbca-mc report` makes them afresh."
        if any("picture" in each.what for each in files.found):
            yield "A picture also differs if another release of Matplotlib or Pillow drew it."


def _moved_proposals(stored: xr.Dataset, rerun: xr.Dataset | None) -> Iterator[str]:
    """What the differences come to."""
    if rerun is None or stored["proposal"].shape != rerun["proposal"].shape:
        return
    moved = [
        f"{old.chemical} in {old.medium}, from {figures(old.proposal, 2)} to {figures(new.proposal, 2)} {new.unit}"
        for old, new in zip(View(stored).proposed, View(rerun).proposed, strict=False)
        if old.proposal != new.proposal and (old.applies or new.applies)
    ]
    yield f"The rerun moves these proposals: {'; '.join(moved)}." if moved else "The rerun gives the same proposals."


def _since_then(stored: xr.Dataset, rerun: xr.Dataset | None) -> Iterator[str]:
    """The old release's sentences cannot be confirmed, so the reader gets today's."""
    yield f"It was made by release {release_of(stored)}, whose checks, warnings and assumptions are not compared."
    if rerun is not None:
        failed = [check for check in View(rerun).checks if check.status == "fail"]
        yield from (f'The rerun fails the check "{check.name}". {check.finding}' for check in failed)
        yield from (f"The rerun warns: {warning}" for warning in json.loads(rerun.attrs["warnings"]))
    if corrected := corrections_to(stored):
        yield "These corrections since then bear on it. Run its study file again before relying on it."
        yield from (f"- {each.title}. {each.text.strip()}" for each in corrected)


def _print_list(lead: str, found: list[Difference]) -> None:
    more = [f"and {len(found) - _SHOWN:,} more"] if len(found) > _SHOWN else []
    print(lead, *map(printable, found[:_SHOWN]), *more, sep="\n  ")
