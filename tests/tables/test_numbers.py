"""Expected values are the numbers that the cells were written from."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel.errors import InputError
from tests.tables.samples import column_of, table_of


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "7"], [1234.5, 7]),
        (["1'234.50", "12’000"], [1234.5, 12000]),
        (["1 234,5", "2\u202f000"], [1234.5, 2000]),
        (["103.765", "1.074.499"], [103765, 1074499]),
        (["103,765", "1,074,499"], [103765, 1074499]),
        (["103.765", "0.125"], [103.765, 0.125]),
        (["103.765", "2.5"], [103.765, 2.5]),
        (["103.765", "1234.567"], [103.765, 1234.567]),
        (["12,34,567.5"], [1234567.5]),
        (["$1,200.50", "($300.00)", "-$5"], [1200.5, -300, -5]),
        (["CHF 1'200.–", "Fr. 80.-"], [1200, 80]),
        (["1,5E-3", "2e3", "−4"], [0.0015, 2000, -4]),
        (["12%", "7,5 %"], [0.12, 0.075]),
        (["１２", " 3 ", ".5", "6."], [12, 3, 0.5, 6]),
        (["1:30:00", "90 min", "2 h"], [90, 90, 120]),
        (["4", "NA", "-", "5"], [4, np.nan, np.nan, 5]),
    ],
)
def test_spellings(cells, values):
    np.testing.assert_allclose(column_of("paid", cells).numbers("amount"), values, rtol=1e-14)


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", "'.", " ,", "\xa0,"]),
    st.sampled_from(["{}", "{} €", "USD {}"]),
)
def test_any_locale_gives_the_number_back(cents, marks, frame):
    written = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
    table = column_of("paid", map(frame.format, written))
    assert table.numbers("amount").tolist() == [cent / 100 for cent in cents]


@pytest.mark.parametrize(
    "text", ["paid\n103.765\n109.168", "id;paid\na;103.765\nb;109.168", "id,paid\na,950\nb,1.200"]
)
def test_a_number_that_reads_two_ways_is_refused(text):
    with pytest.raises(InputError, match="ambiguous") as refusal:
        table_of(text).numbers("amount")
    assert refusal.value.option == "--decimal"
    as_point, as_comma = (table_of(text, decimal=mark).numbers("amount")[1] for mark in ".,")
    assert as_comma == pytest.approx(1000 * as_point)


@pytest.mark.parametrize(
    ("text", "role", "value"),
    [
        ("id,paid\na,103.765", "amount", 103.765),
        ("id;paid\na;103,765", "amount", 103.765),
        ('id,paid\na,"103,765"', "amount", 103765),
        ("share;paid\n0,5;103.765", "amount", 103765),
        ("share\tpaid\n0.5\t103.765", "amount", 103.765),
        ("count\n1.200", "count", 1200),
    ],
)
def test_the_rest_of_the_file_settles_it(text, role, value):
    assert table_of(text).numbers(role)[0] == value


@pytest.mark.parametrize(
    "cell", ["1O", "1.2.3", "1,5", "5 apples", "inf", "1e999", "500+", "9" * 70]
)
def test_text_is_refused_with_its_row(cell):
    with pytest.raises(InputError, match=r"data.csv, row 3: '.+' in column 'paid' is not a number"):
        column_of("paid", ["1.5", cell, "2.25"]).numbers("amount")


def test_marks_units_and_currencies():
    table = column_of("paid", ["500+", ">20", "7"])
    assert table.numbers("amount", marks="+>").tolist() == [500, 20, 7]
    assert table.marked("amount", "+>").tolist() == [True, True, False]
    assert column_of("paid (hrs)", ["1"]).unit("amount") == "hour"
    assert table_of("paid,unit\n1,Zyklen").unit("amount") == "cycle"
    assert table_of("paid,unit\n1,Pump A\n2,Pump B").unit("amount") is None
    assert column_of("paid_chf", ["1"]).currency("amount") == "CHF"
    assert column_of("paid (%)", ["80", "5%"]).shares("amount").tolist() == [0.8, 0.05]
    with pytest.raises(InputError, match=r"row 3.*mixes EUR, GBP"):
        column_of("paid", ["5 €", "£7"]).currency("amount")
    with pytest.raises(InputError, match="mixes the units"):
        column_of("paid", ["5 km", "7 h"]).numbers("amount")
