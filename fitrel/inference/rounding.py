"""Numbers for people: few digits, and no more than the uncertainty supports."""

import math

NO_VALUE = "no value"
_MOST_DIGITS = 12


def format_number(value: float | None, digits: int = 3) -> str:
    """`value` to about `digits` significant digits: 0.207, 1,250, 7.8e-7."""
    if value is None:
        return NO_VALUE
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if float(value).is_integer() and abs(value) < 1e5:
        return f"{value:,.0f}"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    power = int(exponent)
    if not -3 <= power < 12:
        return f"{_without_zeros(mantissa)}e{power}"
    return _without_zeros(f"{float(f'{mantissa}e{power}'):,.{max(0, digits - 1 - power)}f}")


def format_probability(value: float | None, digits: int = 3) -> str:
    """A fraction that keeps its distance from 1: 0.99979, never a rounded 1."""
    return format_number(value, digits + _leading_nines(value))


def format_percent(share: float, digits: int = 2) -> str:
    """A share as a percentage that keeps its distance from 100%: 12%, 0.35%, 99.5%."""
    return f"{format_number(100 * share, digits + max(0, _leading_nines(share) - 1))}%"


def format_level(level: float) -> str:
    """A level exactly as it was asked for: 95%, 97.5%."""
    return f"{100 * level:.10g}%"


def format_interval(
    value: float | None, low: float | None, high: float | None
) -> tuple[str, str, str]:
    """A value and its bounds, each rounded at the second digit of the interval's width."""
    known = [x for x in (value, low, high) if x is not None]
    finite = [x for x in known if math.isfinite(x)]
    width = max(finite) - min(finite) if finite else 0.0
    is_probability = all(0 <= x <= 1 for x in known)

    def rounded(x: float | None) -> str:
        if x is None or x == 0 or math.isinf(x):
            return format_number(x)
        power = math.floor(math.log10(abs(x)))
        if width == 0:
            digits = 4 if finite == known else 2
        else:
            digits = min(max(power - math.floor(math.log10(width)) + 2, 2), _MOST_DIGITS)
            x = float(f"{x:.{digits - 1}e}") if power >= 3 else x
        nines = _leading_nines(x) if is_probability else 0
        return format_number(x, max(digits, 2 + nines) if width else digits + nines)

    return rounded(value), rounded(low), rounded(high)


def _leading_nines(value: float | None) -> int:
    if value is None or not 0.9 < value < 1:
        return 0
    return min(math.floor(-math.log10(1 - value) + 1e-9), _MOST_DIGITS)


def _without_zeros(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text
