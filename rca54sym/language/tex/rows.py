"""Cutting a display into formulas, and a formula into the sides of its chain.

A display is first cut at every row end, column, wide space and comma outside brackets. The
fragments that continue one another are then joined again.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from rca54sym.language.tex.layout import Printed
from rca54sym.language.tex.standard import GREEK, commands
from rca54sym.language.tex.tokens import Place

_RELATION = (
    r":=|=:|\\equiv(?![A-Za-z]|[^,;&]{0,40}mod)|[=<>≤≥≠∝]"
    r"|\\(?:le|leq|leqslant|ge|geq|geqslant|lt|gt|ne|neq|propto|coloneqq?)(?![A-Za-z])"
)
_IMPLIES = (
    r"\\(?:Rightarrow|Leftarrow|Leftrightarrow|Long(?:left|right|leftright)arrow|implies|iff)"
    r"(?![A-Za-z])"
)
_BAR = r"(?:\||\\vert)\s*"
_STRUCTURE = re.compile(
    r"(?P<separator>\\\\\*?(?:\[\s*-?[\d.]*\s*(?:[a-z]{2}|\\[a-z]+)\s*\])?|\\q?quad(?![A-Za-z])"
    rf"|{_IMPLIES}"
    r"|&|;|(?<!\d),|,(?!\d)|\\(?:text|mbox|textrm|mathrm)\s*\{\s*(?:and|[.,;])\s*\})"
    rf"|(?P<relation>{_RELATION})"
    rf"|\(\s*L\s*{_BAR}(?:R\s*\))?|\(\s*R\s*{_BAR}|{_BAR}[LR]\s*\)"  # (L| and |R) are no brackets
    r"|(?P<open>[({\[]|\\(?:begin|left)(?![A-Za-z]))"
    r"|(?P<close>[)}\]]|\\(?:end|right)(?![A-Za-z]))"
    r"|(?P<other>\\[A-Za-z]+|\\.|[^\w\s])",
    re.DOTALL,
)
_OPERATOR = r"[-+*/]|\\(?:times|cdot|pm|mp)(?![A-Za-z])"
_SPACE = r"(?:\s|\\[,;:! ]|\{\})*"
_EMPTY = re.compile(rf"{_SPACE}(?:\.{_SPACE})?")
_STARTS_WITH_RELATION = re.compile(rf"{_SPACE}(?:{_RELATION})")
_STARTS_WITH_OPERATOR = re.compile(rf"{_SPACE}(?:{_OPERATOR})")
_STARTS_WITH_WORDS = re.compile(
    rf"{_SPACE}\\(?:text|mbox|textrm|forall|mathrm\s*\{{\s*(?:for|if|at|where|with))"
)
_ENDS_OPEN = re.compile(
    rf"(?:{_OPERATOR}|{_RELATION}|\\forall|\\text\s*\{{[^{{}}]*[a-z]\s*\}}){_SPACE}$"
)
_SYSTEMS = (
    r"\s*\\left\s*\\\{((?:(?!\\left\s*\\\{).)*)\\right\s*\.[\s.,;]*",
    r"\s*\\begin\{(?:d?cases\}|array\}\s*\{[^{}]*\})((?:(?!\\begin).)*)\\end\{\w+\}[\s.,;]*",
)
"""What may stand round all the formulas of a display."""

_REPEATED_SIGN = re.compile(r"([-+=]|\\times|\\cdot)(?=\s*\\\\(?:[\s&]|\\q?quad|\{\})*\1(?![a-z]))")
_LABELS = {
    r"(?<![)\]\d])\^\s*\{\s*\(\s*\w+\s*\)\s*\}": "a superscript in brackets is a label",
    r"(?<![A-Za-z])[sb]_\{?\d+\}?\s*\^\s*\{?\s*[t01](?![\d/])": "a bit's superscript is a time",
}
_UPRIGHT = re.compile(
    r"([_^]\s*\{?\s*)?(?:\\(?:text|textrm|textnormal|mathrm|mbox)\s*\{?|\{\s*\\rm)"
    r"\s*([kmnstxzACPSTW]{1,3})\s*\}"
)
_MAY_BE_NEW = "a part starts with a sign and has a relation, so it may be a new formula."
_MAY_CONTINUE_ANY = "its row holds several formulas, and the next row may continue any of them."
_IN_A_TERM = set("+-*/^_'|!.") | commands(
    GREEK
    + r"""
    frac dfrac tfrac binom sqrt sum prod int lim limits exp log ln cos sin det max min partial infty
    cdot times pm mp otimes circ cdots ldots dots prime dagger ell left right big Big bigg Bigg bigl
    bigr Bigl Bigr biggl biggr langle rangle vert lfloor rfloor overbrace underbrace overline hat
    bar tilde vec mathbf mathcal mathbb mathbbm boldsymbol bm operatorname bra ket braket picture
    , ; : !
    """
)
_NO_TERM = re.compile(r"(?<![A-Za-z\\])(?:[oO]|\\mathcal\s*\{O\})\s*(?:\\[A-Za-z]+\s*)?\(")


class Found(NamedTuple):
    """One formula of a display, or a condition. `problem` says why it must not be read."""

    place: Place
    text: str
    problem: str | None
    starts_row: bool


class Chain(NamedTuple):
    """A formula cut at its relations. There is one side more than there are relations."""

    sides: list[str]
    relations: list[str]


@dataclass
class _Fragment:
    separator: str  # what stands before it
    start: int
    text: str
    related: bool  # whether it holds a relation

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def formulas(display: Printed, single: bool) -> Iterator[Found]:
    """Yield the formulas of a display. If it is `single`, only punctuation starts a new one."""
    whole = display.text
    for pattern in _SYSTEMS:
        if system := re.fullmatch(pattern, whole, re.DOTALL):
            whole = " " * system.start(1) + system[1]
    whole = _REPEATED_SIGN.sub(lambda sign: " " * len(sign[0]), whole)  # as in a - \\ - b
    groups, unclear = _joined(_fragments(whole), single)
    for k, group in enumerate(groups):
        first = group[0]
        text = whole[first.start : group[-1].end]
        place = display.places[first.start + len(text) - len(text.lstrip())]
        problem = unclear.get(k) or _misleading(text)
        yield Found(place, text.strip(), problem, starts_row="\\\\" in first.separator)


def is_implication(display: Printed) -> bool:
    r"""Return whether a display holds a sign such as \Rightarrow between its formulas."""
    return re.search(_IMPLIES, display.text) is not None


def pauses(text: str) -> list[tuple[int, int]]:
    """Return each place where a formula may end and a remark begin, from the text's start on."""
    fragments = _fragments(text)
    found = [(before.end, after.start) for before, after in pairwise(fragments)]
    for match in _outermost(text):
        if _STARTS_WITH_WORDS.match(text, match.start()):
            found.append((match.start(), match.start()))
    return sorted([(0, 0), *found])


