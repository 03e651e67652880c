"""Networks and state diagrams, in columns by their distance from the start."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from fitrel.inference.rounding import format_number
from fitrel.report.charts import Diagram
from fitrel.system.definition.network import SINK, SOURCE, Edge, distances
from fitrel.system.markov import Chain
from fitrel.system.pictures.sketch import Point, Sketch, box_width, caption_text

_MOST_EDGES, _MOST_STATES, _MOST_TRANSITIONS = 45, 20, 50


def network_diagram(edges: Sequence[Edge]) -> Diagram | None:
    if len(edges) > _MOST_EDGES:
        return None
    column = distances((edge.start, edge.end) for edge in edges)
    if any(column[point] >= column[SINK] for point in column if point != SINK):
        column[SINK] = max(column.values()) + 1
    edges = [edge for edge in edges if edge.start in column]
    texts = [caption_text(edge.label) for edge in edges]
    pairs = [tuple(sorted((edge.start, edge.end))) for edge in edges]
    sizes, seen = Counter(pairs), Counter[tuple[str, ...]]()
    widest = max(map(box_width, texts)) + max(box_width(caption_text(point)) for point in column)
    places, sketch = _places(column, widest + 0.9, 1.0 + 0.55 * max(sizes.values())), Sketch()
    for pair, text in zip(pairs, texts, strict=True):
        (x0, y0), (x1, y1) = start, end = places[pair[0]], places[pair[1]]
        aside = seen[pair] - (sizes[pair] - 1) / 2
        seen[pair] += 1
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        # An edge that skips a column, or a point within one, swerves round what lies between.
        blocked = abs(column[pair[0]] - column[pair[1]]) > 1 or (x, y) in places.values()
        aside = -1.6 - seen[pair] if blocked else aside
        middle = (x + aside * (box_width(text) + 0.1), y) if x0 == x1 else (x, y + 0.55 * aside)
        sketch.line(start, middle, end)
        sketch.box(middle, text)
    for point, place in places.items():
        sketch.box(place, caption_text(point), "gate")
    caption = f"The system works while working components connect '{SOURCE}' to '{SINK}'."
    return sketch.diagram("Network", caption)


def state_diagram(chain: Chain, rewards: bool) -> Diagram | None:
    source, target, rate = (each.tolist() for each in chain.transitions)
    if chain.size > _MOST_STATES or len(rate) > _MOST_TRANSITIONS:
        return None
    names = [chain.name(state) for state in range(chain.size)]
    rates: dict[tuple[str, str], float] = defaultdict(float)
    for start, end, each in zip(source, target, rate, strict=True):
        rates[names[start], names[end]] += each
    column = distances(rates, names[0])
    column |= {name: max(column.values()) + 1 for name in names if name not in column}
    texts = [
        caption_text(name, f"reward {format_number(reward, 4)}" if rewards and reward else "")
        for name, reward in zip(names, chain.rewards, strict=True)
    ]
    places, sketch = _places(column, max(map(box_width, texts)) + 1.3, 1.4), Sketch()
    for name, text, up in zip(names, texts, chain.up, strict=True):
        sketch.box(places[name], text, "plain" if up else "weak")
    for (start, end), each in rates.items():
        bend = 0.4 if column[start] == column[end] else 0.12
        sketch.arrow(places[start], places[end], bend, format_number(each))
    caption = "The system starts on the left. Orange states are down, and arrows show rates."
    return sketch.diagram("States", caption)


def _places(column: Mapping[str, int], across: float, down: float) -> dict[str, Point]:
    members = defaultdict(list)
    for name, number in column.items():
        members[number].append(name)
    return {
        name: (number * across, (row - (len(names) - 1) / 2) * down)
        for number, names in members.items()
        for row, name in enumerate(names)
    }
