"""How much input is accepted. Each limit lies well above real use."""

from fitrel.errors import InputError

_MIB = 2**20

STREAMED_BYTES = 4096 * _MIB  # delimited text, which is read piece by piece
HELD_BYTES = 512 * _MIB  # whatever is held whole: JSON, workbooks (unpacked), standard input
MARKUP_BYTES = 256 * _MIB  # one XML or HTML file
LINE_BYTES = 16 * _MIB
PACKING_RATIO = 500  # of a compressed file that unpacks to more than LINE_BYTES
ROWS = 50_000_000
COLUMNS = 20_000
SHEET_CELLS = 30_000_000
ELEMENTS = 3_000_000
NESTING = 100
FILES = 100_000


def too_large(name: str, what: str, limit: int) -> InputError:
    return InputError(
        f"{name}: {what} is over the limit of {limit // _MIB:,} MiB. "
        "Export fewer columns or rows, or split the file."
    )


def too_many(name: str, what: str, limit: int) -> InputError:
    return InputError(
        f"{name} has more than {limit:,} {what}, which is the limit. Export only what is needed."
    )


def too_deep(name: str) -> InputError:
    return InputError(
        f"{name} is nested more than {NESTING} levels deep, which is the limit. "
        "Check that it is the right file."
    )
