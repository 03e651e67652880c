"""Large inputs end to end: a tracker export beside pandas, and the memory of a long test log.

Run `python -m benchmarks.reading_speed [export|log]`. The files go in a temporary folder.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import FITREL, print_table, run_process, size, verdict

EXPORT_ROWS = size(1_000_000, 50_000)
LOG_ROWS = size((1_000_000, 3_000_000, 10_000_000), (200_000,))
_REPEATS = size(3, 1)
_BATCH = 200_000
_START = np.datetime64("2022-01-03T00:00:00")
_FORMATS = {"Jira dates": "%d/%b/%y %I:%M %p", "ISO dates": "%Y-%m-%dT%H:%M:%S"}


def write_export(path: Path, rows: int, date_format: str) -> None:
    """A Jira export, newest first, whose reports thin out over three years."""
    rng = np.random.default_rng(1)
    seconds = np.sort(rng.random(rows) ** 2 * 3 * 365 * 86_400)[::-1].astype("timedelta64[s]")
    created = pd.DatetimeIndex(_START + seconds).strftime(date_format).tolist()
    types = rng.choice(["Bug", "Story", "Task"], rows, p=[0.8, 0.1, 0.1]).tolist()
    resolutions = rng.choice(["Done", "", "Duplicate"], rows, p=[0.7, 0.25, 0.05]).tolist()
    with path.open("w", encoding="utf-8") as out:
        out.write("Summary,Issue key,Issue Type,Priority,Resolution,Creator,Created,Updated\n")
        out.writelines(
            f'"Item {n}, as reported",APP-{n},{kind},Medium,{resolution},user-{n % 97},{at},{at}\n'
            for n, (kind, resolution, at) in enumerate(
                zip(types, resolutions, created, strict=True)
            )
        )


def write_log(path: Path, rows: int) -> None:
    """One run a second of 20,000 tests; 2% fail, with errors that hold varying numbers."""
    rng = np.random.default_rng(2)
    with path.open("w", encoding="utf-8") as out:
        out.write("timestamp,test,result,duration,error\n")
        for first in range(0, rows, _BATCH):
            stamps = (_START + np.arange(first, first + _BATCH)).astype(str).tolist()
            tests = rng.integers(20_000, size=_BATCH).tolist()
            faults = np.where(rng.random(_BATCH) < 0.02, rng.zipf(1.5, _BATCH) % 20_000, 0).tolist()
            out.writelines(
                f"{at},suite.test_{fault},failed,0.25,KeyError: row {first + test}\n"
                if fault
                else f"{at},suite.test_{test},passed,0.25,\n"
                for at, test, fault in zip(stamps, tests, faults, strict=True)
            )


def compare_exports(path: Path) -> None:
    rows = []
    for name, date_format in _FORMATS.items():
        write_export(path, EXPORT_ROWS, date_format)
        script = (
            "import sys, pandas as pd; "
            "pd.to_datetime(pd.read_csv(sys.argv[1])['Created'], format=sys.argv[2])"
        )
        peer, _ = run_process([sys.executable, "-c", script, path, date_format], repeats=_REPEATS)
        loading = "import sys; from fitrel import growth; growth.load(sys.argv[1])"
        load, _ = run_process([sys.executable, "-c", loading, path], repeats=_REPEATS)
        whole, _ = run_process([*FITREL, "growth", path, "--json"], repeats=_REPEATS)
        figures = (f"{peer:.2f}", f"{load / peer:.2f}", verdict(load <= 1.3 * peer))
        rows.append((name, *figures, f"{whole / peer:.2f}"))
    header = ("Export", "pandas (s)", "Loading, as a ratio", "At most 1.3", "With the analysis")
    print_table(f"A tracker export of {EXPORT_ROWS:,} rows", header, rows)


def measure_logs(path: Path) -> None:
    rows = []
    for length in LOG_ROWS:
        write_log(path, length)
        seconds, memory = run_process([*FITREL, "growth", path, "--json"])
        figures = (f"{seconds:.1f}", f"{1e6 * seconds / length:.2f}", f"{memory:.0f}")
        rows.append((f"{length:,}", *figures, verdict(memory < 1024)))
    print_table("A test log", ("Rows", "Seconds", "Per million", "Peak MiB", "Under 1 GiB"), rows)


def main() -> None:
    parts = {"log": measure_logs, "export": compare_exports}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder, f"{name}.csv"))


if __name__ == "__main__":
    main()
