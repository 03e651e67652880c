import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import InputError, plan
from fitrel.plan.solving import ranges

SHARES = st.lists(st.floats(0.01, 0.99), min_size=2, max_size=2, unique=True).map(sorted).map(tuple)


def test_a_range_has_its_middle_as_value_and_no_level():
    rate = plan.tolerance(rate=(1e-4, 3e-4), corrected="70..90%")["failure_rate"]
    assert (rate.low, rate.value, rate.high) == pytest.approx((1e-5, 4e-5, 9e-5))
    assert (rate.level, rate.method) == (None, "range of the inputs")


def test_without_a_range_there_are_no_bounds():
    assert plan.tolerance(rate=1e-4, corrected=0.8)["failure_rate"].low is None


@given(SHARES)
def test_the_peak_of_a_parabola_is_found(ends):
    share = plan.burn_in(yield_=ends, latent=0.01)["part_share"]
    nearest = min(max(0.5, ends[0]), ends[1])
    assert share.high == pytest.approx(0.01 * nearest * (1 - nearest), rel=1e-9)
    assert share.low == pytest.approx(min(0.01 * end * (1 - end) for end in ends))


def test_the_failure_rate_peaks_where_k_is_one_over_the_log_of_the_length():
    result = plan.faults(size=1000, density=100, directed_tests=100, tests=1e4, k="0.1..0.9")
    assert result["failure_rate"].high == pytest.approx(100 / math.e / math.log(100) / 1e4)


def test_whole_results_and_whole_inputs_stay_whole():
    bits = plan.check_bits(coverage="99..99.99%")["bits"]
    assert (bits.low, bits.value, bits.high) == (7, 8, 14)
    assert plan.check_bits(bits=(10, 13))["bits"].value == 11
    sil = plan.pfd(rate=(1e-8, 1e-5), interval="1y")["sil"]
    assert (sil.low, sil.high) == (1, 4)


def test_the_span_holds_a_grid_over_all_inputs():
    box = {
        "rate": (1e-6, 9e-6),
        "diagnostic_coverage": (0.1, 0.95),
        "common_cause": (0, 0.1),
        "mttr": (4, 900),
    }
    fixed = {"voting": "1oo2", "interval": 1000}
    span = plan.pfd(**box, **fixed)["pfd"]
    points = itertools.product(*(np.linspace(*ends, 4) for ends in box.values()))
    values = [
        plan.pfd(**dict(zip(box, point, strict=True)), **fixed)["pfd"].value for point in points
    ]
    assert span.low <= min(values) <= span.low * 1.01
    assert span.high >= max(values) >= span.high * 0.99


def test_beyond_ten_ranges_the_search_goes_axis_by_axis():
    def hills(position):
        return sum((-1) ** axis * (place - 0.3) ** 2 for axis, place in enumerate(position))

    assert hills(ranges.lowest(hills, 14)) == pytest.approx(-7 * 0.7**2)


def test_inputs_are_ranked_by_their_swing():
    report = plan.damage(rate=1e-4, recovery=(5, 15), repair=(1000, 9000), repaired=0.01).report()
    rows = report.to_dict()["tables"]["influence"]
    assert [row["input"] for row in rows] == ["--repair", "--recovery"]
    assert [row["swing"] for row in rows] == pytest.approx([80e-4, 10e-4])
    assert "repair= matters most" in report.findings[-1]


def test_an_impossible_corner_is_refused_with_its_place():
    with pytest.raises(InputError, match=r"exceeds failures=.*at failures=500"):
        plan.monitor(services=1e5, failures=(500, 1500), detected=600)


def test_a_warning_from_the_edge_of_a_range_is_shown():
    warnings = plan.pfd(rate=(1e-6, 1.5e-5), interval="1y").report().warnings
    assert warnings[0].startswith("In part of the ranges: Rate × interval")


def test_the_advised_proof_test_interval_holds_for_the_worst_case():
    assert "below 41.67 days" in plan.pfd(rate=(1e-6, 2e-6), target_sil=3).report().verdict


@pytest.mark.parametrize("interval", [(8760, 17520), [1, "2y"], ("1y", 17520), "1..2y"])
def test_a_pair_is_read_as_the_typed_range_is(interval):
    pfd = plan.pfd(rate=1e-6, interval=interval)["pfd"]
    assert (pfd.low, pfd.high) == pytest.approx((1e-6 * 8760 / 2, 1e-6 * 17520 / 2))


def test_units_are_shared_by_both_ends_and_may_differ():
    needed = [
        plan.demonstrate(rate=rate)["length_needed"] for rate in ("1..2/10d", ("0.1/d", "1.4/week"))
    ]
    for length in needed:
        assert (length.low, length.high) == pytest.approx((math.log(20) * 5, math.log(20) * 10))
        assert length.unit == "days"
