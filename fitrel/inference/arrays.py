"""The array type of all numeric code, and the checks of arrays that users pass in."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.errors import InputError

Floats = NDArray[np.float64]
_MOST_SHOWN = 8


def as_floats(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    """A flat copy of a user's numbers, `size` of them if that is given. A missing one is NaN."""
    try:
        given = np.asanyarray(values)
        # numpy would count dates and durations in its own ticks, and drop an imaginary part.
        if given.dtype.kind in "mM" or (given.dtype == object and any(map(_is_time, given.flat))):
            raise TypeError("they are dates or durations")
        if given.dtype.kind == "c":
            raise TypeError("they are complex")
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} must be plain numbers ({error}). Use load() for a table with dates, words or "
            "formatted numbers."
        ) from None
    if np.ma.is_masked(given):
        numbers[np.ma.getmaskarray(given)] = np.nan
    require_flat(numbers, name, size)
    return numbers


def _is_time(value: object) -> bool:
    return isinstance(value, date | timedelta | np.datetime64 | np.timedelta64)


def require_flat(array: NDArray[Any], name: str, size: int | None) -> None:
    if array.ndim != 1:
        raise InputError(f"{name} must be one flat sequence, but has the shape {array.shape}.")
    if size is not None and array.size != size:
        given = "1 value" if array.size == 1 else f"{array.size:,} values"
        needed = "1 is" if size == 1 else f"{size:,} are"
        raise InputError(f"{name} has {given}, but {needed} needed.")


def require(good: NDArray[np.bool_], values: Floats, name: str, rule: str) -> None:
    """Refuse the values that are not good: `times must be positive, but times[2] = -1.`"""
    if not good.all():
        bad = np.flatnonzero(~good)
        shown = ", ".join(f"{name}[{at}] = {values[at]:.12g}" for at in bad[:_MOST_SHOWN])
        more = f" and {len(bad) - _MOST_SHOWN:,} more" if len(bad) > _MOST_SHOWN else ""
        raise InputError(f"{name} must {rule}, but {shown}{more}.")
