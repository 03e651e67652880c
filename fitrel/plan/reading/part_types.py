"""Failure rates in FIT by type of part, from R. Kärger, Diagnose von Computern (1996)."""

import re

FIT_RANGES = {
    "discrete semiconductor": (1.0, 100.0),
    "digital IC": (50.0, 200.0),
    "ROM": (100.0, 300.0),
    "RAM": (0.0, 500.0),
    "analogue IC": (20.0, 300.0),
    "resistor": (1.0, 20.0),
    "capacitor": (1.0, 20.0),
    "connector": (1.0, 100.0),
    "solder joint": (0.1, 1.0),
}
_OTHER_NAMES = {
    "discrete semiconductor": "diode, dioden, transistor, transistoren, diskreter halbleiter, "
    "diskrete halbleiter",
    "digital IC": "digital integrated circuit, digitaler ic, digitale ic",
    "analogue IC": "analog ic, analog integrated circuit, analogue integrated circuit, "
    "analoger ic, analoge ic",
    "resistor": "widerstand, widerstände",
    "capacitor": "kondensator, kondensatoren",
    "connector": "steckverbinder, stecker",
    "solder joint": "lötstelle, lötstellen",
}


def _folded(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold()).removesuffix("s")


_TYPES = {
    _folded(name): kind
    for kind in FIT_RANGES
    for name in (kind, *_OTHER_NAMES.get(kind, kind).split(","))
}


def part_type(name: str) -> str | None:
    """The published type that a name spells, in the singular or the plural."""
    return _TYPES.get(_folded(name))
