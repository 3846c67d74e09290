"""A result as one netCDF-4 file."""

import io
import os
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from rbca_mc.base import limits
from rbca_mc.base.errors import StudyError, quote
from rbca_mc.base.reading import check_file
from rbca_mc.base.writing import write_file
from rbca_mc.study.expand import FORMAT_VERSION

_SLAB_BYTES = 2**22


def write_netcdf(result: xr.Dataset, file: Any) -> None:
    """To a file object that does not fail, such as `base.writing` supplies."""
    from rbca_mc.dataset.netcdf_store import netcdf_store

    encoding = {name: {"dtype": "S1"} for name in ("soil_class",) if name in result and "sample" in result[name].dims}
    with netcdf_store(file, "w") as store:
        # Coordinates go first, or each would be attached anew to every variable that was written before it.
        ordered = result[[*result.coords, *result.data_vars]]
        ordered.drop_encoding().dump_to_store(store, writer=_InSlabs(), encoding=encoding)


class _InSlabs:
    """Takes the place of xarray's own writer, which would first copy all the draws into the file's order."""

    def add(self, source: Any, target: Any, region: Any = None) -> None:
        if source.nbytes <= _SLAB_BYTES:
            target[...] = source
            return
        step = max(len(source) * _SLAB_BYTES // source.nbytes, 1)
        for start in range(0, len(source), step):
            target[start : start + step] = source[start : start + step]


def to_netcdf(result: xr.Dataset) -> bytes:
    write_netcdf(result, buffer := io.BytesIO())
    return buffer.getvalue()


def save_result(result: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a result. The file appears whole or not at all, and an earlier one survives any failure."""
    write_file(Path(path), partial(write_netcdf, result))


def open_result(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a result into memory, leaving the file free to be replaced."""
    path = Path(path)
    check_file(path, limits.RESULT_BYTES)
    return from_netcdf(path, path)


def from_netcdf(source: Path | io.BytesIO, path: Path) -> xr.Dataset:
    """`path` names the source in messages."""
    from rbca_mc.dataset.netcdf_store import netcdf_store

    try:
        with (
            netcdf_store(source, "r") as store,
            xr.open_dataset(store, engine="store", decode_times=False, decode_timedelta=False) as stored,
        ):
            _check(stored, path)
            return stored.load()
    except StudyError:
        raise
    except (OSError, ValueError, KeyError, RuntimeError, TypeError, AttributeError):
        raise StudyError(
            f"{path}: this is not a result, or it is damaged. Give the result.nc that `rbca-mc run` wrote."
        ) from None


def _check(stored: xr.Dataset, path: Path) -> None:
    if "format_version" not in stored.attrs or "study" not in stored.attrs:
        raise ValueError(path)
    if stored.attrs["format_version"] != FORMAT_VERSION:
        version = quote(stored.attrs["format_version"])
        raise StudyError(
            f"{path}: its format_version is {version}, and this release reads {FORMAT_VERSION}. Upgrade rbca-mc."
        )
    if stored.nbytes > limits.RESULT_BYTES:
        raise StudyError(
            f"{path}: it unpacks to more than the limit of {limits.RESULT_BYTES / 1e6:,.0f} MB. Lower keep_samples."
        )
