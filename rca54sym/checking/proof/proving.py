"""Trying to prove one statement, case by case."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, islice
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits
from rca54sym.checking.proof import curves, theorems
from rca54sym.checking.proof.inequalities import Positivity, is_real
from rca54sym.checking.proof.resolving import Resolved, in_case, in_exponentials, resolved
from rca54sym.checking.proof.splitting import (
    PEELS,
    Case,
    Cut,
    Fork,
    Lack,
    Order,
    Outside,
    Void,
    first_cases,
)
from rca54sym.checking.statement import Statement, of_terms, place
from rca54sym.errors import Absent, LimitError, OutOfReach, TimeUp, Undefined
from rca54sym.exact.exponential import NormalForms, Split, rising
from rca54sym.exact.kinds import TermOfRecurrence
from rca54sym.exact.tower import is_rational_function
from rca54sym.language.arithmetic import Kind
from rca54sym.numeric import numerics
from rca54sym.numeric.intervals import sign_meets
from rca54sym.symbolic import exact_choices, signs
from rca54sym.symbolic.positivity import Point

_SUSPECTS = 12  # values of the indices to try in each open case
_ORDERS = range(2, 13)  # of the roots of unity that are looked for
_MAY_WAVE = sympy.cos, sympy.sin, sympy.binomial, AppliedUndef, TermOfRecurrence
_BY_EXPONENTIALS = "written in exponentials, both sides have the same normal form"


class Settled(NamedTuple):
    """A case that is proved. `certificate` has the steps that gave the sign of an inequality."""

    case: Case
    sides: Resolved
    certificate: tuple[str, ...] = ()


@dataclass
class Attempt:
    """What was found. The statement is proved if there is no `doubt`, and it `has_value`.

    In the cases that are `void` a side has no value, each for its reason. The statement may be
    false at the indices in `suspects`, and at the parameters in `points`. A theorem may have
    `reduced_to` other statements.
    """

    settled: list[Settled] = field(default_factory=list)
    has_value: bool = False
    void: list[tuple[Case, Lack | None]] = field(default_factory=list)
    doubt: str | None = None
    suspects: list[Point] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    reduced_to: tuple[Statement, ...] = ()

    def give_up(self, case: Case, reason: str, values: Iterable[tuple[int, ...]]) -> None:
        """Note a case that was not proved, and the values of its indices that are worth trying."""
        self.doubt = self.doubt or reason
        with suppress(LimitError):
            self.points += curves.points_of(case)
        self.suspect(case, values)

    def suspect(self, case: Case, values: Iterable[tuple[int, ...]]) -> None:
        """Note values of the running indices of a case at which the statement may be false."""
        for value in values:
            chosen = dict(zip(case.running, map(sympy.Integer, value)))
            self.suspects.append(case.put(chosen).forms)


class Proof(NamedTuple):
    """A statement, and the attempt that proved it."""

    statement: Statement
    attempt: Attempt


Settle = Callable[[Statement, Case, Attempt], list[Case]]
"""Proves one case, or records the doubt, or returns the cases to try in its place."""


def prove(statement: Statement) -> Attempt:
    """Try to prove a statement: case by case, or by what its quantities are."""
    comes_first = theorems.comes_first(statement)
    if comes_first and (found := _by_theorems(statement)):
        return found
    attempt = case_by_case(statement, _settle)
    if attempt.doubt and not comes_first:
        return _by_theorems(statement) or attempt
    return attempt


def _by_theorems(statement: Statement) -> Attempt | None:
    attempts: list[Attempt] = []

    def is_proved(simpler: Statement) -> bool:
        attempt = case_by_case(simpler, _settle)
        if not attempt.doubt:
            attempts.append(attempt)
        return not attempt.doubt

    with suppress(LimitError), limits.share_of_time(0.4):
        if found := theorems.reduction(statement, is_proved):
            # They all have the conditions and the divisors of the statement, and so its gaps.
            last = attempts[-1]
            settled = [one._replace(certificate=found.theorems) for one in last.settled]
            return replace(last, settled=settled, reduced_to=found.statements)
    return None


def case_by_case(statement: Statement, settle: Settle, cases: list[Case] | None = None) -> Attempt:
    """Go through all the cases of a statement, or through the parts of these `cases`."""
    attempt, pending = Attempt(), cases or first_cases(statement.indices, statement.domain)
    while pending:
        case = pending.pop()
        try:
            limits.tick()
            pending += settle(statement, case, attempt)
        except (Split, Order, Fork, Cut) as question:
            pending += case.parts(question)
        except Void as void:
            attempt.void.append((case, void.reason))
        except Outside:
            pass
        except TimeUp as error:
            for unsettled in (case, *pending[:3]):
                attempt.give_up(unsettled, str(error), _usual_suspects(statement, unsettled))
            break
        except Absent:
            if not statement.edge:
                raise
            attempt.void.append((case, Lack(place(statement.edge), is_a_condition=True)))
        except (LimitError, Undefined) as error:
            attempt.give_up(case, str(error), _usual_suspects(statement, case))
        except ValueError as error:
            if not statement.edge:
                raise
            attempt.give_up(case, str(error), ())
        except ZeroDivisionError:
            if case.pins and not case.literal:
                pending.append(replace(case, literal=True))
                continue
            reason = "it divides by something that may be zero"
            attempt.give_up(case, reason, _usual_suspects(statement, case))
    for need in statement.term_needs if not attempt.doubt else ():
        of_all_terms = prove(of_terms(statement, need))
        if of_all_terms.doubt or (need.kind is not Kind.NONZERO and of_all_terms.void):
            attempt.doubt = "a sum in it is not shown to have a value in each of its terms"
    return attempt


def _usual_suspects(statement: Statement, case: Case) -> list[tuple[int, ...]]:
    """Return the first values of the running indices and a few late ones; more if that is cheap."""
    length = len(case.running)
    cheap = not (statement.calls or statement.parameters or statement.operations)
    count, late = (200, (1000, 10**6, 10**12)) if cheap else (_SUSPECTS, (60, 200))
    return [*islice(rising(length, count), count), *((k,) * length for k in late)]


def _settle(statement: Statement, case: Case, attempt: Attempt) -> list[Case]:
    sides, relation = resolved(statement, case), statement.relation
    if not any(part.free_symbols for part in (sides.left, sides.right, *sides.divisors)):
        _settle_numbers(statement, Settled(case, sides), attempt)
        return []
    compared = _Comparison(case, sides)
    certificate = compared.identity() if relation == "==" else compared.sign(relation, attempt)
    if certificate is None and relation == "==" and _by_exponentials(statement, case, sides):
        certificate = (_BY_EXPONENTIALS,)
    prover = Positivity(case, sides.divisors)
    if certificate is None and relation == "==" and _by_signs(statement, sides, prover):
        certificate = ("the case fixes each modulus and maximum, and then the sides agree",)
    if certificate is None and relation != "==" and case.peels in (0, PEELS):
        certificate = _by_analysis(statement, sides, prover)
        attempt.points += prover.points
        attempt.suspect(case, prover.failures)
    if certificate is not None:
        compared.require_few_zeros()
        attempt.settled.append(Settled(case, sides, certificate))
        attempt.has_value = attempt.has_value or _has_value(case, sides)
    elif relation != "==" and case.running and case.peels < PEELS:
        return case.peeled()
    elif case.signs and not case.literal:
        return [replace(case, literal=True)]  # the formula may have a closed form's own cases
    elif relation != "==":
        reason = "no certificate of the sign was found"
        attempt.give_up(case, reason, _usual_suspects(statement, case))
    else:
        reason = "the two sides differ in a function or radical whose identities are not decided"
        nonzero = compared.forms.nonzero_at(compared.difference.top, _SUSPECTS)
        attempt.give_up(case, reason, nonzero or _usual_suspects(statement, case))
    return []


def _by_analysis(
    statement: Statement, sides: Resolved, prover: Positivity
) -> tuple[str, ...] | None:
    """Return a certificate of an inequality between real sides, by the methods of `Positivity`."""

    def is_not_negative(part: sympy.Expr) -> bool:
        with suppress(Outside):
            return prover.is_positive(in_case(part, statement, prover.case), strict=False)
        return False

    for typed, side in ((statement.left, sides.left), (statement.right, sides.right)):
        if not (prover.is_real(side) or is_real(typed, set(statement.indices), is_not_negative)):
            return None
    for modulus in sympy.Tuple(statement.left, statement.right).atoms(sympy.Abs):
        (inner,) = modulus.args
        if is_real(inner, set(statement.indices), is_not_negative):
            with suppress(Outside, ValueError):  # it may stand in a case that is not taken
                prover.real_sequences.append(in_case(inner, statement, prover.case))
    difference, relation = sides.left - sides.right, statement.relation
    for sign in (1, -1):
        if sign_meets(relation, sign):
            found = prover.positive(sign * difference, strict=not sign_meets(relation, 0))
            if found is not None:
                return found
    return None


def _by_signs(statement: Statement, sides: Resolved, prover: Positivity) -> bool:
    """Whether the sides are equal once their moduli and maxima are written out."""
    if not sympy.Tuple(sides.left, sides.right).has(sympy.Abs, sympy.Max):
        return False
    with suppress(OutOfReach, Undefined):
        left, right = map(prover.with_choices_made, (sides.left, sides.right))
        plain = replace(sides, left=left, right=right)
        is_same = _Comparison(prover.case, plain).identity() is not None
        return is_same or _by_exponentials(statement, prover.case, plain)
    return False


def _by_exponentials(statement: Statement, case: Case, sides: Resolved) -> bool:
    """Whether the sides are equal by the addition theorems of exp, cos, sin and log."""
    with suppress(OutOfReach):
        rewritten = in_exponentials(sides, case, statement.vocabulary)
        return rewritten is not sides and _Comparison(case, rewritten).identity() is not None
    return False


class _Comparison:
    """The normal forms of the two sides in one case. A certificate is a tuple of steps in words."""

    def __init__(self, case: Case, sides: Resolved) -> None:
        parts = [sides.left, sides.right, *sides.divisors, *curves.curves_of(case)]
        self.case, self.sides, self.forms = case, sides, NormalForms(parts, case.running)
        if not all(self.forms(divisor).top for divisor in sides.divisors):
            raise Void
        self.left = self.forms(sides.left)
        self.difference = self.forms.difference(self.left, self.forms(sides.right))

    def require_few_zeros(self) -> None:
        """Refuse a divisor that may be zero in a whole region, or at infinitely many times.

        An analytic function that is not zero vanishes on curves at most. A sum of powers does so
        at finitely many times, unless the ratio of two bases is a root of unity (Skolem, Mahler
        and Lech). Then the index is split by its residues.
        """
        running = self.case.running
        for divisor in self.sides.divisors:
            for first, second in combinations(self.forms(divisor).top, 2):
                for index, a, b in zip(running, first, second):
                    order = next((k for k in _ORDERS if a != b and a**k == b**k), None)
                    if order:
                        raise Split(index, order)
            stepwise = [f for f in divisor.atoms(*exact_choices.CHOOSING) if f.free_symbols]
            waving = divisor.atoms(*_MAY_WAVE)
            is_irregular = bool(stepwise) or any(f.has(*running) for f in waving)
            if isinstance(divisor, sympy.Abs | sympy.Max) and not divisor.has(*running):
                is_irregular = not Positivity(self.case).is_positive(divisor)
            if is_irregular and not signs.sign_of(divisor, self.case.ranges, running).strict:
                raise OutOfReach(f"it divides by {divisor}, which may be zero in many places")

    def identity(self) -> tuple[str, ...] | None:
        """Return a certificate that the sides are equal, or None."""
        if not self.difference.top:
            return ()
        if curves.vanishes(self.case, self.forms, self.difference, self.sides.divisors):
            return ("the two sides agree on the curve of the condition",)
        return None

    def sign(self, relation: str, attempt: Attempt) -> tuple[str, ...] | None:
        """Return a certificate of an inequality, or None. Points of doubt go to `attempt`."""
        case, finder = (
            self.case,
            signs.Signs(self.forms.field, self.case.ranges, self.forms.indices),
        )
        sign = signs.of_product(*map(finder.of_powers, self.difference))
        attempt.points += map(case.located, sign.points)
        if sign.value is None:
            return None
        possible = [sign.value] if sign.strict else [sign.value, 0]
        if not all(sign_meets(relation, value) for value in possible):
            return None
        scalars = (x for part in self.left for bases, c in part.items() for x in (*bases, c))
        if relation != "!=" and not all(map(finder.is_real, scalars)):
            return None
        charts = [f"{x} = {chart}" for x, chart in case.charts.items() if not x.is_Dummy]
        steps = [f"the range is covered by {', '.join(charts)}"] if charts else []
        steps += sign.certificate
        return tuple(step.replace("_v_", "v_") for step in steps)


def _settle_numbers(statement: Statement, settled: Settled, attempt: Attempt) -> None:
    case, sides, _ = settled
    try:
        if any(numerics.vanishes(divisor, {}) for divisor in sides.divisors):
            raise Void
        true = exact_choices.compare(sides.left, statement.relation, sides.right, {})
    except Undefined:
        raise Void("values at which a side is not a real number") from None
    if true:
        attempt.settled.append(settled)
        attempt.has_value = True
    else:
        reason = "the two numbers do not stand in this relation"
        attempt.give_up(case, reason, _usual_suspects(statement, case))


def _has_value(case: Case, sides: Resolved) -> bool:
    """Whether an enclosure shows a point of the case at which no divisor is zero.

    The normal form cannot: to it, sin²p + cos²p − 1 looks like any other polynomial.
    """
    divisors = [d for d in sides.divisors if not is_rational_function(d)]
    if not divisors:
        return True
    whole = {index: sympy.Dummy(integer=True) for index in case.running}
    product = sympy.Mul(*(exact_choices.substituted(d, whole) for d in divisors), evaluate=False)
    return numerics.is_nonzero(product)
