"""Looking for the simplest counterexample, by working out both sides at one point after another."""

from collections.abc import Iterator
from itertools import islice, product
from math import gcd
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.checking.at_point import AtPoint
from rca54sym.checking.proof.proving import Attempt
from rca54sym.checking.statement import Statement
from rca54sym.errors import TimeUp, Undefined
from rca54sym.exact.exponential import rising
from rca54sym.language.arithmetic import Kind
from rca54sym.numeric import numerics
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.signs import Ranges


def _numbers(text: str) -> list[sympy.Rational]:
    return list(map(sympy.Rational, text.split()))


_UNIT = [sympy.Rational(p, q) for q in range(2, 7) for p in range(1, q) if gcd(p, q) == 1]
_POSITIVE = _numbers("1/2 1 2 1/3 3 2/3 3/2 1/5 5 10")
_REAL = _numbers("1/2 1 -1 0 2 -1/2 1/3 -2 3 5 -5")
_EXTREME = _numbers("1/1000 999/1000 1/2")
_UNREMARKABLE = _numbers("37/101 59/103 78713/100003 1901/10007 17/89")
_DENOMINATORS = 10, 20, 50, 100, 1000
_SIMPLE_POINTS = 300


class Counterexample(NamedTuple):
    """A point, and the exact values of the two sides there."""

    point: Point
    left: sympy.Expr
    right: sympy.Expr


def search(statement: Statement, attempt: Attempt) -> Counterexample | None:
    """Return the counterexample with the smallest indices, and then the simplest parameters."""
    suspects = {tuple(indices.items()) for indices in attempt.suspects}
    for rank, indices in enumerate(sorted(suspects, key=_lateness)):
        for parameters in points_to_try(statement, attempt, thorough=rank < 3):
            if found := counterexample_at(statement, {**dict(indices), **parameters}):
                return found
    return None


def _lateness(indices: tuple[tuple[sympy.Symbol, sympy.Expr], ...]) -> tuple[int, list[int]]:
    values = [int(value) for _, value in indices]
    return sum(map(abs, values)), [2 * abs(value) + (value < 0) for value in reversed(values)]


def at_first_point(statement: Statement) -> Counterexample | None:
    """Try the simplest point of all, which spares most false formulas the attempt at a proof."""
    return counterexample_at(statement, _first_point(statement))


def holds_at(statement: Statement, point: Point) -> bool:
    """Whether a statement is true at a point, filled up with the simplest values."""
    point = _first_point(statement) | point
    left, right = sides_at(statement, point)
    return exact_choices.compare(left, statement.relation, right, point)


def _first_point(statement: Statement) -> Point:
    free = *statement.indices, *statement.parameters
    return {x: statement.domain.variable(x).middle for x in free}


def counterexample_at(statement: Statement, point: Point) -> Counterexample | None:
    """Return the values of the two sides if the statement is certainly false at `point`."""
    limits.tick()
    try:
        left, right = sides_at(statement, point)
        if exact_choices.compare(left, statement.relation, right, point):
            return None
        if not statement.domain.contains(statement.given | point):
            return None
        left, right = (numerics.exact_value(side, point) for side in (left, right))
    except TimeUp:
        raise
    except ValueError:  # there is no value, or no state, or it is past a limit
        return None
    return Counterexample(point, left, right)


def sides_at(statement: Statement, point: Point) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the two sides at a point. Raise `Undefined` if the statement says nothing there."""
    value = AtPoint(statement.vocabulary, point, statement.indices)
    if not (all(map(value.is_true, statement.conditions)) and statement.vocabulary.allows(point)):
        raise Undefined("the point is outside the domain")
    if numerics.vanishes(value(statement.pivot), point, exact_choices.BITS):
        raise Undefined("the first ratio has no value")
    for kind, expr, path, *_ in statement.needs:
        if any(value.is_true(turn.condition) != turn.holds for turn in path):
            continue
        if kind is Kind.TRUE and not value.is_true(expr):
            raise Undefined("a time is out of range, or no case applies")
        if kind is Kind.NONZERO and numerics.vanishes(value(expr), point, exact_choices.BITS):
            raise Undefined("a side divides by zero")
        if kind is Kind.FINITE:
            value(expr)
    return value(statement.left), value(statement.right)


def points_to_try(
    statement: Statement, attempt: Attempt, *, thorough: bool, suggested_first: bool = False
) -> Iterator[Point]:
    """Yield values for the parameters: simple ones, those that the proof suggests, and others."""
    free, ranges = statement.parameters, statement.domain.box
    middle = _first_point(statement)
    points = [*attempt.points, *islice(statement.domain.points(), _SIMPLE_POINTS)]
    points = [point for point in points if not statement.domain.rim & point.items()]
    suggested = list(dict.fromkeys(tuple((middle | point)[x] for x in free) for point in points))
    suggested.sort(key=lambda values: sum(not value.is_Rational for value in values))
    rounded: list[tuple[sympy.Expr, ...]] = []
    for denominator, values in product(_DENOMINATORS, suggested[:4]):
        if all(x in ranges.unit for x in free):
            rounded += product(*(_rounded(value, denominator) for value in values))
    unremarkable = [
        tuple(_UNREMARKABLE[(start + k) % len(_UNREMARKABLE)] for k in range(len(free)))
        for start in (0, 2)
    ]
    # Two sides that are not the same function differ at almost every point.
    few = statement.relation == "==" and not thorough
    extreme = islice(product(_EXTREME, repeat=len(free)), 0 if few else 27)
    simple = _simple_points(free, ranges, len(_UNIT) if thorough else 2 if few else 3)
    early = [*simple[:3], *suggested] if suggested_first else []
    for values in dict.fromkeys([*early, *simple, *rounded, *suggested, *unremarkable, *extreme]):
        yield dict(zip(free, values))


def _simple_points(
    free: list[sympy.Symbol], ranges: Ranges, count: int
) -> list[tuple[sympy.Expr, ...]]:
    """Return points made of the first `count` simple values of each symbol, simplest first."""
    lists = [
        (_UNIT if x in ranges.unit else _POSITIVE if x in ranges.positive else _REAL)[:count]
        for x in free
    ]
    places = []
    for place in islice(rising(len(free), count * len(free)), _SIMPLE_POINTS):
        if all(k < len(values) for k, values in zip(place, lists)):
            places.append(place)
    places.sort(key=lambda place: (sum(_UNIT[k].q ** 2 for k in place), place))
    return [tuple(values[k] for k, values in zip(place, lists)) for place in places]


def _rounded(p: sympy.Expr, q: int) -> list[sympy.Rational]:
    """Return fractions of denominator q or less: near p, and between it and the nearer end."""
    step = sympy.Rational(1, q)
    nearest = min(max(sympy.Rational(str(p.n())).limit_denominator(q), step), 1 - step)
    return [nearest, step if 2 * nearest < 1 else 1 - step]
