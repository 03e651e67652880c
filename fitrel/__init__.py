"""Reliability estimates with honest intervals, from the records people already have.

Import a subject by name: `from fitrel import claims, coverage, growth, life, plan, system`.
"""

from fitrel.errors import FitError, FitrelError, InputError
from fitrel.inference.estimate import Estimate
from fitrel.report.document import Report

__all__ = ["Estimate", "FitError", "FitrelError", "InputError", "Report"]
__version__ = "0.1.0"
