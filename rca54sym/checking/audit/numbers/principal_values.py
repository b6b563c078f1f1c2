"""The functions of the formula language at numbers, with their principal values.

Each complex function is built from real ones, and each real one carries the error of its argument
along by a bound on its slope.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from rca54sym.checking.audit.numbers.enclosed import (
    HALF,
    ONE,
    ZERO,
    Ball,
    Complex,
    HiddenByRounding,
    I,
    Number,
    Real,
    ball,
    blurred,
    complex_of,
    context,
    is_zero,
    length,
    parts,
    precision,
    real,
    reciprocal,
    require_nonzero,
    sign,
    size,
    spend,
    tamed,
    upper_size,
    whole,
)
from rca54sym.errors import OutOfReach, Undefined

_COST = 30  # of one elementary function, in operations


def pi() -> Ball:
    return Ball(+context().pi)


def exp(z: Number) -> Number:
    """Return e^z = e^x (cos y + i sin y)."""
    if isinstance(z, Complex):
        return exp(z.x) * complex_of(_gentle("cos", z.y), _gentle("sin", z.y))
    if z == 0:
        return ONE
    x = ball(z)
    if x.error > -1 or x.size > 44:
        raise OutOfReach("an exponent is too large")
    spend(_COST)
    value = context().exp(x.mid)
    return Ball(value, size(value) + x.error + 1)


def log(z: Number) -> Number:
    """Return ln|z| + i arg z."""
    require_nonzero(z)
    if z == 1:
        return ZERO
    spend(_COST)
    x = ball(modulus(z))
    require_nonzero(x)
    return complex_of(Ball(context().ln(x.mid), x.error - x.size + 1), arg(z))


def _gentle(name: str, x: Real) -> Real:
    """Return cos, sin or atan of a real number. None of them has a slope above 1."""
    if x == 0:
        return ONE if name == "cos" else ZERO
    x = ball(x)
    if x.size > precision():
        raise OutOfReach("an angle is too large")
    spend(_COST)
    return Ball(getattr(context(), name)(x.mid), x.error)


def cos(z: Number) -> Number:
    return (exp(I * z) + exp(-I * z)) * HALF if isinstance(z, Complex) else _gentle("cos", z)


def sin(z: Number) -> Number:
    return (exp(-I * z) - exp(I * z)) * I * HALF if isinstance(z, Complex) else _gentle("sin", z)


def acos(z: Number) -> Number:
    """Return −i ln(z + i√(1 − z²)), which is an angle if z lies between −1 and 1."""
    height = sqrt(1 - z * z)
    turned = z + I * height
    if isinstance(z, Complex) or isinstance(height, Complex):
        return -I * log(turned)
    return arg(turned)


def arg(z: Number) -> Real:
    """Return the angle of z, above −π and up to π."""
    require_nonzero(z)
    x, y = parts(z)
    if sign(y) and (not sign(x) or upper_size(y) > upper_size(x)):
        return pi() * Fraction(sign(y) or 0, 2) - _gentle("atan", real(x * reciprocal(y)))
    angle = _gentle("atan", real(y * reciprocal(x)))
    if sign(x) == 1:
        return angle
    if sign(y) is None:
        raise HiddenByRounding("on which side of a branch cut a value lies")
    return angle - pi() if sign(y) == -1 else angle + pi()


def modulus(z: Number) -> Real:
    """Return |z|."""
    if isinstance(z, Complex):
        return parts(sqrt(z.x * z.x + z.y * z.y))[0]
    return Ball(abs(z.mid), z.error) if isinstance(z, Ball) else abs(z)


def sqrt(z: Number) -> Number:
    """Return the root whose real part is positive, or else the one on the upper imaginary axis."""
    if is_zero(z) is None:
        return _small(upper_size(z) / 2)
    if isinstance(z, Complex):
        return exp(log(z) * HALF)
    if sign(z) == -1:
        return I * sqrt(-z)
    if isinstance(z, Fraction) and (root := _exact_root(z, 2)) is not None:
        return root
    x = ball(z)
    spend(_COST // 4)
    return Ball(context().sqrt(x.mid), x.error - x.size / 2)


def _small(bound: float) -> Number:
    """Return a complex number of which nothing is known but that |z| < 2^bound."""
    noise = real(blurred(ZERO, bound))
    return Complex(noise, noise)


def _exact_root(x: Fraction, order: int) -> Fraction | None:
    """Return x^(1/order) for x ≥ 0, if that is a fraction."""
    if length(x) > (16 if order == 2 else 1) * precision() or order > precision():
        return None
    roots = []
    for k in (x.numerator, x.denominator):
        if order == 2 or k < 2:
            roots.append(math.isqrt(k))
        else:
            roots.append(int(context().exp(context().ln(k) / order) + 0.5))
    root = Fraction(*roots)
    return root if root**order == x else None


def power(base: Number, exponent: Number) -> Number:
    """Return base^exponent = e^(exponent · ln base), where 0⁰ = 1."""
    if isinstance(exponent, Fraction):
        if exponent.denominator == 1:
            return _whole_power(base, exponent.numerator)
        if exponent.denominator == 2:
            return _whole_power(sqrt(base), exponent.numerator)
        if isinstance(base, Fraction) and base >= 0:
            root = _exact_root(base, exponent.denominator)
            if root is not None:
                return _whole_power(root, exponent.numerator)
    if is_zero(base) is False:
        return exp(exponent * log(base))
    if sign(parts(exponent)[0]) == -1:
        require_nonzero(base)
    if isinstance(exponent, Complex) or sign(exponent) != 1:
        raise OutOfReach("zero is raised to a power that is not known to be positive")
    return ZERO if base == 0 else _small(upper_size(base) * float(ball(exponent).mid))


def _whole_power(base: Number, exponent: int) -> Number:
    """Return a power by repeated squaring."""
    if exponent < 0:
        base, exponent = reciprocal(base), -exponent
    if isinstance(base, Fraction):
        if base in (0, 1, -1):
            return base ** min(exponent, 2 + exponent % 2)
        if length(base) * exponent <= 16 * precision():
            return base**exponent
    spend(8 * exponent.bit_length())
    found: Number = base if exponent else ONE
    for bit in bin(exponent)[3:]:
        found = tamed(found * found * base if bit == "1" else found * found)
    return found


def floor(z: Number) -> Number:
    """Return the largest integer up to z. Where rounding hides it, the result covers both."""
    if isinstance(z, Complex):
        return floor(z.x) + I * floor(z.y)
    if isinstance(z, Fraction):
        return Fraction(math.floor(z))
    if z.error < 0:
        below = Fraction(int(z.mid) - (z.mid < 0))
        if sign(z - below) == 1 and sign(z - (below + 1)) == -1:
            return below
    return blurred(z - HALF, -1)


def mod(a: Number, b: Number) -> Number:
    """Return a − b⌊a/b⌋."""
    return real(a) - b * floor(real(a) * reciprocal(real(b)))


def maximum(*values: Number) -> Number:
    """Return the largest, by max(a, b) = (a + b + |a − b|)/2 where rounding hides which it is."""
    best = real(values[0])
    for value in map(real, values[1:]):
        order = sign(value - best)
        if order is None:
            best = (best + value + modulus(best - value)) * HALF
        elif order == 1:
            best = value
    return best


def bit(value: Number) -> int:
    """Return a number that has to be 0 or 1."""
    if not isinstance(value, Fraction):
        raise HiddenByRounding("a bit")
    if value not in (0, 1):
        raise Undefined("a bit is neither 0 nor 1")
    return int(value)


def chi(left: Number, middle: Number, right: Number) -> Number:
    """Return χ of Eq. (3), in other words: a site flips unless both its neighbours are empty."""
    return Fraction(bit(middle) ^ (bit(left) | bit(right)))


def binomial(n: Number, k: Number) -> Number:
    """Return n/1 · (n − 1)/2 ⋯ (n − k + 1)/k, or 0 for k < 0."""
    found: Number = Fraction(whole(k) >= 0)
    spend(max(whole(k), 0))
    for step in range(whole(k)):
        found = found * (n - Fraction(step)) * Fraction(1, step + 1)
    return found


FUNCTIONS: dict[str, Callable[..., Number]] = {
    "abs": modulus,
    "acos": acos,
    "arg": arg,
    "binomial": binomial,
    "chi": chi,
    "cos": cos,
    "exp": exp,
    "floor": floor,
    "log": log,
    "max": maximum,
    "mod": mod,
    "sin": sin,
    "sqrt": sqrt,
}
