"""Reliability growth: what a history of failures says about the failures still to come."""

from fitrel.growth.data import History, ObservedRates
from fitrel.growth.fitter import Fit, compare, fit
from fitrel.growth.forecaster import Forecast, forecast
from fitrel.growth.loader import load
from fitrel.growth.rates import RateFit

__all__ = [
    "Fit",
    "Forecast",
    "History",
    "ObservedRates",
    "RateFit",
    "compare",
    "fit",
    "forecast",
    "load",
]
