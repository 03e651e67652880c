"""Each tracker as its documentation describes it, traps included, serving one list of `Record`s."""

import base64
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

from tests.trackers.loopback import TOKEN, Reply

USER = "tester@example.com"
NOT_FOUND = Reply({"message": "Not Found"}, 404)


@dataclass
class Record:
    id: int
    created: datetime
    closed: datetime | None
    is_bug: bool
    outcome: str  # fixed, duplicate or rejected; empty while open
    severity: str
    version: str
    private: bool


def records(count=230):
    made = []
    for n in range(1, count + 1):
        created = datetime(2025, 1, 1, 23, 30, tzinfo=UTC) + timedelta(hours=n * 9 + n * n // 12)
        outcome = "" if n % 4 == 0 else {3: "duplicate", 5: "rejected"}.get(n % 13, "fixed")
        closed = created + timedelta(hours=5 + n * 37 % 400) if outcome else None
        severity, version = ("critical", "major", "minor")[n % 3], f"{1 + n // 120}.0"
        made.append(Record(n, created, closed, n % 7 > 0, outcome, severity, version, n % 10 == 9))
    return made


def stamp(moment):
    return moment and f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def basic(user):
    return "Basic " + base64.b64encode(f"{user}:{TOKEN}".encode()).decode()


class Imitation:
    """`arguments` name the tracker and the project. `is_page` says which requests list tickets."""

    user = ""

    def __init__(self, tickets=None):
        self.records = records() if tickets is None else tickets

    def visible(self, logged_in):
        return [record for record in self.records if logged_in or not record.private]

    def is_page(self, request):
        return request.path.endswith(("/issues", "/issues.json", "/search", "/search/jql"))


class GitHub(Imitation):
    arguments = ("github", "acme/app")

    def __call__(self, request):
        if request.path not in ("/repos/acme/app/issues", "/repositories/42/issues"):
            return NOT_FOUND
        if request.headers["Authorization"] not in (None, f"Bearer {TOKEN}"):
            return Reply({"message": "Bad credentials"}, 401)
        query, items = request.query, []
        for record in self.visible(request.headers["Authorization"]):
            items.append(self.issue(record))
            if record.id % 5 == 0:
                items.append(items[-1] | {"number": 9000 + record.id, "pull_request": {"url": ""}})
        items = [item for item in items if query.get("state", "open") in ("all", item["state"])]
        items = items[:: 1 if query.get("direction") == "asc" else -1]
        # Large lists have a cursor and no last page, and a page may be short.
        start, size = int(query.get("after", "c0")[1:]), min(int(query.get("per_page", 30)), 97)
        link = request.link("/repositories/42/issues", after=f"c{start + size}")
        headers = {"Link": f'<{link}>; rel="next"'} if start + size < len(items) else {}
        return Reply(items[start : start + size], headers=headers)

    def issue(self, record):
        labels = [f"severity: {record.severity}", "a private remark"]
        is_typed = record.id % 2
        labels += [] if is_typed else ["kind/bug" if record.is_bug else "enhancement"]
        reasons = {"fixed": "completed", "duplicate": "duplicate", "rejected": "not_planned"}
        return {
            "number": record.id,
            "title": "A private remark",
            "state": "closed" if record.closed else "open",
            "state_reason": reasons.get(record.outcome),
            "type": {"name": "Bug" if record.is_bug else "Feature"} if is_typed else None,
            "labels": [{"name": label, "color": "d73a4a"} for label in labels],
            "milestone": {"title": record.version},
            "created_at": stamp(record.created),
            "closed_at": stamp(record.closed),
        }


class GitLab(Imitation):
    arguments = ("gitlab", "acme/tools/app")
    counts_up_to = 10_000

    def __call__(self, request):
        if request.path != "/api/v4/projects/acme%2Ftools%2Fapp/issues":
            return NOT_FOUND
        if request.headers["PRIVATE-TOKEN"] not in (None, TOKEN):
            return Reply({"message": "401 Unauthorized"}, 401)
        query = request.query
        found = self.visible(request.headers["PRIVATE-TOKEN"])
        found = found[:: 1 if query.get("sort") == "asc" else -1]
        page, size = int(query.get("page", 1)), min(int(query.get("per_page", 20)), 100)
        headers = {"X-Total": len(found)} if len(found) <= self.counts_up_to else {}
        if page * size < len(found):
            headers["X-Next-Page"] = page + 1
            first, following = request.link(page=1), request.link(page=page + 1)
            headers["Link"] = f'<{first}>; rel="first", <{following}>; rel="next"'
        return Reply([self.issue(it) for it in found[(page - 1) * size :][:size]], headers=headers)

    def issue(self, record):
        labels = ["type::bug" if record.is_bug else "type::feature", f"severity::{record.severity}"]
        is_copy, is_odd = record.outcome == "duplicate", record.id % 2
        return {
            "id": 70_000 + record.id,
            "iid": record.id,
            "issue_type": "issue",
            "severity": "UNKNOWN",
            "state": "closed" if record.closed else "opened",
            "labels": labels + ["won't fix"] * (record.outcome == "rejected"),
            "milestone": {"title": record.version},
            "created_at": stamp(record.created).replace("Z", ".081Z"),
            "closed_at": stamp(record.closed),
            "moved_to_id": 5 if is_copy and is_odd else None,
            "_links": {"closed_as_duplicate_of": "/issues/1" if is_copy and not is_odd else None},
        }


class JiraDataCenter(Imitation):
    arguments = ("jira", "APP")
    deployment, root, credentials = "Server", "/rest/api/2", f"Bearer {TOKEN}"

    def __call__(self, request):
        logged_in = request.headers["Authorization"] == self.credentials
        if request.path == "/rest/api/2/serverInfo":
            return Reply({"deploymentType": self.deployment})
        if request.path == f"{self.root}/myself":
            return Reply({"active": True}) if logged_in else Reply(b"Unauthorized", 401)
        if request.path == f"{self.root}/field":
            return Reply([{"id": "customfield_7", "name": "Severity"}, {"id": "x", "name": "X"}])
        return self.search(request, self.visible(logged_in))

    def search(self, request, found):
        if request.path != "/rest/api/2/search":
            return NOT_FOUND
        start = int(request.query.get("startAt", 0))
        issues = self.issues(request, found, start)
        asked = int(request.query["maxResults"])
        return Reply({"startAt": start, "maxResults": asked, "total": len(found), "issues": issues})

    def issues(self, request, found, start):
        """Fifty at most, whatever was asked for."""
        found = found[:: 1 if "ORDER BY created ASC" in request.query["jql"] else -1]
        names = request.query.get("fields", "").split(",")
        return [
            {"key": f"APP-{it.id}", "fields": {n: v for n, v in self.fields(it) if n in names}}
            for it in found[start : start + 50]
        ]

    def fields(self, record):
        def local(moment):
            zone = timezone(timedelta(hours=-8))
            return moment and f"{moment.astimezone(zone):%Y-%m-%dT%H:%M:%S.000%z}"

        state, category = ("Shipped", "done") if record.closed else ("Reopened", "new")
        reasons = {"duplicate": "Duplicate", "rejected": "Won't Do"}
        return {
            "issuetype": {"name": "Bug" if record.is_bug else "Story"},
            "created": local(record.created),
            # The workflow leaves the resolution on a reopened ticket.
            "resolutiondate": local(record.closed or record.created),
            "resolution": {"name": reasons.get(record.outcome, "Done")},
            "status": {"name": state, "statusCategory": {"key": category}},
            "priority": {"name": "Medium"},
            "customfield_7": {"value": record.severity},
            "versions": [{"name": record.version}],
            "fixVersions": [{"name": "9.9"}],
            "components": [{"name": "API"}, {"name": "Core"}],
        }.items()


class JiraCloud(JiraDataCenter):
    deployment, root, credentials, user = "Cloud", "/rest/api/3", basic(USER), USER

    def search(self, request, found):
        if request.path == "/rest/api/3/search/approximate-count":
            return Reply({"count": len(found) + 2})
        if request.path != "/rest/api/3/search/jql":
            return Reply({"errorMessages": ["The requested API has been removed."]}, 410)
        start = int(request.query.get("nextPageToken", "t+0")[2:])
        body = {"issues": self.issues(request, found, start), "isLast": start + 50 >= len(found)}
        return Reply(body if body["isLast"] else body | {"nextPageToken": f"t+{start + 50}"})


class Azure(Imitation):
    arguments = ("azure", "acme/My App")
    credentials = basic("")
    most_ids, refuses_more = 100, False
    categories = (("Active", "InProgress"), ("Shipped", "Completed"), ("Cut", "Removed"))

    def is_page(self, request):
        return request.path.endswith("/workitemsbatch")

    def __call__(self, request):
        if request.headers["Authorization"] != self.credentials:
            return Reply(b"<html>Sign in</html>", 203)
        root, _, name = request.path.rpartition("/")
        if root != "/acme/My%20App/_apis/wit" or "api-version" not in request.query:
            return NOT_FOUND
        return getattr(self, name)(request)

    def workitemtypes(self, request):
        kind = {
            "states": [{"name": name, "category": category} for name, category in self.categories],
            "fields": [{"referenceName": name} for name in self.fields(self.records[0])],
        }
        return Reply({"value": [kind | {"name": "Bug"}, kind | {"name": "User Story"}]})

    def wiql(self, request):
        bounds = dict(re.findall(r"\[System.Id\] (>|<=) (\d+)", request.body["query"]))
        low, high = int(bounds.get(">", 0)), int(bounds.get("<=", 2**31))
        ids = [record.id for record in self.records if low < record.id <= high]
        if self.refuses_more and len(ids) > self.most_ids:
            return Reply({"message": "VS402337: The number of work items exceeds the limit."}, 400)
        return Reply({"workItems": [{"id": id} for id in ids[: self.most_ids]]})

    def workitemsbatch(self, request):
        ids, names = request.body["ids"], request.body["fields"]
        if len(ids) > 200 or not self.fields(self.records[0]).keys() >= set(names):
            return Reply({"message": "TF51535: Cannot find field, or over 200 ids."}, 400)
        known = {record.id: self.fields(record) for record in self.records}
        items = [
            {"id": id, "fields": {name: known[id][name] for name in names if known[id][name]}}
            if id in known
            else None
            for id in ids
        ]
        return Reply({"value": items})

    def fields(self, record):
        """A process with no ResolvedDate, which gives no closing date to what is removed."""
        state = {"": "Active", "rejected": "Cut"}.get(record.outcome, "Shipped")
        return {
            "System.WorkItemType": "Bug" if record.is_bug else "User Story",
            "System.CreatedDate": stamp(record.created).replace("Z", ".4Z"),
            "System.ChangedDate": "2026-01-01T00:00:00Z",
            "System.State": state,
            "System.Reason": "Duplicate" if record.outcome == "duplicate" else f"Moved to {state}",
            "System.AreaPath": "My App\\Core",
            "Microsoft.VSTS.Common.ClosedDate": state == "Shipped" and stamp(record.closed),
            "Microsoft.VSTS.Common.StateChangeDate": stamp(record.closed or record.created),
            "Microsoft.VSTS.Common.Severity": record.severity,
            "Microsoft.VSTS.Build.FoundIn": record.version,
        }


class Redmine(Imitation):
    """With the custom fields that the real one of these tests lacks."""

    arguments = ("redmine", "app")

    def __call__(self, request):
        logged_in = request.headers["X-Redmine-API-Key"] == TOKEN
        if request.path == "/users/current.json":
            return Reply({"user": {}}) if logged_in else Reply(b"", 401)
        if request.path == "/issue_statuses.json":
            return Reply({"issue_statuses": [{"id": 1}, {"id": 5, "is_closed": True}]})
        if request.path == "/projects/app/versions.json":
            return Reply({"versions": [{"id": 11, "name": "1.0"}, {"id": 12, "name": "2.0"}]})
        if request.path != "/projects/app/issues.json":
            return NOT_FOUND
        query = request.query
        found = [it for it in self.visible(logged_in) if "status_id" in query or not it.closed]
        found = found[:: 1 if query.get("sort") == "id" else -1]
        page = found[int(query.get("offset", 0)) :][: min(int(query.get("limit", 25)), 100)]
        return Reply({"issues": [self.issue(it) for it in page], "total_count": len(found)})

    def issue(self, record):
        custom = {
            "Severity": record.severity,
            "Affected version": f"1{record.version[0]}",
            "Resolution": record.outcome,
        }
        return {
            "id": record.id,
            "tracker": {"name": "Defect" if record.is_bug else "Feature"},
            "status": {"id": 5, "name": "Closed"} if record.closed else {"id": 1, "name": "New"},
            "custom_fields": [{"name": name, "value": value} for name, value in custom.items()],
            "created_on": stamp(record.created),
            "closed_on": stamp(record.closed or record.created),
        }


class Bugzilla(Imitation):
    """A stock 5.0, which takes the key in the address alone and has no closing dates."""

    arguments = ("bugzilla", "App")
    reach = None  # how far into a list any search can get
    histories_at_once = 1000

    def is_page(self, request):
        return request.path == "/rest/bug" and request.query["limit"] != "1"

    def key(self, request):
        return request.query.get("Bugzilla_api_key")

    def __call__(self, request):
        key = self.key(request)
        if key not in (None, TOKEN):
            return Reply({"error": True, "code": 306, "message": f"{key} is invalid."}, 400)
        if request.path == "/rest/user":
            return Reply({"users": []}) if key else Reply({"error": True, "code": 505}, 401)
        if path_id := re.fullmatch(r"/rest/bug/(\d+)/history", request.path):
            ids = [path_id[1], *request.lists.get("ids", ())][: self.histories_at_once]
            return Reply({"bugs": [self.history(it) for it in self.records if str(it.id) in ids]})
        if request.path != "/rest/bug":
            return Reply({"error": True, "code": 32614}, 404)
        query = request.query
        found = self.visible(key) if query["product"] == "App" else []
        found = found[:: 1 if query.get("order") == "bug_id" else -1][: self.reach]
        page = found[int(query.get("offset", 0)) :][: min(int(query["limit"]), 80)]
        names = query["include_fields"].split(",")
        return Reply(
            {"bugs": [{n: v for n, v in self.bug(it).items() if n in names} for it in page]}
        )

    def bug(self, record):
        resolutions = {"fixed": "FIXED", "duplicate": "DUPLICATE", "rejected": "WONTFIX", "": ""}
        return {
            "id": record.id,
            "creation_time": stamp(record.created),
            "status": "VERIFIED" if record.closed else "CONFIRMED",
            "resolution": resolutions[record.outcome],
            "severity": record.severity if record.is_bug else "enhancement",
            "version": record.version,
            "component": "Core",
        }

    def history(self, record):
        """Closed, reopened, closed again, and then given another resolution."""
        hour = timedelta(hours=1)
        steps = [
            (record.created + hour, "", "WORKSFORME"),
            (record.created + 2 * hour, "WORKSFORME", ""),
            (record.closed, "", "INVALID"),
            (record.closed + hour, "INVALID", self.bug(record)["resolution"]),
        ]
        events = [
            {
                "when": stamp(when),
                "changes": [{"field_name": "resolution", "removed": old, "added": new}],
            }
            for when, old, new in steps
        ]
        return {"id": record.id, "history": events}


class MozillaBugzilla(Bugzilla):
    def key(self, request):
        return request.headers["X-BUGZILLA-API-KEY"]

    def __call__(self, request):
        if request.path == "/rest/whoami" and self.key(request) == TOKEN:
            return Reply({"id": 1})
        return NOT_FOUND if "history" in request.path else super().__call__(request)

    def bug(self, record):
        return super().bug(record) | {
            "type": "defect" if record.is_bug else "task",
            "severity": record.severity,
            "cf_last_resolved": stamp(record.closed or record.created),
        }


class RedHatBugzilla(Bugzilla):
    histories_at_once = 1

    def key(self, request):
        return request.headers.get("Authorization", "").removeprefix("Bearer ") or None

    def bug(self, record):
        return super().bug(record) | {"version": [record.version], "component": ["Core"]}


TRACKERS = (GitHub, GitLab, JiraCloud, JiraDataCenter, Azure, Redmine, Bugzilla)
