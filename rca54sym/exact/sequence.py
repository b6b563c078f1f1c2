"""Sequences v·Mⁿ·w: their terms, minimal recurrences and generating functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from rca54sym import limits
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field, size
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.progress import progress

Factors = list[tuple[Polynomial, int]]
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
            if any(
                linear.combine((c, term(n + k)) for k, c in enumerate(rest))
                for n in range(len(factor) - 1)
            ):
                break
            factors[i] = factor, fewer
    return [(factor, power) for factor, power in factors if power]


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

    The denominator stays apart because cancelling long fractions costs more than all the rest.
    """
    vectors = orbit(start, matrix)
    if n <= max(_STEPWISE, len(matrix)):
        return vectors(n), ONE
    recurrence = expand(minimal_recurrence(annihilator(field, start, matrix), vectors))
    scale, integral = field.integral(recurrence)
    remainder, denominator = _power_of_x(n, integral, scale)
    return linear.combine((c * scale**k, vectors(k)) for k, c in enumerate(remainder)), denominator


def _power_of_x(n: int, modulus: Polynomial, scale: Scalar) -> tuple[Polynomial, Scalar]:
    """Return xⁿ modulo `modulus`, and scaleⁿ. Refuse as soon as their growth shows that they cannot fit."""
    remainder, denominator, sizes = [ONE], ONE, []
    for place in progress(range(n.bit_length() - 1, -1, -1), "squaring"):
        remainder, denominator = polynomial.square(remainder), denominator * denominator
        if n >> place & 1:
            remainder, denominator = [ZERO, *remainder], denominator * scale
        remainder = polynomial.divide(remainder, modulus)[1]
        terms, bits = map(max, zip(*map(size, [*remainder, denominator])))
        sizes.append((n >> place, terms, bits))
        if bits > 20_000 and len(sizes) > 1:
            _extrapolate(n, *sizes[-2:])
    return remainder, denominator


def _extrapolate(n: int, earlier: tuple[int, int, int], later: tuple[int, int, int]) -> None:
    doublings = (math.log(n) - math.log(later[0])) / math.log(later[0] / earlier[0])
    for k, limit, unit in ((1, limits.ANSWER_TERMS, "terms"), (2, limits.ANSWER_BITS, "bits")):
        logarithm = math.log(later[k]) + doublings * math.log(later[k] / earlier[k])
        limits.require(
            math.exp(min(logarithm, 700)),
            limit,
            f"The number of {unit} of the answer",
            CLOSED_FORM_REMEDY,
        )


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
        return LinearSequence(
            self.field, self.start, self.step, linear.combine([(factor, self.final)])
        )

    @cached_property
    def halves(self) -> tuple[LinearSequence, LinearSequence]:
        """The subsequences of even and of odd terms."""
        twice = linear.multiply(self.step, self.step)
        odd = linear.apply(self.start, self.step)
        return LinearSequence(self.field, self.start, twice, self.final), LinearSequence(
            self.field, odd, twice, self.final
        )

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
        """The numerator and the denominator of Σ aₙzⁿ, in lowest terms."""
        denominator = expand(self.recurrence)[::-1]
        order = len(denominator) - 1
        numerator = polynomial.multiply(denominator, [self.early(n) for n in range(order)])[:order]
        return polynomial.trim(numerator), polynomial.trim(denominator)

    @property
    def total(self) -> Scalar:
        """The sum of all terms, for a sequence whose sum converges."""
        top, bottom = self.generating_function
        return sum(top, ZERO) / sum(bottom, ZERO)
