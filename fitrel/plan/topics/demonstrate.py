"""The length of a test that demonstrates a failure rate."""

from typing import Annotated

from fitrel.inference.rounding import format_level, format_percent
from fitrel.options import DEFAULT_LEVEL, Option
from fitrel.plan.options import COUNT, LENGTH, RATE, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_length
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import Term, call
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure, Rule, Series
from fitrel.report.screen import FirstScreen, Tile
from fitrel.text import counted


def demonstrate(
    *,
    rate: Annotated[
        Value | None,
        Option(RATE, "The rate to demonstrate: per service, or such as 1/y or 100FIT."),
    ] = None,
    mtbf: Annotated[
        Value | None, Option(LENGTH, "The mean time between failures, instead of a rate.")
    ] = None,
    failures: Annotated[
        Value, Option(COUNT, "Failures that the test may have and still pass.")
    ] = 0,
    level: float | str = DEFAULT_LEVEL,
) -> Plan:
    """How long must a test run to show that the failure rate is below a limit?

    Example: fitrel plan demonstrate --rate 1e-4 --failures 2
    """
    return solve(demonstrate, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    from scipy import special

    level = Term(sheet.inputs.level, "level")
    quantile = 2 * special.gammaincinv(float(sheet.failures) + 1, float(level))
    chi_square = call("chi_square", quantile, level, 2 * sheet.failures + 2)
    if sheet.one_of("rate", "mtbf", purpose="as the limit to demonstrate") == "rate":
        length = chi_square / (2 * sheet.rate)
    else:
        length = chi_square * sheet.mtbf / 2
    sheet.put("length_needed", "Test length needed", length, sheet.clocks)


def _chance_to_pass(solution: Solution, times_better: float) -> float:
    from scipy import special

    allowed = solution.middle["failures"] + 1
    expected = special.gammaincinv(allowed, solution.inputs.level) / times_better
    return float(special.gammaincc(allowed, expected))


def _tell(solution: Solution) -> Answer:
    length, failures = solution["length_needed"], int(solution.middle["failures"])
    allowed = f"at most {counted(failures, 'failure')}" if failures else "no failure"
    return Answer(
        title="A demonstration test",
        headline="length_needed",
        verdict=f"Test for {say_length(length)}",
        screen=_screen(solution, allowed),
        findings=[
            f"A run of {say(length)} with {allowed} shows the limit to hold, with "
            f"{format_level(solution.inputs.level)} confidence.",
            "A product twice as good as the limit passes with a chance of "
            f"{format_percent(_chance_to_pass(solution, 2))}; a longer test that allows more "
            "failures raises it.",
        ],
        make_figures=lambda: _figures(solution),
        notes=[
            "The rate is taken to be constant, so nothing is fixed during the test, and the "
            "lengths run on several units add up. The confidence is one-sided."
        ],
    )


def _screen(solution: Solution, allowed: str) -> FirstScreen:
    length = tiles.length_tile("Test for", solution["length_needed"], solution.middle.clock)
    sure = format_level(solution.inputs.level)
    return FirstScreen(
        verdict=f"Test for {length.value}, with {allowed}",
        lead=f"If it passes, you can be {sure} sure that the failure rate is below the limit.",
        tiles=[
            length,
            Tile("Failures allowed", str(solution.inputs.numbers["failures"])),
            Tile(
                "Chance that a good product passes",
                tiles.rough_chance(_chance_to_pass(solution, 2)),
                "if it is twice as good as the limit",
            ),
        ],
        next_step="To give a good product a better chance, allow more failures in a longer test.",
    )


def _figures(solution: Solution) -> list[Figure]:
    factors = charts.spaced(0.5, 50, log=True)
    chart = Chart(
        key="chance_to_pass",
        title="The chance of passing this test",
        caption="A product has to be well better than the limit to be likely to pass.",
        x=Axis("Times better than the limit", log=True),
        y=Axis("Chance of passing", percent=True, low=0, high=1),
        layers=[
            Series(factors, [_chance_to_pass(solution, factor) for factor in factors]),
            Rule("x", 1, "At the limit"),
        ],
    )
    return [chart]
