"""From a table to claims."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitrel.claims.counted import CountedClaims, ReportDates
from fitrel.claims.data import SIZE_RANGE, ClaimList, Claims, as_claims, claim_list
from fitrel.claims.formats import FACTORS, scale_of
from fitrel.claims.options import Options
from fitrel.claims.reading.amounts import (
    AT_LEAST,
    choose_amount,
    claims_to_a_row,
    warn_of_other_columns,
    warn_of_yearly_rows,
)
from fitrel.claims.reading.bands import band_currency, close_gaps, holds_bands, read_bands
from fitrel.claims.reading.columns import ROLES, UNLIMITED, currency_in, says
from fitrel.claims.reading.dates import read_dates
from fitrel.claims.reading.record_kind import Kind, find_kind, is_counted
from fitrel.claims.reading.triangles import delay_columns, read_triangle
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.options import ReadOptions
from fitrel.options.common import column_advice
from fitrel.tables.reader import Source, Table, read_table
from fitrel.text import counted

_MOST_IDS_CHECKED = 200_000


def load(
    source: Source,
    *,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    net_of_deductible: bool = False,
) -> Claims:
    """Read claims from a path, a DataFrame or the name of a bundled data set.

    `columns` maps the roles amount, date, reported, limit, censored, deductible, band, left,
    right, count, threshold and id to headers. `net_of_deductible` says that the amounts are
    payments, to which the deductibles are to be added.
    """
    options = ReadOptions(
        sheet=sheet,
        columns=columns,
        where=where,
        encoding=encoding,
        decimal=decimal,
        date_format=date_format,
    )
    claims, _ = read_claims(source, options, net_of_deductible)
    if not isinstance(claims, ClaimList):
        raise InputError(
            f"{claims.provenance.source} counts claims, but has no amounts. Give it to "
            "claims.late_reports."
        )
    return as_claims(claims)


def read_claims(
    source: Source, options: ReadOptions, net_of_deductible: bool = False
) -> tuple[ClaimList | CountedClaims, dict[str, ClaimList]]:
    """All the claims, and those of each group."""

    def read(table: Table) -> tuple[ClaimList | CountedClaims, dict[str, ClaimList]]:
        kind = find_kind(table)
        if kind is Kind.AMOUNTS:
            return _read_amounts(table, net_of_deductible)
        if options.by:
            raise InputError(
                f"{Options.by} compares amounts, and {table.source} has none. Take one group at a "
                f"time with {Options.where}.",
                option=Options.by,
            )
        if kind is Kind.DATES:
            return _read_report_dates(table), {}
        triangle = read_triangle(table, delay_columns(table) if kind is Kind.WIDE else [])
        return replace(triangle, provenance=table.provenance()), {}

    def usable(table: Table) -> bool:
        return is_counted(table) or _is_banded(table) or table.guess("amount")

    return read(read_table(source, ROLES, options, usable=usable, attempt=read))


def _read_report_dates(table: Table) -> ReportDates:
    _clean_counts(table)
    _drop(table, {"no date": table.blank("date"), "no report date": table.blank("reported")})
    dates, reported = read_dates(table)
    if dates is None or reported is None:
        raise InputError(f"{table.source} has no claim with both dates. Fill them in.")
    counts = table.numbers("count") if table.has("count") else np.ones(len(table))
    return ReportDates(dates, reported, counts, table.provenance())


def _read_amounts(table: Table, net_of_deductible: bool) -> tuple[ClaimList, dict[str, ClaimList]]:
    banded = _is_banded(table)
    if net_of_deductible and (banded or not table.has("deductible")):
        raise InputError(
            f"{Options.net_of_deductible} needs single amounts and a column of deductibles. Name "
            f"it with {column_advice('deductible')}.",
            option=Options.net_of_deductible,
        )
    (_clean_bands if banded else _clean_amounts)(table)
    _clean_counts(table)
    if not len(table):
        reasons = ", ".join(f"{why}: {rows:,}" for why, rows in table.provenance().dropped.items())
        sign = (
            "If losses are booked as negative, remove the sign. " if "negative" in reasons else ""
        )
        raise InputError(
            f"{table.source} has no usable claim ({reasons}). {sign}To read other columns, use "
            f"{column_advice('amount')} or {column_advice('count')}.",
            option=Options.columns,
        )

    def claims_of(part: Table) -> ClaimList:
        claims = _bands(part) if banded else _amounts(part, net_of_deductible)
        if part is table:
            warn_of_other_columns(table)
        return replace(claim_list(claims), provenance=part.provenance())

    return claims_of(table), {name: claims_of(part) for name, part in table.groups().items()}


def _is_banded(table: Table) -> bool:
    if table.was_named("left") or table.was_named("right"):
        table.assign("band", None)
        return table.has("left") or table.has("right")
    if table.was_named("band") and table.has("band"):
        return True
    has_ends = table.has("left") and table.has("right") and table.kind("left") == "number"
    table.assign("band", None if has_ends else _band_column(table))
    if not (has_ends or table.has("band")):
        return False
    if not table.has("amount"):
        return True
    return not table.was_named("amount") and (table.has("count") or _counts_claims(table))


def _band_column(table: Table) -> str | None:
    """Claim numbers and policy years look like bands too, so other columns need counts beside."""
    if table.was_named("band"):
        return None
    headers = [*table.headers_of("band"), *table.headers_of("amount")]
    if _counts_claims(table) or (table.has("count") and not table.has("amount")):
        headers += table.spare()
    return next((header for header in headers if holds_bands(table, header)), None)


def _counts_claims(table: Table) -> bool:
    return [h.casefold() for h in table.headers_of("amount")] in (["claims"], ["losses"])


def _clean_amounts(table: Table) -> None:
    for role in ("band", "left", "right"):
        table.assign(role, None)
    choose_amount(table)
    amounts = table.numbers("amount", marks=AT_LEAST)
    negative = amounts < 0
    if negative.sum() > (amounts > 0).sum():
        table.warn("Most amounts are negative and left out. If those are losses, remove the sign.")
    _refuse_extreme(table, "amount", amounts)
    reasons = {"no amount": np.isnan(amounts), "zero amount": amounts == 0}
    _drop(table, {**reasons, "negative amount": negative})


def _clean_bands(table: Table) -> None:
    if not table.has("count") and _counts_claims(table):
        table.assign("count", table.header("amount"))
    if not table.guess("count"):
        table.warn(
            f"No column counts the claims, so each row is one. See {column_advice('count')}."
        )
    left, right = _ends(table)
    first, last = ("band", "band") if table.has("band") else ("left", "right")
    table.refuse(left < 0, first, "is negative", "Start the first band at 0")
    table.refuse(right < left, last, "ends below the band's start", "Swap or correct the two")
    _refuse_extreme(table, first, left)
    _refuse_extreme(table, last, right)
    _drop(table, {"no amount": ~(left > 0) & ~np.isfinite(right), "zero amount": right == 0})
    for role in ("deductible", "limit"):
        if table.has(role):
            table.warn(f"Column '{table.header(role)}' is not used, as the claims are in bands.")


def _ends(table: Table) -> tuple[Floats, Floats]:
    if table.has("band"):
        return read_bands(table)
    return np.nan_to_num(table.numbers("left", marks=AT_LEAST)), _open_ended(table, "right")


def _clean_counts(table: Table) -> None:
    if table.has("count"):
        counts = table.numbers("count")
        wrong = (counts < 0) | (counts % 1 > 0) | (counts > 1e12)
        table.refuse(wrong, "count", "is not a number of claims", "Write a whole number")
        _drop(table, {"no count": np.isnan(counts), "count of zero": counts == 0})


def _drop(table: Table, reasons: Mapping[str, np.ndarray]) -> None:
    left = np.ones(len(table), dtype=bool)
    for reason, mask in reasons.items():
        table.drop(mask[left], reason)
        left &= ~mask


def _refuse_extreme(table: Table, role: str, values: Floats) -> None:
    smallest, largest = SIZE_RANGE
    extreme = np.isfinite(values) & (values > 0) & ((values < smallest) | (values > largest))
    table.refuse(extreme, role, f"lies outside {smallest:g} to {largest:g}", "Correct it")


def _amounts(table: Table, net_of_deductible: bool) -> Claims:
    amounts = table.numbers("amount", marks=AT_LEAST)
    amounts /= claims_to_a_row(table, amounts)
    currency = _currency(table, "amount", "deductible", "limit")
    deductibles = np.zeros(amounts.size)
    if table.has("deductible"):
        deductibles = np.nan_to_num(table.numbers("deductible")) * _rescale(table, "deductible")
        table.refuse(deductibles < 0, "deductible", "is negative", "Write it without the sign")
        if net_of_deductible:
            amounts = amounts + deductibles
            table.note("Each deductible was added to its payment, which gives the whole loss.")
        else:
            _check_whole_losses(table, amounts, deductibles)
    cut_off = table.marked("amount", AT_LEAST)
    if table.has("censored"):
        cut_off = cut_off | (table.flags("censored", ["censored"], ["uncensored", "exact"]) == 1)
    limits = np.where(cut_off, amounts, _limits(table, amounts, deductibles))
    threshold, entries = _threshold(table, amounts)
    _warn_of_repeats(table)
    _warn_of_reserves(table)
    dates, reported = read_dates(table)
    warn_of_yearly_rows(table, dates)
    return Claims(
        amounts,
        dates=dates,
        reported=reported,
        deductibles=np.maximum(deductibles, entries),
        limits=limits,
        counts=table.numbers("count") if table.has("count") else None,
        currency=currency,
        threshold=threshold,
    )


def _bands(table: Table) -> Claims:
    left, right = close_gaps(table, *_ends(table))
    if table.has("band"):
        currency = _scaled(table.header("band"), band_currency(table))
    else:
        currency = _currency(table, "left", "right")
    table.assign("reported", None)
    return Claims.from_groups(
        left,
        right,
        table.numbers("count") if table.has("count") else None,
        dates=read_dates(table)[0],
        currency=currency,
        threshold=_threshold(table, left)[0],
    )


def _check_whole_losses(table: Table, amounts: Floats, deductibles: Floats) -> None:
    table.refuse(
        amounts < deductibles,
        "amount",
        "is below its deductible",
        f"If the amounts are payments after the deductible, add {Options.net_of_deductible}; if "
        "the list also holds the losses below it, ignore the deductibles with "
        f"{column_advice('deductible', '')}",
        option=Options.net_of_deductible.flag,
    )
    if deductibles.any():
        (table.warn if _is_paid(table) else table.note)(
            "The amounts are taken as whole losses, before their deductibles. If they are "
            f"payments, add {Options.net_of_deductible}."
        )


def _is_paid(table: Table) -> bool:
    return says(table.header("amount"), "paid")


def _rescale(table: Table, role: str) -> float:
    """The factor from a column's unit to that of the amounts, if it states a unit of its own."""
    own, wanted = scale_of(table.header(role)), scale_of(table.header("amount"))
    if own == wanted or not (own or currency_in(table.header(role))):
        return 1.0
    factor = FACTORS[own] / FACTORS[wanted]
    table.note(f"'{table.header(role)}' was multiplied by {factor:,.10g} to match the amounts.")
    return factor


