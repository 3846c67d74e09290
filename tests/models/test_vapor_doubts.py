"""What a run says where an assumption about vapor sets the level, or may make it too high."""

import numpy as np
import pytest
from support import FOC, point_of

import rbca_mc

SITE = {
    "soil_class": "SM", "foc": FOC, "source_depth": "5 ft", "source_thickness": "7 ft", "separation": "12 ft",
    "rainfall": "20 in/yr",
}  # fmt: skip
LOAD = {"hydrocarbon_vapor": "20 g/m3"}


def keys(models, chemical="benzene", inputs=None, own=None, **options):
    return {
        "defaults": "colorado",
        "models": models,
        "inputs": SITE | (inputs or {}),
        "chemicals": {chemical: own or {}},
        "options": {"building": "slab"} | options,
        "run": {"seed": 1, "samples": 64, "sensitivity_samples": 0},
    }


def failed(*args, **kwargs):
    result = rbca_mc.run(rbca_mc.Study.from_dict(keys(*args, **kwargs)))
    return " ".join(result.check_finding.values[np.isin(result.check_status.values, ["fail", "note"])])


def test_an_endless_source_is_named_where_it_sets_the_level_with_what_would_refine_it():
    said = failed(["sam", "soil-indoor-air", "soil-outdoor-air"])
    assert "indoor air assumes an endless source" in said
    assert "outdoor air assumes" not in said
    assert "transient-indoor-air" in said
    assert "generic" not in said
    assert "vapor_biodegradation = true" in said


def test_the_endless_source_is_measured_against_the_whole_mass():
    """Thibodeaux and Hwang's source is emptied here, so the ratio of the two levels is that of the masses."""
    fixed = {"foc": 0.004}
    endless, emptied = point_of(**keys(["soil-outdoor-air", "thibodeaux-hwang-outdoor-air"], inputs=fixed)).sstl[0]
    assert f"{float(f'{(emptied / endless).item():.2g}'):,g} times its mass" in failed(
        ["soil-outdoor-air"], inputs=fixed
    )


def test_a_source_that_lasts_raises_no_doubt():
    assert "endless" not in failed(["soil-indoor-air"], "PCE", own={"koc": "1e6 L/kg"})


def test_attenuation_far_below_epas_generic_factor_is_said():
    assert "far below EPA's generic" in failed(["soil-gas-indoor-air"], "PCE")
    assert "generic" not in failed(["soil-gas-indoor-air"], "PCE", {"attenuation_factor": 0.001})
    assert "generic" not in failed(
        ["soil-gas-indoor-air"], "PCE", {"soil_diffusivity": "0.1 cm2/s", "soil_gas_entry_ratio": 0.05}
    )


def test_a_tight_soil_asks_for_a_survey_of_conduits():
    clay = {"soil_class": "CH", "water_table_depth": "24 ft"}
    assert "sewer, drain or sump" in failed(["groundwater-indoor-air"], "PCE", clay)
    assert "sewer" not in failed(["groundwater-indoor-air"], "PCE", clay | {"conduit_flow": "0 L/min"})
    assert "sewer" not in failed(["soil-gas-indoor-air"], "PCE")


def test_a_conduit_adds_its_flow_over_the_ventilation():
    sealed, open_ = (
        point_of(**keys(["groundwater-indoor-air"], "PCE", inputs)).attenuation_factor.item()
        for inputs in ({}, {"conduit_flow": "1 m3/hr"})
    )
    assert open_ - sealed == pytest.approx(1 / (150 * 2.44 * 0.45))


@pytest.mark.parametrize(("building", "near"), [("basement", True), ("slab", False)])
def test_groundwater_near_the_foundation_is_said(building, near):
    shallow = {"source_depth": "2 ft", "source_thickness": "4 ft", "separation": "4 ft"}
    assert ("within 5 ft" in failed(["groundwater-indoor-air"], "PCE", shallow, building=building)) == near


@pytest.mark.parametrize(
    ("inputs", "own", "text", "said"),
    [
        (LOAD, {}, "less clean soil than EPA", True),
        (LOAD | {"source_depth": "10 ft"}, {}, "less clean soil than EPA", False),
        ({"tph_concentration": "500 mg/kg", "source_depth": "10 ft"}, {}, "less clean soil than EPA", True),
        (LOAD, {"soil_gas_concentration": "30 g/m3"}, "more than the total", True),
        (LOAD, {"soil_gas_concentration": "1 g/m3"}, "more than the total", False),
        (LOAD, {}, "central value with no spread", True),
        (LOAD, {"aerobic_decay_rate": "0.3 1/hr"}, "central value with no spread", False),
    ],
)
def test_the_credit_for_biodegradation_brings_its_own_checks(inputs, own, text, said):
    assert (text in failed(["soil-gas-indoor-air"], "benzene", inputs, own, vapor_biodegradation=True)) == said


