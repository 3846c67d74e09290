"""Numbers and units as people type them. Pint converts; it is shown only words and one-digit powers."""

import math
import re
import threading
import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

from rbca_mc.base.errors import StudyError, quote

# Words are matched without regard to case: in this field MG is a milligram and no one means a megagram.
_WORDS = {
    "%": "percent", "pct": "percent", "y": "year", "yrs": "year", "sec": "second", "secs": "second",
    "hrs": "hour", "mins": "minute", "cc": "(cm**3)", "gm": "gram", "gms": "gram", "mcg": "microgram",
    "lbs": "pound", "gpd": "(gallon/day)", "gpm": "(gallon/minute)", "fpd": "(foot/day)", "pcf": "(pound/foot**3)",
    "sqft": "(foot**2)", "sf": "(foot**2)", "cfm": "(foot**3/minute)", "kph": "(km/hour)", "ach": "(1/hour)",
    "pa": "pascal", "kpa": "kilopascal", "j": "joule", "kj": "kilojoule", "mj": "megajoule", "w": "watt",
    "k": "kelvin", "c": "degC", "degc": "degC", "f": "degF", "degf": "degF", "da": "day",
    "unitless": "1", "dimensionless": "1", "fraction": "1", "cp": "centipoise", "annum": "year",
    "mos": "month", "wk": "week", "wks": "week", "cy": "(yard**3)",
    "ac": "acre", "dalton": "(gram/mole)", "daltons": "(gram/mole)", "amu": "(gram/mole)",
}  # fmt: skip
# Pint knows far more, but reads "gr" as a grain and "mt" as a thousandth of a tonne.
_KNOWN = re.compile(
    "(femto|pico)gram|(nano|micro|milli|centi|deci|kilo|mega)?(meter|gram|liter|second|mole|pascal|joule|calorie|watt|poise|bar)"
    "|inch|foot|yard|mile|acre|hectare|gallon|pound|ounce|minute|hour|day|week|month|year|century|percent|permille"
    "|kelvin|(delta_)?degree(_Celsius|_Fahrenheit)?|standard_atmosphere|mile_per_hour|knot|meter_per_second|langley"
    "|pound_force_per_square_inch|(milli)?darcy|micron|dyne|ppm"
)
_PINT = threading.Lock()  # its registry fills caches as it goes, and is not made for threads
_PARTS_PER = {"ppm": "mg", "ppb": "ug", "ppt": "ng", "ppq": "pg"}
_BY_VOLUME = {"ppmv": 1e3, "ppbv": 1.0, "pptv": 1e-3}
MOLAR_VOLUME = 24.45  # L/mol, of an ideal gas at 25 °C and 1 atm
# Spellings that are units only as a whole.
_WHOLE = {"'": "ft", '"': "in", "''": "in", "°": "deg", "s.u.": "", "su": "", "t/m3": "kg/l", "v/v": "", "w/w": ""}
# What follows a unit to say where or how it was measured, and does not change its size.
BELOW_GROUND = re.compile(r"""(?<=[a-z.'"])[ ,-]*\(?\b(b\.?g\.?[sl]\.?|bls|deep|below (grade|ground( surface)?))\)?$""")
_BASIS = re.compile(
    r"(?<=[a-z%3])([ ,_-]+|(?<=%)|(?=\())\(?"
    r"(dry([ -]?(weight|wt\.?))?|dw|soil|v/v|w/w|(by )?(vol(ume)?|weight|wt|mass))\)?$"
    r"|(?:(?<=l/kg)|(?<=ml/g))[ _-]?oc$|^(vol|wt)\.? ?(?=%)"
)
_MILLIGRAMS_LIKELY = re.compile(r"[mun]g/(m\^?3|[lL])")
_TOKEN = re.compile(
    r"\s*(?:(?P<word>[a-z%]+|1(?![\d.])|\))(?:(?:\^|\*\*)?(?P<power>-?[1-4])(?![\d.]))?|(?P<sign>[-*/(.]))"
)
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:\d[\d,]*\.?\d*|\.\d+))(?:e(?P<e>[-+]?\d{1,3})(?!\d)|\s*[x*]\s*10(?:\^|\*\*|(?=[-+]))(?P<x>[-+]?\d{1,3}))?",
    re.IGNORECASE | re.ASCII,
)
_ABOUT = re.compile(r"(~|≈|about |approx(imately|\.)? |ca?\. )\s*", re.IGNORECASE)
_POWER_OF_TEN = re.compile(r"10(?:\^|\*\*)(?=[-+]?\d{1,3}(?![\d.*^]))")
_ONE_IN = re.compile(r"1 in ([1-9][\d,]{2,12})")
_FEET_AND_INCHES = re.compile(r"(\d{1,5}) ?(?:'|ft\.?|feet)[ -]*(\d\d?(?:\.\d+)?) ?(?:\"|''|in\b\.?|inch(?:es)?)(.*)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")


