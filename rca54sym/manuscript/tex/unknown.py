r"""What a command that we do not know may do.

It comes from a class or a package, which we do not read. Within its reach it may drop the text,
repeat it or keep it for later, and it may redefine any macro that is named there. Its reach is the
rest of its line, up to running text or mathematics, and any braces that follow on.
"""

import re

from rca54sym.manuscript.tex.macros import Macro, Scopes
from rca54sym.manuscript.tex.standard import IN_MATHEMATICS, IN_TEXT
from rca54sym.manuscript.tex.tokens import Token, doubted, unfollowed

_NO_ARGUMENTS = (r"\par", r"\begin", r"\end", r"\[", r"\(", "$")
_RUNNING_TEXT = re.compile(r"[A-Za-z]{3}[,.;:]? $")
_NAME_IN_BRACES = re.compile(r"\{([A-Za-z@]+)\}$")


class Reach:
    """The reach of one unknown command. It is shown each token that is outside mathematics."""

    def __init__(self, command: Token, scopes: Scopes) -> None:
        self._scopes = scopes
        self._doubt = unfollowed(command)
        self._depth = len(scopes.groups)
        self._line = command.place[:2]
        self._last = ""  # the last few characters
        self._options = 0  # the square brackets that are open

    def ends_at(self, token: Token) -> bool:
        """Return whether this token and all after it are out of reach."""
        depth = len(self._scopes.groups)
        if depth != self._depth:
            return depth < self._depth
        if token.text == "}" or self._is_no_argument(token.text):
            return True
        if self._options or token.text[0] in "{[ %":
            return False
        return token.place[:2] != self._line or bool(_RUNNING_TEXT.search(self._last))

    def take(self, token: Token) -> Token:
        """Put in doubt what this token names, and return it as one that TeX may not come to."""
        self._doubt_meaning(token.text)
        self._last = (self._last + token.text)[-80:]
        if name := _NAME_IN_BRACES.search(self._last):  # as in \csappto{name}
            self._doubt_meaning("\\" + name[1])
        if len(self._scopes.groups) == self._depth:
            self._options = max(self._options + (token.text == "[") - (token.text == "]"), 0)
        if token.text[0] not in " %":
            self._line = token.place[:2]
        return doubted([token], self._doubt)[0]

    def _doubt_meaning(self, name: str) -> None:
        """LaTeX's own commands are in doubt only as the first argument, where a name is given."""
        is_first = not self._last.strip("*{ ")
        is_standard = is_first and name in IN_MATHEMATICS and name not in IN_TEXT
        if (self._scopes.authors(name) or is_standard) and not self._is_no_argument(name):
            self._scopes.put_in_doubt(name, self._doubt, everywhere=True)

    def _is_no_argument(self, name: str) -> bool:
        r"""Return whether a token opens or closes something, as \begin does, and the usual \be."""
        meaning = self._scopes.meaning(name)
        first = meaning.body[:1] if isinstance(meaning, Macro) else [meaning.name]
        return any(text in _NO_ARGUMENTS for text in first)
