"""The cases of the backtest, and how a forecast of them is scored."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fitrel import datasets, growth
from fitrel.growth.data import History
from fitrel.growth.forecasting.forecast import predict
from fitrel.inference.arrays import Floats

PROBABILITIES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
STANDARD_CUTS = (0.3, 0.5, 0.7)
_LEAST_FAILURES = 8


@dataclass(frozen=True)
class Record:
    """A whole history, from the `classic` or the `tracker` group."""

    name: str
    group: str
    history: History

    @property
    def system(self) -> str:
        """What twins, releases of one product and modules of one program have in common."""
        return re.sub(r"^(musa-.*)g$|^(firefox|tomcat5)-.*", r"\1\2", self.name)


@dataclass(frozen=True)
class Cut:
    """What was `known` of a record, and the failures that came within each of the horizons."""

    record: Record
    known: History
    horizons: Floats
    actual: Floats
    pysrat_expected: Floats | None = None


def classic_names() -> list[str]:
    """The bundled histories that are no tracker exports."""
    entries = datasets.catalogue().values()
    return [it.name for it in entries if it.command == "growth" and it.kind != "tickets"]


def bundled_records() -> list[Record]:
    names = classic_names()
    loaded = {name: growth.load(name) for name in names if name != "tomcat5-tester"}
    return [Record(name, "classic", it) for name, it in loaded.items() if isinstance(it, History)]


def reference_records(folder: Path) -> list[Record]:
    records = []
    for entry in _rows(folder / "histories.csv"):
        rows = _rows(folder / entry["file"])
        if entry["kind"] == "times":
            history = History.from_times(_column(rows, "time"), end=float(entry["end"]))
        else:
            history = History.from_counts(_column(rows, "count"), _column(rows, "end"))
        records.append(Record(entry["name"], entry["group"], history))
    return records


def reference_cuts(folder: Path) -> list[Cut]:
    """The fixed list of cases, which also holds what pysrat's best model by AIC expects."""
    records = {record.name: record for record in reference_records(folder)}
    cases: dict[tuple[str, float], list[dict[str, str]]] = {}
    for row in _rows(folder / "reference" / "backtest.csv"):
        cases.setdefault((row["name"], float(row["cut"])), []).append(row)
    return [
        Cut(
            records[name],
            records[name].history.until(cut),
            _column(rows, "until") - cut,
            _column(rows, "actual"),
            _column(rows, "pysrat_expected"),
        )
        for (name, cut), rows in cases.items()
    ]


def cuts_of(records: Iterable[Record], shares: Sequence[float] = STANDARD_CUTS) -> list[Cut]:
    """Cut at shares of each span, and look a quarter and all of the known span ahead."""
    cuts = []
    for record in records:
        whole = record.history
        for share in shares:
            known = whole.until(_on_clock(whole, share * whole.end))
            ends = np.array([_on_clock(whole, known.end * ahead) for ahead in (1.25, 2)])
            if known.failures >= _LEAST_FAILURES:
                actual = whole.failures_by(ends) - known.failures
                cuts.append(Cut(record, known, ends - known.end, actual))
    return cuts


def fitrel_quantiles(cut: Cut, seed: int = 0) -> Floats:
    """A row of PROBABILITIES for each horizon, as `Forecast.failures` gives them."""
    return predict(cut.known, rng=seed).failure_fan(cut.horizons, PROBABILITIES).T


def score(cuts: Sequence[Cut], quantiles_of: Callable[[Cut], Floats]) -> Floats:
    """For each case: the pinball loss of ln(1 + count), and whether the 80% and 95% bands held."""
    quantiles = np.vstack([quantiles_of(cut) for cut in cuts])
    actual = np.concatenate([cut.actual for cut in cuts])
    error = np.log1p(actual)[:, None] - np.log1p(quantiles)
    loss = np.maximum(PROBABILITIES * error, (PROBABILITIES - 1) * error).mean(axis=1)
    held = [(quantiles[:, low] <= actual) & (actual <= quantiles[:, -1 - low]) for low in (1, 0)]
    return np.column_stack([loss, *held])


def score_cells(scores: Floats) -> list[str]:
    loss, inner, outer = scores.mean(axis=0)
    return [str(len(scores)), f"{loss:.3f}", f"{inner:.1%}", f"{outer:.1%}"]


def _on_clock(history: History, time: float) -> float:
    time = min(time, history.end)
    return time if history.exact else float(history.times[np.abs(history.times - time).argmin()])


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _column(rows: list[dict[str, str]], name: str) -> Floats:
    return np.array([float(row[name]) for row in rows])
