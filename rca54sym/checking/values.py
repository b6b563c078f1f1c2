"""The value of an expression: a closed form, an exact number, or digits."""

from itertools import compress, permutations
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from rca54sym import limits, symbols
from rca54sym.checking import expansions, worker
from rca54sym.checking.decide import seconds_of
from rca54sym.checking.matrices.components import entries, is_scalar
from rca54sym.checking.reading import read
from rca54sym.checking.restriction import restricted
from rca54sym.checking.vocabulary import Vocabulary, kinds_of, quantity_of
from rca54sym.errors import LimitError, Undefined
from rca54sym.exact.indices import is_index, least
from rca54sym.exact.tower import cancelled
from rca54sym.language.meaning import real_arguments
from rca54sym.language.syntax import Formula
from rca54sym.model import quantities
from rca54sym.model.digits import evaluate
from rca54sym.model.inputs import exact, shown
from rca54sym.model.spacetime.correlation import is_natural
from rca54sym.model.state import State, of_the_paper
from rca54sym.model.states.equilibrium import Equilibrium, as_state
from rca54sym.model.states.spectral import Eigenvalue
from rca54sym.numeric import numerics
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.cases import Piecewise, first_case
from rca54sym.symbolic.ranged import ranged
from rca54sym.symbolic.signs import Ranges
from rca54sym.symbolic.sums import (
    OPERATIONS,
    counted_symbols,
    has_open_root,
    stated_condition,
    with_stated_ranges,
    work_out,
)
from rca54sym.symbols import INDICES

_EXPANSIONS = {"asymptotic": expansions.leading_term, "series": expansions.series}
_FIRST_CASES = 12  # steps by which one time may at first be behind another
_FAR = 500  # from this time on, digits come from the closed form
_PARAMETERS = symbols.p_l, symbols.p_r, symbols.xi, symbols.omega
_DIVIDES_BY_ZERO = "the expression divides by zero. Check its denominators."


class Evaluated(NamedTuple):
    """A value or a matrix, and where on the closed square its sums and limits converge."""

    value: sympy.Expr | sympy.ImmutableMatrix
    converges: sympy.Basic


class _Built(NamedTuple):
    """A value and what it divides by, in which calls such as C(2m) remain.

    `condition` is the part of `converges` that goes with the value.
    """

    value: sympy.Expr
    divisors: list[sympy.Expr]
    condition: sympy.Basic = sympy.true
    converges: sympy.Basic = sympy.true

    @property
    def calls(self) -> list[AppliedUndef]:
        found = sympy.Tuple(self.value, *self.divisors).atoms(AppliedUndef)
        return sorted(found, key=sympy.default_sort_key)

    def stated(self, value: sympy.Expr) -> sympy.Expr:
        """Return a form of the value that has none where the condition fails."""
        if self.condition is sympy.true:
            return value
        return Piecewise((value, self.condition), evaluate=False)


def closed_form(
    formula: str | sympy.Expr,
    state: State | None = None,
    *,
    timeout: float = limits.VALUE_SECONDS,
) -> sympy.Expr | sympy.ImmutableMatrix:
    """Return the value of a formula, with its sums, limits and derivatives worked out.

    `formula` is text, as for `rca54sym eval`, or a sympy expression. A sum that converges for
    only some values of its symbols comes as a `Piecewise` with one case, which says for which.
    After `timeout` seconds a `LimitError` is raised.

    >>> C = closed_form("C(2m)")
    >>> closed_form(sympy.Sum(C, (symbols.m, 0, sympy.oo)))
    (p_l*p_r + p_l + p_r)/(p_l + p_r + 1)**3
    """
    parameters, seconds = as_state(state).parameters, seconds_of(timeout)
    if isinstance(formula, str):
        parsed = read(formula, symbols=[x.name for x in parameters])
        value = worker.run(exact_value, parsed, state, seconds=seconds)
        return _in_range(value, {symbols.m, symbols.n, symbols.t} - set(parameters))
    if not isinstance(formula, sympy.Expr) or formula.is_Matrix:
        raise TypeError(
            f"formula must be text or a sympy expression, but is {shown(formula)}. "
            "To decide a relation, use `check`."
        )
    return worker.run(_of_expression, formula, state, seconds=seconds)


