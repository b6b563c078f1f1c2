"""Radicals and roots of polynomials, written so that equal ones look equal.

The normal form knows that a root solves its equation, but not which solution it is. That is
settled here, by signs on the ranges of the parameters.
"""

from functools import lru_cache
from itertools import zip_longest

import sympy

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field, as_fmpq, factorised
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.tower import field_of
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbolic.signs import Ranges, Signs

Radicands = list[tuple[sympy.Expr, int]]


@lru_cache(maxsize=256)
def signed_factors(
    expr: sympy.Expr, ranges: Ranges
) -> tuple[sympy.Rational, Radicands, sympy.Expr]:
    """Split `expr` into a positive number, factors that are never negative, and the rest."""
    field = field_of([expr])
    signs, rest, factors = Signs(field, ranges), field(expr), []
    if not rest:
        return sympy.S.One, [], sympy.S.Zero
    for part, side in zip(field.parts(rest), (1, -1)):
        for factor, multiplicity in factorised(part)[1]:
            x, power = field.reduced(factor), side * multiplicity
            if sign := signs.of(x).value:
                factors.append((sympy.expand(field.to_sympy(sign * x)), power))
                rest /= (sign * x) ** power
    scale = abs(as_fmpq(field.content(field.parts(rest)[0].coeffs())))
    return field.to_sympy(scale), factors, sympy.expand(field.to_sympy(rest / scale))


@lru_cache(maxsize=16)
def cube_root(w: sympy.Expr, ranges: Ranges) -> sympy.Expr | None:
    """Return the principal cube root of w = a + v without a cube root in it, as in Cardano's λ.

    Here a and v² are rational functions. If a² − v² = k³ and r³ − 3kr = 2a, then the cube of

        u = r/2 + v/(r² − k)

    is w. Let r, k and r² − k be positive. For real v, u and k/u have the sum r, so u is positive.
    For imaginary v, |u|² = k, so the angle of u is less than π/3. So u is the principal root.
    """
    field = field_of([w])
    a = whole = field(w)
    for place in field.relations:
        a = (field.coefficients(a, place) or [ZERO])[0]
    v = whole - a
    if not v or not (_is_in_symbols(field, a) and _is_in_symbols(field, v * v)):
        return None
    scale, k = _as_cube(field, a * a - v * v)
    if k is None:
        return None
    a, v, k = scale * a, scale * v, scale * k
    signs = Signs(field, ranges)
    cubic = polynomial.value([-2 * a, -3 * k, ZERO, ONE], field.variable)
    for factor, _ in factorised(field.parts(cubic)[0])[1]:
        if factor.degrees()[field.spare] == 1:
            constant, slope = field.coefficients(field.reduced(factor))
            r = -constant / slope
            if all(map(signs.is_positive, (r, k, r * r - k))):
                u = field.to_sympy(r / 2) + field.to_sympy(v / (r * r - k))
                return u / sympy.cbrt(field.to_sympy(scale))
    return None


def _is_in_symbols(field: Field, x: Scalar) -> bool:
    used = (g for f in field.parts(x) for g, d in zip(field.generators, f.degrees()) if d > 0)
    return all(g.is_Symbol for g in used)


def _as_cube(field: Field, x: Scalar) -> tuple[Scalar, Scalar | None]:
    """Return a number c > 0 and k such that x = c·k³, or else None for k."""
    k = ONE
    for part, side in zip(field.parts(x), (1, -1)):
        for factor, multiplicity in factorised(part)[1]:
            if multiplicity % 3:
                return ONE, None
            k *= field.reduced(factor) ** (side * multiplicity // 3)
    c = x / k**3
    if not c:
        return ONE, None
    return (c, k) if field.to_sympy(c) > 0 else (-c, -k)


def root_of(index: int, coefficients: list[sympy.Expr], ranges: Ranges) -> sympy.Expr:
    """Return a `PolyRoot` of the monic polynomial, or its value if that is a rational function."""
    field = field_of(coefficients)
    f = [field(c) for c in reversed(coefficients)]
    if not f[-1]:
        raise ZeroDivisionError
    f, signs = polynomial.monic(f), Signs(field, ranges)
    if index == 0 and not field.relations:
        for factor in (factor for factor, _ in field.factor(f) if len(factor) == 2):
            others = polynomial.shift(polynomial.divide(f, factor)[0], -factor[0])
            if signs.is_real(factor[0]) and _is_stable(others, signs):
                return field.to_sympy(-factor[0])
    return PolyRoot(index, *map(field.to_sympy, reversed(f)))


def _is_stable(f: Polynomial, signs: Signs) -> bool:
    """Whether Routh's test shows that all roots of the monic f have a negative real part."""
    if not all(map(signs.is_positive, f)):
        return False
    upper, lower = f[::-2], f[-2::-2]
    while lower:
        if not signs.is_positive(lower[0]):
            return False
        ratio, pairs = upper[0] / lower[0], zip_longest(upper[1:], lower[1:], fillvalue=ZERO)
        upper, lower = lower, [a - ratio * b for a, b in pairs]
    return True
