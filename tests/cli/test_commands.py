import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import xarray as xr
from support import FOC, RAIN, ROOT, document, to_toml
from typer.testing import CliRunner

import rbca_mc
from rbca_mc.cli.commands import app

UNCERTAIN = {"foc": FOC, "rainfall": RAIN}
FIXTURES = ROOT / "tests" / "fixtures"


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def process(*arguments, **environment):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, env=os.environ | environment, check=False, timeout=120
    )


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("site.toml").write_text(to_toml(document(UNCERTAIN)), encoding="utf-8")


def test_run_prints_the_answer_and_writes_every_file():
    outcome = command("run", "site.toml", "--samples", 1000, "--seed", 0)
    result = xr.load_dataset("site-results/result.nc")
    assert (outcome.exit_code, result.attrs["seed"], result.sizes["sample"]) == (0, 0, 1024)
    assert f"{result.proposal.item():.2g}" in outcome.stdout
    assert "1024" in outcome.stderr
    written = {path.name for path in Path("site-results").iterdir()}
    assert {"percentiles.csv", "sensitivity.csv", "report.html", "result.xlsx", "figures"} <= written


@pytest.mark.parametrize("name", ["run", "point"])
def test_json_is_all_that_goes_to_standard_output(name):
    Path("site.toml").write_text(
        to_toml(document(UNCERTAIN | {"rainfall": "0 cm/yr", "gradient": 0.1})), encoding="utf-8"
    )
    outcome = command(name, "site.toml", "--json")
    assert json.loads(outcome.stdout, parse_constant=pytest.fail)
    assert "gradient: not used" in outcome.stderr


def test_a_rerun_succeeds_or_says_why_while_the_result_is_open_elsewhere():
    command("run", "site.toml")
    earlier = rbca_mc.open_result("site-results/result.nc")
    with xr.open_dataset("site-results/result.nc") as held:
        outcome = command("run", "site.toml", "--seed", 2)
        assert held.sstl.equals(earlier.sstl)
    seed = rbca_mc.open_result("site-results/result.nc").attrs["seed"]
    assert (outcome.exit_code, seed) == ((1, 1) if sys.platform == "win32" else (0, 2))


def test_the_answer_is_printed_even_if_the_folder_cannot_be_written():
    outcome = command("run", "site.toml", "-o", "site.toml")
    assert (outcome.exit_code, "Proposed" in outcome.stdout) == (1, True)
    assert "Choose another name" in outcome.stderr


def test_point_shows_equations_and_check_shows_origins():
    assert "Connor eq. 5a" in command("point", "site.toml").stdout
    assert "[assumed] Connor" in command("check", "site.toml").stdout


@pytest.mark.parametrize("name", ["run", "point", "check", "report", "verify"])
@pytest.mark.parametrize("content", [None, b"", b"\x89HDF\r\n\x1a\n\xff\x00", b"inputs.rainfall = 32"])
def test_a_bad_file_gives_status_2_and_is_named(name, content):
    if content is not None:
        Path("bad.toml").write_bytes(content)
    outcome = command(name, "bad.toml")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "bad.toml" in outcome.stderr


def test_check_finds_draws_that_break_a_constraint():
    water = {"water_content": {"dist": "uniform", "min": 0.1, "max": 0.42}}
    Path("site.toml").write_text(to_toml(document(water)), encoding="utf-8")
    assert "3.1% of the draws" in command("check", "site.toml").stderr


def test_new_never_overwrites():
    before = Path("site.toml").read_bytes()
    assert command("new", "site").exit_code == 2
    assert Path("site.toml").read_bytes() == before


@pytest.mark.parametrize(
    ("what", "entry"),
    [
        ("models", "soil-gas-indoor-air"),
        ("inputs", "darcy_velocity"),
        ("chemicals", "71-43-2"),
        ("soils", "CL-sandy"),
        ("defaults", "colorado-industrial"),
        ("distributions", "carsel-parrish"),
        ("soil", "Did you mean"),
    ],
)
def test_list(what, entry):
    assert entry in command("list", what).output


def test_fit_gives_a_snippet_that_a_study_takes():
    data = ROOT / "studies" / "data" / "lab-export-made-up.csv"
    outcome = command(
        "fit", data, "--column", "Result", "--where", "Analyte=Total organic carbon", "--plot", "fit.png", "--json"
    )
    found = json.loads(outcome.stdout)
    assert (found["n"], found["nondetects"], found["unit"]) == (8, 2, "mg/kg")
    steps = rbca_mc.point(rbca_mc.Study.from_dict(document({"foc": tomllib.loads(found["snippet"])["INPUT_NAME"]})))
    assert steps.foc.item() == pytest.approx(found["p50"] / 1e6, rel=1e-3)
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    assert "Kaplan-Meier" in command("fit", data, "--column", "Result", "--where", "Analyte=Tetrachloroethylene").stdout


def test_report_and_verify_need_only_the_result_file():
    Path("k.csv").write_text("foc (%)\n0.2\n0.5\n0.3\n0.9\n", encoding="utf-8")
    keys = document(
        {"foc": {"data": "k.csv", "column": "foc"}, "rainfall": RAIN}, run={"seed": 2**100}, chemicals=["TCE"]
    )
    rbca_mc.save_result(rbca_mc.run(rbca_mc.Study.from_dict(keys)), "kept.nc")
    Path("k.csv").unlink()
    assert int(rbca_mc.open_result("kept.nc").attrs["seed"]) == 2**100
    assert command("verify", "kept.nc").exit_code == 0
    assert command("report", "kept.nc").exit_code == 0
    assert Path("kept-results/report.html").is_file()


