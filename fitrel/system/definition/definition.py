"""A model as it was defined, checked and ready to be solved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from fitrel.provenance import Provenance
from fitrel.system.definition.components import Component, Formula
from fitrel.system.definition.structure import Structure
from fitrel.system.markov import Chain

if TYPE_CHECKING:
    from fitrel.life.fitting.fit import FittedModel


@dataclass(frozen=True, kw_only=True)
class Definition:
    """Either a `structure` of components, or a `written` chain of states.

    `fits` holds the fitted data under the names that components refer to them by.
    """

    provenance: Provenance
    time_unit: str
    mission_time: float | None = None
    structure: Structure | None = None
    crews: int | None = None
    stop_when_down: bool = False
    fits: Mapping[str, FittedModel] = field(default_factory=dict)
    written: Chain | None = None
    written_rewards: bool = False

    @property
    def components(self) -> tuple[Component, ...]:
        return self.structure.components if self.structure else ()

    @cached_property
    def used(self) -> list[Component]:
        """The components that can change a result."""
        if self.structure is None or self.is_markov:
            return list(self.components)
        return [self.components[index] for index in self.structure.used]

    @property
    def used_fits(self) -> list[str]:
        return list(dict.fromkeys(each.origin.fit for each in self.used if each.origin))

    @cached_property
    def has_rewards(self) -> bool:
        return self.written_rewards or any(each.capacity is not None for each in self.components)

    @property
    def is_markov(self) -> bool:
        """Whether every result comes from a chain."""
        return bool(self.written or self.crews or self.stop_when_down or self.has_rewards)

    @property
    def is_timed(self) -> bool:
        return self.written is not None or any(each.timed for each in self.used)

    @property
    def has_repair(self) -> bool:
        return self.written is not None or any(each.mttr for each in self.used)

    @property
    def recovering(self) -> list[str]:
        """The components whose formula includes their repair, which hides a first failure."""
        return [c.name for c in self.used if isinstance(c.law, Formula) and c.law.recovers]

    @property
    def has_danger(self) -> bool:
        if self.written is not None:
            return self.written.dangerous is not None
        return self.structure is not None and self.structure.dangerous is not None
