"""Polynomials at numbers: their values and their roots.

Coefficients are listed from the highest power down.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cmp_to_key
from itertools import combinations, zip_longest
from typing import Any

from rca54sym.checking.audit.numbers.enclosed import (
    HALF,
    ONE,
    ZERO,
    Ball,
    Complex,
    HiddenByRounding,
    Number,
    ball,
    blurred,
    complex_of,
    context,
    is_zero,
    parts,
    precision,
    reciprocal,
    sign,
    spend,
    upper_size,
)
from rca54sym.checking.audit.numbers.principal_values import modulus, sqrt
from rca54sym.errors import OutOfReach, Undefined

_TANGLED = "which root of a polynomial is meant"


class Coefficients:
    """What an expression in x becomes while its coefficients are being collected."""

    def __init__(self, coefficients: list[Number]) -> None:
        self.coefficients = coefficients

    def __add__(self, other: Any) -> Coefficients:
        pairs = zip_longest(self.coefficients[::-1], coefficients_of(other)[::-1], fillvalue=ZERO)
        return Coefficients([a + b for a, b in pairs][::-1])

    def __mul__(self, other: Any) -> Coefficients:
        theirs = coefficients_of(other)
        spend(len(self.coefficients) * len(theirs))
        product: list[Number] = [ZERO] * (len(self.coefficients) + len(theirs) - 1)
        for i, a in enumerate(self.coefficients):
            for j, b in enumerate(theirs):
                product[i + j] += a * b
        return Coefficients(product)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> Coefficients:
        if exponent < 0:
            raise OutOfReach("a polynomial holds a negative power")
        found = Coefficients([ONE])
        for _ in range(exponent):
            found = found * self
        return found


def coefficients_of(value: Coefficients | Number) -> list[Number]:
    return value.coefficients if isinstance(value, Coefficients) else [value]


def roots(f: list[Number]) -> list[Number]:
    """Return all roots, each as often as it counts. Those known to be real are not `Complex`."""
    if is_zero(f[0]) is not False:
        raise OutOfReach("the leading coefficient of a polynomial vanishes")
    f = [ONE, *(c * reciprocal(f[0]) for c in f[1:])]
    if len(f) <= 2:
        return [-c for c in f[1:]]
    if f[-1] == 0:
        return [ZERO, *roots(f[:-1])]
    if len(f) == 3:
        gap = sqrt(f[1] * f[1] - f[2] * Fraction(4))
        return [(-f[1] - gap) * HALF, (-f[1] + gap) * HALF]
    if all(isinstance(c, Fraction) for c in f):
        repeated = _common_factor(f, slope_of(f))
        if len(repeated) > 1:
            return roots(_divide(f, repeated)[0]) + roots(repeated)
    return _simple_roots(f)


def value_at(f: list[Number], x: Number) -> Number:
    """Return f(x)."""
    found: Number = ZERO
    for c in f:
        found = found * x + c
    return found


def slope_of(f: list[Number]) -> list[Number]:
    """Return f′."""
    return [c * Fraction(len(f) - 1 - k) for k, c in enumerate(f[:-1])]


def _divide(f: list[Number], g: list[Number]) -> tuple[list[Number], list[Number]]:
    """Return the quotient and the remainder, for fractions."""
    quotient = []
    while len(f) >= len(g):
        spend(len(f))
        quotient.append(f[0] * reciprocal(g[0]))
        f = [a - quotient[-1] * b for a, b in zip_longest(f[1:], g[1:], fillvalue=ZERO)]
    while f and f[0] == 0:
        f = f[1:]
    return quotient, f


def _common_factor(f: list[Number], g: list[Number]) -> list[Number]:
    while g:
        f, g = [c * reciprocal(g[0]) for c in g], _divide(f, g)[1]
    return f


def _simple_roots(f: list[Number]) -> list[Number]:
    """Enclose each root: for any z, one lies within degree · |f(z)/f′(z)| of it.

    If these discs are disjoint, each holds one root. The mirror image of a root of a real
    polynomial is a root, so a disc that is centred on the real axis holds a real one.
    """
    degree, slope, discs = len(f) - 1, slope_of(f), []
    is_real = not any(isinstance(c, Complex) for c in f)
    for z in _approximate_roots(f):
        on_axis = is_real and abs(z.imag) <= abs(z) * context().ldexp(1, -precision() // 2)
        centre = complex_of(Ball(z.real), ZERO if on_axis else Ball(z.imag))
        steepness = value_at(slope, centre)
        if is_zero(steepness) is not False:
            raise HiddenByRounding(_TANGLED)
        radius = value_at(f, centre) * reciprocal(steepness) * Fraction(degree)
        discs.append(_recognised(f, blurred(centre, upper_size(radius))))
    if any(is_zero(a - b) is not False for a, b in combinations(discs, 2)):
        raise HiddenByRounding(_TANGLED)
    return discs


def _approximate_roots(f: list[Number]) -> list[Any]:
    """Return the roots of a monic polynomial, by the iteration of Durand and Kerner.

    mpmath's own `polyroots` would change the precision of a context that threads share.
    """
    mp = context()
    coefficients = [mp.mpc(*(ball(part).mid for part in parts(c))) for c in f]
    radius = max(upper_size(c) / k for k, c in enumerate(f) if k)
    found = [mp.ldexp(1, int(radius)) * mp.mpc(0.4, 0.9) ** k for k in range(1, len(f))]
    for _ in range(200):
        spend(3 * len(f) ** 2)
        settled = True
        for k, z in enumerate(found):
            spread = math.prod([z - other for other in found[:k] + found[k + 1 :]])
            if not spread:
                raise HiddenByRounding(_TANGLED)
            step = mp.polyval(coefficients, z) / spread
            found[k] = z - step
            settled = settled and mp.mag(step) < mp.mag(z) - precision() * 2 // 3
        if settled:
            break
    return found


def _recognised(f: list[Number], root: Number) -> Number:
    """Return a root as a fraction, if it is a short one."""
    if not isinstance(root, Ball) or abs(root.size) > 100:
        return root
    scaled = int(context().ldexp(root.mid, precision()))
    guess = Fraction(scaled, 2 ** precision()).limit_denominator(2 ** (precision() // 3))
    return guess if value_at(f, guess) == 0 and is_zero(root - guess) is None else root


def falling_root(f: list[Number], index: int) -> Number:
    """Return `PolyRoot`: counted by falling real part, and of a complex pair the lower one first.

    Number −1 is the root of largest modulus, and of a complex pair the upper one.
    """
    found = roots(f)
    if not -1 <= index < len(found):
        raise Undefined("the polynomial has no root of this number")
    is_real = not any(isinstance(c, Complex) for c in f)

    def lead(z: Number) -> Any:
        return modulus(z) if index == -1 else parts(z)[0]

    def height(z: Number) -> Any:
        return parts(z)[1] if index == -1 else -parts(z)[1]

    def order(a: Number, b: Number) -> int:
        return sign(lead(b) - lead(a)) or sign(height(b) - height(a)) or 0

    found.sort(key=cmp_to_key(order))
    chosen = found[max(index, 0)]
    x, y = parts(chosen)
    for other in found:
        same = other is chosen or is_zero(other - chosen) is not False
        mirror = is_real and is_zero(other - complex_of(x, -y)) is not False
        if not (same or mirror or sign(lead(other) - lead(chosen))):
            raise HiddenByRounding(_TANGLED)
    return chosen


def rising_root(f: list[Number], index: int) -> Number:
    """Return `CRootOf`: first the real roots from the lowest up, then a complex pair from below.

    sympy orders several complex pairs by the boxes that it happens to isolate them in.
    """
    found = roots(f)
    if not 0 <= index < len(found):
        raise Undefined("the polynomial has no root of this number")
    reals = sorted((z for z in found if not isinstance(z, Complex)), key=lambda x: ball(x).mid)
    pairs = sorted((z for z in found if isinstance(z, Complex)), key=lambda z: ball(z.y).mid)
    if index >= len(reals) and len(pairs) > 2:
        raise OutOfReach("CRootOf has no plain order among several complex pairs")
    ordered: list[Number] = [*reals, *pairs]
    return ordered[index]
