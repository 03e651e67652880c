"""Lifetimes of parts: failure rates, B-lives, returns to come, burn-in and replacement."""

from fitrel.life.comparison import compare
from fitrel.life.data import Lifetimes
from fitrel.life.fitter import Fit, fit
from fitrel.life.forecaster import BurnIn, Forecast, forecast
from fitrel.life.loader import load
from fitrel.life.nonparametric import survival_curve
from fitrel.life.replacement import Replacement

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
