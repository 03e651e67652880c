"""Each layout, with the records that it must give worked out by hand."""

from math import inf, log

import pandas as pd
import pytest

from fitrel import InputError, life


@pytest.fixture
def load(tmp_path):
    def from_text(text, **options):
        path = tmp_path / "units.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return life.load(path, **options)

    return from_text


def records(data):
    rows = zip(data.left.tolist(), data.right.tolist(), data.counts.tolist(), strict=True)
    return sorted(row for row in rows if row[2])


@pytest.mark.parametrize(
    "text",
    [
        "time,status|5,1|8,0|12,1",
        "Hours,State|5,F|8,S|12,f",
        "age,failed|5,yes|8,no|12,YES",
        "time,censored|5,0|8,1|12,0",
        "time,Censored|5,False|8,True|12,False",
        "time,censored|5,failed|8,censored|12,failed",
        "time,remark|5,failed|8,running|12,failed",
        "time,failed|5,x|8,|12,x",
        "time,failures|5,1|8,0|12,1",
        "time,mode|5,seal|8,|12,shaft",
        "time|5|8+|12",
        "hours,Failure indicator|5,1|8,0|12,1",
        "hours,is_censored_flag|5,0|8,1|12,0",
        "hours,event|5,1.00|8,0.00|12,1.00",
        "hours\tmode\t\tevent|5\tseal\t\tFailure|8\tCensored\tCensored|12\tseal\t\tFailure",
        "machine,hours,status|a,5,1|b,8,0|c,12,1",
        "time,status|5,1|NA,1|8,0|12,1",
        "left,right|5,5|8,NA|12,12|NA,NA",
        "time,mode|5,seal|8,none|12,shaft",
        "5,1|8,0|12,1",
        "Laufzeit;Zustand|5,0;defekt|8,0;läuft|12,0;defekt",
        "left,right|5,5|8,|12,12",
        "left,right|5,5|8,inf|12,12",
        "time,failures,survivors|5,1,0|8,0,1|12,1,",
        "time,failed,censored|5,1,0|8,0,1|12,1,0",
        "failures,right censored|5,8|12,",
        "Number in State,State F or S,State End Time|1,F,5|1,S,8|1,F,12",
        "installed,failed,removed|2024-01-01,2024-01-06,|2024-01-01,,2024-01-09|2024-02-01,2024-02-13,",
        "Start date,End "
        "date,Status|2024-01-01,2024-01-06,failed|2024-01-01,2024-01-09,ok|2024-02-01,2024-02-13,failed",
        "Einbau;Ausfall|01.01.2024;06.01.2024|05.02.2024;|01.02.2024;13.02.2024",
    ],
)
def test_every_spelling_gives_the_same_units(load, text):
    assert records(load(text)) == [(5, 5, 1), (8, inf, 1), (12, 12, 1)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("left,right,count|,5,2|5,9,3|9,,4", [(0, 5, 2), (5, 9, 3), (9, inf, 4)]),
        ("from,to,failures|0,5,2|5,9,3|9,,4", [(0, 5, 2), (5, 9, 3), (9, inf, 4)]),
        ("from,to,failures,survivors|0,5,2,0|5,9,3,4", [(0, 5, 2), (5, 9, 3), (9, inf, 4)]),
        ("last inspected,time,status|0,5,F|5,9,F|9,9,S", [(0, 5, 1), (5, 9, 1), (9, inf, 1)]),
        (
            "hoursl,hoursu,event|5,5,L-censored|5,9,interval|9,9,R-censored",
            [(0, 5, 1), (5, 9, 1), (9, inf, 1)],
        ),
        (
            "lower,upper,event|5,5,2|5,9,3|7,7,1|9,9,0",
            [(0, 5, 1), (5, 9, 1), (7, 7, 1), (9, inf, 1)],
        ),
        ("Age from,Age to,Min temp,Max temp|0,5,1,2|5,9,1,2", [(0, 5, 1), (5, 9, 1)]),
        ("hours,Spec low,Spec high|5,1,2|9,1,2", [(5, 5, 1), (9, 9, 1)]),
        ("hours,tested,failed|5,4,1|9,3,3", [(0, 5, 1), (0, 9, 3), (5, inf, 3)]),
        ("l,u|0,5|7,Inf|9,Inf", [(0, 5, 1), (7, inf, 1), (9, inf, 1)]),
        ("time|<5|7|>9", [(0, 5, 1), (7, 7, 1), (9, inf, 1)]),
        ("time,status|5,found failed|7,F|9,S", [(0, 5, 1), (7, 7, 1), (9, inf, 1)]),
        ("age,failures|5,2|9,3", [(5, 5, 2), (9, 9, 3)]),
        ("time|0|2|9", [(0, 2, 1), (2, 2, 1), (9, 9, 1)]),
    ],
)
def test_intervals(load, text, expected):
    assert records(load(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Ship month,Shipped,2024-02,2024-03,2024-04|2024-01,100,7,2,3|2024-02,200,,4,5",
        "Ship month,Shipped,2024-02,2024-03,2024-04|2024-01,100,7,2,3|2024-02,200,0,4,5",
        "Month,Qty,Jan 2024,Feb 2024,Mar 2024|Jan 2024,100,7,2,3|Feb 2024,200,,4,5",
        "Ship month,Shipped,2024-04,2024-03,2024-02,2024-05|2024-01,100,3,2,7,|2024-02,200,5,4,-,",
        "Month,Shipped,Feb,Mar,Apr|Jan,100,7,2,3|Feb,200,0,4,5",
        "Ship month,Shipped,1,2,3|2024-01,100,7,2,3|2024-02,200,4,5,",
        "Batch,Sold,Month 1,Month 2,Month 3,Total|a,100,7,2,3,12|b,200,4,5,,9",
    ],
)
def test_ship_and_return_tables(load, text):
    data = load(text)
    assert records(data) == [
        (0, 1, 4),
        (0, 1, 7),
        (1, 2, 2),
        (1, 2, 5),
        (2, 3, 3),
        (2, inf, 191),
        (3, inf, 88),
    ]
    assert data.unit == "month"


