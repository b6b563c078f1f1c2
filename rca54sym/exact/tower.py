"""Finding the field in which given sympy expressions live."""

from collections.abc import Iterable
from itertools import combinations
from math import isqrt, prod

import sympy

from rca54sym import limits
from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.kinds import Root
from rca54sym.exact.polynomial import ONE, ZERO


def field_of(expressions: Iterable[sympy.Expr]) -> Field:
    """Return a field that holds all the expressions.

    Algebraic numbers other than square roots are merged into one primitive element.
    Radicals and roots with symbols in them get
    their relation. Anything else, such as exp(s), counts as one more symbol. So an expression that
    converts to zero is zero; with radicals of symbols, or functions, the converse may fail.

    >>> x = sympy.Symbol("x")
    >>> golden = (1 + sympy.sqrt(5)) / 2
    >>> field_of([golden, x])(x * (golden**2 - golden - 1))
    0
    """
    found: dict[sympy.Expr, None] = {}
    seen: set[sympy.Expr] = set()
    for expr in expressions:
        _collect(expr, found, seen)
    numbers = _without_products(sorted(filter(_is_plain_number, found), key=sympy.default_sort_key))
    found = {g: None for g in found if not _is_plain_number(g)}
    radicals = [g for g in found if _is_radical(g) or isinstance(g, Root)][::-1]
    # Independent square roots make a field as they are, which spares the search for a primitive element.
    squares = numbers if all(map(_is_square_root, numbers)) else []
    radicals, numbers = radicals + squares, [] if squares else numbers
    free = sorted(set(found) - {*numbers, *radicals}, key=sympy.default_sort_key)
    for group in (numbers, radicals):
        degree = prod(map(_degree, group))
        limit = limits.JOINT_DEGREE if group is numbers and len(group) > 1 else limits.FIELD_DEGREE
        limits.require(degree, limit, "The joint degree of the radicals", "Use fewer of them.")
    if not numbers:
        field = Field([*radicals, *free])
    else:
        minimal, weights, written = _primitive_element(numbers)
        theta = sympy.Add(*(w * g for w, g in zip(weights, numbers)))
        field = Field([*radicals, theta, *free])
        field.relate(len(radicals), [field(c) for c in reversed(minimal.all_coeffs())])
        field.primitive, primitive = theta, field.known[theta]
        for number, row in zip(numbers, written):
            field.known[number] = polynomial.value(
                [field(sympy.QQ.to_sympy(c)) for c in row[::-1]], primitive
            )
    for index, root in reversed(list(enumerate(radicals))):
        if isinstance(root, Root):
            field.relate(index, [field(c) for c in reversed(root.coefficients)])
        else:
            base, exponent = root.as_base_exp()
            field.relate(index, [-field(base), *[ZERO] * (exponent.q - 1), ONE])
        if squares and root is squares[0]:
            _name_products(field, [g for g in squares if g is not sympy.I])
    return field


def is_algebraic(expr: sympy.Expr) -> bool:
    """Whether `expr` is a number made of rationals, radicals and `CRootOf` alone."""
    if expr.is_Add or expr.is_Mul:
        return all(map(is_algebraic, expr.args))
    if expr.is_Pow:
        return bool(expr.exp.is_Rational and is_algebraic(expr.base))
    return bool(expr.is_Rational or expr is sympy.I or isinstance(expr, sympy.CRootOf))


def is_rational_function(expr: sympy.Expr) -> bool:
    """Whether `expr` is a rational function of symbols, with rational coefficients."""
    found: dict[sympy.Expr, None] = {}
    _collect(expr, found, set())
    return all(g.is_Symbol for g in found)


def _collect(expr: sympy.Expr, found: dict[sympy.Expr, None], seen: set[sympy.Expr]) -> None:
    """Add the generators of `expr` to `found`, inner ones first."""
    if expr.is_Rational or expr in seen:
        return
    seen.add(expr)
    if expr.is_Add or expr.is_Mul:
        inner, generator = expr.args, None
    elif _is_radical(expr):
        generator = sympy.Pow(expr.base, sympy.Rational(1, expr.exp.q))
        inner = () if _is_plain_number(generator) else (expr.base,)
    elif expr.is_Pow and expr.exp.is_Integer:
        inner, generator = (expr.base,), None
    else:
        inner, generator = (expr.coefficients if isinstance(expr, Root) else ()), expr
    for part in inner:
        _collect(part, found, seen)
    if generator is not None:
        found[generator] = None


def _is_square_root(number: sympy.Expr) -> bool:
    return bool(
        number is sympy.I or (number.is_Pow and number.base.is_Integer and number.exp.q == 2)
    )


def _name_products(field: Field, squares: list[sympy.Expr]) -> None:
    """Teach the field the products that sympy merges, such as √2·√3 = √6."""
    for count in range(2, len(squares) + 1):
        for chosen in combinations(squares, count):
            whole, root = sympy.Mul(*chosen).as_coeff_Mul()
            field.known[root] = prod(map(field, chosen)) / field(whole)


def _without_products(numbers: list[sympy.Expr]) -> list[sympy.Expr]:
    """Drop each square root of an integer that is a rational times a product of earlier ones."""
    kept, radicands = [], [1]
    for number in numbers:
        if number.is_Pow and _is_square_root(number) and len(radicands) <= limits.FIELD_DEGREE:
            if any(isqrt(k * number.base.p) ** 2 == k * number.base.p for k in radicands):
                continue
            radicands += [k * number.base.p for k in radicands]
        kept.append(number)
    return kept


def _is_radical(expr: sympy.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer)


def _is_plain_number(expr: sympy.Expr) -> bool:
    """Algebraic numbers, except radicals of a `CRootOf`, whose primitive elements sympy finds too slowly."""
    return is_algebraic(expr) and not (expr.is_Pow and expr.has(sympy.CRootOf))


def _degree(generator: sympy.Expr) -> int:
    if isinstance(generator, Root):
        return len(generator.coefficients) - 1
    if isinstance(generator, sympy.CRootOf):
        return int(generator.poly.degree())
    if generator is sympy.I:
        return 2
    inner = generator.base.atoms(sympy.Pow) if _is_plain_number(generator) else ()
    return int(generator.exp.q) * prod(int(power.exp.q) for power in inner)


def _primitive_element(
    numbers: list[sympy.Expr],
) -> tuple[sympy.Poly, list[int], list[list[object]]]:
    """Return its minimal polynomial, its weights on the numbers, and each number as a polynomial in it."""
    x = sympy.Dummy("x")
    plain = [sympy.CRootOf(g.poly, g.index) if isinstance(g, sympy.CRootOf) else g for g in numbers]
    if len(plain) == 1:
        return sympy.minimal_polynomial(plain[0], x, polys=True), [1], [[sympy.QQ(1), sympy.QQ(0)]]
    return sympy.primitive_element(plain, x, ex=True, polys=True)
