"""How an expression in indices, such as t/2 − 1, max(m − 1, 0) or mod(t, 2), grows.

Such expressions stand in exponents and in the conditions of cases. Each is in the end linear up
to a periodic part, which is why the sequences made from them obey recurrences.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy

from rca54sym.symbolic.sums.outcome import NotRecurrent

Position = Mapping[sympy.Symbol, int]
"""A whole number from 0 on for each index."""

STEPPED = sympy.floor | sympy.ceiling | sympy.Mod | sympy.Max | sympy.Abs


@dataclass(frozen=True)
class Growth:
    """The behaviour of an expression e as the index `axis` rises, whatever the other indices are.

    Always low ≤ e − Σ rates[i]·i ≤ high. From `start` on, e gains `step` in each `period`.
    """

    axis: sympy.Symbol
    rates: dict[sympy.Symbol, Fraction]
    low: Fraction = Fraction(0)
    high: Fraction = Fraction(0)
    start: int = 0
    period: int = 1

    @property
    def step(self) -> Fraction:
        return self.rates.get(self.axis, Fraction(0)) * self.period

    def whole(self) -> Growth:
        """Lengthen the period until the step is a whole number."""
        return replace(self, period=self.period * self.step.denominator)

    def times(self, c: Fraction) -> Growth:
        """Return the growth of c·e."""
        low, high = sorted((c * self.low, c * self.high))
        return replace(self, rates={i: c * r for i, r in self.rates.items()}, low=low, high=high)

    def plus(self, other: Growth) -> Growth:
        """Return the growth of a sum."""
        rates = {
            i: self.rates.get(i, Fraction(0)) + other.rates.get(i, 0)
            for i in (*self.rates, *other.rates)
        }
        start, period = max(self.start, other.start), math.lcm(self.period, other.period)
        return Growth(self.axis, rates, self.low + other.low, self.high + other.high, start, period)

    def reaches(self, bound: Fraction | int) -> int:
        """Return an index from which on e ≥ bound, or else e is periodic."""
        if not self.step:
            return self.start
        if min(self.rates.values()) < 0:
            raise NotRecurrent(
                "a time, a bound or a case falls as an index rises, so it can become negative. "
                "Write the later time as the earlier one plus a gap."
            )
        return max(self.start, math.ceil((bound - self.low) / self.rates[self.axis]))

    def settles(self) -> int:
        """Return an index from which on the sign of e is periodic."""
        rising = self if self.step >= 0 else self.times(Fraction(-1))
        return rising.reaches(0) + bool(self.step)


def growth(expr: sympy.Expr, axis: sympy.Symbol, indices: frozenset[sympy.Symbol]) -> Growth:
    """Return the growth of an expression in `indices` along one of them."""
    if expr.is_Rational:
        return Growth(axis, {}, _fraction(expr), _fraction(expr))
    if expr in indices:
        return Growth(axis, {expr: Fraction(1)})
    if expr.is_Add:
        total = Growth(axis, {})
        for term in expr.args:
            total = total.plus(growth(term, axis, indices))
        return total
    coefficient, rest = expr.as_coeff_Mul(rational=True)
    if coefficient != 1:
        return growth(rest, axis, indices).times(_fraction(coefficient))
    if isinstance(expr, sympy.floor | sympy.ceiling):
        inner = growth(expr.args[0], axis, indices).whole()
        return replace(inner, low=inner.low - 1, high=inner.high + 1)
    if isinstance(expr, sympy.Mod) and expr.args[1].is_Rational and expr.args[1] > 0:
        modulus = _fraction(expr.args[1])
        inner = growth(expr.args[0], axis, indices).times(1 / modulus).whole()
        return replace(inner, rates={}, low=Fraction(0), high=modulus)
    if isinstance(expr, sympy.Abs):
        inner = growth(expr.args[0], axis, indices)
        if min(inner.rates.values(), default=0) < 0:
            inner = inner.times(Fraction(-1))
        if min(inner.rates.values(), default=0) >= 0:
            return replace(inner, start=inner.reaches(0), high=max(inner.high, -inner.low))
    if isinstance(expr, sympy.Max) and len(expr.args) == 2:
        bound, other = sorted(expr.args, key=lambda part: not part.is_Rational)
        inner = growth(other, axis, indices)
        if bound.is_Rational and min(inner.rates.values(), default=0) >= 0:
            floor = _fraction(bound)
            return replace(inner, start=inner.reaches(floor), high=max(inner.high, floor))
    raise NotRecurrent(
        "an exponent, a time, a bound or the condition of a case is not linear in the indices. "
        "Write it as a sum such as 2m + 1."
    )


def index_value(expr: sympy.Expr, position: Position) -> Fraction:
    """Return the value of an expression that `growth` accepts. sympy's floor is not trusted."""
    if expr.is_Rational:
        return _fraction(expr)
    if expr.is_Symbol:
        return Fraction(position[expr])
    parts = [index_value(part, position) for part in expr.args]
    if expr.is_Add:
        return sum(parts, Fraction(0))
    if expr.is_Mul:
        return math.prod(parts, start=Fraction(1))
    if isinstance(expr, sympy.Mod):
        return parts[0] % parts[1]
    if isinstance(expr, sympy.Max):
        return max(parts)
    if isinstance(expr, sympy.Abs):
        return abs(parts[0])
    return Fraction(math.floor(parts[0]) if isinstance(expr, sympy.floor) else math.ceil(parts[0]))


def _fraction(number: sympy.Rational) -> Fraction:
    return Fraction(int(number.p), int(number.q))
