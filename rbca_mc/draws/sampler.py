"""From points in the unit cube to values of the uncertain inputs."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.copula import Copula, Ranks
from rbca_mc.draws.folding import fold
from rbca_mc.draws.lookup import Inverse, tabulated
from rbca_mc.draws.populations import PARAMETERS, has_population, is_variable, population_values
from rbca_mc.study.correlation import Pairs
from rbca_mc.study.distributions import Distribution
from rbca_mc.study.inputs import Input

Draws = dict[str, Array]
"""The values of each uncertain input, by its key."""

_PASSES = 6  # meeting one constraint can break another


class Constraint(Protocol):
    @property
    def depends(self) -> frozenset[str]: ...

    @property
    def yielding(self) -> tuple[str, ...]:
        """The inputs that may be drawn again to meet it. The first that has room is."""

    def broken(self, draws: Draws) -> Any: ...


class Drawn(NamedTuple):
    ranks: Ranks
    free: Draws  # the values at those ranks
    values: Draws  # the same, but for the draws that broke a constraint
    shaped: Mapping[Constraint, Any]  # the places of those draws


class Sampler:
    """Row i of the cube drives `inputs[i]`. The keys in `first` lead, and the rest follow by name.

    In a two-dimensional run, further rows drive the `parameters` of fitted populations. Without those rows such an
    input is drawn from its predictive distribution, which pools them.
    """

    def __init__(
        self, inputs: Iterable[Input], pairs: Pairs, constraints: Sequence[Constraint] = (), first: Sequence[str] = ()
    ) -> None:
        place = {key: row for row, key in enumerate(first)}
        self.inputs = sorted(inputs, key=lambda entry: (place.get(entry.key, len(place)), entry.chemical, entry.name))
        self.entries = {entry.key: entry for entry in self.inputs}
        self.rows = {key: row for row, key in enumerate(self.entries)}
        self.parameters = [f"{e.key} {name}" for e in self.inputs if has_population(e) for name in PARAMETERS]
        self.by_class = frozenset(entry.key for entry in self.inputs if isinstance(entry.value, Mapping))
        self.pairs = {pair: rank for pair, rank in pairs.items() if self.rows.keys() >= set(pair)}
        # Uncertainty comes first, so that in a two-dimensional run it does not move with the inner loop.
        correlated = {key for pair in self.pairs for key in pair}
        self.copula = Copula(sorted(correlated, key=lambda key: (is_variable(self.entries[key]), key)), self.pairs)
        self.constraints = constraints
        self._constrained = frozenset().union(*(constraint.depends for constraint in constraints))
        self._inverses: dict[str, Inverse] = {e.key: e.value for e in self.inputs if isinstance(e.value, Distribution)}
        self.factors = self._group()

    def for_many_draws(self) -> "Sampler":
        """A copy that reads its slower inverse CDFs from tables. Making them pays from about a million draws."""
        quick = copy.copy(self)
        quick._inverses = {key: tabulated(inverse) for key, inverse in self._inverses.items()}
        return quick

    def draw(self, points: Array) -> Draws:
        return self.drawn(points).values

    def drawn(self, points: Array) -> Drawn:
        return self.at(self.ranks(points))

    def ranks(self, points: Array) -> Ranks:
        return self.copula.correlate(dict(zip([*self.rows, *self.parameters], points, strict=False)))

    def at(self, ranks: Ranks, known: Draws | None = None) -> Drawn:
        """`known` has any values at those ranks that are known already."""
        known = known or {}
        return self._shape(ranks, self._free([key for key in self.rows if key not in known], ranks, known))

    def moved(self, base: Drawn, ranks: Ranks, free: Draws | None = None, held: str = "") -> Drawn:
        """`base` with some inputs at other `ranks`. `free` has any of their values that are known already.

        An input that does not change keeps its very array. No constraint changes the input `held`.
        """
        free = free or {}
        keys = ranks.keys() | (self.by_class if "soil_class" in ranks else set())
        ranks = base.ranks | ranks
        free = self._free(keys - free.keys(), ranks, base.free | free)
        if keys.isdisjoint(self._constrained):
            return Drawn(ranks, free, base.values | {key: free[key] for key in keys}, base.shaped)
        return self._shape(ranks, free, held)

    def drivers(self, keys: frozenset[str]) -> frozenset[str]:
        """These inputs, with the soil class if any of them is given by class."""
        return keys | {"soil_class"} if keys & self.by_class else keys

    def _free(self, keys: Collection[str], ranks: Ranks, others: Draws) -> Draws:
        values = dict(others)
        for key in sorted(keys, key=lambda key: key != "soil_class"):
            values[key] = self._value(key, ranks, values)
        return values

    def _value(self, key: str, ranks: Ranks, others: Draws) -> Array:
        if parameters := [ranks[name] for each in PARAMETERS if (name := f"{key} {each}") in ranks]:
            return population_values(self.entries[key], ranks[key], *parameters)
        if key in self._inverses:
            return self._inverses[key].ppf(ranks[key])
        values = np.empty_like(ranks[key])
        for index, part in self.entries[key].value.items():
            chosen = others["soil_class"] == index
            values[chosen] = part.ppf(ranks[key][chosen]) if isinstance(part, Distribution) else part
        return values

    def _shape(self, ranks: Ranks, free: Draws, held: str = "") -> Drawn:
        """A draw that no input can mend stays broken, and stops the run when it is evaluated."""
        places, values, shaped = dict(ranks), dict(free), dict[Constraint, Any]()
        for _ in range(_PASSES):
            mended = 0
            for constraint in self.constraints:
                rows = broken = np.flatnonzero(constraint.broken(values))
                for key in constraint.yielding:
                    if rows.size and key != held:
                        rows = self._mend(constraint, key, rows, places, values)
                if broken.size:
                    shaped[constraint] = np.union1d(shaped.get(constraint, broken), broken)
                    mended += broken.size - rows.size
            if not mended:
                break
        return Drawn(ranks, free, values, shaped)

    def _mend(self, constraint: Constraint, key: str, rows: Any, ranks: Ranks, values: Draws) -> Any:
        """Draw `key` again in those rows, and return the rows in which it has no room."""
        some_ranks, some_values = ({name: each[rows] for name, each in whole.items()} for whole in (ranks, values))

        def value(rank: Array) -> Array:
            return self._value(key, some_ranks | {key: rank}, some_values)

        def broken(rank: Array) -> Any:
            return constraint.broken(some_values | {key: value(rank)})

        folded = fold(some_ranks[key], broken, *self.copula.given_the_rest(key, some_ranks))
        stuck = np.isnan(folded)
        ranks[key], values[key] = ranks[key].copy(), values[key].copy()
        ranks[key][rows] = np.where(stuck, some_ranks[key], folded)
        values[key][rows] = value(ranks[key][rows])
        return rows[stuck]

    def _group(self) -> dict[str, frozenset[str]]:
        """The factors of a sensitivity analysis: sets of inputs that are independent of each other."""
        names = {entry.key: entry.name for entry in self.inputs}
        conditional = {names[key] for key in self.by_class}
        links = [{names[first], names[second]} for first, second in self.pairs]
        silent = conditional.difference(*links)
        groups: list[set[str]] = []
        for link in [*({name} for name in names.values()), *links, *({"soil_class", name} for name in conditional)]:
            groups = [group for group in groups if not group & link] + [link.union(*(g for g in groups if g & link))]
        factors = {
            "+".join(sorted(group - silent)): frozenset(key for key, name in names.items() if name in group)
            for group in groups
        }
        return dict(sorted(factors.items()))
