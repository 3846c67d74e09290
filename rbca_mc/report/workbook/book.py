"""Writing formatted sheets, in which text always stays text."""

import io
import math
import re
import textwrap
import zipfile
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from html import escape
from itertools import accumulate, chain
from numbers import Real
from typing import Any

import xlsxwriter
from isal import isal_zlib
from xlsxwriter.utility import xl_col_to_name

from rbca_mc.base.text import printable
from rbca_mc.report.safe_names import distinct

_NAME_LENGTH = 31
_CELL_LENGTH = 32_767
_WIDEST, _TALLEST = 70, 409
_FIGURES = 4
_MOST_FROZEN = 5  # rows above a header: more would leave no room to scroll in
ROWS, COLUMNS = 1_048_576, 16_384  # that a sheet holds
_CUT = " [cut short: a cell holds no more]"
_BOOLEAN = ' t="b"'
_NONDETECT = re.compile(r"(<[-+.e\d]+|ND)$")
_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 15, "font_color": "#12384F"},
    "header": {"bold": True, "font_color": "white", "bg_color": "#12384F", "text_wrap": True},
    "note": {"text_wrap": True},
    "bold": {"bold": True},
    "entry": {"bold": True, "bg_color": "#FFF2CC", "border": 1},
    "good": {"font_color": "#1B6B45"},
    "bad": {"bold": True, "font_color": "#9C1C00", "bg_color": "#FDE4DC"},
    "answer": {"bold": True, "bg_color": "#E3EFF7"},
    "exceeds": {"bold": True, "font_color": "#9C1C00", "bg_color": "#F8CBBD"},
    "inconclusive": {"italic": True, "font_color": "#6B4A00", "bg_color": "#FFE699"},
    "incomplete": {"underline": 1, "bg_color": "#E4DFEC"},
    "no proposal": {"font_color": "#595959", "bg_color": "#EDEDED"},
    "passes": {},
}


