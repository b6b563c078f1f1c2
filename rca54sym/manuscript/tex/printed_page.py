r"""From the tokens of a display to text that means what the printed page shows.

Braces do not print: 2{a + b} shows 2a + b. A script takes one token: x^2m shows x² m.
"""

import re
from typing import NamedTuple

from rca54sym.manuscript.tex import standard
from rca54sym.manuscript.tex.tokens import Location, Token, is_word, spelled

_FONT_SWITCHES = standard.commands("rm bf it sf tt cal")
_SET_WORDS = standard.WORDS | standard.commands("mathrm mathit mathsf operatorname")
_SIGNS = set("+-*=<>,;") | standard.commands("pm mp times cdot")
_CLOSERS = {")", "]", "|", r"\}"} | standard.commands("rangle rfloor rvert vert")
_OF_A_CONDITION = re.compile(
    r"\$|\\\(|\b(?:for|if|at|when|provided|with|where|and|even|odd|real|integer)\b"
)
_COMMAND = re.compile(r"\\begin\{([^{}]*)\}|\\end\{[^{}]*\}|(\\[A-Za-z@]+)|\\.")
_BLANKS = {r"\,": 1.7, r"\:": 2.2, r"\;": 2.8, "\\ ": 3.3, "~": 3.3, r"\enspace": 5, r"\enskip": 5}
_UNITS = {"pt": 1, "bp": 1, "px": 1, "mu": 0.56, "mm": 2.85, "ex": 4.3, "em": 10, "cm": 28.5}
_WIDE = 6.5
"""Widths are in points, for a font of 10. From this one on, a space may part two formulas."""


class PrintedText(NamedTuple):
    """The text of a display, and the place of each of its characters."""

    text: str
    places: list[Location]


def printed(tokens: list[Token]) -> PrintedText:
    """Return what the tokens of a display print, as LaTeX."""
    pieces: list[str] = []
    places: list[Location] = []
    last = before_last = " "
    gap = 0.0
    for text, place in _without_idle_braces(_word_by_word(_without_number(tokens))):
        if text != " ":
            gap = gap + _BLANKS[text] if text in _BLANKS else 0
        if text in _BLANKS and gap >= _WIDE:
            text = r"\quad"
        ends_a_script = before_last in ("^", "_") and last.isalnum() and text.isalpha()
        if last in ("^", "_") and text in _SIGNS:  # no operator, but a label
            text = "{" + text + "}"
        is_no_option = last == "\\\\" and text in ("*", "[")
        if ends_a_script or is_no_option or (is_word(last) and text[0].isalnum()):
            text = " " + text
        pieces.append(text)
        places += [place] * len(text)
        if text != " " or last not in ("^", "_"):
            last, before_last = text.strip() or " ", last
    return PrintedText("".join(pieces), places)


def unknown_commands(text: str) -> list[str]:
    """Return the commands and environments in a display that may do more than print a sign."""
    unknown = []
    for match in _COMMAND.finditer(text):
        environment, command = match.groups()
        if environment and not standard.TABLES.fullmatch(environment):
            unknown.append(match[0])
        elif command and command not in standard.IN_MATHEMATICS:
            unknown.append(command)
    return unknown


def is_narrow(width: str) -> bool:
    """Return whether a width such as 2pt is surely too small to part two formulas."""
    match = re.fullmatch(r"(\d{1,9}\.?\d*|\.\d+)\s*([a-z]{2})", width.strip())
    if match and match[2] in _UNITS:
        return float(match[1]) * _UNITS[match[2]] < _WIDE
    return width.strip().startswith("-")


def may_be_a_condition(label: list[Token]) -> bool:
    """Return whether what stands in the place of an equation's number says more than that."""
    return (
        re.search(r"[<>=]|\\(?:[lg]eq?|neq?|in)\b|\b(?:for|if|even|odd)\b", spelled(label))
        is not None
    )


def _without_number(tokens: list[Token]) -> list[Token]:
    for k, (text, place) in enumerate(tokens):
        if text in (r"\eqno", r"\leqno"):
            label = [Token(r"\quad", place), *tokens[k + 1 :]]
            return tokens[:k] + (label if may_be_a_condition(label) else [])
    return tokens


def _word_by_word(tokens: list[Token]) -> list[Token]:
    r"""Write \mbox{, if $t$ is odd} as , \text{if} t \text{is} \text{odd}."""
    result: list[Token] = []
    k = 0
    while k < len(tokens):
        opening = [token.text for token in tokens[k : k + 2]]
        end = k
        if (opening[0] in _SET_WORDS and opening[1:] == ["{"]) or opening == ["{", r"\rm"]:
            end = _end_of_braces(tokens, k + 2)
        inside = tokens[k + 2 : end]
        if _OF_A_CONDITION.search("".join(token.text for token in inside)):
            words = _words(_word_by_word(inside))
            result += [Token("{", tokens[k].place), *words, Token("}", tokens[k].place)]
        else:
            result += tokens[k : end + 1]
        k = end + 1
    return result


def _end_of_braces(tokens: list[Token], start: int) -> int:
    depth = 1
    for k in range(start, len(tokens)):
        depth += (tokens[k].text == "{") - (tokens[k].text == "}")
        if depth == 0:
            return k
    return len(tokens)


def _words(tokens: list[Token]) -> list[Token]:
    result: list[Token] = []
    in_mathematics = in_word = False
    for text, place in [*tokens, Token(" ", tokens[-1].place)]:
        switches = text in ("$", r"\(", r"\)")
        is_letter = text.isalpha() and not in_mathematics
        if is_letter and not in_word:
            result += [Token(r"\text", place), Token("{", place)]
        elif in_word and not is_letter:
            result.append(Token("}", place))
        in_word = is_letter
        in_mathematics ^= switches
        result.append(Token(" " if switches else text, place))
    return result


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
    if command in ("^", "_", r"\begin{array}", r"\begin{subarray}"):
        return 1
    return standard.ARGUMENTS.get(command, 0)


def _rewrite(texts: list[str], braces: _Braces, end: int) -> None:
    contents = [texts[k] for k in braces.contents]
    if contents.count(r"\over") == 1:
        texts[braces.contents[contents.index(r"\over")]] = "}{"
        texts[braces.start] = ("{" if braces.is_argument else "") + r"\frac{"
        texts[end] = ("}" if braces.is_argument else "") + "}"
        return
    following = next((text for text in texts[end + 1 : end + 9] if text != " "), "")
    is_decimal_comma = contents == [","] and following.isdigit()
    if braces.is_argument or is_decimal_comma or (not contents and following in ("^", "_")):
        return
    if following == "^" and "^" in contents and contents[-1] not in _CLOSERS:
        return  # {a^2 b}^2 has two readings, which the parser will name
    if contents and contents[0] in _FONT_SWITCHES and all(map(str.isalpha, contents[1:])):
        return
    texts[braces.start] = texts[end] = ""
