"""Analyzing site after site, each with what it can use of the first."""

from typing import Any

from rbca_mc.graph.memory import Memory
from rbca_mc.graph.precedent import Scopes
from rbca_mc.planning.loading import plan_stored
from rbca_mc.statistics.analysis import Analysis, analyze
from rbca_mc.statistics.workers import Workers


class Analyst:
    """Which site comes first changes no number. A copy in another process starts afresh."""

    def __init__(self, name: str) -> None:
        self.name = name  # of the study, for messages
        self._first: tuple[Scopes, Memory] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Analyst, (self.name,)

    def analyze(self, document: str) -> Analysis:
        first = self._first  # read once, since another thread may set it
        scopes = Scopes(first[0]) if first else Scopes(recorded=True)
        plan = plan_stored(document, self.name, scopes)
        memory = first[1] if first else Memory(scopes.graph)
        with Workers(1) as alone:
            analysis = analyze(plan, alone, brief=True, memory=memory)
        if not first:
            memory.settled, self._first = True, (scopes, memory)
        return analysis
