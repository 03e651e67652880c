import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from fitrel import InputError, claims, growth
from fitrel.claims.data import claim_list
from fitrel.claims.reporting import charts
from fitrel.claims.results import tail_fit


def said(document):
    return " ".join([*document["findings"], *document["notes"]])


def test_the_swiss_report_is_frank(cli):
    options = ["--frequency", 11, "--layer", "500000:1000000", "--exceed", "1e6", "--json"]
    document = cli("claims", "swiss-liability", *options).json
    expected = {
        "alpha": 1.260899,
        "alpha_unbiased": 1.222690,
        "mean": 483_290,
        "annual_mean": 11 * 483_290,
        "layer_per_claim": 62_766.7,
        "layer_per_year": 11 * 62_766.7,
        "exceedance": 0.0548405,
    }
    estimates = document["estimates"]
    assert {key: estimates[key]["value"] for key in expected} == approx(expected, rel=2e-6)
    assert estimates["var_99"]["value"] < estimates["var_995"]["value"]
    assert estimates["mean"]["high"] == estimates["tvar_99"]["high"] == "Infinity"
    for words in (
        "no upper bound",
        "variance is infinite",
        "cannot be told apart",
        "differ widely",
    ):
        assert words in " ".join(document["findings"])
    assert len(document["tables"]["models"]) == 7
    assert len(document["findings"]) == 4 and len(" ".join(document["findings"])) < 600
    assert "1 million above 500,000 CHF is expected to pay 690,000 CHF" in document["findings"][2]


def test_an_infinite_mean_is_said_in_words(cli, write):
    path = write("\n".join(map(str, stats.pareto.ppf(np.linspace(0.01, 0.99, 80), 0.5))))
    document = cli("claims", path, "--frequency", 5, "--json").json
    assert document["estimates"]["annual_mean"]["value"] == "Infinity"
    for words in ("mean and the variance are infinite", "no finite mean", "the smallest claim"):
        assert words in said(document)


def test_a_model_that_does_not_fit_leads_the_report(cli, german):
    document = cli("claims", german, "--model", "pareto", "--json").json
    assert document["verdict"] == "The Pareto does not fit these claims"
    assert "--threshold auto" in document["findings"][0]
    assert "passes the test, and by it one claim in 100 exceeds" in document["findings"][1]


@pytest.mark.parametrize("option", [("--threshold", "100.000"), ("--layer", "500.000:1e6")])
def test_a_german_thousands_point_in_an_option_is_not_read_as_decimals(cli, option):
    assert "is ambiguous" in cli("claims", "swiss-liability", *option).err


def test_losses_below_the_deductibles_explain_why_figures_do_not_multiply(cli, write):
    # An exponential with mean 1000 has no memory, and 39% of it lies below 500.
    sizes = 500 + stats.expon.ppf((np.arange(60) + 0.5) / 60, scale=1000)
    path = write("amount,deductible\n" + "".join(f"{size:.1f},500\n" for size in sizes))
    document = cli("claims", path, "--model", "exponential", "--frequency", 9, "--json").json
    share = stats.expon.cdf(500, scale=sizes.mean() - 500)
    assert f"below the deductibles, some {share:.0%} of all" in said(document)


def test_groups_are_fitted_alone_and_compared(cli, write):
    grid = np.linspace(0.01, 0.99, 50)
    lines = [f"{name},{x}" for name, a in (("a", 1), ("b", 3)) for x in stats.pareto.ppf(grid, a)]
    path = write("\n".join(["line,amount", *lines, "c,2"]))
    document = cli("claims", path, "--threshold", 1, "--by", "line", "--json").json
    first, second, third = document["tables"]["groups"]
    assert first["alpha"] == approx(-1 / np.log1p(-grid).mean())
    assert second["alpha"] == approx(3 * first["alpha"])
    assert "Too few claims" in third["note"]
    assert "differ by 'line' (p < 0.001)" in document["findings"][-1]


def test_a_given_threshold_cuts_the_list_off_in_the_money_of_its_day(cli, write):
    path = write("amount,date\n200,2016-01-01\n150,2020-01-01\n400,2020-01-01\n")
    options = ["--threshold", 100, "--inflation", "10%", "--json"]
    alpha = cli("claims", path, *options).json["estimates"]["alpha"]["value"]
    assert alpha == approx(3 / math.log(2 * 1.5 * 4))


def test_a_trend_in_the_danish_counts_is_a_warning(cli, outside):
    options = ["--model", "gpd", "--threshold", 10, "--json"]
    document = cli("claims", outside / "danish.csv", *options).json
    assert "number of claims rises" in document["warnings"][0]
    assert [row["claims"] for row in document["tables"]["years"]][:2] == [166, 170]


def test_the_risk_of_a_release(cli):
    options = ["--failures-from", "musa-sys1g", "--harm-share", "1%", "--horizon", 20, "--json"]
    document = cli("claims", "swiss-liability", *options).json
    failures = growth.forecast(growth.load("musa-sys1g")).failure_draws(20)
    estimates = document["estimates"]
    assert estimates["annual_mean"]["value"] == approx(0.01 * failures.mean() * 483_290, rel=1e-5)
    assert estimates["loss_probability"]["value"] == approx(1 - np.mean(0.99**failures), rel=1e-3)
    assert "not a year" in document["findings"][0] and "musa-sys1g" in document["findings"][0]
    assert (document["input"]["source"], document["input"]["harm_share"]) == (
        "swiss-liability",
        0.01,
    )


