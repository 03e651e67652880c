"""The command as a user runs it."""

import html
import math
from pathlib import Path

import pytest
from openpyxl import load_workbook
from scipy import stats

from fitrel import datasets, life
from fitrel.life.options import MODEL_NAMES
from fitrel.web.app import create_app

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
RETURNS = (EXAMPLES / "life-returns.csv", "--until", "2025-06-30")


def write(tmp_path, text):
    path = tmp_path / "units.csv"
    path.write_text(text.replace("|", "\n"), encoding="utf-8")
    return path


def test_the_json_holds_the_promised_estimates(cli):
    found = cli("life", "meeker_ic", "--at", "1000", "--at", "1y", "--json").json
    estimates = found["estimates"]
    assert {"shape", "scale", "mttf", "b10", "median", "reliability", "hazard"} <= set(estimates)
    model = stats.weibull_min(estimates["shape"]["value"], scale=estimates["scale"]["value"])
    assert estimates["reliability"]["value"] == pytest.approx(model.sf(1000))
    assert estimates["hazard_fit"]["value"] == pytest.approx(1e9 * model.pdf(1000) / model.sf(1000))
    assert [row["age"] for row in found["tables"]["at"]] == [1000, 8760]
    assert len(found["tables"]["models"]) == len(MODEL_NAMES)
    assert (found["input"]["failures"], found["input"]["units"]) == (28, 4156)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("bearings",), "Wear-out"),
        (("aircondit",), "No clear trend"),
        (("meeker_ic",), "Early failures"),
        (RETURNS, "does not fit"),
        ((*RETURNS, "--model", "bathtub"), "early failures, then wear-out"),
    ],
)
def test_the_verdict_is_the_phase_that_the_data_support(cli, arguments, words):
    assert words in cli("life", *arguments).out.splitlines()[1]


def test_a_far_mttf_is_called_an_extrapolation(cli, tmp_path):
    path = write(tmp_path, "time,count|0.5,1|2,1|9,1|40,1|1000+,2000")
    assert "mean life are extrapolations" in " ".join(cli("life", path).out.split())


def test_without_failures_the_report_gives_the_bound(cli, tmp_path):
    path = write(tmp_path, "hours,status,count|1000,S,10")
    found = cli("life", path, "--horizon", "1000", "--json", "-o", tmp_path / "r.svg").json
    assert found["estimates"]["rate"]["high"] == pytest.approx(math.log(20) / 1e4)
    assert found["estimates"]["mttf"]["value"] == "Infinity"
    assert "FIT" in found["findings"][1]


def test_groups_and_modes_recover_how_the_example_was_made(cli):
    """Bearings wear with shape 3.2, sooner from South; electronics fail early with shape 0.5."""
    found = cli("life", *RETURNS, "--by", "supplier", "--json").json
    modes = {row["mode"]: row for row in found["tables"]["modes"]}
    assert modes["bearing"]["shape_low"] < 3.2 < modes["bearing"]["shape_high"]
    assert modes["electronics"]["shape_low"] < 0.5 < modes["electronics"]["shape_high"]
    south = life.fit(life.load(RETURNS[0], until=RETURNS[2], where=["Supplier=South"]))
    assert found["tables"]["groups"][1]["shape"] == pytest.approx(south.params["shape"].value)
    assert any("'South' fails most" in finding for finding in found["findings"])


def test_a_group_without_failures_keeps_its_row(cli, tmp_path):
    path = write(tmp_path, "time,lot|3,a|5,a|9,a|20+,b|20+,b|0+,c")
    rows = cli("life", path, "--by", "lot", "--json").json["tables"]["groups"]
    assert "below 0.075" in rows[1]["note"]


def test_the_group_test_for_two_rates_is_close_to_the_exact_f_test(cli, tmp_path):
    path = write(tmp_path, "time,lot|1,a|2,a|3,a|6,a|9,b|14,b|20,b|29,b")
    found = cli("life", path, "--by", "lot", "--model", "exponential", "--json").json
    exact = 2 * stats.f.sf(72 / 12, 8, 8)
    assert found["tables"]["group_test"][0]["p_value"] == pytest.approx(exact, rel=0.02)


def test_a_group_without_an_estimate_does_not_stop_the_test(cli, tmp_path):
    rows = "time,lot|1,a|2,a|3,a|6,a|9,b|14,b|20,b|29,b"
    without, with_lone = (
        cli("life", write(tmp_path, text), "--by", "lot", "--json").json["tables"]["group_test"]
        for text in (rows, f"{rows}|5,c")
    )
    assert with_lone[0]["p_value"] == pytest.approx(without[0]["p_value"])


