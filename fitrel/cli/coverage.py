"""fitrel coverage"""

from typing import Annotated

from typer import Argument, Option

from fitrel.cli import options
from fitrel.cli.output import OutputOptions, deliver

_NETLIST = "Simulating a netlist"


def command(
    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="Detection lengths, a coverage curve, a .bench netlist, - or a data set.",
        ),
    ],
    target_coverage: Annotated[
        str | None,
        Option(metavar="P", help="Find the number of tests that this coverage needs: 99.9%."),
    ] = None,
    tests: Annotated[
        str | None,
        Option(
            metavar="N",
            help="How many tests were run; for a netlist, how many to simulate (100000).",
        ),
    ] = None,
    faults: Annotated[
        str | None,
        Option(metavar="N", help="The number of faults in all, if the file does not show it."),
    ] = None,
    model: Annotated[
        str, Option(metavar="NAME", help="pareto, two-slopes, mixture, or auto for the best.")
    ] = "auto",
    floor: Annotated[
        str, Option(metavar="auto|yes|no", help="Whether some faults can never be detected.")
    ] = "auto",
    repeats: Annotated[
        str | None,
        Option(
            metavar="N",
            help="Simulate this many runs, and report how much they differ.",
            rich_help_panel=_NETLIST,
        ),
    ] = None,
    seed: Annotated[
        str | None,
        Option(metavar="N", help="Draw other random patterns.", rich_help_panel=_NETLIST),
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
    """From known faults to the exponent k, and the tests that a coverage target needs.

    Try: fitrel coverage alu16 --tests 10000 --target-coverage 99%
    """
    from fitrel.coverage.command import Request, analyse

    request = Request(
        model=model,
        floor=floor,
        target_coverage=target_coverage,
        tests=tests,
        faults=faults,
        repeats=repeats,
        seed=seed,
        level=level,
    )
    reading = options.read_options(sheet, column, where, by, encoding, decimal, date_format)
    deliver(lambda: analyse(file, request, reading), OutputOptions(json=json, output=output))
