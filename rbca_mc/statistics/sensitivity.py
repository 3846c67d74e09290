"""Sobol indices and Shapley effects of each level's logarithm, and Sobol indices of its low tail."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbca_mc.base.arrays import Array
from rbca_mc.draws.cube import REPLICATES, Cube, Stream
from rbca_mc.graph.nodes import Evaluation, Node, upstream
from rbca_mc.statistics import shapley
from rbca_mc.statistics.directions import find_directions
from rbca_mc.statistics.intervals import Estimate
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.proposals import Levels
from rbca_mc.statistics.shapley import Group, Shapley
from rbca_mc.statistics.sobol import Indices, sobol_indices
from rbca_mc.statistics.workers import Workers

_NEARLY_ALL = 989  # tenths of a percentile: where 99% of the draws have one level, the indices are undefined
_VALUES_IN_PASS = (2**21, 2**24, 2**24)  # by the cost of a draw: each pass solves again what the levels share
_TAIL_DRAWS = 2**14

Factors = Mapping[str, frozenset[str]]


class Sensitivity(NamedTuple):
    """Arrays run over all the job's factors. A factor on which the level does not depend has exactly 0."""

    indices: Indices | None
    tail: Indices | None
    status: str  # why the indices are undefined, if they are
    shapley: Shapley | None = None
    directions: Mapping[str, float] = {}


class _Design(NamedTuple):
    """The matrices of one level: A, B, one for each factor on each side, and one for each subset of a group."""

    groups: Mapping[str, Group]  # by factor
    sides: int
    subsets: list[frozenset[str]] | None

    @property
    def saltelli(self) -> int:
        return 2 + self.sides * len(self.groups)

    @property
    def rows(self) -> int:
        return self.saltelli + len(self.subsets or ())


Designs = Mapping[Node, _Design]
_Task = tuple[int, _Design, float]  # a level's place among the job's, its design, and its protective percentile


def active_factors(job: Job) -> Factors:
    return {name: members for name, members in job.plan.sampler.factors.items() if members & job.depends}


