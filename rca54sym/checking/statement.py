"""A claim as relations between two numbers: one for each link, entry, choice of bits and edge."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.checking.claim import Claim
from rca54sym.checking.domain import Domain, Sort, Variable
from rca54sym.checking.matrices.components import Component, Components, components, is_scalar
from rca54sym.checking.vocabulary import StateMeaning, Values, Vocabulary
from rca54sym.errors import LimitError, NoValue, OutOfReach, Undefined, cause_of
from rca54sym.language.arithmetic import Kind, Need
from rca54sym.language.meaning import has_paired_name, has_two_signs
from rca54sym.language.syntax import Formula, Node
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.positivity import Point

_OF_A_FIXED_STATE = ("C_inf",)


@dataclass(frozen=True)
class Statement:
    """`left relation right`, wherever the `needs` are met in a part of `domain`.

    `conditions` are those of the domain, with the meaning that the names have in this part.
    It comes from link number `link` of its formula, read with the `upper` or the lower sign for ±.
    If that link is about matrices or bits, `label` says which `entry` and which `bits` this is,
    and `undefined` lists the bits at which the link has no value. For ∝ the right side has been
    multiplied by `ratio`, which was read off where that side is `pivot`. On an `edge` of their
    ranges, these parameters have these values. `term_needs` are what a sum needs of its terms.
    `formula` is its syntax tree, if it has one.
    """

    domain: Domain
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
    term_needs: tuple[Need, ...] = ()
    formula: Formula | None = None

    @cached_property
    def _whole(self) -> sympy.Tuple:
        """Every expression that the statement holds."""
        turns = [turn.condition for need in self.needs for turn in need.path]
        needed = [need.expr for need in self.needs]
        return sympy.Tuple(self.left, self.right, self.pivot, *self.conditions, *needed, *turns)

    @cached_property
    def calls(self) -> set[AppliedUndef]:
        """The terms such as C(2m) in it."""
        return set(self._whole.atoms(AppliedUndef))

    def written_out(self, expr: sympy.Basic, point: Point | None = None) -> sympy.Basic:
        """Return a part of it with the values of its sums, limits, derivatives and calls put in.

        A `point` gives values to symbols. A sum is worked out at its indices, but in the others.
        """
        names, point = self.vocabulary, point or {}
        indices = {x: point[x] for x in self.indices if x in point}
        operations = (x for x in self.operations if expr.has(x))
        values = {x: names.worked(exact_choices.substituted(x, indices)).value for x in operations}
        expr = exact_choices.substituted(exact_choices.substituted(expr, values), point)
        return names.with_terms(expr)

    @cached_property
    def indices(self) -> list[sympy.Symbol]:
        """The symbols in it that stand for whole numbers."""
        free = self._whole.free_symbols
        return [index for index in self.domain.indices if index in free]

    @cached_property
    def parameters(self) -> list[sympy.Symbol]:
        """The other symbols that it depends on, directly or through a call."""
        free, own = set(self._whole.free_symbols), self.vocabulary.state.parameters
        if any(call.name not in _OF_A_FIXED_STATE for call in self.calls):
            free |= set(own)
        return sorted(free.difference(self.indices), key=lambda x: (x not in own, x.name))

    @property
    def given(self) -> Point:
        """The values of the bits, and of the parameters that lie on an edge."""
        return {sympy.Symbol(name): sympy.Integer(bit) for name, bit in self.bits} | dict(self.edge)

    @property
    def operations(self) -> list[sympy.Expr]:
        """The sums, limits and derivatives in it."""
        return [need.expr for need in self.needs if need.kind is Kind.FINITE]

    @property
    def divisors(self) -> list[sympy.Expr]:
        """What must not be zero, in some case or in all."""
        return [need.expr for need in self.needs if need.kind is Kind.NONZERO]


class Parts(NamedTuple):
    """The statements of a claim, and the edges of its domain on which a side has no value."""

    statements: list[Statement]
    void_edges: list[tuple[int, Values]]  # each with the number of the link


def parts_of(claim: Claim) -> Parts:
    """Return each link of a chain of relations, twice if it holds Λ₂,₃, inside and on each edge.

    A link with matrices or bits gives a statement for each entry and each value of the bits.
    """
    chain, meaning = claim.chain, claim.domain.names.meaning(claim.formula)
    if chain.kind != "chain":
        if is_scalar(claim.formula):
            meaning.value(chain)
        reason = "there is nothing to check, as this has no = or <. For its value, use `eval`."
        meaning.fail(chain, reason)
    if has_two_signs(chain) and not has_paired_name(chain):
        reason = "this +- has two readings, 'both' and 'either'. Check each sign on its own."
        meaning.fail(chain, reason)
    links = range(len(chain.marks))
    parts = Parts([], [])
    for upper in (True, False) if has_paired_name(chain) else (True,):
        for link in links:
            parts.statements.extend(_statements(claim, link, upper, ()))
        for edge, link in ((edge, link) for edge in claim.domain.edges for link in links):
            try:
                parts.statements.extend(_statements(claim, link, upper, edge))
            except (NoValue, Undefined):
                parts.void_edges.append((link, edge))
            except LimitError:
                raise
            except ValueError as error:
                reason = f"the domain takes in {place(edge)}, and there {cause_of(error)}"
                raise OutOfReach(reason) from None
    return parts


def place(edge: Values) -> str:
    """Return an edge or a corner in the formula language."""
    return " and ".join(f"{x} = {end}" for x, end in edge)


def _statements(claim: Claim, link: int, upper: bool, edge: Values) -> list[Statement]:
    chain, domain = claim.chain, claim.domain
    pair = Node("chain", [chain.marks[link]], chain.parts[link : link + 2])
    formula, names = replace(claim.formula, body=pair), domain.names.on(edge)
    if is_scalar(formula):
        parts = Components([Component({}, None, formula)])
    else:
        scalar = names.meaning(formula).value
        parts = components(formula, names.state, scalar, domain.first_values)
    found = (_statement(domain, part, names.meaning(part.formula, upper=upper)) for part in parts)
    return [replace(one, link=link, edge=edge, undefined=parts.undefined) for one in found]


def _statement(domain: Domain, part: Component, meaning: StateMeaning) -> Statement:
    body = part.formula.body.bare
    conditions = [meaning.stated(tree) for tree in part.formula.conditions]
    left, right = map(meaning.value, body.parts)
    needs = list(dict.fromkeys(meaning.needs))
    return Statement(
        domain,
        meaning.vocabulary,
        left,
        str(body.marks[0]),
        right,
        tuple(condition for condition in conditions if condition is not sympy.true),
        tuple(need for need in needs if not need.over),
        upper=meaning.upper,
        label=part.label,
        bits=tuple(part.bits.items()),
        entry=part.entry,
        term_needs=tuple(need for need in needs if need.over),
        formula=part.formula,
    )


def of_terms(statement: Statement, need: Need) -> Statement:
    """Return the statement that every term of a sum has what it needs. Its index is free there."""
    one, zero = sympy.S.One, sympy.S.Zero
    value = need.expr
    if need.kind is Kind.TRUE:
        value = exact_choices.cases([(one, need.expr), (zero, sympy.true)])
    elif need.kind is Kind.FINITE:
        value = sympy.Add(one, need.expr, -need.expr, evaluate=False)
    for condition, holds in reversed(need.path):
        taken, otherwise = (value, one) if holds else (one, value)
        value = exact_choices.cases([(taken, condition), (otherwise, sympy.true)])
    variables, conditions = list(statement.domain.variables), list(statement.conditions)
    for j, first, last in need.over:
        variables.append(Variable(j, Sort.WHOLE))
        ends = [(j, ">=", first), (j, "<=", last)]
        conditions += [exact_choices.related(*end) for end in ends if end[2].is_finite is not False]
    domain = replace(statement.domain, variables=tuple(variables))
    return Statement(domain, statement.vocabulary, value, "!=", zero, tuple(conditions), ())
