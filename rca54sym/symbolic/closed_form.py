"""Closed forms of recurrent sequences that hold at all parameters, from index 0 on.

`amplitudes.py` finds the roots and their weights, and this module writes them out in cases:

1. the first few terms, if some roots are zero;
2. the recurrence itself, where a weight is infinite or two roots are equal;
3. complex roots, with an explicit i;
4. real roots.
"""

from collections.abc import Sequence
from functools import partial
from itertools import takewhile

import sympy

from rca54sym import limits, record
from rca54sym.exact.field import Element, Field
from rca54sym.exact.indices import may_equal
from rca54sym.exact.linear_recurrence import Recurrence
from rca54sym.exact.polynomial import ONE, Polynomial, Scalar
from rca54sym.exact.powers import Factors, expand
from rca54sym.exact.sequence import LinearSequence
from rca54sym.numeric.numerics import sign
from rca54sym.symbolic.amplitudes import Indices, Solved, TermAt, Working
from rca54sym.symbolic.cases import Branch, Everywhere, RootPair, by_parity, first_case
from rca54sym.symbolic.free import in_powers
from rca54sym.symbolic.recurrence import RecurrenceTerm
from rca54sym.symbolic.root_sum import RootSum
from rca54sym.symbolic.roots import discriminant, square_root

Gaps = list[sympy.Expr] | None
"""The difference of each pair of roots, or None to write the pairs by their recurrences."""

_HIGHEST_DEGREE = 12  # of roots whose amplitudes are found in symbols; past it they fill pages
_CLOSE = 100  # two roots are close if their sum is this many times their difference


def sequence_at(sequence: LinearSequence, index: sympy.Expr) -> sympy.Expr:
    """Return the term at an integer, or its closed form at a symbolic index."""
    if index.is_Integer:
        return sequence.field.to_sympy(sequence.term(int(index)))

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        half = sequence.halves[parities[0]]
        return closed_form(half.field, lambda point: half.early(point[0]), halves, half.recurrence)

    return by_parity([index], form)


def solved(field: Field, recurrence: Recurrence, index: sympy.Expr) -> sympy.Expr:
    """Return the closed form of a recurrence at a symbolic index."""
    factors = field.factor(recurrence.characteristic)
    return closed_form(field, lambda point: recurrence.early(point[0]), [index], factors)


def closed_form(
    field: Field, term: TermAt, indices: Sequence[sympy.Expr], factors: Factors
) -> sympy.Expr:
    """Return `term` at symbolic `indices`. Along each it must obey the recurrence `factors`."""
    if not indices:
        return field.to_sympy(term(()))
    working = Working(field, term, len(indices), factors)
    record.note(about=Solved(working, tuple(indices)))
    return _written(working, indices, factors)


def _part(
    field: Field, term: TermAt, indices: Sequence[sympy.Expr], factors: Factors
) -> sympy.Expr:
    """Return the closed form of a part of a sequence."""
    if not indices:
        return field.to_sympy(term(()))
    return _written(Working(field, term, len(indices), factors), indices, factors)


def _written(working: Working, indices: Sequence[sympy.Expr], factors: Factors) -> sympy.Expr:
    for axis, start in enumerate(working.starts):
        if start:
            return _with_first_terms(working, indices, factors, axis)
    if not all(working.orders):
        return sympy.S.Zero
    degree = max(len(f) - 1 for row in working.factors for f, _ in row)
    if working.field.symbolic and degree > _HIGHEST_DEGREE:
        return _whole_recurrence(working, indices, ())
    return _Form(working, indices).expression()


def _whole_recurrence(
    working: Working, indices: Sequence[sympy.Expr], point: Indices
) -> sympy.Expr:
    """Return the sequence along the axes after `point`, with no root written out."""
    axis = len(point)
    if axis == len(indices):
        return working.field.to_sympy(working.initial[point])
    first = [_whole_recurrence(working, indices, (*point, n)) for n in range(working.orders[axis])]
    return _recurrence(working.field, indices[axis], expand(working.factors[axis]), first)


def _recurrence(field: Field, n: sympy.Expr, f: Polynomial, first: list[sympy.Expr]) -> sympy.Expr:
    weights = [field.to_sympy(-c) for c in f[:-1]]
    return RecurrenceTerm(n, sympy.Tuple(*weights), sympy.Tuple(*first))


