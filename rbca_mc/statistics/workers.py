"""Spreading tasks over threads, processes or a Dask cluster. Results come back in order, and depend on none of them."""

import itertools
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.statistics.assistant import Assistant
from rbca_mc.statistics.cluster import Cluster, connect
from rbca_mc.statistics.processes import Processes, Unavailable, reuse_memory

T = TypeVar("T")
Progress = Callable[[str, int, int], None]
"""Told what is being done, how many of its tasks are finished, and how many there are."""

MOST_WORKERS = 256
_AHEAD = 4  # tasks under way for each worker: enough to keep it busy, and few enough to bound memory
_MOST_PROCESSES = 60  # as Windows allows
_WATCHED = 0.3  # seconds for which threads are timed
_LONG_TASK = 0.005  # seconds: to send a shorter task to a process takes too much of its time
_START = 1.5  # seconds that processes take to load the libraries


class Workers:
    """A context manager. `scheduler` is the address of a dask.distributed cluster, or a client of one.

    Without one, tasks start on threads. If those lose more time to Python's lock than processes take to start,
    processes take over.
    """

    def __init__(self, count: int | None = None, scheduler: Any = None, progress: Progress | None = None) -> None:
        if count is not None and (not isinstance(count, int) or not 1 <= count <= MOST_WORKERS):
            raise StudyError(f"workers: {quote(count)} is not a whole number from 1 to the limit, {MOST_WORKERS}.")
        self.count = count or min(_cores(), 8)
        self.progress = progress or (lambda *_: None)
        self.assistant = Assistant()
        self._scheduler = scheduler
        self._cluster: Cluster | None = None
        self._processes: Processes | None = None
        self._process_count = min(self.count, _cores(), _MOST_PROCESSES)
        self._sent: set[Callable[..., Any]] = set()  # the functions whose tasks go to the processes
        self._resources = ExitStack()
        self._pool = ThreadPoolExecutor(self.count)

    def __enter__(self) -> "Workers":
        reuse_memory()
        self._resources.callback(self._pool.shutdown, cancel_futures=True)
        self._resources.callback(self.assistant.close)
        if self._scheduler is not None:
            self._cluster = self._resources.enter_context(connect(self._scheduler))
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def map(
        self, function: Callable[..., T], shared: Any, tasks: Sequence[Any], label: str, suits_threads: bool = False
    ) -> Iterator[T]:
        """`function(shared, task)` for each task, on the cluster if there is one. What suits threads stays on them."""
        self.progress(label, 0, len(tasks))
        if suits_threads and not self._cluster:
            results = self.local(lambda task: function(shared, task), tasks)
        else:
            results = self.stream(function, shared, tasks, len(tasks))
        for done, result in enumerate(results, 1):
            self.progress(label, done, len(tasks))
            yield result

    def stream(self, function: Callable[..., T], shared: Any, tasks: Iterable[Any], most: int) -> Iterator[T]:
        """As `map`, with no progress, for at `most` so many tasks, which are made only shortly before their turn."""
        if self._cluster:
            submit, threads = self._cluster.prepare(function, shared)
            yield from _in_order(submit, tasks, _AHEAD * threads)
            return
        if self.count == 1 or most == 1:
            yield from (function(shared, task) for task in tasks)
            return
        untaken, unfinished = iter(tasks), deque[Any]()

        def taken() -> Iterator[Any]:
            for task in untaken:
                unfinished.append(task)
                yield task

        try:
            for result in self._threads_then_processes(function, shared, taken(), most):
                unfinished.popleft()
                yield result
        except Unavailable:
            self._process_count = 1
            self._sent.clear()
            yield from self.stream(function, shared, itertools.chain(unfinished, untaken), most)

    def expect_many(self, function: Callable[..., Any]) -> None:
        """Its tasks are sure to repay processes, so those start now, with no trial on threads."""
        if self._process_count > 1 and not self._cluster:
            with suppress(Unavailable):
                self._send(function)

    def hire(self, module: str) -> None:
        """Give one core to an assistant, if there are several here, in place of any worker processes."""
        if self._process_count > 1 and not self._cluster:
            self.assistant.hire(module)
        if self.assistant:
            self.count, self._process_count = self.count - 1, 1

    def dismiss(self) -> None:
        """Take the assistant's core back."""
        if self.assistant:
            self.assistant.close()
            self.count += 1
            self._process_count = min(self.count, _cores(), _MOST_PROCESSES)

    def local(self, function: Callable[[Any], T], tasks: Sequence[Any]) -> Iterator[T]:
        """`function(task)` for each task, on threads."""
        if self.count == 1 or len(tasks) == 1:
            return map(function, tasks)
        return _in_order(lambda task: self._pool.submit(function, task), tasks, _AHEAD * self.count)

    def _threads_then_processes(
        self, function: Callable[..., T], shared: Any, tasks: Iterator[Any], most: int
    ) -> Iterator[T]:
        def for_threads() -> Iterator[Any]:
            while function not in self._sent and (following := list(itertools.islice(tasks, 1))):
                yield from following

        ahead, pace = 2 * self.count, _Pace(self._process_count)
        results = _in_order(lambda task: self._pool.submit(function, shared, task), for_threads(), ahead)
        for done, result in enumerate(results, 1):
            at_stake = pace.loss(done) * (most - done - ahead) if self._process_count > 1 else 0
            if function not in self._sent and at_stake > (0 if self._processes else _START):
                self._send(function)
            yield result
        if function in self._sent:  # no thread is at work by now, so nothing in `shared` changes while it is packed
            yield from _in_order(self._started().prepare(function, shared), tasks, _AHEAD * self._process_count)

    def _send(self, function: Callable[..., Any]) -> None:
        self._started().load(function.__module__)
        self._sent.add(function)

    def _started(self) -> Processes:
        if not self._processes:
            self._processes = Processes(self._process_count)
            self._resources.callback(self._processes.close)
        return self._processes


class _Pace:
    """How threads get on with a list of tasks. The first tasks, which load modules and fill caches, do not count."""

    def __init__(self, cores: int) -> None:
        self.cores, self.wall, self.busy = cores, 0.0, 0.0

    def loss(self, done: int) -> float:
        """The seconds that Python's lock adds to each task. It is zero for short tasks, or if it is too soon to say.

        Passing the lock from thread to thread takes about as long again as the cores stand idle for it.
        """
        if done <= self.cores:
            self.wall, self.busy = time.perf_counter(), time.process_time()
            return 0
        wall, busy, count = time.perf_counter() - self.wall, time.process_time() - self.busy, done - self.cores
        return 2 * max(wall - busy / self.cores, 1e-9) / count if wall > max(_WATCHED, _LONG_TASK * count) else 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_order(submit: Callable[[Any], Any], tasks: Iterable[Any], ahead: int) -> Iterator[Any]:
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