@pytest.mark.parametrize(
    "text",
    [
        "site,unit-hours,failures|a,6000,4|b,4000,0",
        "site,Device hours,Failed|a,6000,4|b,4000,0",
        "lot,units,hours,failures|a,60,100,4|b,20,200,0",
        "site,hours,failures|aa,4000,4|bb,6000,0",
        "failures,operating hours|3,4000|1,6000",
    ],
)
def test_unit_hours_give_a_constant_rate(load, text):
    rate = life.fit(load(text)).params["rate"]
    assert (rate.value, rate.unit) == (pytest.approx(4e-4), "per hour")


def test_until_ends_the_observation(load):
    text = "installed,failed|2024-01-01,2024-01-01|2024-01-01,2024-03-01|2024-01-11,|2024-02-05,"
    data = load(text, until="2024-01-31")
    assert records(data) == [(0, 1, 1), (20, inf, 1), (30, inf, 1)]
    assert data.provenance.dropped == {"installed after --until": 1}
    assert "2024-03-01" in load(text).provenance.warnings[0]


def test_start_and_stop_with_a_status_are_a_late_entry(load):
    data = load("start,stop,event|0,5,1|3,8,0")
    assert (records(data), data.entry.tolist()) == ([(5, 5, 1), (8, inf, 1)], [0, 3])


