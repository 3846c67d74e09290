"""The plan of a study: for each chemical and model, the steps that lead to its level."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rbca_mc.draws.sampler import Sampler
from rbca_mc.graph.nodes import Cost, Evaluation, Node
from rbca_mc.graph.rules import Check, Doubt, Medium
from rbca_mc.graph.scope import Step
from rbca_mc.study.inputs import Input
from rbca_mc.study.observations import Observation
from rbca_mc.study.spec import Spec

FORWARD = ("groundwater_concentration", "air_concentration", "cancer_risk", "hazard_quotient")
SHARES = ("exceeds", "saturated", "mass_limit_binds", "cut_off", "governs")
PROPOSED = " at the proposal"
TOTALS = {"cancer_risk": "total_cancer_risk", "hazard_quotient": "hazard_index"}


@dataclass(frozen=True, eq=False)
class Case:
    """One chemical in one model, or the level that governs a chemical in one medium."""

    chemical: str
    column: str  # the model's name, or the medium's
    medium: Medium
    levels: tuple[Node, ...] = ()  # one for each criterion; none if the pathway does not apply
    exemption: str = ""  # why it has no level
    unassessed: bool = False  # the exposure may be real, but its level cannot be had
    steps: Mapping[str, Step] = field(default_factory=dict)  # in the order of the calculation
    outputs: dict[str, Node] = field(default_factory=dict)  # those of FORWARD and SHARES that it has
    pathways: tuple["Case", ...] = ()  # those among which one governs
    measured: Input | None = None
    floors: tuple[Input | None, ...] = (None, None)  # the background and the reporting limit
    doubts: tuple[tuple[Doubt, Node], ...] = ()  # each with its measure
    credits: tuple[str, ...] = ()  # the options that raise this level
    uncredited: Node | None = None  # the level without them
    at_proposal: Mapping[str, Node] = field(default_factory=dict)  # those of TOTALS that it has, at `proposal_key`
    lacking: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the inputs for want of which it has not
    members: Mapping[str, Node] = field(default_factory=dict)  # in a chain, its level by each member's target

    @property
    def linked(self) -> bool:
        """Whether decay makes it from another chemical of the study, or another from it."""
        return any(case.members for case in (self, *self.pathways))

    @property
    def proposal_key(self) -> str:
        """Stands among the draws for the proposal of this chemical in this medium."""
        return f"{self.chemical}.{self.medium.measured}{PROPOSED}"


@dataclass(frozen=True, eq=False)
class Place:
    """An observation, with the steps that predict it."""

    observation: Observation
    model: str
    predicted: Step
    reached: Step  # whether the chemical has had time to get there
    distance: float | None  # from the source
    sources: tuple[Input, ...]  # the concentrations at the source that the prediction needs: its own and its ancestors'
    untimed: tuple[str, ...]  # the inputs for want of which the plume's travel time is not known


class Omission(NamedTuple):
    chemical: str
    reason: str
    pathway: str = ""  # if only this one is left out


@dataclass(frozen=True, eq=False)
class Plan:
    name: str  # of the study, for messages
    spec: Spec
    cases: list[Case]
    governing: list[Case]
    counted: list[Case]  # the first model of each pathway; the others are comparisons
    totals: dict[str, Node]  # at the measured concentrations
    omitted: Mapping[str, list[Omission]]  # from each total, at the measured concentrations or at the proposals
    retained: list[Node]  # costly results that the sample keeps for later use
    undrinkable: Mapping[str, str]  # by chemical: its groundwater is above its target, and drinking is not addressed
    spare: list[Input]  # the inputs that only doubts use
    checks: dict[Node, Check]
    inputs: list[Input]  # all that are used
    sampler: Sampler
    cost: Cost
    warnings: tuple[str, ...]
    places: tuple[Place, ...] = ()
    scenarios: tuple["Scenario", ...] = ()

    @property
    def applicable(self) -> list[Case]:
        return [case for case in (*self.cases, *self.governing) if case.levels]

    @property
    def leading(self) -> list[Case]:
        """The cases whose proposals are the answer: one for each chemical and medium."""
        return [case for case in self.governing or self.counted if case.levels]

    def at_point(self) -> Evaluation:
        """The deterministic calculation, as a single draw."""
        return Evaluation({entry.key: np.array([entry.point]) for entry in self.sampler.inputs}, {})


class Scenario(NamedTuple):
    name: str
    changes: str  # in words
    plan: Plan  # on the same draws as the study's
