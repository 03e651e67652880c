"""Run the benchmarks, each in its own process, and end with a table of their outcomes."""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import CHECKOUT, QUICK_VARIABLE, SKIPPED_STATUS, SKIPS_VARIABLE, print_table

QUICK_LIMIT, FULL_LIMIT = 180, 7200  # seconds for one benchmark
ROUGH = "A quick run: the figures are rough, and targets are not judged."


class Run(NamedTuple):
    name: str
    outcome: str
    seconds: float
    cpu_seconds: float
    reason: str


def discover() -> dict[str, str]:
    """Each benchmark's first line. Files are not imported, so a broken one stops no other."""
    paths = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    sources = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    return {
        name: source.partition("\n")[0].strip('"')
        for name, source in sources.items()
        if re.search(r"^def main\(", source, re.MULTILINE)
    }


def matches(wanted: str, names: Collection[str]) -> list[str]:
    """The benchmark of that name, or else all whose names start so."""
    return [wanted] if wanted in names else [name for name in names if name.startswith(wanted)]


def _exit_status(name: str, environment: dict[str, str], limit: float) -> int | None:
    """None if the time ran out."""
    command = [sys.executable, "-c", f"from benchmarks.{name} import main; main()"]
    with subprocess.Popen(command, cwd=CHECKOUT, env=environment, process_group=0) as child:
        try:
            return child.wait(limit)
        except subprocess.TimeoutExpired:
            return None
        finally:
            # The whole group ends, so that no command that the benchmark started runs on.
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)


def _cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def run(name: str, *, quick: bool, limit: float) -> Run:
    start, cpu_start = time.perf_counter(), _cpu_of_children()
    with tempfile.TemporaryDirectory() as folder:
        skips = Path(folder, "skips.txt")
        skips.touch()
        environment = os.environ | {
            QUICK_VARIABLE: "1" if quick else "",
            SKIPS_VARIABLE: str(skips),
            "OPENBLAS_NUM_THREADS": "1",
            "TMPDIR": folder,  # A benchmark that is stopped leaves no files behind.
        }
        status = _exit_status(name, environment, limit)
        reason = "; ".join(dict.fromkeys(skips.read_text(encoding="utf-8").splitlines()))
    if status == 0:
        outcome = "ran in part" if reason else "ran"
    elif status == SKIPPED_STATUS:
        outcome = "skipped"
    else:
        outcome = "FAILED"
        reason = f"stopped after {limit:g} s" if status is None else f"exit status {status}"
    return Run(name, outcome, time.perf_counter() - start, _cpu_of_children() - cpu_start, reason)


def print_outcomes(runs: Sequence[Run]) -> None:
    seconds, cpu_seconds = sum(it.seconds for it in runs), sum(it.cpu_seconds for it in runs)
    rows = [
        [it.name, it.outcome, f"{it.seconds:.1f}", f"{it.cpu_seconds:.1f}", it.reason]
        for it in (*runs, Run("In all", "", seconds, cpu_seconds, ""))
    ]
    print_table("Outcomes", ["Benchmark", "Outcome", "Seconds", "CPU seconds", "Reason"], rows)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a benchmark, or a prefix such as growth"
    )
    parser.add_argument("--quick", action="store_true", help="do less work, for rough figures")
    parser.add_argument("--list", action="store_true", help="name the benchmarks and run none")
    parser.add_argument(
        "--limit",
        type=float,
        metavar="SECONDS",
        help=f"the time for each benchmark (default: {FULL_LIMIT}, or {QUICK_LIMIT} if quick)",
    )
    return parser


def main() -> None:
    parser, known = _parser(), discover()
    asked = parser.parse_intermixed_args()
    limit = (QUICK_LIMIT if asked.quick else FULL_LIMIT) if asked.limit is None else asked.limit
    if not limit > 0:
        parser.error(f"--limit must be above 0, not {limit:g}")
    for wanted in asked.names:
        if not matches(wanted, known):
            parser.error(f"no benchmark's name starts with {wanted!r}; --list names them")
    names = dict.fromkeys(name for wanted in asked.names or [""] for name in matches(wanted, known))
    if asked.list:
        for name in names:
            print(f"{name:{max(map(len, names))}}  {known[name]}")
        return
    # A benchmark has its own process group, which these signals would otherwise leave running.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    runs = []
    for name in names:
        print(f"\n## {name}{' (quick, so rough)' if asked.quick else ''}", flush=True)
        runs.append(run(name, quick=asked.quick, limit=limit))
    print_outcomes(runs)
    if asked.quick:
        print(f"\n{ROUGH}")
    sys.exit(any(it.outcome == "FAILED" for it in runs))


if __name__ == "__main__":
    main()