@real_arguments()
def _of_expression(formula: sympy.Expr, state: State | None) -> sympy.Expr:
    expr = formula.xreplace({x: exact(x, "a number") for x in formula.atoms(sympy.Float)})
    counts = counted_symbols(expr)
    expr = with_stated_ranges(expr)
    if state is not None:
        expr = _in_state(expr, state)
    for call in expr.atoms(AppliedUndef):
        if not quantities.find(call.name, len(call.args)):
            raise ValueError(f"{shown(call)} is not a quantity that we know. Put in its value.")
    vocabulary = Vocabulary(state)
    return _in_range(_value(_worked_out(expr, [], vocabulary), vocabulary), counts)


def _in_range(value: Any, counts: set[sympy.Symbol]) -> Any:
    """Let a closed form have no value where one of these symbols is not among 0, 1, 2, …."""
    if isinstance(value, sympy.MatrixBase):
        return value.applyfunc(lambda entry: _in_range(entry, counts))
    counts = counts & value.free_symbols
    return (
        value
        if not counts or value.has(sympy.Order) or value.is_rational_function(*counts)
        else ranged(value, counts)
    )


def exact_value(formula: Formula, state: State | None) -> sympy.Expr | sympy.ImmutableMatrix:
    """Return a closed form, an exact number, or a matrix of them."""
    return evaluated(formula, state).value


@real_arguments()
def evaluated(formula: Formula, state: State | None) -> Evaluated:
    """Return the exact value, and where it converges."""
    rows, vocabulary = _entries(formula, state)
    values = [[_value(built, vocabulary) for built in row] for row in rows]
    converges = sympy.And(*(built.converges for row in rows for built in row))
    return Evaluated(values[0][0] if _is_lone(rows) else sympy.ImmutableMatrix(values), converges)


@real_arguments()
def digits_of(formula: Formula, state: State | None, digits: int) -> Any:
    """Return an mpmath number, or for a matrix a list of rows of them."""
    rows, vocabulary = _entries(formula, state)
    numbers = [[_digits(built, vocabulary, digits) for built in row] for row in rows]
    return numbers[0][0] if _is_lone(rows) else numbers


def _entries(formula: Formula, state: State | None) -> tuple[list[list[_Built]], Vocabulary]:
    """Return the formula as the rows of a matrix, and the names of the state that it is about."""
    formula, vocabulary = restricted(formula, Vocabulary(state))
    if formula.body.bare.kind == "call" and formula.body.bare.marks[0] in _EXPANSIONS:
        terms = _EXPANSIONS[formula.body.bare.marks[0]](formula, vocabulary)
        return [[_Built(terms.value, [], terms.everywhere, terms.everywhere)]], vocabulary
    found: Formula | list[list[Formula]] = formula
    if not is_scalar(formula):
        found = entries(formula, vocabulary.state, vocabulary.meaning(formula).value)
    rows = [[found]] if isinstance(found, Formula) else found
    return [[_built(entry, vocabulary) for entry in row] for row in rows], vocabulary


def _is_lone(rows: list[list[_Built]]) -> bool:
    return len(rows) == len(rows[0]) == 1


def _digits(built: _Built, vocabulary: Vocabulary, digits: int) -> Any:
    """Long times go into a closed form, so the exact value need not fit in memory."""
    gaps: dict[int, sympy.Symbol] = {}
    terms = {call: _for_digits(call, vocabulary, gaps) for call in built.calls}
    expr = built.stated(exact_choices.substituted(built.value, terms))
    values = {x: sympy.Integer(half) for half, x in gaps.items()}
    if unknown := sorted(x.name for x in expr.free_symbols - set(values)):
        raise ValueError(
            f"digits need numbers for {', '.join(unknown)}. Give the state's "
            "parameters, as with --pl and --pr, and whole times."
        )
    for divisor in (exact_choices.substituted(d, terms) for d in built.divisors):
        if divisor.free_symbols <= set(values) and numerics.vanishes(divisor, values):
            raise Undefined(_DIVIDES_BY_ZERO)
    return evaluate(expr, digits, **{x.name: half for x, half in values.items()})