def test_the_reading_is_echoed_and_doubts_are_warnings(load):
    assert "'1' as still working" in " ".join(load("time,censored|5,0|8,1").provenance.notes)
    assert "reverse" in load("time,cens|5,0|8,1").provenance.warnings[0]
    assert "columns={'status': 'flag'}" in load("time,flag|5,0|8,1").provenance.warnings[0]
    assert load("time,status|5,1|,0|7,0").provenance.dropped == {"no time": 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,status,blocks|5,1,1|8,1,2|9,0,40", "columns={'count': 'blocks'}"),
        ("week,age|20,27|17,18|52,19", "columns={'time': 'week'}"),
        ("id,age,failures,survivors|1,5,2,0|1,9,1,1|2,4,1,0|3,9,0,1", "fitrel.fleet"),
        ("hours,cycles|5,100|8,170", "columns={'time': 'cycles'}"),
        ("left,right,T|5,9,2|9,12,3", "columns={'entry': 'T'}"),
        ("hours,remark|5,cracked|8,running|9,worn", "columns={'mode': 'remark'}"),
        ("installed,failed,out|2024-01-01,2024-02-01,|2024-01-01,,2024-03-01", "'removed': 'out'"),
        ("hours,TrunTime|5,100|8,100", "truncation"),
        ("pump,hours|a,5|a,8|b,7", "fitrel.fleet"),
        ("hours\tcount|550\t1.000|750\t1.000", 'decimal="."'),
        ("hours,inspected,failed|5,20,1|8,20,3|9,20,7", "same units"),
    ],
)
def test_a_column_that_could_change_the_answer_gets_a_warning(load, text, words):
    assert any(words in warning for warning in load(text).provenance.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "hours,status,lot,price,Serial|5,1,1,30,x1|8,1,2,45,x2|9,0,1,30,x3|9,0,2,45,x4",
        "machine,hours,status|a,5,1|a,9,0|a,9,0|b,3,1|b,9,0|b,9,0",
    ],
)
def test_labels_and_groups_get_none(load, text):
    assert not load(text).provenance.warnings


def test_counts_of_units_are_inspections_once_a_model_needs_ages(tmp_path):
    path = tmp_path / "test.csv"
    path.write_text("units,hours,failures\n10,500,0\n")
    scale = life.report(path, shape=2).estimates["scale"]
    assert scale.low == pytest.approx(500 * (10 / log(20)) ** 0.5)


@pytest.mark.parametrize(
    ("header", "age", "unit"), [("kilohours", 5000, "hour"), ("Kilocycles", 5, "kilocycle")]
)
def test_hours_are_rescaled_and_kilocycles_are_a_unit(load, header, age, unit):
    data = load(f"{header}|5")
    assert (data.longest, data.unit) == (age, unit)


def test_a_data_frame_with_named_columns():
    frame = pd.DataFrame({"a": [5, 8], "b": [True, False], "c": [3, 4]})
    data = life.load(frame, columns={"time": "a", "failed": "b", "count": "c"}, unit="h")
    assert (records(data), data.unit) == ([(5, 5, 3), (8, inf, 4)], "hour")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,status|5,1|-3,1", {}, "row 3: '-3'.*negative"),
        ("time,status|5,F|6,maybe", {}, "row 3: 'maybe'.*not a known status"),
        ("time,status|5,1|6,2", {}, "row 3: '2'.*not a known status"),
        ("time,status|5,1|6,|7,0", {}, "row 3.*no status"),
        ("time,status|5,1|6,NA|7,0", {}, "row 3.*no status"),
        ("time,status|5+,F", {}, "marks a survivor"),
        ("time,count|5,1.5|6,2.25", {}, "row 2.*number of units"),
        ("left,right|5,3", {}, "row 2.*below"),
        ("installed,failed|2024-02-01,2024-01-01", {}, "row 2.*before the install date"),
        ("installed,serial|2024-02-01,a", {}, "date of failure"),
        ("time|5", {"until": "2024-01-01"}, "until= applies"),
        ("hours|5", {"unit": "days"}, "converts nothing"),
        ("name,colour|a,red", {}, "add such a column"),
        ("name,x,y|a,1,5|b,1,7", {}, "Give columns={'time': 'y'}; or columns={'time': 'x'}"),
        ("days,at_risk,mcf|5,9,0.1|8,9,0.2|9,7,0.4", {}, "table of results"),
        ("hours,event|5,Crack|8,Censored", {}, "Give columns={'mode': 'event'}"),
        ("hours,event,count|5,0,3|8,2,4", {}, "'2'.*not a known status"),
        ("Station,days,event|a,5,report|a,9,end|b,9,end", {}, "fitrel.fleet"),
        ("VIN,days,code|a,5,R44|a,9,End|b,9,End", {}, "fitrel.fleet"),
        ("engine,days,replaced|1,5,1|1,9,0|2,3,1|2,9,0", {}, "fitrel.fleet.*'machine': ''"),
        ("Asset,Date|a,2024-01-05|b,2024-02-01|a,2024-03-09", {}, "fitrel.fleet"),
        ("time,status|,1|,0", {}, "no row with a time"),
        ("ship month,shipped,2024-02,2024-03|2024-01,3,2,2", {}, "row 2.*fewer than the returns"),
        ("ship month,shipped,2024-02,2024-03|2024-03,30,2,2", {}, "before the shipment"),
        ("ship month,shipped,2024-02,2024-03,2024-05|2024-01,30,2,2,1", {}, "consecutive"),
    ],
)
def test_bad_input_is_named(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)


