"""Looking for the simplest counterexample, by working out both sides directly at one point after another."""

from collections.abc import Iterator
from itertools import product
from math import gcd
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.checking.proof.proving import Attempt, is_true_at
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import PARAMETERS, Vocabulary, first_time
from rca54sym.errors import LimitError, TimeUp, Undefined
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import Point

_SIMPLE = [sympy.Rational(p, q) for q in range(2, 7) for p in range(1, q) if gcd(p, q) == 1]
_DENOMINATORS = 10, 20, 50, 100, 1000
_EXTREME = [sympy.Rational(1, 1000), sympy.Rational(999, 1000), sympy.Rational(1, 2)]
_UNREMARKABLE = [
    (sympy.Rational(37, 101), sympy.Rational(59, 103)),
    (sympy.Rational(78713, 100003), sympy.Rational(1901, 10007)),
]


class Counterexample(NamedTuple):
    point: Point
    left: sympy.Expr
    right: sympy.Expr


def search(statement: Statement, vocabulary: Vocabulary, attempt: Attempt) -> Counterexample | None:
    """Return the counterexample with the smallest indices, and among those the simplest parameters."""
    suspects = sorted(
        {tuple(case.items()) for case in attempt.suspects},
        key=lambda c: (sum(k for _, k in c), [k for _, k in c][::-1]),
    )
    for rank, indices in enumerate(suspects):
        for parameters in _points(statement, vocabulary, attempt, thorough=rank < 3):
            if found := counterexample_at(statement, vocabulary, {**dict(indices), **parameters}):
                return found
    return None


def at_first_point(statement: Statement, vocabulary: Vocabulary) -> Counterexample | None:
    """Try the simplest point of all, which spares most false formulas the attempt at a proof."""
    parameters = dict.fromkeys(statement.parameters(vocabulary.state), sympy.S.Half)
    return counterexample_at(
        statement, vocabulary, dict.fromkeys(statement.indices, sympy.S.Zero) | parameters
    )


def counterexample_at(
    statement: Statement, vocabulary: Vocabulary, point: Point
) -> Counterexample | None:
    """Return the values of the two sides if the statement is certainly false at `point`."""
    limits.tick()
    try:
        left, right = sides_at(statement, vocabulary, point)
        if is_true_at(left, statement.relation, right, point):
            return None
        return Counterexample(
            point, numerics.exact_value(left, point), numerics.exact_value(right, point)
        )
    except TimeUp:
        raise
    except (Undefined, LimitError):
        return None


def sides_at(
    statement: Statement, vocabulary: Vocabulary, point: Point
) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the two sides with each sequence worked out from the matrices. Raises `Undefined` outside the range."""
    numerics.applicable_case(
        sympy.Piecewise((0, sympy.And(*statement.conditions)), evaluate=False), point
    )
    there = vocabulary.at(tuple((p, point[p]) for p in PARAMETERS if p in point))
    terms = {}
    for call in statement.calls:
        fixed = call.xreplace(point)
        if min(fixed.args) < first_time(call):
            raise Undefined("a time is out of range")
        terms[call] = there.term(fixed)
    left, right, *divisors = (
        e.xreplace(terms) for e in (statement.left, statement.right, *statement.divisors)
    )
    if any(numerics.vanishes(divisor, point, 4096) for divisor in divisors):
        raise Undefined("a side divides by zero")
    return left, right


def _points(
    statement: Statement, vocabulary: Vocabulary, attempt: Attempt, thorough: bool
) -> Iterator[Point]:
    free = statement.parameters(vocabulary.state)
    simple = sorted(
        product(_SIMPLE if thorough else _SIMPLE[:3], repeat=len(free)),
        key=lambda ps: sum(p.q**2 for p in ps),
    )
    found = [tuple(point.get(p, sympy.S.Half) for p in free) for point in attempt.points]
    found.sort(key=lambda ps: [not p.is_Rational for p in ps].count(True))
    found[:0] = [
        near
        for q in _DENOMINATORS
        for ps in found[:4]
        for near in product(*(_rounded(p, q) for p in ps))
    ]
    unremarkable = [pair[: len(free)] for pair in _UNREMARKABLE]
    for values in dict.fromkeys(
        [*simple, *found, *unremarkable, *product(_EXTREME, repeat=len(free))]
    ):
        yield dict(zip(free, values))


def _rounded(p: sympy.Expr, q: int) -> list[sympy.Rational]:
    """Return fractions of denominator q or less that are near p, or between it and the side of the square."""
    nearest = min(
        max(sympy.Rational(str(p.n())).limit_denominator(q), sympy.Rational(1, q)),
        1 - sympy.Rational(1, q),
    )
    return [nearest, sympy.Rational(1 if 2 * nearest < 1 else q - 1, q)]
