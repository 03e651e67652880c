"""The units and currencies that headers and cells name."""

import re
import unicodedata

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables.names import quoted_list, split_brackets, words_of
from fitrel.units import time_unit

_CODES = (
    "AED ARS ATS AUD BEF BGN BRL CAD CHF CLP CNY COP CZK DEM DKK EGP ESP EUR FRF GBP HKD HUF IDR "
    "ILS INR ISK ITL JPY KES KRW MXN MYR NGN NLG NOK NZD PHP PKR PLN RON RUB SAR SEK SGD THB TRY "
    "TWD UAH USD VND ZAR"
)
# A sign that several currencies share stays a sign.
_CURRENCIES = {code.casefold(): code for code in _CODES.split()} | {
    "€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "$": "$", "us$": "USD", "c$": "CAD",
    "ca$": "CAD", "a$": "AUD", "au$": "AUD", "r$": "BRL", "¥": "¥", "￥": "¥", "円": "JPY",
    "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS", "fr": "CHF", "sfr": "CHF",
    "kr": "kr", "zł": "PLN", "kč": "CZK", "dm": "DEM",
}  # fmt: skip
_USAGE = {
    word: unit
    for unit, words in {
        "cycle": "cycles zyklen zyklus ciclos lastwechsel",
        "km": "kilometer kilometers kilometre kilometres",
        "mile": "miles mi meilen",
        "revolution": "revolutions revs umdrehungen",
        "operation": "operations actuations schaltspiele",
        "demand": "demands",
        "run": "runs laufe",
        "test": "tests testcases testfalle",
        "transaction": "transactions",
        "request": "requests",
    }.items()
    for word in (unit, *words.split())
}
_COMPOUND = re.compile(r".{3,}(stunden|minuten|sekunden|wochen?|monate?|jahre|tage|hours|zyklen)")
# In running text these are ordinary words rather than units.
_ALSO_WORDS = frozenset(("an", "ans", "mon", "mo", "w", "y", "test", "run", "operation", "std"))
_SCALE_OR_SHARE = re.compile(
    r"(?i)\b(t|k|m)(eur|chf|usd|€)|\b(tsd|mio|mrd|thousands?|millions?)\b|%|^[(\[].*[)\]]$"
)


def currency_of(text: str) -> str | None:
    """The currency that a code or sign stands for."""
    return _CURRENCIES.get(text.strip().rstrip(".").casefold())


def unit_of(text: str) -> str | None:
    """The unit of time or use that a word spells, in the singular."""
    word = unicodedata.normalize("NFKC", text).strip().rstrip(".")
    return time_unit(word) or _USAGE.get("".join(words_of(word)))


def header_currency(header: str) -> str | None:
    """The currency in "Amount (CHF)", "paid_eur" or "Loss in €"."""
    for token in re.findall(r"[A-Za-z]{0,2}\$|[^\W\d_]+|[€£¥₹₩₽₺₪]", header):
        ordinary_word = token.casefold() in ("try", "cop", "fr", "dem") and not token.isupper()
        if not ordinary_word and (currency := currency_of(token)):
            return currency
    return None


def header_unit(header: str) -> str | None:
    """The unit in "time (h)", "hours", "time_s", "Teststunden" or "life [million cycles]"."""
    outside, inside = split_brackets(header)
    for text in inside:
        if unit := unit_of(text.removeprefix("in ")):
            return unit
        if unit_of(text.rpartition(" ")[2]):
            scaled = re.search(r"(?i)\d|thousand|million|tausend|mio|\bk\b", text)
            return text if scaled else unit_of(text.rpartition(" ")[2])
    words = words_of(outside)
    if {"per", "pro", "je", "par", "por"} & set(words):
        return None
    for word in reversed(words):
        if compound := _COMPOUND.fullmatch(word):
            word = compound[1]
        if word not in _ALSO_WORDS and (unit := unit_of(word)):
            return unit
    return None


def is_measure(text: str) -> bool:
    """Whether a cell under a header is a unit, such as "h", "TEUR" or "in Mio. €"."""
    is_unit = unit_of(text.removeprefix("in ")) or currency_of(text.removeprefix("in "))
    return len(text) <= 20 and bool(is_unit or _SCALE_OR_SHARE.search(text))


def stated_unit(labels: list[str], in_header: str | None, column: str) -> str | None:
    """The unit that the distinct `labels` of a `unit` column state, or else that of the header."""
    units = {unit_of(label) for label in labels}
    if len(units) > 1 and None not in units:
        raise InputError(
            f"{column} mixes the units {quoted_list(labels)}. "
            f"Convert them to one, or choose one with {ReadOptions.where}."
        )
    if len(units) == 1 and None not in units:
        return units.pop()
    # A column called "unit" may as well name the machine.
    is_unit = len(labels) == 1 and (
        unit_of(labels[0].split()[-1]) or (labels[0].islower() and labels[0].isalpha())
    )
    return labels[0] if is_unit and not in_header else in_header
