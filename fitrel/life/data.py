"""The ages at which units failed, or up to which they are known to have worked."""

import copy
import math
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.errors import InputError, choose
from fitrel.inference.arrays import Floats, as_floats, require, require_flat
from fitrel.inference.sample import Points, Sample
from fitrel.provenance import Provenance
from fitrel.text import counted
from fitrel.units import plural, time_unit

Flags = NDArray[np.bool_]

# Within this range, products and powers of times stay inside floating point.
SMALLEST_TIME, LARGEST_TIME = 1e-100, 1e100
LARGEST_COUNT = 1e12
UNKNOWN_MODE = "unknown"


class Lifetimes:
    """Units that failed at `times`, or that were still working then where `failed` is false.

    `counts` gives the number of units in each row. `entry` is the age at which a unit came under
    observation, so that one which failed earlier would never have been recorded. `modes` names
    the cause of each failure. `retired` marks survivors that have left service, and so cannot come
    back. A failure at age zero is taken to lie before the smallest positive age in the data.

    Each row is held as the interval from `left` to `right` in which its units fail. `has_ages` is
    false for totals of running time, and `provenance` says what was read.
    """

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        unit: str | None = None,
        modes: ArrayLike | None = None,
        retired: ArrayLike | None = None,
    ) -> None:
        left = _ages(times, "times")
        right = (
            left if failed is None else np.where(_flags(failed, "failed", len(left)), left, np.inf)
        )
        self._store(left, right, counts, entry, unit, modes, retired)

    @classmethod
    def from_intervals(
        cls,
        left: ArrayLike,
        right: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        unit: str | None = None,
        modes: ArrayLike | None = None,
        retired: ArrayLike | None = None,
    ) -> Self:
        """Units that failed after `left` and no later than `right`.

        Equal ends are an exact failure. An open end is None or NaN, or else 0 or infinity.
        """
        low = as_floats(left, "left")
        high = as_floats(right, "right", len(low))
        require(~(np.isnan(low) & np.isnan(high)), low, "left", "be given where right is not")
        low = _ages(np.where(np.isnan(low) | (low == -np.inf), 0.0, low), "left")
        high = np.where(np.isnan(high), np.inf, high)
        _ages(np.where(high == np.inf, 0.0, high), "right")
        require(high >= low, high, "right", "not be below left")
        data = cls.__new__(cls)
        data._store(low, high, counts, entry, unit, modes, retired)
        return data

    @classmethod
    def from_exposure(
        cls,
        failures: ArrayLike,
        exposure: ArrayLike,
        *,
        unit: str | None = None,
    ) -> Self:
        """Numbers of failures in total running times. They can only show a constant rate."""
        total = _ages(np.atleast_1d(exposure), "exposure")
        count = _counts(np.atleast_1d(failures), "failures", len(total))
        require((total > 0) | (count == 0), total, "exposure", "be above zero where units failed")
        rows = np.maximum(count, 1)
        data = cls(total / rows, count > 0, rows, unit=unit)
        data.has_ages = False
        return data

    def _store(
        self,
        left: Floats,
        right: Floats,
        counts: ArrayLike | None,
        entry: ArrayLike | None,
        unit: str | None,
        modes: ArrayLike | None,
        retired: ArrayLike | None,
    ) -> None:
        size = len(left)
        self.unit = time_unit(unit) or unit
        self.has_ages = True
        self.provenance = Provenance(rows_used=size)
        self._weights = None if counts is None else _counts(counts, "counts", size)
        self.entry = None if entry is None else _entries(entry, left, right)
        self.modes = None if modes is None else np.array(modes, dtype=object)
        if self.modes is not None:
            require_flat(self.modes, "modes", size)
        self._retired = None if retired is None else _flags(retired, "retired", size)
        self.left, self.right = left, right
        if not self.units:
            raise InputError("There are no units: every count is zero.")
        if not self.longest:
            raise InputError("Every time is zero, so no unit has been seen running.")
        if not right.all():
            self._widen_failures_at_zero()
        for array in (self.left, self.right, self.entry, self._weights, self.modes):
            if array is not None:
                array.flags.writeable = False

    def _widen_failures_at_zero(self) -> None:
        at_zero = self.right == 0
        first = min(ends[ends > 0].min(initial=math.inf) for ends in (self.left, self.right))
        self.right = np.where(at_zero, first, self.right)
        del self._sample
        self.provenance = self.provenance.with_warnings(
            f"{counted(int(self.counts[at_zero].sum()), 'unit')} failed at age zero, which is read "
            f"as 'before {first:g}', the smallest age above zero. Leave out units that were dead "
            "on arrival if they have a cause of their own."
        )

    @property
    def counts(self) -> Floats:
        return np.broadcast_to(1.0, len(self.left)) if self._weights is None else self._weights

    @property
    def failed(self) -> Flags:
        return np.isfinite(self.right)

    @cached_property
    def units(self) -> int:
        return len(self.left) if self._weights is None else int(self._weights.sum())

    @cached_property
    def failures(self) -> int:
        return int(self._sample.events)

    @cached_property
    def longest(self) -> float:
        """The greatest age that the data mention."""
        sample = self._sample
        parts = (sample.exact, sample.above, sample.upper)
        return max(float(part.values.max(initial=0.0)) for part in parts)

    @cached_property
    def _sample(self) -> Sample:
        return Sample.between(self.left, self.right, self._weights, self.entry)

    @cached_property
    def _fleet(self) -> Points:
        """The ages of the survivors that are still in service."""
        running = ~self.failed & (self.counts > 0)
        if self._retired is not None:
            running &= ~self._retired
        return Points.tally(self.left[running], self.counts[running])

    def _with(self, **arrays: Any) -> Self:
        """A copy with some arrays replaced, which must be valid."""
        changed = copy.copy(self)
        for cached in ("units", "failures", "longest", "_sample", "_fleet"):
            vars(changed).pop(cached, None)
        vars(changed).update(arrays)
        return changed

    def _rows(self, chosen: NDArray[Any]) -> Self:
        arrays = {name: x[chosen] for name, x in vars(self).items() if isinstance(x, np.ndarray)}
        return self._with(**arrays)

    def for_mode(self, mode: str) -> Self:
        """The data for one failure mode, in which a failure of another counts as a survivor."""
        name = choose(mode, self._mode_failures(), option="mode")
        rows, labels = self._labelled_failures()
        others = rows[labels != name]
        start = self.left if self.entry is None else np.maximum(self.left, self.entry)
        left, right = self.left.copy(), self.right.copy()
        left[others], right[others] = (start[others] + right[others]) / 2, np.inf
        gone = self.failed if self._retired is None else self.failed | self._retired
        return self._with(left=left, right=right, modes=None, _retired=gone)

    def _labelled_failures(self) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
        """The rows of failures and their modes, each in the first of its spellings."""
        if self.modes is None:
            raise InputError("These lifetimes have no failure modes. Add a column that names them.")
        rows = np.flatnonzero(self.failed & (self.counts > 0))
        modes = self.modes[rows].tolist()
        spellings: dict[str, str] = {}
        names = {}
        for mode in dict.fromkeys(modes):
            text = "" if mode is None or str(mode) in ("nan", "<NA>") else str(mode).strip()
            names[mode] = spellings.setdefault(text.casefold(), text or UNKNOWN_MODE)
        return rows, np.array([names[mode] for mode in modes], dtype=object)

    def _mode_failures(self) -> dict[str, float]:
        """The number of failures of each mode, the commonest first."""
        rows, labels = self._labelled_failures()
        totals: dict[str, float] = {}
        for label, count in zip(labels.tolist(), self.counts[rows].tolist(), strict=True):
            totals[label] = totals.get(label, 0.0) + count
        return dict(sorted(totals.items(), key=lambda item: (-item[1], item[0])))

    def __repr__(self) -> str:
        unit = f" {plural(self.unit)}" if self.unit else ""
        failures = counted(self.failures, "failure")
        if not self.has_ages:
            return f"<Lifetimes: {failures} in {self.left @ self.counts:g}{unit}>"
        return (
            f"<Lifetimes: {counted(self.units, 'unit')}, {failures}, up to {self.longest:g}{unit}>"
        )


