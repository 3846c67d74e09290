"""Values that one site of a batch leaves to the next, so that only what a row changes is computed again.

A value is recalled only for the very same node, which is the same function of the same nodes, on draws that are equal
number for number. So it is what the site would have computed, to the last bit.
"""

from typing import Any

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.sampler import Draws
from rbca_mc.graph.nodes import Evaluation, Graph, Node, Spent

_MOST_BYTES = 2**26
Mark = tuple[str, tuple[int, ...], bytes]
"""Finds some draws of one input: its key, their shape and their first numbers."""


class Memory:
    """Of the nodes in the first site's graph, on that site's draws. Threads may share it once it is settled."""

    def __init__(self, graph: Graph) -> None:
        self.nodes = graph.nodes()
        self.settled = False  # whether the first site is done
        self.values: dict[tuple[Any, ...], Array] = {}
        self._draws: dict[Mark, Array] = {}
        self._room = _MOST_BYTES

    def recognize(self, key: str, draws: Any) -> Mark | None:
        """The mark of these draws, if the first site had them."""
        if not isinstance(draws, np.ndarray):
            return None
        mark = key, draws.shape, draws.ravel()[:256].tobytes()
        if not self.settled:
            self.keep(self._draws, mark, draws)
        return mark if mark in self._draws and np.array_equal(self._draws[mark], draws) else None

    def keep(self, shelf: dict[Any, Array], label: Any, values: Any) -> None:
        if isinstance(values, np.ndarray) and label not in shelf and values.nbytes <= self._room:
            self._room -= values.nbytes
            kept = values.copy()
            kept.flags.writeable = False
            shelf[label] = kept


class Recalling(Evaluation):
    """It keeps only the last of the first site's nodes on the way to a result, since the rest will not be asked for."""

    def __init__(self, draws: Draws, spent: Spent | None, memory: Memory) -> None:
        super().__init__(draws, {}, spent)
        self._memory, self._within = memory, False
        self._marks = {key: mark for key, each in draws.items() if (mark := memory.recognize(key, each))}
        self._recognized = frozenset(self._marks)

    def value(self, node: Node) -> Any:
        if node.value is not None:
            return node.value
        if node in self.values:
            return self.values[node]
        if not (node.function and node.depends and node.depends <= self._recognized and node in self._memory.nodes):
            return super().value(node)
        if (label := (node, *map(self._marks.get, node.depends))) in self._memory.values:
            return self.values.setdefault(node, self._memory.values[label])
        within, self._within = self._within, True
        try:
            found = super().value(node)
        finally:
            self._within = within
        if not within:
            self._memory.keep(self._memory.values, label, found)
        return found
