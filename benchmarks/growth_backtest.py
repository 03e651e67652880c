"""Forecasts from cut real histories against what came next, beside three usual practices."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.growth_cases import (
    PROBABILITIES,
    Cut,
    bundled_records,
    cuts_of,
    fitrel_quantiles,
    reference_cuts,
    reference_records,
    score,
    score_cells,
)
from benchmarks.harness import print_table, reference_data, size, verdict
from fitrel import growth
from fitrel.inference.arrays import Floats

_MOST_LOSS = {"classic": 0.160, "tracker": 0.195}
_OTHER_CUTS = size((0.35, 0.45, 0.55, 0.65, 0.75, 0.85), (0.65,))
_OTHER_SEEDS = size(5, 1)
_HEADER = ["Group", "Method", "Cases", "Loss", "80% holds", "95% holds"]


def _at_last_quarters_rate(cut: Cut) -> Floats:
    known = cut.known
    earlier = known.until(0.75 * known.end)
    # Half a failure is added, so that a quiet quarter does not rule failures out.
    rate = (known.failures - earlier.failures + 0.5) / (known.end - earlier.end)
    return rate * cut.horizons


def last_quarter(cut: Cut) -> Floats:
    return stats.poisson.ppf(PROBABILITIES, _at_last_quarters_rate(cut)[:, None])


def last_quarter_with_its_errors(cuts: Sequence[Cut]) -> Callable[[Cut], Floats]:
    """The band holds that rule's log errors on the other systems, for each horizon."""
    errors = np.array([np.log1p(it.actual) - np.log1p(_at_last_quarters_rate(it)) for it in cuts])
    systems = np.array([cut.record.system for cut in cuts])

    def quantiles(cut: Cut) -> Floats:
        band = np.quantile(errors[systems != cut.record.system], PROBABILITIES, axis=0).T
        return np.expm1(np.log1p(_at_last_quarters_rate(cut))[:, None] + band).clip(0).round()

    return quantiles


def best_by_aic(cut: Cut) -> Floats:
    assert cut.pysrat_expected is not None
    return stats.poisson.ppf(PROBABILITIES, cut.pysrat_expected[:, None])


def by_group(cuts: Sequence[Cut]) -> dict[str, list[Cut]]:
    groups = sorted({cut.record.group for cut in cuts})
    return {group: [cut for cut in cuts if cut.record.group == group] for group in groups}


def exceedance(cuts: Sequence[Cut]) -> tuple[int, int]:
    """How many cuts show growth, and how many of those were followed by too many faults."""
    bounds = [(cut, growth.forecast(cut.known).remaining_faults().high) for cut in cuts]
    later = [
        cut.record.history.failures - cut.known.failures > high
        for cut, high in bounds
        if high is not None
    ]
    return len(later), sum(later)


def compare_methods(title: str, cuts: Sequence[Cut], *, with_targets: bool) -> None:
    methods: dict[str, Callable[[Cut], Floats]] = {
        "fitrel": fitrel_quantiles,
        "last quarter's rate, band of its own errors": last_quarter_with_its_errors(cuts),
        "last quarter's rate, Poisson band": last_quarter,
    }
    if cuts[0].pysrat_expected is not None:
        methods["pysrat's best by AIC, Poisson band"] = best_by_aic
    rows, targets = [], []
    for group, members in by_group(cuts).items():
        scores = {name: score(members, method) for name, method in methods.items()}
        rows += [[group, name, *score_cells(found)] for name, found in scores.items()]
        if with_targets:
            loss, inner, outer = scores["fitrel"].mean(axis=0)
            met = loss <= _MOST_LOSS[group], 0.75 <= inner <= 0.87, 0.92 <= outer <= 0.985
            targets.append([group, *map(verdict, met)])
    print_table(title, _HEADER, rows)
    if with_targets:
        header = ["Group", "Loss at most 0.160, 0.195", "75 to 87%", "92 to 98.5%"]
        print_table("Targets", header, targets)
    shown, exceeded = exceedance(cuts)
    print(
        f"\n{shown} cuts show growth. After {exceeded} of them ({exceeded / shown:.1%}) more "
        f"faults came than the upper bound. At most 8%: {verdict(exceeded <= 0.08 * shown)}."
    )


def print_lean(cuts: Sequence[Cut]) -> None:
    """A forecast without a lean sees as many outcomes above its median as below."""
    trends = [growth.forecast(cut.known).trend for cut in cuts]
    rows = []
    for trend in sorted(set(trends)):
        members = [cut for cut, found in zip(cuts, trends, strict=True) if found == trend]
        medians = np.vstack([fitrel_quantiles(cut) for cut in members])[:, PROBABILITIES == 0.5]
        errors = np.concatenate([cut.actual for cut in members]) - medians.ravel()
        rows.append(
            [trend, errors.size, f"{np.mean(errors > 0):.0%}", f"{np.mean(errors < 0):.0%}"]
        )
    header = ["Trend at the cut", "Cases", "Above the median", "Below it"]
    print_table("Where the outcomes fell", header, rows)


def _seeds(cuts: Sequence[Cut]) -> None:
    rows = []
    for group, members in by_group(cuts).items():
        means = [
            score(members, partial(fitrel_quantiles, seed=s)).mean(0)
            for s in range(1, _OTHER_SEEDS + 1)
        ]
        ranges = zip(np.min(means, 0), np.max(means, 0), (".4f", ".1%", ".1%"), strict=True)
        rows.append([group, *(f"{low:{form}} to {high:{form}}" for low, high, form in ranges)])
    print_table(f"With other seeds ({_OTHER_SEEDS})", ["Group", *_HEADER[3:]], rows)


def _weakest(cuts: Sequence[Cut]) -> None:
    systems = {cut.record.system for cut in cuts}
    scores = {
        system: score([cut for cut in cuts if cut.record.system == system], fitrel_quantiles)
        for system in systems
    }
    worst = sorted(systems, key=lambda system: -scores[system][:, 0].mean())[:6]
    rows = [[system, *score_cells(scores[system])] for system in worst]
    print_table("The systems with the highest loss", ["System", *_HEADER[2:]], rows)


def main() -> None:
    if folder := reference_data():
        records, cuts = reference_records(folder), reference_cuts(folder)
    else:
        records = bundled_records()
        cuts = cuts_of(records)
    compare_methods("Cuts at 30, 50 and 70% of each history", cuts, with_targets=True)
    other_cuts = cuts_of(records, _OTHER_CUTS)
    shares = ", ".join(f"{share:.0%}" for share in _OTHER_CUTS)
    compare_methods(f"Cuts at {shares}", other_cuts, with_targets=False)
    print_lean([*cuts, *other_cuts])
    _seeds(cuts)
    _weakest(cuts)


if __name__ == "__main__":
    main()
