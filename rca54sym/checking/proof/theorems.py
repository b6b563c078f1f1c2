"""Inequalities from what a quantity is: its entry in the table lists bounds that hold in any state.

The quantity becomes an unknown X. If the difference of the sides is linear or concave in X, it is
smallest at an end of the range of X. So it is enough to prove it with a bound in the place of X.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import sympy

from rca54sym.checking.proof.inequalities import is_real, quoted
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import StateMeaning
from rca54sym.exact.kinds import Root
from rca54sym.language.sizes import Sized, sized
from rca54sym.language.syntax import BINDERS, Node
from rca54sym.model import quantities
from rca54sym.model.facts import Fact
from rca54sym.model.quantities import Argument, Quantity

_MOST_MODULI = 4


class Bounded(NamedTuple):
    """A quantity as it was `typed`, its `value`, and what is known of it."""

    typed: str
    value: sympy.Expr
    facts: Sequence[Fact]


class Reduction(NamedTuple):
    """Statements that are proved, and the theorems by which they imply the one in question."""

    statements: tuple[Statement, ...]
    theorems: tuple[str, ...]


class _WithUnknowns(StateMeaning):
    """Builds expressions in which each quantity that has facts is a symbol."""

    def __init__(self, statement: Statement) -> None:
        assert statement.formula
        super().__init__(statement.formula, statement.vocabulary, [], upper=statement.upper)
        self.unknowns: dict[sympy.Symbol, Bounded] = {}

    def build(self, node: Node) -> Sized:
        node = node.bare
        if node.kind in (*BINDERS, "derivative", "root_sum", "computed"):
            return self.vocabulary.meaning(self.formula, upper=self.upper).build(node)
        if node.kind not in ("name", "call") or node.marks[0] in self.formula.dialect.symbols:
            return super().build(node)
        parts = node.parts[0].parts if node.kind == "call" else []
        quantity = quantities.find(str(node.marks[0]), len(parts))
        plain = self.vocabulary.meaning(self.formula, upper=self.upper)
        value = plain.build(node)
        if not (quantity and quantity.facts):
            return value if quantity else super().build(node)
        arguments = _arguments(quantity, parts, plain)
        if not all(is_real(x, set(), lambda y: False) for x in arguments):
            return value
        found = Bounded(str(node), value.expr, quantity.facts(self.vocabulary.state, *arguments))
        known = (x for x, other in self.unknowns.items() if other.typed == found.typed)
        unknown = next(known, sympy.Dummy(quantity.name))
        self.unknowns[unknown] = found
        return sized(unknown)


def _arguments(quantity: Quantity, parts: list[Node], meaning: StateMeaning) -> list[sympy.Expr]:
    kinds = quantity.arguments * len(parts)
    numbers = (part for part, kind in zip(parts, kinds) if kind is not Argument.WORD)
    return [sympy.expand(meaning.value(part)) for part in numbers]


def comes_first(statement: Statement) -> bool:
    """Whether a theorem is likely the shortest way: at a symbolic time, or beyond algebra."""
    functions = sympy.Tuple(statement.left, statement.right).atoms(sympy.log, sympy.cos, Root)
    return bool(functions) or any(call.has(*statement.indices) for call in statement.calls)


def reduction(statement: Statement, is_proved: Callable[[Statement], bool]) -> Reduction | None:
    """Return statements without some of the quantities, which imply an inequality."""
    if statement.relation in ("==", "!=") or not statement.formula:
        return None
    meaning = _WithUnknowns(statement)
    left, right = map(meaning.value, statement.formula.body.bare.parts)
    unknowns, domain = meaning.unknowns, statement.domain
    if not unknowns or not _is_a_distribution(statement):
        return None
    indices = set(statement.indices)
    if not all(
        is_real(side, indices, lambda y: domain.sign(y).value == 1) for side in (left, right)
    ):
        return None
    g = left - right if statement.relation in (">", ">=") else right - left
    moving = tuple(x for x, one in unknowns.items() if one.value.has(*indices))
    for chosen in dict.fromkeys([moving, *((x,) for x in unknowns), tuple(unknowns)]):
        kept = {x: one.value for x, one in unknowns.items() if x not in chosen}
        reducer = _Reducer(statement, {x: unknowns[x] for x in chosen}, is_proved)
        if chosen and (found := reducer.without_moduli(g.xreplace(kept))):
            return found
    return None


def _is_a_distribution(statement: Statement) -> bool:
    """This is the premise of every theorem. A time state with negative entries may be none."""
    state = statement.vocabulary.state
    signs = (statement.domain.sign(weight).value for weight in state.weights)
    return state.weights_are_chances or all(sign in (0, 1) for sign in signs)


class _Reducer:
    def __init__(
        self,
        statement: Statement,
        unknowns: dict[sympy.Symbol, Bounded],
        is_proved: Callable[[Statement], bool],
    ) -> None:
        self.statement, self.unknowns, self.is_proved = statement, unknowns, is_proved

    def without_moduli(self, g: sympy.Expr) -> Reduction | None:
        """For a real y, |y| is y or −y. So it is enough to prove g with each of them."""
        moduli = [atom for atom in g.atoms(sympy.Abs) if atom.has(*self.unknowns)]
        moduli.sort(key=sympy.default_sort_key)
        indices = set(self.statement.indices)
        are_real = all(is_real(atom.args[0], indices, lambda y: False) for atom in moduli)
        if len(moduli) > _MOST_MODULI or not are_real:
            return None
        choices = product(*((atom.args[0], -atom.args[0]) for atom in moduli))
        return _joined(self.reduced(g.xreplace(dict(zip(moduli, ys)))) for ys in choices)

    def reduced(self, g: sympy.Expr) -> Reduction | None:
        x = next((x for x in self.unknowns if g.has(x)), None)
        if x is None:
            relation = ">" if self.statement.relation in ("<", ">") else ">="
            plain = replace(
                self.statement, left=g, relation=relation, right=sympy.S.Zero, formula=None
            )
            return Reduction((plain,), ()) if self.is_proved(plain) else None
        if not g.is_polynomial(x):
            return None
        slope, bend = g.diff(x), g.diff(x, 2)
        if bend.has(*self.unknowns) or self.statement.domain.sign(bend).value not in (0, -1):
            return None
        sign = None if slope.has(*self.unknowns) else self.statement.domain.sign(slope).value
        ends = {1: [">="], -1: ["<="]}.get(sign or 0, [">=", "<="])
        return _joined(self.at_an_end(g, x, relation) for relation in ends)

    def at_an_end(self, g: sympy.Expr, x: sympy.Symbol, relation: str) -> Reduction | None:
        typed, _, facts = self.unknowns[x]
        for fact in facts:
            if fact.relation == relation and (found := self.reduced(g.xreplace({x: fact.bound}))):
                theorem = f"{typed} {relation} {quoted(fact.bound, 'its bound')} {fact.reason}"
                return Reduction(found.statements, (theorem, *found.theorems))
        return None


def _joined(parts: Iterator[Reduction | None]) -> Reduction | None:
    whole = Reduction((), ())
    for part in parts:
        if part is None:
            return None
        whole = Reduction(whole.statements + part.statements, whole.theorems + part.theorems)
    return whole
