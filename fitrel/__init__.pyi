from . import claims, coverage, fleet, growth, life, plan, release, system
from .errors import FitError, FitrelError, InputError
from .inference.estimate import Estimate
from .report.report import Report

__all__ = [
    "Estimate",
    "FitError",
    "FitrelError",
    "InputError",
    "Report",
    "claims",
    "coverage",
    "fleet",
    "growth",
    "life",
    "plan",
    "release",
    "system",
]
__version__: str
