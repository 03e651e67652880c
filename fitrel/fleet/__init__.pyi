from .command import report
from .results import Fit, Fleet, Forecast, fit, forecast, load

__all__ = ["Fit", "Fleet", "Forecast", "fit", "forecast", "load", "report"]