def _limits(table: Table, amounts: Floats, deductibles: Floats) -> Floats:
    if not table.has("limit"):
        return np.full(amounts.size, np.inf)
    limits = _open_ended(table, "limit") * _rescale(table, "limit")
    table.refuse(limits < 0, "limit", "is negative", "Leave it empty for no limit")
    if (limits == 0).any():
        table.note("A limit of 0 is taken to mean no limit.")
    limits[limits == 0] = np.inf
    if beyond := int(np.sum(amounts > (limits + deductibles) * (1 + 1e-12))):
        table.warn(
            f"{counted(beyond, 'amount')} above the policy limit: taken as the whole loss, not as "
            "cut off. Only an amount equal to its limit counts as cut off."
        )
    return limits


def _open_ended(table: Table, role: str) -> Floats:
    """The numbers, with infinity where a cell is empty or says "unlimited"."""
    stated = ~table.matches(role, lambda text: text.casefold() in UNLIMITED)
    values = np.full(len(table), np.inf)
    values[stated] = (table if stated.all() else table.select(stated)).numbers(role, infinite=True)
    return np.where(np.isnan(values), np.inf, values)


def _threshold(table: Table, amounts: Floats) -> tuple[float | None, Floats]:
    """The lowest threshold in the column, and each row's own if those cut the list off."""
    none = np.zeros(amounts.size)
    if not table.has("threshold"):
        return None, none
    thresholds = table.numbers("threshold")
    table.refuse(thresholds < 0, "threshold", "is negative", "Correct it")
    stated = np.unique(thresholds[~np.isnan(thresholds)])
    if stated.size <= 1:
        return (float(stated[0]) if stated.size else None), none
    table.refuse(
        amounts < thresholds,
        "amount",
        "is below its row's threshold",
        "Thresholds that differ between rows are reporting thresholds, which no claim lies below. "
        f"Ignore them with {column_advice('threshold', '')}",
    )
    thresholds = np.nan_to_num(thresholds)
    return float(thresholds.min()), thresholds


