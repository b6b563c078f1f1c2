"""The formulas of a manuscript, each with what the `% rca54sym:` comments say of it."""

import re
from dataclasses import dataclass, field, replace

from rca54sym.checking.documents.conditions import restricted, split
from rca54sym.checking.documents.judge import Judge, unread
from rca54sym.checking.documents.names import own_names
from rca54sym.checking.verdict import Verdict
from rca54sym.language.syntax import Node
from rca54sym.language.tex import rows
from rca54sym.language.tex.layout import printed
from rca54sym.language.tex.manuscript import Comment, Display
from rca54sym.language.tex.tokens import Place

_ONE_NAME = re.compile(r"(?:\\[A-Za-z]+|[A-Za-z])(?:_\w|_\{[^{}]*\})?(?:\([\\\w, ]+\))?")
COMMENT = "% rca54sym: "
_COMMENTS = "'skip', 'where ...', 'own ...' or 'name := value'"


@dataclass
class Entry:
    """A formula of the display `number`, on its way to a verdict."""

    place: Place
    number: int
    text: str
    conditions: list[str] = field(default_factory=list)  # from comments, and from its row
    last_conditions: list[str] = field(default_factory=list)  # those of the display's last row
    verdict: Verdict | None = None
    name: str | None = None  # the author's name on its left
    definition: Node | None = None
    uses: set[str] = field(default_factory=set)
    is_condition: bool = False
    is_remark: bool = False  # whether it follows another formula in its row
    may_define: bool = False  # by ≡, which may also give one of our names a new meaning

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(COMMENT)


def collect(found: list[Display | Comment], judge: Judge) -> list[Entry]:
    """Cut the displays into formulas. Of the comments, definitions and faulty ones are kept."""
    entries = []
    skip, conditions = False, list[str]()
    for number, item in enumerate(found):
        if isinstance(item, Display):
            entries += _entries(item, number, skip, conditions)
            if item.kind:
                skip, conditions = False, []
            continue
        word, rest = re.findall(r"(\w*)\s*(.*)", item.text)[0]
        entry = Entry(item.place, number, COMMENT + item.text)
        try:
            if word == "skip" and ":=" not in rest:
                skip = True
            elif word in ("where", "for") and rest:
                given = re.split(r",\s*(?![^(){}]*[)}])", rest.replace("$", ""))
                judge.read(restricted("0 = 0", given), {})
                conditions += given
            elif word == "own" and rest:
                judge.own |= own_names(rest)
            elif ":=" in item.text:
                entries.append(entry)
            else:
                raise ValueError(f"this comment is not understood. Write {_COMMENTS}.")
        except ValueError as error:
            entries.append(replace(entry, verdict=unread("error", entry.text, str(error))))
    return entries


def _entries(display: Display, number: int, skip: bool, conditions: list[str]) -> list[Entry]:
    shown = printed(display.tokens)
    problem = display.problem
    if skip and display.kind and not display.unopened:
        problem = "a comment says to skip it."
    found = [] if problem else list(rows.formulas(shown, display.kind in ("multline", "dmath")))
    if not found:
        verdict = unread("skipped", shown.text, problem or "the display is empty.")
        place = next((at for at, c in zip(shown.places, shown.text) if c != " "), display.place)
        return [Entry(place, number, "", verdict=replace(verdict, unopened=display.unopened))]
    entries: list[Entry] = []
    row: list[Entry] = []  # a condition narrows the formulas before it in its row
    is_implication = rows.is_implication(shown)
    for place, whole, problem, starts_row in found:
        text, own = split(whole)
        if text or not entries:
            entry = Entry(place, number, text or whole, list(conditions))
            entry.text, entry.may_define = _as_equation(entry.text)
            entry.is_condition = is_implication
            entry.verdict = unread("skipped", whole, problem) if problem else None
            row = [entry] if starts_row else [*row, entry]
            entry.is_remark = len(row) > 1
            entries.append(entry)
        for entry in row if text or entries[-1].text != whole else ():
            entry.conditions += own
    for entry in entries:
        entry.last_conditions = entries[-1].conditions
    return entries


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
