"""A form's field, and the fields that all forms for tables share."""

from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Field:
    """One option of a command, named as in its `Request`, with words for people."""

    name: str
    label: str
    hint: str = ""
    _: KW_ONLY
    choices: tuple[str, ...] = ()
    repeatable: bool = False
    switch: bool = False

    @property
    def option(self) -> str:
        return f"--{self.name.replace('_', '-')}"


LEVEL = Field("level", "Level of the intervals", "95% unless you give another.")
COLUMN = Field("column", "Role of each column", repeatable=True)
SHEET = Field("sheet", "Sheet")
BY = Field("by", "Compare the groups in")
ENCODING = Field("encoding", "Encoding", "If letters look wrong: cp1252, utf-16, shift_jis.")
READING = (
    SHEET,
    Field(
        "where",
        "Keep only rows where",
        "Such as Priority=High,Critical or Status!=Rejected. It replaces the automatic filter on "
        "that column.",
        repeatable=True,
    ),
    BY,
    Field("date_format", "Order of dates", "dmy (day first), mdy, ymd, or a pattern: %d/%m/%Y."),
    Field("decimal", "Decimal mark", choices=(".", ",")),
    ENCODING,
)
