"""A filled-in form as a command line, and as the call that this command line makes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from werkzeug.datastructures import MultiDict

from fitrel import subjects
from fitrel.options import ReadOptions
from fitrel.options.spelling import shell_word
from fitrel.report.report import Report
from fitrel.tables.sources import File
from fitrel.web.form import CommandForm, Field, is_about_reading


@dataclass(frozen=True)
class Job:
    """`given` holds the form's own fields only, so a request cannot set any other option."""

    form: CommandForm
    files: Sequence[File]
    given: dict[Field, list[str]]

    @classmethod
    def from_query(
        cls, form: CommandForm, files: Sequence[File], query: MultiDict[str, str]
    ) -> Self:
        given = {}
        for field in form.fields:
            values = [value.strip() for value in query.getlist(field.field) if value.strip()]
            if values:
                given[field] = values if field.kind.repeatable else values[-1:]
        return cls(form, files, given)

    @property
    def source(self) -> File | list[File]:
        return self.files[0] if len(self.files) == 1 else list(self.files)

    @property
    def query(self) -> dict[str, Any]:
        return {"kind": self.form.name} | {f.field: values for f, values in self.given.items()}

    def command_line(self) -> str:
        names = (f"./{f.name}" if f.name.startswith("-") else f.name for f in self.files)
        words = ["fitrel", self.form.name, *names]
        for field, values in self.given.items():
            for value in values:
                words += [field.flag] if field.kind.switch else [field.flag, value]
        return " ".join(map(shell_word, words))

    def reading(self) -> ReadOptions:
        return ReadOptions(**self._keywords(filter(is_about_reading, self.given)))

    def run(self) -> Report:
        options = self.form.command.options(follow_paths=False, **self._keywords(self.given))
        return subjects.run(self.form.name, self.source, options)

    def _keywords(self, fields: Iterable[Field]) -> dict[str, Any]:
        return {f.name: self.given[f] if f.kind.repeatable else self.given[f][0] for f in fields}
