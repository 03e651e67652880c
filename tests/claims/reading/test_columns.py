import numpy as np
import pandas as pd
import pytest

from fitrel import InputError, claims
from fitrel.claims.data import claim_list

ROWS = np.arange(40)
LOSS = np.datetime64("2019-01-03") + (37 * ROWS).astype("timedelta64[D]")
LATER = LOSS + np.timedelta64(200, "D")
YEAR = LOSS.astype("datetime64[Y]").astype(int) + 1970
COST = 100.0 + ROWS**2


@pytest.mark.parametrize(
    ("columns", "roles"),
    [
        ({"Year": YEAR, "Payment date": LATER}, {"date": "Year"}),
        ({"OccurYear": YEAR, "RepDate": LATER}, {"date": "OccurYear", "reported": "RepDate"}),
        (
            {"DateReported": LATER, "DateTimeOfAccident": LOSS},
            {"date": "DateTimeOfAccident", "reported": "DateReported"},
        ),
        ({"Report date": LATER}, {"date": "Report date"}),
        ({"Origin": "Fire", "Reported": "yes", "Date": LOSS}, {"date": "Date"}),
        ({"Policy year": YEAR}, {"date": "Policy year"}),
    ],
)
def test_the_dates_of_loss_and_report(columns, roles):
    loaded = claims.load(pd.DataFrame({**columns, "Loss": COST}))
    assert loaded.provenance.columns == {"amount": "Loss", **roles}


def test_the_year_of_the_report_is_no_year_of_loss():
    frame = pd.DataFrame({"Year": YEAR, "Report date": LOSS, "Loss": COST})
    assert "late_claims" not in claims.report(frame, model="gamma").estimates


def test_an_age_beside_two_dates_is_no_amount():
    frame = pd.DataFrame({"Loss date": LOSS, "Report date": LATER, "Age": 20 + ROWS % 9})
    assert claims.report(frame).title.startswith("Late reports")


def test_of_several_costs_only_a_true_total_is_taken():
    frame = pd.DataFrame({"Repair costs": COST, "Legal costs": 5.0, "Overall costs": COST + 5})
    assert claims.load(frame).provenance.columns["amount"] == "Overall costs"
    with pytest.raises(InputError, match=r"could each be the amount.*Legal costs"):
        claims.load(frame.assign(**{"Overall costs": COST / 2}))


def test_sums_of_classes_are_refused_and_those_of_policies_are_divided():
    with pytest.raises(InputError, match="sum of each class"):
        claims.load(pd.DataFrame({"Zone": "A", "Claims": ROWS + 1, "Payment": COST * (ROWS + 1)}))
    counts = 1 + (ROWS % 10 == 0)
    loaded = claims.load(
        pd.DataFrame({"Car": "A", "Claim count": counts, "Total loss": COST * counts})
    )
    assert (len(loaded), claim_list(loaded).rows.low.tolist()) == (44, COST.tolist())


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"cens": ROWS % 2}, "'censored': 'cens'"),
        ({"Start date": LOSS}, "'date': 'Start date'"),
        ({"Date": LOSS, "Received": LATER}, "'reported': 'Received'"),
        ({"Year": 1980 + ROWS}, "Every year has one row"),
    ],
)
def test_what_could_change_the_answer_is_a_warning(columns, words):
    (warning,) = claims.load(pd.DataFrame({**columns, "Loss": COST})).provenance.warnings
    assert words in warning
