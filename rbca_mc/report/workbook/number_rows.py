"""A block of numbers as a sheet's XML, made by whole-array arithmetic. A large site has millions of them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from xlsxwriter.utility import xl_col_to_name

from rbca_mc.base.arrays import Array

_CELLS_AT_ONCE = 2**15
_NUMBER = " ><v>0.0000000000000E+000</v></c>"
_FOURS = np.array([f"{number:04}" for number in range(10_000)], "S4").view(np.uint32)
_POWERS = np.arange(-330, 331)
_EXPONENTS = np.array([f"{power:+04}" for power in _POWERS], "S4").view(np.uint32)
_HALF_SCALES = 10.0 ** ((13 - _POWERS) // 2), 10.0 ** ((14 - _POWERS) // 2)  # the whole could overflow


def number_rows(values: Array, first_row: int, texts: Mapping[int, Sequence[str]]) -> Iterator[bytes]:
    """Finite values to 14 figures, from `first_row` on, counting from 1. NaN leaves a cell empty.

    In the columns of `texts`, a value is the place of the cell's content there, as `Book.cell` gives it.
    """
    count, columns = values.shape
    digits, letters = len(str(first_row + count - 1)), len(xl_col_to_name(columns - 1))
    # Every cell has the same width, so a short name is made up with spaces within the tag.
    names = [f'<c r="{xl_col_to_name(column)}' for column in range(columns)]
    head, step = len('<c r=""') + letters + digits, max(_CELLS_AT_ONCE // columns, 1)
    width = head + max([len(_NUMBER), *(len(text) for each in texts.values() for text in each)])
    blank = _bytes([(" " * head + _NUMBER).ljust(width)])[0]
    for start in range(0, count, step):
        block, numbers = values[start : start + step], range(first_row + start, first_row + count)[:step]
        cells = np.tile(blank, (*block.shape, 1))
        _write_numbers(cells[..., head:], np.nan_to_num(block))
        cells[np.isnan(block), head:] = _bytes(["/>".ljust(width - head)])
        for column, contents in texts.items():
            cells[:, column, head:] = _bytes([text.ljust(width - head) for text in contents])[
                block[:, column].astype(int)
            ]
        _write_names(cells[..., :head], names, numbers)
        yield b"".join(b'<row r="%d">%b</row>' % (number, row.data) for number, row in zip(numbers, cells, strict=True))


def _bytes(texts: Sequence[str]) -> NDArray[np.uint8]:
    """A row for each text. All have the same length."""
    return np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), -1)


def _write_names(cells: NDArray[np.uint8], names: Sequence[str], numbers: range) -> None:
    start = 0
    for length in sorted(set(map(len, names))):
        alike = [name for name in names if len(name) == length]
        own = cells[:, start : start + len(alike)]
        own[..., :length] = _bytes(alike)
        own[..., length:] = _bytes([f'{number}"'.ljust(cells.shape[-1] - length) for number in numbers])[:, None]
        start += len(alike)


def _write_numbers(cells: NDArray[np.uint8], values: Array) -> None:
    size = np.abs(values)
    # The nudge keeps a value that rounds up to a power of ten from taking a fifteenth figure.
    power = np.floor(np.log10(np.where(size, size, 1) * (1 + 1e-13)) + 1e-13).astype(np.intp) - _POWERS[0]
    whole = np.rint(size * _HALF_SCALES[0][power] * _HALF_SCALES[1][power]).astype(np.int64)
    groups = np.empty((*values.shape, 5), np.uint32)
    for place in (3, 2, 1, 0):
        rest = whole // 10_000
        groups[..., place], whole = _FOURS[whole - 10_000 * rest], rest
    groups[..., 4] = _EXPONENTS[power]
    text = groups.view(np.uint8)
    cells[..., 5], cells[..., 7:20], cells[..., 21:25] = text[..., 2], text[..., 3:16], text[..., 16:]
    cells[values < 0, :5] = _bytes(["><v>-"])
