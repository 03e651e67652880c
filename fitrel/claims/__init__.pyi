from .command import report
from .data import Claims
from .reading.loader import load
from .results import Fit, Forecast, compare, fit, forecast

__all__ = ["Claims", "Fit", "Forecast", "compare", "fit", "forecast", "load", "report"]
