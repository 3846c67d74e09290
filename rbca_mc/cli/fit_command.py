"""The `fit` command. It imports the science only when it runs, so that `--help` is quick."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rbca_mc.base.errors import StudyError, quote, suggest
from rbca_mc.base.text import figures, printable
from rbca_mc.base.writing import write_file
from rbca_mc.cli import console

if TYPE_CHECKING:
    from rbca_mc.site_data.measurements import Measurements

_KEYS = "qualifier_column|limit_column|unit_column|blank_results|unit|sheet|dist|represents|column|min|max"


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def fit(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV, TSV, AGS4, xls, xlsx or ods table.", readable=False)
    ],
    column: Annotated[str, _option("C", "The column that holds the results, or the chemical.")],
    where: Annotated[list[str] | None, _option("COL=VALUE", "Keep only these rows. May be repeated.")] = None,
    sheet: Annotated[str | None, _option("S", "The sheet of a workbook, or the group of an AGS4 file.")] = None,
    unit: Annotated[str | None, _option("U", "The file's unit, if it states none.")] = None,
    qualifier_column: Annotated[str | None, _option("C", "The column of qualifiers, or none.")] = None,
    limit_column: Annotated[str | None, _option("C", "The column of reporting limits, or none.")] = None,
    unit_column: Annotated[str | None, _option("C", "The column of units, or none.")] = None,
    blank_results: Annotated[str | None, _option("B", "What a blank beside a limit is: nondetect or skip.")] = None,
    rainfall: Annotated[
        bool, typer.Option("--rainfall", help="Total the column by year, whatever its header.")
    ] = False,
    dist: Annotated[str, _option("D", "auto, normal, lognormal, gamma, weibull or empirical.")] = "auto",
    represents: Annotated[str, _option("R", "population, mean or geomean.")] = "population",
    least: Annotated[str | None, _option("X", "Truncate the distribution below this value.", "--min")] = None,
    most: Annotated[str | None, _option("X", "Truncate the distribution above this value.", "--max")] = None,
    point: Annotated[str | None, _option("X", "The point value, for the study's line.")] = None,
    kind: Annotated[str | None, _option("K", "uncertainty or variability, for the study's line.")] = None,
    source: Annotated[str | None, _option("TEXT", "Where the data came from, for the study's line.")] = None,
    plot: Annotated[Path | None, _option("PNG", "Write a probability plot to this file.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")] = False,
) -> None:
    """Summarize a column of site data, fit distributions to it, and print a line for a study."""
    with console.reported():
        named = {"qualifier_column": qualifier_column, "limit_column": limit_column, "unit_column": unit_column}
        reading = {"sheet": sheet or None, "where": parse_where(where or []) or None, "unit": unit or None}
        reading |= named_columns(named)
        reading["blank_results"] = blank_results
        fitting = {"dist": dist, "represents": represents, "min": least, "max": most}
        fitting |= {"point": point, "kind": kind, "source": source}
        try:
            fit_column(file, column, _given(reading), _given(fitting), rainfall, plot, as_json)
        except StudyError as error:
            raise StudyError(*map(as_flags, error.problems)) from None


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def as_flags(message: str) -> str:
    """A message with the study keys that it advises written as this command's flags."""
    message = re.sub(r'where = \{ "(.*?)" = "(.*?)" \}', r'--where "\1=\2"', message)
    message = re.sub(rf"`(where|{_KEYS})`", lambda match: "--" + match[1].replace("_", "-"), message)
    return re.sub(
        rf'\b({_KEYS}) = ("[^"]*")',
        lambda match: f"--{match[1].replace('_', '-')} {'none' if len(match[2]) == 2 else match[2]}",
        message,
    )


def named_columns(flags: dict[str, str | None]) -> dict[str, str | None]:
    """The word "none" says that the table has no such column."""
    return {key: "" if name and name.lower() == "none" else name for key, name in flags.items()}


def parse_where(conditions: list[str]) -> dict[str, Any]:
    """A column that is named twice keeps the rows with either value."""
    where: dict[str, list[str]] = {}
    for condition in conditions:
        column, sign, value = condition.partition("=")
        if not sign:
            raise StudyError(f"--where {quote(condition)} has no equals sign. Write it like --where Analyte=benzene.")
        where.setdefault(column.strip(), []).append(value.strip())
    return {column: values if len(values) > 1 else values[0] for column, values in where.items()}


