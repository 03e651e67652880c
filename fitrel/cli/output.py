"""The end of every analysis: write the files, print the report, set the exit status."""

from collections.abc import Callable, Sequence

import typer

from fitrel.cli.progress import stop_progress
from fitrel.report.document import Report
from fitrel.text import printable

GATE_NOT_MET = 1


def deliver(analyse: Callable[[], Report], json: bool, output: Sequence[str] | None) -> None:
    """Run the analysis, once its outputs are known to be writable, and hand out its report."""
    from fitrel.report.saving import check_destination, save

    paths = output or ()
    for path in paths:
        check_destination(path)
    report = analyse()
    stop_progress()
    save(report, *paths)
    if json:
        from fitrel.report.formats.json import to_json

        typer.echo(to_json(report), nl=False)
    else:
        from fitrel.report.formats.terminal import show

        show(report)
    for path in paths:
        typer.echo(f"Wrote {printable(path)}", err=True)
    if report.passed is False:
        raise typer.Exit(GATE_NOT_MET)