class Book:
    """XlsxWriter makes the frame: sheets, formats, headers and charts. The rows of long tables are added as XML when
    it has closed, since cell by cell it takes five times as long.
    """

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self.workbook.set_properties({"created": datetime(2000, 1, 1)})  # so that equal results give equal files
        self._formats: dict[tuple[str, str, str], Any] = {}
        self._texts: dict[tuple[str, str], str] = {}
        self._rows: dict[str, list[Iterable[bytes]]] = {}
        self._extents: dict[str, str] = {}
        self._names = {"history"}  # Excel keeps this one for itself

    def format(self, style: str = "", align: str = "left", number: str = "General") -> Any:
        if (style, align, number) not in self._formats:
            layout = {"align": align, "indent": int(align == "left"), "valign": "top", "num_format": number}
            self._formats[style, align, number] = self.workbook.add_format(layout | _STYLES[style])
        return self._formats[style, align, number]

    def highlight(self, sheet: Any, cells: str, text: str) -> None:
        """Show those of the cells that hold this text as bad."""
        rule = {"type": "cell", "criteria": "==", "value": f'"{text}"'}
        sheet.conditional_format(cells, rule | {"format": self.workbook.add_format(_STYLES["bad"])})

    def sheet(self, name: str) -> Any:
        allowed = re.sub(r"[\[\]:*?/\\']", " ", printable(name))[: _NAME_LENGTH - 4].strip() or "Sheet"
        return self.workbook.add_worksheet(distinct(allowed, self._names))

    def write(self, sheet: Any, row: int, column: int, value: object, style: str = "") -> None:
        """A cell of the frame."""
        value, own = self._dressed(value, style)
        if own:
            write = sheet.write_string if isinstance(value, str) else sheet.write
            write(row, column, value, own)

    def _dressed(self, value: Any, style: str) -> tuple[Any, Any]:
        """A cell's value and format, which None and NaN lack. A number is stored whole, and shown to four figures."""
        if isinstance(value, bool):
            return value, self.format(style)
        if isinstance(value, float | Real):
            if math.isfinite(value):
                return float(value), self.format(style, "right", _number_format(float(value)))
            return "no limit", self.format(style, "right") if math.isinf(value) else None
        if value is None or value == "":
            return "", None
        text = printable(value)
        text = text if len(text) <= _CELL_LENGTH else text[: _CELL_LENGTH - len(_CUT)] + _CUT
        return text, self.format(style, "right" if _NONDETECT.match(text) else "left")

    def cell(self, value: object, style: str = "") -> str:
        """For `add_rows`: a cell's XML from after its name. It is empty for an empty cell."""
        if isinstance(value, str) and (value, style) in self._texts:
            return self._texts[value, style]
        if isinstance(value, float) and math.isfinite(value):  # most cells of a long table
            return f' s="{_index(self.format(style, "right", _number_format(value)))}"><v>{value:.16G}</v></c>'
        shown, own = self._dressed(value, style)
        if not own:
            return ""
        if not isinstance(shown, str):
            return f' s="{_index(own)}"{_BOOLEAN * isinstance(shown, bool)}><v>{shown:.16G}</v></c>'
        content = f' s="{_index(own)}" t="s"><v>{self.workbook.str_table._get_shared_string_index(shown)}</v></c>'
        return self._texts.setdefault((value, style), content) if isinstance(value, str) else content

    def formula(self, formula: str, value: float | str, style: str, align: str = "right") -> str:
        """As `cell`, for a formula without its equals sign, and the value that it gives."""
        kind, shown = (' t="str"', escape(value)) if isinstance(value, str) else ("", repr(value))
        return f' s="{_index(self.format(style, align))}"{kind}><f>{escape(formula, False)}</f><v>{shown}</v></c>'

    def add_row(self, sheet: Any, number: int, cells: Sequence[str], height: int = 0) -> None:
        """Below all that the sheet has. `number` counts from 1."""
        named = "".join(
            [f'<c r="{name}{number}"{cell}' for name, cell in zip(_names(len(cells)), cells, strict=True) if cell]
        )
        tall = f' ht="{height}" customHeight="1"' if height else ""
        self.add_rows(sheet, [f'<row r="{number}"{tall}>{named}</row>'.encode()], number, len(cells))

    def add_rows(self, sheet: Any, rows: Iterable[bytes], last: int, columns: int) -> None:
        part = f"xl/worksheets/sheet{sheet.index + 1}.xml"
        self._rows.setdefault(part, []).append(rows)
        self._extents[part] = f"A1:{_names(max(columns, (sheet.dim_colmax or 0) + 1))[-1]}{last}"

    def notes(self, sheet: Any, top: int, texts: Iterable[str], columns: int, characters: int) -> int:
        """Paragraphs across so many columns, which hold about so many characters. Returns the next row."""
        for text in filter(None, texts):
            sheet.merge_range(top, 0, top, columns - 1, "", self.format("note"))
            self.write(sheet, top, 0, text, "note")
            sheet.set_row(top, min(15 * math.ceil(len(text) / characters) + 3, _TALLEST))
            top += 1
        return top

    def header(self, sheet: Any, top: int, header: Sequence[str], rows: int, numeric: Container[int]) -> None:
        """A frozen header with filters, over so many rows. Its last line is left free for the filters' buttons."""
        for column, name in enumerate(header):
            sheet.write_string(
                top, column, printable(name), self.format("header", "right" if column in numeric else "left")
            )
        sheet.set_row(top, 33)
        sheet.autofilter(top, 0, top + rows, len(header) - 1)
        if top <= _MOST_FROZEN:
            sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def table(
        self,
        name: str,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        *,
        title: str = "",
        notes: Iterable[str] = (),
        key: Sequence[tuple[str, str]] = (),
        shaded: Container[int] = (),
        styles: Mapping[tuple[int, int], str] | None = None,
    ) -> Any:
        """A table on a new sheet, which is returned. What a sheet cannot hold goes on to further ones, and it says so.

        `key` explains styles. Cells of the `shaded` columns name their own style; `styles` are by row and column.
        """
        rows, notes, sheets = list(rows), [note for note in notes if note], []
        styles = styles or {}
        room = ROWS - len(notes) - len(key) - 4
        parts = [
            (range(top, min(top + room, len(rows))), [0, *range(left, min(left + COLUMNS - 1, len(header)))])
            for left in range(1, max(len(header), 2), COLUMNS - 1)
            for top in range(0, max(len(rows), 1), room)
        ]
        for number, (places, columns) in enumerate(parts, 1):
            sheets.append(sheet := self.sheet(name))
            part = [f"The table is too large for one sheet. This is part {number} of {len(parts)}."] * (len(parts) > 1)
            own = [[rows[place][column] for column in columns] for place in places]
            widths = _widths([header[column] for column in columns], own)
            top = self._preface(sheet, title, [*part, *notes], key, widths)
            for row, (place, values) in enumerate(zip(places, own, strict=True), top + 2):
                cells, longest = [], 0
                for column, value in zip(columns, values, strict=True):
                    style = str(value) if column in shaded and value in _STYLES else styles.get((place, column), "")
                    if isinstance(value, str) and len(value) + 3 > _WIDEST:
                        style, longest = style or "note", max(longest, len(value) + 3)
                    cells.append(self.cell(value, style))
                self.add_row(sheet, row, cells, min(15 * math.ceil(1.05 * longest / _WIDEST), _TALLEST))
            self._head(sheet, top, [header[column] for column in columns], own, widths)
        return sheets[0]

    def _preface(
        self, sheet: Any, title: str, notes: list[str], key: Sequence[tuple[str, str]], widths: list[int]
    ) -> int:
        """What stands above a table. Returns the row of its header."""
        self.write(sheet, 0, 0, title, "title")
        columns = max(sum(total <= 150 for total in accumulate(widths)), 2)
        top = self.notes(sheet, int(bool(title)), notes, columns, sum(widths[:columns]))
        for row, (style, meaning) in enumerate(key, top):
            self.write(sheet, row, 0, style, style)
            self.write(sheet, row, 1, meaning)
        return top + len(key) + bool(top or key)

    def _head(self, sheet: Any, top: int, header: list[str], rows: list[list[object]], widths: list[int]) -> None:
        numeric = {place for place, column in enumerate(zip(*rows, strict=True)) if any(map(_is_number, column))}
        self.header(sheet, top, header, len(rows), numeric)
        lines = max(len(textwrap.wrap(name, width - 2)) for name, width in zip(header, widths, strict=True))
        sheet.set_row(top, min(15 * lines + 18, _TALLEST))
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)

    def close(self) -> bytes:
        self.workbook.close()
        whole = io.BytesIO()
        with (
            zipfile.ZipFile(self._buffer) as frame,
            zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, True, 1) as target,
        ):
            for name in frame.namelist():
                with target.open(name, "w") as part:
                    # ISA-L is four times as quick as zlib, and zipfile has no setting for it.
                    part._compressor = isal_zlib.compressobj(1, wbits=-15)  # type: ignore[attr-defined]
                    part.writelines(self._completed(name, frame.read(name)))
        return whole.getvalue()

    def _completed(self, name: str, content: bytes) -> Iterator[bytes]:
        if name == "xl/sharedStrings.xml":  # its count of uses, which is optional, lacks those in the added rows
            content = re.sub(rb' count="\d+"', b"", content, count=1)
        if name not in self._rows:
            yield content
            return
        content = re.sub(
            b"<dimension [^>]*>", b'<dimension ref="%b"/>' % self._extents[name].encode(), content, count=1
        )
        before, end, after = content.partition(b"</sheetData>")
        yield before
        yield from chain.from_iterable(self._rows[name])
        yield end + after


