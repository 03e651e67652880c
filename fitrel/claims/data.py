"""A validated list of claims."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.claims.options import Options
from fitrel.errors import Blamed, InputError, bad_value
from fitrel.inference.arrays import Floats, as_floats, require
from fitrel.inference.rounding import format_number
from fitrel.options.common import column_advice
from fitrel.provenance import Provenance
from fitrel.text import counted

Mask = NDArray[np.bool_]
Days = NDArray[np.datetime64]

DAYS_A_YEAR = 365.25
SIZE_RANGE = (1e-100, 1e100)


@dataclass(frozen=True, eq=False)
class Rows:
    """What is known of each claim: it lies from `low` to `high`, and stands for `count` claims.

    It would not be listed below `entry`, nor be known beyond `cap`.
    """

    low: Floats
    high: Floats
    entry: Floats
    cap: Floats
    count: Floats

    @classmethod
    def joined(cls, parts: Sequence[Rows]) -> Rows:
        names = [column.name for column in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def __getitem__(self, index: Any) -> Rows:
        return Rows(*(getattr(self, column.name)[index] for column in fields(self)))

    @property
    def total(self) -> int:
        return round(self.count.sum())

    @property
    def exact(self) -> Mask:
        return self.low == self.high

    @property
    def open(self) -> Mask:
        return np.isinf(self.high)

    @property
    def banded(self) -> Mask:
        return ~self.exact & ~self.open

    def above(self, threshold: float) -> Mask:
        """The rows known to exceed the threshold."""
        return (self.low >= threshold) & (self.high > threshold)

    def scaled(self, factor: Floats | float) -> Rows:
        sizes = (self.low, self.high, self.entry, self.cap)
        low, high, entry, cap = (column * factor for column in sizes)
        return Rows(low, high, entry, cap, self.count)


@dataclass(frozen=True, eq=False)
class ClaimList:
    """The usable rows of a list, with their dates. `Claims` is its public face."""

    rows: Rows
    dates: Days | None
    currency: str | None
    threshold: float | None
    provenance: Provenance
    reported: Days | None = None

    def __len__(self) -> int:
        return self.rows.total

    def within(self, start: np.datetime64 | None, until: np.datetime64 | None) -> ClaimList:
        """The claims of this period, as they were known at its end."""
        if self.dates is None or (start is None and until is None):
            return self
        keep, provenance = in_period(self.dates, self.reported, start, until, self.provenance)
        reported = None if self.reported is None else self.reported[keep]
        rows, dates = self.rows[keep], self.dates[keep]
        return replace(self, rows=rows, dates=dates, reported=reported, provenance=provenance)

    def starting_at(self, threshold: float) -> ClaimList:
        """With this threshold, which cut the list off if no claim lies below it."""
        rows = self.rows
        if rows.low.min() >= threshold:
            rows = replace(rows, entry=np.maximum(rows.entry, threshold))
        return replace(self, rows=rows, threshold=float(threshold))

    def indexed(self, inflation: float, to: np.datetime64 | None = None) -> ClaimList:
        """In the money of the day `to`, or of the last claim."""
        if not -0.5 <= inflation <= 1:
            raise InputError(
                f"{Options.inflation.set_to(f'{inflation:g}')} is outside -50% to 100% a year. "
                "Write it like 3%.",
                option=Options.inflation,
            )
        if self.dates is None or np.isnat(self.dates).any():
            raise InputError(
                f"{Options.inflation} needs a date for every claim. Fill in the dates, or name "
                f"their column with {column_advice('date')}.",
                option=Options.inflation,
            )
        latest = self.dates.max() if to is None else to
        age = (latest - self.dates).astype(float) / DAYS_A_YEAR
        rows = self.rows.scaled((1 + inflation) ** age)
        threshold = self.threshold
        if threshold is not None and self.rows.entry.min() >= threshold:
            threshold = min(threshold, float(rows.entry.min()))
        note = f"Amounts are indexed at {100 * inflation:g}% a year to the money of {latest}."
        provenance = self.provenance.with_notes(note).with_details(
            inflation=inflation, indexed_to=str(latest)
        )
        return replace(self, rows=rows, threshold=threshold, provenance=provenance)


class Claims:
    """Claim amounts, each the whole loss before any deductible.

    A loss below its deductible would not be in the list, and one that equals its limit is known
    only to be at least that large. `threshold` is where the tail starts by default.
    `reported` are the dates of the reports, which tell how many claims are still to come.
    Zero, negative and missing amounts are left out, and counted in `provenance`.
    """

    _list: ClaimList

    def __init__(
        self,
        amounts: ArrayLike,
        *,
        dates: ArrayLike | None = None,
        deductibles: ArrayLike | None = None,
        limits: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        currency: str | None = None,
        threshold: float | None = None,
        reported: ArrayLike | None = None,
    ) -> None:
        low = as_floats(amounts, "amounts")
        entry = _column(deductibles, "deductibles", low.size, 0.0)
        limit = _column(limits, "limits", low.size, math.inf)
        require(entry >= 0, entry, "deductibles", "be zero or more")
        require(limit > 0, limit, "limits", "be above zero")
        require(
            ~((low > 0) & (low < entry)),
            low,
            "amounts",
            "be at least their deductibles (if they are payments, add the deductible back)",
        )
        # A limit on the payment stops the loss at the limit plus the deductible.
        capped = _same(low, limit) | _same(low, limit + entry)
        cap = np.where(capped, low, np.where(low < limit, limit, limit + entry))
        cap[low > cap] = math.inf
        rows = Rows(low, np.where(capped, math.inf, low), entry, cap, _counts(counts, low.size))
        unusable = {"no amount": np.isnan(low), "zero amount": low == 0, "negative amount": low < 0}
        days = _days(dates, low.size)
        usable = _usable(rows, days, currency, threshold, unusable, _reports(reported, days))
        object.__setattr__(self, "_list", usable)

    @classmethod
    def from_groups(
        cls,
        left: ArrayLike,
        right: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        dates: ArrayLike | None = None,
        currency: str | None = None,
        threshold: float | None = None,
    ) -> Claims:
        """Claims counted in bands from `left` to `right`. A missing end is open.

        Bands that start above zero are taken for a list of the claims above that start.
        """
        low = np.nan_to_num(as_floats(left, "left"), nan=0.0, posinf=math.inf)
        high = _column(right, "right", low.size, math.inf)
        require(low >= 0, low, "left", "be zero or more")
        require(high >= low, high, "right", "be at least left")
        if threshold is None and low.size and np.all(low < high) and low.min() > 0:
            threshold = float(low.min())
        rows = Rows(
            low, high, np.zeros(low.size), np.full(low.size, math.inf), _counts(counts, low.size)
        )
        unusable = {"no amount": (low == 0) & np.isinf(high), "zero amount": high == 0}
        return as_claims(_usable(rows, _days(dates, low.size), currency, threshold, unusable))

    @property
    def currency(self) -> str | None:
        """The unit of the amounts, such as "EUR" or "million DKK"."""
        return self._list.currency

    @property
    def threshold(self) -> float | None:
        """Where the tail starts by default."""
        return self._list.threshold

    @property
    def provenance(self) -> Provenance:
        """Where the claims came from, and the rows that were left out."""
        return self._list.provenance

    def __len__(self) -> int:
        return len(self._list)

    def __repr__(self) -> str:
        rows = self._list.rows
        largest = float(np.where(rows.open, rows.low, rows.high).max())
        span = f"{format_number(float(rows.low.min()))} to {format_number(largest, 3)}"
        span += f" {self.currency}" if self.currency else ""
        return f"<Claims: {counted(len(self), 'claim')} from {span}>"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Claims cannot be changed. Make new ones.")

    def indexed(self, inflation: float, *, to: Any = None) -> Claims:
        """The claims at this yearly rate of inflation, in the money of `to` or of the last one.

        Deductibles, limits and a threshold that cut the list off rise with their claims.
        """
        indexed = self._list.indexed(Options.inflation.read(inflation), parse_day(to, "to"))
        return as_claims(indexed)


def claim_list(claims: Claims) -> ClaimList:
    return claims._list  # noqa: SLF001


def as_claims(inner: ClaimList) -> Claims:
    claims = object.__new__(Claims)
    object.__setattr__(claims, "_list", inner)
    return claims


def parse_day(day: Any, option: Blamed, *, last: bool = False) -> np.datetime64 | None:
    """A date, or its ISO text. A year or a month alone gives its first day, or its `last`."""
    if day is None:
        return None
    try:
        given = np.datetime64(str(day).strip()[:10])
    except ValueError:
        given = np.datetime64("NaT", "D")
    if np.isnat(given) or not 1000 <= given.astype("datetime64[Y]").astype(int) + 1970 <= 9999:
        raise bad_value(day, option, "is not a date. Write it like 2024-12-31")
    if not last:
        return given.astype("datetime64[D]")
    following = given + np.ones((), str(given.dtype).replace("datetime", "timedelta"))
    return following.astype("datetime64[D]") - np.timedelta64(1, "D")


def in_period(
    dates: Days,
    reported: Days | None,
    start: np.datetime64 | None,
    until: np.datetime64 | None,
    provenance: Provenance,
) -> tuple[Mask, Provenance]:
    """The claims that were known within a period, with the account of the others."""
    outside = {}
    if start is not None:
        outside[f"loss before {start}"] = dates < start
    if until is not None:
        outside[f"loss after {until}"] = dates > until
    if until is not None and reported is not None:
        outside[f"reported after {until}"] = reported > until
    keep, dated = np.ones(dates.size, dtype=bool), ~np.isnat(dates)
    for reason, mask in outside.items():
        provenance = provenance.without_rows(int(np.sum(mask & keep)), reason)
        keep &= ~mask
    if not keep[dated].any():
        option = Options.start if until is None else Options.until
        raise InputError(
            f"No claim is left within {Options.start} and {Options.until}: the losses run from "
            f"{dates[dated].min()} to {dates[dated].max()}. Widen the period.",
            option=option,
        )
    return keep, provenance


def reported_early(dates: Days, reported: Days) -> Mask:
    """A report that tells only its year or month may have come on any day of it."""
    known = reported[~np.isnat(reported)]
    unit = next((u for u in "YM" if np.all(known == known.astype(f"datetime64[{u}]"))), "D")
    return reported < dates.astype(f"datetime64[{unit}]")


def _reports(reported: ArrayLike | None, dates: Days | None) -> Days | None:
    if reported is None:
        return None
    if dates is None:
        raise InputError("reported needs dates, those of the losses.")
    days = _days(reported, dates.size, "reported")
    if days is not None and (early := np.flatnonzero(reported_early(dates, days))).size:
        raise InputError(
            f"reported[{early[0]}] = {days[early[0]]} lies before its loss, of {dates[early[0]]}. "
            "Correct one of the two."
        )
    return days


def _usable(
    rows: Rows,
    dates: Days | None,
    currency: str | None,
    threshold: float | None,
    unusable: dict[str, Mask],
    reported: Days | None = None,
) -> ClaimList:
    provenance = Provenance(rows_used=rows.low.size)
    keep = np.ones(rows.low.size, dtype=bool)
    for reason, mask in {**unusable, "count of zero": rows.count == 0}.items():
        provenance = provenance.without_rows(int(np.sum(mask & keep)), reason)
        keep &= ~mask
    smallest, largest = SIZE_RANGE
    outside = keep & ((rows.low > largest) | (rows.high < smallest))
    require(~outside, rows.low, "amounts", f"lie between {smallest:g} and {largest:g}")
    if not keep.any():
        raise InputError("There is no claim with an amount above zero.")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise InputError(f"The threshold must be zero or more, not {threshold}.")
    kept = ClaimList(rows[keep], None if dates is None else dates[keep], currency, None, provenance)
    kept = replace(kept, reported=None if reported is None else reported[keep])
    return kept.starting_at(threshold) if threshold else kept


def _same(first: Floats, second: Floats) -> Mask:
    return np.isclose(first, second, rtol=1e-12, atol=0)


def _column(values: ArrayLike | None, name: str, size: int, default: float) -> Floats:
    """One value for each claim, from as many or from one for all."""
    given = default if values is None else values
    numbers = (
        as_floats(given, name, size) if np.iterable(given) else as_floats(np.ravel(given), name)
    )
    return np.broadcast_to(np.where(np.isnan(numbers), default, numbers), size)


def _counts(values: ArrayLike | None, size: int) -> Floats:
    counts = _column(values, "counts", size, 1.0 if values is None else 0.0)
    wrong = (counts < 0) | (counts != np.round(counts)) | (counts > 1e12)
    require(~wrong, counts, "counts", "be whole numbers from 0 to 1e12")
    return counts


def _days(dates: ArrayLike | None, size: int, name: str = "dates") -> Days | None:
    if dates is None:
        return None
    import pandas as pd

    given = pd.Index(dates)
    try:
        if pd.api.types.is_numeric_dtype(given):
            raise ValueError("they are numbers")
        stamps = pd.to_datetime(given, format="ISO8601")
    except (TypeError, ValueError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{name} must be dates, or text like 2024-03-31: {reason}") from None
    if len(stamps) != size:
        raise InputError(f"{name} has {len(stamps)} values for {size} claims. Give one for each.")
    days = stamps.tz_localize(None).to_numpy().astype("datetime64[D]")
    return None if np.isnat(days).all() else days
