"""The first screen of a claims report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fitrel.claims.fitting.comparison import Comparison
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.forecasting.forecast import TotalLoss
from fitrel.claims.formats import without_scale
from fitrel.claims.options import Cover, Options
from fitrel.claims.reporting.findings import misfits, rough_money
from fitrel.inference.estimate import Estimate
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Tile
from fitrel.text import counted

_MOST_TILES = 4


def first_screen(
    fit: TailFit,
    forecast: TotalLoss | None,
    comparison: Comparison,
    estimates: Mapping[str, Estimate],
    covers: Sequence[Cover],
    amounts: Sequence[float],
) -> FirstScreen:
    """What was asked comes first: a layer, then an amount, then the year, then one claim."""
    words = _Words(fit, forecast, estimates)
    if misfits(fit, comparison):
        return words.without_a_model()
    answers = [words.layer(each) for each in covers[:1]]
    answers += [words.exceedance(each) for each in amounts[:1]]
    answers += [words.total(forecast)] if forecast else []
    answers.append(words.claim())
    shown = [tile for _, found in answers for tile in found][:_MOST_TILES]
    return FirstScreen(
        verdict=answers[0][0], tiles=shown, lead=words.lead(), next_step=words.next_step()
    )


@dataclass(frozen=True)
class _Words:
    """Each answer is a verdict and its tiles."""

    fit: TailFit
    forecast: TotalLoss | None
    estimates: Mapping[str, Estimate]

    def money(self, amount: float) -> str:
        return rough_money(amount, self.fit.data.currency)

    def bare(self, amount: float, digits: int = 4) -> str:
        return tiles.rough(amount * without_scale(self.fit.data.currency)[0], digits)

    def tile(self, label: str, estimate: Estimate) -> Tile:
        if math.isinf(float(estimate)):
            return Tile(label, tiles.UNKNOWN, "one claim could outweigh all others")
        factor, unit = without_scale(self.fit.data.currency)
        value, low, high = (x and x * factor for x in (estimate.value, estimate.low, estimate.high))
        return tiles.number_tile(label, Estimate(value, low, high, estimate.level), unit)

    @property
    def period(self) -> str:
        return "a year" if self.forecast and self.forecast.is_annual else "in this period"

    @property
    def largest(self) -> float:
        rows = self.fit.data.rows
        return float(np.where(rows.open, rows.low, rows.high).max())

    def layer(self, cover: Cover) -> tuple[str, list[Tile]]:
        price = self.estimates.get("layer_per_year", self.estimates["layer_per_claim"])
        per = self.period if self.forecast else "a claim"
        shown = [self.tile(f"The layer pays {per}", price)]
        if cover.reinstatement_rate:
            shown.append(self.tile("Initial premium", self.estimates["layer_premium"]))
        name = f"Cover above {self.bare(cover.retention)}"
        if math.isinf(float(price)):
            return f"{name} cannot be priced without a limit", shown
        return f"{name} pays about {self.money(float(price))} {per} on average", shown

    def exceedance(self, amount: float) -> tuple[str, list[Tile]]:
        above, share = f"above {self.bare(amount)}", self.estimates["exceedance"]
        shown = [tiles.share_tile(f"Claims {above}", share)]
        if float(share) < 1e-6:
            shown[0] = Tile(shown[0].label, "Hardly any", "under one in a million")
            return f"A claim {above} is far beyond what this list shows", shown
        wait = self.estimates.get("return_period")
        if wait is None or wait.unit != "years":
            return f"About {shown[0].value} of claims are {above}", shown
        if float(wait) < 1:
            return f"Expect about {tiles.rough(1 / float(wait))} claims a year {above}", shown
        shown.append(tiles.length_tile("One such claim in", wait, "year"))
        return f"A claim {above} comes about once in {shown[1].value}", shown

    def total(self, forecast: TotalLoss) -> tuple[str, list[Tile]]:
        mean = self.estimates["annual_mean"]
        if not forecast.is_annual:
            chance = tiles.rough_chance(float(self.estimates["loss_probability"]))
            return f"The chance of a claim in this period is {chance}", [
                Tile("Chance of any claim", chance),
                self.tile("Average loss", mean),
                self.tile("1 chance in 100 of more than", self.estimates["var_99"]),
            ]
        bad, kind = self.estimates["var_995"], "An average"
        # A mean that rests on claims far beyond the list is no figure to plan a year by.
        if self.fit.mean_is_doubtful and (middle := forecast.value_at_risk(0.5)).value:
            mean, kind = middle, "A typical"
        shown = [self.tile(f"{kind} year costs", mean), self.tile("1 year in 200 exceeds", bad)]
        if late := self.estimates.get("late_claims"):
            shown.append(tiles.count_tile("Claims still to be reported", late))
        if forecast.observed:
            shown.append(tiles.number_tile("Claims a year", self.estimates["frequency"]))
        if math.isinf(float(mean)):
            return f"One year in 200 costs more than {self.money(float(bad))}", shown
        worst = f", and 1 in 200 over {self.bare(float(bad), 2)}" if bad.value else ""
        return f"{kind} year costs about {self.money(float(mean))}{worst}", shown

    def claim(self) -> tuple[str, list[Tile]]:
        far = self.estimates["quantile_99"]
        middle = self.tile("Average claim in the long run", self.estimates["mean"])
        if self.fit.mean_is_doubtful and math.isfinite(float(self.estimates["mean"])):
            middle = self.tile("1 claim in 10 exceeds", self.fit.quantile(0.9))
        shown = [
            self.tile("1 claim in 100 exceeds", far),
            middle,
            Tile("Average claim in the list", self.money(self.fit.average)),
        ]
        return f"One claim in 100 costs more than about {self.money(float(far))}", shown

    def lead(self) -> str:
        reach = "lie in bands up to" if self.fit.data.rows.banded.any() else "reach"
        lead = (
            f"The {counted(len(self.fit.data), 'claim')} {reach} {self.money(self.largest)}, and "
            "larger ones are forecast from the trend of the largest."
        )
        observed = self.forecast.observed if self.forecast else None
        if observed and observed.volumes is not None:
            lead += f" Priced for an exposure of {tiles.rough(observed.next_volume, 4)}."
        return lead

    def next_step(self) -> str:
        if not self.forecast:
            return f"Give the claims a year with {Options.frequency}, to see what a year costs."
        observed, drift = self.forecast.observed, self.forecast.drift
        if (observed and observed.clear_trend()) or (drift and drift.is_notable):
            return "Follow the warning about the trend: the old years differ from the new ones."
        rate, far = self.estimates["frequency"], self.estimates["quantile_99"]
        if _spread(rate) > _spread(far) and self.forecast.is_annual:
            return "Add more years: the number of claims is what is least certain."
        if _spread(rate) > _spread(far):
            return "Test for longer: the number of failures is what is least certain."
        return "Add the large claims of more years: their size is what is least certain."

    def without_a_model(self) -> FirstScreen:
        step = f"Leave out {Options.model} and {Options.threshold}, and one that fits is chosen."
        if self.fit.was_default:
            step = "Look for capped or repeated amounts among the largest claims."
        smallest = f"the smallest is {self.money(float(self.fit.data.rows.low.min()))}"
        shown = [
            Tile("Claims in the list", f"{len(self.fit.data):,}", "counted"),
            Tile("Their average", self.money(self.fit.average)),
            Tile("The largest", self.money(self.largest), smallest),
        ]
        return FirstScreen(
            verdict="The model does not fit these claims",
            tiles=shown,
            lead="So it cannot forecast them. These figures are those of the list itself.",
            next_step=step,
        )


def _spread(estimate: Estimate) -> float:
    if estimate.high is None or estimate.low is None:
        return 1.0
    return estimate.high / estimate.low if estimate.low else math.inf
