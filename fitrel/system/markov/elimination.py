"""The steady state by the elimination of Grassmann, Taksar and Heyman (GTH).

It never subtracts, so every probability keeps its relative accuracy however stiff the chain is.
"""

import numpy as np

from fitrel.system.markov.flows import Floats, Flows

_BLOCK = 48
_RESCALE_ABOVE = 1e100


def bandwidth(flows: Flows) -> int:
    return int(np.abs(flows.source - flows.target).max(initial=1))


def eliminate_dense(rates: Floats) -> Floats:
    """The steady state of an irreducible chain. The matrix is overwritten, its diagonal ignored."""
    columns = []
    for end in range(len(rates), 1, -_BLOCK):
        columns.append((0, _eliminate_block(rates[:end, :end], max(end - _BLOCK, 1))))
    return _substitute(columns, len(rates))


def eliminate_banded(flows: Flows) -> Floats:
    """The same, in a window that slides along the band of a sparse chain."""
    matrix, band = flows.matrix, bandwidth(flows)
    columns = []
    carried = np.zeros((0, 0))
    for end in range(flows.size, 1, -_BLOCK):
        first = max(end - _BLOCK, 1)
        start = max(first - band, 0)
        window = matrix[start:end, start:end].toarray()
        fresh = len(window) - len(carried)
        window[fresh:, fresh:] = carried
        columns.append((start, _eliminate_block(window, first - start).copy()))
        carried = window[: first - start, : first - start]
    return _substitute(columns, flows.size)


def _eliminate_block(rates: Floats, first: int) -> Floats:
    """Fold the states from `first` on into the others, and return the columns that restore them."""
    size = len(rates)
    for last in range(size - 1, first - 1, -1):
        done = slice(last + 1, size)
        rates[last, :last] += rates[last, done] @ rates[done, :last]
        rates[:last, last] += rates[:last, done] @ rates[done, last]
        rates[:last, last] /= max(rates[last, :last].sum(), 1e-200)
    rates[:first, :first] += rates[:first, first:] @ rates[first:, :first]
    return rates[:, first:]


def _substitute(columns: list[tuple[int, Floats]], size: int) -> Floats:
    weights = np.zeros(size)
    weights[0] = 1.0
    state = 1
    for start, block in reversed(columns):
        for column in block.T:
            weight = weights[state] = weights[start:state] @ column[: state - start]
            state += 1
            if weight > _RESCALE_ABOVE:
                weights[:state] /= weight
    return weights / weights.sum()
