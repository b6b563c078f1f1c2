"""All the signs that a function of one or two parameters takes, where others have given signs.

Some polynomials fix the signs of all these functions. Their zeros cut the square into regions,
curves and points, and one point of each is tried exactly.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import prod

import sympy

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.exact.field import Element, Field, MPoly, factorised
from rca54sym.exact.tower import field_of
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import Point, points_of_all_cells
from rca54sym.symbolic.signs import Ranges, chart_of

Taken = dict[int | None, Point]
"""A point for each sign that is taken. None stands for a pole, or a value that is not real."""


def signs_taken(
    function: sympy.Expr,
    ranges: Ranges,
    given: Mapping[sympy.Expr, int],
    divisors: Sequence[sympy.Expr] = (),
) -> Taken | None:
    """Return the signs of a function where those `given` have theirs, and no divisor is zero.

    They may hold algebraic numbers and one square root. For anything else the answer is None.

    >>> a, b = sympy.symbols("a b")
    >>> set(signs_taken(a - 2 * b, Ranges((a, b)), {a * a - 4 * b * b: 1}))
    {1}
    """
    points = sample_points([function, *given, *divisors], ranges)
    if points is None:
        return None
    taken: Taken = {}
    for point in points:
        limits.tick()
        signs = (sign_at(expr, point) == sign for expr, sign in given.items())
        if all(signs) and all(sign_at(divisor, point) != 0 for divisor in divisors):
            taken.setdefault(sign_at(function, point), point)
    return taken


def sign_at(expr: sympy.Expr, point: Point) -> int | None:
    """Return the exact sign at a point, or None if there is no real value."""
    try:
        return numerics.sign(expr, point)
    except Undefined:
        return None


def sample_points(
    functions: Sequence[sympy.Expr], ranges: Ranges, *, crossings: bool = True
) -> list[Point] | None:
    """Return points within the ranges, at which the functions take all the signs that they can.

    Without `crossings`, the cells that are single points are left out.
    """
    symbols = sorted(sympy.Tuple(*functions).free_symbols, key=str)
    if len(symbols) > 2 or sympy.Tuple(*functions).has(sympy.I):
        return None
    units = {x: x if x in ranges.unit else sympy.Dummy("u") for x in symbols}
    charts = {x: chart_of(x, u, ranges) for x, u in units.items()}
    deciding = deciding_factors([function.xreplace(charts) for function in functions])
    if deciding is None:
        return None
    field, factors = deciding
    # In a square, a zero of one variable alone is a whole line.
    crossings |= len(ranges.unit) == 2 > len(symbols)
    found = points_of_all_cells(field, prod(factors, start=field.unit), crossings)
    if found is None:
        return None
    middle = dict.fromkeys(units.values(), sympy.S.Half)
    return [{x: chart.xreplace(middle | point) for x, chart in charts.items()} for point in found]


def deciding_factors(functions: Sequence[sympy.Expr]) -> tuple[Field, list[MPoly]] | None:
    """Return irreducible polynomials over the fractions whose signs fix those of the functions."""
    field = field_of(functions)
    if not _is_algebraic(field):
        return None
    factors: list[MPoly] = []
    for part in (part for function in functions for part in field.parts(field(function))):
        for f in _sign_deciding(field, part):
            if f.is_zero() and not part.is_zero():
                return None
            factors += [g for g, _ in factorised(f)[1] if g not in factors] if f else []
    for place in _radicals(field):  # its radicand counts even if the root has cancelled
        radicand = _coefficients(field, field.relations[place], place)[0]
        factors += [g for g, _ in factorised(_norm(field, radicand))[1] if g not in factors]
    return field, factors


def _radicals(field: Field) -> list[int]:
    return [place for place in field.relations if field.generators[place].free_symbols]


def _is_algebraic(field: Field) -> bool:
    """Whether a field has only symbols, real algebraic numbers, and one square root."""
    for place, generator in enumerate(field.generators[: field.spare]):
        if place not in field.relations:
            if not generator.is_Symbol:
                return False
        elif generator.free_symbols:
            relation = _coefficients(field, field.relations[place], place)
            is_a_radical = any(power.exp.is_Rational for power in generator.atoms(sympy.Pow))
            if len(relation) != 3 or relation[1] or generator.atoms(sympy.Function):
                return False
            if not is_a_radical:
                return False
        elif not numerics.is_real(generator, {}):
            return False
    return len(_radicals(field)) <= 1


def _coefficients(field: Field, f: MPoly, place: int) -> list[MPoly]:
    return [field.parts(c)[0] for c in field.coefficients(Element(field, f, field.unit), place)]


def _sign_deciding(field: Field, f: MPoly) -> Iterator[MPoly]:
    """Yield polynomials with rational coefficients, on whose cells f keeps its sign.

    The sign of a + b√D follows from those of a, b, D and a² − b²D.
    """
    parts = [f]
    for place in _radicals(field):
        if f.degrees()[place] > 0:
            a, b = _coefficients(field, f, place)
            parts = [part for part in (a, b) if part] + [f.resultant(field.relations[place], place)]
    return (_norm(field, part) for part in parts)


def _norm(field: Field, f: MPoly) -> MPoly:
    """Return the product of f over all conjugates of the algebraic numbers in it."""
    for place in sorted(field.relations):
        if f and f.degrees()[place] > 0:
            f = f.resultant(field.relations[place], place)
    return f
