"""An open netCDF-4 file, as xarray reads and writes it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import h5netcdf
import h5py
import xarray as xr


class _Remembering(h5py.File):  # type: ignore[misc]
    """h5netcdf looks a variable up each time it touches it, which would be half the time of reading or writing."""

    def __init__(self, file: Any, mode: str) -> None:
        super().__init__(file, mode, track_order=True)  # netCDF keeps its variables in the order of their making
        self._found: dict[str, Any] = {}

    def __getitem__(self, path: Any) -> Any:
        if not isinstance(path, str):
            return super().__getitem__(path)
        if path not in self._found or self._found[path].name is None:  # what has been deleted has no name
            self._found[path] = super().__getitem__(path)
        return self._found[path]


@contextmanager
def netcdf_store(file: Any, mode: Literal["r", "w"]) -> Iterator[xr.backends.H5NetCDFStore]:
    with _Remembering(file, mode) as hdf5, h5netcdf.File(hdf5, mode, decode_vlen_strings=True) as stored:
        yield xr.backends.H5NetCDFStore(stored, mode=mode)
