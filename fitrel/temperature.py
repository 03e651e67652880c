"""Temperatures as people type them, and how much faster heat ages a part."""

import re
from typing import Any

from fitrel.errors import Blamed, bad_value
from fitrel.units import parse_number

ZERO_CELSIUS = 273.15
SCALES = {"C": "°C", "F": "°F", "K": "K"}
BELOW_ABSOLUTE_ZERO = "is not above absolute zero, -273.15 °C"
# In °C and eV. Anything higher was probably meant in another unit.
HOTTEST_USUAL, HIGHEST_USUAL_ENERGY = 250, 3
_BOLTZMANN = 8.617333e-5  # eV per kelvin
_SCALE = re.compile(r"(?i)\s*(?:[°º˚]|deg)?\s*([CFK]?)\s*$")


def split_scale(typed: str | float) -> tuple[str | float, str | None]:
    """`85 °C` as its number and its scale, which is None if it names none."""
    if not isinstance(typed, str):
        return typed, None
    text = typed.replace("℃", "C").replace("℉", "F")
    found = _SCALE.search(text)
    assert found
    return text[: found.start()], SCALES.get(found[1].upper())


def to_celsius(degrees: Any, scale: str) -> Any:
    if scale == "K":
        return degrees - ZERO_CELSIUS
    return (degrees - 32) / 1.8 if scale == "°F" else degrees


def from_celsius(celsius: float, scale: str) -> float:
    return {"K": celsius + ZERO_CELSIUS, "°F": 1.8 * celsius + 32}.get(scale, celsius)


def parse_temperature(typed: str | float, option: Blamed, scale: str = "°C") -> float:
    """In °C. A bare number is on `scale`."""
    number, own = split_scale(typed)
    celsius: float = to_celsius(parse_number(number, option), own or scale)
    if celsius <= -ZERO_CELSIUS:
        raise bad_value(typed, option, BELOW_ABSOLUTE_ZERO)
    return celsius


def log_acceleration(energy: Any, cooler: Any, hotter: Any) -> Any:
    """Arrhenius's law, for an activation energy in eV and two temperatures in °C."""
    return energy / _BOLTZMANN * (1 / (cooler + ZERO_CELSIUS) - 1 / (hotter + ZERO_CELSIUS))
