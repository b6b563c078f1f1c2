r"""TeX's conditionals, from \iffalse to \ifthenelse.

A test that the manuscript itself settles is followed. One that depends on a class, a package or
the page is not guessed: every branch is read, and all that it prints or defines is in doubt.
"""

import operator
import re
from collections.abc import Callable

from rca54sym.errors import FormulaError
from rca54sym.manuscript.tex.expansion import ANY_TEST, Expander, looks_like_a_test
from rca54sym.manuscript.tex.macros import Builtin, Macro, TexMeaning, apply
from rca54sym.manuscript.tex.standard import SYMBOLS, commands
from rca54sym.manuscript.tex.tokens import Token, doubted, is_word, spelled, unfollowed

UNDEFINED = (Builtin(r"\undefined"), Builtin(r"\@undefined"))
_COMPARISONS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
_ENDS_A_NUMBER = SYMBOLS | commands("relax else or fi def gdef let begin frac")
_WITHOUT_FI = re.compile(r"\\(?:If|@if|ifthenelse|if(?:un)?def(?!ined)|ifstr|ifblank)")


class Conditionals:
    """The rules for conditionals. Each test returns True, False, or None if we cannot tell."""

    def __init__(
        self, expander: Expander, in_mathematics: Callable[[], bool], in_display: Callable[[], bool]
    ) -> None:
        self._expander = expander
        self._stream = expander.stream
        self._scopes = expander.scopes
        self._open: list[str | None] = []  # for each open conditional, its doubt
        self._tests: dict[str, Callable[[], bool | None]] = {
            r"\iftrue": lambda: True,
            r"\iffalse": lambda: False,
            r"\if@mathematics": in_mathematics,
            # In a display, the mode changes with each cell and each piece of text.
            r"\ifmmode": lambda: None if in_display() else in_mathematics(),
            r"\ifx": self._same_meaning,
            r"\if": self._same_character,
            r"\ifnum": self._comparison,
            r"\ifodd": self._odd,
            r"\ifdefined": lambda: self._is_defined(spelled(self._stream.argument())),
            r"\ifcsname": lambda: self._is_defined(expander.command_name()),
        }
        expander.rules.update(dict.fromkeys(self._tests, self._if))
        expander.rules.update(
            {
                ANY_TEST: self._foreign,
                r"\unless": self._unless,
                r"\ifcase": self._case,
                r"\else": self._else,
                r"\or": self._else,
                r"\fi": self._fi,
                r"\ifthenelse": self._if_then_else,
                r"\@ifnextchar": self._if_next,
                r"\IfNoValueTF": self._if_no_value,
            }
        )

    def _settled(self, test: Callable[[], int | None], token: Token) -> int | None:
        """Run a test. It settles nothing if a macro in it is in doubt."""
        earlier, self._expander.doubt_met = self._expander.doubt_met, token.place.doubt
        outcome = test()
        if self._expander.doubt_met:
            outcome = None
        self._expander.doubt_met = earlier
        return outcome

    def _doubt(self, token: Token) -> str:
        doubt = token.place.doubt or unfollowed(token)
        self._expander.doubt_met = self._expander.doubt_met or doubt
        return doubt

    def _read_every_branch(self, token: Token) -> None:
        doubt = self._doubt(token)
        self._open.append(doubt)
        self._expander.doubts.append(doubt)

    def _if(self, token: Token, wanted: bool = True) -> None:
        outcome = self._settled(self._tests.get(token.text, lambda: None), token)
        if outcome is None:
            self._read_every_branch(token)
        elif outcome == wanted or self._skip_to(r"\else") == r"\else":
            self._open.append(None)

    def _unless(self, _: Token) -> None:
        if token := self._stream.next():
            self._if(self._expander.resolved(token), wanted=False)

    def _case(self, token: Token) -> None:
        number = self._settled(self._number, token)
        if number is None:
            self._read_every_branch(token)
            return
        stop = r"\or"
        while number and stop == r"\or":
            stop = self._skip_to(r"\or", r"\else")
            number -= 1
        if stop != r"\fi":
            self._open.append(None)

    def _else(self, token: Token) -> None:
        if not self._open:
            if token.text == r"\else":  # of a conditional that we did not know for one
                self._read_every_branch(token)
        elif self._open[-1] is None:
            self._open.pop()
            self._skip_to()

    def _fi(self, _: Token) -> None:
        if self._open and (doubt := self._open.pop()):
            self._expander.doubts.remove(doubt)

    def _skip_to(self, *stops: str) -> str:
        r"""Pass over a branch without expanding it. Return the stop, or the \fi, that ends it."""
        depth = 0
        previous = ""
        while token := self._stream.next():
            name = self._expander.resolved(token).text
            if depth == 0 and name in (r"\fi", *stops):
                return name
            if name == r"\fi":
                depth -= 1
            elif previous != r"\newif" and self._needs_fi(name):
                depth += 1
            previous = name
        raise FormulaError(r"a conditional is never closed by \fi.")

    def _needs_fi(self, name: str) -> bool:
        if not looks_like_a_test(name) or isinstance(self._scopes.meaning(name), Macro):
            return False
        if name in self._tests:
            return True
        return not _WITHOUT_FI.match(name) and self._stream.peek() != "{"

    def _foreign(self, token: Token) -> None:
        r"""Read a package's test: either \ifpdf ... \fi, or one with its branches in braces."""
        if self._needs_fi(token.text):
            self._read_every_branch(token)
            return
        doubt = self._doubt(token)
        if self._stream.peek() != "{":
            self._stream.argument()
        branches = []
        while self._stream.peek() == "{":
            branches += self._stream.argument()
        self._stream.push(doubted(branches, doubt))

    def _if_then_else(self, token: Token) -> None:
        test, yes, no = (self._stream.argument() for _ in range(3))
        outcome = self._settled(lambda: self._holds(spelled(self._expander.expanded(test))), token)
        if outcome is None:
            self._stream.push(doubted(yes + no, self._doubt(token)))
        else:
            self._stream.push(yes if outcome else no)

    def _holds(self, test: str) -> bool | None:
        r"""Decide the test of an \ifthenelse."""
        if match := re.fullmatch(r"\\(?:not|NOT)\b\s*(?:\{(.*)\}|(.*))", test):
            outcome = self._holds(match[1] or match[2] or "")
            return None if outcome is None else not outcome
        if match := re.fullmatch(r"\\equal\{([^\\{}]*)\}\s*\{([^\\{}]*)\}", test):
            return match[1] == match[2]
        if match := re.fullmatch(r"\\boolean\{(\w+)\}", test):
            switch = self._scopes.meaning(r"\if" + match[1])
            return {Builtin(r"\iftrue"): True, Builtin(r"\iffalse"): False}.get(switch)  # type: ignore[arg-type]
        if match := re.fullmatch(r"(-?[0-9]{1,10})\s*([<=>])\s*(-?[0-9]{1,10})", test):
            return bool(_COMPARISONS[match[2]](int(match[1]), int(match[3])))
        return None

    def _if_next(self, _: Token) -> None:
        wanted, yes, no = (self._stream.argument() for _ in range(3))
        self._stream.push(yes if self._stream.peek() == spelled(wanted) else no)

    def _if_no_value(self, _: Token) -> None:
        given, yes, no = (self._stream.argument() for _ in range(3))
        self._stream.push(yes if spelled(given) == "-NoValue-" else no)

    def _is_defined(self, name: str) -> bool | None:
        meaning = self._scopes.authors(name)
        if meaning is None or meaning.doubt or not _is_known(meaning):
            return None
        return meaning not in UNDEFINED

    def _same_meaning(self) -> bool | None:
        names = [token.text if (token := self._stream.next()) else " " for _ in range(2)]
        first, second = map(self._scopes.meaning, names)
        if first.doubt or second.doubt or any(map(self._is_our_sketch, names)):
            return None
        if first == second or (first in UNDEFINED and second in UNDEFINED):
            return True
        if isinstance(first, Macro) and isinstance(second, Macro):
            return None if first._replace(traits=second.traits) == second else False
        if _is_character(first) or _is_character(second):
            return False
        return False if _is_known(first) and _is_known(second) else None

    def _is_our_sketch(self, name: str) -> bool:
        """Return whether our macro only prints what LaTeX's does, and is not the same inside."""
        is_ours = isinstance(self._scopes.meaning(name), Macro) and not self._scopes.authors(name)
        return is_ours and name not in (r"\empty", r"\@empty", r"\space")

    def _after_macros(self) -> Token | None:
        while token := self._stream.next():
            meaning = self._scopes.meaning(token.text)
            self._expander.doubt_met = self._expander.doubt_met or meaning.doubt
            if not isinstance(meaning, Macro):
                break
            apply(meaning, token, self._stream)
        return token

    def _same_character(self) -> bool | None:
        characters = []
        for _ in range(2):
            token = self._after_macros()
            if token is None or (len(token.text) > 1 and token.text != r"\relax"):
                self._stream.push([token] if token else [])
                return None
            characters.append(token.text)
        return characters[0] == characters[1]

    def _number(self) -> int | None:
        """Read a number that is written out. A counter's value is not known."""
        digits = ""
        while token := self._after_macros():
            if token.text in tuple("0123456789") or (not digits and token.text in "+- "):
                digits += token.text.strip()
                continue
            if token.text != " ":
                self._stream.push([token])
            if is_word(token.text) and token.text not in _ENDS_A_NUMBER:
                return None  # it may expand to further digits
            break
        return int(digits) if re.fullmatch(r"[-+]?[0-9]{1,10}", digits) else None

    def _odd(self) -> bool | None:
        number = self._number()
        return None if number is None else number % 2 == 1

    def _comparison(self) -> bool | None:
        left = self._number()
        relation = self._stream.peek()
        if left is None or relation not in _COMPARISONS:
            return None
        self._stream.take(relation)
        right = self._number()
        return None if right is None else bool(_COMPARISONS[relation](left, right))


def _is_character(meaning: TexMeaning) -> bool:
    return isinstance(meaning, Builtin) and len(meaning.name) == 1


def _is_known(meaning: TexMeaning) -> bool:
    """Return whether no package can have given this meaning."""
    fixed = (*UNDEFINED, *map(Builtin, (r"\relax", r"\iftrue", r"\iffalse")))
    return isinstance(meaning, Macro) or meaning in fixed
