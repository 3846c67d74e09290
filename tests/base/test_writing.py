import errno
import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from rbca_mc.base.writing import OutputError, write_file, write_folder

OLD = {"result.nc": b"old", "result.xlsx": b"old", "figures/a.png": b"old"}
NEW = {"result.nc": b"new", "result.xlsx": b"new", "figures/b.png": b"new"}


def visible(folder):
    names = [path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()]
    return {name: (folder / name).read_bytes() for name in names if not name.startswith(".")}


@pytest.fixture
def folder(tmp_path):
    write_folder(tmp_path, OLD)
    return tmp_path


def fail_once(monkeypatch, owner, name, call, failure):
    real, calls = getattr(owner, name), itertools.count()
    monkeypatch.setattr(owner, name, lambda *args: failure() if next(calls) == call else real(*args))


def test_a_new_run_replaces_the_old_files_and_keeps_the_users_own(folder):
    (folder / "figures" / "mine.png").write_bytes(b"mine")
    write_folder(folder, NEW)
    assert visible(folder) == NEW | {"figures/mine.png": b"mine"}


@pytest.mark.parametrize(
    ("owner", "name", "call", "code", "cure"),
    [
        *((os, "fsync", call, errno.ENOSPC, "Free some space") for call in range(4)),
        *((Path, "replace", call, errno.EACCES, "open in Excel") for call in range(8)),
    ],
)
def test_a_full_disk_or_a_locked_file_at_any_point_leaves_the_earlier_run_whole(
    folder, monkeypatch, owner, name, call, code, cure
):
    def failure():
        raise OSError(code, os.strerror(code))

    fail_once(monkeypatch, owner, name, call, failure)
    with pytest.raises(OutputError, match=f"unchanged.*{cure}"):
        write_folder(folder, NEW)
    assert visible(folder) == OLD
    write_folder(folder, NEW)
    assert visible(folder) == NEW


def test_ctrl_c_while_writing_keeps_the_old_run_and_during_the_swap_completes_the_new(folder, monkeypatch):
    fail_once(monkeypatch, os, "fsync", 1, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        write_folder(folder, NEW)
    assert visible(folder) == OLD
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *args: signal.raise_signal(signal.SIGINT) or replace(*args))
    with pytest.raises(KeyboardInterrupt):
        write_folder(folder, NEW)
    assert visible(folder) == NEW


@pytest.mark.parametrize("call", range(8))
def test_a_kill_during_the_swap_mixes_no_runs_and_the_earlier_one_comes_back(folder, monkeypatch, call):
    program = f"""
import itertools, os, pathlib
from rbca_mc.base.writing import write_folder
replace, calls = pathlib.Path.replace, itertools.count()
pathlib.Path.replace = lambda *args: os._exit(9) if next(calls) == {call} else replace(*args)
write_folder(pathlib.Path({str(folder)!r}), {NEW!r})
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 9
    assert len(set(visible(folder).values())) <= 1
    fail_once(monkeypatch, os, "fsync", 0, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        write_folder(folder, NEW)
    assert visible(folder) == OLD


def test_a_single_file_survives_a_failed_write(folder, monkeypatch):
    fail_once(monkeypatch, os, "fsync", 0, lambda: os.close(-1))
    with pytest.raises(OutputError):
        write_file(folder / "result.nc", b"new")
    assert visible(folder) == OLD
    assert not list(folder.glob("*.tmp"))


def test_a_name_may_change_its_case_where_the_file_system_ignores_case(tmp_path, monkeypatch):
    def stored(path):
        siblings = path.parent.iterdir() if path.parent.is_dir() else []
        return next((each for each in siblings if each.name.lower() == path.name.lower()), path)

    is_file, replace = Path.is_file, Path.replace
    monkeypatch.setattr(Path, "is_file", lambda path: is_file(stored(path)))
    monkeypatch.setattr(Path, "replace", lambda path, target: replace(stored(path), target))
    for name in ("benzene.png", "Benzene.png", "BENZENE.png"):
        write_folder(tmp_path, {name: name.encode()})
        assert visible(tmp_path) == {name: name.encode()}


def test_a_folder_that_another_run_holds_is_not_called_full(folder, monkeypatch):
    monkeypatch.setattr("rbca_mc.base.writing._LOCK_SECONDS", 0)
    with FileLock(folder / ".rbca-mc-lock"), pytest.raises(OutputError, match=r"another run.*Try again"):
        write_folder(folder, NEW)
    assert visible(folder) == OLD


def test_a_later_file_that_cannot_be_made_leaves_the_earlier_run_whole(folder):
    def later():
        raise MemoryError

    with pytest.raises(MemoryError):
        write_folder(folder, NEW, later)
    assert visible(folder) == OLD
    write_folder(folder, NEW, lambda: {"report.html": b"new"})
    assert visible(folder) == NEW | {"report.html": b"new"}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a process's files")
def test_a_disk_that_fills_before_or_amid_a_result_gives_a_message_and_no_crash(tmp_path):
    fixture = Path(__file__).parents[1] / "fixtures" / "format-1.nc"
    program = f"""
import resource, rbca_mc
result, path = rbca_mc.open_result({str(fixture)!r}), {str(tmp_path / "result.nc")!r}
for size in (resource.RLIM_INFINITY, 0, 50_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    try:
        rbca_mc.save_result(result, path)
    except OSError as error:
        print(error)
assert rbca_mc.open_result(path).identical(result)
"""
    done = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.count("Any earlier output is unchanged. Free some space") == 2
    assert not done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["result.nc"]