def test_python_makes_the_commands_report_of_a_release(cli):
    options = ["--failures-from", "musa-sys1g", "--harm-share", "1%", "--layer", "5e5:unlimited"]
    document = cli("claims", "swiss-liability", *options, "--json").json
    report = claims.report(
        "swiss-liability", failures_from="musa-sys1g", harm_share=0.01, layer=(5e5, math.inf)
    ).to_dict()
    assert (report["estimates"], report["tables"]) == (document["estimates"], document["tables"])


def test_a_release_takes_data_frames_and_dates():
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(30) ** 2 // 3, unit="D")
    failures, until = pd.DataFrame({"created": days}), pd.Timestamp("2024-12-31")
    losses = pd.DataFrame({"amount": [1.0, 2, 3, 6]})
    report = claims.report(
        losses, model="exponential", failures_from=failures, until=until, harm_share=1, horizon="4w"
    )
    draws = growth.forecast(growth.load(failures, until=until)).failure_draws("4w")
    assert report.estimates["annual_mean"].value == approx(3 * draws.mean())


def test_the_failures_borrow_the_order_of_dates_when_they_need_it(write):
    months = (1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 7, 9)
    path = write("created\n" + "".join(f"0{month}/0{month % 3 + 1}/2024\n" for month in months))
    release = {"failures_from": path, "harm_share": 0.1}
    with pytest.raises(InputError, match="ambiguous") as refusal:
        claims.report("swiss-liability", **release)
    assert refusal.value.option == "--date-format"
    report = claims.report("swiss-liability", date_format="mdy", **release)
    assert any("12 rows 12 were used" in note for note in report.input.notes)


def test_no_history_is_looked_for_where_paths_are_not_followed():
    with pytest.raises(InputError, match="names a file"):
        claims.report("swiss-liability", failures_from="x.csv", harm_share=1, follow_paths=False)


def test_a_report_without_a_release_does_not_load_growth():
    code = "import sys, fitrel.claims.command; sys.exit('fitrel.growth.data' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_neither_input_of_a_release_is_overwritten(cli, write):
    text = "[" + ",".join(f'{{"time": {time**2}}}' for time in range(1, 30)) + "]"
    path = write(text, "bugs.json")
    outcome = cli(
        "claims", "swiss-liability", "--failures-from", path, "--harm-share", 0.1, "-o", path
    )
    assert (outcome.status, path.read_text(encoding="utf-8")) == (2, text)
    assert "--failures-from" not in outcome.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--model lognormale", "Did you mean 'lognormal'"),
        ("--threshold 900000", "Too few claims"),
        ("--threshold -1", "--threshold '-1'"),
        ("--layer 500000", "RETENTION:LIMIT"),
        ("--layer 5:0", "RETENTION:LIMIT"),
        ("--frequency 0", "--frequency '0'"),
        ("--inflation 3%", "needs a date"),
        ("--until 2020-01-01", "no dates"),
        ("--until 2020-01-01 --frequency 3", "no dates"),
        ("--horizon 30d", "only with --failures-from"),
        ("--failures-from musa-sys1g", "needs --harm-share"),
        ("--failures-from musa-sys1g --harm-share 2", "between 0 and 1"),
        ("--failures-from musa-sys1g --harm-share 1% --frequency 3", "Leave one out"),
        ("--net-of-deductible", "column of deductibles"),
    ],
)
def test_options_that_cannot_work_are_refused(cli, options, message):
    outcome = cli("claims", "swiss-liability", *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_every_format_and_figure(swiss, tmp_path):
    report = claims.forecast(claims.fit(swiss, threshold="auto"), 11).report()
    keys = {figure.key for figure in report.figures}
    assert keys >= {"survival", "qq", "mean_excess", "hill", "stability", "total_loss"}
    for suffix in ("html", "xlsx", "md", "json"):
        report.save(tmp_path / f"report.{suffix}")
    assert "cannot be told apart" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_hill_and_mean_excess_plots_follow_their_definitions(swiss):
    fit, amounts = tail_fit(claims.fit(swiss)), np.sort(claim_list(swiss).rows.low)
    hill = charts.hill_chart(fit).layers[1]
    assert hill.y[hill.x == 10] == approx(1 / np.log(amounts[-10:] / amounts[-11]).mean())
    excess = charts.mean_excess_chart(fit).layers[1]
    assert excess.y[excess.x == amounts[-11]] == approx(amounts[-10:].mean() - amounts[-11])


def test_a_likely_deductible_beside_payments_gets_advice_that_works(cli, write):
    rows = [f"{100 * 1.2**i:.2f},{500 * (1 + i % 2)}" for i in range(40)]
    path = write("\n".join(["Claim,Deduct", *rows]))
    (advice,) = (w for w in cli("claims", path, "--json").json["warnings"] if "Deduct" in w)
    assert "--column deductible=Deduct with --net-of-deductible" in advice
    followed = cli("claims", path, "--column", "deductible=Deduct", "--net-of-deductible", "--json")
    assert followed.json["input"]["columns"]["deductible"] == "Deduct"


@pytest.mark.parametrize("frequency", [None, 50])
def test_the_mean_of_a_pareto_on_a_lighter_tail_is_no_headline(frequency):
    size = stats.weibull_min(0.5)
    amounts = size.ppf((np.arange(500) + 0.5) / 500)
    report = claims.report(pd.DataFrame({"amount": amounts}), frequency=frequency)
    assert 1.15 < report.estimates["mean"].value / size.mean() < 1.5
    shown = " ".join([report.screen.verdict, *(tile.label for tile in report.screen.tiles)])
    assert "average year" not in shown and "long run" not in shown
    assert "may be too high" in " ".join(report.warnings)
