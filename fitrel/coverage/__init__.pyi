from .command import report
from .data import Detections
from .reading.loader import load
from .results import Fit, Forecast, compare, fit, forecast

__all__ = ["Detections", "Fit", "Forecast", "compare", "fit", "forecast", "load", "report"]