def _ages(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    ages = as_floats(values, name, size)
    if not ages.size:
        raise InputError(f"{name} is empty. Give at least one value.")
    if not SMALLEST_TIME <= ages.min() <= ages.max() <= LARGEST_TIME:
        require(np.isfinite(ages) & (ages >= 0), ages, name, "be finite and not negative")
        usable = (ages == 0) | ((ages >= SMALLEST_TIME) & (ages <= LARGEST_TIME))
        require(usable, ages, name, f"lie between {SMALLEST_TIME:g} and {LARGEST_TIME:g}")
    return ages


def _counts(values: ArrayLike, name: str, size: int) -> Floats:
    counts = as_floats(values, name, size)
    whole = (counts >= 0) & (counts <= LARGEST_COUNT) & (counts == np.floor(counts))
    require(whole, counts, name, f"be whole numbers from 0 to {LARGEST_COUNT:g}")
    return counts


def _flags(values: ArrayLike, name: str, size: int) -> Flags:
    if isinstance(values, np.ndarray) and values.dtype == bool:
        require_flat(values, name, size)
        return values.copy()
    numbers = as_floats(values, name, size)
    flags = numbers == 1
    require(flags | (numbers == 0), numbers, name, "be true or false, 1 or 0")
    return flags


def _entries(values: ArrayLike, left: Floats, right: Floats) -> Floats:
    entry = as_floats(
        np.full(len(left), values) if np.isscalar(values) else values, "entry", len(left)
    )
    entry = _ages(np.where(np.isnan(entry), 0.0, entry), "entry")
    exits = np.where(np.isinf(right), left, right)
    require((entry == 0) | (entry < exits), entry, "entry", "come before the unit's last age")
    return entry
