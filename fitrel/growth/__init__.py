"""Reliability growth: what a history of failures says about the failures still to come."""

from fitrel.growth.data import History, ObservedRates
from fitrel.growth.fitting.fit import Fit, compare, fit
from fitrel.growth.fitting.observed_rates import RateFit
from fitrel.growth.forecasting.forecast import Forecast, forecast
from fitrel.growth.reading.loader import load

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
