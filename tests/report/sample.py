"""A report that uses every part of the document, with text that tries to be more than text."""

import math

import numpy as np

from fitrel import Estimate, Report
from fitrel.provenance import Provenance
from fitrel.report.charts import Axis, Band, BarChart, Chart, Diagram, Rule, Series
from fitrel.report.document import ReportTable
from fitrel.report.screen import FirstScreen, Slider, Step, Tile

SCRIPT = "<script>document.title='run'</script>"
FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)"]
NAMES = [*FORMULAS, SCRIPT, "[bold]x[/bold]", r"$\frac{$ and $x$", "_hidden", "\x1b[2J", "バグ|#"]


def figures():
    x = np.linspace(0, 100, 51)
    days = np.datetime64("2025-01-06") + x.astype("timedelta64[D]")
    rate = 5 / (1 + x / 10)
    return [
        Chart(
            key="cumulative",
            title="Failures so far",
            caption="Steps are failures.",
            x=Axis("Date"),
            y=Axis(SCRIPT, low=0),
            layers=[
                Band(days, 8 * x**0.4, 12 * x**0.4, "95% interval", tone="forecast"),
                Band(days, 9 * x**0.4, 11 * x**0.4, "80% interval", tone="forecast"),
                Series(days, np.floor(10 * x**0.4), "_hidden", style="steps", tone="data"),
                Rule("x", days[30], "Now", tone="muted"),
            ],
        ),
        Chart(
            key="rate",
            title="Failure rate",
            x=Axis("Days", log=True),
            y=Axis("Failures per day", log=True),
            layers=[
                Band(x, np.where(x > 80, 0, rate / 2), np.where(x > 80, np.inf, rate * 2)),
                Series(x, rate, r"$\frac{$ and $x$"),
                Series(x[::5], rate[::5] * 1.1, "Observed", style="points", tone="data"),
                Rule("y", 0.1, "Target"),
            ],
        ),
        BarChart(
            key="groups",
            title="Groups",
            axis=Axis("Share", percent=True),
            names=NAMES,
            values=[1 / n for n in range(2, 12)],
            low=[0.01] * 10,
            high=[math.inf] + [0.5] * 9,
        ),
        Diagram(key="blocks", title="Blocks", draw=lambda ax: ax.text(0.2, 0.5, r"$\frac{$")),
    ]


def screen():
    steps = [
        Step(
            label=f"Day {day} '{SCRIPT}",
            verdict=f"Ready in {day} days",
            mood="good",
            tiles=[
                Tile("Days", str(day), SCRIPT),
                Tile("Left", str(100 - day)),
                Tile(SCRIPT, "=1+1"),
            ],
            at=np.datetime64("2025-01-06") + day,
        )
        for day in (10, 20, 50)
    ]
    return FirstScreen(
        verdict=steps[1].verdict,
        tiles=steps[1].tiles,
        lead=SCRIPT,
        next_step="Test for longer.",
        slider=Slider(label="Date", steps=steps, start=1),
    )


def sample_report(paths=()):
    rows = [
        {"name": name, "faults": Estimate(10.0 + n, 2.5, 40.0, 0.95), "aic": np.float64(2506.5 + n)}
        for n, name in enumerate(NAMES)
    ]
    rows.append({"name": "unfitted", "faults": None, "aic": math.nan})
    return Report(
        command="growth",
        title="Reliability growth: bugs.csv",
        verdict="Maturing",
        mood="good",
        screen=screen(),
        findings=["The failure rate is falling.", "About 80 faults remain."],
        estimates={
            "k": Estimate(0.207345, -0.076878, 0.609817, 0.95, "profile"),
            "mean": Estimate(483290.1, 237754.3, math.inf, 0.95, "exact", "CHF"),
            "time_to_target": Estimate(None, method="the rate is not falling"),
            "target_probability": Estimate(0.125, method="draws"),
        },
        percent=["target_probability"],
        tables=[ReportTable(key="groups", title="Groups", rows=rows, headline=True)],
        make_figures=figures,
        warnings=["Many records share one timestamp."],
        notes=[f"Assumption {n}. " + "Words. " * 20 for n in range(12)],
        input=Provenance(
            source="bugs.csv",
            rows_used=60,
            dropped={"not a bug": 10, "duplicate": 5},
            columns={"date": SCRIPT},
            details={"failures": np.int64(60), "start": "2025-01-06"},
            paths=tuple(map(str, paths)),
        ),
    )
