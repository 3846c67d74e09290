"""The [[scenario]] tables: each is the whole study with a few changes."""

import json
from collections.abc import Iterator

from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, StudyError, quote, suggest
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.text import printable
from rbca_mc.study.as_typed import READ_AS, understood
from rbca_mc.study.shipped import Table

_KEYS = ("name", "inputs", "options", "chemicals", "protection")
_NOT_INHERITED = ("scenario", "correlation", "observation", READ_AS)  # the study's own draws carry these


def scenarios(study: Table, problems: Problems) -> Iterator[tuple[str, str, Table]]:
    """Each scenario's name, its changes in words, and its study. Faulty ones are recorded and left out."""
    listed, names = study.get("scenario", []), set()
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        problems.errors.append("scenario: this must be a list of tables. Put each under a heading [[scenario]].")
        return
    if len(listed) > limits.SCENARIOS:
        problems.errors.append(
            f"scenario: there are {len(listed):,}, and the limit is {limits.SCENARIOS}. Use a batch."
        )
        return
    for position, scenario in enumerate(listed, 1):
        name = printable(scenario.get("name", "")).strip()[:200]
        with problems.at(f"scenario {quote(name)}" if name else f"scenario[{position}]"):
            if not name or name in names:
                raise StudyError('give it a name of its own, like name = "Paved".')
            names.add(name)
            changes = _changes(scenario)
            changed = _changed(study, changes)
            yield name, _in_words(changes), changed


def _changes(scenario: Table) -> Table:
    if unknown := [key for key in scenario if key not in _KEYS]:
        cure = f"Write inputs = {{ {unknown[0]} = ... }}." if unknown[0] in INPUTS else suggest(unknown[0], _KEYS)
        raise StudyError(f"{unknown[0]} is not a key of a scenario. {cure}")
    typed: Table = {key: scenario[key] for key in ("inputs", "options", "chemicals") if key in scenario}
    if faulty := [key for key, value in typed.items() if not isinstance(value, dict)]:
        raise StudyError(f"{faulty[0]} is not a table. Write it like inputs = {{ paved_fraction = 1 }}.")
    typed |= {"run": {"protection": scenario["protection"]}} if "protection" in scenario else {}
    problems = Problems()
    changes = {key: value for key, value in understood(typed, problems).items() if value and key != READ_AS}
    if problems.errors:
        raise StudyError(*problems.errors)
    if not changes:
        raise StudyError(f"it changes nothing. Give one of: {', '.join(_KEYS[1:])}.")
    if others := changes.keys() - {"inputs", "options", "chemicals", "run"}:
        raise StudyError(f"{min(others)} is the same in every scenario. Give it for the study itself.")
    return changes


def _changed(study: Table, changes: Table) -> Table:
    changed = {key: value for key, value in study.items() if key not in _NOT_INHERITED}
    for heading in changes.keys() & {"options", "run"}:
        if isinstance(study.get(heading, {}), dict):  # if not, the study's own check says so
            changed[heading] = study.get(heading, {}) | changes[heading]
    if "protection" in changes.get("run", {}):
        changed.pop("criterion", None)
    changed = with_site_inputs(changed, changes.get("inputs", {}))
    chemicals = changed["chemicals"]
    labels = {label.casefold(): label for label in chemicals} | {label: label for label in chemicals}
    for label, own in changes.get("chemicals", {}).items():
        if not (found := labels.get(label) or labels.get(label.casefold())):
            raise StudyError(f"{quote(label)} is not among the study's chemicals. {suggest(label, chemicals)}")
        chemicals[found] |= own
    return changed


def with_site_inputs(study: Table, inputs: Table) -> Table:
    """The study with these inputs changed for the whole site, even where a chemical or a [[layer]] has its own."""
    chemicals = {label: {k: v for k, v in own.items() if k not in inputs} for label, own in study["chemicals"].items()}
    changed = study | {"inputs": study.get("inputs", {}) | inputs, "chemicals": chemicals}
    layers = study.get("layer")
    if isinstance(layers, list) and all(isinstance(layer, dict) for layer in layers):
        changed["layer"] = [
            {key: inputs.get(f"layer_{position}_{key}", entry) for key, entry in layer.items()}
            for position, layer in enumerate(layers, 1)
        ]
    return changed


def _in_words(changes: Table) -> str:
    tables = [("", changes.get(heading, {})) for heading in ("inputs", "options", "run")]
    tables += [(f"{label}: ", own) for label, own in changes.get("chemicals", {}).items()]
    return printable(
        "; ".join(
            f"{owner}{INPUTS[key].label if key in INPUTS else key.replace('_', ' ').capitalize()} = {_shown(value)}"
            for owner, table in tables
            for key, value in table.items()
        )
    )


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items() if key != "source")[:200]
    return value if isinstance(value, str) else json.dumps(value)[:200]
