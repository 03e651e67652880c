"""Stray quotes in delimited text: harmless within a line, but they must not swallow rows."""

import csv
import io
from collections.abc import Iterable, Iterator

import numpy as np

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.sources import Stream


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


class QuoteWatch(io.BufferedIOBase):
    """Passes bytes on, and sees cheaply whether the quotes deserve a second, strict reading."""

    def __init__(self, stream: Stream, separator: str) -> None:
        self._stream, self._quotes, self._lines, self._last = stream, 0, 0, b"\n"
        self._is_regular = True
        self._ends_cell = np.zeros(256, dtype=bool)
        self._ends_cell[list(f'{separator}"\r\n'.encode())] = True

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        piece = self._stream.read(size)
        # A quote is judged by the byte after it, so the last byte waits for the next piece.
        codes = np.frombuffer(self._last + piece, dtype=np.uint8)
        quotes = np.flatnonzero(codes[:-1] == ord('"'))
        closing = quotes[1 - self._quotes % 2 :: 2]
        opening = quotes[self._quotes % 2 :: 2]
        self._is_regular &= bool(self._ends_cell[codes[closing + 1]].all())
        self._is_regular &= bool(self._ends_cell[codes[opening[opening > 0] - 1]].all())
        self._quotes += len(quotes)
        self._lines += int(np.count_nonzero(codes[1:] == ord("\n"))) or piece.count(b"\r")
        self._last = piece[-1:] or self._last
        return piece

    def read1(self, size: int = -1) -> bytes:
        return self.read(size if size > 0 else 2**20)

    def is_doubtful(self, rows: int) -> bool:
        """Whether some quote is out of place, and some of the `rows` run over several lines."""
        lines = self._lines + (self._last not in b"\r\n")
        return not self._is_regular and lines != rows
