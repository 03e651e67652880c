import html
import io
import mimetypes
import re
import socket

import pytest
from typer.main import get_command

from fitrel import datasets
from fitrel.cli.app import build_app
from fitrel.tables.sources import File
from fitrel.web.app import create_app
from fitrel.web.detection import detect
from fitrel.web.form import FORMS
from fitrel.web.server import open_server

NOT_ON_THE_PAGE = {
    "--json",
    "--output",
    "--verbose",
    "--compare",
    "--earlier",
    "--failures-from",
    "--exposure",
    "--next-exposure",
    "--harm-share",
    "--horizon",
}
COUNTS = b"week,failures\n1,9\n2,8\n3,7\n4,4\n5,3\n6,1\n"


def text_of(response, element):
    return html.unescape(re.search(rf'id="{element}"[^>]*>([^<]*)', response.text)[1])


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_form_offers_every_option_but_paths(client, form):
    page = client.post("/upload", data={"example": form.words.dataset}, follow_redirects=True).text
    command = get_command(build_app()).commands[form.name]
    flags = {each.opts[0] for each in command.params if each.opts[0].startswith("--")}
    fields = {f"--{name.replace('_', '-')}" for name in re.findall(r'name="(\w+)"', page)}
    # A sheet is offered for workbooks alone, and --column needs a table to stand over.
    assert flags - fields - {"--sheet", "--column"} <= NOT_ON_THE_PAGE


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_example_opens_with_a_report(client, form):
    response = client.post("/upload", data={"example": form.words.dataset}, follow_redirects=True)
    assert response.status_code == 200
    assert text_of(response, "command") == f"fitrel {form.name} {form.words.dataset}"


def test_exported_data_sets_are_recognised_without_their_names():
    for dataset in datasets.catalogue().values():
        upload = File(f"upload{dataset.path.suffix}", dataset.export())
        command = "release" if dataset.kind == "tickets" else dataset.command
        assert detect([upload]) == command, dataset.name


@pytest.mark.parametrize(
    ("command", "content"),
    [
        ("growth", "id,severity,creation_time\n1,major,2025-01-06\n2,minor,2025-01-09\n"),
        ("growth", "Issue Type,Status,Time Spent,Created\nBug,Open,3600,2025-01-06\n"),
        ("claims", "Schadendatum;Schadenhöhe;Status\n14.01.2024;1.200,50 €;offen\n"),
        ("claims", "Accident year,12,24,36\n2021,9,12,13\n2022,8,11,\n2023,7,,\n"),
        ("claims", "origin_year,delay_years,reported\n1,0,62\n1,1,8\n2,0,77\n"),
        ("claims", "occurred,reported\n2023-01-03,2023-01-07\n"),
        ("life", "Serial,Install date,Failure date\n1,2024-01-05,2024-09-30\n"),
        ("fleet", "engine,days,replaced\n1,20,1\n1,50,0\n2,60,0\n"),
        ("fleet", "Truck,Repair date,Cost\nA,2025-01-13,200\nA,2025-02-14,90\n"),
        ("release", "Issue Type,Created,Resolved\nBug,2025-01-06,2025-01-09\nBug,2025-01-07,\n"),
        ("release", "Week,Found,Fixed\n1,9,2\n2,7,6\n"),
        ("coverage", "tests,undetected\n10,900\n100,300\n"),
    ],
)
def test_kind_of_data_is_detected(command, content):
    assert detect([File("upload.csv", content.encode())]) == command


