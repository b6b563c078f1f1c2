"""Cutting the range of a statement into cases, in each of which it is a plain sum of powers.

A case writes each index as a number, or as a sum such as 2m + 1 of indices that run from 0. Where
a sequence, a condition or an exponent needs to know more, it raises `Split` or `Order`, and
the case is replaced by its parts. A condition on the parameters raises `Cut` or `Fork`.
"""

from dataclasses import dataclass, field, replace
from itertools import product
from math import lcm
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.checking.domain import Domain
from rca54sym.errors import OutOfReach
from rca54sym.exact.exponential import Split
from rca54sym.exact.indices import is_index, least
from rca54sym.numeric import numerics
from rca54sym.numeric.intervals import sign_meets
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.signs import Ranges

PEELS = 4  # first values that are split off before an inequality is given up


class Outside(Exception):
    """The case is no part of the domain."""


class Lack(NamedTuple):
    """Why a side has no value: in `words`, which may be a condition such as t < 1."""

    words: str
    is_a_condition: bool = False


class Void(Outside):
    """A side has no value in this case. A `reason` tells why, unless a divisor is zero."""

    def __init__(self, words: str = "", *, is_a_condition: bool = False) -> None:
        super().__init__(words)
        self.reason = Lack(words, is_a_condition) if words else None


class Order(Exception):
    """It matters which of two indices is the larger."""

    def __init__(self, first: sympy.Symbol, second: sympy.Symbol) -> None:
        super().__init__(first, second)
        self.first, self.second = first, second


class Fork(Exception):
    """It matters which sign an expression in the parameters has."""

    def __init__(self, expr: sympy.Expr) -> None:
        super().__init__(expr)
        self.expr = expr


class Cut(Exception):
    """It matters on which side of `value` a parameter lies. `value` is inside its range."""

    def __init__(self, parameter: sympy.Symbol, value: sympy.Expr) -> None:
        super().__init__(parameter, value)
        self.parameter, self.value = parameter, value


@dataclass(frozen=True)
class Case:
    """What stands for each index, and the `signs` that some expressions are taken to have.

    A parameter whose range was cut has a chart, such as 1/2 + v/2, in a new symbol with one of the
    `ranges`. `pins` counts the cuts on which the case lies. In a `literal` case, closed forms are
    taken with all the cases that they print. If it `is_late`, its one index is as large as we like.
    """

    forms: dict[sympy.Symbol, sympy.Expr]
    ranges: Ranges
    signs: dict[sympy.Expr, int] = field(default_factory=dict)
    charts: dict[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    peels: int = 0
    pins: int = 0
    literal: bool = False
    is_late: bool = False

    @property
    def running(self) -> list[sympy.Symbol]:
        """The indices that still run over 0, 1, 2, …"""
        free = {index for form in self.forms.values() for index in form.free_symbols}
        return [index for index in self.forms if index in free]

    @property
    def equations(self) -> int:
        """How many equations in the parameters hold in it. With one, it is a curve of a square."""
        return self.pins + list(self.signs.values()).count(0)

    def put(self, values: dict[sympy.Symbol, sympy.Expr], peels: int = 0) -> "Case":
        """Return the part of the case in which the running indices have these forms."""
        forms = {index: sympy.expand(form.xreplace(values)) for index, form in self.forms.items()}
        return replace(self, forms=forms, peels=self.peels + peels)

    def parts(self, need: Split | Order | Fork | Cut) -> list["Case"]:
        """Return the cases that together make up this one."""
        if isinstance(need, Fork):
            return [replace(self, signs={**self.signs, need.expr: sign}) for sign in (0, -1, 1)]
        if isinstance(need, Cut):
            return self._cut(need.parameter, need.value)
        if isinstance(need, Order):
            a, b = need.first, need.second
            return [self.put({a: a + b}), self.put({b: a + b + 1})]
        index, modulus = need.index, need.modulus
        if modulus == 1:
            return [self.put({index: sympy.S.Zero}), self.put({index: index + 1})]
        what = "The number of residues to go through"
        limits.require(modulus, limits.ROOT_ORDER, what, "Use simpler exponents.")
        return [self.put({index: modulus * index + rest}) for rest in range(modulus)]

    def _cut(self, x: sympy.Symbol, value: sympy.Expr) -> list["Case"]:
        """Return the cases x = value, x < value and x > value."""
        (unit, positive), v = self.ranges, sympy.Dummy(f"v_{len(self.charts) + 1}")
        bounded, unbounded = Ranges((*unit, v), positive), Ranges(unit, (*positive, v))
        below = (value * v, bounded) if x in (*unit, *positive) else (value - v, unbounded)
        above = (value + (1 - value) * v, bounded) if x in unit else (value + v, unbounded)
        parts = []
        for chart, ranges in ((value, self.ranges), below, above):
            charts = {y: old.xreplace({x: chart}) for y, old in self.charts.items()} | {x: chart}
            signs = {expr: sign for expr, sign in self.signs.items() if not expr.has(x)}
            pins = self.pins + (chart is value)
            parts.append(replace(self, ranges=ranges, signs=signs, charts=charts, pins=pins))
        return parts

    def located(self, point: Point) -> Point:
        """Return a point of the case in the formula's own symbols. What is left open is 1/2."""
        free = {x for chart in self.charts.values() for x in chart.free_symbols}
        values = dict.fromkeys(free, sympy.S.Half) | point
        return values | {x: chart.xreplace(values) for x, chart in self.charts.items()}

    def peeled(self) -> list["Case"]:
        """Split off the first value of an index. They take turns."""
        index = self.running[self.peels % len(self.running)]
        return [self.put({index: value}, peels=1) for value in (sympy.S.Zero, index + 1)]


def first_cases(indices: list[sympy.Symbol], domain: Domain) -> list[Case]:
    """Return the whole range of the indices. One with no end is taken from 0 up, and −1 down."""
    choices = product(*(domain.variable(index).forms[::-1] for index in indices))
    return [Case(dict(zip(indices, forms)), domain.box) for forms in choices]


def index_sign(difference: sympy.Expr, relation: str = "==") -> int:
    """Return a sign that settles `difference relation 0` at all values of the running indices."""
    difference = sympy.expand(difference)
    if difference.is_Rational:
        return numerics.sign(difference)
    coefficients = difference.as_coefficients_dict().values()
    difference = sympy.expand(difference * lcm(*(c.q for c in coefficients if c.is_Rational)))
    if is_index(difference):
        for sign in (1, -1):
            lowest = least(sign * difference)
            if lowest is None:
                continue
            if lowest > 0 or (
                lowest == 0 and sign_meets(relation, sign) == sign_meets(relation, 0)
            ):
                return sign
            raise Split(min(difference.free_symbols, key=str))
        terms = difference.as_coeff_Add()[1].as_coefficients_dict()
        if all(term.is_Symbol for term in terms):
            ordered = sorted(terms, key=lambda index: (terms[index], index.name))
            raise Order(ordered[-1], ordered[0])
    raise OutOfReach(f"the sign of {difference} depends on the indices in a way that is not linear")


def integer_part(x: sympy.Expr) -> sympy.Expr | None:
    """Return floor(x), if x is linear in the running indices with rational coefficients."""
    constant, rest = sympy.expand(x).as_coeff_Add()
    terms = rest.as_coefficients_dict()
    if not all(index.is_Symbol and c.is_Rational for index, c in terms.items()):
        return None
    for index, c in terms.items():
        if not c.is_Integer:
            raise Split(index, c.q)
    return rest + constant.p // constant.q
