"""The end of every analysis: write the files, print the report, set the exit status."""

from collections.abc import Callable

import typer

from fitrel.cli.progress import stop_progress
from fitrel.options import OUTPUT, Option, OptionSet
from fitrel.options.kinds import SWITCH, TEXT, repeated
from fitrel.report.report import Report
from fitrel.text import printable

GATE_NOT_MET = 1


class OutputOptions(OptionSet):
    """Where a report goes. Python and the page have their own ways."""

    json = Option(SWITCH, "Print JSON, and nothing else.", default=False, panel=OUTPUT)
    verbose = Option(
        SWITCH, "Print every figure and note, not only the answer.", default=False, panel=OUTPUT
    )
    output = Option(
        repeated(TEXT),
        "Write a .html, .xlsx, .json, .md, .png, .svg or .pdf file.",
        short="-o",
        placeholder="PATH",
        default=(),
        panel=OUTPUT,
    )


def deliver(analyse: Callable[[], Report], options: OutputOptions) -> None:
    """Run the analysis, once its outputs are known to be writable, and hand out its report."""
    from fitrel.report.saving import check_destination, save

    paths = options.output
    for path in paths:
        check_destination(path)
    report = analyse()
    stop_progress()
    save(report, *paths)
    if options.json:
        from fitrel.report.formats.json import to_json

        typer.echo(to_json(report), nl=False)
    else:
        from fitrel.report.formats.terminal import show

        show(report, verbose=options.verbose)
    for path in paths:
        typer.echo(f"Wrote {printable(path)}", err=True)
    if report.passed is False:
        raise typer.Exit(GATE_NOT_MET)