class Conversion(NamedTuple):
    """A change of unit: `value * scale + offset`."""

    scale: float
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        return value * self.scale + self.offset


def tidy(text: str) -> str:
    """Plain characters for the ones that word processors put in: superscripts, dashes, signs, odd spaces."""
    if text.isascii():
        return text.strip()
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(lambda match: "^" + match[0], text.replace("º", "°")))
    return text.translate(str.maketrans("μ−–‐×·⋅’′”", "u---x**''\"")).strip()


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit of "1,800 cm/yr" or "1.2 x 10-3 cm/s"."""
    clean = _as_one_number(tidy(text[:200]))
    match = _NUMBER.match(clean)
    if not match or len(text) > 200:
        raise StudyError(f"{quote(text)} is not a number. Write one number, followed by its unit.")
    digits, unit = match["digits"], clean[match.end() :].strip()
    if "," in digits and not _THOUSANDS.fullmatch(digits):
        raise StudyError(f"{quote(text)} has a comma that does not mark thousands. Write decimals with a point.")
    if re.match(r"[-+*^.,]|/\s*\d|(?!1\s*/)\d", unit) or (unit[:2] == "1/" and clean[match.end()] != " "):
        raise StudyError(
            f"{quote(text)} is more than one number and a unit. The limit is one plain number: "
            "work out any arithmetic, and write a range as a distribution."
        )
    value = float(f"{digits.replace(',', '')}e{match['e'] or match['x'] or 0}")
    if not math.isfinite(value):
        raise StudyError(f"{quote(text)} is too large to be a number. Check the exponent.")
    return value, unit


def _as_one_number(text: str) -> str:
    """The usual form of "~15 ft", "10^-5", "1 in 100,000" and 5'6"."""
    if about := _ABOUT.match(text):
        text = text[about.end() :]
    if power := _POWER_OF_TEN.match(text):
        return "1e" + text[power.end() :]
    if odds := _ONE_IN.fullmatch(text):
        return repr(1 / float(odds[1].replace(",", "")))
    if length := _FEET_AND_INCHES.fullmatch(text):
        return f"{int(length[1]) + float(length[2]) / 12!r} ft{length[3]}"
    return text


def by_volume(unit: str) -> float | None:
    """The ppbv in one `unit`, if that is a share of a gas by volume. Times molar mass over MOLAR_VOLUME gives ug/m3."""
    return _BY_VOLUME.get(re.sub(r"[ ()_/-]|by|ol(ume)?", "", unit.lower()).replace("vv", "v"))


@lru_cache(maxsize=4096)
def conversion(unit: str, target: str) -> Conversion:
    """How to turn a value in `unit` into one in `target`. An empty unit is a pure number."""
    if unit == target:
        return Conversion(1.0)
    with _PINT:
        return _conversion(unit, target)


def _conversion(unit: str, target: str) -> Conversion:
    source, goal = _parse(unit, target), _parse(target, unit)
    if source.dimensionality != goal.dimensionality:
        wanted = f"a unit like {target}" if target else "a plain number or a percentage"
        raise StudyError(f"{quote(unit)} is the wrong kind of unit here. Use {wanted}.")
    zero, one = (float(_registry().Quantity(value, source).to(goal).magnitude) for value in (0.0, 1.0))
    # Twelve figures take the rounding out of the factor, so that "100 cm" and "1 m" are the same number.
    return Conversion(float(f"{one - zero:.12g}"), float(f"{zero:.12g}"))


