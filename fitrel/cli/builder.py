"""A declared command as one that typer can run."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from fitrel.cli.output import OutputOptions, deliver
from fitrel.cli.progress import show_progress
from fitrel.options import Argument, Command, Option
from fitrel.options.command import described

if TYPE_CHECKING:
    from fitrel.report.report import Report


def add_report_command(app: typer.Typer, command: Command, run: Callable[..., "Report"]) -> None:
    """`run` takes the source, which is None without an argument, and the command's options."""

    def invoke(source: Any = None, **given: Any) -> None:
        output = OutputOptions(**{name: given.pop(name) for name in OutputOptions.declared})
        deliver(lambda: run(source, command.options(progress=show_progress, **given)), output)

    add_command(app, command, invoke, *OutputOptions.declared.values())


def add_command(
    app: typer.Typer, command: Command, invoke: Callable[..., None], *more: Option[Any, Any]
) -> None:
    """`invoke` takes `source` and each option by its name, as typed."""
    parameters = [_option(option) for option in (*command.options.declared.values(), *more)]
    if argument := command.argument:
        parameters.insert(0, _argument(argument))
    invoke.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    invoke.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}

    class WithExample(TyperCommand):
        """Its help ends with the example on one unbroken line, ready to paste into any shell."""

        declared = command

        def format_help(self, ctx: Any, formatter: Any) -> None:
            super().format_help(ctx, formatter)
            formatter.write(f"Example:\n  {command.example}")

    summary = command.help.partition("\n\n")[0]
    app.command(command.name, cls=WithExample, help=command.help, short_help=summary)(invoke)


def _argument(argument: Argument) -> inspect.Parameter:
    metavar = argument.placeholder + "..." * argument.several
    declared = typer.Argument(metavar=metavar, help=argument.help)
    typed: Any = list[str] if argument.several else str
    if argument.required:
        return _parameter("source", Annotated[typed, declared])
    return _parameter("source", Annotated[typed | None, declared], None)


def _option(option: Option[Any, Any]) -> inspect.Parameter:
    declared = typer.Option(
        *filter(None, (option.flag, option.short)),
        metavar=option.placeholder,
        help=described(option),
        rich_help_panel=option.panel,
    )
    if option.kind.switch:
        return _parameter(option.name, Annotated[bool, declared], False)
    typed: Any = list[str] if option.kind.repeatable else str
    if option.required:
        return _parameter(option.name, Annotated[typed, declared])
    return _parameter(option.name, Annotated[typed | None, declared], None)


def _parameter(
    name: str, annotation: Any, default: Any = inspect.Parameter.empty
) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )
