"""fitrel claims"""

from typing import Annotated

from typer import Argument, Option

from fitrel.cli import options
from fitrel.cli.options import option
from fitrel.cli.output import OutputOptions, deliver

_SIZES = "Claim sizes"
_YEAR = "A year"
_RELEASE = "The risk of a release"


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A list of claims, - for standard input, or a data set.")
    ],
    model: Annotated[
        str,
        option(
            "--model",
            "NAME",
            _SIZES,
            "pareto, gpd, lomax, lognormal, weibull, gamma or exponential.",
        ),
    ] = "pareto",
    threshold: Annotated[
        str | None,
        option("--threshold", "X|auto", _SIZES, "Fit the claims above this amount, or choose one."),
    ] = None,
    layer: Annotated[
        list[str] | None,
        option(
            "--layer",
            "RETENTION:LIMIT",
            _SIZES,
            "Price the part of each claim above RETENTION, up to a width of LIMIT. Repeatable.",
        ),
    ] = None,
    exceed: Annotated[
        list[str] | None,
        option("--exceed", "X", _SIZES, "How often a claim exceeds this amount. Repeatable."),
    ] = None,
    inflation: Annotated[
        str | None,
        option(
            "--inflation", "P", _SIZES, "Index the amounts to the last claim's date: 3% a year."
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
        option(
            "--frequency",
            "N",
            _YEAR,
            "Claims a year in the file's whole range. Without it, they are counted from the dates.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        option("--start", "DATE", _YEAR, "The first day that the claims, or the failures, cover."),
    ] = None,
    until: Annotated[
        str | None,
        option("--until", "DATE", _YEAR, "The last day that the claims, or the failures, cover."),
    ] = None,
    failures_from: Annotated[
        str | None,
        option(
            "--failures-from",
            "FILE",
            _RELEASE,
            "Take the number of claims from the forecast of this failure history.",
        ),
    ] = None,
    harm_share: Annotated[
        str | None,
        option("--harm-share", "P", _RELEASE, "The share of failures that lead to a claim: 1%."),
    ] = None,
    horizon: Annotated[
        str | None,
        option("--horizon", "T", _RELEASE, "The period: 90d. Default: a quarter of the history."),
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
    from fitrel.claims.command import Request, analyse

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
    if failures_from is None:
        deliver(lambda: analyse(file, request, reading), OutputOptions(json=json, output=output))
    else:
        from fitrel.cli.release import analyse_release

        deliver(
            lambda: analyse_release(file, request, reading), OutputOptions(json=json, output=output)
        )
