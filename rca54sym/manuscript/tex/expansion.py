"""Expanding macros, until a token is left that TeX would act on or print."""

from collections.abc import Callable, Sequence

from rca54sym.manuscript.tex.macros import Macro, Scopes, apply
from rca54sym.manuscript.tex.stream import Stream
from rca54sym.manuscript.tex.tokens import Token, spelled

Action = Callable[[Token], None]

ANY_TEST = r"\if..."
"""The key of the rule for a conditional that a class or a package has made."""


class Expander:
    """Hands out the tokens of a manuscript with its macros replaced.

    `rules` holds the commands that expand and are no macros. `doubts` holds the reasons why TeX
    may not be reading the present text at all. `doubt_met` keeps the first doubt of any kind since
    it was last cleared, even that of a macro that left no token.
    """

    def __init__(self) -> None:
        self.stream = Stream()
        self.scopes = Scopes()
        self.doubts: list[str] = []
        self.doubt_met: str | None = None
        self.rules: dict[str, Action] = {
            r"\expandafter": self._expand_after,
            r"\csname": self._command_by_name,
            r"\string": self._string,
        }

    def doubt(self, token: Token) -> str | None:
        """Return the reason why TeX may not come to this token, if there is one."""
        return token.place.doubt or (self.doubts[0] if self.doubts else self.scopes.doubt())

    def next(self) -> Token | None:
        """Return the next token that does not expand, under the name that TeX has for it."""
        while token := self.stream.next():
            if not self.expand(token):
                return self.resolved(token)
        return None

    def resolved(self, token: Token) -> Token:
        r"""Return the token that this one stands for by \let, or else itself."""
        meaning = self.scopes.meanings.get(token.text)
        if meaning is None or isinstance(meaning, Macro):
            return token
        return Token(meaning.name, token.place._replace(doubt=token.place.doubt or meaning.doubt))

    def expand(self, token: Token) -> bool:
        """Expand a token once, and return whether it does expand."""
        meaning = self.scopes.meanings.get(token.text)
        if meaning is not None:
            self.doubt_met = self.doubt_met or meaning.doubt
            if isinstance(meaning, Macro):
                self.doubt_met = self.doubt_met or token.place.doubt
                apply(meaning, token, self.stream)
                return True
            token = self.resolved(token)
        self.doubt_met = self.doubt_met or token.place.doubt
        if token.text[0] != "\\":
            return False
        rule = self.rules.get(token.text)
        if rule is None and looks_like_a_test(token.text):
            rule = self.rules[ANY_TEST]
        if rule:
            rule(token)
        return rule is not None

    def expanded(self, tokens: Sequence[Token], *, protected_too: bool = False) -> list[Token]:
        r"""Return tokens expanded to the end, as \edef does, which leaves protected macros."""
        result = []
        with self.stream.only(tokens):
            while token := self.stream.next():
                if token.text in (r"\noexpand", r"\unexpanded"):
                    result += self.stream.argument()
                elif (self._is_protected(token) and not protected_too) or not self.expand(token):
                    result.append(token)
        return result

    def _is_protected(self, token: Token) -> bool:
        meaning = self.scopes.meanings.get(token.text)
        return isinstance(meaning, Macro) and r"\protected" in meaning.traits

    def name(self) -> str:
        """Read an argument that names a file, an environment or the like."""
        return spelled(self.expanded(self.stream.argument(), protected_too=True))

    def command_name(self) -> str:
        r"""Read up to \endcsname, and return the command of that name."""
        letters = []
        while (token := self.next()) and token.text != r"\endcsname":
            letters.append(token.text)
        return "\\" + "".join(letters)

    def _expand_after(self, _: Token) -> None:
        first, second = self.stream.next(), self.stream.next()
        if second and not self.expand(second):
            self.stream.push([second])
        if first:
            self.stream.push([first])

    def _command_by_name(self, token: Token) -> None:
        earlier, self.doubt_met = self.doubt_met, token.place.doubt
        name = self.command_name()
        self.stream.push([Token(name, token.place._replace(doubt=self.doubt_met))])
        self.doubt_met = earlier or self.doubt_met

    def _string(self, _: Token) -> None:
        if token := self.stream.next():
            letters = [letter if letter.isalnum() else "?" for letter in token.text]
            self.stream.push([Token(letter, token.place) for letter in letters])


def looks_like_a_test(name: str) -> bool:
    r"""Return whether a command is named like a conditional. \iff is an arrow."""
    return name.startswith((r"\if", r"\If", r"\@if")) and name != r"\iff"