def test_all_five_impossible_rows_of_channing_are_named():
    with pytest.raises(InputError) as caught:
        life.load("channing_raw")
    assert all(f"row {row}" in str(caught.value) for row in (58, 353, 374, 375, 435))


@pytest.mark.parametrize(
    ("labels", "unit"),
    [
        (("2025 01", "2025 02", "2025 03"), "month"),
        (("202411", "202412", "202501"), "month"),
        (("2025M1", "2025M2", "2025M3"), "month"),
        (("01 2025", "02 2025", "03 2025"), "month"),
        (("2025 11", "2025 12", "2025 13"), "week"),
        (("2023", "2024", "2025"), "year"),
    ],
)
def test_periods_that_are_no_dates_by_themselves(load, labels, unit):
    data = load("period,shipped,{1},{2}|{0},100,1,4|{1},50,,2".format(*labels))
    assert records(data) == [(0, 1, 1), (0, 1, 2), (1, 2, 4), (1, inf, 48), (2, inf, 95)]
    assert data.unit == unit
    assert not data.provenance.warnings


def test_unknown_period_headers_are_named(load):
    with pytest.raises(InputError, match=r"ship-and-return table, but its headers 'FY5-P2'"):
        load("lot,shipped,FY5-P2,FY5-P3,FY5-P4,FY5-P5|a,100,1,4,2,2|b,50,,2,1,3")
    data = load("lot,shipped,2025-02,2025-03,Apirl 25,Total|2025-01,100,1,4,2,7|2025-02,50,,2,1,3")
    assert "Did not read 'Apirl 25' as returns" in data.provenance.warnings[0]


@pytest.mark.parametrize(("last", "warned"), [(9, True), (1, False)])
def test_running_totals_of_returns_are_suspected(load, last, warned):
    data = load(f"lot,shipped,1,2,3,4,5,6|a,900,1,3,4,7,8,{last}|b,900,2,4,5,6,8,")
    assert any("running totals" in text for text in data.provenance.warnings) == warned


@pytest.mark.parametrize("word", ["still running", "OK", "no", "9999-12-31", "31.12.2999"])
def test_a_word_or_placeholder_for_no_failure_date(load, word):
    rows = f"2024-01-01,2024-01-11|2024-01-01,{word}|2024-01-21,{word}"
    data = load(f"Date in service,RMA date|{rows}", until="2024-01-31")
    assert records(data) == [(10, 10, 1), (10, inf, 1), (30, inf, 1)]


FLEET = pd.DataFrame(
    {
        "Install date": [f"2024-01-{day:02}" for day in (1, 3, 5, 7, 9, 11, 21)],
        "Failure date": [*(f"2024-01-{day:02}" for day in (9, 31, 6, 27, 13)), None, None],
    }
)
FLEET_AGES = [8, 28, 1, 20, 4, 20, 10]


