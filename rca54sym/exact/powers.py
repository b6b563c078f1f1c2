"""The vectors v·Mⁿ: their shortest recurrence, and the one at a large n.

If a polynomial f has v·f(M) = 0, then Σ_k f_k v·Mⁿ⁺ᵏ = 0 for all n: f *annihilates* the sequence.
By Cayley and Hamilton, det(x − M) does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rca54sym import limits
from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Field, size
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.progress import progress

Factors = list[tuple[Polynomial, int]]
"""Irreducible polynomials with their powers."""

ROOT_ONE: Polynomial = [-ONE, ONE]
_FEW_STATES = 12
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


def without_zeros(factors: Factors) -> Factors:
    """Leave out the roots at zero, which govern only the first terms of a sequence."""
    return [(f, power) for f, power in factors if f[0]]


def with_more_zeros(factors: Factors, count: int) -> Factors:
    """Return the recurrence of a sequence that has so many more terms in front."""
    zeros = count + next((power for f, power in factors if not f[0]), 0)
    return [([ZERO, ONE], zeros), *without_zeros(factors)] if zeros else factors


def limit_weights(factors: Factors) -> Polynomial:
    """Return the c with which the long-run mean of a bounded sequence is Σ cₙaₙ.

    If its recurrence is (x − 1) g(x), then c = g/g(1), since g removes all but the constant part.
    """
    g = expand([(f, power) for f, power in factors if f != ROOT_ONE])
    unit = ONE / sum(g, ZERO)
    return [c * unit for c in g]


def annihilator(field: Field, start: Vector, matrix: Matrix) -> Factors:
    """Return a polynomial f with start·f(M) = 0."""
    return characteristic_factors(field, matrix, linear.reachable(start, matrix))


def characteristic_factors(field: Field, matrix: Matrix, states: Sequence[Label]) -> Factors:
    """Return det(x − M) on `states`, factored.

    With symbols, a large matrix is first made smaller: det(1 − zM) stays the same if a state with
    no step to itself is left out, and each path through it becomes one step.
    """
    if len(states) <= _FEW_STATES or not field.spare:
        return field.factor(linear.characteristic_polynomial(matrix, states))
    paths = {i: linear.scaled(field.variable, matrix.get(i, {})) for i in states}
    entering = {i: set[Label]() for i in states}
    for i, row in paths.items():
        for j in row:
            entering[j].add(i)
    while passing := [k for k in paths if k not in paths[k]]:
        k = min(passing, key=lambda state: len(paths[state]) * len(entering[state]))
        onward = paths.pop(k)
        for i in entering.pop(k) & paths.keys():
            weight = paths[i].pop(k, ZERO)
            paths[i] = linear.combine([(ONE, paths[i]), (weight, onward)])
            for j in onward:
                entering[j].add(i)
    in_z = field.coefficients(sum(linear.characteristic_polynomial(paths, list(paths)), ZERO))
    return field.factor([ZERO] * (len(states) + 1 - len(in_z)) + in_z[::-1])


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


def needed_factors(factors: Factors, term: Callable[[int], Scalar]) -> Factors:
    """Do the same for a sequence of numbers."""
    return minimal_recurrence(factors, lambda n: linear.collect([(0, term(n))]))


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
