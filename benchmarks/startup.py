"""How soon fitrel answers, beside the time that Python needs to import the numeric stack."""

import sys

from benchmarks.harness import FITREL, print_table, run_process, verdict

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
_REPEATS = 5


def main() -> None:
    baseline, _ = run_process(_BASELINE, _REPEATS)
    rows = []
    for arguments, target in _TARGETS.items():
        ratio = run_process((*FITREL, *arguments.split()), _REPEATS)[0] / baseline
        outcome = f"at most {target}: {verdict(ratio <= target)}" if target else ""
        rows.append((f"`fitrel {arguments}`", f"{ratio:.2f}", outcome))
    title = f"CPU time over that of importing pandas and scipy.stats ({baseline:.2f} s)"
    print_table(title, ("Command", "Ratio", "Target"), rows)


if __name__ == "__main__":
    main()
