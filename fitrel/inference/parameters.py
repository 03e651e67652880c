"""Several estimates by name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from fitrel.inference.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd


class Parameters(Mapping[str, Estimate]):
    """Estimates by name, each of which is worked out when it is first looked up."""

    def __init__(self, names: Iterable[str], estimate: Callable[[str], Estimate]) -> None:
        self._known: dict[str, Estimate | None] = dict.fromkeys(names)
        self._estimate = estimate

    def __getitem__(self, name: str) -> Estimate:
        found = self._known[name] = self._known[name] or self._estimate(name)
        return found

    def __contains__(self, name: object) -> bool:
        return name in self._known

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)

    def __repr__(self) -> str:
        return repr(dict(self))


def estimates_frame(estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    """One row for each estimate, with its value, bounds, level, method and unit."""
    import pandas as pd

    rows = [vars(estimate) for estimate in estimates.values()]
    return pd.DataFrame(rows, index=pd.Index(list(estimates), name="name"))
