"""What the benchmarks share: timing, peak memory, outside data and the table of results."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

FITREL = (sys.executable, "-m", "fitrel")


def reference_data() -> Path | None:
    """The folder of data that may not be redistributed, if FITREL_REFERENCE_DATA names one."""
    folder = os.environ.get("FITREL_REFERENCE_DATA")
    return Path(folder) if folder and Path(folder).is_dir() else None


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU seconds of several runs, which other load disturbs less than wall time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run_process(command: Sequence[str | Path], repeats: int = 1) -> tuple[float, float]:
    """The least CPU seconds and the peak memory in MiB of a command, which must succeed."""
    runs = []
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    for _ in range(repeats):
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise subprocess.CalledProcessError(child.returncode, command)
        mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        runs.append((usage.ru_utime + usage.ru_stime, mebibytes))
    return min(runs)


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A Markdown table, ready for the docs."""
    print(f"\n### {title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
