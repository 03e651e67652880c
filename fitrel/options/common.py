"""The options that several commands share: the level, and how a table is read."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitrel.errors import bad_value
from fitrel.options.declaration import Kind, Option, OptionSet
from fitrel.options.kinds import PROBABILITY, TEXT, as_list, repeated
from fitrel.options.spelling import FrontEnd, front_end

Headers = str | Sequence[str]  # of one role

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
AGE_UNIT = Option(
    TEXT,
    "The unit of the ages, if the file does not name it.",
    name="unit",
    panel=READING,
    label="Unit of the ages",
    hint="If the file does not name it: hours, km.",
)


def _roles(given: Any, option: Option[Any, Any], clock: str | None) -> Mapping[str, Headers]:
    """Headers by role, from a mapping or from ROLE=NAME pairs. An empty name means no column."""
    if isinstance(given, Mapping):
        return dict(given)
    columns: dict[str, list[str]] = {}
    for pair in as_list(given):
        role, equals, name = str(pair).partition("=")
        if not equals or not role.strip():
            raise bad_value(pair, option, "must be ROLE=NAME, such as date=Created")
        columns.setdefault(role.strip().casefold(), []).append(name.strip())
    return {role: names if len(names) > 1 else names[0] for role, names in columns.items()}


class ReadOptions(OptionSet):
    """What a user can say about how a table is to be read."""

    sheet = Option(
        repeated(TEXT),
        'The sheet of a workbook. Several are joined; "*" joins all with the same columns.',
        panel=READING,
        label="Sheet",
        hint="",
    )
    columns = Option(
        Kind("ROLE=NAME", _roles, repeatable=True),
        "The column that has a role. Several columns of counts are added up.",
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


def columns_advice(columns: Mapping[str, Headers]) -> str:
    """Like `column_advice`, for several roles or several columns at once."""
    if front_end() in (FrontEnd.PYTHON, FrontEnd.MODEL_FILE):
        plain = {r: str(h) if isinstance(h, str) else [*map(str, h)] for r, h in columns.items()}
        return ReadOptions.columns.set_to(plain)
    each = (column_advice(role, header) for role in columns for header in as_list(columns[role]))
    return (" and " if front_end() is FrontEnd.PAGE else " ").join(each)
