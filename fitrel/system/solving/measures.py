"""The measures of a system: their keys, their wording, and what a model needs to define each."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from fitrel.system.definition.definition import Definition
from fitrel.units import plural, time_unit


class Measure(NamedTuple):
    """`needs` are keys of NEEDS. A `timed` measure depends on the time at which it is taken."""

    label: str
    kind: Literal["probability", "time", "downtime", "capacity", "work"]
    needs: tuple[str, ...] = ()
    timed: bool = False

    def unit(self, clock: str) -> str | None:
        return {
            "time": plural(clock),
            "downtime": f"{plural(clock)} per year",
            "work": f"capacity-{plural(clock)}",
        }.get(self.kind)


# What a measure may need, and the reason to give when a model lacks it.
NEEDS: dict[str, tuple[Callable[[Definition], bool], str]] = {
    "time": (lambda model: model.is_timed, "no component has a rate or a lifetime"),
    "repair": (lambda model: model.has_repair, "no component has an mttr"),
    "rewards": (lambda model: model.has_rewards, "the model has no capacity and no reward"),
    "danger": (lambda model: model.has_danger, "the model does not say what is dangerous"),
    "calendar": (lambda model: bool(time_unit(model.time_unit)), "its clock is not a calendar's"),
}
MEASURES = {
    "reliability": Measure("Reliability", "probability", timed=True),
    "unreliability": Measure("Probability of failure", "probability", timed=True),
    "mttf": Measure("Mean time to failure", "time", ("time",)),
    "availability": Measure("Long-run availability", "probability", ("repair",)),
    "unavailability": Measure("Long-run unavailability", "probability", ("repair",)),
    "downtime_per_year": Measure("Downtime", "downtime", ("repair", "calendar")),
    "point_availability": Measure("Availability", "probability", ("repair",), timed=True),
    "steady_performance": Measure("Long-run performance", "capacity", ("rewards", "repair")),
    "performance": Measure("Performance", "capacity", ("rewards",), timed=True),
    "average_performance": Measure("Average performance", "capacity", ("rewards",), timed=True),
    "cumulative_performance": Measure("Work delivered", "work", ("rewards", "time"), timed=True),
    "performance_reliability": Measure(
        "Performance without a failure", "capacity", ("rewards",), timed=True
    ),
    "performance_to_failure": Measure("Mean work before a failure", "work", ("rewards", "time")),
    "safety": Measure("Safety probability", "probability", ("danger",), timed=True),
    "danger": Measure("Probability of a dangerous state", "probability", ("danger",), timed=True),
    "mean_time_to_danger": Measure("Mean time to a dangerous state", "time", ("danger", "time")),
}

STEADY = ("availability", "unavailability", "downtime_per_year", "steady_performance")


def missing(key: str, definition: Definition) -> str | None:
    """Why the model does not define a measure, or None if it does."""
    needs = (NEEDS[need] for need in MEASURES[key].needs)
    return next((reason for is_met, reason in needs if not is_met(definition)), None)
