import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fitrel import InputError, claims
from fitrel.claims.data import claim_list


def amounts(loaded):
    return claim_list(loaded).rows.low.tolist()


def test_the_swiss_list(swiss):
    assert (len(swiss), sum(amounts(swiss))) == (33, 9_458_208)
    assert (swiss.currency, swiss.threshold) == ("CHF", 100_000)


@pytest.mark.parametrize(("header", "separator"), [("", "\n"), ("Schaden\n", "\n"), ("", ", ")])
def test_the_swiss_list_as_printed_is_whole_francs(swiss, write, header, separator):
    printed = separator.join(f"{amount:,.0f}".replace(",", ".") for amount in amounts(swiss))
    assert amounts(claims.load(write(f"{header}{printed}\n"))) == amounts(swiss)


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ('Loss\n"$1,234.50"\n"$20,000.00"\n$7.25', "$"),
        ("Nr;Betrag\n1;1.234,50 €\n2;20.000,00 €\n3;7,25 €", "EUR"),
        ("Nr;Schadenhöhe\n1;CHF 1'234.50\n2;CHF 20'000.–\n3;CHF 7.25", "CHF"),
        ("n;Montant (€)\n1;1 234,50\n2;20 000,00\n3;7,25", "EUR"),
        ("Claim ID,Total Incurred,currency\n7,1234.5,GBP\n8,20000,GBP\n9,7.25,GBP", "GBP"),
        ("Loss (million DKK)\n1234.5\n20000\n7.25", "million DKK"),
    ],
)
def test_national_formats(write, text, currency):
    loaded = claims.load(write(text))
    assert (amounts(loaded), loaded.currency) == ([1234.5, 20_000, 7.25], currency)


def test_unusable_amounts_are_left_out_and_counted(write):
    loaded = claims.load(write("id,amount\n1,5\n2,0\n3,-4\n4,\n5,(3)\n6,8\n"))
    expected = {"no amount": 1, "zero amount": 1, "negative amount": 2}
    assert (amounts(loaded), loaded.provenance.dropped) == ([5, 8], expected)
    assert claims.Claims([5, 0, -4, None, -3, 8]).provenance.dropped == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("amount\n€5\n€6\n$7", r"row 4.*another currency"),
        ("amount,currency\n5,EUR\n6,CHF", "mixes EUR, CHF"),
        ("amount (EUR),limit (USD)\n5,10\n6,10", "mixes currencies"),
        ("amount\n5\nfive\n7\n8", r"row 3.*not a number"),
        ("amount\n-5\n-6", "negative amount: 2"),
        ("a,b\n1,2\n3,4", r"no column for the claim amounts.*columns={'amount': 'a'}"),
        ("amount,deductible\n900,500\n200,500", r"row 3.*net_of_deductible="),
        ("amount,count\n5,1\n6,2.5", r"row 3.*number of claims"),
        ("left,right,count\n0,10,4\n30,20,1", r"row 3.*below the band's start"),
        ("amount\n5\n1e200", "row 3"),
    ],
)
def test_bad_files_name_the_place_and_the_remedy(write, text, message):
    with pytest.raises(InputError, match=message):
        claims.load(write(text))


def test_payments_get_their_deductibles_back(write):
    path = write("paid,deductible,limit\n200,500,1000\n1000,500,1000\n3000,0,unlimited\n")
    rows = claim_list(claims.load(path, net_of_deductible=True)).rows
    assert (rows.low.tolist(), rows.high.tolist()) == ([700, 1500, 3000], [700, math.inf, 3000])


def test_a_plus_marks_a_claim_that_is_at_least_so_large(write):
    assert claim_list(claims.load(write("amount\n5\n100+\n7"))).rows.open.tolist() == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    "text",
    [
        "left,right,count\n0,100,9\n100,500,5\n500,,2",
        "From,To,Claims\n0,99,9\n100,499,5\n500,and over,2",
        "von;bis;Anzahl\n1;100;9\n101;500;5\n501;;2",
    ],
)
def test_bands(write, text):
    rows = claim_list(claims.load(write(text))).rows
    assert rows.low.tolist() == [0, 100, 500]
    assert (rows.high.tolist(), rows.count.tolist()) == ([100, 500, math.inf], [9, 5, 2])


def test_thresholds_that_differ_between_rows_truncate(write):
    fit = claims.fit(claims.load(write("amount,threshold\n20,10\n40,10\n80,20\n40,20")))
    assert (fit.threshold, fit.params["alpha"].value) == (10, approx(4 / math.log(2 * 4 * 4 * 2)))


def test_a_year_column_gives_whole_years():
    frame = pd.DataFrame(
        {"Accident year": np.repeat([2019, 2020, 2021], 40), "Loss": range(1, 121)}
    )
    assert claims.forecast(claims.fit(claims.load(frame), "gamma")).frequency().value == 40


def test_a_repeated_claim_number_is_pointed_out(write):
    loaded = claims.load(write("claim no,amount\nA,5\nB,6\nA,7"))
    assert "such as 'A'" in loaded.provenance.warnings[0]


def test_the_german_example_in_its_legacy_encoding(german, write):
    loaded = claims.load(write(german.read_text(encoding="utf-8"), encoding="cp1252"))
    assert (len(loaded), loaded.currency, amounts(loaded)[0]) == (270, "EUR", 20_278.17)
    assert loaded.provenance.columns["deductible"] == "Selbstbehalt"


def test_inflation_raises_old_claims_with_their_cut_off():
    dates = ["2016-01-01", "2020-01-01", "2020-01-01"]
    loaded = claims.Claims([200, 150, 400], dates=dates, threshold=100)
    indexed = loaded.indexed(0.1)
    assert amounts(indexed) == approx([200 * 1.1**4, 150, 400])
    # Each claim keeps its ratio to the threshold of its day, so a Pareto's alpha cannot change.
    assert claims.fit(indexed).params["alpha"].value == approx(3 / math.log(2 * 1.5 * 4))


@pytest.mark.parametrize(
    "arguments",
    [
        {"amounts": []},
        {"amounts": ["many"]},
        {"amounts": [[1, 2], [3, 4]]},
        {"amounts": [1, math.inf]},
        {"amounts": [1, 2], "limits": [5]},
        {"amounts": [1, 2], "deductibles": 1.5},
        {"amounts": [1, 2], "dates": ["01/02/2020", "03/04/2020"]},
        {"amounts": [1, 2], "counts": [1, -1]},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        claims.Claims(**arguments)
