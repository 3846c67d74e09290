"""How much of a daughter a steady model brings to the receptor: made above the water table, in the plume, or both."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rbca_mc.base.arrays import Values
from rbca_mc.equations import chains, leaching
from rbca_mc.equations._guards import divide
from rbca_mc.graph.rules import Rule, copy, known
from rbca_mc.graph.scope import Gap, Step, Supplies
from rbca_mc.models.chain_members import Members
from rbca_mc.models.groundwater_rules import DECAYS

_SUN = "Sun et al. (1999), by divided differences"


def zero() -> Values:
    return np.float64(0)


def vadose_decay_exponent(
    decay_rate: Values, separation: Values, clean_partition: Values, infiltration: Values
) -> Values:
    exponent = decay_rate * separation * clean_partition
    return divide(exponent, infiltration, at_zero=exponent * 1e30)


def decay_per_length(plume_decay_rate: Values, plume_velocity: Values) -> Values:
    return plume_decay_rate / np.maximum(plume_velocity, 1e-30)


def vadose_conversion(**exponents: Values) -> Values:
    return chains.converted(list(exponents.values()))


@dataclass(frozen=True)
class PlumeConversion:
    """The plume of a chain, from the members' rates, `rate_0` and on, and the aquifer."""

    plume: Callable[..., Values]

    def __call__(self, **values: Values) -> Values:
        rates = [values.pop(name) for name in list(values) if name.startswith("rate_")]
        return self.plume(rates, **values)


def chain_factor(chain_yield: Values, **stages: Values) -> Values:
    """The sum over the members that enter the aquifer: what is `above_n` the water table, times `below_n`."""
    places = dict.fromkeys(name.partition("_")[2] for name in stages)
    return chain_yield * sum(stages.get(f"above_{n}", 1.0) * stages.get(f"below_{n}", 1.0) for n in places)


RULES = [
    Rule("vadose_decay_exponent", vadose_decay_exponent, "Connor eq. 6c", on=known("half_life", "decay_rate")),
    Rule("vadose_decay_exponent", zero, "No rate is given"),
    Rule("decay_per_length", decay_per_length, "First-order decay", on=DECAYS),
    Rule("decay_per_length", zero, "No rate is given"),
]


def supplies(members: Members, line: list[str]) -> Supplies:
    """For the last of `line`, made from the source of the first. That source sets the leachate and its dilution."""
    source, scope = members.own(line[0]), members.made
    found: dict[str, Callable[[], Step | Gap]] = {
        "chain_yield": lambda: members.chain_yield(line),
        "vadose_conversion": lambda: scope(line[0], line[-1]).derive(
            Rule("vadose_conversion", vadose_conversion, "Bateman (1910)"),
            {f"exponent_{n}": scope(line[0], label).find("vadose_decay_exponent") for n, label in enumerate(line)},
        ),
        "chain_factor": lambda: _chain_factor(members, line),
    }
    if not source.has_rule("well_ratio"):
        rule = copy("plume_factor", "chain_factor", "With what is made on the way")
        return found | {
            "plume_factor": lambda: scope(line[0], line[-1]).derive(rule, {"value": _factor(members, line)})
        }
    return found | {
        "leachate_ratio": lambda: source.find("leachate_ratio"),
        "leachate_concentration": lambda: source.find("leachate_concentration"),
        "well_ratio": lambda: _well_ratio(members, line),
    }


def _factor(members: Members, line: list[str]) -> Step | Gap:
    return members.made(line[0], line[-1]).find("chain_factor")


def _well_ratio(members: Members, line: list[str]) -> Step | Gap:
    own = members.own(line[0]).find("well_ratio")
    if isinstance(own, Gap):
        return own
    arguments = {name: step for name, step in own.arguments.items() if name not in ("decay_factor", "plume_factor")}
    rule = Rule("well_ratio", leaching.well_ratio, "Connor eq. 6a, with what is made on the way")
    return members.made(line[0], line[-1]).derive(rule, arguments | {"plume_factor": _factor(members, line)})


def _chain_factor(members: Members, line: list[str]) -> Step | Gap:
    source, scope = members.own(line[0]), members.made(line[0], line[-1])
    plume, stages = source.find("plume_factor"), dict[str, Step | Gap]()
    if isinstance(plume, Gap) and plume.causes:
        return plume
    above = source.has_rule("decay_factor") and source.known("half_life", "decay_rate")
    for place, entering in enumerate(line if above else line[:1]):
        if isinstance(plume, Gap) and above and entering != line[-1]:
            continue
        if above:
            stages[f"above_{place}"] = members.made(line[0], entering).find(
                "vadose_conversion" if place else "decay_factor"
            )
        if isinstance(plume, Step):
            stages[f"below_{place}"] = _plume_conversion(members, line, place, plume)
    return scope.derive(Rule("chain_factor", chain_factor, _SUN), {"chain_yield": scope.find("chain_yield"), **stages})


def _plume_conversion(members: Members, line: list[str], entering: int, plume: Step) -> Step | Gap:
    assert isinstance(plume.source, Rule)
    aquifer = {
        name: step for name, step in plume.arguments.items() if name not in ("plume_velocity", "plume_decay_rate")
    }
    rates = {
        f"rate_{n}": members.made(line[0], label).find("decay_per_length") for n, label in enumerate(line[entering:])
    }
    scope = members.made(line[0], line[-1])
    if entering:
        scope = scope.guest(
            scope.chemical, f"{line[-1]} from {line[0]}, entering the aquifer as {line[entering]}", None
        )
    rule = Rule("plume_conversion", PlumeConversion(chains.PLUMES[plume.source.function]), _SUN)
    return scope.derive(rule, rates | aquifer)
