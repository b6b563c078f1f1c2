"""From expressions to the sequences that they are, and back to a closed form.

An expression is brought to a standard form (`nodes`), given stand-ins (`stand_ins`), and read as a
sequence (`sequences`). The result is a sequence in the indices that are left. It is written as any
other closed form, with the condition under which it converges (`convergence`).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from rca54sym import limits, symbols
from rca54sym.errors import Undefined
from rca54sym.exact.polynomial import Scalar
from rca54sym.symbolic.cases import Piecewise, by_parity
from rca54sym.symbolic.closed_form import closed_form
from rca54sym.symbolic.signs import Ranges
from rca54sym.symbolic.sums import recurrences
from rca54sym.symbolic.sums.convergence import ALWAYS, NEVER, Conditions
from rca54sym.symbolic.sums.growth import Position
from rca54sym.symbolic.sums.nodes import (
    Partial,
    Series,
    Slope,
    StandardForm,
    Term,
    substituted,
    with_plain_terms,
)
from rca54sym.symbolic.sums.outcome import Divergent, NotRecurrent, Worked
from rca54sym.symbolic.sums.recurrences import Characteristic
from rca54sym.symbolic.sums.sequences import DIVERGES, RootNeeded, Sequences
from rca54sym.symbolic.sums.stand_ins import StandIns
from rca54sym.symbolic.sums.summand_cases import CasesDiffer

INDEX_NAMES = "m", "n", "t"
_SHORT_SUM = 4  # up to so many terms, adding them is quicker than finding a recurrence
_SPLITS = 6  # each split into cases doubles the work


@dataclass(frozen=True)
class Reading:
    """Expressions read as sequences. `shown` has the user's form of each free index."""

    parts: Sequence[sympy.Expr]
    sequences: Sequences
    conditions: Conditions
    shown: dict[sympy.Symbol, sympy.Expr]

    def convergence(self) -> Worked:
        """Return the condition that every infinite sum converges."""
        found, doubtful = ALWAYS, []
        for series in sympy.Tuple(*self.parts).atoms(Series):
            for f, _ in self.sequences.present(*series.args):
                own = self.conditions.dies_out(f) if f[0] else ALWAYS
                found = found.given(own)
                if own.condition is not sympy.true:
                    doubtful.append(f)
        clashes = (self.conditions.exclude_each_other(f, g) for f, g in combinations(doubtful, 2))
        if found.condition is sympy.false or any(clashes):
            raise Divergent(DIVERGES)
        return found

    def written(
        self, term: Callable[[Position], Scalar], roots: dict[sympy.Symbol, Characteristic]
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


Task = Callable[[Reading], Worked]


@dataclass(frozen=True)
class Solver:
    """Reads expressions as sequences. `term` gives the closed form of a call such as C(2m)."""

    ranges: Ranges
    term: Callable[[AppliedUndef], sympy.Expr] | None

    def solved(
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
        for symbol in _indices(sympy.Tuple(*parts), bound, self.ranges):
            if symbol not in bound:
                own, first = sympy.Dummy(symbol.name), first_value(symbol)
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
                return task(Reading(parts, sequences, conditions, shown))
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
        smooth = sympy.Tuple(*parts).has(Slope)
        if isinstance(test, sympy.Eq | sympy.Ne) or smooth:
            apart = conditions.nonzero(sequences.term(test.lhs, {}) - sequences.term(test.rhs, {}))
        else:
            apart = NEVER
        return _joined(stand_ins.restored(test), results, apart, smooth)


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
        value = Piecewise((yes.value, test), (no.value, True), evaluate=False)

    def either(a: sympy.Basic, b: sympy.Basic) -> sympy.Basic:
        return a if a == b else sympy.Or(sympy.And(test, a), sympy.And(test.negated, b))

    inside = either(yes.condition, no.condition)
    if isinstance(test, sympy.Eq | sympy.Ne) and apart.condition is sympy.true:
        inside = (no if isinstance(test, sympy.Eq) else yes).condition
    found = Worked(value, inside, either(yes.everywhere, no.everywhere))
    return found.given(apart) if smooth else found


def _indices(expr: sympy.Basic, bound: list[sympy.Symbol], ranges: Ranges) -> list[sympy.Symbol]:
    """Return the symbols that must be whole numbers for the expression to be a sequence."""
    times = [total.args[3] for total in expr.atoms(Partial)]
    times += [term.args[0] for term in expr.atoms(Term)]
    found = set(sympy.Tuple(*times).free_symbols)
    places = [power.exp for power in expr.atoms(sympy.Pow)] + list(expr.atoms(Relational))
    for place in places:
        others = place.free_symbols - {*found, *bound}
        if all(x.name in INDEX_NAMES or (x.is_integer and x.is_nonnegative) for x in others):
            found |= place.free_symbols - {*ranges.unit, *ranges.positive}
    return sorted(found, key=sympy.default_sort_key)


def first_value(index: sympy.Symbol) -> int:
    """Return 1 for an index that is declared positive, and else 0."""
    if index == symbols.x:
        raise NotRecurrent("the site x may be negative, but an index runs from 0. Use n instead.")
    if index.is_even or index.is_odd or index.is_integer is False or index.is_negative:
        raise ValueError(
            f"{index.name} is an index, and its assumptions exclude some of 1, 2, 3, …. "
            "Use a plain symbol."
        )
    return int(bool(index.is_positive))
