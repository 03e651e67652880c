"""How soon fitrel answers, beside the time that Python needs to import the numeric stack.

python -m benchmarks.startup [FOLDER]

FOLDER is another checkout of fitrel, whose commands are timed in turn with this one's.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.harness import CHECKOUT, FITREL, print_table, run_process, size, verdict

_BASELINE = (sys.executable, "-c", "import pandas, scipy.stats")
_TARGETS = {
    "--help": 0.4,
    "growth musa-sys40": 1.5,
    "claims swiss-liability": None,
    "life bearings": None,
    "coverage alu16": None,
    "system office": None,
    "plan check-bits --bits 10": None,
}
_REPEATS = size(5, 1)


def _checkout(text: str) -> Path:
    if not Path(text, "fitrel", "__main__.py").is_file():
        raise argparse.ArgumentTypeError(f"{text} has no fitrel/__main__.py, so is no checkout")
    return Path(text).resolve()


def _least_seconds(arguments: str, checkouts: list[Path]) -> list[float]:
    """The checkouts take turns, so that a change in the machine's load meets all alike."""
    command = (*FITREL, *arguments.split())
    rounds = [[run_process(command, checkout=it)[0] for it in checkouts] for _ in range(_REPEATS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.startup")
    parser.add_argument("folder", nargs="?", type=_checkout, help="a checkout to compare with")
    other = parser.parse_args().folder
    baseline, _ = run_process(_BASELINE, _REPEATS)
    rows = []
    for arguments, target in _TARGETS.items():
        ours, *theirs = _least_seconds(arguments, [CHECKOUT, other] if other else [CHECKOUT])
        outcome = f"at most {target}: {verdict(ours <= target * baseline)}" if target else ""
        ratios = [ours / baseline, *(x for it in theirs for x in (it / baseline, ours / it))]
        rows.append((f"`fitrel {arguments}`", *(f"{ratio:.2f}" for ratio in ratios), outcome))
    title = f"CPU time over that of importing pandas and scipy.stats ({baseline:.2f} s)"
    compared = (f"Ratio of {other.name}", f"This over {other.name}") if other else ()
    print_table(title, ("Command", "Ratio", *compared, "Target"), rows)


if __name__ == "__main__":
    main()