def find_sensitivity(job: Job, workers: Workers, count: int, levels: Levels) -> dict[Node, Sensitivity]:
    factors, sides = active_factors(job), 1 + job.plan.spec.run.second_order
    found, wanted = {}, {}
    for level in dict.fromkeys(case.levels[0] for case in job.plan.applicable):
        drivers = job.plan.sampler.drivers(level.depends)
        groups = {name: shapley.by_name(job, keys & drivers) for name, keys in factors.items() if keys & drivers}
        names = [name for group in groups.values() for name in group]
        if why := _why_undefined(level, levels):
            found[level] = Sensitivity(None, None, f"undefined: {why}")
        elif len(names) == 1:
            alone, whole = _alone(list(groups), list(factors), sides), Estimate(*np.ones((3, 1)))
            found[level] = Sensitivity(alone, alone, "", Shapley(names, whole, shapley.WITHIN_GROUPS))
        else:
            wanted[level] = _Design(groups, sides, shapley.subsets(list(groups.values())))
    protection, assistant = job.plan.spec.criteria[0].protection, job.assistant(workers)
    # A chemical's levels stay together, since the one that governs needs all the others.
    rows = {chemical.label: row for row, chemical in enumerate(job.plan.spec.chemicals)}
    row_of = {case.levels[0]: rows[case.chemical] for case in job.plan.applicable}
    order = sorted(wanted, key=row_of.__getitem__) if assistant else list(wanted)
    tasks = [(job.levels.index(level), wanted[level], levels.pooled(level, protection)) for level in order]
    own = 3 * len(tasks) // 5 if assistant else len(tasks)  # the assistant has work already
    others = assistant.start(_analyze_alone, job, count, tasks[own:])
    done = dict(zip(order, [*_analyze(job, workers, count, tasks[:own]), *others()], strict=True))
    found |= {level: done[level] for level in wanted}
    ranked = [level for level, each in found.items() if each.indices]
    interacting = [level for level in ranked if not found[level].shapley]
    effects = shapley.by_random_orders(job, workers, max(count // 2, REPLICATES), interacting)
    directions = find_directions(job, workers, ranked)
    return {
        level: each._replace(shapley=effects.get(level, each.shapley), directions=directions.get(level, {}))
        for level, each in found.items()
    }


def _why_undefined(level: Node, levels: Levels) -> str:
    curve = levels.spreads[level].curve
    if level.depends and not (curve[_NEARLY_ALL:] <= curve[:-_NEARLY_ALL] * (1 + 1e-12)).any():
        return ""
    if levels.sample.shares[level] > 0.5:
        return "nearly every draw is at the cap"
    return f"the level {'hardly varies' if level.depends else 'does not vary'}"


def _alone(own: list[str], factors: list[str], sides: int) -> Indices:
    whole, none = Estimate(*np.ones((3, 1))), Estimate(*np.ones((3, 0)))
    return _spread_out(Indices(whole, whole, none if sides > 1 else None), own, factors)


def _analyze(job: Job, workers: Workers, count: int, tasks: Sequence[_Task]) -> list[Sensitivity]:
    wanted = {job.levels[place]: design for place, design, _ in tasks}
    tails = {job.levels[place]: tail for place, _, tail in tasks}
    passes = _evaluate(job, workers, count, wanted) if tasks else ()
    return [each for designs, logs in passes for each in _analyze_pass(job, workers, tails, designs, logs)]


def _analyze_alone(job: Job, count: int, tasks: Sequence[_Task]) -> list[Sensitivity]:
    with Workers(1) as alone:
        return _analyze(job, alone, count, tasks)


def _evaluate(job: Job, workers: Workers, count: int, wanted: Designs) -> Iterator[tuple[Designs, Array]]:
    """For each pass, log10 of its levels by (matrix, replicate, draw)."""
    cube, passes = job.cube(Stream.SOBOL, count, copies=2), list(_passes(wanted, _VALUES_IN_PASS[job.cost] // count))
    held = max((sum(bool(node.depends) for node in upstream(each)) for each in passes), default=0)
    ranges = job.ranges(count, min(job.block_holding(held) // 2, max(count // 2, 2**14)))
    tasks = [(place, *span) for place in range(len(passes)) for span in ranges]
    blocks = workers.map(_block, (job, cube, passes, active_factors(job)), tasks, "Finding Sobol indices")
    for designs in passes:
        logs = np.empty((_first_rows(designs)[-1], count))
        for start, stop in ranges:
            logs[:, start:stop] = next(blocks)
        yield designs, logs.reshape(len(logs), cube.replicates, -1)


def _analyze_pass(
    job: Job, workers: Workers, tails: Mapping[Node, float], designs: Designs, logs: Array
) -> Iterator[Sensitivity]:
    factors = active_factors(job)
    outputs = dict(zip(designs, np.split(logs, _first_rows(designs)[1:-1]), strict=True))

    def indices_of(level: Node, values: Array) -> Indices | None:
        own = list(designs[level].groups)
        if len(own) == 1:
            return _alone(own, list(factors), designs[level].sides)
        indices = sobol_indices(values, len(own))
        return indices and _spread_out(indices, own, list(factors))

    def of_level(level: Node) -> Indices | None:
        return indices_of(level, outputs[level][: designs[level].saltelli])

    def of_tail(level: Node) -> Indices | None:
        values = outputs[level][: 2 + len(designs[level].groups), :, : max(_TAIL_DRAWS // logs.shape[1], 1)]
        # The margin keeps a draw that ties with the percentile out of the tail, however its logarithm is rounded.
        return indices_of(level, (values < np.log10(tails[level]) - 1e-13).astype(float))

    def effects(level: Node) -> Shapley | None:
        design = designs[level]
        if design.subsets is None:
            return None
        parts = dict(zip(design.subsets, outputs[level][design.saltelli :], strict=True))
        return shapley.within_groups(list(design.groups.values()), outputs[level], parts)

    tasks = [(analyze, level) for level in designs for analyze in (of_level, of_tail, effects)]
    results = workers.local(lambda task: task[0](task[1]), tasks)
    for _ in designs:
        indices, tail, shared = next(results), next(results), next(results)
        status = "" if indices else "undefined: too few draws differ"
        yield Sensitivity(indices, tail, status, shared if indices and shapley.interact_little(indices) else None)


def _passes(wanted: Designs, most_rows: int) -> Iterator[Designs]:
    """The levels in batches whose evaluations fit in memory together."""
    batch: dict[Node, _Design] = {}
    for level, design in wanted.items():
        if batch and sum(each.rows for each in (*batch.values(), design)) > most_rows:
            yield batch
            batch = {}
        batch[level] = design
    if batch:
        yield batch


def _block(shared: tuple[Job, Cube, Sequence[Designs], Factors], task: tuple[int, int, int]) -> Array:
    """Saltelli's design. The inputs are drawn once for A and once for B, and the mixed matrices reuse both."""
    (job, cube, passes, factors), (own, start, stop) = shared, task
    designs = passes[own]
    sampler, rows = job.plan.sampler, _first_rows(designs)
    drawn = [sampler.drawn(half) for half in np.split(cube.points(start, stop), 2)]
    evaluations = [job.evaluation(each.values) for each in drawn]
    logs, first = np.empty((rows[-1], stop - start)), dict(zip(designs, rows.tolist(), strict=False))

    def add(evaluation: Evaluation, places: Mapping[Node, int]) -> None:
        for level, values in zip(places, job.level_values(evaluation, list(places), stop - start), strict=True):
            np.log10(values, out=logs[first[level] + places[level]])

    for side, evaluation in enumerate(evaluations):
        add(evaluation, dict.fromkeys(designs, side))
    for side in range(1 + job.plan.spec.run.second_order):
        base, other = drawn[side], drawn[1 - side]
        for name, keys in factors.items():
            mixed = sampler.moved(base, {key: other.ranks[key] for key in keys}, {key: other.free[key] for key in keys})
            places = {
                level: 2 + side * len(design.groups) + list(design.groups).index(name)
                for level, design in designs.items()
                if name in design.groups
            }
            add(job.variation(evaluations[side], mixed.values, evaluations[1 - side]), places)
    wanted: dict[frozenset[str], dict[Node, int]] = {}
    for level, design in designs.items():
        for place, keys in enumerate(design.subsets or (), design.saltelli):
            wanted.setdefault(keys, {})[level] = place
    a, b = drawn
    for keys, places in wanted.items():
        mixed = sampler.moved(a, sampler.copula.conditioned(a.ranks, {key: b.ranks[key] for key in keys}))
        add(job.variation(evaluations[0], mixed.values), places)
    return logs


def _first_rows(designs: Designs) -> NDArray[np.intp]:
    """Where each level's matrices start, and where the last end."""
    return np.cumsum([0, *(design.rows for design in designs.values())])


def _spread_out(indices: Indices, own: list[str], factors: list[str]) -> Indices:
    """From the level's own factors to all of them; second-order indices as a symmetric matrix."""
    places = [factors.index(name) for name in own]
    first, total, second = np.zeros((3, len(factors))), np.zeros((3, len(factors))), None
    first[:, places], total[:, places] = indices.first, indices.total
    if indices.second:
        pairs = np.zeros((3, len(factors), len(factors)))
        for position, (j, k) in enumerate(combinations(places, 2)):
            pairs[:, j, k] = pairs[:, k, j] = np.array(indices.second)[:, position]
        second = Estimate(*pairs)
    return Indices(Estimate(*first), Estimate(*total), second)
