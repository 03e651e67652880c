"""What the benchmarks share: their size, what they need, timing, peak memory and tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn, TypeVar

FITREL = (sys.executable, "-m", "fitrel")
CHECKOUT = Path(__file__).resolve().parents[1]
# How the entry point asks for a quick run, and how it learns what was skipped and why.
QUICK_VARIABLE, SKIPS_VARIABLE = "FITREL_BENCHMARK_QUICK", "FITREL_BENCHMARK_SKIPS"
SKIPPED_STATUS = 77

Work = TypeVar("Work")


def size(full: Work, quick: Work) -> Work:
    """How much to do in this run: a number of replicates or rows, or the cases themselves."""
    return quick if os.environ.get(QUICK_VARIABLE) else full


def leave_out(reason: str) -> None:
    """Say why a part of the benchmark cannot run, here and in the closing table."""
    print(f"Left out: {reason}.", flush=True)
    if path := os.environ.get(SKIPS_VARIABLE):
        with Path(path).open("a", encoding="utf-8") as skips:
            print(reason, file=skips)


def skip(reason: str) -> NoReturn:
    """End a benchmark of which nothing can run."""
    leave_out(reason)
    sys.exit(SKIPPED_STATUS)


def installed(tools: Iterable[str]) -> list[str]:
    """The tools that can be imported; the others are left out. `a-b` is a variant of `a`."""
    found = []
    for tool in tools:
        if find_spec(tool.partition("-")[0]):
            found.append(tool)
        else:
            leave_out(f"{tool} is not installed")
    return found


def require_peer(module: str) -> None:
    if not installed([module]):
        sys.exit(SKIPPED_STATUS)


def reference_data() -> Path | None:
    """The folder of data that may not be redistributed. Without it, that part is left out."""
    folder = os.environ.get("FITREL_REFERENCE_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder)
    leave_out("FITREL_REFERENCE_DATA names no folder")
    return None


def require_reference_data() -> Path:
    return reference_data() or sys.exit(SKIPPED_STATUS)


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU seconds of several runs, which other load disturbs less than wall time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run_process(
    command: Sequence[str | Path], repeats: int = 1, checkout: Path | None = None
) -> tuple[float, float]:
    """The least CPU seconds and the peak memory in MiB of a command, which must succeed.

    With a `checkout`, Python takes fitrel from that folder.
    """
    runs = []
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    if checkout:
        environment["PYTHONPATH"] = str(checkout)
    for _ in range(repeats):
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment, cwd=checkout)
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
    """A target is set for the full size, so a quick run cannot meet or miss it."""
    return size("met" if met else "MISSED", "not judged")


def check(holds: bool, claim: str) -> None:
    """A claim that must hold at any size and on any machine. The benchmark fails if it does not."""
    print(f"{claim}: {'yes' if holds else 'NO'}", flush=True)
    if not holds:
        sys.exit(1)
