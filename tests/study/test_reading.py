"""Studies as people really write and save them."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FOC, RAIN, ROOT, document, point, refusal, run, study, to_toml, warnings_of

import rbca_mc
from rbca_mc.base import limits
from rbca_mc.base.quantities import INPUTS
from rbca_mc.base.units import conversion
from rbca_mc.study import shipped

TEXT = to_toml(document({"foc": FOC})) + 'title = "Café µ"\n'


def load(tmp_path, content):
    (tmp_path / "site.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return rbca_mc.load_study(tmp_path / "site.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_study_saved_by_notepad_reads_like_a_clean_one(tmp_path, encoding):
    clean = rbca_mc.point(load(tmp_path, TEXT))
    assert rbca_mc.point(load(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding))).identical(clean)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('chemical_table = "C:\\data\\new.csv"', "forward slashes"),
        ('chemical_table = "C:\\new\\table.csv"', "forward slashes"),
        ('defaults = "texas', "straight quotes"),
        ("defaults =", "no value"),
        ("defaults: texas", "key = value"),
        ('models = ["sam" "epa"]', "comma is missing"),
        ('title = "again"', "twice"),
        ("x = " + "[" * 5000, "not valid TOML"),
        ("format_version = 2", "Upgrade"),
        ('modles = ["sam"]', 'Did you mean "models"'),
        ('models = ["sma"]', "sam"),
        ('defaults = "../constants"', "not a default set"),
    ],
)
def test_a_slip_in_the_file_is_named(tmp_path, line, cause):
    with pytest.raises(rbca_mc.StudyError, match=f"(?s)site.toml.*{cause}"):
        load(tmp_path, TEXT + line)


def test_a_huge_study_is_refused_unread(tmp_path):
    with (tmp_path / "big.toml").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(rbca_mc.StudyError, match="the limit is 5 MB"):
        rbca_mc.load_study(tmp_path / "big.toml")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"inputs": {"rainfall": 32}}, 'inputs.rainfall: 32 has no unit. Write "32 in/yr" or "32 mm/yr".'),
        ({"inputs": {"rainfall": RAIN | {"unit": None}}}, "has no unit"),
        ({"inputs": {"rainfal": "3 in/yr"}}, 'Did you mean "rainfall"'),
        ({"inputs": {"separation": "9**9**9 m"}}, "limit"),
        ({"inputs": {"separation": "-1 m"}}, "physical range"),
        ({"inputs": {"soil_class": "CL"}}, "ambiguous"),
        ({"inputs": {"soil_class": {"SM": 0.5, "SP": 0.3}}}, "sum to 0.8"),
        ({"inputs": {"sstl": "1 mg/kg"}}, "a result"),
        ({"inputs": {"seed": 2}}, "inputs.seed gives too"),
        ({"chemical": {"soil_concentration": "1 mg/L"}}, "wrong kind of unit"),
        ({"chemical": {"soil_concentration": 1}}, "has no unit"),
        ({"run": {"samples": 1e12}}, f"limit of {limits.SAMPLES:,}"),
        ({"run": {"protection": "5%"}}, "write 0.95"),
        ({"run": {"protection": 0.05}}, "write 0.95"),
        ({"run": {"seed": -1}}, "run.seed"),
        ({"run": {"sample": 8}}, 'Did you mean "samples"'),
        ({"options": {"moisture": "wet"}}, "brooks-corey"),
        ({"chemicals": ["benzen"]}, "enzene"),
        ({"chemicals": [str(n) for n in range(501)]}, "limit is 500"),
        ({"chemicals": {f"C{n}": {"parent": f"C{n - 1}"} if n else {} for n in range(9)}}, "at most 8 members"),
    ],
)
def test_bad_input_is_refused_with_cause_and_cure(change, cause):
    assert cause in refusal(**change)


def test_all_problems_come_at_once():
    message = refusal({"rainfall": 32, "foc": FOC | {"gsd": 0}, "source_length": None}, run={"samples": 0}, color="red")
    assert [line.split(": ")[1] for line in message.splitlines()] == [
        "color",
        "inputs.rainfall",
        "inputs.foc",
        "run.samples",
        "inputs.source_length",
    ]


def test_foc_as_a_fraction_a_percentage_or_a_concentration():
    assert [point({"foc": foc}).foc for foc in ("0.6 %", "6000 mg/kg")] == pytest.approx([0.006, 0.006])
    assert "likely percentage" in warnings_of(point({"foc": 0.6}))


def test_henrys_constant_is_converted_at_its_stated_temperature():
    chemical = {"henry": "5.55e-3 atm-m3/mol"}
    assert point(chemical=chemical).henry == pytest.approx(5.55e-3 / (8.2057e-5 * 298.15))
    assert point(chemical=chemical | {"henry_temperature": "10 degC"}).henry == pytest.approx(
        5.55e-3 / (8.2057e-5 * 283.15)
    )


def test_class_weights_may_be_percentages_and_names_in_any_case():
    result = run({"soil_class": {"sm": 60, "Sandy Loam": 30, "cl_silty": 10}})
    shares = [np.mean(result.soil_class == name) for name in ("SM", "sandy loam", "CL-silty")]
    assert shares == pytest.approx([0.6, 0.3, 0.1], abs=0.01)


def test_the_point_value_is_the_median_or_the_likeliest_class_unless_given():
    steps = point({"foc": FOC, "soil_class": {"SM": 0.3, "ML": 0.7}, "rainfall": RAIN | {"point": 40}})
    assert (steps.foc, steps.soil_class, steps.rainfall) == (pytest.approx(0.004), "ML", pytest.approx(101.6))


def test_an_input_may_depend_on_the_class_drawn():
    foc = {"by": "soil_class", "SM": {"dist": "uniform", "min": 0.001, "max": 0.002}, "CH": 0.02}
    result = run({"soil_class": {"SM": 0.5, "CH": 0.5}, "foc": foc, "rainfall": RAIN})
    assert (result.foc.where(result.soil_class == "CH", drop=True) == 0.02).all()
    assert result.foc.where(result.soil_class == "SM").mean() == pytest.approx(0.0015, rel=0.01)
    assert result.factor.values.tolist() == ["rainfall", "soil_class"]
    assert "no entry for ML" in refusal({"soil_class": {"SM": 0.5, "ML": 0.5}, "foc": foc})


def test_a_cited_koc_scatters_about_each_chemicals_own():
    result = run({"koc": {"library": "epa-koc"}}, chemicals=["benzene", "TCE", "arsenic"])
    logs = np.log10(result.koc.sel(chemical=["benzene", "TCE"]))
    np.testing.assert_allclose(10 ** logs.mean("sample"), [145.8, 60.7], rtol=0.01)
    np.testing.assert_allclose(logs.std("sample"), 0.164, rtol=0.02)
    assert result.koc.sel(chemical="arsenic").isnull().all()


def test_a_users_chemical_table_replaces_the_library(tmp_path):
    (tmp_path / "mine.csv").write_text(
        "name,koc (L/kg),henry,groundwater_target (ug/L)\nbenzene,38,0.23,5\n", encoding="utf-8"
    )
    keys = document(chemicals=["71-43-2"], chemical_table="mine.csv")
    assert rbca_mc.point(rbca_mc.Study.from_dict(keys, tmp_path)).sstl.item() == pytest.approx(point().sstl.item())
    with pytest.raises(rbca_mc.StudyError, match="toluene"):
        rbca_mc.Study.from_dict(keys | {"chemicals": ["toluene"]}, tmp_path)


def test_a_fitted_geometric_mean_is_students_t_and_the_result_says_so():
    entry = {"data": "data/slug-tests-made-up.csv", "column": "K", "dist": "lognormal", "represents": "geomean"}
    keys = document({"darcy_velocity": None, "gradient": 0.01, "hydraulic_conductivity": entry}, run={"samples": 8192})
    result = rbca_mc.run(rbca_mc.Study.from_dict(keys, ROOT / "studies"))
    logs = np.log(np.array([4.2, 11, 2.7, 19, 6.5, 8.8]) * 30.48 / 86400)
    expected = np.exp(logs.mean() + np.array([-2.015, 2.015]) * logs.std(ddof=1) / np.sqrt(6))  # t(0.95; 5) = 2.015
    np.testing.assert_allclose(result.hydraulic_conductivity.quantile([0.05, 0.95]), expected, rtol=5e-3)
    (record,) = (each for each in json.loads(result.attrs["inputs"]) if each["origin"] == "fitted")
    assert "geometric mean" in record["text"]


def test_a_table_of_batch_tests_gives_kd_and_a_void_row_is_named(tmp_path):
    kd = {"batch_tests": "splp.csv", "soil_column": "Soil", "leachate_column": "SPLP", "dist": "empirical"}
    keys = document(chemical={"kd": kd, "koc": None})
    rows = "Soil (mg/kg),SPLP (ug/L)\n10,50\n10,100\n10,25\n"
    (tmp_path / "splp.csv").write_text(rows, encoding="utf-8")
    np.testing.assert_allclose(np.unique(rbca_mc.run(rbca_mc.Study.from_dict(keys, tmp_path)).kd), [80, 180, 380])
    (tmp_path / "splp.csv").write_text(rows + "10,900\n", encoding="utf-8")
    assert "row 5: as much leached" in " ".join(rbca_mc.Study.from_dict(keys, tmp_path).warnings)
    (tmp_path / "splp.csv").write_text(rows + "10,0\n", encoding="utf-8")
    with pytest.raises(rbca_mc.StudyError, match="row 5: the test is void"):
        rbca_mc.Study.from_dict(keys, tmp_path)


def test_every_unit_of_the_quantity_table_is_understood():
    for quantity in INPUTS.values():
        assert conversion(f"({quantity.unit or 1})", quantity.unit) == (1, 0), quantity.name


@pytest.mark.parametrize("name", shipped.default_set_names())
def test_every_default_set_is_valid_dated_and_sourced(name):
    records = json.loads(rbca_mc.point(study({"foc": None}, defaults=name, chemical={"kd": "1 L/kg"})).attrs["inputs"])
    assert all(record["source"] for record in records if record["origin"] != "given")
    assert any(century in shipped.default_set(name)["title"] for century in ("19", "20"))


WORDS = st.sampled_from(
    [
        "dist",
        "normal",
        "lognormal",
        "min",
        "max",
        "mean",
        "sd",
        "unit",
        "m",
        "by",
        "soil_class",
        "SM",
        "values",
        "weights",
        "value",
        "point",
        "kind",
        "source",
        "data",
        "column",
        "library",
        "epa-koc",
        "discrete",
        "1 m",
        "between",
        "rank",
        "foc",
        "protection",
        "X",
        "years",
        "thickness",
    ]
)
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=8,
)
TOP = [
    "title",
    "models",
    "chemicals",
    "defaults",
    "chemical_table",
    "inputs",
    "layer",
    "correlation",
    "criterion",
    "options",
    "run",
    "_assumed",
]


@settings(max_examples=500)
@given(
    st.sampled_from(
        [*TOP, "foc", "separation", "soil_class", "koc", "weather", "release_history", "henry_temperature"]
    ),
    JUNK,
)
def test_any_value_under_any_key_gives_a_study_or_a_refusal(key, junk):
    keys = document() | {key: junk} if key in TOP else document({key: junk})
    with contextlib.suppress(rbca_mc.StudyError):
        assert rbca_mc.point(rbca_mc.Study.from_dict(keys)).sstl.min() > 0
