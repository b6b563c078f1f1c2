"""What follows `for` and `where`: lists of names that share their bounds, and declarations.

A comma there may part two conditions, or the names of one list. In `a, b > 0` and in
`0 <= a, b <= 1` it is a list. Where it could well be either, both readings are kept.
"""

import re
from typing import NamedTuple

from rca54sym.errors import FormulaError
from rca54sym.language import notation
from rca54sym.language.dialect import Dialect
from rca54sym.language.own_names import names_in
from rca54sym.language.syntax import Node, continues

_FOR_ALL = re.compile(r"\ball\b|\\forall|∀")
_BOTH_BITS = re.compile(r"(?:in|∈)\s*(?:\\left)?\\?\{\s*0")


class _Run(NamedTuple):
    """Conditions that may be one list: `lead` ends in a name, and `tail` starts with one."""

    lead: Node | None
    alone: list[Node]
    tail: Node | None

    @property
    def typed(self) -> list[Node]:
        return [node for node in (self.lead, *self.alone, self.tail) if node]

    @property
    def names(self) -> list[Node]:
        first = self.lead.parts[-1:] if self.lead else []
        last = self.tail.parts[:1] if self.tail else []
        return [*first, *self.alone, *last]

    @property
    def before(self) -> list[Node]:
        return self.lead.parts[:-1] if self.lead else []

    @property
    def after(self) -> list[Node]:
        return self.tail.parts[1:] if self.tail else []

    @property
    def is_circular(self) -> bool:
        """Whether a bound holds one of the names, as in `1 <= m, n <= m`."""
        names = {name.name for name in self.names}
        return any(names & names_in(bound) for bound in (*self.before, *self.after))

    def families(self, dialect: Dialect) -> set[str]:
        return {_family(name.name, dialect) for name in self.names}

    def shared(self) -> list[Node]:
        """Return one condition for each name."""
        ends = [node for node in (self.lead, self.tail) if node]
        marks = [mark for node in ends for mark in node.marks]
        return [Node(ends[0].kind, marks, [*self.before, name, *self.after]) for name in self.names]

    def apart(self) -> list[Node]:
        """Return the conditions as they stand. A name alone says nothing, as in "for all m"."""
        return [node for node in (self.lead, self.tail) if node]


def written_out(nodes: list[Node], text: str, dialect: Dialect) -> tuple[list[Node], list[Node]]:
    """Return the conditions of one clause without lists, in the likelier reading and the other."""
    likelier: list[Node] = []
    other: list[Node] = []
    if _BOTH_BITS.search(text):  # "s_1 in {0, 1}" has become the name alone
        nodes = [node for node in nodes if not notation.is_bit(node.name)]
    while nodes:
        run = _run_at_start(nodes, text)
        if run is None:
            readings, length = (nodes[:1], nodes[:1]), 1
        elif _is_surely_a_list(run, text, dialect):
            readings, length = (run.shared(), run.shared()), len(run.typed)
        elif run.alone and len(run.families(dialect)) == 1 and not run.is_circular:
            readings, length = (run.shared(), run.apart()), len(run.typed)  # "for all x, t >= 1"
        else:
            readings, length = (run.apart(), run.shared()), len(run.typed)
        likelier += readings[0]
        other += readings[1]
        nodes = nodes[length:]
    return likelier, other


def _run_at_start(nodes: list[Node], text: str) -> _Run | None:
    """Return the conditions at the start that may be one list, if there are such."""
    first, *rest = nodes
    lead = first if first.kind == "chain" and first.parts[-1].name else None
    rest = rest if lead else nodes
    alone = []
    while rest and rest[0].name:
        alone.append(rest[0])
        rest = rest[1:]
    tail = rest[0] if rest and _starts_with_name(rest[0]) else None
    if lead and tail and not continues(lead, tail):
        if alone:
            reason = f"{alone[0]} may belong to the condition before or after it. Write both out."
            raise FormulaError(reason, text, alone[0].position)
        tail = None
    run = _Run(lead, alone, tail)
    names = {name.name for name in run.names}
    return run if (lead or tail) and len(names) > 1 else None


def _starts_with_name(node: Node) -> bool:
    return node.kind in ("chain", "congruence", "declaration") and bool(node.parts[0].name)


def _is_surely_a_list(run: _Run, text: str, dialect: Dialect) -> bool:
    """Whether nobody would take the commas to part conditions, as in `n <= m, t <= 5`."""
    is_of_one_family = len(run.families(dialect)) == 1
    if run.is_circular:
        return False
    if not run.alone:
        return is_of_one_family and not any(names_in(bound) - {"pi"} for bound in run.before)
    if _FOR_ALL.search(text):  # x has another range than the times, and may be meant to keep it
        return is_of_one_family and all(name.name != "x" for name in run.names)
    return True


def _family(name: str, dialect: Dialect) -> str:
    if dialect.is_whole(name):
        return "whole numbers"
    if name in notation.COORDINATES or name in dialect.symbols:
        return "parameters"
    if name in dialect.quantities:
        return "quantities"
    return "bits" if notation.is_bit(name) else "real numbers"


def is_definition(node: Node) -> bool:
    """Whether something after `where` gives a value to a name or a function."""
    if node.kind != "chain" or not set(map(str, node.marks)) <= {"==", ":="}:
        return False
    return ":=" in node.marks or node.parts[0].bare.kind in ("name", "call")


def items(nodes: list[Node]) -> list[Node]:
    """Return the conditions of a clause, with those that `and` joins taken apart."""
    return [item for node in nodes for item in (node.parts if node.kind == "both" else [node])]
