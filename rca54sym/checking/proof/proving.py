"""Trying to prove one statement, case by case."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import sympy

from rca54sym import limits
from rca54sym.checking.proof import signs
from rca54sym.checking.proof.cases import (
    Case,
    OutOfReach,
    Outside,
    free_indices,
    parts_of,
    restricted,
)
from rca54sym.checking.statement import Statement
from rca54sym.checking.vocabulary import PARAMETERS, Vocabulary
from rca54sym.errors import LimitError, TimeUp, Undefined
from rca54sym.exact.exponential import NormalForms, Quotient, Split, rising
from rca54sym.exact.polynomial import ONE
from rca54sym.numeric import numerics
from rca54sym.numeric.intervals import holds
from rca54sym.symbolic.positivity import Point

_SUSPECTS = 12  # values of the indices to try in each open case
_PEELS = 4  # first values that are split off before an inequality is given up


@dataclass
class Attempt:
    """What was found. The statement is proved if there is no `doubt` and it says anything at all."""

    covered: list[Case] = field(default_factory=list)
    certificate: list[str] = field(default_factory=list)
    bases: set[sympy.Expr] = field(default_factory=set)  # of powers with a negative exponent
    doubt: str | None = None
    suspects: list[Case] = field(
        default_factory=list
    )  # values of the indices at which it may be false
    points: list[Point] = field(default_factory=list)  # and of the parameters

    def give_up(self, case: Case, reason: str, values: Iterable[tuple[int, ...]]) -> None:
        """Note a case that was not proved, and the values of its free indices that are worth trying."""
        self.doubt = self.doubt or reason
        for value in values:
            chosen = dict(zip(free_indices(case), map(sympy.Integer, value)))
            self.suspects.append({index: form.xreplace(chosen) for index, form in case.items()})


def _usual_suspects(statement: Statement, case: Case) -> list[tuple[int, ...]]:
    """Return the first values of the free indices and a few late ones; more of both where they are cheap."""
    length = len(free_indices(case))
    cheap = not statement.calls and not any(
        side.has(*PARAMETERS) for side in (statement.left, statement.right)
    )
    count, late = (200, (1000, 10**6, 10**12)) if cheap else (_SUSPECTS, (60, 200))
    return [*islice(rising(length, count), count), *((k,) * length for k in late)]


def prove(statement: Statement, vocabulary: Vocabulary) -> Attempt:
    """Go through all the cases of a statement."""
    attempt = Attempt()
    pending: list[tuple[Case, int]] = [({index: index for index in statement.indices}, 0)]
    while pending:
        case, peels = pending.pop()
        try:
            limits.tick()
            if not _settle(statement, case, vocabulary, attempt, peels < _PEELS):
                free = free_indices(case)
                pending += [
                    (part, peels + 1) for part in parts_of(case, Split(free[peels % len(free)]))
                ]
        except Split as split:
            pending += [(part, peels) for part in parts_of(case, split)]
        except (Outside, Undefined):
            continue
        except TimeUp as error:
            for unsettled in (case, *(other for other, _ in pending[:3])):
                attempt.give_up(unsettled, str(error), _usual_suspects(statement, unsettled))
            break
        except (OutOfReach, LimitError) as error:
            attempt.give_up(case, str(error), _usual_suspects(statement, case))
        except ZeroDivisionError:
            attempt.give_up(
                case, "it divides by something that may be zero", _usual_suspects(statement, case)
            )
    return attempt


def _settle(
    statement: Statement, case: Case, vocabulary: Vocabulary, attempt: Attempt, may_peel: bool
) -> bool:
    """Prove one case, or record the doubt. Return False to have its first value split off instead."""
    (left, right, *divisors), bases = restricted(statement, case, vocabulary)
    if not any(part.free_symbols for part in (left, right, *divisors)):
        if any(numerics.vanishes(divisor, {}) for divisor in divisors):
            raise Outside
        if not is_true_at(left, statement.relation, right, {}):
            attempt.give_up(
                case,
                "the two numbers do not stand in this relation",
                _usual_suspects(statement, case),
            )
        attempt.covered.append(case)
        return True
    forms = NormalForms([left, right, *divisors], free_indices(case))
    if not all(forms(divisor).top for divisor in divisors):
        raise Outside
    difference = forms.add(forms(left), forms(right), -ONE)
    if statement.relation == "==":
        if difference.top:
            reason = (
                "the two sides differ in a function or radical whose identities are not decided"
            )
            attempt.give_up(
                case,
                reason,
                forms.nonzero_at(difference.top, _SUSPECTS) or _usual_suspects(statement, case),
            )
    elif not _inequality(statement.relation, forms, forms(left), difference, attempt):
        if may_peel and free_indices(case):
            return False
        attempt.give_up(
            case, "no certificate of the sign was found", _usual_suspects(statement, case)
        )
    attempt.covered.append(case)
    attempt.bases |= bases
    return True


def _inequality(
    relation: str, forms: NormalForms, left: Quotient, difference: Quotient, attempt: Attempt
) -> bool:
    sign = signs.product(*(signs.sign_of_sum(forms, part) for part in difference))
    attempt.points += sign.points
    scalars = (x for part in left for bases, c in part.items() for x in (*bases, c))
    if sign.value is None or not (
        relation == "!=" or all(signs.is_real(forms.field, x) for x in scalars)
    ):
        return False
    if not all(
        holds(relation, value) for value in ([sign.value] if sign.strict else [sign.value, 0])
    ):
        return False
    attempt.certificate += [step for step in sign.certificate if step not in attempt.certificate]
    return True


def is_true_at(left: sympy.Expr, relation: str, right: sympy.Expr, values: Point) -> bool:
    """Decide a relation between two numbers exactly. Raises `Undefined` if it has no meaning there."""
    bits = 4096
    if relation in ("==", "!="):
        for side in (left, right):
            numerics.interval(side, values)
        return numerics.vanishes(left - right, values, bits) == (relation == "==")
    if any(0 not in numerics.interval(side, values).imag for side in (left, right)):
        raise Undefined("a side is not real")
    return holds(relation, numerics.sign(left - right, values, bits))
