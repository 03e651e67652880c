"""The measures of a system: what a model needs to define each, and the functions that solve it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from fitrel.system.bdd.diagram import Array
from fitrel.system.definition.definition import Definition
from fitrel.system.markov import Chain, Course
from fitrel.system.solving.bounds import Bounds
from fitrel.system.solving.independent import IndependentStates
from fitrel.units import plural, time_unit


class Need(NamedTuple):
    """Something that a measure needs of a model, and the reason to give when it is lacking."""

    is_met: Callable[[Definition], bool]
    reason: str


_TIME = Need(lambda model: model.is_timed, "no component has a rate or a lifetime")
_REPAIR = Need(lambda model: model.has_repair, "no component has an mttr")
_REWARDS = Need(lambda model: model.has_rewards, "the model has no capacity and no reward")
_DANGER = Need(lambda model: model.has_danger, "the model does not say what is dangerous")
_CALENDAR = Need(lambda model: bool(time_unit(model.time_unit)), "its clock is not a calendar's")


@dataclass(frozen=True, eq=False)
class Measure(ABC):
    """Only a measure of rewards has no `of_diagram`, as a model with rewards is always a chain."""

    # Whether it depends on the time at which it is taken.
    timed: ClassVar[bool] = False

    label: str
    quantity: Literal["probability", "time", "downtime", "capacity", "work"]
    needs: tuple[Need, ...] = ()
    _: KW_ONLY
    of_diagram: Callable[[IndependentStates, Array], Array] | None = None

    @abstractmethod
    def of_chain(self, course: Course) -> Array:
        """One value for each of the course's times, or a single one if it is not timed."""

    @abstractmethod
    def of_whole_chain(self, course: Course, values: Array) -> Bounds:
        """Bounds on the measure of the whole chain, from its `values` in a truncated one."""

    @property
    def is_about_danger(self) -> bool:
        return _DANGER in self.needs

    @property
    def is_about_repair(self) -> bool:
        return _REPAIR in self.needs

    def missing(self, definition: Definition) -> str | None:
        """Why the model does not define the measure, or None if it does."""
        return next((need.reason for need in self.needs if not need.is_met(definition)), None)

    def unit(self, clock: str) -> str | None:
        return {
            "time": plural(clock),
            "downtime": f"{plural(clock)} per year",
            "work": f"capacity-{plural(clock)}",
        }.get(self.quantity)

    def _largest(self, course: Course) -> Array | float:
        if self.quantity == "probability":
            return 1.0
        return course.chain.best_reward * (course.times if self.quantity == "work" else 1.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class AtTime(Measure):
    """`error` bounds what truncation changes in the probabilities behind the `value`."""

    timed: ClassVar[bool] = True

    value: Callable[[Course], Array]
    error: Callable[[Course], Array]

    def of_chain(self, course: Course) -> Array:
        return self.value(course)

    def of_whole_chain(self, course: Course, values: Array) -> Bounds:
        return Bounds.around(values, self.error(course), self._largest(course))


@dataclass(frozen=True, eq=False, kw_only=True)
class LongRun(Measure):
    """A mean over the steady state."""

    value: Callable[[Chain], float]

    def of_chain(self, course: Course) -> Array:
        return np.array([self.value(course.chain)])

    def of_whole_chain(self, course: Course, values: Array) -> Bounds:
        return Bounds.around(values, course.chain.availability_error(), self._largest(course))


@dataclass(frozen=True, eq=False, kw_only=True)
class FirstPassage(Measure):
    """The mean time or work until the first failure, or the first dangerous state."""

    value: Callable[[Chain], float]
    bounds: Callable[[Chain], tuple[float, float]]

    def of_chain(self, course: Course) -> Array:
        return np.array([self.value(course.chain)])

    def of_whole_chain(self, course: Course, values: Array) -> Bounds:
        return Bounds(*np.array(self.bounds(course.chain))[:, None])


RELIABILITY = AtTime(
    "Reliability",
    "probability",
    value=lambda course: course.reliability,
    error=lambda course: course.reliability_error,
    of_diagram=lambda states, times: states.without_repair(times).false,
)
UNRELIABILITY = AtTime(
    "Probability of failure",
    "probability",
    value=lambda course: course.unreliability,
    error=lambda course: course.reliability_error,
    of_diagram=lambda states, times: states.without_repair(times).true,
)
MTTF = FirstPassage(
    "Mean time to failure",
    "time",
    (_TIME,),
    value=Chain.mttf,
    bounds=Chain.mttf_bounds,
    of_diagram=lambda states, _: states.mean_time(),
)
UNAVAILABILITY = LongRun(
    "Long-run unavailability",
    "probability",
    (_REPAIR,),
    value=Chain.unavailability,
    of_diagram=lambda states, _: states.long_run().true,
)
# The solver multiplies the unavailability by the length of a year on the model's clock.
DOWNTIME = replace(
    UNAVAILABILITY, label="Downtime", quantity="downtime", needs=(_REPAIR, _CALENDAR)
)
MEAN_TIME_TO_DANGER = FirstPassage(
    "Mean time to a dangerous state",
    "time",
    (_DANGER, _TIME),
    value=Chain.mean_time_to_danger,
    bounds=Chain.mean_time_to_danger_bounds,
    of_diagram=lambda states, _: states.mean_time(),
)
# By their keys in the JSON, in the order of a report.
MEASURES: dict[str, Measure] = {
    "reliability": RELIABILITY,
    "unreliability": UNRELIABILITY,
    "mttf": MTTF,
    "availability": LongRun(
        "Long-run availability",
        "probability",
        (_REPAIR,),
        value=Chain.availability,
        of_diagram=lambda states, _: states.long_run().false,
    ),
    "unavailability": UNAVAILABILITY,
    "downtime_per_year": DOWNTIME,
    "point_availability": AtTime(
        "Availability",
        "probability",
        (_REPAIR,),
        value=lambda course: course.point_availability,
        error=lambda course: course.point_error,
        of_diagram=lambda states, times: states.with_repair(times).false,
    ),
    "steady_performance": LongRun(
        "Long-run performance", "capacity", (_REWARDS, _REPAIR), value=Chain.steady_performance
    ),
    "performance": AtTime(
        "Performance",
        "capacity",
        (_REWARDS,),
        value=lambda course: course.performance,
        error=lambda course: course.point_error,
    ),
    "average_performance": AtTime(
        "Average performance",
        "capacity",
        (_REWARDS,),
        value=lambda course: course.average_performance,
        error=lambda course: course.point_error,
    ),
    "cumulative_performance": AtTime(
        "Work delivered",
        "work",
        (_REWARDS, _TIME),
        value=lambda course: course.cumulative_performance,
        error=lambda course: course.point_error,
    ),
    "performance_reliability": AtTime(
        "Performance without a failure",
        "capacity",
        (_REWARDS,),
        value=lambda course: course.performance_reliability,
        error=lambda course: course.reliability_error,
    ),
    "performance_to_failure": FirstPassage(
        "Mean work before a failure",
        "work",
        (_REWARDS, _TIME),
        value=Chain.performance_to_failure,
        bounds=Chain.performance_to_failure_bounds,
    ),
    "safety": AtTime(
        "Safety probability",
        "probability",
        (_DANGER,),
        value=lambda course: course.safety,
        error=lambda course: course.safety_error,
        of_diagram=lambda states, times: states.without_repair(times).false,
    ),
    "danger": AtTime(
        "Probability of a dangerous state",
        "probability",
        (_DANGER,),
        value=lambda course: course.danger,
        error=lambda course: course.safety_error,
        of_diagram=lambda states, times: states.without_repair(times).true,
    ),
    "mean_time_to_danger": MEAN_TIME_TO_DANGER,
}
STEADY = tuple(key for key, measure in MEASURES.items() if isinstance(measure, LongRun))