def test_every_format_takes_every_question(cli, tmp_path):
    outputs = [tmp_path / f"report.{suffix}" for suffix in ("html", "xlsx", "md")]
    questions = ["--horizon=6", "--burn-in=1w", "--warranty=1y"]
    questions += ["--planned-cost=1", "--unplanned-cost=20"]
    arguments = [x for path in outputs for x in ("-o", path)]
    found = cli("life", EXAMPLES / "life-shipments.csv", *questions, *arguments, "--json").json
    assert {"next_failures", "burn_in_avoided", "replacement_age"} <= set(found["estimates"])
    page, workbook, markdown = outputs
    cells = [str(cell) for sheet in load_workbook(workbook) for row in sheet.values for cell in row]
    for text in (page.read_text("utf-8"), " ".join(cells), markdown.read_text("utf-8")):
        assert "Failures in the next 6 months" in text
        assert "Avoided by burn-in" in text
        assert "Cost running to failure" in text


def test_python_makes_the_report_of_the_command(cli):
    printed = cli("life", "meeker_ic", "--at", "1y", "--horizon", "30d", "--json").json
    made = life.report("meeker_ic", at="1y", horizon=720).to_dict()
    assert (made["findings"], made["estimates"]) == (printed["findings"], printed["estimates"])


def test_advice_is_spelt_for_the_asker(cli, tmp_path):
    path = write(tmp_path, "time|3|5|9")
    assert any("--unit hours" in note for note in cli("life", path, "--json").json["notes"])
    assert any('unit="hours"' in note for note in life.report(path).notes)


def test_an_exported_data_set_gives_the_same_result(tmp_path):
    path = tmp_path / "export.csv"
    path.write_bytes(datasets.find("bearings").export())
    assert life.fit(life.load(path)).mean() == life.fit(life.load("bearings")).mean()


def test_results_plot_and_report():
    fit = life.fit(life.load("meeker_ic"))
    outlook = life.forecast(fit, "30d")
    assert fit.plot(kind="hazard").get_ylabel() == "Failure rate (per hour)"
    assert outlook.plot().get_ylabel() == "Failures"
    assert outlook.to_frame()["ahead"].iloc[-1] == 720
    assert outlook.report().estimates["next_failures"] == outlook.failures()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("bearings", "--model", "weibul"), "Did you mean 'weibull'"),
        (("bearings", "--model", "lomax"), "exponential"),
        (("bearings", "--burn-in", "5"), "needs --warranty"),
        (("bearings", "--planned-cost", "5"), "needs --unplanned-cost"),
        (("bearings", "--at", "2d"), "million cycles"),
        (("bearings", "--at", "-1"), "above zero"),
        ((EXAMPLES / "life-unit-hours.csv", "--model", "weibull"), "age of each unit"),
    ],
)
def test_bad_options_exit_with_a_remedy(cli, arguments, words):
    outcome = cli("life", *arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_one_weibull_over_an_early_and_a_wearing_mode_is_warned_of():
    early, worn = [0.01, 0.1, 0.5, 2, 6, 15, 40], [70, 78, 84, 88, 92, 95, 99]
    modes = ["seal"] * 7 + ["bearing"] * 7 + [None]
    data = life.Lifetimes([*early, *worn, 100], [1] * 14 + [0], [1] * 14 + [30], modes=modes)
    assert any("'seal' strikes early" in text for text in life.fit(data).report().warnings)


@pytest.mark.parametrize(("survivors_until", "doubtful"), [(150, True), (5000, False)])
def test_a_second_part_that_barely_shows_gets_a_warning(survivors_until, doubtful):
    ages = stats.weibull_min(2, scale=60).ppf([(rank + 0.5) / 20 for rank in range(20)])
    data = life.Lifetimes([*ages, survivors_until], [True] * 20 + [False], [1] * 20 + [40])
    warnings = life.fit(data, "defective").report().warnings
    assert any("two parts" in warning for warning in warnings) == doubtful


@pytest.mark.parametrize(
    ("name", "query", "words"),
    [
        ("oven-test", "stress=temperature_c%3D40&law=arrhenius", "In use at 40 °C"),
        ("oven-test", "", "“Stress in use” set to temperature_c=USE"),
        ("young-fleet", "shape=2..3", "With a shape of 2 to 3"),
    ],
)
def test_the_page_takes_a_stress_and_a_shape(name, query, words):
    client = create_app().test_client()
    address = client.post("/upload", data={"example": name}).location.partition("?")[0]
    assert words in html.unescape(client.get(f"{address}/report.html?kind=life&{query}").text)


def test_a_log_of_repairs_is_sent_to_a_command_that_reads_it(cli):
    path = Path(__file__).parents[1] / "cases" / "life" / "life-repair-end.csv"
    assert "fitrel fleet" in " ".join(cli("life", path).err.split())
    assert cli("fleet", path).status == 0
