"""The columns of a table: which role each has, and which have none."""

from collections.abc import Callable, Iterable, Sequence

from fitrel.errors import FitrelError, InputError
from fitrel.options import ReadOptions
from fitrel.options.common import column_advice, columns_advice
from fitrel.tables.names import key_of, quoted, quoted_list
from fitrel.tables.roles import CellKind, Header, Role, assign_roles
from fitrel.tables.store import Store

MOST_TRIED = 12
_MOST_NAMED = 3


class Columns:
    """The part of a `Table` that needs no rows. A `key` is a role's name or else a header.

    source: the name of what was read.
    headers: of all columns. One without a header is "column 3", and a repeat is "Labels #2".
    headerless: whether the file has no header at all.
    filtered: the headers on which `--where` has acted.
    guessed: whether `guess` has given a role to a column.
    """

    def __init__(
        self, store: Store, roles: Sequence[Role], options: ReadOptions, source: str
    ) -> None:
        self.source = source
        self.headers = [header for header in store.kinds if header not in store.sums]
        self.headerless = all(grid.headerless for grid in store.grids)
        self.filtered: set[str] = set()
        self.guessed = False
        self.options = options
        self.store = store
        self.attempt: Callable[[ReadOptions], object] | None = None
        self._roles = {role.name: role for role in roles}
        self._assigned = assign_roles(roles, store.kinds, options.columns, source)
        self._used: dict[str, str] = {}
        self._consumed: set[str] = set()
        self._notes: list[str] = []
        self._warnings: list[str] = []
        for role in roles:
            if self.was_named(role.name) and len(self.headers_of(role.name)) > 1 and not role.many:
                self._settle_repeated(role)

    def _settle_repeated(self, role: Role) -> None:
        headers = self.headers_of(role.name)
        if role.whole or role.name == "count":
            self.add_up(role.name, headers)
        else:
            self.assign(role.name, headers[-1])
            self.warn(
                f"Only one column can be the {role.name}, so of {quoted_list(headers)} the last "
                "was used."
            )

    def has(self, role: str) -> bool:
        """Whether a column plays this role."""
        return role in self._assigned

    def was_named(self, role: str) -> bool:
        """Whether the user chose the role's column, or said that it has none."""
        return role in {name.strip().casefold() for name in self.options.columns}

    def header(self, key: str) -> str:
        """The header of a role's column. No column, or a tie between several, is an error."""
        if isinstance(key, Header) or key not in self._assigned:
            if key in self.store.kinds:
                return Header(key)
            raise self.missing(key)
        first, *others = self._assigned[key]
        if others and not self._roles[key].many:
            added = f", or add them up with {columns_advice({key: [first, *others]})}"
            raise InputError(
                f"{self.source}: the columns {quoted_list([first, *others])} could each be the "
                f"{key}. Choose one, as in {column_advice(key, first)}"
                f"{added * self._roles[key].whole}.",
                option=ReadOptions.columns,
            )
        return first

    def headers_of(self, role: str) -> list[str]:
        """All columns that match a role, the best first."""
        return list(self._assigned.get(role, ()))

    def kind(self, key: str) -> CellKind:
        """What a column mostly holds in its first rows: number, date, text or empty."""
        return self.store.kinds[self.header(key)]

    def spare(self, kind: CellKind | None = None) -> list[str]:
        """The headers of the filled columns that have no role and serve no option."""
        kinds = self.store.kinds
        free = self._without(self._assigned)
        return [h for h in free if kinds[h] != "empty" and kind in (None, kinds[h])]

    def unused(self) -> list[str]:
        """The headers that have had no part in the result so far, but for nameless empty ones."""
        return [
            header
            for header in self._without(self._used)
            if self.store.kinds[header] != "empty" or not header.startswith("column ")
        ]

    def _without(self, roles: Iterable[str]) -> list[str]:
        taken = {header for role in roles for header in self._assigned.get(role, ())}
        taken |= {part for header in taken for part in self.store.sums.get(header, ())}
        taken |= self.filtered | self._consumed
        by = key_of(self.options.by or "")
        return [h for h in self.headers if h not in taken and not (by and key_of(h) == by)]

    def consume(self, *headers: str) -> None:
        """Record that columns without a role have a part in the result."""
        self._consumed.update(headers)

    def add_up(self, role: str, headers: Sequence[str]) -> None:
        """Give a role to the sum of several columns of counts."""
        for header in headers:
            self.assign(role, header)
        self.assign(role, self.store.add_up(headers))

    def assign(self, role: str, header: str | None, *further: str) -> None:
        """Give a role to a column, which loses any other; None leaves the role without one.

        A role that takes `many` columns may get `further` ones.
        """
        self._used = {
            name: own for name, own in self._used.items() if name != role and own != header
        }
        others = {name: [h for h in own if h != header] for name, own in self._assigned.items()}
        others[role] = [] if header is None else [*map(Header, (header, *further))]
        self._assigned = {name: headers for name, headers in others.items() if headers}

    def guess(self, role: str) -> bool:
        """Give an unfilled role to the only spare column of its kind, and say so.

        This is how a file of bare numbers loads. Returns whether the role has a column now.
        """
        kind = self._roles[role].kind
        spare = self.spare(None if kind == "any" else kind)
        if not self.has(role) and not self.was_named(role) and len(spare) == 1:
            self.assign(role, spare[0])
            self.guessed = True
            self.note(f"Took {quoted(spare[0])}, the only column that fits, as the {role}.")
        return self.has(role)

    def missing(self, role: str, what: str | None = None) -> InputError:
        """The error to raise when no column plays a role; `what` describes it to the user."""
        kind = self._roles[role].kind if role in self._roles else "any"
        spare = self.spare(None if kind == "any" else kind) if self.attempt else []
        working = [
            column_advice(role, header)
            for header in (name.removeprefix("column ") for name in spare[:MOST_TRIED])
            if self.leads_on(self.options.changed(columns={**self.options.columns, role: header}))
        ]
        advice = " or ".join(working[:_MOST_NAMED]) or column_advice(role)
        return InputError(
            f"{self.source} has no column for {what or f'the {role}'}. {self.column_list()} "
            f"Name the right one with {advice}, or add it to the file.",
            option=ReadOptions.columns,
        )

    def leads_on(self, options: ReadOptions) -> bool:
        """Whether the table can be read with these options, but for the spelling of its values.

        This needs the `attempt` that `read_table` takes. Without one, all advice passes.
        """
        if self.attempt is None:
            return True
        try:
            self.attempt(options)
        except FitrelError as error:
            return error.option in (ReadOptions.date_format.flag, ReadOptions.decimal.flag)
        return True

    def column_list(self) -> str:
        """A sentence for a message about a column that is missing."""
        first = self.store.grids[0]
        is_one_of_several = first.sheet and first.name != self.source
        whose = f"In the sheet {quoted(first.sheet)}, the" if is_one_of_several else "Its"
        found = f"{whose} columns are {quoted_list(self.headers, 20)}."
        if self.headerless:
            found = f"It has no header, so its columns go by number, 1 to {len(self.headers)}."
            if len(self.headers) == 2 and self.store.grids[0].separator == ",":
                advice = ReadOptions.decimal.set_to(",")
                found += f" If it is one column with decimal commas, give {advice}."
        return found

    def note(self, sentence: str) -> None:
        """Record how something was read."""
        self._notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """Record something about the reading that may change the answer."""
        self._warnings.append(sentence)

    def _use(self, key: str) -> str:
        header = self.header(key)
        for role, headers in self._assigned.items():
            if header in headers:
                used = [header, self._used.get(role)]
                self._used[role] = str(next(best for best in headers if best in used))
        return header
