"""Claim sizes, their tail, and the loss of a year."""

from fitrel.claims.comparison import compare, fit
from fitrel.claims.data import Claims
from fitrel.claims.fitter import Fit
from fitrel.claims.forecaster import Forecast, forecast
from fitrel.claims.loader import load

__all__ = ["Claims", "Fit", "Forecast", "compare", "fit", "forecast", "load"]