@pytest.mark.parametrize(
    ("header", "values", "warning"),
    [
        ("Age (days)", [30, 28, 26, 24, 22, 20, 10], "goes on counting"),
        ("Lead time", [3] * 7, "same for every unit"),
        ("Lead time", [5, 2, 4, 3, 2, 1, 6], "does not follow"),
        ("Hours", [64, 224, 8, 160, 32, 0, 0], "zero for the survivors"),
        ("Number", [1, 2, 3, 4, 5, 6, 7], "each row as one unit"),
        ("Weight (kg)", [12] * 7, "each row as one unit"),
    ],
)
def test_a_column_that_only_sounds_like_an_age_or_a_count(header, values, warning):
    data = life.load(FLEET.assign(**{header: values}))
    assert (data.left.tolist(), data.units) == (FLEET_AGES, 7)
    assert any(warning in text for text in data.provenance.warnings)


def test_an_hour_meter_beside_the_dates_is_the_age():
    hours = [70, 200, 9, 190, 30, 150, 85]
    assert life.load(FLEET.assign(Hours=hours)).left.tolist() == hours
    assert life.load(FLEET.assign(Hours=hours), columns={"time": ""}).left.tolist() == FLEET_AGES


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        ("Fitted,Failure date", "columns={'installed': 'Fitted'}"),
        ("Fitted,Back", "columns={'installed': 'Fitted', 'failed': 'Back'}"),
    ],
)
def test_dates_under_unknown_headers_ask_for_the_dates(load, headers, message):
    with pytest.raises(InputError, match=message):
        load(f"{headers}|2024-01-01,2024-01-11|2024-01-01,2024-02-01")


def test_filtering_on_the_mode_is_warned_of(load):
    data = load("time,status,mode|5,1,seal|6,1,shaft|8,0,", where="mode!=seal")
    assert "too short" in data.provenance.warnings[0]


UNITS = {"Serial No": ["a1", "a2", "a3"], "Installed": ["2024-01-01", "2024-01-11", "2024-01-21"]}
RETURNS = {"S/N": ["A2", "A2"], "Return date": ["2024-01-30", "2024-01-15"], "Hours": [400, 90]}


@pytest.fixture
def workbook(tmp_path):
    def with_returns(returns, units=UNITS):
        with pd.ExcelWriter(path := tmp_path / "fleet.xlsx") as book:
            pd.DataFrame(units).to_excel(book, sheet_name="Base", index=False)
            pd.DataFrame(returns).to_excel(book, sheet_name="Returns", index=False)
        return path

    return with_returns


def test_returns_on_another_sheet_are_joined_by_serial_number(workbook):
    data = life.load(workbook(RETURNS), until="2024-01-31")
    assert records(data) == [(4, 4, 1), (10, inf, 1), (30, inf, 1)]


@pytest.mark.parametrize(
    ("returns", "units", "message"),
    [
        ({**RETURNS, "S/N": ["A2", "A9"]}, UNITS, "'Returns', row 3: 'A9'.* is not in"),
        (RETURNS, {**UNITS, "Serial No": ["a1", "a2", "a1"]}, "row 4: 'a1'.* is listed twice"),
        ({**RETURNS, "Return date": ["2024-01-30", None]}, UNITS, "row 3.* when the unit came"),
        ({"ID": [1], "Return date": ["2024-01-30"]}, UNITS, "give both a column 'Serial number'"),
        ({"S/N": ["A2"], "Hours": [90], "Status": ["F"]}, UNITS, "a column 'Failure date'"),
    ],
)
def test_sheets_that_cannot_be_joined_say_what_to_change(workbook, returns, units, message):
    with pytest.raises(InputError, match=message):
        life.load(workbook(returns, units))


@pytest.mark.parametrize("returns", [RETURNS, {"Hours": [90, 400], "Status": ["F", "F"]}])
def test_the_returns_alone_come_with_a_warning(workbook, returns):
    warnings = life.load(workbook(returns), sheet="Returns").provenance.warnings
    assert any("far too short" in warning for warning in warnings)


def test_units_tied_at_the_longest_time_may_be_survivors(load):
    (warning,) = load("hours|120|340|340|610|1000|1000|1000").provenance.warnings
    assert "3 rows share the longest time, 1000," in warning
    assert load("hours|120|340|340|610|1000+|1000+|1000+").failures == 4
    assert load("hours|120|340|340|610|1000|1000").provenance.warnings == ()
