"""`bounds`: the infimum and the supremum of a rational function, and where each is reached."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import sympy
from sympy.core.relational import Relational

from rca54sym import limits
from rca54sym.checking import worker
from rca54sym.checking.claim import readings
from rca54sym.checking.decide import seconds_of
from rca54sym.checking.matrices.components import is_scalar
from rca54sym.checking.proof.findings import examined
from rca54sym.checking.reading import read
from rca54sym.checking.statement import Statement, parts_of
from rca54sym.checking.vocabulary import Vocabulary, vocabulary_of
from rca54sym.errors import FormulaError, OutOfReach
from rca54sym.exact.tower import cancelled, is_rational_function
from rca54sym.language.arithmetic import Kind
from rca54sym.language.meaning import has_two_signs, real_arguments
from rca54sym.language.syntax import Formula, branch, leaf
from rca54sym.model.state import State
from rca54sym.numeric import numerics
from rca54sym.printing.languages import to_language
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.extremes import Patch, Sample, Supremum, holds, samples_of_level, supremum
from rca54sym.symbolic.positivity import Point

_CLASS = "`bounds` takes a rational function of one or two parameters"


@dataclass(frozen=True)
class Bounds:
    """The infimum and the supremum. `lower_at` and `upper_at` say where on the closed range each is
    taken, or is a limit of values."""

    lower: sympy.Expr
    upper: sympy.Expr
    lower_at: sympy.Basic
    upper_at: sympy.Basic

    def __str__(self) -> str:
        fields = self.lower, self.lower_at, self.upper, self.upper_at
        return "lower bound {}, at {}\nupper bound {}, at {}".format(*map(to_language, fields))


def bounds(
    formula: str | sympy.Expr, state: State | None = None, timeout: float = limits.VALUE_SECONDS
) -> Bounds:
    """Return the exact bounds of a rational function of one or two parameters.

    The range is that which `check` would take, so `for` and `where` may restrict it. `check` has
    proved each finite bound. Anything else raises a `ValueError` that gives the reason.

    >>> print(bounds("p_l (1 - p_l)"))
    lower bound 0, at Eq(p_l, 0) | Eq(p_l, 1)
    upper bound 1/4, at Eq(p_l, 1/2)
    """
    vocabulary, seconds = vocabulary_of(state), seconds_of(timeout)
    parsed = read(formula, symbols=vocabulary.symbols)
    return worker.run(bounds_of, parsed, vocabulary, seconds=seconds)


@real_arguments()
def bounds_of(formula: Formula, vocabulary: Vocabulary) -> Bounds:
    """Find the bounds in this process."""
    body = formula.body
    if body.bare.kind in ("chain", "definition") or formula.approach or has_two_signs(body):
        raise FormulaError(f"{_CLASS}. Give one expression, with no relation.", formula.text, 0)
    claim, *others = readings(_compared(formula, "<=", sympy.S.Zero), vocabulary)
    if others:
        raise FormulaError(f"the range has two readings. Write 'for {claim.domain}', or another.")
    statements = parts_of(claim).statements
    if not is_scalar(claim.formula) and any(one.bits or one.entry for one in statements):
        raise OutOfReach(f"{_CLASS}, and this holds bits or is a matrix. Take one entry.")
    regions = [_Region.of(statement) for statement in statements]
    lower, lower_at = _highest([region.negated() for region in regions])
    upper, upper_at = _highest(regions)
    for relation, bound in ((">=", -lower), ("<=", upper)):
        if bound.is_finite:
            verdict = examined(_compared(formula, relation, bound), vocabulary).verdict
            if verdict.status != "proved":
                raise OutOfReach(f"'{verdict.read_as}' was found, but is not proved: {verdict}")
    return Bounds(-lower, upper, lower_at, upper_at)


def _compared(formula: Formula, relation: str, bound: sympy.Expr) -> Formula:
    right = read(to_language(bound)).body if bound else leaf("number", "0")
    return replace(formula, body=branch("chain", [relation], [formula.body, right]))


class _Region(NamedTuple):
    """The function in the inside of the range, or on one `edge`.

    Each of the `charts` covers a part of it, as the symbols in `units` run from 0 to 1.
    """

    function: sympy.Expr
    condition: sympy.Basic
    edge: Point
    charts: list[Point]
    units: tuple[sympy.Symbol, ...]

    @classmethod
    def of(cls, statement: Statement) -> "_Region":
        if statement.indices:
            index = statement.indices[0]
            raise OutOfReach(f"{_CLASS}, and {index} is an index. Give it a value, or use `check`.")
        function = cancelled(statement.written_out(statement.left))
        if not is_rational_function(function) or function.has(sympy.I):
            raise OutOfReach(f"{_CLASS}, and this is none. To prove a bound, use `check`.")
        weights = statement.vocabulary.further_weights
        tests = [*statement.conditions, *(sympy.Gt(x, 0, evaluate=False) for x in weights)]
        for need in (need for need in statement.needs if need.kind is Kind.NONZERO):
            tests.append(sympy.Ne(need.expr, 0, evaluate=False))
        condition = statement.written_out(sympy.And(*tests))
        symbols = sorted(function.free_symbols | condition.free_symbols, key=str)
        if len(symbols) > 2:
            raise OutOfReach(f"{_CLASS}, and this has {len(symbols)}. Give a number for one.")
        units = tuple(sympy.Dummy("u") for _ in symbols)
        choices = [_charts(x, u, statement) for x, u in zip(symbols, units)]
        charts = [dict(zip(symbols, chosen)) for chosen in product(*choices)]
        return cls(function, condition, dict(statement.edge), charts, units)

    def negated(self) -> "_Region":
        return self._replace(function=-self.function)

    def patches(self) -> Iterator[tuple[Point, Patch]]:
        for chart in self.charts:
            function = exact_choices.substituted(self.function, chart)
            condition = _in_chart(self.condition, chart)
            if not sympy.Tuple(function, condition).has(sympy.zoo, sympy.nan):
                units = tuple(u for u in self.units if sympy.Tuple(*chart.values()).has(u))
                yield chart, Patch(cancelled(function), condition, units)


def _in_chart(condition: sympy.Basic, chart: Point) -> sympy.Basic:
    try:
        return exact_choices.substituted(condition, chart)
    except ValueError:  # it has no meaning there
        return sympy.false


def _charts(x: sympy.Symbol, u: sympy.Symbol, statement: Statement) -> list[sympy.Expr]:
    unit, positive = statement.vocabulary.ranges
    if x in unit:
        return [u]
    return [u / (1 - u)] if x in positive else [u / (1 - u), sympy.S.Zero, u / (u - 1)]


def _highest(regions: list[_Region]) -> tuple[sympy.Expr, sympy.Basic]:
    """Return the supremum over all regions, and where it is reached."""
    found = [(region, supremum(patch)) for region in regions for _, patch in region.patches()]
    tops = [top for _, top in found if top]
    if not tops:
        raise OutOfReach("the range has no point at which this has a value. Check its conditions.")
    best = tops[0]
    for top in tops:
        if (_order(top.value, best.value), top.below) > (0, best.below):
            best = top
    clauses: list[sympy.Basic] = []
    for region in regions:
        if any(top and own is region and not _order(top.value, best.value) for own, top in found):
            clauses += _places(region, best, sympy.Or(*clauses))
    finite = [clause for clause in clauses if not clause.has(sympy.oo, -sympy.oo)]
    parts = {clause: set(sympy.And.make_args(clause)) for clause in finite or clauses}
    needed = (x for x in parts if not any(other < parts[x] for other in parts.values()))
    return best.value, sympy.Or(*needed)


def _order(a: sympy.Expr, b: sympy.Expr) -> int:
    if sympy.oo in (a, b):
        return (a == sympy.oo) - (b == sympy.oo)
    return numerics.sign(a - b)


def _places(region: _Region, top: Supremum, known: sympy.Basic) -> list[sympy.Basic]:
    """Return conditions that hold just where the supremum is reached, beyond what is `known`."""
    above, below = region.function.as_numer_denom()
    level = below if top.value == sympy.oo else above - top.value * below
    finite, clauses = list[Sample](), []
    for chart, patch in region.patches():
        top_here, bottom_here = patch.function.as_numer_denom()
        own = bottom_here if top.value == sympy.oo else top_here - top.value * bottom_here
        for sample in samples_of_level(patch, own, top):
            point = {x: _located(form, sample.point) for x, form in chart.items()}
            far = {x: value for x, value in point.items() if value.is_infinite}
            if not far:
                finite.append(sample._replace(point=point | region.edge))
            elif sample.is_reached:
                clauses.append(_at(far if sample.is_extended else point))
    reached = [sample.point for sample in finite if sample.is_reached]
    missed = [sample.point for sample in finite if sample.point not in reached]
    for sample in sorted(finite, key=lambda sample: not sample.is_extended):
        covered = (x for x in (*sympy.Or.make_args(known), *clauses) if _is_within(x, sample.point))
        if not sample.is_reached or any(holds(x, sample.point) for x in covered):
            continue
        curves = _curves(region, level, sample.point)
        choices = curves if sample.is_extended else [_at(sample.point)]
        fitting = (x for x in choices if not any(holds(x, point) for point in missed))
        clause = next((x for x in fitting if holds(x, sample.point)), None)
        if clause is None:
            raise OutOfReach("the place of a bound has no simple form. Narrow the range.")
        clauses.append(clause)
    return clauses


def _is_within(clause: sympy.Basic, point: Point) -> bool:
    return clause.free_symbols <= set(point) and not clause.has(sympy.oo, -sympy.oo)


def _located(chart: sympy.Expr, point: Point) -> sympy.Expr:
    """Return the value of a chart, which may be infinite at the end of its range."""
    value = chart.xreplace(point)
    if value is sympy.zoo:
        return sympy.oo * chart.xreplace(dict.fromkeys(point, sympy.S.Half))
    return cancelled(value)


def _at(point: Point) -> sympy.Basic:
    return sympy.And(*(sympy.Eq(x, value, evaluate=False) for x, value in point.items()))


def _curves(region: _Region, level: sympy.Expr, point: Point) -> Iterator[sympy.Basic]:
    """Yield conditions for a curve of zeros of `level` through a point, the simplest first."""
    free = {x: value for x, value in point.items() if x not in region.edge}
    lines = [_at({x: c}) for x, c in free.items() if cancelled(level.xreplace({x: c})) == 0]
    factors = [f for f, _ in sympy.factor_list(level)[1] if f.free_symbols]
    equations = [*lines, *map(_solved, factors)] if cancelled(level) != 0 else [sympy.true]
    tests = [test for test in sympy.And.make_args(region.condition) if not test.has(sympy.Ne)]
    closed = [test.replace(lambda x: isinstance(x, Relational), _closed) for test in tests]
    above, below = region.function.as_numer_denom()
    signs = [sympy.Rel(above, 0, relation) for relation in (">=", "<=")]
    further = [sympy.true, *closed, sympy.And(*closed), *signs]
    further += [sympy.And(*closed, sign) for sign in signs]
    for more, equation in product(further, equations):
        yield sympy.And(_at(region.edge), equation, more)


def _closed(test: Relational) -> sympy.Basic:
    relation = {"<": "<=", ">": ">="}.get(test.rel_op, test.rel_op)
    return sympy.Rel(test.lhs, test.rhs, relation, evaluate=False)


def _solved(f: sympy.Expr) -> sympy.Basic:
    """Return f = 0, with a symbol alone on the left if that takes no division by another."""
    for x in sorted(f.free_symbols, key=str):
        if (slope := f.diff(x)).is_Rational:
            return sympy.Eq(x, sympy.expand(x - f / slope), evaluate=False)
    return sympy.Eq(f, 0, evaluate=False)
