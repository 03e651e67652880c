"""Claim sizes, their tail, and the loss of a year."""

from fitrel.claims.data import Claims
from fitrel.claims.fitting.comparison import compare, fit
from fitrel.claims.fitting.fit import Fit
from fitrel.claims.forecasting.forecast import Forecast, forecast
from fitrel.claims.reading.loader import load

__all__ = ["Claims", "Fit", "Forecast", "compare", "fit", "forecast", "load"]
