"""What a layer pays in a year under an annual deductible, an annual limit and reinstatements."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.fitting.severity import Severity
from fitrel.claims.forecasting.compound import MOST_CELLS, Grid
from fitrel.claims.forecasting.counts import Counts
from fitrel.claims.options import Cover
from fitrel.inference.arrays import Floats

_FIRST_CELLS = 2**8
# The error falls with the square of the step, so it is about a fifteenth of the last change.
_SETTLED = 3e-4
# Below this share of the layer's losses, a payment is lost in the rounding of the FFT.
_NOISE = 1e-7
_OUT_OF_REACH = 1e6
_RESOLVED = 1 / 16


def price(size: Severity, counts: Counts, cover: Cover, cells: int) -> Floats:
    """The expected payment, and the premium that covers it together with the reinstatements'."""
    most, kept, rate = cover.most_paid, cover.annual_deductible, cover.reinstatement_rate
    restored = max(0.0, most - cover.limit) if rate else 0.0
    losses = _LayerLosses(size, counts, cover, cells)
    paid, reinstated, retained = losses.limited([kept + most, kept + restored, kept])
    payment = max(0.0, paid - retained)
    income = rate * max(0.0, reinstated - retained) / cover.limit if rate else 0.0
    return np.array([payment, payment / (1 + income)])


def settled_price(size: Severity, counts: Counts, cover: Cover) -> tuple[Floats, int]:
    """The price to about 0.002%, and a number of cells that gives it to 0.03%."""
    cells = _FIRST_CELLS
    coarse = price(size, counts, cover, cells)
    noise = _NOISE * min(
        counts.mean * float(size.layer(cover.retention, cover.limit)),
        cover.annual_deductible + cover.most_paid,
    )
    while True:
        fine = price(size, counts, cover, 4 * cells)
        if np.allclose(coarse, fine, rtol=_SETTLED, atol=0) or max(fine[0], coarse[0]) < noise:
            return fine, cells
        coarse, cells = fine, 4 * cells
        if cells >= MOST_CELLS // 4:
            return fine, cells


@dataclass(frozen=True)
class _LayerLosses:
    """The sum of a period's claims to a layer, before its annual terms."""

    size: Severity
    counts: Counts
    cover: Cover
    cells: int

    def limited_mean(self, limit: ArrayLike) -> Floats:
        """Of one claim's part in the layer, but for a constant, which the grid does not see."""
        return self.size.limited_mean(self.cover.retention + np.minimum(limit, self.cover.limit))

    def limited(self, tops: Sequence[float]) -> Iterator[float]:
        """E min(sum, top) for falling tops. One grid serves those that are near each other."""
        width, grid = self.cover.limit, None
        for top in tops:
            if not top or not self.counts.mean:
                yield 0.0
                continue
            if grid is None or top < _RESOLVED * grid.span:
                each = float(self.size.layer(self.cover.retention, min(width, top)))
                # So far out only a single claim reaches the top, and a grid would add rounding.
                if top >= _OUT_OF_REACH * self.counts.mean * each:
                    yield self.counts.mean * each
                    continue
                # Many claims use the layer up, so its width must lie on the grid.
                widths = 2.0 ** math.ceil(math.log2(2 * top / width)) if width < top else 0
                grid = Grid(self, self.counts, widths * width if widths else 2 * top, self.cells)
            yield float(grid.limited_means(np.array(top)))
