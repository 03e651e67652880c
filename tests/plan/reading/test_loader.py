import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import InputError, plan


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding)
        return path

    return write


def test_a_german_parts_list_with_a_total_row(table):
    text = "Bauteil;Anzahl;Ausfallrate (FIT)\nIC;20;150\nLötstelle;2.000;0,5\nSumme;2.020;\n"
    assert plan.parts(table(text, "cp1252"))["failure_rate"].value == 4000


def test_percentages_in_cells_and_headers(table):
    text = "Step,Fault probability,Detection (%)\nprint,10%,90\nplace,5%,80\n"
    assert plan.process(table(text))["yield"].value == pytest.approx(0.91 * 0.96)


def test_a_type_without_a_rate_takes_the_published_range(table):
    result = plan.parts(
        table("part,type,count,fit\nR1,Resistors,30,\nRAM,,2,\nU1,digital IC,1,7\n")
    )
    rate = result["failure_rate"]
    assert (rate.low, rate.value, rate.high) == (30 + 7, 315 + 500 + 7, 600 + 1000 + 7)
    assert result["mttf"].high == pytest.approx(1e9 / 37)
    assert "1996" in result.report().input.warnings[0]


def test_a_rate_column_of_unknown_unit_is_not_passed_over_silently(table):
    report = plan.parts(table("part,count,lambda\nresistor,30,2e-9\n")).report()
    assert "not used: 'lambda'" in report.input.warnings[0]
    with pytest.raises(InputError, match="unit of column 'failure rate'"):
        plan.parts(table("part,count,failure rate\nresistor,30,2e-9\n"))


def test_contributors_are_ranked_and_repeated_names_stay_apart(table):
    report = plan.parts(table("part,count,fit\nR,1,5\nC,2,10\nR,1,75\n")).report()
    rows = report.to_dict()["tables"]["contributors"]
    assert [(row["part"], row["share"]) for row in rows] == [
        ("R #2", 0.75),
        ("C", 0.2),
        ("R", 0.05),
    ]


def test_groups_are_compared(cli, table):
    path = table("board,part,count,fit\nA,IC,2,100\nB,IC,5,100\nA,R,10,1\n")
    rows = cli("plan", "parts", path, "--by", "board", "--json").json["tables"]["groups"]
    assert [(row["group"], row["failure_rate"]) for row in rows] == [("B", 500), ("A", 210)]
    assert plan.parts(path, where=["board=A"])["failure_rate"].value == 210


def test_python_compares_groups_too(table):
    boards = plan.parts(table("board,count,fit\nA,2,100\nB,5,100\nA,10,1\n"), by="board")
    rates = boards.to_frame()["value"].xs("failure_rate", level="result")
    assert rates.to_dict() == {"A": 210, "B": 500}
    assert "highest for 'B'" in repr(boards)
    with pytest.raises(KeyError, match="to_frame"):
        boards["failure_rate"]
    steps = table("line,fault_probability,detection\nA,0.1,0.5\nB,0.2,0.5\n")
    yields = plan.process(steps, by="line").to_frame()["value"].xs("yield", level="result")
    assert yields.to_dict() == pytest.approx({"A": 0.95, "B": 0.9})


def test_a_misspelt_rework_column_is_not_ignored_silently(table):
    report = plan.process(table("phase,faults,bak_to_a\na,10,\nb,20,0.1\n")).report()
    assert "not used: 'bak_to_a'" in report.input.warnings[-1]


@given(st.integers(0, 1000), st.integers(2, 7))
def test_visits_match_the_fundamental_matrix_of_the_chain(seed, size):
    back = np.tril(np.random.default_rng(seed).uniform(0, 0.9 / size, (size, size)))
    moves = back + np.diag(1 - back.sum(axis=1)[:-1], 1)
    frame = pd.DataFrame(back, columns=[f"back_to_p{n}" for n in range(size)])
    frame = frame.assign(phase=[f"p{n}" for n in range(size)], faults=np.arange(1, size + 1))
    expected = np.linalg.inv(np.eye(size) - moves)[0] @ frame["faults"]
    assert plan.process(frame)["created"].value == pytest.approx(expected)


@given(st.permutations(range(20)))
def test_the_order_of_parts_does_not_matter(order):
    frame = pd.DataFrame({"count": np.arange(1, 21), "fit": 1 / np.arange(1, 21)}).iloc[order]
    assert plan.parts(frame)["failure_rate"].value == pytest.approx(20)


STEPS = "step,fault_probability,detection_probability\n"
PHASES = "phase,faults,back_to_a,back_to_b\n"


@pytest.mark.parametrize(
    ("topic", "text", "message"),
    [
        (plan.process, STEPS + "a,0.1,0.9\nb,0.1,90\n", "row 3: '90'.*not a probability"),
        (plan.process, STEPS + "a,0.1,0.9\nb,,0.5\n", "row 3.*needs a number"),
        (plan.process, STEPS + "a,1,1\n", "scraps every item"),
        (plan.process, PHASES + "a,1,,\nb,1,0.6,0.4\n", "row 3.*never ends"),
        (plan.process, PHASES + "a,1,,0.1\nb,1,,\n", "row 2.*later phase"),
        (plan.process, PHASES + "a,1,,\nc,1,,0.1\n", "'back_to_b' names no phase"),
        (plan.process, "faults,back_to_a\n1,\n2,0.1\n", "no column for the names of the phases"),
        (plan.process, "x,y\n1,2\n", "no column for a step's fault probability"),
        (plan.parts, "part,count,fit\nR,-1,5\n", "row 2.*negative"),
        (plan.parts, "part,count,fit\nR,1,5\nwidget,1,\n", "row 3: 'widget'.*no rate"),
        (plan.parts, "part,count,price\nwidget,1,5\n", "no column for a rate"),
        (plan.parts, "part,count,dpm\nR,1,5\nresistor,1,\n", "row 3.*needs a number"),
        (plan.parts, "part,reliability\nA,0.999\n", "services per failure"),
    ],
)
def test_bad_tables_are_refused_with_their_place(table, topic, text, message):
    with pytest.raises(InputError, match=message):
        topic(table(text))


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Failure rate (FIT)", 500),
        ("Failure rate (1/h)", 5e-7),
        ("Ausfallrate in 10^-6/h", 0.5),
        ("failure_rate_per_year", 5e-7 * 8760),
        ("FPMH", 0.5),
        ("MTBF (h)", 2e6),
        ("MTTF in years", 2e6 / 8760),
    ],
)
def test_rates_of_parts_in_the_units_of_data_sheets(header, value):
    board = plan.parts(pd.DataFrame({"part": ["relay"], "count": [3], header: [value]}))
    assert board["failure_rate"].value == pytest.approx(1500)


@pytest.mark.parametrize("header", ["Failure rate", "Failure rate (%/1000h)", "MTBF (1000 h)"])
def test_a_rate_in_an_unknown_unit_is_refused(header):
    with pytest.raises(InputError, match="unit of column"):
        plan.parts(pd.DataFrame({"part": ["relay"], "count": [3], header: [0.5]}))
