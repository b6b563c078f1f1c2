"""Working out the sums, limits and derivatives of an expression.

Each goes the same way. It is brought to a standard form (`nodes`), given stand-ins (`stand_ins`),
and read as a sequence (`sequences`). The result is a sequence in the indices that are left, and
is written as any other closed form, with the condition under which it converges (`convergence`).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from rca54sym import limits
from rca54sym.errors import Undefined
from rca54sym.exact.indices import by_parity
from rca54sym.exact.kinds import Recurrence
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.sequence import expand
from rca54sym.symbolic.closed_form import closed_form
from rca54sym.symbolic.sums import recurrences, tending
from rca54sym.symbolic.sums.cases import CasesDiffer
from rca54sym.symbolic.sums.convergence import ALWAYS, NEVER, Conditions
from rca54sym.symbolic.sums.growth import Position
from rca54sym.symbolic.sums.nodes import (
    Partial,
    Series,
    Slope,
    StandardForm,
    Term,
    outermost,
    rewritten,
    substituted,
    unevaluated_sum,
    with_plain_terms,
)
from rca54sym.symbolic.sums.outcome import Divergent, NotRecurrent, Ranges, Worked
from rca54sym.symbolic.sums.recurrences import CONSTANT, Roots
from rca54sym.symbolic.sums.sequences import DIVERGES, RootNeeded, Sequences
from rca54sym.symbolic.sums.stand_ins import StandIns

OPERATIONS = sympy.Sum, sympy.Limit, sympy.Derivative
_INDEX_NAMES = "m", "n", "t"
_SHORT_SUM = 4  # up to so many terms, adding them is quicker than finding a recurrence
_SPLITS = 6  # each split into cases doubles the work


def work_out(
    expr: sympy.Expr,
    ranges: Ranges = Ranges(),  # noqa: B008
    term: Callable[[AppliedUndef], sympy.Expr] | None = None,
) -> Worked:
    """Return `expr` without its sums, limits and derivatives, and where they converge.

    `term` gives the closed form of a call such as C(2m) that stands inside one of them.

    >>> k, z = sympy.symbols("k z")
    >>> work_out(sympy.Sum(k * z**k, (k, 0, sympy.oo)))
    Worked(value=z/(1 - z)**2, condition=Abs(z) < 1, everywhere=Abs(z) < 1)
    """
    what = "The depth of sums and limits within each other"
    limits.require(_depth(expr), limits.SUM_DEPTH, what, "Work out the inner ones first.")
    return _Worker(ranges, term).each(expr, OPERATIONS)


def _depth(expr: sympy.Basic) -> int:
    own = len(expr.limits) if isinstance(expr, sympy.Sum) else isinstance(expr, sympy.Limit)
    return own + max(map(_depth, expr.args), default=0)


@dataclass(frozen=True)
class _Reading:
    """Expressions in standard form, read as sequences. `shown` has the user's form of each free index."""

    parts: Sequence[sympy.Expr]
    sequences: Sequences
    conditions: Conditions
    shown: dict[sympy.Symbol, sympy.Expr]

    def convergence(self) -> Worked:
        """Return the condition that every infinite sum converges."""
        found = ALWAYS
        for series in sympy.Tuple(*self.parts).atoms(Series):
            for f, _ in self.sequences.present(*series.args):
                if f[0]:
                    found = found.given(self.conditions.dies_out(f))
        if found.condition is sympy.false:
            raise Divergent(DIVERGES)
        return found

    def written(
        self, term: Callable[[Position], Scalar], roots: dict[sympy.Symbol, Roots]
    ) -> sympy.Expr:
        """Return the closed form of a sequence with these recurrences."""
        field, axes = self.sequences.field, list(roots)
        split = [axis for axis in axes if axis in self.sequences.alternating]
        parts = []
        for axis, own in roots.items():
            halved = recurrences.of_subsequence(field, own, 2, 1) if axis in split else own
            parts.append(halved.after(own.transient))
        factors = recurrences.of_sum(parts).factors

        def form(parities: tuple[int, ...], halves: Sequence[sympy.Expr]) -> sympy.Expr:
            odd, indices = dict(zip(split, parities)), {**self.shown, **dict(zip(split, halves))}

            def at(values: tuple[int, ...]) -> Scalar:
                return term({i: 2 * n + odd[i] if i in odd else n for i, n in zip(axes, values)})

            return closed_form(field, at, [indices[axis] for axis in axes], factors)

        if not all(own.order for own in roots.values()):
            return sympy.S.Zero
        return self.sequences.stand_ins.restored(by_parity([self.shown[i] for i in split], form))

    def whole(self) -> Worked:
        """Return the closed form of the one expression."""
        (expr,), found = self.parts, self.convergence()
        roots = self.sequences.shortest(expr)
        return replace(found, value=self.written(lambda at: self.sequences.term(expr, at), roots))


