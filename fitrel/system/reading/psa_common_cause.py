"""A common-cause group as independent events, each of which fails one set of its members."""

import math
from collections.abc import Sequence
from itertools import combinations

from fitrel import units
from fitrel.errors import choose
from fitrel.system.definition.structure import MOST_UNITS
from fitrel.system.reading.psa_names import Named, Names
from fitrel.system.reading.psa_values import Expression

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


def shares_of_sets(
    group: Named, members: Sequence[str], parameters: Names
) -> dict[tuple[str, ...], float]:
    """For each set of members, the probability of its event over that of one member's failure."""
    size = len(members)
    if size < 2:
        raise group.error("it needs at least two members.")
    model = choose(group.element.get("model", ""), _MODELS, option=f"{group.place}: the model")
    first = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors = _factors(group, first, size, parameters)
    if model in ("alpha-factor", "phi-factor") and not sum(factors):
        raise group.error("its factors are all 0.")
    if model == "phi-factor" and abs(sum(factors) - 1) > 1e-4:
        raise group.error(f"its factors add up to {sum(factors):g}. They must add up to 1.")
    shares = _shares(model, factors, size)
    if sum(math.comb(size, level) for level in shares) > MOST_UNITS:
        raise group.error(
            f"it has more than {MOST_UNITS:,} sets of members, which is the limit. "
            "Use the beta-factor model."
        )
    return {each: share for level, share in shares.items() for each in combinations(members, level)}


def _shares(model: str, factors: list[float], size: int) -> dict[int, float]:
    """By the number of members in a set, as in the Open-PSA standard and NUREG/CR-5485."""
    if model == "beta-factor":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "phi-factor":
        return dict(enumerate(factors, 1))
    if model == "MGL":
        ends = [*factors, 0.0]
        weights = [math.prod(factors[:at]) * (1 - end) for at, end in enumerate(ends)]
    else:
        weights = [level * alpha for level, alpha in enumerate(factors, 1)]
    total = sum(weights)
    return {
        at + 1: weight / total * (1 / math.comb(size - 1, at)) for at, weight in enumerate(weights)
    }


def _factors(group: Named, first: int, last: int, parameters: Names) -> list[float]:
    """In the order of their levels, from `first` on."""
    by_level, level = {}, first - 1
    elements = list(group.element.iter("factor"))
    for element in elements:
        level = units.parse_count(element.get("level", level + 1), f"{group.place}: the level")
        factor = Expression(group.only(element), group, parameters)
        if factor.is_timed:
            raise group.error("a factor that depends on time is not supported.")
        by_level[level] = units.parse_share(float(factor.at(0)), f"{group.place}: the factor")
    levels = range(first, first + len(elements))
    if not levels or by_level.keys() != set(levels) or levels[-1] > last:
        raise group.error(
            f"its factors have the levels {sorted(by_level)}. Give one for each level from "
            f"{first} on, up to at most {last}."
        )
    return [by_level[level] for level in levels]
