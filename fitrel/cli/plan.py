"""`fitrel plan TOPIC`. Each command is made from the signature of the topic's function."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from fitrel.cli import options
from fitrel.cli.output import OutputOptions, deliver
from fitrel.plan.command import FILE_TOPICS, TOPICS, Request, analyse
from fitrel.plan.inputs import Keyword, flag, keywords_of

_RANGES = "Every number may be a range, such as 0.2..0.4 or 70..90%."
_FILE = Annotated[str, typer.Argument(metavar="FILE", help="A table, or - for standard input.")]
_READING = {
    "sheet": options.Sheet,
    "column": options.Column,
    "where": options.Where,
    "by": options.By,
    "encoding": options.Encoding,
    "decimal": options.Decimal,
    "date_format": options.DateFormat,
}

command = typer.Typer(
    no_args_is_help=True,
    help=f"Plan before there are data: faults, test length, safety, repair and cost.\n\n{_RANGES}",
)


def _parameter(
    name: str, annotation: Any, default: Any = inspect.Parameter.empty
) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _option(keyword: Keyword) -> inspect.Parameter:
    kind = keyword.option.kind
    option = typer.Option(
        flag(keyword.name), metavar=kind.placeholder if kind else "NAME", help=keyword.option.help
    )
    if keyword.required:
        return _parameter(keyword.name, Annotated[str, option])
    default = None if keyword.default is None else str(keyword.default)
    return _parameter(keyword.name, Annotated[str | None, option], default)


def _runner(name: str) -> Callable[..., None]:
    def run(
        json: bool, output: list[str] | None, level: str, file: str | None = None, **typed: Any
    ) -> None:
        reading = options.read_options(**{key: typed.pop(key, None) for key in _READING})
        request = Request(topic=name, options=typed, level=level)
        deliver(lambda: analyse(file, request, reading), OutputOptions(json=json, output=output))

    parameters = [_option(keyword) for keyword in keywords_of(TOPICS[name]).values()]
    if name in FILE_TOPICS:
        reading = [_parameter(key, annotation, None) for key, annotation in _READING.items()]
        parameters = [_parameter("file", _FILE), *parameters, *reading]
    parameters += [
        _parameter("level", options.Level, "0.95"),
        _parameter("json", options.Json, False),
        _parameter("output", options.Output, None),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _paragraphs(name: str) -> list[str]:
    """The topic's docstring: its question first and its example last."""
    return [" ".join(text.split()) for text in (TOPICS[name].__doc__ or "").split("\n\n")]


class _Topic(TyperCommand):
    """Its help ends with the example on one unbroken line, ready to paste into any shell."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        super().format_help(ctx, formatter)
        formatter.write(_paragraphs(self.name or "")[-1].replace(": ", ":\n  ", 1))


def _add_topics() -> None:
    for name in TOPICS:
        question, *details, _ = _paragraphs(name)
        text = "\n\n".join([question, *details, _RANGES])
        command.command(name, cls=_Topic, help=text, short_help=question)(_runner(name))


_add_topics()
