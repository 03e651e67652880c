"""A column, stored so that the work on it grows with its distinct values and not its rows."""

import datetime as dt
import math
import numbers
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Cell: TypeAlias = str | float
Mask: TypeAlias = NDArray[np.bool_]
Rows: TypeAlias = NDArray[np.integer] | slice

PACKED_WIDTH = 64  # bytes; no number or date is longer
MISSING = frozenset((
    "", "-", "--", "---", "–", "—", "na", "n/a", "#n/a", "#nv", "n.a.", "nan", "nat", "null",
    "none", "<na>", "\\n",
))  # fmt: skip
_BLOCK = 2**15  # values that are parsed together, and fit the cache of a processor
_ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
_SPACE = " \t\r\n\xa0\u202f\u3000\u200b\u200e\u200f\ufeff"


def to_cell(value: Any) -> Cell:
    """Any value as trimmed text or a float. Dates become ISO text, and what is missing ""."""
    if isinstance(value, str):
        return _trimmed(value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, dt.timedelta | np.timedelta64):
        return f"{pd.Timedelta(value).total_seconds() / 3600:.15e} h"
    if isinstance(value, numbers.Real | Decimal):
        if isinstance(value, int) and abs(value) > 2**53:
            return str(value)
        return "" if math.isnan(value) else float(value)
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(as_text(to_cell(item)) for item in value)
    if isinstance(value, dict):
        return _name_of(value)
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _trimmed(value: str) -> str:
    text = value.strip(_SPACE)
    # ="0012" is how a CSV file keeps a spreadsheet from converting a value.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _name_of(record: dict[str, Any]) -> Cell:
    """An object within a record stands for its name."""
    for key in ("name", "value", "title", "displayName", "login", "nodes", "node", "edges"):
        if record.get(key) is not None:
            return to_cell(record[key])
    return "true"


def as_text(cell: Cell | bytes) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bytes):
        return _trimmed(cell.decode("utf-8", "replace"))
    return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")


def shape_of(text: str) -> str:
    """The text with every digit a zero. A column has few shapes, and each is parsed only once."""
    return _plain_bytes(text).translate(_ZEROED).decode()


