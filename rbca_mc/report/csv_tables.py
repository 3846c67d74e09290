"""Tables as CSV files that Excel opens properly."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real

from rbca_mc.base.text import printable

_FORMULA = r"\s*[=+\-@]"
_DATE = r"\d{1,4}[-/](0?[1-9]|1[0-2])[-/]\d{1,4}$"  # as the CAS number 75-01-4
_MISREAD = re.compile(f"{_FORMULA}|{_DATE}")


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """None and NaN are left empty. Text that Excel would take for a formula or a date gets an apostrophe in front."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell(value) for value in row] for row in (header, *rows))
    return buffer.getvalue().encode("utf-8-sig")


def _cell(value: object) -> object:
    if value is None or isinstance(value, float | Real):
        return "" if value is None or math.isnan(value) else value
    text = printable(value)
    return f"'{text}" if _MISREAD.match(text) else text
