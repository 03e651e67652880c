"""One fetch, from the options to the content of the file."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib import import_module

import httpx

from fitrel.errors import InputError
from fitrel.options.declaration import Progress
from fitrel.text import counted
from fitrel.trackers.access import Login, server_address
from fitrel.trackers.connection import Connection
from fitrel.trackers.job import Job, Meaning
from fitrel.trackers.labels import UNTYPED
from fitrel.trackers.options import TOKEN_VARIABLE, Options, Tracker
from fitrel.trackers.tickets import Ticket, to_csv

# What reading JSON of another shape raises.
_MISREADINGS = (LookupError, TypeError, ValueError, AttributeError, OverflowError, httpx.InvalidURL)
_STAND_INS = (
    ("severity", "priority", "the priority"),
    ("version", "target", "the version planned for the fix"),
)


@dataclass(frozen=True)
class Fetched:
    content: bytes
    tickets: int
    still_open: int


def run(
    tracker: Tracker,
    project: str,
    options: Options,
    *,
    meaning: Meaning,
    progress: Progress,
    tell: Callable[[str], None],
) -> Fetched:
    """`tell` takes a sentence for the user. The words for `meaning` belong to the analyses."""
    login = Login.from_environment(tracker)
    try:
        address = server_address(tracker, options.url)
        project = _checked(tracker, project)
        with closing(Connection(tracker, address, login, tell)) as connection:
            job = Job(connection, project, (options.query or "").strip(), meaning, progress, tell)
            tickets = _tickets(tracker, job)
    except InputError as error:
        raise InputError(login.hidden_in(str(error)), option=error.option) from None
    fetched = datetime.now(UTC)
    _use_stand_ins(job, tickets)
    _tell_of_gaps(job, tickets)
    content = to_csv(tickets, fetched, login.hidden_in)
    return Fetched(content, len(tickets), sum(ticket.closed is None for ticket in tickets))


def _checked(tracker: Tracker, project: str) -> str:
    name = project.strip().strip("/")
    if {"", ".", ".."} & set(name.split("/")):
        raise InputError(
            f"Name the project as {tracker.project.placeholder}, and not by its address. "
            f"{Options.url} names the server."
        )
    return name


def _tickets(tracker: Tracker, job: Job) -> list[Ticket]:
    server = job.connection.origin
    try:
        tickets = import_module(f"fitrel.trackers.{tracker.name}").fetch(job)
    except InputError:
        raise
    except _MISREADINGS as error:
        raise InputError(
            f"{server} does not answer as {tracker.title} does ({type(error).__name__}: {error}). "
            f"Check {Options.url}."
        ) from None
    if not tickets:
        raise InputError(
            f"{server} shows no tickets in '{job.project}'. Check that name and {Options.query}. "
            f"Private tickets are hidden if you are not logged in. {job.connection.login_advice()}"
        )
    return tickets


def _use_stand_ins(job: Job, tickets: list[Ticket]) -> None:
    """Decided for the whole file, so that a column means one thing."""
    bugs = [ticket for ticket in tickets if job.meaning(ticket.type) == "bug"] or tickets
    for column, stand_in, wording in _STAND_INS:
        own, other = (sum(bool(getattr(it, name)) for it in bugs) for name in (column, stand_in))
        if own < other / 2:
            job.tell(
                f"The column '{column}' holds {wording}, which {other:,} of {len(bugs):,} bugs "
                f"have; {own:,} have a {column} of their own."
            )
            for ticket in tickets:
                setattr(ticket, column, getattr(ticket, stand_in))


def _tell_of_gaps(job: Job, tickets: list[Ticket]) -> None:
    if undated := sum(ticket.closed_is_last_change for ticket in tickets):
        job.tell(f"The last change stands in for the closing of {counted(undated, 'ticket')}.")
    if untyped := sum(ticket.type == UNTYPED for ticket in tickets):
        job.tell(
            f"No type or label says what {untyped:,} of the tickets are. They have the type "
            f"'{UNTYPED}', and count as bugs only if no ticket is marked as a bug."
        )
    if not job.token:
        job.tell(f"{TOKEN_VARIABLE} is not set, so any private tickets are missing.")
