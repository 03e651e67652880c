from .command import report
from .data import Tickets
from .reading.loader import load
from .results import Forecast, forecast

__all__ = ["Forecast", "Tickets", "forecast", "load", "report"]
