"""The first screen of a report: the answer, how sure it is, and what to do next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Mood = Literal["good", "neutral", "caution"]


@dataclass(frozen=True)
class Tile:
    """A key figure in plain words, already rounded. `range` says how sure it is."""

    label: str
    value: str
    range: str = ""


@dataclass(frozen=True, kw_only=True)
class Step:
    """What the first screen says when the slider stands at `label`.

    `at` is its place on the x axis of the main picture, which then marks it.
    """

    label: str
    verdict: str
    tiles: Sequence[Tile]
    mood: Mood = "neutral"
    at: ArrayLike | None = None


@dataclass(frozen=True, kw_only=True)
class Slider:
    """Steps in order, each with as many tiles as the screen. Step `start` equals the screen."""

    label: str
    steps: Sequence[Step]
    start: int = 0


@dataclass(frozen=True, kw_only=True)
class FirstScreen:
    """A `verdict` of one line, three or four `tiles`, and at most 60 words in all its sentences.

    The `lead` says what the verdict rests on, and stays while the slider moves. `next_step` names
    the one thing that would most narrow the answer, or else what to do with it. The first
    few `pictures` belong to the answer, and the others are folded away.
    """

    verdict: str
    tiles: Sequence[Tile]
    lead: str = ""
    next_step: str = ""
    slider: Slider | None = None
    pictures: int = 1
