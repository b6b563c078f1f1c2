"""The sign of a polynomial inside the unit cube, by exact certificates.

Bernstein coefficients of one sign prove that sign, in any number of variables. For one or two
variables a cylindrical decomposition settles all that they leave: the square is cut into cells on
which the sign is constant, and one rational point of each cell is tried.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise, product
from math import prod

import sympy
from flint import fmpq, fmpq_poly

from rca54sym import limits
from rca54sym.exact.field import Field, MPoly, factorised, rational
from rca54sym.exact.polynomial import Scalar
from rca54sym.numeric import numerics
from rca54sym.symbolic.bernstein import bernstein_signs
from rca54sym.symbolic.roots import real_roots

Point = dict[sympy.Expr, sympy.Expr]


@dataclass(frozen=True)
class Sign:
    """What is known of a function on the open cube, where it is defined.

    `value` is 1 if it is never negative, −1 if never positive, 0 if it is zero, and None if it
    takes both signs or nothing was proved. `strict` adds that it is never zero. `points` are worth
    trying as counterexamples. `certificate` says how each factor was settled.
    """

    value: int | None
    strict: bool = False
    points: tuple[Point, ...] = ()
    certificate: tuple[str, ...] = ()


def sign_on_cube(field: Field, x: Scalar) -> Sign:
    """Find the sign of a rational function of generators that lie strictly between 0 and 1.

    >>> from rca54sym.exact.tower import field_of
    >>> a, b = sympy.symbols("a b")
    >>> field = field_of([a, b])
    >>> found = sign_on_cube(field, field((a - b) ** 2 / (2 - a - b)))
    >>> found.value, found.strict, found.points[0]
    (1, False, {a: 1/2, b: 1/2})
    """
    if not x:
        return Sign(0)
    sign, strict, steps = 1, True, []
    odd, zeros = field.unit, field.unit
    for part in field.parts(x):
        content, factors = factorised(part)
        sign *= 1 if content > 0 else -1
        for factor, power in factors:
            name = _name(field, factor)
            if len(signs := bernstein_signs(factor) - {0}) == 1:
                found = signs.pop()
                sign *= found ** int(power)
                if len(factor) > 1:
                    steps.append(f"{found * name} > 0 by its Bernstein coefficients")
                continue
            if power % 2:
                odd *= factor
            else:
                steps.append(f"({name})**{power} >= 0 as an even power")
            zeros *= factor if part is not getattr(x, "den", None) else 1
    if not (_is_planar(odd) and _is_planar(zeros)):
        return Sign(sign if odd.is_one() else None, False, (), tuple(steps))
    cells = {_sign_at(odd, point): point for point in reversed(list(_cell_points(odd)))}
    points = [
        {field.generators[i]: rational(c) for i, c in point.items()} for point in cells.values()
    ]
    if len(cells) > 1:
        return Sign(None, False, tuple(points))
    if not odd.is_one():
        name = _name(field, odd)
        steps.append(f"{name} keeps its sign on every cell of a cylindrical decomposition")
    try:
        roots = tuple(_zeros(field, zeros))
        strict = not roots
    except _TooIntricate:
        roots, strict = (), False
    return Sign(sign * next(iter(cells)), strict, (*roots, *points), tuple(steps))


def _name(field: Field, f: MPoly) -> sympy.Expr:
    if len(f) > 30 or max(c.height_bits() for c in f.coeffs()) > 200:
        return sympy.Symbol(f"(a factor of degree {f.total_degree()})")
    return field.to_sympy(field.reduced(f))


def _axes(f: MPoly) -> list[int]:
    return [i for i, degree in enumerate(f.degrees()) if degree]


def _is_planar(f: MPoly) -> bool:
    return len(_axes(f)) <= 2 and f.total_degree() <= limits.CELL_DEGREE


def _sign_at(f: MPoly, point: dict[int, fmpq]) -> int:
    return 1 if f.subs(dict(point.items())).leading_coefficient() > 0 else -1


def univariate(f: MPoly, axis: int) -> fmpq_poly:
    """Return a polynomial that holds only this variable as one in a single variable."""
    coefficients = {int(powers[axis]): c for powers, c in f.terms()}
    return fmpq_poly([coefficients.get(k, 0) for k in range(max(coefficients, default=0) + 1)])


def _projection(f: MPoly, kept: int, removed: int) -> fmpq_poly:
    """Return a polynomial that is zero where roots along `removed` meet, leave or reach 0 or 1."""
    limits.tick()
    factors = [g for g, _ in f.factor()[1]]
    walls = [g for g in factors if not g.degrees()[removed]]
    # A factor that is a side of the square cuts nothing.
    inner = (g for g in factors if g not in walls and g.subs({removed: 0}) and g.subs({removed: 1}))
    curve = prod(inner, start=f**0)
    parts = [*walls, curve.subs({removed: 0}), curve.subs({removed: 1})]
    if curve.degrees()[removed]:
        parts.append(curve.resultant(curve.derivative(removed), removed))
    return prod((univariate(part, kept) for part in parts), start=fmpq_poly([1]))


def _cell_points(f: MPoly) -> Iterator[dict[int, fmpq]]:
    """Yield a point in every region into which the zeros of a squarefree f cut the square."""
    axes = _axes(f)
    if not axes:
        yield {}
    elif len(axes) == 1:
        yield from ({axes[0]: a} for a in _between_roots(univariate(f, axes[0])))
    else:
        for a in _between_roots(_projection(f, *axes)):
            yield from ({axes[0]: a, **rest} for rest in _cell_points(f.subs({axes[0]: a})))


def _between_roots(f: fmpq_poly) -> list[fmpq]:
    """Return a simple rational in each of the intervals into which the roots of f cut (0, 1)."""

    inner = prod((g for g, _ in f.factor()[1] if g(0) and g(1)), start=fmpq_poly([1]))
    roots, spare = _isolated(inner, fmpq(0), fmpq(1)), 8
    while True:
        ends = [(fmpq(0), fmpq(0)), *roots, (fmpq(1), fmpq(1))]
        if all(left[1] < right[0] for left, right in pairwise(ends)) and not (spare := spare - 1):
            return [_simple_between(left[1], right[0]) for left, right in pairwise(ends)]
        middles = [_middle(inner, a, b) for a, b in roots]
        roots = [(a, c) if inner(a) * inner(c) < 0 else (c, b) for (a, b), c in zip(roots, middles)]


def _isolated(f: fmpq_poly, low: fmpq, high: fmpq) -> list[tuple[fmpq, fmpq]]:
    """Return an interval round each root between `low` and `high`, by Descartes' rule of signs."""
    found, pending = [], [(low, high)]
    while pending:
        a, b = pending.pop()
        mapped = fmpq_poly(f(fmpq_poly([a, b - a])).coeffs()[::-1])(fmpq_poly([1, 1]))
        changes = sum(x != y for x, y in pairwise(c > 0 for c in mapped.coeffs() if c))
        if changes == 1:
            found.append((a, b))
        elif changes:
            middle = _middle(f, a, b)
            pending += [(middle, b), (a, middle)]
    return found


