"""What a file in `models/` declares."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass

from fitrel.inference.distributions import Distribution, Weibull
from fitrel.inference.estimate import Estimate
from fitrel.inference.log_location import LogLocationScale


@dataclass(frozen=True)
class Phase:
    """A place on the bathtub curve: its name in a table, its verdict, and the evidence.

    The first screen has the `headline`, if the verdict is too long for it, and the `meaning`.
    """

    name: str
    verdict: str
    sentence: str
    headline: str = ""
    meaning: str = ""


@dataclass(frozen=True)
class LifetimeModel:
    """A family of distributions, and how a report speaks of it.

    title: its name within a sentence, if that is not the family's, as for a person's name.
    pattern: what the data show where this model clearly beats the chosen one.
    ages, rates: the parameters that are in the unit of the ages, and those that are per that unit.
    paper: the family whose probability paper it is drawn on.
    phase: its own reading of its parameters. Without one, the Weibull's shape gives the verdict.
    has_two_parts: it splits the units or the risks, which takes a long search and many failures.
    some_never_fail: the mean life is infinite, whatever the parameters.
    """

    family: type[Distribution]
    _: KW_ONLY
    title: str | None = None
    pattern: str | None = None
    ages: tuple[str, ...] = ("scale",)
    rates: tuple[str, ...] = ("rate",)
    paper: type[LogLocationScale] = Weibull
    phase: Callable[[Mapping[str, Estimate]], Phase] | None = None
    has_two_parts: bool = False
    some_never_fail: bool = False

    def __str__(self) -> str:
        return self.title or self.family.name
