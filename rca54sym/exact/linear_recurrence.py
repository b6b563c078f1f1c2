"""A sequence that is given by a linear recurrence and its first terms.

    f₀aₙ + f₁aₙ₊₁ + … + f_{d−1}aₙ₊d₋₁ + aₙ₊d = 0,    where f is the characteristic polynomial.

Everything in the package that runs a recurrence does it here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import Factors, advance, expand, needed_factors

_STEPWISE = 64  # up to this index, single steps beat repeated squaring


class GeneratingFunction(NamedTuple):
    """Σ aₙzⁿ = top(z)/bottom(z), where bottom(0) = 1."""

    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, bottom: Polynomial, first: Sequence[Scalar]) -> GeneratingFunction:
        """Return that of the terms `first`, which go on by the recurrence that `bottom` gives."""
        top = polynomial.multiply(bottom, list(first))[: len(first)]
        return cls(polynomial.trim(top), polynomial.trim(bottom))

    @property
    def recurrence(self) -> Recurrence:
        """The sequence of its coefficients."""
        order = max(len(self.top), len(self.bottom) - 1, 1)
        reversed_bottom = [*self.bottom, *[ZERO] * (order + 1 - len(self.bottom))][::-1]
        return Recurrence(reversed_bottom, polynomial.series(self.top, self.bottom, order))

    @property
    def total(self) -> Scalar:
        """The value at z = 1, which is the sum of all terms if that converges."""
        return sum(self.top, ZERO) / sum(self.bottom, ZERO)


class Recurrence:
    """The sequence with a monic `characteristic` polynomial of degree d, and d `first` terms.

    >>> fibonacci = Recurrence.with_weights([ONE, ONE], [ZERO, ONE])
    >>> fibonacci.early(10), fibonacci.generating_function
    (55, GeneratingFunction(top=[0, 1], bottom=[1, -1, -1]))
    """

    def __init__(self, characteristic: Sequence[Scalar], first: Sequence[Scalar]) -> None:
        self.characteristic, self.first = list(characteristic), list(first)
        self.order = len(self.characteristic) - 1
        self._known = list(first)

    @classmethod
    def with_weights(cls, weights: Sequence[Scalar], first: Sequence[Scalar]) -> Recurrence:
        """Return the sequence with aₙ₊d = w₀aₙ + … + w_{d−1}aₙ₊d₋₁."""
        return cls([*(-weight for weight in weights), ONE], first)

    @property
    def weights(self) -> Polynomial:
        """The w of `with_weights`."""
        return [-c for c in self.characteristic[:-1]]

    def _after(self, window: Sequence[Scalar]) -> Scalar:
        """Return the term that follows `order` given ones."""
        return -sum((c * a for c, a in zip(self.characteristic, window)), ZERO)

    def early(self, n: int) -> Scalar:
        """Return aₙ step by step, for going through the first terms in order."""
        known = self._known
        while len(known) <= n:
            known.append(self._after(known[len(known) - self.order :]))
        return known[n]

    def term(self, field: Field, n: int) -> Scalar:
        """Return aₙ, however large n is."""
        return self.early(n) if n <= _STEPWISE else next(self.terms(field, n))

    def terms(self, field: Field, start: int) -> Iterator[Scalar]:
        """Yield the terms from a_start on. Repeated squaring finds the first."""
        last = self.order - 1
        companion: linear.Matrix = {
            k: linear.collect([(k - 1, ONE if k else ZERO), (last, weight)])
            for k, weight in enumerate(self.weights)
        }
        row, denominator = advance(field, linear.collect(enumerate(self.first)), companion, start)
        window = [row.get(k, ZERO) / denominator for k in range(self.order)]
        while True:
            yield window[0] if window else ZERO
            window = [*window, self._after(window)][1:]

    @property
    def generating_function(self) -> GeneratingFunction:
        """Σ aₙzⁿ. Its denominator is z^d f(1/z), and times that only powers below d are left."""
        return GeneratingFunction.of(self.characteristic[::-1], self.first)

    def needed_factors(self, field: Field) -> Factors:
        """Return the factors of the characteristic polynomial that these first terms need."""
        factors = field.factor(self.characteristic)
        return needed_factors(factors, self.early)

    def shortest(self, field: Field) -> Recurrence:
        """Return the same sequence with its shortest recurrence."""
        f = expand(self.needed_factors(field))
        return Recurrence(f, self.first[: len(f) - 1])

    def backwards(self) -> Recurrence:
        """Return a₀, a₋₁, a₋₂, …, for a recurrence with no root at zero."""
        f = polynomial.monic(self.characteristic[::-1])
        turned = Recurrence(f, self.first[::-1])
        return Recurrence(f, [turned.early(self.order - 1 + n) for n in range(self.order)])


def recurrence_term(n: int, weights: Sequence[Any], initial: Sequence[Any]) -> Any:
    """Return aₙ by repeated squaring, in numbers that are no field of ours: balls or floats."""
    order, power = len(weights), [1]
    for bit in bin(n)[2:]:
        square: list[Any] = [0] * (2 * order)
        for i, a in enumerate(power):
            for j, b in enumerate(power):
                square[i + j + int(bit)] += a * b
        while len(square) > order:
            lead = square.pop()
            for k, c in enumerate(weights, len(square) - order):
                square[k] += lead * c
        power = square
    return sum(a * b for a, b in zip(power, initial))
