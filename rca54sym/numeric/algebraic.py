"""Exact arithmetic on algebraic numbers.

A number is its minimal polynomial, with a ball that says which root is meant. If f(a) = g(b) = 0,
then eliminating a and b from y − (a + b) by resultants leaves a polynomial in y that vanishes at
a + b. Of its irreducible factors, only one can vanish on a small enough ball round a + b.
Products, powers and roots go the same way.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

from flint import acb, acb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from rca54sym import limits
from rca54sym.numeric.balls import TooCoarse, may_be_zero


class NoPolynomial(Exception):
    """A number is not known to be algebraic, or its degree is past `limits.MINIMAL_DEGREE`."""


@dataclass(frozen=True, eq=False)
class Algebraic:
    """The root of the monic irreducible polynomial `minimal` that lies in `ball`."""

    minimal: fmpq_poly
    ball: acb

    @classmethod
    def rational(cls, x: fmpq) -> Algebraic:
        """Return a rational number."""
        return cls(fmpq_poly([-x, 1]), acb(x))

    @classmethod
    def root(cls, f: fmpq_poly, ball: acb) -> Algebraic:
        """Return the number in `ball`, given that f vanishes at it."""
        factors = [g for g, _ in f.factor()[1] if may_be_zero(_at(g, ball))]
        if len(factors) != 1:
            raise TooCoarse
        minimal = factors[0] / factors[0].leading_coefficient()
        return cls.rational(-minimal[0]) if minimal.degree() == 1 else cls(minimal, ball)

    def __add__(self, other: Algebraic) -> Algebraic:
        y, a, b = unknowns(3)
        return Algebraic.root(eliminate(y - a - b, [self, other]), self.ball + other.ball)

    def __mul__(self, other: Algebraic) -> Algebraic:
        y, a, b = unknowns(3)
        return Algebraic.root(eliminate(y - a * b, [self, other]), self.ball * other.ball)

    def __neg__(self) -> Algebraic:
        return self * Algebraic.rational(fmpq(-1))

    def power(self, exponent: fmpq, ball: acb) -> Algebraic:
        """Return the y in `ball` with y^q = a^p, where a is this number and p/q the exponent."""
        y, a = unknowns(2)
        p, q = int(exponent.p), int(exponent.q)
        relation = y**q - a**p if p >= 0 else y**q * a**-p - 1
        return Algebraic.root(eliminate(relation, [self]), ball)

    def conjugate(self) -> Algebraic:
        """Return the complex conjugate."""
        return Algebraic(self.minimal, self.ball.conjugate())

    def real_part(self) -> Algebraic:
        """Return (z + z̄)/2."""
        return (self + self.conjugate()) * Algebraic.rational(fmpq(1, 2))

    def squared_modulus(self) -> Algebraic:
        """Return z z̄."""
        return self * self.conjugate()

    def equals(self, other: Algebraic) -> bool:
        """Whether the two are the same number.

        A polynomial has at most one root in a rectangle on which a ball for its slope excludes 0.
        """
        if self.minimal != other.minimal or not self.ball.overlaps(other.ball):
            return False
        if may_be_zero(_at(self.minimal.derivative(), self.ball.union(other.ball))):
            raise TooCoarse
        return True


def unknowns(count: int) -> tuple[fmpq_mpoly, ...]:
    """Return the variables for a relation: the unknown y, then one for each known number."""
    return fmpq_mpoly_ctx.get([f"y{k}" for k in range(count)]).gens()


def eliminate(relation: fmpq_mpoly, numbers: Sequence[Algebraic]) -> fmpq_poly:
    """Return a rational polynomial that vanishes at each y with relation(y, *numbers) = 0."""
    degree = int(relation.degrees()[0]) * prod(x.minimal.degree() for x in numbers)
    if degree > limits.MINIMAL_DEGREE:
        raise NoPolynomial
    ring = relation.context()
    for place, number in enumerate(numbers, 1):
        limits.tick()
        minimal = ring.constant(0)
        for c in reversed(number.minimal.coeffs()):
            minimal = minimal * ring.gen(place) + c
        if relation.degrees()[place] > 0:
            relation = (relation % minimal).resultant(minimal, place)
    if relation.is_zero():
        raise NoPolynomial
    coefficients = [fmpq(0)] * (degree + 1)
    for powers, c in relation.terms():
        coefficients[powers[0]] = c
    return fmpq_poly(coefficients)


def _at(f: fmpq_poly, x: acb) -> acb:
    return acb_poly([acb(c) for c in f.coeffs()])(x)
