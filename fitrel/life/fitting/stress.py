"""A stress of an accelerated test, and the law by which it shortens life."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats
from fitrel.inference.rounding import format_number
from fitrel.life.formats import with_unit
from fitrel.temperature import BELOW_ABSOLUTE_ZERO, ZERO_CELSIUS, log_acceleration, to_celsius


@dataclass(frozen=True, kw_only=True)
class Stress:
    """`use` is the level in use. It is in the `unit` of the column `name`, as all levels are.

    `notes` and `warnings` say what was assumed in reading them.
    """

    name: str
    unit: str | None
    law: str
    use: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def covariate(self, levels: Floats) -> Floats:
        """What the log of life follows in a straight line."""
        if self.law == "arrhenius":
            return log_acceleration(1.0, to_celsius(levels, self.unit or "°C"), math.inf)
        return np.log(levels) if self.law == "power" else levels

    def impossible(self, levels: Floats) -> tuple[NDArray[np.bool_], str]:
        """The levels at which the law has no value, and why."""
        if self.law == "arrhenius":
            return to_celsius(levels, self.unit or "°C") <= -ZERO_CELSIUS, BELOW_ABSOLUTE_ZERO
        return (levels <= 0) & (self.law == "power"), "is not above zero, as the power law needs"

    def text(self, level: float) -> str:
        """`85 °C`, or `Load 300` where the unit is not known."""
        number = format_number(level, 4)
        if self.unit == "%":
            return f"{self.name[:24]} {number}%"
        return with_unit(number, self.unit) if self.unit else f"{self.name[:24]} {number}"
