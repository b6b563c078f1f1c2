"""The `Domain` of a formula, from what it states and from the defaults.

What is stated wins: a default applies only to a side of a range on which nothing is stated. The
defaults are m, n, t ≥ 0, t ≥ 1 in a waiting time, and the open range of the state's parameters.
Those never leave the closed range, in which the state exists.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy

from rca54sym import symbols
from rca54sym.checking.domain import Condition, Domain, End, Sort, Variable, is_plain
from rca54sym.checking.matrices.tree_facts import holds_notation
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.language import clauses, notation
from rca54sym.language.own_names import names_in, site_bits
from rca54sym.language.syntax import BINDERS, Formula, Node
from rca54sym.model import quantities

LOWER, UPPER = -1, 1
_OF_NO_STATE = {"P", "C_inf"}


class _Bound(NamedTuple):
    """A condition bounds a variable on one `side`, by a function of the variables in `by`.

    It `is_direct` if it is linear in the variable or in its modulus. The variable may stand
    `alone` on one side of the relation.
    """

    side: int
    by: frozenset[sympy.Symbol]
    is_direct: bool
    alone: bool


def domain_of(formula: Formula, names: Vocabulary) -> Domain:
    """Return the domain of a formula whose definitions have been put in."""
    meaning, conditions = names.meaning(formula), []
    for tree in clauses.items(formula.conditions):
        test = None if holds_notation(tree, formula) else meaning.stated(tree)
        conditions.append(Condition(tree, test, test is not None and _is_a_bound(test)))
    tests = [part for _, test, _ in conditions if test is not None for part in _links(test)]
    variables = list(_with_defaults(formula, names))
    stated = _stated_sides(variables, tests, names)
    variables = [_narrowed(_freed(variable, stated), tests) for variable in variables]
    rim = frozenset(
        (x, end) for x, ends in names.intervals.items() for end in ends if end.is_finite
    )
    return Domain(tuple(variables), tuple(conditions), names, formula, rim)


def may_start_earlier(domain: Domain) -> list[sympy.Symbol]:
    """Return the indices whose default start may or may not be meant, as in `for m >= n - 1`."""
    tests = [test for _, test, _ in domain.conditions if test is not None]
    found = []
    for index in domain.indices:
        bounds = [bound for test in tests for bound in _bounds(test, index) if bound.side == LOWER]
        is_stated = any(bound.is_direct and not bound.by for bound in bounds)
        is_doubtful = any(bound.alone or not bound.by for bound in bounds)
        if domain.variable(index).low.closed and is_doubtful and not is_stated:
            found.append(index)
    return found


# The defaults


def _with_defaults(formula: Formula, names: Vocabulary) -> Iterator[Variable]:
    """Yield the variables: the bits, the indices, the state's parameters and the other reals."""
    dialect, trees = formula.dialect, [formula.body, *formula.conditions]
    used = set(dialect.sorts).union(*map(names_in, trees), *map(site_bits, trees))
    bits = (name for name in used if notation.is_bit(name) and name not in dialect.symbols)
    for name in sorted(bits, key=lambda name: (name[0], len(name), name)):
        yield Variable(
            sympy.Symbol(name), Sort.BIT, End(sympy.S.Zero, True), End(sympy.S.One, True)
        )
    for name in sorted(filter(dialect.is_whole, used)):
        index = Variable(sympy.Symbol(name), Sort.WHOLE)
        if name not in dialect.sorts:
            first = _first_time(formula.body) if name == "t" else symbols.FIRST_VALUES[name]
            index = index.above(End(sympy.S(first), closed=name != "x"))
        yield index
    for x in _parameters_in(used, formula, names):
        yield Variable(x, Sort.REAL, *map(End, names.intervals[x]))
    for name in sorted(used & {*symbols.VARIABLES, *dialect.symbols}):
        is_of_state = dialect.is_parameter(name) or name in names.symbols
        if not (dialect.is_whole(name) or is_of_state):
            yield Variable(sympy.Symbol(name), Sort.REAL)


def _first_time(node: Node) -> int:
    """Return 1 if t stands in a distribution such as p_E, outside all cases, sums and limits."""
    name = node.marks[0] if node.kind == "call" else ""
    if node.kind in ("cases", *BINDERS) or name == "Piecewise":
        return 0
    quantity = quantities.find(name, len(node.parts[0].parts)) if name else None
    if quantity and quantity.first_time and "t" in names_in(node):
        return quantity.first_time
    return max(map(_first_time, node.parts), default=0)


def _parameters_in(used: set[str], formula: Formula, names: Vocabulary) -> list[sympy.Symbol]:
    """Return the parameters that are named, or all if anything else of the state is."""
    dialect, parameters = formula.dialect, names.state.parameters
    of_state = {*dialect.quantities, *notation.MATRICES, *notation.LETTERS, *notation.WORDS}
    own = set(dialect.symbols).difference(dialect.parameters)
    of_state = {*of_state, *dialect.parameters, "f", "f'"} - _OF_NO_STATE - own
    if any(name in of_state or notation.halves(name) for name in used.difference(names.symbols)):
        return list(parameters)
    return [x for x in parameters if x.name in used]


# What is stated


