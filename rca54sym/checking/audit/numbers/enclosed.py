"""Numbers that are exact where they can be, and otherwise know how far off they may be.

A real number is a `Fraction`, or a `Ball` once a root, a logarithm or sheer length rules that out.
A `Complex` is a pair of them. Nothing is ever decided from digits that rounding may have touched:
`sign` answers None there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath

from rca54sym import limits
from rca54sym.errors import OutOfReach, Undefined

ZERO, ONE, HALF = Fraction(0), Fraction(1), Fraction(1, 2)
Float = Any  # a number of mpmath's, which has no types

_MARGIN = 2  # bits by which a ball must clear zero to have a sign
_LARGEST_SIZE = 2.0**46  # past this, a Python float no longer holds log₂ of a number to a bit


class NearZero(Undefined):
    """A divisor cannot be told from zero."""


class HiddenByRounding(OutOfReach):
    """A higher precision may show `what`."""

    def __init__(self, what: str) -> None:
        super().__init__(f"rounding hides {what}")


class Work:
    """The precision in use, and the count of operations so far, which may not pass `most`."""

    def __init__(self, bits: int, most: int) -> None:
        self.bits, self.most, self.done = bits, most, 0


_work: ContextVar[Work] = ContextVar("work")


@contextmanager
def working(bits: int, most: int) -> Iterator[Work]:
    """Compute with this precision and at most so many operations, in this thread alone."""
    work = Work(bits, most)
    token = _work.set(work)
    try:
        yield work
    finally:
        _work.reset(token)


def spend(operations: int) -> None:
    """Count operations before they are done."""
    limits.tick()
    work = _work.get()
    work.done += operations
    if work.done > work.most:
        raise OutOfReach("it takes too many steps")


def precision() -> int:
    """Return the number of bits in use."""
    return _work.get().bits


def context() -> mpmath.MPContext:
    """Return our own mpmath context. Its precision never changes, so threads can share it."""
    return _context(precision())


@cache
def _context(bits: int) -> mpmath.MPContext:
    made = mpmath.MPContext()
    made.prec = bits
    return made


def size(x: Float) -> float:
    """Return log₂|x|."""
    _, mantissa, exponent, _ = x._mpf_
    if abs(exponent) > _LARGEST_SIZE:
        raise OutOfReach("a number is too large or too small")
    return float(math.log2(mantissa) + exponent) if mantissa else -math.inf


def together(*sizes: float) -> float:
    """Return log₂ of the sum of the numbers whose log₂ are given."""
    top = max(sizes)
    if top == -math.inf:
        return top
    return top + math.log2(sum([2.0 ** (other - top) for other in sizes]))


class Ball:
    """A real number within 2^error of `mid`. The rounding of `mid` itself is added here."""

    __slots__ = ("error", "mid", "size")

    def __init__(self, mid: Float, *errors: float) -> None:
        self.mid, self.size = mid, size(mid)
        self.error = together(self.size + 2 - mid.context.prec, *errors)

    def __neg__(self) -> Ball:
        return Ball(-self.mid, self.error)

    def __add__(self, other: Real) -> Ball:
        if isinstance(other, Ball):
            return Ball(self.mid + other.mid, self.error, other.error)
        if isinstance(other, Fraction | int):
            return self + ball(other) if other else self
        return NotImplemented

    def __mul__(self, other: Real) -> Real:
        if isinstance(other, Ball):
            errors = self.error + other.size, other.error + self.size, self.error + other.error
            return Ball(self.mid * other.mid, *errors)
        if isinstance(other, Fraction | int):
            return self * ball(other) if other else ZERO
        return NotImplemented

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


class Complex:
    """x + iy, where y is not the fraction 0. Make one with `complex_of`."""

    __slots__ = ("x", "y")

    def __init__(self, x: Real, y: Real) -> None:
        self.x, self.y = x, y

    def __neg__(self) -> Complex:
        return Complex(-self.x, -self.y)

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, Number | int):
            return NotImplemented
        x, y = parts(other)
        return complex_of(self.x + x, self.y + y)

    def __mul__(self, other: Number) -> Number:
        if not isinstance(other, Number | int):
            return NotImplemented
        x, y = parts(other)
        return complex_of(self.x * x - self.y * y, self.x * y + self.y * x)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


Real = Fraction | Ball
Number = Fraction | Ball | Complex
I = Complex(ZERO, ONE)


def ball(x: Real | int) -> Ball:
    """Return a real number as a ball."""
    return x if isinstance(x, Ball) else Ball(context().fdiv(x.numerator, x.denominator))


def complex_of(x: Real, y: Real) -> Number:
    """Return x + iy."""
    return x if y == 0 else Complex(x, y)


def parts(z: Number) -> tuple[Real, Real]:
    """Return the real and the imaginary part."""
    return (z.x, z.y) if isinstance(z, Complex) else (z, ZERO)


def length(x: Fraction) -> int:
    """Return the number of bits that a fraction takes."""
    return x.numerator.bit_length() + x.denominator.bit_length()


def tamed(z: Number) -> Number:
    """Round a fraction that has grown too long to compute with."""
    if isinstance(z, Fraction):
        return z if length(z) <= 16 * precision() else ball(z)
    if isinstance(z, Complex):
        return Complex(real(tamed(z.x)), real(tamed(z.y)))
    return z


def upper_size(z: Number) -> float:
    """Return a bound on log₂|z|."""
    if isinstance(z, Complex):
        return together(upper_size(z.x), upper_size(z.y))
    if isinstance(z, Ball):
        return together(z.size, z.error + _MARGIN)
    return math.log2(abs(z.numerator)) - math.log2(z.denominator) if z else -math.inf


def blurred(z: Number, error: float) -> Number:
    """Return z with a further error of 2^error, in the imaginary part too if it has one."""
    if error == -math.inf:
        return z
    noise = Ball(context().zero, error)
    return Complex(z.x + noise, z.y + noise) if isinstance(z, Complex) else z + noise


def sign(x: Real) -> int | None:
    """Return −1, 0 or 1, or None if rounding hides the sign."""
    if isinstance(x, Ball):
        return (1 if x.mid > 0 else -1) if x.size > x.error + _MARGIN else None
    return (x.numerator > 0) - (x.numerator < 0)


def is_zero(z: Number) -> bool | None:
    """Whether z = 0, or None if rounding hides that."""
    signs = [sign(part) for part in parts(z)]
    if any(signs):
        return False
    return None if None in signs else True


def is_negligible(z: Number) -> bool:
    """Whether z is zero as far as can be told, and known to many bits."""
    return is_zero(z) is not False and upper_size(z) < -precision() / 4


def real(z: Number) -> Real:
    """Return a number that has to be real. Complex numbers may have cancelled in it."""
    if not isinstance(z, Complex):
        return z
    if sign(z.y):
        raise Undefined("a value is not real")
    if not is_negligible(z.y):
        raise HiddenByRounding("whether a value is real")
    return z.x


def whole(z: Number) -> int:
    """Return a number that has to be an integer."""
    if not isinstance(z, Fraction):
        raise HiddenByRounding("whether a value is a whole number")
    if z.denominator != 1:
        raise Undefined("a value is not a whole number")
    return z.numerator


def require_nonzero(z: Number) -> None:
    """Raise unless z is known not to be zero."""
    zero = is_zero(z)
    if zero:
        raise Undefined("it divides by zero")
    if zero is None and is_negligible(z):
        raise NearZero("it divides by what cannot be told from zero")
    if zero is None:
        raise HiddenByRounding("a divisor")


def reciprocal(z: Number) -> Number:
    """Return 1/z."""
    require_nonzero(z)
    if isinstance(z, Complex):
        return Complex(z.x, -z.y) * reciprocal(z.x * z.x + z.y * z.y)
    if isinstance(z, Ball):
        return Ball(1 / z.mid, z.error - 2 * z.size + 1)
    return 1 / z


def total(terms: list[Number]) -> Number:
    """Return the sum."""
    spend(len(terms))
    found: Number = ZERO
    for term in terms:
        found = tamed(found + term)
    return found


def shown(z: Number) -> str:
    """Return a number as text: a short fraction in full, and otherwise its first digits."""
    if isinstance(z, Complex):
        return f"{shown(z.x)} + {shown(z.y)}*i".replace("+ -", "- ")
    if isinstance(z, Fraction) and length(z) <= 200:
        return str(z)
    return str(context().nstr(ball(z).mid, 15)) if sign(z) else "0.0"