def _plain_bytes(text: str) -> bytes:
    """UTF-8 with ordinary digits for full-width ones, and accents joined to their letters."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("´", "'"))
    return text.encode("utf-8", "replace")


@dataclass(frozen=True)
class Cells:
    """Row i holds `values[codes[i]]`, or `values[i]` if there are no codes.

    `values` are floats, UTF-8 bytes of one width, or objects that are each a `Cell`.
    """

    values: NDArray[Any]
    codes: NDArray[np.integer] | None = None

    @classmethod
    def of(cls, column: Sequence[Any]) -> "Cells":
        """From values of any types."""
        cells = np.empty(len(column), dtype=object)
        cells[:] = [to_cell(value) for value in column]
        codes, values = pd.factorize(cells)
        return cls(np.asarray(values, dtype=object), codes.astype(np.int32))

    @classmethod
    def join(cls, parts: Sequence["Cells"]) -> "Cells":
        """The parts one below the other."""
        if len(parts) == 1:
            return parts[0]
        kinds = {part.values.dtype.kind for part in parts}
        if kinds in ({"S"}, {"f"}):
            return cls(np.concatenate([part.spread(part.values) for part in parts]))
        merged, values = pd.factorize(np.concatenate([part.objects() for part in parts]))
        starts = np.cumsum([len(part.values) for part in parts])[:-1]
        recoded = np.split(merged.astype(np.min_scalar_type(-len(values) - 1)), starts)
        codes = [part.spread(new) for part, new in zip(parts, recoded, strict=True)]
        return cls(np.asarray(values, dtype=object), np.concatenate(codes))

    def __len__(self) -> int:
        return len(self.values if self.codes is None else self.codes)

    def spread(self, per_value: NDArray[Any], rows: Rows = slice(None)) -> NDArray[Any]:
        """For each of the rows, the entry that belongs to its value."""
        return per_value[rows] if self.codes is None else per_value.take(_some(self.codes, rows))

    def at(self, row: int) -> Cell:
        value = self.values[row if self.codes is None else self.codes[row]]
        return value if isinstance(value, float) and not math.isnan(value) else as_text(value)

    def blank(self) -> Mask:
        """Which rows are empty."""
        if self.values.dtype.kind == "f":
            return self.spread(np.isnan(self.values))
        return self.equal("")

    def equal(self, text: str) -> Mask:
        """Which rows hold exactly this text."""
        if self.values.dtype.kind == "f":
            return np.zeros(len(self), dtype=bool)
        if self.values.dtype.kind != "S":
            return self.spread(self.values == text)
        # Comparing the first byte rules out most values, and far more quickly.
        wanted = text.encode()
        initials = np.ascontiguousarray(self.values).view(np.uint8)[:: self.values.itemsize]
        found = initials == (wanted or b"\x00")[0]
        found[found] = self.values[found] == wanted
        return self.spread(found)

    def categories(self, rows: Rows = slice(None)) -> tuple[NDArray[np.integer], list[str]]:
        """A code for each of the rows, and the distinct texts that the codes point at."""
        if self.codes is None:
            stored = self.values[rows]
            codes = (
                byte_codes(stored)
                if stored.dtype.kind == "S"
                else pd.factorize(stored, use_na_sentinel=False)[0]
            )
            values = np.empty(int(codes.max(initial=-1)) + 1, dtype=stored.dtype)
            values[codes] = stored
        else:
            codes = _some(self.codes, rows)
            used = np.zeros(len(self.values), dtype=bool)
            used[codes] = True
            values = self.values[used]
            if not used.all():
                codes = (np.cumsum(used) - 1).astype(self.codes.dtype).take(codes)
        texts = np.array([as_text(value) for value in values.tolist()], dtype=object)
        merged, labels = pd.factorize(texts)
        return merged.astype(np.min_scalar_type(-len(labels) - 1)).take(codes), list(labels)

    def test(self, holds: Callable[[str], bool], rows: Rows = slice(None)) -> Mask:
        """For each of the rows whether its text passes, asking once per distinct text."""
        codes, labels = self.categories(rows)
        return np.array([holds(label) for label in labels], dtype=bool).take(codes)

    def typed_numbers(self) -> NDArray[np.float64]:
        """Per value: the number if the file stored it as one, otherwise NaN."""
        if self.values.dtype.kind == "f":
            return self.values.copy()
        if self.values.dtype.kind == "S":
            return np.full(len(self.values), np.nan)
        return np.array([v if isinstance(v, float) else np.nan for v in self.values], dtype=float)

    def by_shape(self, *, typed: bool) -> Iterator[tuple[str, NDArray[np.intp], NDArray[np.uint8]]]:
        """Each shape, the values that have it, and their bytes as the rows of a matrix.

        Stored numbers take part, written out, only if `typed`. A shape may come more than once.
        """
        if self.values.dtype.kind == "f" and not typed:
            return
        for start in range(0, len(self.values), _BLOCK):
            block = self.values[start : start + _BLOCK]
            if block.dtype.kind != "S":
                texts = (as_text(v) if typed or isinstance(v, str) else "" for v in block)
                fitting = (text if len(text) <= PACKED_WIDTH else "?" for text in texts)
                block = np.array([_plain_bytes(text) for text in fitting])
            matrix = block.view(np.uint8).reshape(len(block), -1)
            for shape, members in _group_shapes(block):
                yield shape, members + start, matrix.take(members, axis=0)

    def objects(self) -> NDArray[np.object_]:
        if self.values.dtype.kind == "O":
            return self.values
        convert = as_text if self.values.dtype.kind == "S" else to_cell
        return np.array([convert(value) for value in self.values], dtype=object)


def _some(codes: NDArray[np.integer], rows: Rows) -> NDArray[np.integer]:
    return codes[rows] if isinstance(rows, slice) else codes.take(rows)


def _group_shapes(block: NDArray[np.bytes_]) -> Iterator[tuple[str, NDArray[np.intp]]]:
    zeroed = block.tobytes().translate(_ZEROED)
    shapes = np.frombuffer(zeroed, dtype=block.dtype)
    if zeroed == zeroed[: block.itemsize] * len(block):
        yield shapes[0].decode("utf-8", "replace"), np.arange(len(block))
        return
    codes = byte_codes(shapes)
    order = np.argsort(codes.astype(np.min_scalar_type(codes.max())), kind="stable")
    for members in np.split(order, np.cumsum(np.bincount(codes))[:-1]):
        yield shapes[members[0]].decode("utf-8", "replace"), members


def byte_codes(texts: NDArray[np.bytes_]) -> NDArray[np.int64]:
    """Equal codes for equal texts. Hashing eight bytes at a time is far quicker than sorting."""
    words = -(-texts.itemsize // 8)
    matrix = texts.astype(f"S{8 * words}").view(np.uint64).reshape(len(texts), words)
    codes = None
    for word in matrix.T:
        if (word != word[:1]).any():
            own, distinct = pd.factorize(word, size_hint=1024)
            codes = (
                own
                if codes is None
                else pd.factorize(codes * len(distinct) + own, size_hint=1024)[0]
            )
    return np.zeros(len(texts), dtype=np.int64) if codes is None else codes


def byte_span(text: str, span: tuple[int, int]) -> slice:
    """Where a stretch of the text lies in its UTF-8 bytes."""
    return slice(len(text[: span[0]].encode()), len(text[: span[1]].encode()))
