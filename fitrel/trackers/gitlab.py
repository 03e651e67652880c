"""GitLab, hosted or self-managed."""

from typing import Any

from fitrel.trackers.job import Job
from fitrel.trackers.labels import apply_labels
from fitrel.trackers.paging import by_link, collect
from fitrel.trackers.tickets import Ticket, moment, name_of

_ROOT = "api/v4/"


def fetch(job: Job) -> list[Ticket]:
    if job.token:
        job.connection.headers["PRIVATE-TOKEN"] = job.token
    root = "" if job.connection.address.path.endswith(_ROOT) else _ROOT
    path = f"{root}projects/{job.project_path(slashes=False)}/issues"
    order = {"order_by": "created_at", "sort": "asc", "per_page": 100, "page": []}
    parameters = {"scope": "all", "state": "all", **job.query_parameters(), **order}
    return collect(job, lambda: by_link(job, path, parameters, lambda it: _ticket(job, it)))


def _ticket(job: Job, issue: dict[str, Any]) -> Ticket:
    ticket = Ticket(
        key=str(issue["iid"]),
        type=name_of(issue.get("issue_type")).replace("_", " "),
        created=moment(issue["created_at"]),
        state=issue["state"],
        severity=name_of(issue.get("severity")).casefold().removeprefix("unknown"),
        target=name_of(issue.get("milestone")),
    )
    if ticket.state == "closed":
        ticket.close(issue.get("closed_at"), issue.get("updated_at"))
        if issue.get("moved_to_id"):
            # What stays behind is a closed copy of the ticket in the other project.
            ticket.resolution = "duplicate (moved)"
        elif (issue.get("_links") or {}).get("closed_as_duplicate_of"):
            ticket.resolution = "duplicate"
    return apply_labels(ticket, [name_of(it) for it in issue.get("labels") or ()], job.meaning)
