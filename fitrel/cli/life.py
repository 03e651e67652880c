"""fitrel life"""

from typing import Annotated

from typer import Argument

from fitrel.cli import options
from fitrel.cli.options import READING, option
from fitrel.cli.output import OutputOptions, deliver

_MODEL = "The model"
_QUESTIONS = "Forecasts and decisions"


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="Lifetime records, - for standard input, or a data set.")
    ],
    model: Annotated[
        str | None,
        option(
            "--model",
            "NAME",
            _MODEL,
            "weibull (the default), exponential, gamma, lognormal, loglogistic, lomax, "
            "defective, mixture or bathtub.",
        ),
    ] = None,
    method: Annotated[
        str,
        option(
            "--method",
            "NAME",
            _MODEL,
            "auto corrects intervals for small samples; profile does not.",
        ),
    ] = "auto",
    at: Annotated[
        list[str] | None,
        option(
            "--at", "AGE", _QUESTIONS, "Give reliability and failure rate at this age. Repeatable."
        ),
    ] = None,
    horizon: Annotated[
        str | None,
        option(
            "--horizon",
            "TIME",
            _QUESTIONS,
            "Forecast the survivors' failures within this time, such as 1y.",
        ),
    ] = None,
    warranty: Annotated[
        str | None,
        option(
            "--warranty",
            "TIME",
            _QUESTIONS,
            "Give the share of new units that fails within this time.",
        ),
    ] = None,
    burn_in: Annotated[
        str | None,
        option(
            "--burn-in", "TIME", _QUESTIONS, "Give the warranty failures that this burn-in avoids."
        ),
    ] = None,
    planned_cost: Annotated[
        str | None,
        option("--planned-cost", "COST", _QUESTIONS, "The cost of replacing a working unit."),
    ] = None,
    unplanned_cost: Annotated[
        str | None,
        option(
            "--unplanned-cost",
            "COST",
            _QUESTIONS,
            "The whole cost of a failure. Both costs give the cheapest replacement age.",
        ),
    ] = None,
    until: Annotated[
        str | None,
        option("--until", "DATE", READING, "The date up to which dated records are complete."),
    ] = None,
    unit: Annotated[
        str | None,
        option("--unit", "NAME", READING, "The unit of the ages, if the file does not name it."),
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
    from fitrel.life.command import Request, analyse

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
    deliver(lambda: analyse(file, request, reading), OutputOptions(json=json, output=output))
