"""The key `parent`: which of a study's chemicals each one is made from."""

from collections.abc import Mapping

from rbca_mc.base import limits
from rbca_mc.base.errors import Problems, StudyError, quote, suggest
from rbca_mc.study.as_typed import PARENT, identity
from rbca_mc.study.shipped import Table


def parents(chemicals: Mapping[str, Table], problems: Problems) -> dict[str, str]:
    """The label of each daughter's parent. A faulty link is recorded and left out."""
    found: dict[str, str] = {}
    for label, own in chemicals.items():
        if PARENT in own:
            with problems.at(f"chemicals.{label}.{PARENT}"):
                parent = _label(own[PARENT], list(chemicals))
                if label in ancestry(parent, found):
                    raise StudyError(f"{label} would be made from itself. The first member of a chain has no parent.")
                found[label] = parent
        elif "daughter_yield" in own:
            problems.errors.append(f'chemicals.{label}.daughter_yield: it needs a parent, like parent = "PCE".')
    for parent in dict.fromkeys(found.values()):
        daughters = [label for label in found if found[label] == parent]
        if len(daughters) > 1 and any("daughter_yield" not in chemicals[label] for label in daughters):
            problems.warn(
                f"{parent} has several daughters, and each with no daughter_yield is taken to get all of its moles. "
                "That is on the safe side. To divide them, give each its daughter_yield."
            )
    if too_deep := [label for label in found if len(ancestry(label, found)) > limits.CHAIN_MEMBERS]:
        problems.errors.append(
            f"chemicals.{too_deep[0]}.{PARENT}: a chain has at most {limits.CHAIN_MEMBERS} members in a line."
        )
        return {}
    return found


def ancestry(label: str, parents: Mapping[str, str]) -> list[str]:
    """From the first member of the chain down to `label`."""
    return [*ancestry(parents[label], parents), label] if parents.get(label) else [label]


def _label(typed: object, labels: list[str]) -> str:
    if isinstance(typed, list) and len(typed) == 1:
        typed = typed[0]
    if not isinstance(typed, str):
        raise StudyError(f'{quote(typed)} is not the name of one chemical. Write it like parent = "PCE".')
    same = [typed] if typed in labels else [label for label in labels if identity(label) == identity(typed)]
    if not same:
        raise StudyError(f"{quote(typed)} is not among the study's chemicals. Add it. {suggest(typed, labels)}")
    if len(same) > 1:
        raise StudyError(f"{quote(typed)} may mean {' or '.join(map(quote, same))}. Write one of those.")
    return same[0]
