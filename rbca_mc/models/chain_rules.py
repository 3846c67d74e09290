"""Daughter products in every model: the lowest level of a chain's members, and the sum of what its sources make.

Each member, as it is made from each source, has a scope in which the model's own rules lead to a level and a
concentration. The rules here join those scopes.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.graph.rules import Across, Facts, Model, Rule, copy, greater
from rbca_mc.graph.scope import Gap, Scope, Step, Supplies
from rbca_mc.models import steady_chain_rules, transient_chain_rules
from rbca_mc.models.chain_members import RELEASES, Members

_TRAVEL = ("vadose_travel_time", "aquifer_travel_time")
_TIMING = ("response", "unaveraged_response", "curve")
_FACTORS = ("decay_factor", "plume_factor")


def member_exceeds(own: Values, target: Values, **others: Values) -> Any:
    """Whenever the member is above its target, one of its sources at least takes more than an even share of that."""
    return np.minimum(own * (1 + len(others)), own + sum(others.values())) > target


class _Chain(dict[str, Callable[[], Step | Gap]]):
    """What one chemical's scope takes from the scopes of its chain. `model` is as it is for a single chemical."""

    def __init__(self, model: Model, host: Scope) -> None:
        family = transient_chain_rules if host.has_rule("receptor") or host.has_rule("aquifer") else steady_chain_rules
        self.model, self.host, self.label = model, host, host.chemical.label
        self.at_well = model.targets[0] == "groundwater_target"
        self.members = members = Members(host, family.supplies)
        self.daughters = [label for label in members.daughters() if self._assessed(members.own(label))]
        self.sources = members.sources(self.label)
        self.fed = bool({*self.sources} - {self.label})
        self.unreleased = not model.medium.measured and self.label not in self.sources
        if self.unreleased:  # its level is that of all the releases that make it, by its own target
            self.daughters = []
        elif self.daughters or (self.fed and not model.medium.measured):
            self._join("uncapped_level", np.minimum, "The lowest of the chain's members", self._made_here())
        if self.daughters:
            self["sstl_without_daughters"] = lambda: members.made(self.label, self.label).find("sstl")
        if self.daughters and self.label in self.sources:
            self["exceeds"] = self._exceeds
        if self.daughters and host.known("time_horizon"):
            self._join("cut_off", np.maximum, "Any member", self._made_here())
        if self.fed:
            in_water = host.has_rule("groundwater_concentration")
            for name in ["groundwater_concentration"] if in_water else ["air_concentration", "source_vapor"]:
                self._join(name, np.add, "From all sources", [(source, self.label) for source in self.sources])
            for name in _TRAVEL:
                line = members.line(self.sources[0], self.label)
                self._join(name, np.maximum, "The slowest member", [(line[0], member) for member in line])
        for name in _TIMING if self.fed and self.unreleased else ():
            self[name] = partial(members.made(self.sources[-1], self.label).find, name)

    def _assessed(self, scope: Scope) -> bool:
        """At a well, a daughter counts even if the model could not judge a source of its own."""
        return self.at_well or not (self.model.exempt(scope) or self.model.lacks(scope))

    def _join(self, name: str, ufunc: np.ufunc, citation: str, pairs: list[tuple[str, str]]) -> None:
        if self.host.has_rule(name):
            self[name] = partial(self._across, name, ufunc, citation, pairs)

    def _across(self, name: str, ufunc: np.ufunc, citation: str, pairs: Iterable[tuple[str, str]]) -> Step | Gap:
        parts = {f"part_{n}": self.members.made(*pair).find(name) for n, pair in enumerate(pairs)}
        return self.host.derive(Rule(name, Across(ufunc), citation), parts)

    def _made_here(self) -> list[tuple[str, str]]:
        return [(self.label, member) for member in (self.label, *self.daughters)]

    def _exceeds(self) -> Step | Gap:
        target = self.model.targets[0]
        name = "groundwater_concentration" if self.at_well else "air_concentration"
        own = {"a": self.host.find(name), "b": self.host.find(target)}
        parts = [self.host.derive(Rule("member_exceeds", greater, "Against the target"), own)]
        for member in self.daughters:
            scope = self.members.made(self.label, member)
            others = [self.members.made(each, member) for each in self.members.sources(member) if each != self.label]
            values = {"own": scope.find(name), "target": scope.find(target)}
            values |= {f"other_{n}": other.find(name) for n, other in enumerate(others)}
            parts.append(scope.derive(Rule("member_exceeds", member_exceeds, "From all sources"), values))
        rule = Rule("exceeds", Across(np.maximum), "Any member")
        return self.host.derive(rule, {f"part_{n}": part for n, part in enumerate(parts)})

    def levels(self) -> dict[str, Step]:
        level = self.host.find("uncapped_level")
        if isinstance(level, Gap) or self.unreleased or not (self.daughters or self.members.is_made()):
            return {}
        parts = level.arguments.values() if "uncapped_level" in self else [level]
        return dict(zip((self.label, *self.daughters), parts, strict=True))

    def of_source(self, term: str) -> Step | Gap:
        if self.unreleased:
            return self.host.apply(Rule(term, steady_chain_rules.zero, "It counts with its parent"), {})
        found = [self.members.made(*pair).find(term) for pair in self._made_here()]
        parts = {f"part_{n}": each for n, each in enumerate(found) if isinstance(each, Step)}
        return self.host.apply(Rule(term, Across(np.add), "With its daughters"), parts) if parts else found[0]


