"""Symbolic indices: polynomials with integer coefficients in symbols that run over 0, 1, 2, …"""

from collections.abc import Callable, Sequence

import sympy

Branch = tuple[sympy.Expr, sympy.Basic]


def is_index(expr: sympy.Expr) -> bool:
    """Whether `expr` is such a polynomial."""
    return all(
        c.is_Integer and all(b.is_Symbol and k.is_Integer and k > 0 for b, k in _powers(monomial))
        for monomial, c in sympy.expand(expr).as_coefficients_dict().items()
    )


def _powers(monomial: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Expr]]:
    return (
        [] if monomial == 1 else [factor.as_base_exp() for factor in sympy.Mul.make_args(monomial)]
    )


def least(index: sympy.Expr) -> int | None:
    """Return the least value of an index that never falls, else None. A positive symbol is ≥ 1."""
    if index.is_Integer:
        return int(index)
    shifted = sympy.expand(index.xreplace({x: x + 1 for x in index.free_symbols if x.is_positive}))
    constant, rest = shifted.as_coeff_Add()
    return int(constant) if all(c >= 0 for c in rest.as_coefficients_dict().values()) else None


def may_equal(index: sympy.Expr, k: int) -> sympy.Basic:
    """Return the condition index = k in lowest terms, or false if it cannot hold."""
    constant, rest = sympy.expand(index).as_coeff_Add()
    content, rest = rest.as_content_primitive()
    target, lowest = (k - constant) / content, least(rest)
    if not target.is_Integer or (lowest is not None and target < lowest):
        return sympy.false
    return sympy.Eq(rest, target, evaluate=False)


def first_case(cases: Sequence[Branch], otherwise: sympy.Expr) -> sympy.Expr:
    """Return the value of the first case that holds."""
    if not cases:
        return otherwise
    last = otherwise.args if isinstance(otherwise, sympy.Piecewise) else [(otherwise, True)]
    return sympy.Piecewise(*cases, *last)


def by_parity(
    indices: Sequence[sympy.Expr],
    form: Callable[[tuple[int, ...], Sequence[sympy.Expr]], sympy.Expr],
    parities: tuple[int, ...] = (),
) -> sympy.Expr:
    """Write each index as 2h + r, and return form(all r, all h), in cases if r is unknown."""
    if len(parities) == len(indices):
        return form(
            parities, [sympy.expand((index - r) / 2) for index, r in zip(indices, parities)]
        )
    index = sympy.expand(indices[len(parities)])
    constant, rest = index.as_coeff_Add()
    if rest.is_even or rest.is_odd or all(c % 2 == 0 for c in rest.as_coefficients_dict().values()):
        return by_parity(indices, form, (*parities, (int(constant) + bool(rest.is_odd)) % 2))
    even, odd = (by_parity(indices, form, (*parities, r)) for r in (0, 1))
    return first_case(
        [(even, sympy.Eq(sympy.Mod(index, 2, evaluate=False), 0, evaluate=False))], odd
    )
