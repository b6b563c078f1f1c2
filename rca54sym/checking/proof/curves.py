"""Identities on a curve f = 0, such as the one on which Λ₂ = Λ₃.

A sum of powers vanishes there if, once the bases that agree modulo f are merged, f divides every
coefficient. That needs denominators which are not zero on the curve.
"""

from collections.abc import Iterator, Sequence

import sympy

from rca54sym.checking.proof.splitting import Case
from rca54sym.errors import Undefined
from rca54sym.exact.exponential import NormalForms, Powers, Quotient
from rca54sym.exact.field import Field, MPoly, factorised
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.signs import Signs


def curves_of(case: Case) -> list[sympy.Expr]:
    """Return the rational functions that a case takes to be zero."""
    return [expr for expr, sign in case.signs.items() if not sign and is_rational_function(expr)]


def vanishes(
    case: Case, forms: NormalForms, difference: Quotient, divisors: Sequence[sympy.Expr]
) -> bool:
    """Whether a difference is zero on one of the curves of a case, wherever no divisor is."""
    field, signs = forms.field, Signs(forms.field, case.ranges)
    if not curves_of(case) or len(difference.bottom) > 1:
        return False
    tops = [forms(divisor).top for divisor in divisors]
    lone = [c for top in tops if len(top) == 1 for c in top.values()]
    nonzero = [f for c in lone for f in _factors(field.parts(c)[0])]

    def is_nonzero(f: MPoly) -> bool:
        return f in nonzero or signs.of(field.reduced(f)).strict

    below = [field.parts(x)[1] for x in _scalars(difference.top)]
    below += [field.parts(x)[0] for x in _scalars(difference.bottom)]
    if not all(is_nonzero(f) for part in below for f in _factors(part)):
        return False
    for curve in curves_of(case):
        branches = [f for f in _factors(field.parts(field(curve))[0]) if not is_nonzero(f)]
        if all(_vanishes_modulo(field, f, difference.top) for f in branches):
            return True
    return False


def _vanishes_modulo(field: Field, f: MPoly, powers: Powers) -> bool:
    def is_multiple(x: Scalar) -> bool:
        return bool((field.parts(x)[0] % f).is_zero())

    merged: Powers = {}
    for bases, c in powers.items():
        same = (old for old in merged if all(is_multiple(a - b) for a, b in zip(old, bases)))
        key = next(same, bases)
        merged[key] = merged.get(key, ZERO) + c
    return all(map(is_multiple, merged.values()))


def _scalars(powers: Powers) -> Iterator[Scalar]:
    return (x for bases, c in powers.items() for x in (*bases, c))


def _factors(f: MPoly) -> list[MPoly]:
    return [factor for factor, _ in factorised(f)[1]]


def points_of(case: Case) -> list[Point]:
    """Return points of the part that conditions have cut off, and failing that, points near it."""
    points: list[Point] = []
    for expr in filter(is_rational_function, case.signs):
        field = field_of([expr])
        signs, x = Signs(field, case.ranges), field(expr)
        points += [*signs.of(x * x).points, *signs.of(x).points]

    def misses(point: Point) -> int:
        known = (expr for expr in case.signs if is_rational_function(expr))
        values = {x: sympy.S.Half for expr in case.signs for x in expr.free_symbols} | point
        try:
            return sum(numerics.sign(expr, values) != case.signs[expr] for expr in known)
        except Undefined:
            return len(case.signs)

    return list(map(case.located, sorted(points + ([{}] if case.charts else []), key=misses)))
