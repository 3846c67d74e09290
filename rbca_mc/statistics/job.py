"""A plan made ready to evaluate: its seed, its emulators, and the guards that every draw passes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import SolverError, StudyError
from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.draws.cube import REPLICATES, Cube, Stream
from rbca_mc.draws.posterior import Posterior
from rbca_mc.draws.sampler import Draws
from rbca_mc.graph.memory import Memory, Recalling
from rbca_mc.graph.nodes import Cost, Evaluation, Node, Spent, Variation, last_uses, upstream
from rbca_mc.planning import constraints
from rbca_mc.planning.plan import Plan
from rbca_mc.statistics import draw_notes
from rbca_mc.statistics.assistant import Assistant
from rbca_mc.statistics.workers import Workers
from rbca_mc.study.soils import CLASSES

LARGEST_REPLICATE = 2**14
USUAL_BLOCK = 2**15
_VALUES_IN_TASK = 2**22
_MANY_LEVELS = 150


class BrokenDraws(StudyError):
    """Some draws break a joint constraint, and no input could be drawn again to meet it."""


@dataclass(frozen=True, eq=False)
class Job:
    plan: Plan
    seed: int
    substitutes: Mapping[Node, Node] = field(default_factory=dict)
    posterior: Posterior | None = None  # what the observations leave of the inputs; the levels are drawn from it
    memory: Memory | None = None  # of an earlier site of the batch

    @cached_property
    def levels(self) -> list[Node]:
        """Each distinct level, under every criterion."""
        return list(dict.fromkeys(level for case in self.plan.applicable for level in case.levels))

    @cached_property
    def depends(self) -> frozenset[str]:
        """The keys of the uncertain inputs on which any level depends."""
        return self.plan.sampler.drivers(frozenset().union(*(level.depends for level in self.levels)))

    @cached_property
    def cost(self) -> Cost:
        if not self.substitutes:
            return self.plan.cost
        return max(node.cost for node in upstream(self.levels) if node.cost < Cost.SLOW)

    @cached_property
    def spent(self) -> Spent:
        """For an evaluation of which only the levels are wanted."""
        return last_uses(self.levels)

    @cached_property
    def block(self) -> int:
        """The draws in a task that drops its spent values. Beside the levels, it holds some results of theirs."""
        return self.block_holding(3 * len(self.levels) // 2 + len(self.plan.sampler.inputs))

    def block_holding(self, values: int, most: int = USUAL_BLOCK) -> int:
        """Cheap models work in large blocks, or in what fits the memory if a task holds many values for each draw."""
        if self.cost > Cost.CHEAP:
            return 1024 if self.cost == Cost.MODERATE else 4
        return int(np.clip(2 ** int(np.log2(_VALUES_IN_TASK / max(values, 1))), 512, most))

    @cached_property
    def _constraints(self) -> list[Node]:
        return constraints.constraints(self.plan.checks)

    def assistant(self, workers: Workers) -> Assistant:
        """The workers' own if the analysis is long enough to share with it, and else none that is hired."""
        return workers.assistant if len(self.levels) >= _MANY_LEVELS else Assistant()

    def cube(self, stream: Stream, count: int, copies: int = 1, replicates: int = REPLICATES) -> Cube:
        """`count` points, with `copies` dimensions for each uncertain input."""
        size = min(max(count // replicates, 1), LARGEST_REPLICATE)
        dimensions = copies * len(self.plan.sampler.inputs)
        cube = Cube(self.plan.spec.run.sampler, self.seed, stream, dimensions, count // size, size)
        return self.observed(cube, list(self.plan.sampler.rows)) if stream == Stream.LEVELS else cube

    def observed(self, cube: Cube, keys: Sequence[str]) -> Cube:
        """The cube, whose rows stand for `keys`, after any observations."""
        return self.posterior.within(cube, keys) if self.posterior else cube

    def ranges(self, count: int, block: int | None = None) -> list[tuple[int, int]]:
        block = block or self.block
        if self.cost == Cost.MODERATE or self.substitutes:  # even a few such draws are work for two cores
            block = min(block, max(-(-count // 2), 32))
        return [(start, min(start + block, count)) for start in range(0, count, block)]

    def evaluation(self, draws: Draws, spent: Spent | None = None) -> Evaluation:
        if self.memory and not self.substitutes:
            return Recalling(draws, spent, self.memory)
        return Evaluation(draws, self.substitutes, spent)

    def variation(self, base: Evaluation, draws: Draws, other: Evaluation | None = None) -> Evaluation:
        """An evaluation of `draws` that reuses what `base`, or `other`, has computed from the very same arrays.

        It is for the levels.
        """
        keys = frozenset(key for key, values in draws.items() if values is not base.draws[key])
        if other is None or any(draws[key] is not other.draws[key] for key in keys):
            other = self.evaluation(draws)
        return Variation(base, other, keys, self.spent)

    def values(self, evaluation: Evaluation, nodes: Iterable[Node], count: int, first: int = 0) -> list[Any]:
        """The nodes' values on `count` draws that obey the constraints. The first is draw number `first`."""
        if broken := self._broken(evaluation, count):
            raise BrokenDraws(*broken)
        with self._naming(evaluation, first):
            return [evaluation[node] for node in nodes]

    def level_values(self, evaluation: Evaluation, levels: Sequence[Node], count: int, first: int = 0) -> list[Array]:
        """As `values`, for levels: one for each draw, and each a positive number."""
        rows = [row if np.ndim(row) else np.full(count, row) for row in self.values(evaluation, levels, count, first)]
        for level, row in zip(levels, rows, strict=True):
            if not row.min() > 0:
                case = next(case for case in self.plan.applicable if level in case.levels)
                raise StudyError(
                    f"{self.plan.name}: the level of {case.chemical} in {case.column} cannot be computed for "
                    f"{self._describe(evaluation, int(np.argmin(row > 0)), first)}. Check those inputs and their units."
                )
        return rows

    def check_draws(self, count: int = 2**16) -> list[str]:
        """Refuse the study if too many draws break a constraint, or any cannot be mended. Else, what to warn of."""
        drawn = self.plan.sampler.drawn(self.cube(Stream.LEVELS, count).points(0, count))
        if problems := draw_notes.refusals(self.plan, drawn) or self._broken(self.evaluation(drawn.values), count):
            raise StudyError(*problems)
        shares = {constraint: len(rows) / count for constraint, rows in drawn.shaped.items()}
        return [*draw_notes.shaped(self.plan, shares), *draw_notes.missed_correlations(self.plan.sampler, drawn)]

    def _broken(self, evaluation: Evaluation, count: int) -> list[str]:
        return [
            f"{self.plan.name}: inputs: {constraints.describe(node, self.plan.checks[node], failed / count)}"
            for node in self._constraints
            if (failed := constraints.count(evaluation, node, count))
        ]

    @contextmanager
    def _naming(self, evaluation: Evaluation, first: int) -> Iterator[None]:
        try:
            yield
        except SolverError as error:
            draw = self._describe(evaluation, error.draw, first)
            raise SolverError(f"{self.plan.name}: the solver failed on {draw}: {error}", first + error.draw) from None
        except StudyError as error:
            raise StudyError(*(f"{self.plan.name}: {problem}" for problem in error.problems)) from None

    def _describe(self, evaluation: Evaluation, draw: int, first: int) -> str:
        parts = []
        for entry in self.plan.sampler.inputs:
            value = evaluation[Node(depends=frozenset([entry.key]))][draw]
            shown = CLASSES[int(value)] if entry.name == "soil_class" else f"{value:.6g} {QUANTITIES[entry.name].unit}"
            parts.append(f"{entry.key} = {shown.strip()}")
        return f"draw {first + draw} ({', '.join(parts)})" if parts else "the values given"


def collect(job: Job, workers: Workers, cube: Cube, count: int, nodes: Sequence[Node], label: str) -> Evaluation:
    """An evaluation of the cube's first `count` draws, in which the workers have already computed `nodes`."""
    evaluation = job.evaluation(job.plan.sampler.draw(cube.points(0, count)))
    varying = [node for node in dict.fromkeys(nodes) if node.depends and node.function]
    if job.cost == Cost.CHEAP:
        job.values(evaluation, varying, count)
        return evaluation
    blocks = list(workers.map(_collect, (job, cube, varying), job.ranges(count), label))
    evaluation.values.update({node: np.concatenate(parts) for node, *parts in zip(varying, *blocks, strict=True)})
    return evaluation


def _collect(shared: tuple[Job, Cube, list[Node]], task: tuple[int, int]) -> list[Array]:
    (job, cube, nodes), (start, stop) = shared, task
    return job.values(job.evaluation(job.plan.sampler.draw(cube.points(start, stop))), nodes, stop - start, start)
