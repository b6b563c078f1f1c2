"""An expression at one point. No closed form of a call is used: the state is made anew there."""

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import Undefined
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.rewriting import holds
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.sums import OPERATIONS


class AtPoint:
    """Puts in the indices, works out calls and sums, and makes every choice as at `point`.

    The other symbols stay, so that an enclosure can be had without sympy's arithmetic on numbers.
    """

    def __init__(self, vocabulary: Vocabulary, point: Point, indices: list[sympy.Symbol]) -> None:
        self.vocabulary, self.point = vocabulary, point
        self.indices = {index: point[index] for index in indices if index in point}
        self.memo: dict[sympy.Expr, sympy.Expr] = {}

    def __call__(self, expr: sympy.Expr) -> sympy.Expr:
        if expr not in self.memo:
            limits.tick()
            self.memo[expr] = self._value(expr)
        if self.memo[expr] in (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            raise Undefined("a side is infinite")
        return self.memo[expr]

    def is_true(self, condition: sympy.Basic) -> bool:
        """Return whether a condition holds at the point."""
        return holds(condition, self._compared)

    def _compared(self, relation: sympy.Rel) -> bool:
        left, right = self(relation.lhs), self(relation.rhs)
        return exact_choices.compare(left, relation.rel_op, right, self.point)

    def _value(self, expr: sympy.Expr) -> sympy.Expr:
        if expr.is_Atom or isinstance(expr, sympy.CRootOf):
            return self.indices.get(expr, expr)
        if isinstance(expr, sympy.Piecewise):
            taken = (value for value, condition in expr.args if self.is_true(condition))
            return self(next(taken, sympy.nan))
        if isinstance(expr, OPERATIONS):
            worked = self.vocabulary.worked(exact_choices.substituted(expr, self.indices))
            return self(worked.value) if self.is_true(worked.condition) else sympy.nan
        if isinstance(expr, sympy.RootSum):
            return exact_choices.substituted(expr, self.indices)
        parts = [self(part) for part in expr.args]
        if isinstance(expr, AppliedUndef):
            return self(self.vocabulary.at(self.point).term(expr.func(*parts)))
        if isinstance(expr, TermOfRecurrence) and not (parts[0].is_Integer and parts[0] >= 0):
            return sympy.nan
        if isinstance(expr, exact_choices.CHOOSING):
            return exact_choices.applied(expr.func, parts, self.point)
        if parts == list(expr.args):
            return expr
        if expr.is_Pow and _is_high(parts[1]):
            return sympy.Pow(*parts, evaluate=False)
        powers = sympy.Tuple(*parts).atoms(sympy.Pow) if expr.is_Add or expr.is_Mul else ()
        if any(power.base.is_Rational and _is_high(power.exp) for power in powers):
            return expr.func(*parts, evaluate=False)  # sympy would write out all its digits
        return exact_choices.rebuilt(expr, parts)


def _is_high(exponent: sympy.Expr) -> bool:
    return bool(exponent.is_Integer and abs(exponent) > limits.DEGREE)
