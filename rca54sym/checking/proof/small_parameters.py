"""a ≃ b, a ∼ b and a = O(b) as real variables near a value.

For one variable that is a question about the limit of a/b. For several, a/b must be rational. Write
them as h times a direction, and compare the lowest powers of h above and below the line.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import sympy

from rca54sym.checking.domain import Variable
from rca54sym.checking.proof import proving
from rca54sym.checking.proof.inequalities import quoted
from rca54sym.checking.proof.proving import Attempt, Settled
from rca54sym.checking.proof.resolving import resolved
from rca54sym.checking.proof.splitting import Case
from rca54sym.checking.statement import Statement
from rca54sym.errors import OutOfReach, TimeUp
from rca54sym.exact.tower import cancelled, is_rational_function
from rca54sym.language.arithmetic import Kind, Need
from rca54sym.language.asymptotic import BOUNDED, EQUIVALENT
from rca54sym.numeric import numerics
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.signs import Ranges, sign_of, zero_faces
from rca54sym.symbolic.sums.taking_limits import Approach

_H = sympy.Dummy("h", positive=True)


def sides_of(variable: Variable, target: sympy.Expr) -> list[int]:
    """Return 1 if the variable can come to its target from above, and −1 if from below."""
    low, high = variable.low.value, variable.high.value
    return [side for side, fits in ((1, low <= target < high), (-1, low < target <= high)) if fits]


def prove(
    statement: Statement, kind: str, variables: Sequence[Variable], target: sympy.Expr
) -> tuple[Attempt, list[sympy.Expr]]:
    """Try to prove the relation `kind` between the two sides. Return its limit too."""
    if len(variables) > 1:
        return _in_several(statement, kind, variables, target)
    (variable,), ratio = variables, statement.left / statement.right
    sides = "".join("+" if side > 0 else "-" for side in sides_of(variable, target))
    limit = sympy.Limit(ratio, variable.symbol, target, "+-" if target.is_infinite else sides)
    relation, right = {BOUNDED: ("==", limit), EQUIVALENT: ("==", 1)}.get(kind, ("!=", 0))
    needs = (*statement.needs, Need(Kind.FINITE, limit))
    about_it = replace(statement, left=limit, relation=relation, right=sympy.S(right), needs=needs)
    attempt = proving.prove(replace(about_it, formula=None))
    if attempt.doubt:
        return attempt, []
    value = statement.vocabulary.worked(limit).value
    reason = (f"the ratio tends to {quoted(value, 'a finite limit')}",)
    attempt.settled = [settled._replace(certificate=reason) for settled in attempt.settled]
    return attempt, [value]


def _in_several(
    statement: Statement, kind: str, variables: Sequence[Variable], target: sympy.Expr
) -> tuple[Attempt, list[sympy.Expr]]:
    limits: list[sympy.Expr] = []

    def settle(statement: Statement, case: Case, attempt: Attempt) -> list[Case]:
        sides = resolved(statement, case)
        ratio = sides.left / sides.right
        if case.running or case.charts or case.signs or not is_rational_function(ratio):
            raise OutOfReach("a limit in several variables is decided for rational functions only")
        for signs in product(*(sides_of(variable, target) for variable in variables)):
            rays, shares = _rays(variables, signs, target)
            ranges = Ranges((*case.ranges.unit, *shares), case.ranges.positive)
            limits.append(_along(cancelled(ratio).xreplace(rays), kind, shares, ranges))
        reason = "the lowest terms of the ratio show it, and those below the line are nowhere zero"
        attempt.settled.append(Settled(case, sides, (reason,)))
        attempt.has_value = True
        return []

    return proving.case_by_case(statement, settle), limits


def _rays(
    variables: Sequence[Variable], signs: Sequence[int], target: sympy.Expr
) -> tuple[Point, list[sympy.Symbol]]:
    """Write the variables as target ± h·share. The shares add up to 1."""
    if target.is_infinite:
        raise OutOfReach("several variables can tend only to a number")
    shares = [sympy.Dummy("u") for _ in variables[1:]]
    rays, rest = {}, sympy.S.One
    for variable, sign, u in zip(variables, signs, [*shares, sympy.S.One]):
        rays[variable.symbol], rest = target + sign * _H * rest * u, rest * (1 - u)
    return rays, shares


def _along(ratio: sympy.Expr, kind: str, shares: list[sympy.Symbol], ranges: Ranges) -> sympy.Expr:
    """Return the limit of a rational function of h, which must hold for all directions at once."""
    (above, high), (below, low) = map(_lowest, ratio.as_numer_denom())
    faces = zero_faces(below, ranges)
    if faces is None or any({x for x, _ in face} <= set(shares) for face in faces):
        raise OutOfReach("the lowest terms below the line vanish in some direction")
    if high < low:
        raise OutOfReach("the ratio may have a pole")
    limit = cancelled(above / below) if high == low else sympy.S.Zero
    is_constant = not limit.has(*shares) and sign_of(limit**2, ranges).strict
    if not (kind == BOUNDED or (limit == 1 if kind == EQUIVALENT else is_constant)):
        raise OutOfReach("the lowest terms of the two sides differ")
    return limit


def _lowest(polynomial: sympy.Expr) -> tuple[sympy.Expr, float]:
    """Return the coefficient and the order of the lowest term in h."""
    f = sympy.Poly(polynomial, _H)
    if f.is_zero:
        return sympy.S.Zero, float("inf")
    (order,), coefficient = f.terms()[-1]
    return coefficient, order


def fails_at(
    statement: Statement, kind: str, variables: Sequence[Variable], target: sympy.Expr, point: Point
) -> bool:
    """Whether the relation is certainly false on some path, with the other symbols at `point`."""
    indices = {index: point[index] for index in statement.indices}
    ratio = exact_choices.substituted(statement.left / statement.right, indices)
    ratio = exact_choices.substituted(statement.vocabulary.with_terms(ratio), point)
    limits = []
    for path in _paths(variables, target):
        try:
            coefficient, order = Approach(_H, sympy.S.Zero, 1).leading(ratio.xreplace(path))
        except TimeUp:
            raise
        except (ValueError, ZeroDivisionError):
            continue
        if order < 0 or (kind != BOUNDED and (order > 0 or coefficient == 0)):
            return True
        limits.append(coefficient)
    with suppress(IndexError):
        wanted = 1 if kind == EQUIVALENT else limits[0]
        return kind != BOUNDED and any(not numerics.vanishes(x - wanted, {}) for x in limits)
    return False


def _paths(variables: Sequence[Variable], target: sympy.Expr) -> Iterator[Point]:
    """Yield straight and curved ways to the target, as h falls to 0."""
    steps = [_H] if len(variables) == 1 else [_H, 2 * _H, _H**3]
    choices = [
        [side * step for side in sides_of(variable, target) for step in steps]
        for variable in variables
    ]
    for chosen in product(*choices):
        values = (-1 / step if target.is_infinite else target + step for step in chosen)
        yield {variable.symbol: value for variable, value in zip(variables, values)}
