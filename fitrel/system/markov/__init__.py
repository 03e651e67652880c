"""Markov reward models: written out with `Chain.from_states`, or generated with `explore`."""

from fitrel.system.markov.chain import Chain, Course, State
from fitrel.system.markov.cumulative import CumulativeDistribution
from fitrel.system.markov.generation import MAX_STATES, StateSpace, explore
from fitrel.system.markov.groups import Group, Units

__all__ = [
    "MAX_STATES",
    "Chain",
    "Course",
    "CumulativeDistribution",
    "Group",
    "State",
    "StateSpace",
    "Units",
    "explore",
]
