import io
import json
from functools import cache

import openpyxl
import pytest
from support import FOC, document
from typer.testing import CliRunner

import rbca_mc
from rbca_mc.cli.commands import app
from rbca_mc.report.view import View
from rbca_mc.screening.screening_files import records, screening_files
from rbca_mc.screening.summaries import screen
from rbca_mc.statistics.intervals import round_down

RUN = {"seed": 1, "samples": 512, "sensitivity_samples": 0}
RISK = {"defaults": "colorado", "inputs": {"foc": FOC}, "run": RUN}
STUDIES = {
    "soil": document({"foc": FOC}, chemicals=["benzene", "PCE", "xylenes"], run=RUN),
    "vapor": RISK | {"chemicals": ["benzene"], "models": ["groundwater-indoor-air", "soil-gas-indoor-air"]},
    "cumulative": RISK
    | {"chemicals": ["toluene", "xylenes"], "models": ["soil-indoor-air"], "cumulative": {"hazard_index": 0.1}},
    "unassessed": RISK
    | {
        "chemicals": {"novel": {"koc": "60 L/kg", "henry": 0.2, "groundwater_target": "5 ug/L"}},
        "models": ["sam", "surface-soil"],
    },
}


@cache
def result(name):
    return rbca_mc.run(rbca_mc.Study.from_dict(STUDIES[name]))


def proposal(chemical, name="soil"):
    return result(name).proposal.sel(chemical=chemical).values[0]


