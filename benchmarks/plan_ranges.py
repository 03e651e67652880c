"""How well the search over input ranges finds a result's extremes, and how fast plans start."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from benchmarks.harness import FITREL, print_table, run_process, size
from fitrel import plan

_BOXES, _REPEATS = size(12, 1), size(3, 1)
# A topic, a result that is not monotone or has many inputs, fixed options, and the widest ranges.
_CASES: list[tuple[Callable[..., plan.Plan], str, dict[str, Any], dict[str, Any]]] = [
    (plan.burn_in, "device_share", {"parts": 20}, {"yield_": (0, 1), "latent": (0, 0.1)}),
    (
        plan.maturity,
        "removed_faults",
        {"earlier_at": 1e3, "earlier_rate": 1e-2},
        {"rate": (1e-6, 5e-3), "at": (2e3, 1e6)},
    ),
    (
        plan.faults,
        "failure_rate",
        {"size": 1e3, "density": 30, "directed_tests": 100},
        {"k": (0.05, 1), "tests": (100, 1e4), "coverage": (0.1, 0.9), "repair_quality": (1.5, 9)},
    ),
    (
        plan.pfd,
        "pfd",
        {"voting": "2oo3", "interval": 2000},
        {
            "rate": (1e-6, 4e-5),
            "diagnostic_coverage": (0, 1),
            "common_cause": (0, 0.1),
            "mttr": (1, 3e3),
        },
    ),
]
_COMMANDS = (
    "pfd --rate 1e-6 --interval 1y",
    "faults --size 1e5 --density 30 --coverage 80% --directed-tests 100 --tests 1e6 --k 0.2..0.4",
    "faults --size 9e4..1e5 --density 20..40 --coverage 70..90% --repair-quality 3..9 "
    "--directed-tests 100..200 --tests 1e5..1e6 --k 0.2..0.4 --dispersion 1..4",
    "parts docs/examples/board.csv",
)


def _shortfall(
    topic: Callable[..., plan.Plan], key: str, fixed: dict[str, Any], box: dict[str, Any]
) -> float:
    """How far DIRECT, a global optimiser, gets beyond the span found, as a share of that span."""
    span = topic(**fixed, **box)[key]
    assert span.low is not None and span.high is not None

    def signed(point: np.ndarray, sign: int) -> float:
        return sign * float(topic(**fixed, **dict(zip(box, point, strict=True)))[key])

    low, high = (
        sign * optimize.direct(signed, list(box.values()), args=(sign,), maxfun=300).fun
        for sign in (1, -1)
    )
    return max(span.low - low, high - span.high, 0) / (span.high - span.low)


def main() -> None:
    rng, rows = np.random.default_rng(0), []
    for topic, key, fixed, widest in _CASES:
        boxes = [
            {name: tuple(np.sort(rng.uniform(a, b, 2))) for name, (a, b) in widest.items()}
            for _ in range(_BOXES)
        ]
        worst = max(_shortfall(topic, key, fixed, box) for box in boxes)
        rows.append([topic.__name__, key, len(widest), _BOXES, f"{worst:.1g}"])
    header = ["Topic", "Result", "Ranges", "Random boxes", "Largest shortfall"]
    print_table("Extremes against scipy.optimize.direct", header, rows)
    base, _ = run_process([sys.executable, "-c", "import pandas, scipy.stats"], _REPEATS)
    times = [
        (line, run_process([*FITREL, "plan", *line.split()], _REPEATS)[0]) for line in _COMMANDS
    ]
    rows = [[f"`{line}`", f"{seconds:.2f}", f"{seconds / base:.2f}"] for line, seconds in times]
    print_table("Whole commands", ["fitrel plan", "CPU s", "x import pandas, scipy.stats"], rows)


if __name__ == "__main__":
    main()
