"""Whether a text names a chemical, and whether two texts name the same one. No property is looked up here."""

import csv
import re
from functools import cache, lru_cache

from rbca_mc.base.reading import shipped
from rbca_mc.tables.headers import REMEMBERED_CELLS, key, split_header

CAS_NUMBER = re.compile(r"[1-9]\d{1,6}-\d\d-\d")

_SYMBOLS = re.compile("Ag|Al|As|Ba|Be|Ca|Cd|Co|Cr|Cu|Fe|Hg|Mg|Mn|Mo|Na|Ni|Pb|Sb|Se|Sn|Tl|Zn")
_COMMON = re.compile(
    r"aluminum|aluminium|antimony|arsenic|barium|beryllium|boron|cadmium|calcium|chromium|cobalt|copper|iron|lead"
    r"|lithium|magnesium|manganese|mercury|molybdenum|nickel|potassium|selenium|silver|sodium|strontium|thallium|tin"
    r"|uranium|vanadium|zinc|ammonia|nitrate|nitrite|nitrogen|phosphorus|(?:ortho)?phosphate|sul(?:f|ph)(?:ate|ide)"
    r"|cyanide|(?:organic)?carbon|toc|foc|btex|t[pr]h\w{0,12}|[gdo]ro|pcbs?\d*|pahs?|pf[a-z]{2,4}|(?:\d\d|pp|op)?dd[dte]"
)
_PARTS_OF_NAMES = re.compile(
    r"chlor[oid]|bromo|fluor[oiae]|ethyl|propyl|butyl|benz[eo(\[]|toluene|xylene|phenol|phthal|pyrene|anthr[ae][cn]"
    r"|perylene|aroclor|hydrocarbon|aliphatic|aromatic|ethene|ethane"
)
_REMARK = re.compile(r"\b(?:total|dissolved|recoverable|filtered|unfiltered|as [A-Z]\w{0,3})\b", re.IGNORECASE)
_ABBREVIATION = re.compile(r"(.*\w) \((?!VI\)|III\)|TCLP|SPLP|STLC|SIM)([A-Z][A-Z\d-]{1,7})\)")


@lru_cache(maxsize=REMEMBERED_CELLS)
def is_chemical(text: str) -> bool:
    if len(text) > 100 or not re.search("[A-Za-z]", text):
        return False
    name = split_header(text).name
    stem = _REMARK.sub("", re.sub(r" \(.*\)", "", name)).strip(" ,")
    return bool(
        _SYMBOLS.fullmatch(stem)
        or _COMMON.fullmatch(key(stem))
        or any(spelling in _library() for spelling in _spellings(text))
        or (_PARTS_OF_NAMES.search(name.lower()) and len(name.split()) <= 6)
    )


def same_chemical(one: str, other: str) -> bool:
    """Whether two names agree but for a unit, a word such as "total", an abbreviation or a synonym."""
    first, second = ({_library().get(name, name) for name in _spellings(text)} for text in (one, other))
    return bool(first & second)


@lru_cache(maxsize=REMEMBERED_CELLS)
def _spellings(text: str) -> frozenset[str]:
    name = split_header(text).name
    forms = [name, _REMARK.sub("", name), *(match.groups() if (match := _ABBREVIATION.fullmatch(name)) else ())]
    return frozenset(map(_plain, forms)) - {""}


def _plain(name: str) -> str:
    return key(name).replace("chloroethylene", "chloroethene")


@cache
def _library() -> dict[str, str]:
    """The library's name for each of its names, synonyms and CAS numbers."""
    with shipped("chemicals", "names.csv").open(encoding="utf-8", newline="") as lines:
        return {
            _plain(name): _plain(row["name"])
            for row in csv.DictReader(lines)
            for name in (row["name"], row["cas"], *row["synonyms"].split(";"))
            if name
        }
