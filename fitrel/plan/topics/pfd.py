"""The probability of failure on demand, by the simplified formulas of IEC 61508-6."""

import math
from collections.abc import Callable
from typing import Annotated

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number
from fitrel.options import Option
from fitrel.plan.options import LONG_TIME, RATE, SHARE, SIL, TIME_OR_ZERO, Value, voting_among
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_length, say_rough, say_span
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.ranges import crossing
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import Term, call, smaller
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure, Rule
from fitrel.report.screen import FirstScreen, Tile

# For each voting: the channels that must fail, and the number of orders in which they can.
_VOTINGS = {"1oo1": (1, 1), "2oo2": (1, 2), "1oo2": (2, 2), "2oo3": (2, 6), "1oo3": (3, 6)}
_PFD_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
_HOURLY_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)
_VALID_EXPOSURE = 0.1
_SHORTEST, _LONGEST = 1e-9, 1e40
_TEETH = 4


def pfd(
    *,
    rate: Annotated[
        Value, Option(RATE, "Dangerous failures of one channel: per hour, or such as 500FIT.")
    ],
    interval: Annotated[
        Value | None, Option(LONG_TIME, "Time between proof tests, such as 1y.")
    ] = None,
    diagnostic_coverage: Annotated[
        Value, Option(SHARE, "Share of dangerous failures that diagnostics detect at once.")
    ] = 0,
    mttr: Annotated[
        Value | None, Option(TIME_OR_ZERO, "Time to restore after diagnostics detect a failure.")
    ] = None,
    mrt: Annotated[Value, Option(TIME_OR_ZERO, "Time to repair what a proof test finds.")] = 0,
    proof_test_coverage: Annotated[
        Value, Option(SHARE, "Share of hidden failures that a proof test finds; 1oo1 only.")
    ] = 1,
    life: Annotated[
        Value | None,
        Option(LONG_TIME, "Time until renewal ends the failures that proof tests miss."),
    ] = None,
    voting: Annotated[str, Option(voting_among(_VOTINGS), "Channels needed out of all.")] = "1oo1",
    common_cause: Annotated[
        Value | None, Option(SHARE, "Share of hidden failures that strike all channels (beta).")
    ] = None,
    common_cause_detected: Annotated[
        Value | None, Option(SHARE, "The same for detected failures. Without it, half of beta.")
    ] = None,
    target_sil: Annotated[
        Value | None, Option(SIL, "Find the longest interval for this SIL, 1 to 4.")
    ] = None,
) -> Plan:
    """How likely is a safety function to fail when it is needed, and which SIL band is that?

    Example: fitrel plan pfd --rate 1e-6 --diagnostic-coverage 75% --interval 2000h --mttr 4h
    --target-sil 3
    """
    return solve(pfd, locals(), _work, _tell, clock="hour")


def _work(sheet: Worksheet) -> None:
    if sheet.proof_test_coverage < 1 and sheet.word("voting") != "1oo1":
        raise sheet.refusal("proof_test_coverage", "is for one channel only, not for voting")
    if sheet.has("interval") or not sheet.has("target_sil"):
        _assess(sheet)
    if sheet.has("target_sil"):
        longest = _longest_interval(sheet)
        shown = call("longest_interval_for", longest, sheet.target_sil)
        sheet.put("longest_interval", "Longest interval for the target", shown, "hours")
        if sheet.rate * longest > _VALID_EXPOSURE and longest < math.inf:
            sheet.warnings.append(
                "At the longest interval, rate × interval exceeds 0.1, where these formulas stop "
                "holding. Test more often than that, or model the channels with fitrel system."
            )


def _assess(sheet: Worksheet) -> None:
    partial = sheet.proof_test_coverage < 1
    if partial and sheet.life < sheet.interval:
        raise sheet.refusal(
            "life", f"is shorter than {sheet.options['interval']}, so no proof test takes place"
        )
    on_demand, hourly = _measures(sheet, sheet.interval, sheet.step)
    missed = sheet.rate * (1 - sheet.proof_test_coverage) * sheet.life if partial else 0
    if max(sheet.rate * sheet.interval, missed) > _VALID_EXPOSURE or on_demand > _VALID_EXPOSURE:
        sheet.warnings.append(
            "Rate × interval (or × another time that a failure lasts) exceeds 0.1, where these "
            "formulas stop holding. Model the channels with fitrel system instead."
        )
    on_demand = on_demand if on_demand <= 1 else smaller(on_demand, 1)
    on_demand = sheet.put("pfd", "Probability of failure (PFD)", on_demand, "per demand")
    sheet.put("sil", "SIL band, low demand", _band(on_demand, _PFD_LIMITS), None)
    hourly = sheet.put("pfh", "Dangerous failures (PFH)", hourly, "per hour")
    sheet.put("high_demand_sil", "SIL band, high demand", _band(hourly, _HOURLY_LIMITS), None)


