"""Exact arguments for what no ball can show: that a number is zero, or that roots are equal.

An algebraic number is settled by its minimal polynomial. Any other is zero if it cancels.
"""

from collections.abc import Sequence
from functools import reduce
from operator import add, mul

import sympy
from flint import acb, fmpq, fmpq_mpoly, fmpq_poly

from rca54sym.exact.kinds import Root
from rca54sym.numeric.algebraic import Algebraic, NoPolynomial, eliminate, unknowns
from rca54sym.numeric.balls import may_be_zero, proved_real, proved_zero
from rca54sym.numeric.cancelling import SHORT_POWER, normal_form
from rca54sym.numeric.intervals import Enclosure, SymbolValues

_CONSTANTS = {sympy.I: [1, 0, 1], sympy.GoldenRatio: [-1, -1, 1]}  # their minimal polynomials


class ExactEnclosure(Enclosure):
    """An enclosure that turns to exact arguments where a ball cannot decide."""

    def __init__(self, values: SymbolValues) -> None:
        super().__init__(values)
        self.zeros: dict[sympy.Expr, bool] = {}  # the answers of `is_zero`, good at any precision
        self._numbers: dict[sympy.Expr, Algebraic] = {}

    def is_zero(self, expr: sympy.Expr) -> bool:
        """Whether an exact argument shows that `expr` is zero. False may mean "not known"."""
        if not expr.free_symbols <= set(self.values) or not may_be_zero(self(expr)):
            return False
        if expr not in self.zeros:
            self.zeros[expr] = proved_zero(self(expr)) or self._vanishes(expr)
        return self.zeros[expr]

    def _vanishes(self, expr: sympy.Expr) -> bool:
        if expr.is_Mul:
            return any(map(self.is_zero, expr.args))
        verdict = self._algebraic_zero(expr)
        if verdict is not None:
            return verdict
        factors = sympy.Mul.make_args(normal_form(expr, self))
        return any(may_be_zero(self(x)) and self._algebraic_zero(x) for x in factors)

    def _algebraic_zero(self, expr: sympy.Expr) -> bool | None:
        """Test a + b = 0 as a = −b, which spares the polynomial of highest degree."""
        first, *rest = sympy.Add.make_args(expr)
        try:
            total = reduce(add, map(self._algebraic, rest), Algebraic.rational(fmpq(0)))
            return self._algebraic(first).equals(-total)
        except NoPolynomial:
            return None

    def rational_multiple(self, falling: Sequence[sympy.Expr]) -> fmpq_poly:
        """Return a rational multiple of the polynomial with these coefficients.

        It is the product over all conjugates of the irrational numbers in the coefficients.
        """
        irrational: dict[sympy.Expr, None] = {}
        for c in falling:
            self._collect(c, irrational)
        numbers = [self._algebraic(x) for x in irrational]
        y, *names = unknowns(len(numbers) + 1)
        named, zero = dict(zip(irrational, names)), 0 * y

        def written(expr: sympy.Expr) -> fmpq_mpoly:
            if expr in named:
                return named[expr]
            if isinstance(value := self(expr), fmpq):
                return zero + value
            if expr.is_Pow:
                return written(expr.base) ** int(expr.exp)
            return reduce(add if expr.is_Add else mul, map(written, expr.args))

        relation = zero
        for c in falling:
            relation = relation * y + written(c)
        return eliminate(relation, numbers)

    def _collect(self, expr: sympy.Expr, irrational: dict[sympy.Expr, None]) -> None:
        """Note the irrational numbers in which `expr` is a polynomial."""
        if isinstance(self(expr), fmpq):
            return
        if expr.is_Add or expr.is_Mul:
            for part in expr.args:
                self._collect(part, irrational)
        elif expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= SHORT_POWER:
            self._collect(expr.base, irrational)
        else:
            irrational[expr] = None

    def _algebraic(self, expr: sympy.Expr) -> Algebraic:
        """Return `expr` with its minimal polynomial, or raise `NoPolynomial`."""
        value = self(expr)
        if isinstance(value, fmpq):
            return Algebraic.rational(value)
        if expr not in self._numbers:
            self._numbers[expr] = self._irrational(expr, value)
        return self._numbers[expr]

    def _irrational(self, expr: sympy.Expr, value: acb) -> Algebraic:
        if expr.is_Symbol and expr in self.values:
            return self._algebraic(self.values[expr])
        if isinstance(expr, sympy.Piecewise):
            return self._algebraic(self.branch(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self._algebraic, expr.args))
        if expr.is_Pow:
            k = self(expr.exp)
            if isinstance(k, fmpq) and abs(k.p) <= SHORT_POWER and k.q <= SHORT_POWER:
                return self._algebraic(expr.base).power(k, value)
        if expr in _CONSTANTS:
            return Algebraic(fmpq_poly(_CONSTANTS[expr]), value)
        if isinstance(expr, sympy.CRootOf):
            return Algebraic.root(self.rational_multiple(expr.poly.all_coeffs()), value)
        if isinstance(expr, Root):
            return Algebraic.root(self.rational_multiple(expr.coefficients), value)
        if isinstance(expr, sympy.conjugate | sympy.re | sympy.im | sympy.Abs):
            return self._part(expr, value)
        raise NoPolynomial

    def _part(self, expr: sympy.Expr, value: acb) -> Algebraic:
        """Return the conjugate, the real or the imaginary part, or the modulus."""
        z = self._algebraic(expr.args[0])
        if isinstance(expr, sympy.conjugate):
            return z.conjugate()
        if isinstance(expr, sympy.re):
            return z.real_part()
        if isinstance(expr, sympy.im):
            return -(z * self._algebraic(sympy.I)).real_part()
        if proved_real(z.ball):
            return z if self.sign(expr.args[0]) >= 0 else -z
        return z.squared_modulus().power(fmpq(1, 2), value)
