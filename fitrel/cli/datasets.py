"""`fitrel datasets`: list the bundled data, or export one set."""

import sys

import typer

from fitrel import datasets
from fitrel.cli.builder import add_command
from fitrel.errors import InputError, suggest
from fitrel.options import Argument, Command, Option, OptionSet
from fitrel.options.kinds import TEXT


class Options(OptionSet):
    output = Option(TEXT, "Write the set to this file.", short="-o", placeholder="PATH")


COMMAND = Command(
    name="datasets",
    help="List the bundled data, or write one set to standard output.",
    example="fitrel datasets musa-sys40 -o failures.csv",
    options=Options,
    argument=Argument("The data set to export.", placeholder="[NAME]", required=False),
)


def add_to(app: typer.Typer) -> None:
    add_command(app, COMMAND, lambda source, **given: _run(source, Options(**given).output))


def _run(name: str | None, output: str | None) -> None:
    if name is None:
        if output is not None:
            raise InputError(
                f"{Options.output} needs the name of a data set. List them without it."
            )
        _list()
        return
    dataset = datasets.find(name)
    if dataset is None:
        raise InputError(f"No data set is named '{name}'. {suggest(name, datasets.catalogue())}")
    if output is None:
        if dataset.path.suffix == ".xlsx" and sys.stdout.isatty():
            raise InputError(f"{dataset.name} is a workbook. Save it with -o {dataset.path.name}.")
        typer.echo(dataset.export(), nl=False)
        return
    from fitrel.report.saving import check_destination, write_atomically

    check_destination(output, inputs=[str(dataset.path)], extensions=[dataset.path.suffix])
    write_atomically(output, dataset.export())
    typer.echo(f"Wrote {output}", err=True)


def _list() -> None:
    entries = datasets.catalogue().values()
    width = max(len(entry.name) for entry in entries)
    for command_name, credit in dict.fromkeys((e.command, e.credit) for e in entries):
        typer.secho(f"For fitrel {command_name}. {credit}.", bold=True)
        for entry in entries:
            if (entry.command, entry.credit) == (command_name, credit):
                typer.echo(f"  {entry.name:{width}}  {entry.description} ({_facts(entry)})")
        typer.echo()
    typer.echo("Use a name in place of a file, or export it: fitrel datasets NAME")


def _facts(entry: datasets.Dataset) -> str:
    facts = [entry.kind, entry.unit]
    if entry.end is not None:
        facts.append(f"until {entry.end:,}")
    if entry.threshold is not None:
        facts.append(f"threshold {entry.threshold:,}")
    return ", ".join(filter(None, facts))
