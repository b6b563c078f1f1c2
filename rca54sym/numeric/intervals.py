"""Enclosing a sympy expression in a ball, at one precision.

Rational parts stay exact for as long as they are short. A ball can show that a number is not zero,
never that it is. Where that matters, an `Enclosure` raises `TooCoarse`; its subclass in `ties.py`
first looks for an exact argument.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import add, mul

import sympy
from flint import acb, arb, fmpq, fmpq_poly

from rca54sym import limits
from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.kinds import Root, TermOfRecurrence
from rca54sym.exact.linear_recurrence import recurrence_term
from rca54sym.exact.rewriting import holds
from rca54sym.numeric import functions
from rca54sym.numeric.algebraic import NoPolynomial
from rca54sym.numeric.balls import (
    Enclosed,
    TooCoarse,
    ball,
    may_be_zero,
    proved_real,
    proved_zero,
    working_bits,
)
from rca54sym.numeric.isolation import Roots, sympy_root
from rca54sym.progress import progress

SymbolValues = Mapping[sympy.Symbol, sympy.Expr]
EXACT_BITS = 100_000  # a rational power longer than this is enclosed rather than worked out
_EXACT_STEPS = 1000  # and so is a later term of a recurrence
_SHORT_SUM = 100  # in a longer sum, exact terms may be only as long as the precision
_SIGNS = {"==": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
_CONSTANTS: dict[sympy.Expr, Callable[[], acb]] = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: acb.pi,
    sympy.E: lambda: acb(1).exp(),
    sympy.GoldenRatio: lambda: (1 + acb(5).sqrt()) / 2,
}


def sign_meets(relation: str, sign: int) -> bool:
    """Whether `a relation b` is true when a − b has this sign."""
    return sign in _SIGNS[relation]


def difference(a: sympy.Expr, b: sympy.Expr | int) -> sympy.Expr:
    """Return a − b, without letting sympy take a and b apart."""
    return sympy.Add(a, sympy.Mul(-1, b, evaluate=False), evaluate=False)


def require_forwards(span: int) -> None:
    """Refuse a sympy `Sum` whose upper bound less its lower one gives it two meanings."""
    if span < -1:
        raise LimitError(
            "The upper bound of a Sum lies below its lower one. In a formula such a sum is 0, but "
            "for sympy it is minus the terms between the bounds. Exchange them, or leave it out."
        )


class Shortcut:
    """A sympy object that may know a quicker way to its own ball."""

    __slots__ = ()

    def enclosed(self, enclose: Enclosure) -> Enclosed | None:
        """Return the value, or None to have it worked out in the usual way."""
        raise NotImplementedError


class Enclosure:
    """Encloses expressions at `values`. Use it inside one block of `balls.precision`."""

    def __init__(self, values: SymbolValues) -> None:
        self.values = values
        self.memo: dict[sympy.Expr, Enclosed] = {}
        self.exact_bits = EXACT_BITS
        self.added = count(1)  # numbers the terms of all sums, inner ones too
        self.borrowed: Mapping[sympy.Expr, Enclosure] = {}  # parts that an outer sum encloses

    def is_zero(self, expr: sympy.Expr) -> bool:
        """Whether an exact argument shows that `expr` is zero. Here none is tried."""
        return False

    def rational_multiple(self, falling: Sequence[sympy.Expr]) -> fmpq_poly:
        """Return a rational multiple of the polynomial with these coefficients."""
        raise NoPolynomial

    def __call__(self, expr: sympy.Expr) -> Enclosed:
        if expr.is_Rational:
            return fmpq(expr.p, expr.q)
        if expr in self.borrowed:
            return self.borrowed[expr](expr)
        if expr not in self.memo:
            limits.tick()
            x = self._evaluate(expr)
            if isinstance(x, acb) and not x.is_finite():
                raise TooCoarse
            self.memo[expr] = x
        return self.memo[expr]

    def settled(self, expr: sympy.Expr) -> Enclosed:
        """Return exactly zero, or a value that excludes zero."""
        x = self(expr)
        if not may_be_zero(x):
            return x
        if proved_zero(x) or self.is_zero(expr):
            return fmpq(0)
        raise TooCoarse

    def is_real(self, expr: sympy.Expr) -> bool:
        """Whether the imaginary part is exactly zero."""
        x = self(expr)
        if proved_real(x) or not ball(x).imag.contains(arb(0)):
            return proved_real(x)
        if self.is_zero(difference(expr, sympy.conjugate(expr, evaluate=False))):
            return True
        raise TooCoarse

    def real(self, expr: sympy.Expr) -> fmpq | arb:
        """Enclose a number that has to be real."""
        if not self.is_real(expr):
            raise Undefined("a complex number has no sign")
        x = self(expr)
        return x if isinstance(x, fmpq) else x.real

    def sign(self, expr: sympy.Expr) -> int:
        """Return the sign of a real expression."""
        if proved_zero(self.settled(expr)):
            return 0
        return 1 if self.real(expr) > 0 else -1

    def whole(self, expr: sympy.Expr, what: str) -> int:
        """Return the value of an expression that has to be a whole number."""
        if not expr.is_infinite:
            below = self._floor(expr)
            if not self.sign(difference(expr, below)):
                return below
        raise LimitError(
            f"{what} must be a finite whole number to be evaluated. "
            "For an infinite sum, find its `closed_form` first."
        )

    def branch(self, expr: sympy.Piecewise) -> sympy.Expr:
        """Return the case that applies."""
        for value, condition in expr.args:
            if holds(condition, self._is_true):
                return value
        raise Undefined("none of the cases applies at this point")

    def _is_true(self, condition: sympy.Rel) -> bool:
        gap = difference(condition.lhs, condition.rhs)
        if condition.rel_op in ("==", "!="):
            return proved_zero(self.settled(gap)) == (condition.rel_op == "==")
        if condition.lhs.is_infinite or condition.rhs.is_infinite:
            return bool(condition.xreplace(self.values))
        return sign_meets(condition.rel_op, self.sign(gap))

    def _evaluate(self, expr: sympy.Expr) -> Enclosed:
        if expr.is_Symbol:
            return self(self.values[expr])
        if expr.is_Add or expr.is_Mul:
            return _fold(add if expr.is_Add else mul, [self(arg) for arg in expr.args])
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, sympy.Piecewise):
            return self(self.branch(expr))
        if isinstance(expr, Shortcut) and (value := expr.enclosed(self)) is not None:
            return value
        if isinstance(expr, sympy.Sum):
            return self._sum(expr.function, expr.limits)
        if isinstance(expr, sympy.CRootOf):
            rising = [fmpq(c.p, c.q) for c in reversed(expr.poly.all_coeffs())]
            return sympy_root(fmpq_poly(rising), expr.index)
        if isinstance(expr, Root):
            return self._roots(expr.coefficients).numbered(expr.index)
        if isinstance(expr, sympy.RootSum):
            return self._root_sum(expr)
        if isinstance(expr, TermOfRecurrence):
            return self._recurrence_term(*expr.args)
        if expr.is_Float:
            return self(sympy.Rational(expr))
        if expr in _CONSTANTS:
            return _CONSTANTS[expr]()
        if expr.is_Atom:
            raise Undefined("the expression has no finite value at this point")
        return self._function(type(expr).__name__, *expr.args)

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Enclosed:
        if base is sympy.zoo:  # sympy writes 0^(−j) so
            return self._power(sympy.S.Zero, -exponent)
        k, x = self(exponent), self(base)
        if not (isinstance(k, fmpq) and k.q == 1 and 0 <= k < 2**60):
            x = self.settled(base)
        if proved_zero(x):
            if self.sign(exponent) < 0:
                raise Undefined(functions.DIVIDES_BY_ZERO)
            return fmpq(self.sign(exponent) == 0)
        if isinstance(k, fmpq) and k.q == 1:
            return functions.whole_power(x, int(k.p), self.exact_bits)
        x = self._off_the_cut(base)
        if isinstance(k, fmpq) and k.q == 2:
            return functions.whole_power(functions.square_root(x), int(k.p), self.exact_bits)
        return functions.moderate(ball(k) * ball(x).log()).exp()

    def _off_the_cut(self, expr: sympy.Expr) -> Enclosed:
        """Enclose a number in a ball that does not straddle the negative real axis."""
        x = self.settled(expr)
        if isinstance(x, acb) and not x.real > 0 and self.is_real(expr):
            return acb(x.real)
        return x

    def _equals(self, expr: sympy.Expr, number: int) -> bool:
        """Whether `expr` is known to be this number, at which some function is exact."""
        gap = self(expr) - number
        return proved_zero(gap) or (may_be_zero(gap) and self.is_zero(difference(expr, number)))

    def _floor(self, expr: sympy.Expr) -> int:
        x = self.real(expr)
        if isinstance(x, fmpq):
            return int(x.floor())
        functions.moderate(acb(x))
        if not x.rad() < 0.25:
            raise TooCoarse
        nearest = int((x.mid() + 0.5).mid().floor().fmpz())
        return nearest - (self.sign(difference(expr, nearest)) < 0)

    def _function(self, name: str, z: sympy.Expr, *more: sympy.Expr) -> Enclosed:
        if name in functions.ANALYTIC:
            function, at_zero = functions.ANALYTIC[name]
            if self._equals(z, 0):
                return fmpq(at_zero)
            return function(functions.moderate(ball(self(z))))
        if name in ("log", "arg") and not more:
            x = self._off_the_cut(z)
            if proved_zero(x):
                raise Undefined("the expression has no finite value at this point")
            if name == "arg":
                return acb(ball(x).arg())
            return fmpq(0) if self._equals(z, 1) else ball(x).log()
        if name == "acos":
            if self.sign(difference(z, 1)) > 0 or self.sign(difference(z, -1)) < 0:
                raise LimitError("acos is worked out between -1 and 1 only.")
            sine = self._power(difference(sympy.S.One, z**2), sympy.S.Half)
            return acb(arb.atan2(ball(sine).real, ball(self(z)).real))
        if name in ("Abs", "re", "im", "conjugate"):
            return _part(name, self(z))
        if name in ("Max", "Min"):
            return _extreme(name, [self.real(x) for x in (z, *more)])
        return self._discrete(name, z, *more)

    def _discrete(self, name: str, z: sympy.Expr, *more: sympy.Expr) -> Enclosed:
        if name == "floor":
            return fmpq(self._floor(z))
        if name == "ceiling":
            return fmpq(-self._floor(-z))
        if name == "Mod":
            inverse = sympy.Pow(more[0], -1, evaluate=False)
            return self(z) - self(more[0]) * self._floor(sympy.Mul(z, inverse, evaluate=False))
        if name == "factorial":
            return functions.factorial(self.whole(z, "The n of n!"), self.exact_bits)
        if name == "binomial":
            k = self.whole(more[0], "The k of binomial(n, k)")
            return functions.binomial(self(z), k, self.exact_bits)
        if name == "KroneckerDelta":
            return fmpq(proved_zero(self.settled(difference(z, more[0]))))
        raise LimitError(f"cannot evaluate {name}. Rewrite it with powers, exp, log, cos and sin.")

    def _sum(self, summand: sympy.Expr, ranges: Sequence[sympy.Tuple]) -> Enclosed:
        """Add the terms one by one."""
        *inner_ranges, (index, first, last) = ranges
        start, stop = (self.whole(end, "Each bound of a sum") for end in (first, last + 1))
        require_forwards(stop - 1 - start)
        remedy = "Use a shorter sum, or its closed form."
        limits.require(stop - start, limits.ADDED_TERMS, "The number of terms", remedy)
        bound = {variable for variable, _, _ in ranges}
        fixed = dict.fromkeys(_parts_without(summand, bound), self)
        total: Enclosed = fmpq(0)
        for k in progress(range(start, stop), "terms"):
            limits.require(next(self.added), limits.ADDED_TERMS, "The number of terms", remedy)
            term = self._inner({**self.values, index: sympy.Integer(k)}, fixed)
            if stop - start > _SHORT_SUM:
                term.exact_bits = working_bits()
            total += term._sum(summand, inner_ranges) if inner_ranges else term(summand)
            if isinstance(total, fmpq) and total.height_bits() > EXACT_BITS:
                total = ball(total)
        return total

    def _inner(self, values: SymbolValues, borrowed: Mapping[sympy.Expr, Enclosure]) -> Enclosure:
        """Return the enclosure for one term of a sum."""
        inner = type(self)(values)
        inner.added, inner.exact_bits, inner.borrowed = self.added, self.exact_bits, borrowed
        inner.memo = {x: v for x, v in self.memo.items() if x.is_Symbol and x not in values}
        return inner

    def _roots(self, falling: Sequence[sympy.Expr]) -> Roots:
        rising = [self.settled(c) for c in reversed(falling)]
        return Roots(rising, lambda: self.rational_multiple(falling))

    def _root_sum(self, expr: sympy.RootSum) -> Enclosed:
        (x,), summand = expr.fun.variables, expr.fun.expr
        roots = self._roots(expr.poly.all_coeffs())
        fixed = dict.fromkeys(_parts_without(summand, {x}), self)
        total: Enclosed = fmpq(0)
        for root in roots.all():
            term = self._inner({y: v for y, v in self.values.items() if y != x}, fixed)
            term.memo[x] = root
            total += term(summand)
        real = roots.real and isinstance(total, acb) and self._has_real_coefficients(summand, x)
        return acb(ball(total).real) if real else total

    def _has_real_coefficients(self, g: sympy.Expr, x: sympy.Symbol) -> bool:
        """Whether g is seen to be a real rational function of x, so that g(x̄) is conj g(x)."""
        if x not in g.free_symbols:
            return proved_real(self(g))
        if g.is_Pow and x not in g.exp.free_symbols:
            k = self(g.exp)
            return isinstance(k, fmpq) and k.q == 1 and self._has_real_coefficients(g.base, x)
        if g.is_Add or g.is_Mul:
            return all(self._has_real_coefficients(part, x) for part in g.args)
        return bool(g == x)

    def _recurrence_term(self, index: sympy.Expr, *rows: sympy.Tuple) -> Enclosed:
        n = self.whole(index, "The index of a recurrence")
        if n < 0:
            raise Undefined("a recurrence has no term before its first")
        weights, first = ([self(c) for c in row] for row in rows)
        if n > _EXACT_STEPS:
            weights = [ball(c) for c in weights]
        term: Enclosed = recurrence_term(n, weights, first) + fmpq(0)
        return term


def _fold(operation: Callable[[Enclosed, Enclosed], Enclosed], parts: list[Enclosed]) -> Enclosed:
    """Add or multiply, the exact parts first."""
    result: Enclosed = fmpq(operation is mul)
    for x in sorted(parts, key=lambda x: isinstance(x, acb)):
        result = operation(result, x)
        if operation is mul and proved_zero(result):
            break
    return result


def _part(name: str, x: Enclosed) -> Enclosed:
    """Return the modulus, the real or the imaginary part, or the conjugate."""
    if isinstance(x, fmpq):
        return {"Abs": abs(x), "im": fmpq(0)}.get(name, x)
    if name == "conjugate":
        return x.conjugate()
    return acb({"Abs": abs(x), "re": x.real, "im": x.imag}[name])


def _extreme(name: str, numbers: list[fmpq | arb]) -> Enclosed:
    """Return the `Max` or the `Min`."""
    exact = [x for x in numbers if isinstance(x, fmpq)]
    if len(exact) == len(numbers):
        return max(exact) if name == "Max" else min(exact)
    return acb(reduce(arb.max if name == "Max" else arb.min, map(arb, numbers)))


def _parts_without(expr: sympy.Basic, bound: set[sympy.Symbol]) -> Iterator[sympy.Expr]:
    """Yield large parts of a summand that are the same in each term."""
    if not isinstance(expr, sympy.Expr) or expr.is_Atom:
        return
    if not expr.free_symbols & bound:
        yield expr
    elif not isinstance(expr, sympy.Sum | sympy.RootSum):
        for part in expr.args:
            yield from _parts_without(part, bound)
