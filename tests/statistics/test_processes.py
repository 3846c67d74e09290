"""Processes take over from threads that leave cores idle, and leave no trace in the results or the system."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from support import FOC, ROOT, eager_processes

import rbca_mc
from rbca_mc.statistics.processes import Processes
from rbca_mc.statistics.workers import Workers

SCRIPT = """
import os, time
from rbca_mc.statistics import workers
workers._cores, workers._WATCHED, workers._START = lambda: 2, 0, 0
print("started", flush=True)
with workers.Workers(2) as pool:
    for pid in pool.map(lambda *_: time.sleep(0.03) or os.getpid(), None, range(2000), ""):
        if pid != os.getpid():
            print(pid, flush=True)
"""


def idle_tasks(count, last=lambda: None):
    """Each task's number, and the process that did it."""

    def work(offset, task):
        time.sleep(0.02)
        if task == count - 1:
            last()
        return task + offset, os.getpid()

    work.__module__ = "time"  # so that the processes need not import this file
    with Workers(2) as pool:
        numbers, pids = zip(*pool.map(work, 100, range(count), ""), strict=True)
    assert numbers == tuple(range(100, 100 + count))
    return set(pids) - {os.getpid()}


def test_a_job_that_would_not_repay_their_start_stays_on_threads(monkeypatch):
    eager_processes(monkeypatch)
    monkeypatch.setattr("rbca_mc.statistics.workers._START", 60)
    assert not idle_tasks(16)


def test_a_long_job_moves_to_processes_which_end_with_it(monkeypatch):
    eager_processes(monkeypatch)
    others = idle_tasks(16)
    assert others
    assert not any(map(psutil.pid_exists, others))


def test_threads_finish_what_a_lost_process_leaves(monkeypatch):
    sent, parent = eager_processes(monkeypatch), os.getpid()
    idle_tasks(16, lambda: os.getpid() == parent or os._exit(1))
    assert sent


def test_a_refusal_in_a_process_is_raised_as_it_is(monkeypatch):
    def refuse():
        raise rbca_mc.StudyError("first", str(os.getpid()))

    eager_processes(monkeypatch)
    with pytest.raises(rbca_mc.StudyError) as caught:
        idle_tasks(16, refuse)
    assert caught.value.problems[0] == "first"
    assert not psutil.pid_exists(int(caught.value.problems[1]))


def test_a_script_needs_no_guard_and_its_processes_end_if_it_is_killed(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    command, environment = [sys.executable, tmp_path / "script.py"], os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as script:
        assert script.stdout.readline().strip() == b"started"
        assert int(script.stdout.readline()) != script.pid
        script.kill()
        rest, _ = script.communicate(timeout=60)  # the output stays open for as long as any of them lives
    assert b"started" not in rest


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot hold a signal back")
def test_a_process_survives_ctrl_c_while_it_starts(capfd):
    earlier, pool = set(psutil.Process().children()), Processes(1)
    try:
        task = pool.prepare(max, 1)(2)
        for child in set(psutil.Process().children()) - earlier:
            child.send_signal(signal.SIGINT)
        assert task.result() == 2
    finally:
        pool.close()
    assert not capfd.readouterr().err
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())


def test_solved_sections_are_identical_on_processes(monkeypatch):
    keys = {"models": ["section"], "defaults": "montana", "chemicals": ["benzene"], "inputs": {"foc": FOC}}
    solved = rbca_mc.Study.from_dict(keys | {"run": {"seed": 1, "samples": 32}})
    sent = eager_processes(monkeypatch)
    assert rbca_mc.run(solved, workers=2).identical(rbca_mc.run(solved, workers=1))
    assert sent
