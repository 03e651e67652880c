"""Bounds from a part of a model, against the whole model or an enumeration of its states."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from fitrel import Estimate, InputError, system
from fitrel.system.bdd import builder, enclosure
from fitrel.system.bdd.logic import Logic
from fitrel.system.solving.measures import MEASURES
from tests.system.building import model

RULES = ("atleast(2, a, b, c)", "atleast(3, a, b, c)", "all(a) and (any(b) or not any(c))")


def holds(bounded, exact):
    slack = 1e-9 * abs(exact.value) + 1e-14 if math.isfinite(exact.value) else 0
    low, high = (bounded.value,) * 2 if bounded.low is None else (bounded.low, bounded.high)
    return low - slack <= exact.value <= high + slack


def random_plant(seed):
    rng, components = random.Random(seed), {}
    for name in "abc":
        unit = {"rate": 10 ** rng.uniform(-3, -1), "mttr": 10 ** rng.uniform(-1, 0.5), "count": 2}
        extras = [{}, {"common_cause": 0.1}, {"spares": 1, "switch": 0.9}, {"priority": 1}]
        components[name] = unit | rng.choice(extras) | {"capacity": rng.randint(1, 9)}
    if seed % 4 == 2:
        components["c"] = {"probability": 0.2, "count": 2}
    if seed % 4 == 3:
        del components["b"]["mttr"]
        components["b"].pop("priority", None)
    structure = {"fails": rng.choice(RULES), "dangerous": "atleast(3, a, b)"}
    structure |= {"crews": rng.randint(1, 3), "stop_when_down": rng.random() < 0.3}
    return {"components": components, "system": structure}


@pytest.mark.parametrize("seed", range(24))
def test_every_figure_of_a_truncated_chain_has_bounds_that_hold(seed):
    whole, cut = (system.load(random_plant(seed), max_failed=m) for m in (None, 1 + seed % 3))
    for key, measure in MEASURES.items():
        for t in (0.3, 30, 1e5) if measure.timed else (None,):
            assert holds(cut.measure(key, t), whole.measure(key, t)), (key, t)
    gain = cut.improvement(whole, 30)
    assert gain.value is None or holds(gain, Estimate(1.0))


def servers(max_failed, **unit):
    components = {"a": {"rate": 1e-4, "count": 9, "capacity": 1, **unit}}
    entries = {"components": components, "system": {"works": "atleast(7, a)", "crews": 2}}
    return system.load(entries, max_failed=max_failed)


def test_the_bound_at_a_moment_does_not_grow_with_time():
    late, steady = servers(4, mttr=1).availability(1e9), servers(None, mttr=1).unavailability()
    assert 0 < late.high - late.low < 1e-3 * steady.value


def test_a_truncated_chain_without_a_failure_does_not_claim_that_there_is_none():
    report = servers(1, mttr=1).report(t=1000)
    assert report.estimates["mttf"].high == math.inf
    assert "at least" in report.findings[1] and "never fail" not in report.findings[1]
    assert "no upper bound on the mean time to failure" in " ".join(report.warnings)


def test_a_figure_with_no_bound_says_so():
    report = servers(1).report(t=1e6)
    assert "no bound on the reliability" in " ".join(report.warnings)
    captions = {table.key: table.caption for table in report.tables}
    assert "no bound" in captions["cumulative_distribution"]


def test_intervals_from_data_take_in_the_bounds():
    fans = {"fan": {"data": "aircondit", "count": 4, "mttr": 10}}
    entries = {"components": fans, "system": {"works": "atleast(2, fan)", "crews": 1}}
    whole, cut = (system.load(entries, max_failed=most).unavailability() for most in (None, 2))
    assert cut.low <= whole.low < whole.high <= cut.high and cut.level == 0.95


@pytest.mark.parametrize("seed", range(30))
def test_a_structure_lies_between_its_two_parts_in_every_state(seed, monkeypatch):
    rng, logic, events = random.Random(seed), Logic(), 8
    literals = [logic.event(number) for number in range(events)]
    gates = (logic.any_of, logic.all_of, logic.odd_of, lambda inputs: logic.at_least(2, inputs))
    for _ in range(10):
        inputs = [each ^ (rng.random() < 0.2) for each in rng.sample(literals[-8:], 3)]
        literals.append(rng.choice(gates)(inputs))
    states = (np.arange(2**events) >> np.arange(events)[:, None] & 1).astype(float)
    truth = logic.holds(literals[-1], lambda event: states[event] > 0, 2**events)
    monkeypatch.setattr(enclosure, "_HALVINGS", 1 + seed % 3)
    chances = np.array([rng.random() for _ in range(events)])
    inner, outer = enclosure.enclose(logic, literals[-1], chances, 4096)
    assert (inner.probability(states, 1 - states)[0] <= truth).all()
    assert (outer.probability(states, 1 - states)[0] >= truth).all()


def tangle(**unit):
    """One likely cause, and behind a rare one random cut sets, for which no order is good."""
    rng, names = random.Random(0), [f"c{i}" for i in range(16)]
    cuts = " or ".join(" and ".join(rng.sample(names, 3)) for _ in range(30))
    components = {name: {"rate": 1e-4, **unit} for name in [*names, "main"]}
    return model(components | {"rare": {"rate": 1e-6, **unit}}, fails=f"main or rare and ({cuts})")


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(builder, "_ROUNDS", ((64, 1),))
    monkeypatch.setattr(enclosure, "_HALVINGS", 1)


def test_a_structure_past_the_limits_gets_bounds(request):
    exact, repaired = tangle().report(t=1000).estimates, tangle(mttr=100).unavailability()
    request.getfixturevalue("low_limit")
    large = tangle()
    report = large.report(t=1000)
    for key in ("reliability", "unreliability", "mttf"):
        assert holds(report.estimates[key], exact[key]) and "bounds" in report.estimates[key].method
    failure = report.estimates["unreliability"]
    assert failure.low < failure.value == failure.high == approx(failure.low, rel=0.02)
    assert "too large to solve exactly" in report.warnings[0]
    assert holds(tangle(mttr=100).unavailability(), repaired)
    with pytest.raises(InputError, match="too large to solve exactly"):
        large.importance(1000)
