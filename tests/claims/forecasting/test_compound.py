import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, special, stats

from fitrel.claims.forecasting.compound import total_risk
from fitrel.claims.forecasting.counts import MixedPoisson, SimulatedCounts, chance_of_none
from fitrel.errors import InputError


class OneOrTwo:
    def limited_mean(self, limit):
        return (np.minimum(limit, 1.0) + np.minimum(limit, 2.0)) / 2

    def exceeded_with(self, chance):
        return 2.0 if chance < 0.5 else 1.0

    def mean(self):
        return 1.5


@dataclass
class Exponential:
    scale: float = 1.0

    def limited_mean(self, limit):
        return -self.scale * np.expm1(-np.asarray(limit) / self.scale)

    def exceeded_with(self, chance):
        return -self.scale * math.log(chance)

    def mean(self):
        return self.scale


class Levy:
    """Stable with index 1/2: no mean, and a sum of n is n² times one."""

    def limited_mean(self, limit):
        x = np.maximum(limit, 1e-300)
        root = np.sqrt(0.5 / x)
        return (
            x * special.erf(root) + np.sqrt(2 * x / np.pi) * np.exp(-0.5 / x) - special.erfc(root)
        )

    def exceeded_with(self, chance):
        return 0.5 / special.erfinv(chance) ** 2

    def mean(self):
        return math.inf


def mixture_quantile(numbers, weights, survival, probability):
    """The oracle: the total given n claims is known in closed form, so sum over n."""

    def excess(log_x):
        return weights @ survival(numbers, math.exp(log_x)) - (1 - probability)

    return math.exp(optimize.brentq(excess, -20, 80, xtol=1e-12))


def poisson_terms(mean):
    reach = 10 * math.sqrt(mean) + 20
    numbers = np.arange(max(1, int(mean - reach)), int(mean + reach))
    return numbers, stats.poisson.pmf(numbers, mean)


@pytest.mark.parametrize(("mean", "expected"), [(400, 683), (1000, 1630)])
def test_claims_of_one_or_two(mean, expected):
    # The total is A + 2B for independent Poisson A and B, which confirms the expected value.
    twos = np.arange(2 * mean)
    below = [
        stats.poisson.pmf(twos, mean / 2) @ stats.poisson.cdf(total - 2 * twos, mean / 2)
        for total in (expected - 1, expected)
    ]
    assert below[0] < 0.995 <= below[1]
    found = total_risk(OneOrTwo(), MixedPoisson(mean), [0.995]).value_at_risk[0]
    assert found == pytest.approx(expected, abs=0.25)


@pytest.mark.parametrize("mean", [0.01, 0.7, 11, 197, 1e5])
def test_exponential_claims_match_the_gamma_mixture(mean):
    numbers, weights = poisson_terms(mean)
    risk = total_risk(Exponential(), MixedPoisson(mean), [0.995, 0.9999])
    for index, probability in enumerate([0.995, 0.9999]):
        quantile = mixture_quantile(numbers, weights, special.gammaincc, probability)
        beyond = weights @ (numbers * special.gammaincc(numbers + 1, quantile)) / (1 - probability)
        assert risk.value_at_risk[index] == pytest.approx(quantile, rel=2e-4)
        assert risk.tail_value_at_risk[index] == pytest.approx(beyond, rel=2e-4)


@pytest.mark.parametrize("mean", [2, 300, 1e5])
def test_an_infinite_mean_has_quantiles_but_no_tail_value(mean):
    probabilities = [0.5, 0.9, 0.999]
    risk = total_risk(Levy(), MixedPoisson(mean), probabilities)
    expected = [
        mixture_quantile(*poisson_terms(mean), lambda n, x: special.erf(n / math.sqrt(2 * x)), p)
        for p in probabilities
    ]
    assert risk.value_at_risk == pytest.approx(expected, rel=3e-4)
    assert np.isinf(risk.tail_value_at_risk).all()


def test_geometric_counts_of_exponential_claims_are_exponential():
    # With contagion 1 and mean m, P(total > x) = m / (1 + m) exp(-x / (1 + m)).
    risk = total_risk(Exponential(), MixedPoisson(9, 1.0), [0.99])
    assert risk.value_at_risk[0] == pytest.approx(10 * math.log(90), rel=1e-4)
    assert risk.tail_value_at_risk[0] == pytest.approx(10 * math.log(90) + 10, rel=1e-4)


def test_a_year_that_is_nearly_always_free_of_claims():
    risk = total_risk(Exponential(), MixedPoisson(0.01), [0.99])
    assert risk.value_at_risk[0] == 0
    assert risk.tail_value_at_risk[0] == pytest.approx(1.0)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_unit_does_not_matter(scale):
    plain = total_risk(Exponential(), MixedPoisson(11), [0.99]).value_at_risk
    scaled = total_risk(Exponential(scale), MixedPoisson(11), [0.99]).value_at_risk
    assert scaled / scale == pytest.approx(plain, rel=1e-9)


def test_thinning_a_fixed_number_gives_the_binomial():
    counts = SimulatedCounts.thinned([40], 0.1)
    numbers = np.arange(1, 41)
    expected = mixture_quantile(numbers, stats.binom.pmf(numbers, 40, 0.1), special.gammaincc, 0.99)
    assert chance_of_none(counts) == pytest.approx(0.9**40)
    assert total_risk(Exponential(), counts, [0.99]).value_at_risk[0] == pytest.approx(
        expected, 2e-4
    )


def test_thinning_large_geometric_counts_keeps_them_geometric():
    events = stats.geom.ppf((np.arange(50_000) + 0.5) / 50_000, 1 / 5001) - 1
    counts = SimulatedCounts.thinned(events, 0.2)
    assert counts.mean == pytest.approx(0.2 * events.mean(), rel=1e-9)
    found = total_risk(Exponential(), counts, [0.99]).value_at_risk[0]
    assert found == pytest.approx(1001 * math.log(100 * 1000 / 1001), rel=2e-3)


def test_no_failures_cost_nothing_even_without_a_mean():
    risk = total_risk(Levy(), SimulatedCounts.thinned([0, 0], 0.5), [0.99])
    assert (risk.value_at_risk[0], risk.tail_value_at_risk[0]) == (0, 0)


@pytest.mark.parametrize("events", [[], [-1], [math.nan], [1e15]])
def test_unusable_simulated_counts_are_refused(events):
    with pytest.raises(InputError):
        SimulatedCounts.thinned(events, 0.5)
