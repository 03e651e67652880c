"""How much longer to test, when faults fall as n^-k and the failure rate as n^-(k+1)."""

import math
from typing import Annotated

from fitrel.errors import InputError
from fitrel.inference.rounding import format_number
from fitrel.options import Option
from fitrel.options.kinds import one_of
from fitrel.plan.options import LENGTH, POSITIVE, RATE, SHARE, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_length, say_rough, say_span, scaled
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import computed_as, larger, ln
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure, Rule
from fitrel.report.screen import FirstScreen, Tile

_TARGETS = ("target_rate", "improve", "remove")
_CONVENTIONS = ("derivative", "sharp-cutoff")
_FAR = 100


def maturity(
    *,
    at: Annotated[Value, Option(LENGTH, "Tests run so far, or time in use such as 100d.")],
    rate: Annotated[
        Value | None, Option(RATE, "The failure rate now: per test, or such as 2/week.")
    ] = None,
    k: Annotated[
        Value | None, Option(POSITIVE, "Faults fall as length^-k. If unknown, try 0.2..0.8.")
    ] = None,
    earlier_rate: Annotated[
        Value | None, Option(RATE, "A failure rate seen earlier, which gives k.")
    ] = None,
    earlier_at: Annotated[
        Value | None, Option(LENGTH, "The length at which the earlier rate was seen.")
    ] = None,
    to: Annotated[Value | None, Option(LENGTH, "A later length to look ahead to.")] = None,
    target_rate: Annotated[Value | None, Option(RATE, "Target: this failure rate.")] = None,
    improve: Annotated[
        Value | None, Option(POSITIVE, "Target: a failure rate this many times lower.")
    ] = None,
    remove: Annotated[
        Value | None, Option(SHARE, "Target: this share of the remaining faults gone.")
    ] = None,
    convention: Annotated[
        str, Option(one_of(_CONVENTIONS), "How faults follow from a rate.")
    ] = "derivative",
) -> Plan:
    """How much longer must we test and fix to reach a target, and what is left by then?

    Example: fitrel plan maturity --rate 4e-5 --at 1e6 --earlier-rate 1e-3 --earlier-at 1e5
    --target-rate 1e-8
    """
    return solve(maturity, locals(), _work, _tell, clock="test")


def _work(sheet: Worksheet) -> None:
    assumed = sheet.one_of("k", "earlier_rate", purpose="to say how fast the rate falls") == "k"
    k = sheet.k if assumed else _measured_k(sheet)
    sheet.check_exponent()
    if not sheet.has("rate", "to", *_TARGETS):
        raise InputError(
            f"There is nothing to work out yet. Add {sheet.options['rate']} for the remaining "
            f"faults, or a target: {sheet.listed(*_TARGETS, last='or')}.",
            option=sheet.options["rate"],
        )
    if sheet.has("rate", "to"):
        remaining = _faults(sheet, sheet.rate, sheet.at, k)
        sheet.put("remaining_faults", "Remaining faults now", remaining, "faults")
    if not assumed:
        _look_back(sheet, k)
    if sheet.has("to"):
        _look_ahead(sheet, k)
    if sheet.has(*_TARGETS):
        _reach_target(sheet, k)


def _measured_k(sheet: Worksheet) -> float:
    if sheet.earlier_at >= sheet.at:
        raise sheet.refusal("earlier_at", f"must lie before {sheet.options['at']}")
    if sheet.earlier_rate <= sheet.rate:
        raise sheet.refusal(
            "earlier_rate",
            f"is not above {sheet.options['rate']}. The rate is not falling, so more of the same "
            "testing reaches no target",
        )
    k = -ln(sheet.rate / sheet.earlier_rate) / ln(sheet.at / sheet.earlier_at) - 1
    if abs(k) < 1e-12:
        k = computed_as(k, 0.0)
    if k <= 0:
        sheet.warnings.append(
            "The rate falls no faster than 1 / length (k is not above 0), so the two rates put no "
            "limit on the remaining faults. The figures for the rate still hold."
        )
    return sheet.put("k", "Exponent k", k, None)


