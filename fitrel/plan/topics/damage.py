"""What failures cost, item by item."""

from typing import Annotated

from fitrel.errors import InputError
from fitrel.inference.rounding import format_percent
from fitrel.options import Option
from fitrel.plan.options import AMOUNT, RATE, SHARE, WORD, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_rough, say_span, scaled
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import total
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis
from fitrel.report.document import Cell, ReportTable
from fitrel.report.screen import FirstScreen


def damage(
    *,
    rate: Annotated[Value, Option(RATE, "Failures per service, or such as 2/y.")],
    recovery: Annotated[
        Value | None, Option(AMOUNT, "Cost of getting going again, at every failure.")
    ] = None,
    repair: Annotated[Value | None, Option(AMOUNT, "Cost of one repair.")] = None,
    repaired: Annotated[
        Value | None, Option(SHARE, "Share of failures that lead to a repair.")
    ] = None,
    coverage: Annotated[Value, Option(SHARE, "Share of failures that are detected.")] = 0,
    follow_up: Annotated[
        Value | None, Option(AMOUNT, "Later cost of a failure that goes undetected.")
    ] = None,
    dangerous: Annotated[
        Value | None, Option(SHARE, "Share of failures that are dangerous.")
    ] = None,
    safety_coverage: Annotated[
        Value, Option(SHARE, "Share of dangerous failures that are averted.")
    ] = 0,
    defence: Annotated[Value | None, Option(AMOUNT, "Cost of averting one.")] = None,
    accident: Annotated[Value | None, Option(AMOUNT, "Cost of one that is not averted.")] = None,
    currency: Annotated[
        str, Option(WORD, "The name of the costs' unit, such as EUR.")
    ] = "cost units",
) -> Plan:
    """What do failures cost us per service, and which kind of cost is the largest?

    Example: fitrel plan damage --rate 1e-4 --recovery 10 --repair 5000 --repaired 1% --coverage 90%
    --follow-up 200 --dangerous 0.1% --safety-coverage 99% --defence 1000 --accident 1e6
    """
    return solve(damage, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    sheet.check_per_service("rate")
    currency = sheet.word("currency")
    unit = f"{currency} per failure"
    items = [
        sheet.step(f"{name}_cost", name.replace("_", "-").capitalize(), cost, unit)
        for name, cost in _items(sheet).items()
    ]
    if not items:
        costs = sheet.listed("recovery", "repair", "follow_up", "accident", last="or")
        raise InputError(f"Give at least one cost: {costs}.", option=sheet.options["recovery"])
    cost = sheet.put("cost_per_failure", "Cost of a failure", total(items), unit)
    per_service = f"{currency} per {sheet.clock}"
    sheet.put("cost_per_service", "Cost in use", sheet.rate * cost, per_service)


def _items(sheet: Worksheet) -> dict[str, float]:
    items = {}
    if sheet.has("recovery"):
        items["recovery"] = sheet.recovery
    if sheet.has("repair", "repaired"):
        items["repair"] = sheet.repaired * sheet.repair
    if sheet.has("follow_up"):
        items["follow_up"] = (1 - sheet.coverage) * sheet.follow_up
    if sheet.has("defence"):
        items["defence"] = sheet.dangerous * sheet.safety_coverage * sheet.defence
    if sheet.has("accident", "dangerous"):
        items["accident"] = sheet.dangerous * (1 - sheet.safety_coverage) * sheet.accident
    return items


def _tell(solution: Solution) -> Answer:
    lines, whole = solution.middle.lines, solution.middle["cost_per_failure"]
    keys = sorted(
        (key for key in lines if not lines[key].result), key=lambda key: -solution.middle[key]
    )
    items = {lines[key].label: solution[key] for key in keys}
    findings = [
        f"On average, failures cost {say(solution['cost_per_failure'])}, which comes to "
        f"{say(solution['cost_per_service'])}."
    ]
    if len(keys) > 1 and whole:
        share = format_percent(solution.middle[keys[0]] / whole)
        findings.append(f"The largest item is {lines[keys[0]].label.lower()}, at {share}.")
    rows: list[dict[str, Cell]] = [
        {"item": name, "cost": cost, "share": float(cost) / whole if whole else None}
        for name, cost in items.items()
    ]
    cost, axis = solution["cost_per_service"], Axis(f"Cost ({solution['cost_per_failure'].unit})")
    caption = "Each cost, weighted by the share of failures that incur it."
    table = ReportTable(
        key="items",
        title="The cost by item",
        rows=rows,
        labels={"cost": axis.label},
        percent=["share"],
        headline=True,
    )
    return Answer(
        title="The cost of failures",
        headline="cost_per_service",
        verdict=f"{say_span(cost)} {cost.unit}",
        screen=_screen(solution, keys[0]),
        findings=findings,
        tables=[table],
        make_figures=lambda: [charts.bars("items", table.title, caption, axis, items)],
        notes=["These are averages: a rare accident counts with its cost times its share."],
    )


def _screen(solution: Solution, largest: str) -> FirstScreen:
    sheet = solution.middle
    currency, cost = sheet.word("currency"), solution["cost_per_failure"]
    # What one service costs is often too small to read.
    many = 10**6 if 0 < sheet["cost_per_service"] < 0.01 else 1
    period = tiles.rough_length(many, sheet.clock).removeprefix("1 ") if many > 1 else sheet.clock
    in_use = scaled(solution["cost_per_service"], many)
    name = sheet.lines[largest].label.lower()
    return FirstScreen(
        verdict=f"Failures cost {say_rough(in_use, tiles.rough)} {currency} per {period}",
        lead="This is an average, in which a rare accident counts by how rare it is.",
        tiles=[
            tiles.number_tile(f"Cost per {period}", in_use, currency),
            tiles.number_tile("Cost of one failure", cost, currency),
            tiles.number_tile(f"Largest part of that: {name}", solution[largest], currency),
        ],
        next_step=f"Work on the {name} cost first, since it is the largest.",
    )
