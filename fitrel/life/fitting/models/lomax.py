"""Constant failure rates that differ from unit to unit."""

from fitrel.inference.distributions import Lomax
from fitrel.life.fitting.lifetime_model import LifetimeModel

MODEL = LifetimeModel(Lomax, title="Lomax", pattern="the failure rate falls with age")
