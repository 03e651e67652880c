"""The options that several commands share: the level, and how a table is read."""

from collections.abc import Mapping
from typing import Any

from fitrel.errors import bad_value
from fitrel.options.declaration import Kind, Option, OptionSet
from fitrel.options.kinds import PROBABILITY, TEXT, as_list, repeated
from fitrel.options.spelling import FrontEnd, front_end

DEFAULT_LEVEL = 0.95
OUTPUT = "Output"
READING = "Reading the file"

LEVEL = Option(
    PROBABILITY,
    "Level of every interval: 0.95 or 95%.",
    name="level",
    default=DEFAULT_LEVEL,
    panel=OUTPUT,
    label="Level of the intervals",
    hint="95% unless you give another.",
)


def _roles(given: Any, option: Option[Any, Any], clock: str | None) -> Mapping[str, str]:
    """Headers by role, from a mapping or from ROLE=NAME pairs. An empty name means no column."""
    if isinstance(given, Mapping):
        return dict(given)
    columns = {}
    for pair in as_list(given):
        role, equals, name = str(pair).partition("=")
        if not equals or not role.strip():
            raise bad_value(pair, option, "must be ROLE=NAME, such as date=Created")
        columns[role.strip().casefold()] = name.strip()
    return columns


class ReadOptions(OptionSet):
    """What a user can say about how a table is to be read."""

    sheet = Option(TEXT, "The sheet of a workbook.", panel=READING, label="Sheet", hint="")
    columns = Option(
        Kind("ROLE=NAME", _roles, repeatable=True),
        "The column that has a role.",
        flag="--column",
        default=(),
        panel=READING,
        label="Role of each column",
    )
    where = Option(
        repeated(TEXT),
        "Keep the rows with one of these values, separated by commas; != leaves them out.",
        placeholder="NAME=VALUE",
        default=(),
        panel=READING,
        label="Keep only rows where",
        hint="Such as Priority=High,Critical or Status!=Rejected. It replaces the automatic filter "
        "on that column.",
    )
    by = Option(
        TEXT,
        "Compare the groups in this column.",
        panel=READING,
        label="Compare the groups in",
        hint="",
    )
    encoding = Option(
        TEXT,
        "The file's encoding, such as cp1252.",
        panel=READING,
        label="Encoding",
        hint="If letters look wrong: cp1252, utf-16, shift_jis.",
    )
    decimal = Option(
        Kind("MARK", TEXT.convert, choices=(".", ",")),
        "The decimal mark.",
        panel=READING,
        label="Decimal mark",
        hint="",
    )
    date_format = Option(
        TEXT,
        "The order of a date: dmy, mdy, ymd, or a pattern such as %d/%m/%Y.",
        placeholder="FORMAT",
        panel=READING,
        label="Order of dates",
        hint="dmy (day first), mdy, ymd, or a pattern: %d/%m/%Y.",
    )


def column_advice(role: str, header: str = "NAME") -> str:
    """How the asker gives a column its role. An empty `header` leaves the role without one."""
    if front_end() is FrontEnd.PAGE:
        words = role.replace("_", " ")
        if not header:
            return f"“do not use” under the heading that has the role “{words}”"
        return f"the role “{words}” under " + ("its heading" if header == "NAME" else f"'{header}'")
    is_mapping = front_end() in (FrontEnd.PYTHON, FrontEnd.MODEL_FILE)
    return ReadOptions.columns.set_to({role: header} if is_mapping else f"{role}={header}")