@pytest.fixture
def screened(tmp_path):
    def run(*rows, name="soil", header="Sample,Analyte,Result,Units", **options):
        (tmp_path / "lab.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return screen(View(result(name)), tmp_path / "lab.csv", **options)

    return run


def verdicts(screening):
    return [each["verdict"] for each in records(screening)]


def test_a_lower_bound_exceeds_a_lower_proposal_and_never_passes(screened):
    level = proposal("benzene")
    cells = ['">5,000",', f">{level / 2},", f"{level / 2},>", f"≥ {2 * level} E,", f"{level / 2},"]
    found = screened(
        *(f"B-{n},Benzene,mg/kg,{cell}" for n, cell in enumerate(cells)), header="Sample,Analyte,Units,Result,Qualifier"
    )
    assert verdicts(found) == ["exceeds", "inconclusive", "inconclusive", "exceeds", "passes"]
    assert "lower bounds" in found.chemicals[0].limits.caution
    sheet = openpyxl.load_workbook(io.BytesIO(screening_files(found)["screening.xlsx"]))["Soil samples"]
    assert sum(str(cell).startswith(">") for row in sheet.values for cell in row) == 4
    across = screened("B-1,>5000,0", f"B-2,>{level / 2},0", header="Sample,Benzene (mg/kg),PCE (mg/kg)")
    assert verdicts(across)[:2] == ["exceeds", "inconclusive"]


def test_a_nondetect_passes_only_if_its_limit_does(screened):
    level = proposal("benzene")
    cells = [level, 1.01 * level, f"<{level}", f"<{1.01 * level}", "ND"]
    found = screened(*(f"B-{n},Benzene,{cell},mg/kg" for n, cell in enumerate(cells)))
    assert verdicts(found) == ["passes", "exceeds", "passes", "inconclusive", "inconclusive"]


def test_units_are_converted_and_synonyms_known(screened):
    level = 1000 * proposal("PCE")
    found = records(screened(f"B-1,Tetrachloroethylene,{level},ug/kg", f"B-2,Tetrachloroethene (PCE),{level},mg/kg"))
    assert [(each["chemical"], each["verdict"]) for each in found] == [("PCE", "passes"), ("PCE", "exceeds")]
    assert found[0]["value"] == pytest.approx(level / 1000)


@pytest.mark.parametrize(
    "row",
    [
        "Benzene,1e-9,mg/L,Water",
        "Benzene,1e-9,mg/kg,Sediment",
        "Benzene,1e-9,mg/kg,Concrete",
        "Benzene (TCLP),1e-9,mg/L,Soil",
        "Trichloroethene,1e-9,mg/kg,Soil",
    ],
)
def test_another_medium_or_chemical_never_passes(screened, row):
    found = screened("B-1,Benzene,1e-9,mg/kg,Soil", f"B-2,{row}", header="Sample,Analyte,Result,Units,Matrix")
    assert verdicts(found) == ["passes", "no proposal"]


@pytest.mark.parametrize(
    ("unit", "medium", "cure"),
    [("ppm", None, "--medium"), ("ug/L", None, "nothing in it"), ("ug/L", "soil", "wrong kind")],
)
def test_a_unit_that_does_not_fit_is_refused(screened, unit, medium, cure):
    with pytest.raises(rbca_mc.StudyError, match=cure):
        screened(f"B-1,Benzene,1,{unit}", f"B-2,Benzene,2,{unit}", medium=medium)


def test_a_cas_number_names_the_chemical_unless_the_name_contradicts_it(screened):
    header = "Sample,Analyte,CAS,Result,Units"
    assert verdicts(screened("B-1,BZ,71-43-2,999,mg/kg", "B-2,BZ,71-43-2,998,mg/kg", header=header)) == ["exceeds"] * 2
    with pytest.raises(rbca_mc.StudyError, match="CAS number"):
        screened("B-1,Xylenes,71-43-2,1,mg/kg", "B-2,Xylenes,71-43-2,2,mg/kg", header=header)


def test_xylene_isomers_are_judged_by_their_sum(screened):
    part = 0.6 * proposal("xylenes")
    cells = {"B-1": (part, part), "B-2": (part, part / 2), "B-3": (part, f"<{part}"), "B-4": (part,)}
    rows = [
        f"{s},{name},{c},mg/kg"
        for s, own in cells.items()
        for name, c in zip(('"m,p-Xylene"', "o-Xylene"), own, strict=False)
    ]
    assert verdicts(screened(*rows)) == ["exceeds"] * 2 + ["passes"] * 2 + ["inconclusive"] * 3


def test_a_sample_passes_only_if_all_that_it_holds_and_all_that_is_proposed_is_judged(screened):
    clean = [f"{s},{name},1e-9,mg/kg" for s in "ABC" for name in ("Benzene", "PCE", "Xylenes")]
    found = screened(*clean[:-1], "A,Naphthalene,<1,mg/kg", "A,Percent Moisture,12,%", "B,Naphthalene,3,mg/kg")
    assert [each.verdict(0.95) for each in found.samples] == ["passes", "incomplete", "incomplete"]


def test_a_pathway_that_could_not_be_assessed_leaves_a_sample_incomplete(screened):
    found = screened("B-1,novel,1e-9,mg/kg", "B-2,novel,1e5,mg/kg", name="unassessed", column="Result")
    assert verdicts(found) == ["incomplete", "exceeds"]


def test_groundwater_above_its_drinking_target_is_incomplete_if_drinking_is_passed_over(screened):
    assert proposal("benzene", "vapor") > 0.0051
    assert verdicts(screened("MW-1,Benzene,5,ug/L", "MW-2,Benzene,5.1,ug/L", name="vapor")) == ["passes", "incomplete"]


def test_gas_is_converted_and_indoor_air_is_not_taken_for_soil_gas(screened):
    found = records(screened("SG-1,Benzene,1,ppbv", "SG-2,Benzene,1,ug/L", "IA-1,Benzene,1,ug/m3", name="vapor"))
    assert [each["value"] for each in found[:2]] == pytest.approx([78.11 / 24.45, 1000], rel=1e-3)
    assert found[2]["verdict"] == "no proposal"


def test_other_protections_take_their_percentile_and_keep_a_cut(screened):
    levels = screened("B-1,Benzene,1,mg/kg", "B-2,Benzene,2,mg/kg").chemicals[0].standard.by_protection
    percentiles = result("soil").sstl_percentile.sel(chemical="benzene", percentile=[50, 10, 5, 1]).values.ravel()
    assert list(levels.values()) == [round_down(each) for each in percentiles]
    cut, alone = proposal("xylenes", "cumulative"), result("cumulative").proposal_alone.values[1, 0]
    (found,) = records(screened(f"B-1,Xylenes,{0.9 * alone},mg/kg", name="cumulative"))
    assert (found["proposal"], found["verdict"], found["verdict_at_90"]) == (cut, "exceeds", "exceeds")


def test_the_workbook_shades_what_does_not_pass_and_keeps_text_as_text(screened):
    found = screened("=1+1,Benzene,999,mg/kg", "B-2,Benzene,<999,mg/kg", "B-3,Benzene,1e-9,mg/kg")
    files = screening_files(found)
    rows = list(openpyxl.load_workbook(io.BytesIO(files["screening.xlsx"]))["Soil samples"].iter_rows())[-3:]
    assert [row[4].fill.fgColor.rgb for row in rows] == ["FFF8CBBD", "FFFFE699", "00000000"]
    assert (rows[0][0].value, rows[0][0].data_type) == ("=1+1", "s")
    assert b"\n'=1+1," in files["screening.csv"]


def test_the_command_tells_depths_apart_and_leaves_a_runs_files(tmp_path):
    rbca_mc.save_result(result("soil"), tmp_path / "result.nc")
    (tmp_path / ".rbca-mc-files").write_text("result.nc", encoding="utf-8")
    table = tmp_path / "lab.csv"
    table.write_text("Boring,Depth (ft),Benzene (mg/kg)\nB-1,2-4,<0.001\nB-1,6-8,50\n", encoding="utf-8")
    outcome = CliRunner().invoke(app, ["screen", str(tmp_path), str(table), "-o", str(tmp_path), "--json"])
    found = [
        [each[key] for key in ("sample", "chemical", "value", "detected", "verdict")]
        for each in json.loads(outcome.stdout)
    ]
    assert found == [
        ["B-1 (2-4 ft)", "benzene", 0.001, False, "passes"],
        ["B-1 (6-8 ft)", "benzene", 50, True, "exceeds"],
    ]
    assert {"result.nc", "screening.csv", "screening.xlsx"} < {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("note", "verdict"), [("near sediment trap", "exceeds"), ("TCLP also run", "exceeds"), ("Sediment", "no proposal")]
)
def test_a_remark_that_mentions_another_medium_does_not_excuse_a_sample(screened, note, verdict):
    rows = "A,Benzene,1e-9,mg/kg,", f"B,Benzene,50,mg/kg,{note}"
    assert verdicts(screened(*rows, header="Sample,Analyte,Result,Units,Notes"))[1] == verdict


def test_a_ucl_far_beyond_the_samples_is_not_printed_as_a_concentration(tmp_path):
    rbca_mc.save_result(result("soil"), tmp_path / "result.nc")
    table = tmp_path / "lab.csv"
    table.write_text("Boring,Benzene (mg/kg)\nA,0.01\nB,0.02\nC,6\nD,9\n", encoding="utf-8")
    assert "unknown*" in CliRunner().invoke(app, ["screen", str(tmp_path), str(table), "-o", str(tmp_path)]).stdout


@pytest.mark.parametrize(
    ("header", "marks", "warned"),
    [
        ("Qualifier", ("50,R", "0.001,J"), True),
        ("Qualifier", ("50 R,", "0.001,J"), True),
        ("Qualifier", ("50,UR", "0.001,J"), False),
        ("Qualifier", ("0.001,R", "0.001,J"), False),
        ("Sample type", ("50,EB", "0.001,SW"), True),  # an equipment blank, or an excavation's bottom
        ("Sample type", ("50,MS", "0.001,N"), False),
        ("Goal", ("50,RSL", "0.001,"), True),
    ],
)
def test_a_result_that_is_left_out_and_would_exceed_is_named(screened, header, marks, warned):
    rows = (f"{name},Benzene,mg/kg,{cells}" for name, cells in zip(("Floor", "Wall"), marks, strict=True))
    found = screened(*rows, header=f"Sample,Analyte,Units,Result,{header}")
    assert verdicts(found) == ["passes"]
    assert any('above the proposal: benzene in "Floor"' in text for text in found.cautions()) == warned
    assert found.headline().endswith("That leaves out one result above the proposal, which you must check.") == warned


@pytest.mark.parametrize(
    ("name", "warned"),
    [
        ("Residential yard", True),
        ("INDUSTRIAL SUMP", True),
        ("Residential", False),
        ("Non-Residential Soil (mg/kg)", False),
        ("Commercial/Industrial SRS", False),
        ("Residential Direct Contact Standard", False),
    ],
)
def test_a_row_that_may_be_a_sample_or_a_screening_level_is_counted_in_the_headline(screened, name, warned):
    found = screened(
        f"{name},50,50", "North wall,0.001,0.001", "Floor,0.001,0.001", header="Sample,Benzene (mg/kg),PCE (mg/kg)"
    )
    assert [each.name for each in found.samples] == ["North wall", "Floor"]
    assert ("leaves out 2 results above the proposal" in found.headline()) == warned
    assert any("names a land use" in text for text in found.cautions()) == warned


def test_a_label_in_front_makes_a_land_use_a_sample(screened):
    found = screened("SS-1 Residential yard,50,50", "Floor,0.001,0.001", header="Sample,Benzene (mg/kg),PCE (mg/kg)")
    assert found.samples[0].verdict(0.95) == "exceeds"


@pytest.mark.parametrize(("rerun", "warned"), [(0.001, True), (40, False)])
def test_a_rerun_does_not_hide_a_result_over_range(screened, rerun, warned):
    found = screened(
        "B-1,Benzene,50,mg/kg,E", f"B-1,Benzene,{rerun},mg/kg,D", header="Sample,Analyte,Result,Units,Qual"
    )
    assert any("over range" in text for text in found.cautions()) == warned


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Qual", ["B-1,Benzene,0.001,mg/kg,J", "B-1,Benzene,50,mg/kg,RE"], ["passes", "exceeds"]),
        ("Qual", ["B-1,Benzene,50,mg/kg,E", "B-1,Benzene,1,mg/L,J"], ["exceeds", "no proposal"]),
        ("RL", ["B-1,Benzene,0,mg/kg,50", "B-2,Benzene,0,mg/kg,0.001"], ["inconclusive", "passes"]),
        ("Exceeds", ["Floor,Benzene,50,mg/kg,RSL", "Wall,Benzene,0.001,mg/kg,"], ["exceeds", "passes"]),
    ],
)
def test_a_reanalysis_an_extract_a_zero_and_a_remark_make_no_sample_pass(screened, header, rows, expected):
    assert verdicts(screened(*rows, header=f"Sample,Analyte,Result,Units,{header}")) == expected