def _with_first_terms(
    working: Working, indices: Sequence[sympy.Expr], factors: Factors, axis: int
) -> sympy.Expr:
    """Give the first terms along `axis`, which roots at zero govern, as cases of their own."""
    field, term, count = working.field, working.term, working.starts[axis]
    before, index, after = indices[:axis], indices[axis], indices[axis + 1 :]

    def fixed(k: int, point: Indices) -> Scalar:
        return term((*point[:axis], k, *point[axis:]))

    def shifted(point: Indices) -> Scalar:
        return term((*point[:axis], point[axis] + count, *point[axis + 1 :]))

    cases = [
        (_part(field, partial(fixed, k), [*before, *after], factors), condition)
        for k in range(count)
        if (condition := may_equal(index, k)) is not sympy.false
    ]
    silent = len(list(takewhile(lambda case: case[0] == 0, cases)))
    if silent > 1:  # one case for all the times before anything can happen
        cases[:silent] = [(sympy.S.Zero, sympy.Le(*cases[silent - 1][1].args))]
    return first_case(cases, _part(field, shifted, [*before, index - count, *after], factors))


class _Form:
    """The ways to write a sequence with no root at zero."""

    def __init__(self, working: Working, indices: Sequence[sympy.Expr]) -> None:
        self.working, self.field, self.indices = working, working.field, indices
        self.discriminants = [discriminant(self.field, pair) for pair in working.pairs]
        common = self.field.content(working.weights.values())
        self.common = self.field.to_sympy(common)
        self.weights = {
            point: self.field.to_sympy(weight * (ONE / common))
            for point, weight in working.weights.items()
        }

    def expression(self) -> sympy.Expr:
        """Return the closed form with all its cases."""
        poles = self.working.poles
        cases: list[Branch] = []
        if poles:
            whole = _whole_recurrence(self.working, self.indices, ())
            cases.append(Everywhere(whole, _vanishes(sympy.Mul(*poles))))
        for d in self.discriminants:
            covered = any(0 in (sympy.expand(d - pole), sympy.expand(d + pole)) for pole in poles)
            if d.free_symbols and not covered:
                cases.append(Everywhere(self.common * self._sum((), None), _vanishes(d)))
        return first_case(cases, self._by_signs([]))

    def _by_signs(self, gaps: list[sympy.Expr]) -> sympy.Expr:
        """Split on the sign of each discriminant. `gaps` holds its square root for those so far."""
        if len(gaps) == len(self.discriminants):
            total = self._sum((), gaps)
            if isinstance(total, RootPair):
                return RootPair((self.common * total.value, True))
            return self.common * total
        d = self.discriminants[len(gaps)]
        cases = []
        if d.free_symbols:
            imaginary = self._by_signs([*gaps, sympy.I * sympy.sqrt(-d)])
            cases.append((imaginary, sympy.Lt(d, 0, evaluate=False)))
        return first_case(cases, self._by_signs([*gaps, square_root(d)]))

    def _sum(self, point: Indices, gaps: Gaps) -> sympy.Expr:
        """Sum over the basic sequences of the axes after `point`."""
        axis = len(point)
        if axis == len(self.indices):
            return self.weights[point]
        limits.tick()
        n, blocks = self.indices[axis], []
        weights = iter([self._sum((*point, k), gaps) for k in range(self.working.orders[axis])])
        for factor, multiplicity in self.working.factors[axis]:
            rows = [[next(weights) * n**power for _ in factor[1:]] for power in range(multiplicity)]
            merged = [sympy.Add(*column) for column in zip(*rows)]
            if any(c != 0 for c in merged):
                blocks.append(self._block(factor, merged, n, gaps))
        return sympy.Add(*blocks)

    def _block(
        self, factor: Polynomial, weights: list[sympy.Expr], n: sympy.Expr, gaps: Gaps
    ) -> sympy.Expr:
        """Return the basic sequences of one irreducible factor, with their weights."""
        if len(factor) == 2:
            return weights[0] * self.field.to_sympy(-factor[0]) ** n
        if factor not in self.working.pairs:
            x = sympy.Dummy("x")
            summand = sympy.Add(*(c * x**k for k, c in enumerate(weights))) * x**n
            return RootSum(in_powers(self.field, factor, x), sympy.Lambda(x, summand), x)
        (even, odd), trace = weights, self.field.to_sympy(-factor[1])
        if gaps is None:
            return _recurrence(self.field, n, factor, [2 * even, trace * even + odd])
        place = self.working.pairs.index(factor)
        d, gap = self.discriminants[place], gaps[place]
        low, high = ((trace - gap) / 2) ** n, ((trace + gap) / 2) ** n
        if not any(isinstance(c, Element) for c in factor) and even.is_number and odd.is_number:
            value = (even - odd / gap) * low + (even + odd / gap) * high
        else:
            value = even * (low + high) + odd * (high - low) / gap
        hard_for_floats = gap.has(sympy.I) or (
            not (d.free_symbols or trace.free_symbols or trace.has(sympy.I))
            and sign(trace**2 - _CLOSE**2 * d) > 0
        )
        return RootPair((value, True)) if hard_for_floats else value


def _vanishes(expr: sympy.Expr) -> sympy.Basic:
    return sympy.Eq(expr, 0, evaluate=False)
