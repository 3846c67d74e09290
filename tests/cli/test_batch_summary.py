import re

import openpyxl
from support import FOC, document, to_toml
from typer.testing import CliRunner

from rbca_mc.cli.commands import app


def test_a_batch_gets_a_page_with_the_worst_verdicts_first_and_a_sheet_of_scenarios(tmp_path):
    study = to_toml(document({"foc": FOC}, {"henry": 0}, run={"seed": 1, "samples": 256, "sensitivity_samples": 0}))
    (tmp_path / "site.toml").write_text(f'{study}\n[[scenario]]\nname = "Median"\nprotection = 0.5\n', encoding="utf-8")
    sites = "site,soil_concentration (mg/kg)\n<b>clean,0.0001\nunknown,\nbad,-1\ndirty,50\n"
    (tmp_path / "sites.csv").write_text(sites, encoding="utf-8")
    CliRunner().invoke(app, ["batch", str(tmp_path / "site.toml"), str(tmp_path / "sites.csv"), "-o", str(tmp_path)])
    page = (tmp_path / "summary.html").read_text("utf-8")
    assert re.findall(r'<tr><th>([^<]*)</th><td class="[^"]*">([^<]*)', page) == [
        ("dirty", "exceeds"), ("bad", "not run"), ("&lt;b&gt;clean", "passes"), ("unknown", "not measured"),
    ]  # fmt: skip
    first = list(openpyxl.load_workbook(tmp_path / "summary.xlsx")["Scenarios"].values)[1]
    assert (first[:2], first[6] > first[5]) == (("<b>clean", "Median"), True)


def test_a_pass_that_a_failed_check_doubts_is_marked_wherever_the_batch_shows_it(tmp_path):
    keys = document({"soil_concentration": "0.0001 mg/kg"}, {"kd": "75 L/kg", "koc": None, "henry": 0})
    (tmp_path / "site.toml").write_text(to_toml(keys), encoding="utf-8")
    (tmp_path / "sites.csv").write_text("site,water_table_rise (ft)\ndry,0\nflooded,12\n", encoding="utf-8")
    arguments = ["batch", str(tmp_path / "site.toml"), str(tmp_path / "sites.csv"), "-o", str(tmp_path)]
    printed, page = CliRunner().invoke(app, arguments).stdout, (tmp_path / "summary.html").read_text("utf-8")
    limits = "too high: fractures, leachate that arrives as a pulse, a Kd that is lower at the SSTL (X)."
    for text in (printed, page):
        assert "2 passing. A failed check puts 1 passing site in doubt." in text
        assert limits in text
    assert re.search("flooded.*passes, in doubt", printed)
    assert re.findall(r'<tr><th>([^<]*)</th><td class="passes">([^<]*)', page) == [
        ("flooded", "passes, in doubt"), ("dry", "passes"),
    ]  # fmt: skip
    book = openpyxl.load_workbook(tmp_path / "summary.xlsx")
    assert ["in doubt" in str(row) for row in book["Proposals"].values] == [False, False, True]
    assert limits in list(book["Problems"].values)[-1][-1]