def _ranges(vocabulary: Vocabulary) -> Ranges:
    """Return the ranges of the state's symbols, and of ours where it does not use their names."""
    own, (unit, positive) = set(vocabulary.state.parameters), vocabulary.ranges
    unit += tuple(x for x in (symbols.p_l, symbols.p_r) if x not in own)
    positive += tuple(x for x in (symbols.xi, symbols.omega) if x not in own)
    return Ranges(unit, positive)


def _in_state(expr: sympy.Expr, state: State) -> sympy.Expr:
    """Give p_l, p_r, ξ and ω the values that they have in the state."""
    values = {}
    for x in (x for x in _PARAMETERS if expr.has(x) and x not in state.parameters):
        values[x] = getattr(of_the_paper(state, x.name), x.name)
        if x in _varied(expr):
            raise ValueError(f"{x} cannot vary, since the state fixes it. Leave it a symbol there.")
    put_in = expr.subs(values, simultaneous=True)
    if put_in in (sympy.nan, sympy.zoo):
        raise Undefined(_DIVIDES_BY_ZERO)
    return put_in


def _built(formula: Formula, vocabulary: Vocabulary) -> _Built:
    meaning = vocabulary.meaning(formula)
    if formula.body.bare.kind == "chain":
        meaning.fail(formula.body, "this is a relation, not a value. To decide it, use `check`.")
    return _worked_out(meaning.expression(), meaning.divisors, vocabulary)


def _worked_out(expr: sympy.Expr, divisors: list[sympy.Expr], vocabulary: Vocabulary) -> _Built:
    parts = sympy.Tuple(expr, *divisors)
    if not parts.has(*OPERATIONS):
        return _Built(expr, divisors)
    back, ranges = {}, _ranges(vocabulary)
    if spectral := _spectral_state(parts, vocabulary.state):
        paper = Equilibrium()
        there = {spectral.eigenvalue: paper.eigenvalue}
        there |= {spectral.xi: paper.xi, spectral.omega: paper.omega}
        parts, vocabulary = parts.xreplace(there), Vocabulary(paper)
        back = {paper.p_l: spectral.p_l, paper.p_r: spectral.p_r}
    worked, *below = (work_out(part, ranges, vocabulary.term) for part in parts)
    for divisor in below:
        worked = worked.given(divisor)
    if worked.value.has(sympy.zoo):
        raise Undefined(_DIVIDES_BY_ZERO)
    return _Built(
        worked.value.xreplace(back),
        [divisor.value.xreplace(back) for divisor in below],
        stated_condition(worked, ranges).xreplace(back),
        worked.everywhere.xreplace(back),
    )


def _spectral_state(expr: sympy.Basic, state: State) -> Equilibrium | None:
    """Return the state in two symbols ξ, ω, if `expr` can be written in its p_l, p_r instead.

    There λ is rational, and the signs that decide convergence can be proved.
    """
    eigenvalues = expr.atoms(Eigenvalue)
    if expr.has(AppliedUndef):
        if not (state.paper and state.paper.p_l.has(Eigenvalue)):
            return None
        eigenvalues |= state.paper.p_l.atoms(Eigenvalue)
    if len(eigenvalues) != 1 or expr.has(symbols.p_l, symbols.p_r):
        return None
    xi, omega = eigenvalues.pop().args
    if xi.is_Symbol and omega.is_Symbol and xi != omega and not {xi, omega} & _varied(expr):
        return Equilibrium(xi=xi, omega=omega)
    return None


def _varied(expr: sympy.Basic) -> set[sympy.Symbol]:
    """Return the variables of its derivatives and limits."""
    varied = {x for slope in expr.atoms(sympy.Derivative) for x in slope.variables}
    return varied | {limit.args[1] for limit in expr.atoms(sympy.Limit)}


