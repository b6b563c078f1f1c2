"""The bookkeeping of the lexer: the place in the text, the tokens so far, the open brackets."""

import re
from abc import ABC, abstractmethod
from typing import NamedTuple, NoReturn

from lark import Token

from rca54sym import limits
from rca54sym.errors import LimitError
from rca54sym.language.dialect import Dialect
from rca54sym.language.lexing.spelling import Spelled

ENDS_VALUE = ("NUMBER", "NAME", "_CLOSE", "_END", "_MIRRORED")
_STARTS_VALUE = (
    *("NUMBER", "NAME", "FUNCTION", "FRAC", "ROOT", "OPEN", "CASES", "SUM", "OPERATOR"),
    *("WORD", "GATE", "LETTER", "SITE", "MATRIX", "SUM_FROM", "SUM_OVER", "LIMIT"),
)
_SPACES = re.compile(r"\s*")
_SINGLE = re.compile(r"\\[A-Za-z]+|[A-Za-z0-9]")
_BRACKET_OR_COMMA = re.compile(r"[][(){},]")


class Bracket(NamedTuple):
    """An open bracket: what will close it, and where it stands."""

    closer: str
    start: int


class Scanner(ABC):
    """Walks through `text`, the respelled `source`. The token at hand runs from `start` to `at`."""

    def __init__(self, source: str, spelled: Spelled, dialect: Dialect) -> None:
        self.source, self.dialect = source, dialect
        self.text, self.origins = spelled
        self.at = self.start = 0
        self.tokens: list[Token] = []
        self.open: list[Bracket] = []
        self.gap = False  # whether a line break or \quad came after the last token

    @abstractmethod
    def token(self) -> None:
        """Read the token that starts at `at`."""

    @abstractmethod
    def canonical(self, name: str) -> str:
        """Return our spelling of a name."""

    def fail(self, reason: str, at: int | None = None) -> NoReturn:
        position = self.origins[self.start if at is None else at]
        raise self.dialect.error(reason, self.source, position, self.tokens)

    def last(self, back: int = 1) -> str:
        """Return the type of the last token, or of one further back."""
        return str(self.tokens[-back].type) if len(self.tokens) >= back else ""

    def emit(self, kind: str, value: str) -> None:
        if self.gap and self.last() in ENDS_VALUE and kind in _STARTS_VALUE:
            self.fail(
                "a new formula seems to start here. "
                "Give one at a time, or join them with an operator."
            )
        if kind in ("_AMPERSAND", "_ROW", "_END", "_FOR", "_WHERE") and self.last() == "_COMMA":
            self.tokens.pop()
        if kind == "_END" and self.last() == "_ROW":
            self.tokens.pop()
        if not (kind == "_FOR" and self.last() in ("_AMPERSAND", "_FOR")):
            self.tokens.append(Token(kind, value, self.origins[self.start]))
        self.gap = False

    def emit_group(self, kind: str, *values: str) -> None:
        """Emit tokens of one kind as a list in braces."""
        self.emit("OPEN", "{")
        for count, value in enumerate(values):
            if count:
                self.emit("_COMMA", ",")
            self.emit(kind, value)
        self.emit("_CLOSE", "}")

    def peek(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        compiled = re.compile(pattern) if isinstance(pattern, str) else pattern
        return compiled.match(self.text, self.at)

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        match = self.peek(pattern)
        if match:
            self.at = match.end()
        return match

    def advance(self) -> bool:
        """Go to the start of the next token. Return False at the end of the text."""
        self.take(_SPACES)
        self.start = self.at
        if self.at == len(self.text) and self.open:
            closer, start = self.open[-1]
            self.fail(f"this is never closed. Add the missing {closer}", start)
        return self.at < len(self.text)

    def opening(self, closer: str, kind: str = "OPEN", value: str | None = None) -> None:
        self.open.append(Bracket(closer, self.start))
        if len(self.open) > limits.NESTING:
            raise LimitError(
                f"The depth of brackets is past the limit of {limits.NESTING}. Flatten the formula."
            )
        self.emit(kind, value or self.text[self.start : self.at])

    def closing(self, closer: str, kind: str = "_CLOSE") -> None:
        if not self.open or self.open.pop().closer != closer:
            self.fail(
                f"this {closer} has no matching opening bracket. Check the brackets before it."
            )
        if closer == ")" and self.last() == "_COMMA":  # sympy's list of one, (a,)
            self.tokens.pop()
        self.emit(kind, closer)

    def argument(self, last: bool = True) -> None:
        """Read all of an argument: a group, or else one character or command, as TeX does."""
        depth = len(self.open)
        if not self.advance():
            return
        if bracket := self.take(r"[{(]"):
            self.opening("}" if bracket[0] == "{" else ")")
            while len(self.open) > depth and self.advance():
                self.token()
            return
        single = self.take(_SINGLE)
        if not single:
            self.fail("an argument is missing here. Write it in braces.")
        kind = "NUMBER" if single[0].isdigit() else "NAME"
        self.emit_group(kind, self.canonical(single[0].lstrip("\\")))
        if last and self.peek(r"[0-9_]|\.[0-9]"):
            self.fail(
                "this has two readings, since TeX takes one character as an argument. Add braces."
            )

    def arguments_ahead(self) -> int:
        """Return the length of the list in the brackets that follow, or 0 if none follow."""
        if not self.peek(r"\s*[(\[{]"):
            return 0
        depth, count = 0, 1
        for match in _BRACKET_OR_COMMA.finditer(self.text, self.at):
            depth += (match[0] in "([{") - (match[0] in ")]}")
            count += match[0] == "," and depth == 1
            if depth == 0 or depth > limits.NESTING:
                break
        return count
