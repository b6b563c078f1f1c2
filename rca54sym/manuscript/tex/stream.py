"""The tokens that are still to be read, from the files that are open, and TeX's kinds of argument.

The limits on size are kept here, for all the files of a manuscript together.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rca54sym import limits
from rca54sym.errors import FormulaError, LimitError
from rca54sym.manuscript.tex.tokens import Location, Source, Token, tokenize


class TooLong(LimitError):
    """The manuscript as a whole is past a limit, so that reading must stop."""


class Stream:
    """A stack of open files. Nothing is expanded here, and no argument runs past a file's end."""

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self.comments: list[Token] = []  # ours, passed on the way to an argument
        self._total = 0
        self._made = 0  # by macros, since a token last came from a file

    def next(self) -> Token | None:
        """Return the next token, or None at the end of the innermost file."""
        source = self.sources[-1]
        self._total += 1
        if self._total > limits.MANUSCRIPT_TOKENS:
            raise TooLong(
                "The number of tokens in the manuscript is past the limit of "
                f"{limits.MANUSCRIPT_TOKENS:,}. Check it in parts."
            )
        if source.pending:
            return source.pending.pop()
        token = source.scan()
        if token:
            self._made = 0
        return token

    def push(self, tokens: Sequence[Token]) -> None:
        """Put tokens in front of all others."""
        self.sources[-1].pending.extend(reversed(tokens))

    def count_made(self, number: int) -> None:
        """Count tokens that a macro is about to make."""
        self._made += number
        self._total += min(number, limits.MACRO_TOKENS)
        limits.require(
            self._made,
            limits.MACRO_TOKENS,
            "The number of tokens that one macro makes",
            "Look for a macro that uses itself.",
        )

    @contextmanager
    def only(self, tokens: Sequence[Token]) -> Iterator[None]:
        """Read these tokens as if they were a file of their own."""
        self.sources.append(Source("", self.sources[-1].place.file))
        self.push(tokens)
        try:
            yield
        finally:
            self.sources.pop()

    def visible(self) -> Token | None:
        """Return the next token that is not a space."""
        while (token := self.next()) and token.text[0] in " %":
            if token.text != " ":
                self.comments.append(token)
        return token

    def peek(self) -> str:
        """Return the text of the next token that is not a space, and leave all as it was."""
        passed = []
        while token := self.next():
            passed.append(token)
            if token.text[0] not in " %":
                break
        self.push(passed)
        return token.text if token else ""

    def touches(self, text: str) -> bool:
        """Return whether the very next token is `text`, with no space before it."""
        token = self.next()
        self.push([token] if token else [])
        return token is not None and token.text == text

    def take(self, text: str) -> bool:
        """Pass over the next visible token if it is `text`."""
        return self.peek() == text and self.visible() is not None

    def argument(self) -> list[Token]:
        """Return one token, or what a pair of braces holds. A missing argument is empty."""
        token = self.visible()
        if token is None:
            return []
        if token.text == "}":
            self.push([token])
            return []
        return self._up_to(["}"]) if token.text == "{" else [token]

    def option(self) -> list[Token] | None:
        """Return an argument in square brackets, if one follows."""
        return self.until(["]"]) if self.take("[") else None

    def until(self, delimiter: Sequence[str]) -> list[Token]:
        """Return the argument that ends at `delimiter`, less any braces round all of it."""
        tokens = self._up_to(list(delimiter))
        if tokens and tokens[0].text == "{":
            with self.only(tokens):
                inner = self.argument()
            if len(inner) == len(tokens) - 2:
                return inner
        return tokens

    def skip_short_verbatim(self, braces: bool) -> None:
        r"""Pass over the |...| of a \verb. With `braces`, {...} serves too, as in \url."""
        source = self.sources[-1]
        if not source.pending:
            source.skip(r"\s*\{[^}]*\}|(.).*?\1|" if braces else r"\*?(.).*?\1|")
            return
        opening = source.pending.pop().text
        closing = "}" if braces and opening == "{" else opening
        while source.pending:  # within an argument, the text has been cut into tokens already
            if source.pending.pop().text == closing:
                return
        source.skip(rf"[^\n]*?{re.escape(closing)}|")

    def skip_verbatim(self, name: str, place: Location) -> None:
        r"""Pass over raw text, up to the \end of the environment `name`."""
        source = self.sources[-1]
        end = rf"\end{{{name}}}"
        if end in "".join(token.text for token in reversed(source.pending)):
            self.until([token.text for token in tokenize(end, place)])
        elif source.skip(rf"\\end\s*\{{{re.escape(name)}\}}"):
            source.pending.clear()
        else:
            source.position = len(source.text)
            raise FormulaError(f"this {name} is never closed.")
        self.push(tokenize(end, place))

    def _up_to(self, delimiter: list[str]) -> list[Token]:
        tokens: list[Token] = []
        depth = 0
        size = len(delimiter)
        closing = delimiter == ["}"]
        while token := self.next():
            tokens.append(token)
            if token.text == "}":
                depth -= 1
            elif token.text == "{":
                depth += 1
            if closing:
                if depth < 0:
                    return tokens[:-1]
            elif depth <= 0 and [last.text for last in tokens[-size:]] == delimiter:
                return tokens[:-size]
        raise FormulaError(f"an argument is never closed by {''.join(delimiter)}.")