def _value(built: _Built, vocabulary: Vocabulary) -> sympy.Expr:
    """Put in the closed forms of the calls, and cancel."""
    terms = {call: _in_any_order(call, vocabulary) for call in built.calls}
    for divisor in (exact_choices.substituted(d, terms) for d in built.divisors):
        if not divisor.has(*INDICES) and _reduced(divisor) == 0:
            raise Undefined(_DIVIDES_BY_ZERO)
    counts = {x: x.args[1] for x in built.value.atoms(sympy.Max) if _is_a_count(x)}
    expr = exact_choices.substituted(built.value, terms | counts)
    if not (built.value in terms or expr.has(*INDICES, sympy.Piecewise, sympy.Order)):
        expr = _shortest(expr)
    return built.stated(expr)


def _in_any_order(call: AppliedUndef, vocabulary: Vocabulary) -> sympy.Expr:
    """Return a closed form. Times such as 1 and 2m change their order, so m = 0 is a case."""
    times = call.args if quantities.Argument.TIMES in kinds_of(call) else ()
    for gap in (sympy.expand(a - b) for a, b in permutations(times, 2)):
        if len(gap.free_symbols) == 1 and -_FIRST_CASES <= (least(gap) or 0) < 0:
            (k,) = gap.free_symbols
            first, later = (
                _in_any_order(call.xreplace({k: form}).expand(), vocabulary)
                for form in (sympy.S.Zero, k + 1)
            )
            return first_case([(first, sympy.Eq(k, 0))], later.xreplace({k: k - 1}))
    return vocabulary.term(call)


def _is_a_count(larger: sympy.Max) -> bool:
    """Whether it is max(0, m) or the like, as in the number of factors of a product."""
    first, *rest = larger.args
    return first == 0 and len(rest) == 1 and is_index(rest[0]) and is_natural(rest[0])


def _shortest(expr: sympy.Expr) -> sympy.Expr:
    """Cancel, unless that clears a denominator of a root: its conjugates could make 0/0."""
    reduced = _reduced(expr)
    if not expr.free_symbols:
        return reduced
    powers = [power for power in expr.atoms(sympy.Pow) if power.exp.is_negative]
    if has_open_root(reduced) and any(map(has_open_root, powers)):
        return expr
    return min(reduced, expr, key=sympy.count_ops)


def _for_digits(
    call: AppliedUndef, vocabulary: Vocabulary, gaps: dict[int, sympy.Symbol]
) -> sympy.Expr:
    """Return a form of a call that can be enclosed without working out the exact number."""
    far = quantity_of(call).far
    if far and all(argument.is_Integer for argument in call.args):
        return far(vocabulary.state, *call.args)
    return vocabulary.term(call.func(*_with_open_gaps(call, gaps)))


def _with_open_gaps(call: AppliedUndef, gaps: dict[int, sympy.Symbol]) -> list[sympy.Expr]:
    """Write each long gap between whole times as 2h or 2h + 1, with a symbol for h."""
    kinds = kinds_of(call)
    is_time = [kind in (quantities.Argument.TIME, quantities.Argument.TIMES) for kind in kinds]
    if not all(argument.is_Integer for argument in call.args):
        return list(call.args)
    written, last = {0: sympy.S.Zero}, 0
    for time in sorted(map(int, compress(call.args, is_time))):
        half, odd = divmod(time - last, 2)
        open_half = (
            gaps.setdefault(half, sympy.Symbol(f"gap_{len(gaps)}")) if time - last > _FAR else half
        )
        written[time], last = written[last] + 2 * open_half + odd, time
    return [written[int(x)] if timed else x for x, timed in zip(call.args, is_time)]


def _reduced(expr: sympy.Expr) -> sympy.Expr:
    if expr.is_Atom or expr.has(sympy.Piecewise):
        return expr
    try:
        with limits.share_of_time(0.2):
            return cancelled(expr)
    except (LimitError, ZeroDivisionError):
        return expr
