"""Bounds on the measures of a model of which only a part was solved."""

from typing import NamedTuple

import numpy as np

from fitrel.system.bdd.diagram import Array
from fitrel.system.markov import Chain, Course
from fitrel.system.solving.measures import MEASURES

_ERROR_AT_A_TIME = {
    "reliability": "reliability_error",
    "unreliability": "reliability_error",
    "performance_reliability": "reliability_error",
    "safety": "safety_error",
    "danger": "safety_error",
    "point_availability": "point_error",
    "performance": "point_error",
    "average_performance": "point_error",
    "cumulative_performance": "point_error",
}


class Bounds(NamedTuple):
    """The exact values lie between these two arrays, which have the shape of the values."""

    low: Array
    high: Array


def of_truncated(key: str, chain: Chain, course: Course, values: Array) -> Bounds:
    """Bounds on a measure of the whole chain, from its `values` in the truncated one."""
    measure = MEASURES[key]
    if measure.kind in ("time", "work") and not measure.timed:
        return Bounds(*np.array(getattr(chain, f"{key}_bounds")())[:, None])
    error = getattr(course, _ERROR_AT_A_TIME[key]) if measure.timed else chain.availability_error()
    most = np.ones(len(values)) * (1.0 if measure.kind == "probability" else chain.best_reward)
    if measure.kind == "work":
        most *= course.times
    return Bounds(np.maximum(values - error * most, 0.0), np.minimum(values + error * most, most))
