"""Collecting the terms of an expression by some of its parts, such as powers or square roots."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy

from rca54sym.exact.field import Field, MPoly
from rca54sym.exact.field import size as length
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.symbolic.free import free_field
from rca54sym.symbolic.short.abbreviations import Abbreviations, size

_LONG = 10  # a coefficient with more leaves gets a name


def radicals(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return i and the square roots that `expr` adds, multiplies and divides."""
    return [g for g in free_field([expr]).generators if is_radical(g)]


def is_radical(g: sympy.Expr) -> bool:
    return bool(g is sympy.I or (g.is_Pow and g.exp is sympy.S.Half))


def simplified(field: Field, value: Scalar, names: Abbreviations) -> sympy.Expr:
    """Return c·(u + v√d + …), in which each square root stands at most once in a term."""
    terms = _exponents(field, value, is_radical)
    if terms is None:
        return field.to_sympy(value)
    radicals = [g for g in field.generators if is_radical(g)]
    squares = [field(-sympy.S.One if g is sympy.I else g.base) for g in radicals]
    reduced: dict[tuple[int, ...], Scalar] = {}
    for exponents, c in terms.items():
        for square, k in zip(squares, exponents):
            c *= square ** (k // 2)
        parities = tuple(k % 2 for k in exponents)
        reduced[parities] = reduced.get(parities, ZERO) + c
    written = {}
    for parities, c in reduced.items():
        product = sympy.S.One
        for g, square, odd in zip(radicals, squares, parities):
            below = odd and _below(field, c * square) < _below(field, c)  # v/√d, not v√d/d
            c, product = (c * square, product / g) if below else (c, product * g**odd)
        written[product] = c
    return _with_content(field, written, names)


def _below(field: Field, value: Scalar) -> int:
    return length(field.reduced(field.parts(value)[1]))[0]


def factored(expr: sympy.Expr, parts: Iterable[sympy.Expr], names: Abbreviations) -> sympy.Expr:
    """Collect `expr` by `parts`, and take out what their coefficients have in common."""
    field = free_field([expr])
    terms = split(field, field(expr), set(parts).__contains__)
    return expr if terms is None else _with_content(field, terms, names)


def _with_content(
    field: Field, terms: dict[sympy.Expr, Scalar], names: Abbreviations
) -> sympy.Expr:
    """Return Σ coefficient × part, with the common factor in front and long coefficients named."""
    common, inside = field.content(terms.values()), []
    for part, c in terms.items():
        coefficient = field.to_sympy(c / common)
        if len(terms) > 1 and coefficient.is_Add and size(coefficient) > _LONG:
            coefficient = names.signed(coefficient, "c_1")
        inside.append(coefficient * part)
    return sympy.Mul(field.to_sympy(common), sympy.Add(*inside))


def split(
    field: Field, value: Scalar, chosen: Callable[[sympy.Expr], bool]
) -> dict[sympy.Expr, Scalar] | None:
    """Return {a product of powers of the chosen generators: its coefficient}, if there is such."""
    terms = _exponents(field, value, chosen)
    if terms is None:
        return None
    generators = list(filter(chosen, field.generators))
    return {sympy.Mul(*map(sympy.Pow, generators, ks)): c for ks, c in terms.items()}


def _exponents(
    field: Field, value: Scalar, chosen: Callable[[sympy.Expr], bool]
) -> dict[tuple[int, ...], Scalar] | None:
    """Return {exponents of the chosen generators: coefficient}, or None if there is no such."""
    places = [i for i, g in enumerate(field.generators) if chosen(g)]

    def collected(f: MPoly) -> dict[tuple[int, ...], Scalar]:
        rows: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
        for ks, c in f.terms():
            rest = tuple(0 if i in places else int(k) for i, k in enumerate(ks))
            rows.setdefault(tuple(int(ks[i]) for i in places), {})[rest] = c
        return {ks: field.reduced(field.ring.from_dict(row)) for ks, row in rows.items()}

    top, bottom = map(collected, field.parts(value))
    if len(bottom) > 1:
        return None
    ((lowered, divisor),) = bottom.items()
    return {tuple(a - b for a, b in zip(ks, lowered)): c / divisor for ks, c in top.items()}
