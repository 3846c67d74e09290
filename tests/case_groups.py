"""The form of a published case, and of a group of them on the verification page."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from support import point_of


class Case(NamedTuple):
    label: str
    published: float
    compute: Callable[[], float]


class Group(NamedTuple):
    title: str
    note: str
    agrees: Callable[[float, float], bool]  # ours, then the published figure
    cases: list[Case]


def case(label, figure, keys, name="sstl"):
    return Case(label, float(figure), cache(lambda: point_of(**keys)[name].item()))


def within(share):
    return lambda ours, figure: abs(ours / figure - 1) <= share


def rounds_to(count):
    return lambda ours, figure: float(f"{ours:.{count(ours)}g}") == figure
