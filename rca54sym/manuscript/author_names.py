r"""The author's own names in a manuscript, and the definitions that give them.

An equation whose left side is one new name, or a new function, defines it for its whole display
and for what follows. So does any `:=`, and a comment; these two also win over a name of ours.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rca54sym import limits
from rca54sym.checking.reading import VARIABLES, read
from rca54sym.language import notation
from rca54sym.language.meaning import CONSTANTS
from rca54sym.language.own_names import defined_name, names_in
from rca54sym.language.syntax import Formula, Node
from rca54sym.manuscript import conditions, reasons
from rca54sym.manuscript.judge import Judge
from rca54sym.manuscript.tex.rows import RelationChain, is_one_term
from rca54sym.manuscript.tex.tokens import Location

DEFINING = (":=", r"\coloneq", r"\coloneqq")
_PAIRED_PARAMETERS = ("p_l", "p_r"), ("p_r", "p_l")
FREE_VARIABLES = ("x", "k", "nu", "s", "z")
_BY_BITS = re.compile(r"_.*(?:[sb]_|\^|brace)")
_ONLY_WITH_MORE = (*notation.LETTERS, *notation.WORDS, *notation.BIT_FUNCTIONS, "C", "M")
"""Names that are ours only with a subscript or arguments: p alone is not our p_{01}."""


class Candidate(NamedTuple):
    """An equation that may be a definition, with its conditions and the `number` of its display."""

    chain: RelationChain
    clauses: list[str]
    place: Location
    number: int
    is_aside: bool


class Definition(NamedTuple):
    """A definition, which holds from the display of that `number` on."""

    node: Node
    place: Location
    number: int
    in_comment: bool = False
    is_aside: bool = False  # after a "where", so that its own display surely means it

    @property
    def is_sure(self) -> bool:
        """Whether the author has said so to us, which ends all doubt about the name."""
        return self.in_comment and not self.place.doubt

    def is_for(self, number: int) -> bool:
        """Return whether it stands after a "where" in the display `number`."""
        return self.is_aside and self.number == number


def own_names(given: str | Iterable[str]) -> set[str]:
    r"""Return our spelling of the names in texts such as "\lambda, q"."""
    names: set[str] = set()
    for text in [given] if isinstance(given, str) else given:
        if not isinstance(text, str):
            raise TypeError(f"an own name is a string, as 'lambda', but got {text!r}.")
        for part in filter(str.strip, re.split(r",(?![^{}]*\})", text)):
            names |= _spellings(part.strip(" $"))
    return names


def _spellings(text: str) -> set[str]:
    for form in (text, text + "(t)"):  # a function of ours is not read without its argument
        try:
            node = read(form, manuscript=True).body.bare
        except ValueError:
            continue
        if node.kind in ("name", "call", "letter", "site", "word"):
            name = min(names_in(node) - {"t"}, default="t")
            halves = notation.halves(name) or ()
            paired = ["Lambda_2,3"] if name.startswith("Lambda_") else []
            return {name, *halves, *paired}
    if letters := re.fullmatch(r"\\?([A-Za-z]+'*)(?:_\w|_\{\w+\})?", text):
        return {letters[1]}
    raise ValueError(f"{text!r} is not a name. Give the author's own names as in 'lambda, q'.")


def _is_a_quantity(name: str, value: str) -> bool:
    """Return whether a variable's or constant's name is put to a new use, unlike in t = 2m."""
    if re.search(r"p_|\\(?:xi|omega|[lL]ambda|rho)", value):
        return True
    return name in FREE_VARIABLES and re.search(r"[_(]|e\}?\^|\\exp", value) is not None


class AuthorNames:
    """All the definitions of a manuscript.

    `unsure` holds the names whose meaning is uncertain, so that nothing is refuted by them, and
    `ambiguous` those that can no longer be used at all. Each has its reason.
    """

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self.heads: dict[str, Node] = {}  # a stand-in for each definition, to read others with
        self.definitions: dict[str, list[Definition]] = {}
        self.unreadable: dict[str, Location] = {}
        self.unsure: dict[str, str] = {}
        self.ambiguous: dict[str, str] = {}

    def left_name(self, chain: RelationChain) -> str | None:
        """Return the name that an equation would define, if its left side is one that can be."""
        if not chain.relations or chain.relations[0] not in ("=", *DEFINING):
            return None
        try:
            formula = self._judge.read(f"{chain.sides[0]} := 0", {}, manuscript=True)
        except ValueError:
            return None
        if formula.body.kind != "definition":
            return None
        name = defined_name(formula.body)
        if reasons.foreign(chain.sides[0]) or notation.halves(name) in _PAIRED_PARAMETERS:
            return None
        if chain.relations[0] not in DEFINING and not self._is_new(formula, chain):
            return None
        if self._judge.is_parameter(name):
            self._judge.own.add(name)
            return None
        if len(self.heads) < limits.DEFINITIONS:
            self.heads.setdefault(name, formula.body)
        return name if name in self.heads else None

    def _is_new(self, definition: Formula, chain: RelationChain) -> bool:
        """Return whether the left side of an equation has no meaning yet."""
        name, head = defined_name(definition.body), definition.body.parts[0].bare
        is_letter = name in (*VARIABLES, *CONSTANTS) or notation.is_bit(name)
        if is_letter and self._judge.is_known(name):
            return head.kind == "call" or _is_a_quantity(name, chain.sides[1])
        if _BY_BITS.search(name) and name.partition("_")[0] + "_0" in self.heads:  # B_{s_1}
            return False
        try:
            meant = self._judge.read(chain.sides[0], {}, manuscript=True)
        except ValueError:  # a word that we cannot read is still no name
            return not (re.match("(?:q|p'?)_", name) and _BY_BITS.search(name))
        left = meant.body.bare
        if left.kind == "call" and self._judge.is_known(name):  # f(x) is not our f of four bits
            arguments = [part.name for part in left.parts[0].parts]
            return name in notation.BIT_FUNCTIONS and not any(map(notation.is_bit, arguments))
        if self._judge.unknown(meant):
            return True
        if left.kind == "letter":  # nor is A_2 one of our matrices
            script = left.parts[0]
            return str(script) not in ("0", "1") and not any(map(notation.is_bit, names_in(script)))
        return left.kind == "name" and name in _ONLY_WITH_MORE

    def add_equation(self, name: str, entry: Candidate) -> Node | None:
        """Take an equation as the definition of `name`, if it is the first that can be read.

        One after "where" defines the name anew. It keeps the conditions that bear on it.
        """
        earlier = self.definitions.get(name, [])
        is_anew = entry.is_aside and all(x.number < entry.number for x in earlier)
        if earlier and not (is_anew and not earlier[-1].in_comment):
            return None
        chain, clauses, place, number, is_aside = entry
        for side, relation in zip(chain.sides[1:], chain.relations):
            if relation not in ("=", *DEFINING):
                break
            node = self._definition(f"{chain.sides[0]} := {side}", clauses)
            if node and not reasons.foreign(side) and name not in self._resting_on(node):
                self.definitions[name] = [
                    *earlier,
                    Definition(node, place, number, False, is_aside),
                ]
                return node
            if not is_one_term(side):
                break
        self.add_unreadable(name, place)
        return None

    def add_unreadable(self, name: str, place: Location) -> None:
        """Note an equation that may give `name` a meaning which we do not know."""
        self.unreadable.setdefault(name, place)
        self.unsure[name] = f"the equation for {name} at {place} cannot be read"

    def _definition(self, text: str, clauses: list[str]) -> Node | None:
        try:
            node = self._judge.read(text, self.heads, manuscript=True).body
            if node.kind != "definition":
                return None
            held = self._resting_on(node) | names_in(node.parts[0])
            kept = [conditions.as_range(x) for x in clauses if self.bears_on(x, held, node)]
            text = conditions.restricted(text, kept)
            return self._judge.read(text, self.heads, manuscript=True).body
        except ValueError:
            return None

    def bears_on(self, clause: str, held: set[str], definition: Node | None = None) -> bool:
        """Return whether a condition may matter to what holds these names.

        A bound on m says nothing of N = 1 + p_l, nor does N > 0 narrow the `definition` of N.
        """
        try:
            formula = self._judge.read(f"0 = 0 {conditions.as_range(clause)}", self.heads, True)
        except ValueError:
            return True
        named = set().union(*map(names_in, formula.conditions))
        if definition and defined_name(definition) in named:
            return False
        return bool(named & held) or not all(map(self._judge.is_variable, named))

    def add_comment(self, text: str, place: Location, number: int) -> None:
        """Take the definition in a comment. It replaces any earlier one."""
        node = self._judge.read(text, {**self.heads, **self.in_force(number)}).body
        if node.kind != "definition":
            raise ValueError("a definition has one name, or one function, before the :=.")
        name = defined_name(node)
        if self._judge.is_parameter(name):
            raise ValueError(f"{name} is a parameter. To fix it, write '% rca54sym: where ...'.")
        limits.require(
            len(self.definitions) + 1, limits.DEFINITIONS, "The number of definitions", "Use fewer."
        )
        self.heads[name] = node
        self.definitions.setdefault(name, []).append(Definition(node, place, number, True))
        if place.doubt:
            self.unsure[name] = f"TeX may not come to the definition of {name} at {place}"

    def _resting_on(self, node: Node) -> set[str]:
        """Return the names that a definition uses, directly or through others."""
        found = names_in(node)
        pending = list(found)
        for name in pending:
            for definition in self.definitions.get(name, [])[-1:]:
                further = names_in(definition.node) - found
                pending += further
                found |= further
        return found

    def definition(self, name: str, number: int) -> Definition | None:
        """Return the definition for the display `number`: the last so far, or else the next."""
        given = self.definitions.get(name, [])
        if not given:
            return None
        for definition in reversed(given):
            if definition.number <= number:
                return definition
        is_free = not self._judge.is_known(name) or (
            name in _ONLY_WITH_MORE and self.heads[name].parts[0].bare.kind == "name"
        )
        return given[0] if is_free else None

    def in_force(self, number: int) -> dict[str, Node]:
        """Return the definitions for the display `number`."""
        found = {name: self.definition(name, number) for name in self.definitions}
        return {name: definition.node for name, definition in found.items() if definition}
