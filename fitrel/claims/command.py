"""The claims command, from its options as typed to its report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from fitrel.claims.data import Claims
from fitrel.claims.fitting.comparison import fit, is_auto, parse_threshold
from fitrel.claims.fitting.fit import MODELS, Fit
from fitrel.claims.fitting.groups import Groups
from fitrel.claims.forecasting.forecast import Forecast, forecast, parse_frequency
from fitrel.claims.reading.loader import read_claims
from fitrel.claims.reporting.report import Questions, build_report
from fitrel.errors import FitError, InputError, bad_value, choose
from fitrel.inference.rounding import format_percent
from fitrel.options import ReadOptions
from fitrel.provenance import Provenance
from fitrel.report.report import Report
from fitrel.tables.reader import Source
from fitrel.units import parse_level, parse_number, parse_percentage, parse_positive, parse_share

_MOST_QUESTIONS = 50


@dataclass(frozen=True, kw_only=True)
class Request:
    model: str = "pareto"
    threshold: str | None = None
    frequency: str | None = None
    layer: tuple[str, ...] = ()
    exceed: tuple[str, ...] = ()
    inflation: str | None = None
    net_of_deductible: bool = False
    start: str | None = None
    until: str | None = None
    failures_from: str | None = None
    harm_share: str | None = None
    horizon: str | None = None
    level: str = "0.95"


@dataclass(frozen=True, kw_only=True)
class Failures:
    """Simulated numbers of failures within `horizon` ("30 days"), and the history behind them."""

    counts: ArrayLike
    horizon: str
    provenance: Provenance = field(default_factory=Provenance)
    notes: Sequence[str] = ()


def analyse(
    source: Source, request: Request, reading: ReadOptions, failures: Failures | None = None
) -> Report:
    """`failures` are the caller's forecast of the history that `request.failures_from` names."""
    check(request)
    if request.failures_from is not None and failures is None:
        raise InputError(
            "--failures-from works on the command line only.", option="--failures-from"
        )
    questions = _questions(request)
    claims, parts = read_claims(source, reading, request.net_of_deductible)
    threshold = _threshold(request)
    if request.inflation is not None:
        claims, parts = _indexed(claims, parts, request.inflation, threshold)
    fitted = fit(claims, request.model, threshold=threshold, level=parse_level(request.level))
    groups = Groups.of(reading.by, fitted, parts) if reading.by else None
    if failures is None:
        year, provenance = _year(fitted, request)
        return build_report(fitted, year, questions, groups=groups, provenance=provenance)
    share = parse_share(request.harm_share or "", "--harm-share")
    return build_report(
        fitted,
        forecast(fitted, failures=failures.counts, harm_share=share),
        questions,
        groups=groups,
        horizon=(
            f"the next {failures.horizon}, in which {format_percent(share, 6)} of the failures "
            f"forecast from {failures.provenance.source} lead to a claim"
        ),
        provenance=_with_failures(claims.provenance, failures, share),
    )


def check(request: Request) -> None:
    """Refuse options that cannot be read or do not go together, before any file is opened."""
    choose(request.model, MODELS, option="--model")
    parse_level(request.level), _threshold(request), _questions(request)
    if request.frequency is not None:
        parse_frequency(request.frequency)
        others = {"--failures-from": request.failures_from, "--start": request.start}
        for option, value in {**others, "--until": request.until}.items():
            if value is not None:
                raise InputError(
                    f"--frequency and {option} both set the number of claims. Leave one out.",
                    option=option,
                )
    if request.failures_from is None:
        for option, value in {
            "--harm-share": request.harm_share,
            "--horizon": request.horizon,
        }.items():
            if value is not None:
                raise InputError(f"{option} applies only with --failures-from FILE.", option=option)
    elif request.harm_share is None:
        raise InputError(
            "--failures-from needs --harm-share, the share of failures that lead to a claim, "
            "such as 1%.",
            option="--harm-share",
        )
    else:
        parse_share(request.harm_share, "--harm-share")


def _threshold(request: Request) -> float | str | None:
    if request.threshold is None:
        return None
    return "auto" if is_auto(request.threshold) else parse_threshold(request.threshold)


def _questions(request: Request) -> Questions:
    for option, values in {"--layer": request.layer, "--exceed": request.exceed}.items():
        if len(values) > _MOST_QUESTIONS:
            raise InputError(f"Give {option} at most {_MOST_QUESTIONS} times.", option=option)
    amounts = [
        parse_positive(parse_number(text, "--exceed"), "--exceed") for text in request.exceed
    ]
    return Questions([_layer(text) for text in request.layer], amounts)


def _layer(text: str) -> tuple[float, float]:
    first, colon, second = text.partition(":")
    if colon and first.strip() and second.strip():
        unlimited = second.strip().casefold() in ("inf", "unlimited")
        retention = parse_number(first, "--layer")
        limit = math.inf if unlimited else parse_number(second, "--layer")
        if retention >= 0 and limit > 0:
            return retention, limit
    raise bad_value(
        text,
        "--layer",
        "must be RETENTION:LIMIT, a retention of zero or more and the width above it, such as "
        "500000:1000000 or 5e5:unlimited",
    )


def _indexed(
    claims: Claims, parts: dict[str, Claims], text: str, threshold: float | str | None
) -> tuple[Claims, dict[str, Claims]]:
    inflation = parse_percentage(text, "--inflation")
    # A threshold that no claim lies below cut the list off, in the money of each claim's day.
    cut = claims.threshold is None and isinstance(threshold, float) and threshold > 0
    if cut and isinstance(threshold, float) and claims._rows.low.min() >= threshold:
        claims = claims._starting_at(threshold)
        parts = {name: part._starting_at(threshold) for name, part in parts.items()}
    whole = claims.indexed(inflation)
    day = whole.provenance.details["indexed_to"]
    return whole, {name: part.indexed(inflation, to=day) for name, part in parts.items()}


def _year(fitted: Fit, request: Request) -> tuple[Forecast | None, Provenance]:
    """The year, if one was asked for or the dates give one."""
    claims = fitted.data
    if request.frequency is not None:
        return forecast(fitted, parse_frequency(request.frequency)), claims.provenance
    if claims._dates is None and request.start is None and request.until is None:
        return None, claims.provenance
    try:
        return forecast(fitted, start=request.start, until=request.until), claims.provenance
    except FitError as error:
        return None, claims.provenance.with_warnings(f"No annual figures. {error}")


def _with_failures(provenance: Provenance, failures: Failures, share: float) -> Provenance:
    history = failures.provenance
    left_out = ", ".join(f"{reason}: {rows:,}" for reason, rows in history.dropped.items())
    account = f"The failures come from {history.source}"
    if history.rows_read:
        account += f", of whose {history.rows_read:,} rows {history.rows_used:,} were used"
    account += f" (left out, {left_out})." if left_out else "."
    return (
        replace(provenance, paths=(*provenance.paths, *history.paths))
        .with_details(failures_from=history.source, horizon=failures.horizon, harm_share=share)
        .with_notes(account, *failures.notes, *(f"{history.source}: {n}" for n in history.notes))
        .with_warnings(*(f"{history.source}: {warning}" for warning in history.warnings))
    )
