"""Power series in one variable, cut off after some terms."""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field, as_fmpq
from rca54sym.exact.polynomial import ZERO, Scalar

PowerSeries = Any  # flint's `fmpq_poly` over the rationals, and a `_Series` over any other field


def series_of(field: Field, coefficients: list[Scalar]) -> PowerSeries:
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
