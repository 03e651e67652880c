"""A release decision on a large export, beside `fitrel growth` on the same file."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import FITREL, print_table, run_process, size

_SECONDS = 3 * 365 * 86_400
_CRITERIA = ("--max-open", "blocker,critical=0", "--max-open", "20", "--target-rate", "3/week")
_PRIORITIES = {"Blocker": 0.03, "Critical": 0.1, "Major": 0.5, "Minor": 0.3, "Trivial": 0.07}


def write_export(path: Path, rows: int) -> None:
    """A Jira export of three years and twelve versions, in which some bugs are never closed."""
    rng = np.random.default_rng(1)
    created = np.sort(rng.random(rows) * _SECONDS)[::-1]
    closed = created + 86_400 * rng.lognormal(2.5, 2, rows)
    is_closed = closed < _SECONDS

    def stamps(seconds: np.ndarray) -> np.ndarray:
        moments = np.datetime64("2022-01-03T00:00:00") + seconds.astype("timedelta64[s]")
        return np.datetime_as_string(moments)

    resolutions = rng.choice(["Fixed", "Duplicate", "Invalid"], rows, p=[0.85, 0.1, 0.05])
    columns = {
        "Issue key": np.char.add("APP-", np.arange(rows, 0, -1).astype(str)),
        "Issue Type": "Bug",
        "Priority": rng.choice(list(_PRIORITIES), rows, p=list(_PRIORITIES.values())),
        "Status": np.where(is_closed, "Closed", "Open"),
        "Resolution": np.where(is_closed, resolutions, ""),
        "Affects Version/s": np.char.add("3.", (12 * created / _SECONDS).astype(int).astype(str)),
        "Created": stamps(created),
        "Resolved": np.where(is_closed, stamps(np.minimum(closed, _SECONDS)), ""),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def main() -> None:
    table = []
    with tempfile.TemporaryDirectory() as folder:
        for rows, repeats in size(((100_000, 2), (1_000_000, 1)), ((20_000, 1),)):
            # The peak memory of a child counts what its parent held, so a child writes the file.
            path = Path(folder) / "jira.csv"
            with ProcessPoolExecutor(1) as writer:
                writer.submit(write_export, path, rows).result()
            growth, _ = run_process([*FITREL, "growth", path], repeats)
            for name, options in (("none", ()), ("three", _CRITERIA)):
                seconds, memory = run_process([*FITREL, "release", path, *options], repeats)
                table.append([f"{rows:,}", name, f"{seconds / growth:.2f}", f"{memory:.0f}"])
    header = ["Tickets", "Criteria", "CPU time over that of growth", "Peak memory (MiB)"]
    print_table("A whole command", header, table)


if __name__ == "__main__":
    main()
