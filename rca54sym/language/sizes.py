"""Bounds on how large a formula gets once multiplied out, known before it is."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import sympy
from flint import fmpq, fmpz

from rca54sym import limits
from rca54sym.exact.field import rational

_BITS = int(limits.NUMBER_DIGITS * math.log2(10))


class Sized(NamedTuple):
    """An expression, with bounds on its degree and on the bits of its numbers, multiplied out."""

    expr: sympy.Expr
    degree: float
    bits: float


def read_number(text: str) -> sympy.Rational:
    """Read a decimal exactly, however long."""
    mantissa, _, exponent = re.sub(r"E|\*\^", "e", text).partition("e")
    whole, _, decimals = mantissa.partition(".")
    shift = fmpz(exponent.lstrip("+") or "0") - len(decimals)
    limits.require(
        int(abs(shift)) + len(mantissa),
        limits.NUMBER_DIGITS,
        "The length of a number",
        "Use fewer digits.",
    )
    return rational(fmpz(whole + decimals) * fmpq(10) ** int(shift))


def sized(expr: sympy.Expr) -> Sized:
    """Measure an expression that was not built from parts."""
    bits = max((math.log2(max(abs(c.p), c.q)) for c in expr.atoms(sympy.Rational)), default=0)
    return Sized(
        expr, bool(expr.free_symbols), bits + (not expr.is_Rational and not expr.is_Symbol)
    )


def require_small(degree: float, bits: float) -> None:
    """Refuse a power or product before sympy works it out."""
    limits.require(
        degree,
        limits.DEGREE,
        "The degree of the formula, multiplied out,",
        "Use smaller exponents.",
    )
    limits.require(
        bits / _BITS * limits.NUMBER_DIGITS,
        limits.NUMBER_DIGITS,
        "The number of digits of a power or product",
        "Use smaller exponents.",
    )


def require_power(base: Sized, exponent: sympy.Expr) -> tuple[float, float]:
    """Return bounds on the degree and the bits of a power, or refuse it."""
    numbers = [exponent] if exponent.is_Rational else [sympy.S.One, *exponent.atoms(sympy.Rational)]
    times = float(min(max(map(abs, numbers)), 10**15))
    require_small(base.degree * times, base.bits * times)
    if not exponent.is_Integer and base.expr.is_number:  # sympy tries to factor under a root
        limits.require(
            base.bits,
            limits.RADICAND_BITS,
            "The number of bits under a root",
            "Use a smaller number.",
        )
        order = max(number.q for number in numbers)
        limits.require(order, limits.ROOT_ORDER, "The order of a root", "Use a simpler exponent.")
    return base.degree * times, base.bits * times
