"""The numbers depend on neither the workers nor the cluster. The cluster here is real, on this machine's loopback."""

import logging

import pytest
from distributed import Client, LocalCluster
from support import FOC, RAIN, document, study, to_toml

import rbca_mc
from rbca_mc.api import run_plan

SIZES = {"samples": 2**17, "sensitivity_samples": 2**15}
TRANSIENT = {"foc": FOC, "rainfall": RAIN, "source_width": "9 m"}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL, "threads_per_worker": 1}
LOOPBACK["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # any free port, as two clusters may run at once


@pytest.fixture(scope="module")
def started():
    with LocalCluster(n_workers=2, **LOOPBACK) as local, Client(local, set_as_default=False) as client:
        yield client


@pytest.fixture
def cluster(started):
    """With both its workers, even if another test has just stopped one."""
    started.wait_for_workers(2, timeout=60)
    return started


def test_one_worker_two_workers_and_a_cluster_give_identical_numbers(cluster):
    solved = study(TRANSIENT, run={"samples": 64, "sensitivity_samples": 16}, models=["transient"])
    for each in (study(TRANSIENT, run=SIZES), solved):
        alone = rbca_mc.run(each, workers=1)
        assert rbca_mc.run(each, workers=2).identical(alone)
        assert rbca_mc.run(each, scheduler=cluster.scheduler.address).identical(alone)


def test_a_worker_with_another_release_or_none_is_refused(cluster, request):
    def pretend(version):
        import importlib.metadata

        def found(_):
            if not version:
                raise importlib.metadata.PackageNotFoundError
            return version

        real = vars(importlib.metadata).setdefault("real_version", importlib.metadata.version)
        importlib.metadata.version = real if version is None else found

    worker = next(iter(cluster.nthreads()))
    request.addfinalizer(lambda: cluster.run(pretend, None, workers=[worker]))
    for version, said in (("0.9", "has rbca-mc 0.9"), ("", "does not have rbca-mc")):
        cluster.run(pretend, version, workers=[worker])
        with pytest.raises(rbca_mc.StudyError, match=f"{worker} {said}"):
            rbca_mc.run(study(TRANSIENT), scheduler=cluster)


def test_a_worker_that_stops_mid_run_loses_nothing(cluster, tmp_path):
    each, stopped = study(TRANSIENT, run={"samples": 2**21, "sensitivity_samples": 0, "keep_samples": 1024}), []

    def stop_a_worker(_, done, total):
        if done == 2 and total > 8 and not stopped:
            name, nanny = next(iter(cluster.cluster.workers.items()))
            nanny.process.process._process.kill()
            stopped.append(name)

    result = run_plan(each._plan, None, cluster, stop_a_worker)
    assert stopped
    assert result.identical(rbca_mc.run(each))

    (tmp_path / "study.toml").write_text(to_toml(document({"foc": FOC})), encoding="utf-8")
    (tmp_path / "sites.csv").write_text("site,separation (m)\nA,1\nB,2\nC,3\n", encoding="utf-8")
    files = tmp_path / "study.toml", tmp_path / "sites.csv"
    assert rbca_mc.run_batch(*files, scheduler=cluster).identical(rbca_mc.run_batch(*files, workers=1))


def test_a_bad_worker_count_is_refused():
    with pytest.raises(rbca_mc.StudyError, match="workers"):
        rbca_mc.run(study(), workers=0)


def test_a_cluster_with_no_workers_is_said_to_have_none(monkeypatch):
    with LocalCluster(n_workers=0, **LOOPBACK) as empty, Client(empty, set_as_default=False) as client:
        monkeypatch.setattr("rbca_mc.statistics.cluster.PATIENCE", 0.3)
        with pytest.raises(rbca_mc.StudyError, match="no workers"):
            rbca_mc.run(study(TRANSIENT), scheduler=client)


def test_a_lost_scheduler_gets_a_plain_message(monkeypatch):
    monkeypatch.setattr("rbca_mc.statistics.cluster.PATIENCE", 3)
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as doomed:

        def stop_the_scheduler(_, done, __):
            if done == 1:
                doomed.close()

        with pytest.raises(rbca_mc.StudyError, match="connection to the cluster was lost"):
            run_plan(study(TRANSIENT, run=SIZES)._plan, None, doomed.scheduler_address, stop_the_scheduler)
