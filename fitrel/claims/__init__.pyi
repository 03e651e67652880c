from .command import report
from .data import Claims
from .reading.loader import load
from .results import Fit, Forecast, LateReports, compare, fit, forecast, late_reports

__all__ = [
    "Claims",
    "Fit",
    "Forecast",
    "LateReports",
    "compare",
    "fit",
    "forecast",
    "late_reports",
    "load",
    "report",
]
