import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, stats

from fitrel.errors import InputError
from fitrel.system.markov import Chain, Group, State, explore, transient
from tests.system.markov.models import fewer_than, generator, office, random_chain, written

# Brenner's office network (Bulletin SEV 86(19), 1995), for three failure rates of the server.
OFFICE = {
    1e-4: (9899.031, 1979608, 2.099759e-4, 199.938013, 0.3641462, 72.82195, 199.957064, 1751457.11),
    5e-5: (19600.16, 3919640, 1.100079e-4, 199.958005, 0.6003755, 120.0631, 199.969704, 1751632.2),
    1e-5: (
        90744.15,
        18147020,
        3.001909e-5,
        199.974001,
        0.8956551,
        179.1131,
        199.979817,
        1751772.29,
    ),
}


def exactly(expected, rel=1e-9):
    return approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("server_rate", OFFICE)
def test_office_network(server_rate):
    chain = office().chain(office(server_rate).groups)
    course = chain.at([1e4, 2, 8760])
    found = (
        *(chain.mttf(), chain.performance_to_failure(), chain.unavailability()),
        *(chain.steady_performance(), course.reliability[0], course.performance_reliability[0]),
        *(course.performance[1], course.cumulative_performance[2]),
    )
    assert chain.size == 7
    assert found == exactly(OFFICE[server_rate], 5e-7)
    assert found[-2:] == exactly(OFFICE[server_rate][-2:], 5e-9)


@given(st.integers(0, 10_000), st.integers(2, 70))
def test_random_chains_agree_with_dense_linear_algebra(seed, size):
    chain, times = random_chain(seed, size), [3.7, 0, 0.01, 40]
    matrix, up, course = generator(chain), chain.up, chain.at(times)
    inner = matrix[np.ix_(up, up)]
    bordered = np.block([[matrix, chain.rewards[:, None]], [np.zeros(size + 1)]])
    for row, time in enumerate(times):
        *state, earned = linalg.expm(bordered * time)[0]
        alive = linalg.expm(inner * time)[0]
        assert course.point_availability[row] == approx(state @ up.astype(float), abs=1e-11)
        assert course.performance[row] == approx(state @ chain.rewards, abs=1e-11)
        assert course.cumulative_performance[row] == approx(earned, rel=1e-10)
        assert course.reliability[row] == approx(alive.sum(), abs=1e-11)
        assert course.unreliability[row] == approx(1 - alive.sum(), abs=1e-11)
        assert course.performance_reliability[row] == approx(alive @ chain.rewards[up], abs=1e-11)
    levels, chances = chain.performance_distribution(40)
    assert chances == approx([np.sum(state, where=chain.rewards == x) for x in levels], abs=1e-11)
    steady = linalg.null_space(matrix.T)[:, 0]
    assert chain.steady_state() == approx(steady / steady.sum(), abs=1e-10)
    assert chain.performance_to_failure() == approx(linalg.solve(-inner, chain.rewards[up])[0])


@pytest.mark.parametrize("seed", range(4))
def test_uniformisation_agrees_with_squaring_also_after_it_settles(seed):
    passage, times = random_chain(seed, 12).while_up, np.array([0, 0.1, 5, 60, 300, 1e9])
    stepped = transient.uniformise(*passage, times, 10**6)
    np.testing.assert_allclose(stepped, transient.square(*passage, times), rtol=1e-7, atol=1e-100)


@pytest.mark.parametrize("time", [1e-6, 1, 1e6, 1e15, 1e21])
def test_a_stiff_chain_keeps_its_digits_at_any_time(time):
    chain = explore([Group(name="a", count=3, rate=1e-6, repair_rate=10)], fewer_than(3)).chain()
    with mpmath.workdps(80):
        a, b = mpmath.mpf(1e-6), mpmath.mpf(10)
        rows = [[-3 * a, 3 * a, 0], [b, -b - 2 * a, 2 * a], [0, 2 * b, -2 * b - a]]
        alive = sum(mpmath.expm(mpmath.matrix(rows) * time)[0, :])
        unit_down = a / (a + b) * -mpmath.expm1(-(a + b) * time)
        expected = [float(alive), float(1 - alive), float(unit_down**3)]
    course = chain.at(time)
    found = [course.reliability[0], course.unreliability[0], course.point_unavailability[0]]
    assert found == exactly(expected)


def test_nearly_separate_halves():
    links = [("0", "1", 1), ("1", "0", 1), ("2", "3", 1), ("3", "2", 1)]
    chain = written([*links, ("1", "2", 1e-7), ("2", "1", 3e-7)])
    assert chain.steady_state() == exactly([0.375, 0.375, 0.125, 0.125], 1e-14)


