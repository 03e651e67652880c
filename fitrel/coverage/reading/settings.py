"""What a file cannot say about its faults, or what a simulation is to do."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fitrel.errors import InputError
from fitrel.units import parse_count, parse_positive


@dataclass(frozen=True, kw_only=True)
class Settings:
    tests: float | None = None
    faults: int | None = None
    repeats: int | None = None
    rng: np.random.Generator | int | None = None

    @classmethod
    def parse(
        cls,
        tests: str | float | None,
        faults: str | float | None,
        repeats: str | float | None,
        rng: np.random.Generator | int | None,
    ) -> Self:
        return cls(
            tests=None if tests is None else parse_positive(tests, "--tests"),
            faults=None if faults is None else parse_count(faults, "--faults", least=1),
            repeats=None if repeats is None else parse_count(repeats, "--repeats", least=1),
            rng=rng,
        )


def refuse_unused(what: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} does not apply to {what}.", option=f"--{name}")
