"""A second process that takes whole pieces of work off a large run, whose many small steps threads cannot share."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

from rbca_mc.statistics.processes import Processes, Unavailable

T = TypeVar("T")


class Assistant:
    """A context manager. Until it is hired, or if the system refuses or stops it, the work is done in this process."""

    def __init__(self) -> None:
        self._process: Processes | None = None

    def __enter__(self) -> "Assistant":
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.close()

    def hire(self, module: str) -> None:
        """It starts at once, and imports the module while this process goes on."""
        with contextlib.suppress(Unavailable):
            self._process = Processes(1)
            self._process.load(module)

    def start(self, function: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """How to get the result of the call, later. It is packed now, so the arguments may change afterward."""
        task = None
        with contextlib.suppress(Unavailable):
            task = self._process and self._process.prepare(_call, (function, arguments))(None)

        def result() -> T:
            with contextlib.suppress(Unavailable):
                if task:
                    found: T = task.result()
                    return found
            return function(*arguments)

        return result


def _call(call: tuple[Callable[..., T], tuple[Any, ...]], _: None) -> T:
    function, arguments = call
    return function(*arguments)
