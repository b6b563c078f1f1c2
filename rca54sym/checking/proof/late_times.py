"""a ≃ b, a ∼ b and a = O(b) as an index grows, from the largest roots of the two sequences.

In one case each side is a sum of modes c·kᵈ·rᵏ. Where one root is larger than all others, its
amplitude is continuous in the parameters, so the generic closed form gives it. Where roots meet,
amplitudes have poles. Such a place becomes a case of its own, with its own closed form.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import sympy

from rca54sym.checking.proof.inequalities import Positivity, quoted
from rca54sym.checking.proof.proving import Attempt, Settled, case_by_case
from rca54sym.checking.proof.resolving import Resolved, resolved
from rca54sym.checking.proof.splitting import Case, Outside, first_cases
from rca54sym.checking.statement import Statement
from rca54sym.errors import OutOfReach, Undefined
from rca54sym.exact.tower import cancelled
from rca54sym.language.asymptotic import BOUNDED, EQUIVALENT, PROPORTIONAL
from rca54sym.numeric import numerics
from rca54sym.symbolic.positivity import Point
from rca54sym.symbolic.power_sums import Mode, compare_growth, fastest, merged, modes_of, times
from rca54sym.symbolic.sums.taking_limits import as_quotient

_FORKS = 3  # conditions that one case may take on


class LateTerms(NamedTuple):
    """A statement in one case: its left side over its right one is `top`/`bottom`.

    The right side divides by `below`.
    """

    sides: Resolved
    top: list[Mode]
    bottom: list[Mode]
    below: list[Mode]


def growth_in(statement: Statement, case: Case, direction: int) -> LateTerms:
    """Raise `Outside` unless the index runs to `direction`·∞ in the case."""
    (k,) = statement.indices
    if case.forms[k].coeff(k) * direction <= 0:
        raise Outside
    sides = resolved(statement, replace(case, is_late=True))
    left, right = (as_quotient(side, k) for side in (sides.left, sides.right))
    (a, b), (c, d) = ([modes_of(part, k) for part in pair] for pair in (left, right))
    return LateTerms(sides, times(a, d), times(b, c), d)


def prove(statement: Statement, kind: str, direction: int) -> tuple[Attempt, list[sympy.Expr]]:
    """Try to prove the relation `kind` between the two sides. Return the limit in each case too."""
    limits: list[sympy.Expr] = []

    def settle(statement: Statement, case: Case, attempt: Attempt) -> list[Case]:
        if case.equations and not case.literal:
            return [replace(case, literal=True)]
        growth = growth_in(statement, case, direction)
        order = Moduli(case, growth.sides.divisors)
        try:
            reasons, limit = _by_leading_modes(order, growth, kind)
        finally:
            attempt.points += order.prover.points
        attempt.settled.append(Settled(case, growth.sides, reasons))
        attempt.has_value = True
        limits.append(limit)
        return []

    return case_by_case(statement, settle), limits


def _by_leading_modes(
    order: "Moduli", growth: LateTerms, kind: str
) -> tuple[tuple[str, ...], sympy.Expr]:
    order.leader(growth.below)  # so that the right side has a value at all late times
    leader, k = order.leader(growth.bottom), order.case.running[0]
    largest = quoted(leader.at(k), "its largest mode")
    if kind == BOUNDED:
        for mode in growth.top:
            order.require_no_faster(mode, leader)
        return (f"no mode of the difference outgrows {largest}",), sympy.S.Zero
    other = order.leader(growth.top)
    if len(
        merged(
            [
                other._replace(coefficient=sympy.S.One),
                leader._replace(coefficient=sympy.S.NegativeOne),
            ]
        )
    ):
        raise OutOfReach("the largest modes of the two sides differ")
    limit = cancelled(other.coefficient / leader.coefficient)
    if kind == EQUIVALENT and limit != 1:
        raise OutOfReach("the amplitudes of the largest modes differ")
    return (f"the right side goes as {largest}, and the left one has the same largest mode",), limit


class Moduli:
    """Orders modes by their growth throughout a case. Where that order changes, the case forks."""

    def __init__(self, case: Case, divisors: Sequence[sympy.Expr] = ()) -> None:
        self.case, self.prover = case, Positivity(case, divisors)

    def _gap(self, larger: Mode, smaller: Mode) -> sympy.Expr:
        if larger.base == smaller.base:
            return sympy.S.Zero
        if not sympy.Tuple(larger.base, smaller.base).free_symbols:
            return sympy.Integer(numerics.compare_moduli(larger.base, smaller.base))
        squares = [self.prover.squared_modulus(mode.base) for mode in (larger, smaller)]
        return cancelled(squares[0] - squares[1])

    def _is_slower(self, mode: Mode, leader: Mode) -> bool:
        """Whether mode/leader tends to 0."""
        gap = self._gap(leader, mode)
        if self.prover.is_positive(gap):
            return True
        is_lower = mode.degree < leader.degree and self.prover.is_positive(gap, strict=False)
        return is_lower and self._is_finite(mode.coefficient)

    def _is_nonzero(self, z: sympy.Expr) -> bool:
        if not z.free_symbols:
            return not numerics.vanishes(z, {})
        if z.is_Mul or z.is_Pow:
            return all(map(self._is_nonzero, z.args if z.is_Mul else [z.base]))
        if isinstance(z, sympy.exp) or self.prover.sign(z, strict=True):
            return True
        return self.prover.is_positive(self.prover.squared_modulus(z))

    def _is_finite(self, z: sympy.Expr) -> bool:
        bases = [power.base for power in z.atoms(sympy.Pow) if not power.exp.is_nonnegative]
        return all(map(self._is_nonzero, bases + [log.args[0] for log in z.atoms(sympy.log)]))

    def _give_up(self, reason: str, doubtful: Sequence[sympy.Expr]) -> OutOfReach:
        """Fork on the first of these whose sign is not known, or else return the error."""
        for expr in doubtful if len(self.case.signs) < _FORKS else ():
            if self.prover.sign(expr, strict=True) is None:
                self.prover.fork(expr)
        return OutOfReach(reason)

    def leaders(self, modes: Sequence[Mode]) -> list[Mode]:
        """Return modes of one growth that outgrow all others. Their amplitudes may be zero."""
        for first in modes:
            alike = [x for x in modes if x.degree == first.degree and self._is_tied(first, x)]
            if all(self._is_slower(mode, first) for mode in modes if mode not in alike):
                return alike
        gaps = [self._gap(a, b) for a, b in combinations(modes, 2)]
        raise self._give_up("no root is shown to be the largest", gaps)

    def _is_tied(self, first: Mode, second: Mode) -> bool:
        gap = self._gap(first, second)
        return gap == 0 or all(self.prover.is_positive(x, strict=False) for x in (gap, -gap))

    def leader(self, modes: Sequence[Mode]) -> Mode:
        """Return the one mode that outgrows all others, and is neither zero nor infinite."""
        if not modes:
            raise OutOfReach("a side is zero")
        first, *others = self.leaders(modes)
        if others:
            raise OutOfReach("several roots of a side have the largest modulus, so it oscillates")
        amplitude = first.coefficient
        if not (self._is_finite(amplitude) and self._is_nonzero(amplitude * first.base)):
            raise OutOfReach("the amplitude of the largest root may be zero or infinite")
        return first

    def largest(self, modes: Sequence[Mode]) -> list[Mode]:
        """Return the modes that outgrow all others. None of them is infinite, and not all are 0."""
        found = self.leaders(modes) if modes else []
        if not all(self._is_finite(mode.coefficient) for mode in found):
            poles = [x.base for mode in found for x in mode.coefficient.atoms(sympy.Pow)]
            raise self._give_up("an amplitude has a pole, where two roots meet", poles)
        if found and not any(self._is_nonzero(mode.coefficient * mode.base) for mode in found):
            raise OutOfReach("the amplitude of the largest root may be zero")
        return found

    def require_no_faster(self, mode: Mode, leader: Mode) -> None:
        """Require that mode/leader is bounded."""
        if self._is_slower(mode, leader):
            return
        gap = self._gap(leader, mode)
        if mode.degree > leader.degree or not self.prover.is_positive(gap, strict=False):
            raise self._give_up("a root of the difference may be too large", [gap])
        if not self._is_finite(mode.coefficient):
            poles = [power.base for power in mode.coefficient.atoms(sympy.Pow)]
            raise self._give_up("an amplitude has a pole, where two roots meet", poles)


def fails_at(statement: Statement, kind: str, direction: int, point: Point) -> bool:
    """Whether the relation is certainly false at these values of the parameters.

    A sum of distinct modes of one growth comes back to that growth again and again.
    """
    found: list[LateTerms] = []

    def note(statement: Statement, case: Case, attempt: Attempt) -> list[Case]:
        found.append(growth_in(statement, case, direction))
        return []

    cases = first_cases(statement.indices, statement.domain)
    at_point = [replace(case, charts=dict(point), pins=1, literal=True) for case in cases]
    case_by_case(statement, note, at_point)
    limits = []
    for _, top, bottom, below in found:
        if not below or (kind != BOUNDED and not bottom):
            raise Undefined("a side has no value")
        if kind == BOUNDED:
            if top and (not bottom or compare_growth(fastest(top)[0], fastest(bottom)[0]) > 0):
                return True
            continue
        leader = fastest(bottom)[0]
        limit = _amplitude(top, leader) / leader.coefficient if kind == PROPORTIONAL else 1
        rest = merged([*top, *(x._replace(coefficient=-limit * x.coefficient) for x in bottom)])
        if limit == 0 or (rest and compare_growth(fastest(rest)[0], leader) >= 0):
            return True
        limits.append(sympy.sympify(limit))
    return any(not numerics.vanishes(limit - limits[0], {}) for limit in limits)


def _amplitude(modes: Sequence[Mode], like: Mode) -> sympy.Expr:
    same = (
        x for x in modes if x.degree == like.degree and numerics.vanishes(x.base - like.base, {})
    )
    return next((mode.coefficient for mode in same), sympy.S.Zero)