Task = Callable[[_Reading], Worked]


@dataclass(frozen=True)
class _Worker:
    ranges: Ranges
    term: Callable[[AppliedUndef], sympy.Expr] | None

    def each(self, expr: sympy.Expr, kinds: tuple[type, ...]) -> Worked:
        """Work out the outermost operations of these kinds."""
        found = []

        def rule(part: sympy.Basic) -> sympy.Basic | None:
            if not isinstance(part, kinds):
                return None
            found.append(self._limit(part) if isinstance(part, sympy.Limit) else self._plain(part))
            return found[-1].value

        result = Worked(rewritten(expr, rule))
        for part in found:
            result = result.given(part)
        return result

    # Sums and derivatives

    def _plain(self, expr: sympy.Expr) -> Worked:
        inner = self._without_limits(expr)
        if isinstance(expr, sympy.Sum) and (between := _as_difference(inner.value)):
            difference, is_empty = between
            found = self._solved([difference], _Reading.whole).given(inner)
            return replace(found, value=sympy.Piecewise((0, is_empty), (found.value, True)))
        return self._solved([inner.value], _Reading.whole).given(inner)

    def _without_limits(self, expr: sympy.Expr) -> Worked:
        inner = self.each(expr, (sympy.Limit,))
        if not inner.everywhere.free_symbols <= expr.free_symbols:
            raise NotRecurrent("where a limit exists depends on the index of a sum around it.")
        return inner

    def _solved(
        self, parts: Sequence[sympy.Expr], task: Task, index: sympy.Symbol | None = None
    ) -> Worked:
        """Do a task. `index` is a further bound index. Finite sums are written out if need be."""
        try:
            return self._attempt(parts, task, index, _SHORT_SUM)
        except NotRecurrent:
            totals = sympy.Tuple(*parts).atoms(sympy.Sum)
            if not any((b - a).is_Integer for total in totals for _, a, b in total.limits):
                raise
        return self._attempt(parts, task, index, limits.SUM_TERMS)

    def _attempt(
        self, parts: Sequence[sympy.Expr], task: Task, index: sympy.Symbol | None, listed: int
    ) -> Worked:
        standard = StandardForm(self.term, listed)
        parts = [standard(with_plain_terms(part)) for part in parts]
        bound = [*standard.bound, *([index] if index else [])]
        shown, values = {}, {}
        for symbol in _indices(sympy.Tuple(*parts), self.ranges):
            if symbol not in bound:
                own, first = sympy.Dummy(symbol.name), _first_value(symbol)
                shown[own], values[symbol] = symbol - first, own + first
        if by_index := values.keys() & {x.args[1] for x in sympy.Tuple(*parts).atoms(Slope)}:
            raise NotRecurrent(
                f"{by_index.pop()} takes whole numbers only. Differentiate by a parameter."
            )
        parts = [substituted(part, values) for part in parts]
        stand_ins = StandIns(parts, bound, shown)
        parts = [stand_ins(part) for part in parts]
        for name, meaning in stand_ins.meanings.items():
            stand_ins.meanings[name] = substituted(meaning, shown)
        return self._by_cases(parts, stand_ins, shown, task, _SPLITS)

    def _by_cases(
        self,
        parts: Sequence[sympy.Expr],
        stand_ins: StandIns,
        shown: dict[sympy.Symbol, sympy.Expr],
        task: Task,
        splits: int,
    ) -> Worked:
        extra: list[sympy.Expr] = []
        while True:
            sequences = Sequences(parts, stand_ins, extra)
            conditions = Conditions(sequences.field, stand_ins, self.ranges)
            try:
                return task(_Reading(parts, sequences, conditions, shown))
            except RootNeeded as needed:
                extra = [*extra, *needed.args]
            except CasesDiffer as differ:
                test = differ.test
                break
        if not splits or test.has(Series, Partial, Slope, sympy.Piecewise):
            raise NotRecurrent("the expression has too many cases. Give numbers for some symbols.")
        results, failure = [], None
        for truth in (sympy.true, sympy.false):
            try:
                chosen = [substituted(part, {test: truth}) for part in parts]
                results.append(self._by_cases(chosen, stand_ins, shown, task, splits - 1))
            except Undefined as error:
                results.append(NEVER)
                failure = error
        if failure and results == [NEVER, NEVER]:
            raise failure
        if isinstance(test, sympy.Eq | sympy.Ne) or sympy.Tuple(*parts).has(Slope):
            apart = conditions.nonzero(sequences.term(test.lhs, {}) - sequences.term(test.rhs, {}))
        else:
            apart = NEVER
        return _joined(stand_ins.restored(test), results, apart, sympy.Tuple(*parts).has(Slope))

    # Limits

    def _limit(self, limit: sympy.Limit) -> Worked:
        body, x, target, side = limit.args
        if target.is_infinite and target not in (sympy.oo, -sympy.oo):
            raise ValueError("a limit is taken at a number, at oo or at -oo.")
        if self._is_index(body, x):
            if target != sympy.oo:
                raise ValueError(
                    f"{x.name} takes whole numbers from 0 on, so its only limit is at oo. "
                    "Put in the value instead."
                )
            inner = self._without_limits(body)
            return self._at_late_times(inner.value, x).given(inner)
        sides = {"+": [1], "-": [-1], "+-": [1, -1]}[str(side)]
        if target == 0 and x in (*self.ranges.unit, *self.ranges.positive):
            sides = [1]
        elif target == 1 and x in self.ranges.unit:
            sides = [-1]
        found = [self._near(body, x, target, sign) for sign in sides]
        if found[0].value != found[-1].value:
            raise Divergent("the limits from above and from below differ. Choose one side.")
        return found[0].given(found[-1])

    def _is_index(self, body: sympy.Expr, x: sympy.Symbol) -> bool:
        if x in (*self.ranges.unit, *self.ranges.positive):
            return False
        times = [time for call in body.atoms(AppliedUndef) for time in call.args]
        times += [
            bound
            for total in body.atoms(sympy.Sum)
            for limit in total.limits
            for bound in limit[1:]
        ]
        times += [term.args[0] for term in body.atoms(Recurrence)]
        return bool(x.name in _INDEX_NAMES or x.is_integer or sympy.Tuple(*times).has(x))

    def _at_late_times(self, body: sympy.Expr, x: sympy.Symbol) -> Worked:
        """Return the limit as the index x grows, if need be at even and at odd x in turn."""
        k = sympy.Dummy("k")

        def task(reading: _Reading) -> Worked:
            top, bottom = reading.parts
            found = reading.convergence()
            value, condition = tending.of_quotient(
                reading.sequences, reading.conditions, top, bottom, k
            )
            roots = {i: own for i, own in reading.sequences.shortest(top).items() if i != k}
            return Worked(reading.written(value, roots)).given(found).given(condition)

        def along(index: sympy.Expr) -> Worked:
            return self._solved(tending.as_quotient(substituted(body, {x: index}), k), task, k)

        try:
            return along(k + _first_value(x))
        except tending.NoLeadingRoot:
            even, odd = along(2 * k + 2), along(2 * k + 1)
        if even.value != odd.value:
            raise Divergent(
                f"the limits at even and at odd {x.name} differ. Take each of them by itself."
            )
        return even.given(odd)

    def _near(self, body: sympy.Expr, x: sympy.Symbol, target: sympy.Expr, side: int) -> Worked:
        """Return the limit in a parameter: that of the weights and first terms of the recurrence."""
        approach, inner = tending.Approach(x, target, side), self._without_limits(body)

        found = self._solved([inner.value], _by_recurrence).given(inner)
        recurrent = rewritten(found.value, lambda part: _on_the_way(approach, x, part))
        condition = approach.condition(found.condition)
        if condition is sympy.false:
            raise Divergent(
                f"a sum does not converge as {x.name} nears {target}. Come from the other side."
            )
        value = _termwise(approach, recurrent)
        closed = self._solved([value], _Reading.whole) if value.has(Term) else Worked(value)
        return closed.given(Worked(value, condition, approach.condition(found.everywhere)))


