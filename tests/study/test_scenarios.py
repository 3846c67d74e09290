"""A scenario is the study with a few changes, on the same draws."""

import json

import pytest
from support import FOC, RAIN, document, run_of, to_toml, warnings_of

import rbca_mc

UNCERTAIN = {"foc": FOC, "rainfall": RAIN, "soil_concentration": "0.1 mg/kg"}
RUN = {"samples": 64, "sensitivity_samples": 0}


def run(*scenarios, inputs=None, **top):
    return run_of(**document(UNCERTAIN | (inputs or {}), run=RUN, scenario=list(scenarios), **top))


@pytest.mark.parametrize(
    ("changes", "inputs", "top"),
    [
        ({"inputs": {"Paved fraction": "100%"}}, {"paved_fraction": 1}, {}),
        ({"options": {"mass_limit": True}}, {}, {"options": {"mass_limit": True}}),
        ({"chemicals": {"x": {"half_life": "9 yr"}}}, {"half_life": "9 yr"}, {}),
        ({"protection": "90%"}, {}, {"criterion": [{"protection": 0.9}]}),
    ],
)
def test_a_scenario_gives_what_the_changed_study_gives(changes, inputs, top):
    result, alone = run({"name": "A"} | changes), run(inputs=inputs, **top)
    assert result.scenario_proposal.sel(scenario="A").item() == alone.proposal.item() != result.proposal.item()
    assert result.scenario_verdict.item() == alone.verdict.item()
    assert result.sstl.equals(run().sstl)


def test_the_draws_stay_the_same_when_an_input_becomes_certain_or_uncertain():
    """With 64 draws, other draws would move the proposal by far more than its rounding."""
    barely = {"dist": "uniform", "min": 1.7, "max": 1.700001, "unit": "kg/L"}
    tight = {"darcy_velocity": {"dist": "uniform", "min": 0.25, "max": 0.250001, "unit": "ft/day"}}
    correlation = [{"between": ["foc", "darcy_velocity"], "rank": 0.5}]
    result = run(
        {"name": "more", "inputs": {"bulk_density": barely}},
        {"name": "fewer", "inputs": {"darcy_velocity": "0.25 ft/day"}},
        inputs=tight,
        correlation=correlation,
    )
    assert (result.scenario_proposal == result.proposal).all()


def test_a_change_without_effect_is_said_to_be():
    result = run({"name": "Wet", "inputs": {"air_exchange": "1 1/hr"}})
    assert 'Scenario "Wet": inputs.air_exchange: not used' in warnings_of(result)
    assert result.scenario_changes.item() == "Air exchange rate = 1 1/hr"


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"inputs": {"foc": 0.01}}, "name of its own"),
        ({"name": "A"}, "changes nothing"),
        ({"name": "A", "foc": 0.01}, "Write inputs = "),
        ({"name": "A", "inputs": {"rainfall": 3}}, 'scenario "A": inputs.rainfall: 3 has no unit'),
        ({"name": "A", "inputs": 3}, "not a table"),
        ({"name": "A", "chemicals": {"lead": {"kd": "9 L/kg"}}}, "not among the study's chemicals"),
    ],
)
def test_a_faulty_scenario_is_refused_by_name(scenario, cause):
    with pytest.raises(rbca_mc.StudyError, match=cause):
        run(scenario)


def test_scenarios_are_stored_and_run_in_a_batch(tmp_path):
    scenario = {"name": "<Paved>", "inputs": {"paved_fraction": 1}}
    result = run(scenario)
    rerun = rbca_mc.run(rbca_mc.Study.from_dict(json.loads(result.attrs["study"])))
    assert rerun.scenario_proposal.equals(result.scenario_proposal)
    (tmp_path / "a.toml").write_text(to_toml(document(UNCERTAIN, run=RUN, scenario=[scenario])), encoding="utf-8")
    (tmp_path / "sites.csv").write_text("site,separation (ft)\nA,10\n", encoding="utf-8")
    batch = rbca_mc.run_batch(tmp_path / "a.toml", tmp_path / "sites.csv")
    assert batch.scenario_proposal.item() == result.scenario_proposal.item()


@pytest.mark.parametrize(
    ("heading", "changes"), [("run", {"protection": 0.9}), ("options", {"options": {"plume": "domenico"}})]
)
def test_a_heading_that_is_no_table_is_refused_though_a_scenario_changes_it(heading, changes):
    with pytest.raises(rbca_mc.StudyError, match=f"{heading}: 5 is not a table"):
        rbca_mc.Study.from_dict(document(scenario=[{"name": "A"} | changes]) | {heading: 5})


def test_a_scenario_or_a_site_changes_what_a_layer_gives(write):
    def layered(water_content, **more):
        layer = [{"soil_class": "loam", "water_content": water_content}]
        keys = {"models": ["soil-gas-indoor-air"], "chemicals": ["PCE"], "defaults": "epa-resident", "run": RUN}
        return keys | {"inputs": {"vapor_source_depth": "3 m"}, "layer": layer} | more

    dry, change = run_of(**layered(0.05)).proposal.item(), {"layer_1_water_content": 0.05}
    wet = run_of(**layered(0.35, scenario=[{"name": "Dry", "inputs": change}]))
    assert wet.scenario_proposal.item() == dry < wet.proposal.item()
    files = write(to_toml(layered(0.35)), "study.toml"), write("site,layer_1_water_content\nDry,0.05\n")
    sites = rbca_mc.run_batch(*files)
    assert sites.proposal.item() == dry
    assert "gives it too" not in sites.warnings.item() + warnings_of(wet)
    twice = rbca_mc.Study.from_dict(layered(0.35, inputs={"vapor_source_depth": "3 m"} | change))
    assert "inputs.layer_1_water_content: not used, since its [[layer]] gives it too. Keep one." in twice.warnings
