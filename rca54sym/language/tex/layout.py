r"""From the tokens of a display to text that means what the printed page shows.

Braces do not print: 2{a + b} shows 2a + b. A script takes one token: x^2m shows x² m.
"""

import re
from typing import NamedTuple

from rca54sym.language.tex.standard import commands
from rca54sym.language.tex.tokens import Place, Token, is_word

_TWO_ARGUMENTS = commands("frac dfrac tfrac cfrac binom overset underset stackrel")
_ONE_ARGUMENT = {"^", "_"} | commands(
    """sqrt pmod mbox hbox operatorname underbrace overbrace overline underline substack boldsymbol
    bm pmb vec hat bar tilde dot ddot check widehat widetilde bra ket braket abs norm"""
)
_FONT_SWITCHES = commands("rm bf it sf tt cal scriptstyle scriptscriptstyle")
_OPERATORS = set("+-=<>") | commands("pm mp")
_BLANKS = {r"\,": 1.7, r"\:": 2.2, r"\;": 2.8, "\\ ": 3.3, "~": 3.3, r"\enspace": 5, r"\enskip": 5}
_UNITS = {"pt": 1, "bp": 1, "px": 1, "mu": 0.56, "mm": 2.85, "ex": 4.3, "em": 10, "cm": 28.5}
_WIDE = 6.5
"""Widths are in points, for a font of 10. From this one on, a space may part two formulas."""


class Printed(NamedTuple):
    """The text of a display, and the place of each of its characters."""

    text: str
    places: list[Place]


def printed(tokens: list[Token]) -> Printed:
    """Return what the tokens of a display print, as LaTeX."""
    pieces: list[str] = []
    places: list[Place] = []
    last = before_last = " "
    gap = 0.0
    for text, place in _without_idle_braces(tokens):
        if text != " ":
            gap = gap + _BLANKS[text] if text in _BLANKS else 0
        if text in _BLANKS and gap >= _WIDE:
            text = r"\quad"
        if text in (r"\eqno", r"\leqno"):
            break
        ends_a_script = before_last in ("^", "_") and last.isalnum() and text.isalpha()
        if ends_a_script or (is_word(last) and text[0].isalnum()):
            text = " " + text
        pieces.append(text)
        places += [place] * len(text)
        if text != " " or last not in ("^", "_"):
            last, before_last = text.strip() or " ", last
    return Printed("".join(pieces), places)


def is_narrow(width: str) -> bool:
    """Return whether a width such as 2pt is surely too small to part two formulas."""
    match = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*([a-z]{2})", width.strip())
    if match and match[2] in _UNITS:
        return float(match[1]) * _UNITS[match[2]] < _WIDE
    return width.strip().startswith("-")


class _Braces(NamedTuple):
    """Open braces. `contents` are the tokens directly in them, and `due` arguments follow them."""

    start: int
    is_argument: bool
    due: int
    contents: list[int]


def _without_idle_braces(tokens: list[Token]) -> list[Token]:
    r"""Drop the braces that hold no argument, and write {a \over b} as a \frac."""
    texts = [token.text for token in tokens]
    open_braces: list[_Braces] = []
    due = 0  # arguments that the last command still awaits
    in_option = False
    for k, text in enumerate(texts):
        if text == "{":
            open_braces.append(_Braces(k, due > 0, max(due - 1, 0), []))
            due = 0
        elif text == "}" and open_braces:
            braces = open_braces.pop()
            _rewrite(texts, braces, k)
            due = braces.due
        elif text != " ":
            if open_braces:
                open_braces[-1].contents.append(k)
            if (text == "[" and due) or (text == "]" and in_option):  # \sqrt[3]{x}
                in_option = text == "["
                due = int(not in_option)
            else:
                due = _arguments_of(text)
    return [Token(text, token.place) for text, token in zip(texts, tokens) if text]


def _arguments_of(command: str) -> int:
    if command in _TWO_ARGUMENTS:
        return 2
    return int(command in _ONE_ARGUMENT or command.startswith((r"\math", r"\text", r"\begin{arr")))


def _rewrite(texts: list[str], braces: _Braces, end: int) -> None:
    contents = [texts[k] for k in braces.contents]
    if contents.count(r"\over") == 1:
        texts[braces.contents[contents.index(r"\over")]] = "}{"
        texts[braces.start] = "{" * braces.is_argument + r"\frac{"
        texts[end] = "}" * braces.is_argument + "}"
        return
    if braces.is_argument or end == braces.start + 1 or contents == [","]:
        return
    following = next((text for text in texts[end + 1 : end + 3] if text != " "), "")
    doubles_a_script = following in ("^", "_") and following in contents
    if _OPERATORS.isdisjoint(contents) and (doubles_a_script or _FONT_SWITCHES & set(contents)):
        return
    texts[braces.start] = ""
    texts[end] = "{}" if doubles_a_script else ""