def followed(model: Model) -> Model:
    """The model, with the daughters of whatever decays in it."""
    return replace(
        model,
        rules=[*model.rules, *steady_chain_rules.RULES, copy("sstl_without_daughters", "sstl", "It has none")],
        joined=partial(_joined, model),
        exempt=partial(_exemption, model),
        lacks=partial(_lack, model),
        refuse=partial(_refusal, model),
    )


def member_levels(scope: Scope) -> dict[str, Step]:
    """The level at which each member meets its target. Empty unless decay links the chemical to another here."""
    return chain.levels() if (chain := _chain(scope)) is not None else {}


def is_fed(scope: Scope) -> bool:
    """Whether the measured sources of its ancestors make the chemical."""
    return (chain := _chain(scope)) is not None and chain.fed


def of_source(scope: Scope, term: str) -> Step | Gap:
    """The risk or hazard that the chemical's own source leads to. So each term of a total has one concentration."""
    chain = _chain(scope)
    return chain.of_source(term) if chain is not None and (chain.daughters or chain.fed) else scope.find(term)


def _joined(model: Model, scope: Scope) -> Supplies:
    linked = {label for each in scope.spec.chemicals if each.parent for label in (each.label, each.parent)}
    return _Chain(model, scope) if scope.chemical.label in linked else {}


def _chain(facts: Facts) -> _Chain | None:
    supplies = cast(Scope, facts).supplies
    return supplies if isinstance(supplies, _Chain) else None


def _exemption(model: Model, facts: Facts) -> str:
    chain = _chain(facts)
    if chain is not None and chain.unreleased and not chain.fed:
        return "it has no release, and nothing that is released becomes it"
    return "" if chain is not None and chain.daughters and not chain.at_well else model.exempt(facts)


def _lack(model: Model, facts: Facts) -> str:
    if (chain := _chain(facts)) is not None and chain.daughters and (reason := model.exempt(facts)):
        return f"{reason}, but it becomes {chain.daughters[0]}, which is"
    return model.lacks(facts)


def _refusal(model: Model, facts: Facts) -> str:
    chain = _chain(facts)
    if chain is None:
        return model.refuse(facts)
    label, host = chain.label, chain.host
    if chain.members.daughters():
        if host.has_rule("transport"):
            return f"it cannot follow what {label} becomes. Use transient, or leave out the decay of {label}."
        if host.has_rule("column") and facts.option("vadose_transport") == "vadsat":
            return f'with vadose_transport = "vadsat" it cannot follow what {label} becomes. Leave that option out.'
    fixed = [name for name in _FACTORS if facts.given(name) and host.has_rule(name)]
    if fixed and chain.members.has_daughters() and any(map(chain.members.carries, ("well_ratio", "plume_factor"))):
        return f"{fixed[0]} is given for {label}, so how much becomes its daughters is not known. Give a half-life."
    return (
        "" if host.chemical.parent and not model.medium.measured and not facts.known(*RELEASES) else model.refuse(facts)
    )
