"""The worked examples of G. Kemnitz, Test und Verlässlichkeit (2020, 2022), recomputed exactly."""

import csv
import math
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fitrel import plan
from fitrel.plan.solving.spread import rate_quantile

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
IEC = list(
    csv.DictReader(
        (Path(__file__).parent / "data" / "iec61508.csv").read_text("utf-8").splitlines()
    )
)

RELEASE = (
    "faults --size 100000 --density 30 --coverage 80% --repair-quality 3 --directed-tests 100 "
    "--tests 1e6 --k 0.2..0.4 --level 98%"
)
DIRECTED = "faults --size 100000 --density 40 --coverage 80% --repair-quality 20"
TWO_RATES = "maturity --rate 4e-5 --at 1e6 --earlier-rate 1e-3 --earlier-at 1e5 --target-rate 1e-8"
AHEAD = "maturity --rate 1e-4 --at 1e5 --to 1e6 --k"
SAFETY = "safety --mtbf 1000h --service-time 1h --dangerous 1%"
CHANNEL = "pfd --rate 1e-6 --diagnostic-coverage 75% --interval 2000h --mttr 4h"
# Each figure must agree to the last digit written.
WORKED = {
    RELEASE: "created=3000.00 with_repairs=4500.00 remaining_faults.low=22.607 "
    "remaining_faults.high=142.640 likely_faults.low=11.55 likely_faults.high=170.42",
    DIRECTED: "remaining_faults=833.33",
    f"{DIRECTED} --directed-tests 100 --tests 100 --k 0.3": "remaining_faults=833.33",
    "faults --steps 200 --faults-per-step 0.1 --directed-tests 1e5 --k 0.5": "created=20.000 "
    "failure_rate=1.00000e-4 rate_deviation=3.87298e-5 likely_rate.low=3.67702e-5 "
    "likely_rate=9.58204e-5 likely_rate.high=1.86962e-4",
    TWO_RATES: "k=0.39794 remaining_faults=100.52 earlier_remaining_faults=251.29 "
    "removed_faults=150.77+ length_needed=3.77304e8",
    f"{TWO_RATES} --convention sharp-cutoff": "remaining_faults=140.52 "
    "earlier_remaining_faults=351.29 removed_faults=210.77+",
    f"{AHEAD} 0.3": "remaining_faults=33.33 future_remaining_faults=16.706 future_rate=5.012e-6",
    f"{AHEAD} 0.5": "remaining_faults=20.000 future_remaining_faults=6.325 future_rate=3.162e-6",
    f"{AHEAD} 0.7": "remaining_faults=14.29 future_remaining_faults=2.850 future_rate=1.995e-6",
    "maturity --at 100 --k 0.4 --improve 2": "extra_length=64.07",
    "maturity --at 100 --k 0.4 --improve 10": "extra_length=417.95",
    "maturity --at 1 --k 0.3..0.5 --remove 90%": "length_needed.low=100.00 "
    "length_needed.high=2154.4",
    "maturity --at 1 --k 0.3..0.5 --improve 10": "length_needed.low=4.642 length_needed.high=5.878",
    "process steps.csv": "yield=0.864864 escaped_faults=0.031507",
    "process phases.csv": "created=81.7778",
    "monitor --services 1e5 --failures 1000 --detected 600 --false-alarms 10": "reliability=100.00 "
    "apparent_reliability=163.93 coverage=0.60000 coverage.low=0.56888 coverage.high=0.63053 "
    "false_alarm_rate=1.0000e-4",
    "tolerance --rate 1e-4 --corrected 80%": "failure_rate=2.0000e-5 reliability=50000",
    "tolerance --rate 1e-4 --corrected 80% --false-alarm-rate 1e-4 --miscorrected 10%": (
        "failure_rate=3.0000e-5"
    ),
    SAFETY: "reliability=1000.0 safety=100000",
    f"{SAFETY} --target 1e6": "coverage_needed=0.90000 needless_shutdown_interval=1010.1",
    f"{SAFETY} --target 1e6 --shutdown-fails 5%": "coverage_needed=0.94737",
    "check-bits --bits 10": "coverage=0.999023",
    "check-bits --coverage 99.99%": "bits=14.0",
    "damage --rate 1e-4 --recovery 10 --repair 5000 --repaired 1% --coverage 90% --follow-up 200 "
    "--dangerous 0.1% --safety-coverage 99% --defence 1000 --accident 1e6": (
        "cost_per_failure=90.9900 cost_per_service=0.00909900"
    ),
    "parts board.csv": "failure_rate=4900.0 mttf=204082",
    "parts board.csv --age 10y --maintenance-coverage 90% --rate-per-fault 1e-3": (
        "latent_faults=0.042924 added_rate=4.2924e-5"
    ),
    "burn-in --yield 50% --latent 1% --parts 20 --activation-energy 0.7 --use-temperature 55 "
    "--stress-temperature 125": "part_share=0.002500 device_share=0.04883 acceleration=77.645",
    "burn-in --activation-energy 0.7eV --use-temperature 131F --stress-temperature 398.15K": (
        "acceleration=77.645"
    ),
    "repair-time --mttf 2y --availability 0.999999 --restart 30s --swapped 1%": (
        "mttr=63.07 swap_time=3307"
    ),
    "demonstrate --rate 1e-4": "length_needed=29957.3",
    "demonstrate --mtbf 1e4": "length_needed=29957.3",
    "demonstrate --rate 1e-4 --failures 2": "length_needed=62957.9",
    CHANNEL: "pfd=2.5300e-4 sil=3.0",
    f"{CHANNEL} --proof-test-coverage 0.9 --life 10y": "pfd=1.3230e-3 sil=2.0",
    "pfd --rate 1/11416y --interval 1y": "pfh=1.000e-8 high_demand_sil=4.0",
    "pfd --rate 1/11415y --interval 1y": "high_demand_sil=3.0",
}


