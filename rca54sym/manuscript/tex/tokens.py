r"""TeX's tokens: a command such as \frac, one character, a space, or the end of a paragraph."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

_REST = r"|(?P<blank>[ \t\n\f]+)|(?P<comment>%[^\n]*)|\\?."
_TOKEN = re.compile(r"(?P<word>\\[A-Za-z]+)" + _REST, re.DOTALL)
_TOKEN_WITH_AT = re.compile(r"(?P<word>\\[A-Za-z@]+)" + _REST, re.DOTALL)
_OUR_COMMENT = re.compile(r"%+\s*rca54sym\s*:(.*)", re.IGNORECASE)


class Location(NamedTuple):
    """Where a token stands. One that a macro made stands where the macro was used.

    `depth` counts the macros that it came through. `doubt` says why TeX may not print it.
    """

    file: str
    line: int
    depth: int = 0
    doubt: str | None = None

    def __str__(self) -> str:
        return f"line {self.line} of {Path(self.file).name}"


class Token(NamedTuple):
    """A token. The text of a `% rca54sym:` comment is % and then what follows the colon."""

    text: str
    place: Location


class Source:
    r"""A file that is being read. It is cut only as far as needed, since \verb changes the rules.

    `pending` holds the tokens that come before the rest of the text, the next one last.
    """

    def __init__(self, text: str, file: str, at_is_letter: bool = False) -> None:
        self.text = text
        self.place = Location(file, 1)
        self.at_is_letter = at_is_letter
        self.pending: list[Token] = []
        self.position = 0
        self._drops_space = True

    def scan(self) -> Token | None:
        """Return the next token of the text, or None at its end."""
        pattern = _TOKEN_WITH_AT if self.at_is_letter else _TOKEN
        while match := pattern.match(self.text, self.position):
            text, kind, place = match[0], match.lastgroup, self.place
            dropped, self._drops_space = self._drops_space, kind is not None
            if text == "\\\n":  # a space; the end of the line still counts towards a paragraph
                self.position += 1
                return Token("\\ ", place)
            self.position = match.end()
            if kind == "blank":
                lines = text.count("\n")
                if lines:
                    self.place = place._replace(line=place.line + lines)
                if lines > 1:
                    return Token(r"\par", place)
                if not dropped:
                    return Token(" ", place)
            elif kind != "comment":
                return Token(text, place)
            elif ours := _OUR_COMMENT.match(text):
                return Token("%" + ours[1], place)
        return None

    def skip(self, pattern: str) -> bool:
        """Pass over raw text to the end of the first match of `pattern`, if there is one."""
        match = re.compile(pattern).search(self.text, self.position)
        if match:
            lines = self.text.count("\n", self.position, match.end())
            self.place = self.place._replace(line=self.place.line + lines)
            self.position = match.end()
            self._drops_space = False
        return match is not None

    def end_after_line(self) -> None:
        r"""Forget what follows the present line, as \endinput does."""
        end = self.text.find("\n", self.position)
        if end >= 0:
            self.text = self.text[:end]


def tokenize(text: str, place: Location) -> list[Token]:
    """Return the tokens of a short text, all at one place."""
    return [Token(token.text, place) for token in iter(Source(text, "", True).scan, None)]


def is_word(text: str) -> bool:
    r"""Return whether a token is a command made of letters, as \rho is and \, is not."""
    return text[0] == "\\" and text[-1].isalpha()


def spelled(tokens: Iterable[Token]) -> str:
    """Return tokens as text, without comments."""
    pieces = [" "]
    for text, _ in tokens:
        if text[0].isalnum() and is_word(pieces[-1]):
            pieces.append(" ")
        if text[0] != "%":
            pieces.append(text)
    return "".join(pieces).strip()


def unfollowed(token: Token) -> str:
    """Return the doubt that hangs over what a command may have changed."""
    return f"it depends on the {token.text} at {token.place}, which cannot be followed."


def doubted(tokens: Iterable[Token], doubt: str) -> list[Token]:
    """Return the tokens, marked as ones that TeX may not print."""
    return [Token(text, place._replace(doubt=doubt)) for text, place in tokens]
