"""Systems: block diagrams, fault trees and Markov reward models, fed by figures or by data."""

from fitrel.system.reading.loader import load
from fitrel.system.results import Model

__all__ = ["Model", "load"]
