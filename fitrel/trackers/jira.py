"""Jira Cloud and Jira Data Center, which search and page differently."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from fitrel.trackers.connection import Refusal
from fitrel.trackers.job import Job
from fitrel.trackers.paging import CutShort, Page, by_offset, collect
from fitrel.trackers.tickets import Ticket, moment, name_of

_FIELDS = (
    *("issuetype", "created", "updated", "resolutiondate", "statuscategorychangedate"),
    *("status", "resolution", "priority", "versions", "fixVersions", "components"),
)
# Cloud's count is an estimate, which lags behind the latest changes.
_COUNT_SHARE, _COUNT_SLACK = 0.99, 5


def fetch(job: Job) -> list[Ticket]:
    connection, login = job.connection, job.connection.login
    if job.token:
        credentials = f"Basic {login.basic}" if login.user else f"Bearer {job.token}"
        connection.headers["Authorization"] = credentials
    is_cloud = connection.get("rest/api/2/serverInfo").body.get("deploymentType") == "Cloud"
    root = f"rest/api/{3 if is_cloud else 2}"
    _check_login(job, root)
    known = connection.get(f"{root}/field").body
    severities = [field["id"] for field in known if name_of(field).casefold() == "severity"]
    condition = f"project = {json.dumps(job.project, ensure_ascii=False)}{job.query_condition()}"
    search = {
        "jql": f"{condition} ORDER BY created ASC, key ASC",
        "fields": ",".join([*_FIELDS, *severities]),
        "maxResults": 1000,
    }

    def page(path: str, **place: Any) -> tuple[Page, dict[str, Any]]:
        body = connection.get(f"{root}/{path}", search | place).body
        return Page([_ticket(it, severities) for it in body["issues"]], body.get("total")), body

    def pages() -> Iterator[Page]:
        if is_cloud:
            return _by_token(page, _least_count(job, condition))
        return by_offset(lambda offset: page("search", startAt=offset)[0])

    tickets = collect(job, pages)
    _check_login(job, root)
    return tickets


def _check_login(job: Job, root: str) -> None:
    """With an expired token, a search succeeds and finds only what strangers may see."""
    if job.token:
        job.connection.get(f"{root}/myself")


def _least_count(job: Job, condition: str) -> float:
    try:
        answer = job.connection.search("rest/api/3/search/approximate-count", {"jql": condition})
    except Refusal:
        return 0  # The search itself says what is wrong, if anything is.
    return _COUNT_SHARE * answer.body["count"] - _COUNT_SLACK


def _by_token(page: Callable[..., tuple[Page, dict[str, Any]]], least: float) -> Iterator[Page]:
    place: dict[str, str] = {}
    count = 0
    while True:
        found, body = page("search/jql", **place)
        count += len(found.tickets)
        yield Page(found.tickets)
        if body.get("isLast") or not body.get("nextPageToken"):
            break
        place = {"nextPageToken": body["nextPageToken"]}
    if body.get("isLast") is False or count < least:
        raise CutShort(f"the pages end after {count:,} tickets, though the server has more")


def _ticket(issue: dict[str, Any], severities: list[str]) -> Ticket:
    fields = issue["fields"]
    ticket = Ticket(
        key=issue["key"],
        type=name_of(fields["issuetype"]),
        created=moment(fields["created"]),
        state=name_of(fields["status"]),
        severity=next(filter(None, (name_of(fields.get(it)) for it in severities)), ""),
        priority=name_of(fields.get("priority")),
        version=name_of(fields.get("versions")),
        target=name_of(fields.get("fixVersions")),
        component=name_of(fields.get("components")),
    )
    # Workflows may forget to set the resolution on closing, or to clear it on reopening.
    category = fields["status"].get("statusCategory", {}).get("key", "undefined")
    if category == "done" or (category == "undefined" and fields.get("resolutiondate")):
        when = fields.get("resolutiondate") or fields.get("statuscategorychangedate")
        ticket.close(when, fields.get("updated"))
        ticket.resolution = name_of(fields.get("resolution"))
    return ticket
