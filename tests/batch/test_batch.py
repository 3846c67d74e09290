from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support import FOC, RAIN, document, run, to_toml
from typer.testing import CliRunner

import rbca_mc
from rbca_mc.base.quantities import INPUTS
from rbca_mc.batch import running
from rbca_mc.batch.sites import Sites
from rbca_mc.cli.commands import app

BASE = {"foc": FOC, "rainfall": RAIN}
SITES = """site,soil_class,rainfall.mean (cm/yr),separation (m),foc.gsd,X.koc,notes
North,ML,100,2,3,50 L/kg,wet
=South,,,,,,
East,SM,50,-1,,,a slip
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(to_toml(document(BASE)), encoding="utf-8")
    Path("sites.csv").write_text(SITES, encoding="utf-8")


def batch(**more):
    return rbca_mc.run_batch("study.toml", "sites.csv", **more)


def test_each_site_has_the_numbers_of_its_own_run_and_a_bad_one_stops_no_other():
    result = batch()
    inputs = {"soil_class": "ML", "rainfall": RAIN | {"mean": 100 / 2.54}, "separation": "2 m", "foc": FOC | {"gsd": 3}}
    for site, own in (("North", run(inputs, {"koc": "50 L/kg"})), ("=South", run(BASE))):
        for name in ("proposal", "sstl_percentile", "sobol_total"):
            np.testing.assert_allclose(result[name].sel(site=site), own[name], rtol=1e-9)
    assert "cell D4" in result.error.sel(site="East").item()
    assert result.proposal.sel(site="East").isnull()


def test_rows_that_repeat_or_are_refused_do_not_move_the_others():
    Path("sites.csv").write_text("site,separation (m)\nA,\nB,-1\nC,9\nD,\nE,9\nF,\n", encoding="utf-8")
    usual, deep = (run(BASE | own).sstl_point.item() for own in ({}, {"separation": "9 m"}))
    np.testing.assert_equal(batch(workers=2).sstl_point.values.ravel(), [usual, np.nan, deep, usual, deep, usual])


def test_a_site_that_fixes_an_input_has_no_index_for_it():
    Path("sites.csv").write_text("site,foc\nA,0.6%\nB,\n", encoding="utf-8")
    total = batch().sobol_total.squeeze()
    assert total.isnull().values.tolist() == [[True, False], [False, False]]


def test_the_command_writes_one_dataset_and_one_workbook_and_reports_the_bad_site():
    outcome = CliRunner().invoke(app, ["batch", "study.toml", "sites.csv", "-o", "out"])
    assert outcome.exit_code == 2
    assert "Site East" in outcome.stderr
    assert rbca_mc.open_result("out/result.nc").proposal.equals(batch().proposal)
    cell = openpyxl.load_workbook("out/summary.xlsx")["Proposals"]["A3"]
    assert (cell.value, cell.data_type) == ("=South", "s")
    assert CliRunner().invoke(app, ["verify", "out/result.nc"]).exit_code == 2


def test_an_interrupted_batch_resumes_with_its_seed_and_redoes_what_changed(monkeypatch):
    fitted = document({"foc": {"data": "foc.csv", "column": "foc"}})
    del fitted["run"]["seed"]
    Path("study.toml").write_text(to_toml(fitted), encoding="utf-8")
    Path("foc.csv").write_text("foc\n0.002\n0.004\n0.003\n0.005\n", encoding="utf-8")
    Path("sites.csv").write_text("site,separation (m)\nA,1\nB,2\nC,3\n", encoding="utf-8")
    run_site, done = running.run_site, []

    def counted(*arguments):
        done.append(arguments)
        if len(done) == 3:
            raise KeyboardInterrupt
        return run_site(*arguments)

    monkeypatch.setattr(running, "run_site", counted)
    with pytest.raises(KeyboardInterrupt):
        batch(resume="out", workers=1)
    with Path("out/.rbca-mc-sites.jsonl").open("ab") as journal:
        journal.write(b'\n{"site": "cut sho')
    resumed = batch(resume="out")
    assert (len(done), resumed.attrs["sites_resumed"]) == (4, 2)
    Path("sites.csv").write_text("site,separation (m)\nA,1\nB,2.5\nC,3\n", encoding="utf-8")
    changed = batch(resume="out")
    assert (changed.sstl_percentile == resumed.sstl_percentile).all(
        ["percentile", "chemical", "model"]
    ).values.tolist() == [True, False, True]
    Path("foc.csv").write_text("foc\n0.002\n0.004\n0.003\n0.006\n", encoding="utf-8")
    assert batch(resume="out").attrs["sites_resumed"] == 0


def test_a_table_saved_with_semicolons_and_decimal_commas_reads_the_same():
    Path("sites.csv").write_text("site,separation (m)\nA,1.5\nB,0.25\n", encoding="utf-8")
    clean = batch()
    Path("sites.csv").write_text("Our sites\r\n\r\nSite;Separation [m]\r\nA;1,5\r\nB;0,25\r\n", encoding="utf-16")
    assert batch().proposal.equals(clean.proposal)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("site,seperation (m)\nA,1\n", 'Did you mean "separation"'),
        ("site,separation\nA,1\n", "has no unit"),
        ("site,separation (m)\nA,1\nA,2\n", "named twice"),
        ("site,separation (m),Separation (ft)\nA,1,2\n", "sets the same"),
        ("site,separation.mean (m)\nA,1\n", "no distribution"),
        ("site,foc.gsd (m)\nA,2\n", "takes no unit"),
        ("site,separation (m)\n", "0 sites"),
    ],
)
def test_a_doubtful_table_is_refused(table, cause):
    Path("sites.csv").write_text(table, encoding="utf-8")
    with pytest.raises(rbca_mc.StudyError, match=cause):
        batch()


def documents(text, **study):
    Path("sites.csv").write_text(text, encoding="utf-8")
    sites = Sites(Path("sites.csv"), {"chemicals": ["benzene"], **study}, cross=False)
    return [sites.document(site) for site in sites.sites]


def test_a_line_ruled_under_the_header_is_no_site():
    assert len(documents("site,separation (m)\n----,--------\nA,2\n")) == 1


def test_every_input_may_head_a_column_by_its_key():
    Path("sites.csv").write_text(f"site,{','.join(INPUTS)}\nA{',1' * len(INPUTS)}\n", encoding="utf-8")
    columns = Sites(Path("sites.csv"), {}, cross=False).columns
    assert [(column.name, column.unit) for column in columns] == [(name, "") for name in INPUTS]


@pytest.mark.parametrize("header", ["benzene.soil_concentration (mg/kg)", "Benzene (mg/kg)"])
def test_cells_are_read_as_lab_results(header):
    found = documents(f"site,{header}\nA,<0.005\nB,0.012 J\nC,5 ug/kg U\nD,NS\n")
    entries = [each["chemicals"]["benzene"].get("soil_concentration", {}) for each in found]
    assert [entry.get("value") for entry in entries] == ["0.005 mg/kg", "0.012 mg/kg", "5.0 ug/kg", None]
    assert "non-detect taken at its limit" in entries[0]["source"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("site,foc (%)\nA,<0.1\n", "may not be protective"),
        ("site,benzene (mg/kg)\nA,ND\n", "no limit"),
        ("site,benzene (mg/kg)\nA,4 R\n", "was rejected"),
        ("site,benzene (ppb)\nA,4\n", "which of its inputs"),
    ],
)
def test_a_result_that_cannot_stand_for_a_value_is_refused(text, cause):
    with pytest.raises(rbca_mc.StudyError, match=cause):
        documents(text)


def test_a_merged_cell_holds_for_every_site_that_it_covers():
    book = openpyxl.Workbook()
    for row in [["site", "soil_class", "Depth to water (ft)"], ["A", "SP", 9], ["B"], ["C", "CH", 20], ["D", None, 30]]:
        book.active.append(row)
    for block in ("B2:B3", "C2:C3", "B4:B5"):
        book.active.merge_cells(block)
    book.save("sites.xlsx")
    sites = Sites(Path("sites.xlsx"), {}, cross=False)
    assert [sites.texts(site) for site in sites.sites] == [["SP", "9"], ["SP", "9"], ["CH", "20"], ["CH", "30"]]
