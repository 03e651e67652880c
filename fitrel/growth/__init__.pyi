from .command import report
from .data import History, ObservedRates
from .reading.loader import load
from .results import Fit, Forecast, RateFit, compare, fit, forecast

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
    "report",
]
