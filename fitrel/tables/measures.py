"""The units and currencies that headers and cells name."""

import re
import unicodedata

from fitrel.errors import InputError, Setting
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
# Units in their own right, whose numbers are not rescaled.
_PREFIXED = re.compile(r"((?:kilo|mega|k)(?:cycle|mile|revolution))s?")
# In running text these are ordinary words rather than units.
_ALSO_WORDS = frozenset(("an", "ans", "mon", "mo", "w", "y", "test", "run", "operation", "std"))
_SCALE_OR_SHARE = re.compile(
    r"(?i)\b(t|k|m)(eur|chf|usd|€)|\b(tsd|mio|mrd|thousands?|millions?)\b|%|^[(\[].*[)\]]$"
)


_FACTORS = {
    1e2: r"hundreds?",
    1e3: r"thousands?|tausend|tsd|milliers|miles de|['’]?000['’]?s?|(?-i:k)|kilo",
    1e6: r"millions?|millionen|millones|mio|mn",
    1e9: r"billions?|milliarden|mrd|bn",
}
_SCALE = re.compile(
    r"(?i)(?<![^\W_])(?:in[ _])?(?:"
    + "|".join(f"({words})" for words in _FACTORS.values())
    + r"|(?:[x×*] ?)?(?:1((?:[,.' ]?000)+|00)s?|(?:10 ?(?:\^|\*\*)|1e\+?)(\d)))"
    r"(?:[ _](?:of|de|d'))?(?![^\W_])|(?<![^\W_])(k|kilo)(?=cycles|hours|hrs|miles|h\b)"
)
_SUPERSCRIPTS = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4", "⁵": "^5", "⁶": "^6", "⁹": "^9"})
_PER = re.compile(r"(?i)/|(?<![^\W_])(per|pro|je|par|por|at|after|over|under)(?![^\W_])")
_PHYSICAL = re.compile(
    r"barrels?|bbls?|gallons?|gal|lit(er|re)s?|m[23]|mcf|tonnes?|tons?|kg|lbs?|acres?"
    r"|hectares?|ha|[kmg]wh?|feet|ft|met(er|re)s?|%|percent|pct|people|persons|customers|count"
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


def _find_scale(header: str) -> tuple[float, str]:
    """The factor that a header states, and the header without it."""
    text = header.translate(_SUPERSCRIPTS)
    found = _SCALE.search(text)
    if not found or _PER.search(text[: found.start()]):
        return 1.0, header
    *named, zeros, power, prefix = found.groups()
    rest = f"{text[: found.start()]} {text[found.end() :]}".strip()
    # A bare number or letter may be part of a name, as in "Model 1000 hours" or "Type K".
    is_bare = found[0].isdecimal() or (found[0] == "k" and not prefix)
    in_brackets = re.search(r"[(\[][^a-zA-Z]*$", text[: found.start()])
    if not words_of(rest) or (is_bare and not in_brackets):
        return 1.0, header
    if zeros or power:
        return 10.0 ** (zeros.count("0") if zeros else int(power)), rest
    return 1e3 if prefix else next(f for f, word in zip(_FACTORS, named, strict=True) if word), rest


def header_scale(header: str) -> float:
    """The factor in "Thousands of hours", "Hours (x1000)" or "Loss in millions"; else 1."""
    return _find_scale(header)[0]


def without_scale(header: str) -> str:
    return _find_scale(header)[1]


def physical_unit(header: str) -> str | None:
    """A unit that rules out money, as in "Net loss (barrels)" or "loss_days"."""
    outside, inside = split_brackets(header)
    if header_currency(header):
        return None
    words = [*(word for text in inside for word in words_of(text)), *words_of(outside)[1:][-1:]]
    is_rate = _PER.search(header)
    return next(
        (
            word
            for word in words
            if _PHYSICAL.fullmatch(word) or (word.endswith("s") and unit_of(word) and word != "s")
            if not is_rate
        ),
        None,
    )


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
        if prefixed := _PREFIXED.fullmatch(word):
            return prefixed[1]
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


def settle_unit(found: str | None, option: Setting, asked: str | None) -> str | None:
    """The unit of a file's ages, which `option` may name if the file does not."""
    if asked is None:
        return found
    unit = unit_of(asked) or asked.strip()
    if found and unit != found:
        raise InputError(
            f"{option.as_given(asked)} differs from the file's own unit, {found}. It names "
            "the unit where the file does not, and converts nothing.",
            option=option,
        )
    return unit or None
