"""Which way a level goes when one input rises and every other stays, its partners included."""

from collections.abc import Sequence

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import SolverError, StudyError
from rbca_mc.draws.cube import Cube, Stream
from rbca_mc.graph.nodes import Node
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.shapley import Group, by_name
from rbca_mc.statistics.workers import Workers

_DRAWS = (128, 32, 8)  # by the cost of a draw


def find_directions(job: Job, workers: Workers, levels: Sequence[Node]) -> dict[Node, dict[str, float]]:
    """The net change in log level over the gross: 1 if it always rises with the input, and -1 if it always falls."""
    inputs = by_name(job, job.depends - {"soil_class"})
    if not inputs or not levels:
        return {}
    cube = job.cube(Stream.DIRECTIONS, _DRAWS[job.cost], replicates=1)
    ranges = job.ranges(cube.count, max(job.block // (len(inputs) + 1), 1))
    changes = np.concatenate(list(workers.map(_changes, (job, cube, inputs, levels), ranges, "Finding trends")), axis=2)
    return {
        level: {name: float(up / moved) for name, up, moved in zip(inputs, net, gross, strict=True) if moved > 1e-9}
        for level, net, gross in zip(levels, changes.sum(axis=2), np.abs(changes).sum(axis=2), strict=True)
    }


def _changes(shared: tuple[Job, Cube, Group, Sequence[Node]], span: tuple[int, int]) -> Array:
    """(level, input, draw), when the input goes halfway to the top of its ranks. A draw that is shaped counts as 0."""
    (job, cube, inputs, levels), count = shared, span[1] - span[0]
    sampler, copies = job.plan.sampler, len(inputs) + 1
    ranks = {key: np.tile(row, copies) for key, row in sampler.ranks(cube.points(*span)).items()}
    for place, keys in enumerate(inputs.values(), 1):
        for key in keys:
            ranks[key][place * count : (place + 1) * count] = (1 + ranks[key][:count]) / 2
    drawn = sampler.at(ranks)
    try:
        logs = np.log(job.level_values(job.evaluation(drawn.values, job.spent), levels, copies * count))
    except (SolverError, StudyError):  # these are probes, and no draws of the study
        return np.zeros((len(levels), len(inputs), count))
    for rows in drawn.shaped.values():
        logs[:, rows] = np.nan
    logs = logs.reshape(len(levels), copies, count)
    return np.asarray(np.nan_to_num(logs[:, 1:] - logs[:, :1]))
