"""Numbers and users' text, as they are shown."""

import math
import re
from collections.abc import Sequence

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """Text with spaces for the control characters, which would break a file or drive a terminal."""
    return _UNPRINTABLE.sub(" ", str(text))


def first_few(items: Sequence[str], most: int = 8) -> str:
    """The items with commas between, and a count in place of those past `most`."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def finite(value: float) -> float | None:
    """The number, or None where JSON and spreadsheets have no form for it."""
    return float(value) if math.isfinite(value) else None


def figures(value: float, count: int = 3) -> str:
    """To `count` significant figures, written out from 0.0001 to a million: 0.0243, 1,570, 2.1e-06."""
    if not math.isfinite(value):
        return "-" if math.isnan(value) else "no limit"
    rounded = float(f"{value:.{count - 1}e}")
    if not rounded:
        return "0"
    if not 1e-4 <= abs(rounded) <= 1e6:
        return f"{rounded:.{count - 1}e}"
    return f"{rounded:,.{max(count - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def percent(share: float) -> str:
    """A share in percent, never rounded to all or none unless it is that."""
    if 0.995 <= share < 1:
        return "over 99%"
    if 0 < share < 1e-4:
        return "under 0.01%"
    return f"{share:.0%}" if share >= 0.095 or not share else f"{100 * share:.2g}%"


def risk_limit(value: float) -> str:
    """A target of risk or hazard: 1e-05, 0.1."""
    return f"{value:g}" if value >= 0.01 else re.sub(r"\.?0*e", "e", f"{value:e}")
