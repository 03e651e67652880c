"""Where a chain ends up, and how long it spends in each state on the way."""

import numpy as np
from scipy.sparse import csgraph

from fitrel.errors import InputError
from fitrel.system.markov.elimination import bandwidth, eliminate_banded, eliminate_dense
from fitrel.system.markov.flows import Floats, Flows, Integers, totals
from fitrel.system.markov.iteration import iterate
from fitrel.system.options import Options

_DENSE_STATES = 1000
# Elimination takes states x bandwidth^2 operations and stores states x bandwidth numbers.
_QUICK_ELIMINATION = 3e9
_MOST_STORED = 6e7


def stationary(flows: Flows) -> Floats:
    """The steady state of a chain in which every state can reach every other."""
    if flows.size <= _DENSE_STATES:
        return eliminate_dense(flows.dense())
    order, parents = csgraph.breadth_first_order(flows.matrix, 0)
    position = np.argsort(order)
    ordered, _ = flows.among(order)
    band = bandwidth(ordered)
    affordable = flows.size * band <= _MOST_STORED
    if affordable and flows.size * band**2 <= _QUICK_ELIMINATION:
        return eliminate_banded(ordered)[position]
    weights = iterate(ordered, _levels(position[parents[order[1:]]]))
    if weights is None and affordable:
        weights = eliminate_banded(ordered)
    if weights is None:
        raise InputError(
            f"The long-run probabilities of the {flows.size:,} states do not settle to a result "
            f"that can be trusted. Use {Options.max_failed} to make the chain smaller.",
            option=Options.max_failed,
        )
    return weights[position]


def occupancy(flows: Flows, leaving: Floats) -> Floats:
    """The mean time in each state before leaving, which must be certain to happen.

    A chain that starts again whenever it leaves spends its time in the same proportions.
    """
    shares = stationary(flows.restarting(leaving))[1:]
    with np.errstate(over="ignore"):
        return shares * flows.start.sum() / max(float(shares @ leaving), np.finfo(float).tiny)


def total_before_leaving(flows: Flows, leaving: Floats, weights: Floats) -> Floats:
    """The integral over all time of each column of `weights`; infinite if it never stops."""
    if not flows.size:
        return np.zeros(weights.shape[1])
    trapped = flows.closed_classes(leaving) >= 0
    if not trapped.any():
        return occupancy(flows, leaving) @ weights
    total = np.zeros(weights.shape[1])
    if not trapped.all():
        passing = np.flatnonzero(~trapped)
        inner, into_trap = flows.among(passing)
        total = occupancy(inner, into_trap + leaving[passing]) @ weights[passing]
    drift = weights[trapped].sum(axis=0)
    return np.where(drift == 0, total, np.copysign(np.inf, drift))


def limit(flows: Flows, classes: Integers) -> Floats:
    """The state probabilities after a long time, given the chain's closed classes."""
    if not classes.any():
        return stationary(flows)
    shares = _class_probabilities(flows, classes)
    probabilities = np.where(classes >= 0, shares[classes], 0.0)
    sizes = np.bincount(classes[classes >= 0])
    for label in np.flatnonzero((sizes > 1) & (shares > 0)):
        members = np.flatnonzero(classes == label)
        probabilities[members] *= stationary(flows.among(members)[0])
    return probabilities


def _class_probabilities(flows: Flows, classes: Integers) -> Floats:
    count = int(classes.max()) + 1
    if count == 1:
        return np.ones(1)
    closed = classes >= 0
    at_start = totals(classes[closed], flows.start[closed], count)
    passing = flows.reachable(~closed)
    if not len(passing):
        return at_start
    time = np.zeros(flows.size)
    time[passing] = occupancy(*flows.among(passing))
    entering = closed[flows.target]
    entries = (time[flows.source] * flows.rate)[entering]
    return at_start + totals(classes[flows.target[entering]], entries, count)


def _levels(parents: Integers) -> list[int]:
    """Where each distance from state 0 begins, from the parents of states 1, 2, ... in order."""
    bounds = [0, 1]
    while bounds[-1] <= len(parents):
        bounds.append(int(np.searchsorted(parents, bounds[-1])) + 1)
    return bounds
