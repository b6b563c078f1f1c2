"""What goes into the working out of a sum, and what can come of it."""

from dataclasses import dataclass
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_poly

from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.field import rational
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import sign_on_cube
from rca54sym.symbolic.roots import real_roots


class Ranges(NamedTuple):
    """The parameters that lie strictly between 0 and 1, and those that are positive."""

    unit: tuple[sympy.Expr, ...] = ()
    positive: tuple[sympy.Expr, ...] = ()


@dataclass(frozen=True)
class Worked:
    """A value, and where the sums and limits in it converge.

    `condition` is what is needed inside the open `Ranges`, so true means proved on all of them.
    `everywhere` is what is needed on their edges too. Both are sufficient. They are also
    necessary, except at parameters where the amplitude of the largest root vanishes.
    """

    value: sympy.Expr
    condition: sympy.Basic = sympy.true
    everywhere: sympy.Basic = sympy.true

    def given(self, other: "Worked") -> "Worked":
        """Return this value, under the conditions of both."""
        return Worked(
            self.value,
            sympy.And(self.condition, other.condition),
            sympy.And(self.everywhere, other.everywhere),
        )


def stated_condition(worked: Worked, ranges: Ranges) -> sympy.Basic:
    """Return the condition that goes with a value, which is true if it converges on the square.

    The four corners are not counted. There the motion is periodic, and a result
    in symbols is the limit from inside, like the power spectrum.
    """
    poles = {power.base for power in sympy.Mul.make_args(worked.value) if _is_reciprocal(power)}
    plain = {sympy.Ne(pole, 0, evaluate=False) for pole in poles}  # the value says that by itself
    tests = [test for test in sympy.And.make_args(worked.everywhere) if test not in plain]
    needed = sympy.And(*(test for test in tests if not _holds_off_corners(test, ranges)))
    return _as_radius(needed)


def is_never_met(condition: sympy.Basic) -> bool:
    """Whether its strict inequalities in one real number, such as |z|, contradict each other."""
    margins: dict[sympy.Expr, list[fmpq_poly]] = {}
    for test in sympy.And.make_args(condition):
        f = (test.gts - test.lts).as_poly() if isinstance(test, sympy.Lt | sympy.Gt) else None
        if f is not None and f.is_univariate and (f.domain.is_QQ or f.domain.is_ZZ):
            rising = [fmpq(c.p, c.q) for c in reversed(f.all_coeffs())]
            margins.setdefault(f.gen, []).append(fmpq_poly(rising))
    for variable, own in margins.items():
        # No margin changes its sign between two neighbouring roots, so one point there decides.
        roots = real_roots(prod(own, start=fmpq_poly([0, 1])))
        ends = [roots[0] - 2, *roots, roots[-1] + 2]
        points = [(a + b) / 2 for a, b in pairwise(ends)]
        if isinstance(variable, sympy.Abs):
            points = [point for point in points if numerics.sign(point) > 0]
        signs = ([numerics.sign(_at(f, point)) for f in own] for point in points)
        if not any(min(row) > 0 for row in signs):
            return True
    return False


def _at(f: fmpq_poly, x: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*(rational(c) * x**k for k, c in enumerate(f.coeffs())))


def _is_reciprocal(factor: sympy.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_negative)


def _as_radius(condition: sympy.Basic) -> sympy.Basic:
    """Write inequalities in |z| alone, which hold at 0, as |z| < R. One of them fails at R."""
    tests, moduli, r = sympy.And.make_args(condition), condition.atoms(sympy.Abs), sympy.Dummy()
    if len(moduli) != 1 or not all(isinstance(test, sympy.Lt) for test in tests):
        return condition
    (modulus,), margins = moduli, fmpq_poly([1])
    for test in tests:
        margin = (test.rhs - test.lhs).xreplace({modulus: r}).as_poly(r)
        if margin is None or not (margin.domain.is_QQ or margin.domain.is_ZZ) or margin(0) <= 0:
            return condition
        margins *= fmpq_poly([fmpq(c.p, c.q) for c in reversed(margin.all_coeffs())])
    radii = [root for root in real_roots(margins) if numerics.sign(root) > 0]
    return sympy.Lt(modulus, radii[0], evaluate=False) if radii else condition


def _holds_off_corners(test: sympy.Basic, ranges: Ranges) -> bool:
    """Whether an inequality in two probabilities is proved in their square and on its sides."""
    if isinstance(test, sympy.Ne):
        strict = (order(*test.args, evaluate=False) for order in (sympy.Lt, sympy.Gt))
        return any(_holds_off_corners(inequality, ranges) for inequality in strict)
    parameters = test.free_symbols
    if not isinstance(test, sympy.Lt | sympy.Gt) or len(parameters) != 2:
        return False
    margin = test.gts - test.lts
    if not (
        parameters <= set(ranges.unit) and is_rational_function(margin) and margin.is_polynomial()
    ):
        return False
    sides = [margin.xreplace({x: end}) for x, end in product(parameters, sympy.Tuple(0, 1))]
    field = field_of([margin])
    for part in (*sides, margin):
        sign = sign_on_cube(field, field(part))
        if not (sign.value == 1 and sign.strict):
            return False
    return True


class Divergent(Undefined):
    """A sum or a limit has no finite value, for generic parameters anywhere in their range."""


class NotRecurrent(LimitError):
    """An expression is not one for which we can find a linear recurrence."""
