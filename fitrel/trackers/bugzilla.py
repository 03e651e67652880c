"""Bugzilla 5 and later, with the variants of Mozilla and Red Hat."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from fitrel.errors import InputError
from fitrel.trackers.connection import Connection, Refusal
from fitrel.trackers.job import Job
from fitrel.trackers.paging import CutShort, Page, by_offset, collect
from fitrel.trackers.tickets import Ticket, moment, name_of

_FIELDS = "id,type,creation_time,cf_last_resolved,status,resolution,severity,version,component"
_INVALID_KEY = 306
_HISTORIES_AT_ONCE = 100


def fetch(job: Job) -> list[Ticket]:
    connection = job.connection
    search = {**job.query_parameters(), "product": job.project, "include_fields": _FIELDS}
    if job.token:
        _log_in(connection)

    def page_at(offset: int, order: str = "bug_id", limit: int = 1000) -> Page:
        place = {"order": order, "limit": limit, "offset": offset}
        body = connection.get("rest/bug", {**search, **place}).body
        return Page([_ticket(bug) for bug in body["bugs"]], body.get("total_matches"))

    def pages() -> Iterator[Page]:
        # Most servers give no total, so the newest bug shows whether the pages reach the end.
        awaited = {ticket.key for ticket in page_at(0, "bug_id DESC", 1).tickets}
        for page in by_offset(page_at):
            awaited -= {ticket.key for ticket in page.tickets}
            yield page
        if awaited:
            raise CutShort("the server's limit on a search ends the list before the newest bug")

    tickets = collect(job, pages)
    _date_closings(job, [it for it in tickets if it.resolution and not it.closed])
    return tickets


def _log_in(connection: Connection) -> None:
    """Servers take the key in one of three places, and may ignore it in the others."""
    token = connection.login.token
    ways: list[tuple[dict[str, str], dict[str, str]]] = [
        ({"X-BUGZILLA-API-KEY": token}, {}),
        ({"Authorization": f"Bearer {token}"}, {}),
        # Last, since addresses are logged. Bugzilla 5.0 knows no other way.
        ({}, {"Bugzilla_api_key": token}),
    ]
    for connection.headers, connection.parameters in ways:
        try:
            return _ask_as_user(connection)
        except Refusal as refusal:
            if not refusal.body:
                raise
            if refusal.body.get("code") == _INVALID_KEY:
                break
    raise InputError(f"Not logged in to {connection.origin}. {connection.login_advice()}")


def _ask_as_user(connection: Connection) -> None:
    try:
        connection.get("rest/whoami")
    except Refusal as refusal:
        if refusal.status != 404:
            raise
        # Bugzilla 5.0 lacks that, but lets only those who are logged in look up a user by id.
        connection.get("rest/user", {"ids": 1, "include_fields": "id"})


def _ticket(bug: dict[str, Any]) -> Ticket:
    severity = name_of(bug.get("severity"))
    ticket = Ticket(
        key=str(bug["id"]),
        type=name_of(bug.get("type")) or ("enhancement" if severity == "enhancement" else "bug"),
        created=moment(bug["creation_time"]),
        state=bug["status"],
        resolution=name_of(bug["resolution"]),
        severity=severity,
        version=name_of(bug.get("version")),
        component=name_of(bug.get("component")),
    )
    if ticket.resolution and bug.get("cf_last_resolved"):
        ticket.closed = moment(bug["cf_last_resolved"])
    return ticket


def _date_closings(job: Job, tickets: list[Ticket]) -> None:
    """A bug closed when it last went from no resolution to one, or else was filed as closed."""
    waiting = {ticket.key: ticket for ticket in tickets}
    while waiting:
        keys = list(islice(waiting, _HISTORIES_AT_ONCE))
        bugs = job.connection.get(f"rest/bug/{keys[0]}/history", {"ids": keys}).body["bugs"]
        histories = {str(bug["id"]): bug["history"] for bug in bugs}
        # Some servers answer for the bug in the path alone.
        for key in {keys[0], *(histories.keys() & keys)}:
            ticket = waiting.pop(key)
            closings = (
                moment(event["when"])
                for event in histories[key]
                for change in event["changes"]
                if change["field_name"] == "resolution" and not name_of(change["removed"])
            )
            ticket.closed = max(closings, default=ticket.created)
        job.progress("Fetching closing dates", len(tickets) - len(waiting), len(tickets))
