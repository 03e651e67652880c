"""The array type of all numeric code, and the check of arrays that users pass in."""

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError

Floats = NDArray[np.float64]
_MOST_SHOWN = 8


def require(good: NDArray[np.bool_], values: Floats, name: str, rule: str) -> None:
    """Refuse the values that are not good: `times must be positive, but times[2] = -1.`"""
    if not good.all():
        bad = np.flatnonzero(~good)
        shown = ", ".join(f"{name}[{at}] = {values[at]:.12g}" for at in bad[:_MOST_SHOWN])
        more = f" and {len(bad) - _MOST_SHOWN:,} more" if len(bad) > _MOST_SHOWN else ""
        raise InputError(f"{name} must {rule}, but {shown}{more}.")
