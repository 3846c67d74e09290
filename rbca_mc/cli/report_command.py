"""The `report` command's work and output."""

from pathlib import Path

from rbca_mc.base.writing import write_folder
from rbca_mc.cli import console
from rbca_mc.dataset.package import RESULT, open_submission, whole_result
from rbca_mc.dataset.result_file import to_netcdf
from rbca_mc.report.render import render


def report_result(path: Path, output: Path | None) -> None:
    given = open_submission(path)
    source = path / RESULT if given.form == "folder" else path
    folder = output or (source.parent if source.name == RESULT else Path(f"{path.stem}-results"))
    with whole_result(path):
        stored = to_netcdf(given.result) if given.form == "package" else source.read_bytes()
        files = {RESULT: stored, **render(given.result)}
    write_folder(folder, files)
    console.tell_written(folder)
