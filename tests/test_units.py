"""Expected values are the definitions: 3600 s an hour, 365 days a year, a FIT is 1e-9 an hour."""

import contextlib
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import InputError, units

in_days = partial(units.parse_duration, unit="day")
per_hour = partial(units.parse_rate, unit="hour")


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (in_days, "30", 30),
        (in_days, "2 Weeks", 14),
        (in_days, "2y", 730),
        (in_days, "12mo", 365),
        (in_days, "36h", 1.5),
        (partial(units.parse_duration, unit="test"), "1e3 tests", 1000),
        (per_hour, "1e-4", 1e-4),
        (per_hour, "1/week", 1 / 168),
        (per_hour, "3/30d", 3 / 720),
        (per_hour, "2 per day", 2 / 24),
        (per_hour, "1/1000", 1e-3),
        (per_hour, "4900 FIT", 4.9e-6),
        (units.parse_share, "80%", 0.8),
        (units.parse_level, 0.95, 0.95),
        (units.parse_count, "1e5", 100000),
        (units.parse_range, "-0.3..0.5", (-0.3, 0.5)),
        (units.parse_range, "2", (2, 2)),
        (partial(units.parse_range, parse=units.parse_share), "70..90%", (0.7, 0.9)),
        (partial(units.parse_range, parse=in_days), "1..2y", (365, 730)),
        (partial(units.parse_range, parse=per_hour), "1..2/30d", (1 / 720, 2 / 720)),
    ],
)
def test_reads_what_people_type(parse, text, expected):
    assert parse(text, "--option") == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (in_days, "3m", "unknown unit 'm'"),
        (in_days, "-1", "above zero"),
        (partial(units.parse_duration, unit="test"), "3d", "clock is in tests"),
        (partial(units.parse_duration, unit=None), "3d", "no known unit"),
        (per_hour, "1/", "not a rate"),
        (per_hour, "1/0d", "above zero"),
        (units.parse_number, "nan", "cannot be read"),
        (units.parse_number, "1e999", "cannot be read"),
        (units.parse_number, "1,500", "cannot be read"),
        (in_days, "5.000h", "Write 5000 or 5"),
        (units.parse_share, "80", "between 0 and 1"),
        (units.parse_level, "100%", "below 1"),
        (units.parse_count, "2.5", "whole number"),
        (units.parse_range, "5..3", "smaller value first"),
        (units.parse_range, "0.3...5", "not a range"),
    ],
)
def test_refusal_names_option_value_and_cause(parse, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse(text, "--option")
    assert f"--option '{text}'" in str(refusal.value)
    assert refusal.value.option == "--option"


@given(st.text("0123456789.,e-+_%/ dhyper", max_size=12))
def test_any_text_gives_a_positive_number_or_a_refusal(text):
    for parse in (in_days, per_hour):
        with contextlib.suppress(InputError):
            assert 0 < parse(text, "--option") < float("inf")
