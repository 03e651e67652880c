"""Early failures from latent defects, and how much faster heat brings them out."""

import math
from typing import Annotated

from fitrel.errors import InputError
from fitrel.inference.rounding import format_percent
from fitrel.options import Option
from fitrel.plan.options import COUNT_FROM_ONE, ENERGY, SHARE, TEMPERATURE, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_percent, say_rough, say_span
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import computed_as, exp
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Figure
from fitrel.report.screen import FirstScreen
from fitrel.temperature import HIGHEST_USUAL_ENERGY, HOTTEST_USUAL, log_acceleration

_EARLY = ("yield_", "latent")
_OVEN = ("activation_energy", "use_temperature", "stress_temperature")


def burn_in(
    *,
    yield_: Annotated[Value | None, Option(SHARE, "Share of parts that pass their test.")] = None,
    latent: Annotated[
        Value | None, Option(SHARE, "Latent defects per defect that the test finds.")
    ] = None,
    parts: Annotated[Value, Option(COUNT_FROM_ONE, "Such parts in one device.")] = 1,
    activation_energy: Annotated[
        Value | None, Option(ENERGY, "Activation energy of the failure mechanism, in eV.")
    ] = None,
    use_temperature: Annotated[
        Value | None, Option(TEMPERATURE, "Temperature in use, in °C unless it ends in K or F.")
    ] = None,
    stress_temperature: Annotated[
        Value | None, Option(TEMPERATURE, "Temperature in the oven.")
    ] = None,
) -> Plan:
    """How many devices will fail early, and how much faster does an oven bring that out?

    Example: fitrel plan burn-in --yield 50% --latent 1% --parts 20 --activation-energy 0.7
    --use-temperature 55 --stress-temperature 125
    """
    return solve(burn_in, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    if sheet.has(*_EARLY):
        _early_failures(sheet)
    if sheet.has(*_OVEN):
        _acceleration(sheet)
    if not sheet.lines:
        raise InputError(
            f"Give {sheet.listed(*_EARLY)} for the early failures, or {sheet.listed(*_OVEN)} for "
            "the acceleration.",
            option=sheet.options["yield_"],
        )


def _early_failures(sheet: Worksheet) -> None:
    share = sheet.latent * sheet.yield_ * (1 - sheet.yield_)
    share = sheet.put("part_share", "Parts that fail early", share, "of parts", percent=True)
    devices = computed_as(
        1 - (1 - share) ** sheet.parts, -math.expm1(sheet.parts * math.log1p(-share))
    )
    sheet.put("device_share", "Devices that fail early", devices, "of devices", percent=True)


def _acceleration(sheet: Worksheet) -> None:
    use, stress = sheet.use_temperature, sheet.stress_temperature
    if stress < use:
        raise sheet.refusal(
            "stress_temperature", f"is below {sheet.options['use_temperature']}, which slows ageing"
        )
    if stress > HOTTEST_USUAL:
        sheet.warnings.append(
            f"{sheet.options['stress_temperature']} is above {HOTTEST_USUAL} °C. For kelvin or "
            "Fahrenheit, write it like 398K or 257F."
        )
    if sheet.activation_energy > HIGHEST_USUAL_ENERGY:
        sheet.warnings.append(
            f"{sheet.options['activation_energy']} is above {HIGHEST_USUAL_ENERGY} eV. If it is "
            "in kJ/mol, divide it by 96.5."
        )
    factor = exp(log_acceleration(sheet.activation_energy, use, stress))
    sheet.put("acceleration", "Acceleration", factor, "times")


def _tell(solution: Solution) -> Answer:
    findings, notes, verdict = [], [], ""
    if "device_share" in solution:
        verdict = f"{say_span(solution['device_share'], format_percent)} of devices fail early"
        findings.append(
            f"Without burn-in, {say_percent(solution['part_share'])} of the parts and "
            f"{say_percent(solution['device_share'])} of the devices fail early."
        )
        notes.append(
            "The share of parts is latent × yield × (1 - yield). It peaks at a yield of 50%, and "
            "understates the risk per part shipped when the yield is low."
        )
    if "acceleration" in solution:
        verdict = verdict or f"The oven ages {say_span(solution['acceleration'])} times as fast"
        findings.append(
            f"An hour in the oven ages a part like {say(solution['acceleration'], 'hours')} of use."
        )
        notes.append("The acceleration (Arrhenius) holds for one mechanism, driven by heat alone.")
    return Answer(
        title="Burn-in",
        headline="device_share" if "device_share" in solution else "acceleration",
        verdict=verdict,
        screen=_screen(solution),
        findings=findings,
        make_figures=lambda: _figures(solution),
        notes=notes,
    )


def _screen(solution: Solution) -> FirstScreen:
    shown, verdict, lead = [], "", ""
    next_step = f"Give {solution.middle.listed(*_OVEN)} to see what an oven gains."
    if "device_share" in solution:
        devices = solution["device_share"]
        verdict = f"Without burn-in, {say_rough(devices, tiles.odds)} of devices fail early"
        lead = "Their parts hold hidden defects that the factory test does not find."
        shown += [
            tiles.share_tile("Devices that fail early", devices),
            tiles.share_tile("Parts that fail early", solution["part_share"]),
        ]
    if "acceleration" in solution:
        speed = solution["acceleration"]
        verdict = verdict or f"The oven ages parts {say_rough(speed, tiles.rough)} times as fast"
        next_step = "Burn in for as long as early failures last in use, divided by the speed-up."
        shown += [
            tiles.number_tile("Speed-up in the oven", speed, "times"),
            tiles.length_tile("Use that a day in the oven equals", speed, "day"),
        ]
    return FirstScreen(verdict=verdict, lead=lead, tiles=shown, next_step=next_step)


def _figures(solution: Solution) -> list[Figure]:
    figures: list[Figure] = []
    if "device_share" in solution:
        axis, title = Axis("Yield", percent=True), "Early failures against yield"
        figures.append(
            charts.sweep(solution, "device_share", "yield_", charts.spaced(0, 1), axis, title=title)
        )
    if "acceleration" in solution:
        degrees = charts.spaced(
            solution.middle["use_temperature"], solution.middle["stress_temperature"] + 25
        )
        axis, title = Axis("Oven temperature (°C)"), "Acceleration against temperature"
        figures.append(
            charts.sweep(
                solution, "acceleration", "stress_temperature", degrees, axis, title=title, log=True
            )
        )
    return figures
