"""Where an input reveals a moving water table, non-linear sorption or soil that is counted twice, the run says so."""

import re

import pytest
from support import FOC, check, run_of, warnings_of

import rbca_mc
from rbca_mc.models.catalog import MODELS
from rbca_mc.report.render import report_html

RISING = "Level allows for a rising water table"
SITE = {
    "soil_class": "sand", "source_depth": "5 ft", "source_thickness": "3 ft", "separation": "10 ft",
    "infiltration": "12 cm/yr", "hydraulic_conductivity": "8 ft/day", "gradient": 0.005, "aquifer_thickness": "15 ft",
    "source_length": "40 ft", "source_width": "40 ft",
}  # fmt: skip


def in_doubt(title, model, inputs, chemicals=("TCE",), **keys):
    """The sizes of the doubts of that title which fail at the point values."""
    site = {name: value for name, value in (SITE | inputs).items() if value is not None}
    study = {"defaults": "epa-resident", "models": [model], "inputs": site, **keys}
    study["chemicals"] = chemicals if isinstance(chemicals, dict) else list(chemicals)
    plan = rbca_mc.Study.from_dict(study)._plan
    point = plan.at_point()
    sizes = [(point.single(node), doubt.limit) for doubt, node in plan.cases[0].doubts if doubt.title == title]
    return sorted(size for size, limit in sizes if size > limit)


@pytest.mark.parametrize("model", ["sam", "transient", "section"])
@pytest.mark.parametrize(("rise", "sizes"), [("1 ft", []), ("5 ft", [50]), ("12 ft", [2, 100])])
def test_a_rise_counts_by_the_clean_soil_and_the_source_that_it_covers(model, rise, sizes):
    assert in_doubt(RISING, model, {"water_table_rise": rise}) == pytest.approx(sizes)


@pytest.mark.parametrize(
    ("inputs", "feet"),
    [
        ({"water_table_rise": "5 ft"}, []),
        ({"water_table_rise": "12 ft"}, [2]),
        ({"water_table_rise": "12 ft", "dilution_factor": 1}, []),
        ({"water_table_rise": "5 ft", "separation": None}, [5]),
        ({"water_table_rise": "5 ft", "separation": None, "water_table_depth": "18 ft"}, []),
    ],
)
def test_a_model_that_credits_no_clean_soil_minds_only_a_flooded_source(inputs, feet):
    assert in_doubt(RISING, "epa", inputs) == pytest.approx(feet)


def test_a_rise_shortens_the_way_of_vapor_from_groundwater_but_not_from_soil():
    site, building = {"water_table_rise": "3 ft", "foundation_depth": "8 ft"}, {"options": {"building": "slab"}}
    assert in_doubt(RISING, "groundwater-indoor-air", site, **building) == pytest.approx([30])
    assert not in_doubt(RISING, "soil-indoor-air", {"water_table_rise": "12 ft"}, **building)


@pytest.mark.parametrize(("leachate", "times"), [("100 ug/L", []), ("5 ug/L", [60])])
def test_a_kd_from_a_much_weaker_batch_test_is_doubted(leachate, times):
    """At the level the pore water is the target times the dilution factor (EPA 1996, eq. 22): 300 ug/L."""
    lead = {"batch_soil_concentration": "30 mg/kg", "batch_leachate_concentration": leachate}
    chemicals = {"lead": lead | {"groundwater_target": "15 ug/L"}}
    title = "Batch test is as strong as the level"
    assert in_doubt(title, "epa", {"dilution_factor": 20}, chemicals) == pytest.approx(times)


def test_a_given_kd_is_checked_against_the_solution_at_which_it_was_measured():
    lead, title = {"kd": "900 L/kg", "groundwater_target": "15 ug/L"}, "Batch test is as strong as the level"
    measured_at = lead | {"batch_leachate_concentration": "5 ug/L"}
    assert in_doubt(title, "epa", {"dilution_factor": 20}, {"lead": measured_at}) == pytest.approx([60])
    whole_test = measured_at | {"batch_soil_concentration": "30 mg/kg"}
    assert in_doubt(title, "epa", {"dilution_factor": 20}, {"lead": whole_test}) == pytest.approx([60])


