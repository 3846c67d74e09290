"""Worker processes on this machine, for tasks whose threads would only wait for each other.

They are loky's, which do not import the user's script again. So a script needs no guard, and a notebook works.
"""

import contextlib
import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

_SETTINGS = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}  # loky would take a large task for a leak, and warn of it


class Unavailable(Exception):
    """The system allows no process, or has stopped one."""


class Processes:
    """They end with `close`, or else with this process, however it ends."""

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe, resource_tracker

        self._count = count
        try:
            from loky import ProcessPoolExecutor

            if sys.platform != "win32":
                resource_tracker.ensure_running()  # now, since its start would lift `_interrupt_held`
            self._lifeline = Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(count, initializer=_begin, initargs=self._lifeline[:1], env=_SETTINGS)
        except (ImportError, NotImplementedError, OSError) as error:
            raise Unavailable from error

    def load(self, module: str) -> None:
        """Start the processes, and have them import the module."""
        for _ in range(self._count):
            self._submit(_load, module)

    def prepare(self, function: Callable[..., Any], shared: Any) -> Callable[[Any], "_Task"]:
        """How to submit `function(shared, task)`."""
        import cloudpickle

        job = cloudpickle.dumps((function, shared))
        return lambda task: self._submit(_call, job, task)

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        for end in self._lifeline:
            end.close()

    def _submit(self, *call: Any) -> "_Task":
        try:
            with _interrupt_held():  # the pool starts its processes here
                return _Task(self._pool.submit(*call))
        except (BrokenExecutor, OSError) as error:
            raise Unavailable from error


class _Task(NamedTuple):
    future: Future[Any]

    def result(self) -> Any:
        try:
            return self.future.result()
        except BrokenExecutor as error:
            raise Unavailable from error

    def cancel(self) -> None:
        """Closing the pool drops the task. loky would stumble there over a future that was canceled."""


def reuse_memory() -> None:
    """Once glibc has freed one large array, it reuses memory for smaller ones in place of mapping fresh pages.

    That halves the time of a block of draws, and elsewhere costs nothing.
    """
    import numpy as np

    np.empty(2**22 - 2**10)


@contextlib.contextmanager
def _interrupt_held() -> Iterator[None]:
    """A process that starts within this inherits the hold, so Ctrl-C cannot reach it before `_begin` has run."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin(lifeline: Any) -> None:
    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    gc.set_threshold(200_000)  # as in the command: a task makes many objects and little garbage
    threading.Thread(target=watch, daemon=True).start()
    reuse_memory()


def _load(module: str) -> None:
    import_module(module)
    gc.freeze()  # or the collector would search all that the libraries hold, again and again


@lru_cache(maxsize=1)
def _unpacked(job: bytes) -> Any:
    return pickle.loads(job)


def _call(job: bytes, task: Any) -> Any:
    function, shared = _unpacked(job)
    return function(shared, task)
