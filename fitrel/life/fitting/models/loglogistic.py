"""Lives whose logarithms are logistic."""

from fitrel.inference.distributions import Loglogistic
from fitrel.life.fitting.lifetime_model import LifetimeModel

MODEL = LifetimeModel(
    Loglogistic, pattern="the failure rate rises and then falls", paper=Loglogistic
)
