"""A constant failure rate."""

from fitrel.inference.distributions import Exponential
from fitrel.life.fitting.lifetime_model import LifetimeModel

MODEL = LifetimeModel(Exponential)
