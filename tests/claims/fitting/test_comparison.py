import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fitrel import claims
from fitrel.claims.data import claim_list
from fitrel.claims.fitting.goodness import goodness_of_fit
from fitrel.claims.results import tail_fit


def test_the_swiss_models_side_by_side(swiss):
    table = claims.compare(swiss).set_index("model")
    assert len(table) == 7 and table.aic.round(4).is_monotonic_increasing
    assert table.index[0] == "lognormal"
    assert table.quantile_999["pareto"] == approx(1e5 * 1000 ** (1 / 1.260899), rel=1e-5)
    assert table.p_value["pareto"] > 0.3 and table.p_value["exponential"] < 0.02


def test_the_statistic_and_p_value_agree_with_scipys_bootstrap(swiss):
    excesses = claim_list(swiss).rows.low - 1e5
    found = goodness_of_fit(tail_fit(claims.fit(swiss, "lognormal")), 0)
    peer = stats.goodness_of_fit(stats.norm, np.log(excesses), n_mc_samples=2000)
    mean, deviation = np.log(excesses).mean(), np.log(excesses).std()
    known = {"loc": mean, "scale": deviation}
    exact = stats.goodness_of_fit(stats.norm, np.log(excesses), known_params=known, n_mc_samples=9)
    assert found.statistic == approx(exact.statistic, rel=1e-6)
    assert found.p_value == approx(peer.pvalue, abs=0.12)


def limited(losses):
    return claims.Claims(np.minimum(losses + 0.5, 2.5), deductibles=0.5, limits=2.5)


def banded(losses):
    edges = [0, 0.2, 0.5, 1, 1.5, 2.5, np.inf]
    return claims.Claims.from_groups(edges[:-1], edges[1:], np.histogram(losses, edges)[0])


@pytest.mark.parametrize("made_from", [claims.Claims, limited, banded])
def test_p_values_are_uniform_for_the_true_model_and_small_for_a_false_one(made_from):
    rng = np.random.default_rng(0)

    def p_value(losses):
        return goodness_of_fit(tail_fit(claims.fit(made_from(losses), "exponential")), rng).p_value

    assert (
        stats.kstest([p_value(rng.exponential(size=60)) for _ in range(60)], "uniform").pvalue
        > 0.01
    )
    assert p_value(rng.weibull(2, 200)) < 0.01


def test_a_model_without_an_estimate_gets_a_row_with_the_reason():
    table = claims.compare([1, 2, 3, 4, 5]).set_index("model")
    assert len(table) == 7
    assert "xi = -1" in table.note["gpd"] and "exponential" in table.note["lomax"]
    assert table.loglik["exponential"] == approx(-5 * np.log(3) - 5)


def test_the_threshold_is_found_where_the_tail_starts():
    grid = (np.arange(1000) + 0.5) / 1000
    amounts = np.append(stats.uniform.ppf(grid, 0, 10), stats.pareto.ppf(grid[2::4], 1.5, scale=10))
    fit = claims.fit(amounts, threshold="auto")
    assert fit.threshold > 10 and tail_fit(fit).split.tail.total >= 50
    assert fit.params["alpha"].value == approx(1.5, rel=0.05)


def test_a_list_that_is_all_tail_keeps_its_threshold(swiss):
    fit = claims.fit(swiss, threshold="auto")
    assert fit.threshold == 100_000 and fit.params["alpha"] == claims.fit(swiss).params["alpha"]


def test_the_danish_threshold_is_near_the_usual_ten(danish):
    assert 5 < claims.fit(danish, "gpd", threshold="auto").threshold < 20


def test_a_chosen_threshold_allows_for_the_bias_that_the_test_misses():
    # This Burr has alpha = 2 in the limit, and a flatter slope at any threshold.
    amounts = stats.burr12(1, 2).ppf((np.arange(3000) + 0.5) / 3000)
    chosen = claims.fit(amounts, threshold="auto")
    given = claims.fit(amounts, threshold=chosen.threshold)
    assert given.params["alpha"].high < 2 < chosen.params["alpha"].high
    top = np.sort(amounts)[-round(tail_fit(given).split.tail.total / 4) - 1 :]
    highest = stats.gamma.ppf(0.975, top.size - 1) / np.log(top / top[0]).sum()
    # Beyond that, the bound goes on as far as Hill's estimate has drifted.
    nearer = claims.fit(amounts, threshold=tail_fit(chosen).nearer.threshold)
    drift = given.params["alpha"].value / nearer.params["alpha"].value
    assert 1.05 < drift < 1.15 and chosen.params["alpha"].high == approx(highest * drift)
    figures = (
        lambda fit: fit.quantile(0.9999),
        lambda fit: fit.exceedance(100),
        lambda fit: claims.forecast(fit, 10).layer(50, 50),
        lambda fit: claims.forecast(fit, 10).value_at_risk(0.999),
    )
    for wide, narrow in ((figure(chosen), figure(given)) for figure in figures):
        assert wide.value == narrow.value and wide.low < narrow.low and wide.high >= narrow.high