def _faults(sheet: Worksheet, rate: float, length: float, k: float) -> float:
    return math.inf if k <= 0 else _by_convention(sheet, rate * length, k) / k


def _by_convention(sheet: Worksheet, count: float, k: float) -> float:
    return count * (k + 1) if sheet.word("convention") == "sharp-cutoff" else count


def _look_back(sheet: Worksheet, k: float) -> None:
    earlier = _faults(sheet, sheet.earlier_rate, sheet.earlier_at, k)
    sheet.put("earlier_remaining_faults", "Remaining faults earlier", earlier, "faults")
    if k == 0:
        removed = sheet.rate * sheet.at * ln(sheet.at / sheet.earlier_at)
    else:
        fall = sheet.earlier_rate * sheet.earlier_at - sheet.rate * sheet.at
        removed = _by_convention(sheet, fall, k) / k
    sheet.put("removed_faults", "Removed since then", removed, "faults")


def _look_ahead(sheet: Worksheet, k: float) -> None:
    if sheet.to < sheet.at:
        raise sheet.refusal(
            "to", f"lies before {sheet.options['at']}. It counts from the start, not from now"
        )
    rate = sheet.rate * (sheet.to / sheet.at) ** -(k + 1)
    rate = sheet.put("future_rate", "Failure rate at the later length", rate, f"per {sheet.clock}")
    remaining = _faults(sheet, rate, sheet.to, k)
    sheet.put(
        "future_remaining_faults", "Remaining faults at the later length", remaining, "faults"
    )


def _reach_target(sheet: Worksheet, k: float) -> None:
    target = sheet.one_of(*_TARGETS, purpose="as the target")
    if target == "remove":
        if sheet.remove == 1:
            raise sheet.refusal("remove", "cannot be reached: no finite test finds every fault")
        if k <= 0:
            raise sheet.refusal("remove", "cannot be reached: the faults have no limit for k ≤ 0")
        factor = (1 - sheet.remove) ** -(1 / k)
    elif target == "improve":
        if sheet.improve < 1:
            raise sheet.refusal("improve", "must be at least 1. To halve the rate, give 2")
        factor = sheet.improve ** (1 / (k + 1))
    else:
        factor = (sheet.rate / sheet.target_rate) ** (1 / (k + 1))
    needed = sheet.put(
        "length_needed", "Length needed for the target", sheet.at * factor, sheet.clocks
    )
    extra = needed - sheet.at if factor >= 1 else larger(needed - sheet.at, 0)
    sheet.put("extra_length", "Of that, still to come", extra, sheet.clocks)
    if factor > _FAR:
        sheet.warnings.append(
            f"The target lies more than {_FAR} times the length so far ahead. A small error in k "
            "changes the answer greatly at that distance; give the inputs as ranges to see how."
        )


def _tell(solution: Solution) -> Answer:
    findings, verdict, headline = [], "", "remaining_faults"
    if "remaining_faults" in solution:
        bounded = math.isfinite(solution.middle["remaining_faults"])
        count = say_span(solution["remaining_faults"])
        verdict = f"About {count} faults remain" if bounded else "No limit on the faults"
        findings += [f"Expect {say(solution['remaining_faults'])} to remain now."] * bounded
    if "k" in solution:
        findings.insert(0, f"The two rates give k = {say(solution['k'])}.")
    if "future_rate" in solution:
        headline = "future_rate"
        findings.append(
            f"At {solution.inputs.numbers['to']} the failure rate is "
            f"{say(solution['future_rate'])}, with {say(solution['future_remaining_faults'])} left."
        )
    if "length_needed" in solution:
        headline = "length_needed"
        verdict, finding = _target_words(solution)
        findings.insert(0, finding)
    return Answer(
        title="Maturing by test and repair",
        headline=headline,
        verdict=verdict,
        screen=_screen(solution),
        findings=findings,
        make_figures=lambda: _figures(solution),
        notes=[
            "The formulas assume that use stays the same, and that failures keep being fixed as "
            "before. With failure records, fitrel growth measures k with an interval."
        ],
    )


