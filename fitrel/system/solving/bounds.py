"""Bounds on the measures of a model of which only a part was solved."""

from typing import NamedTuple

import numpy as np

from fitrel.system.bdd.diagram import Array


class Bounds(NamedTuple):
    """The exact values lie between these two arrays, which have the shape of the values."""

    low: Array
    high: Array

    @classmethod
    def around(cls, values: Array, error: Array | float, most: Array | float) -> "Bounds":
        """For values from 0 to `most`, from probabilities that are off by at most `error`."""
        return cls(np.maximum(values - error * most, 0.0), np.minimum(values + error * most, most))