@pytest.mark.parametrize(
    "name", ["proposal", "sstl", "sobol_total", "foc", "step_draws", "flag", "protection", "inputs", "dropped"]
)
def test_verify_fails_if_any_stored_figure_differs(name):
    result = rbca_mc.run(rbca_mc.load_study("site.toml")).copy(deep=True)
    if name == "dropped":
        result = result.drop_vars("capped_share")
    elif name in result.attrs:
        result.attrs[name] = 0.99 if name == "protection" else result.attrs[name].replace("0.23", "0.32")
    else:
        result[name].values.flat[-1] = "" if name == "flag" else result[name].values.flat[-1] * 1.001 + 1e-5
    rbca_mc.save_result(result, "changed.nc")
    outcome = command("verify", "changed.nc")
    assert outcome.exit_code == 1
    assert name.replace("dropped", "missing") in outcome.stdout


def test_files_of_format_1_open_whole_and_give_the_same_numbers():
    stored = rbca_mc.open_result(FIXTURES / "format-1.nc")
    rerun = rbca_mc.run(rbca_mc.load_study(FIXTURES / "format-1.toml"))
    kept = stored.drop_dims(["step", "check"])
    valued = {name: rerun[name].where(kept[name].notnull()) for name in kept if "information_" in name}
    xr.testing.assert_allclose(rerun[list(kept)].assign(valued), kept)  # an input given by class is now valued too
    verified = command("verify", FIXTURES / "format-1.nc")
    assert verified.exit_code == 0
    assert "The verdict covers the whole site" in verified.stdout
    assert command("report", FIXTURES / "format-1.nc").exit_code == 0


def test_a_result_of_a_later_format_is_refused():
    rbca_mc.save_result(rbca_mc.open_result(FIXTURES / "format-1.nc").assign_attrs(format_version=2), "later.nc")
    with pytest.raises(rbca_mc.StudyError, match="Upgrade"):
        rbca_mc.open_result("later.nc")


def test_awkward_labels_run_save_and_print_on_a_cp1252_console():
    own = {"koc": "38 L/kg", "henry": 0.23, "groundwater_target": "5 µg/L"}
    chemicals = {"m/p-xylene": {}, "1,2-DCA": {}, "71-43-2": {}, "71432": {}, "Benzol (µ)": own, "苯 [red]": own}
    Path("site.toml").write_text(
        to_toml(document(UNCERTAIN, chemicals=chemicals, title="<b>\x1b[2J ≥")), encoding="utf-8"
    )
    for name in ("check", "run"):
        done = process("-m", "rbca_mc", name, "site.toml", PYTHONIOENCODING="cp1252")
        assert done.returncode == 0, done.stderr
        assert "Benzol (µ)" in done.stdout.decode("cp1252")
        assert b"\x1b" not in done.stdout
    assert rbca_mc.open_result("site-results/result.nc").chemical.values.tolist() == list(chemicals)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "scipy", "xarray", "pandas", "matplotlib", "pint", "SALib"}),
        (["point", "site.toml"], {"matplotlib", "numba"}),
        (["check", "site.toml"], {"matplotlib", "numba", "xarray"}),
    ],
)
def test_a_command_loads_only_what_it_needs(arguments, unwanted):
    done = process("-X", "importtime", "-m", "rbca_mc", *arguments)
    assert done.returncode == 0
    assert not unwanted & {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}


TOO_LARGE = {
    "draws": document(run={"samples": 10**12}),
    "sobol": document(run={"sensitivity_samples": 10**9}),
    "power": document({"separation": "9**9**9 m"}),
    "chemicals": document(chemicals=[f"c{i}" for i in range(100_000)]),
    "inputs": document(
        chemicals={
            f"c{i}": dict.fromkeys(["henry", "foc", "mole_fraction"], FOC)
            | {"koc": "1 L/kg", "solubility": "1 mg/L", "groundwater_target": "1 mg/L"}
            for i in range(400)
        }
    ),
    "cells": {
        "defaults": "montana",
        "models": ["section"],
        "chemicals": ["benzene"],
        "inputs": {"vadose_dispersivity": "1e-7 cm", "separation": "300 m", "longitudinal_dispersivity": "1e-6 cm"},
    },
}
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
from typer.testing import CliRunner
from rbca_mc.cli.commands import app
for name in sys.argv[1:]:
    outcome = CliRunner().invoke(app, ["run", f"{name}.toml"], catch_exceptions=False)
    print(name, outcome.exit_code, "limit" in outcome.stderr)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with setrlimit")
def test_past_a_limit_the_refusal_needs_little_memory_or_time():
    for name, keys in TOO_LARGE.items():
        Path(f"{name}.toml").write_text(to_toml(keys), encoding="utf-8")
    done = process("-c", CAPPED, *TOO_LARGE, OPENBLAS_NUM_THREADS="1")
    assert done.stdout.decode().splitlines() == [f"{name} 2 True" for name in TOO_LARGE], done.stderr


@pytest.mark.parametrize("name", ["proposal", "step_draws", "information_shift"])
def test_an_older_result_fails_too_if_a_figure_is_changed(name):
    stored = rbca_mc.open_result(FIXTURES / "format-1.nc")
    rbca_mc.save_result(stored.assign({name: stored[name] * 1.01}), "changed.nc")
    outcome = command("verify", "changed.nc")
    assert (outcome.exit_code, name in outcome.stdout) == (1, True)