def _target_words(solution: Solution) -> tuple[str, str]:
    extra, factor = (
        solution["extra_length"],
        solution.middle["length_needed"] / solution.middle["at"],
    )
    if not (extra.high or extra.value):
        return "The target is already met", "No more testing is needed for this target."
    finding = f"The target takes another {say_length(extra)}."
    if factor <= 1:
        return "The target may already be met", finding
    so_far = solution.inputs.numbers["at"]
    if so_far.low < so_far.high:
        return f"Another {say_length(extra)}", finding
    times = say_span(solution["length_needed"], lambda length: format_number(length / so_far.low))
    return f"About {times} times the length so far", finding


def _screen(solution: Solution) -> FirstScreen:
    sheet, shown = solution.middle, []
    verdict = "The failure rate falls too slowly to put a limit on the faults"
    if "remaining_faults" in solution and math.isfinite(sheet["remaining_faults"]):
        verdict = f"About {say_rough(solution['remaining_faults'], tiles.rough)} faults remain"
    if "length_needed" in solution:
        extra = solution["extra_length"]
        more = say_rough(
            extra, lambda length, digits: tiles.rough_length(length, sheet.clock, digits)
        )
        is_met = not (extra.high or extra.value)
        verdict = "The target is already met" if is_met else f"The target takes another {more}"
        times = scaled(solution["length_needed"], 1 / sheet["at"])
        shown += [
            tiles.length_tile("Still to test", extra, sheet.clock),
            tiles.number_tile("In all, against the testing so far", times, "times"),
        ]
    if "remaining_faults" in solution:
        shown.append(tiles.number_tile("Faults left now", solution["remaining_faults"]))
    if "future_rate" in solution:
        shown += [
            tiles.rate_tile("Failure rate later", solution["future_rate"], sheet.clock),
            tiles.number_tile("Faults left later", solution["future_remaining_faults"]),
        ]
    shown.append(
        Tile("Twice the testing cuts failures by", tiles.odds(1 - 0.5 ** (sheet["k"] + 1)))
    )
    return FirstScreen(
        verdict=verdict,
        lead="This holds if use stays the same and failures keep being fixed.",
        tiles=shown[:4],
        next_step="Give your failure records to fitrel growth, to learn how sure this is.",
    )


def _figures(solution: Solution) -> list[Figure]:
    figures: list[Figure] = [_decline(solution, "rate", "The failure rate against length", 1)]
    if solution.middle["k"] > 0:
        figures.append(_decline(solution, "remaining_faults", "Faults against length", 0))
    return figures


def _decline(solution: Solution, key: str, title: str, steeper: int) -> Chart:
    middle = solution.middle
    absolute = middle.has("rate")
    marks = [middle[name] for name in ("at", "earlier_at", "to") if middle.has(name)]
    needed = [solution["length_needed"]] if "length_needed" in solution else []
    marks += [end for length in needed for end in (length.value, length.high) if end]

    def y_at(sheet: Worksheet, length: float) -> float:
        fall = -(sheet["k"] + steeper) * math.log(length / sheet["at"])
        return (sheet[key] if absolute else 1) * math.exp(min(max(fall, -600), 600))

    lengths = charts.spaced(min(marks), min(max(marks), 1e30 * min(marks)) * 5, log=True)
    layers = charts.traced(solution, lengths, y_at)
    layers.append(charts.marked(middle["at"], y_at(middle, middle["at"]), "Now"))
    layers += [Rule("x", float(length), "Target reached") for length in needed]
    name, unit = ("Failure rate", f"per {middle.clock}") if steeper else ("Remaining faults", None)
    return Chart(
        key=key,
        title=title,
        caption="Both axes are logarithmic, so the power law is a straight line.",
        x=Axis(f"Length ({middle.clocks})", log=True),
        y=Axis(charts.axis_label(name, unit if absolute else "now = 1"), log=True),
        layers=layers,
    )
