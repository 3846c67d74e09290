"""One lab result as it is printed: "<0.25", "ND (0.5)", "1.2 J", "3 ft/day", "NS"."""

import re
from functools import lru_cache
from typing import NamedTuple

from rbca_mc.base.errors import StudyError, quote
from rbca_mc.base.units import tidy
from rbca_mc.tables.grid import Cell, Grid, cell_text
from rbca_mc.tables.headers import REMEMBERED_CELLS, as_unit, key
from rbca_mc.tables.numbers import DIGITS, EXPONENT
from rbca_mc.tables.table import is_numeric

BLANK, NO_RESULT, REJECTED = "blank", "no result", "rejected"

_NO_RESULT = re.compile(
    r"|na|nan|null|none|ns|nm|nt|nr|nc|dry|missing|nodata|nosample|div0|value|ref|num"
    r"|unabletomeasure|not(sampled|analy[sz]ed|measured|tested|reported|available|applicable)"
)
_LIMIT = r"(?:[mr]?dl|m?rl|lo[dqr]|pql|ql)"
_LIMIT_IN_WORDS = (
    r"(?:the)?(?:method|lab(?:oratory)?|daily|system|lower|limitof)*"
    rf"(?:(?:detection|reporting|quanti(?:fic|t)ation)(?:limit|level)?|limit|{_LIMIT})"
)
_NOT_DETECTED = re.compile(
    rf"nd|lt|b{_LIMIT}|(?:no[nt]?|un)detect(?:ed|s)?(?:(?:at|above){_LIMIT_IN_WORDS})?|notpresent|(?:left)?censored"
    rf"|lessthan|below\w{{0,30}}limit|(?:below|lessthan|under){_LIMIT_IN_WORDS}",
    re.IGNORECASE,
)
_NOT_QUANTIFIED = re.compile(
    rf"(?:present|detected)(?:but)?(?:below{_LIMIT_IN_WORDS}|notquantified)|dnq|trace|between\w*limits?"
)
_ABOVE = re.compile(r"(?:present)?above(?:quanti|operating|upper).*|greaterthan|gt|rightcensored")
_REJECTED = re.compile(r"rej(?:ected)?|dnr|omit|unusable")
_DETECTED = re.compile(r"dup|detect(?:ed|ion)?|estimated?|(?:un|not)censored|quantified|present|hit")
_DETECT_CODES = re.compile(r"(?:[BDEHIJNPQ]|F[12]|[-+*#^=])*")
_RESULT = re.compile(
    rf"(?P<before>[A-Za-z. ]*?)[ (\[@]*(?P<less><=?|≤)?[ (]*(?P<number>{DIGITS}(?:{EXPONENT})?)[)\]]? ?(?P<after>.*)",
    re.ASCII,
)
MISSING_CODES = {-99.0, -99.9, -99.99, -999.0, -999.9, -9999.0, -9999.9, -99999.0}


class Flags(NamedTuple):
    """What qualifiers say. `unknown` holds the codes that have no standard meaning.

    A `trace` was detected below the limit of quantitation: with no number of its own it is below that limit.
    """

    censored: bool = False
    rejected: bool = False
    unknown: tuple[str, ...] = ()
    trace: bool = False
    above: bool = False
    no_result: bool = False


class Result(NamedTuple):
    """A censored result's value is its limit, or None if the cell gives none. `left_out` says why there is none."""

    value: float | None = None
    censored: bool = False
    unit: str | None = None
    left_out: str | None = None
    above: bool = False  # the value is only a lower bound
    rejected: float | None = None  # the number of a detect that its own cell marks as rejected


@lru_cache(maxsize=REMEMBERED_CELLS)
def parse_flags(text: str) -> Flags:
    """Qualifiers as in EPA's National Functional Guidelines: U is a non-detect, R is rejected, J is a detect."""
    word = key(text)
    if "<" in text or "≤" in text or _NOT_DETECTED.fullmatch(word):
        return Flags(censored=True, rejected=word == "r")
    if _REJECTED.fullmatch(word):
        return Flags(rejected=True)
    if text.strip("*") in (">", ">=", "≥") or _ABOVE.fullmatch(word):
        return Flags(above=True)
    if _NOT_QUANTIFIED.fullmatch(word):
        return Flags(trace=True)
    if ">" not in text and (_NO_RESULT.fullmatch(word) or _DETECTED.fullmatch(word)):
        return Flags(no_result=bool(_NO_RESULT.fullmatch(word)) and word not in ("", "na", "nan", "null", "none"))
    censored, rejected, unknown = False, False, []
    for code in re.findall(r"[^\s,;/()\[\]]+", text.upper()):
        if _NOT_DETECTED.fullmatch(code):
            censored = True
        elif code == "RE":  # a reanalysis, which is neither R nor E
            continue
        elif len(code) <= 4 and _DETECT_CODES.fullmatch(re.sub("[UR]", "", code)):
            censored, rejected = censored or ("U" in code and code != "DUP"), rejected or "R" in code
        else:
            unknown.append(code)
    return Flags(censored, rejected, tuple(unknown))


