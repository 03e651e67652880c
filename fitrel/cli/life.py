"""fitrel life"""

from typing import Annotated

from typer import Argument, Option

from fitrel.cli import options
from fitrel.cli.output import deliver

_MODEL = "The model"
_QUESTIONS = "Forecasts and decisions"
_READING = "Reading the file"


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="Lifetime records, - for standard input, or a data set.")
    ],
    model: Annotated[
        str | None,
        Option(
            "--model",
            metavar="NAME",
            help=(
                "weibull (the default), exponential, gamma, lognormal, loglogistic, lomax, "
                "defective, mixture or bathtub."
            ),
            rich_help_panel=_MODEL,
        ),
    ] = None,
    method: Annotated[
        str,
        Option(
            "--method",
            metavar="NAME",
            help="auto corrects intervals for small samples; profile does not.",
            rich_help_panel=_MODEL,
        ),
    ] = "auto",
    at: Annotated[
        list[str] | None,
        Option(
            "--at",
            metavar="AGE",
            help="Give reliability and failure rate at this age. Repeatable.",
            rich_help_panel=_QUESTIONS,
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        Option(
            "--horizon",
            metavar="TIME",
            help="Forecast the survivors' failures within this time, such as 1y.",
            rich_help_panel=_QUESTIONS,
        ),
    ] = None,
    warranty: Annotated[
        str | None,
        Option(
            "--warranty",
            metavar="TIME",
            help="Give the share of new units that fails within this time.",
            rich_help_panel=_QUESTIONS,
        ),
    ] = None,
    burn_in: Annotated[
        str | None,
        Option(
            "--burn-in",
            metavar="TIME",
            help="Give the warranty failures that this burn-in avoids.",
            rich_help_panel=_QUESTIONS,
        ),
    ] = None,
    planned_cost: Annotated[
        str | None,
        Option(
            "--planned-cost",
            metavar="COST",
            help="The cost of replacing a working unit.",
            rich_help_panel=_QUESTIONS,
        ),
    ] = None,
    unplanned_cost: Annotated[
        str | None,
        Option(
            "--unplanned-cost",
            metavar="COST",
            help="The whole cost of a failure. Both costs give the cheapest replacement age.",
            rich_help_panel=_QUESTIONS,
        ),
    ] = None,
    until: Annotated[
        str | None,
        Option(
            "--until",
            metavar="DATE",
            help="The date up to which dated records are complete.",
            rich_help_panel=_READING,
        ),
    ] = None,
    unit: Annotated[
        str | None,
        Option(
            "--unit",
            metavar="NAME",
            help="The unit of the ages, if the file does not name it.",
            rich_help_panel=_READING,
        ),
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
    """Lifetimes of parts: failure rate, B-lives, MTTF, returns, burn-in and replacement.

    Column roles: time, status, censored, count, entry, mode, left, right, installed, failed, \
removed, failures, survivors, exposure.

    Try: fitrel life bearings --at 30 --planned-cost 1 --unplanned-cost 10
    """
    from fitrel.life.analysis import Request, analyse

    request = Request(
        model=model,
        method=method,
        at=tuple(at or ()),
        horizon=horizon,
        burn_in=burn_in,
        warranty=warranty,
        planned_cost=planned_cost,
        unplanned_cost=unplanned_cost,
        until=until,
        unit=unit,
        level=level,
    )
    reading = options.read_options(sheet, column, where, by, encoding, decimal, date_format)
    deliver(lambda: analyse(file, request, reading), json, output)
