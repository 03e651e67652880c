"""Amounts of money as text, and the scales that their units name."""

import re

from fitrel.inference.rounding import format_number

_SCALES = {
    "billion": r"billions?|bn|mrd|milliarden",
    "million": r"millions?|millionen|millones|mio|mn|m(?:eur|usd|chf|gbp|dkk|sek|nok|€)",
    "thousand": r"thousands?|tausend|tsd|milliers|1?[',. ]?000s?|[tk](?:eur|usd|chf|gbp|€)",
}
FACTORS = {None: 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}


def money(amount: float, currency: str | None, digits: int = 3) -> str:
    """`483,000 CHF`."""
    return " ".join(filter(None, (format_number(amount, digits), currency)))


def titled(title: str, currency: str | None) -> str:
    return f"{title}, in {currency}" if currency else title


def without_scale(currency: str | None) -> tuple[float, str]:
    """A million and "DKK", for "million DKK"."""
    scale = scale_of(currency or "")
    return FACTORS[scale], (currency or "").removeprefix(scale or "").strip()


def scale_of(header: str) -> str | None:
    """The "million" of "Loss (million DKK)", or the "thousand" of "Betrag in TEUR"."""
    for scale, spellings in _SCALES.items():
        if re.search(rf"(?<![^\W_])(?:{spellings})(?![^\W_])", header, re.IGNORECASE):
            return scale
    return None
