"""A relation between two scalar expressions, with the range on which it is claimed."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import symbols
from rca54sym.checking.matrices.components import Component, Components, components, is_scalar
from rca54sym.checking.restriction import restricted
from rca54sym.checking.vocabulary import StateMeaning, Values, Vocabulary, vocabulary_of
from rca54sym.errors import LimitError, OutOfReach
from rca54sym.language.arithmetic import Kind, Need
from rca54sym.language.meaning import has_paired_name, has_two_signs
from rca54sym.language.syntax import Formula, Node

_OF_A_FIXED_STATE = ("C_inf",)


@dataclass(frozen=True)
class Statement:
    """`left relation right`, wherever the `conditions` hold and the `needs` are met.

    It comes from link number `link` of its formula, read with the `upper` or the lower sign for ±.
    If that link is about matrices or bits, `label` says which `entry` and which `bits` this is,
    and `undefined` lists the bits at which the link has no value. For ∝ the right side has been
    multiplied by `ratio`, which was read off where that side is `pivot`. On an `edge` of their
    ranges, these parameters have these values.
    """

    vocabulary: Vocabulary
    left: sympy.Expr
    relation: str
    right: sympy.Expr
    conditions: tuple[sympy.Basic, ...]
    needs: tuple[Need, ...]
    link: int = 0
    upper: bool = True
    label: str = ""
    bits: tuple[tuple[str, int], ...] = ()
    entry: tuple[int, int] | None = None
    undefined: tuple[str, ...] = ()
    ratio: sympy.Expr | None = None
    pivot: sympy.Expr = sympy.S.One
    edge: Values = ()

    @cached_property
    def _whole(self) -> sympy.Tuple:
        """Every expression that the statement holds."""
        turns = [turn.condition for need in self.needs for turn in need.path]
        needed = [need.expr for need in self.needs]
        return sympy.Tuple(self.left, self.right, *self.conditions, *needed, *turns)

    @cached_property
    def calls(self) -> set[AppliedUndef]:
        """The terms such as C(2m) in it."""
        return set(self._whole.atoms(AppliedUndef))

    @cached_property
    def indices(self) -> list[sympy.Symbol]:
        """The symbols in it that stand for whole numbers."""
        free = self._whole.free_symbols
        return [index for index in self.vocabulary.indices if index in free]

    @cached_property
    def parameters(self) -> list[sympy.Symbol]:
        """The other symbols that it depends on, directly or through a call."""
        free, own = set(self._whole.free_symbols), self.vocabulary.subject.parameters
        if any(call.name not in _OF_A_FIXED_STATE for call in self.calls):
            free |= set(own)
        return sorted(free.difference(self.indices), key=lambda x: (x not in own, x.name))

    @property
    def given(self) -> dict[str, sympy.Expr]:
        """The values of the bits, and of the parameters that lie on an edge."""
        bits = {name: sympy.Integer(bit) for name, bit in self.bits}
        return bits | {x.name: end for x, end in self.edge}

    @property
    def operations(self) -> list[sympy.Expr]:
        """The sums, limits and derivatives in it."""
        return [need.expr for need in self.needs if need.kind is Kind.FINITE]

    @property
    def divisors(self) -> list[sympy.Expr]:
        """What must not be zero, in some case or in all."""
        return [need.expr for need in self.needs if need.kind is Kind.NONZERO]


def statements(formula: Formula, vocabulary: Vocabulary) -> list[Statement]:
    """Return each link of a chain of relations, twice if it holds Λ₂,₃.

    A link with matrices or bits gives a statement for each entry and each value of the bits.
    """
    formula, vocabulary = restricted(formula, vocabulary)
    inside = _statements(formula, vocabulary)
    return inside + [s for edge in _edges(inside) for s in _on_edge(formula, vocabulary, edge)]


def _edges(inside: list[Statement]) -> list[Values]:
    """Return the edges of the parameters' ranges that a condition such as p_l ≥ 0 takes in."""
    unit, positive = inside[0].vocabulary.ranges
    tests = sympy.Tuple(*(condition for s in inside for condition in s.conditions))
    gaps = [test.lhs - test.rhs for test in tests.atoms(sympy.Le, sympy.Ge, sympy.Eq)]
    choices = []
    for x in (*unit, *positive):
        ends = sympy.Tuple(0, 1) if x in unit else sympy.Tuple(0)
        met = [e for e in ends if any(g.has(x) and g.xreplace({x: e}).expand() == 0 for g in gaps)]
        choices.append([(), *(((x, end),) for end in met)])
    return [sum(choice, ()) for choice in product(*choices)][1:]


def _on_edge(formula: Formula, vocabulary: Vocabulary, edge: Values) -> list[Statement]:
    try:
        state = vocabulary.subject.at(dict(edge)).state
        found = _statements(formula, vocabulary_of(state, (*vocabulary.fixed, *edge)))
    except LimitError:
        raise
    except ValueError as error:
        place = ", ".join(f"{x} = {end}" for x, end in edge)
        reason = str(error).splitlines()[0].split(". ")[0].rstrip(".")
        raise OutOfReach(f"the conditions take in {place}, and there {reason}") from None
    return [replace(statement, edge=edge) for statement in found]


def _statements(formula: Formula, vocabulary: Vocabulary) -> list[Statement]:
    body, meaning = formula.body.bare, vocabulary.meaning(formula)
    if not is_scalar(formula):
        parts = components(formula, vocabulary.subject, meaning.value)
    elif body.kind == "chain":
        pairs = (Node("chain", [mark], body.parts[k : k + 2]) for k, mark in enumerate(body.marks))
        parts = Components(
            Component({}, None, link, replace(formula, body=pair))
            for link, pair in enumerate(pairs)
        )
    else:
        meaning.value(body)
        meaning.fail(
            body, "there is nothing to check, as this has no = or <. For its value, use `eval`."
        )
    paired = has_paired_name(body)
    if has_two_signs(body) and not paired:
        meaning.fail(
            body, "this +- has two readings, 'both' and 'either'. Check each sign on its own."
        )
    return [
        _statement(part, vocabulary.meaning(part.formula, upper=upper), parts.undefined)
        for upper in ((True, False) if paired else (True,))
        for part in parts
    ]


def _statement(part: Component, meaning: StateMeaning, undefined: tuple[str, ...]) -> Statement:
    body = part.formula.body.bare
    left, right = map(meaning.value, body.parts)
    conditions = [_condition(meaning, node) for node in part.formula.conditions]
    if meaning.first_t:
        conditions.append(sympy.Ge(symbols.t, meaning.first_t, evaluate=False))
    return Statement(
        meaning.vocabulary,
        left,
        str(body.marks[0]),
        right,
        tuple(condition for condition in conditions if condition is not sympy.true),
        tuple(dict.fromkeys(meaning.needs)),
        link=part.link,
        upper=meaning.upper,
        label=part.label,
        bits=tuple(part.bits.items()),
        entry=part.entry,
        undefined=undefined,
    )


def _condition(meaning: StateMeaning, node: Node) -> sympy.Basic:
    """Return what stands after `for`."""
    if node.bare.kind == "name" and meaning.value(node).is_Symbol:
        return sympy.true  # "for all m"
    return meaning.condition(node)
