"""The answer in plain sentences, and the first screen."""

from collections.abc import Mapping, Sequence

from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.fleet.formats import length_text
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Tile
from fitrel.tables.names import quoted_list
from fitrel.text import counted

_NAMED = 3


def verdict(law: PowerLaw) -> str:
    along = "age" if law.log.aged else "time"
    return {
        "worse": f"Units get worse with {along}",
        "better": f"Units get better with {along}",
        "unclear": f"No clear change with {along}",
    }[law.trend]


def findings(
    law: PowerLaw, estimates: Mapping[str, Estimate], age: float, horizon: float, odd: Sequence[str]
) -> list[str]:
    log = law.log
    sentences = [
        f"{counted(log.size, 'unit')} had {counted(log.repairs, 'repair')}. The shape is "
        f"{estimates['shape']}; above 1, repairs come faster as a unit gets older.",
        f"By {length_text(age, log)}, an average unit has had {estimates['repairs']}.",
        f"In the next {length_text(horizon, log)}, the "
        f"{counted(int(log.in_service.sum()), 'unit')} in service will need "
        f"{estimates['next_repairs']}"
        + (f", at a cost of {estimates['next_cost']}." if "next_cost" in estimates else "."),
    ]
    if odd:
        return [*sentences, f"More repairs than chance explains: {quoted_list(odd)}."]
    return (
        [*sentences, "No unit has more repairs than chance explains."]
        if log.size > 1
        else sentences
    )


def first_screen(
    law: PowerLaw, estimates: Mapping[str, Estimate], age: float, horizon: float, odd: Sequence[str]
) -> FirstScreen:
    log, repairs = law.log, estimates["next_repairs"]
    ahead, by = length_text(horizon, log), length_text(float(f"{age:.3g}"), log)
    shown = [tiles.count_tile("Repairs to expect", repairs)]
    if "next_cost" in estimates:
        shown.append(tiles.number_tile("Their cost", estimates["next_cost"], log.currency or ""))
    shown += [
        tiles.number_tile(f"For each unit by {by}", estimates["repairs"]),
        Tile("Units that stand out", f"{len(odd):,}", f"of {counted(log.size, 'unit')}"),
    ]
    noun = "repair" if shown[0].value == "1" else "repairs"
    return FirstScreen(
        verdict=f"{verdict(law)}: about {shown[0].value} {noun} in the next {ahead}",
        tiles=shown,
        lead=_lead(law, estimates["shape"]),
        next_step=_next_step(law, odd),
    )


def _lead(law: PowerLaw, shape: Estimate) -> str:
    basis = f"From {counted(law.log.repairs, 'repair')} of {counted(law.log.size, 'unit')}."
    value, low, high = (
        _factor_text(2 ** ((each or 0) - 1)) for each in (shape.value, shape.low, shape.high)
    )
    when = "At twice the age, a unit" if law.log.aged else "After twice as long, a unit"
    return f"{basis} {when} needs repairs {value} times as often ({low} to {high})."


def _factor_text(factor: float) -> str:
    return f"{factor:.2f}" if abs(factor - 1) < 0.1 else format_number(factor, 2)


def _next_step(law: PowerLaw, odd: Sequence[str]) -> str:
    if odd:
        return f"Inspect {quoted_list(odd, _NAMED)}: more repairs than chance explains."
    if law.trend == "worse" and law.log.aged:
        return "Budget for a rising number of repairs, and consider renewing the oldest units."
    return "Longer records of the oldest units would most narrow this."
