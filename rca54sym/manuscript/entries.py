"""The formulas of a manuscript, each with what the `% rca54sym:` comments say of it."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from rca54sym.checking.verdict import Verdict
from rca54sym.language.notation import COMMENT, is_bit
from rca54sym.language.syntax import Node
from rca54sym.manuscript.author_names import own_names
from rca54sym.manuscript.conditions import Piece, arranged, of_a_comment, restricted
from rca54sym.manuscript.judge import Judge, unread
from rca54sym.manuscript.tex import rows
from rca54sym.manuscript.tex.printed_page import printed, unknown_commands
from rca54sym.manuscript.tex.reader import Comment, TexDisplay
from rca54sym.manuscript.tex.running_text import Inline
from rca54sym.manuscript.tex.tokens import Location

_ONE_NAME = re.compile(r"(?:\\[A-Za-z]+|[A-Za-z])(?:_\w|_\{[^{}]*\})?(?:\([\\\w, ]+\))?")
_COMMENTS = "'skip', 'where ...', 'own ...', 'symbols ...' or 'name := value'"


@dataclass
class Entry:
    """A formula of the display `number`, on its way to a verdict."""

    place: Location
    number: int
    text: str
    row: int = 0
    conditions: list[str] = field(default_factory=list)  # from comments, and from its row
    possible: list[str] = field(default_factory=list)  # conditions that may belong to it too
    unread: list[str] = field(default_factory=list)  # the formulas of a display that is skipped
    verdict: Verdict | None = None
    name: str | None = None  # the author's name on its left
    definition: Node | None = None
    uses: set[str] = field(default_factory=set)
    is_condition: bool = False  # whether it may be meant as one, on its neighbours
    may_restrict: bool = False  # whether it stands where a condition could
    is_aside: bool = False  # whether it follows a "where" or "with"
    lead: str = ""
    is_remark: bool = False  # whether it follows another formula in its row
    is_read: bool = False
    is_inline: bool = False  # then it is only a definition, and gets no verdict
    sentence: list[Inline] = field(default_factory=list)
    may_define: bool = False  # by ≡, which may also give one of our names a new meaning

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(COMMENT)


def collect(found: list[TexDisplay | Comment | Inline], judge: Judge) -> list[Entry]:
    """Cut the displays into formulas. Of the comments, definitions and faulty ones are kept."""
    entries = []
    skip, conditions = False, list[str]()
    notation = _Notation([item.text for item in found if isinstance(item, Comment)], judge)
    for number, item in enumerate(found):
        if isinstance(item, Inline):
            entries += _inline_definitions(item, number, notation)
            continue
        if isinstance(item, TexDisplay):
            entries += _entries(item, number, skip, conditions, notation)
            if item.kind:
                skip, conditions = False, []
            continue
        word, rest = re.findall(r"(\w*)\s*(.*)", item.text)[0]
        entry = Entry(item.place, number, COMMENT + item.text)
        try:
            if word == "skip" and ":=" not in rest:
                skip = True
            elif word in ("where", "for") and rest:
                given = of_a_comment(rest)
                judge.read(restricted("0 = 0", given), {})
                conditions += given
            elif word == "own" and rest:
                judge.own |= own_names(rest)
            elif word == "symbols" and rest and ":=" not in rest:
                judge.symbols |= _symbols(rest, judge)
            elif ":=" in item.text:
                entries.append(entry)
            else:
                raise ValueError(f"this comment is not understood. Write {_COMMENTS}.")
        except ValueError as error:
            entries.append(replace(entry, verdict=unread("error", entry.text, str(error))))
    return entries


def _symbols(text: str, judge: Judge) -> set[str]:
    names = own_names(text)
    if parameters := sorted(filter(judge.is_parameter, names)):
        raise ValueError(f"{parameters[0]} is a parameter, and needs no declaring.")
    return names


def _inline_definitions(inline: Inline, number: int, notation: "_Notation") -> list[Entry]:
    """Return the a ≡ b and a := b of an inline formula, unless more stands beside them."""
    entries = []
    for found in rows.formulas(inline.shown, single=False):
        entry = _entry(Piece(found), number, [])
        sides, relations = rows.chain(entry.text)
        if entry.verdict or len(sides) != 2 or not (entry.may_define or relations[0] != "="):
            return []
        if entry.may_define and notation.is_variable(sides[0]):  # p_l ≡ ν
            sides = sides[::-1]
        notation.note_alias(*sides)
        entries.append(replace(entry, text=f" {relations[0]} ".join(sides), is_inline=True))
    return entries


class _Notation:
    """What the comments say of the author's names: which `commands` are only names."""

    def __init__(self, comments: list[str], judge: Judge) -> None:
        self._judge = judge
        self.commands = {"\\" + name for name in judge.own}
        self._values = {}
        for comment in comments:
            left, defines, right = comment.partition(":=")
            if defines or comment.startswith(("own", "symbols")):
                self.commands.update(re.findall(r"\\[A-Za-z]+", left))
            if defines:
                self._values[self._name(left)] = self._name(right)

    def note_alias(self, left: str, right: str) -> None:
        if not self._judge.is_known(name := self._name(left)):
            self._values.setdefault(name, self._name(right))

    def _name(self, text: str) -> str:
        try:
            return self._judge.read(text, {}).body.name
        except ValueError:
            return ""

    def is_variable(self, text: str) -> bool:
        """Return whether a text names a variable or a parameter, be it in the author's notation."""
        name = self._name(text)
        name = self._values.get(name, name) if name else ""
        return self._judge.is_variable(name) or self._judge.is_parameter(name) or is_bit(name)


