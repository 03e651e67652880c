"""The one loop over pages, which returns every ticket or none."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from fitrel.errors import InputError
from fitrel.trackers.job import Job
from fitrel.trackers.tickets import Ticket

# A page may be empty where the server hides tickets, but not page after page.
_MOST_IDLE_PAGES = 20
_SHIFTED = "tickets were deleted or moved meanwhile, which can hide others"


@dataclass(frozen=True)
class Page:
    """`total` is the number of tickets on all pages, where the server says it."""

    tickets: list[Ticket]
    total: int | None = None


class CutShort(Exception):
    """The pages do not add up to the whole list, for the reason given."""


def collect(job: Job, pages: Callable[[], Iterator[Page]]) -> list[Ticket]:
    """Each ticket once. A list can change while it is read, so it gets a second reading."""
    try:
        return _read_through(job, pages())
    except CutShort as reason:
        job.tell(f"Starting again: {reason}.")
    try:
        return _read_through(job, pages())
    except CutShort as reason:
        raise InputError(
            f"The fetch from {job.connection.origin} was cut short twice: {reason}. "
            "Try again later."
        ) from None


def _read_through(job: Job, pages: Iterator[Page]) -> list[Ticket]:
    found: dict[str, Ticket] = {}
    total = idle = 0
    for page in pages:
        before = len(found)
        found.update((ticket.key, ticket) for ticket in page.tickets)
        idle = idle + 1 if len(found) == before else 0
        if idle > _MOST_IDLE_PAGES:
            raise CutShort("the server offers page after page with nothing new")
        if page.total is not None:
            if page.total < total:
                raise CutShort(_SHIFTED)
            total = page.total
        job.progress("Fetching tickets", len(found), total)
    if len(found) < total:
        raise CutShort(f"only {len(found):,} of {total:,} tickets came")
    return list(found.values())


def by_link(
    job: Job, path: str, parameters: Mapping[str, Any], read: Callable[[Any], Ticket]
) -> Iterator[Page]:
    """Pages that name the next one in their `Link` header."""
    answer = job.connection.get(path, parameters)
    while True:
        if not isinstance(answer.body, list):
            raise TypeError("no list of tickets")
        total = answer.headers.get("x-total")
        yield Page([read(record) for record in answer.body], int(total) if total else None)
        if not answer.next_link:
            if answer.headers.get("x-next-page"):
                raise CutShort("the server has a further page, but gave no link to it")
            return
        answer = job.connection.get(answer.next_link)


def by_offset(page_at: Callable[[int], Page]) -> Iterator[Page]:
    """Pages that start at a given place, and are as long as the server likes.

    Each starts with the last ticket of the one before, which proves that the list has not shifted.
    """
    page, offset = page_at(0), 0
    while True:
        yield page
        end = offset + len(page.tickets)
        if not page.tickets or (page.total is not None and end >= page.total):
            return
        last, offset = page.tickets[-1].key, end - 1
        page = page_at(offset)
        if not page.tickets:
            raise CutShort(f"the server gave nothing after {end:,} tickets")
        if page.tickets[0].key != last:
            raise CutShort(_SHIFTED)
        if len(page.tickets) == 1:
            return
