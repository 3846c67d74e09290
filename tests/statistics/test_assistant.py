"""An assistant process does part of a large run, and leaves no trace in its files."""

import os
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from support import FOC, RAIN, document, to_toml
from typer.testing import CliRunner

import rbca_mc
from rbca_mc.cli.commands import app
from rbca_mc.statistics.assistant import Assistant
from rbca_mc.statistics.processes import Processes
from rbca_mc.statistics.workers import Workers


def test_work_is_done_here_until_it_is_hired_and_again_once_it_is_lost():
    def pid(_):
        return os.getpid()

    with closing(Assistant()) as assistant:
        assert assistant.start(pid, None)() == os.getpid()
        assistant.hire("os")
        other = assistant.start(pid, None)()
        assert other != os.getpid()
        with pytest.raises(ValueError, match="invalid literal"):
            assistant.start(int, "x")()
        psutil.Process(other).kill()
        assert assistant.start(pid, None)() == os.getpid()


def test_a_run_writes_the_same_with_it_as_without(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("cli.run_command._LARGE", "statistics.job._MANY_LEVELS"):
        monkeypatch.setattr(f"rbca_mc.{name}", 1)
    monkeypatch.setattr("rbca_mc.statistics.workers._cores", lambda: 2)
    sent, submit = [], Processes._submit
    monkeypatch.setattr(Processes, "_submit", lambda *call: sent.append(call[-1]) or submit(*call))
    keys = document({"foc": FOC, "rainfall": RAIN}, run={"seed": 1, "samples": 256, "sensitivity_samples": 64})
    Path("site.toml").write_text(to_toml(keys), encoding="utf-8")
    for count in "12":
        assert CliRunner().invoke(app, ["run", "site.toml", "--workers", count, "-o", count]).exit_code == 0
    assert [task[0].__name__ for task in sent[1:]] == ["_ratios", "_analyze_alone", "_attachments"]
    alone, helped = (
        {path.relative_to(count): path.read_bytes() for path in Path(count).rglob("*.*") if path.suffix != ".nc"}
        for count in "12"
    )
    assert alone == helped
    assert Path("figures/distribution-X.png") in helped
    assert rbca_mc.open_result("1/result.nc").identical(rbca_mc.open_result("2/result.nc"))


def test_its_core_goes_back_to_the_workers_when_it_is_dismissed(monkeypatch):
    monkeypatch.setattr("rbca_mc.statistics.workers._cores", lambda: 2)
    with Workers(2) as workers:
        workers.hire("os")
        assert workers.assistant and workers.count == 1
        workers.dismiss()
        assert not workers.assistant and workers.count == 2
