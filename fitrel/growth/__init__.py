"""Reliability growth: what a history of failures says about the failures still to come."""

from fitrel.growth.data import History, ObservedRates
from fitrel.growth.fitter import Fit, compare, fit
from fitrel.growth.forecaster import Forecast, forecast
from fitrel.growth.loader import load

__all__ = [
    "Fit",
    "Forecast",
    "History",
    "ObservedRates",
    "compare",
    "fit",
    "forecast",
    "load",
]
