"""Planning formulas, for when there are no data yet.

Each function takes the options of `fitrel plan TOPIC` as keywords. A value is a number, text with
a unit such as "80%" or "2y", or a range such as (0.2, 0.4).
"""

from fitrel.plan.results import Plan
from fitrel.plan.topics.burn_in import burn_in
from fitrel.plan.topics.check_bits import check_bits
from fitrel.plan.topics.damage import damage
from fitrel.plan.topics.demonstrate import demonstrate
from fitrel.plan.topics.faults import faults
from fitrel.plan.topics.maturity import maturity
from fitrel.plan.topics.monitor import monitor
from fitrel.plan.topics.parts_count import parts
from fitrel.plan.topics.pfd import pfd
from fitrel.plan.topics.process import process
from fitrel.plan.topics.repair_time import repair_time
from fitrel.plan.topics.safety import safety
from fitrel.plan.topics.tolerance import tolerance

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
