"""The share of corrupted data that a checksum detects."""

import math
from typing import Annotated

from fitrel.inference.rounding import format_number
from fitrel.options import Option
from fitrel.plan.options import COUNT, SHARE, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say_span
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import call
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure, Series
from fitrel.report.screen import FirstScreen

_MOST_BITS = 512


def check_bits(
    *,
    bits: Annotated[Value | None, Option(COUNT, "The length of the checksum.")] = None,
    coverage: Annotated[
        Value | None, Option(SHARE, "Share of corruptions to detect, instead of a length.")
    ] = None,
) -> Plan:
    """What share of corrupted data does a checksum detect, or how many bits must it have?

    Example: fitrel plan check-bits --coverage 99.99%
    """
    return solve(check_bits, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    if sheet.one_of("bits", "coverage", purpose="to work out the other") == "bits":
        bits = sheet.bits
        if bits > _MOST_BITS:
            raise sheet.refusal("bits", f"is above the limit of {_MOST_BITS}")
    elif sheet.coverage == 1:
        raise sheet.refusal("coverage", "cannot be reached: every checksum misses some corruptions")
    else:
        exact = -call("log2", math.log2(1 - sheet.coverage), 1 - sheet.coverage)
        bits = call("ceil", math.ceil(exact - 1e-9), exact)
    bits = sheet.put("bits", "Check bits", bits, "bits")
    sheet.put("coverage", "Coverage with them", 1 - 2**-bits, "of corruptions", percent=True)
    sheet.put("missed_share", "Missed", 2**-bits, "of corruptions")


def _tell(solution: Solution) -> Answer:
    bits, one_in = solution["bits"], format_number(1 / solution.middle["missed_share"])
    if solution.middle.has("coverage"):
        verdict = f"{say_span(bits)} check bits are needed"
    else:
        odds = say_span(bits, lambda length: tiles.rough(2**length, 3))
        verdict = f"One corruption in {odds} is missed"
    return Answer(
        title="Check bits",
        headline="bits",
        verdict=verdict,
        screen=_screen(solution, verdict),
        findings=[
            f"A checksum of {bits:.0f} bits lets one in {one_in} random corruptions through.",
            "Each further bit halves that.",
        ],
        make_figures=lambda: _figures(solution),
        notes=[
            "Corrupted data are taken to give every checksum equally often. A code such as a CRC "
            "does better on short bursts of errors; none of this holds against an attacker."
        ],
    )


def _screen(solution: Solution, verdict: str) -> FirstScreen:
    return FirstScreen(
        verdict=verdict,
        lead="Each further bit halves the share of corrupted data that slips through.",
        tiles=[
            tiles.count_tile("Check bits", solution["bits"]),
            tiles.share_tile("Corruptions caught", solution["coverage"]),
            tiles.share_tile("Corruptions missed", solution["missed_share"]),
        ],
        next_step="Choose a standard checksum at least this long. It is no guard against attack.",
    )


def _figures(solution: Solution) -> list[Figure]:
    bits = solution.middle["bits"]
    lengths = range(int(solution["bits"].high or bits) + 9)
    chart = Chart(
        key="missed_share",
        title="Each bit halves what is missed",
        caption="The share of random corruptions that pass the check, on a logarithmic axis.",
        x=Axis("Check bits"),
        y=Axis("Share missed", log=True),
        layers=[
            Series(list(lengths), [2.0**-length for length in lengths]),
            charts.marked(bits, 2**-bits),
        ],
    )
    return [chart]
