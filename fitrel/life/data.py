"""The ages at which units failed, or up to which they are known to have worked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.errors import InputError, choose
from fitrel.inference.arrays import Floats, as_floats, require, require_flat
from fitrel.inference.sample import Points, Rows, Sample
from fitrel.provenance import Provenance
from fitrel.text import counted
from fitrel.units import plural, time_unit

Flags = NDArray[np.bool_]

# Within this range, products and powers of times stay inside floating point.
SMALLEST_TIME, LARGEST_TIME = 1e-100, 1e100
LARGEST_COUNT = 1e12
UNKNOWN_MODE = "unknown"


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """Checked `Lifetimes`, as the fitting and the reports read them.

    Each row is the interval in which its units fail. Without `weights`, a row is one unit.
    `stresses` names the columns of `settings`, each with the unit that its cells gave, if any.
    """

    left: Floats
    right: Floats
    weights: Floats | None = None
    entry: Floats | None = None
    modes: NDArray[np.object_] | None = None
    retired: Flags | None = None
    settings: Floats | None = None
    stresses: Mapping[str, str | None] = field(default_factory=dict)
    unit: str | None = None
    has_ages: bool = True
    provenance: Provenance = field(default_factory=Provenance)

    @property
    def counts(self) -> Floats:
        return np.broadcast_to(1.0, len(self.left)) if self.weights is None else self.weights

    @property
    def failed(self) -> Flags:
        return np.isfinite(self.right)

    @cached_property
    def units(self) -> int:
        return len(self.left) if self.weights is None else int(self.weights.sum())

    @cached_property
    def failures(self) -> int:
        return int(self.sample.events)

    @cached_property
    def longest(self) -> float:
        """The greatest age that the data mention."""
        sample = self.sample
        parts = (sample.exact, sample.above, sample.upper)
        return max(float(part.values.max(initial=0.0)) for part in parts)

    @cached_property
    def sample(self) -> Sample:
        return Sample.between(self.left, self.right, self.weights, self.entry)

    @property
    def rows(self) -> Rows:
        return Rows(self.left, self.right, self.counts, self.entry)

    def stress_levels(self, name: str) -> Floats:
        assert self.settings is not None
        return self.settings[:, list(self.stresses).index(name)]

    def stretched(self, factors: Floats) -> Self:
        """Each row's ages times its factor."""
        entry = None if self.entry is None else self.entry * factors
        return replace(self, left=self.left * factors, right=self.right * factors, entry=entry)

    @cached_property
    def fleet(self) -> Points:
        """The ages of the survivors that are still in service."""
        running = ~self.failed & (self.counts > 0)
        if self.retired is not None:
            running &= ~self.retired
        return Points.tally(self.left[running], self.counts[running])

    def select(self, rows: NDArray[Any]) -> Self:
        """The chosen rows, which may hold no failure or no running time."""
        chosen: dict[str, Any] = {
            name: column[rows]
            for name, column in vars(self).items()
            if isinstance(column, np.ndarray)
        }
        return replace(self, **chosen)

    def for_mode(self, mode: str) -> Self:
        """The data for one failure mode, in which a failure of another counts as a survivor."""
        name = choose(mode, self.mode_failures(), option="mode")
        rows, labels = self._labelled_failures()
        others = rows[labels != name]
        start = self.left if self.entry is None else np.maximum(self.left, self.entry)
        left, right = self.left.copy(), self.right.copy()
        left[others], right[others] = (start[others] + right[others]) / 2, np.inf
        gone = self.failed if self.retired is None else self.failed | self.retired
        return replace(self, left=left, right=right, modes=None, retired=gone)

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

    def mode_failures(self) -> dict[str, float]:
        """The number of failures of each mode, the commonest first."""
        rows, labels = self._labelled_failures()
        totals: dict[str, float] = {}
        for label, count in zip(labels.tolist(), self.counts[rows].tolist(), strict=True):
            totals[label] = totals.get(label, 0.0) + count
        return dict(sorted(totals.items(), key=lambda item: (-item[1], item[0])))


