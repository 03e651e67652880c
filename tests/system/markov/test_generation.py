import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

from fitrel.errors import InputError
from fitrel.system.markov import Group, explore, longrun
from tests.system.markov.models import fewer_than, generator


def stiff_groups(number):
    return [
        Group(name=f"c{i}", rate=10 ** (-3 - i / 3), repair_rate=10 ** -(i % 4))
        for i in range(number)
    ]


def independent(space, time=math.inf):
    """The state probabilities of components that each have their own crew: a product."""
    chances = np.ones(space.size)
    for group in space.groups:
        total = group.rate + group.repair_rate
        down = group.rate / total * -math.expm1(-total * time)
        chances *= stats.binom.pmf(space.failed[group.name], group.count, down)
    return chances


@pytest.mark.parametrize(
    "groups",
    [
        stiff_groups(8),
        stiff_groups(13),
        [Group(name="a", count=1500, rate=3, repair_rate=1)],
        [Group(name=n, count=40, rate=r, repair_rate=9 * r) for n, r in (("a", 1), ("b", 1e-8))],
    ],
    ids=["dense", "iterated", "long", "banded"],
)
def test_every_steady_probability_of_independent_components(groups):
    space = explore(groups, fewer_than(2))
    np.testing.assert_allclose(space.chain().steady_state(), independent(space), 1e-9, 1e-190)


def test_groups_that_share_crews_follow_the_product_form_of_processor_sharing(monkeypatch):
    monkeypatch.setattr(longrun, "_QUICK_ELIMINATION", 0)
    monkeypatch.setattr(longrun, "_MOST_STORED", 0)
    groups = [Group(name=str(i), count=12, rate=0.04 / 10**i, repair_rate=0.1**i) for i in range(3)]
    space = explore(groups, fewer_than(2), crews=2)
    total = sum(space.failed.values())
    weights = special.gamma(total + 1.0) / 2.0 ** np.maximum(total - 1, 0) * 0.04**total
    weights *= np.prod(
        [special.binom(12, 1.0 * failed) for failed in space.failed.values()], axis=0
    )
    np.testing.assert_allclose(space.chain().steady_state(), weights / weights.sum(), 1e-8)


def test_iteration_that_does_not_settle_is_never_trusted(monkeypatch):
    monkeypatch.setattr(longrun, "iterate", lambda *_: None)
    monkeypatch.setattr(longrun, "_QUICK_ELIMINATION", 0)
    space = explore(stiff_groups(10), fewer_than(2))
    np.testing.assert_allclose(space.chain().steady_state(), independent(space), 1e-9)
    monkeypatch.setattr(longrun, "_MOST_STORED", 0)
    with pytest.raises(InputError, match="do not settle"):
        space.chain().steady_state()


def test_transients_of_a_large_stiff_chain():
    space, times = explore(stiff_groups(12), fewer_than(3)), [0.5, 30, 2000, 1e9]
    expected = [independent(space, time)[~space.up].sum() for time in times]
    np.testing.assert_allclose(space.chain().at(times).point_unavailability, expected, 1e-7)


def test_one_crew_gives_the_machine_repairman_formula():
    chain = explore([Group(name="a", count=4, rate=0.1, repair_rate=2)], fewer_than(2), crews=1)
    weights = np.array([math.perm(4, failed) * 0.05**failed for failed in range(5)])
    assert chain.chain().steady_state() == approx(weights / weights.sum())


def test_a_count_equals_that_many_components_of_one_priority():
    other = Group(name="b", rate=0.3, repair_rate=1, capacity=1)
    unit = Group(name="a", rate=0.2, repair_rate=3, capacity=5)
    apart = [replace(unit, name=name) for name in "xyz"]
    chains = [
        explore([*groups, other], fewer_than(3), crews=2).chain()
        for groups in ([replace(unit, count=3)], apart)
    ]
    assert [chain.size for chain in chains] == [8, 16]
    lumped, whole = ((c.mttf(), c.steady_performance(), c.at(2).performance[0]) for c in chains)
    assert lumped == approx(whole, rel=1e-12)


def test_the_highest_priority_never_waits():
    groups = [
        Group(name="minor", count=3, rate=1, repair_rate=1),
        Group(name="vital", rate=1, repair_rate=4, priority=1),
    ]
    chain = explore(groups, lambda failed: failed["vital"] == 0, crews=1).chain()
    assert chain.unavailability() == approx(1 / 5)