@pytest.mark.parametrize("command", WORKED)
def test_worked_value(cli, monkeypatch, command):
    monkeypatch.chdir(EXAMPLES)
    estimates = cli("plan", *command.split(), "--json").json["estimates"]
    for place, written in (pair.split("=") for pair in WORKED[command].split()):
        key, _, side = place.partition(".")
        found, expected = estimates[key][side or "value"], Decimal(written.rstrip("+"))
        last_digit = 10.0 ** expected.as_tuple().exponent
        # A figure marked + is a difference of two rounded ones, so it is cut off, not rounded.
        centre = float(expected) + (last_digit / 2 if written.endswith("+") else 0)
        assert found == pytest.approx(centre, abs=last_digit / 2), place


def test_visits_of_the_rework_example():
    rows = plan.process(EXAMPLES / "phases.csv").report().to_dict()["tables"]["phases"]
    assert [row["visits"] for row in rows] == pytest.approx(
        [1.214815, 1.481481, 1.333333], abs=5e-7
    )


def test_parts_by_dpm_and_by_reliability():
    board = plan.parts(pd.DataFrame({"count": [2, 30, 180, 5000], "dpm": [600, 200, 10, 1]}))
    assert board["dpm"].value == 14_000
    assert board["defective_share"].value == pytest.approx(0.0139025, abs=5e-8)
    chain = plan.parts(pd.DataFrame({"reliability": [1000, 500, 700, 2000]}))
    assert chain["reliability"].value == pytest.approx(202.90, abs=5e-3)


@pytest.mark.parametrize("row", IEC, ids=lambda row: f"{row['measure']}-{row['architecture']}")
def test_the_tables_of_iec_61508(row):
    result = plan.pfd(
        rate=row["lambda_D_per_h"],
        diagnostic_coverage=row["DC"],
        common_cause=row["beta"],
        interval=row["T1_h"],
        mttr=row["MTTR_h"],
        mrt=row["MRT_h"],
        voting=row["architecture"],
    )
    found = result["pfd" if row["measure"] == "PFDavg" else "pfh"].value
    assert found == pytest.approx(float(row["computed"]), rel=1e-6)
    assert f"{found:.1e}" == f"{float(row['published']):.1e}"


