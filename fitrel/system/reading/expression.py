"""Expressions such as `atleast(2, unit) and not voter`: parsed into gates, never evaluated."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fitrel.errors import InputError, suggest
from fitrel.system.bdd.logic import Logic, negate

MOST_NESTING = 64
_FUNCTIONS = ("atleast", "all", "any")
_KEYWORDS = ("and", "or", "xor", "not")
_TOKEN = re.compile(r"""(?P<word>\w[\w.\-]*)|(?P<quoted>'[^']+'|"[^"]+")|(?P<sign>\S)""")

# The literals of a name's units, or of the one unit with this number. Raises LookupError.
Resolver = Callable[[str, int | None], Sequence[int]]


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class Expression:
    """`not` binds tightest, then `and`, then `xor`, then `or`. `place` is named in errors."""

    def __init__(self, text: str, place: str) -> None:
        self._text, self._place = text, place
        self._tokens = [*map(_token, _TOKEN.finditer(text)), _Token("end", "", len(text))]

    @property
    def names(self) -> list[str]:
        following = self._tokens[1:]
        pairs = zip(self._tokens, following, strict=False)
        return [token.text for token, after in pairs if token.kind == "name" and after.kind != "("]

    def compile(self, logic: Logic, resolve: Resolver) -> int:
        """The literal that is true when the expression is."""
        self._logic, self._resolve = logic, resolve
        self._next = self._depth = 0
        literal = self._disjunction()
        self._expect("end", "'and', 'or' or the end")
        return literal

    def _disjunction(self) -> int:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise self._error(f"More than {MOST_NESTING} levels are nested. Name some as blocks.")
        literal = self._logic.any_of(self._joined("or", self._exclusion))
        self._depth -= 1
        return literal

    def _exclusion(self) -> int:
        return self._logic.odd_of(self._joined("xor", self._conjunction))

    def _conjunction(self) -> int:
        return self._logic.all_of(self._joined("and", self._operand))

    def _joined(self, keyword: str, part: Callable[[], int]) -> list[int]:
        parts = [part()]
        while self._accept(keyword):
            parts.append(part())
        return parts

    def _operand(self) -> int:
        negated = False
        while self._accept("not"):
            negated = not negated
        if self._accept("("):
            literal = self._disjunction()
            self._expect(")", "'and', 'or' or ')'")
        elif self._kind() == "name" and self._kind(1) == "(":
            literal = self._call()
        else:
            literal = self._single_unit()
        return negate(literal) if negated else literal

    def _single_unit(self) -> int:
        start = self._next
        literals = self._units()
        if len(literals) > 1:
            self._next, name = start, self._tokens[start].text
            raise self._error(
                f"'{name}' has {len(literals)} units. Say how many are meant: "
                f"all({name}), any({name}), atleast(2, {name}), or {name}[1] for the first."
            )
        return literals[0]

    def _units(self) -> Sequence[int]:
        start = self._next
        name, number = self._expect("name", "a name"), None
        if self._accept("["):
            number = self._whole_number("the number of a unit")
            self._expect("]", "']'")
        try:
            return self._resolve(name, number)
        except LookupError as error:
            self._next = start
            raise self._error(error.args[0]) from None

    def _call(self) -> int:
        start, word = self._next, self._tokens[self._next].text
        function = word.casefold()
        if function not in _FUNCTIONS:
            raise self._error(f"'{word}' is not a function. {suggest(word, _FUNCTIONS)}")
        self._next += 2
        needed = 1
        if function == "atleast":
            needed = self._whole_number("how many are needed, as in atleast(2, a, b, c)")
            self._expect(",", "a comma")
        inputs = [*self._argument()]
        while self._accept(","):
            inputs += self._argument()
        self._expect(")", "a comma or ')'")
        if not 1 <= needed <= len(inputs):
            self._next = start
            raise self._error(f"atleast({needed}, ...) needs a number from 1 to {len(inputs)}.")
        return self._logic.at_least(len(inputs) if function == "all" else needed, inputs)

    def _argument(self) -> Sequence[int]:
        if self._kind() == "name" and self._kind(1) in (",", ")"):
            return self._units()
        return [self._disjunction()]

    def _whole_number(self, wanted: str) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", self._tokens[self._next].text):
            raise self._unexpected(wanted)
        return int(self._expect("name", wanted))

    def _kind(self, ahead: int = 0) -> str:
        return self._tokens[self._next + ahead].kind

    def _accept(self, kind: str) -> bool:
        found = self._kind() == kind
        self._next += found
        return found

    def _expect(self, kind: str, wanted: str) -> str:
        if not self._accept(kind):
            raise self._unexpected(wanted)
        return self._tokens[self._next - 1].text

    def _unexpected(self, wanted: str) -> InputError:
        token = self._tokens[self._next]
        found = "the text ends" if token.kind == "end" else f"found '{token.text[:40]}'"
        hint = " Write and, or and not as words." if token.kind in tuple("&|!~+*") else ""
        return self._error(f"Expected {wanted}, but {found}.{hint}")

    def _error(self, problem: str) -> InputError:
        position = self._tokens[self._next].position
        return InputError(f"{self._place}, character {position + 1}: {problem}")


def _token(found: re.Match[str]) -> _Token:
    text = found[0]
    if found.lastgroup == "quoted":
        return _Token("name", text[1:-1], found.start())
    is_name = found.lastgroup == "word" and text.casefold() not in _KEYWORDS
    return _Token("name" if is_name else text.casefold(), text, found.start())
