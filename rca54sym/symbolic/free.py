"""Algebra that takes every radical, root and function for one more symbol.

What is equal in such a field is equal in truth, and since no denominator is ever multiplied by its
conjugate, no pole appears that was not there. That is all that rewriting a result needs. It never
shows that something is *not* zero.
"""

from collections.abc import Iterable

import sympy

from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import Polynomial, Scalar


def free_field(expressions: Iterable[sympy.Expr]) -> Field:
    """Return the rational functions in all that the expressions add, multiply and divide.

    >>> a = sympy.Symbol("a")
    >>> quotient = (sympy.exp(a) ** 2 + sympy.sqrt(a)) / sympy.sqrt(a)
    >>> free_field([quotient]).generators[:-1]
    [sqrt(a), exp(2*a)]
    """
    found: set[sympy.Expr] = set()
    seen: set[sympy.Expr] = set()
    pending = list(expressions)
    while pending:
        expr = pending.pop()
        if expr.is_Rational or expr in seen:
            continue
        seen.add(expr)
        if expr.is_Add or expr.is_Mul:
            pending += expr.args
        elif expr.is_Pow and expr.exp.is_Integer:
            pending.append(expr.base)
        elif expr.is_Pow and expr.exp.is_Rational:
            found.add(sympy.Pow(expr.base, sympy.Rational(1, expr.exp.q), evaluate=False))
        else:
            found.add(expr)
    field = Field(sorted(found, key=sympy.default_sort_key))
    for expr in seen:
        if expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer:
            root = sympy.Pow(expr.base, sympy.Rational(1, expr.exp.q), evaluate=False)
            field.known[expr] = field.known[root] ** expr.exp.p
    return field


def tidy(expr: sympy.Expr) -> sympy.Expr:
    """Return `expr` as one factored fraction."""
    if expr.is_Atom:
        return expr
    field = free_field([expr])
    try:
        return field.to_sympy(field(expr))
    except ZeroDivisionError:
        return sympy.nan


def fraction_in(field: Field, value: Scalar, x: sympy.Symbol) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and the denominator of `value`, as polynomials in the generator x."""
    top, bottom = (field.reduced(part) for part in field.parts(value))
    place = field.generators.index(x)
    return field.coefficients(top, place), field.coefficients(bottom, place)


def in_powers(field: Field, f: Polynomial, x: sympy.Expr) -> sympy.Expr:
    """Return the polynomial f at x, term by term."""
    return sympy.Add(*(field.to_sympy(c) * x**k for k, c in enumerate(f)))
