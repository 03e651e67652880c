"""The splitter of large files against Python's csv module."""

import csv
import io
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fitrel.tables.sources import File
from fitrel.tables.splitting import IrregularError, split_columns


def split(text, piece, skipped=0):
    with patch("fitrel.tables.splitting._PIECE", piece), File("t", text.encode()).open() as stream:
        chunks = list(split_columns(stream, ",", 3, skipped, range(3)))
    rows = (row for chunk in chunks for row in zip(*chunk.values(), strict=True))
    return [[cell.decode() for cell in row] for row in rows]


def expected(text):
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    return [[*row, "", "", ""][:3] for row in rows]


CELLS = st.text('a1é ,"\n', max_size=6) | st.just("long, " * 20)


@settings(max_examples=150)
@given(
    st.lists(st.lists(CELLS, max_size=3), max_size=8),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", "\ufeff"]),
    st.integers(1, 60),
    st.integers(0, 2),
)
def test_what_a_csv_writer_wrote(rows, end, mark, piece, skipped):
    written = io.StringIO()
    csv.writer(written, lineterminator=end).writerows(rows)
    for text in (written.getvalue(), written.getvalue().removesuffix(end)):
        assert split(mark + text, piece, skipped) == expected(text)[skipped:]


@settings(max_examples=300)
@given(st.text('a ,"\n\r', max_size=14), st.integers(1, 20))
def test_any_other_text_is_split_alike_or_handed_on(text, piece):
    try:
        found = split(text, piece)
    except IrregularError:
        return
    assert found == expected(text)


@pytest.mark.parametrize("text", ['a,5" disk\n', '"a\nb', "a,b,c,d\n", "a\rb\r", "a\x00\n"])
def test_irregular_text_is_handed_on(text):
    with pytest.raises(IrregularError):
        split(text, 50)