@pytest.mark.parametrize(
    ("content", "option", "value", "place"),
    [
        (COUNTS, "horizon", "soon", "horizon-error"),
        (COUNTS, "column", "count=faults", "column-error"),
        (COUNTS.replace(b"4,4", b"4,1O"), "horizon", "2", "file-error"),
        (b"\x1f\x8b\x08 a damaged gzip file", "horizon", "2", "file-error"),
    ],
)
def test_errors_have_the_words_of_the_command_line(
    client, upload, cli, tmp_path, monkeypatch, content, option, value, place
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weeks.csv").write_bytes(content)
    response = client.get(upload("weeks.csv", content), query_string={option: value})
    assert response.status_code == 422
    refusal = cli("growth", "weeks.csv", f"--{option}", value).err
    for field in FORMS["growth"].fields:
        refusal = re.sub(rf"{field.flag}\b", f"“{field.label}”", refusal)
    assert f"Error: {text_of(response, place)}\n" == refusal


def test_late_reports_and_annual_terms_work_on_the_page(client, upload, examples):
    terms = {"layer": "10000:10000", "reinstatements": "2@100%", "until": "2024-12-31"}
    for name, query, words in (
        ("claims-triangle.csv", {}, "About 295 more claims"),
        ("claims-dated.csv", terms, "Initial premium"),
    ):
        address = upload(name, (examples / name).read_bytes())
        assert client.get(address, query_string=query).status_code == 200
        assert words in client.get(f"{address}/report.html", query_string=query).text


def test_the_page_and_its_report_name_fields_and_never_flags(client, upload, examples):
    address = upload("jira.csv", (examples / "jira.csv").read_bytes())
    query = {"target_rate": "1/week", "gate": "80%", "where": "Priority!=Low"}
    page = re.sub(r'<pre id="command".*?</pre>', "", client.get(address, query_string=query).text)
    report = client.get(f"{address}/report.html", query_string=query).text
    assert "“Observed until”" in report
    words = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page + report)
    assert re.findall(r"--[a-z][\w-]*", words) == []


def test_users_text_stays_text(client, upload):
    content = b"week,failures,<script>x</script>\n1,9,<img src=x>\n2,5,b\n3,1,c\n"
    page = client.get(upload("<b>.csv", content)).text
    assert "&lt;img src=x&gt;" in page
    assert not re.search("<script>x|<img|<b>", page)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example:80"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_requests_from_other_sites_are_refused(client, headers):
    assert client.post("/upload", data={"example": "bearings"}, headers=headers).status_code == 403


def test_a_large_upload_is_refused_next_to_the_field(client):
    client.application.config["MAX_CONTENT_LENGTH"] = 1000
    response = client.post("/upload", data={"file": (io.BytesIO(COUNTS * 100), "a.csv")})
    assert response.status_code == 413
    assert "limit" in text_of(response, "file-error")


def test_no_path_is_read_that_a_request_or_a_model_names(client, upload, cli, tmp_path):
    lifetimes, other = tmp_path / "private.csv", tmp_path / "model.toml"
    lifetimes.write_text("time\n10\n20\n35\n50\n")
    model = f"[components]\na = {{ data = '{lifetimes}' }}\n[system]\nworks = 'a'\n"
    other.write_text(model)
    assert cli("system", other).status == 0
    assert client.get(upload("model.toml", model.encode())).status_code == 422
    assert client.post("/upload", data={"example": str(lifetimes)}).status_code == 404
    assert client.get(upload(str(lifetimes), b""), query_string={"kind": "life"}).status_code == 422
    office = client.post("/upload", data={"example": "office"}).location
    compared = client.get(office, query_string={"compare": str(other)})
    assert text_of(compared, "command") == "fitrel system office"


def test_an_upload_never_reaches_the_disk(client, upload, monkeypatch):
    monkeypatch.setattr("tempfile._mkstemp_inner", pytest.fail)
    monkeypatch.setattr("werkzeug.formparser.SpooledTemporaryFile", pytest.fail)
    assert client.get(upload("weeks.csv", COUNTS)).status_code == 200


def test_a_forgotten_upload_asks_for_the_file_again(client):
    assert "Add the file again" in text_of(client.get("/data/gone"), "file-error")


def test_server_listens_on_loopback_and_says_when_a_port_is_taken(cli):
    server = open_server(0)
    try:
        assert (server.socket.family, server.socket.getsockname()[0]) == (
            socket.AF_INET,
            "127.0.0.1",
        )
        refusal = cli("serve", "--no-browser", "--port", server.port)
        assert (refusal.status, "in use" in refusal.err) == (2, True)
    finally:
        server.server_close()


def test_the_script_is_a_script_whatever_the_registry_says():
    mimetypes.add_type("text/plain", ".js")
    client = create_app().test_client()
    with client.get("/static/page.js") as script:
        assert script.mimetype == "text/javascript"
    assert "<noscript>" not in client.get("/").text
    assert "Analyse</button>" in client.get("/").text


def test_the_command_quotes_a_name_for_every_shell(client, upload):
    command = text_of(client.get(upload("R&D's,100%.csv", COUNTS)), "command")
    assert command == 'fitrel growth "R&D\'s,100%.csv"'
