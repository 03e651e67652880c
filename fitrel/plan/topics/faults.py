"""Faults at release, from size, coverage and test length."""

from typing import Annotated

from fitrel.inference.rounding import format_interval, format_level, format_number
from fitrel.options import DEFAULT_LEVEL, Option
from fitrel.plan.options import AMOUNT, POSITIVE, SHARE, WEIGHT, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_span
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import call, smaller
from fitrel.plan.solving.worksheet import Line, Side, Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure
from fitrel.report.screen import FirstScreen, Tile

_RANDOM_TESTS = ("tests", "module_tests", "field_services")
_STAGES = ("created", "with_repairs", "after_directed_tests", "remaining_faults")


def faults(
    *,
    size: Annotated[Value | None, Option(POSITIVE, "Lines of code.")] = None,
    density: Annotated[Value | None, Option(POSITIVE, "Faults made per 1000 lines.")] = None,
    steps: Annotated[Value | None, Option(POSITIVE, "Work steps, instead of a size.")] = None,
    faults_per_step: Annotated[Value | None, Option(WEIGHT, "Faults made per step.")] = None,
    coverage: Annotated[
        Value, Option(SHARE, "Share of faults that reviews and directed tests find.")
    ] = 0,
    repair_quality: Annotated[
        Value | None,
        Option(POSITIVE, "Faults removed per fault that repairs introduce. Without it, none are."),
    ] = None,
    directed_tests: Annotated[
        Value | None, Option(POSITIVE, "Directed tests: those written to reach the coverage.")
    ] = None,
    tests: Annotated[
        Value | None, Option(AMOUNT, "System tests in all, the directed ones included.")
    ] = None,
    module_tests: Annotated[Value | None, Option(AMOUNT, "Random tests of single modules.")] = None,
    module_weight: Annotated[
        Value | None, Option(WEIGHT, "System tests that one module test is worth.")
    ] = None,
    field_services: Annotated[Value | None, Option(AMOUNT, "Services in field use.")] = None,
    fix_probability: Annotated[
        Value | None, Option(SHARE, "Share of failures in the field that lead to a fix.")
    ] = None,
    k: Annotated[
        Value | None, Option(POSITIVE, "Faults fall as tests^-k. If unknown, try 0.2..0.8.")
    ] = None,
    dispersion: Annotated[
        Value, Option(POSITIVE, "Variance of the fault count over its mean.")
    ] = 1,
    level: float | str = DEFAULT_LEVEL,
) -> Plan:
    """How many faults will be left at release, and how often will they cause a failure?

    Example: fitrel plan faults --size 100000 --density 30 --coverage 80% --repair-quality 3
    --directed-tests 100 --tests 1e6 --k 0.2..0.4
    """
    return solve(faults, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    if sheet.one_of("size", "steps", purpose="to say how large the product is") == "size":
        made = sheet.size * sheet.density / 1000
    else:
        made = sheet.steps * sheet.faults_per_step
    created = with_repairs = sheet.put("created", "Faults created", made, "faults")
    left = created * (1 - sheet.coverage)
    if sheet.has("repair_quality"):
        if sheet.repair_quality <= 1:
            raise sheet.refusal(
                "repair_quality",
                "must exceed 1. Otherwise repairs introduce at least as many faults as they "
                "remove, and the work never ends",
            )
        with_repairs = created / (1 - 1 / sheet.repair_quality)
        left = left / (1 - sheet.coverage / sheet.repair_quality)
    with_repairs = sheet.put("with_repairs", "With those that repairs add", with_repairs, "faults")
    if sheet.has(*_RANDOM_TESTS, "k"):
        left = sheet.step("after_directed_tests", "After the directed tests", left, "faults")
        _test_at_random(sheet, with_repairs, left)
    else:
        _put_remaining(sheet, left)


def _effective_tests(sheet: Worksheet) -> float:
    tests = sheet.tests if sheet.has("tests") else sheet.directed_tests
    if sheet.has("module_tests"):
        tests = tests + sheet.module_weight * sheet.module_tests
    if sheet.has("field_services"):
        tests = tests + sheet.fix_probability * sheet.field_services
    if tests < sheet.directed_tests:
        raise sheet.refusal(
            "directed_tests",
            f"exceeds the {format_number(tests, 6)} tests in all. "
            f"{sheet.options['tests']} includes these",
        )
    return sheet.put("effective_tests", "Effective tests", tests, "tests")


def _test_at_random(sheet: Worksheet, with_repairs: float, cap: float) -> None:
    tests, k = _effective_tests(sheet), sheet.k
    sheet.check_exponent()
    left = with_repairs * (1 - sheet.coverage) * (tests / sheet.directed_tests) ** -k
    if left > cap * (1 + 1e-12):
        left = smaller(left, cap)
        sheet.warnings.append(
            "The formula needs far more random tests than directed ones, so the remaining faults "
            "are capped at what the directed tests leave."
        )
    remaining = _put_remaining(sheet, left)
    if sheet.put("failure_rate", "Failure rate", remaining * k / tests, "per service") > 0.1:
        sheet.warnings.append(
            "More than one service in ten fails. Faults then hide each other, and the rate counts "
            "faults struck rather than services failed."
        )
    deviation = (remaining * k * (k + 1)) ** 0.5 / tests
    sheet.put("rate_deviation", "Its standard deviation", deviation, "per service")

    def likely(side: Side) -> float:
        from fitrel.plan.solving.spread import rate_quantile

        return rate_quantile(_share(sheet, side), float(remaining), float(k)) / tests

    shown = call("median_rate", 0, remaining, k, tests)
    method = "quantiles of a Poisson sum of gamma rates"
    sheet.lines["likely_rate"] = Line(
        "Likely rate", shown, "per service", sides=likely, method=method
    )


def _put_remaining(sheet: Worksheet, left: float) -> float:
    from fitrel.plan.solving.spread import POISSON_BELOW, fault_quantile

    if sheet.coverage == 1:
        sheet.warnings.append("A coverage of 100% leaves no faults, which no real test achieves.")
    remaining = sheet.put("remaining_faults", "Remaining faults, expected", left, "faults")
    dispersion, few = sheet.dispersion, remaining < POISSON_BELOW
    if few and dispersion != 1:
        sheet.warnings.append(
            f"Below 10 faults the count is Poisson, whatever {sheet.options['dispersion']} says."
        )
    sheet.lines["likely_faults"] = Line(
        "Remaining faults, likely",
        call("median_count", 0, remaining, dispersion),
        "faults",
        sides=lambda side: fault_quantile(_share(sheet, side), float(remaining), float(dispersion)),
        method=f"{'Poisson' if few else 'normal'} quantiles",
    )
    return remaining


def _share(sheet: Worksheet, side: Side) -> float:
    return 0.5 + {"low": -0.5, "value": 0, "high": 0.5}[side] * sheet.inputs.level


def _tell(solution: Solution) -> Answer:
    likely = solution["likely_faults"]
    _, low, high = format_interval(solution["remaining_faults"].value, likely.low, likely.high)
    findings = [
        f"Of {say(solution['with_repairs'])} made in all, expect "
        f"{say(solution['remaining_faults'], '')} to remain.",
        f"Allowing for chance ({format_level(solution.inputs.level)}), the count lies between "
        f"{low} and {high}.",
    ]
    if "failure_rate" in solution:
        findings.append(f"They cause {say(solution['failure_rate'], 'failures per service')}.")
    quality = solution.inputs.options["repair_quality"]
    perfect = not solution.middle.has("repair_quality")
    return Answer(
        title="Faults at release",
        headline="remaining_faults",
        verdict=f"About {say_span(solution['remaining_faults'])} faults remain",
        screen=_screen(solution),
        findings=findings,
        make_figures=lambda: _figures(solution),
        notes=[
            *([f"Repairs are taken to add no faults; {quality} changes that."] * perfect),
            "These figures rest on assumptions. Once failures are recorded, fitrel growth "
            "measures k and the rate.",
        ],
    )


def _screen(solution: Solution) -> FirstScreen:
    sheet, likely = solution.middle, solution["likely_faults"]
    ends = (tiles.rough_count(end or 0) for end in (likely.low, likely.high))
    shown = [
        tiles.count_tile("Faults left at release", likely),
        tiles.count_tile("Faults made in all", solution["with_repairs"]),
    ]
    if sheet["with_repairs"]:
        found = 1 - sheet["remaining_faults"] / sheet["with_repairs"]
        shown.append(Tile("Found before release", tiles.odds(found)))
    if "failure_rate" in solution:
        shown.append(tiles.rate_tile("Failures in use", solution["failure_rate"], "service"))
    return FirstScreen(
        verdict=f"Expect {' to '.join(dict.fromkeys(ends))} faults to be left at release",
        lead="This rests on your assumptions about the product and its tests, not on records.",
        tiles=shown,
        next_step="Record failures once testing starts, and let fitrel growth measure this.",
    )


def _figures(solution: Solution) -> list[Figure]:
    lines = solution.middle.lines
    sizes = {lines[key].label: solution[key] for key in _STAGES if key in solution}
    caption = "The expected faults at each stage."
    stages = charts.bars("stages", "From creation to release", caption, Axis("Faults"), sizes)
    if "failure_rate" not in solution or not solution.middle["remaining_faults"]:
        return [stages]
    return [
        _against_tests(solution, "remaining_faults", "Faults fall slowly with test length"),
        _against_tests(solution, "failure_rate", "The failure rate falls much faster"),
        stages,
    ]


def _against_tests(solution: Solution, key: str, title: str) -> Chart:
    line, planned = solution.middle.lines[key], solution.middle["effective_tests"]
    lengths = charts.spaced(solution.inputs.numbers["directed_tests"].high, 100 * planned, log=True)

    def y_at(sheet: Worksheet, tests: float) -> float:
        others = {name: 0.0 for name in _RANDOM_TESTS if sheet.has(name)}
        return solution.what_if(sheet, key, **{**others, "tests": tests})

    return Chart(
        key=key,
        title=title,
        caption="Both axes are logarithmic. The dot is the planned test length.",
        x=Axis("Effective tests", log=True),
        y=Axis(charts.axis_label(line.label, line.unit), log=True),
        layers=[*charts.traced(solution, lengths, y_at), charts.marked(planned, line.side())],
    )
