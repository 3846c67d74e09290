"""A set of draws on which any nodes can be evaluated again, such as with each chemical at its proposal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.sampler import Draws
from rbca_mc.graph.nodes import Node, Spent, last_uses, upstream
from rbca_mc.statistics import nested
from rbca_mc.statistics.intervals import quantile, quantiles
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.sample import JUDGED_DRAWS, Sample
from rbca_mc.statistics.workers import Workers

_MOST_NESTED = 256, 512


@dataclass(frozen=True)
class Trials:
    """In two dimensions the draws lie in `rows`, each one draw of the uncertain inputs with many of the variable."""

    job: Job
    workers: Workers
    count: int
    draws: Draws
    known: Mapping[Node, Array]
    rows: int = 1

    def first(self, count: int) -> "Trials":
        """Whole rows stay whole, and there are at least 64 of them."""
        if self.rows == 1:
            return replace(self, count=min(count, self.count))
        size = self.count // self.rows
        rows = min(max(count // size, 64), self.rows)
        return replace(self, count=rows * size, rows=rows)

    def values(self, nodes: Sequence[Node], constants: Mapping[str, Any] | None = None) -> list[Array]:
        """Each node on every draw. `constants` stand among the draws."""
        found = {node: self.known[node][: self.count] for node in nodes if node in self.known}
        if wanted := [node for node in dict.fromkeys(nodes) if node not in found]:
            known = [node for node in upstream(wanted) if node in self.known]
            tasks = [
                (b - a, {key: each[a:b] for key, each in self.draws.items()}, [self.known[node][a:b] for node in known])
                for a, b in self.job.ranges(self.count)
            ]
            fixed = {key: np.float64(value) for key, value in (constants or {}).items()}
            shared = self.job, wanted, known, fixed, last_uses(wanted)
            blocks = self.workers.map(_block, shared, tasks, "Judging the whole site")
            found |= {node: np.concatenate(parts) for node, *parts in zip(wanted, *blocks, strict=True)}
        return [found[node] for node in nodes]

    def upper(self, values: Array, protection: float) -> float:
        """What the values stay at or below in the protected share of draws; in two dimensions, with the confidence."""
        if self.rows == 1:
            return quantile(values, protection)
        return quantile(
            quantiles(np.sort(values.reshape(self.rows, -1)), protection), self.job.plan.spec.run.confidence
        )

    def lower(self, values: Array, protection: float) -> float:
        return -self.upper(-values, protection)


def _block(
    shared: tuple[Job, list[Node], list[Node], dict[str, Any], Spent], task: tuple[int, Draws, list[Array]]
) -> list[Array]:
    (job, wanted, known, constants, spent), (count, draws, values) = shared, task
    evaluation = job.evaluation(draws | constants, spent)
    evaluation.values.update(zip(known, values, strict=True))
    return [np.broadcast_to(np.asarray(each, float), count) for each in job.values(evaluation, wanted, count)]


def pooled_trials(job: Job, workers: Workers, sample: Sample) -> Trials:
    """The draws of the result itself."""
    if sample.kept:
        return Trials(job, workers, sample.kept, sample.draws, sample.values)
    count = min(sample.cube.count, JUDGED_DRAWS)
    levels = {node: values.ravel() for node, values in sample.replicates.items()} if sample.stride == 1 else {}
    return Trials(job, workers, count, sample.draws, levels)


def nested_trials(job: Job, workers: Workers, outer: int, inner: int) -> Trials:
    outer, inner = map(min, (outer, inner), _MOST_NESTED)
    return Trials(job, workers, outer * inner, nested.nested_draws(job, outer, inner), {}, outer)