@pytest.mark.parametrize("dormant", [0, 2e-4, 1e-3])
def test_spares_add_the_stages_of_their_lives(dormant):
    group = Group(name="pump", rate=1e-3, spares=2, dormant_rate=dormant)
    chain = explore([group], fewer_than(1)).chain()
    assert chain.mttf() == approx(sum(1 / (1e-3 + spares * dormant) for spares in range(3)))
    assert chain.availability() == 0


def test_a_switch_that_can_fail():
    chain = explore([Group(name="a", rate=1, spares=2, switch=0.9)], fewer_than(1)).chain()
    assert chain.at(1).reliability == approx(math.exp(-1) * (1 + 0.9 + 0.81 / 2))


def test_common_cause_follows_the_beta_factor_model():
    pair = Group(name="a", count=2, rate=1, common_cause=0.1)
    expected = math.exp(-0.1) * (1 - (1 - math.exp(-0.9)) ** 2)
    assert explore([pair], fewer_than(2)).chain().at(1).reliability == approx(expected)
    # Every shock takes both units; each of two spares then takes over with probability 0.5.
    shocked = replace(pair, common_cause=1, spares=2, switch=0.5)
    first_row = generator(explore([shocked], fewer_than(2)).chain())[0]
    assert sorted(first_row[first_row != 0]) == approx([-1, 0.25, 0.25, 0.5])


def test_units_that_have_failed_from_the_start():
    groups = [
        Group(name="alarm", count=2, rate=0, probability=0.1),
        Group(name="valve", rate=1, repair_rate=3),
    ]
    chain = explore(
        groups,
        lambda failed: (failed["alarm"] < 2) & (failed["valve"] == 0),
        is_dangerous=lambda failed: (failed["alarm"] > 0) & (failed["valve"] > 0),
        max_failed=1,
    ).chain()
    assert not chain.truncated
    assert (chain.availability(), chain.mttf()) == approx((0.99 * 0.75, 0.99))
    assert chain.at([0, 1]).unreliability == approx([0.01, 1 - 0.99 / math.e])
    assert chain.at(1).danger == approx(0.19 * (1 - 1 / math.e))


@given(st.integers(0, 10_000), st.integers(1, 3), st.sampled_from([None, 1, 2]), st.booleans())
def test_truncation_stays_within_its_bounds(seed, max_failed, crews, stop):
    rng = np.random.default_rng(seed)
    groups = [
        Group(
            name=name,
            count=int(rng.integers(1, 3)),
            rate=10 ** rng.uniform(-3, -1),
            repair_rate=10 ** rng.uniform(-0.5, 1),
            common_cause=rng.choice([0, 0.1]),
            priority=rng.integers(2),
        )
        for name in "abcd"
    ]
    rule, times = fewer_than(int(rng.integers(1, 5))), [1, 100]
    whole, cut = (
        explore(groups, rule, crews=crews, stop_when_down=stop, max_failed=most).chain()
        for most in (None, max_failed)
    )
    exact, near = whole.at(times), cut.at(times)
    assert abs(cut.unavailability() - whole.unavailability()) <= cut.availability_error() + 1e-15
    assert (abs(near.unreliability - exact.unreliability) <= near.reliability_error + 1e-14).all()
    assert (abs(near.performance - exact.performance) <= near.point_error + 1e-14).all()
    assert cut.mttf_bounds()[0] <= whole.mttf() * (1 + 1e-12)


def test_truncation_makes_a_hundred_components_small_and_its_bound_useful():
    groups = [Group(name=f"c{i}", rate=1e-6, repair_rate=0.1) for i in range(100)]
    with pytest.raises(InputError, match="max_failed="):
        explore(groups, fewer_than(2))
    chain = explore(groups, fewer_than(2), max_failed=2).chain()
    exact = stats.binom.sf(1, 100, 1e-6 / 0.100001)
    assert chain.size == 1 + 100 + math.comb(100, 2)
    assert abs(chain.unavailability() - exact) <= chain.availability_error() < 0.01 * exact


def test_the_limit_holds_where_the_size_is_not_known_beforehand():
    with pytest.raises(InputError, match="more than 100 states"):
        explore(stiff_groups(12), fewer_than(5), stop_when_down=True, limit=100)
