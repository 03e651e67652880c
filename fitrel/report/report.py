"""The report that users hold: a document that can save and show itself."""

from os import PathLike
from typing import Any

from fitrel.report.document import Document


class Report(Document):
    """An analysis in the order that people read it: the answer, pictures, numbers, caveats.

    `findings` give the answer in a few sentences, under a `verdict` of a few words. `warnings`
    may change the answer and appear in every output; `notes` state assumptions and methods.
    `passed` is the outcome of a gate, if one was set.
    """

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints, as Python objects."""
        from fitrel.report.formats.json import to_dict

        return to_dict(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the report as .html, .xlsx, .json, .md, .png, .svg or .pdf."""
        from fitrel.report.saving import save

        save(self, path)

    def __repr__(self) -> str:
        from fitrel.report.formats.terminal import to_text

        return to_text(self)

    def _repr_html_(self) -> str:
        return notebook_form(self)


def notebook_form(document: Document) -> str:
    from fitrel.report.formats.html import to_frame_element

    return to_frame_element(document)
