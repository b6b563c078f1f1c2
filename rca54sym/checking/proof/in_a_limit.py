"""The verdict on a ≃ b, a ∼ b or a = b + O(g): a proof for all other variables, or a point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import sympy

from rca54sym.checking.claim import Claim
from rca54sym.checking.domain import Sort, Variable
from rca54sym.checking.proof import late_times, refuting, small_parameters
from rca54sym.checking.proof.proving import Attempt, Proof
from rca54sym.checking.statement import Parts, Statement, parts_of
from rca54sym.errors import FormulaError, OutOfReach, TimeUp
from rca54sym.exact.exponential import rising
from rca54sym.exact.tower import cancelled
from rca54sym.language.asymptotic import BOUNDED, EQUIVALENT, PROPORTIONAL, ratio_of
from rca54sym.language.own_names import names_in
from rca54sym.language.syntax import Node, branch
from rca54sym.symbolic.positivity import Point

_POINTS = 24  # at which a counterexample is looked for
FAILURES = {
    EQUIVALENT: "the ratio of the sides does not tend to 1",
    PROPORTIONAL: "the ratio of the sides tends to no constant other than 0",
    BOUNDED: "the difference outgrows what stands in O",
}


class Question(NamedTuple):
    """What a claim says of left/right in each of its `parts`, as `variables` tend to `target`."""

    kind: str
    variables: list[Variable]
    target: sympy.Expr
    parts: Parts

    @property
    def is_about_late_times(self) -> bool:
        return self.variables[0].sort is Sort.WHOLE


def question_of(claim: Claim) -> Question:
    """Return the question of a claim about a limit, or refuse it."""
    formula, domain = claim.formula, claim.domain
    ratio, meaning = ratio_of(formula), domain.names.meaning(formula)
    known = {x.symbol.name: x for x in domain.variables if x.sort is not Sort.BIT}
    for name in (name for name in ratio.variables if name not in known):
        reason = f"{name} is no variable of this formula, so it cannot tend to a limit."
        raise FormulaError(reason, formula.text, formula.body.position)
    variables, target = (
        [known[name] for name in ratio.variables],
        meaning.bound_or_target(ratio.target),
    )
    is_late = any(x.sort is Sort.WHOLE for x in variables)
    if not (target.is_infinite or (target.is_Rational and not is_late)):
        meaning.fail(formula.body, "an index tends to oo, and a real variable to a fraction or oo.")
    if is_late and len(domain.indices) + len(variables) > 2:
        raise OutOfReach("a limit in an index is decided only without a second one")
    for x in variables:
        if not small_parameters.sides_of(x, target):
            meaning.fail(formula.body, f"{x.symbol} cannot tend to {target} within its range.")
    moving = set() if is_late else set(ratio.variables)
    if any(names_in(one.tree) & moving and not one.is_a_bound for one in domain.conditions):
        raise OutOfReach("a condition ties the variables that tend to a limit")
    sides = [_without_modulus(x) if ratio.kind == BOUNDED else x for x in (ratio.top, ratio.bottom)]
    # With "<", a side that is a matrix is refused.
    conditions = [one.tree for one in domain.conditions if not names_in(one.tree) & moving]
    plain = replace(formula, body=branch("chain", ["<"], sides), conditions=conditions, approach=[])
    rim = frozenset(pair for pair in domain.rim if pair[0].name not in moving)
    parts = parts_of(replace(claim, domain=replace(domain, formula=plain, rim=rim)))
    return Question(ratio.kind, variables, target, parts)


def _without_modulus(node: Node) -> Node:
    node = node.bare
    is_modulus = node.kind == "call" and node.marks[0] == "abs" and len(node.parts[0].parts) == 1
    return node.parts[0].parts[0] if is_modulus else node


def attempt_on(question: Question, statement: Statement) -> Proof:
    """Try to prove one statement. For ∼, its `ratio` becomes the constant."""
    kind, variables, target, _ = question
    if question.is_about_late_times:
        statement = _with_index(statement, variables[0])
        attempt, limits = late_times.prove(statement, kind, int(sympy.sign(target)))
    else:
        attempt, limits = small_parameters.prove(statement, kind, variables, target)
    if kind == PROPORTIONAL and limits and not attempt.doubt:
        if any(limit != limits[0] and cancelled(limit - limits[0]) != 0 for limit in limits):
            attempt.doubt = "the ratio has no one limit in all cases"
        statement = replace(statement, ratio=limits[0])
    return Proof(statement, attempt)


def _with_index(statement: Statement, index: Variable) -> Statement:
    """The index may have cancelled. A condition that always holds brings it back."""
    if index.symbol in statement.indices:
        return statement
    always = sympy.Le(index.symbol, index.symbol + 1, evaluate=False)
    return replace(statement, conditions=(*statement.conditions, always))


def counterexample(question: Question, statement: Statement, attempt: Attempt) -> Point | None:
    """Return values of the other variables at which the claim is certainly false."""
    kind, variables, target, _ = question
    for point in islice(_points(question, statement, attempt), _POINTS):
        try:
            if question.is_about_late_times:
                fails = late_times.fails_at(statement, kind, int(sympy.sign(target)), point)
            else:
                fails = small_parameters.fails_at(statement, kind, variables, target, point)
            if fails and _is_inside(question, statement, point):
                return point
        except TimeUp:
            raise
        except (ValueError, ZeroDivisionError):
            continue
    return None


def _points(question: Question, statement: Statement, attempt: Attempt) -> Iterator[Point]:
    moving, seen = {x.symbol for x in question.variables}, []
    indices = [statement.domain.variable(x) for x in statement.indices if x not in moving]
    for parameters in refuting.points_to_try(
        statement, attempt, thorough=False, suggested_first=True
    ):
        for steps in islice(rising(len(indices), 4), 4):
            point = {x: value for x, value in parameters.items() if x not in moving}
            point |= {index.symbol: index.nth(step) for index, step in zip(indices, steps)}
            if point not in seen:
                seen.append(point)
                yield point


def _is_inside(question: Question, statement: Statement, point: Point) -> bool:
    """Whether the domain holds the point, with some value of what tends to the limit."""
    late = (x.nth(step) for x in question.variables[:1] for step in range(1000, 1012))
    for index in late if question.is_about_late_times else [None]:
        values = {x.symbol: x.middle if index is None else index for x in question.variables}
        if statement.domain.contains(statement.given | point | values):
            return True
    return False
