"""Claim lists as insurers keep them: bands as text, scaled columns, payments and reserves."""

import math

import openpyxl
import pytest
from pytest import approx
from scipy import special

from fitrel import InputError, claims
from fitrel.claims.data import claim_list
from fitrel.claims.fitting.intervals import share_bounds

COUNTS = [40, 35, 12, 3]


def ends(loaded):
    return claim_list(loaded).rows.low.tolist(), claim_list(loaded).rows.high.tolist()


def banded(write, header, labels):
    rows = "".join(f'"{label}";{count}\n' for label, count in zip(labels, COUNTS, strict=True))
    return write(f"{header}\n{rows}")


@pytest.mark.parametrize(
    ("header", "labels", "currency"),
    [
        ("band;count", ["0-1000", "1000-5000", "5000-25000", "25000+"], None),
        ("range;claims", ["< 1k", "1-5k", "5k to 25k", "over 25k"], None),
        ("x;count", ["(0, 1000]", "(1000, 5000]", "(5000, 25000]", "(25000, inf)"], None),
        ("Loss;count", ["$0-$999", "$1,000-$4,999", "$5,000-$24,999", "$25,000 or more"], "$"),
        (
            "Schadenhöhe;Anzahl",
            ["bis 1.000 €", "1.001 – 5.000 €", "5.001 – 25.000 €", "über 25.000 €"],
            "EUR",
        ),
        (
            "Größenklasse in TEUR;Anzahl der Schäden",
            [
                "unter 1 000",
                "1 000 bis unter 5 000",
                "u\u0308ber 5 000 bis 25 000",
                "25 000 und mehr",
            ],
            "thousand EUR",
        ),
    ],
)
def test_bands_in_one_column(write, header, labels, currency):
    loaded = claims.load(banded(write, header, labels))
    assert ends(loaded) == ([0, 1000, 5000, 25000], [1000, 5000, 25000, math.inf])
    assert (claim_list(loaded).rows.count.tolist(), loaded.currency) == (COUNTS, currency)


def test_bands_with_decimal_commas_and_millions(write):
    labels = ["0 - 0,5 Mio.", "0,5 - 1 Mio.", "1 - 2,5 Mio.", "ab 2,5 Mio."]
    assert ends(claims.load(banded(write, "Klasse;Anzahl", labels)))[0] == [0, 5e5, 1e6, 2.5e6]


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["bis 10", "bis 50", "bis 250", "über 250"], "overlaps another band"),
        (["0-10", "10-50", "large", "250+"], "row 4: 'large'"),
        (["0-10", "50-10", "50-250", "250+"], "ends below the band's start"),
        (["0-10 €", "10-50 CHF", "50-250", "250+"], "mixes currencies"),
    ],
)
def test_bands_that_cannot_be_read(write, labels, words):
    with pytest.raises(InputError, match=words):
        claims.load(banded(write, "band;count", labels))


def test_single_amounts_win_over_what_looks_like_bands(write):
    text = "policy year,size band,amount\n2019-2020,0-100,70\n2020-2021,100-500,300\n"
    assert ends(claims.load(write(text))) == ([70, 300], [70, 300])


def test_columns_in_other_scales_are_converted(write):
    text = "Schadenhöhe in TEUR;Selbstbehalt (EUR);Deckungssumme in Mio. €\n12,5;500;1\n1000;2500;1"
    loaded = claims.load(write(text))
    assert ends(loaded) == ([12.5, 1000], [12.5, math.inf])
    assert (claim_list(loaded).rows.entry.tolist(), loaded.currency) == ([0.5, 2.5], "thousand EUR")


def test_the_whole_cost_wins_over_payments_and_payments_alone_get_a_warning(write):
    whole = claims.load(write("Zahlung;Reserve;Gesamtaufwand;SB\n60;40;100;10\n70;0;70;10\n"))
    assert (ends(whole)[0], whole.provenance.warnings) == ([100, 70], ())
    paid = claims.load(write("Zahlung;Reserve\n60;40\n70;0\n"))
    assert "without 'Reserve'" in paid.provenance.warnings[0]


def test_a_workbook_with_premiums_titles_units_and_a_sum(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Prämien": [["Jahr", "Prämie"], [2022, 3e6], [2023, 4e6]],
        "Schäden": [
            ["Einzelschäden"],
            [],
            ["Nr", "Aufwand"],
            ["", "TEUR"],
            [1, "1.234,50"],
            [2, "99,00"],
            ["Summe", "1.333,50"],
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    loaded = claims.load(tmp_path / "book.xlsx")
    assert (ends(loaded)[0], loaded.currency) == ([1234.5, 99], "thousand EUR")


@pytest.mark.parametrize("hits", [999.5, 1000, 2**33 - 999.5])
def test_the_interval_of_a_share_inverts_the_beta_distribution(hits):
    bounds = share_bounds(hits / 2**33, 2**33, 0.95)
    assert special.betainc(hits + 0.5, 2**33 - hits + 0.5, bounds) == approx([0.025, 0.975], 1e-4)