def joined(parts: Sequence[Observations]) -> Observations:
    columns = [
        (x.left, x.right, x.counts, 0 * x.left if x.entry is None else x.entry) for x in parts
    ]
    left, right, weights, entry = map(np.concatenate, zip(*columns, strict=True))
    return Observations(left=left, right=right, weights=weights, entry=entry)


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
        data._store(low, high, counts, entry, unit, modes, retired)  # noqa: SLF001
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
        data._hold(replace(data._observed, has_ages=False))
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
        weights = None if counts is None else _counts(counts, "counts", size)
        entries = None if entry is None else _entries(entry, left, right)
        labels = None if modes is None else np.array(modes, dtype=object)
        if labels is not None:
            require_flat(labels, "modes", size)
        observed = Observations(
            left=left,
            right=right,
            weights=weights,
            entry=entries,
            modes=labels,
            retired=None if retired is None else _flags(retired, "retired", size),
            unit=time_unit(unit) or unit,
            provenance=Provenance(rows_used=size),
        )
        if not observed.units:
            raise InputError("There are no units: every count is zero.")
        if not observed.longest:
            raise InputError("Every time is zero, so no unit has been seen running.")
        if not right.all():
            observed = _widen_failures_at_zero(observed)
        for array in (observed.left, observed.right, entries, weights, labels):
            if array is not None:
                array.flags.writeable = False
        self._hold(observed)

    def _hold(self, observed: Observations) -> None:
        self._observed = observed
        self.left, self.right = observed.left, observed.right
        self.entry, self.modes = observed.entry, observed.modes
        self.unit, self.has_ages = observed.unit, observed.has_ages
        self.provenance = observed.provenance

    @property
    def counts(self) -> Floats:
        return self._observed.counts

    @property
    def failed(self) -> Flags:
        return self._observed.failed

    @property
    def units(self) -> int:
        return self._observed.units

    @property
    def failures(self) -> int:
        return self._observed.failures

    @property
    def longest(self) -> float:
        """The greatest age that the data mention."""
        return self._observed.longest

    def with_stresses(self, stresses: Mapping[str, ArrayLike]) -> "Lifetimes":
        """The same units on an accelerated test: `{"temperature_c": [85, 85, 125]}`.

        Each name says what a header would, and has one level for each row.
        """
        levels = [as_floats(x, str(name), len(self.left)) for name, x in stresses.items()]
        for name, values in zip(stresses, levels, strict=True):
            require(np.isfinite(values), values, str(name), "be finite")
        settings = np.column_stack(levels) if levels else None
        names = dict.fromkeys(map(str, stresses))
        return lifetimes_of(replace(observations_of(self), settings=settings, stresses=names))

    def for_mode(self, mode: str) -> "Lifetimes":
        """The data for one failure mode, in which a failure of another counts as a survivor."""
        return lifetimes_of(observations_of(self).for_mode(mode))

    def __repr__(self) -> str:
        unit = f" {plural(self.unit)}" if self.unit else ""
        failures = counted(self.failures, "failure")
        if not self.has_ages:
            return f"<Lifetimes: {failures} in {self.left @ self.counts:g}{unit}>"
        return (
            f"<Lifetimes: {counted(self.units, 'unit')}, {failures}, up to {self.longest:g}{unit}>"
        )


def observations_of(data: Lifetimes) -> Observations:
    """What is inside `data`, with any unit or provenance that has been set on it since."""
    if not isinstance(data, Lifetimes):
        raise InputError(
            f"data must be Lifetimes, not {type(data).__name__}. "
            "Use life.Lifetimes(times, failed) or life.load(source)."
        )
    observed = data._observed  # noqa: SLF001
    if data.unit == observed.unit and data.provenance is observed.provenance:
        return observed
    return replace(observed, unit=data.unit, provenance=data.provenance)


def lifetimes_of(observed: Observations) -> Lifetimes:
    data = Lifetimes.__new__(Lifetimes)
    data._hold(observed)  # noqa: SLF001
    return data


def _widen_failures_at_zero(observed: Observations) -> Observations:
    at_zero = observed.right == 0
    first = min(ends[ends > 0].min(initial=math.inf) for ends in (observed.left, observed.right))
    provenance = observed.provenance.with_warnings(
        f"{counted(int(observed.counts[at_zero].sum()), 'unit')} failed at age zero, which is read "
        f"as 'before {first:g}', the smallest age above zero. Leave out units that were dead "
        "on arrival if they have a cause of their own."
    )
    return replace(observed, right=np.where(at_zero, first, observed.right), provenance=provenance)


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
