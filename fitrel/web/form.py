"""A command's form, made from the options that it declares with a label."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fitrel import subjects
from fitrel.options import Command, Form, Option, ReadOptions
from fitrel.tables.roles import Role

Field = Option[Any, Any]


@dataclass(frozen=True)
class CommandForm:
    command: Command
    words: Form

    @property
    def name(self) -> str:
        return self.command.name

    @property
    def roles(self) -> Sequence[Role]:
        return subjects.roles_of(self.name)

    @property
    def fields(self) -> list[Field]:
        """All that a request may set. Paths have no label, which keeps them off the page."""
        return [option for option in self.command.options.declared.values() if option.label]

    @property
    def main(self) -> list[Field]:
        return [field for field in self.fields if field.main]

    @property
    def more(self) -> list[Field]:
        return [field for field in self.fields if not (field.main or is_about_reading(field))]

    def reading(self, has_sheets: bool) -> list[Field]:
        """The columns' roles are not among these, as they stand over the preview."""
        hidden = (ReadOptions.columns, None if has_sheets else ReadOptions.sheet)
        return [field for field in self.fields if is_about_reading(field) and field not in hidden]


def is_about_reading(field: Field) -> bool:
    return ReadOptions.declared.get(field.name) is field


FORMS = {
    command.name: CommandForm(command, command.form)
    for command in map(subjects.command_of, subjects.SUBJECTS)
    if command.form
}
