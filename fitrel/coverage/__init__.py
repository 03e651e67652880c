"""Detection lengths, coverage curves and stuck-at fault simulation: k, measured on known faults."""

from fitrel.coverage.data import Detections
from fitrel.coverage.fitting.comparison import compare, fit
from fitrel.coverage.fitting.fit import Fit
from fitrel.coverage.forecasting.forecast import Forecast, forecast
from fitrel.coverage.reading.loader import load

__all__ = ["Detections", "Fit", "Forecast", "compare", "fit", "forecast", "load"]
