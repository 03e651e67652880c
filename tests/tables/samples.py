"""Small tables for the tests, with roles that belong to no subject."""

from fitrel.options import ReadOptions
from fitrel.tables.reader import File, read_table
from fitrel.tables.roles import Role

ROLES = (
    Role("amount", ("paid", "größe", "金額", "сумма"), "number", words=("loss",), avoid=("ratio",)),
    Role("date", ("created", "woche", "closed"), "date"),
    Role("count", ("fehler",), "number", whole=True),
    Role("done", ("closed",)),
)


def table_of(content, name="data.csv", **options):
    data = content if isinstance(content, bytes) else content.encode()
    return read_table(File(name, content=data), ROLES, ReadOptions(**options))


def column_of(header, cells, **options):
    """One column, each cell in quotes."""
    return table_of("\n".join([header, *(f'"{cell}"' for cell in cells)]), **options)
