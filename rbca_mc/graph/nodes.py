"""A calculation as a graph of nodes, and its evaluation on a set of draws."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from rbca_mc.draws.sampler import Draws


class Cost(IntEnum):
    """The time that one draw takes. It sets the default sample sizes and the size of a task."""

    CHEAP = 0  # microseconds
    MODERATE = 1  # about a millisecond
    SLOW = 2  # about a tenth of a second


@dataclass(eq=False, slots=True)
class Node:
    """A constant, an uncertain input, or a function of other nodes."""

    function: Callable[..., Any] | None = None
    arguments: Mapping[str, "Node"] = field(default_factory=dict)
    depends: frozenset[str] = frozenset()  # the keys of the uncertain inputs upstream
    cost: Cost = Cost.CHEAP  # of the slowest node upstream that varies
    value: Any = None  # if it depends on nothing, kept here once it is known


class Graph:
    """Makes each distinct node once. So what chemicals or models have in common is computed once."""

    def __init__(self, start: "Graph | None" = None) -> None:
        """It has the nodes of `start`, and adds none to it."""
        self._nodes: dict[object, Node] = dict(start._nodes) if start else {}

    def nodes(self) -> frozenset[Node]:
        return frozenset(self._nodes.values())

    def constant(self, value: Any) -> Node:
        is_number = isinstance(value, (float, int))
        key = value if is_number else ("table", id(value))
        return self._nodes.get(key) or self._add(key, Node(value=np.float64(value) if is_number else value))

    def uncertain(self, key: str) -> Node:
        return self._nodes.get(key) or self._add(key, Node(depends=frozenset([key])))

    def call(self, function: Callable[..., Any], arguments: Mapping[str, Node], cost: Cost = Cost.CHEAP) -> Node:
        key = (function, *arguments.items())
        if node := self._nodes.get(key):
            return node
        depends: frozenset[str] = frozenset()
        for argument in arguments.values():
            if argument.depends:
                depends, cost = depends | argument.depends, max(cost, argument.cost)
        return self._add(key, Node(function, arguments, depends, cost if depends else Cost.CHEAP))

    def _add(self, key: object, node: Node) -> Node:
        self._nodes[key] = node
        return node


class Linked(Protocol):
    @property
    def arguments(self) -> Mapping[str, Self]: ...


N = TypeVar("N", bound=Linked)


def upstream(nodes: Iterable[N]) -> list[N]:
    """The nodes, or steps, and all that they are computed from, each once, arguments first."""
    found: dict[N, None] = {}
    _gather(nodes, found)
    return list(found)


def _gather(nodes: Iterable[N], found: dict[N, None]) -> None:
    for node in nodes:
        if node not in found:
            if node.arguments:
                _gather(node.arguments.values(), found)
            found[node] = None


Spent = Mapping[Node, Sequence[Node]]
"""For a node, the values that are of no more use once it is computed."""


def last_uses(wanted: Sequence[Node]) -> Spent:
    """If these nodes are asked for in turn. What is asked for after all is computed again, so none of it is costly."""
    last = {argument: node for node in upstream(wanted) for argument in node.arguments.values()}
    spent, kept = dict[Node, list[Node]](), set(wanted)
    for argument, node in last.items():
        if argument.depends and argument.function and not argument.cost and argument not in kept:
            spent.setdefault(node, []).append(argument)
    return spent


class Evaluation:
    """The values of nodes on one set of draws, each computed when first asked for."""

    def __init__(self, draws: Draws, substitutes: Mapping[Node, Node], spent: Spent | None = None) -> None:
        self.draws = draws
        self.substitutes = substitutes  # emulators that stand in for slow nodes
        self.spent = spent or {}  # to drop them keeps the work in the processor's cache
        self.values: dict[Node, Any] = {}

    def __getitem__(self, node: Node) -> Any:
        with np.errstate(all="ignore"):  # levels are checked at the end, where the message can name them
            return self.value(node)

    def single(self, node: Node) -> float:
        """The node's number, in an evaluation of one draw."""
        return float(np.asarray(self[node]).item())

    def value(self, node: Node) -> Any:
        if node.value is not None:
            return node.value
        if node not in self.values:
            actual = self.substitutes.get(node, node)
            if actual.function is None:
                (key,) = node.depends
                return self.draws[key]
            self.values[node] = actual.function(**{name: self.value(arg) for name, arg in actual.arguments.items()})
            if not node.depends:
                node.value = self.values[node]
            for each in self.spent.get(node, ()):
                self.values.pop(each, None)
        return self.values[node]


class Variation(Evaluation):
    """`base`, with the inputs `keys` taken from `other`. Only what lies downstream of both is computed again."""

    def __init__(self, base: Evaluation, other: Evaluation, keys: frozenset[str], spent: Spent | None = None) -> None:
        super().__init__({}, base.substitutes, spent)
        self.base, self.other, self.keys = base, other, keys

    def value(self, node: Node) -> Any:
        if node.depends.isdisjoint(self.keys):
            return self.base.value(node)
        if node.depends <= self.keys:
            return self.other.value(node)
        return super().value(node)