def test_two_ends_have_no_single_steady_state_but_a_time_to_failure():
    chain = written([("ok", "safe", 3), ("ok", "unsafe", 1)], {"safe", "unsafe"}, None, {"unsafe"})
    with pytest.raises(InputError, match=r"no single steady state.*'safe'.*'unsafe'"):
        chain.availability()
    assert chain.ends_down
    assert chain.mttf() == approx(0.25)
    assert chain.mean_time_to_danger() == math.inf
    assert chain.at(1).danger == approx(0.25 * (1 - math.exp(-4)))


def test_failure_that_is_not_certain_takes_infinitely_long():
    transitions = [("new", "idle", 1), ("new", "dead", 1)]
    chain = written(transitions, {"dead"}, {"new": 6})
    assert (chain.mttf(), chain.performance_to_failure()) == (math.inf, approx(3))
    assert written(transitions, {"dead"}).performance_to_failure() == math.inf
    assert chain.at(1e30).reliability == approx(0.5)


def test_a_chain_that_starts_down_or_never_moves():
    chain = written([("off", "on", 2), ("on", "off", 1)], {"off"})
    assert (chain.mttf(), chain.at(1).reliability[0], chain.at(1).unreliability[0]) == (0, 0, 1)
    assert chain.availability() == approx(2 / 3)
    still = Chain.from_states([State("on", 5)], [])
    assert (still.mttf(), still.availability()) == (math.inf, 1)
    assert list(still.at([0, 3]).average_performance) == [5, 5]
    assert still.cumulative_distribution(3).quantile(0.5) == 15


@pytest.mark.parametrize(
    ("transition", "message"),
    [
        (("up", "dwon", 1), "Did you mean 'down'"),
        (("up", "up", 1), "goes nowhere"),
        (("up", "down", -1), "rate -1"),
        (("up", "down", math.nan), "rate nan"),
    ],
)
def test_bad_transitions_are_named(transition, message):
    with pytest.raises(InputError, match=f"Transition 1.*{message}"):
        Chain.from_states([State("up"), State("down", down=True)], [transition])


@pytest.mark.parametrize(("failure", "repair", "time"), [(1, 2, 3), (1e-4, 0.5, 8760), (5, 50, 40)])
def test_uptime_distribution_matches_takacs(failure, repair, time):
    """Takács 1957: down for at most y if the repairs begun in time - y of work fit into y."""
    chain = written([("up", "down", failure), ("down", "up", repair)], {"down"})
    found = chain.cumulative_distribution(time)
    assert found.chance_of_best == approx(math.exp(-failure * time))
    repairs = np.arange(1, 600)
    for chance in (0.001, 0.05, 0.3, 0.5):
        uptime = found.quantile(chance)
        counts = stats.poisson.pmf(repairs, failure * uptime)
        expected = counts @ stats.gamma.sf(time - uptime, repairs, scale=1 / repair)
        assert expected == approx(chance, abs=1e-5)


@pytest.mark.parametrize(("size", "method"), [(6, "transform inversion"), (45, "simulation")])
def test_cumulative_distribution_has_the_moments_of_the_matrix_exponential(size, method):
    chain = random_chain(1, size)
    matrix, rewards, zero = generator(chain), np.diag(chain.rewards), np.zeros((size, size))
    blocks = np.block([[matrix, rewards, zero], [zero, matrix, rewards], [zero, zero, matrix]])
    _, mean, half_square = linalg.expm(blocks * 2)[0].reshape(3, size).sum(axis=1)
    found = chain.cumulative_distribution(2)
    middles, masses = (found.values[1:] + found.values[:-1]) / 2, np.diff(found.probabilities)
    assert found.method == method
    assert min(masses.min(), np.diff(found.values).min()) >= 0
    tolerance = 5e-3 if method == "simulation" else 1e-4
    assert [middles @ masses, middles**2 @ masses] == approx([mean, 2 * half_square], tolerance)


def test_cumulative_distribution_of_a_unit_that_may_be_dead_on_arrival():
    group = Group(name="a", rate=0.5, probability=0.2)
    found = explore([group], fewer_than(1)).chain().cumulative_distribution(2)
    totals = np.array([1e-9, 0.5, 1.5, 1.99])
    assert found.at_most(totals) == approx(1 - 0.8 * np.exp(-totals / 2), abs=found.error)
    assert found.error < 1e-3
    assert found.at_most([-1, 2]) == approx([0, 1])