def _currency(table: Table, *roles: str) -> str | None:
    found = {
        role: table.currency(role) or currency_in(table.header(role))
        for role in roles
        if table.has(role)
    }
    distinct = list(dict.fromkeys(filter(None, found.values())))
    if len(distinct) > 1:
        columns = ", ".join(f"'{table.header(r)}' is in {c}" for r, c in found.items() if c)
        raise InputError(f"{table.source} mixes currencies: {columns}. Convert them to one.")
    return _scaled(table.header(roles[0]), distinct[0] if distinct else None)


def _scaled(header: str, currency: str | None) -> str | None:
    return " ".join(filter(None, (scale_of(header), currency or currency_in(header)))) or None


def _warn_of_reserves(table: Table) -> None:
    reserves = [h for h in table.spare("number") if says(h, "reserves")]
    if reserves and _is_paid(table):
        table.warn(
            f"'{table.header('amount')}' holds what was paid so far, without '{reserves[0]}', so "
            f"open claims are too small. Name a column of their sum with {column_advice('amount')}."
        )


def _warn_of_repeats(table: Table) -> None:
    if len(table.headers_of("id")) != 1 or len(table) > _MOST_IDS_CHECKED:
        return
    codes, labels = table.categories("id")
    rows = np.bincount(codes, minlength=len(labels))
    repeated = [labels[code] for code in np.flatnonzero(rows > 1) if labels[code]]
    if repeated:
        table.warn(
            f"Column '{table.header('id')}' repeats {counted(len(repeated), 'value')}, such as "
            f"'{repeated[0][:40]}'. Every row counts as a claim of its own; if rows are payments "
            "of one claim, add them up first."
        )
