"""All solutions of a small system of polynomial equations, whose coefficients may hold symbols.

Each step keeps every solution: a product is zero where a factor is, and c·x + r = 0 says that
x = −r/c, or else that c = r = 0.
"""

from collections.abc import Iterator, Sequence

import sympy

from rca54sym import limits
from rca54sym.errors import OutOfReach
from rca54sym.exact.tower import cancelled, is_rational_function
from rca54sym.numeric import numerics

Solution = dict[sympy.Symbol, sympy.Expr]


def solutions_of(equations: Sequence[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[Solution]:
    """Return the solutions for generic values of the other symbols. A free unknown stays itself.

    >>> a, b = sympy.symbols("a b")
    >>> solutions_of([a * b - 6, a + b - 5], [a, b])
    [{a: 2, b: 3}, {a: 3, b: 2}]
    """
    found = list(_solved(equations, {x: x for x in unknowns}, is_reduced=False))
    kept: list[Solution] = []
    for one in sorted(found, key=lambda one: (-sum(x == y for x, y in one.items()), str(one))):
        if not any(_is_a_case_of(one, other) for other in kept):
            kept.append(one)
    return kept


def _is_a_case_of(special: Solution, general: Solution) -> bool:
    values = {x: _put_in(value, special) for x, value in general.items()}
    return all(y is not None and not cancelled(y - special[x]) for x, y in values.items())


def _put_in(expr: sympy.Expr, values: Solution) -> sympy.Expr | None:
    """Return None if that divides by zero."""
    expr = expr.xreplace(values)
    try:
        return None if expr.has(sympy.zoo, sympy.nan) else cancelled(expr)
    except ZeroDivisionError:
        return None


def _require_nonzero(constant: sympy.Expr) -> None:
    """To the algebra, sin²p + cos²p − 1 looks like any other polynomial. An enclosure can tell."""
    if not (is_rational_function(constant) or numerics.is_nonzero(constant)):
        raise OutOfReach("a coefficient of the equations may be zero. Simplify the formula.")


def _solved(
    equations: Sequence[sympy.Expr], values: Solution, *, is_reduced: bool
) -> Iterator[Solution]:
    limits.tick()
    free = [x for x, value in values.items() if x == value]
    tops = dict.fromkeys(sympy.fraction(cancelled(f))[0] for f in equations)
    equations = sorted((f for f in tops if f != 0), key=sympy.count_ops)
    if constants := [f for f in equations if not f.has(*free)]:
        _require_nonzero(constants[0])
        return
    if not equations:
        yield values
        return

    def with_value(x: sympy.Symbol, value: sympy.Expr) -> Iterator[Solution]:
        known = {y: _put_in(old, {x: value}) for y, old in values.items()}
        if None not in known.values():
            yield from _solved([f.xreplace({x: value}) for f in equations], known, is_reduced=False)

    in_one = [(f, x, f.as_poly(x)) for f in equations for x in reversed(free) if f.has(x)]
    linear = [(f, x, *g.all_coeffs()) for f, x, g in in_one if g.degree() == 1]
    for _, x, slope, rest in linear:
        if not slope.has(*free):
            _require_nonzero(slope)
            yield from with_value(x, -rest / slope)
            return
    for f in equations:
        factors = [g for g, _ in sympy.factor_list(f)[1] if g.has(*free)]
        if len(factors) > 1 or not (f / factors[0]).cancel().free_symbols.isdisjoint(free):
            others = [g for g in equations if g != f]
            for factor in factors:
                yield from _solved([factor, *others], values, is_reduced=False)
            return
    if not is_reduced and len(equations) > 1:
        basis = sympy.groebner(equations, *free, order="lex", field=True)
        yield from _solved(basis.exprs, values, is_reduced=True)
        return
    for f, x, g in in_one:
        if g.degree() == 2 and f.free_symbols.intersection(free) == {x}:
            a, b, c = g.all_coeffs()
            _require_nonzero(a)
            root = sympy.sqrt(cancelled(b * b - 4 * a * c))
            for sign in (1, -1):
                yield from with_value(x, (sign * root - b) / (2 * a))
            return
    if not linear:
        raise OutOfReach("the equations for the unknowns are of too high a degree. Fix some.")
    f, x, slope, rest = linear[0]
    yield from with_value(x, -rest / slope)
    yield from _solved([slope, rest, *(g for g in equations if g != f)], values, is_reduced=False)
