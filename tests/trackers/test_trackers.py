"""Each tracker's traps. The expected values are the records that the imitations serve."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from fitrel import growth, release
from tests.trackers import imitations
from tests.trackers.imitations import (
    TRACKERS,
    Azure,
    Bugzilla,
    GitHub,
    GitLab,
    JiraCloud,
    JiraDataCenter,
    MozillaBugzilla,
    RedHatBugzilla,
    Redmine,
    stamp,
)
from tests.trackers.loopback import TOKEN, Reply

COUNT = len(imitations.records())


def ids(rows):
    return [int(row["key"].removeprefix("APP-")) for row in rows]


def on_pages(tracker, act, first=2, last=10**9):
    """The tracker, with `act(request)` called for some of its pages. It may give the reply."""
    pages = []

    def answer(request):
        if tracker.is_page(request):
            pages.append(request)
            if first <= len(pages) <= last and (reply := act(request)):
                return reply
        return tracker(request)

    return answer


@pytest.mark.parametrize("kind", [*TRACKERS, MozillaBugzilla, RedHatBugzilla])
def test_the_file_holds_every_ticket_and_the_analyses_count_the_bugs(kind, serve, fetch):
    tracker, before = kind(), stamp(datetime.now(UTC))
    server = serve(tracker)
    rows = fetch.rows(kind.arguments, server.url, user=kind.user)
    header = "key,type,created,closed,state,resolution,severity,version,component,fetched"
    assert list(rows[0]) == header.split(",")
    assert ids(rows) == [record.id for record in tracker.records]
    for row, record in zip(rows, tracker.records, strict=True):
        assert (row["created"], row["closed"]) == (
            stamp(record.created),
            stamp(record.closed) or "",
        )
        assert row["version"] == record.version
        assert row["severity"] == record.severity or not record.is_bug
        assert before <= row["fetched"] <= stamp(datetime.now(UTC))
    assert "private remark" not in fetch.path.read_text("utf-8")
    assert "Fetching tickets: " in fetch.said
    searches = ("/wiql", "/workitemsbatch", "/approximate-count")
    assert all(it.method == "GET" or it.path.endswith(searches) for it in server.requests)

    history = growth.load(fetch.path)
    outcomes = [record.outcome for record in tracker.records if record.is_bug]
    assert history.failures == outcomes.count("") + outcomes.count("fixed")
    assert history.provenance.dropped == {
        "not a bug": COUNT - len(outcomes),
        "duplicate": outcomes.count("duplicate"),
        "rejected": outcomes.count("rejected"),
    }
    assert history.provenance.details["end"] == rows[0]["fetched"][:10]
    assert history.provenance.warnings == ()

    backlog = release.load(fetch.path)
    assert release.forecast(backlog).open(0).value == outcomes.count("")
    assert backlog.provenance.details["end"] == rows[0]["fetched"][:10]
    assert backlog.provenance.warnings == ()


@pytest.mark.parametrize("kind", [*TRACKERS, MozillaBugzilla, RedHatBugzilla])
def test_a_wrong_token_is_refused_even_where_the_server_answers_a_stranger(kind, serve, fetch):
    message = fetch.refusal(kind.arguments, serve(kind()).url, token="expired-1", user=kind.user)
    assert "Not logged in" in message
    assert "FITREL_TOKEN" in message


def test_a_jira_token_that_expires_during_the_fetch_is_noticed(serve, fetch):
    jira = JiraCloud(imitations.records(60))
    server = serve(on_pages(jira, lambda request: setattr(jira, "credentials", "new")))
    assert "Not logged in" in fetch.refusal(jira.arguments, server.url, user=jira.user)


@pytest.mark.parametrize("kind", [GitLab, JiraDataCenter, Redmine, Bugzilla])
def test_a_fetch_without_a_token_says_what_it_may_lack(kind, serve, fetch):
    rows = fetch.rows(kind.arguments, serve(kind()).url, token="")
    assert len(rows) == COUNT - COUNT // 10
    assert "private tickets are missing" in fetch.said


@pytest.mark.parametrize("kind", TRACKERS)
@pytest.mark.parametrize("times", [1, 99])
def test_a_connection_dropped_in_mid_page_is_retried_and_then_refused(kind, times, serve, fetch):
    tracker = kind()
    server = serve(on_pages(tracker, lambda it: replace(tracker(it), dropped=True), 2, 1 + times))
    if times == 1:
        assert len(fetch.rows(kind.arguments, server.url, user=kind.user)) == COUNT
    else:
        assert "cut short" in fetch.refusal(kind.arguments, server.url, user=kind.user)


@pytest.mark.parametrize("kind", TRACKERS)
def test_a_redirect_to_another_origin_is_not_followed(kind, serve, fetch):
    other = serve(kind())
    away = on_pages(
        kind(), lambda it: Reply(None, 307, {"Location": replace(it, origin=other.url).link()})
    )
    assert other.url in fetch.refusal(kind.arguments, serve(away).url, user=kind.user)
    assert other.requests == []


@pytest.mark.parametrize("kind", TRACKERS)
def test_a_ticket_filed_meanwhile_hides_and_repeats_nothing(kind, serve, fetch):
    tracker, newest = kind(), imitations.records(COUNT + 1)[-1]
    server = serve(on_pages(tracker, lambda request: tracker.records.append(newest), 2, 2))
    found = ids(fetch.rows(kind.arguments, server.url, user=kind.user))
    assert found in (list(range(1, COUNT + 1)), list(range(1, COUNT + 2)))


@pytest.mark.parametrize("kind", [GitLab, JiraDataCenter, Redmine, Bugzilla])
def test_a_ticket_deleted_meanwhile_hides_no_other(kind, serve, fetch):
    tracker = kind()
    server = serve(on_pages(tracker, lambda request: tracker.records.pop(0) and None, 2, 2))
    assert ids(fetch.rows(kind.arguments, server.url)) == list(range(2, COUNT + 1))


def test_a_work_item_deleted_after_the_query_is_left_out(serve, fetch):
    azure = Azure()
    server = serve(on_pages(azure, lambda request: azure.records.pop() and None, 1, 1))
    assert ids(fetch.rows(azure.arguments, server.url)) == list(range(1, COUNT))


@pytest.mark.parametrize(
    ("kind", "ending"),
    [
        (GitLab, Reply([], headers={"X-Total": COUNT})),
        (GitLab, Reply([], headers={"X-Next-Page": 3})),
        (JiraDataCenter, Reply({"issues": [], "total": COUNT})),
        (JiraCloud, Reply({"issues": [], "isLast": True})),
        (JiraCloud, Reply({"issues": [], "nextPageToken": "t+50"})),
        (Redmine, Reply({"issues": [], "total_count": COUNT})),
        (Azure, Reply({"value": []})),
        (Bugzilla, Reply({"bugs": []})),
    ],
)
def test_pages_that_end_early_or_never_are_refused(kind, ending, serve, fetch):
    server = serve(on_pages(kind(), lambda request: ending))
    assert "cut short" in fetch.refusal(kind.arguments, server.url, user=kind.user)


def test_a_bugzilla_whose_cap_ends_the_list_is_refused(serve, fetch):
    bugzilla = Bugzilla()
    bugzilla.reach = 200
    assert "limit on a search" in fetch.refusal(bugzilla.arguments, serve(bugzilla).url)


@pytest.mark.parametrize("kind", [MozillaBugzilla, RedHatBugzilla])
def test_a_key_stays_out_of_the_address_where_a_header_will_do(kind, serve, fetch):
    server = serve(kind(imitations.records(5)))
    fetch.rows(kind.arguments, server.url)
    assert not any(TOKEN in request.query.values() for request in server.requests)


def test_gitlab_needs_no_total(serve, fetch):
    gitlab = GitLab()
    gitlab.counts_up_to = 100
    assert len(fetch.rows(gitlab.arguments, f"{serve(gitlab).url}/api/v4")) == COUNT


def test_azure_splits_a_query_that_is_refused_as_too_large(serve, fetch):
    azure = Azure([replace(it, id=it.id * 1000) for it in imitations.records()])
    azure.refuses_more = True
    rows = fetch.rows(("azure", "My App"), f"{serve(azure).url}/acme")
    assert ids(rows) == [record.id for record in azure.records]


def test_azure_takes_a_pipelines_token_from_its_usual_variable(serve, fetch, monkeypatch):
    azure = Azure()
    azure.credentials = "Bearer eyJ0.of-a-pipeline"
    monkeypatch.setenv("SYSTEM_ACCESSTOKEN", "eyJ0.of-a-pipeline")
    assert len(fetch.rows(azure.arguments, serve(azure).url, token="")) == COUNT


def test_github_enterprise_is_found_below_its_pages(serve, fetch):
    github = GitHub(imitations.records(20))

    def enterprise(request):
        root, found, path = request.path.partition("/api/v3")
        return github(replace(request, path=path)) if found and not root else Reply(b"<html>", 404)

    assert len(fetch.rows(github.arguments, serve(enterprise).url)) == 20
    assert "Left out 4 pull requests" in fetch.said


@pytest.mark.parametrize(
    ("kind", "query", "sent"),
    [
        (GitHub, "labels=a b,c&direction=desc", {"labels": "a b,c", "direction": "asc"}),
        (GitLab, "?milestone=1.0", {"milestone": "1.0", "state": "all"}),
        (Redmine, "category_id=3&sort=status", {"category_id": "3", "sort": "id"}),
        (Bugzilla, "component=API", {"component": "API", "product": "App"}),
        (
            JiraDataCenter,
            'text ~ "order by" OR type = Bug order by rank',
            {
                "jql": 'project = "APP" AND (text ~ "order by" OR type = Bug) '
                "ORDER BY created ASC, key ASC"
            },
        ),
    ],
)
def test_a_query_narrows_the_search_but_cannot_reorder_it(kind, query, sent, serve, fetch):
    tracker = kind()
    server = serve(tracker)
    fetch.rows(kind.arguments, server.url, "--query", query)
    pages = [request.query for request in server.requests if tracker.is_page(request)]
    assert len(pages) > 1
    assert all(page.items() >= sent.items() for page in pages)


def test_a_condition_in_wiql_joins_every_query(serve, fetch):
    server = serve(Azure())
    fetch.rows(Azure.arguments, server.url, "--query", "A = 1 OR B = 'x'")
    queries = [it.body["query"] for it in server.requests if it.path.endswith("/wiql")]
    assert len(queries) > 1
    assert all(" AND (A = 1 OR B = 'x') ORDER BY [System.Id]" in query for query in queries)


def test_a_projects_name_stays_text_in_jql(serve, fetch):
    server = serve(JiraDataCenter(imitations.records(3)))
    fetch.rows(("jira", 'The "new" app'), server.url)
    assert server.requests[-2].query["jql"].startswith(r'project = "The \"new\" app" ORDER')


@pytest.mark.parametrize(
    ("kind", "arguments", "named"),
    [
        (GitHub, ("github", "acme/other"), "/repos/acme/other/issues"),
        (GitHub, ("github", "app"), "OWNER/REPO"),
        (GitHub, ("github", "acme/../app"), "OWNER/REPO"),
        (GitHub, ("github", "acme/app", "--query", "is:open"), "NAME=VALUE"),
        (Bugzilla, ("bugzilla", "Other"), "no tickets in 'Other'"),
    ],
)
def test_a_slip_in_the_command_is_named(kind, arguments, named, serve, fetch):
    assert named in fetch.refusal(arguments, serve(kind()).url)


@pytest.mark.parametrize("kind", TRACKERS)
@pytest.mark.parametrize("body", [b"<html>Sign in</html>", {"other": 1}, [1]])
def test_a_server_of_another_kind_is_refused(kind, body, serve, fetch):
    assert "--url" in fetch.refusal(kind.arguments, serve(lambda request: Reply(body)).url)
