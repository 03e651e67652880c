"""Chosen columns of a large text file, read without making a Python object per cell."""

import io
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.cells import PACKED_WIDTH, Cells, as_text
from fitrel.tables.encodings import detect_encoding, encoding_notes, undecodable
from fitrel.tables.grids import Grid, too_wide
from fitrel.tables.options import ReadOptions
from fitrel.tables.roles import column_kind
from fitrel.tables.sources import File

_CHUNK_BYTES = 2**23


class _LongCell(Exception):
    """A cell did not fit the width that the first rows suggested for its column."""


@dataclass
class ChunkedText:
    file: File
    grid: Grid
    separator: str
    encoding: str
    options: ReadOptions

    def fetch(self, positions: Sequence[int]) -> list[Cells]:
        types = {position: self._storage(position) for position in positions}
        while True:
            try:
                return self._read(types)
            except _LongCell as long:
                types[long.args[0]] = "object"
            except UnicodeDecodeError as error:
                self._change_encoding(error)
            except pd.errors.ParserError as error:
                raise self._malformed(str(error)) from None

    def _storage(self, position: int) -> str:
        """Bytes for numbers, dates and short identifiers; categories for what repeats."""
        sample = [row[position] for row in self.grid.head]
        longest = max((len(as_text(cell).encode()) for cell in sample), default=0)
        if longest <= PACKED_WIDTH - 16 and column_kind(sample) in ("number", "date"):
            return f"S{PACKED_WIDTH}"
        return "object" if len(set(sample)) > len(sample) / 2 else "category"

    def _read(self, types: dict[int, str]) -> list[Cells]:
        width = len(self.grid.headers)
        head = self.grid.head
        row_bytes = 8 * width + sum(len(str(cell)) for row in head for cell in row) // max(
            1, len(head)
        )
        parts: dict[int, list[Cells]] = {position: [] for position in types}
        rows = 0
        with self.file.open(limits.STREAMED_BYTES) as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            # A spare column shows rows that are too wide. Unwanted columns keep one byte.
            chunks = pd.read_csv(
                io.TextIOWrapper(stream, self.encoding, newline=""),  # type: ignore[type-var]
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
                if rows > limits.ROWS:
                    raise limits.too_many(self.file.name, "rows", limits.ROWS)
                for position, storage in types.items():
                    parts[position].append(_cells(chunk[position], storage, position))
                self.options.progress(f"Reading {self.file.name}", stream.position, self.file.size)
        return [Cells.join(parts.pop(position) or [Cells.of([])]) for position in types]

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


def _cells(column: pd.Series, storage: str, position: int) -> Cells:
    if storage.startswith("S"):
        packed = np.asarray(column, dtype=storage)
        longest = int(np.strings.str_len(packed).max(initial=1))
        if longest == PACKED_WIDTH:
            raise _LongCell(position)
        return Cells(packed.astype(f"S{max(1, longest)}"))
    if storage == "category":
        codes, distinct = column.cat.codes.to_numpy(), column.cat.categories
    else:
        codes, distinct = pd.factorize(column.to_numpy())
    values = np.array([text.strip() for text in distinct.tolist()], dtype=object)
    return Cells(values, codes.astype(np.min_scalar_type(-len(values) - 1)))
