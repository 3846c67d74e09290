"""Two-dimensional Monte Carlo: for each draw of the uncertain inputs, percentiles over the variable ones."""

from collections.abc import Sequence

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.cube import REPLICATES, Cube, Stream
from rbca_mc.draws.populations import has_population, is_variable
from rbca_mc.draws.sampler import Draws
from rbca_mc.graph.nodes import Node
from rbca_mc.statistics.intervals import past_ties, quantiles
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.workers import Workers


def is_nested(job: Job) -> bool:
    """Whether the levels depend on inputs of both kinds. A fitted population has both in itself."""
    entries = [entry for entry in job.plan.sampler.inputs if entry.key in job.depends]
    return len(set(map(is_variable, entries))) == 2 or any(map(has_population, entries))


def inner_quantiles(
    job: Job, workers: Workers, outer: int, inner: int, probabilities: Array, nodes: Sequence[Node] | None = None
) -> dict[Node, Array]:
    """Each node's quantiles over variability: (probability, replicate, outer draw). By default, the levels'."""
    nodes = job.levels if nodes is None else nodes
    size = outer // REPLICATES
    ranges = job.ranges(outer, min(max(job.block // inner, 1), size))
    shared = (job, nodes, outer, inner, probabilities)
    found = np.concatenate(list(workers.map(_block, shared, ranges, "Separating variability from uncertainty")), axis=1)
    return {node: values.T.reshape(-1, REPLICATES, size) for node, values in zip(nodes, found, strict=True)}


def nested_draws(job: Job, outer: int, inner: int, span: tuple[int, int] | None = None) -> Draws:
    """`inner` draws for each outer draw in turn, or for those in `span`. A replicate's outer draws share theirs."""
    sampler, method, size = job.plan.sampler, job.plan.spec.run.sampler, outer // REPLICATES
    variable = np.array([*map(is_variable, sampler.inputs), *(False for _ in sampler.parameters)], bool)
    outers = Cube(method, job.seed, Stream.UNCERTAINTY, int((~variable).sum()), REPLICATES, size)
    outers = job.observed(outers, [entry.key for entry in sampler.inputs if not is_variable(entry)])
    inners = Cube(method, job.seed, Stream.VARIABILITY, int(variable.sum()), REPLICATES, inner)
    start, stop = span or (0, outer)
    replicates = np.arange(start, stop) // size
    first, end = int(replicates[0]), int(replicates[-1]) + 1
    points = np.empty((len(variable), stop - start, inner))
    points[~variable] = outers.points(start, stop)[:, :, None]
    points[variable] = inners.points(first * inner, end * inner).reshape(-1, end - first, inner)[:, replicates - first]
    return sampler.draw(points.reshape(len(variable), -1))


def _block(shared: tuple[Job, Sequence[Node], int, int, Array], span: tuple[int, int]) -> Array:
    job, nodes, outer, inner, probabilities = shared
    evaluation, count = job.evaluation(nested_draws(job, outer, inner, span), job.spent), (span[1] - span[0]) * inner
    job.level_values(evaluation, [node for node in job.levels if node in nodes], count)
    values = np.array([np.broadcast_to(row, count) for row in job.values(evaluation, nodes, count)], float)
    ordered = np.sort(values.reshape(len(nodes), -1, inner))
    # Each of n stratified draws stands for the middle of its stratum, which matters when n is small.
    return past_ties(ordered, probabilities, quantiles(ordered, (probabilities * inner - 0.5) / (inner - 1)))