def _entries(
    display: TexDisplay, number: int, skip: bool, conditions: list[str], notation: _Notation
) -> list[Entry]:
    shown = printed(display.tokens)
    problem = display.problem
    if unknown := [x for x in unknown_commands(shown.text) if x not in notation.commands]:
        problem = problem or f"its display holds {unknown[0][:40]}, which we do not know."
    if skip and display.kind and not display.unopened:
        problem = "a comment says to skip it."
    found = list(rows.formulas(shown, display.kind in ("multline", "dmath")))
    if problem or not found:
        verdict = unread("skipped", shown.text, problem or "the display is empty.")
        verdict = replace(verdict, unopened=display.unopened)
        place = next((at for at, c in zip(shown.places, shown.text) if c != " "), display.place)
        texts = [] if skip else [_as_equation(part.text)[0] for part in found]
        return [Entry(place, number, "", verdict=verdict, unread=texts)]
    is_implication = rows.is_implication(shown)
    pieces = arranged(found, notation.is_variable, is_implication)
    entries = [_entry(piece, number, conditions) for piece in pieces]
    for previous, entry in pairwise(entries):
        entry.is_remark = entry.row == previous.row
    for entry in entries:
        entry.may_restrict |= is_implication
        entry.sentence = display.sentence
    return entries


def _entry(piece: Piece, number: int, conditions: list[str]) -> Entry:
    place, whole, problem, row, lead = piece.found
    text, may_define = _as_equation(whole)
    return Entry(
        place,
        number,
        text,
        row,
        conditions=[*conditions, *piece.sure],
        possible=list(dict.fromkeys(piece.may)),
        verdict=unread("skipped", whole, problem) if problem else None,
        unread=[text] if problem else [],
        may_restrict=piece.may_restrict,
        is_aside=piece.is_aside,
        lead=lead,
        may_define=may_define,
    )


def _as_equation(text: str) -> tuple[str, bool]:
    """Write a ≡ b as a = b, and a =: b as b := a. Return also whether it had a ≡."""
    sides, relations = rows.chain(text)
    has_identity = r"\equiv" in relations
    if not (has_identity or "=:" in relations) or set(relations) - {"=", "=:", r"\equiv"}:
        return text, False
    last = sides[-1].rstrip(" .")
    if relations[-1] == "=:":
        return f"{last} := {' = '.join(sides[:-1])}", False
    names_the_left = len(sides) == 2 and _ONE_NAME.fullmatch(sides[0])
    if relations[-1] == r"\equiv" and _ONE_NAME.fullmatch(last) and not names_the_left:
        sides = [last, *sides[:-1]]
    return " = ".join(sides), has_identity