@lru_cache(maxsize=REMEMBERED_CELLS)
def is_result(cell: Cell) -> bool:
    """Whether a cell looks like a result, or like what stands in for one, such as "ND" or "NS"."""
    if not isinstance(cell, str) or is_numeric(cell):
        return is_numeric(cell)
    if match := _RESULT.fullmatch(tidy(cell[:80])):
        codes = _split_unit(match["after"])[1].strip("()[] ")
        known_start = not match["before"] or parse_flags(match["before"]).censored
        return known_start and not parse_flags(codes).unknown
    word = key(cell)
    return bool(
        _NOT_DETECTED.fullmatch(word)
        or (_NO_RESULT.fullmatch(word) and word != "value" and cell not in ("<", ">", "≤", "="))
    )


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or holds what programs write for an empty one."""
    return key(cell_text(cell)) in ("", "na", "nan", "null")


def parse_result(cell: Cell, grid: Grid, lower_bounds: bool = False) -> Result:
    """Read a cell, or raise a StudyError to which the caller adds the place. `lower_bounds` admits ">5000"."""
    if cell is None:
        return Result(left_out=BLANK)
    number = grid.number(cell)
    if number is not None:
        return Result(left_out=NO_RESULT) if number in MISSING_CODES else Result(number)
    text = " ".join(tidy(cell).split()) if isinstance(cell, str) and len(cell) <= 80 else "?"
    if text.startswith((">", "≥")):
        bound = _with_number(text[1:].lstrip("= ") or "?", grid) if lower_bounds else None
        if bound and not bound.censored:
            return bound._replace(above=True)
        raise StudyError(f"{quote(cell)} is only a lower bound. Enter the result of the diluted rerun.")
    result = _with_number(text, grid) if re.search(r"\d", text) and text != "#DIV/0!" else _without_number(text)
    if result is None:
        raise StudyError(
            f'{quote(cell_text(cell))} is not a result that can be read. Write it like 1.2, "1.2 J", "<0.5" or '
            '"0.5 U"; clear the cell; or leave the row out with `where`.'
        )
    return result


def _without_number(text: str) -> Result | None:
    word = key(text)
    if text.startswith("<"):
        return Result(censored=True) if re.fullmatch(rf"|{_LIMIT}", word) else None
    if _NO_RESULT.fullmatch(word) and (word or not text.strip("-—_.* ")):
        return Result(left_out=NO_RESULT)
    flags = parse_flags(text)
    if flags.unknown or not (flags.censored or flags.rejected):
        return None
    return Result(left_out=REJECTED) if flags.rejected else Result(censored=True)


def _with_number(text: str, grid: Grid) -> Result | None:
    match = _RESULT.fullmatch(text)
    value = grid.number(match["number"]) if match else None
    if not match or value is None or (text[0] in "([" and not match["less"]):
        return None
    unit, codes = _split_unit(match["after"])
    before, after = parse_flags(match["before"]), parse_flags(codes)
    if before.unknown or after.unknown or after.above or not re.fullmatch(r"(?:(?![eE][-+])[A-Za-z(\[*#].*)?", codes):
        return None
    if match["before"] and not (before.censored or match["before"].strip() == "J"):
        return None
    if (key(codes) and _NO_RESULT.fullmatch(key(codes))) or re.search(r"[<≤]=? ?\.?\d", codes):  # or two results
        return None
    censored = bool(match["less"]) or before.censored or after.censored
    if before.rejected or after.rejected:
        return Result(unit=unit, left_out=REJECTED, rejected=None if censored else value)
    return Result(value, censored, unit)


def _split_unit(text: str) -> tuple[str | None, str]:
    """The unit and the qualifiers after a number. A lone capital, as in "5 D", is a qualifier."""
    words = text.split()
    for count in range(len(words), 0, -1):
        unit = as_unit(" ".join(words[:count]))
        if unit and not re.search(r"(?:^|[ (])(?:[A-Zjdh]|UJ|PJ)\)?$", " ".join(words[:count])):
            return unit, " ".join(words[count:])
    return None, text