def _index(own: Any) -> int:
    """The number of a format. Asking for it makes XlsxWriter write the format."""
    number: int = own._get_xf_index() if own.xf_index is None else own.xf_index
    return number


@cache
def _names(columns: int) -> list[str]:
    return list(map(xl_col_to_name, range(columns)))


def _is_number(value: object) -> bool:
    return not isinstance(value, str | None) and isinstance(value, Real) and not isinstance(value, bool)


def _widths(header: Sequence[str], rows: list[list[object]]) -> list[int]:
    widths = [max(map(len, name.split()), default=0) + 4 for name in header]
    for place, column in enumerate(zip(*rows, strict=True)):
        widths[place] = max(widths[place], *[len(value) + 3 if isinstance(value, str) else 12 for value in column])
    return [min(width, _WIDEST) for width in widths]


def _number_format(value: float) -> str:
    size = abs(value)
    if size and not 1e-4 <= size < 1e8:
        return "0.000E+00"
    if size >= 10 ** (_FIGURES - 1):
        return "0"
    if value == float(f"{value:.{_FIGURES}g}"):
        return "General"
    return "0." + "0" * (_FIGURES - 1 - math.floor(math.log10(size)))


def write_tables(tables: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> bytes:
    """A workbook with a sheet for each name, from its header and rows."""
    book = Book()
    for name, (header, rows) in tables.items():
        book.table(name, header, rows)
    return book.close()
