from .command import report
from .data import History, ObservedRates
from .fitting.fit import Fit, compare, fit
from .fitting.observed_rates import RateFit
from .forecasting.forecast import Forecast, forecast
from .reading.loader import load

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
