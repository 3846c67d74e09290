"""result.xlsx: the summary, the tables, and the sheets for rechecking."""

import math

from rbca_mc.report import flat_tables, human_names, ranking_tables, rankings, site_words, words
from rbca_mc.report.view import View
from rbca_mc.report.workbook import extra_tables, observation_tables
from rbca_mc.report.workbook.book import Book
from rbca_mc.report.workbook.chart_sheet import Charts
from rbca_mc.report.workbook.review_sheets import Review

_SHEETS = {
    "Checks": flat_tables.checks,
    "Scenarios": extra_tables.scenarios,
    "Observations": observation_tables.places,
    "Inputs after the data": observation_tables.inputs,
    "Levels without the data": observation_tables.levels,
    "Percentiles": flat_tables.percentiles,
    "Bands": flat_tables.bands,
    "Shapley effects": ranking_tables.shapley,
    "Sensitivity": ranking_tables.sobol,
    "Second order": extra_tables.second_order,
    "Morris": extra_tables.morris,
    "Measure next": ranking_tables.information,
    "Forward": flat_tables.forward,
    "Inputs": flat_tables.inputs,
}


def result_workbook(view: View) -> bytes:
    book = Book()
    _summary(book, view)
    charts = Charts(book, view)
    for name, make in _SHEETS.items():
        table = make(view)
        if table.rows:
            sheet = book.table(name, *_filled(_named(view, table)))
            if name == "Checks":
                book.highlight(sheet, f"B2:B{len(table.rows) + 1}", "fail")
    Review(book, view).write()
    charts.draw()
    return book.close()


def _named(view: View, table: flat_tables.Table) -> flat_tables.Table:
    """With the readers' name for each input and model that the table has by its key."""
    header, added = [name.lower() for name in table.header], {}
    models = {level.column: level.model_label for level in view.levels if level.role != "governing"}
    if "name" not in header and (key := next((name for name in ("input", "factor") if name in header), "")):
        names = (row[header.index(key)] for row in table.rows)
        added["name"] = [rankings.label(str(name)) if name else "" for name in names]
    if "model" in header:
        added["model name"] = [models.get(str(row[header.index("model")]), "") for row in table.rows]
    titles = [human_names.capital(name) if table.header[0].istitle() else name for name in added]
    rows = [[*row, *more] for row, *more in zip(table.rows, *added.values(), strict=True)]
    return flat_tables.Table([*table.header, *titles], rows)


def _filled(table: flat_tables.Table) -> flat_tables.Table:
    """Without the columns that hold nothing."""
    kept = [
        place
        for place, column in enumerate(zip(*table.rows, strict=True))
        if any(value not in (None, "") and not (isinstance(value, float) and math.isnan(value)) for value in column)
    ]
    return flat_tables.Table(
        [table.header[place] for place in kept], [[row[place] for place in kept] for row in table.rows]
    )


def _summary(book: Book, view: View) -> None:
    table = _filled(_named(view, flat_tables.proposals(view)))
    failed = ", ".join(check.name for check in view.failed("run"))
    notes = [
        *site_words.summary(view),
        *(f"Failed: {check.name}. {check.finding}" for check in view.failed("answer")),
        words.meaning(view),
        words.emulator(view),
        words.kept(view),
        f"Failed checks, explained on the sheet Checks: {failed}." if failed else "",
        f"rbca-mc {view.record('versions')['rbca-mc']}; {words.run(view)}.",
    ]
    role = table.header.index("Role")
    styles = {(place, role + 1): "answer" for place, row in enumerate(table.rows) if row[role] == "proposal"}
    shaded = [place for place, name in enumerate(table.header) if name == "Verdict"]
    book.table("Summary", *table, title=view.title, notes=notes, shaded=shaded, styles=styles)
