"""CTest's own report, laid out as CDash reads it."""

from fitrel import growth


def report(started, **statuses):
    tests = "".join(
        f'<Test Status="{status}"><Name>{name}</Name><Path>.</Path><Results><Measurement>'
        f"<Value>start\nerror: {name} went wrong</Value></Measurement></Results></Test>"
        for name, status in statuses.items()
    )
    listed = "".join(f"<Test>./{name}</Test>" for name in statuses)
    return (
        '<?xml version="1.0"?><Site Generator="ctest-3.28"><Testing>\n'
        f"<StartDateTime>Jan 15 12:34 UTC</StartDateTime><StartTestTime>{started}</StartTestTime>"
        f"<TestList>{listed}</TestList>{tests}</Testing></Site>"
    )


def test_reports_are_read_in_the_order_of_their_start(tmp_path):
    (tmp_path / "a.xml").write_text(report(1705400000, cart="failed", mail="failed", sum="passed"))
    (tmp_path / "b.xml").write_text(report(1705300000, cart="failed", mail="passed", sum="notrun"))
    history = growth.load(tmp_path)
    assert (history.times.tolist(), history.end) == ([1, 4], 5)
