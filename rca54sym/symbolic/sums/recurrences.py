"""From the recurrences of sequences to those of their sums, products and subsequences.

A sequence obeys a linear recurrence exactly if, after some first terms, it is a sum of terms
kʲ rᵏ. So a recurrence is a set of roots r with multiplicities. Adding sequences joins the sets,
and multiplying sequences multiplies the roots in pairs. No root is ever written down: a set of
roots is an irreducible polynomial with no radical in it, and we compute with its power sums.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import comb

from rca54sym import limits
from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import Factors, without_zeros

MonicFactor = tuple[Scalar, ...]
X: MonicFactor = (ZERO, ONE)  # each root at zero stands for one first term that follows no rule
X_MINUS_ONE: MonicFactor = (-ONE, ONE)


@dataclass(frozen=True)
class Characteristic:
    """The characteristic polynomial of a recurrence, as {monic factor: multiplicity}."""

    powers: dict[MonicFactor, int]

    @classmethod
    def of(cls, field: Field, f: Polynomial) -> Characteristic:
        """Return the roots of f, and their conjugates if f holds radicals."""
        norm = field.parts(polynomial.value(f, field.variable))[0]
        for index, relation in field.relations.items():
            if norm.degrees()[index] > 0:
                norm = relation.resultant(norm, index)
        powers = {}
        for factor, power in norm.factor()[1]:
            if factor.degrees()[field.spare] > 0:
                coefficients = field.coefficients(field.reduced(factor))
                powers[tuple(polynomial.monic(coefficients))] = int(power)
        return cls(powers)

    @property
    def factors(self) -> Factors:
        """The factors, in the form that `exact.sequence` takes."""
        return [(list(f), power) for f, power in self.powers.items() if power]

    @property
    def order(self) -> int:
        """The number of first terms that fix the sequence."""
        return sum((len(f) - 1) * power for f, power in self.powers.items())

    @property
    def transient(self) -> int:
        """The number of first terms that follow no rule."""
        return self.powers.get(X, 0)

    @property
    def lasting(self) -> Factors:
        """The factors whose roots are not zero."""
        return without_zeros(self.factors)

    def after(self, start: int) -> Characteristic:
        """Return the roots of a sequence that agrees with this one from `start` on."""
        return of_sum([self, Characteristic({X: start})])


CONSTANT = Characteristic({X_MINUS_ONE: 1})


def of_sum(parts: Iterable[Characteristic]) -> Characteristic:
    """Return the roots of aₖ + bₖ + …: all of them, each with its greatest multiplicity."""
    powers: dict[MonicFactor, int] = {}
    for part in parts:
        for f, power in part.powers.items():
            if power > powers.get(f, 0):
                powers[f] = power
    found = Characteristic(powers)
    _refuse_long(found.order)
    return found


def of_product(field: Field, a: Characteristic, b: Characteristic) -> Characteristic:
    """Return the roots of aₖbₖ, from kⁱrᵏ · kʲsᵏ = kⁱ⁺ʲ(rs)ᵏ."""
    if CONSTANT in (a, b):
        return a if b == CONSTANT else b
    parts = [Characteristic({X: max(a.transient, b.transient)})]
    for f, i in a.lasting:
        for g, j in b.lasting:
            degree = (len(f) - 1) * (len(g) - 1)
            _refuse_long(degree)
            sums = zip(polynomial.power_sums(f, degree + 1), polynomial.power_sums(g, degree + 1))
            products = _from_power_sums([p * q for p, q in sums])
            parts.append(each(field, products, i + j - 1))
    return of_sum(parts)


def of_convolution(a: Characteristic, b: Characteristic) -> Characteristic:
    """Return the roots of Σ aₖbⱼ over k + j = n − 1, whose generating function is x a(x) b(x)."""
    powers = {f: a.powers.get(f, 0) + b.powers.get(f, 0) for f in (X, *a.powers, *b.powers)}
    powers[X] += 1
    return Characteristic(powers)


def of_binomial_sum(field: Field, a: Characteristic, b: Characteristic) -> Characteristic:
    """Return the roots of Σ binom(k + j, k) aₖbⱼ over k + j = n − 1. They add up in pairs.

    That is the binomial theorem, which also gives the power sums of the r + s.
    """
    parts = []
    for f, i in a.factors:
        for g, j in b.factors:
            degree = (len(f) - 1) * (len(g) - 1)
            _refuse_long(degree)
            p, q = (polynomial.power_sums(x, degree + 1) for x in (f, g))
            sums = [
                sum((comb(n, k) * p[k] * q[n - k] for k in range(n + 1)), ZERO)
                for n in range(degree + 1)
            ]
            parts.append(each(field, _from_power_sums(sums), i + j - 1))
    found = of_sum(parts)
    return found.after(found.transient + 1)


def of_subsequence(field: Field, a: Characteristic, step: int, period: int) -> Characteristic:
    """Return the roots of a sequence that goes `step` terms along a in every `period` of its own.

    They solve x^period = r^step. The first terms of a are left out.
    """
    parts = []
    for f, power in a.lasting:
        degree = len(f) - 1
        _refuse_long(max(degree * period, step if degree > 1 else 0))
        if degree == 1:
            raised = [-((-f[0]) ** step), ONE]
        else:
            raised = _from_power_sums(polynomial.power_sums(f, degree * step + 1)[::step])
        spread: Polynomial = [ZERO] * (degree * period + 1)
        spread[::period] = raised
        parts.append(each(field, spread, power))
    return of_sum(parts)


def of_power(field: Field, ratio: Scalar, period: int, power: int = 1) -> Characteristic:
    """Return the roots of a sequence that gains the factor `ratio` in each period."""
    _refuse_long(period)
    if not ratio:
        return Characteristic({X: period})
    return each(field, [-ratio, *[ZERO] * (period - 1), ONE], power)


def each(field: Field, f: Polynomial, power: int) -> Characteristic:
    """Return the distinct roots of f, each with the multiplicity `power`."""
    limits.tick()
    return Characteristic(dict.fromkeys(Characteristic.of(field, f).powers, power))


def _from_power_sums(sums: Polynomial) -> Polynomial:
    """Return the monic polynomial whose roots have Σ rᵏ = sums[k], by Newton's identities."""
    falling = [ONE]
    for k in range(1, len(sums)):
        falling.append(-sum((falling[k - i] * sums[i] for i in range(1, k + 1)), ZERO) / k)
    return falling[::-1]


def _refuse_long(order: int) -> None:
    limits.require(
        order, limits.SUM_ORDER, "The order of the summand's recurrence", "Use a simpler summand."
    )
