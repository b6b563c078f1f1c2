"""The formulas of a manuscript, each with what the `% rca54sym:` comments say of it."""

import re
from dataclasses import dataclass, field, replace

from rca54sym.checking.documents.judge import Judge, unread
from rca54sym.checking.documents.names import own_names
from rca54sym.checking.verdict import Verdict
from rca54sym.language.syntax import Node
from rca54sym.language.tex import rows
from rca54sym.language.tex.layout import printed
from rca54sym.language.tex.manuscript import Comment, Display
from rca54sym.language.tex.tokens import Place

_ON_AN_INDEX = re.compile(r"(?:\d+\s*(?:<=?|\\leq?)\s*)?[mnt](?![\w(])")
COMMENT = "% rca54sym: "
_COMMENTS = "'skip', 'where ...', 'own ...' or 'name := value'"


@dataclass
class Entry:
    """A formula of the display `number`, on its way to a verdict."""

    place: Place
    number: int
    text: str
    conditions: list[str] = field(default_factory=list)  # from comments
    verdict: Verdict | None = None
    name: str | None = None  # the author's name on its left
    definition: Node | None = None
    uses: set[str] = field(default_factory=set)
    is_condition: bool = False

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
                conditions += re.split(r",\s*(?![^(){}]*[)}])", rest)
                judge.read(restricted("0 = 0", conditions), {})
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
    entries = []
    for place, text, problem in found:
        verdict_so_far = unread("skipped", text, problem) if problem else None
        entries.append(Entry(place, number, text, conditions, verdict_so_far))
    return entries


def restricted(text: str, conditions: list[str]) -> str:
    """Return a formula with the conditions of the comments: `for` on indices, else `where`."""
    ranges = [condition for condition in conditions if _ON_AN_INDEX.match(condition)]
    values = [condition for condition in conditions if condition not in ranges]
    if conditions:
        text = text.rstrip(" .,;")
    if ranges:
        text += (", " if " for " in text else " for ") + ", ".join(ranges)
    return f"{text} where {', '.join(values)}" if values else text
