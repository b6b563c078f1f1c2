"""Finding the field in which given sympy expressions live.

Its generators are, in this order: roots and radicals that hold symbols, outer ones first; algebraic
numbers; and the free ones, which are symbols and whatever is treated as one, such as exp(s).
The relation of each holds only later generators.
"""

from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations
from math import isqrt, prod

import sympy
from flint import fmpq, fmpz_poly

from rca54sym import limits
from rca54sym.errors import OutOfReach
from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.kinds import Root
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial
from rca54sym.exact.synonyms import Synonyms, angle_of, are_independent

_COSINE_DENOMINATOR = 30  # the cosine of a finer angle counts as one more symbol


def field_of(expressions: Iterable[sympy.Expr]) -> Field:
    """Return a field that holds all the expressions.

    An expression that converts to zero is zero. The converse holds if the field `is_faithful`,
    and may fail otherwise: sin²x + cos²x − 1 is a polynomial in two free generators.

    >>> x = sympy.Symbol("x")
    >>> golden = (1 + sympy.sqrt(5)) / 2
    >>> field_of([golden, x])(x * (golden**2 - golden - 1))
    0
    """
    found, synonyms = _generators(expressions)
    numbers = _without_products(sorted(filter(_is_plain_number, found), key=sympy.default_sort_key))
    others = [g for g in found if not _is_plain_number(g)]
    radicals = [g for g in reversed(others) if _is_radical(g) or isinstance(g, Root)]
    # Independent square roots make a field as they are. Other numbers need a primitive element.
    squares = numbers if all(map(_is_square_root, numbers)) else []
    numbers = [] if squares else numbers
    cosines = _algebraic_cosine(others, prod(map(_degree, radicals + squares)))
    radicals += cosines + squares
    free = sorted(set(others) - set(radicals), key=sympy.default_sort_key)
    for group in (numbers, radicals):
        degree = prod(map(_degree, group))
        limit = limits.JOINT_DEGREE if group is numbers and len(group) > 1 else limits.FIELD_DEGREE
        limits.require(degree, limit, "The joint degree of the radicals", "Use fewer of them.")
    field = _over_numbers(radicals, numbers, free) if numbers else Field([*radicals, *free])
    field.synonyms = synonyms
    for index, root in reversed(list(enumerate(radicals))):
        field.relate(index, _relation(field, root))
        if squares and root is squares[0]:
            _name_products(field, [g for g in squares if g is not sympy.I])
    return field


def cancelled(expr: sympy.Expr) -> sympy.Expr:
    """Return an expression as one factored fraction in lowest terms.

    >>> x = sympy.Symbol("x")
    >>> cancelled((x**2 - 1) / (x - 1) + 1 / x)
    (x**2 + x + 1)/x
    """
    field = field_of([expr])
    return field.to_sympy(field(expr))


def is_faithful(field: Field) -> bool:
    """Whether it is proved that each element which is not zero in the field is truly not zero.

    >>> x = sympy.Symbol("x")
    >>> is_faithful(field_of([sympy.sqrt(1 + x), sympy.exp(-x), sympy.sqrt(5)]))
    True
    >>> is_faithful(field_of([sympy.sqrt(x**2)])), is_faithful(field_of([sympy.sin(x)]))
    (False, False)
    """
    related = field.generators[: len(field.relations)]
    if not are_independent(field.generators[len(related) : field.spare]):
        return False
    if all(map(_is_square_root, related)) or (len(related) == 1 and field.primitive != 1):
        return True
    # The relations make a field if some sum of the generators has an irreducible norm.
    if prod(f.degrees()[index] for index, f in field.relations.items()) > limits.JOINT_DEGREE:
        return False
    mixture = sum(((2 * index + 1) * field.generator(index) for index in field.relations), ZERO)
    factors = field.norm(field.variable - mixture).factor()[1]
    return len(factors) == 1 and factors[0][1] == 1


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


