"""Where a result holds: its conditions on the parameters, and its cases in an index."""

import sympy

from rca54sym.model.short_form import ShortForm


def conditions_of(form: ShortForm) -> tuple[list[sympy.Basic], list[sympy.Basic]]:
    """Return the conditions without which the form has no value, and then the others."""
    parts = sympy.Tuple(form.expr, *(line.rhs for line in form.where))
    singular = {power.base for power in parts.atoms(sympy.Pow) if power.exp.is_negative}
    singular |= {logarithm.args[0] for logarithm in parts.atoms(sympy.log)}
    singular = {factor for part in singular for factor in sympy.Mul.make_args(part)}
    implied: list[sympy.Basic] = []
    others: list[sympy.Basic] = []
    for condition in sorted(sympy.And.make_args(form.condition), key=str):
        if condition is not sympy.true:
            zero = condition.lhs - condition.rhs if isinstance(condition, sympy.Ne) else sympy.S.One
            (implied if {zero, -zero} & singular else others).append(condition)
    return implied, others


def by_parity(expr: sympy.Basic) -> list[tuple[sympy.Basic, list[str]]]:
    """Split a closed form in t into its general terms at even and at odd t, each with its range.

    The first few terms, which are cases of their own, stand in the step for the recurrence.
    """
    tests = [test for _, test in expr.args] if isinstance(expr, sympy.Piecewise) else []
    free = sympy.Tuple(*tests).free_symbols
    if len(free) != 1 or not any(test.has(sympy.Mod) for test in tests):
        return [(expr, [])]
    (t,) = free
    # Past every number that its conditions name, only the parity of t can decide a case.
    conditions = sympy.Tuple(
        *(test for part in expr.atoms(sympy.Piecewise) for _, test in part.args)
    )
    late = 2 * sum(abs(int(number)) for number in conditions.atoms(sympy.Integer)) + 4
    found = []
    for parity, word in enumerate(("even", "odd")):
        general, first = _case_at(expr, t, late + parity), late + parity
        if general != _case_at(expr, t, first + 2):
            return [(expr, [])]
        while first > 1 and _case_at(expr, t, first - 2) == general:
            first -= 2
        found.append((general, [f"{t} {word}"] + ([f"{t} >= {first}"] if first > 1 else [])))
    return found


def _case_at(expr: sympy.Basic, t: sympy.Symbol, time: int) -> sympy.Basic:
    """Go down through the cases that the time alone decides."""
    for value, test in expr.args if isinstance(expr, sympy.Piecewise) else ():
        truth = sympy.true if test is sympy.true else test.subs(t, time)
        if truth is sympy.true:
            return _case_at(value, t, time)
        if truth is not sympy.false:
            break
    return expr
