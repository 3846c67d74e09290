"""What no input reveals is named beside the verdict, wherever it bears on a level."""

import io
import re

import pytest
from rich.console import Console
from support import ROOT, run, run_of

import rbca_mc
from rbca_mc.report.render import report_html
from rbca_mc.report.site_words import summary
from rbca_mc.report.terminal.printed_result import show_result
from rbca_mc.report.unchecked_words import unchecked
from rbca_mc.report.view import View

NAMES = ("fractures", "water table", "pulse", "kd")
METAL = {"kd": "75 L/kg", "koc": None, "henry": 0}


def named(result):
    return [name for name in NAMES if name in unchecked(View(result)).lower()]


@pytest.mark.parametrize(
    ("models", "inputs", "chemical", "expected"),
    [
        (["sam"], {}, {}, ["fractures", "water table", "pulse"]),
        (["sam"], {"water_table_rise": "1 ft"}, {}, ["fractures", "pulse"]),
        (["sam"], {"separation": "0 ft"}, {}, ["fractures", "water table"]),
        (["epa", "sam"], {}, {}, ["fractures", "water table"]),  # no proposal rests on a comparison
        (["epa"], {}, METAL, ["fractures", "water table", "kd"]),
        (["epa"], {}, METAL | {"batch_leachate_concentration": "1 mg/L"}, ["fractures", "water table"]),
        (["epa"], {}, METAL | {"kd": "0 L/kg"}, ["fractures", "water table"]),
    ],
)
def test_leaching_names_only_what_the_study_leaves_open(models, inputs, chemical, expected):
    assert named(run(inputs, chemical, models=models)) == expected


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("surface-soil", []),
        ("groundwater-ingestion", []),
        ("soil-indoor-air", ["fractures"]),
        ("groundwater-indoor-air", ["fractures", "water table"]),
    ],
)
def test_other_pathways_name_what_bears_on_them(model, expected):
    assert named(run_of(defaults="colorado", models=[model], chemicals=["benzene"])) == expected


@pytest.mark.parametrize("half_life", [None, "30 yr"])
def test_the_credit_is_what_sam_gains_over_the_partition_equation(half_life):
    """Connor's eq. 6b without L2/L1 and BDF is EPA's eq. 22."""
    result = run({}, {"half_life": half_life}, models=["sam", "epa"], options={"mass_limit": False})
    sam, epa = result.sstl_point.values.ravel()
    assert f"up to {sam / epa:.1f} times" in unchecked(View(result))


def test_the_terminal_the_first_page_and_the_workbook_say_it():
    result, printed = run(), io.StringIO()
    sentence = unchecked(View(result))
    show_result(result, Console(file=printed, width=500))
    assert f"{sentence} To check more, give water_table_rise." in " ".join(printed.getvalue().split())
    assert sentence in report_html(result).decode().partition('id="checks"')[0]
    assert sentence in summary(View(result))


def test_a_scenario_and_an_uncertain_separation_count():
    at_water_table = {"separation": "0 ft"}
    assert "pulse" in named(run(at_water_table, scenario=[{"name": "Deep", "inputs": {"separation": "50 ft"}}]))
    result = run({"separation": {"dist": "uniform", "min": 0, "max": 54, "unit": "ft", "point": 0}})
    credit = re.search(r"up to ([\d.]+) times", unchecked(View(result)))[1]
    assert float(credit) == pytest.approx((3 + 27) / 3, rel=0.03)


def test_a_result_of_the_first_release_gets_them_too():
    assert named(rbca_mc.open_result(ROOT / "tests" / "fixtures" / "format-1.nc"))[:2] == ["fractures", "water table"]
