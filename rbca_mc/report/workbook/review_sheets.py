"""The sheets on which a reviewer rechecks any draw: the live calculation, and the draws that feed it."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from rbca_mc.base.text import printable
from rbca_mc.report import human_names, words
from rbca_mc.report.steps import Steps
from rbca_mc.report.view import Level, View
from rbca_mc.report.workbook.book import ROWS, Book
from rbca_mc.report.workbook.number_rows import number_rows

ENDLESS = 1e300  # stands for infinity, which a spreadsheet lacks
_COLUMNS = {
    "Chemical": 16, "Model": 16, "Quantity": 30, "Recomputed": 16, "Stored": 16, "Agrees": 12, "Unit": 18,
    "Formula": 70, "Equation or source": 44, "Meaning": 60, "Point value": 15, "Name": 40,
}  # fmt: skip
_LIVE, _STORED, _AGREES, _POINT = "D", "E", "F", "K"
_DRAW = "$D$3"
_TOP = 4  # rows above the calculation's header
_DRAWS_TOP = 4  # rows above the first draw
_SHEET_COLUMNS = 16_000
_FAILS = re.compile(r"/|\^|EXP|LN")


class _Line(NamedTuple):
    """A row of the calculation. Formulas are in the sheet's own terms."""

    name: str
    point: float | str
    live: str  # empty if the stored value is taken as it is
    stored: str  # for a draw other than 0; empty if it is the point value in all
    fragile: bool  # a spreadsheet may fail on it, by dividing by zero or overflowing
    notes: Sequence[str]


