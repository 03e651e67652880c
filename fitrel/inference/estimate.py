"""A quantity with its interval."""

import math
from dataclasses import dataclass
from html import escape

from fitrel.errors import FitError
from fitrel.inference.rounding import NO_VALUE, format_interval, format_level

DEFAULT_SEED = 0


@dataclass(frozen=True, repr=False)
class Estimate:
    """A value, the interval from `low` to `high` at `level`, and the `method` behind it.

    An unbounded side is infinite. A figure that has no value holds None in `value`, `low` and
    `high`, and the reason in `method`. A figure without an interval holds None in its bounds.
    """

    value: float | None
    low: float | None = None
    high: float | None = None
    level: float | None = None
    method: str = ""
    unit: str | None = None

    def __post_init__(self) -> None:
        for name in ("value", "low", "high", "level"):
            number = getattr(self, name)
            if number is None:
                continue
            if math.isnan(number):
                raise ArithmeticError(f"the {name} of an estimate ({self.method}) is NaN")
            object.__setattr__(self, name, float(number))

    def __float__(self) -> float:
        if self.value is None:
            raise FitError(f"This figure has no value: {self.method}")
        return self.value

    def __str__(self) -> str:
        """As it stands in a sentence: `80 faults (31 to 240)`."""
        if self.value is None:
            return f"{NO_VALUE} ({self.method})"
        value, low, high = format_interval(self.value, self.low, self.high)
        text = f"{value} {self.unit}" if self.unit else value
        return text if self.low is None and self.high is None else f"{text} ({low} to {high})"

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __repr__(self) -> str:
        if self.value is None:
            return f"<Estimate {self}>"
        level = format_level(self.level) if self.level else ""
        return f"<Estimate {', '.join(filter(None, (str(self), level, self.method)))}>"

    def _repr_html_(self) -> str:
        return f'<span title="{escape(self.method)}">{escape(str(self))}</span>'
