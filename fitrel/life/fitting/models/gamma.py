"""A failure rate that rises or falls towards a constant."""

from fitrel.inference.distributions import Gamma
from fitrel.life.fitting.lifetime_model import LifetimeModel

MODEL = LifetimeModel(Gamma)
