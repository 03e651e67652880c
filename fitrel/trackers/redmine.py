"""Redmine, where the severity, the affected version and the resolution are custom fields."""

from collections.abc import Callable
from functools import cache
from typing import Any

from fitrel.trackers.job import Job
from fitrel.trackers.paging import Page, by_offset, collect
from fitrel.trackers.tickets import Ticket, moment, name_of

_VERSION_FIELDS = ("affected version", "affected versions", "affects version", "found in version")


def fetch(job: Job) -> list[Ticket]:
    connection, project = job.connection, f"projects/{job.project_path(slashes=False)}"
    parameters = {"status_id": "*", **job.query_parameters()}
    parameters |= {"sort": "id", "limit": "100", "include": "relations"}
    if job.token:
        connection.headers["X-Redmine-API-Key"] = job.token
        # With a wrong key, a public project answers as to a stranger, without its private tickets.
        connection.get("users/current.json")
    statuses = connection.get("issue_statuses.json").body["issue_statuses"]
    closing = {status["id"] for status in statuses if status.get("is_closed")}

    @cache
    def versions() -> dict[str, str]:
        known = connection.get(f"{project}/versions.json").body["versions"]
        return {str(version["id"]): version["name"] for version in known}

    def page_at(offset: int) -> Page:
        body = connection.get(f"{project}/issues.json", {**parameters, "offset": offset}).body
        return Page([_ticket(it, closing, versions) for it in body["issues"]], body["total_count"])

    return collect(job, lambda: by_offset(page_at))


def _ticket(
    issue: dict[str, Any], closing: set[int], versions: Callable[[], dict[str, str]]
) -> Ticket:
    custom = {it["name"].casefold(): it.get("value") for it in issue.get("custom_fields", ())}
    # A field of the format "version" holds ids.
    affected = name_of([custom.get(name) for name in _VERSION_FIELDS]).split(", ")
    ticket = Ticket(
        key=str(issue["id"]),
        type=name_of(issue["tracker"]),
        created=moment(issue["created_on"]),
        state=name_of(issue["status"]),
        resolution=name_of(custom.get("resolution")),
        severity=name_of(custom.get("severity")),
        priority=name_of(issue.get("priority")),
        version=name_of([versions().get(it, it) if it.isdigit() else it for it in affected]),
        target=name_of(issue.get("fixed_version")),
        component=name_of(issue.get("category")),
    )
    # A reopened ticket keeps its closing date.
    if issue["status"]["id"] in closing:
        ticket.close(issue.get("closed_on"), issue.get("updated_on"))
    links = ((link["relation_type"], link["issue_id"]) for link in issue.get("relations", ()))
    if not ticket.resolution and ("duplicates", issue["id"]) in links:
        ticket.resolution = "duplicate"
    return ticket