def test_vapor_averaged_over_longer_than_childhood_is_said():
    assert "child's hazard quotient" in failed(["jury-outdoor-air"], "toluene")
    assert "child" not in failed(["jury-outdoor-air"], "toluene", {"vapor_averaging_time": "6 yr"})


@pytest.mark.parametrize(
    ("own", "said"),
    [
        ({"half_life": "1 yr"}, True),
        ({"half_life": "1 yr", "henry": 0}, False),
        ({"half_life": "1000 yr"}, False),
        ({}, False),
    ],
)
def test_sam_says_when_vapor_would_outrun_the_decay(own, said):
    assert ("no vapor phase" in failed(["sam"], own=own)) == said


def test_decay_with_no_infiltration_at_all_does_not_slip_through():
    assert "no vapor phase" in failed(["sam"], inputs={"infiltration": "0 cm/yr"}, own={"half_life": "2 yr"})


@pytest.mark.parametrize("model", ["sam", "astm", "epa", "soil-gas-groundwater"])
@pytest.mark.parametrize(("infiltration", "said"), [(0, True), (0.1, True), (20, False)])
def test_with_almost_no_infiltration_diffusion_into_the_groundwater_is_said(model, infiltration, said):
    paved = {"infiltration": f"{infiltration} cm/yr", "paved_fraction": 1}
    assert ("leaves out diffusion" in failed([model], "TCE", paved)) == said


@pytest.mark.parametrize("paved", [0, 1])
def test_open_ground_lets_the_vapor_out_instead(paved):
    site = {"infiltration": "4 cm/yr", "paved_fraction": paved}
    assert ("leaves out diffusion" in failed(["sam"], "TCE", site)) == paved


def test_a_plume_under_a_building_is_checked_for_diffusion_too():
    def said(infiltration):
        site = {"infiltration": f"{infiltration} cm/yr", "building_distance": "30 ft"}
        return "transient-groundwater-indoor-air" in failed(["soil-groundwater-indoor-air"], "TCE", site)

    assert (said(0), said(0.1), said(20)) == (True, True, False)


def test_the_advice_on_diffusion_clears_the_check():
    site = SITE | {"infiltration": "4 cm/yr", "darcy_velocity": "40 m/yr", "source_length": "40 ft"}
    site |= {"aquifer_thickness": "15 ft"}
    del site["source_depth"], site["rainfall"]

    def finding(models, options=None, **more):
        study = keys(models) | {"defaults": "epa-resident", "inputs": site | more, "options": options or {}}
        result = rbca_mc.run(rbca_mc.Study.from_dict(study))
        return " ".join(result.check_finding.values[result.check_status.values == "fail"])

    assert "Give source_depth" in finding(["sam"])
    assert "diffusion" not in finding(["sam"], source_depth="1 ft")
    paved = {"source_depth": "1 ft", "paved_fraction": 1}
    assert 'To count it, put "transient" first' in finding(["sam"], **paved)
    assert "diffus" not in finding(["transient", "sam"], {"groundwater_uptake": True}, source_width="40 ft", **paved)


@pytest.mark.parametrize(("half_life", "said"), [("30 day", True), ("1000 yr", False)])
def test_section_says_so_too(half_life, said):
    site = {"soil_class": "sand", "foc": 0.003, "hydraulic_conductivity": "5 m/day", "gradient": 0.005}
    site |= {"aquifer_thickness": "3 m", "receptor_distance": "5 m", "separation": "2 m"}
    assert ("no vapor phase" in failed(["section"], inputs=site, own={"half_life": half_life})) == said


def test_soil_gas_entry_is_held_at_the_whole_ventilation():
    inputs = {"soil_permeability": "1e-3 cm2"}
    steps = point_of(defaults="colorado", models=["soil-gas-indoor-air"], chemicals=["PCE"], inputs=inputs)
    assert np.all(steps.soil_gas_flow > steps.ventilation)
    assert steps.soil_gas_entry_ratio == 1
