"""The main sample: every level on every draw, in memory that stays bounded however many draws there are."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbca_mc.base.arrays import Array
from rbca_mc.draws import recent
from rbca_mc.draws.cube import Cube, Stream
from rbca_mc.draws.sampler import Constraint, Draws, Sampler
from rbca_mc.graph.nodes import Node, Spent, last_uses
from rbca_mc.planning import constraints
from rbca_mc.planning.plan import FORWARD, SHARES
from rbca_mc.statistics.job import USUAL_BLOCK, Job
from rbca_mc.statistics.workers import Workers

KEPT_DRAWS = 2**20
_MANY_DRAWS = 2**20
_LONG_BLOCK = 2**17  # so long that threads seldom wait for each other
JUDGED_DRAWS = 2**16
_KEPT_VALUES = 2**25
_THINNED_VALUES = 2**23
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Sample:
    cube: Cube
    stride: int  # of each replicate's sorted levels, every stride-th is held
    replicates: dict[Node, Array]  # each level, with a row for each replicate
    shares: dict[Node, float]  # of all draws: those at the cap for a level, and those where it holds for a condition
    kept: int
    draws: Draws  # the first `kept`; if none is, enough to judge the site by
    values: dict[Node, Array]  # levels and forward results on those kept
    shaped: dict[Constraint, float]  # the share of all draws that broke each constraint, and were drawn again
    by_case: Array  # the first level of each case and then each governing one; empty unless all draws are kept


class _Task(NamedTuple):
    job: Job
    sampler: Sampler
    cube: Cube
    stride: int
    drawn: int  # so many of the inputs' draws are held
    conditions: list[Node]
    forward: list[Node]
    caps: Array
    spent: Spent
    brief: bool


class _Block(NamedTuple):
    levels: list[Array]
    counts: NDArray[np.int64]
    kept: list[Array]


def draw_sample(job: Job, workers: Workers, count: int, keep: bool = True) -> Sample:
    plan, levels = job.plan, job.levels
    outputs = [item for case in plan.applicable for item in case.outputs.items()]
    cautions = [node for node, check in plan.checks.items() if check.tolerated is not None]
    conditions = list(dict.fromkeys([*(node for name, node in outputs if name in SHARES), *cautions]))
    forward = list(
        dict.fromkeys([*(node for name, node in outputs if name in FORWARD), *plan.totals.values(), *plan.retained])
    )
    caps = {level: case.medium.cap for case in plan.applicable for level in case.levels}
    cube = job.cube(Stream.LEVELS, count)
    columns = len(plan.sampler.inputs) + len(forward) + len(levels)
    affordable = 2 ** int(np.log2(max(_KEPT_VALUES / max(columns, 1), 1024)))
    kept = min(count, plan.spec.run.keep_samples or min(KEPT_DRAWS, affordable), 8 * affordable) if keep else 0
    stride = 1
    if count * len(levels) > _KEPT_VALUES:
        stride = min(2 ** int(np.ceil(np.log2(count * len(levels) / _THINNED_VALUES))), cube.size)
    sampler = plan.sampler.for_many_draws() if count >= _MANY_DRAWS else plan.sampler
    spent = last_uses([*levels, *forward, *conditions])
    task = _Task(
        job,
        sampler,
        cube,
        stride,
        kept or min(count, JUDGED_DRAWS),
        conditions,
        forward,
        np.array([caps[each] for each in levels]),
        spent,
        not keep,
    )
    size = job.block_holding(columns + len(conditions) // 8, _LONG_BLOCK if count >= _MANY_DRAWS else USUAL_BLOCK)
    ranges = job.ranges(count, max(size, cube.size) if stride > 1 else size)

    # If all draws are kept, the first rows are laid out as the result has them, which saves copying them.
    by_case = [case.levels[0] if case.levels else None for case in (*plan.cases, *plan.governing)]
    by_case = by_case if kept == count and stride == 1 else []
    first = set(by_case)
    slots = [*by_case, *(level for level in levels if level not in first)]
    whole, places = np.empty((len(slots), count // stride)), {slot: row for row, slot in enumerate(slots)}
    held = [whole[places[level]] for level in levels]
    stored = [np.empty(task.drawn) for _ in plan.sampler.inputs]
    stored += [np.empty(kept) for _ in [*forward, *(levels if stride > 1 else [])]]
    counts = np.zeros(len(levels) + len(conditions) + len(sampler.constraints), np.int64)
    blocks = workers.map(_block, task, ranges, "Drawing levels", suits_threads=size > USUAL_BLOCK)
    for (start, stop), block in zip(ranges, blocks, strict=True):
        for row, values in zip(held, block.levels, strict=True):
            row[start // stride : stop // stride] = values
        counts += block.counts
        for column, values in zip(stored, block.kept, strict=False):
            column[start:stop] = values[: max(len(column) - start, 0)] if np.ndim(values) else values
    for row, slot in enumerate(by_case):
        if not slot or places[slot] != row:
            whole[row] = whole[places[slot]] if slot else np.nan
    inputs, shares = len(plan.sampler.inputs), (counts / count).tolist()
    shaped = dict(zip(sampler.constraints, shares[len(levels) + len(conditions) :], strict=True))
    if any(shaped.values()):
        job.check_draws()
    columns_kept = [*stored[inputs:], *(row[:kept] for row in held if stride == 1)]
    return Sample(
        cube,
        stride,
        {level: row.reshape(cube.replicates, -1) for level, row in zip(levels, held, strict=True)},
        dict(zip([*levels, *conditions], shares, strict=False)),
        kept,
        dict(zip(plan.sampler.rows, stored[:inputs], strict=True)),
        dict(zip([*forward, *levels], columns_kept, strict=True)),
        shaped,
        whole[: len(by_case)],
    )


def _block(task: _Task, span: tuple[int, int]) -> _Block:
    job, (start, stop) = task.job, span
    drawn = recent.drawn(task.sampler, task.cube, span) if task.brief else task.sampler.drawn(task.cube.points(*span))
    evaluation = job.evaluation(drawn.values, task.spent)
    levels = job.level_values(evaluation, job.levels, stop - start, start)
    forward = job.values(evaluation, [*task.forward, *task.conditions], stop - start, start)[: len(task.forward)]
    counts = [int(np.count_nonzero(row >= cap)) for row, cap in zip(levels, task.caps, strict=True)]
    counts += [constraints.count(evaluation, node, stop - start) for node in task.conditions]
    counts += [len(drawn.shaped.get(constraint, ())) for constraint in task.sampler.constraints]
    kept = []
    if start < task.drawn:
        kept = [
            *(evaluation.draws[key] for key in job.plan.sampler.rows),
            *forward,
            *(levels if task.stride > 1 else []),
        ]
    if task.stride > 1:
        # Each replicate starts its stride at a different place, so that together they favor no rank.
        size = task.cube.size
        offsets = {i: int((start + i) // size * _GOLDEN % 1 * task.stride) for i in range(0, stop - start, size)}
        levels = [
            np.hstack([np.sort(row[i : i + size])[offset :: task.stride] for i, offset in offsets.items()])
            for row in levels
        ]
    return _Block(levels, np.array(counts, np.int64), kept)
