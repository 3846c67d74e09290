"""Compiling the solvers' loops with Numba. The functions that they call stay plain Python for tests and debuggers."""

import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")


def compiled(function: Function) -> Function:
    """Let compiled code call `function`. It may not make arrays, which spares it the cost of counting references.

    No operation may be fused or reordered, so that every compilation rounds alike.
    """
    register: Any = register_jitable
    return cast(
        Function,
        register(error_model="numpy", fastmath={"nnan", "nsz"}, forceinline=True, _nrt=False)(function),
    )


def vectorized(function: Function) -> Function:
    """Like `compiled`, but sums may be reordered. As in a linear algebra library, rounding depends on the processor."""
    register: Any = register_jitable
    return cast(Function, register(error_model="numpy", fastmath={"reassoc", "contract"}, _nrt=False)(function))


def as_records(items: Sequence[Item]) -> Sequence[Item]:
    """Named tuples or dataclasses as one array, whose rows compiled code reads and writes by the same names."""
    rows: list[dict[str, Any]] = [item._asdict() if hasattr(item, "_asdict") else vars(item) for item in items]
    fields = [(name, np.asarray(value).dtype, np.shape(value)) for name, value in rows[0].items()]
    table = np.array([tuple(row.values()) for row in rows], np.dtype(fields, align=True))
    return cast(Sequence[Item], table.view(np.recarray))


def source_digest(folder: Path) -> str:
    """Changes with this file, or any in `folder`. Numba's cache watches only the outermost function's file."""
    paths = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def entry_point(function: Function) -> Function:
    """`function` compiled to run without the interpreter lock, and cached on disk if any folder can be written."""
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True))
    except RuntimeError:
        return cast(Function, numba.njit(function, nogil=True))
