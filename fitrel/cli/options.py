"""The options that several commands share, so that each has one name and one help text.

Values arrive as text and are parsed by the subject, which words the errors for the page too.
"""

from collections.abc import Sequence
from typing import Annotated

from typer import Option

from fitrel.cli.progress import show_progress
from fitrel.tables.options import ReadOptions, parse_columns

_OUTPUT = "Output"
_READING = "Reading the file"

Json = Annotated[
    bool, Option("--json", help="Print JSON, and nothing else.", rich_help_panel=_OUTPUT)
]
Output = Annotated[
    list[str] | None,
    Option(
        "--output",
        "-o",
        metavar="PATH",
        help="Write a .html, .xlsx, .json, .md, .png, .svg or .pdf file. Repeatable.",
        rich_help_panel=_OUTPUT,
    ),
]
Level = Annotated[
    str,
    Option(
        "--level",
        metavar="P",
        help="Level of every interval: 0.95 or 95%.",
        rich_help_panel=_OUTPUT,
    ),
]
Sheet = Annotated[
    str | None,
    Option("--sheet", metavar="NAME", help="The sheet of a workbook.", rich_help_panel=_READING),
]
Column = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="ROLE=NAME",
        help="The column that has a role. Repeatable.",
        rich_help_panel=_READING,
    ),
]
Where = Annotated[
    list[str] | None,
    Option(
        "--where",
        metavar="NAME=VALUE",
        help="Keep the rows with one of these values, separated by commas; != leaves them out. "
        "Repeatable.",
        rich_help_panel=_READING,
    ),
]
By = Annotated[
    str | None,
    Option(
        "--by", metavar="NAME", help="Compare the groups in this column.", rich_help_panel=_READING
    ),
]
Encoding = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="NAME",
        help="The file's encoding, such as cp1252.",
        rich_help_panel=_READING,
    ),
]
Decimal = Annotated[
    str | None,
    Option(
        "--decimal", metavar="MARK", help="The decimal mark: '.' or ','.", rich_help_panel=_READING
    ),
]
DateFormat = Annotated[
    str | None,
    Option(
        "--date-format",
        metavar="FORMAT",
        help="The order of a date: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.",
        rich_help_panel=_READING,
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
        columns=parse_columns(column or ()),
        where=tuple(where or ()),
        by=by,
        encoding=encoding,
        decimal=decimal,
        date_format=date_format,
        progress=show_progress,
    )
