import pandas as pd
import pytest
from pytest import approx

from fitrel import InputError, claims

# By hand: factors 450 / 300 and 165 / 150, so 30 + 65 claims are to come.
CUMULATIVE = "2021,100,150,165\n2022,200,300,\n2023,100,,\n"
NEW = "2021,100,50,15\n2022,200,100,\n2023,100,,\n"
LONG = [(0, 0, 100), (0, 1, 50), (0, 2, 15), (1, 0, 200), (1, 1, 100), (2, 0, 100)]


def long(header, origin, delay, more=""):
    return header + "".join(f"\n{origin(i)},{delay(i, j)},{n}{more}" for i, j, n in LONG)


LAYOUTS = {
    "cumulative": f"Accident year,12,24,36\n{CUMULATIVE}",
    "new": f"AY,0,1,2\n{NEW}",
    "empty corner": f",1,2,3\n{CUMULATIVE}",
    "named delays": f"Year,Dev 1,Dev 2,Dev 3\n{NEW}",
    "plurals": f"Year,1 year,2 years,3 years\n{NEW}",
    "no periods": "12,24,36\n100,150,165\n200,300,\n100,,\n",
    "title": f"Reported claims\n\nOrigin,12 months,24 months,36 months\n{CUMULATIVE}",
    "two headers": f"Accident year,Development year,,\n,0,1,2\n{NEW}",
    "heading above": f",Development year,,\nAccident year,0,1,2\n{NEW}",
    "zeros": "Year,0,1,2\n2021,100,150,165\n2022,200,300,0\n2023,100,0,0\n",
    "dashes": "Jahr;1;2;3\n2021;100;50;15\n2022;200;100;-\n2023;100;-;-\n",
    "totals": "Year,0,1,2,Total\n2021,100,50,15,165\n2022,200,100,,300\n2023,100,,,100\n"
    "Total,400,150,15,565\n",
    "newest first": "Year,0,1,2\n2023,100,,\n2022,200,300,\n2021,100,150,165\n",
    "by calendar": "Loss year,2021,2022,2023\n2021,100,50,15\n2022,,200,100\n2023,,,100\n",
    "quarters": "Quarter,0,1,2\n2023Q3,100,50,15\n2023Q4,200,100,\n2024Q1,100,,\n",
    "split years": "Year,1,2,3\n2021/22,100,50,15\n2022/23,200,100,\n2023/24,100,,\n",
    "numbered": "i,0,1,2\n1,100,50,15\n2,200,100,\n3,100,,\n",
    "bare": "100,150,165\n200,300,\n100,,\n",
    "no header": CUMULATIVE,
    "long": long("origin,delay,count", lambda i: 2021 + i, lambda i, j: j),
    "long by calendar": long(
        "AccidentYear,DevelopmentYear,Reported,Paid",
        lambda i: 2021 + i,
        lambda i, j: 2021 + i + j,
        ",9.5",
    ),
    "long by report": long(
        "Accident year,Report year,Claims", lambda i: 2021 + i, lambda i, j: 2021 + i + j
    ),
    "long in months": long("ay,lag,Claim count", lambda i: i + 1, lambda i, j: 12 * j + 12),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_a_triangle_in_any_layout(write, text):
    late = claims.late_reports(write(text))
    assert (*late.factors, late.count().value) == approx((1.5, 1.1, 95))


@pytest.mark.parametrize(
    "form",
    ["Year;0;1\n2022;2.000;3.000\n2023;1.000;", 'Year,0,1\n2022,"2,000","3,000"\n2023,"1,000",'],
)
def test_thousands_marks_in_counts(write, form):
    assert claims.late_reports(write(form)).count().value == approx(500)


def test_a_workbook_and_a_pivoted_frame(tmp_path):
    frame = pd.DataFrame(LONG, columns=["year", "delay", "n"]).pivot_table("n", "year", "delay")
    frame.index += 2021
    frame.to_excel(tmp_path / "counts.xlsx", startrow=2, startcol=1)
    for source in (frame, tmp_path / "counts.xlsx"):
        assert claims.late_reports(source).count().value == approx(95)


def test_the_frequency_and_an_earlier_diagonal(write):
    path = write(LAYOUTS["new"])
    assert claims.report(path).estimates["frequency"].value == approx((565 + 95) / 3)
    assert claims.late_reports(path, until=2022).count().value == approx(100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYOUTS["new"].replace("200,100", "200,-4"), "row 3: '-4'.*negative"),
        (f"Year,Same year,+1,+2\n{NEW}", "'Same year' seems to be one of the delays"),
        (LAYOUTS["long"].replace("1,50", "1,-50"), "row 3: '-50'.*negative"),
        (LAYOUTS["new"].replace("200,100", "200,10.5"), "row 3.*reserving package"),
        (LAYOUTS["by calendar"].replace("2022,,", "2022,7,"), "row 3.*before their loss"),
        (
            "Year,0,1,2\n2021,901000,1500000,1600000\n2022,402000,1300000,\n2023,700000,,",
            "reserving",
        ),
        (long("origin,development,paid", lambda i: 2021 + i, lambda i, j: j), "reserving"),
    ],
)
def test_bad_triangles_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        claims.report(write(text))


def test_what_needs_amounts_says_so(write):
    path = write(LAYOUTS["new"])
    with pytest.raises(InputError, match="layer= needs the amounts"):
        claims.report(path, layer="5:5")
    with pytest.raises(InputError, match="late_reports"):
        claims.load(path)


def test_numbered_costs_are_no_triangle(write):
    rows = "".join(f"2020-0{1 + at % 9}-1{at % 7},{at + 1},{at % 3},\n" for at in range(20))
    assert len(claims.load(write(f"Date,Amount,Part 1,Part 2\n{rows}"))) == 20


def test_single_claims_beside_a_delay_stay_single_claims(write):
    rows = "".join(f"{2020 + at % 4},{at * at % 7},{100 + at}\n" for at in range(45))
    assert len(claims.load(write(f"Accident year,Delay,Amount\n{rows}"))) == 45
