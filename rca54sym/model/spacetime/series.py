"""Power series in one variable: cut off after some terms, or as a quotient of two polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flint import fmpq_poly

from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Field, as_fmpq
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.sequence import advance

Series = Any  # flint's `fmpq_poly` over the rationals, and a `_Series` over any other field


class Quotient(NamedTuple):
    """A sequence a₀, a₁, …, as the coefficients of top/bottom, where bottom[0] = 1."""

    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, bottom: Polynomial, first: Sequence[Scalar]) -> Quotient:
        """Return the sequence that starts with `first`, and goes on by the recurrence `bottom`."""
        top = polynomial.multiply(bottom, list(first))[: len(first)]
        return cls(polynomial.trim(top), polynomial.trim(bottom))

    @property
    def order(self) -> int:
        """The number of first terms that the recurrence needs."""
        return max(len(self.top), len(self.bottom) - 1, 1)

    @property
    def first(self) -> list[Scalar]:
        """The first terms."""
        return polynomial.series(self.top, self.bottom, self.order)

    @property
    def weights(self) -> list[Scalar]:
        """The w in aₙ = w₀ aₙ₋d + … + w_{d−1} aₙ₋₁, where d is the order."""
        return [-c for c in [*self.bottom[1:], *[ZERO] * self.order][: self.order]][::-1]

    @property
    def characteristic(self) -> Polynomial:
        """The characteristic polynomial of the recurrence."""
        return [*(-w for w in self.weights), ONE]

    def terms(self, field: Field, start: int) -> Iterator[Scalar]:
        """Yield the terms from a_start on. Repeated squaring finds the first."""
        weights, last = self.weights, self.order - 1
        step: linear.Matrix = {
            k: linear.collect([(k - 1, ONE if k else ZERO), (last, w)])
            for k, w in enumerate(weights)
        }
        row, denominator = advance(field, linear.collect(enumerate(self.first)), step, start)
        window = [row.get(k, ZERO) / denominator for k in range(self.order)]
        while True:
            yield window[0]
            window = [*window[1:], sum((w * a for w, a in zip(weights, window)), ZERO)]


def series_of(field: Field, coefficients: list[Scalar]) -> Series:
    """Return the series that ends after these coefficients."""
    return _Series(coefficients) if field.spare else fmpq_poly(list(map(as_fmpq, coefficients)))


class _Series:
    """A polynomial over any field, with those methods of flint's `fmpq_poly` that we use."""

    def __init__(self, coefficients: list[Scalar]) -> None:
        self.coefficients = coefficients

    def __getitem__(self, n: int) -> Scalar:
        return self.coefficients[n] if n < len(self.coefficients) else ZERO

    def __add__(self, other: _Series) -> _Series:
        return _Series(polynomial.add(self.coefficients, other.coefficients))

    def __mul__(self, factor: Scalar) -> _Series:
        return _Series([c * factor for c in self.coefficients])

    def left_shift(self, n: int) -> _Series:
        return _Series([ZERO] * n + self.coefficients)

    def right_shift(self, n: int) -> _Series:
        return _Series(self.coefficients[n:])

    def truncate(self, n: int) -> _Series:
        return _Series(self.coefficients[:n])