def _unnamed(key: str, label: str, term: float, unit: str | None) -> float:
    return term


def _measures(
    sheet: Worksheet,
    interval: float,
    step: Callable[[str, str, float, str | None], float] = _unnamed,
) -> tuple[float, float]:
    """The probability of failure on demand, and the dangerous failures per hour."""
    failing, orders = _VOTINGS[sheet.word("voting")]
    seen = sheet.diagnostic_coverage
    mttr = sheet.mttr if seen or sheet.has("mttr") else Term(0, "mttr")
    hidden = step("hidden_rate", "Undetected failures", (1 - seen) * sheet.rate, "per hour")
    downtimes = []
    for down in range(1, failing + 1):
        hours = (1 - seen) * (_wait(sheet, interval, down) + sheet.mrt) + seen * mttr
        downtimes.append(step(f"downtime_{down}", f"Time with {down} down", hours, "hours"))
    if failing == 1:
        on_demand = sheet.rate * downtimes[0]
        return (on_demand, hidden) if orders == 1 else (orders * on_demand, orders * hidden)
    beta = sheet.common_cause
    beta_seen = sheet.common_cause_detected if sheet.has("common_cause_detected") else beta / 2
    own = (1 - beta_seen) * seen * sheet.rate + (1 - beta) * hidden
    own = step("own_rate", "Failures of a channel alone", own, "per hour")
    common = beta_seen * seen * sheet.rate * mttr + beta * hidden * (interval / 2 + sheet.mrt)
    common = step("common_pfd", "PFD from common causes", common, "per demand")
    on_demand = math.prod(downtimes, start=orders * own**failing) + common
    first = orders * (own if failing == 2 else own**2) * (1 - beta) * hidden
    return on_demand, math.prod(downtimes[:-1], start=first) + beta * hidden


def _wait(sheet: Worksheet, interval: float, down: int) -> float:
    """The mean time until a proof test, or renewal, ends a hidden failure."""
    found = sheet.proof_test_coverage
    if found == 1:
        return interval / (down + 1)
    return found * interval / 2 + (1 - found) * sheet.life / 2


def _band(measure: float, limits: tuple[float, ...]) -> float:
    # A figure that equals a limit but for rounding error is not below it.
    return call("band", sum(measure < limit * (1 - 1e-14) for limit in limits), measure)


def _longest_interval(sheet: Worksheet) -> float:
    if sheet.target_sil > len(_PFD_LIMITS):
        raise sheet.refusal("target_sil", "does not exist. The levels are 1 to 4")
    limit = _PFD_LIMITS[int(sheet.target_sil) - 1] * (1 - 1e-12)
    floor = _measures(sheet, _SHORTEST)[0]
    if floor >= limit:
        target = sheet.options["target_sil"]
        raise InputError(
            f"{target.set_to(int(sheet.target_sil))} cannot be reached by testing more often. It "
            f"needs a PFD below {format_number(limit)}, but repair times and failures that proof "
            f"tests miss already give {format_number(floor)}.",
            option=target,
        )
    partial = sheet.proof_test_coverage < 1
    top = float(sheet.life) if partial else _LONGEST
    if _measures(sheet, top)[0] < limit:
        return top if partial else math.inf
    return crossing(lambda hours: _measures(sheet, hours)[0] < limit, _SHORTEST, top)


def _band_name(sil: float | None) -> str:
    return f"SIL {sil:.0f}" if sil else "no SIL"


def _bands(sil: Estimate) -> str:
    if sil.low == sil.high:
        return _band_name(sil.value)
    return f"{_band_name(sil.low)} to {_band_name(sil.high)}"


def _interval_advice(solution: Solution) -> tuple[str, str]:
    """The advice holds for the worst case in the ranges, not for their middle."""
    longest = solution["longest_interval"]
    target = _band_name(solution.inputs.numbers["target_sil"].high)
    safest = Estimate(longest.low or longest.value, unit=longest.unit)
    if safest.value == math.inf:
        return "Any interval will do", f"Diagnostics detect all, so any interval meets {target}."
    advice = f"the test interval below {say_length(safest)}"
    reach = " throughout the input ranges" if solution.ranged else ""
    return f"Keep {advice}", f"To meet {target}{reach}, keep {advice}."


