"""Lifetimes of parts: failure rates, B-lives, returns to come, burn-in and replacement."""

from fitrel.life.data import Lifetimes
from fitrel.life.decisions.replacement import Replacement
from fitrel.life.fitting.comparison import compare
from fitrel.life.fitting.fit import Fit, fit
from fitrel.life.fitting.nonparametric import survival_curve
from fitrel.life.forecasting.forecast import BurnIn, Forecast, forecast
from fitrel.life.reading.loader import load

__all__ = [
    "BurnIn",
    "Fit",
    "Forecast",
    "Lifetimes",
    "Replacement",
    "compare",
    "fit",
    "forecast",
    "load",
    "survival_curve",
]
