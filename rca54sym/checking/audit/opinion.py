"""The second opinion itself: each link of a formula is tried at points, and the outcome is told.

It disagrees only where rounding cannot be the cause. Where it cannot work a value out, it says so
and lets the verdict stand.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from rca54sym import symbols
from rca54sym.checking.audit.lookup import Context
from rca54sym.checking.audit.trial import Result, Trial, Tried
from rca54sym.checking.claim import Claim
from rca54sym.language.meaning import has_two_signs
from rca54sym.language.syntax import Node
from rca54sym.model.states.equilibrium import Equilibrium, as_state
from rca54sym.printing.table import counted
from rca54sym.symbolic.positivity import Point

_SAYS_NOTHING = Result.OUTSIDE, Result.UNDEFINED


@dataclass(frozen=True)
class Opinion:
    """What the second opinion found.

    If there is a `doubt`, the verdict cannot stand, and `disagrees` says that the opposite was
    found. `note` tells what was tried, and `points` at how many points the verdict was borne out.
    It is `confirmed` if each value was found there by a route of our own.
    """

    note: str
    points: int = 0
    doubt: str | None = None
    disagrees: bool = False
    confirmed: bool = False


def second_opinion(claim: Claim, hints: Sequence[Point] = (), *, is_total: bool = False) -> Opinion:
    """Try a claim that is about to be called proved, inside its domain and on the edges.

    `hints` are further values for the continuous symbols, at which its conditions are met. If the
    proof `is_total`, both sides must have a value at every point of the domain.
    """
    setting, trials = _setting(claim), []
    for link in range(len(claim.chain.marks)):
        for upper in (True, False) if has_two_signs(claim.chain) else (True,):
            trials.append(trial := Trial(claim, setting, link, upper))
            for edge in claim.domain.edges:
                trial.survey(_by_name(dict(edge)), briefly=True)
            for hint in (*hints, {}):
                trial.survey(_by_name(hint))
            if failure := trial.first(Result.FAILS):
                return _disagreement(f"a proof was found, but as typed it fails {failure.words}")
    for trial in trials:
        if all(outcome.result in _SAYS_NOTHING for outcome in trial.outcomes):
            reason = Counter(outcome.words for outcome in trial.outcomes).most_common()[0][0]
            doubt = f"both sides are defined at none of the points tried ({reason})"
            return Opinion(doubt, doubt=doubt)
        if is_total and (gap := trial.first(Result.UNDEFINED)):
            doubt = f"a proof was found, but as typed a side has no value {gap.where}: {gap.words}"
            return Opinion(doubt, doubt=doubt)
    weakest = min(trials, key=lambda trial: trial.agreed)
    if not weakest.agreed:
        obstacle = weakest.first(Result.UNKNOWN) or weakest.outcomes[0]
        return Opinion(f"not confirmed as typed, since {obstacle.words}")
    points = counted(weakest.agreed, "point")
    return _agreement(f"confirmed as typed at {points}", weakest.agreed, setting)


def confirmation(
    claim: Claim,
    point: Point,
    *,
    link: int = 0,
    upper: bool = True,
    sides: Sequence[sympy.Expr] = (),
) -> Opinion:
    """Try a counterexample to one link of a formula, and the values claimed for its `sides`."""
    setting = _setting(claim)
    trial = Trial(claim, setting, link, upper, sides)
    outcome = trial.at_counterexample(_by_name(point))
    if trial.relation == "∝":  # it takes two points to show that a ratio moves
        trial.survey({x: v for x, v in _by_name(point).items() if x not in trial.discrete})
        outcome = trial.first(Result.FAILS) or Tried(Result.UNKNOWN, "no two ratios differed")
    if outcome.result is Result.FAILS:
        return _agreement("confirmed as typed", 1, setting)
    if outcome.result in (Result.UNKNOWN, Result.TIED):
        return Opinion(f"not confirmed as typed, since {outcome.words}")
    complaint = {
        Result.HOLDS: f"as typed the formula holds {outcome.words}",
        Result.OUTSIDE: f"as typed the formula says nothing there ({outcome.words})",
        Result.UNDEFINED: f"as typed the formula says nothing there ({outcome.words})",
        Result.OTHER_SIDES: f"as typed the sides have other values {outcome.words}",
    }
    return _disagreement(f"a counterexample was found, but {complaint[outcome.result]}")


def _by_name(point: Point) -> dict[str, sympy.Expr]:
    return {x.name: value for x, value in point.items()}


def _agreement(words: str, points: int, setting: Context) -> Opinion:
    is_independent = setting.borrowed <= setting.routed
    return Opinion(words + _borrowing(setting), points, confirmed=is_independent)


def _disagreement(words: str) -> Opinion:
    doubt = f"{words}. This is a fault in rca54sym; please report it"
    return Opinion(words, doubt=doubt, disagrees=True)


def _borrowing(setting: Context) -> str:
    """Tell of the quantities whose values were the package's own, at all points or at some."""
    groups = {
        ", with no independent route to {}": setting.borrowed - setting.routed,
        ", with an independent route to {} at only some of them": setting.borrowed & setting.routed,
    }
    return "".join(
        words.format(", ".join(sorted(quantity.name for quantity in group)))
        for words, group in groups.items()
        if group
    )


def _setting(claim: Claim) -> Context:
    state = claim.state
    if state == Equilibrium(xi=symbols.xi, omega=symbols.omega):
        state = as_state(None)
    where: dict[str, Node] = {}
    for definition in claim.formula.definitions:
        *names, value = definition.parts
        where.update({name.name: value for name in names})
    return Context(state, where)