def _tell(solution: Solution) -> Answer:
    findings, verdict, missed = [], "", False
    if "pfd" in solution:
        sil = solution["sil"]
        verdict = f"PFD {say_span(solution['pfd'])}: {_bands(sil)}"
        findings.append(
            f"On average the function fails on demand with probability {say(solution['pfd'], '')}, "
            f"which gives {_bands(sil)}. Under frequent demands the failures per hour "
            f"count instead, and give {_bands(solution['high_demand_sil'])}."
        )
        least = float(sil) if sil.low is None else sil.low
        missed = least < solution.middle.values.get("target_sil", 1)
    if "longest_interval" in solution:
        short, sentence = _interval_advice(solution)
        verdict = verdict or short
        findings.append(sentence)
    return Answer(
        title=f"Failure on demand, {solution.inputs.words['voting']}",
        headline="pfd" if "pfd" in solution else "longest_interval",
        verdict=verdict,
        mood="caution" if missed else "neutral",
        screen=_screen(solution, missed),
        findings=[*findings, "A SIL band is a numerical target, and no certification."],
        make_figures=lambda: _figures(solution),
        notes=[
            "The simplified formulas of IEC 61508-6 assume identical channels with constant rates, "
            "tested together. A SIL also sets demands on the architecture and on development."
        ],
    )


def _screen(solution: Solution, missed: bool) -> FirstScreen:
    shown, verdict = [], ""
    next_step = (
        f"Give {solution.inputs.options['target_sil']} to see how often to test for a level."
    )
    if "pfd" in solution:
        bands = _bands(solution["sil"])
        chance = say_rough(solution["pfd"], tiles.odds)
        verdict = f"The chance that it fails when needed is {chance}: {bands}"
        shown += [
            tiles.share_tile("Fails when it is needed", solution["pfd"]),
            Tile("Safety level if seldom needed", bands),
            Tile("Safety level if often needed", _bands(solution["high_demand_sil"])),
        ]
    if "longest_interval" in solution:
        short, next_step = _interval_advice(solution)
        verdict = verdict or short
        shown.append(
            tiles.length_tile("Longest time between tests", solution["longest_interval"], "hour")
        )
    return FirstScreen(
        verdict=verdict,
        lead="That misses the target. " * (missed and solution.middle.has("target_sil"))
        + "A safety integrity level (SIL) here is a band of numbers, and no certification.",
        tiles=shown,
        next_step=next_step,
    )


def _interval(sheet: Worksheet) -> float:
    interval = sheet["interval" if sheet.has("interval") else "longest_interval"]
    return interval if interval < math.inf else 1 / sheet["rate"]


def _unavailability(sheet: Worksheet, age: float) -> float:
    """The PFD is a mean over the interval, so its value at a moment is d(t x PFD(t)) / dt."""
    interval = _interval(sheet)
    since, nudge = age % interval, interval * 1e-7
    before, after = (hours * _measures(sheet, hours)[0] for hours in (since, since + nudge))
    momentary = (after - before) / nudge
    if sheet.proof_test_coverage < 1:
        missed = (1 - sheet.diagnostic_coverage) * sheet.rate * (1 - sheet.proof_test_coverage)
        momentary += missed * (age % sheet.life - sheet.life / 2)
    return min(momentary, 1.0)


def _figures(solution: Solution) -> list[Figure]:
    middle, interval = solution.middle, _interval(solution.middle)
    partial = middle["proof_test_coverage"] < 1
    span = min(middle["life"], 60 * interval) if partial else _TEETH * interval
    shares = [1e-6, *(step / 12 for step in range(1, 12)), 1 - 1e-6]
    ages = [interval * (tooth + share) for tooth in range(61) for share in shares]
    ages = [age for age in ages if age < span]
    mean = min(_measures(middle, interval)[0], 1.0)
    teeth = charts.traced(solution, ages, lambda sheet, age: 1 - _unavailability(sheet, age))
    saw_tooth = Chart(
        key="availability",
        title="Availability between proof tests",
        caption="Hidden failures build up until a proof test finds them. The mean is 1 - PFD.",
        x=Axis("Time in service (hours)"),
        y=Axis("Chance of working on demand", percent=True, high=1),
        layers=[*teeth, Rule("y", 1 - mean, "Mean", tone="forecast")],
    )
    return [saw_tooth, _against_interval(solution, interval, mean)]


def _against_interval(solution: Solution, interval: float, mean: float) -> Chart:
    longest = (
        solution.middle["life"] if solution.middle["proof_test_coverage"] < 1 else interval * 30
    )
    intervals = charts.spaced(interval / 30, longest, log=True)
    layers = charts.traced(
        solution, intervals, lambda sheet, hours: min(_measures(sheet, hours)[0], 1)
    )
    layers += [
        Rule("y", limit, f"SIL {sil} below {format_number(limit)}", tone=sil + 1)
        for sil, limit in enumerate(_PFD_LIMITS, 1)
        if mean / 100 < limit < mean * 100
    ]
    return Chart(
        key="pfd",
        title="PFD against the proof-test interval",
        caption="Both axes are logarithmic. A SIL band lies below its line.",
        x=Axis("Proof-test interval (hours)", log=True),
        y=Axis("Probability of failure on demand", log=True),
        layers=[*layers, charts.marked(interval, mean)],
    )
