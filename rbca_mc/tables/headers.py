"""Column headers: the name, and the unit that may follow it."""

import re
from functools import lru_cache
from typing import NamedTuple

from rbca_mc.base.units import conversion, converts, tidy

REMEMBERED_CELLS = 65_536
"""A reader passes over a row several times, so its caches must hold the widest row that Excel allows."""

# A closed list, because a units library also knows "well", "a", "b", "point" and "grade" in some sense.
_MASS = "[kmunp]?g|gm|mcg|lbs?|(?:kilo|milli|micro|nano)?grams?|pounds?"
_LENGTH = "[kcmu]?m|ft|feet|foot|in|inch|inches|(?:centi|milli|kilo)?met(?:er|re)s?|yd"
_TIME = "s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|y|yrs?|years?"
_OTHER = "[mu]?l|lit(?:er|re)s?|cc|gal|gallons?|gpd|gpm|fpd|pcf|mol|atm|k?pa|[km]?j|mph|kph|acres?"
_WORD = rf"(?:{_MASS}|{_LENGTH}|{_TIME}|{_OTHER})(?:\^?-?[1-3])?"
_ALONE = r"%|percent|pct|pp[mbt]v?|unitless|dimensionless|fraction|(?:°|deg ?)[cf]"
_UNIT = re.compile(rf"{_ALONE}|(?:1 ?/ ?|per )?{_WORD}(?:(?: ?/ ?| per |[-*. ]){_WORD}){{0,3}}", re.IGNORECASE)
_BASIS = re.compile(
    r"[ ,-]*(?:\(?dry(?: w(?:eigh)?t\.?)?\)?|\bdw|\bbgs|\bby (?:weight|mass)|\bw/w|\bv/v)$|^wt\.? ?", re.I
)
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_SCALE = re.compile(
    r"\b[x*] ?10|\b10 ?(\^|\*\*|-\d)|\b1e[-+]?\d|\b(?:log(?:10)?|ln)(?:\b|_|k)|\bthousands|\btenths", re.I
)
_PER = re.compile(rf"{_TIME}|{_MASS}|[mu]?l|cc|(?:{_LENGTH})[23]", re.IGNORECASE)
_NOT_ALONE = re.compile(rf"{_TIME}|l|g|j|pa|gm|cc|um|pg|ng", re.IGNORECASE)
_SYMBOLS = {"milli": "mg", "micro": "ug", "nano": "ng", "kilogram": "kg", "liter": "L", "litre": "L"}
_SPELLED_OUT = re.compile(r"(milli|micro|nano)grams? per (kilogram|liter|litre)", re.IGNORECASE | re.ASCII)


class Header(NamedTuple):
    name: str
    unit: str | None


@lru_cache(maxsize=REMEMBERED_CELLS)
def key(text: str) -> str:
    """A name without its case, spaces and punctuation, for forgiving comparison."""
    return re.sub(r"[^\w%]|_", "", tidy(text).casefold())


@lru_cache(maxsize=REMEMBERED_CELLS)
def as_unit(text: str) -> str | None:
    """The unit that is the whole of `text`, without brackets or a remark such as "dry"; otherwise None."""
    text = _in_symbols(" ".join(tidy(text[:80]).split()))
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    text = _BASIS.sub("", text).rstrip(".")
    return text if _UNIT.fullmatch(text) else None


@lru_cache(maxsize=4096)
def same_unit(one: str, other: str) -> bool:
    """Whether two spellings mean the same unit, as "ppb" and "UG/L" do."""
    pairs = ((one, other), (other, one), (one, other.replace("/l", "/L")), (other, one.replace("/l", "/L")))
    return one.casefold() == other.casefold() or any(converts(*pair) and conversion(*pair) == (1, 0) for pair in pairs)


def units_in(text: str) -> list[str]:
    """The unmistakable units in a sentence, such as "All results in mg/kg"."""
    text = _in_symbols(text[:1000])
    words = re.findall(r"[A-Za-z]+\d?/[A-Za-z]+\^?\d?|(?<!\d)%|\bpp[mb]\b|\b[Pp]ercent\b", tidy(text))
    return [word for word in words if as_unit(word)]


def _in_symbols(text: str) -> str:
    return _SPELLED_OUT.sub(lambda match: f"{_SYMBOLS[match[1].lower()]}/{_SYMBOLS[match[2].lower()]}", text)


def is_rescaled(header: str) -> bool:
    """Whether the header says that its numbers are logarithms or multiples of a power of ten."""
    return bool(_SCALE.search(tidy(header)))


def split_header(header: str) -> Header:
    """The name and unit of "K (ft/day)", "K [ft/day]", "K, ft/day", "K ft/day", "K_ft_day" or "Lead.ppm"."""
    text = " ".join(tidy(header[:300]).split())
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = (match[1] or match[2] or "").strip()
        name = f"{text[: match.start()].strip()} {text[match.end() :].strip()}".strip()
        if inside == "-":
            return Header(name, "")
        within_word = text[match.end() : match.end() + 1].isalpha()
        if inside.lower() == "s" and text[match.start() - 1 : match.start()].islower():  # "Result(s)"
            continue
        unit = as_unit(inside.removeprefix("in ")) or (inside if re.fullmatch(r"[^\d/]+/[^/]+", inside) else None)
        if unit and (inverse := re.match(r" ?\^?-1\b", text[match.end() :])):
            return Header(text[: match.start()].strip() + text[match.end() + inverse.end() :], f"1/({unit})")
        if unit and name and not within_word:
            return Header(name, unit)
    if percent := re.fullmatch(r"(?:%|(?:percent|pct)(?=[ _.]))[ _.]*(\w.*)", text, re.IGNORECASE):
        return Header(percent[1], "%")
    for gap in re.finditer(r"(?:,? in |[ ,:_.]+|(?=%))(?=\S)", text):
        name, rest = text[: gap.start()], text[gap.end() :]
        if name and "/" not in name and (unit := _suffix_unit(rest)):
            return Header(name, unit)
    return Header(text, None)


def _suffix_unit(text: str) -> str | None:
    """A unit at the end of a name, where "_" or "." stands for "per" only before a time, mass, area or volume."""
    first, *rest = re.split(r"[_. ]+(?:per[_. ]+)?", _BASIS.sub("", text.replace("_", " ")).rstrip("."))
    if first.lower() == "per" and (unit := _suffix_unit(" ".join(rest)) or as_unit(" ".join(rest))):
        return f"1/({unit})"
    if rest and "/" not in text and all(map(_PER.fullmatch, rest)) and (unit := as_unit(f"{first}/{'-'.join(rest)}")):
        return unit
    unit = as_unit(text.replace("_", " "))
    if unit is None or _NOT_ALONE.fullmatch(unit) or (re.search("[-. ]", unit) and not re.search(r"/| per |-\d", unit)):
        return None
    return unit
