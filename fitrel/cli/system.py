"""`fitrel system`."""

from typing import Annotated

from typer import Argument

from fitrel.cli.options import Encoding, Json, Level, Output, option, read_options
from fitrel.cli.output import OutputOptions, deliver


def command(
    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="A model in TOML, a workbook or Open-PSA XML; - for standard input; or a bundled "
            "model such as office.",
        ),
    ],
    at: Annotated[
        list[str] | None, option("--at", "T", None, "A time, such as 1000 or 2y. Repeatable.")
    ] = None,
    compare: Annotated[
        str | None,
        option("--compare", "OTHER", None, "Give the improvement over this other model."),
    ] = None,
    max_failed: Annotated[
        str | None,
        option(
            "--max-failed",
            "M",
            None,
            "Leave out Markov states with more than M failed units, and bound the error.",
        ),
    ] = None,
    top: Annotated[
        str | None, option("--top", "GATE", None, "The top gate of an Open-PSA file.")
    ] = None,
    sets: Annotated[
        str | None,
        option(
            "--sets",
            "N",
            None,
            "How many cut sets, tolerated sets and states to list (100). "
            "0 skips counting them too.",
        ),
    ] = None,
    level: Level = "0.95",
    json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Reliability, availability and performance of a system, from those of its components.

    Example: fitrel system office --at 1y -o office.html

    To start a model of your own: fitrel datasets hallway -o model.toml
    """
    from fitrel.system.command import Request, analyse

    request = Request(
        at=tuple(at or ()), compare=compare, max_failed=max_failed, top=top, sets=sets, level=level
    )
    deliver(
        lambda: analyse(file, request, read_options(encoding=encoding)),
        OutputOptions(json=json, output=output),
    )
