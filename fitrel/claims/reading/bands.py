"""Bands of claim sizes as people write them: "0-25", "bis 1.000 €", "over 1m"."""

import math
import re
import unicodedata

import numpy as np

from fitrel.claims.options import Options
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.tables.cells import Cells
from fitrel.tables.measures import currency_of
from fitrel.tables.numbers import check_decimal, gather_evidence, parse_numbers, settle_decimal
from fitrel.tables.reader import Table

_END = re.compile(
    r"(\d+(?:[.,'’]\d+|\s\d{3}(?!\d))*)"
    r"(?:\s*(?:(k|tsd)|(m|mn|mio|million|millionen))\b\.?)?",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W\d]+|[$€£¥₹]")
_ABOVE = "[>≥]=?|from|over|above|more than|von|ab|über|ueber|mehr als|de|plus de|más de"
_BELOW = "[<≤]=?|(?:up )?to|under|below|less than|bis(?: zu)?|unter|à|a|moins de|hasta"
_OR_MORE = r"\+|-|(?:and|or|und) (?:over|above|more|mehr)|[-,] ?(?:inf|∞)"
# Forms of a band, with # for each end.
_CLOSED = re.compile(rf"(?:{_ABOVE})? ?# ?(?:-|\.\.+|[,;]|{_BELOW}) ?(?:{_BELOW})? ?#")
_FIRST = re.compile(rf"(?:{_BELOW}) ?(?:{_BELOW})? ?#|# (?:or|and) (?:less|under)")
_LAST = re.compile(rf"(?:{_ABOVE}) ?#|# ?(?:{_OR_MORE})")
_LONGEST = 80


def holds_bands(table: Table, header: str) -> bool:
    """Whether most of a column's texts are bands."""
    if table.kind(header) in ("number", "empty"):
        return False
    forms = [_form(label) for label in table.categories(header)[1][:50] if label]
    return 2 * sum(map(_is_band, forms)) > len(forms)


def read_bands(table: Table) -> tuple[Floats, Floats]:
    """The ends of each row's band. Those of an empty cell are zero and infinity."""
    codes, labels = table.categories("band")
    forms = [_form(label) for label in labels]
    table.refuse(
        np.array([bool(form) and not _is_band(form) for form in forms])[codes],
        "band",
        "is not a band of amounts",
        "Write it like 0-1000, up to 1000 or over 1000",
    )
    ends = [
        _END.findall(label) if _is_band(f) else [] for label, f in zip(labels, forms, strict=True)
    ]
    numbers = _numbers(table, sorted({digits for found in ends for digits, *_ in found}))
    bands = [_band(form, found, numbers) for form, found in zip(forms, ends, strict=True)]
    left, right = np.array(bands)[codes].T
    # Of "up to 100" and "up to 500", the second may or may not count the claims of the first.
    for side in ((left == 0) & (right < math.inf), (left > 0) & (right == math.inf)):
        if len({*zip(left[side], right[side], strict=True)}) > 1:
            table.refuse(
                side,
                "band",
                "overlaps another band",
                "Give each band both its ends, like 1000-5000, and count each claim once",
            )
    return left, right


def band_currency(table: Table) -> str | None:
    """The currency that the bands are written in, or else that of their column."""
    words = {word for label in table.categories("band")[1] for word in _WORD.findall(label)}
    found = sorted(set(filter(None, map(currency_of, words))))
    if len(found) > 1:
        raise InputError(
            f"{table.source} mixes currencies: the bands are in {' and '.join(found)}. "
            "Convert them to one."
        )
    return found[0] if found else table.currency("band")


def close_gaps(table: Table, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Bands such as 0-999 and 1000-1999, or 0-1000 and 1001-2000, adjoin."""
    starts, ends = np.unique(left), np.unique(right[np.isfinite(right)])
    if not 2 < starts.size <= ends.size + 1 or np.any(left >= right):
        return left, right
    steps = starts[1:] - ends[: starts.size - 1]
    for gap in (0.01, 1.0):
        apart = np.isclose(steps, gap)
        # The last band, "over 2000", may adjoin already.
        if apart[:-1].all() and (apart[-1] or steps[-1] == 0):
            table.note(f"The gaps of {gap:g} between the bands were closed.")
            if np.all(starts[1:][apart] % 5 == 0):
                return left, np.where(
                    np.isin(right, ends[: steps.size][~apart]), right, right + gap
                )
            return np.where(np.isin(left, [gap, *starts[1:][apart]]), left - gap, left), right
    return left, right


def _form(label: str) -> str:
    """`bis #` for "bis 1.000 €"."""
    if len(label) > _LONGEST:
        return "?"
    label = unicodedata.normalize("NFC", label)
    text = _WORD.sub(lambda word: "" if currency_of(word[0]) else word[0], _END.sub("#", label))
    text = re.sub(r"[–—−]", "-", re.sub(r"[\[\]()]", "", text))
    return " ".join(text.casefold().split())


def _is_band(form: str) -> bool:
    return any(pattern.fullmatch(form) for pattern in (_CLOSED, _FIRST, _LAST))


def _numbers(table: Table, texts: list[str]) -> dict[str, float]:
    """Bands end at round amounts, so 1.000 is a thousand unless another end says otherwise."""
    cells = Cells.of(texts)
    decimal = check_decimal(table.options.decimal) or settle_decimal(
        gather_evidence(cells), (), None, whole=True
    )
    parsed = parse_numbers(cells, decimal or ".")
    if decimal is None or parsed.invalid.any():
        raise InputError(
            f"{table.source}: the bands in column '{table.header('band')}' do not use '.' and ',' "
            f"alike. Write them in one way; {Options.decimal} sets the decimal mark.",
            option=Options.decimal,
        )
    return dict(zip(texts, cells.spread(parsed.values, slice(None)).tolist(), strict=True))


def _band(form: str, ends: list[tuple[str, str, str]], numbers: dict[str, float]) -> list[float]:
    factors = [1e3 if thousand else 1e6 if million else 1.0 for _, thousand, million in ends]
    values = [numbers[end[0]] * factor for end, factor in zip(ends, factors, strict=True)]
    if len(values) == 2:
        # In "1-5m" the million belongs to both ends, and in "500-1k" to one.
        shared = factors[0] == 1 and values[0] * factors[1] < values[1]
        return [values[0] * (factors[1] if shared else 1), values[1]]
    if not values:
        return [0.0, math.inf]
    return [0.0, *values] if _FIRST.fullmatch(form) else [*values, math.inf]
