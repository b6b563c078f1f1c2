"""What goes into the working out of a sum, and what can come of it."""

from dataclasses import dataclass
from itertools import pairwise
from math import prod

import sympy
from flint import fmpq, fmpq_poly

from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.field import rational
from rca54sym.exact.tower import is_rational_function
from rca54sym.numeric import numerics
from rca54sym.symbolic.roots import real_roots
from rca54sym.symbolic.signs import Ranges, sign_of, zero_faces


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
    is_of_two = len(test.free_symbols) == 2 and test.free_symbols <= set(ranges.unit)
    if not (is_of_two and isinstance(test, sympy.Lt | sympy.Gt | sympy.Ne)):
        return False
    margin = test.lhs - test.rhs if isinstance(test, sympy.Ne) else test.gts - test.lts
    faces = zero_faces(margin, ranges) if is_rational_function(margin) else None
    if faces is None or any(len(face) < 2 for face in faces):
        return False
    return isinstance(test, sympy.Ne) or sign_of(margin, ranges).value == 1


class Divergent(Undefined):
    """A sum or a limit has no finite value, for generic parameters anywhere in their range."""


class NotRecurrent(LimitError):
    """An expression is not one for which we can find a linear recurrence."""