def _misleading(text: str) -> str | None:
    """Return the reason why the page shows something else than the text seems to say."""
    for match in _UPRIGHT.finditer(text):
        if not match[1]:
            return f"an upright {match[2]} is a unit or a word, and not a name of ours."
    if re.search(r"_\s*\d\d", text):
        return "TeX lowers only the first digit of a subscript. Add braces."
    if raised := re.search(r"\^\s*([-+(\[])\s*[\w\\(]", text):
        return f"TeX raises only the {raised[1]} of this exponent. Add braces."
    for pattern, reason in _LABELS.items():
        if re.search(pattern, text):
            return f"{reason}, and not a power."
    if re.search(r"(?<!\\)!\s*=", text):
        return r"TeX prints != as a factorial and an equals sign. Write \neq."
    return None


def _outermost(text: str) -> Iterator[re.Match[str]]:
    """Yield the separators, relations and other signs that stand outside all brackets."""
    depth = 0
    for match in _STRUCTURE.finditer(text):
        if match.lastgroup in ("open", "close"):
            depth += 1 if match.lastgroup == "open" else -1
        elif depth <= 0:
            yield match


def _fragments(text: str) -> list[_Fragment]:
    fragments = []
    separator, start, related = "", 0, False
    for match in [*_outermost(text), None]:
        if match and match.lastgroup != "separator":
            related |= match.lastgroup == "relation"
            continue
        piece = text[start : match.start() if match else None]
        if _EMPTY.fullmatch(piece):
            separator += "." * ("." in piece)
        else:
            fragments.append(_Fragment(separator, start, piece, related))
            separator = ""
        if match:
            sign = ";" if re.match(_IMPLIES, match[0]) else match[0]
            separator += "\\\\" if sign.startswith("\\\\") else sign
            start, related = match.end(), False
    return fragments


