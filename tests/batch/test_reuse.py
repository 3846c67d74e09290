"""A site takes from the first only what it would have worked out the same."""

import json

import numpy as np
import pytest
from support import FOC, RAIN, ROOT, document

from rbca_mc.base.errors import Problems
from rbca_mc.batch.analyst import Analyst, run_site
from rbca_mc.dataset.run_result import to_json
from rbca_mc.graph import memory, scope
from rbca_mc.graph.nodes import Evaluation, Graph
from rbca_mc.planning.loading import plan_stored
from rbca_mc.statistics.analysis import analyze
from rbca_mc.statistics.workers import Workers
from rbca_mc.study.entries import Entries
from rbca_mc.study.expand import expand

SITE = {"foc": FOC, "rainfall": RAIN, "soil_class": {"SP": 0.5, "SM": 0.5}, "source_depth": "4 ft"}
CHANGES = [
    {"foc": FOC | {"median": 0.002}},
    {"foc": 0.003},
    {"soil_class": {"SP": 0.49, "SM": 0.51}},
    {"soil_class": "ML"},
    {"rainfall": None, "infiltration": "9 cm/yr"},
    {"separation": "0 ft"},
    {"half_life": "2 yr"},
    {"water_table_rise": {"dist": "uniform", "min": 0, "max": 14, "unit": "ft"}},
    {"receptor_distance": "80 ft", "source_width": "30 ft"},
    {"soil_concentration": "3 mg/kg"},
    {"air_exchange": "0.3 1/hr"},
    {"soil_temperature": "12 degC"},
    {"darcy_velocity": None, "hydraulic_conductivity": "2 m/day"},  # a default then passes a rule over
]


class Unaided:
    name = "site"

    def analyze(self, text):
        with Workers(1) as alone:
            return analyze(plan_stored(text, self.name), alone, brief=True)


def site(changes, **more):
    keys = document(SITE | changes, run={"samples": 512, "sensitivity_samples": 0}, defaults="colorado", **more)
    return to_json(expand(keys | {"chemicals": ["benzene", "TCE"]}, Entries(ROOT), Problems()))


@pytest.mark.parametrize("seed", range(3))
def test_whichever_site_comes_first_each_outcome_is_that_of_the_site_alone(seed):
    random, analyst = np.random.default_rng(seed), Analyst("site")
    more = {"models": ["sam", "soil-indoor-air"], "scenario": [{"name": "Paved", "inputs": {"paved_fraction": 0.8}}]}
    for _ in range(8):
        text = site({key: value for each in random.choice(CHANGES, 2) for key, value in each.items()}, **more)
        outcome = run_site(analyst, text)
        assert "error" not in json.loads(outcome)
        assert outcome == run_site(Unaided(), text)


def test_a_row_that_changes_only_the_aquifer_chooses_and_computes_nothing_of_the_soil_again(monkeypatch):
    analyst, chosen, computed = Analyst("site"), [], []
    for feet in (10, 11):
        analyst.analyze(site({"aquifer_thickness": f"{feet} ft"}))
    choose, value = scope.Scope._choose, Evaluation.value

    def noted(evaluation, node):
        if node.depends and node.function and len(evaluation.draws["foc"]) > 1:
            computed.append(getattr(node.function, "__name__", ""))
        return value(evaluation, node)

    monkeypatch.setattr(scope.Scope, "_choose", lambda own, name: chosen.append(name) or choose(own, name))
    monkeypatch.setattr(Evaluation, "value", noted)
    analyst.analyze(site({"aquifer_thickness": "12 ft"}))
    for names in (chosen, computed):
        assert ("dilution_factor" in names, "redistributed_ratio" in names) == (True, False)


def test_draws_that_differ_in_one_late_number_are_not_recalled_and_the_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(memory, "_MOST_BYTES", 20_000)
    graph, draws = Graph(), np.arange(1000.0)
    nodes = [graph.call(lambda x, k=k: k * x, {"x": graph.uncertain("x")}) for k in (2, 3)]
    kept = memory.Memory(graph)
    assert [memory.Recalling({"x": draws}, None, kept)[node][-1] for node in nodes] == [1998, 2997]
    kept.settled, draws[-1] = True, 0
    assert memory.Recalling({"x": draws}, None, kept)[nodes[0]][-1] == 0
    assert len(kept.values) == 1
