import json
import re
import shlex
import tomllib

import pytest
from support import document
from typer.testing import CliRunner

import rbca_mc
from rbca_mc.cli.commands import app
from rbca_mc.study import entries


def fit(path, *arguments):
    return CliRunner().invoke(app, ["fit", str(path), "--json", *arguments])


def test_every_key_of_a_data_input_has_a_flag():
    text = CliRunner().invoke(app, ["fit", "--help"]).output
    keys = (*entries.READING, *entries._FITTING, *entries._NOTES)
    assert [key for key in keys if f"--{key.replace('_', '-')} " not in text] == []


@pytest.mark.parametrize(
    ("text", "nondetects"),
    [
        ("Well,X,Flags\nA,5,E-acc\nB,7,\nC,2,\nD,9,\n", 0),
        ("Well,X,Code\nA,1,U\nB,7,\nC,2,\nD,9,\n", 1),
        ("Well,X,RL\nA,,1\nB,7,1\nC,2,1\nD,9,1\n", 1),
        ("Well,X,Y,Units\nA,1,2,ft\nB,7,2,ft\nC,2,2,ft\nD,9,2,ft\n", 0),
        ("Test,X\nLead,1\nLead,7\nLead,2\nLead,9\nZinc,4\n", 0),
    ],
)
def test_the_flag_that_a_refusal_advises_cures_it(write, text, nondetects):
    refusal = fit(write(text), "--column", "X")
    assert (refusal.exit_code, len(refusal.stderr.splitlines())) == (2, 1)
    advice = re.search(r'--[a-z-]+ (?:"[^"]*"|none)', refusal.stderr)[0]
    found = json.loads(fit(write(text), "--column", "X", *shlex.split(advice)).stdout)
    assert (found["n"], found["nondetects"]) == (4, nondetects)


def test_too_few_years_of_rainfall_are_refused_with_their_totals(write):
    rows = "".join(f"{2001 + i // 12},{i % 12 + 1},75\n" for i in range(15))
    refusal = fit(write("year,month,ppt\n" + rows), "--column", "ppt", "--unit", "mm")
    assert refusal.exit_code == 2
    assert re.search(r"too few years.*900 mm/yr.*2002 \(3 of 12 months\)", refusal.stderr)


def test_rainfall_under_any_header_is_totaled_alike_by_the_command_and_by_a_study(write):
    rows = "".join(f"{2000 + year}-{month:02},{60 + 5 * year}\n" for year in range(4) for month in range(1, 13))
    path = write("When,P (mm)\n" + rows)
    found = json.loads(fit(path, "--column", "P", "--rainfall", "--min", "70 cm/yr", "--max", "900").stdout)
    assert (found["n"], found["km_mean"]) == (4, pytest.approx(12 * 67.5))
    assert 700 < found["p5"] < found["p95"] < 900
    steps = rbca_mc.point(rbca_mc.Study.from_dict(document(tomllib.loads(found["snippet"]))))
    assert steps.rainfall.item() == pytest.approx(found["p50"] / 10, rel=1e-3)


@pytest.mark.parametrize(
    ("unit", "values", "said"),
    [
        ("mg/kg", "1 2 3 5 9 30 200", True),
        ("mg/kg", "9 10 11 10 12 8 10", False),
        ("ft/day", "1 2 3 5 9 30 200", False),
    ],
)
def test_students_limit_does_not_stand_alone_for_skewed_concentrations(write, unit, values, said):
    path = write(f"X ({unit})\n" + "\n".join(values.split()))
    text = CliRunner().invoke(app, ["fit", str(path), "--column", "X"]).output
    assert "Kaplan-Meier mean" in text
    assert ("too low for skewed data" in text) == said
