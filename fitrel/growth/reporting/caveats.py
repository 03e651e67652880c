"""What qualifies a forecast: warnings that may change the answer, and notes on its assumptions."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator

from fitrel.errors import FitError
from fitrel.growth.data import History
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.forecasting.backtest import Check
from fitrel.growth.formats import chance_text, k_text
from fitrel.growth.options import Options
from fitrel.growth.reporting.releases import release_notes
from fitrel.inference.rounding import format_level, format_number, format_percent
from fitrel.text import counted
from fitrel.units import SECONDS, convert, plural, time_unit

_FEW_FAILURES = 15
_FAR_SPANS = 2
_CLEARLY_BETTER = 10
_CLEAR_RISE = 1.25
_SUREST = 0.99
_TIMED = (
    Options.target_rate,
    Options.target_mtbf,
    Options.horizon,
    Options.test_cost,
    Options.service_life,
)


def warnings(readiness: Readiness) -> Iterator[str]:
    history = readiness.history
    if history.failures < _FEW_FAILURES:
        yield (
            f"With only {history.failures} failures the forecast leans on what is usual for other "
            "projects. Trust its intervals more than its middle values."
        )
    if readiness.trend.spike:
        yield (
            f"{readiness.trend.spike:,.0f} failures were recorded at one time. If that was a "
            f"bulk import, give {Options.start} after it."
        )
    yield from _miss_warnings(readiness)
    prediction, target = readiness.prediction, readiness.target
    if target and target.faults is not None and prediction.maturing and not prediction.bounded:
        yield (
            "The data do not bound the remaining faults, so this target's chance rests on an "
            f"assumed fall. A {Options.target_rate} needs no such assumption."
        )
    if (assumed := readiness.assumed.k) is not None:
        seen = readiness.free_maturity.params["k"]
        if not (float(seen.low or 0) <= assumed[1] and assumed[0] <= float(seen.high or 0)):
            yield f"The data contradict the assumed k. {k_text(seen)}"
    if (dispersion := readiness.assumed.dispersion or 1) > history.failures:
        yield (
            f"A dispersion of {format_number(dispersion)} means bursts larger than this whole "
            f"history, so the forecast says little. Leave {Options.dispersion} out to estimate it."
        )
    if max(readiness.level, (readiness.target and readiness.target.gate) or 0) > _SUREST:
        yield "A level or gate above 99% rests on a handful of simulated futures, so it is rough."
    yield from readiness.cautions
    yield from _distance_warnings(readiness)


def _distance_warnings(readiness: Readiness) -> Iterator[str]:
    prediction, history, estimates = readiness.prediction, readiness.history, readiness.estimates
    lengths = {"The horizon": readiness.horizon}
    if "time_to_target" in estimates:
        lengths["The time to the target"] = estimates["time_to_target"].value or 0.0
    if readiness.release:
        lengths["The time to the cheapest release"] = float(readiness.release.time)
    for name, length in lengths.items():
        if not prediction.runs_out:
            yield from extrapolation(name, length, history.end)
        elif prediction.foresight < length < math.inf:
            yield f"{name} is over two years, which is further than such forecasts were checked."


def _miss_warnings(readiness: Readiness) -> Iterator[str]:
    if _too_many_missed(readiness.checks, readiness.level):
        missed = sum(not check.held for check in readiness.checks)
        advice = f" If testing or the product changed, try {Options.change}."
        yield (
            f"{missed} of {len(readiness.checks)} earlier forecasts of this history would have "
            f"missed.{advice * (readiness.prediction.earlier is None)}"
        )
    checks = readiness.earlier_checks.values()
    if _too_many_missed(checks, readiness.level):
        yield (
            f"This forecast would have missed for {sum(not it.held for it in checks)} of "
            f"{len(checks)} earlier releases, so allow a wider range."
        )


def _too_many_missed(checks: Collection[Check], level: float) -> bool:
    return sum(not check.held for check in checks) >= max(2, 3 * (1 - level) * len(checks))


def calendar_cautions(history: History, options: Options) -> Iterator[str]:
    """On a clock of test hours, 1/week means one in 168 of them, which few people expect."""
    header, unit = history.provenance.columns.get("exposure"), history.unit
    if header is None or unit not in SECONDS:
        return
    for option in _TIMED:
        text = options.given(option)
        if not isinstance(text, str):
            continue
        typed = time_unit(word[0]) if (word := re.search(r"[^\W\d]+$", text.strip())) else None
        if typed and SECONDS[typed] >= SECONDS["day"] and SECONDS[typed] > SECONDS[unit]:
            size, usual = convert(1, typed, unit), history.end / history.times.size
            yield (
                f"{option.set_to(text)} is on the clock of '{header}', where one {typed} is "
                f"{format_number(size)} {plural(unit)} of testing, while a row of the file holds "
                f"about {format_number(usual, 2)}. To mean anything else, give it in "
                f"{plural(unit)}."
            )


def extrapolation(name: str, length: float, span: float) -> Iterator[str]:
    if _FAR_SPANS * span < length < math.inf:
        times = format_number(length / span, 2)
        yield f"{name} is {times} times as long as the history, so it is a far extrapolation."


def notes(readiness: Readiness) -> Iterator[str]:
    """The terminal shows as many as fit, so the weightiest come first."""
    yield from _record_notes(readiness)
    yield from release_notes(readiness)
    yield _backtest_note(readiness)
    yield from _assumption_notes(readiness)
    yield str(readiness.trend)
    if not readiness.prediction.runs_out:
        yield from _model_notes(readiness)
    if not readiness.history.end_given:
        yield (
            "Quiet time after the last record is evidence of a lower rate; "
            f"only {Options.until} adds it."
        )
    ranges = f"Ranges in brackets are {format_level(readiness.level)} intervals"
    yield f"{ranges}, and values are medians."
    if not readiness.prediction.runs_out:
        yield "The forecast assumes that testing goes on as hard as lately, with faults fixed."


def _record_notes(readiness: Readiness) -> Iterator[str]:
    history, change = readiness.history, readiness.change
    if change and change.at is not None:
        earlier = counted(change.whole.failures - history.failures, "failure")
        found = " It was found by search, which the intervals do not allow for." * change.searched
        yield f"Maturing restarts at the change, so the {earlier} before it are not used.{found}"
    if history.flaky:
        yield f"{counted(len(history.flaky), 'test')} passed on a rerun; each counts as a fault."
    if history.exact and history.times[0] == 0:
        yield "The fits place failures at time 0 halfway to the first later one."
    if isinstance(readiness.regression, FitError):
        yield f"The covariates are not used. {readiness.regression}"


def _backtest_note(readiness: Readiness) -> str:
    if not readiness.checks:
        return "The history is too short to check earlier forecasts against what happened."
    held = sum(check.held for check in readiness.checks)
    return (
        f"Checked on this history: {held} of {counted(len(readiness.checks), 'earlier forecast')} "
        f"held the outcome in the {format_level(readiness.level)} interval."
    )


def _assumption_notes(readiness: Readiness) -> Iterator[str]:
    prediction, estimates = readiness.prediction, readiness.estimates
    later, now = (float(estimates[key]) for key in ("future_rate", "current_rate"))
    if readiness.trend.falling and later > _CLEAR_RISE * now:
        yield (
            "The forecast rate rises although the trend falls: on real projects a lull, or a "
            "record of few failures, is often followed by a new wave."
        )
    if prediction.maturing and not prediction.runs_out:
        subject = "Remaining faults assume"
        if not prediction.bounded:
            subject = "The data do not bound the remaining faults. Their figure in the JSON assumes"
        yield (
            f"{subject} that from now on k is at least "
            f"{readiness.assumed.least_k:g}, which overrides "
            f"{chance_text(prediction.futures.overridden)} of the forecast's weight. The faults "
            "within the horizon need no such assumption."
        )
    if readiness.fix_probability < 1:
        yield f"{format_percent(readiness.fix_probability, 3)} of failures are assumed to be fixed."
    if readiness.release and prediction.runs_out:
        yield (
            "The costs count the reports against this release within the service life. Those fall "
            "mainly because it is replaced, which a later release date would put off too."
        )
    elif readiness.release:
        yield (
            "The costs count the failures within the service life, on the same clock, with faults "
            "still being fixed and maturing going on as for remaining faults."
        )


def _model_notes(readiness: Readiness) -> Iterator[str]:
    dispersion = readiness.maturity.dispersion
    if dispersion > 1.05:
        yield (
            f"Counts scatter about the maturity curve {format_number(dispersion, 2)} times as much "
            "as chance alone would make them (in variance), which widens the interval of k."
        )
    best = readiness.comparison[0]
    behind = next(row["delta_aic"] for row in readiness.comparison if row["model"] == "maturity")
    if behind > _CLEARLY_BETTER * dispersion:
        yield (
            f"The {best['model']} model follows this history much better than the maturity model, "
            "so k describes it only roughly."
        )
    yield (
        "k and the other parameters describe the whole history. The forecast weighs recent "
        f"failures more and averages over many curves, so {Options.model} does not change it."
    )