def _stated_sides(
    variables: list[Variable], tests: list[sympy.Basic], names: Vocabulary
) -> set[tuple[sympy.Symbol, int]]:
    """Return the sides on which a variable is bounded by a number, or by variables that are.

    So with 0 ≤ p_l ≤ 1, the condition p_r = p_l gives p_r the same range. By itself it does not.
    """
    stated = {
        (x, side)
        for x, ends in names.intervals.items()
        for side, end in zip((LOWER, UPPER), ends)
        if end.is_finite and any(_is_met_all_along(test, x, end) for test in tests)
    }
    bounds = [(v, bound) for v in variables for test in tests for bound in _bounds(test, v.symbol)]
    while True:
        known = {x for x, _ in stated}
        found = {
            (variable.symbol, bound.side)
            for variable, bound in bounds
            if bound.is_direct and bound.by <= known
            # m + n >= 1 is no reason to let m go below 0.
            if variable.sort is Sort.REAL or bound.alone or not bound.by
        }
        if found <= stated:
            return stated
        stated |= found


def _is_met_all_along(test: sympy.Basic, x: sympy.Symbol, end: sympy.Expr) -> bool:
    """Whether a condition such as ξ ≥ 0 holds with equality on a whole edge, and so names it."""
    gaps = (part.lhs - part.rhs for part in test.atoms(sympy.Le, sympy.Ge, sympy.Eq))
    return any(gap.has(x) and gap.xreplace({x: end}).expand() == 0 for gap in gaps)


def _bounds(test: sympy.Basic, x: sympy.Symbol) -> list[_Bound]:
    """Return the sides on which a condition fails for all x far enough out."""
    if isinstance(test, sympy.And):
        return [bound for part in test.args for bound in _bounds(part, x)]
    if isinstance(test, sympy.Or):
        first, *others = (_bounds(part, x) for part in test.args)
        return [bound for bound in first if all(_has_like(other, bound) for other in others)]
    if not is_plain(test) or test.rel_op == "!=" or not test.has(x):
        return []
    gap = test.lhs - test.rhs if test.rel_op == "==" else test.gts - test.lts
    found, by = [], frozenset(gap.free_symbols - {x})
    for side in (LOWER, UPPER):
        far = _far_out(gap.xreplace({x: side * x}), x)
        if far is None or far.degree() < 1 or not far.LC().is_Rational:
            continue
        if far.LC() < 0 or test.rel_op == "==":
            alone = x in test.args or sympy.Abs(x) in test.args
            found.append(_Bound(side, by, far.degree() == 1, alone))
    return found


def _has_like(bounds: list[_Bound], bound: _Bound) -> bool:
    return any(other.side == bound.side and other.by <= bound.by for other in bounds)


def _far_out(gap: sympy.Expr, x: sympy.Symbol) -> sympy.Poly | None:
    """Return the polynomial that an expression with moduli is for large x."""
    for modulus in gap.atoms(sympy.Abs):
        inner = modulus.args[0].as_poly(x)
        if modulus.has(x) and inner is not None and inner.LC().is_Rational:
            gap = gap.xreplace({modulus: sympy.sign(inner.LC()) * inner.as_expr()})
    return gap.as_poly(x)


def _freed(variable: Variable, stated: set[tuple[sympy.Symbol, int]]) -> Variable:
    """Drop the defaults on the stated sides. A parameter then reaches the end of its range."""
    if variable.sort is Sort.BIT:
        return variable
    ends = []
    for side, end in ((LOWER, variable.low), (UPPER, variable.high)):
        if (variable.symbol, side) in stated and end.value.is_finite:
            end = End(side * sympy.oo) if variable.sort is Sort.WHOLE else End(end.value, True)
        ends.append(end)
    return replace(variable, low=ends[0], high=ends[1])


def _narrowed(variable: Variable, tests: list[sympy.Basic]) -> Variable:
    """Move the ends to the fractions by which the variable is bounded."""
    for test in tests:
        if test.free_symbols == {variable.symbol} and (line := _line(test)):
            slope, zero = line
            end = End(zero, test.rel_op in ("<=", ">=", "=="))
            if slope > 0 or test.rel_op == "==":
                variable = variable.above(end)
            if slope < 0 or test.rel_op == "==":
                variable = variable.below(end)
    return variable


def _line(test: sympy.Basic) -> tuple[sympy.Rational, sympy.Rational] | None:
    """Return a and b, if a condition is a·(x − b) > 0, ≥ 0 or = 0 with fractions a and b."""
    if not (test.is_Relational and len(test.free_symbols) == 1) or test.rel_op == "!=":
        return None
    gap = test.lhs - test.rhs if test.rel_op == "==" else test.gts - test.lts
    f = gap.as_poly(*test.free_symbols) if is_plain(test) else None
    if f is None or f.degree() != 1 or not all(c.is_Rational for c in f.all_coeffs()):
        return None
    return f.LC(), -f.TC() / f.LC()


def _links(test: sympy.Basic) -> tuple[sympy.Basic, ...]:
    return sympy.And.make_args(test)


def _is_a_bound(test: sympy.Basic) -> bool:
    return test is sympy.true or all(map(_line, _links(test)))