def _on_the_way(
    approach: tending.Approach, x: sympy.Symbol, part: sympy.Basic
) -> sympy.Basic | None:
    """Choose the case that holds close to the end of the approach."""
    if not (isinstance(part, Relational) and part.has(x)):
        return None
    found = approach.condition(part)
    if found.free_symbols:
        raise NotRecurrent("which case holds in the limit depends on other symbols. Give numbers.")
    return found


def _termwise(approach: tending.Approach, expr: sympy.Expr) -> sympy.Expr:
    if isinstance(expr, sympy.Piecewise):
        return sympy.Piecewise(*((_termwise(approach, e), c) for e, c in expr.args))
    if not isinstance(expr, Term):
        return approach.value(expr)
    index, weights, first = expr.args
    try:
        weights = sympy.Tuple(*map(approach.value, weights))
    except Divergent:
        raise NotRecurrent("the recurrence has a pole there. Give the index a value.") from None
    return Term(index, weights, sympy.Tuple(*(_termwise(approach, a) for a in first)))


def _by_recurrence(reading: _Reading) -> Worked:
    """Return the one expression as a `Term`, whose first terms are such in the other indices."""
    (expr,), sequences, found = reading.parts, reading.sequences, reading.convergence()

    def written(x: Scalar) -> sympy.Expr:
        return sequences.stand_ins.restored(sequences.field.to_sympy(x))

    def nested(position: Position, axes: Sequence[sympy.Symbol]) -> sympy.Expr:
        if not axes:
            return written(sequences.term(expr, position))
        roots = sequences.shortest(expr)[axes[0]]
        f = expand((roots if roots.order else CONSTANT).factors)
        first = [nested({**position, axes[0]: n}, axes[1:]) for n in range(len(f) - 1)]
        weights = sympy.Tuple(*(written(-c) for c in f[:-1]))
        return Term(reading.shown[axes[0]], weights, sympy.Tuple(*first))

    return replace(found, value=nested({}, sequences.axes(expr)))


