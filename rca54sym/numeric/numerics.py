"""Correct digits and exact signs.

The precision rises until a ball proves the answer. A zero or a tie is found exactly, and a question
that neither settles raises `LimitError`. `values` gives an exact number for each symbol.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cmp_to_key
from typing import Any, TypeVar

import mpmath
import sympy
from flint import acb, arb
from mpmath import libmp

from rca54sym import limits, symbols
from rca54sym.errors import LimitError, TimeUp, Undefined
from rca54sym.numeric.balls import (
    Enclosed,
    TooCoarse,
    ball,
    may_be_zero,
    precision,
    proved_zero,
    working_bits,
)
from rca54sym.numeric.cancelling import normal_form
from rca54sym.numeric.intervals import Enclosure, SymbolValues, difference
from rca54sym.numeric.ties import ExactEnclosure

Result = TypeVar("Result")
Range = tuple[sympy.Expr | int | None, sympy.Expr | int | None]
"""The rational ends between which a symbol runs. None stands for no end."""

_FIRST_BITS = 128
_TRIALS = 8  # the number of points at which `is_nonzero` looks


def approximate(expr: sympy.Expr, values: SymbolValues, bits: int) -> Any:
    """Return an mpmath number whose relative error is below 2^−bits.

    A real or imaginary part that is lost in that error is dropped. To decide, use `is_real`.
    """

    def attempt(enclose: Enclosure) -> Any:
        try:
            return _rounded(enclose.settled(expr), bits)
        except TooCoarse:
            if working_bits() < 4 * bits + 1000:
                raise
        # Exact cancellation, as in (1 + x^m) − 1, may have left a part that no precision resolves.
        return _rounded(enclose.settled(normal_form(expr, enclose)), bits)

    return _refine(attempt, values, bits + 64)


def digits_of(attempt: Callable[[Enclosure], Enclosed], bits: int) -> Any:
    """Repeat a computation in balls until it has so many correct bits, or is exactly zero."""
    return _refine(lambda enclose: _rounded(attempt(enclose), bits), {}, 4 * bits)


def sign(
    expr: sympy.Expr, values: SymbolValues | None = None, extra_bits: int = limits.EXTRA_BITS
) -> int:
    """Return the exact sign of a real number. A complex one raises `Undefined`.

    >>> sign(sympy.sqrt(2) + sympy.sqrt(3) - sympy.sqrt(5 + 2 * sympy.sqrt(6)))
    0
    """
    if expr.is_Rational:
        return int(expr.p > 0) - int(expr.p < 0)
    return _refine(lambda enclose: enclose.sign(expr), values or {}, extra=extra_bits)


def compare(a: sympy.Expr, b: sympy.Expr, values: SymbolValues | None = None) -> int:
    """Return the exact sign of a − b."""
    return sign(a - b, values)


def compare_moduli(a: sympy.Expr, b: sympy.Expr, values: SymbolValues | None = None) -> int:
    """Return the exact sign of |a| − |b|.

    >>> compare_moduli(1 + 2 * sympy.I, -sympy.sqrt(5))
    0
    """
    return _compare_parts(sympy.Abs, a, b, values)


def _compare_parts(part: Any, a: sympy.Expr, b: sympy.Expr, values: SymbolValues | None) -> int:
    return sign(difference(part(a, evaluate=False), part(b, evaluate=False)), values)


def by_value(values: SymbolValues) -> Any:
    """Return a sort key that orders real numbers exactly."""

    def order(a: sympy.Expr, b: sympy.Expr) -> int:
        return compare(a, b, values)

    return cmp_to_key(order)


def by_dominance(values: SymbolValues) -> Any:
    """Return a sort key that orders exactly by modulus, then real part, then imaginary part."""

    def order(a: sympy.Expr, b: sympy.Expr) -> int:
        signs = (_compare_parts(part, a, b, values) for part in (sympy.Abs, sympy.re, sympy.im))
        return next(filter(None, signs), 0)

    return cmp_to_key(order)


def vanishes(expr: sympy.Expr, values: SymbolValues, extra_bits: int = limits.EXTRA_BITS) -> bool:
    """Whether a real or complex number is exactly zero."""
    if expr.is_Rational:
        return not expr.p
    return proved_zero(_refine(lambda enclose: enclose.settled(expr), values, extra=extra_bits))


def is_real(expr: sympy.Expr, values: SymbolValues, extra_bits: int = limits.EXTRA_BITS) -> bool:
    """Whether the imaginary part of a number is exactly zero."""
    return _refine(lambda enclose: enclose.is_real(expr), values, extra=extra_bits)


def is_nonzero(expr: sympy.Expr, ranges: Mapping[sympy.Symbol, Range] | None = None) -> bool:
    """Whether `expr` is proved not to be identically zero. False means "not known".

    The proof is a point within `ranges` where `expr` is defined and its ball excludes zero.
    A symbol with no range runs from 0 to 1, but m, n, t and integer symbols from 0 on.

    >>> p = sympy.Symbol("p")
    >>> is_nonzero(sympy.sin(p) - p), is_nonzero(sympy.sin(p) ** 2 + sympy.cos(p) ** 2 - 1)
    (True, False)
    """
    points = list(_trial_points(expr.free_symbols, ranges or {}))
    for bits in (_FIRST_BITS, 8 * _FIRST_BITS, 64 * _FIRST_BITS):
        for point in points if bits == _FIRST_BITS else points[:2]:
            try:
                with precision(bits):
                    if not may_be_zero(Enclosure(point)(expr)):
                        return True
            except TimeUp:
                raise
            except (TooCoarse, Undefined, LimitError):
                continue
    return False


def _trial_points(
    free: set[sympy.Symbol], ranges: Mapping[sympy.Symbol, Range]
) -> Iterator[SymbolValues]:
    """Yield points spread over the ranges, which obey the assumptions on the symbols."""
    ordered = sorted(free, key=sympy.default_sort_key)
    for trial in range(_TRIALS if free else 1):
        point = {}
        for place, x in enumerate(ordered):
            share = sympy.Rational(pow(11, 5 + 3 * trial + 29 * place, 1009), 1009)
            point[x] = _trial_value(x, ranges.get(x), share)
        if all(value is not None for value in point.values()):
            yield point


def _trial_value(x: sympy.Symbol, ends: Range | None, share: sympy.Rational) -> sympy.Expr | None:
    """Return the value that lies this share of the way through the range of x, if x can take it."""
    whole = x.is_integer or (ends is None and x in (symbols.m, symbols.n, symbols.t))
    if ends is None:
        ends = (None, 0) if x.is_nonpositive else (0, None if whole else 1)
    low, high = (None if end in (sympy.oo, -sympy.oo) else end for end in ends)
    width = 12 if whole else 4
    if low is None:
        low = -width // 2 if high is None else high - width
    if high is None:
        high = low + width
    value = low + (high - low) * share
    if whole:
        value = sympy.floor(value + sympy.S.Half)
    fits = all(getattr(value, f"is_{fact}") == truth for fact, truth in x.assumptions0.items())
    return value if fits and low <= value <= high else None


def interval(expr: sympy.Expr, values: SymbolValues) -> acb:
    """Return a ball that holds the value, or raise `Undefined` if there is none."""
    return _refine(lambda enclose: ball(enclose(expr)), values, 2 * _FIRST_BITS)


def exact_value(expr: sympy.Expr, values: SymbolValues) -> sympy.Expr:
    """Put in the values, choose among cases, and cancel exactly."""
    return _refine(lambda enclose: normal_form(expr, enclose), values)


def applicable_case(expr: sympy.Expr, values: SymbolValues) -> sympy.Expr:
    """Return the case of a `Piecewise` that applies, and any other expression as it is."""
    if not isinstance(expr, sympy.Piecewise):
        return expr
    return applicable_case(_refine(lambda enclose: enclose.branch(expr), values), values)


def _refine(
    attempt: Callable[[Enclosure], Result],
    values: SymbolValues,
    bits: int = _FIRST_BITS,
    extra: int = limits.EXTRA_BITS,
) -> Result:
    """Try with balls alone, then with exact arguments too, at ever higher precision."""
    enclose, more = Enclosure(values), 0
    zeros: dict[sympy.Expr, bool] = {}
    while more <= max(extra, bits):
        try:
            with precision(bits + more):
                return attempt(enclose)
        except TooCoarse:
            more = max(2 * more, 256)
            enclose = ExactEnclosure(values)
            enclose.zeros = zeros
    raise LimitError(
        "The value cannot be told from zero, from a tie or from a branch cut, "
        f"with {extra:,} extra bits. Simplify the expression first."
    )


def _rounded(value: Enclosed, bits: int) -> Any:
    """Return the midpoint as an mpmath number, if the ball is narrow enough."""
    x = ball(value)
    tolerance = x.abs_lower() * arb(2) ** (-bits - 3)
    parts = []
    for part in (x.real, x.imag):
        if not part.rad() <= tolerance:
            raise TooCoarse
        mantissa, exponent = (0, 0) if part.contains(arb(0)) else part.mid().man_exp()
        parts.append(libmp.from_man_exp(int(mantissa), int(exponent), bits + 2, "n"))
    if parts[1] == libmp.fzero:
        return mpmath.mp.make_mpf(parts[0])
    return mpmath.mp.make_mpc(tuple(parts))
