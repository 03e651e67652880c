import math

import numpy as np
import pytest
from scipy import stats

from fitrel import InputError, growth
from fitrel.growth import ObservedRates

LENGTHS = np.array([1e3, 1e4, 1e5, 1e6, 1e7])
RATES = np.array([2.1e-1, 7e-3, 3.9e-4, 1.1e-5, 6e-7])


def write(tmp_path, lengths, rates):
    path = tmp_path / "rates.csv"
    rows = "".join(f"{length},{rate}\n" for length, rate in zip(lengths, rates, strict=True))
    path.write_text(f"tests,rate\n{rows}", encoding="utf-8")
    return path


def test_two_points_give_the_closed_form_and_no_interval(cli, tmp_path):
    path = write(tmp_path, [1e5, 1e6], [1e-3, 4e-5])
    picture = tmp_path / "rates.svg"
    found = cli("growth", path, "--target-rate", "1e-8", "--json", "-o", picture).json["estimates"]
    assert found["k"]["value"] == pytest.approx(math.log10(25) - 1)
    assert found["k"]["low"] is None
    assert found["total_to_target"]["value"] == pytest.approx(3.77304e8, rel=1e-6)
    assert found["time_to_target"]["value"] == pytest.approx(3.77304e8 - 1e6, rel=1e-6)
    assert found["remaining_faults"]["value"] == pytest.approx(40 / 0.39794, rel=1e-5)
    assert cli("growth", path, "--target-rate", "1", "--gate", "0.9").status == 1


def test_the_interval_and_probability_are_those_of_linear_regression():
    line = stats.linregress(np.log(LENGTHS / 1e7), np.log(RATES))
    fit = growth.fit(ObservedRates(LENGTHS, RATES))
    reach = stats.t.ppf(0.975, 3) * line.stderr
    k = fit.params["k"]
    assert (k.low, k.high) == pytest.approx((-line.slope - 1 - reach, -line.slope - 1 + reach))
    chance = stats.t.cdf(math.log(7e-7), 3, line.intercept, line.intercept_stderr)
    assert fit.target_probability(rate=7e-7).value == pytest.approx(chance, abs=1e-3)


def test_prior_testing_shifts_the_lengths():
    lengths = np.array([0, 100, 1000, 5000])
    rates = ObservedRates(lengths, 0.2 * (1 + lengths / 50) ** -1.4)
    assert growth.fit(rates, prior_tests=50).params["k"].value == pytest.approx(0.4)
    with pytest.raises(InputError, match="prior_tests="):
        growth.fit(rates)


def test_rates_that_do_not_fall_get_no_release_date(cli, tmp_path):
    path = write(tmp_path, [1, 2, 3, 4], [0.1, 0.12, 0.09, 0.1])
    report = cli("growth", path, "--target-rate", "0.01", "--json").json
    assert report["verdict"].startswith("Not maturing yet")
    assert report["estimates"]["time_to_target"]["value"] is None


@pytest.mark.parametrize("option", [("--change", "auto"), ("--model", "gamma")])
def test_options_that_need_counts_are_refused(cli, tmp_path, option):
    outcome = cli("growth", write(tmp_path, LENGTHS, RATES), *option)
    assert outcome.status == 2
    assert "bserved rates" in outcome.err
