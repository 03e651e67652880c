"""fitrel claims"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from fitrel.cli import options
from fitrel.cli.output import deliver
from fitrel.errors import InputError
from fitrel.tables.options import ReadOptions
from fitrel.units import parse_duration, parse_level

if TYPE_CHECKING:
    from fitrel.claims.analysis import Failures, Request
    from fitrel.growth.data import History
    from fitrel.report.document import Report

_SIZES = "Claim sizes"
_YEAR = "A year"
_RELEASE = "The risk of a release"
# Reading options that the failure history borrows, if it cannot be read without them.
_BORROWED = {"--encoding": "encoding", "--decimal": "decimal", "--date-format": "date_format"}


def _option(name: str, metavar: str, text: str, panel: str) -> Any:
    return Option(name, metavar=metavar, help=text, rich_help_panel=panel)


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A list of claims, - for standard input, or a data set.")
    ],
    model: Annotated[
        str,
        _option(
            "--model",
            "NAME",
            "pareto, gpd, lomax, lognormal, weibull, gamma or exponential.",
            _SIZES,
        ),
    ] = "pareto",
    threshold: Annotated[
        str | None,
        _option(
            "--threshold", "X|auto", "Fit the claims above this amount, or choose one.", _SIZES
        ),
    ] = None,
    layer: Annotated[
        list[str] | None,
        _option(
            "--layer",
            "RETENTION:LIMIT",
            "Price the part of each claim above RETENTION, up to a width of LIMIT. Repeatable.",
            _SIZES,
        ),
    ] = None,
    exceed: Annotated[
        list[str] | None,
        _option("--exceed", "X", "How often a claim exceeds this amount. Repeatable.", _SIZES),
    ] = None,
    inflation: Annotated[
        str | None,
        _option(
            "--inflation", "P", "Index the amounts to the last claim's date: 3% a year.", _SIZES
        ),
    ] = None,
    net_of_deductible: Annotated[
        bool,
        Option(
            "--net-of-deductible",
            help="The amounts are payments, to which the deductibles are to be added.",
            rich_help_panel=_SIZES,
        ),
    ] = False,
    frequency: Annotated[
        str | None,
        _option(
            "--frequency",
            "N",
            "Claims a year in the file's whole range. Without it, they are counted from the dates.",
            _YEAR,
        ),
    ] = None,
    start: Annotated[
        str | None,
        _option("--start", "DATE", "The first day that the claims, or the failures, cover.", _YEAR),
    ] = None,
    until: Annotated[
        str | None,
        _option("--until", "DATE", "The last day that the claims, or the failures, cover.", _YEAR),
    ] = None,
    failures_from: Annotated[
        str | None,
        _option(
            "--failures-from",
            "FILE",
            "Take the number of claims from the forecast of this failure history.",
            _RELEASE,
        ),
    ] = None,
    harm_share: Annotated[
        str | None,
        _option("--harm-share", "P", "The share of failures that lead to a claim: 1%.", _RELEASE),
    ] = None,
    horizon: Annotated[
        str | None,
        _option("--horizon", "T", "The period: 90d. Default: a quarter of the history.", _RELEASE),
    ] = None,
    sheet: options.Sheet = None,
    column: options.Column = None,
    where: options.Where = None,
    by: options.By = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_format: options.DateFormat = None,
    level: options.Level = "0.95",
    json: options.Json = False,
    output: options.Output = None,
) -> None:
    """From a list of losses to their tail, the annual loss and layer prices.

    Try: fitrel claims swiss-liability --frequency 11 --layer 500000:1000000
    """
    from fitrel.claims.analysis import Request

    request = Request(
        model=model,
        threshold=threshold,
        frequency=frequency,
        layer=tuple(layer or ()),
        exceed=tuple(exceed or ()),
        inflation=inflation,
        net_of_deductible=net_of_deductible,
        start=start,
        until=until,
        failures_from=failures_from,
        harm_share=harm_share,
        horizon=horizon,
        level=level,
    )
    reading = options.read_options(sheet, column, where, by, encoding, decimal, date_format)
    deliver(lambda: _analyse(file, request, reading), json, output)


def _analyse(file: str, request: Request, reading: ReadOptions) -> Report:
    from fitrel.claims.analysis import analyse, check

    check(request)
    if file == request.failures_from == "-":
        raise InputError("Only one of FILE and --failures-from can be standard input.")
    failures = None if request.failures_from is None else _failures(request, reading)
    return analyse(file, request, reading, failures)


def _failures(request: Request, reading: ReadOptions) -> Failures:
    from fitrel.claims.analysis import Failures
    from fitrel.growth.forecaster import forecast
    from fitrel.growth.wording import length_text

    history = _history(request, ReadOptions(progress=reading.progress), reading)
    outlook = forecast(history)
    length = outlook.default_horizon
    if request.horizon is not None:
        length = parse_duration(request.horizon, "--horizon", unit=history.unit)
    horizon = length_text(length, history.unit, with_clock=True)
    failures = outlook.failures(length, level=parse_level(request.level))
    note = (
        f"The growth forecast gives a median of {failures} in the next {horizon}, if use and the "
        "fixing of faults go on as they have. The expected number of claims is the harm share of "
        "the forecast's mean."
    )
    counts = outlook._counts(length)
    return Failures(counts=counts, horizon=horizon, provenance=history.provenance, notes=[note])


def _history(request: Request, own: ReadOptions, given: ReadOptions) -> History:
    from fitrel.growth.data import History
    from fitrel.growth.loader import read_history

    source = request.failures_from or ""
    try:
        history = read_history(
            [source], own, start=request.start, until=request.until, covariates=()
        )
    except InputError as error:
        name = _BORROWED.get(error.option or "")
        if name and getattr(given, name) != getattr(own, name):
            return _history(request, replace(own, **{name: getattr(given, name)}), given)
        if error.option in ("--column", "--sheet", "--where"):
            hint = f"But {error.option} applies to the claims here, so change that file instead."
            raise InputError(
                f"--failures-from: {error} {hint}", option="--failures-from"
            ) from error
        raise
    if not isinstance(history, History):
        raise InputError(
            f"--failures-from: {source} holds failure rates, but a forecast of the number of "
            "failures needs their dates, times or counts.",
            option="--failures-from",
        )
    return history
