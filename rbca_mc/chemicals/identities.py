"""Which chemical a name or CAS number stands for."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from rbca_mc.base.reading import shipped

_CAS = re.compile(r"(?:cas\D{0,8})?0*([1-9]\d{1,6})[- ]?(\d\d)[- ]?(\d)", re.IGNORECASE | re.ASCII)
_INVERTED = re.compile(r"(?P<stem>.*?[a-z]{3}) ?, ?(?P<prefix>\S+-|[\d,]+|[mnopt])(?P<remark> \(.*\))?")
_FRACTION = re.compile(
    r"(?:[ve]ph\W*)?(?=.*\b(?P<kind>aliphatic|aromatic))(?:(?P=kind)s?[ ,(]*)?(?:hydrocarbons[ ,(]*)?"
    r"c(?P<first>\d+) ?(?:-|to|through) ?c?(?P<last>\d+)\)?"
    r"(?: (?:aliphatic|aromatic)s?)?(?: hydrocarbons)?(?: \([ve]ph\))?"
)
_TYPOGRAPHY = str.maketrans("‐‑‒–—−’′´`", "------''''")


class Identity(NamedTuple):
    """A chemical that the library knows, apart from its values. `groups` name its cautions."""

    name: str
    cas: str
    synonyms: tuple[str, ...]
    groups: tuple[str, ...]


def name_key(name: str) -> str:
    """A name without case, spacing and punctuation, and with EPA's "Xylene, m-" turned into "m-xylene".

    Every letter, digit and prime keeps its place, so that isomers stay apart.
    """
    text = " ".join(_plain(name).casefold().split())
    if fraction := _FRACTION.fullmatch(text):
        text = fraction.expand(r"c\g<first>-c\g<last> \g<kind>s")
    if inverted := _INVERTED.fullmatch(text):
        text = inverted.expand(r"\g<prefix>\g<stem>\g<remark>")
    return re.sub(r"[^\w']|_", "", text).replace("chloroethylene", "chloroethene")


def as_cas(text: str) -> str:
    """The CAS number in `text`, with its hyphens. It is empty if `text` is none, or if its check digit is wrong."""
    match = _CAS.fullmatch(_plain(text))
    if not match:
        return ""
    check = sum(place * int(digit) for place, digit in enumerate(reversed(match[1] + match[2]), 1))
    return "-".join(match.groups()) if check % 10 == int(match[3]) else ""


def meanings(name: str) -> list[Identity]:
    """The library's chemicals that a name or CAS number may stand for: several for "chromium" or "DCE"."""
    found = _index().get(as_cas(name) or name_key(name), [])
    if not found and (twice := re.fullmatch(r"(.+) \((.+)\)", _plain(name))):  # as in "Tetrachloroethene (PCE)"
        first, second = (_index().get(as_cas(part) or name_key(part), []) for part in twice.groups())
        return [identity for identity in first if identity in second]
    return found


@lru_cache(maxsize=4096)
def identify(name: str, cas: str = "") -> Identity | None:
    """The one library chemical that a table's row is about, by its name or else by its CAS number."""
    return next((found[0] for found in (meanings(name), meanings(cas)) if len(found) == 1), None)


def shipped_rows(file: str) -> Iterator[dict[str, str]]:
    with shipped("chemicals", f"{file}.csv").open(encoding="utf-8", newline="") as lines:
        yield from csv.DictReader(lines)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:300].translate(_TYPOGRAPHY)).strip()


@cache
def _index() -> dict[str, list[Identity]]:
    index: dict[str, list[Identity]] = {}
    for row in shipped_rows("names"):
        synonyms, families, groups = (
            tuple(filter(None, row[column].split(";"))) for column in ("synonyms", "families", "cautions")
        )
        identity = Identity(row["name"], row["cas"], synonyms, groups)
        for key in {identity.cas, *map(name_key, (identity.name, *synonyms, *families))} - {""}:
            index.setdefault(key, []).append(identity)
    return index
