"""Balls round the roots of a polynomial, and the order of these roots.

Coefficients are listed lowest first. Two roots count as equal, or as tied in modulus or real part,
only by an exact argument: a symmetry of the polynomial, or their minimal polynomials.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, cmp_to_key, lru_cache
from math import gcd
from typing import Any, NamedTuple

import sympy
from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from sympy.polys.rootisolation import dup_isolate_complex_roots_sqf

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.numeric.algebraic import Algebraic, NoPolynomial
from rca54sym.numeric.balls import (
    Enclosed,
    TooCoarse,
    ball,
    may_be_zero,
    proved_real,
    proved_zero,
    working_bits,
)

DOMINANT = -1  # in place of the number of a root: the one of largest modulus


class Isolated(NamedTuple):
    """One of the distinct roots of a polynomial."""

    value: Enclosed
    multiplicity: int


class Roots:
    """The roots of f, each of whose coefficients is exactly zero or excludes zero.

    `rational_multiple` returns a multiple of f with rational coefficients, or raises
    `NoPolynomial`. It is called only where roots are equal or tied, or seem so.
    """

    def __init__(self, f: Sequence[Enclosed], rational_multiple: Callable[[], fmpq_poly]) -> None:
        self.powers = [k for k, c in enumerate(f) if not proved_zero(c)]
        if not self.powers:
            raise Undefined("the polynomial is zero at this point, so it has no list of roots")
        self.f = list(f[: self.powers[-1] + 1])
        self.real = all(map(proved_real, f))
        self.rational = all(isinstance(c, fmpq) for c in f)
        self._rational_multiple = rational_multiple

    def all(self) -> list[Enclosed]:
        """Return the roots, repeated by multiplicity."""
        return [root.value for root in self._distinct for _ in range(root.multiplicity)]

    def numbered(self, index: int) -> Enclosed:
        """Return the root that `PolyRoot` means by `index`."""
        if not DOMINANT <= index < len(self.f) - 1 or len(self.f) == 1:
            raise Undefined(f"the polynomial has no root number {index} at this point")
        if index == 0 and self.real:
            rightmost = _rightmost_root([ball(c).real for c in self.f])
            if rightmost is not None:
                return acb(rightmost)
        if index == DOMINANT:
            largest = self._leaders(self.all(), abs, self._same_modulus)
            return max(self._leaders(largest, _real, self._same_real_part), key=_BY_HEIGHT)
        remaining = self.all()
        while True:
            column = self._leaders(remaining, _real, self._same_real_part)
            if index < len(column):
                return sorted(column, key=_BY_HEIGHT)[index]
            index -= len(column)
            remaining = [x for x in remaining if not any(x is y for y in column)]

    @cached_property
    def _multiple(self) -> fmpq_poly:
        if self.rational:
            return fmpq_poly([c for c in self.f if isinstance(c, fmpq)])
        try:
            return self._rational_multiple()
        except NoPolynomial:
            raise TooCoarse from None

    @cached_property
    def _distinct(self) -> list[Isolated]:
        if self.rational:
            return _of_rational(self._multiple)
        zeros = self.powers[0]
        try:
            found = _of_balls([ball(c) for c in self.f[zeros:]], self.real)
        except TooCoarse:
            return _among(_of_rational(self._multiple), [ball(c) for c in self.f])
        return [Isolated(fmpq(0), zeros), *found] if zeros else found

    def _leaders(
        self,
        roots: list[Enclosed],
        size: Callable[[acb], arb],
        tied: Callable[[Enclosed, Enclosed], bool],
    ) -> list[Enclosed]:
        """Return the roots whose `size` is greatest."""
        best = max(roots, key=lambda x: size(ball(x)).mid())
        close = [x for x in roots if not size(ball(x)) < size(ball(best))]
        if not all(x is best or tied(x, best) for x in close):
            raise TooCoarse
        return close

    def _is(self, image: acb, root: Enclosed) -> bool:
        """Whether a ball that is known to hold some root can hold no other than `root`."""
        met = [x for x, _ in self._distinct if image.overlaps(ball(x))]
        return len(met) == 1 and met[0] is root

    def _same_modulus(self, x: Enclosed, y: Enclosed) -> bool:
        # If f is a power of x times a polynomial in xᵏ, turning a root by 2π/k gives a root.
        order = gcd(*(k - self.powers[0] for k in self.powers))
        images = [ball(x) * acb(fmpq(2 * j, order)).exp_pi_i() for j in range(order)]
        if self.real:
            images += [image.conjugate() for image in images]
        if any(self._is(image, y) for image in images):
            return True
        return self._exactly_tied(x, y, Algebraic.squared_modulus)

    def _same_real_part(self, x: Enclosed, y: Enclosed) -> bool:
        if self.real and self._is(ball(x).conjugate(), y):
            return True
        # If f is real and even or odd, a root that is its own image under x → −x̄ is imaginary.
        mirrored = self.real and len({k % 2 for k in self.powers}) == 1
        if mirrored and all(self._is(-ball(z).conjugate(), z) for z in (x, y)):
            return True
        return self._exactly_tied(x, y, Algebraic.real_part)

    def _exactly_tied(
        self, x: Enclosed, y: Enclosed, size: Callable[[Algebraic], Algebraic]
    ) -> bool:
        try:
            a, b = (size(Algebraic.root(self._multiple, ball(z))) for z in (x, y))
        except NoPolynomial:
            return False
        return a.equals(b)


def _real(x: acb) -> arb:
    return x.real


def _compare_heights(x: Enclosed, y: Enclosed) -> int:
    """Order by the imaginary part two roots that have the same real part."""
    if x is y:
        return 0
    if ball(x).imag.overlaps(ball(y).imag):
        raise TooCoarse
    return 1 if ball(x).imag > ball(y).imag else -1


_BY_HEIGHT = cmp_to_key(_compare_heights)


def _simple_roots(f: fmpq_poly) -> list[acb]:
    """Return the roots of an irreducible polynomial, in disjoint balls."""
    with_multiplicities: Any = f.complex_roots()
    return [x for x, _ in with_multiplicities]


def _of_rational(f: fmpq_poly) -> list[Isolated]:
    """Return the roots of a rational polynomial. Those that are rational come back exact."""
    found = []
    for factor, power in f.factor()[1]:
        limits.tick()
        if factor.degree() == 1:
            found.append(Isolated(-factor[0] / factor[1], power))
        else:
            found += [Isolated(x, power) for x in _simple_roots(factor)]
    return found


def _of_balls(f: list[acb], real: bool) -> list[Isolated]:
    """Return the roots of a polynomial whose roots are all simple."""
    bits = working_bits()
    try:
        balls = acb_poly(f).roots(tol=arb(2) ** (-bits // 2), maxprec=4 * bits)
    except ValueError:
        raise TooCoarse from None
    found = []
    for x in balls:
        # The mirror image of a root is a root. If it meets no other ball, the root is real.
        met = [y for y in balls if x.conjugate().overlaps(y)]
        found.append(Isolated(acb(x.real) if real and len(met) == 1 and met[0] is x else x, 1))
    return found


def _among(candidates: list[Isolated], f: list[acb]) -> list[Isolated]:
    """Pick the roots of f from candidates that include them all.

    The order of the first derivative that is seen not to vanish bounds a multiplicity from above.
    If these bounds add up to the degree, each is exact.
    """
    found = []
    for x, _ in candidates:
        derivative, order = acb_poly(f), 0
        while order < len(f) and may_be_zero(derivative(ball(x))):
            derivative, order = derivative.derivative(), order + 1
        if order:
            found.append(Isolated(x, order))
    if sum(root.multiplicity for root in found) != len(f) - 1:
        raise TooCoarse
    return found


def _rightmost_root(f: list[arb]) -> arb | None:
    """Enclose a simple real root that lies to the right of all others, even if those are multiple.

    Newton's method comes down to it from Fujiwara's bound. It is proved if f changes sign in
    a short interval, and all other roots lie to the left of that whole interval.
    """
    f = [c / f[-1] for c in f]
    x = 2 * max(c.abs_upper().root(k).upper() for k, c in enumerate(reversed(f[:-1]), 1))
    for _ in range(60 + 10 * len(f)):
        limits.tick()
        value, slope = _taylor(f, x)[:2]
        if not slope > 0:
            return None
        radius = 16 * (value.abs_upper() / slope + abs(x) * arb(2) ** -working_bits())
        if value.contains(arb(0)):
            break
        following = (x - value / slope).mid()
        if not following < x:
            break
        x = following
    else:
        return None
    low, high = (x - radius).lower(), (x + radius).upper()
    changes_sign = _taylor(f, low)[0] < 0 < _taylor(f, high)[0]
    return low.union(high) if changes_sign and _is_right_of_the_rest(f, low) else None


def _is_right_of_the_rest(f: list[arb], x: arb) -> bool:
    """Whether all roots but one have a real part below x, given that f(x) < 0.

    Routh's table of f(x + h) has a change of sign in its first column for each root on the right.
    That column ends in f(x), so all its other entries must be positive.
    """
    falling = _taylor(f, x)[::-1]
    upper, lower = falling[::2], falling[1::2]
    for _ in range(len(f) - 2):
        if not lower[0] > 0:
            return False
        ratio = upper[0] / lower[0]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], [*lower[1:], arb(0)])]
    return True


def _taylor(f: list[arb], x: arb) -> list[arb]:
    """Return the coefficients of f(x + h) in powers of h."""
    shifted = list(f)
    for done in range(len(f) - 1):
        for k in range(len(f) - 2, done - 1, -1):
            shifted[k] += x * shifted[k + 1]
    return shifted


def sympy_root(f: fmpq_poly, index: int) -> acb:
    """Return `CRootOf(f, index)` for an irreducible f, without sympy's shared cache of roots.

    The real roots come first, in rising order. The others follow the order of sympy's rectangles.
    """
    roots = _simple_roots(f)
    real = sorted(filter(proved_real, roots), key=lambda x: x.real.mid())
    if index < len(real):
        return real[index]
    index, others = index - len(real), [x for x in roots if not proved_real(x)]
    if len(others) == 2:
        return sorted(others, key=_BY_HEIGHT)[index]
    rectangle = _rectangles(tuple(int(c) for c in f.numer().coeffs()))[index]
    for _ in range(working_bits()):
        limits.tick()
        corners = [
            acb(*(arb(fmpq(int(c.numerator), int(c.denominator))) for c in corner))
            for corner in ((rectangle.ax, rectangle.ay), (rectangle.bx, rectangle.by))
        ]
        met = [x for x in others if x.overlaps(corners[0].union(corners[1]))]
        if len(met) == 1:
            return met[0]
        rectangle = rectangle.refine()
    raise TooCoarse


@lru_cache(maxsize=64)
def _rectangles(f: tuple[int, ...]) -> Any:
    falling = [sympy.ZZ(c) for c in reversed(f)]
    return dup_isolate_complex_roots_sqf(falling, sympy.ZZ, blackbox=True)
