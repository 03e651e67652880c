from .command import report
from .results import Model, load

__all__ = ["Model", "load", "report"]
