"""Covariates, change points, groups and the release time of least cost."""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks.growth_simulation import Scenario, simulate
from fitrel import FitError, growth
from fitrel.growth import History
from fitrel.growth.decisions.release_cost import best_release
from fitrel.growth.fitting.change_point import find_change
from fitrel.growth.fitting.covariates import regress
from fitrel.growth.forecasting.forecast import predict
from fitrel.growth.options import Costs

DAYS = np.arange(1, 61)


def decline(size, days=DAYS):
    return np.round(size * (1 + days / 10) ** -1.5).astype(int)


def save(tmp_path, **columns):
    pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
    return tmp_path / "data.csv"


def test_a_planted_effect_is_recovered(cli, tmp_path):
    rng = np.random.default_rng(0)
    staff, noise = rng.integers(1, 6, 60), rng.random(60)
    counts = rng.poisson(decline(200) * np.exp(0.3 * staff))
    path = save(tmp_path, count=counts, staff=staff, noise=noise)
    arguments = ("--covariate", "staff", "--covariate", "noise", "-o", tmp_path / "r.xlsx")
    report = cli("growth", path, *arguments, "--json").json
    planted, idle = report["tables"]["covariates"]
    assert planted["coefficient"] == pytest.approx(0.3, abs=0.02)
    assert idle["coefficient_low"] < 0 < idle["coefficient_high"]
    assert "more failures with more 'staff'." in " ".join(report["findings"])


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ({"a": np.ones(60)}, "in every period"),
        ({"a": DAYS % 3, "b": 2 * (DAYS % 3)}, "cannot be told"),
        ({"a": DAYS > 40}, "no finite answer"),
    ],
)
def test_covariates_without_a_measurable_effect_are_refused(covariates, message):
    history = History.from_counts(decline(30) * (DAYS <= 40), covariates=covariates)
    with pytest.raises(FitError, match=message):
        regress(history, 0.95)


def test_a_feature_drop_is_found_and_restarts_the_analysis(cli, tmp_path):
    after = decline(25)
    counts = np.concatenate((decline(30, DAYS[:40]), after))
    path = save(tmp_path, date=pd.date_range("2025-01-01", periods=100), count=counts)
    found, given = (
        cli("growth", path, "--change", when, "--json").json for when in ("auto", "2025-02-10")
    )
    assert found["input"]["change"] == given["input"]["change"] == "2025-02-10"
    assert found["input"]["failures"] == counts.sum()
    alone = growth.fit(History.from_counts(after)).params["k"]
    assert given["estimates"]["k"]["value"] == pytest.approx(alone.value)


def test_no_change_is_found_in_smooth_histories():
    hump = History.from_counts(np.round(30 * np.exp(-(((DAYS - 25) / 12) ** 2))))
    maturing = simulate(Scenario(failures=100), np.random.default_rng(0)).history
    assert find_change(hump).at is None
    assert find_change(maturing).at is None


def test_groups_are_ranked_by_what_is_to_come_not_by_what_was_found(cli, tmp_path):
    per_day = {"done": decline(60) * (DAYS < 20), "steady": DAYS * 0 + 2, "tiny": DAYS == 9}
    days = pd.date_range("2025-01-01", periods=60)
    path = save(
        tmp_path,
        created=np.concatenate([days.repeat(counts) for counts in per_day.values()]),
        component=np.repeat(list(per_day), [counts.sum() for counts in per_day.values()]),
    )
    report = cli("growth", path, "--by", "component", "--json", "-o", tmp_path / "r.xlsx").json
    steady, done, tiny = report["tables"]["groups"]
    assert [row["group"] for row in (steady, done, tiny)] == ["steady", "done", "tiny"]
    assert steady["next_faults"] == pytest.approx(2 * 15, rel=0.25)
    assert done["failures"] > steady["failures"]
    assert steady["remaining_faults"] is None
    assert (tiny["trend"], tiny["next_faults"]) == ("too few failures", None)


def test_the_cheapest_release_is_near_the_closed_form():
    """For a long service life, testing pays until failure cost × rate = testing cost."""
    history = History.from_counts(decline(5000))
    outlook = predict(history, k=(0.5, 0.5), prior_tests=10)
    rate_then = 5000 * (1 + 120 / 10) ** -1.5
    costs = Costs(testing=rate_then, failure=1, life=1e5)
    time = best_release(outlook, costs, 0.95).time
    assert time.value == pytest.approx(60, rel=0.3)
    assert time.low < 60 < time.high < math.inf
    dear = best_release(outlook, Costs(testing=1e6, failure=1, life=1e5), 0.95)
    assert (dear.time.value, dear.cost) == (0, dear.cost_now)
