"""A filled-in form as a command line, and as the call that this command line makes."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from werkzeug.datastructures import MultiDict

from fitrel.options import ReadOptions
from fitrel.report.report import Report
from fitrel.tables.sources import File
from fitrel.web.fields import COLUMN, READING, Field
from fitrel.web.forms import Form


@dataclass(frozen=True)
class Job:
    """`given` holds the form's own fields only, so a request cannot set any other option."""

    form: Form
    files: Sequence[File]
    given: dict[Field, list[str]]

    @classmethod
    def from_query(cls, form: Form, files: Sequence[File], query: MultiDict[str, str]) -> Self:
        given = {}
        for field in form.fields:
            values = [value.strip() for value in query.getlist(field.name) if value.strip()]
            if values:
                given[field] = values if field.repeatable else values[-1:]
        return cls(form, files, given)

    @property
    def source(self) -> File | list[File]:
        return self.files[0] if len(self.files) == 1 else list(self.files)

    @property
    def query(self) -> dict[str, Any]:
        return {"kind": self.form.command} | {f.name: values for f, values in self.given.items()}

    def command_line(self) -> str:
        names = (f"./{f.name}" if f.name.startswith("-") else f.name for f in self.files)
        words = ["fitrel", self.form.command, *names]
        for field, values in self.given.items():
            for value in values:
                words += [field.option] if field.switch else [field.option, value]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def reading(self) -> ReadOptions:
        settings = {f.name: self._value(f) for f in self.given if f in READING}
        return ReadOptions(columns=self.given.get(COLUMN), **settings)

    def run(self) -> Report:
        settings = {f.name: self._value(f) for f in self.given if f not in (*READING, COLUMN)}
        return self.form.analyse(self.source, self.form.request(**settings), self.reading())

    def _value(self, field: Field) -> Any:
        values = self.given[field]
        return True if field.switch else tuple(values) if field.repeatable else values[0]
