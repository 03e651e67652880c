"""Azure DevOps Services and Server: a query gives the ids, and batches give their fields."""

from collections.abc import Iterator
from typing import Any

from fitrel.trackers.connection import Refusal
from fitrel.trackers.job import Job
from fitrel.trackers.paging import Page, collect
from fitrel.trackers.tickets import Ticket, moment, name_of

_VERSION = {"api-version": "6.0"}
_MOST_IDS, _BATCH = 19_999, 200
_TOO_MANY = "VS402337"
_LAST_ID = 2**31 - 1
_COMMON, _FOUND_IN = "Microsoft.VSTS.Common.", "Microsoft.VSTS.Build.FoundIn"
_SYSTEM_FIELDS = ("WorkItemType", "CreatedDate", "ChangedDate", "State", "Reason", "AreaPath")
_CLOSING_DATES = ("ResolvedDate", "ClosedDate", "StateChangeDate")
_PROCESS_FIELDS = (
    *(_COMMON + name for name in (*_CLOSING_DATES, "ResolvedReason", "Severity", "Priority")),
    _FOUND_IN,
)


def fetch(job: Job) -> list[Ticket]:
    connection = job.connection
    connection.headers["X-TFS-FedAuthRedirect"] = "Suppress"
    if job.token:
        # A pipeline's token is a JSON web token, and a personal one is a password.
        is_bearer = job.token.startswith("eyJ")
        credentials = f"Bearer {job.token}" if is_bearer else f"Basic {connection.login.basic}"
        connection.headers["Authorization"] = credentials
    root = f"{job.project_path(slashes=True)}/_apis/wit"
    types = connection.get(f"{root}/workitemtypes", _VERSION).body["value"]
    categories = {
        (kind["name"], state["name"]): state["category"]
        for kind in types
        for state in kind["states"]
    }
    # To ask for a field that the project's process lacks is an error.
    known = {field["referenceName"] for kind in types for field in kind["fields"]}
    fields = [f"System.{name}" for name in _SYSTEM_FIELDS]
    fields += [name for name in _PROCESS_FIELDS if name in known]

    def pages() -> Iterator[Page]:
        ids = _ids(job, root, 0, _LAST_ID)
        for at in range(0, len(ids), _BATCH):
            batch = {"ids": ids[at : at + _BATCH], "fields": fields, "errorPolicy": "omit"}
            items = connection.search(f"{root}/workitemsbatch", batch, _VERSION).body["value"]
            yield Page([_ticket(job, item, categories) for item in items if item], len(ids))

    return collect(job, pages)


def _ids(job: Job, root: str, after: int, last: int) -> list[int]:
    """A query for too many ids is either cut off or refused."""
    bound = f" AND [System.Id] <= {last}" if last < _LAST_ID else ""
    query = (
        "SELECT [System.Id] FROM WorkItems WHERE [System.TeamProject] = @project "
        f"AND [System.Id] > {after}{bound}{job.query_condition()} ORDER BY [System.Id] ASC"
    )
    try:
        answer = job.connection.search(
            f"{root}/wiql", {"query": query}, {**_VERSION, "$top": _MOST_IDS}
        )
    except Refusal as refusal:
        if _TOO_MANY not in str(refusal.body.get("message")) or last - after < 2:
            raise
        middle = min((after + last) // 2, 2 * after + _MOST_IDS)
        return _ids(job, root, after, middle) + _ids(job, root, middle, last)
    ids = [item["id"] for item in answer.body["workItems"] if item["id"] > after]
    return ids + _ids(job, root, max(ids), last) if ids else []


def _ticket(job: Job, item: dict[str, Any], categories: dict[tuple[str, str], str]) -> Ticket:
    fields = {name.rpartition(".")[2]: value for name, value in item["fields"].items()}
    ticket = Ticket(
        key=str(item["id"]),
        type=fields["WorkItemType"],
        created=moment(fields["CreatedDate"]),
        state=fields["State"],
        severity=name_of(fields.get("Severity")),
        priority=name_of(fields.get("Priority")),
        version=name_of(fields.get("FoundIn")),
        component=name_of(fields.get("AreaPath")),
    )
    # A ticket keeps its state when that is taken out of the process.
    category = categories.get((ticket.type, ticket.state), fields.get("ClosedDate") and "Completed")
    if category in ("Resolved", "Completed", "Removed"):
        when = next(filter(None, map(fields.get, _CLOSING_DATES)), None)
        ticket.close(when, fields.get("ChangedDate"))
        # Most values of Reason only repeat the state, as "Work finished" does.
        reason = name_of(fields.get("Reason"))
        if job.meaning(reason) in ("duplicate", "rejected"):
            ticket.resolution = reason
        elif category == "Removed":
            ticket.resolution = category
        else:
            ticket.resolution = name_of(fields.get("ResolvedReason"))
    return ticket
