from .command import report
from .data import Lifetimes
from .decisions.replacement import Replacement
from .fitting.comparison import compare
from .fitting.fit import Fit, fit
from .fitting.nonparametric import survival_curve
from .forecasting.forecast import BurnIn, Forecast, forecast
from .reading.loader import load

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
