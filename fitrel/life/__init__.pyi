from .command import report
from .data import Lifetimes
from .decisions.burn_in import BurnIn
from .decisions.replacement import Replacement
from .reading.loader import load
from .results import Fit, Forecast, compare, fit, forecast, survival_curve

__all__ = [
    "BurnIn",
    "Fit",
    "Forecast",
    "Lifetimes",
    "Replacement",
    "compare",
    "fit",
    "forecast",
    "load",
    "report",
    "survival_curve",
]
