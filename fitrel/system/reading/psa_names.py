"""The definitions of an Open-PSA model, and what a name means where it stands."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from fitrel.errors import InputError, suggest

EVENTS = ("gate", "basic-event", "house-event")
_REMARKS = ("label", "attributes")
_SCOPES = ("define-fault-tree", "define-component")
_SUPPORTED = (
    "Supported are fault trees with their components, events, parameters and common-cause groups."
)


@dataclass(eq=False)
class Named:
    """A definition. `scope` is the fault tree and the components around it, joined by dots.

    A member of a common-cause group is defined by that group, which is its `element`.
    """

    kind: str
    name: str
    element: Element
    file: str
    scope: str
    is_private: bool

    @property
    def path(self) -> str:
        return f"{self.scope}.{self.name}" if self.scope else self.name

    @property
    def place(self) -> str:
        return f"{self.file}, {self.kind} '{self.name}'"

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def unsupported(self, element: Element) -> InputError:
        return self.error(f"<{element.tag}> is not supported here.")

    def only(self, element: Element | None = None) -> Element:
        """The one child of an element, or of the definition itself."""
        element = self.element if element is None else element
        children = content(element)
        if len(children) != 1:
            raise self.error(f"<{element.tag}> must hold one element, not {len(children)}.")
        return children[0]


class Names:
    """Events, or parameters. A key is the bare name, or the path of a private one that repeats."""

    def __init__(self, definitions: Sequence[Named]) -> None:
        uses = Counter(each.name for each in definitions)
        self.by_key: dict[str, Named] = {}
        self._by_path: dict[str, str] = {}
        for each in definitions:
            key = each.path if each.is_private and uses[each.name] > 1 else each.name
            if twin := self.by_key.get(key) or self.by_key.get(self._by_path.get(each.path, "")):
                also = f", also in {twin.file}" if twin.file != each.file else ""
                raise each.error(f"this name is defined twice{also}. Give each its own name.")
            self.by_key[key], self._by_path[each.path] = each, key

    def key(self, reference: Element, owner: Named) -> str:
        name = name_of(reference)
        key = self._by_path.get(f"{owner.scope}.{name}") or self.find(name)
        if key is None:
            hint = f" {suggest(name, self.by_key)}" if self.by_key else ""
            raise owner.error(
                f"{reference.tag} '{name}' is not defined.{hint} "
                "If another file defines it, give that file too."
            )
        return key

    def find(self, name: str) -> str | None:
        """The key of a name or a path, as seen from outside."""
        return name if name in self.by_key else self._by_path.get(name)


def definitions(
    container: Element, file: str, scope: str = "", *, is_private: bool = False
) -> Iterator[Named]:
    for element in content(container):
        kind, name = element.tag.removeprefix("define-"), name_of(element)
        private = element.get("role", "private" if is_private else "").strip() == "private"
        if element.tag in (*_SCOPES, "model-data"):
            inner = ".".join(filter(None, (scope, name)))
            yield from definitions(element, file, inner, is_private=private)
        elif kind == element.tag or kind not in (*EVENTS, "parameter", "CCF-group"):
            raise InputError(f"{file}: <{element.tag}> is not supported. {_SUPPORTED}")
        elif not name:
            raise InputError(f"{file}: a <{element.tag}> has no name.")
        else:
            yield Named(kind, name, element, file, scope, private)
            for member in element.iterfind("members/basic-event"):
                yield Named("member", name_of(member), element, file, scope, private)


def name_of(element: Element) -> str:
    return element.get("name", "").strip()


def content(element: Element) -> list[Element]:
    return [child for child in element if child.tag not in _REMARKS]
