"""Reliability estimates with honest intervals, from the records people already have."""

from importlib import import_module
from types import ModuleType

from fitrel.errors import FitError, FitrelError, InputError
from fitrel.inference.estimate import Estimate
from fitrel.report.document import Report

__all__ = [
    "Estimate",
    "FitError",
    "FitrelError",
    "InputError",
    "Report",
    "claims",
    "coverage",
    "growth",
    "life",
    "plan",
    "system",
]
__version__ = "0.1.0"


def __getattr__(name: str) -> ModuleType:
    """A subject loads on first use, which keeps the numeric libraries out of `fitrel --help`."""
    if name in __all__:
        return import_module(f"fitrel.{name}")
    raise AttributeError(f"module 'fitrel' has no attribute '{name}'")
