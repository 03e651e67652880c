"""The first screen of a lifetime report, in words that need no glossary."""

import math
from dataclasses import replace

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_percent
from fitrel.life.data import Observations
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.lifetime_model import Phase
from fitrel.life.formats import age_text, ages_unit, with_unit
from fitrel.life.options import Options
from fitrel.life.reporting.caveats import is_beyond_data
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Tile
from fitrel.text import counted
from fitrel.units import convert, time_unit

_FAILING = {0.01: "1 in 100 fails by", 0.1: "1 in 10 fails by", 0.5: "Half fail by"}
_LASTING = {0.1: "9 in 10 last", 0.5: "Half last"}
# With fewer failures than this, the shape is what the answer is least sure of.
_FEW_FOR_A_SHAPE = 10
_PER = ((1.0, ""), (1e3, "1,000 "), (1e6, "million "), (1e9, "billion "))
MORE_FAILURES = "Four times as many failures would about halve these ranges."


def rough_age(age: float, data: Observations) -> str:
    number = tiles.rough(age)
    return with_unit(number, data.unit if number == "1" else ages_unit(data))


def asked_age(age: float, data: Observations) -> str:
    """Whole years were most likely asked for as such, whatever the unit of the data."""
    unit = time_unit(data.unit)
    years = round(convert(age, unit, "year"), 9) if unit else 0.0
    return counted(int(years), "year") if years >= 1 and years.is_integer() else age_text(age, data)


def age_tile(label: str, age: Estimate) -> Tile:
    """Where nothing has failed, the bound is all that there is."""
    if age.value == math.inf and age.low and math.isfinite(age.low):
        least = with_unit(tiles.rough(age.low), age.unit)
        return Tile(f"{label} at least", least, f"{format_level(age.level or 0.0)} sure")
    return tiles.number_tile(label, age, age.unit or "")


def life_tile(fit: FittedModel, share: float) -> Tile:
    key = {0.1: "b10", 0.5: "median"}.get(share)
    label = (_FAILING if fit.data.failures else _LASTING)[share]
    return age_tile(label, fit.headline[key] if key else fit.quantile(share))


def share_tile(label: str, share: Estimate, fit: FittedModel) -> Tile:
    """Without a failure a share is 0 or 1 but for its bound, so the bound is shown."""
    if fit.data.failures:
        return tiles.share_tile(label, share)
    return Tile(label, rough_share(share, fit), f"{format_level(fit.level)} sure")


def rough_share(share: Estimate, fit: FittedModel) -> str:
    if fit.data.failures:
        return format_percent(float(share))
    if share.value:
        return f"at least {format_percent(share.low or 0.0)}"
    return f"at most {format_percent(share.high or 0.0)}"


def failed_tile(data: Observations, label: str = "Failed so far") -> Tile:
    of_units = f" of {data.units:,}" if data.has_ages else ""
    return Tile(label, f"{data.failures:,}{of_units}")


def rate_tile(rate: Estimate, data: Observations) -> Tile:
    size = float(rate) or rate.high or 0.0
    factor, words = next((pair for pair in _PER if pair[0] * size >= 0.1), _PER[-1])
    unit = (ages_unit(data) if words else data.unit) or ("units of age" if words else "unit of age")
    value, low, high = (factor * (x or 0.0) for x in (rate.value, rate.low, rate.high))
    label = f"Failures per {words}{unit}"
    if not value:
        return Tile(label, f"at most {tiles.rough(high)}", f"{format_level(rate.level or 0)} sure")
    return tiles.number_tile(label, replace(rate, value=value, low=low, high=high))


def life_in_words(fit: FittedModel) -> str:
    """The B10 life, or the share that fails within the ages seen if that life lies far beyond."""
    data, b10 = fit.data, fit.headline["b10"]
    if not data.failures:
        return f"9 in 10 last at least {rough_age(b10.low or 0.0, data)}"
    if is_beyond_data(float(b10), fit) and not fit.shapes:
        share = format_percent(float(fit.distribution.cdf(data.longest)))
        return f"{share} fail by {age_text(data.longest, data)}"
    return f"1 in 10 fails by {rough_age(float(b10), data)}"


def life_screen(fit: FittedModel, phase: Phase, better: str | None) -> FirstScreen:
    """Its tiles keep to the ages that were seen."""
    data = fit.data
    seen = [x for x in _FAILING if not is_beyond_data(float(fit.distribution.quantile(x)), fit)]
    shown = [life_tile(fit, share) for share in seen[-2:]]
    if not is_beyond_data(float(fit.headline["mttf"]), fit):
        shown.append(age_tile("Mean life", fit.headline["mttf"]))
    else:
        label = f"Fail by {age_text(data.longest, data)}"
        by_oldest = tiles.share_tile(label, fit.unreliability(data.longest))
        shown.insert(len(shown) if 0.1 in seen else 0, by_oldest)
    if len(shown) < 2:
        half = data.longest / 2
        shown.append(tiles.share_tile(f"Fail by {rough_age(half, data)}", fit.unreliability(half)))
    return FirstScreen(
        verdict=f"{phase.headline or phase.verdict}: {life_in_words(fit)}",
        tiles=[*shown, failed_tile(data)],
        lead=phase.meaning,
        next_step=_next_step(fit, better),
    )


def _next_step(fit: FittedModel, better: str | None) -> str:
    data = fit.data
    if better:
        return f"Run it again with {Options.model.set_to(better)}, which follows these data better."
    if data.failures < _FEW_FOR_A_SHAPE and fit.model == "weibull":
        return (
            f"This rests on {counted(data.failures, 'failure')}. If earlier data show how such "
            f"parts age, {Options.shape} narrows it most."
        )
    if data.failures == data.units:
        return f"Add any units that still work, or lives come out too short. {MORE_FAILURES}"
    return MORE_FAILURES


def constant_rate_screen(fit: FittedModel, running_time: float) -> FirstScreen:
    data, mean = fit.data, fit.headline["mttf"]
    ran = Tile("Running time in all", rough_age(running_time, data))
    shown = [age_tile("Mean life", mean), rate_tile(fit.params["rate"], data), ran]
    if data.failures:
        return FirstScreen(
            verdict=f"One failure in every {rough_age(float(mean), data)} of running",
            tiles=[*shown, failed_tile(data)],
            lead="Totals of running time cannot show wear, so the rate is taken as constant.",
            next_step=f"{MORE_FAILURES} Each unit's own age would show any wear.",
        )
    least = rough_age(mean.low or 0.0, data)
    wear = f" For parts that wear, give {Options.shape}." if data.has_ages else ""
    return FirstScreen(
        verdict=f"No failure yet: the mean life is at least {least}",
        tiles=[*shown, failed_tile(data)],
        lead="That holds if age makes no difference to these units.",
        next_step=f"Twice the running time without a failure would double it.{wear}",
    )
