"""`fitrel growth`: from a failure history to a release-readiness report."""

from typing import Annotated

from typer import Argument

from fitrel.cli import options
from fitrel.cli.options import option
from fitrel.cli.output import OutputOptions, deliver

_TARGET = "Target and forecast"
_KNOWN = "What you know"
_DEEPER = "Models, causes and costs"


def command(
    files: Annotated[
        list[str],
        Argument(
            metavar="FILE...",
            help="A tracker export, failure times, counts, a test log, JUnit XML files or observed "
            "rates; - for standard input; or a data set's name.",
        ),
    ],
    target_rate: Annotated[
        str | None, option("--target-rate", "RATE", _TARGET, "The highest rate: 1/week or 1e-4.")
    ] = None,
    target_mtbf: Annotated[
        str | None,
        option("--target-mtbf", "TIME", _TARGET, "The least mean time between failures: 500h."),
    ] = None,
    target_faults: Annotated[
        str | None, option("--target-faults", "N", _TARGET, "The most faults that may remain.")
    ] = None,
    gate: Annotated[
        str | None,
        option("--gate", "P", _TARGET, "Exit 1 unless the target is met with this probability."),
    ] = None,
    horizon: Annotated[
        str | None,
        option(
            "--horizon",
            "TIME",
            _TARGET,
            "How far to forecast: 30d. By default, a quarter of the history.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        option("--start", "WHEN", _KNOWN, "The start of observation: a date or a clock value."),
    ] = None,
    until: Annotated[
        str | None,
        option("--until", "WHEN", _KNOWN, "The end of observation. Quiet time is evidence too."),
    ] = None,
    change: Annotated[
        str | None,
        option(
            "--change", "WHEN|auto", _KNOWN, "Restart maturing at a change, such as new features."
        ),
    ] = None,
    k: Annotated[
        str | None, option("--k", "K", _KNOWN, "Assume the maturity exponent: 0.4 or 0.3..0.5.")
    ] = None,
    prior_tests: Annotated[
        str | None,
        option("--prior-tests", "N", _KNOWN, "The testing done before the record starts (n0)."),
    ] = None,
    fix_probability: Annotated[
        str | None,
        option("--fix-probability", "P", _KNOWN, "The share of failures that lead to a fix."),
    ] = None,
    dispersion: Annotated[
        str | None,
        option(
            "--dispersion", "X", _KNOWN, "Fix the clustering instead of estimating it; 1 is none."
        ),
    ] = None,
    model: Annotated[
        str | None,
        option(
            "--model",
            "NAME",
            _DEEPER,
            "Report the parameters of maturity (the default), constant, goel-okumoto, "
            "musa-okumoto, crow-amsaa, delayed-s, inflection-s, weibull, gamma, lognormal or "
            "loglogistic.",
        ),
    ] = None,
    covariate: Annotated[
        list[str] | None,
        option("--covariate", "NAME", _DEEPER, "A column that may explain the counts. Repeatable."),
    ] = None,
    test_cost: Annotated[
        str | None, option("--test-cost", "COST", _DEEPER, "The cost of testing: 2000/day.")
    ] = None,
    failure_cost: Annotated[
        str | None, option("--failure-cost", "COST", _DEEPER, "The cost of a failure in service.")
    ] = None,
    service_life: Annotated[
        str | None, option("--service-life", "TIME", _DEEPER, "How long the release serves: 2y.")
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
    """Failure rate, remaining faults and time to a target, from a history of failures.

    A bare number is in the data's own unit, which is days for dated records.

    Try: fitrel growth musa-sys40 --target-mtbf 5e6 -o report.html
    """
    from fitrel.growth.command import Request, analyse

    request = Request(
        target_rate=target_rate,
        target_mtbf=target_mtbf,
        target_faults=target_faults,
        gate=gate,
        horizon=horizon,
        start=start,
        until=until,
        change=change,
        k=k,
        prior_tests=prior_tests,
        fix_probability=fix_probability,
        dispersion=dispersion,
        model=model,
        covariate=tuple(covariate or ()),
        test_cost=test_cost,
        failure_cost=failure_cost,
        service_life=service_life,
        level=level,
    )
    reading = options.read_options(sheet, column, where, by, encoding, decimal, date_format)
    deliver(lambda: analyse(files, request, reading), OutputOptions(json=json, output=output))
