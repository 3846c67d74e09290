"""Measuring the models' doubts about their own answers, on the draws kept for review."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.cube import Cube, Stream
from rbca_mc.draws.sampler import Sampler
from rbca_mc.graph.nodes import Evaluation, Node
from rbca_mc.graph.rules import Doubt
from rbca_mc.planning.plan import Case
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.trials import Trials
from rbca_mc.statistics.workers import Workers

_DRAWS, _COSTLY_DRAWS = 256, 128


class Measured(NamedTuple):
    doubt: Doubt
    case: Case
    share: float  # of the draws in doubt
    size: float  # the median measure among them


def measure_doubts(job: Job, workers: Workers, reviewed: Evaluation, count: int) -> list[Measured]:
    """Comparison models are passed over, since no proposal rests on them."""
    listed = [(doubt, case, node) for case in job.plan.counted for doubt, node in case.doubts]
    known = {
        node: value
        for node, value in reviewed.values.items()
        if isinstance(value, np.ndarray) and value.dtype.kind == "f" and value.shape == (count,)
    }
    trials = Trials(job, workers, count, reviewed.draws, known)
    points = {entry.key: entry.point for entry in job.plan.spare if entry.random}
    values: dict[Node, Array] = {}
    for costly, some in ((False, trials.first(_DRAWS)), (True, trials.first(_COSTLY_DRAWS))):
        nodes = [node for _, _, node in listed if bool(node.cost) == costly]
        values |= zip(nodes, some.values(nodes, points), strict=True)
        for node, drawn in _with_spare_drawn(some, nodes).items():
            values[node] = np.where(np.isnan(drawn), values[node], drawn)
    governing = {case: leader.levels[0] for leader in job.plan.leading for case in leader.pathways}
    found = []
    for doubt, case, node in listed:
        in_doubt = values[node] > doubt.limit
        if doubt.factor and case in governing:
            own, lowest = trials.first(len(in_doubt)).values([case.levels[0], governing[case]])
            in_doubt &= own / lowest < values[node]
        above = values[node][in_doubt]
        size = float(np.sort(above)[(above.size - 1) // 2]) if above.size else 0.0
        found.append(Measured(doubt, case, above.size / values[node].size, size))
    return found


def _with_spare_drawn(trials: Trials, nodes: list[Node]) -> dict[Node, Array]:
    """The measures that take an uncertain input of which no level has need, such as the rise of the water table.

    No constraint shapes such an input, so it is kept from the solvers, and an impossible draw may give NaN.
    """
    job, spare = trials.job, {entry.key: entry for entry in trials.job.plan.spare if entry.random}
    taken = {node: [each for each in node.arguments.values() if not each.depends.isdisjoint(spare)] for node in nodes}
    if not (nodes := [node for node in nodes if taken[node] and not any(each.cost for each in taken[node])]):
        return {}
    sampler = Sampler(spare.values(), {})
    cube = Cube("lhs", job.seed, Stream.SPARE, len(sampler.inputs), 1, trials.count)
    others = {key: values[: trials.count] for key, values in trials.draws.items()}  # the soil class may be among them
    draws = sampler.at(sampler.ranks(cube.points(0, trials.count)), others).values
    return dict(zip(nodes, replace(trials, draws=draws).values(nodes), strict=True))
