"""A failure rate that rises or falls as a power of the age."""

from fitrel.inference.distributions import Weibull
from fitrel.life.fitting.lifetime_model import LifetimeModel

MODEL = LifetimeModel(Weibull, title="Weibull")
