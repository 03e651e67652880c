"""How many units of one component are down, where spares or a common cause tie them together."""

from dataclasses import replace

import numpy as np

from fitrel.system.bdd.diagram import Array
from fitrel.system.definition.components import Component, Constant
from fitrel.system.definition.standby import standby_distribution
from fitrel.system.markov import StateSpace, explore
from fitrel.system.markov.flows import Flows
from fitrel.system.markov.transient import propagate

# Mean lives per unit, after which the chance that any still works is below the smallest float.
_LIVES_TO_EXTINCTION = 1000


def vacancy_distribution(component: Component, times: Array) -> Array:
    """P(0, 1, ... `count` positions have no working unit), by draw and time, which may be inf."""
    if not isinstance(component.law, Constant):
        return standby_distribution(component, times)
    rates = np.ravel(component.law.rate)
    if has_shortcut(component):
        # Only the product of rate and time matters, so one chain serves every draw.
        clock = -component.law.log_survival(times)
        unit = replace(component, law=Constant(1.0))
        shares = _distribution(_space(unit), unit, 0, clock.ravel())
        return shares.reshape(-1, *clock.shape)
    space = _space(component)
    return np.stack([_distribution(space, component, i, times) for i in range(len(rates))], axis=1)


def ladder(distribution: Array) -> tuple[Array, Array]:
    """For each j from 1, the chance that a j-th unit is down given j - 1, and that it is not."""
    at_least = np.cumsum(distribution[::-1], axis=0)[::-1]
    possible = at_least[:-1] > 0
    given = np.where(possible, at_least[:-1], 1.0)
    return at_least[1:] / given, np.where(possible, distribution[:-1] / given, 1.0)


def has_shortcut(component: Component) -> bool:
    """Whether all draws are solved in one go."""
    return isinstance(component.law, Constant) and not (component.mttr or component.dormant_rate)


def _space(component: Component) -> StateSpace:
    return explore([component.group()], lambda _: True)


def _distribution(space: StateSpace, component: Component, draw: int, times: Array) -> Array:
    group = component.group(draw)
    chain = space.chain([group])
    columns = np.eye(component.count + 1)[space.failed[component.name]]
    if group.rate and not component.mttr:
        times = np.minimum(times, _LIVES_TO_EXTINCTION * (group.spares + 1) / group.rate)
    finite = np.isfinite(times)
    shares = np.empty((len(times), component.count + 1))
    if finite.any():
        flows = Flows(chain.start, *chain.transitions)
        shares[finite] = propagate(flows, np.zeros(chain.size), columns, times[finite])[0]
    if not finite.all():
        shares[~finite] = chain.steady_state() @ columns
    return shares.T
