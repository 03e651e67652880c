"""Accelerated tests, from the file to the report."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fitrel import FitrelError, datasets, life

OVEN = pd.read_csv(datasets.find("oven-test").path)
BOLTZMANN = 8.617333e-5


def oven_fit(frame=OVEN, **keywords):
    return life.fit(life.load(frame), **({"stress": {frame.columns[-1]: 40}} | keywords))


def lognormal_lives(centres, spreads=(0.3, 0.3, 0.3)):
    """Twelve evenly spread lives at each of 10, 20 and 40 volts."""
    scores = stats.norm.ppf((np.arange(12) + 0.5) / 12)
    hours = np.exp(np.array(centres)[:, None] + np.outer(spreads, scores)).ravel()
    return pd.DataFrame({"hours": hours, "volts": np.repeat([10, 20, 40], 12)})


# Computed with scipy, and confirmed with lifelines 0.30.3.
@pytest.mark.parametrize(
    ("name", "stress", "model", "expected"),
    [
        (
            "device-a",
            "temperature_c=10",
            "lognormal",
            (-13.46865, 0.627853, 0.977823, -321.70278, 60535.7, 211953),
        ),
        (
            "class-b",
            "temperature_c=130",
            "lognormal",
            (-13.85750, 0.855223, 0.596787, -148.53731, 21937.7, 47135.1),
        ),
        (
            "insulating-fluid",
            "voltage_kv=20",
            "weibull",
            (65.30391, -17.869658, 1.199290, -160.82020, 8711.09, 83419.7),
        ),
    ],
)
def test_published_tests_give_the_reference_values(reference_data, name, stress, model, expected):
    data = life.load(reference_data / "outside" / "lifetimes" / f"alt-{name}.csv")
    fit = life.fit(data, model, stress=stress)
    params = fit.params
    slope = params.get("activation_energy") or params["stress_exponent"]
    sigma = params.get("sigma") or 1 / params["shape"].value
    found = (params["intercept"], slope, sigma, fit.loglik, fit.quantile(0.1), fit.quantile(0.5))
    assert [*map(float, found)] == pytest.approx(expected, rel=1e-4)


def test_the_example_recovers_how_it_was_made(cli, tmp_path):
    arguments = ("--stress", "temperature_c=40", "--at", "5y", "-o", tmp_path / "r.html")
    found = cli("life", "oven-test", *arguments, "--json").json
    b10 = math.exp(11.6) * math.sqrt(-math.log(0.9))
    surviving = math.exp(-((5 * 8760 / math.exp(11.6)) ** 2))
    truths = {"activation_energy": 0.7, "shape": 2, "b10": b10, "reliability": surviving}
    for key, truth in truths.items():
        assert found["estimates"][key]["low"] < truth < found["estimates"][key]["high"]
    energy = found["estimates"]["activation_energy"]["value"]
    planned = cli(
        *("plan", "burn-in", "--activation-energy", energy, "--json"),
        *("--use-temperature", 40, "--stress-temperature", 125),
    ).json["estimates"]["acceleration"]
    assert found["tables"]["levels"][-1]["acceleration"] == pytest.approx(planned["value"])
    assert "in use, 40 °C" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("header", "convert", "use"),
    [
        ("Temp (°F)", lambda c: 1.8 * c + 32, "104"),
        ("T [K]", lambda c: c + 273.15, "40 °C"),
        ("DegreesC", lambda c: c, "313.15K"),
        ("Temperature", lambda c: c + 273.15, "313.15K"),
        ("Temperature", lambda c: c, "313.15K"),
        ("Oven", lambda c: f"{c} °C", "104F"),
    ],
)
def test_every_scale_of_temperature_gives_the_same_life(header, convert, use):
    frame = OVEN[["time", "status"]].assign(**{header: OVEN["temperature_c"].map(convert)})
    found = oven_fit(frame, stress=f"{header}={use}").quantile(0.1)
    assert found.high == pytest.approx(oven_fit().quantile(0.1).high, rel=1e-6)


@given(st.randoms(), st.sampled_from([1e-6, 1 / 24, 3600.0]))
def test_neither_the_order_of_rows_nor_the_unit_matters(random, factor):
    def b10(frame, factor):
        data = life.Lifetimes(frame["time"] * factor, frame["status"])
        data = data.with_stresses({"celsius": frame["temperature_c"]})
        found = life.fit(data, stress="celsius=40").quantile(0.1)
        return np.array([found.low, found.value, found.high]) / factor

    shuffled = b10(OVEN.sample(frac=1, random_state=random.randrange(2**30)), factor)
    assert shuffled == pytest.approx(b10(OVEN, 1), rel=1e-5)
    assert shuffled[0] < shuffled[1] < shuffled[2]


def test_two_stresses_give_least_squares_on_complete_lognormal_lives():
    rng = np.random.default_rng(0)
    celsius, humidity = np.repeat([[65, 85, 85, 110], [85, 60, 85, 85]], 8, axis=1)
    design = np.column_stack([np.ones(32), 1 / (BOLTZMANN * (celsius + 273.15)), np.log(humidity)])
    logs = design @ [-5, 0.8, -2.7] + rng.normal(0, 0.3, 32)
    frame = pd.DataFrame({"hours": np.exp(logs), "Temp C": celsius, "RH (%)": humidity})
    report = life.report(frame, stress=["Temp C=30", "RH=50%"], model="lognormal")
    line = np.linalg.lstsq(design, logs)[0]
    keys = ("intercept", "activation_energy", "stress_exponent")
    assert [report.estimates[key].value for key in keys] == pytest.approx(line)
    in_use = math.exp(line @ [1, 1 / (BOLTZMANN * 303.15), math.log(50)])
    assert report.estimates["median"].value == pytest.approx(in_use)
    assert [figure.key for figure in report.figures] == ["stress", "probability"]


def test_unit_hours_at_two_temperatures_give_the_ratio_of_their_rates():
    frame = pd.DataFrame({"device hours": [8e5, 1e5], "failures": [4, 10], "temp_c": [85, 125]})
    rate = life.fit(life.load(frame), stress="temp_c=85").params["rate"]
    assert rate.value == pytest.approx(4 / 8e5)
    assert "on trust" in " ".join(life.report(frame, stress="temp_c=55").warnings)


def test_a_level_without_failures_is_evidence():
    spared = pd.DataFrame({"time": [30_000] * 20, "status": 0, "temperature_c": 60})
    assert oven_fit(pd.concat([OVEN, spared])).quantile(0.1).low > oven_fit().quantile(0.1).value


def test_the_checks_are_close_to_the_exact_ones_for_normal_logs():
    frame = lognormal_lives([8, 7.2, 6], spreads=(0.2, 0.3, 0.4))
    tests = life.report(frame, stress="volts=5", model="lognormal").to_dict()["tables"]
    shape, law = (row["p_value"] for row in tests["stress_tests"])
    groups = np.log(frame["hours"].to_numpy()).reshape(3, 12)
    assert shape == pytest.approx(stats.bartlett(*groups).pvalue, rel=0.1)
    bend = (groups.mean(axis=1) @ [1, -2, 1]) ** 2 / (6 / 12 * groups.var(axis=1, ddof=1).mean())
    assert law == pytest.approx(stats.f.sf(bend, 1, 33), rel=0.02)


@pytest.mark.parametrize(
    ("frame", "use", "words"),
    [
        (lognormal_lives([8, 7, 6]), 8, None),
        (lognormal_lives([8, 7.8, 6]), 8, "do not follow the power law"),
        (lognormal_lives([8, 7, 6], (0.1, 0.3, 0.9)), 8, "scatter differently"),
        (lognormal_lives([8, 7, 6]), 1, "long extrapolation"),
        (lognormal_lives([8, 7, 6]), 50, "harsher than any"),
        (lognormal_lives([6, 7, 8]), 8, "longer as 'volts' rises"),
        (lognormal_lives([7, 7, 7]), 8, "do not show that 'volts' changes life"),
    ],
)
def test_each_doubt_gets_its_warning(frame, use, words):
    warnings = life.report(frame, stress={"volts": use}, model="lognormal").warnings
    assert [words in text for text in warnings] == ([True] if words else [])


def test_a_bend_is_found_where_every_unit_has_its_own_level():
    volts = np.geomspace(10, 40, 30)
    hours = np.exp(8 - 2 * np.log(volts / 10) ** 2 + np.resize([-0.1, 0.1], 30))
    report = life.report(pd.DataFrame({"hours": hours, "volts": volts}), stress="volts=9")
    assert any("do not follow" in text for text in report.warnings)


def test_a_test_that_says_next_to_nothing_gives_no_number_on_the_first_screen():
    frame = pd.DataFrame({"hours": [83, 256, 428], "temp_c": [85, 105, 85]})
    assert "cannot tell" in life.report(frame, stress="temp_c=40").verdict


@pytest.mark.parametrize("header", ["volts", "gap"])
def test_pooled_levels_are_not_called_early_failures(header):
    report = life.report(lognormal_lives([12, 8, 4]).rename(columns={"volts": header}))
    assert report.estimates["shape"].high < 1
    assert "pooled" in report.verdict
    assert f'stress="{header}=USE"' in report.warnings[0]


@pytest.mark.parametrize(
    ("frame", "keywords", "words"),
    [
        (OVEN[OVEN["temperature_c"] == 105], {}, "only one level of 'temperature_c', 105 °C"),
        (OVEN.assign(status=1 * (OVEN["temperature_c"] == 125)), {}, "failed only at 125 °C"),
        (OVEN.assign(status=0), {}, "no unit has failed"),
        (OVEN.replace({"temperature_c": {85: -300}}), {}, "-300.*not above absolute zero"),
        (OVEN.replace({"temperature_c": {85: None}}), {}, "is no level of the stress"),
        (OVEN, {"stress": "temperature_c=-5K"}, "not above absolute zero"),
        (OVEN, {"stress": "temperature_c"}, "its level in use"),
        (OVEN, {"stress": "temprature_c=40"}, "Did you mean 'temperature_c'"),
        (OVEN, {"model": "gamma"}, "Choose weibull, lognormal"),
        (OVEN, {"horizon": 100}, "are on a test"),
        (OVEN, {"stress": (), "law": "power"}, "needs stress="),
        (
            OVEN.assign(v=OVEN["temperature_c"]),
            {"stress": ["temperature_c=40", "v=1"], "law": ["power"] * 2},
            "told apart",
        ),
        (lognormal_lives([8, 7, 6]), {"stress": "volts=0"}, "power law needs"),
        (lognormal_lives([8, 7, 6]), {"stress": "volts=5kV"}, "is not in V"),
        (lognormal_lives([8, 7, 6]), {"stress": "volts=5", "law": "arrhenius"}, "is in V"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(frame, keywords, words):
    with pytest.raises(FitrelError, match=words):
        life.report(frame, **({"stress": "temperature_c=40"} | keywords))
