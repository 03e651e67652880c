"""One fleet in the layouts that people keep. By hand: 1/3 + 1/3 + 1/3 + 1/2 repairs by day 90."""

import pytest

WHOLE = 1.5
LAYOUTS = {
    "ages": ("engine,days,replaced|A,20,1|A,50,1|A,90,1|A,100,0|B,30,1|B,60,0|C,100,0", ""),
    "words": (
        "Fahrzeug;Tage;Ereignis|A;20;Reparatur|a;50;Reparatur|A;90;Reparatur|A;100;Ende"
        "|B;30;Reparatur|B;40;Wartung|B;60;Ende|C;100;Ende",
        "",
    ),
    "own words": (
        "Station Number,Days,Event|1,20,Mode A|1,50,Mode B|1,90,Mode A|2,30,Mode A|1,100,End"
        "|2,60,End|3,100,End",
        "",
    ),
    "unit column": ("unit,age,censored|A,20,0|A,50,0|A,90,0|A,100,1|B,30,0|B,60,1|C,100,1", ""),
    "end column": ("asset,age,current age|A,20,100|A,50,100|A,90,100|B,30,60|C,,100", ""),
    "gaps": ("id,tbf,status|A,20,1|A,30,1|B,30,1|A,40,1|A,10,0|B,30,0|C,100,0", ""),
    "start and stop": (
        "id,start,stop,status|A,0,20,1|A,20,35,0|A,35,50,1|A,50,90,1|A,90,100,0|B,0,30,1"
        "|B,30,60,0|C,0,100,0",
        "",
    ),
    "counts": ("system,days,repairs|A,20,1|A,50,1|A,90,1|A,100,0|B,30,1|B,60,0|C,100,0", ""),
    "cut at an age": (
        "id,days,status|A,20,1|A,50,1|A,90,1|A,130,1|B,30,1|B,60,0|C,140,0",
        "--until 100",
    ),
    "dates": (
        "Truck,Installed,Repair date,Retired,Downtime hours|A,2025-01-01,2025-01-21,,9"
        "|A,2025-01-01,2025-02-20,,2|A,2025-01-01,2025-04-01,,4"
        "|B,2025-02-01,2025-03-03,2025-04-02,7|C,2025-01-01,,,",
        "--until 2025-04-11",
    ),
    "dated events": (
        "machine,date,event|A,2025-01-01,installed|A,2025-01-21,failure|A,2025-02-20,failure"
        "|A,2025-04-01,failure|B,2025-02-01,installed|B,2025-03-03,failure|B,2025-04-02,sold"
        "|C,2025-01-01,installed",
        "--until 2025-04-11",
    ),
}


@pytest.fixture
def run(cli, tmp_path):
    def on(rows, options=""):
        (tmp_path / "log.csv").write_text(rows.replace("|", "\n"), "utf-8")
        return cli("fleet", tmp_path / "log.csv", *options.split(), "--json")

    return on


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_fleet(run, layout):
    rows, options = LAYOUTS[layout]
    found = run(rows, f"{options} --at 90").json
    assert found["estimates"]["repairs"]["value"] == pytest.approx(WHOLE)
    assert sorted(row["age"] for row in found["tables"]["units"]) == [60, 100, 100]
    assert found["input"]["rows_read"] == rows.count("|")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("id,days,status|A,20,1|A,50,0|A,70,1|B,9,1|B,60,0", "row 4: '70' in column 'days' is a"),
        ("id,days,status|A,20,1|A,50,0|A,70,1|B,9,1|B,60,0", "('A' ends at 50)"),
        ("id,days,status|A,20,1|A,50,0|B,9,1|B,30,1", "until when 'B' was watched"),
        ("id,days,status|A,-2,1|A,50,0", "is negative"),
        ("id,days,status|A,2,1|,50,0", "Name the unit in every row"),
        ("days,status|2,1|50,0", "no column for the unit"),
        ("id,days,status,cost|A,2,1,-5|A,50,0,", "'-5' in column 'cost' is negative"),
        ("id,installed,date|A,2025-03-01,2025-02-13", "is before its unit's record starts"),
    ],
)
def test_refusals_name_the_cause(run, rows, message):
    outcome = run(rows)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_log_of_repairs_alone_asks_for_its_end_and_the_advice_works(run):
    rows = "bus,date|1,2025-01-13|2,2025-02-14|1,2025-03-15|2,2025-05-16|1,2025-06-17"
    refusal = run(rows).err
    assert "--until 2025-06-17" in refusal
    assert "--until last" in refusal
    until, last = run(rows, "--until 2025-06-17").json, run(rows, "--until last").json
    assert sorted(row["age"] for row in until["tables"]["units"]) == [155, 155]
    assert sorted(row["age"] for row in last["tables"]["units"]) == [123, 155]
    assert "If others had none" in until["warnings"][0]
    assert until["verdict"].endswith("with time")


def test_a_log_that_began_late_is_not_taken_for_wear(run):
    dates = [f"2025-{month:02}-15" for month in range(1, 13)]
    rows = "pump,installed,date|B,2015-01-01,|" + "|".join(f"A,2015-01-01,{day}" for day in dates)
    assert "--start 2025-01-15" in run(rows, "--until 2025-12-31").json["warnings"][0]
    bounded = run(rows, "--start 2025-01-01 --until 2025-12-31").json
    assert bounded["verdict"] == "No clear change with age"


def test_groups_split_units_or_repairs_as_the_column_does(run):
    rows = (
        "id,site,part,days,status|A,N,seal,20,1|A,N,seal,50,1|A,N,belt,60,1|A,N,,100,0"
        "|B,S,seal,30,1|B,S,,100,0|C,S,,100,0"
    )

    def groups(column):
        found = run(rows, f"--by {column}").json["tables"]["groups"]
        return [(row["group"], row["units"], row["repairs_seen"], row["repairs"]) for row in found]

    assert groups("site") == [("N", 1, 3, 3), ("S", 2, 1, None)]
    assert groups("part") == [("belt", 3, 1, None), ("seal", 3, 3, 1)]
