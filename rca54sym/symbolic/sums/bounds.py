"""What the bounds of the sums in a user's sympy expression mean for it.

A closed form has no value outside its range, which a sum or a limit may leave. And a sum that runs
backwards is 0 in a formula, but not in sympy.
"""

from collections.abc import Sequence

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import symbols
from rca54sym.exact.indices import is_index, least
from rca54sym.exact.rewriting import rewrite, unevaluated_sum
from rca54sym.numeric.intervals import require_forwards
from rca54sym.symbolic.cases import Piecewise
from rca54sym.symbolic.ranged import Ranged
from rca54sym.symbolic.sums.nodes import last_variable

Run = Sequence[sympy.Expr]
"""A variable, with its least and its greatest value."""


def counted_symbols(expr: sympy.Expr) -> set[sympy.Symbol]:
    """Return the free symbols that count from 0, since they stand in a bound or a time."""
    places = [end for total in expr.atoms(sympy.Sum) for run in total.limits for end in run[1:]]
    places += [index for part in expr.atoms(Ranged) for index in part.indices]
    found = sympy.Tuple(*(e for e in places if not e.has(sympy.Abs))).free_symbols
    times = sympy.Tuple(*expr.atoms(AppliedUndef)).free_symbols
    found |= times & {symbols.m, symbols.n, symbols.t}
    return (found & expr.free_symbols) - {symbols.x}


def with_stated_ranges(expr: sympy.Basic, runs: Sequence[Run] = ()) -> sympy.Basic:
    """Write the range of each closed form as a case, unless it is seen never to be left.

    `runs` are those of the sums and limits around `expr`, the innermost first.

    >>> t = sympy.Symbol("t")
    >>> [with_stated_ranges(Ranged(2**t, index), [(t, 0, 5)]) for index in (t, t - 1)]
    [2**t, Piecewise((2**t, t - 1 >= 0))]
    """

    def rule(part: sympy.Basic) -> sympy.Basic | None:
        if isinstance(part, sympy.Sum) and all(len(run) == 3 for run in part.limits):
            body, (k, low, high) = last_variable(part)
            if (high - low).is_Integer:
                require_forwards(int(high - low))
            return unevaluated_sum(
                with_stated_ranges(body, [(k, low, high), *runs]), (k, low, high)
            )
        if isinstance(part, sympy.Limit):
            body, x, target, side = part.args
            return sympy.Limit(
                with_stated_ranges(body, [(x, target, target), *runs]), x, target, side
            )
        if not isinstance(part, Ranged):
            return None
        tests = [test for index in part.indices for test in _open_questions(index, runs)]
        return Piecewise((with_stated_ranges(part.formula, runs), sympy.And(*tests)))

    return rewrite(expr, rule)


def _open_questions(index: sympy.Expr, runs: Sequence[Run]) -> list[sympy.Basic]:
    """Return what is not yet known of: the index is a whole number, and not negative."""
    is_site = isinstance(index, sympy.Abs)
    index = index.args[0] if is_site else index
    tests = []
    if not (index.is_integer or is_index(index)):
        tests.append(sympy.Eq(sympy.Mod(index, 1, evaluate=False), 0, evaluate=False))
    if not (is_site or _is_never_negative(index, runs)):
        tests.append(sympy.Ge(index, 0, evaluate=False))
    return tests


def _is_never_negative(index: sympy.Expr, runs: Sequence[Run]) -> bool:
    """Give each variable the end at which the index is least. Other symbols count from 0."""
    for k, low, high in runs:
        slope = index.diff(k)
        if not slope.is_Rational:
            return False
        if slope:
            index = sympy.expand(index.xreplace({k: sympy.sympify(low if slope > 0 else high)}))
        if index.has(sympy.oo, -sympy.oo):
            return not index.has(-sympy.oo)
    lowest = least(index) if is_index(index) else None
    return lowest is not None and lowest >= 0
