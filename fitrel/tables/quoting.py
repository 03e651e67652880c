"""Stray quotes in delimited text: harmless within a line, but they must not swallow rows."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator

import numpy as np

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.sources import Stream

_PIECE = 2**20


def split_rows(lines: Iterable[str], separator: str, name: str) -> Iterator[list[str]]:
    """The rows. A quote that runs over lines and does not close at a cell's end is refused."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    line = ""
    remembered = ((line := text) for text in lines)
    reader = csv.reader(remembered, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    while True:
        start, number = reader.line_num, number + 1
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            if reader.line_num > start + 1:
                raise InputError(
                    f"{name}, row {number}: a quote opens a cell and is not closed where "
                    'the cell ends. Close it, or write a quote within a cell as "".'
                ) from None
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def quotes_are_regular(stream: Stream, separator: str) -> bool:
    """Whether quotes open and close only at the ends of cells. Far quicker than `split_rows`."""
    ends_cell = np.zeros(256, dtype=bool)
    ends_cell[list(f'{separator}"\r\n'.encode())] = True
    seen, held = 0, b"\n"
    piece = stream.read(_PIECE).removeprefix(codecs.BOM_UTF8)
    while piece:
        # A quote is judged by its neighbours, so the last two bytes join the next piece.
        codes = np.frombuffer(held + piece, dtype=np.uint8)
        quotes = np.flatnonzero(codes[1:-1] == ord('"')) + 1
        opening, closing = quotes[seen % 2 :: 2], quotes[1 - seen % 2 :: 2]
        if not (ends_cell[codes[opening - 1]].all() and ends_cell[codes[closing + 1]].all()):
            return False
        seen, held, piece = seen + len(quotes), codes[-2:].tobytes(), stream.read(_PIECE)
    return True


class LineCounter(io.BufferedIOBase):
    """Passes bytes on. If there are as many lines as rows, no quote has swallowed one."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._breaks, self._is_open = stream, 0, False

    @property
    def lines(self) -> int:
        return self._breaks + self._is_open

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        if piece := self._stream.read(size):
            feeds = int(np.count_nonzero(np.frombuffer(piece, dtype=np.uint8) == ord("\n")))
            self._breaks += feeds or piece.count(b"\r")
            self._is_open = piece[-1] not in b"\r\n"
        return piece

    def read1(self, size: int = -1) -> bytes:
        return self.read(size if size > 0 else _PIECE)
