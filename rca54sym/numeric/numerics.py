"""Correct digits and exact signs. The precision rises until an interval proves them; zero is found exactly."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, cmp_to_key
from math import pi
from typing import Any, TypeVar

import mpmath
import sympy
from flint import fmpq
from mpmath import libmp

from rca54sym import limits
from rca54sym.errors import LimitError
from rca54sym.exact.field import rational
from rca54sym.exact.tower import field_of
from rca54sym.numeric.intervals import EXACT_BITS, Enclosure, Values
from rca54sym.numeric.isolation import TooCoarse, Value

Result = TypeVar("Result")


def approximate(expr: sympy.Expr, values: Values, bits: int) -> Any:
    """Return an mpmath number whose relative error is below 2^−bits."""

    def attempt(enclose: Enclosure) -> Any:
        try:
            return _round(enclose, enclose.settled(expr), bits)
        except TooCoarse:
            if enclose.iv.prec < 4 * bits + 1000:
                raise
        # Exact cancellation, as in (1 + x^m) − 1, may have left a part that no precision resolves.
        return _round(enclose, enclose.settled(_normal_form(expr, values, enclose)), bits)

    return _refine(attempt, values, bits + 64, limits.EXTRA_BITS)


def sign(
    expr: sympy.Expr, values: Values | None = None, extra_bits: int = limits.EXTRA_BITS
) -> int:
    """Return the exact sign of a real number.

    >>> sign(sympy.sqrt(2) + sympy.sqrt(3) - sympy.sqrt(5 + 2 * sympy.sqrt(6)))
    0
    """
    if expr.is_Rational:
        return (expr.p > 0) - (expr.p < 0)
    return _refine(lambda enclose: enclose.sign(expr), values or {}, 128, extra_bits)


def by_value(values: Values) -> Any:
    """Return a sort key that orders real numbers exactly."""

    def compare(a: sympy.Expr, b: sympy.Expr) -> int:
        return sign(a - b, values)

    return cmp_to_key(compare)


def vanishes(expr: sympy.Expr, values: Values, extra_bits: int = limits.EXTRA_BITS) -> bool:
    """Whether a real or complex number is exactly zero."""
    if expr.is_Rational:
        return not expr.p
    value = _refine(lambda enclose: enclose.settled(expr), values, 128, extra_bits)
    return isinstance(value, fmpq) and not value


def interval(expr: sympy.Expr, values: Values) -> Value:
    """Return an interval that holds the value, or raise `Undefined` if there is none."""
    return _refine(lambda enclose: enclose.interval(enclose(expr)), values, 256, limits.EXTRA_BITS)


def exact_value(expr: sympy.Expr, values: Values) -> sympy.Expr:
    """Put in the values, choose among cases, and cancel exactly."""
    return _refine(
        lambda enclose: _normal_form(expr, values, enclose), values, 128, limits.EXTRA_BITS
    )


def applicable_case(expr: sympy.Expr, values: Values) -> sympy.Expr:
    """Return the case of a `Piecewise` that applies at `values`, and any other expression as it is."""
    if not isinstance(expr, sympy.Piecewise):
        return expr
    return applicable_case(
        _refine(lambda enclose: enclose.branch(expr), values, 128, limits.EXTRA_BITS), values
    )


def _refine(
    attempt: Callable[[Enclosure], Result], values: Values, bits: int, extra: int
) -> Result:
    @cache
    def is_zero(expr: sympy.Expr) -> bool:
        return expr.free_symbols <= set(values) and _normal_form(expr, values, enclose) == 0

    more = 0
    while more <= max(extra, bits):
        enclose = Enclosure(values, bits + more, is_zero if more else lambda expr: False)
        try:
            return attempt(enclose)
        except TooCoarse:
            more = max(2 * more, 256)
    raise LimitError(
        f"The value cannot be told from zero, or from a branch cut, with {extra:,} extra bits. "
        "Simplify the expression first."
    )


def _round(enclose: Enclosure, value: Value, bits: int) -> Any:
    x = enclose.interval(value)
    if isinstance(value, fmpq) and not value:
        return mpmath.mpf(0)
    tolerance = abs(x).a * enclose.iv.mpf(2) ** (-bits - 2)
    if not all(part.delta.b <= tolerance.a for part in (x.real, x.imag)):
        raise TooCoarse
    real, imaginary = (
        libmp.fzero if 0 in part else libmp.mpi_mid(part._mpi_, bits + 2)
        for part in (x.real, x.imag)
    )
    return (
        mpmath.mp.make_mpf(real)
        if imaginary == libmp.fzero
        else mpmath.mp.make_mpc((real, imaginary))
    )


def _normal_form(expr: sympy.Expr, values: Values, enclose: Enclosure) -> sympy.Expr:
    """Put in the values, and cancel exactly. Powers too long to work out stay as they are."""
    powers = _LongPowers(enclose)

    def exact(part: sympy.Expr) -> sympy.Expr:
        if part.is_Symbol:
            return values.get(part, part)
        if isinstance(part, sympy.Piecewise):
            return exact(enclose.branch(part))
        if part.is_Atom or isinstance(part, sympy.CRootOf):
            return part
        if isinstance(part, sympy.RootSum):
            return part.xreplace(values)
        args = [exact(arg) for arg in part.args]
        if (
            part.is_Pow
            and args[1].is_Integer
            and abs(args[1]) > _LongPowers.SHORT
            and not args[0].free_symbols
        ):
            return powers.name(args[0], int(args[1]))
        return part.func(*args)

    substituted = exact(expr)
    if substituted.has(sympy.log):
        substituted = sympy.expand_log(substituted, factor=True)
    try:
        field = field_of([substituted])
        reduced = field.to_sympy(field(substituted))
    except (LimitError, ZeroDivisionError):
        reduced = substituted
    return powers.restore(reduced)


class _LongPowers:
    """Names for powers bⁿ with huge n. Bases that differ by a root of unity share one."""

    SHORT = EXACT_BITS // 100
    _ORDER = 120

    def __init__(self, enclose: Enclosure) -> None:
        self.enclose = enclose
        self.named: dict[sympy.Expr, tuple[sympy.Expr, int]] = {}

    def name(self, base: sympy.Expr, n: int) -> sympy.Expr:
        value = self.enclose.settled(base)
        if isinstance(value, fmpq) and not value:
            return rational(value)
        for name, (other, k) in [(sympy.S.One, (sympy.S.One, n)), *self.named.items()]:
            if abs(n - k) <= self.SHORT and (order := self._order(base / other)):
                return name * (base / other) ** (n % order) * other ** (n - k)
        name = sympy.Dummy("power")
        self.named[name] = base, n
        return name

    def restore(self, expr: sympy.Expr) -> sympy.Expr:
        """Put the powers back, without letting sympy work them out."""
        if expr in self.named:
            return sympy.Pow(*self.named[expr], evaluate=False)
        if not expr.has(*self.named):
            return expr
        return expr.func(*map(self.restore, expr.args), evaluate=False)

    def _order(self, ratio: sympy.Expr) -> int:
        """Return the k with ratioᵏ = 1, or 0 if there is no small one."""
        x = self.enclose.interval(self.enclose(ratio))
        if 1 not in abs(x):
            return 0
        angle = mpmath.fp.arg(complex(float(x.real.mid), float(x.imag.mid)))
        order = Fraction(angle / (2 * pi)).limit_denominator(self._ORDER).denominator
        field = field_of([ratio])
        return order if field(ratio) ** order == 1 else 0
