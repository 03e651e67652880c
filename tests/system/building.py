"""Short ways to write a model, and a slow oracle that looks at every state."""

from itertools import product
from math import prod

from fitrel import system


def model(components, blocks=None, time_unit="h", **structure):
    """A bare number among the components is a probability of failure."""
    table = {
        name: entry if isinstance(entry, dict) else {"probability": entry}
        for name, entry in components.items()
    }
    entries = {"components": table, "blocks": blocks or {}, "system": structure}
    return system.load({"time_unit": time_unit, **entries})


def table(report, key):
    return report.to_dict()["tables"][key]


def name_sets(report, key):
    names = (row["components"] for row in table(report, key))
    return {frozenset(text.split(", ")) - {"(none)"} for text in names}


def states(names):
    """Every set of failed components."""
    for failed in product((False, True), repeat=len(names)):
        yield frozenset(name for name, down in zip(names, failed, strict=True) if down)


def enumerated(chances, fails):
    return sum(
        prod(chance if name in failed else 1 - chance for name, chance in chances.items())
        for failed in states(list(chances))
        if fails(failed)
    )