def _joined(
    fragments: list[_Fragment], single: bool
) -> tuple[list[list[_Fragment]], dict[int, str]]:
    """Return the fragments of each formula, and by number why the extent of some is unclear."""
    groups = [fragments[:1]] if fragments else []
    unclear = {}
    has_relation = False
    first_in_row = 0
    for k in range(1, len(fragments)):
        previous, fragment = fragments[k - 1], fragments[k]
        has_relation |= previous.related
        before = previous.text.rstrip()[-40:]
        punctuated = bool(re.search("[,;.]|and", fragment.separator)) or before.endswith(".")
        starts_row = "\\\\" in fragment.separator
        if (
            not (fragment.related or _is_left_side(fragments, k))
            or _STARTS_WITH_RELATION.match(fragment.text)
            or _STARTS_WITH_WORDS.match(fragment.text)
            or _ENDS_OPEN.search(before)
            or (not punctuated and (single or not has_relation))
        ):
            groups[-1].append(fragment)
        elif not punctuated and fragment.related and _STARTS_WITH_OPERATOR.match(fragment.text):
            groups[-1].append(fragment)
            is_indented = starts_row and fragment.separator.strip("\\")
            if not is_indented and fragment.separator.strip("&"):
                unclear[len(groups) - 1] = _MAY_BE_NEW
        else:
            groups.append([fragment])
            has_relation = False
            first_in_row = len(groups) - 1 if starts_row else first_in_row
            continue
        in_columns = any("&" in part.separator for part in groups[first_in_row][1:])
        if (
            starts_row
            and "&" in fragment.separator
            and in_columns
            and not _ENDS_OPEN.search(before)
        ):
            row = range(first_in_row, len(groups))
            unclear.update(dict.fromkeys(row if len(row) > 1 else (), _MAY_CONTINUE_ANY))
    return groups, unclear


def _is_left_side(fragments: list[_Fragment], k: int) -> bool:
    """Return whether a fragment's relation stands in the next column of its row."""
    if k + 1 == len(fragments) or fragments[k + 1].separator.strip("&"):
        return False
    return _STARTS_WITH_RELATION.match(fragments[k + 1].text) is not None


def chain(text: str) -> Chain:
    """Cut a formula at the relations outside its brackets."""
    sides, relations, start = [], [], 0
    for match in _outermost(text):
        if match.lastgroup == "relation":
            sides.append(_trimmed(text[start : match.start()]))
            relations.append(match[0])
            start = match.end()
    return Chain([*sides, _trimmed(text[start:])], relations)


def _trimmed(side: str) -> str:
    fragments = _fragments(side)
    if not fragments:
        return ""
    return side[fragments[0].start : fragments[-1].end].strip()


def is_one_term(side: str) -> bool:
    r"""Return whether a side is surely one quantity, even though we cannot read it.

    Only then does a = side = c claim a = c. It does not if the side is b \approx d, or holds words.
    """
    fragments = _fragments(side)
    for previous, fragment in zip(fragments, fragments[1:]):
        if re.search("[,;.]|and", fragment.separator):
            return False
        if not (_ENDS_OPEN.search(previous.text) or _STARTS_WITH_OPERATOR.match(fragment.text)):
            return False
    side = re.sub(r"\\mathrm\s*\{[tT]r\}|\\[tT]r\b|\\ ", " ", side)
    signs = {match[0] for match in _outermost(side) if match.lastgroup == "other"}
    in_words = re.search(r"(?<![\\A-Za-z])(?:for|if|or|and|where)\b", side)
    return bool(fragments) and signs <= _IN_A_TERM and not in_words and not _NO_TERM.search(side)
