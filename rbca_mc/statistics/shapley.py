"""Shapley effects: each input's share of the variance of log10 of a level (Owen, 2014; Song et al., 2016).

An input is credited with the variance that knowing it explains, averaged over the orders in which the inputs could
become known. An input given by class stands for its rank within the class.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.cube import Cube, Stream
from rbca_mc.draws.sampler import Drawn
from rbca_mc.graph.nodes import Node
from rbca_mc.statistics.intervals import Estimate, half_width
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.sobol import Indices
from rbca_mc.statistics.workers import Workers

WITHIN_GROUPS, RANDOM_ORDERS = "within groups", "random orders"
LARGEST_GROUP = 4  # whose subsets are all evaluated
SMALL_INTERACTIONS = 0.05

Group = Mapping[str, frozenset[str]]
"""The inputs of a level that lie in one Sobol factor: for each name, its keys."""


class Shapley(NamedTuple):
    names: list[str]
    effects: Estimate
    method: str


def by_name(job: Job, keys: frozenset[str]) -> Group:
    entries = job.plan.sampler.entries
    names = sorted({entries[key].name for key in keys})
    return {name: frozenset(key for key in keys if entries[key].name == name) for name in names}


def subsets(groups: Sequence[Group]) -> list[frozenset[str]] | None:
    """The keys of every proper part of each group. None if there would be too many."""
    if max(map(len, groups)) > LARGEST_GROUP:
        return None
    parts = (part for group in groups for size in range(1, len(group)) for part in combinations(group.values(), size))
    return [frozenset().union(*part) for part in parts]


def interact_little(indices: Indices) -> bool:
    return bool((indices.total.value - indices.first.value).sum() / 2 <= SMALL_INTERACTIONS)


def within_groups(groups: Sequence[Group], outputs: Array, parts: Mapping[frozenset[str], Array]) -> Shapley:
    """From Saltelli's matrices, and for each of `subsets` the matrix A with those inputs from B.

    A set of inputs is worth the mean of what it explains with no other factor known and with all known. For a whole
    factor that is the mean of its two Sobol indices, which is its Shapley effect if factors interact only in pairs.
    """
    a, b = outputs[:2]
    centered, gains = b - b.mean(), []
    for group, whole in zip(groups, outputs[2:], strict=False):
        worth: dict[tuple[str, ...], Array] = {(): np.zeros(len(a))}
        for size in range(1, len(group) + 1):
            for names in combinations(group, size):
                mixed = whole if size == len(group) else parts[frozenset().union(*(group[name] for name in names))]
                change = mixed - a
                worth[names] = _dot(change, centered) + _dot(change, change) / 2
                if mixed is not whole:
                    worth[names] += _dot(change, whole - mixed)
        for name in group:
            steps = [(tuple(other for other in names if other != name), names) for names in worth if name in names]
            by_size = [(worth[new] - worth[old]) / comb(len(group) - 1, len(old)) for old, new in steps]
            gains.append(np.sum(by_size, axis=0) / len(group))
    return Shapley([name for group in groups for name in group], _shares(np.array(gains)), WITHIN_GROUPS)


def by_random_orders(job: Job, workers: Workers, count: int, levels: Sequence[Node]) -> dict[Node, Shapley]:
    """Each draw takes the inputs in a random order and in its reverse, at two evaluations an input (Goda, 2021)."""
    sampler, alike, found = job.plan.sampler, dict[frozenset[str], list[Node]](), {}
    for level in levels:  # a level is not credited to the partners of its inputs, so those that differ there go apart
        alike.setdefault(level.depends.intersection(sampler.copula.keys), []).append(level)
    cube = job.cube(Stream.SHAPLEY, count, copies=2)
    for some in alike.values():
        inputs = by_name(job, sampler.drivers(frozenset().union(*(level.depends for level in some))))
        ranges = job.ranges(count, min(job.block, max(count // 4, 2**12 if job.block > 2**10 else 1)))
        gains = sum(workers.map(_block, (job, cube, inputs, some), ranges, "Finding Shapley effects"))
        for level, rows in zip(some, np.asarray(gains), strict=True):
            names = list(by_name(job, sampler.drivers(level.depends)))
            found[level] = Shapley(names, _shares(rows[[list(inputs).index(name) for name in names]]), RANDOM_ORDERS)
    return found


def _block(shared: tuple[Job, Cube, Group, list[Node]], span: tuple[int, int]) -> Array:
    """Sums by (level, input, replicate) of the fall in squared distance from B as each input of A takes B's value."""
    (job, cube, inputs, levels), (start, stop) = shared, span
    sampler = job.plan.sampler

    def logs(drawn: Drawn) -> Array:
        return np.log10(job.level_values(job.evaluation(drawn.values, job.spent), levels, stop - start))

    a, b = map(sampler.drawn, np.split(cube.points(start, stop), 2))
    known, goal = {key: b.ranks[key] for keys in inputs.values() for key in keys}, logs(b)
    whole, replicates = (logs(a) - goal) ** 2, np.arange(start, stop) // cube.size
    shuffle = Cube("random", job.seed, Stream.ORDERS, len(inputs), cube.replicates, cube.size)
    order = shuffle.points(start, stop).argsort(axis=0)
    gains = np.zeros((len(levels), len(inputs) * cube.replicates))
    for steps in (order, order[::-1]):
        before, turns = whole, steps.argsort(axis=0)
        for step, joining in enumerate(steps):
            after = np.zeros_like(whole)
            if step + 1 < len(steps):
                where = {key: turn <= step for keys, turn in zip(inputs.values(), turns, strict=True) for key in keys}
                after = (logs(sampler.moved(a, sampler.copula.conditioned(a.ranks, known, where))) - goal) ** 2
            cells = joining * cube.replicates + replicates
            gains += [np.bincount(cells, fall, gains.shape[1]) for fall in before - after]
            before = after
    return gains.reshape(len(levels), len(inputs), cube.replicates)


def _dot(first: Array, second: Array) -> Array:
    sums: Array = np.einsum("ij,ij->i", first, second)
    return sums


def _shares(gains: Array) -> Estimate:
    """From each input's variance in each replicate, its share of their sum."""
    total = gains.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        value = gains.mean(axis=1) / total.mean()
        margin = half_width((gains - value[:, None] * total) / total.mean())
    return Estimate(value, value - margin, value + margin)
