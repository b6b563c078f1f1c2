"""The second opinion itself: each link of a formula is tried at points, and the outcome is told.

It disagrees only where rounding cannot be the cause. Where it cannot work a value out, it says so
and lets the verdict stand.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy

from rca54sym import symbols
from rca54sym.checking.audit.names import Setting
from rca54sym.checking.audit.points import is_discrete
from rca54sym.checking.audit.trial import Outcome, Result, Trial
from rca54sym.language.definitions import closed
from rca54sym.language.notation import halves
from rca54sym.language.syntax import Formula, Node
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.subject import Subject


@dataclass(frozen=True)
class Opinion:
    """What the second opinion found.

    If there is a `doubt`, the verdict cannot stand, and `disagrees` says that the opposite was
    found. `note` tells what was tried, and `points` at how many points the verdict was borne out.
    """

    note: str
    points: int = 0
    doubt: str | None = None
    disagrees: bool = False


def second_opinion(
    formula: Formula, subject: Subject, hints: Sequence[Mapping[str, sympy.Expr]] = ()
) -> Opinion:
    """Try a formula that is about to be called proved.

    `hints` are further values for the continuous symbols, at which its conditions are met.
    """
    formula = closed(formula)
    setting, trials = _setting(formula, subject), []
    for link in range(len(formula.body.bare.marks)):
        for upper in (True, False) if _has_two_signs(formula) else (True,):
            trials.append(trial := Trial(formula, setting, link, upper))
            for hint in (*hints, {}):
                trial.survey(hint)
            if failure := trial.first(Result.FAILS):
                return _disagreement(f"a proof was found, but as typed it fails {failure.words}")
    for trial in trials:
        if all(outcome.result is Result.UNDEFINED for outcome in trial.outcomes):
            reason = Counter(outcome.words for outcome in trial.outcomes).most_common()[0][0]
            doubt = f"both sides are defined at none of the points tried ({reason})"
            return Opinion(doubt, doubt=doubt)
    weakest = min(trials, key=lambda trial: trial.agreed)
    if not weakest.agreed:
        obstacle = weakest.first(Result.UNKNOWN) or weakest.outcomes[0]
        return Opinion(f"not confirmed as typed, since {obstacle.words}")
    points = f"{weakest.agreed} point{'s' * (weakest.agreed > 1)}"
    return Opinion(f"confirmed as typed at {points}{_borrowing(setting)}", weakest.agreed)


def confirmation(
    formula: Formula,
    subject: Subject,
    point: Mapping[str, sympy.Expr],
    *,
    link: int = 0,
    upper: bool = True,
    sides: Sequence[sympy.Expr] = (),
) -> Opinion:
    """Try a counterexample to one link of a formula, and the values claimed for its `sides`."""
    formula = closed(formula)
    setting = _setting(formula, subject)
    trial = Trial(formula, setting, link, upper, sides)
    outcome = trial.at_counterexample(point)
    if trial.relation == "∝":  # it takes two points to show that a ratio moves
        trial.survey({x: value for x, value in point.items() if not is_discrete(x)})
        outcome = trial.first(Result.FAILS) or Outcome(Result.UNKNOWN, "no two ratios differed")
    if outcome.result is Result.FAILS:
        return Opinion(f"confirmed as typed{_borrowing(setting)}", 1)
    if outcome.result in (Result.UNKNOWN, Result.TIED):
        return Opinion(f"not confirmed as typed, since {outcome.words}")
    complaint = {
        Result.HOLDS: f"as typed the formula holds {outcome.words}",
        Result.UNDEFINED: f"as typed the formula says nothing there ({outcome.words})",
        Result.OTHER_SIDES: f"as typed the sides have other values {outcome.words}",
    }
    return _disagreement(f"a counterexample was found, but {complaint[outcome.result]}")


def _disagreement(words: str) -> Opinion:
    doubt = f"{words}. This is a fault in rca54sym; please report it"
    return Opinion(words, doubt=doubt, disagrees=True)


def _borrowing(setting: Setting) -> str:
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


def _setting(formula: Formula, subject: Subject) -> Setting:
    if subject.state == Equilibrium(xi=symbols.xi, omega=symbols.omega):
        subject = Subject.of(None)
    where: dict[str, Node] = {}
    for definition in formula.definitions:
        *names, value = definition.parts
        where.update({name.name: value for name in names})
    return Setting(subject, where)


def _has_two_signs(formula: Formula) -> bool:
    marks = [mark for node in formula.body.walk() for mark in node.marks]
    return any(mark in ("±", "∓") or halves(mark) for mark in marks)
