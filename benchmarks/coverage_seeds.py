"""What the report on c3540 says after 100,000 patterns, from seed to seed."""

from benchmarks.coverage_forecasts import FIRST_SEED
from benchmarks.coverage_intervals import hints_at_two_slopes, holds
from benchmarks.harness import print_table, require_reference_data, size
from fitrel import coverage

SEEDS, REDUNDANT = size(20, 1), 137


def main() -> None:
    folder = require_reference_data()
    path, rows = folder / "outside" / "netlists" / "c3540.bench", []
    for repeats in (1, 3):
        seeds = range(FIRST_SEED, FIRST_SEED + SEEDS)
        fits = [coverage.fit(coverage.load(path, repeats=repeats, rng=seed)) for seed in seeds]
        floors = [float(fit.floor()) for fit in fits]
        rows.append(
            [
                repeats,
                sum(fit.model == "two-slopes" for fit in fits),
                sum(map(hints_at_two_slopes, fits)),
                f"{min(floors):.1f} to {max(floors):.1f}",
                sum(holds(fit.floor(), REDUNDANT) for fit in fits),
            ]
        )
    header = ["Repeats", "Two slopes chosen", "Named in a warning", "Floor", f"Holds {REDUNDANT}"]
    print_table(f"c3540, {SEEDS} seeds", header, rows)


if __name__ == "__main__":
    main()
