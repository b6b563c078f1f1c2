"""Cutting a display into formulas, and a formula into the sides of its chain.

A display is first cut at every row end, column, wide space, comma and word such as "for" outside
brackets. The fragments that continue one another are then joined again.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rca54sym.language.lexing.spelling import MEAN, respell
from rca54sym.manuscript.tex.printed_page import PrintedText
from rca54sym.manuscript.tex.standard import GREEK, commands
from rca54sym.manuscript.tex.tokens import Location

_RELATION = (
    r":=|=:|\\equiv(?![A-Za-z]|[^,;&]{0,40}mod)|[=<>≤≥≠∝]"
    r"|\\(?:le|leq|leqslant|ge|geq|geqslant|lt|gt|ne|neq|propto|coloneqq?)(?![A-Za-z])"
)
_IMPLIES = (
    r"\\(?:Rightarrow|Leftarrow|Leftrightarrow|Long(?:left|right|leftright)arrow|implies|iff)"
    r"(?![A-Za-z])"
)
_PROPERTY = r"\\text\{(?:even|odd|real|integer)\}|\\(?:in|equiv)(?![A-Za-z])"
_OPENING = r"(?:\\(?:left|[bB]igl?)\s*)?\("
_BAR = r"(?:\||\\vert)\s*"
_LEAD = r"\\text\{(?:for|if|at|when|provided|all|any|each|every|with|where)\}|\\forall(?![A-Za-z])"
_STRUCTURE = re.compile(
    rf"(?:\\left\s*)?{re.sub(r'[?]P<[a-z]+>', '?:', MEAN)}"  # a mean may hold = and commas
    rf"|(?P<separator>\\\\|\\q?quad(?![A-Za-z])|{_IMPLIES}|{_LEAD}|(?<!=):(?!=)|\\colon(?![A-Za-z])"
    r"|&|;|(?<!\d),|,(?!\d)|\\(?:text|mbox|textrm|mathrm)\s*\{\s*(?:and|[.,;])\s*\}"
    rf"|(?:\\[,;: ]|~)(?=\s*{_OPENING}[^()]*(?:{_RELATION}|{_PROPERTY})))"
    rf"|(?P<relation>{_RELATION})"
    rf"|\(\s*L\s*{_BAR}(?:R\s*\))?|\(\s*R\s*{_BAR}|{_BAR}[LR]\s*\)"  # (L| and |R) are no brackets
    r"|(?P<open>[({\[]|\\(?:begin|left)(?![A-Za-z]))"
    r"|(?P<close>[)}\]]|\\(?:end|right)(?![A-Za-z]))"
    r"|(?P<other>\\[A-Za-z]+|\\.|[^\w\s])",
    re.DOTALL,
)
_OPERATOR = r"[-+*/]|\\(?:times|cdot|pm|mp)(?![A-Za-z])"
_SPACE = r"(?:[\s~]|\\[,;:! ]|\{\})*"
_EMPTY = re.compile(rf"{_SPACE}(?:\.{_SPACE})?")
_STARTS_WITH_RELATION = re.compile(rf"{_SPACE}(?:{_RELATION})")
_HAS_PROPERTY = re.compile(_PROPERTY)
_STARTS_WITH_OPERATOR = re.compile(rf"{_SPACE}(?:{_OPERATOR})")
_STARTS_WITH_WORDS = re.compile(rf"{_SPACE}\\(?:text|mbox|textrm)(?![A-Za-z]|\{{(?:even|odd)\}})")
_IN_BRACKETS = re.compile(
    rf"{_SPACE}{_OPENING}(.*?)(?:\\(?:right|[bB]igr?)\s*)?\){_SPACE}(?:\.{_SPACE})?", re.DOTALL
)
_NAME = r"(?:\\[A-Za-z]+|[A-Za-z])(?:\s*(?:\{\}\s*)?_\s*(?:\w|\{(?:[^{}]|\{[^{}]*\})*\}))?"
_LONE_NAME = re.compile(rf"{_SPACE}(?:\\text\{{\w+\}}{_SPACE})*{_NAME}{_SPACE}")
_LESS = r"(?:<=?|\\(?:le|leq|leqslant|lt)(?![A-Za-z]))"
_GREATER = r"(?:>=?|\\(?:ge|geq|geqslant|gt)(?![A-Za-z]))"
_BOUNDED_LISTS = [
    re.compile(rf"{sign}(?:{_SPACE}{_NAME}{_SPACE},)+{_SPACE}{_NAME}{_SPACE}(?:{sign}|\.?\s*$)")
    for sign in (_LESS, _GREATER)
]
_ENDS_OPEN = re.compile(
    rf"(?:{_OPERATOR}|{_RELATION}|(?!{_PROPERTY})\\text\s*\{{[^{{}}]*[a-z]\s*\}}){_SPACE}$"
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
_TYPED_OTHERWISE = {
    r"(?<![\\A-Za-z{])(?:for|if|where)\b": r"TeX sets this word as a product. Put it in \text{ }.",
    rf"^\s*\\text\{{(?:even|odd)\}}\s*{_NAME}\s*,": "it is not clear which are even or odd.",
    r"_\s*\d\d": "TeX lowers only the first digit of a subscript. Add braces.",
    r"\^\s*(?:\{[-+]\}|[(\[])\s*[\w\\(]": "TeX raises one sign of this exponent. Add braces.",
    r"(?<!\\)!\s*=": r"TeX prints != as a factorial and an equals sign. Write \neq.",
    r"(?<![\\A-Za-z])xi(?![A-Za-z])": r"xi has two readings. Write \xi or x \cdot i.",
    r"\\(?:cos|sin|ln|log)\s*\[\w\]\s*\(": "a package may print what is in [ ] as a power.",
}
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
    """One formula of a display, or a condition. `problem` says why it must not be read.

    `lead` says what stands before it: "for" (also for "if", ∀ and the like), "where" (also for
    "with"), "(" if it is in brackets of its own, "and", ":", "," or nothing but space.
    """

    place: Location
    text: str
    problem: str | None
    row: int
    lead: str


class RelationChain(NamedTuple):
    """A formula cut at its relations. There is one side more than there are relations."""

    sides: list[str]
    relations: list[str]


@dataclass
class _Fragment:
    separator: str  # what stands before it
    start: int
    text: str
    related: bool  # whether it holds a relation
    has_property: bool  # such as "even"

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def starts_row(self) -> bool:
        return "\\\\" in self.separator

    @property
    def lead(self) -> str:
        if re.search("where|with", self.separator):
            return "where"
        if re.search(_LEAD, self.separator):
            return "for"
        return next((sign for sign in ("and", ":", ",") if sign in self.separator), "")

    @property
    def aside(self) -> re.Match[str] | None:
        """Match a fragment that is a relation in brackets, such as (m > 0)."""
        match = None if self.related else _IN_BRACKETS.fullmatch(self.text)
        if match and any(part.related or part.has_property for part in _fragments(match[1])):
            return match if _is_balanced(match[1]) else None
        return None


def formulas(display: PrintedText, single: bool) -> Iterator[Found]:
    """Yield the formulas of a display. If it is `single`, only punctuation starts a new one."""
    whole = display.text
    for pattern in _SYSTEMS:
        if system := re.fullmatch(pattern, whole, re.DOTALL):
            whole = " " * system.start(1) + system[1]
    whole = _REPEATED_SIGN.sub(lambda sign: " " * len(sign[0]), whole)  # as in a - \\ - b
    return _found(PrintedText(whole, display.places), single, row=0)


def _found(display: PrintedText, single: bool, row: int) -> Iterator[Found]:
    groups, unclear = _joined(_fragments(display.text), single)
    for k, group in enumerate(groups):
        first = group[0]
        row += first.starts_row
        if len(group) == 1 and (aside := first.aside):
            start, end = (first.start + offset for offset in aside.span(1))
            head, *others = _found(
                PrintedText(display.text[start:end], display.places[start:end]), False, row
            )
            leads = (head.lead, first.lead)
            lead = next((lead for lead in leads if lead in ("for", "where")), "(")
            yield head._replace(lead=lead, problem=unclear.get(k) or head.problem)
            yield from (other._replace(lead=_in_aside(other.lead)) for other in others)
            continue
        text = display.text[first.start : group[-1].end]
        place = display.places[first.start + len(text) - len(text.lstrip())]
        yield Found(place, text.strip(), unclear.get(k) or _misleading(text), row, first.lead)


def _in_aside(lead: str) -> str:
    return lead if lead in ("for", "where") else "("


def is_implication(display: PrintedText) -> bool:
    r"""Return whether a display holds a sign such as \Rightarrow between its formulas."""
    return re.search(_IMPLIES, display.text) is not None


def _misleading(text: str) -> str | None:
    """Return the reason why the page shows something else than the text seems to say."""
    for match in _UPRIGHT.finditer(text):
        if not match[1]:
            return f"an upright {match[2]} is a unit or a word, and not a name of ours."
    for pattern, reason in _LABELS.items():
        if re.search(pattern, re.sub(MEAN, "", text)):
            return f"{reason}, and not a power."
    return next((why for sign, why in _TYPED_OTHERWISE.items() if re.search(sign, text)), None)


def _is_balanced(text: str) -> bool:
    depth = 0
    for match in _STRUCTURE.finditer(text):
        depth += (match.lastgroup == "open") - (match.lastgroup == "close")
        if depth < 0:
            return False
    return depth == 0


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
    separator, start, related, has_property = "", 0, False, False
    for match in [*_outermost(text), None]:
        if match and match.lastgroup != "separator":
            related |= match.lastgroup == "relation"
            has_property |= _HAS_PROPERTY.match(text, match.start()) is not None
            continue
        piece = text[start : match.start() if match else None]
        if _EMPTY.fullmatch(piece):
            separator += "." * piece.count(".")
        else:
            fragments.append(_Fragment(separator, start, piece, related, has_property))
            separator = ""
        if match:
            separator += _in_short(match[0])
            start, related, has_property = match.end(), False, False
    return fragments


def _in_short(separator: str) -> str:
    if re.match(_IMPLIES, separator):
        return ";"
    if separator in ("~", "\\ ", r"\,", r"\;", r"\:"):
        return r"\quad"
    return ":" if separator == r"\colon" else separator


def _joined(
    fragments: list[_Fragment], single: bool
) -> tuple[list[list[_Fragment]], dict[int, str]]:
    """Return the fragments of each formula, and by number why the extent of some is unclear."""
    groups = [fragments[:1]] if fragments else []
    unclear = {}
    first_in_row = 0
    has_relation = False
    for k in range(1, len(fragments)):
        previous, fragment = fragments[k - 1], fragments[k]
        has_relation |= previous.related or previous.has_property or bool(previous.aside)
        if _starts_anew(fragments, k, has_relation, single):
            groups.append([fragment])
            has_relation = False
            first_in_row = len(groups) - 1 if fragment.starts_row else first_in_row
            continue
        is_open = _ENDS_OPEN.search(previous.text[-80:]) or not has_relation
        is_signed = fragment.related and _STARTS_WITH_OPERATOR.match(fragment.text)
        is_indented = fragment.starts_row and fragment.separator.strip("\\")
        if is_signed and not (is_open or single or is_indented) and fragment.separator.strip("&"):
            unclear[len(groups) - 1] = _MAY_BE_NEW
        row = range(first_in_row, len(groups))
        if fragment.starts_row and len(row) > 1 and not (is_open or single):
            aligned = [j for j in row if any("&" in part.separator for part in groups[j][1:])]
            if aligned != [row[-1]]:
                unclear.update(dict.fromkeys(row, _MAY_CONTINUE_ANY))
        groups[-1].append(fragment)
    return groups, unclear


def _starts_anew(fragments: list[_Fragment], k: int, has_relation: bool, single: bool) -> bool:
    """Return whether a fragment starts anew. `has_relation` tells of the formula so far."""
    previous, fragment = fragments[k - 1], fragments[k]
    before = previous.text[-80:].rstrip()
    if fragment.lead in ("for", "where"):
        return True
    if _STARTS_WITH_RELATION.match(fragment.text) or _STARTS_WITH_WORDS.match(fragment.text):
        return False
    if _ENDS_OPEN.search(before) or _is_in_a_list(fragments, k):
        return False
    if fragment.aside or fragment.lead == ":":
        return True
    last = k  # of a list of names, as in m, n > 0
    while _is_listed(fragments, last + 1):
        last += 1
    head = fragments[last]
    if not (head.related or head.has_property or _is_left_side(fragments, last)):
        return False
    if re.search("[,;.]|and", fragment.separator) or before.endswith("."):
        return True
    if previous.lead == "for" and not has_relation and _is_lone_name(previous.text):
        return fragment.separator != "&"  # as after "for all m"
    is_signed = fragment.related and _STARTS_WITH_OPERATOR.match(fragment.text)
    return has_relation and not is_signed and not (single and fragment.starts_row)


def _is_listed(fragments: list[_Fragment], k: int) -> bool:
    """Return whether a fragment follows a lone name and a comma."""
    separator = fragments[k].separator if k < len(fragments) else ""
    is_comma = separator == "," or (separator.startswith(",") and fragments[k - 1].lead == "for")
    return is_comma and _is_lone_name(fragments[k - 1].text)


def _is_lone_name(text: str) -> bool:
    return any(_LONE_NAME.fullmatch(spelling) for spelling in (text, respell(text)[0]))


def _is_in_a_list(fragments: list[_Fragment], k: int) -> bool:
    r"""Return whether a fragment goes on with a list of names, as in 0 \le a, b \le 1."""
    if _is_listed(fragments, k):
        return True
    if fragments[k].separator != ",":
        return False
    before, after = (respell(fragment.text)[0] for fragment in fragments[k - 1 : k + 1])
    before = before[-80:]
    text = f"{before},{after[:80]}"
    matches = (match for pattern in _BOUNDED_LISTS for match in pattern.finditer(text))
    return any(match.start() < len(before) < match.end() for match in matches)


def _is_left_side(fragments: list[_Fragment], k: int) -> bool:
    """Return whether a fragment's relation stands in the next column of its row."""
    if k + 1 == len(fragments) or fragments[k + 1].separator.strip("&"):
        return False
    return _STARTS_WITH_RELATION.match(fragments[k + 1].text) is not None


def chain(text: str) -> RelationChain:
    """Cut a formula at the relations outside its brackets."""
    sides, relations, start = [], [], 0
    for match in _outermost(text):
        if match.lastgroup == "relation":
            sides.append(_trimmed(text[start : match.start()]))
            relations.append(match[0])
            start = match.end()
    return RelationChain([*sides, _trimmed(text[start:])], relations)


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
        if fragment.lead or re.search("[;.]", fragment.separator):
            return False
        if not (_ENDS_OPEN.search(previous.text) or _STARTS_WITH_OPERATOR.match(fragment.text)):
            return False
    side = re.sub(r"\\mathrm\s*\{[tT]r\}|\\[tT]r\b|\\ ", " ", side)
    signs = {match[0] for match in _outermost(side) if match.lastgroup == "other"}
    in_words = re.search(r"(?<![\\A-Za-z])(?:for|if|or|and|where)\b", side)
    return bool(fragments) and signs <= _IN_A_TERM and not in_words and not _NO_TERM.search(side)
