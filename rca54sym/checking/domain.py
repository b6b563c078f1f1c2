"""The range on which a formula is claimed: its variables, the kind of each, and the conditions.

The prover, the search for counterexamples, the second opinion, `explain` and the wording of a
verdict all ask a `Domain`. `ranges.py` has the rules by which one is made.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import product
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from rca54sym.checking.at_point import AtPoint
from rca54sym.checking.matrices.components import conditions_at
from rca54sym.checking.vocabulary import Values, Vocabulary
from rca54sym.errors import Undefined
from rca54sym.language.syntax import Formula, Node, conditions_in_words, leaf
from rca54sym.printing.languages import to_language
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.positivity import Point, Sign
from rca54sym.symbolic.signs import Ranges, sign_of, vanishing_factors, zero_faces
from rca54sym.symbolic.sums import OPERATIONS

_LONG_FACTOR = 200  # operations; the zeros of a longer one are not looked for


class Sort(Enum):
    """What kind of number a variable is."""

    REAL = "real"
    WHOLE = "integer"
    BIT = "bit"


class End(NamedTuple):
    """One end of a range: a fraction or ±∞, and whether it belongs to the range."""

    value: sympy.Expr
    closed: bool = False

    def sign(self, strict: str) -> str:
        """Return the sign < or > as it stands beside this end."""
        return strict + "=" if self.closed else strict


BELOW_ALL, ABOVE_ALL = End(-sympy.oo), End(sympy.oo)


@dataclass(frozen=True)
class Variable:
    """A symbol that runs from `low` to `high`. Finite ends of whole numbers are closed."""

    symbol: sympy.Symbol
    sort: Sort
    low: End = BELOW_ALL
    high: End = ABOVE_ALL

    def holds(self, value: sympy.Expr) -> bool:
        """Whether a number is one of its values."""
        if self.sort is not Sort.REAL and not value.is_Integer:
            return False
        return all(
            exact_choices.compare(value, end.sign(relation), end.value, {})
            for relation, end in ((">", self.low), ("<", self.high))
            if end.value.is_finite
        )

    def above(self, end: End) -> Variable:
        """Return it with one more lower bound."""
        if self.sort is not Sort.REAL and end.value.is_finite:
            first = sympy.ceiling(end.value) if end.closed else sympy.floor(end.value) + 1
            end = End(first, True)
        is_tighter = (end.value, not end.closed) > (self.low.value, not self.low.closed)
        return replace(self, low=end) if is_tighter else self

    def below(self, end: End) -> Variable:
        """Return it with one more upper bound."""
        if self.sort is not Sort.REAL and end.value.is_finite:
            last = sympy.floor(end.value) if end.closed else sympy.ceiling(end.value) - 1
            end = End(last, True)
        is_tighter = (end.value, end.closed) < (self.high.value, self.high.closed)
        return replace(self, high=end) if is_tighter else self

    @property
    def is_empty(self) -> bool:
        if self.low.value == self.high.value:
            return not (self.low.closed and self.high.closed)
        return bool(self.low.value > self.high.value)

    @property
    def forms(self) -> list[sympy.Expr]:
        """Forms that cover the whole numbers of the range as the symbol runs over 0, 1, 2, …"""
        if self.low.closed:
            return [self.low.value + self.symbol]
        if self.high.closed:
            return [self.high.value - self.symbol]
        return [self.symbol, -1 - self.symbol]

    def nth(self, step: int) -> sympy.Integer:
        """Return a whole number: from the end of the range on, or else 0, 1, −1, 2, −2, …"""
        if self.low.closed or self.high.closed:
            return self.forms[0].xreplace({self.symbol: sympy.Integer(step)})
        return sympy.Integer((step + 1) // 2 if step % 2 else -step // 2)

    @property
    def middle(self) -> sympy.Rational:
        """A simple value: the first whole number, or else 1/2 if the range holds it."""
        if self.sort is not Sort.REAL:
            return self.nth(0)
        low, high = self.low.value, self.high.value
        if low < sympy.S.Half < high:
            return sympy.S.Half
        if low.is_finite and high.is_finite:
            return (low + high) / 2
        return low + 1 if low.is_finite else high - 1

    def __str__(self) -> str:
        name, low, high = leaf("name", self.symbol.name), self.low, self.high
        if low.value == high.value and not self.is_empty:
            return f"{name} = {low.value}"
        if low.value.is_finite and high.value.is_finite:
            return f"{low.value} {low.sign('<')} {name} {high.sign('<')} {high.value}"
        if low.value.is_finite:
            return f"{name} {low.sign('>')} {low.value}"
        return f"{name} {high.sign('<')} {high.value}" if high.value.is_finite else ""


class Condition(NamedTuple):
    """A condition as it was stated, and as a `test` unless it holds bits or matrices.

    If it `is_a_bound`, the ends of the variables say all that it says.
    """

    tree: Node
    test: sympy.Basic | None
    is_a_bound: bool = False


@dataclass(frozen=True)
class Domain:
    """The points within the ends of the `variables` where the conditions hold and the state exists.

    `names` says what the names in the `conditions` mean, and they are those of `formula`. The
    state may be another function of its parameters on the `rim` of their range.
    """

    variables: tuple[Variable, ...]
    conditions: tuple[Condition, ...]
    names: Vocabulary
    formula: Formula
    rim: frozenset[tuple[sympy.Symbol, sympy.Expr]] = frozenset()

    def of_sort(self, sort: Sort) -> list[Variable]:
        return [variable for variable in self.variables if variable.sort is sort]

    def variable(self, symbol: sympy.Symbol) -> Variable:
        """Return the variable for a symbol. One that the domain does not know is any real."""
        known = (variable for variable in self.variables if variable.symbol == symbol)
        return next(known, Variable(symbol, Sort.REAL))

    @cached_property
    def indices(self) -> list[sympy.Symbol]:
        """The symbols that run over whole numbers."""
        return [variable.symbol for variable in self.of_sort(Sort.WHOLE)]

    @property
    def first_values(self) -> dict[str, float]:
        """Where each index starts, which may be at −∞."""
        return {index.symbol.name: float(index.low.value) for index in self.of_sort(Sort.WHOLE)}

    @property
    def box(self) -> Ranges:
        """An open box that holds all points off the `edges`. Signs are proved on it."""
        return self.names.ranges

    @property
    def is_empty(self) -> bool:
        """Whether it plainly has no point."""
        tests = [condition.test for condition in self.conditions]
        return sympy.false in tests or any(variable.is_empty for variable in self.variables)

    @cached_property
    def edges(self) -> list[Values]:
        """The edges and corners of the state's range that belong to the domain, edges first."""
        choices = []
        for variable in self.variables:
            ends = dict.fromkeys(end.value for end in (variable.low, variable.high) if end.closed)
            on_rim = [(variable.symbol, end) for end in ends if (variable.symbol, end) in self.rim]
            choices.append([None, *on_rim])
        edges = (tuple(filter(None, choice)) for choice in product(*choices))
        return sorted((edge for edge in edges if edge and self._may_meet(edge)), key=len)

    def _may_meet(self, edge: Values) -> bool:
        """Whether no plain condition rules an edge out."""
        tests = [test for _, test, _ in self.conditions if test is not None and is_plain(test)]
        for weight in self.names.further_weights:
            tests.append(sympy.Gt(sympy.Mul(*sympy.fraction(weight.together())), 0, evaluate=False))
        return all(exact_choices.substituted(test, dict(edge)) is not sympy.false for test in tests)

    def points(self) -> Iterator[Point]:
        """Yield points to try first: each variable in its middle, and then at its closed ends."""
        values = []
        for variable in self.variables:
            ends = [end.value for end in (variable.low, variable.high) if end.closed]
            values.append(list(dict.fromkeys([variable.middle, *ends])))
        for chosen in product(*values):
            yield {variable.symbol: value for variable, value in zip(self.variables, chosen)}

    def contains(self, point: Point) -> bool:
        """Whether a point is in the domain. It may leave out variables that no condition ties."""
        if self.is_empty or not all(self.variable(x).holds(value) for x, value in point.items()):
            return False
        edge = tuple((x, value) for x, value in point.items() if (x, value) in self.rim)
        bits = {bit.symbol.name: bit.symbol for bit in self.of_sort(Sort.BIT)}
        given = {name: int(point[bit]) for name, bit in bits.items() if bit in point}
        try:
            names = self.names.on(edge)
            meaning = names.meaning(self.formula)
            trees = conditions_at(self.formula, names.state, meaning.value, given)
            value = AtPoint(names, point, self.indices)
            is_met = trees is not None and all(map(value.is_true, map(meaning.stated, trees)))
            return is_met and names.allows(point)
        except Undefined:
            return False

    def sign(self, expr: sympy.Expr) -> Sign:
        """Return the sign of an expression off the edges, as far as the ends alone show it."""
        forms, (unit, positive) = {}, self.box
        for variable in (v for v in self.variables if v.symbol in expr.free_symbols):
            x, low = variable.symbol, variable.low
            if variable.sort is Sort.WHOLE:  # one with no end is taken for any real number
                forms[x] = variable.forms[0] if len(variable.forms) == 1 else sympy.Dummy()
            elif x not in (*unit, *positive) and low.value.is_finite and not low.closed:
                forms[x], positive = low.value + x, (*positive, x)
        return sign_of(expr.xreplace(forms), Ranges(unit, positive), self.indices)

    def zeros(self, expr: sympy.Expr, *, closed: bool = False) -> list[sympy.Expr]:
        """Return the factors of an expression that may be zero off the edges, or also on them."""

        def is_never_zero(factor: sympy.Expr) -> bool:
            fixed = (call for call in factor.atoms(AppliedUndef) if not call.free_symbols)
            factor = factor.xreplace({call: self.names.term(call) for call in fixed})
            if factor.has(AppliedUndef, *OPERATIONS) or sympy.count_ops(factor) > _LONG_FACTOR:
                return False
            if factor.is_Pow and factor.base.is_Rational:
                return factor.base != 0
            if closed and factor.has(*self.box.unit):
                return zero_faces(factor, self.box) == []
            return self._is_beyond_the_ends(factor) or self.sign(factor).strict

        return vanishing_factors(expr, is_never_zero)

    def _is_beyond_the_ends(self, factor: sympy.Expr) -> bool:
        """Whether it is ax + b, with its zero outside the range of x."""
        if len(factor.free_symbols) != 1:
            return False
        (x,) = factor.free_symbols
        slope, constant = factor.coeff(x), factor.coeff(x, 0)
        is_linear = slope.is_Rational and constant.is_Rational and factor == slope * x + constant
        return bool(is_linear and not self.variable(x).holds(-constant / slope))

    def __str__(self) -> str:
        """Return it as conditions of the formula language, which read back as the same domain."""
        dialect, parts = self.formula.dialect, []
        if bits := [str(bit.symbol) for bit in self.of_sort(Sort.BIT)]:
            parts.append(f"{', '.join(bits)} in {{0, 1}}")
        for variable in self.variables:
            name, bounds = variable.symbol.name, str(variable)
            starts_nowhere = variable.sort is Sort.WHOLE and not variable.low.closed
            if variable.sort is not Sort.BIT:
                if name in dialect.sorts or starts_nowhere or not bounds:
                    parts.append(f"{leaf('name', name)} {variable.sort.value}")
                parts.append(bounds)
        if any(variable.symbol in self.names.state.parameters for variable in self.variables):
            parts += [f"{to_language(weight)} > 0" for weight in self.names.further_weights]
        trees = [condition.tree for condition in self.conditions if not condition.is_a_bound]
        if trees or self.formula.definitions:
            parts.append(conditions_in_words([*trees, *self.formula.definitions]))
        return ", ".join(filter(None, parts))


def is_plain(test: sympy.Basic) -> bool:
    """Whether a condition compares polynomials and their moduli, which have values everywhere."""
    if isinstance(test, sympy.And | sympy.Or):
        return all(map(is_plain, test.args))
    sides = [side.replace(sympy.Abs, sympy.Id) for side in test.args]
    return bool(test.is_Relational) and all(
        side.is_polynomial() and not side.atoms(AppliedUndef) for side in sides
    )
