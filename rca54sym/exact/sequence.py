"""Sequences aₙ = v·Mⁿ·w: their terms, minimal recurrences and generating functions.

If a polynomial f has v·f(M) = 0, then Σ_k f_k a_{n+k} = 0 for all n: f *annihilates* the sequence.
By Cayley and Hamilton, det(x − M) does. Every correlation in time is a sequence of this kind.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rca54sym import limits
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field, size
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.progress import progress

Factors = list[tuple[Polynomial, int]]
"""Irreducible polynomials with their powers."""

_STEPWISE = 40  # up to here, plain multiplications beat finding a recurrence
CLOSED_FORM_REMEDY = (
    "Ask for the closed form at a symbolic time, and give that to `evaluate` (or use --digits)."
)


def expand(factors: Factors) -> Polynomial:
    """Multiply out a factored polynomial."""
    product = [ONE]
    for factor, power in factors:
        for _ in range(power):
            product = polynomial.multiply(product, factor)
    return product


def annihilator(field: Field, start: Vector, matrix: Matrix) -> Factors:
    """Return a polynomial f with start·f(M) = 0."""
    return field.factor(linear.characteristic_polynomial(matrix, linear.reachable(start, matrix)))


def minimal_recurrence(factors: Factors, term: Callable[[int], Vector]) -> Factors:
    """Strip from a recurrence of a sequence of vectors every factor that the sequence does without.

    If f·g annihilates the sequence, then g turns it into one that f annihilates, so the first deg f
    terms of that tell whether it is zero.
    """
    factors = list(factors)
    for i, (factor, power) in enumerate(factors):
        for fewer in reversed(range(power)):
            rest = expand([*factors[:i], (factor, fewer), *factors[i + 1 :]])
            if any(_applied(rest, term, n) for n in range(len(factor) - 1)):
                break
            factors[i] = factor, fewer
    return [(factor, power) for factor, power in factors if power]


def _applied(f: Polynomial, term: Callable[[int], Vector], n: int) -> Vector:
    """Return Σ_k f_k term(n + k)."""
    return linear.combine((c, term(n + k)) for k, c in enumerate(f))


def orbit(start: Vector, matrix: Matrix) -> Callable[[int], Vector]:
    """Return n ↦ start·Mⁿ, remembering every term."""
    vectors = [start]

    def term(n: int) -> Vector:
        while len(vectors) <= n:
            vectors.append(linear.apply(vectors[-1], matrix))
        return vectors[n]

    return term


def advance(field: Field, start: Vector, matrix: Matrix, n: int) -> tuple[Vector, Scalar]:
    """Return v and d with start·Mⁿ = v/d, in O(log n) multiplications.

    If f annihilates the sequence, then Mⁿ may be replaced by r(M), where r = xⁿ modulo f.
    The denominator stays apart because cancelling long fractions costs more than all the rest.
    """
    vectors = orbit(start, matrix)
    if n <= max(_STEPWISE, len(matrix)):
        return vectors(n), ONE
    recurrence = expand(minimal_recurrence(annihilator(field, start, matrix), vectors))
    scale, integral = field.integral(recurrence)
    remainder, denominator = _power_of_x(n, integral, scale)
    return linear.combine((c * scale**k, vectors(k)) for k, c in enumerate(remainder)), denominator


class _Size(NamedTuple):
    """How long the coefficients of one power of x are."""

    exponent: int
    terms: int
    bits: int


def _power_of_x(n: int, modulus: Polynomial, scale: Scalar) -> tuple[Polynomial, Scalar]:
    """Return xⁿ modulo `modulus`, and scaleⁿ. Refuse as soon as their growth shows no room."""
    remainder, denominator = [ONE], ONE
    earlier = None
    for place in progress(range(n.bit_length() - 1, -1, -1), "squaring"):
        remainder, denominator = polynomial.square(remainder), denominator * denominator
        if n >> place & 1:
            remainder, denominator = [ZERO, *remainder], denominator * scale
        remainder = polynomial.divide(remainder, modulus)[1]
        terms, bits = zip(*map(size, [*remainder, denominator]))
        now = _Size(n >> place, max(terms), max(bits))
        if earlier and now.bits > 20_000:
            _require_room(n, earlier, now)
        earlier = now
    return remainder, denominator


def _require_room(n: int, earlier: _Size, now: _Size) -> None:
    """Refuse if the sizes, growing as a power of the exponent, pass their limits by n."""
    steps_left = (math.log(n) - math.log(now.exponent)) / math.log(now.exponent / earlier.exponent)

    def at_the_end(before: int, after: int) -> float:
        return math.exp(min(math.log(after) + steps_left * math.log(after / before), 700))

    terms, bits = at_the_end(earlier.terms, now.terms), at_the_end(earlier.bits, now.bits)
    what = "The number of {} of the answer"
    limits.require(terms, limits.ANSWER_TERMS, what.format("terms"), CLOSED_FORM_REMEDY)
    limits.require(bits, limits.ANSWER_BITS, what.format("bits"), CLOSED_FORM_REMEDY)


@dataclass(frozen=True)
class LinearSequence:
    """The sequence n ↦ start·stepⁿ·final."""

    field: Field
    start: Vector
    step: Matrix
    final: Vector

    @classmethod
    def by_length(cls, field: Field, automata: list[Automaton]) -> LinearSequence:
        """Return n ↦ the total weight of the words of n letters in all the automata."""
        start: Vector = {}
        step: Matrix = {}
        final: Vector = {}
        for k, automaton in enumerate(automata):
            start.update({(k, 0, state): c for state, c in automaton.starts[0].items()})
            for phase in range(automaton.period):
                following = (phase + 1) % automaton.period
                final.update({(k, phase, state): c for state, c in automaton.finals[phase].items()})
                for state, row in automaton.either(phase).items():
                    step[k, phase, state] = {(k, following, target): c for target, c in row.items()}
        return cls(field, start, step, final)

    def scaled(self, factor: Scalar) -> LinearSequence:
        """Return the sequence times `factor`."""
        return replace(self, final=linear.scaled(factor, self.final))

    @cached_property
    def halves(self) -> tuple[LinearSequence, LinearSequence]:
        """The subsequences of even and of odd terms."""
        twice = linear.multiply(self.step, self.step)
        second = linear.apply(self.start, self.step)
        return replace(self, step=twice), replace(self, start=second, step=twice)

    def term(self, n: int) -> Scalar:
        """Return the term at n, however large."""
        half = self.halves[n % 2]
        vector, denominator = advance(self.field, half.start, half.step, n // 2)
        return linear.dot(vector, self.final) / denominator

    @cached_property
    def early(self) -> Callable[[int], Scalar]:
        """n ↦ the term at n, for going through the first terms in order."""
        vectors = orbit(self.start, self.step)
        return lambda n: linear.dot(vectors(n), self.final)

    @cached_property
    def recurrence(self) -> Factors:
        """The characteristic polynomial of the minimal recurrence, factored."""
        factors = annihilator(self.field, self.start, self.step)
        return minimal_recurrence(factors, lambda n: linear.collect([(0, self.early(n))]))

    @cached_property
    def generating_function(self) -> tuple[Polynomial, Polynomial]:
        """The numerator and the denominator of Σ aₙzⁿ, in lowest terms.

        For the minimal recurrence f of degree d, the denominator is z^d f(1/z). Multiplying the
        series by it leaves only the powers below d.
        """
        denominator = expand(self.recurrence)[::-1]
        order = len(denominator) - 1
        numerator = polynomial.multiply(denominator, [self.early(n) for n in range(order)])[:order]
        return polynomial.trim(numerator), polynomial.trim(denominator)

    @property
    def total(self) -> Scalar:
        """The sum of all terms, for a sequence whose sum converges."""
        top, bottom = self.generating_function
        return sum(top, ZERO) / sum(bottom, ZERO)
