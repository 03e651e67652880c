"""The single-population distributions, by name."""

from fitrel.inference.family import Distribution
from fitrel.inference.gamma import Exponential, Gamma
from fitrel.inference.log_location import Loglogistic, Lognormal, Weibull
from fitrel.inference.pareto import GPD, Lomax, Pareto

__all__ = [
    "FAMILIES",
    "GPD",
    "Distribution",
    "Exponential",
    "Gamma",
    "Loglogistic",
    "Lognormal",
    "Lomax",
    "Pareto",
    "Weibull",
]

FAMILIES: dict[str, type[Distribution]] = {
    family.name: family
    for family in (Exponential, Weibull, Gamma, Lognormal, Loglogistic, Lomax, Pareto, GPD)
}
