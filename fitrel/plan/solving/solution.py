"""A topic's formulas carried through the ranges of its inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_probability
from fitrel.plan.data import Input, Inputs
from fitrel.plan.solving import ranges
from fitrel.plan.solving.ranges import Position
from fitrel.plan.solving.worksheet import Side, Worksheet
from fitrel.text import listed

_MOST_AXES_IN_A_PICTURE = 4


@dataclass(frozen=True)
class Influence:
    """How far a result moves when one input crosses its range and the others stay in the middle."""

    input: Input
    low: float
    high: float

    @property
    def swing(self) -> float:
        return 0.0 if self.low == self.high else self.high - self.low


class Solution:
    """`solution[key]` is the figure on a line of the worksheet, with its span over the ranges."""

    def __init__(self, work: Callable[[Worksheet], None], inputs: Inputs) -> None:
        self.inputs = inputs
        self.ranged = [name for name, given in inputs.numbers.items() if given.low < given.high]
        self._work = work
        self._sheets: dict[Position, Worksheet] = {}
        self._estimates: dict[str, Estimate] = {}
        self._extremes: set[Position] = set()
        self.middle = self._sheet(ranges.middle(len(self.ranged)))

    def __contains__(self, key: str) -> bool:
        return key in self.middle.lines

    def __getitem__(self, key: str) -> Estimate:
        if key not in self._estimates:
            self._estimates[key] = self._estimate(key)
        return self._estimates[key]

    def results(self) -> dict[str, Estimate]:
        return {key: self[key] for key, line in self.middle.lines.items() if line.result}

    def influences(self, key: str) -> list[Influence]:
        """The ranged inputs, first the one that moves this result most."""
        figure, found = self._figure(key, "value"), []
        for axis, name in enumerate(self.ranged):
            low = figure(ranges.lowest(figure, len(self.ranged), [axis]))
            high = figure(ranges.highest(figure, len(self.ranged), [axis]))
            found.append(Influence(self.inputs.numbers[name], low, high))
        return sorted(found, key=lambda influence: -influence.swing)

    def warnings(self) -> list[str]:
        """What the formulas warned of anywhere in the ranges, and the options that went unused."""
        sheets = self._sheets.values()
        raised = dict.fromkeys(warning for sheet in sheets for warning in sheet.warnings)
        warnings = [
            text if text in self.middle.warnings else f"In part of the ranges: {text}"
            for text in raised
        ]
        used = {name for sheet in sheets for name in sheet.used}
        given = [name for name, number in self.inputs.numbers.items() if not number.default]
        options = self.inputs.options
        given += [name for name, word in self.inputs.words.items() if word != options[name].default]
        if idle := [name for name in given if name not in used]:
            warnings.append(
                f"Not used, since no formula here needs it: {self.middle.listed(*idle)}."
            )
        return [*self.inputs.warnings, *warnings]

    def outer_sheets(self) -> Sequence[Worksheet]:
        """Worksheets at the edges of the ranges, which bound the bands in pictures."""
        size = len(self.ranged)
        corners = ranges.corners(size) if size <= _MOST_AXES_IN_A_PICTURE else []
        return [self._sheet(position) for position in {*corners, *self._extremes}]

    def what_if(self, sheet: Worksheet, key: str, **changes: float) -> float:
        """A figure after some inputs are changed, or NaN if they are then impossible."""
        try:
            return self._run({**sheet.values, **changes})[key]
        except InputError:
            return math.nan

    def _estimate(self, key: str) -> Estimate:
        line = self.middle.lines[key]
        estimate = Estimate(line.side(), method="formula", unit=line.unit)
        if not (line.sides or self.ranged):
            return estimate
        estimate = replace(estimate, low=self._bound(key, "low"), high=self._bound(key, "high"))
        if not line.sides:
            return replace(estimate, method="range of the inputs")
        method = line.method + (", widened over the input ranges" if self.ranged else "")
        return replace(estimate, level=self.inputs.level, method=method)

    def _bound(self, key: str, side: Side) -> float:
        figure = self._figure(key, side)
        find = ranges.lowest if side == "low" else ranges.highest
        position = find(figure, len(self.ranged))
        self._extremes.add(position)
        return figure(position)

    def _figure(self, key: str, side: Side) -> Callable[[Position], float]:
        return cache(lambda position: self._sheet(position).lines[key].side(side))

    def _sheet(self, position: Position) -> Worksheet:
        if position not in self._sheets:
            places = dict(zip(self.ranged, position, strict=True))
            numbers = self.inputs.numbers
            values = {name: given.at(places.get(name, 0)) for name, given in numbers.items()}
            try:
                self._sheets[position] = self._run(values)
            except InputError as error:
                raise self._located(error, values) from None
        return self._sheets[position]

    def _run(self, values: Mapping[str, float]) -> Worksheet:
        sheet = Worksheet(self.inputs, values)
        try:
            self._work(sheet)
        except ArithmeticError:
            raise InputError(
                "With these values a result is too large to write down, beyond 1e308. "
                "Check their sizes and units, or set a nearer target."
            ) from None
        return sheet

    def _located(self, error: InputError, values: Mapping[str, float]) -> InputError:
        """The error, with the place in the ranges where it arose if the middle is free of it."""
        if not self._sheets:
            return error
        place = [
            self.inputs.numbers[name].with_value(format_probability(values[name], 6))
            for name in self.ranged
        ]
        message = f"{error} This happens within the ranges given, at {listed(place)}."
        return InputError(message, option=error.option)