@pytest.mark.parametrize("shared", [False, True])
def test_a_table_of_batch_tests_counts_by_the_geometric_mean_of_its_solutions(write, shared):
    """That of 1, 5 and 25 ug/L is 5. The test that found nothing in either is left out."""
    table = write("Soil (mg/kg),SPLP (ug/L)\n4,1\n15,5\n60,25\n<1,<900\n")
    kd = {"kd": {"batch_tests": str(table), "soil_column": "Soil", "leachate_column": "SPLP", "dist": "lognormal"}}
    site, own = ({"dilution_factor": 20} | kd, {}) if shared else ({"dilution_factor": 20}, kd)
    chemicals = {"lead": own | {"groundwater_target": "15 ug/L"}}
    assert in_doubt("Batch test is as strong as the level", "epa", site, chemicals) == pytest.approx([60])
    typed = {"lead": chemicals["lead"] | {"batch_leachate_concentration": "1 mg/L"}}
    assert in_doubt("Batch test is as strong as the level", "epa", site, typed) == pytest.approx([60])
    elsewhere = {"defaults": "epa-resident", "models": ["surface-soil"], "inputs": site, "chemicals": chemicals}
    assert "batch_leachate" not in " ".join(rbca_mc.Study.from_dict(elsewhere)._plan.warnings)


def test_a_lens_that_repeats_a_listed_layer_is_doubted():
    """The layer fills the whole way, so a lens of the same soil and half as thick adds half again."""
    site = {"lens_thickness": "2.5 ft", "lens_porosity": 0.4, "lens_water_content": 0.36}
    layer = [{"thickness": "20 ft", "porosity": 0.4, "water_content": 0.36}]
    title = "Lens is counted once"
    assert in_doubt(title, "soil-outdoor-air", site, layer=layer) == pytest.approx([1.5], rel=0.01)
    assert not in_doubt(title, "soil-outdoor-air", site)


def test_every_model_of_leaching_names_the_limits_that_no_input_reveals():
    leaching = [model for model in MODELS.values() if model.pathway in ("leaching", "indoor air above the plume")]
    for model in leaching:
        text = " ".join(model.assumptions)
        assert all(words in text for words in ("fractures", "water table does not move", "One sandy site in five"))
        assert "sorption is not linear" in text or model.medium.name == "soil gas"


def test_an_uncertain_rise_counts_by_its_draws_though_no_level_takes_it():
    """A rise of 0 to 12 ft floods the source in a sixth of the draws. Its point value, 6 ft, does not."""
    site = SITE | {"water_table_rise": {"dist": "uniform", "min": 0, "max": 12, "unit": "ft"}}
    study = {"defaults": "epa-resident", "models": ["epa"], "inputs": site, "chemicals": ["TCE"], "run": {"seed": 1}}
    assert not in_doubt(RISING, "epa", {"water_table_rise": "6 ft"})
    result = rbca_mc.run(rbca_mc.Study.from_dict(study))
    assert "Rise of the water table" in report_html(result).decode()  # among the inputs, for the reviewer
    status, finding = check(result, RISING)
    assert status == "fail"
    assert re.search("in 1[67]% of draws", finding)


def rising(model, inputs):
    site = {name: value for name, value in (SITE | inputs).items() if value is not None}
    run = {"seed": 1, "samples": 128, "sensitivity_samples": 0}
    result = run_of(defaults="epa-resident", models=[model], inputs=site, chemicals=["TCE"], run=run)
    status, finding = check(result, RISING)
    assert status == "fail"
    assert "soil_class: not used" not in warnings_of(result)
    return int(re.search(r"reaches into the source.*? in (\d+)% of draws", finding)[1])


def test_an_uncertain_rise_counts_by_its_draws_beside_a_solver():
    rise = {"dist": "uniform", "min": 0, "max": 20, "unit": "ft", "point": 1}
    assert rising("transient", {"water_table_rise": rise, "foc": FOC}) == pytest.approx(50, abs=2)


@pytest.mark.parametrize("others", [{}, {"porosity": 0.4, "water_content": 0.2, "bulk_density": "1.6 kg/L"}])
def test_a_rise_given_by_soil_class_follows_the_classes(others):
    """With `others`, no level needs the class."""
    rise = {"by": "soil_class", "SM": "1 ft", "ML": {"dist": "uniform", "min": 11, "max": 15, "unit": "ft"}}
    inputs = {"soil_class": {"SM": 0.55, "ML": 0.45}, "water_table_rise": rise, "foc": FOC}
    assert rising("epa", inputs | others) == pytest.approx(45, abs=2)
