"""Forecasts to make of real releases, from the tickets of many projects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.growth.data import History
from fitrel.growth.forecasting.forecast import predict
from fitrel.growth.forecasting.futures import Futures

Days = NDArray[np.int64]

_DISMISSED = "dup|invalid|not a|not_|works|cannot|incompl"
_NO_RELEASE = ("unspecified", "trunk", "other", "master")
# An export of fixed bugs alone lacks many of its last two years.
_INCOMPLETE_DAYS = 730


@dataclass(frozen=True, eq=False)
class Case:
    """A release's `days` of reports, forecast on the day `now`. The record is whole until `end`."""

    project: str
    days: Days
    now: int
    end: int
    earlier_days: Sequence[Days]

    @cached_property
    def history(self) -> History:
        return history_until(self.days, self.now)

    @property
    def earlier(self) -> list[History]:
        return [history_until(days, self.now) for days in self.earlier_days]

    def plain_futures(self) -> Futures:
        return predict(self.history).futures

    def reports(self, after: float, until: float) -> int:
        """Between two numbers of days from now."""
        return int(
            np.diff(self.days.searchsorted([self.now + after, self.now + until], "right"))[0]
        )


def history_until(days: Days, last: int) -> History:
    counts = np.bincount(days[days <= last] - days[0], minlength=last - days[0] + 1)
    return History.from_counts(counts, unit="day", origin=np.datetime64(int(days[0]), "D"))


def larger_releases(folder: Path, ages: Sequence[int] = (60, 150, 365)) -> list[Case]:
    """Each project's eight largest releases, of those that got 30 reports in the end."""
    return list(_cases(folder, ages, least=30, most=8))


def all_releases(folder: Path, ages: Sequence[int] = (60, 150, 365)) -> list[Case]:
    """Every release with ten reports by the day of the forecast, so chosen without hindsight."""
    return list(_cases(folder, ages, least=10, most=None))


def _cases(folder: Path, ages: Sequence[int], least: int, most: int | None) -> Iterator[Case]:
    for project in pd.read_csv(folder / "outside" / "tickets" / "projects.csv").to_dict("records"):
        bugs = pd.read_csv(
            folder / "outside" / "tickets" / f"{project['project']}.csv.gz", dtype=str
        )
        bugs["day"] = pd.to_datetime(bugs["created"]).to_numpy().astype("datetime64[D]").astype(int)
        end = int(bugs["day"].max()) - _INCOMPLETE_DAYS * (project["population"] != "complete")
        releases = _releases(bugs, least)
        by_beginning = sorted(releases, key=lambda days: days[4])
        for days in releases[:most]:
            for now in days[4] + np.array(ages):
                if days[9] <= now <= end - 180:
                    earlier = [it for it in by_beginning if it[4] < days[4] and it[9] <= now]
                    yield Case(project["project"], days, int(now), end, earlier)


def _releases(bugs: pd.DataFrame, least: int) -> list[Days]:
    """Those that began within the record, the largest first."""
    real = bugs[~bugs["resolution"].fillna("").str.lower().str.contains(_DISMISSED)]
    named = real[~real["version"].fillna("").str.lower().isin(_NO_RELEASE)]
    found = [np.sort(days.to_numpy()) for _, days in named.groupby("version")["day"]]
    whole = [days for days in found if days.size >= least and days[0] > real["day"].min() + 60]
    return sorted(whole, key=lambda days: -days.size)
