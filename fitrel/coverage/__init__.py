"""Detection lengths, coverage curves and stuck-at fault simulation: k, measured on known faults."""

from fitrel.coverage.data import Detections
from fitrel.coverage.fitter import Fit, compare, fit
from fitrel.coverage.loader import load

__all__ = ["Detections", "Fit", "compare", "fit", "load"]
