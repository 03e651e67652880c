"""The minimal solutions of a diagram (after Rauzy 1993), module by module.

With U(f) the sets that contain a solution of f, the minimal solutions of a node are those of its
low branch, and those of its high branch that are not in U(low), with the variable added.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fitrel.system.bdd.diagram import Diagram, Level
from fitrel.system.bdd.family import Family
from fitrel.system.bdd.manager import (
    Deadline,
    Flat,
    TooLargeError,
    affordable,
    flatten,
    new_manager,
)

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDFunction, BCDDManager

MOST_DIAGRAM_NODES = 500_000
_MOST_NODES = 1 << 23
_MOST_SECONDS = 15


def minimal_sets(diagram: Diagram, *, paths: bool = False) -> Family:
    """The minimal cut sets, or with `paths` the minimal sets whose absence keeps the root false."""
    if diagram.size > MOST_DIAGRAM_NODES:
        raise TooLargeError(f"it has more than {MOST_DIAGRAM_NODES:,} nodes")
    # A set is a departure from the base state: no event has occurred, or for paths every one.
    occurs = np.full((diagram.events, 1), float(paths))
    at_base = diagram.values(occurs, 1 - occurs)[:, 0] > 0.5
    family = Family(diagram.events)
    if at_base[diagram.root] != paths:
        family.root = Family.EMPTY_SET
        return family
    deadline = Deadline(_MOST_SECONDS)
    nodes = {0: Family.NO_SET} | {1 + event: Family.node(event) for event in range(diagram.events)}
    small = None
    for root, levels in diagram.modules:
        departures = _departures(root ^ int(at_base[root]), levels, at_base)
        size = sum(len(references) for references, _, _ in departures) + len(levels)
        if size > 500:
            manager = new_manager(affordable(min(_MOST_NODES, 1024 * size)), len(levels))
        else:
            small = manager = small or new_manager(1 << 19, 500)
        flat = _solve(manager, departures, deadline)
        nodes[root >> 1] = family.add_module(flat, [nodes[v.variable >> 1] for v in levels[::-1]])
    family.root = nodes[diagram.root >> 1]
    return family


Departures = Sequence[tuple[list[int], list[int], list[int]]]


def _departures(root: int, levels: Sequence[Level], at_base: NDArray[np.bool_]) -> Departures:
    """For each level from the top: the references in use, and where they lead if the level's
    variable departs from the base state and if it does not."""
    used, rows = {root}, []
    for level in levels[::-1]:
        references = [each for each in range(level.start, level.span.stop) if each in used]
        places = np.array(references, dtype=np.intp) - level.start
        high, low = level.high[places].tolist(), level.low[places].tolist()
        used.update(high, low)
        rows.append((references, low, high) if at_base[level.variable] else (references, high, low))
    return rows


def _solve(manager: "BCDDManager", departures: Departures, deadline: Deadline) -> Flat:
    from oxidd.util import DDMemoryError

    try:
        return flatten(_solutions(manager, departures, deadline))
    except DDMemoryError:
        raise TooLargeError("its sets need more nodes than are allowed") from None


def _solutions(manager: "BCDDManager", rows: Departures, deadline: Deadline) -> "BCDDFunction":
    upward = {0: manager.false(), 1: manager.true()}
    # Each reference's minimal solutions, with the first level that they already speak of.
    minimal = {0: (manager.false(), 0), 1: (manager.true(), len(rows))}
    absent = [manager.not_var(level) for level in range(len(rows))]

    def from_level(reference: int, level: int) -> "BCDDFunction":
        """A variable that an edge skips is in no minimal solution."""
        sets, known = minimal[reference]
        if known > level:
            for skipped in range(known - 1, level - 1, -1):
                sets = absent[skipped] & sets
            minimal[reference] = sets, level
        return sets

    for level in reversed(range(len(rows))):
        variable = manager.var(level)
        for reference, high, low in zip(*rows[level], strict=True):
            deadline.check()
            upward[reference] = variable.ite(upward[high] | upward[low], upward[low])
            added = from_level(high, level + 1) & ~upward[low]
            minimal[reference] = variable.ite(added, from_level(low, level + 1)), level
    return minimal[rows[0][0][0]][0]
