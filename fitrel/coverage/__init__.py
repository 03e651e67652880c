"""Detection lengths, coverage curves and stuck-at fault simulation: k, measured on known faults."""

from fitrel.coverage.comparison import compare, fit
from fitrel.coverage.data import Detections
from fitrel.coverage.fitter import Fit
from fitrel.coverage.forecaster import Forecast, forecast
from fitrel.coverage.loader import load

__all__ = ["Detections", "Fit", "Forecast", "compare", "fit", "forecast", "load"]
