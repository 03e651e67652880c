import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

from fitrel import claims

# These agree with gemact 1.3.0 and with simulation.
CASES = pd.read_csv(Path(__file__).parents[1] / "layer-reinstatements.csv")
# Their estimate of alpha is exactly 1.2.
AMOUNTS = 100 * np.exp((np.arange(40) + 0.5) / 20 / 1.2)


@pytest.fixture(scope="module")
def year():
    return claims.forecast(claims.fit(AMOUNTS, threshold=100), 0.5)


@pytest.mark.parametrize(("kept", "times", "rate", "payment", "premium"), CASES.to_numpy())
def test_the_reference_layers(year, kept, times, rate, payment, premium):
    terms = {"annual_deductible": kept, "reinstatements": f"{times:g}@{rate:.0%}"}
    found = year.layer(100, 100, **terms), year.layer_premium(100, 100, **terms)
    assert [each.value for each in found] == approx([payment, premium], rel=5e-5)
    assert all(each.low < each.value < each.high for each in found)


@pytest.mark.parametrize(("kept", "most"), [(180, 50), (0, 210), (230, math.inf), (150, 1e12)])
def test_a_stop_loss_on_exponential_claims_is_a_mixture_of_gammas(kept, most):
    year = claims.forecast(claims.fit([0.5, 1, 1.5], "exponential"), 200)
    numbers = np.arange(1, 400)

    def exceeded(total):
        return stats.poisson.pmf(numbers, 200) @ stats.gamma.sf(total, numbers)

    expected = integrate.quad(exceeded, kept, min(kept + most, 500))[0]
    found = year.layer(0, math.inf, annual_deductible=kept, annual_limit=most)
    assert found.value == approx(expected, rel=1e-4)


def test_the_bounds_are_the_prices_at_the_bounds_of_alpha(year):
    alpha, found = year.fit.params["alpha"], year.layer(100, 100, annual_limit=150)
    for bound, price in ((alpha.low, found.high), (alpha.high, found.low)):
        fit = claims.fit(100 * (AMOUNTS / 100) ** (1.2 / bound), threshold=100)
        expected = claims.forecast(fit, 0.5).layer(100, 100, annual_limit=150).value
        assert price == approx(expected, rel=5e-4)


def test_each_layer_of_a_tower_has_its_own_terms(cli, write, year):
    path = write("\n".join(map(str, ["amount", *AMOUNTS])))
    options = "--threshold 100 --frequency 0.5 --layer 100:100 --layer 200:300"
    terms = "--reinstatements 1@100% --annual-deductible 100 --annual-deductible 0"
    document = cli("claims", path, *options.split(), *terms.split(), "--json").json
    first, second = document["tables"]["layers"]
    assert document["estimates"]["layer_premium"]["value"] == approx(4.30857, rel=5e-5)
    assert (first["annual_limit"], second["annual_limit"]) == (200, 600)
    assert second["layer_premium"] == year.layer_premium(200, 300, reinstatements="1@100%").value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--annual-limit 5", "needs --layer"),
        ("--layer 1:2 --annual-limit 5", "--frequency"),
        ("--layer 1:2 --annual-limit 5 --annual-limit 6", "one for each"),
        ("--layer 1:unlimited --reinstatements 1", "never used up"),
        ("--layer 1:2 --reinstatements 2@100", "2@100%"),
        ("--layer 1:2 --reinstatements 1.5", "2@100%"),
    ],
)
def test_terms_that_cannot_work_are_refused(cli, options, message):
    outcome = cli("claims", "swiss-liability", *options.split())
    assert outcome.status == 2 and message in " ".join(outcome.err.split())
