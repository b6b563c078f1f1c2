"""asymptotic(e, m) and series(e, x, a, n): the first terms of an expression near a limit."""

from dataclasses import replace

import sympy

from rca54sym import limits
from rca54sym.checking.claim import claim_of
from rca54sym.checking.proof.late_times import Moduli, growth_in
from rca54sym.checking.proof.proving import Attempt, case_by_case
from rca54sym.checking.proof.splitting import Case
from rca54sym.checking.statement import Statement, parts_of
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.errors import OutOfReach
from rca54sym.exact.tower import cancelled
from rca54sym.language.syntax import Formula, Node, branch, leaf
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.power_sums import Mode
from rca54sym.symbolic.sums import Divergent, Worked, stated_condition

_POLES = 4  # the highest order of a pole that is looked for


def leading_term(formula: Formula, vocabulary: Vocabulary) -> Worked:
    """Return the modes of the largest modulus, case by case. The rest is small beside them."""
    meaning = vocabulary.meaning(formula)
    term, index = meaning.arguments(formula.body.bare, 2)
    if not formula.dialect.is_whole(index.name):
        meaning.fail(index, "asymptotic(e, m) needs an index. For a parameter, use series.")
    over_one = replace(formula, body=branch("chain", ["<"], [term, leaf("number", "1")]))
    statement, *others = parts_of(claim_of(over_one, vocabulary)).statements
    if others or [x.name for x in statement.indices] not in ([], [index.name]):
        raise OutOfReach(f"asymptotic takes one number, whose only index is {index}.")
    if not statement.indices:
        raise OutOfReach(f"this does not depend on {index}. Leave out asymptotic.")
    (k,) = statement.indices
    cases: list[tuple[sympy.Expr, sympy.Basic]] = []

    def settle(statement: Statement, case: Case, attempt: Attempt) -> list[Case]:
        if case.charts:
            raise OutOfReach("it changes its form inside the range of a parameter")
        if case.equations and not case.literal:
            return [replace(case, literal=True)]
        growth = growth_in(statement, case, 1)
        order = Moduli(case, growth.sides.divisors)
        cases.append(_in_case(order.largest(growth.top), order.leader(growth.bottom), case, k))
        return []

    attempt = case_by_case(statement, settle)
    if attempt.doubt or not cases:
        reason = attempt.doubt or "it has no value at late times"
        raise OutOfReach(f"no leading term was found: {reason}. Give numbers for the parameters.")
    joined: dict[sympy.Expr, sympy.Basic] = {}
    for value, condition in cases:
        joined[value] = sympy.Or(joined.get(value, sympy.false), condition)
    if len(joined) == 1 and not attempt.void:
        return Worked(cases[0][0])
    if not (attempt.void or statement.conditions):  # the cases leave nothing out
        joined[next(reversed(joined))] = sympy.true
    return Worked(exact_choices.cases(joined.items()))


def _in_case(
    top: list[Mode], bottom: Mode, case: Case, k: sympy.Symbol
) -> tuple[sympy.Expr, sympy.Basic]:
    """Return top/bottom in the user's own index, which is step·k + offset, and where that holds."""
    offset, step = case.forms[k].xreplace({k: sympy.S.Zero}), case.forms[k].coeff(k)
    terms = []
    for mode in top:
        base, degree = cancelled(mode.base / bottom.base), mode.degree - bottom.degree
        amplitude = cancelled(mode.coefficient / bottom.coefficient / base ** (offset // step))
        terms.append(amplitude * (k / step) ** degree * base ** ((k - offset % step) / step))
    relations = {-1: "<", 0: "==", 1: ">"}
    tests = [sympy.Rel(x, 0, relations[sign], evaluate=False) for x, sign in case.signs.items()]
    if step > 1:
        tests.append(sympy.Eq(sympy.Mod(k, step), offset % step, evaluate=False))
    return sympy.Add(*terms), sympy.And(*tests)


def series(formula: Formula, vocabulary: Vocabulary) -> Worked:
    """Return the terms of Taylor or Laurent below the order n, and an O for the rest.

    The coefficients are limits of derivatives. That of order n must exist too, for the O.
    """
    meaning, call = vocabulary.meaning(formula), formula.body.bare
    defaults = [leaf("number", "0"), leaf("number", "6")]
    parts: list[Node] = meaning.arguments(call)
    if not 2 <= len(parts) <= 4:
        meaning.fail(call, "write a series as series(e, p_l, 0, 3).")
    term, name, centre, order = [*parts, *defaults[len(parts) - 2 :]]
    limit = meaning.value(Node("limit", [], [term, name, centre]))
    body, x, a, _ = limit.args
    count = meaning.value(order)
    if x.is_Dummy or a.is_infinite or not (count.is_Integer and count >= 0):
        reason = "series(e, x, a, n) needs a real variable, a finite point and a whole order."
        meaning.fail(call, f"{reason} For an index, use asymptotic.")
    limits.require(count, limits.ORDER, "The order of a series", "Use a lower one.")
    for pole in range(_POLES + 1):
        try:
            found = _taylor(body * (x - a) ** pole, x, a, int(count) + pole, vocabulary)
        except Divergent:
            continue
        terms = [c.value * (x - a) ** (k - pole) for k, c in enumerate(found[:-1])]
        whole = Worked(sympy.Add(*terms, sympy.Order((x - a) ** count, (x, a)), evaluate=False))
        for coefficient in found:
            whole = whole.given(coefficient)
        needed = stated_condition(whole, vocabulary.ranges)
        kept = [x for x in whole.value.args if x != 0]
        return Worked(sympy.Add(*kept, evaluate=False), everywhere=needed)
    raise OutOfReach(f"this has no series in whole powers at {x} = {a}. Take a limit instead.")


def _taylor(
    body: sympy.Expr, x: sympy.Symbol, a: sympy.Expr, count: int, vocabulary: Vocabulary
) -> list[Worked]:
    found, (unit, positive) = [], vocabulary.ranges
    roots = {sympy.sqrt(y**2): y for y in (*unit, *positive)}
    for k in range(count + 1):
        slope = sympy.Derivative(body, (x, k), evaluate=False) if k else body
        worked = vocabulary.worked(sympy.Limit(slope, x, a, "+-"))
        value = worked.value.xreplace(roots)
        value = value if value == worked.value else cancelled(value)
        found.append(replace(worked, value=value / sympy.factorial(k)))
    return found