def _generators(expressions: Iterable[sympy.Expr]) -> tuple[list[sympy.Expr], Synonyms | None]:
    """Return the generators, inner ones first, and how to spell those that are related."""
    found: dict[sympy.Expr, None] = {}
    seen: set[sympy.Expr] = set()
    for expr in expressions:
        _collect(expr, found, seen)
    functions = [g for g in found if not (g.is_Symbol or _is_radical(g))]
    if not functions:
        return list(found), None
    synonyms, common = Synonyms(functions), dict[sympy.Expr, None]()
    for function in functions:
        if (spelled := synonyms.spell(function)) != function:
            del found[function]
            _collect(spelled, common, set())
    return list(found | common), synonyms


def _over_numbers(
    radicals: list[sympy.Expr], numbers: list[sympy.Expr], free: list[sympy.Expr]
) -> Field:
    """Return the field in which one primitive element, a weighted sum, stands for the numbers."""
    minimal, weights, written = _primitive_element(numbers)
    primitive = sympy.Add(*(w * g for w, g in zip(weights, numbers)))
    field = Field([*radicals, primitive, *free])
    field.relate(len(radicals), [field(c) for c in reversed(minimal.all_coeffs())])
    field.primitive, element = primitive, field.known[primitive]
    for number, row in zip(numbers, written):
        coefficients = [field(sympy.QQ.to_sympy(c)) for c in reversed(row)]
        field.known[number] = polynomial.value(coefficients, element)
    return field


def _relation(field: Field, root: sympy.Expr) -> Polynomial:
    """Return a polynomial that has this root."""
    if isinstance(root, Root):
        return [field(c) for c in reversed(root.coefficients)]
    if (angle := angle_of(root)) is not None:
        return _cosine_relation(angle)
    base, exponent = root.as_base_exp()
    return [-field(base), *[ZERO] * (exponent.q - 1), ONE]


def _algebraic_cosine(generators: list[sympy.Expr], other_degree: int) -> list[sympy.Expr]:
    """Return the cos(rπ) among the generators, if there is just one and its degree is small."""
    cosines = {g: angle for g in generators if (angle := angle_of(g)) is not None}
    if len(cosines) != 1 or any(angle.q > _COSINE_DENOMINATOR for angle in cosines.values()):
        return []
    return [g for g in cosines if _degree(g) * other_degree <= limits.FIELD_DEGREE]


def _cosine_relation(angle: sympy.Rational) -> Polynomial:
    """Return the minimal polynomial of cos(angle·π), from flint's of 2 cos(2π/n)."""
    doubled = fmpz_poly.cos_minpoly((angle / 2).q)
    return [fmpq(c * 2**k) for k, c in enumerate(doubled.coeffs())]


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
    """Algebraic numbers, except radicals of a `CRootOf`, which are too slow for sympy to merge."""
    return is_algebraic(expr) and not (expr.is_Pow and expr.has(sympy.CRootOf))


def _degree(generator: sympy.Expr) -> int:
    if isinstance(generator, Root):
        return len(generator.coefficients) - 1
    if isinstance(generator, sympy.CRootOf):
        return int(generator.poly.degree())
    if (angle := angle_of(generator)) is not None:
        return len(_cosine_relation(angle)) - 1
    if generator is sympy.I:
        return 2
    inner = generator.base.atoms(sympy.Pow) if _is_plain_number(generator) else ()
    return int(generator.exp.q) * prod(int(power.exp.q) for power in inner)


def _primitive_element(
    numbers: list[sympy.Expr],
) -> tuple[sympy.Poly, list[int], list[list[object]]]:
    """Return its minimal polynomial, its weights, and each number as a polynomial in it."""
    x = sympy.Dummy("x")
    plain = [sympy.CRootOf(g.poly, g.index) if isinstance(g, sympy.CRootOf) else g for g in numbers]
    if len(plain) == 1:
        return sympy.minimal_polynomial(plain[0], x, polys=True), [1], [[sympy.QQ(1), sympy.QQ(0)]]
    for order in (1, -1):  # sympy's choice of weights can fail, and depends on the order
        with suppress(sympy.NotInvertible):
            found = sympy.primitive_element(plain[::order], x, ex=True, polys=True)
            minimal, weights, written = found
            return minimal, weights[::order], written[::order]
    raise OutOfReach("no field was found that holds these algebraic numbers. Use fewer of them.")
