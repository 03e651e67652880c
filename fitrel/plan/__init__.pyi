from .results import Plan
from .topics.burn_in import burn_in
from .topics.check_bits import check_bits
from .topics.damage import damage
from .topics.demonstrate import demonstrate
from .topics.faults import faults
from .topics.maturity import maturity
from .topics.monitor import monitor
from .topics.parts_count import parts
from .topics.pfd import pfd
from .topics.process import process
from .topics.repair_time import repair_time
from .topics.safety import safety
from .topics.tolerance import tolerance

__all__ = [
    "Plan",
    "burn_in",
    "check_bits",
    "damage",
    "demonstrate",
    "faults",
    "maturity",
    "monitor",
    "parts",
    "pfd",
    "process",
    "repair_time",
    "safety",
    "tolerance",
]
