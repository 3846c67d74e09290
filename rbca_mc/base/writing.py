"""Writing output so that a full disk, a locked file or an interruption never spoils what was there before."""

import contextlib
import errno
import io
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

Content = bytes | Callable[[Any], None]
"""A file's bytes, or what writes them to a file object. That object never fails it, and nothing interrupts it."""

_MANIFEST = ".rbca-mc-files"
_STAGED, _EARLIER = ".rbca-mc-new", ".rbca-mc-earlier"
_LOCK, _LOCK_SECONDS = ".rbca-mc-lock", 60
_IN_USE = "Close it if it is open in Excel or another program, or choose another folder."
_NO_FOLDER = "A file stands where a folder is needed. Choose another name."
_CURES = {
    errno.EACCES: _IN_USE,
    errno.EPERM: _IN_USE,
    errno.EBUSY: _IN_USE,
    errno.EEXIST: _NO_FOLDER,
    errno.ENOTDIR: _NO_FOLDER,
    errno.EISDIR: "A folder stands where a file is needed. Move it, or choose another name.",
    errno.ENOSPC: "Free some space, or choose another folder.",
    errno.EDQUOT: "Free some space, or choose another folder.",
    errno.EFBIG: "Free some space, or choose another folder.",
    errno.ENAMETOOLONG: "Choose a shorter name, or a folder nearer the top of the drive.",
    errno.ETIMEDOUT: "Try again when it is free, or choose another folder.",
}


class OutputError(OSError):
    """Output could not be written. The message says why, and that the earlier output is whole."""


def write_file(path: Path, content: Content) -> None:
    temporary = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")
    with explained(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            _write(temporary, content)
            temporary.replace(path)
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()


def write_folder(folder: Path, files: Mapping[str, Content], later: Callable[[], Mapping[str, bytes]] = dict) -> None:
    """Replace the files of the earlier run in `folder` with these, all or none. Other files are left alone.

    `later` gives more files, and is asked once the others are written.

    All are first written beside the old. Then every old file moves out before any new one moves in, so the folder
    never holds two runs. If the process is killed during those few renames, the next write puts the old ones back.
    """
    staged, earlier = folder / _STAGED, folder / _EARLIER
    with explained(folder), _only_writer(folder):
        _restore(folder)
        try:
            names = [*_stage(staged, files), *_stage(staged, later())]
            _stage(staged, {_MANIFEST: "\n".join(names).encode()})
            old = dict.fromkeys([*_listed(folder), *names, _MANIFEST])
            with _uninterrupted():
                earlier.mkdir()
                shutil.copyfile(staged / _MANIFEST, earlier / _STAGED)
                for name in reversed(old):
                    if (folder / name).is_file():  # asked only now: where case is ignored, two names may be one file
                        _move(folder / name, earlier / name)
                for name in (*names, _MANIFEST):
                    _move(staged / name, folder / name)
                (earlier / _STAGED).unlink()  # from here on the new run stands
        finally:
            _restore(folder)


def _stage(staged: Path, files: Mapping[str, Content]) -> list[str]:
    for name, content in files.items():
        (staged / name).parent.mkdir(parents=True, exist_ok=True)
        _write(staged / name, content)
    return list(files)


def _restore(folder: Path) -> None:
    """Undo a swap that did not finish, and clear up."""
    staged, earlier = folder / _STAGED, folder / _EARLIER
    if (earlier / _STAGED).is_file():
        for name in (*_listed(earlier, _STAGED), _MANIFEST):
            if not (staged / name).exists() and (folder / name).is_file():
                _move(folder / name, staged / name)
        for path in [path for path in earlier.rglob("*") if path.is_file() and path.name != _STAGED]:
            _move(path, folder / path.relative_to(earlier))
        (earlier / _STAGED).unlink()
    for leftover in (earlier, staged):
        shutil.rmtree(leftover, ignore_errors=True)


def _listed(folder: Path, manifest: str = _MANIFEST) -> list[str]:
    names = (folder / manifest).read_text("utf-8", "replace").split("\n") if (folder / manifest).is_file() else []
    return [name for name in names if name and not Path(name).anchor and ".." not in Path(name).parts]


def _write(path: Path, content: Content) -> None:
    with path.open("w+b", buffering=0) as file:
        if isinstance(content, bytes):
            _write_all(file, content)
        else:
            with _uninterrupted():
                content(spilling := _Spilling(file))
            if spilling.error:
                raise spilling.error
        os.fsync(file.fileno())


def _write_all(file: Any, content: Any) -> int:
    rest = whole = memoryview(content).cast("B")
    while rest:
        rest = rest[file.write(rest) :]
    return len(whole)


class _Spilling(io.RawIOBase):
    """A file that goes on in memory if the disk fails, since HDF5 does not survive a failed write."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.error: OSError | None = None

    def write(self, content: Any) -> int:
        return self._change(lambda file: _write_all(file, content))

    def truncate(self, size: int | None = None) -> int:
        return self._change(lambda file: file.truncate(size))

    def readinto(self, buffer: Any) -> Any:
        return self._file.readinto(buffer)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> Any:
        return self._file.seek(offset, whence)

    def _change(self, change: Callable[[Any], int]) -> int:
        place = self.tell()
        try:
            return change(self._file)
        except OSError as error:
            self.seek(0)
            self._file, self.error = io.BytesIO(self._file.read()), error
            self.seek(place)
            return change(self._file)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


@contextlib.contextmanager
def _only_writer(folder: Path) -> Iterator[None]:
    """Two runs that write to one folder take turns. The system frees the lock if a process dies."""
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / _LOCK, timeout=_LOCK_SECONDS):
            yield
    except Timeout:
        raise OSError(errno.ETIMEDOUT, f"another run has been writing to it for {_LOCK_SECONDS} s") from None


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block is done."""
    held: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda caught, _: held.append(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message with the cause and the cure."""
    try:
        yield
    except OSError as error:
        cure = _CURES.get(error.errno or 0, "Check the drive, or choose another folder.")
        name = Path(error.filename).name if isinstance(error.filename, str) else ""
        cause = f"{error.strerror or error}{f': {name}' if name and not name.startswith('.') else ''}"
        raise OutputError(f"{path}: cannot be written ({cause}). Any earlier output is unchanged. {cure}") from None
