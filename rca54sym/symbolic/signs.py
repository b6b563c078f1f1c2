"""The sign and the zeros of an expression, on the ranges of the parameters and at all indices.

Indices, square roots and numbers such as π are removed one at a time. What is left is a rational
function, which a change of variables puts on the unit cube for `positivity.sign_on_cube`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import permutations, product
from math import prod
from typing import NamedTuple

import sympy

from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.exponential import Powers, Split
from rca54sym.exact.field import Element, Field, MPoly, factorised
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import Sign, sign_on_cube

UNKNOWN = Sign(None)
_MOST_FACES = 3**5

Face = tuple[tuple[sympy.Expr, sympy.Expr], ...]
"""An edge or a corner of the ranges: some parameters, each at one of its ends."""


class Ranges(NamedTuple):
    """The parameters that lie strictly between 0 and 1, and those that are positive."""

    unit: tuple[sympy.Expr, ...] = ()
    positive: tuple[sympy.Expr, ...] = ()


def sign_of(expr: sympy.Expr, ranges: Ranges, indices: Sequence[sympy.Symbol] = ()) -> Sign:
    """Return the sign of an expression within the ranges, as the indices run over 0, 1, 2, …"""
    return _kept_sign(expr, Ranges(*map(tuple, ranges)), tuple(indices))


@lru_cache(maxsize=1024)
def _kept_sign(expr: sympy.Expr, ranges: Ranges, indices: tuple[sympy.Symbol, ...]) -> Sign:
    field = field_of([expr])
    return Signs(field, ranges, indices).of(field(expr))


def chart_of(x: sympy.Symbol, u: sympy.Expr, ranges: Ranges) -> sympy.Expr:
    """Return a function of u that covers the range of x as u runs from 0 to 1."""
    if x in ranges.unit:
        return u
    return u / (1 - u) if x in ranges.positive else 1 / (1 - u) - 1 / u


def zero_faces(expr: sympy.Expr, ranges: Ranges) -> list[Face] | None:
    """Return the edges and corners on which an expression is zero or infinite, largest first.

    Everywhere else on the closed ranges it is proved to be neither. If that fails, return None.

    >>> a, b = sympy.symbols("a b")
    >>> zero_faces((a * (1 - b) + b * (1 - a)) / a, Ranges((a, b)))
    [((a, 0),), ((a, 1), (b, 1))]
    """
    free = sorted(expr.free_symbols & {*ranges.unit, *ranges.positive}, key=str)
    if 3 ** len(free) > _MOST_FACES:
        return None
    ends = [[None, sympy.S.Zero, *([sympy.S.One] if x in ranges.unit else [])] for x in free]
    faces = [
        tuple((x, end) for x, end in zip(free, at) if end is not None) for at in product(*ends)
    ]
    field, found = field_of([expr]), list[Face]()
    parts = [field.to_sympy(field.reduced(part)) for part in field.parts(field(expr))]
    for face in sorted(faces, key=lambda face: (len(face), [str(x) for x, _ in face])):
        if any(set(larger) <= set(face) for larger in found):
            continue
        values = [part.xreplace(dict(face)) for part in parts]
        if any(value.has(sympy.nan, sympy.zoo) for value in values):
            return None
        signs = [sign_of(value, ranges) for value in values]
        if face and any(sign.value == 0 for sign in signs):
            found.append(face)
        elif not all(sign.strict for sign in signs):
            return None
    return found


def vanishing_factors(
    expr: sympy.Expr, is_never_zero: Callable[[sympy.Expr], bool]
) -> list[sympy.Expr]:
    """Return the irreducible factors of an expression's numerator that may be zero."""
    try:
        field = field_of([expr])
        numerator = field.parts(field(expr))[0]
    except (LimitError, ZeroDivisionError):
        return [expr]
    found = []
    for f, _ in factorised(numerator)[1]:
        factor = field.to_sympy(field.reduced(f)).as_coeff_Mul()[1]
        if factor.is_Pow and factor.exp.is_Rational:
            factor = factor.base
        if not (factor.is_number or is_never_zero(factor)):
            found.append(sympy.expand(factor) if is_rational_function(factor) else factor)
    return found


