"""Systems: block diagrams, fault trees and Markov reward models, fed by figures or by data."""

from fitrel.system.loader import load
from fitrel.system.model import Model

__all__ = ["Model", "load"]
