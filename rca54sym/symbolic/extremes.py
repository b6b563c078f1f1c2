"""The supremum of a rational function on a part of the open unit square, and where it is reached.

The values that F takes there fill some intervals. Their ends are among the roots in c of the
projection of F − c, of the conditions and of the sides of the square (Lazard's projection). Between
two such roots one question decides: is there a point with F > c?
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import NamedTuple

import sympy
from flint import arb, fmpq_poly
from sympy.core.relational import Relational

from rca54sym import limits
from rca54sym.errors import OutOfReach
from rca54sym.exact import rewriting
from rca54sym.exact.field import MPoly, factorised
from rca54sym.numeric.balls import precision
from rca54sym.numeric.intervals import sign_meets
from rca54sym.symbolic import cells, positivity
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.roots import balls_of, real_roots
from rca54sym.symbolic.signs import Ranges

_NEAR = sympy.Rational(1, 2**24)  # half the side of the box in which a limit is looked for
_TOO_HARD = (
    "the function or a condition is of too high a degree, or holds more than one square root. "
    "Give a number for one parameter."
)


class Patch(NamedTuple):
    """A rational function of `variables` between 0 and 1, where a condition holds."""

    function: sympy.Expr
    condition: sympy.Basic
    variables: tuple[sympy.Symbol, ...]

    @property
    def borders(self) -> list[sympy.Expr]:
        """The functions whose signs decide the condition."""
        tests = self.condition.atoms(Relational)
        return [form for test in tests for form in _without_moduli(test.lhs - test.rhs)]

    def exceeds(self, c: sympy.Expr) -> bool:
        """Whether the function is greater than c somewhere."""
        inside = (p for p in self.samples([self.function - c]) if holds(self.condition, p))
        return any(cells.sign_at(self.function - c, point) == 1 for point in inside)

    def samples(self, functions: Sequence[sympy.Expr], crossings: bool = True) -> list[Point]:
        """Return a point of each cell into which these and the borders cut the open square."""
        square = Ranges(self.variables)
        points = cells.sample_points([*functions, *self.borders], square, crossings=crossings)
        if points is None:
            raise OutOfReach(_TOO_HARD)
        return [dict.fromkeys(self.variables, sympy.S.Half) | point for point in points]

    def near(self, point: Point) -> "Patch":
        """Return the part of it in a small box round a point of the closed square."""
        sides = []
        for u, value in point.items():
            centre = value if value.is_Rational else _fraction(value, 40)
            sides += [sympy.Gt(u, centre - _NEAR), sympy.Lt(u, centre + _NEAR)]
        return self._replace(condition=sympy.And(self.condition, *sides))


def holds(condition: sympy.Basic, point: Point) -> bool:
    """Whether a condition is met at a point. A side without a real value meets none."""

    def is_true(relation: sympy.Rel) -> bool:
        sign = cells.sign_at(relation.lhs - relation.rhs, point)
        return sign is not None and sign_meets(relation.rel_op, sign)

    return rewriting.holds(condition, is_true)


def _without_moduli(expr: sympy.Expr) -> list[sympy.Expr]:
    """Return all that an expression can be if |f| is f or −f, and each such f."""
    modulus = next(iter(expr.atoms(sympy.Abs)), None)
    if modulus is None:
        return [expr]
    (inner,) = modulus.args
    forms = [inner, expr.xreplace({modulus: inner}), expr.xreplace({modulus: -inner})]
    return [plain for form in forms for plain in _without_moduli(form)]


class Supremum(NamedTuple):
    """The least upper bound, and a fraction just `below` it, with no critical value in between."""

    value: sympy.Expr
    below: sympy.Rational


def supremum(patch: Patch) -> Supremum | None:
    """Return the supremum, or None if the patch has no point.

    >>> u = sympy.Symbol("u")
    >>> supremum(Patch(u - u**3, sympy.true, (u,))).value
    2*sqrt(3)/9
    """
    factors = _critical_values(patch)
    roots = _isolated(factors)
    ends = [roots[0][1] - 1, *((a[2] + b[1]) / 2 for a, b in pairwise(roots)), roots[-1][2] + 1]
    low, high = -1, len(ends)  # the function exceeds ends[low], and not ends[high]
    while high - low > 1:
        middle = (low + high) // 2
        simple = _simple(roots, middle, ends[middle])
        low, high = (middle, high) if patch.exceeds(simple) else (low, middle)
    if low < 0:
        return None
    if high == len(ends):
        return Supremum(sympy.oo, sympy.ceiling(ends[-1]))
    f, first, _ = roots[low]
    if f.degree() > limits.FIELD_DEGREE:
        raise OutOfReach(f"a bound is a root of too high a degree, {f.degree()}. Fix a parameter.")
    value = real_roots(f)[sum(g == f for g, _, _ in roots[:low])]
    return Supremum(value, max(ends[low], _fraction(first, 32) - sympy.Rational(1, 2**30)))


RootInterval = tuple[fmpq_poly, sympy.Rational, sympy.Rational]
"""An irreducible polynomial, and the ends of an interval round one of its real roots."""


def _isolated(factors: list[fmpq_poly]) -> list[RootInterval]:
    """Return the real roots of distinct irreducible polynomials, in intervals that lie apart."""
    bits = 64
    while True:
        limits.tick()
        with precision(bits):
            balls = [(f, z.real) for f in factors for z in balls_of(f) if z.imag == 0]
            found = [(f, _exact(x.lower()), _exact(x.upper())) for f, x in balls]
        found.sort(key=lambda root: root[1])
        if all(a[2] < b[1] for a, b in pairwise(found)):
            return found
        bits *= 2


def _exact(end: arb) -> sympy.Rational:
    mantissa, exponent = end.man_exp()
    return int(mantissa) * sympy.Integer(2) ** int(exponent)


def _simple(roots: list[RootInterval], place: int, middle: sympy.Rational) -> sympy.Rational:
    """Return a short fraction between the root at `place` and the one before it."""
    low = roots[place - 1][2] if place else -sympy.oo
    high = roots[place][1] if place < len(roots) else sympy.oo
    exact = Fraction(middle.p, middle.q)
    rounded = (sympy.Rational(exact.limit_denominator(4**k)) for k in range(40))
    return next((c for c in rounded if low < c < high), middle)


def _fraction(number: sympy.Expr, bits: int) -> sympy.Rational:
    """Return a multiple of 2^−bits that is next to a real number."""
    return sympy.floor(number.evalf(bits + 30) * 2**bits) / sympy.Integer(2**bits)


def _critical_values(patch: Patch) -> list[fmpq_poly]:
    """Return irreducible polynomials in c, among whose roots the supremum is if it is finite."""
    c = sympy.Dummy("c")
    sides = [u * (1 - u) for u in patch.variables]
    found = cells.deciding_factors([patch.function - c, *patch.borders, *sides, c])
    if found is None:
        raise OutOfReach(_TOO_HARD)
    field, factors = found
    if max(f.total_degree() for f in factors) > limits.CELL_DEGREE:
        raise OutOfReach(_TOO_HARD)
    for u in patch.variables:
        factors = _projected(factors, field.generators.index(u))
    return [positivity.univariate(f, field.generators.index(c)) for f in factors]


def _projected(factors: list[MPoly], place: int) -> list[MPoly]:
    """Return polynomials without one variable, off whose zeros the roots in it keep their order."""
    moving = [f for f in factors if f.degrees()[place] > 0]
    parts = [f for f in factors if f not in moving]
    for f in moving:
        leading = f
        for _ in range(f.degrees()[place]):
            leading = leading.derivative(place)
        parts += [leading, f.discriminant(place)]  # the side u = 0 gives the trailing coefficient
    for f, g in combinations(moving, 2):
        limits.tick()
        parts.append(f.resultant(g, place))
    found: list[MPoly] = []
    for part in filter(None, parts):
        limits.tick()
        found += [g for g, _ in factorised(part)[1] if g not in found]
    return found


class Sample(NamedTuple):
    """A point of one cell of the closed square. The function may come arbitrarily near its supremum
    there, and the cell may be more than this one point."""

    point: Point
    is_reached: bool
    is_extended: bool


def samples_of_level(patch: Patch, level: sympy.Expr, top: Supremum) -> Iterator[Sample]:
    """Yield a point of each cell of the closed square on which the polynomial `level` is zero.

    That is N − cD for F = N/D and the supremum c, or else D. On the rim and at a pole, the
    supremum is reached if F exceeds `top.below` in a small box round the point.
    """
    found = cells.deciding_factors([level, *patch.function.as_numer_denom(), *patch.borders])
    assert found
    field, factors = found
    curves = [field.to_sympy(field.reduced(f)) for f in factors]
    for ends in product((None, sympy.S.Zero, sympy.S.One), repeat=len(patch.variables)):
        fixed = {u: end for u, end in zip(patch.variables, ends) if end is not None}
        face = Patch(sympy.S.Zero, sympy.true, tuple(u for u in patch.variables if u not in fixed))
        traces = [trace for f in curves if (trace := f.xreplace(fixed)).free_symbols]
        extended = face.samples(traces, crossings=False) if face.variables else []
        for inner in face.samples(traces):
            point = inner | fixed
            if cells.sign_at(level, point) == 0:
                is_inside = not fixed and holds(patch.condition, point)
                is_taken = is_inside and cells.sign_at(patch.function, point) is not None
                is_reached = is_taken or patch.near(point).exceeds(top.below)
                yield Sample(point, is_reached, inner in extended)
