"""GitHub and GitHub Enterprise Server."""

from typing import Any

from fitrel.errors import InputError
from fitrel.text import counted
from fitrel.trackers.connection import Refusal
from fitrel.trackers.job import Job
from fitrel.trackers.labels import apply_labels
from fitrel.trackers.paging import by_link, collect
from fitrel.trackers.tickets import Ticket, moment, name_of

_PULL_REQUEST = "pull request"


def fetch(job: Job) -> list[Ticket]:
    if job.project.count("/") != 1:
        raise InputError(f"'{job.project}' is not a repository. Write it as OWNER/REPO.")
    if job.token:
        job.connection.headers["Authorization"] = f"Bearer {job.token}"
    try:
        records = _records(job, "")
    except Refusal as refusal:
        # An Enterprise Server has its pages at the root, and the interface further down.
        if refusal.body or refusal.status == 401 or job.connection.address.path != "/":
            raise
        records = _records(job, "api/v3/")
    tickets = [ticket for ticket in records if ticket.type != _PULL_REQUEST]
    if pulls := len(records) - len(tickets):
        job.tell(f"Left out {counted(pulls, _PULL_REQUEST)}.")
    return tickets


def _records(job: Job, root: str) -> list[Ticket]:
    path = f"{root}repos/{job.project_path(slashes=True)}/issues"
    order = {"sort": "created", "direction": "asc", "per_page": 100, "page": []}
    parameters = {"state": "all", **job.query_parameters(), **order}
    return collect(job, lambda: by_link(job, path, parameters, lambda it: _ticket(job, it)))


def _ticket(job: Job, issue: dict[str, Any]) -> Ticket:
    ticket = Ticket(
        key=str(issue["number"]),
        type=_PULL_REQUEST if issue.get("pull_request") is not None else name_of(issue.get("type")),
        created=moment(issue["created_at"]),
        state=issue["state"],
        target=name_of(issue.get("milestone")),
    )
    if ticket.state == "closed":
        ticket.close(issue.get("closed_at"), issue.get("updated_at"))
        ticket.resolution = name_of(issue.get("state_reason")).replace("_", " ")
    return apply_labels(ticket, [name_of(it) for it in issue.get("labels") or ()], job.meaning)