def test_a_pfd_on_a_limit_is_in_the_worse_band():
    assert plan.pfd(rate=1e-6, interval=2000)["sil"].value == 2


def test_the_longest_interval_inverts_the_closed_form():
    channel = {"rate": 1e-6, "diagnostic_coverage": 0.75, "mttr": 4}
    assert plan.pfd(**channel, target_sil=3)["longest_interval"].value == pytest.approx(7976)
    voted = {**channel, "voting": "2oo3", "common_cause": 0.1}
    longest = plan.pfd(**voted, target_sil=4)["longest_interval"].value
    assert plan.pfd(**voted, interval=longest)["sil"].value == 4
    assert plan.pfd(**voted, interval=longest * 1.0001)["sil"].value == 3


@pytest.mark.parametrize(
    "design",
    [{}, {"voting": "1oo2", "common_cause": 0.02}, {"proof_test_coverage": 0.9, "life": "5y"}],
)
def test_the_saw_tooth_averages_to_the_pfd(design):
    result = plan.pfd(rate=5e-6, diagnostic_coverage=0.6, interval="1y", mttr=8, **design)
    teeth = result.report().figures[0].layers[0]
    mean = integrate.trapezoid(1 - np.array(teeth.y), teeth.x) / teeth.x[-1]
    assert mean == pytest.approx(result["pfd"].value, rel=3e-3)


def test_effective_tests_add_up_their_three_sources():
    result = plan.faults(
        size=1e4, density=20, directed_tests=100, k=0.5, tests=1000,
        module_tests=200, module_weight=10, field_services=7e4, fix_probability="10%",
    )  # fmt: skip
    assert result["effective_tests"].value == 10_000
    assert result["remaining_faults"].value == pytest.approx(200 / math.sqrt(100))


@pytest.mark.parametrize(
    ("mean", "dispersion", "law"), [(4, 1, stats.poisson(4)), (400, 9, stats.norm(400, 60))]
)
def test_likely_faults_match_scipy(mean, dispersion, law):
    likely = plan.faults(steps=mean, faults_per_step=1, dispersion=dispersion)["likely_faults"]
    assert [likely.low, likely.value, likely.high] == pytest.approx(law.ppf([0.025, 0.5, 0.975]))


@pytest.mark.parametrize(
    ("faults", "k"), [(0.5, 0.3), (5, 0.2), (1900, 0.4), (2500, 0.2), (9e3, 0.01)]
)
def test_rate_quantiles_invert_the_full_series(faults, k):
    counts = np.arange(1, 12_000)
    for share in (0.025, 0.5, 0.975):
        found = rate_quantile(share, faults, k)
        below = math.exp(-faults) + stats.poisson.pmf(counts, faults) @ stats.gamma.cdf(
            found, counts * k
        )
        assert below == pytest.approx(share, abs=1e-4) if found else below >= share


def test_a_rate_that_falls_too_slowly_leaves_the_faults_unbounded():
    result = plan.maturity(rate=1e-4, at=1e6, earlier_rate=1e-3, earlier_at=1e5, improve=10)
    assert (result["k"].value, result["remaining_faults"].value) == (0, math.inf)
    assert result["removed_faults"].value == pytest.approx(100 * math.log(10))
    assert result["length_needed"].value == pytest.approx(1e7)


@pytest.mark.parametrize("bits", [1, 10, 29, 52])
def test_a_coverage_that_bits_reach_exactly_needs_no_more(bits):
    assert plan.check_bits(coverage=1 - 2.0**-bits)["bits"].value == bits


@pytest.mark.parametrize("services", [1e9, 1e12, 1e15])
def test_few_failures_in_very_many_services_have_the_poisson_interval(services):
    found = plan.monitor(services=services, failures=1000, detected=3)["reliability"]
    counts = stats.chi2.ppf([0.975, 0.025], [2002, 2000]) / 2
    assert [found.low, found.high] == pytest.approx(services / counts, rel=1e-5)


def test_tiny_shares_keep_their_digits():
    result = plan.burn_in(yield_=0.5, latent=4e-20, parts=3)
    assert result["device_share"].value == pytest.approx(3e-20, rel=1e-12, abs=0)
