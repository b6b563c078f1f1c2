"""Walking a sympy expression, to replace some of its parts or to decide a condition."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy

from rca54sym.errors import OutOfReach

Replacement = Callable[[Any], sympy.Basic | None]
"""Gives what a part is replaced by, or None if the search goes on inside it."""

Builder = Callable[[Any, Sequence[Any]], sympy.Basic]
"""Gives an expression like the first argument, with other parts."""

_LEFT_AS_WRITTEN = sympy.Rel | sympy.Mod | sympy.floor | sympy.ceiling | sympy.Max
_NEVER_EVALUATED = sympy.Piecewise | sympy.Derivative


def unevaluated_sum(body: sympy.Expr, *limits: tuple[sympy.Expr, ...]) -> sympy.Sum:
    """Return a `Sum` without sympy's rearranging of the cases in it."""
    total = sympy.Expr.__new__(sympy.Sum, body, *(sympy.Tuple(*limit) for limit in limits))
    total.is_commutative = True
    return total


def as_written(expr: sympy.Basic, parts: Sequence[Any]) -> sympy.Basic:
    """Return an expression like `expr` with other `parts`, in which sympy decides nothing."""
    if isinstance(expr, _LEFT_AS_WRITTEN | _NEVER_EVALUATED):
        return expr.func(*parts, evaluate=False)
    if isinstance(expr, sympy.Sum):
        return unevaluated_sum(*parts)
    return expr.func(*parts)


def rewrite(expr: sympy.Basic, rule: Replacement, build: Builder = as_written) -> sympy.Basic:
    """Replace the outermost parts for which `rule` has an answer.

    >>> x = sympy.Symbol("x")
    >>> rewrite(x + sympy.floor(x), {x: sympy.S.Half}.get)
    floor(1/2) + 1/2
    """
    seen: dict[sympy.Basic, sympy.Basic] = {}

    def visit(part: sympy.Basic) -> sympy.Basic:
        if part not in seen:
            found = rule(part)
            seen[part] = with_parts_changed(part, visit, build) if found is None else found
        return seen[part]

    return visit(expr)


def with_parts_changed(
    expr: sympy.Basic, change: Callable[[Any], sympy.Basic], build: Builder = as_written
) -> sympy.Basic:
    """Apply `change` to each argument. The polynomial of a numeric root is left alone."""
    if isinstance(expr, sympy.CRootOf):
        return expr
    parts = [change(part) for part in expr.args]
    if all(new is old for new, old in zip(parts, expr.args)):
        return expr
    return build(expr, parts)


def holds(condition: sympy.Basic, is_true: Callable[[sympy.Rel], bool]) -> bool:
    """Decide a condition, given a way to decide one relation. No relation is asked needlessly.

    >>> x = sympy.Symbol("x")
    >>> holds((x < 0) | (x > 1), lambda relation: bool(relation.subs(x, 2)))
    True
    """
    if isinstance(condition, sympy.And):
        return all(holds(part, is_true) for part in condition.args)
    if isinstance(condition, sympy.Or):
        return any(holds(part, is_true) for part in condition.args)
    if isinstance(condition, sympy.Not):
        return not holds(condition.args[0], is_true)
    if isinstance(condition, sympy.ITE):
        test, then, otherwise = condition.args
        return holds(then if holds(test, is_true) else otherwise, is_true)
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if not condition.is_Relational:
        raise OutOfReach(f"cannot evaluate {type(condition).__name__}. Use =, <, And and Or.")
    return is_true(condition)
