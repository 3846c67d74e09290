"""The terminal: results to standard output; progress, warnings and errors to standard error."""

import io
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from rbca_mc.base.errors import SolverError, StudyError
from rbca_mc.base.text import printable
from rbca_mc.base.writing import OutputError

if TYPE_CHECKING:
    from rich.console import Console


def prepare_streams() -> None:
    """A character that the console's code page lacks must not end the run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def tell(message: str) -> None:
    """To standard error, unwrapped, so that a message can be searched for and pasted."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def tell_written(folder: Path) -> None:
    tell(f"Wrote {folder}. Open {folder / 'report.html'}.")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """The first column is never folded, as it holds the names that users type."""
    from rich.table import Table

    table = Table(box=None, title=title or None, title_justify="left", title_style="bold", pad_edge=False)
    for position, name in enumerate(header):
        table.add_column(name, overflow="fold", no_wrap=not position)
    for row in rows:
        table.add_row(*map(printable, row))
    screen = console()
    screen.width = screen.width if screen.is_terminal else max(screen.width, 160)
    for line in screen.render_lines(table, pad=False):
        print("".join(segment.text for segment in line).rstrip())


@contextmanager
def reported() -> Iterator[None]:
    """End with a message and a status, never a traceback, for what is no fault of the program."""
    try:
        yield
    except StudyError as error:
        tell(str(error))
        raise typer.Exit(2) from None
    except (SolverError, OutputError) as error:
        tell(str(error))
        raise typer.Exit(1) from None
    except MemoryError:
        tell("There is not enough memory. Any earlier output is unchanged. Lower samples, or split the study.")
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        tell("Interrupted. Nothing is half written. The same command starts a run again, and resumes a batch.")
        raise typer.Exit(1) from None


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar with a time estimate on a terminal; elsewhere a line every ten seconds. Quick stages show nothing."""
    from rich.progress import Progress, TimeRemainingColumn

    screen = console(stderr=True)
    bar = Progress(*Progress.get_default_columns()[:-1], TimeRemainingColumn(), console=screen, transient=True)
    task = bar.add_task("", visible=False)
    stage, start, told = "", 0.0, 0.0

    def update(label: str, done: int, total: int) -> None:
        nonlocal stage, start, told
        now = bar.get_time()
        if not done or label != stage:
            stage, start, told = label, now, now
            bar.reset(task, description=label, total=total, visible=False)
        bar.update(task, completed=done, visible=now - start > 0.3)
        if not screen.is_terminal and now - told > 10 and done < total:
            told = now
            tell(f"{label}: {done / total:.0%}, about {(now - start) * (total - done) / done:,.0f} s left")

    if not screen.is_terminal:
        yield update
        return
    with bar:
        yield update
