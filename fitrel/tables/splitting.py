"""Regular delimited text in UTF-8, split with numpy, which touches only the columns asked for."""

import codecs
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrel.tables import limits
from fitrel.tables.cells import PACKED_WIDTH
from fitrel.tables.sources import Stream

_PIECE = 2**19  # fits the cache of a processor
_QUOTE, _FEED, _RETURN, _BLANK = b'"\n\r '
# Row n keeps the first n bytes of a cell.
_KEEP = np.tri(PACKED_WIDTH + 1, PACKED_WIDTH, -1, dtype=np.uint8)
_Places = NDArray[np.intp]


class IrregularError(Exception):
    """The text has a stray quote, a row that is too wide or the like, and needs a full parser."""


def split_columns(
    stream: Stream, separator: str, width: int, skipped: int, positions: Sequence[int]
) -> Iterator[dict[int, NDArray[Any]]]:
    """For each stretch of rows below the `skipped` ones, the bytes of the cells by position."""
    rest = stream.read(len(codecs.BOM_UTF8)).removeprefix(codecs.BOM_UTF8)
    while (piece := stream.read(_PIECE)) or rest:
        text = b"".join((rest, piece or b"\n" * (not rest.endswith(b"\n")), bytes(PACKED_WIDTH)))
        codes = np.frombuffer(text, dtype=np.uint8)
        ends, doubled = _cell_ends(codes, ord(separator))
        last = np.flatnonzero(codes.take(ends) == _FEED)
        size = int(ends[last[-1]]) + 1 if len(last) else 0
        rest = text[size:-PACKED_WIDTH]
        if len(rest) > (limits.LINE_BYTES if piece else 0):
            raise IrregularError
        _check_text(text, codes, size)
        first = np.append(0, last[:-1] + 1)[skipped : len(last)]
        last, skipped = last[skipped:], max(0, skipped - len(last))
        if (last - first >= width).any():
            raise IrregularError
        if len(last):
            yield {
                at: _cells(text, *_spans(codes, ends, first + at, last), doubled)
                for at in positions
            }


def _cell_ends(codes: NDArray[np.uint8], separator: int) -> tuple[_Places, _Places]:
    """Where the separators and line feeds outside quotes stand, and the doubled quotes."""
    marks = np.flatnonzero((codes == separator) | (codes == _FEED) | (codes == _QUOTE))
    is_quote = codes.take(marks) == _QUOTE
    quotes = marks.compress(is_quote)
    if not len(quotes):
        return marks, quotes
    borders = np.zeros(256, dtype=bool)
    borders[[separator, _QUOTE, _FEED, _RETURN, 0]] = True
    before, after = codes[quotes[::2] - 1], codes[quotes[1::2] + 1]
    if not (borders[before].all() and borders[after].all()):
        raise IrregularError
    is_quoted = np.logical_xor.accumulate(is_quote) | is_quote
    return marks.compress(~is_quoted), quotes[1::2][after == _QUOTE]


def _check_text(text: bytes, codes: NDArray[np.uint8], size: int) -> None:
    if text.find(b"\x00", 0, size) >= 0:
        raise IrregularError
    if b"\r" in text and (codes[np.flatnonzero(codes[:size] == _RETURN) + 1] != _FEED).any():
        raise IrregularError
    if not text.isascii():
        text[:size].decode()


def _spans(
    codes: NDArray[np.uint8], ends: _Places, cells: _Places, last: _Places
) -> tuple[_Places, _Places]:
    """Where each cell's content starts and stops. One that a short row lacks is empty."""
    own = np.minimum(cells, last)
    starts, stops = np.where(own, ends.take(own - 1) + 1, 0), ends.take(own)
    stops -= codes.take(stops - 1) == _RETURN
    starts = np.where(cells > last, stops, starts)
    padded = np.flatnonzero((codes.take(starts) == _BLANK) & (starts < stops))
    for _ in range(PACKED_WIDTH if len(padded) else 0):
        starts[padded] += 1
        padded = padded[(codes[starts[padded]] == _BLANK) & (starts[padded] < stops[padded])]
    if len(padded):
        raise IrregularError
    is_quoted = codes.take(starts) == _QUOTE
    return starts + is_quoted, stops - is_quoted


def _cells(text: bytes, starts: _Places, stops: _Places, doubled: _Places) -> NDArray[Any]:
    """Bytes of one width if all are short, and otherwise objects."""
    lengths = stops - starts
    room = max(1, int(lengths.max()))
    if room <= PACKED_WIDTH:
        windows = np.ndarray(len(text) - room + 1, f"S{room}", text, strides=(1,))
        cells = windows[starts]
        if lengths.min() < room:
            matrix = cells.view(np.uint8).reshape(-1, room)
            matrix *= np.ascontiguousarray(_KEEP[:, :room]).take(lengths, axis=0)
    else:
        cells, filled = np.full(len(starts), b"", dtype=object), np.flatnonzero(lengths)
        spans = zip(starts[filled].tolist(), stops[filled].tolist(), strict=True)
        cells[filled] = np.fromiter((text[start:stop] for start, stop in spans), object)
    if len(doubled):
        rows = np.flatnonzero(np.searchsorted(doubled, starts) < np.searchsorted(doubled, stops))
        cells[rows] = [cell.replace(b'""', b'"') for cell in cells[rows].tolist()]
    return cells
