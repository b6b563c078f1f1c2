"""One link of a formula, worked out at point after point within a budget of operations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import sympy

from rca54sym.checking.audit.approaching import is_borne_out
from rca54sym.checking.audit.evaluator import Evaluator
from rca54sym.checking.audit.landmarks import Landmarks
from rca54sym.checking.audit.lookup import Context
from rca54sym.checking.audit.numbers.enclosed import (
    HiddenByRounding,
    NearZero,
    Number,
    is_zero,
    shown,
    upper_size,
    working,
)
from rca54sym.checking.audit.numbers.estimates import Diverges
from rca54sym.checking.audit.numbers.matrices import alike
from rca54sym.checking.audit.numbers.sympy_values import related, settled, value_of
from rca54sym.checking.audit.places import PaperAtPoint, forget_places
from rca54sym.checking.audit.survey import NamedPoint, Survey
from rca54sym.checking.claim import Claim
from rca54sym.checking.domain import Sort, Variable
from rca54sym.errors import LimitError, OutOfReach, TimeUp, Undefined
from rca54sym.language.asymptotic import ratio_of
from rca54sym.language.syntax import Node

_PRECISIONS = 256, 1024, 4096  # bits; a later one is used where rounding hid the answer
_MOST = 120_000  # operations for one point
_BUDGETS = _MOST, _MOST, 40_000, 20_000  # after which no point is begun, by how many have agreed
_RETRY = 5_000  # operations past which a point is not tried again at a higher precision
_SHARP = -12  # log₂ of the largest error, relative to the sides, that counts as agreement


class Result(Enum):
    """How a relation fares at one point."""

    HOLDS = "certainly true"
    TIED = "the sides agree as far as they can be worked out"
    FAILS = "certainly false, or a sum or a limit does not exist"
    OUTSIDE = "the point is not in the domain"
    UNDEFINED = "a side has no value"
    UNKNOWN = "it cannot be worked out"
    OTHER_SIDES = "the values are not those claimed"


class Tried(NamedTuple):
    result: Result
    words: str
    where: str = ""


class _Done(Exception):
    """No further point is needed, or can be afforded."""


class Trial:
    """One link of a formula with one choice of sign, and how it fared at each point.

    `sides` are the values that a counterexample claims.
    """

    def __init__(
        self,
        claim: Claim,
        setting: Context,
        link: int,
        upper: bool,
        sides: Sequence[sympy.Expr] = (),
    ) -> None:
        formula, self.domain = claim.formula, claim.domain
        self.setting, self.upper = setting, upper
        self.discrete = {v.symbol.name for v in self.domain.variables if v.sort is not Sort.REAL}
        self.claimed, self._is_counterexample = sides, False
        self._given: Mapping[str, sympy.Expr] = {}  # these coordinates replace those of each point
        self.relation = str(formula.body.bare.marks[link])
        self.sides = formula.body.bare.parts[link : link + 2]
        self.ratio = ratio_of(formula) if formula.approach else None
        self.outcomes: list[Tried] = []
        self.agreed = self._spent = 0
        self._survey = Survey(claim, Landmarks(formula, setting), self._attempt)
        self._seen: dict[tuple[str, ...], dict[tuple[Number, ...], bool]] = {}
        self._ratios: dict[tuple[object, ...], tuple[Number, Number]] = {}

    def first(self, result: Result) -> Tried | None:
        return next((outcome for outcome in self.outcomes if outcome.result is result), None)

    def survey(self, given: Mapping[str, sympy.Expr], *, briefly: bool = False) -> None:
        """Try point after point, with these coordinates in place of their own."""
        self._given, self._seen = given, {}
        spent, agreed = self._spent, self.agreed
        if briefly:  # on a budget of its own
            self._spent = self.agreed = 0
        with suppress(_Done):
            self._survey.run(briefly=briefly)
        if briefly:
            self._spent, self.agreed = spent, agreed + self.agreed

    def at_counterexample(self, point: Mapping[str, sympy.Expr]) -> Tried:
        """Try one point, at which a tie is not taken for agreement.

        It need not give a symbol that cancels. That takes the first value that makes sense.
        """
        self._given, self._is_counterexample = point, True
        with suppress(_Done):
            any(map(self._attempt, self._survey.starts()))
        return self.outcomes[-1]

    def _attempt(self, point: NamedPoint) -> bool:
        """Try a point, unless one has been tried that differs only in what was not read there."""
        for names, known in self._seen.items():
            if (values := tuple(point[name] for name in names)) in known:
                return known[values]
        if self._spent > _BUDGETS[min(self.agreed, 3)] or self.first(Result.FAILS):
            raise _Done
        read: list[str] = []
        outcome = self._outcome(point, read)
        self.outcomes.append(outcome)
        self.agreed += outcome.result in (Result.HOLDS, Result.TIED)
        names = tuple(sorted((point.keys() & read) - self._given.keys()))
        defined = outcome.result not in (Result.OUTSIDE, Result.UNDEFINED)
        self._seen.setdefault(names, {})[tuple(point[name] for name in names)] = defined
        return defined

    def _outcome(self, point: NamedPoint, read: list[str]) -> Tried:
        """Work the link out, at rising precision while that may help."""
        for bits in _PRECISIONS:
            with working(bits, _MOST) as work:
                try:
                    outcome = self._compared(point, read)
                    # A tie is all that an equation can show, but one point alone may go further.
                    tie_is_enough = bool(read) and not self._is_counterexample
                    final = outcome.result is not Result.UNKNOWN and (
                        outcome.result is not Result.TIED or tie_is_enough
                    )
                except TimeUp:
                    forget_places()
                    raise
                except Diverges as error:
                    outcome, final = Tried(Result.FAILS, f"{_at(point, read)}: {error}"), True
                    if self._may_be_a_pole(point, read):
                        outcome = outcome._replace(result=Result.OUTSIDE)
                except Undefined as error:
                    # A number too near to zero does not show that there is no value.
                    result = Result.OUTSIDE if isinstance(error, NearZero) else Result.UNDEFINED
                    outcome = Tried(result, str(error), _at(self._with_given(point), read))
                    final = not isinstance(error, NearZero) or len(self.outcomes) > 2
                except LimitError as error:
                    forget_places()
                    outcome = Tried(Result.UNKNOWN, str(error).rstrip("."))
                    final = not isinstance(error, HiddenByRounding)
                except (RecursionError, OverflowError):
                    outcome, final = Tried(Result.UNKNOWN, "it is too large"), True
            self._spent += work.done * bits // _PRECISIONS[0]
            if final or work.done > _RETRY:
                break
        return outcome

    def _may_be_a_pole(self, point: NamedPoint, read: list[str]) -> bool:
        """Whether a real variable that is no parameter is 0. A limit may have a pole there."""
        others = {
            v.symbol for v in self.domain.of_sort(Sort.REAL)
        } - self.domain.names.intervals.keys()
        return any(x.name in read and point[x.name] == 0 for x in others)

    def _with_given(self, point: NamedPoint) -> NamedPoint:
        point = dict(point)
        for name, value in self._given.items():
            point[name] = value_of(sympy.sympify(value, strict=True), point.__getitem__)
        if "p_l" in self._given and self.setting.where.keys() & {"xi", "omega"}:
            p = point["p_l"]  # the prover takes `where xi = omega` as p_r = p_l
            point["xi"] = point["omega"] = PaperAtPoint({"p_l": p, "p_r": p}).xi
        return point

    def _is_inside(self, evaluator: Evaluator) -> bool:
        """Whether the point is in the domain, by our own arithmetic."""
        try:
            evaluator.require_state()
            if not all(self._is_within(evaluator, variable) for variable in self._bounded):
                return False
            return all(self._is_met(evaluator, one.tree) for one in self.domain.conditions)
        except NearZero:
            raise
        except Undefined:
            return False

    @cached_property
    def _bounded(self) -> list[Variable]:
        """The variables that the points of a survey may carry out of their range."""
        return [v for v in self.domain.variables if v.sort is not Sort.BIT and str(v)]

    def _is_within(self, evaluator: Evaluator, variable: Variable) -> bool:
        # Looking at a bound is no reason to try other values of a variable.
        value = replace(evaluator, read=[]).named(variable.symbol.name)
        for relation, end in ((">", variable.low), ("<", variable.high)):
            if not end.value.is_finite:
                continue
            bound = Fraction(end.value.p, end.value.q)
            if not settled(related(value, end.sign(relation), bound)):
                evaluator.named(variable.symbol.name)  # but a bound that fails is
                return False
        return True

    def _compared(self, point: NamedPoint, read: list[str]) -> Tried:
        point = self._with_given(point)
        evaluator = Evaluator(self.setting, point, read, upper=self.upper)
        if not self._is_inside(evaluator):
            return Tried(Result.OUTSIDE, "the conditions do not hold")
        if self.ratio:
            return self._in_the_limit(evaluator)
        try:
            matrices = alike(*map(evaluator.value, self.sides))
        except Diverges:
            evaluator.value(self.sides[1])  # where that has no value, nothing is claimed
            raise
        lefts, rights = ([a for row in matrix.rows for a in row] for matrix in matrices)
        if len(lefts) != len(rights):
            return Tried(Result.UNKNOWN, "the shapes of the sides differ")
        pairs = list(zip(lefts, rights))
        if self.relation == "∝":
            pairs = self._cross_products(pairs, point)
        results = [_result(left, self.relation.replace("∝", "=="), right) for left, right in pairs]
        # One entry that differs settles both = and ≠.
        order = [Result.FAILS, Result.UNKNOWN, Result.TIED, Result.HOLDS]
        result = min(results, key=(order[::-1] if self.relation == "!=" else order).index)
        if len(pairs) == 1 and self._differs_from_claim(pairs[0], point):
            result = Result.OTHER_SIDES
        elif result in (Result.UNKNOWN, Result.TIED):
            return Tried(result, "rounding hides whether the sides differ")
        if result is Result.HOLDS and not self._is_counterexample:
            return Tried(result, "")
        entry = results.index(result) if result in results else 0
        values = " and ".join(map(shown, (lefts[entry], rights[entry])))
        row, column = divmod(entry, matrices[0].width)
        what = f"the entries ({row + 1}, {column + 1})" if len(pairs) > 1 else "the sides"
        return Tried(result, f"{_at(point, read)}, where {what} are {values}")

    def _in_the_limit(self, evaluator: Evaluator) -> Tried:
        """Agreement in a limit is never certain, so it counts as a tie."""
        assert self.ratio

        def is_met(there: Evaluator) -> bool:
            return all(self._is_met(there, one.tree) for one in self.domain.conditions)

        variables = [self.domain.variable(sympy.Symbol(name)) for name in self.ratio.variables]
        if is_borne_out(self.ratio, variables, evaluator, is_met):
            return Tried(Result.TIED, "the ratio does not show it as far as it was followed")
        return Tried(Result.FAILS, f"{_at(dict(evaluator.point), evaluator.read)}, far on the way")

    def _is_met(self, evaluator: Evaluator, condition: Node) -> bool:
        """At a hint, a condition that holds as far as rounding lets one see is taken as met."""
        try:
            return evaluator.holds(condition)
        except OutOfReach:
            if self._is_counterexample or not self._given:
                raise
            return True

    def _differs_from_claim(self, values: Sequence[Number], point: NamedPoint) -> bool:
        for claimed, value in zip(self.claimed, values):
            try:
                if is_zero(value_of(claimed, point.__getitem__) - value) is False:
                    return True
            except TimeUp:
                raise
            except (LimitError, Undefined, KeyError):
                continue
        return False

    def _cross_products(
        self, pairs: list[tuple[Number, Number]], point: NamedPoint
    ) -> list[tuple[Number, Number]]:
        """Turn a ∝ b into a·b₀ = a₀·b, where a₀, b₀ were seen first at the same parameters."""
        key = tuple(shown(value) for name, value in point.items() if name not in self.discrete)
        for pair in pairs:
            if any(is_zero(value) is False for value in pair):
                self._ratios.setdefault(key, pair)
        a, b = self._ratios.get(key, pairs[0])
        return [(left * b, a * right) for left, right in pairs]


def _result(left: Number, relation: str, right: Number) -> Result:
    truth = related(left, relation, right)
    if truth is not None:
        return Result.HOLDS if truth else Result.FAILS
    is_sharp = upper_size(left - right) < max(upper_size(right), 0) + _SHARP
    return Result.TIED if is_sharp and relation in ("==", "<=", ">=") else Result.UNKNOWN


def _at(point: NamedPoint, read: list[str]) -> str:
    coordinates = [f"{name} = {shown(point[name])}" for name in sorted(point.keys() & read)]
    return "at " + ", ".join(coordinates) if coordinates else "at every point"
