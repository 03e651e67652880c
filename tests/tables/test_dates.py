"""Expected values are the dates that the cells were written from, mostly by strftime."""

from datetime import date, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel.errors import InputError
from tests.tables.samples import column_of, table_of

PATTERNS = [
    "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000+0100", "%d/%b/%y %I:%M %p", "%m/%d/%Y %I:%M:%S %p",
    "%d.%m.%Y %H:%M", "%d/%m/%Y %Hh%M", "%a, %d %b %Y %H:%M:%S GMT", "%a %b %d %H:%M:%S UTC %Y",
    "%B %d, %Y at %I:%M%p", "%Y%m%dT%H%M%S", "%Y/%m/%d %H:%M",
]  # fmt: skip


def read(cells, **options):
    return column_of("created", cells, **options).dates("date")


@pytest.mark.parametrize("pattern", PATTERNS)
@given(st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2050, 1, 1)), max_size=6))
def test_patterns(pattern, moments):
    moments = [at.replace(second=0, microsecond=0) for at in (datetime(2025, 7, 25), *moments)]
    assert read(at.strftime(pattern) for at in moments).tolist() == moments


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("3. März 2025", "2025-03-03"),
        ("03/Mrz/25 12:05 AM", "2025-03-03T00:05"),
        ("27/fe\u0301vr./25 12:29 PM", "2025-02-27T12:29"),
        ("mar. 1er juil. 2025", "2025-07-01"),
        ("6 de enero de 2025 8:19 p. m.", "2025-01-06T20:19"),
        ("August 3rd, 2025", "2025-08-03"),
        ("2025年7月25日 午後4:53", "2025-07-25T16:53"),
        ("Jan-24", "2024-01-01"),
        ("Q3 2024", "2024-07-01"),
        ("45663.75", "2025-01-06T18:00"),
        ("1736150400000", "2025-01-06T08:00"),
    ],
)
def test_languages_and_serial_numbers(cell, moment):
    assert read([cell])[0] == np.datetime64(moment)


@given(st.dates(date(1990, 1, 1), date(2050, 1, 1)))
def test_iso_weeks(day):
    assert read(["{}-W{:02}-{}".format(*day.isocalendar())])[0] == np.datetime64(day)


@pytest.mark.parametrize(
    "cell", ["2025-02-30", "2025-W53", "2025-01-06 25:00", "soon", "12", "3 Jui 2025"]
)
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(InputError, match=f"row 3: '{cell}' in column 'created' is not a date"):
        read(["2025-01-06", cell, "2025-01-08"])


def test_the_whole_column_decides_the_order():
    assert read(["01/02/2025", "13/02/2025"])[0] == np.datetime64("2025-02-01")
    assert read(["01/02/2025", "02/13/2025"])[0] == np.datetime64("2025-01-02")
    assert read(["01/01/2025", "02/02/2025"])[1] == np.datetime64("2025-02-02")
    assert read(["01.02.2025", "01.03.2025"])[0] == np.datetime64("2025-02-01")
    assert table_of("created,due\n01/02/2025,01/20/2025").dates("date")[0] == np.datetime64(
        "2025-01-02"
    )
    with pytest.raises(InputError, match="is not a date with the day first"):
        read(["13/02/2025", "14/02/2025", "02/15/2025"])


@pytest.mark.parametrize(
    ("cells", "date_format", "first"),
    [
        (["01/02/2025", "03/04/2025"], "mdy", "2025-01-02"),
        (["01/02/2025", "03/04/2025"], "DD/MM/YYYY", "2025-02-01"),
        (["01/02/2025", "03/04/2025"], "%m/%d/%Y", "2025-01-02"),
        (["25/01/06", "25/02/27"], "ymd", "2025-01-06"),
    ],
)
def test_two_readings_need_a_format(cells, date_format, first):
    with pytest.raises(InputError, match="ambiguous") as refusal:
        read(cells)
    assert refusal.value.option == "--date-format"
    assert read(cells, date_format=date_format)[0] == np.datetime64(first)


def test_zones():
    summer_time = ["2025-01-06T00:30+01:00", "2025-07-06T00:30+02:00"]
    assert read(summer_time)[1] == np.datetime64("2025-07-06T00:30")
    assert read([*summer_time, "2025-01-06T00:30-0800"])[1] == np.datetime64("2025-07-05T22:30")


@pytest.mark.parametrize("date_format", ["banana", "%Q", "%d/%m"])
def test_unknown_format(date_format):
    with pytest.raises(InputError, match="date_format="):
        read(["2025-01-06"], date_format=date_format)
