"""The options that several commands share, so that each has one name and one help text.

Values arrive as text and are parsed by the subject, which words the errors for the page too.
"""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Option

from fitrel.cli.progress import show_progress
from fitrel.options import ReadOptions

_OUTPUT = "Output"
READING = "Reading the file"


def option(name: str, metavar: str, panel: str | None, text: str) -> Any:
    """An option that takes a value, listed in the help under the heading `panel`."""
    return Option(*name.split(), metavar=metavar, help=text, rich_help_panel=panel)


Json = Annotated[
    bool, Option("--json", help="Print JSON, and nothing else.", rich_help_panel=_OUTPUT)
]
Output = Annotated[
    list[str] | None,
    option(
        "--output -o",
        "PATH",
        _OUTPUT,
        "Write a .html, .xlsx, .json, .md, .png, .svg or .pdf file. Repeatable.",
    ),
]
Level = Annotated[str, option("--level", "P", _OUTPUT, "Level of every interval: 0.95 or 95%.")]
Sheet = Annotated[str | None, option("--sheet", "NAME", READING, "The sheet of a workbook.")]
Column = Annotated[
    list[str] | None,
    option("--column", "ROLE=NAME", READING, "The column that has a role. Repeatable."),
]
Where = Annotated[
    list[str] | None,
    option(
        "--where",
        "NAME=VALUE",
        READING,
        "Keep the rows with one of these values, separated by commas; != leaves them out. "
        "Repeatable.",
    ),
]
By = Annotated[str | None, option("--by", "NAME", READING, "Compare the groups in this column.")]
Encoding = Annotated[
    str | None, option("--encoding", "NAME", READING, "The file's encoding, such as cp1252.")
]
Decimal = Annotated[
    str | None, option("--decimal", "MARK", READING, "The decimal mark: '.' or ','.")
]
DateFormat = Annotated[
    str | None,
    option(
        "--date-format",
        "FORMAT",
        READING,
        "The order of a date: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.",
    ),
]


def read_options(
    sheet: str | None = None,
    column: Sequence[str] | None = None,
    where: Sequence[str] | None = None,
    by: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> ReadOptions:
    return ReadOptions(
        sheet=sheet,
        columns=column,
        where=tuple(where or ()),
        by=by,
        encoding=encoding,
        decimal=decimal,
        date_format=date_format,
        progress=show_progress,
    )
