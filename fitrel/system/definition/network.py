"""A network of edges as gates: the system works while `in` and `out` are connected."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from fitrel.errors import InputError
from fitrel.system.bdd.logic import FALSE, Logic

SOURCE, SINK = "in", "out"
_MOST_GATES = 300_000


class Edge(NamedTuple):
    """It conducts both ways while the literal `works` is true."""

    start: str
    end: str
    label: str
    works: int


def distances(links: Iterable[tuple[str, str]], origin: str = SOURCE) -> dict[str, int]:
    """The number of links from the origin to each point that it reaches, the nearest first."""
    neighbours = defaultdict(list)
    for start, end in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    distance, queue = {origin: 0}, [origin]
    for point in queue:
        for other in neighbours[point]:
            if other not in distance:
                distance[other] = distance[point] + 1
                queue.append(other)
    return distance


def connection(logic: Logic, edges: Sequence[Edge], place: str) -> int:
    """Take out one junction after another, linking each pair of its neighbours through it."""
    distance = distances((edge.start, edge.end) for edge in edges)
    if SINK not in distance:
        raise InputError(f"{place}: no path leads from '{SOURCE}' to '{SINK}'. Check the ends.")
    links: dict[str, dict[str, int]] = defaultdict(dict)

    def link(start: str, end: str, works: int) -> None:
        either = logic.any_of([links[start].get(end, FALSE), works])
        links[start][end] = links[end][start] = either

    for edge in edges:
        link(edge.start, edge.end, edge.works)
    left = dict.fromkeys(point for point in distance if point not in (SOURCE, SINK))
    # Junctions in plain series go first, since what they leave behind is a module.
    simple = [point for point in left if len(links[point]) <= 2]
    while left:
        point = simple.pop() if simple else next(iter(left))
        if point not in left:
            continue
        del left[point]
        through = links.pop(point)
        if len(logic.nodes) + len(through) ** 2 > _MOST_GATES:
            raise InputError(f"{place}: the network is too dense to solve. Merge parts of it.")
        for other in through:
            del links[other][point]
        for start, end in combinations(through, 2):
            link(start, end, logic.all_of([through[start], through[end]]))
        simple += [other for other in through if len(links[other]) <= 2]
    return links[SOURCE][SINK]


def dead_ends(edges: Sequence[Edge]) -> list[str]:
    """The junctions that only one edge meets, which are likely to be misspelt."""
    meetings = Counter(point for edge in edges for point in (edge.start, edge.end))
    return [
        point for point, count in meetings.items() if count == 1 and point not in (SOURCE, SINK)
    ]
