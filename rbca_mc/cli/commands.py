"""The commands and their options."""

import atexit
import gc
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from rbca_mc.base.errors import StudyError
from rbca_mc.base.writing import explained, write_file
from rbca_mc.cli import app_command, console, fit_command

app = typer.Typer(
    help="Soil cleanup levels with honest error bars. To start: rbca-mc app; or rbca-mc new, then rbca-mc run.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="The study file (TOML).", readable=False)]
ResultFile = Annotated[
    Path, typer.Argument(metavar="RESULT", help="A result.nc, its folder, or a package.", readable=False)
]
Folder = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="The output folder; by default NAME-results.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")]
Cores = Annotated[int | None, typer.Option("--workers", metavar="N", help="Cores to use; by default all, up to eight.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def main() -> None:
    console.prepare_streams()
    # Importing makes many objects and little garbage, and the last collection serves no one.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if not any(argument.startswith("--scheduler") for argument in sys.argv):
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]  # or pint and xarray spend a second importing it
    app(prog_name="rbca-mc")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"rbca-mc {metadata.version('rbca-mc')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: StudyFile,
    output: Folder = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="Draws, in place of the study's.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="Seed, in place of the study's.")] = None,
    workers: Cores = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    details: Annotated[bool, typer.Option("--details", help="Also print each level and each finding in full.")] = False,
) -> None:
    """Propose cleanup levels, and write the result, tables, figures, report and workbook."""
    with console.reported():
        from rbca_mc.cli.run_command import run_study

        overrides = {key: value for key, value in (("samples", samples), ("seed", seed)) if value is not None}
        run_study(study, overrides, output or Path(f"{study.stem}-results"), workers, scheduler, as_json, details)


@app.command()
def point(study: StudyFile, as_json: Json = False) -> None:
    """Show the deterministic calculation, step by step."""
    with console.reported():
        import rbca_mc
        from rbca_mc.cli import point_command

        calculation = rbca_mc.point(rbca_mc.load_study(study))
        console.warn(json.loads(calculation.attrs["warnings"]))
        if as_json:
            console.print_json(point_command.as_json(calculation))
        else:
            point_command.show(calculation)


@app.command()
def check(study: StudyFile) -> None:
    """Check a study, and show every input as it was understood and where it came from."""
    with console.reported():
        from rbca_mc.cli.check_command import check_study

        check_study(study)


@app.command()
def new(
    name: Annotated[Path, typer.Argument(metavar="[NAME]", help="The file to write.")] = Path("study.toml"),
) -> None:
    """Write a commented study that runs as it is."""
    with console.reported():
        path = name if name.suffix.lower() == ".toml" else Path(f"{name}.toml")
        with explained(path):
            taken = path.exists()
        if taken:
            raise StudyError(f"{path}: the file exists already, and is left as it is. Give another name.")
        write_file(path, Path(__file__).with_name("template.toml").read_bytes())
        print(f'Wrote {path}. Edit it, then: rbca-mc run "{path}"')


@app.command("list")
def list_(what: Annotated[str, typer.Argument(metavar="models|inputs|chemicals|soils|defaults|distributions")]) -> None:
    """List the models, inputs, chemicals, soils, defaults or distributions on offer."""
    with console.reported():
        from rbca_mc.cli.listings import listing

        for position, table in enumerate(listing(what)):
            print(end="\n" if position else "")
            console.print_table(table.header, table.rows, table.title)


app.command()(fit_command.fit)
app.command()(app_command.app)


@app.command()
def report(result: ResultFile, output: Folder = None) -> None:
    """Rebuild the report, workbook, tables and figures from a result alone."""
    with console.reported():
        from rbca_mc.cli.report_command import report_result

        report_result(result, output)


@app.command()
def screen(
    result: ResultFile,
    samples: Annotated[Path, typer.Argument(metavar="SAMPLES", help="A lab table, in any layout.", readable=False)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="By default SAMPLES-screening.")
    ] = None,
    medium: Annotated[
        str | None, typer.Option(metavar="M", help="soil, groundwater or soil-gas, if the table does not tell.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="The table's unit, if it states none.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="S", help="The sheet of a workbook.")] = None,
    column: Annotated[str | None, typer.Option(metavar="C", help="The column of results, if it is not found.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COL=VALUE", help="Keep only these rows. May be repeated.")
    ] = None,
    qualifier_column: Annotated[str | None, typer.Option(metavar="C", help="As for `fit`.")] = None,
    limit_column: Annotated[str | None, typer.Option(metavar="C", help="As for `fit`.")] = None,
    unit_column: Annotated[str | None, typer.Option(metavar="C", help="As for `fit`.")] = None,
    blank_results: Annotated[str | None, typer.Option(metavar="B", help="As for `fit`.")] = None,
    as_json: Json = False,
) -> None:
    """Set every sample of a lab table against the proposals, and give each chemical's 95% UCL."""
    with console.reported():
        from rbca_mc.cli.screen_command import screen_samples

        reading = {"unit": unit, "sheet": sheet, "column": column, "where": fit_command.parse_where(where or [])}
        named = {"qualifier_column": qualifier_column, "limit_column": limit_column, "unit_column": unit_column}
        reading |= fit_command.named_columns(named)
        reading |= {"blank_results": blank_results}
        screen_samples(result, samples, output or Path(f"{samples.stem}-screening"), as_json, medium=medium, **reading)


@app.command()
def pack(
    result: ResultFile,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="ZIP", help="The file to write.")] = None,
) -> None:
    """Write one small file to hand over: the report, workbook, tables, figures, and the result without its draws."""
    with console.reported():
        from rbca_mc.cli.pack_command import pack_result

        pack_result(result, output)


@app.command()
def verify(result: ResultFile, workers: Cores = None, scheduler: Scheduler = None) -> None:
    """Run a result's stored study again. Fails if the result, or a file that came with it, differs."""
    with console.reported():
        from rbca_mc.cli.verify_command import verify_result

        if not verify_result(result, workers, scheduler):
            raise typer.Exit(1)


@app.command()
def batch(
    study: StudyFile,
    sites: Annotated[Path, typer.Argument(metavar="SITES", help="A table with a row for each site.", readable=False)],
    output: Folder = None,
    cross: Annotated[bool, typer.Option("--cross", help="Combine each column's values with all the others'.")] = False,
    workers: Cores = None,
    scheduler: Scheduler = None,
) -> None:
    """Run one study over a table of sites. If interrupted, the same command resumes."""
    with console.reported():
        from rbca_mc.cli.batch_command import run_sites

        run_sites(study, sites, output or Path(f"{sites.stem}-results"), cross, workers, scheduler)
