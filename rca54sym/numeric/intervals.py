"""Enclosing a sympy expression in an mpmath interval. Rational parts stay exact for as long as they are short."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from operator import add, mul

import sympy
from flint import fmpq
from mpmath.ctx_iv import MPIntervalContext

from rca54sym import limits
from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.kinds import Recurrence, Root, recurrence_term
from rca54sym.numeric.isolation import TooCoarse, Value, as_interval, enclosed_root, enclosed_roots

Values = Mapping[sympy.Symbol, sympy.Expr]
EXACT_BITS = 100_000  # a rational power longer than this is enclosed rather than worked out
_SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def holds(relation: str, sign: int) -> bool:
    """Whether `a relation b` is true when a − b has this sign."""
    return sign in _SIGNS[relation]


class Enclosure:
    """Evaluates at one precision, in an mpmath context of its own.

    `is_zero` is asked about a subexpression whose interval holds zero where that matters.
    """

    def __init__(self, values: Values, bits: int, is_zero: Callable[[sympy.Expr], bool]) -> None:
        self.values, self.bits, self.is_zero = values, bits, is_zero
        self.memo: dict[sympy.Expr, Value] = {}

    @cached_property
    def iv(self) -> MPIntervalContext:
        context = MPIntervalContext()
        context.prec = self.bits
        return context

    def __call__(self, expr: sympy.Expr) -> Value:
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr not in self.memo:
            limits.tick()
            self.memo[expr] = self._evaluate(expr)
        return self.memo[expr]

    def interval(self, x: Value) -> Value:
        """Enclose a value that may be rational."""
        return as_interval(self.iv, x)

    def settled(self, expr: sympy.Expr) -> Value:
        """Return exactly zero, or a value that excludes zero."""
        x = self(expr)
        if isinstance(x, fmpq) or 0 not in x.real or 0 not in x.imag:
            return x
        if self.is_zero(expr):
            return fmpq(0)
        raise TooCoarse

    def sign(self, expr: sympy.Expr) -> int:
        """Return the sign of a real expression."""
        x = self.settled(expr)
        if not isinstance(x, fmpq):
            if 0 not in x.imag:
                raise Undefined("a complex number has no sign")
            x = x.real
        return 1 if x > 0 else -1 if x < 0 else 0

    def branch(self, expr: sympy.Piecewise) -> sympy.Expr:
        """Return the case that applies."""
        for value, condition in expr.args:
            if self._true(condition):
                return value
        raise Undefined("none of the cases applies at this point")

    def _true(self, condition: sympy.Basic) -> bool:
        if isinstance(condition, sympy.And | sympy.Or):
            return (all if isinstance(condition, sympy.And) else any)(
                map(self._true, condition.args)
            )
        if not condition.is_Relational:
            return bool(condition)
        return holds(condition.rel_op, self.sign(condition.lhs - condition.rhs))

    def _evaluate(self, expr: sympy.Expr) -> Value:
        if expr.is_Symbol:
            return self(self.values[expr])
        if expr.is_Add or expr.is_Mul:
            return self._fold(add if expr.is_Add else mul, [self(arg) for arg in expr.args])
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, sympy.Piecewise):
            return self(self.branch(expr))
        if isinstance(expr, sympy.Max | sympy.Min):
            wanted = 1 if isinstance(expr, sympy.Max) else -1
            return reduce(lambda a, b: self._extreme(a, b, wanted), map(self, expr.args))
        if isinstance(expr, sympy.CRootOf | Root | sympy.RootSum | Recurrence):
            return self._algebraic(expr)
        if isinstance(expr, sympy.Mod | sympy.floor):
            return self._integer_part(expr)
        if expr.is_Float:
            return self(sympy.Rational(expr))
        if expr.is_Atom:
            return self._constant(expr)
        return self._function(expr)

    def _fold(self, operation: Callable[[Value, Value], Value], parts: list[Value]) -> Value:
        exact = reduce(operation, (x for x in parts if isinstance(x, fmpq)), fmpq(operation is mul))
        rest = [x for x in parts if not isinstance(x, fmpq)]
        if not rest or (operation is mul and not exact):
            return exact
        return reduce(operation, rest, self.interval(exact))

    def _extreme(self, a: Value, b: Value, wanted: int) -> Value:
        choose = max if wanted > 0 else min
        if isinstance(a, fmpq) and isinstance(b, fmpq):
            return choose(a, b)
        a, b = self.interval(a), self.interval(b)
        if 0 not in a.imag or 0 not in b.imag:
            raise Undefined("complex numbers have no maximum")
        a, b = a.real, b.real
        return self.iv.mpf([choose(a.a, b.a), choose(a.b, b.b)])

    def _constant(self, expr: sympy.Expr) -> Value:
        named = {
            sympy.I: self.iv.j,
            sympy.pi: self.iv.pi,
            sympy.E: self.iv.e,
            sympy.GoldenRatio: self.iv.phi,
        }
        if expr not in named:
            raise Undefined("the expression has no finite value at this point")
        return +named[expr]

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Value:
        k = self(exponent)
        whole = isinstance(k, fmpq) and k.q == 1
        x = self(base) if whole and k >= 0 else self.settled(base)
        if isinstance(x, fmpq):
            if not x:
                if self.sign(exponent) < 0:
                    raise Undefined("the expression divides by zero at this point")
                return fmpq(not self.sign(exponent))
            if whole and abs(x) == 1:
                return x ** int(k.p % 2)
            if whole and x.height_bits() * abs(k.p) <= EXACT_BITS:
                return x ** int(k.p)
        x = self.interval(x)
        if isinstance(k, fmpq) and k.q <= 2:
            if k.q == 2:
                x = self._square_root(x)
            return x ** int(k.p) if k > 0 else 1 / x ** int(-k.p)
        return self.iv.exp(self._moderate(self.interval(k) * self._logarithm(x)))

    def _square_root(self, x: Value) -> Value:
        if x.imag == 0:
            return self.iv.sqrt(x.real) if x.real > 0 else self.iv.mpc(0, self.iv.sqrt(-x.real))
        return self.iv.exp(self._logarithm(x) / 2)

    def _logarithm(self, x: Value) -> Value:
        if x.imag == 0:
            return (
                self.iv.log(x.real) if x.real > 0 else self.iv.mpc(self.iv.log(-x.real), self.iv.pi)
            )
        if 0 in x.imag and not x.real.a > 0:
            raise TooCoarse  # it straddles the branch cut
        return self.iv.log(x)

    def _moderate(self, x: Value) -> Value:
        if abs(x).a > 2**limits.ANGLE_BITS:
            raise LimitError(
                f"An exponent or angle is past the limit of 2^{limits.ANGLE_BITS}. Use a smaller one."
            )
        return x

    def _integer_part(self, expr: sympy.Expr) -> Value:
        x, y = (self(arg) for arg in (*expr.args, sympy.S.One)[:2])
        if not (isinstance(x, fmpq) and isinstance(y, fmpq)):
            raise LimitError("mod and floor are worked out for rational arguments only.")
        if not y:
            raise Undefined("the expression divides by zero at this point")
        whole = fmpq((x / y).floor())
        return x - y * whole if isinstance(expr, sympy.Mod) else whole

    def _function(self, expr: sympy.Expr) -> Value:
        name = type(expr).__name__
        if name not in ("exp", "log", "cos", "sin", "acos", "Abs", "re", "im", "arg"):
            raise LimitError(
                f"cannot evaluate {name}. Rewrite it with powers, exp, log, cos and sin."
            )
        (argument,) = expr.args
        x = self.settled(argument) if name in ("log", "arg") else self(argument)
        if isinstance(x, fmpq):
            exact = (
                expr.func(sympy.Rational(int(x.p), int(x.q)))
                if name != "log" or x in (0, 1)
                else expr
            )
            if exact.is_Atom:
                return self(exact)
        x = self.interval(x)
        if name in ("exp", "cos", "sin"):
            return getattr(self.iv, name)(self._moderate(x))
        if name == "acos":
            sine = self.interval(self._power(1 - argument**2, sympy.S.Half))
            if not (sine.imag == 0 and x.imag == 0):
                raise LimitError("acos is worked out between -1 and 1 only.")
            return self.iv.atan2(sine.real, x.real)
        if name in ("log", "arg"):
            return self._logarithm(x) if name == "log" else self._logarithm(x).imag
        return abs(x) if name == "Abs" else x.real if name == "re" else x.imag

    def _algebraic(self, expr: sympy.Expr) -> Value:
        if isinstance(expr, Recurrence):
            n = int(self(expr.args[0]))
            rows = [[self(c) for c in row] for row in expr.args[1:]]
            if n > 1000 or not all(isinstance(x, fmpq) for row in rows for x in row):
                rows = [[self.interval(x) for x in row] for row in rows]
            return recurrence_term(n, *rows)
        if isinstance(expr, Root):
            return enclosed_root(self.iv, self._coefficients(expr.coefficients), expr.index)
        roots = enclosed_roots(self.iv, self._coefficients(expr.poly.all_coeffs()))
        if isinstance(expr, sympy.RootSum):
            return self._fold(add, [self._at(expr.fun, root) for root in roots])
        real = sorted((x for x in roots if x.imag == 0), key=lambda x: x.real.mid)
        if expr.index < len(real):
            return real[expr.index]
        near = complex(expr.eval_approx(30))
        return min(roots, key=lambda x: abs(x - near).mid)

    def _at(self, function: sympy.Lambda, x: Value) -> Value:
        outer, (variable,) = self.memo, function.variables
        self.memo = {variable: x} | {
            k: v for k, v in outer.items() if k.is_Symbol and k != variable
        }
        try:
            return self(function.expr)
        finally:
            self.memo = outer

    def _coefficients(self, falling: Sequence[sympy.Expr]) -> list[Value]:
        return [self.settled(c) for c in reversed(falling)]
