"""The release target, and the gate on it."""

from __future__ import annotations

from dataclasses import dataclass

from fitrel.errors import InputError, bad_value
from fitrel.growth.formats import length_text, rate_text
from fitrel.inference.rounding import format_number
from fitrel.text import listed
from fitrel.units import parse_duration, parse_level, parse_number, parse_rate


@dataclass(frozen=True, kw_only=True)
class Target:
    """A highest failure `rate` or number of remaining `faults`, and a probability to `gate` on."""

    text: str
    rate: float | None = None
    faults: float | None = None
    gate: float | None = None

    def passed(self, probability: float | None) -> bool | None:
        return None if self.gate is None else probability is not None and probability >= self.gate


def parse_target(
    rate: float | str | None,
    mtbf: float | str | None,
    faults: float | str | None,
    gate: str | None,
    unit: str | None,
) -> Target | None:
    options = {"--target-rate": rate, "--target-mtbf": mtbf, "--target-faults": faults}
    given = [option for option, text in options.items() if text is not None]
    if len(given) > 1:
        raise InputError(f"{listed(given)} each set the target. Give one.", option=given[-1])
    needed = None if gate is None else parse_level(gate, "--gate")
    if rate is not None:
        highest = parse_rate(str(rate), "--target-rate", unit=unit)
        return Target(text=rate_text(highest, unit), rate=highest, gate=needed)
    if mtbf is not None:
        gap = parse_duration(str(mtbf), "--target-mtbf", unit=unit)
        text = f"{length_text(gap, unit, with_clock=True)} between failures"
        return Target(text=text, rate=1 / gap, gate=needed)
    if faults is not None:
        most = parse_number(str(faults), "--target-faults")
        if most < 0:
            raise bad_value(faults, "--target-faults", "must not be negative")
        text = f"at most {format_number(most)} remaining fault{'' if most == 1 else 's'}"
        return Target(text=text, faults=most, gate=needed)
    if needed is not None:
        raise InputError(f"--gate needs a target: {listed(list(options), 'or')}.", option="--gate")
    return None


def single_target(
    rate: float | str | None, mtbf: float | str | None, faults: float | None, unit: str | None
) -> Target:
    """The target of a method that needs one."""
    given = sum(target is not None for target in (rate, mtbf, faults))
    if given == 1 and (target := parse_target(rate, mtbf, faults, None, unit)):
        return target
    raise InputError("Give exactly one target: rate, mtbf or faults.")
