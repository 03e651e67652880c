"""Which claims a tail is fitted to, and which stand for themselves."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import special

from fitrel.claims.data import ClaimList, Rows
from fitrel.claims.fitting.empirical import Empirical
from fitrel.claims.formats import money
from fitrel.claims.options import Options
from fitrel.errors import Blamed, FitError, InputError
from fitrel.inference.sample import Sample
from fitrel.options.common import column_advice
from fitrel.text import counted

FEWEST_CLAIMS = 3
_ADVISED_CLAIMS = 30
_MOST_ENTRIES = 16

# The last three are where a Pareto starts if it is given no threshold.
Origin = Literal["given", "zero", "smallest claim", "smallest deductible", "first band"]


class TooLittleError(FitError):
    """The tail cannot support any model. `problem` is the message without its remedy."""

    def __init__(self, problem: str, remedy: str, *, option: Blamed | None = None) -> None:
        super().__init__(f"{problem}. {remedy}", option=option)
        self.problem = problem


@dataclass(frozen=True, eq=False)
class Split:
    """`tail` holds the rows above the threshold, and `others` the rest."""

    threshold: float
    origin: Origin
    tail: Rows
    others: Rows

    @property
    def total(self) -> int:
        return self.tail.total + self.others.total

    @cached_property
    def sample(self) -> Sample:
        return sample_of(self.tail, self.threshold)

    @cached_property
    def _below(self) -> Empirical:
        """Claims that stopped at a limit below the threshold are shared among all larger ones."""
        place = np.array([self.threshold, np.inf, 0.0, np.inf, self.tail.total])[:, None]
        return Empirical.of(Rows.joined([self.others, Rows(*place)]), truncated=False)

    @cached_property
    def share(self) -> float:
        return float(self._below.survival(self.threshold)) if self.others.total else 1.0

    @cached_property
    def body(self) -> Empirical | None:
        if self.share == 1:
            return None
        return replace(self._below, masses=self._below.masses / (1 - self.share))

    @cached_property
    def entries(self) -> Empirical | None:
        """The tail's deductibles above the threshold, merged into a few groups of equal size."""
        excess = np.maximum(self.tail.entry - self.threshold, 0.0)
        if not excess.any():
            return None
        values, position = np.unique(excess, return_inverse=True)
        masses = np.bincount(position, self.tail.count).astype(float) / self.tail.total
        if values.size <= _MOST_ENTRIES:
            return Empirical(values, masses)
        middles = np.cumsum(masses) - masses / 2
        _, group = np.unique((middles * _MOST_ENTRIES).astype(int), return_inverse=True)
        merged = np.bincount(group, masses).astype(float)
        return Empirical(np.bincount(group, masses * values) / merged, merged)

    @property
    def start_loglik(self) -> float:
        """The part of a first band that a Pareto leaves out, so that its likelihood covers all."""
        if self.origin != "first band":
            return 0.0
        counts = np.array([self.tail.total, self.others.total])
        return float(special.xlogy(counts, counts / self.total).sum())


def sample_of(rows: Rows, threshold: float) -> Sample:
    counts = None if np.all(rows.count == 1) else rows.count
    return Sample.between(rows.low, rows.high, counts, rows.entry, origin=threshold)


def split_claims(claims: ClaimList, threshold: float | None, *, pareto: bool) -> Split:
    """Without a threshold the tail is the whole list, which a Pareto cannot describe from zero."""
    rows = claims.rows
    origin: Origin = "given"
    if threshold:
        above = rows.above(threshold)
    else:
        threshold, origin = _pareto_start(rows) if pareto else (0.0, "zero")
        above = rows.low >= threshold
    cut = rows.banded & ~above & (rows.high > threshold)
    if cut.any():
        low, high = rows.low[cut].min(), rows.high[cut].max()
        raise InputError(
            f"The threshold {threshold:.10g} lies inside the band from {low:.10g} to {high:.10g}, "
            f"so its claims cannot be placed. Set {Options.threshold} to the end of a band.",
            option=Options.threshold,
        )
    split = Split(threshold, origin, rows if above.all() else rows[above], rows[~above])
    _refuse_too_little(split, claims)
    return split


def _pareto_start(rows: Rows) -> tuple[float, Origin]:
    if rows.entry.min() > 0:
        return float(rows.entry.min()), "smallest deductible"
    if rows.low.min() > 0:
        return float(rows.low.min()), "smallest claim"
    return float(rows.high[rows.low == 0].max()), "first band"


def _refuse_too_little(split: Split, claims: ClaimList) -> None:
    tail = split.tail
    place = f" above {money(split.threshold, claims.currency, 7)}" if split.others.total else ""
    remedy = "Add more claims."
    if split.origin == "given" and split.others.total:
        remedy = _lower_threshold(claims)
    if tail.total < FEWEST_CLAIMS:
        raise TooLittleError(
            f"Too few claims{place}: {tail.total} of {split.total:,}, where a fit needs at least "
            f"{FEWEST_CLAIMS}",
            remedy,
            option=Options.threshold if split.origin == "given" else None,
        )
    if tail.open.all():
        raise TooLittleError(
            f"All {counted(tail.total, 'claim')}{place} stop at a limit or lie in an open band, "
            "so only a lower bound of their size is known",
            remedy,
        )
    if tail.low.min() == tail.low.max() and not tail.open.any() and np.ptp(tail.high) == 0:
        same = "are equal" if tail.exact.all() else "lie in one band"
        raise TooLittleError(
            f"All {counted(tail.total, 'claim')}{place} {same}, so they say nothing about the "
            "spread of claim sizes",
            f"{remedy} If the column holds a limit or a rate, name the amounts with "
            f"{column_advice('amount')}.",
        )


def _lower_threshold(claims: ClaimList) -> str:
    rows = claims.rows
    if len(claims) <= _ADVISED_CLAIMS:
        return (
            f"Lower {Options.threshold} below the smallest claim, {rows.low.min():.7g}, "
            "or leave it out."
        )
    order = np.argsort(-rows.low)
    enough = rows.low[order][np.searchsorted(np.cumsum(rows.count[order]), _ADVISED_CLAIMS + 1)]
    return (
        f"Lower {Options.threshold} to about {enough:.7g}, which leaves some {_ADVISED_CLAIMS} "
        f"claims above it, or use {Options.threshold.set_to('auto')}."
    )
