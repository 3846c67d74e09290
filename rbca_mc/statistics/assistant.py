"""A second process that takes whole pieces of work off a large run, whose many small steps threads cannot share."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

from rbca_mc.statistics.processes import Processes, Unavailable

T = TypeVar("T")


class Assistant:
    """Until it is hired, or if the system refuses or stops it, the work is done in this process."""

    def __init__(self) -> None:
        self._process: Processes | None = None
        self._shared: Any = None
        self._submit: Callable[[Any], Any] | None = None

    def __bool__(self) -> bool:
        return self._process is not None

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process = None

    def hire(self, module: str) -> None:
        """It starts at once, and imports the module while this process goes on."""
        with contextlib.suppress(Unavailable):
            self._process = Processes(1)
            self._process.load(module)

    def start(self, function: Callable[..., T], shared: Any, *plain: Any) -> Callable[[], T]:
        """How to get `function(shared, *plain)`, later. `shared` is packed now, and only once if it is given again."""
        task = None
        with contextlib.suppress(Unavailable):
            if self._process:
                if not self._submit or shared is not self._shared:
                    self._shared, self._submit = shared, self._process.prepare(_call, shared)
                task = self._submit((function, plain))

        def result() -> T:
            with contextlib.suppress(Unavailable):
                if task:
                    found: T = task.result()
                    return found
            return function(shared, *plain)

        return result


def _call(shared: Any, call: tuple[Callable[..., T], tuple[Any, ...]]) -> T:
    function, plain = call
    return function(shared, *plain)
