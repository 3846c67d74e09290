"""Choices that one site of a batch leaves to the next, so that only what a row changes is chosen again."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from rbca_mc.graph.nodes import Graph
from rbca_mc.graph.rules import Model, Rule
from rbca_mc.graph.scope import Gap, Scope, Step
from rbca_mc.study.inputs import Input
from rbca_mc.study.spec import Chemical, Spec

_ANYTHING = ""  # stands among the inputs of a quantity that must always be chosen again


class Scopes:
    """Makes the scopes of a study, all on one graph.

    Those that are `recorded` can be the `precedent` of another study, which then starts from their choices.
    """

    def __init__(self, precedent: "Scopes | None" = None, recorded: bool = False) -> None:
        self.graph: Graph = Graph(precedent.graph if precedent else None)
        self._earlier: Mapping[object, _Recorded] = precedent._own if precedent else {}
        self._own: dict[object, _Recorded] = {}
        self._recorded, self._made = recorded, Counter[object]()

    def make(
        self,
        spec: Spec,
        chemical: Chemical,
        model: Model,
        rules: Mapping[str, Sequence[Rule]],
        multiple: float,
        options: Mapping[str, Any],
    ) -> Scope:
        kind = chemical.label, model, multiple, *options.items()
        self._made[kind] += 1
        key, arguments = (kind, self._made[kind]), (spec, chemical, model, rules, self.graph, multiple, options)
        if self._recorded:
            return self._own.setdefault(key, _Recorded(*arguments))
        scope = Scope(*arguments)
        if key in self._earlier:
            self._earlier[key].lend(scope)
        return scope


class _Recorded(Scope):
    """It notes every input that the choice of each quantity looked at, whether or not the study had it."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._consulted: dict[str, set[str]] = {}
        self._asking: set[str] = set()
        self._lent: tuple[set[str], dict[str, Step | Gap]] = set(), {}  # most rows change the same inputs as the last

    def given(self, *names: str) -> bool:
        self._asking.update(names)
        return super().given(*names)

    def known(self, *names: str) -> bool:
        self._asking.update(names)
        return super().known(*names)

    def entry(self, name: str) -> Input | None:
        self._asking.add(name)
        return super().entry(name)

    def choices(self, name: str) -> tuple[int, ...]:
        self._asking.add(name)
        return super().choices(name)

    def provide(self, step: Step) -> None:
        self._consulted[step.name] = {_ANYTHING}
        super().provide(step)

    def find(self, name: str) -> Step | Gap:
        if name not in self._found:
            outer, passed_over = self._asking, len(self.passed_over)
            self._asking = self._consulted[name] = {name}
            super().find(name)
            if len(self.passed_over) > passed_over:  # the next study must have those warnings too, in their order
                self._asking.add(_ANYTHING)
            self._asking = outer
        self._asking |= self._consulted[name]
        return self._found[name]

    def lend(self, scope: Scope) -> None:
        """Give it each choice that looked at nothing in which the two differ. A chain also looks at other scopes."""
        in_chain = any(each.parent for spec in (self.spec, scope.spec) for each in spec.chemicals)
        if in_chain or _options(scope.spec) != _options(self.spec):
            return
        scope._options |= self._options
        differing = (self._given.items() ^ scope._given.items()) | (self._assumed.items() ^ scope._assumed.items())
        names, (last, kept) = {_ANYTHING, *(name for name, _ in differing)}, self._lent
        if names != last:
            kept = {name: self._found[name] for name, own in self._consulted.items() if own.isdisjoint(names)}
            self._lent = names, kept
        scope._found |= kept


def _options(spec: Spec) -> list[Any]:
    """All that the value of an option comes from."""
    return [spec.document.get("options"), *((layer.models, layer.options) for layer in spec.layers)]