class Review:
    def __init__(self, book: Book, view: View) -> None:
        self.book, self.view, self.steps = book, view, Steps(view)
        self.draws = np.clip(view.array("step_draws"), -ENDLESS, ENDLESS)
        self.points = np.clip(self.steps.points, -ENDLESS, ENDLESS)
        both = np.abs(np.vstack([self.draws, self.points]))
        self.extreme = ((both < 1e-150) | ~(both < 1e150)).any(axis=0).tolist()
        self.calculation = book.sheet("Calculation")
        self.ranges: dict[int, str] = {}

    def write(self) -> None:
        users: dict[int, list[Level]] = {}
        for level in self.view.levels:
            for number in self.steps.of(level):
                users.setdefault(number, []).append(level)
        varying = np.flatnonzero(~np.isclose(self.draws, self.points, 1e-13, 0, equal_nan=True).all(axis=0)).tolist()
        for start in range(0, len(varying), _SHEET_COLUMNS):
            self._write_draws(varying[start : start + _SHEET_COLUMNS], users)
        self._write_calculation()

    def _write_draws(self, numbers: list[int], users: dict[int, list[Level]]) -> None:
        sheet, last = self.book.sheet("Draws"), _DRAWS_TOP + len(self.draws)
        columns = [["Chemical", "Model", "Unit", "Draw"]]
        for column, number in enumerate(numbers, 1):
            record, letters = self.steps.records[number], xl_col_to_name(column)
            chemicals, models = (
                {getattr(level, key): None for level in users[number]} for key in ("chemical", "column")
            )
            shared = [next(iter(each)) if len(each) == 1 else "shared" for each in (chemicals, models)]
            columns.append([*shared, record["unit"] or "-", record["name"]])
            self.ranges[number] = f"{sheet.name}!${letters}${_DRAWS_TOP + 1}:${letters}${last}"
        for column, texts in enumerate(columns):
            for row, text in enumerate(texts):
                style = "header" if row == _DRAWS_TOP - 1 else ""
                align = "left" if texts[-1] == "soil_class" else "right"
                sheet.write_string(row, column, printable(text), self.book.format(style, align))
            sheet.set_column(column, column, max(len(texts[-1]) + 5, 14))
        sheet.set_row(_DRAWS_TOP - 1, 33)
        sheet.autofilter(_DRAWS_TOP - 1, 0, last - 1, len(numbers))
        sheet.freeze_panes(_DRAWS_TOP, 1)
        classes = [self.book.cell(name) for name in self.steps.soil_classes]
        named = {column: classes for column, number in enumerate(numbers, 1) if self.steps.is_class(number)}
        values = np.c_[np.arange(1, len(self.draws) + 1), self.draws[:, numbers]]
        self.book.add_rows(sheet, number_rows(values, _DRAWS_TOP + 1, named), last, len(columns))

    def _write_calculation(self) -> None:
        book, sheet, row = self.book, self.calculation, _TOP + 2
        cells: dict[Level, int] = {}
        unlisted: list[str] = []
        for chemical, levels in self.view.by_chemical.items():
            if row + sum(len(self.steps.of(level)) + 1 for level in levels) > ROWS:
                unlisted.append(chemical)
                continue
            for level in sorted((each for each in levels if each.applies), key=lambda each: each.role == "governing"):
                lines = [self._lowest(level, cells)] if level.role == "governing" else self._lines(level, row)
                for line in lines:
                    self._write_line(row, level, line)
                    cells |= {level: row} if line.name == "sstl" else {}
                    row += 1
        count, agrees = len(self.draws), f"{_AGREES}{_TOP + 2}:{_AGREES}{max(row - 1, _TOP + 2)}"
        book.write(sheet, 0, 0, "Recheck a draw", "title")
        note = (
            f"Type 0 for the point values, or 1 to {count:,} for one of {words.reviewed(self.view)}. "
            "Recomputed cells are live formulas. Inputs, table look-ups, numerical methods and any step that "
            'divides by zero are taken "as stored". 1E+300 stands for infinity.'
        )
        if unlisted:
            note += f" The sheet is full, and lacks {', '.join(unlisted)}. Run these in a study of their own."
        book.notes(sheet, 1, [note], 8, 170)
        book.write(sheet, 2, 2, "Draw to recheck", "bold")
        book.write(sheet, 2, 3, 0, "entry")
        limits = {"validate": "integer", "criteria": "between", "minimum": 0, "maximum": count}
        sheet.data_validation(2, 3, 2, 3, limits | {"error_message": f"Give a whole number from 0 to {count}."})
        book.write(sheet, 3, 2, "Steps that disagree", "bold")
        sheet.write_formula(
            3, 3, f'=COUNTIF({agrees},"NO")+SUMPRODUCT(--ISERROR({agrees}))', book.format("bold", "right"), 0
        )
        book.header(sheet, _TOP, list(_COLUMNS), row - _TOP - 2, numeric=(3, 4, 10))
        book.highlight(sheet, agrees, "NO")
        for column, width in enumerate(_COLUMNS.values()):
            sheet.set_column(column, column, width)

    def _lines(self, level: Level, first_row: int) -> list[_Line]:
        steps, lines = self.steps, []
        rows = {number: row for row, number in enumerate(steps.of(level), first_row)}
        for number in rows:
            record, point = steps.records[number], float(self.points[number])
            live = steps.formula(number, lambda used: f"{_LIVE}{rows[used]}")
            if ("<" in live or ">" in live) and "IF(" not in live:
                live = f"IF({live}, 1, 0)"
            lines.append(
                _Line(
                    record["name"],
                    steps.shown(number) if steps.is_class(number) else point,
                    live,
                    f"INDEX({self.ranges[number]}, {_DRAW})" if number in self.ranges else "",
                    any(self.extreme[each] for each in (number, *steps.arguments(number)))
                    and bool(_FAILS.search(live)),
                    [record["unit"], steps.in_names(number), record["citation"], record["meaning"]],
                )
            )
        return lines

    def _lowest(self, level: Level, cells: dict[Level, int]) -> _Line:
        counted = [each for each in level.pathways if each.role == "pathway" and each.applies]
        live, stored = (f"MIN({', '.join(f'{c}{cells[each]}' for each in counted)})" for c in (_LIVE, _STORED))
        names = ", ".join(each.column for each in counted)
        notes = [level.unit, f"MIN({names})", "Within each draw", f"Governing level in {level.medium}"]
        return _Line("sstl", level.point, live, stored, False, notes)

    def _write_line(self, row: int, level: Level, line: _Line) -> None:
        """`row` counts from 1, as in a formula."""
        book, style = self.book, "answer" if line.name == "sstl" else ""
        live, stored, point = f"{_LIVE}{row}", f"{_STORED}{row}", f"{_POINT}{row}"
        model = f"governing: {level.medium}" if level.role == "governing" else level.column
        value = 0 if isinstance(line.point, float) and math.isnan(line.point) else line.point
        close = f"OR(ABS({live} - {stored}) <= 1E-6 * ABS({stored}) + 1E-150, MIN({live}, {stored}) > 1E+150)"
        agrees = f'IF({close}, "yes", "NO")'
        agrees = f'IF(ISERROR({line.live}), "as stored", {agrees})' if line.fragile else agrees
        cells = [
            *[book.cell(text, style) for text in (level.chemical, model, line.name)],
            book.formula(f"IFERROR({line.live}, {stored})" if line.fragile else line.live or stored, value, style),
            book.formula(f"IF({_DRAW} = 0, {point}, {line.stored})" if line.stored else point, value, style),
            book.formula(agrees, "yes", "good", "left") if line.live else book.cell("as stored"),
            *map(book.cell, (*line.notes, line.point, human_names.quantity(line.name))),
        ]
        book.add_row(self.calculation, row, cells)
