"""The value of a sympy expression at numbers, by walking it. sympy itself computes nothing.

This reads the entries of a state's matrices, and the coordinates of a counterexample.
"""

from collections.abc import Callable
from fractions import Fraction

import sympy

from rca54sym.checking.audit.numbers import polynomials, principal_values
from rca54sym.checking.audit.numbers.enclosed import (
    ONE,
    HiddenByRounding,
    I,
    Number,
    is_zero,
    real,
    sign,
    spend,
    tamed,
    total,
)
from rca54sym.checking.audit.numbers.matrices import PlainMatrix
from rca54sym.errors import OutOfReach, Undefined

NumberOf = Callable[[str], Number]
"""Gives the number for the name of a symbol."""

_SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def related(left: Number, relation: str, right: Number) -> bool | None:
    """Whether the relation holds, or None if rounding hides that."""
    if relation in ("==", "!="):
        equal = is_zero(left - right)
        return None if equal is None else equal == (relation == "==")
    order = sign(real(left) - real(right))
    return None if order is None else order in _SIGNS[relation]


def settled(truth: bool | None) -> bool:
    """Return the truth of a condition, which has to be known."""
    if truth is None:
        raise HiddenByRounding("whether a condition holds")
    return truth


def matrix_value(matrix: sympy.ImmutableMatrix, lookup: NumberOf) -> PlainMatrix:
    return PlainMatrix([value_of(entry, lookup) for entry in row] for row in matrix.tolist())


def value_of(expr: sympy.Expr, lookup: NumberOf) -> Number:
    """Return the value of an expression whose symbols `lookup` knows."""
    if expr.is_Rational:
        return Fraction(int(expr.p), int(expr.q))
    if expr.is_Symbol:
        return lookup(expr.name)
    spend(1)
    if isinstance(expr, sympy.Piecewise):
        for value, condition in expr.args:
            if _is_true(condition, lookup):
                return value_of(value, lookup)
        raise Undefined("none of the cases applies")
    if isinstance(expr, sympy.CRootOf):
        f = [value_of(c, lookup) for c in expr.poly.all_coeffs()]
        return polynomials.rising_root(f, expr.index)
    if hasattr(expr, "coefficients") and hasattr(expr, "index"):  # a root of ours, such as λ(ξ, ω)
        f = [value_of(c, lookup) for c in expr.coefficients]
        return polynomials.falling_root(f, expr.index)
    return _constant(expr) if expr.is_Atom else _applied(expr, lookup)


def _constant(expr: sympy.Expr) -> Number:
    if expr is sympy.I:
        return I
    if expr is sympy.pi:
        return principal_values.pi()
    if expr is sympy.E:
        return principal_values.exp(ONE)
    if expr in (sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        raise Undefined("a value is not finite")
    raise OutOfReach(f"it does not know the constant {expr}")


def _applied(expr: sympy.Expr, lookup: NumberOf) -> Number:
    name = type(expr).__name__
    if name.lower() not in ("add", "mul", "pow", *principal_values.FUNCTIONS):
        raise OutOfReach(f"it does not know {name}")
    arguments = [value_of(argument, lookup) for argument in expr.args]
    if expr.is_Add:
        return total(arguments)
    if expr.is_Pow:
        return principal_values.power(*arguments)
    if not expr.is_Mul:
        return principal_values.FUNCTIONS[name.lower()](*arguments)
    product: Number = ONE
    for factor in arguments:
        product = tamed(product * factor)
    return product


def _is_true(condition: sympy.Basic, lookup: NumberOf) -> bool:
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if isinstance(condition, sympy.And | sympy.Or):
        truths = (_is_true(part, lookup) for part in condition.args)
        return all(truths) if isinstance(condition, sympy.And) else any(truths)
    if not condition.is_Relational:
        raise OutOfReach(f"it does not know {type(condition).__name__}")
    left, right = (value_of(side, lookup) for side in condition.args)
    return settled(related(left, condition.rel_op, right))
