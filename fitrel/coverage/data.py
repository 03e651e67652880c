"""When known faults were first detected: validated, and reduced to counts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fitrel.coverage.options import Options
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats, as_floats, require
from fitrel.inference.sample import Points, Sample
from fitrel.provenance import Provenance
from fitrel.units import parse_number

if TYPE_CHECKING:
    import pandas as pd

    from fitrel.coverage.circuits.simulator import Simulation

MAX_TESTS = 1e15
# A length that is no whole number stands for this narrow a range below it.
_EXACT_WIDTH = 1e-5


@dataclass(frozen=True, eq=False)
class Tally:
    """`counts[i]` faults were first detected in (`lower[i]`, `upper[i]`]; the ranges ascend.

    Nothing is known before `start`, and `left` faults were undetected at `end`. With
    `clusters`, the ranges adjoin, and in each one that many faults count as a single one.
    """

    lower: Floats
    upper: Floats
    counts: Floats
    start: float
    end: float
    left: float
    clusters: Floats | None = None

    @property
    def size(self) -> float:
        return float(self.counts.sum() + self.left)

    def undetected(self, tests: ArrayLike) -> Floats:
        later = np.append(np.cumsum(self.counts[::-1])[::-1], 0.0)
        return self.left + later[np.searchsorted(self.upper, np.asarray(tests), side="right")]

    def sample(self, scale: float = 1.0) -> Sample:
        """For the likelihood, with the clock set to zero at `start` and the counts scaled."""
        lower, upper = self.lower - self.start, self.upper - self.start
        if self.clusters is None:
            left, right = np.append(lower, self.end - self.start), np.append(upper, np.inf)
            return Sample.between(left, right, np.append(self.counts, self.left) * scale)
        # Each stretch of one weight is a sample of its own: of the faults left at its start.
        opens = np.append(True, np.diff(self.clusters) != 0)
        closes = np.append(opens[1:], True)
        entries, weights = lower[opens][np.cumsum(opens) - 1], scale / self.clusters
        return Sample.between(
            np.append(lower, upper[closes]),
            np.append(upper, np.full(closes.sum(), np.inf)),
            np.append(self.counts * weights, (self.undetected(self.upper) * weights)[closes]),
            np.append(entries, entries[closes]),
        )


@dataclass(frozen=True, eq=False)
class Observations:
    """What the fits and reports read of `Detections`."""

    tally: Tally
    provenance: Provenance
    # How many faults there are in all, unless a curve leaves that open.
    faults: float | None
    is_curve: bool = False
    # Whether the tally holds numbers of faults, and not shares of an unknown number.
    is_counted: bool = True
    simulation: Simulation | None = None

    @property
    def tests(self) -> float:
        return self.tally.end

    @property
    def undetected(self) -> float | None:
        return self.tally.left if self.is_counted else None


class Detections:
    """For each fault the number of the test that first detected it, or NaN if none did.

    `tests` is how many were run; without it, the last detection is taken as the end. `counts`
    says how many faults each length stands for.
    """

    provenance: Provenance
    # How many faults there are in all, unless a curve leaves that open.
    faults: float | None
    _observations: Observations

    def __init__(
        self, lengths: ArrayLike, tests: float | None = None, *, counts: ArrayLike | None = None
    ) -> None:
        _hold(self, from_lengths(lengths, tests, counts))

    @classmethod
    def from_curve(
        cls,
        tests: ArrayLike,
        *,
        undetected: ArrayLike | None = None,
        coverage: ArrayLike | None = None,
        faults: float | None = None,
    ) -> Self:
        """The number of faults still `undetected`, or the `coverage` as a fraction, after `tests`.

        `faults` is their number in all. A count at zero tests gives it too.
        """
        return _hold(cls.__new__(cls), from_curve(tests, undetected, coverage, faults))

    @property
    def tests(self) -> float:
        """How many tests were run."""
        return self._observations.tests

    @property
    def undetected(self) -> float | None:
        """How many faults were left at the end; None if a curve gives only their share."""
        return self._observations.undetected

    def to_frame(self) -> pd.DataFrame:
        """The curve: `tests`, and `undetected` and `coverage` as far as they are known."""
        import pandas as pd

        tally = self._observations.tally
        tests = np.unique([tally.start, *tally.upper, tally.end])
        columns = {"tests": tests}
        if self._observations.is_counted:
            columns["undetected"] = tally.undetected(tests)
        if not tally.start:
            columns["coverage"] = 1 - tally.undetected(tests) / tally.size
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        tally = self._observations.tally
        left = f"{tally.left:,.6g}" if self._observations.is_counted else f"{tally.left:.3%}"
        of = f" of {self.faults:,.10g}" if self.faults else ""
        return f"<Detections: {left}{of} faults undetected after {self.tests:,.10g} tests>"


_D = TypeVar("_D", bound=Detections)


def observations_of(data: Detections) -> Observations:
    if not isinstance(data, Detections):
        raise InputError("Give what coverage.load returns, or coverage.Detections(lengths).")
    return replace(data._observations, provenance=data.provenance)  # noqa: SLF001


def as_detections(observations: Observations) -> Detections:
    return _hold(Detections.__new__(Detections), observations)


def _hold(data: _D, observations: Observations) -> _D:
    data._observations = observations  # noqa: SLF001
    data.provenance, data.faults = observations.provenance, observations.faults
    return data


def from_lengths(
    lengths: ArrayLike, tests: float | None, counts: ArrayLike | None = None
) -> Observations:
    values = as_floats(lengths, "lengths")
    weights = np.ones(len(values)) if counts is None else as_floats(counts, "counts", len(values))
    require(np.isfinite(weights) & (weights >= 0), weights, "counts", "not be negative")
    found = ~(np.isnan(values) | (values == np.inf))
    usable = ~found | ((values > 0) & (values <= MAX_TESTS))
    require(usable, values, "lengths", "be above 0 and at most 1e15 (the first test is 1)")
    if not weights.sum():
        raise InputError("There are no faults: no length is given, or every count is zero.")
    points = Points.tally(values[found & (weights > 0)], weights[found & (weights > 0)])
    last, left = float(points.values.max(initial=0)), float(weights[~found].sum())
    provenance = Provenance(rows_used=len(values))
    if tests is None and left:
        provenance = provenance.with_warnings(
            f"The number of tests run is not given, so the last detection, at {last:,.10g}, is "
            f"taken as the end. If more were run, give {Options.tests}: it changes k and the floor."
        )
    tests = None if tests is None else parse_number(tests, Options.tests)
    if tests is not None and not max(last, 1e-300) <= tests <= MAX_TESTS:
        raise InputError(
            f"{Options.tests.set_to(_plain(tests))} must lie between the last detection, "
            f"{last:.10g}, and 1e15.",
            option=Options.tests,
        )
    upper = points.values
    before = np.append(0.0, upper)[:-1]
    lower = np.maximum(upper * (1 - _EXACT_WIDTH), before)
    if (upper == np.floor(upper)).all():
        # Lengths that are all multiples of 64, say, were recorded after each 64 tests.
        step = int(np.gcd.reduce(upper.astype(np.int64))) if len(upper) >= 10 else 1
        lower = upper - step
    tally = Tally(lower, upper, points.weights, 0.0, float(tests or last), left)
    return Observations(tally, provenance, float(weights.sum()))


def from_curve(
    tests: ArrayLike,
    undetected: ArrayLike | None = None,
    coverage: ArrayLike | None = None,
    faults: float | None = None,
) -> Observations:
    if (undetected is None) == (coverage is None):
        raise InputError("A curve needs either `undetected` or `coverage`.")
    at = as_floats(tests, "tests")
    if not at.size:
        raise InputError("tests is empty. Give the test length of each point of the curve.")
    require((at >= 0) & (at <= MAX_TESTS), at, "tests", "lie between 0 and 1e15")
    whole = faults
    if coverage is not None:
        shares = as_floats(coverage, "coverage", len(at))
        require((shares >= 0) & (shares <= 1), shares, "coverage", "lie between 0 and 1")
        whole = faults or 1.0
        left = whole * (1 - shares)
    else:
        assert undetected is not None
        left = as_floats(undetected, "undetected", len(at))
        require(np.isfinite(left) & (left >= 0), left, "undetected", "not be negative")
    if whole is not None and not left.max() <= whole < np.inf:
        raise InputError(
            f"{Options.faults.set_to(_plain(whole))} is less than the {left.max():g} faults that "
            "are undetected.",
            option=Options.faults,
        )
    require(~setbacks(at, left), at, "tests", "not be a length at which the coverage falls")
    tally, is_counted = _curve_tally(at, left, whole), coverage is None or faults is not None
    size = tally.size if is_counted and not tally.start else None
    return Observations(
        tally, Provenance(rows_used=len(at)), size, is_curve=True, is_counted=is_counted
    )


def from_simulation(simulation: Simulation, provenance: Provenance) -> Observations:
    """Several runs are averaged: they add patterns, but no faults."""
    lengths = np.where(simulation.detected_at > 0, simulation.detected_at, np.nan)
    runs, faults = lengths.shape
    pooled = from_lengths(lengths.ravel(), simulation.tests).tally
    tally = replace(pooled, counts=pooled.counts / runs, left=pooled.left / runs)
    return Observations(tally, provenance, float(faults), simulation=simulation)


def setbacks(tests: Floats, undetected: Floats) -> np.ndarray:
    """Which points of a curve, in any order, have more undetected faults than an earlier one."""
    order = np.lexsort((-undetected, tests))
    marked = np.zeros(len(tests), bool)
    marked[order[1:]] = np.diff(undetected[order]) > 0
    return marked


def _curve_tally(tests: Floats, left: Floats, whole: float | None) -> Tally:
    """Where a test length repeats, its best coverage counts."""
    order = np.lexsort((left, tests))
    tests, first = np.unique(tests[order], return_index=True)
    left = left[order][first]
    if whole is not None and tests[0] == 0 and not np.isclose(left[0], whole):
        raise InputError(
            "The curve shows detected faults after 0 tests. Number the first test 1, and check "
            f"{Options.faults} if it is given."
        )
    if whole is not None and tests[0] > 0:
        tests, left = np.append(0.0, tests), np.append(whole, left)
    if len(tests) < 2 or not left[0]:
        raise InputError("A curve needs at least two test lengths, and faults at the first one.")
    return Tally(tests[:-1], tests[1:], -np.diff(left), tests[0], tests[-1], float(left[-1]))


def _plain(number: float) -> float:
    """A whole number without its ".0", for a message."""
    return int(number) if float(number).is_integer() and abs(number) <= MAX_TESTS else float(number)