def of_product(a: Sign, b: Sign) -> Sign:
    """Return the sign of a product."""
    value = None if a.value is None or b.value is None else a.value * b.value
    return Sign(value, a.strict and b.strict, a.points + b.points, a.certificate + b.certificate)


def of_sum(signs: list[Sign]) -> Sign:
    """Return the sign of a sum, if its terms agree."""
    values = {sign.value for sign in signs} - {0}
    points = tuple(point for sign in signs for point in sign.points)
    if len(values) > 1 or None in values:
        return Sign(None, False, points)
    steps = tuple(step for sign in signs for step in sign.certificate)
    return Sign(values.pop() if values else 0, any(sign.strict for sign in signs), points, steps)


class Signs:
    """Finds the signs of the elements of a field. A sign that is found shows them to be real."""

    def __init__(self, field: Field, ranges: Ranges, indices: Sequence[sympy.Symbol] = ()) -> None:
        self.field, self.ranges, self.indices = field, ranges, indices

    def of_powers(self, powers: Powers) -> Sign:
        """Return the sign of Σ coefficient·baseᵐ. The bases must be positive."""
        terms = []
        for bases, coefficient in powers.items():
            strict = True
            for index, base in zip(self.indices, bases):
                found = self.of(base)
                if found.value == -1:
                    raise Split(index, 2)
                if found.value != 1:
                    return UNKNOWN
                strict &= found.strict
            own = self.of(coefficient)
            terms.append(replace(own, strict=own.strict and strict))
        agreed = of_sum(terms)
        if agreed.value is None and len(powers) == 2:
            return self._of_two_powers(powers) or agreed
        return agreed

    def _of_two_powers(self, powers: Powers) -> Sign | None:
        """With a ≥ b > 0, c·aᵐ + d·bᵐ = c(aᵐ − bᵐ) + (c + d)bᵐ has the sign of c and c + d."""
        for (a, c), (b, d) in permutations(powers.items()):
            if all(self.of(x - y).value in (0, 1) and self.of(y).strict for x, y in zip(a, b)):
                found = of_sum([replace(self.of(c), strict=False), self.of(c + d)])
                return found if found.value is not None else None
        return None

    def of(self, x: Scalar) -> Sign:
        """Return the sign of an element, wherever it is defined."""
        field, used = self.field, self._places(x)
        generators = [field.generators[k] for k in used]
        if all(g in self.ranges.unit for g in generators):
            return sign_on_cube(field, x)
        if not any(g.free_symbols for g in generators):
            return _of_number(field.to_sympy(x))
        others = [k for k in used if self._chart(field.generators[k], sympy.Dummy()) is None]
        if not others:
            return self._on_cube(x, generators)
        top, bottom = field.parts(x)
        if not bottom.is_one():
            return of_product(self.of(field.reduced(top)), self.of(field.reduced(bottom)))
        return self._by_powers_of(others[0], field.coefficients(x, others[0]))

    def is_positive(self, x: Scalar) -> bool:
        """Whether x is certainly greater than zero."""
        sign = self.of(x)
        return sign.value == 1 and sign.strict

    def is_real(self, x: Scalar) -> bool:
        """Whether x is certainly real."""
        for k in self._places(x):
            generator = self.field.generators[k]
            if generator.is_Symbol or self._chart(generator, sympy.Dummy()) is not None:
                continue
            if self.of(self.field.generator(k)).value is None:
                return False
        return True

    def _places(self, x: Scalar) -> list[int]:
        """Return the places of the generators that x holds."""
        if not isinstance(x, Element):
            return []
        return [
            k for k, degrees in enumerate(zip(x.num.degrees(), x.den.degrees())) if any(degrees)
        ]

    def _chart(self, generator: sympy.Expr, u: sympy.Symbol) -> sympy.Expr | None:
        """Return a function of u that covers the range of a generator as u runs from 0 to 1."""
        if generator in self.indices or not generator.free_symbols:
            return None
        if generator.is_Symbol:
            return chart_of(generator, u, self.ranges)
        if not isinstance(generator, sympy.exp | sympy.cos | sympy.sin):
            return None
        (argument,) = generator.args
        if not is_rational_function(argument):
            return None
        if not isinstance(generator, sympy.exp):
            return 2 * u - 1
        sign = sign_of(argument, self.ranges, self.indices)
        if sign.value and sign.strict:
            return u if sign.value < 0 else 1 / u
        return u / (1 - u)

    def _on_cube(self, x: Scalar, generators: list[sympy.Expr]) -> Sign:
        """Return the sign of a rational function of generators that each have a chart."""
        old = self.field
        names = {g: sympy.Dummy(f"u_{k}") for k, g in enumerate(generators, 1)}
        names |= {g: g for g in generators if g in self.ranges.unit}
        charts = {g: self._chart(g, u) for g, u in names.items()}
        field = field_of(list(names.values()))
        values = [field(charts.get(g) or sympy.S.Zero) for g in old.generators]
        top, bottom = (_composed(part, values) for part in old.parts(x))
        found = sign_on_cube(field, top / bottom)
        points = []
        for point in found.points:
            known = (g for g, u in names.items() if g.is_Symbol and u in point)
            points.append({g: sympy.sympify(charts[g]).xreplace(point) for g in known})
        changed = [f"{g} = {chart}" for g, chart in charts.items() if chart != g]
        steps = (
            f"we may put {', '.join(changed)}, with each u between 0 and 1",
            *found.certificate,
        )
        steps = tuple(step.replace("_u_", "u_") for step in steps)
        # A cosine reaches the ends of its range, where only continuity is left.
        closed = any(isinstance(g, sympy.cos | sympy.sin) for g in generators)
        return Sign(found.value, found.strict and not closed, tuple(points), steps)

    def _by_powers_of(self, place: int, coefficients: list[Scalar]) -> Sign:
        """Return the sign of a polynomial in the generator at `place`."""
        generator = self.field.generators[place]
        if generator in self.indices:
            first, *later = map(self.of, coefficients)
            return of_sum([first, *(replace(sign, strict=False) for sign in later)])
        if root := self._square_root(place):
            return self._with_root(coefficients[0], coefficients[1], *root)
        if generator.is_number and _of_number(generator).value == 1:
            return of_sum([self.of(c) for c in coefficients])
        return UNKNOWN

    def _square_root(self, place: int) -> tuple[Scalar, int] | None:
        """If a generator g has g² = c with c > 0, return c and the sign of g."""
        field, generator = self.field, self.field.generators[place]
        if place not in field.relations or generator.free_symbols & set(self.indices):
            return None
        relation = field.coefficients(Element(field, field.relations[place], field.unit), place)
        if len(relation) != 3 or relation[1]:
            return None
        square = self.of(-relation[0])
        if square.value != 1 or not square.strict:
            return None
        # g is never zero, so one point gives its sign, if nothing in it jumps.
        if not all(isinstance(f, sympy.exp) for f in generator.atoms(sympy.Function)):
            return None
        middle = dict.fromkeys(generator.free_symbols, sympy.S.Half)
        return -relation[0], numerics.sign(generator, middle)

    def _with_root(self, a: Scalar, b: Scalar, square: Scalar, root_sign: int) -> Sign:
        """Return the sign of a + b·g. If the terms disagree, that with the larger square wins."""
        first, second = self.of(a), self.of(b * root_sign)
        agreed = of_sum([first, second])
        if agreed.value is not None:
            return agreed
        larger = self.of(a * a - b * b * square)
        winner = second if larger.value == -1 else first
        if not larger.value or winner.value is None or not (self.is_real(a) and self.is_real(b)):
            return Sign(None, False, agreed.points + larger.points)
        steps = winner.certificate + larger.certificate
        return Sign(winner.value, larger.strict, larger.points, steps)


def _of_number(number: sympy.Expr) -> Sign:
    try:
        value = numerics.sign(number)
    except Undefined:
        return UNKNOWN
    return Sign(value, bool(value), (), ("interval arithmetic gives the sign of a number",))


def _composed(f: MPoly, values: list[Scalar]) -> Scalar:
    """Return a polynomial at these values of its variables."""
    terms = (
        prod((value ** int(k) for value, k in zip(values, powers) if k), start=c)
        for powers, c in f.terms()
    )
    return sum(terms, ZERO)