def fit_column(
    path: Path,
    column: str,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    rainfall: bool,
    plot: Path | None,
    as_json: bool,
) -> None:
    from rbca_mc.fitting import fits
    from rbca_mc.site_data.measurements import read_measurements
    from rbca_mc.study.inputs import KINDS

    if fitting.get("kind", KINDS[0]) not in KINDS:
        raise StudyError(f"--kind {quote(fitting['kind'])} is not known. {suggest(fitting['kind'], KINDS)}")
    data = read_measurements(path, column, rainfall=rainfall, fewest_years=3, **reading)
    found = fits.fit(data, fitting["dist"], fitting["represents"])
    summary, unit = found.summary, f" {data.unit}" if data.unit else ""
    values: dict[str, float] = {
        key: _in_unit(key, fitting[key], data.unit) for key in ("min", "max", "point") if key in fitting
    }
    middle = _percentiles(found.distribution | {key: x for key, x in values.items() if key != "point"})
    typed = {key: f"{value:.10g}{unit}" if unit else value for key, value in values.items()}
    keys: dict[str, Any] = {
        "data": path.as_posix(),
        "column": column,
        **reading,
        **fitting,
        "dist": summary["family"],
        **typed,
    }
    snippet = f"{'rainfall' if rainfall else 'INPUT_NAME'} = {_toml(keys)}"
    console.warn(map(as_flags, summary["warnings"]))
    if plot:
        from rbca_mc.report.figures.level_figures import probability_plot_png

        write_file(plot, probability_plot_png(fits.probability_plot(data), column, data.unit or ""))
        console.tell(f"Wrote {plot}.")
    if as_json:
        console.print_json(summary | {"p5": middle[0], "p50": middle[1], "p95": middle[2], "snippet": snippet})
        return
    print(*map(printable, summary["notes"]), sep="\n")
    print(
        f"\nKaplan-Meier mean {figures(summary['km_mean'], 4)}{unit}, "
        f"standard deviation {figures(summary['km_sd'], 4)}, "
        f"95% upper limit of the mean {figures(summary['km_ucl95'], 4)}.{_skewed(data, summary['km_ucl95'])}\n"
    )
    rows = [
        [
            each["family"],
            f"{each['delta_aicc']:.1f}",
            ", ".join(f"{k} {figures(v, 5)}" for k, v in each["parameters"].items()),
        ]
        for each in summary["ranking"]
    ]
    console.print_table(["Family", "AICc above the best", "Maximum likelihood"], rows)
    print(f"\n{printable(found.description)}")
    print("With the fit's own uncertainty: P5 {}, P50 {}, P95 {}".format(*map(figures, middle)) + f"{unit}.")
    print("\nFor a study in this folder" + ", with the input's name in place of INPUT_NAME" * (not rainfall) + ":")
    print(f"  {printable(snippet)}")
    if data.unit is None:
        print("The file states no unit. Unless the values are pure numbers, say which they are in with --unit.")
    elif not rainfall and data.unit.lower() in ("mm", "cm", "in", "inches", "mm/day", "in/day"):
        print("If these are rainfall, add --rainfall to total them by year, as a study would.")
    if not plot:
        print("To see the probability plot, add --plot plot.png.")


def _skewed(data: "Measurements", student: float) -> str:
    """Student's limit covers the mean of skewed concentrations too seldom, so the UCL of `screen` stands beside it."""
    from rbca_mc.fitting.mean_limits import mean_limits
    from rbca_mc.site_data.column_kinds import is_concentration

    if not is_concentration(data.unit) or not (ucl := mean_limits(data.values, data.censored).ucl) > 1.1 * student:
        return ""
    highest = data.values[~data.censored].max()
    better = f"above the highest detect, {figures(highest, 4)}" if ucl > highest else figures(ucl, 3)
    return f"\nThat is Student's limit, which is too low for skewed data. The 95% UCL that allows for skew is {better}."


def _in_unit(key: str, text: str, unit: str | None) -> float:
    """A flag's value in the unit of the data, which a bare number is taken to be in."""
    from rbca_mc.base.units import conversion, split_quantity

    try:
        value, own = split_quantity(text)
        return float(conversion(own, unit or "")(value)) if own else value
    except StudyError as error:
        raise StudyError(f"--{key}: {error}") from None


def _percentiles(distribution: dict[str, Any]) -> list[float]:
    """P5, P50 and P95, after any truncation."""
    import numpy as np

    from rbca_mc.study.distributions import build

    family, low, high = build(distribution["dist"], {key: x for key, x in distribution.items() if key != "dist"})
    if isinstance(family, float):
        return [family] * 3
    start, end = family.cdf(low) if np.isfinite(low) else 0.0, family.cdf(high) if np.isfinite(high) else 1.0
    if end - start < 1e-3:
        raise StudyError("--min and --max keep almost none of the distribution. Check their unit.")
    return [float(x) for x in family.ppf(start + (end - start) * np.array([0.05, 0.5, 0.95]))]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = [key if key.isascii() and key.isidentifier() else _toml(key) for key in value]
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in zip(keys, value.values(), strict=True)) + " }"
    return json.dumps(value, ensure_ascii=False)
