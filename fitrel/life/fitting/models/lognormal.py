"""Lives whose logarithms are normal."""

from fitrel.inference.distributions import Lognormal
from fitrel.life.fitting.lifetime_model import LifetimeModel

MODEL = LifetimeModel(Lognormal, pattern="the failure rate rises and then falls", paper=Lognormal)
