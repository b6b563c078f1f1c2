"""Powers and functions of one value. Rational results stay exact for as long as they are short."""

from collections.abc import Callable

from flint import acb, arb, fmpq, fmpz

from rca54sym import limits
from rca54sym.errors import LimitError, Undefined
from rca54sym.numeric.balls import Enclosed, ball, proved_real

DIVIDES_BY_ZERO = "the expression divides by zero at this point"

ANALYTIC: dict[str, tuple[Callable[[acb], acb], int]] = {
    "exp": (acb.exp, 1),
    "cos": (acb.cos, 1),
    "sin": (acb.sin, 0),
    "tan": (acb.tan, 0),
    "cosh": (acb.cosh, 1),
    "sinh": (acb.sinh, 0),
    "tanh": (acb.tanh, 0),
}
"""The functions that have no branch cut, by their names in sympy, with their values at 0."""


def moderate(x: acb) -> acb:
    """Return an exponent or an angle, unless it is too large to work with."""
    if x.abs_lower() > arb(2) ** limits.ANGLE_BITS:
        raise LimitError(
            f"An exponent or angle is past the limit of 2^{limits.ANGLE_BITS}. Use a smaller one."
        )
    return x


def whole_power(x: Enclosed, k: int, exact_bits: int) -> Enclosed:
    """Return xᵏ. For a negative k, x must exclude zero."""
    if isinstance(x, fmpq):
        if abs(x) == 1:
            return x ** (k % 2)
        if x.height_bits() * abs(k) <= exact_bits:
            return x**k
    x = ball(x)
    if proved_real(x) and x.real < 0:  # by way of a logarithm, a high power would turn complex
        return (-x) ** k * (-1) ** (k % 2)
    return x**k


def square_root(x: Enclosed) -> Enclosed:
    """Return the principal square root."""
    if isinstance(x, fmpq) and x > 0 and x.p.is_square() and x.q.is_square():
        return fmpq(x.p.isqrt(), x.q.isqrt())
    return ball(x).sqrt()


def factorial(n: int, exact_bits: int) -> Enclosed:
    """Return n!."""
    if n < 0:
        raise Undefined("a negative whole number has no factorial")
    if n * n.bit_length() <= exact_bits:
        return fmpq(fmpz.fac_ui(n))  # type: ignore[arg-type]
    return moderate(acb(n + 1)).gamma()


def binomial(n: Enclosed, k: int, exact_bits: int) -> Enclosed:
    """Return n(n − 1)⋯(n − k + 1)/k!, and 0 for a negative k, as sympy does."""
    if k < 0:
        return fmpq(0)
    if isinstance(n, fmpq) and n.q == 1:
        top = int(n.p)
        if top < 0:
            return binomial(k - n - 1, k, exact_bits) * (-1) ** (k % 2)
        k = min(k, top - k)
        if k < 0:
            return fmpq(0)
        if top < 2**63 and min(top, k * top.bit_length()) <= exact_bits:
            return fmpq(fmpz.bin_uiui(top, k))
    if isinstance(n, fmpq) and k * (n.height_bits() + k.bit_length()) <= exact_bits:
        result = fmpq(1)
        for j in range(k):
            result *= (n - j) / (j + 1)
        return result
    return moderate(ball(n - k + 1)).rising(acb(k)) / ball(factorial(k, 0))
