"""`fitrel plan TOPIC`. Each command is made from the signature of the topic's function."""

import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

import typer

from fitrel.cli import options
from fitrel.cli.output import deliver
from fitrel.plan.analysis import FILE_TOPICS, TOPICS, Request, analyse
from fitrel.plan.inputs import Keyword, flag, keywords_of

_RANGES = "Every number may be a range, such as 0.2..0.4 or 70..90%."
_EXAMPLE_WIDTH = 72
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
        deliver(lambda: analyse(file, request, reading), json, output)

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


def _pasteable(example: str) -> str:
    """The command broken between options, so that a shell reads it as one."""
    lines = [""]
    for piece in re.split(r" (?=--)", example):
        if len(lines[-1]) + len(piece) > _EXAMPLE_WIDTH:
            lines.append("  ")
        lines[-1] += f" {piece}"
    return " \\\n".join(lines)


def _add_topics() -> None:
    for name, topic in TOPICS.items():
        paragraphs = [" ".join(text.split()) for text in (topic.__doc__ or "").split("\n\n")]
        example = _pasteable(paragraphs[-1].removeprefix("Example: "))
        text = "\n\n".join([*paragraphs[:-1], _RANGES, f"\b\nExample:\n{example}"])
        command.command(name, help=text, short_help=paragraphs[0])(_runner(name))


_add_topics()