def converts(unit: str, target: str) -> bool:
    try:
        conversion(unit, target)
    except StudyError:
        return False
    return True


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _parse(unit: str, target: str) -> Any:
    """`target` is the other unit of the conversion. It tells what "ppm" and "Mg" mean."""
    text = _megagrams(tidy(unit), target).lower()
    text = _BASIS.sub("", BELOW_GROUND.sub("", text))
    text = _WHOLE.get(text.replace("^", ""), text)
    text = re.sub(r"(°|\bdeg(rees?)?\s)\s*(?=[cfk])", "", text.lower())
    text = re.sub(r"^per (.*)", r"1/(\1)", text)
    text = re.sub(r"^(\S+/\S+) per (\S+/\S+)$", r"(\1)/(\2)", text)
    text = re.sub(r"\.? per\b|\./", "/", text)
    text = re.sub(r"\b(sq|square|cu|cubic)\.? +([a-z]+)", lambda m: m[2] + ("2" if m[1][0] == "s" else "3"), text)
    text = re.sub(r"(?<=\d)\.(?=$|/| )", "", text)  # the period of "sq. ft."
    if text in _PARTS_PER:  # by mass: in soil, or in water at 1 kg/L. In air they would be by volume.
        if target.endswith("/m3"):
            raise StudyError(f"{quote(unit)} in a gas may be by volume or by mass. Write {text}v, or use ug/m3.")
        text = _PARTS_PER[text] + ("/l" if target.lower().endswith("/l") else "/kg")
    if by_volume(text):
        raise StudyError(f"{quote(unit)} is by volume. At 25 °C, ug/m3 is ppbv times the molecular weight over 24.45.")
    try:
        parsed = _registry().parse_units(_expression(text))
        if not all(_KNOWN.fullmatch(name) for name, _ in _registry().Quantity(1, parsed).unit_items()):
            raise ValueError(text)
        return parsed
    except Exception:  # pint's parser raises many kinds, from the tokenizer's to its own
        example = f"Write it like {target}." if target else "Give a plain number or a percentage."
        raise StudyError(f"{quote(unit)} is not a known unit. {example}") from None


def _megagrams(text: str, target: str) -> str:
    """Mg is a tonne alone or with cubic meters. Elsewhere it is mg, which a word processor has capitalized."""
    if target == "L/kg" and re.fullmatch(r"(?i:m\^?3)\W+(mg|MG)\b.*", text):
        raise StudyError(f"{quote(text)} is likely to mean cubic meters per tonne. If so, write m3/Mg or L/kg.")
    if not re.search(r"\bMg\b", text) or _MILLIGRAMS_LIKELY.fullmatch(target):
        return text
    others = re.findall("[a-z]+", text.replace("Mg", "").lower().replace("per", ""))
    if others in ([], ["m"]):
        return text.replace("Mg", "megagram")
    if others in (["yr"], ["year"], ["y"], ["day"], ["d"]) and target.endswith("/yr"):
        raise StudyError(f"{quote(text)} may be in milligrams or in tonnes. Use mg or kg.")
    return text


def _expression(text: str) -> str:
    """Pint's spelling. A hyphen, dot or space binds tighter than a slash: mg/kg-day is mg/(kg*day)."""
    if text in ("", "-"):
        return ""
    if len(text) > 60:
        raise ValueError(text)
    parts, position, after_word = ["(1" if text.startswith("/") else "("], 0, False
    while position < len(text.rstrip(".")):
        token = _TOKEN.match(text, position)
        if not token:
            raise ValueError(text)
        position, word, sign = token.end(), token["word"], token["sign"]
        if after_word and (sign == "(" or (word and word != ")")):
            parts.append("*")
        if word:
            parts.append("))" if word == ")" else _WORDS.get(word, word))
            parts.append(f"**({token['power']})" if token["power"] else "")
        else:
            parts.append({"/": ")/(", "(": "(("}.get(sign, "*"))
        after_word = bool(word)
    expression = "".join(parts) + ")"
    return "" if expression == "(1)" else expression
