import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fitrel import claims
from fitrel.claims.data import claim_list


def grid(size):
    return (np.arange(size) + 0.5) / size


def test_a_list_that_is_pareto_keeps_its_fit():
    amounts = stats.pareto.ppf(grid(200), 1.5)
    assert claims.fit(amounts).params["alpha"] == claims.fit(amounts, "pareto").params["alpha"]


def test_few_true_paretos_are_taken_for_something_else():
    rng = np.random.default_rng(0)
    lists = stats.pareto.rvs(1.5, size=(60, 80), random_state=rng)
    assert sum(claims.fit(each).threshold != each.min() for each in lists) <= 5


def test_an_ordinary_list_gets_a_tail_that_fits():
    truth = stats.lognorm(1.0, scale=1000)
    fit = claims.fit(truth.ppf(grid(2000)))
    assert fit.mean().value == approx(truth.mean(), rel=0.03)
    assert fit.quantile(0.999).low < truth.ppf(0.999) < fit.quantile(0.999).high
    assert claims.fit(fit.data, "pareto").mean().value == np.inf


def test_where_no_pareto_fits_another_model_does_and_alpha_stays():
    report = claims.fit(stats.norm.ppf(grid(12), 100, 30).clip(1) ** 3).report()
    assert report.input.details["model"] != "pareto" and "alpha" in report.estimates
    assert report.estimates["mean"].high < np.inf


def test_a_mean_far_from_the_lists_average_is_a_warning(swiss):
    assert "own average claim is 290,000 CHF" in " ".join(claims.fit(swiss).report().warnings)


def test_no_figure_of_a_rejected_model_is_on_the_first_screen(german):
    screen = claims.report(german, model="exponential").screen
    assert "does not fit" in screen.verdict
    assert [tile.value for tile in screen.tiles[:2]] == ["270", "17,000 EUR"]
    assert not any("sure" in tile.range for tile in screen.tiles)


@pytest.mark.parametrize("name", ["besecura", "danish", "itamtplcost", "norfire", "SOAGMI"])
def test_real_lists_get_a_mean_near_their_average(outside, name):
    amounts = claims.load(outside / f"{name}.csv")
    average = np.mean(claim_list(amounts).rows.low)
    assert claims.fit(amounts).mean().value == approx(average, rel=0.15)
