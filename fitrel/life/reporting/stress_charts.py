"""The pictures of an accelerated test: life against stress, and a line for each level."""

from dataclasses import replace

import numpy as np

from fitrel.inference.family import quiet
from fitrel.inference.rounding import format_level
from fitrel.life.fitting.acceleration import AcceleratedModel, covariates_of
from fitrel.life.formats import ages_unit, labelled
from fitrel.life.reporting.charts import (
    Layers,
    curve,
    log_ages,
    plotting_points,
    share_axis,
    thin,
)
from fitrel.report.charts import Axis, Band, Chart, Rule, Series

_BAND_POINTS = 13
_MOST_LEVELS = 8


@quiet
def life_chart(fit: AcceleratedModel) -> Chart:
    """Against the first stress. Any other is at its level in use, and ages are carried there."""
    stress, tested = fit.stresses[0], fit.tested
    levels, is_log = fit.settings[:, 0], stress.law == "power"
    ends = min(levels.min(), stress.use), max(levels.max(), stress.use)
    grid = (np.geomspace if is_log else np.linspace)(*ends, _BAND_POINTS)
    fits = [fit.at(np.append(level, fit.use[1:])) for level in grid]
    b10 = [x.quantile(0.1) for x in fits]
    others = (fit.best.setting - covariates_of(fit.stresses, fit.settings))[:, 1:]
    factors = np.exp(others @ fit.best.coefficients[1:])
    ages = factors * np.where(tested.failed, (tested.left + tested.right) / 2, tested.left)
    low, high = np.array([(x.low, x.high) for x in b10]).T
    layers: Layers = [
        Band(grid, low, high, f"{format_level(fit.level)} range"),
        Series(grid, [float(x) for x in b10], "1 in 10 failed"),
        Series(grid, [x.distribution.quantile(0.5) for x in fits], "half failed", style="dashed"),
        Rule("x", stress.use, "in use"),
    ]
    for label, chosen in (("failed", tested.failed), ("still working", ~tested.failed)):
        rows = np.flatnonzero(chosen & (tested.counts > 0))
        if len(rows := rows[np.argsort(ages[rows])][thin(len(rows))]) and tested.has_ages:
            points = Series(levels[rows], ages[rows], label, style="points", tone="data")
            layers.append(points if label == "failed" else replace(points, tone="forecast"))
    held = "".join(f" All ages are carried to {x.text(x.use)}." for x in fit.stresses[1:])
    named = stress.name if "(" in stress.name or "[" in stress.name else None
    return Chart(
        key="stress",
        title="Life against stress",
        caption=f"The ages seen in the test, and the law that carries them to use.{held}",
        x=Axis(named or labelled(stress.name, stress.unit)),
        y=Axis(labelled("Age", ages_unit(tested)), log=True),
        layers=layers,
    )


@quiet
def probability_chart(fit: AcceleratedModel) -> Chart:
    """Without distinct levels, the points are all failures as they would lie in use."""
    paper, use = fit.definition.paper, f"in use, {fit.text(fit.use)}"
    largest = sorted(fit.levels, key=lambda level: -level.data.failures)[:_MOST_LEVELS]
    fits = {
        fit.text(level.setting): replace(fit.at(level.setting), data=level.data)
        for level in fit.levels
        if level in largest
    }
    points = {name: plotting_points(x, paper)[:2] for name, x in (fits or {use: fit}).items()}
    b10 = float(fit.distribution.quantile(0.1))
    seen = np.concatenate([[b10, fit.distribution.quantile(0.5)], *(x for x, _ in points.values())])
    ages = log_ages(seen.min(), seen.max())
    band, line = curve(fit, ages, lambda model: paper.standard_score(-model.logsf(ages)))
    layers: Layers = [band, replace(line, label=use)]
    for tone, (name, (x, scores)) in enumerate(points.items(), 1):
        if fits:
            along = paper.standard_score(-fits[name].distribution.logsf(ages))
            layers.append(Series(ages, along, name, tone=tone))
        layers.append(Series(x, scores, style="points", tone=tone))
    hidden = len(fit.levels) > _MOST_LEVELS
    return Chart(
        key="probability",
        title="Share failed at each level",
        caption="The lines are parallel, and spaced by the law. The model fits where each level's "
        "points follow its line."
        + f" The {_MOST_LEVELS} levels with the most failures are shown."
        * hidden,
        x=Axis(labelled("Age", ages_unit(fit.data)), log=True, low=ages[0], high=ages[-1]),
        y=share_axis(paper, np.concatenate([scores for _, scores in points.values()])),
        layers=layers,
    )


CHARTS = {"stress": life_chart, "probability": probability_chart}
