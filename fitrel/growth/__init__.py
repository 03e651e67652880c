"""Reliability growth: what a history of failures says about the failures still to come."""

from fitrel.growth.data import History, ObservedRates
from fitrel.growth.fitter import Fit, compare, fit

__all__ = ["Fit", "History", "ObservedRates", "compare", "fit"]
