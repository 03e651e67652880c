"""A maintenance log as numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats
from fitrel.provenance import Provenance

Mask = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True, eq=False)
class RepairLog:
    """Units that were each watched from an age in `entries` to one in `ends`, and their repairs.

    The repair at `ages[j]` is of the unit `owners[j]`. It stands for `counts[j]` repairs, and cost
    `costs[j]` in all, which is NaN where it is not known. `aged` is false if the clock is the time
    since the log began, because the units' ages are not known.
    """

    names: Sequence[str]
    entries: Floats
    ends: Floats
    in_service: Mask
    owners: NDArray[np.intp]
    ages: Floats
    counts: Floats
    costs: Floats
    unit: str | None = None
    currency: str | None = None
    aged: bool = True
    provenance: Provenance

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def repairs(self) -> int:
        return int(self.counts.sum())

    @property
    def has_costs(self) -> bool:
        return bool(np.isfinite(self.costs).sum() > 1)

    @property
    def typical_age(self) -> float:
        """The age that half of the units have reached."""
        return float(np.quantile(self.ends, 0.5, method="higher"))

    @property
    def typical_span(self) -> float:
        spans = self.ends - self.entries
        return float(np.median(spans[spans > 0]))

    @cached_property
    def visits(self) -> RepairLog:
        """One entry for each unit and age, in order of age. Repairs made at once are one event."""
        order = np.lexsort((self.owners, self.ages))
        ages, owners = self.ages[order], self.owners[order]
        firsts = np.flatnonzero(
            (np.diff(ages, prepend=-1) != 0) | (np.diff(owners, prepend=-1) != 0)
        )
        counts, costs = (np.add.reduceat(each[order], firsts) for each in (self.counts, self.costs))
        return replace(self, ages=ages[firsts], owners=owners[firsts], counts=counts, costs=costs)

    def by_unit(self, values: Floats | None = None) -> Floats:
        """Each unit's sum of a value of its repairs, or else its number of entries."""
        return np.bincount(self.owners, values, self.size).astype(float)

    def of_repairs(self, chosen: Mask) -> RepairLog:
        return replace(
            self,
            owners=self.owners[chosen],
            ages=self.ages[chosen],
            counts=self.counts[chosen],
            costs=self.costs[chosen],
        )

    def of_units(self, chosen: Mask) -> RepairLog:
        theirs = self.of_repairs(chosen[self.owners])
        return replace(
            theirs,
            names=[name for name, kept in zip(self.names, chosen, strict=True) if kept],
            entries=self.entries[chosen],
            ends=self.ends[chosen],
            in_service=self.in_service[chosen],
            owners=(np.cumsum(chosen) - 1)[theirs.owners],
        )
