"""Expected values are Shapley's formula over all subsets, on closed forms or on an enumeration of every case."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from support import FOC, ROOT, Product, run

import rbca_mc
from rbca_mc.report.rankings import Ranking
from rbca_mc.report.view import View
from rbca_mc.statistics import sensitivity, shapley
from rbca_mc.statistics.analysis import analyze
from rbca_mc.statistics.workers import Workers

NAMES = list(Product.SIGMAS)
PAIR, TRIPLE = {(0, 2): 0.7}, {(0, 1): -0.5, (0, 2): 0.6, (1, 2): 0.2}


def over_all_orders(explained, count):
    effects = np.zeros(count)
    for order in permutations(range(count)):
        effects[list(order)] += np.diff([0, *(explained(list(order[: size + 1])) for size in range(count))])
    return effects / effects.sum()


def lognormal_effects(pearson):
    matrix, slopes = np.eye(3), np.array(list(Product.SIGMAS.values())) * [1, 1, -1]
    for (i, j), value in pearson.items():
        matrix[i, j] = matrix[j, i] = value
    shared = matrix @ slopes
    return over_all_orders(
        lambda known: shared[known] @ np.linalg.pinv(matrix[np.ix_(known, known)]) @ shared[known], 3
    )


def ties(pearson):
    ranks = {pair: round(6 / np.pi * np.arcsin(value / 2), 12) for pair, value in pearson.items()}
    return [{"between": [NAMES[i], NAMES[j]], "rank": rank} for (i, j), rank in ranks.items()]


@pytest.fixture(params=[shapley.WITHIN_GROUPS, shapley.RANDOM_ORDERS])
def method(request, monkeypatch):
    monkeypatch.setattr(shapley, "SMALL_INTERACTIONS", np.inf if request.param == shapley.WITHIN_GROUPS else -np.inf)
    return request.param


@pytest.mark.parametrize("pearson", [{}, PAIR, TRIPLE, {(0, 1): 1}])
def test_correlated_lognormals_have_their_exact_effects(pearson, method):
    result = Product.run(run={"samples": 1024, "sensitivity_samples": 16384}, correlation=ties(pearson))
    np.testing.assert_allclose(result.shapley, lognormal_effects(pearson), atol=0.012)
    assert result.shapley.sum() == pytest.approx(1)
    assert result.shapley_method == method
    assert result.direction.values.tolist() == [1, 1, -1]


def test_over_200_seeds_the_intervals_cover_the_truth(method, monkeypatch):
    monkeypatch.setattr(sensitivity, "find_directions", lambda *_: {})
    sizes, covered = {"samples": 256, "sensitivity_samples": 0}, []
    plan, truth = (
        rbca_mc.Study.from_dict(Product.document(run=sizes, correlation=ties(PAIR)))._plan,
        lognormal_effects(PAIR),
    )
    with Workers(1) as workers:
        first = analyze(plan, workers, brief=True)
        for seed in range(200):
            (found,) = sensitivity.find_sensitivity(replace(first.job, seed=seed), workers, 1024, first.levels).values()
            order = [found.shapley.names.index(name) for name in NAMES]
            covered.append((found.shapley.effects.low[order] <= truth) & (truth <= found.shapley.effects.high[order]))
    coverage = np.mean(covered, axis=0)
    assert ((coverage >= 0.9) & (coverage <= 0.99)).all(), coverage


def test_inputs_that_act_only_together_are_shared_out_over_random_orders():
    foc, koc, water = [1e-5, 0.03], [0.1, 300], [0.01, 0.3]
    logs = np.log([f * k + w / 1.7 for f, k, w in product(foc, koc, water)]).reshape(2, 2, 2)
    exact = over_all_orders(lambda known: logs.mean(axis=tuple({0, 1, 2} - {*known})).var(), 3)
    result = run(
        {"foc": {"dist": "empirical", "values": foc}, "water_content": {"dist": "empirical", "values": water}},
        {"koc": {"dist": "empirical", "values": koc, "unit": "L/kg"}, "henry": 0},
        {"sensitivity_samples": 16384},
    ).squeeze()
    assert result.shapley_method == shapley.RANDOM_ORDERS
    np.testing.assert_allclose(result.shapley.sel(input=["foc", "koc", "water_content"]), exact, atol=0.006)


def test_the_evaluations_grow_in_proportion_to_the_inputs_of_a_large_group(monkeypatch):
    spread = {"source_thickness": "ft", "source_length": "ft", "separation": "ft", "aquifer_thickness": "ft"}
    spread |= {"rainfall": "in/yr", "darcy_velocity": "m/yr"}
    inputs = {name: {"dist": "lognormal", "median": 20, "gsd": 1.3, "unit": unit} for name, unit in spread.items()}
    chain = [{"between": [name, "foc"], "rank": 0.3} for name in spread]
    calls, original = [], sensitivity.Job.level_values
    monkeypatch.setattr(sensitivity.Job, "level_values", lambda *args: calls.append(args[3]) or original(*args))
    monkeypatch.setattr("rbca_mc.statistics.analysis.start_information", lambda *_: None)
    result = run(inputs | {"foc": FOC}, correlation=chain)
    assert result.shapley_method.item() == shapley.RANDOM_ORDERS
    assert sum(calls) < 1024 + 16 * 256  # all subsets of seven inputs would take 128 matrices


def test_the_example_ranks_each_input_and_gives_its_own_trend():
    """The shares are from an independent calculation over all subsets."""
    result = rbca_mc.run(rbca_mc.load_study(ROOT / "studies" / "service-station.toml"))
    names = ["hydraulic_conductivity", "foc", "gradient", "soil_class"]
    found = result.shapley.sel(chemical=["benzene", "MTBE"], model="sam", input=names).T
    np.testing.assert_allclose(found, [[0.554, 0.219, 0.081, 0.057], [0.610, 0.048, 0.075, 0.183]], atol=0.004)
    assert result.rank_correlation.sel(chemical="MTBE", input="foc") < 0
    assert Ranking(View(result).by_chemical["MTBE"][0]).trend("foc") == "rises with it"


def by_class(**medians):
    return {"by": "soil_class"} | {name: {"dist": "lognormal", "median": x, "gsd": 2.5} for name, x in medians.items()}


def test_an_input_given_by_class_is_credited_with_its_spread_within_the_class():
    # Nothing else depends on the class here, and the level is all but proportional to foc.
    inputs = {"soil_class": {"SP": 0.5, "SM": 0.5}, "foc": by_class(SP=0.002, SM=0.004), "rainfall": None}
    inputs |= {"infiltration": "10 cm/yr", "porosity": 0.4, "water_content": 1e-9}
    result = run(inputs, {"henry": 0}, {"samples": 8192, "sensitivity_samples": 8192})
    between, within = (np.log(2) / 2) ** 2, np.log(2.5) ** 2
    np.testing.assert_allclose(result.shapley.squeeze(), np.array([within, between]) / (within + between), atol=0.005)
    ranking = Ranking(View(result).levels[0])
    assert ranking.shapley_leads
    assert ranking.worth_measuring.name == "foc"
    levels = result.sstl.values  # knowing foc, one knows the level
    assert ranking.worth_measuring.shift == pytest.approx(np.abs(levels - np.quantile(levels, 0.05)).mean(), rel=0.03)


def test_measuring_an_input_that_reveals_the_class_is_worth_as_much_as_the_class():
    inputs = {"soil_class": {"SP": 0.7, "ML": 0.3}, "foc": FOC}
    inputs["bulk_density"] = {"by": "soil_class", "SP": "1.7 kg/L", "ML": "1.5 kg/L"}
    shift = run(inputs).information_shift.squeeze()
    assert shift.sel(input="bulk_density") == pytest.approx(shift.sel(input="soil_class"))


def test_one_chemical_gets_no_credit_for_anothers_correlation():
    koc = {"koc": {"dist": "lognormal", "median": 100, "gsd": 2, "unit": "L/kg"}}
    inputs, sizes = {"foc": FOC, "water_content": 1e-9}, {"sensitivity_samples": 4096}
    chemicals = {name: koc | {"henry": 0, "groundwater_target": "1 mg/L"} for name in "XY"}
    tie = [{"between": ["X.koc", "foc"], "rank": 0.8}]
    result = run(inputs, run=sizes, chemicals=chemicals, correlation=tie)
    np.testing.assert_allclose(result.shapley.sel(chemical="Y").squeeze(), 0.5, atol=0.01)
