"""Symbolic indices: polynomials with integer coefficients in symbols that run over 0, 1, 2, …"""

import sympy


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


def is_at_least(index: sympy.Expr, first: int = 0) -> bool:
    """Whether an index is known never to lie below `first`."""
    lowest = least(index)
    return lowest is not None and lowest >= first


def may_equal(index: sympy.Expr, k: int) -> sympy.Basic:
    """Return the condition index = k in lowest terms, or false if it cannot hold."""
    constant, rest = sympy.expand(index).as_coeff_Add()
    content, rest = rest.as_content_primitive()
    target, lowest = (k - constant) / content, least(rest)
    if not target.is_Integer or (lowest is not None and target < lowest):
        return sympy.false
    return sympy.Eq(rest, target, evaluate=False)
