"""The elements of a field, and polynomials in one variable over it.

A polynomial is the list of its coefficients, from the constant term up.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from math import factorial
from typing import Any, Protocol

from flint import fmpq

_Operand = Any  # a Scalar or an int; flint's stubs admit only flint's own types here


class Scalar(Protocol):
    """An element of a field: a rational `fmpq`, an `Element` of a `Field`, or a residue `nmod`.

    Rationals and ints mix with the others. An element is false exactly if it is zero.
    """

    def __add__(self, other: _Operand, /) -> Scalar: ...
    def __radd__(self, other: _Operand, /) -> Scalar: ...
    def __sub__(self, other: _Operand, /) -> Scalar: ...
    def __rsub__(self, other: _Operand, /) -> Scalar: ...
    def __mul__(self, other: _Operand, /) -> Scalar: ...
    def __rmul__(self, other: _Operand, /) -> Scalar: ...
    def __truediv__(self, other: _Operand, /) -> Scalar: ...
    def __rtruediv__(self, other: _Operand, /) -> Scalar: ...
    def __pow__(self, exponent: int, /) -> Scalar: ...
    def __neg__(self) -> Scalar: ...
    def __hash__(self) -> int: ...


Polynomial = list[Scalar]
ZERO: Scalar = fmpq(0)
ONE: Scalar = fmpq(1)


def trim(f: Sequence[Scalar]) -> Polynomial:
    """Drop leading zeros."""
    f = list(f)
    while f and not f[-1]:
        f.pop()
    return f


def add(f: Polynomial, g: Polynomial, scale: Scalar = ONE) -> Polynomial:
    """Return f + scale·g."""
    return trim([a + scale * b for a, b in zip_longest(f, g, fillvalue=ZERO)])


def multiply(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return f·g."""
    product = [ZERO] * (len(f) + len(g) - 1)
    for i, a in enumerate(f):
        if a:
            for j, b in enumerate(g):
                product[i + j] += a * b
    return product


def square(f: Polynomial) -> Polynomial:
    """Return f², with half the multiplications of `multiply`."""
    product = [ZERO] * (2 * len(f) - 1)
    for i, a in enumerate(f):
        product[2 * i] += a * a
        for j in range(i + 1, len(f)):
            product[i + j] += 2 * (a * f[j])
    return product


def divide(f: Polynomial, g: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder."""
    rest, quotient, unit = list(f), [], ONE / g[-1]
    while len(rest) >= len(g):
        lead = rest.pop() * unit
        quotient.append(lead)
        if lead:
            for i, b in enumerate(g[:-1], len(rest) - len(g) + 1):
                rest[i] -= lead * b
    return quotient[::-1], trim(rest)


def monic(f: Polynomial) -> Polynomial:
    """Divide by the leading coefficient."""
    unit = ONE / f[-1]
    return [a * unit for a in f]


def gcd(f: Polynomial, g: Polynomial) -> Polynomial:
    """Return the monic greatest common divisor."""
    while g:
        f, g = g, divide(f, g)[1]
    return monic(f)


def derivative(f: Polynomial) -> Polynomial:
    """Return f′."""
    return [i * a for i, a in enumerate(f)][1:]


def value(f: Sequence[Scalar], x: Scalar) -> Scalar:
    """Return f(x)."""
    total = ZERO
    for a in reversed(f):
        total = total * x + a
    return total


def shift(f: Polynomial, by: Scalar) -> Polynomial:
    """Return f(x + by)."""
    shifted: Polynomial = []
    for a in reversed(f):
        shifted = add(multiply(shifted, [by, ONE]), [a])
    return shifted


def series(f: Polynomial, g: Polynomial, length: int) -> Polynomial:
    """Return the first `length` Taylor coefficients of f/g."""
    terms: Polynomial = []
    unit = ONE / g[0]
    for k in range(length):
        known = sum((a * b for a, b in zip(g[1:], reversed(terms))), ZERO)
        terms.append(((f[k] if k < len(f) else ZERO) - known) * unit)
    return terms


def power_sums(f: Polynomial, length: int) -> Polynomial:
    """Return Σ xᵏ over the roots x of f, for k below `length`."""
    return series(derivative(f)[::-1], f[::-1], length)


def at_exponential(f: Polynomial, length: int) -> Polynomial:
    """Return the first `length` Taylor coefficients of f(eˢ)."""
    return [sum((a * j**k for j, a in enumerate(f)), ZERO) / factorial(k) for k in range(length)]
