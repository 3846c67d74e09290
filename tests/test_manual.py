"""The manual's commands and snippets run, and its list of public names is current."""

import inspect
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import matplotlib
import pytest
import typer
from support import ROOT, document, to_toml
from typer.testing import CliRunner

import rbca_mc
from rbca_mc.base import limits
from rbca_mc.cli.commands import app
from rbca_mc.study.settings import Options, Run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
matplotlib.use("agg")


def read(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.DOTALL | re.MULTILINE)


def each(language):
    return [
        pytest.param(block, id=f"{page.name}-{i}") for page in PAGES for i, block in enumerate(blocks(page, language))
    ]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "studies", tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
@pytest.mark.usefixtures("clone")
def test_the_commands_of_a_page_run_in_order(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        outcome = CliRunner().invoke(app, arguments)
        assert (program, outcome.exit_code) == ("rbca-mc", 0), outcome.output


@pytest.mark.parametrize("block", each("toml"))
def test_a_study_or_part_of_one_gives_a_level(block):
    keys = tomllib.loads(block)
    if "chemicals" not in keys or not {"inputs", "defaults"} & keys.keys():
        base = document(
            {"darcy_velocity": None, "hydraulic_conductivity": "1 m/day", "gradient": 0.01}, chemicals=["benzene"]
        )
        keys = base | keys | {"inputs": base["inputs"] | keys.get("inputs", {})}
    if "chemical_table" in keys:  # these name the reader's own files
        with pytest.raises(rbca_mc.StudyError, match="no such file"):
            rbca_mc.Study.from_dict(keys)
    else:
        assert rbca_mc.point(rbca_mc.Study.from_dict(keys, ROOT / "studies")).sstl.min() > 0


@pytest.mark.parametrize("block", each("python"))
def test_a_python_snippet_runs_and_writes_a_file(block, clone):
    exec(block, {})
    assert any(path.is_file() for path in clone.iterdir())


def test_the_look_up_table_has_as_many_sites_as_the_page_says(clone):
    (clone / "grid.csv").write_text(blocks("batch.md", "csv")[0], encoding="utf-8")
    assert rbca_mc.run_batch("studies/service-station.toml", "grid.csv", cross=True).sizes["site"] == 18


@pytest.mark.parametrize("study", sorted((ROOT / "studies").glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.usefixtures("clone")
def test_an_example_runs_to_a_report_and_fails_no_check_on_its_answer(study):
    """With fewer draws, to be quick. The section's examples are only run: 16 draws are too few to judge by."""
    keys = tomllib.loads(study.read_text(encoding="utf-8"))
    slow = "section" in keys.get("models", [])
    few = {"sensitivity_samples": 0, "uncertainty_samples": 32, "variability_samples": 32}
    keys["run"] = keys.get("run", {}) | few | {"samples": 16 if slow else 4096}
    Path("studies/few.toml").write_text(to_toml(keys), encoding="utf-8")
    outcome = CliRunner().invoke(app, ["run", "studies/few.toml", "-o", "out"])
    assert outcome.exit_code == 0, outcome.output
    assert not re.search(r"\b(nan|inf)\b|not used", outcome.output, re.IGNORECASE)
    result = rbca_mc.open_result("out/result.nc")
    assert (result.proposal.fillna(1) > 0).all()
    failed = (result.check_status == "fail") & (result.check_subject == "answer")
    assert slow or result["check"][failed].values.tolist() == []


def test_the_example_script_runs(clone, capsys):
    runpy.run_path("studies/work_with_the_dataset.py")
    assert "Proposal: 0.03 mg/kg" in capsys.readouterr().out
    assert (clone / "benzene.png").is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#\s]+\.(?:md|png))", read(page))
    assert [target for target in targets if not (page.parent / target).is_file()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in read(PAGES[0])


def test_the_interface_page_lists_all_that_is_public():
    text = read("interface.md")
    modules = {f"equations.{name}": getattr(rbca_mc.equations, name) for name in rbca_mc.equations.__all__}
    for name, module in (modules | {"plot": rbca_mc.plot}).items():
        (row,) = re.findall(rf"^\| `{name}` \|(.*)", text, re.MULTILINE)
        assert set(re.findall(r"`(\w+)`", row)) == set(module.__all__)
    for name in rbca_mc.__all__:
        parameters = inspect.signature(item).parameters if inspect.isfunction(item := getattr(rbca_mc, name)) else []
        assert re.search(rf"`{name}\b" + "".join(f"[^`]*{parameter}" for parameter in parameters), text), name
    for name, command in typer.main.get_command(app).commands.items():
        (row,) = re.findall(rf"^\| `rbca-mc {name} .*", text, re.MULTILINE)
        options = [parameter.opts for parameter in command.params if parameter.opts[0].startswith("-")]
        assert all(any(flag in row for flag in flags) for flags in options), name


def test_the_study_page_has_every_setting_and_the_limits_page_every_limit():
    assert [key for key in (*Run.model_fields, *Options.model_fields) if f"`{key}`" not in read("study.md")] == []
    for name, value in vars(limits).items():
        if name.isupper():
            assert (f"{value // 10**6:,} MB" if "BYTES" in name else f"{value:,}") in read("limits.md"), name
