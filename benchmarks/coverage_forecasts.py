"""Forecast a circuit's coverage at ten times the tests, and then run them.

python -m benchmarks.coverage_forecasts [RUNS [CIRCUIT ...]]
"""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks import coverage_circuits as generate
from benchmarks.coverage_intervals import holds
from benchmarks.harness import print_table, reference_data, size
from fitrel import coverage
from fitrel.tables.sources import File, Source

# The method was chosen on seeds below this one, and on none of the generated circuits.
FIRST_SEED = 100
GENERATED = {
    "multiplier": (generate.multiplier(12, 12), (100, 1000)),
    "comparator": (generate.comparator(18), (100, 1000, 10_000)),
    "alu": (generate.alu(12, 6), (100, 1000)),
    "adder": (generate.adder(24, 12), (300, 3000)),
    "random-small": (generate.random_logic(16, 200, seed=1), (100, 1000)),
    "random-large": (generate.random_logic(40, 800, seed=2), (300, 3000)),
    "two-level": (generate.two_level_logic(24, 80, seed=3), (1000, 10_000)),
}
ISCAS = {"c432": (100,), "c880": (100, 1000), "c3540": (300, 1000, 3000, 10_000)}


def circuits() -> Iterator[tuple[str, Source, tuple[int, ...]]]:
    for name, (text, lengths) in GENERATED.items():
        yield name, File(f"{name}.bench", text.encode()), lengths
    yield "alu16", "alu16", (1000, 10_000)
    if not (folder := reference_data()):
        return
    for name, lengths in ISCAS.items():
        yield name, folder / "outside" / "netlists" / f"{name}.bench", lengths


def backtest(source: Source, tests: int, seed: int) -> tuple[float, ...]:
    """Whether the interval held or promised too much, and the undetected faults: now and then."""
    now, later = (coverage.load(source, tests=n, rng=seed) for n in (tests, 10 * tests))
    forecast = coverage.forecast(coverage.fit(now)).coverage(10 * tests)
    faults, left = now.faults or 1, later.undetected or 0
    actual, low, high = 1 - left / faults, forecast.low or 0, forecast.high or 1
    counts = (faults * (1 - share) for share in (float(forecast), high, low))
    return holds(forecast, actual), actual < low, now.undetected or 0, left, *counts, high - low


def row(source: Source, tests: int, runs: int) -> list[str]:
    results = np.array([backtest(source, tests, FIRST_SEED + run) for run in range(runs)])
    held, too_high = results[:, :2].sum(axis=0)
    now, later, value, fewest, most, width = np.median(results[:, 2:], axis=0)
    forecast = f"{value:.0f} ({fewest:.0f} to {most:.0f})"
    return [
        f"{held / runs:.0%}",
        f"{too_high:.0f}",
        f"{now:.0f}",
        f"{later:.0f}",
        forecast,
        f"{100 * width:.1f}",
    ]


def main() -> None:
    runs, wanted = int(sys.argv[1]) if sys.argv[1:] else size(20, 1), sys.argv[2:]
    print_table(
        f"Forecasts to ten times the tests, {runs} runs",
        ["Circuit", "Tests", "Held", "Too hopeful", "Left", "Left later", "Forecast", "Width"],
        [
            [name, f"{tests:,}", *row(source, tests, runs)]
            for name, source, lengths in circuits()
            if name in wanted or not wanted
            for tests in size(lengths, lengths[:1])
        ],
    )


if __name__ == "__main__":
    main()
