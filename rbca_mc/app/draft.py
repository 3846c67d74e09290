"""A study at one moment of its writing: what it says, what the models still ask, and its plan if it has one."""

import copy
import tomllib
from dataclasses import dataclass, field
from typing import Any

from rbca_mc.app.study_text import tables_in
from rbca_mc.base.errors import Problems, SolverError, StudyError
from rbca_mc.planning.loading import plan_mapping
from rbca_mc.planning.plan import Plan
from rbca_mc.planning.questions import Questions, questions
from rbca_mc.study.as_typed import UNREADABLE, understood
from rbca_mc.study.entries import Entries
from rbca_mc.study.expand import expand, plain
from rbca_mc.study.spec import Spec, read_spec
from rbca_mc.study.study_file import strict_toml

LISTS = ("observation", "correlation", "scenario", "criterion", "layer")
SEED = 1  # for a study that has none. It is written to the file with the first change.


@dataclass
class Draft:
    study: dict[str, Any] = field(default_factory=dict)  # as typed, in the manual's spelling
    spec: Spec | None = None  # none if the file is not TOML
    asked: Questions = field(default_factory=Questions)
    problems: list[str] = field(default_factory=list)  # other than missing inputs, which `asked` has
    warnings: list[str] = field(default_factory=list)
    plan: Plan | None = None

    def at(self, *key: str | int) -> Any:
        """What the study gives there, or None."""
        found: Any = self.study
        for part in key:
            if isinstance(found, list) and isinstance(part, int):
                found = found[part] if part < len(found) else None
            else:
                found = found.get(part) if isinstance(found, dict) else None
        return None if found == UNREADABLE else found

    def table(self, *key: str | int) -> dict[str, Any]:
        found = self.at(*key)
        return found if isinstance(found, dict) else {}

    @property
    def models(self) -> list[str]:
        return list(self.spec.models) if self.spec else []

    @property
    def missing(self) -> list[tuple[str, str]]:
        """Each chemical, or nothing for the site, with an input that it lacks."""
        return [] if self.plan else [key for key, each in self.asked.inputs.items() if each.need == "missing"]


def read_draft(text: str, name: str, entries: Entries) -> Draft:
    draft, problems = Draft(), Problems()
    try:
        raw = plain(tomllib.loads(strict_toml(text, name)))
        if "_assumed" in raw:
            raise StudyError(f"{name}: this is the study as a result stores it. Open the original study file.")
        draft.study = understood(copy.deepcopy(raw), Problems())
        draft.study |= {key: tables_in(draft.study.get(key)) for key in LISTS}
        document = expand(raw, entries, problems)
        draft.spec = read_spec(document, problems)
        draft.asked = questions(draft.spec)
        draft.problems, draft.warnings = problems.errors, problems.warnings
        if not problems.errors:
            seed = {"seed": SEED} if draft.spec.run.seed is None else {}
            draft.plan = plan_mapping(document, entries.folder, name, **seed)
            draft.warnings = list(draft.plan.warnings)
    except StudyError as error:
        told = [problem.removeprefix(f"{name}: ") for problem in error.problems]
        draft.problems = [each for each in told if each not in draft.asked.messages or not draft.missing]
    except SolverError as error:
        draft.problems = [str(error)]
    return draft
