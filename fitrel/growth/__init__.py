"""Reliability growth: what a history of failures says about the failures still to come."""

from fitrel.growth.data import History, ObservedRates
from fitrel.growth.fitter import Fit, compare, fit
from fitrel.growth.forecaster import Outlook, forecast
from fitrel.growth.loader import load
from fitrel.growth.trend import Trend

__all__ = [
    "Fit",
    "History",
    "ObservedRates",
    "Outlook",
    "Trend",
    "compare",
    "fit",
    "forecast",
    "load",
]