def _middle(f: fmpq_poly, a: fmpq, b: fmpq) -> fmpq:
    """Return a point near the middle that is not a root."""
    limits.tick()
    return next(c for k in count(2) if f(c := a + (b - a) / k))


def _simple_between(low: fmpq, high: fmpq) -> fmpq:
    """Return the fraction of least denominator strictly between two non-negative ones."""
    wholes = []
    while low.floor() + 1 >= high:
        wholes.append(whole := low.floor())
        if low == whole:
            low, high = 1 / (high - whole), 1 / (high - whole) + 2
        else:
            low, high = 1 / (high - whole), 1 / (low - whole)
    result = fmpq(low.floor() + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def _zeros(field: Field, f: MPoly) -> Iterator[Point]:
    """Yield zeros of f inside the square: at least one on each irreducible curve that has any."""
    for g, _ in f.factor()[1]:
        axes = _axes(g)
        names = [field.generators[i] for i in axes]
        if len(axes) == 1:
            yield from ({names[0]: root} for root in _inner_roots(univariate(g, axes[0])))
            continue
        projection = _projection(g, *axes)
        for a in _between_roots(projection):
            section = univariate(g.subs({axes[0]: a}), axes[1])
            yield from ({names[0]: rational(a), names[1]: root} for root in _inner_roots(section))
        # What is left is isolated, hence singular, so both coordinates are roots of a projection.
        expr = field.to_sympy(field.reduced(g))
        for roots in product(_inner_roots(projection), _inner_roots(_projection(g, *axes[::-1]))):
            point = dict(zip(names, roots))
            if not numerics.sign(expr, point):
                yield point


def points_of_all_cells(field: Field, f: MPoly, crossings: bool = True) -> list[Point] | None:
    """Return a point in each region, on each arc and at each crossing of a squarefree f = 0.

    An arc spans an interval of one axis, so a line through that interval meets it. Both
    coordinates of a crossing are roots of a projection. If that is too much work, return None.
    """
    if not _is_planar(f):
        return None
    axes, names = _axes(f), field.generators
    points = [{names[i]: rational(c) for i, c in point.items()} for point in _cell_points(f)]
    try:
        if len(axes) < 2:
            axes = axes if crossings else []
            return points + [{names[i]: x} for i in axes for x in _inner_roots(univariate(f, i))]
        projections = [_projection(f, *order) for order in (axes, axes[::-1])]
        for (along, across), projection in zip((axes, axes[::-1]), projections):
            for a in _between_roots(projection):
                section = _inner_roots(univariate(f.subs({along: a}), across))
                points += [{names[along]: rational(a), names[across]: b} for b in section]
        for crossing in product(*map(_inner_roots, projections)) if crossings else ():
            points.append({names[i]: x for i, x in zip(axes, crossing)})
    except _TooIntricate:
        return None
    return points


class _TooIntricate(Exception):
    """A zero may lie at algebraic numbers of too high a degree to write down."""


def _inner_roots(f: fmpq_poly) -> list[sympy.Expr]:
    factors = [g for g, _ in f.factor()[1] if g(0) and g(1) and _isolated(g, fmpq(0), fmpq(1))]
    if any(g.degree() > limits.FIELD_DEGREE for g in factors):
        raise _TooIntricate
    return [
        root
        for g in factors
        for root in real_roots(g)
        if numerics.sign(root) > 0 > numerics.sign(root - 1)
    ]
