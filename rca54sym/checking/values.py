"""The value of an expression of the formula language: a closed form, an exact number, or digits."""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits
from rca54sym.checking.vocabulary import INDICES, Vocabulary
from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.tower import field_of
from rca54sym.language.meaning import real_arguments
from rca54sym.language.syntax import Formula
from rca54sym.model.digits import evaluate
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.numeric import numerics

_FAR = 500  # from this time on, digits come from the closed form


@real_arguments()
def exact_value(formula: Formula, state: Equilibrium) -> sympy.Expr:
    """Return a closed form, or an exact number."""
    vocabulary = Vocabulary(state)
    built, divisors = _built(formula, vocabulary)
    if isinstance(built, AppliedUndef):
        return vocabulary.term(built)
    terms = {
        call: vocabulary.term(call)
        for part in (built, *divisors)
        for call in part.atoms(AppliedUndef)
    }
    expr = built.xreplace(terms)
    for divisor in (d.xreplace(terms) for d in divisors):
        if not divisor.has(*INDICES) and _reduced(divisor) == 0:
            raise Undefined("the expression divides by zero. Check its denominators.")
    if expr.has(*INDICES, sympy.Piecewise):
        return expr
    reduced = _reduced(expr)
    return min(reduced, expr, key=sympy.count_ops) if expr.free_symbols else reduced


@real_arguments()
def digits_of(formula: Formula, state: Equilibrium, digits: int) -> Any:
    """Return an mpmath number. Long times are put into a closed form, so they need not fit in memory."""
    vocabulary = Vocabulary(state)
    built, divisors = _built(formula, vocabulary)
    gaps: dict[int, sympy.Symbol] = {}
    terms = {
        call: vocabulary.term(call.func(*_with_open_gaps(call.args, gaps)))
        for part in (built, *divisors)
        for call in sorted(part.atoms(AppliedUndef), key=sympy.default_sort_key)
    }
    expr, values = built.xreplace(terms), {x: sympy.Integer(half) for half, x in gaps.items()}
    if unknown := sorted(x.name for x in expr.free_symbols - set(values)):
        raise ValueError(
            f"digits need numbers for {', '.join(unknown)}. Give --pl and --pr, and whole times."
        )
    if any(
        not d.free_symbols - set(values) and numerics.vanishes(d, values)
        for d in (d.xreplace(terms) for d in divisors)
    ):
        raise Undefined("the expression divides by zero. Check its denominators.")
    return evaluate(expr, digits, **{x.name: half for x, half in values.items()})


def _built(formula: Formula, vocabulary: Vocabulary) -> tuple[sympy.Expr, list[sympy.Expr]]:
    meaning = vocabulary.meaning(formula, [])
    if formula.body.bare.kind == "chain":
        meaning.fail(formula.body, "this is a relation, not a value. To decide it, use `check`.")
    return meaning.expression(), meaning.divisors


def _with_open_gaps(
    times: tuple[sympy.Expr, ...], gaps: dict[int, sympy.Symbol]
) -> list[sympy.Expr]:
    """Write each long gap between whole times as 2h or 2h + 1, with a symbol for h."""
    if not all(time.is_Integer for time in times):
        return list(times)
    written, last = [sympy.S.Zero], 0
    for time in sorted(map(int, times)):
        half, odd = divmod(time - last, 2)
        open_half = (
            gaps.setdefault(half, sympy.Symbol(f"gap_{len(gaps)}")) if time - last > _FAR else half
        )
        written, last = [*written, written[-1] + 2 * open_half + odd], time
    return written[1:]


def _reduced(expr: sympy.Expr) -> sympy.Expr:
    if expr.is_Atom or expr.has(sympy.Piecewise):
        return expr
    try:
        with limits.time_limit(limits.SECONDS):
            field = field_of([expr])
            return field.to_sympy(field(expr))
    except (LimitError, ZeroDivisionError):
        return expr