def _joined(test: sympy.Basic, results: list[Worked], apart: Worked, smooth: bool) -> Worked:
    """Join the results where `test` holds and where it fails. `apart` says that its sides differ.

    A derivative, which needs the function to be `smooth`, is not given where the cases meet.
    """
    yes, no = results
    if smooth and isinstance(test, sympy.Eq | sympy.Ne):
        return (no if isinstance(test, sympy.Eq) else yes).given(apart)
    if NEVER in results:
        value = no.value if yes == NEVER else yes.value
    else:
        value = sympy.Piecewise((yes.value, test), (no.value, True), evaluate=False)

    def either(a: sympy.Basic, b: sympy.Basic) -> sympy.Basic:
        return a if a == b else sympy.Or(sympy.And(test, a), sympy.And(test.negated, b))

    inside = either(yes.condition, no.condition)
    if isinstance(test, sympy.Eq | sympy.Ne) and apart.condition is sympy.true:
        inside = (no if isinstance(test, sympy.Eq) else yes).condition
    found = Worked(value, inside, either(yes.everywhere, no.everywhere))
    return found.given(apart) if smooth else found


def _indices(expr: sympy.Basic, ranges: Ranges) -> list[sympy.Symbol]:
    """Return the symbols that must be whole numbers for the expression to be a sequence."""
    times = [total.args[3] for total in expr.atoms(Partial)]
    times += [term.args[0] for term in expr.atoms(Term)]
    found = set(sympy.Tuple(*times).free_symbols)
    places = [power.exp for power in expr.atoms(sympy.Pow)] + list(expr.atoms(Relational))
    for place in places:
        if all(x.name in _INDEX_NAMES or x.is_integer or x.is_Dummy for x in place.free_symbols):
            found |= place.free_symbols - {*ranges.unit, *ranges.positive}
    return sorted(found, key=sympy.default_sort_key)


def _first_value(index: sympy.Symbol) -> int:
    if index.is_even or index.is_odd or index.is_integer is False or index.is_negative:
        raise ValueError(
            f"{index.name} is an index, and its assumptions exclude some of 1, 2, 3, …. "
            "Use a plain symbol."
        )
    return int(bool(index.is_positive))


def _as_difference(total: sympy.Sum) -> tuple[sympy.Expr, sympy.Basic] | None:
    """Write a sum from m to n as that to n less that to m − 1, and say when it is empty instead."""
    body, (k, low, high) = outermost(total)
    if low.is_infinite or high.is_infinite:
        return None
    rates = sympy.expand(high - low).as_coeff_Add()[1].as_coefficients_dict().values()
    if min(rates) >= 0 or not low.free_symbols:
        return None
    first = low.xreplace({x: _first_value(x) for x in low.free_symbols})
    difference = unevaluated_sum(body, (k, first, high)) - unevaluated_sum(
        body, (k, first, low - 1)
    )
    return difference, sympy.Lt(high, low, evaluate=False)
