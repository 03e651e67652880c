"""Chosen columns of a large text file, read without making a Python object per cell."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables import limits
from fitrel.tables.cells import PACKED_WIDTH, Cells, as_text, byte_codes
from fitrel.tables.encodings import detect_encoding, encoding_notes, undecodable
from fitrel.tables.grids import Grid, too_wide
from fitrel.tables.quoting import LineCounter, quotes_are_regular, split_rows
from fitrel.tables.roles import column_kind
from fitrel.tables.sources import File, Stream
from fitrel.tables.splitting import IrregularError, split_columns

_CHUNK_BYTES = 2**24
_CODED_ROWS = 2**17


class _LongCell(Exception):
    """A cell did not fit the width that the first rows suggested for its column."""


@dataclass
class ChunkedText:
    file: File
    grid: Grid
    separator: str
    encoding: str
    options: ReadOptions
    _quotes_checked: bool = False
    _is_regular: bool = True  # until shown otherwise

    def fetch(self, positions: Sequence[int]) -> list[Cells]:
        widths = {position: self._packed_width(position) for position in positions}
        while True:
            try:
                return self._read(widths)
            except IrregularError:
                self._is_regular = False
            except _LongCell as long:
                widths[long.args[0]] = 0
            except UnicodeDecodeError as error:
                self._change_encoding(error)
            except pd.errors.ParserError as error:
                raise self._malformed(str(error)) from None

    def _packed_width(self, position: int) -> int:
        """The room for a cell of numbers, dates or short identifiers; 0 for all other text."""
        sample = [row[position] for row in self.grid.head]
        longest = max((len(as_text(cell).encode()) for cell in sample), default=0)
        if len(set(sample)) <= len(sample) / 2 and column_kind(sample) != "date":
            return 0 if column_kind(sample) != "number" or longest > 24 else 40
        if column_kind(sample) in ("number", "date"):
            return min(PACKED_WIDTH, longest + 21) if longest <= 48 else 0
        return 40 if longest <= 26 else 0

    def _read(self, widths: dict[int, int]) -> list[Cells]:
        columns = {at: _Packed(at, room) if room else _Coded() for at, room in widths.items()}
        rows = 0
        with self.file.open(limits.STREAMED_BYTES) as stream:
            if self._is_regular and self.encoding.startswith("utf-8") and self.separator in ",;|\t":
                shape = len(self.grid.headers), self.grid.first_row - 1
                chunks = split_columns(stream, self.separator, *shape, list(widths))
            else:
                chunks = self._parse(stream, widths)
            for chunk in chunks:
                rows += len(next(iter(chunk.values())))
                if rows > limits.ROWS:
                    raise limits.too_many(self.file.name, "rows", limits.ROWS)
                for position, column in columns.items():
                    column.add(chunk[position])
                self.options.progress(f"Reading {self.file.name}", stream.position, self.file.size)
        return [column.cells() for column in columns.values()]

    def _parse(self, stream: Stream, widths: dict[int, int]) -> Iterator[dict[int, NDArray[Any]]]:
        """With pandas, which takes any encoding and bears with irregular rows."""
        # As a category, text such as TRUE would be converted.
        types = {at: f"S{room}" if room else "object" for at, room in widths.items()}
        width = len(self.grid.headers)
        head = self.grid.head
        row_bytes = 8 * width + sum(len(str(cell)) for row in head for cell in row) // max(
            1, len(head)
        )
        rows = 0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            counter = LineCounter(stream)
            # A spare column shows rows that are too wide. Unwanted columns keep one byte.
            chunks = pd.read_csv(
                io.TextIOWrapper(counter, self.encoding, newline=""),  # type: ignore[type-var]
                sep=self.separator,
                header=None,
                names=range(width + 1),
                index_col=False,
                dtype={at: types.get(at, "S1") for at in range(width + 1)},
                skiprows=self.grid.first_row - 1,
                skip_blank_lines=False,
                skipinitialspace=True,
                na_filter=False,
                low_memory=False,
                chunksize=max(100, _CHUNK_BYTES // row_bytes),
            )
            for chunk in chunks:
                self._check_spare(chunk[width], rows)
                rows += len(chunk)
                yield {at: np.asarray(chunk[at], dtype=types[at]) for at in widths}
        if not self._quotes_checked and counter.lines != rows + self.grid.first_row - 1:
            self._check_quotes()
        self._quotes_checked = True

    def _check_quotes(self) -> None:
        """The fast parser takes a stray quote to close at the next one, however far away."""
        with self.file.open(limits.STREAMED_BYTES) as stream:
            if quotes_are_regular(stream, self.separator):
                return
        with self.file.open(limits.STREAMED_BYTES) as stream:
            lines = io.TextIOWrapper(stream, self.encoding, newline="")  # type: ignore[type-var]
            for done, _ in enumerate(split_rows(lines, self.separator, self.file.name)):
                if not done % 50_000:
                    self.options.progress("Checking quotes", stream.position, self.file.size)

    def _check_spare(self, spare: pd.Series, rows_before: int) -> None:
        filled = np.flatnonzero(np.asarray(spare, dtype="S1") != b"")
        if len(filled):
            place = f"{self.file.name}, row {self.grid.first_row + rows_before + filled[0]}"
            raise too_wide(place, len(self.grid.headers), self.separator)

    def _change_encoding(self, error: UnicodeDecodeError) -> None:
        """The first accent of a legacy file may come long after its start."""
        found = detect_encoding(bytes(error.object), self.file.name, self.options.encoding)
        if self.encoding != "utf-8" or found.startswith("utf"):
            raise undecodable(self.file.name, self.encoding) from None
        self.encoding = found
        self.grid.notes += encoding_notes(found, None)

    def _malformed(self, message: str) -> InputError:
        if wide := re.search(r"fields in line (\d+)", message):
            place = f"{self.file.name}, row {wide[1]}"
            return too_wide(place, len(self.grid.headers), self.separator)
        if unclosed := re.search(r"inside string starting at row (\d+)", message):
            return InputError(
                f"{self.file.name}, row {int(unclosed[1]) + 1}: a quote opens a cell and is never "
                "closed. Close it, or export the file again."
            )
        return InputError(f"{self.file.name} cannot be read as a table: {message.strip()}")


class _Packed:
    """Cells of one width in a buffer that grows in place, as joining chunks would double it."""

    def __init__(self, position: int, room: int) -> None:
        self._position, self._room, self._width, self._buffer = position, room, 1, bytearray()

    def add(self, cells: NDArray[Any]) -> None:
        if cells.dtype.kind != "S":
            raise _LongCell(self._position)
        longest = int(np.strings.str_len(cells).max(initial=1))
        if longest >= self._room:
            raise _LongCell(self._position)
        if longest > self._width:
            narrow, self._width = self.cells().values, longest
            self._buffer = bytearray(len(narrow) * longest)
            self.cells().values[:] = narrow
        self._buffer += cells.astype(f"S{self._width}", copy=False).tobytes()

    def cells(self) -> Cells:
        return Cells(np.frombuffer(self._buffer, dtype=f"S{self._width}"))


class _Coded:
    """Each distinct text once, and a code for each row."""

    def __init__(self) -> None:
        self._known: dict[str | bytes, int] = {}
        self._waiting: list[NDArray[np.bytes_]] = []
        self._codes: list[np.ndarray] = [np.zeros(0, dtype=np.int8)]

    def add(self, cells: NDArray[Any]) -> None:
        if cells.dtype.kind == "S":
            self._waiting.append(cells)
            if sum(map(len, self._waiting)) >= _CODED_ROWS:
                self._code_waiting()
        else:
            self._code_waiting()
            self._record(*pd.factorize(cells))

    def _code_waiting(self) -> None:
        """Each distinct text of a batch costs a look-up in Python, so batches are large."""
        if self._waiting:
            cells, self._waiting = np.concatenate(self._waiting), []
            codes = byte_codes(cells)
            distinct = np.empty(codes.max() + 1, dtype=cells.dtype)
            distinct[codes] = cells
            self._record(codes, distinct)

    def _record(self, codes: NDArray[np.integer], distinct: NDArray[Any]) -> None:
        known = self._known
        own = [known.setdefault(text, len(known)) for text in distinct.tolist()]
        self._codes.append(np.array(own, dtype=np.min_scalar_type(-len(known) - 1)).take(codes))

    def cells(self) -> Cells:
        self._code_waiting()
        texts = [(t.decode() if isinstance(t, bytes) else t).strip() for t in self._known]
        merged, distinct = pd.factorize(np.array(texts, dtype=object))
        codes = np.concatenate(self._codes)
        return Cells(
            distinct, merged.astype(codes.dtype)[codes] if len(distinct) < len(texts) else codes
        )
