"""Closed forms of recurrent sequences that hold at every value of the parameters, from index 0 on.

Each irreducible factor of the minimal recurrence gives a block of basic sequences. A quadratic factor with
roots a, b gives aⁿ + bⁿ and (aⁿ − bⁿ)/(a − b). The coefficients of these have no pole at a = b, so only
the way of writing the second one needs a case. Where a coefficient does have a pole, the recurrence
itself stands in, as a `RecurrenceTerm`.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product, takewhile

import sympy

from rca54sym import limits
from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Element, Field
from rca54sym.exact.indices import by_parity, first_case, may_equal
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.sequence import Factors, LinearSequence, expand, minimal_recurrence
from rca54sym.symbolic.roots import RecurrenceTerm, RootSum, discriminant, square_root

Indices = tuple[int, ...]
Term = Callable[[Indices], Scalar]
_CASED_QUADRATICS = (
    2  # each one triples the number of cases, so further ones are left as sums over roots
)
_X = sympy.Dummy("x")


def sequence_at(sequence: LinearSequence, index: sympy.Expr) -> sympy.Expr:
    """Return the term at an integer, or its closed form at a symbolic index."""
    if index.is_Integer:
        return sequence.field.to_sympy(sequence.term(int(index)))

    def form(parities: Indices, halves: Sequence[sympy.Expr]) -> sympy.Expr:
        half = sequence.halves[parities[0]]
        return closed_form(half.field, lambda point: half.early(point[0]), halves, half.recurrence)

    return by_parity([index], form)


def closed_form(
    field: Field, term: Term, indices: Sequence[sympy.Expr], factors: Factors
) -> sympy.Expr:
    """Return `term` at symbolic `indices`. Along each of them it must obey the recurrence `factors`."""
    if not indices:
        return field.to_sympy(term(()))
    term = cache(term)
    others = list(product(range(len(expand(factors)) - 1), repeat=len(indices) - 1))

    def section(axis: int, n: int) -> linear.Vector:
        return linear.collect((rest, term((*rest[:axis], n, *rest[axis:]))) for rest in others)

    recurrences = [
        minimal_recurrence(factors, partial(section, axis)) for axis in range(len(indices))
    ]
    for axis, recurrence in enumerate(recurrences):
        if transient := sum(power for factor, power in recurrence if not factor[0]):
            return _with_first_terms(field, term, indices, factors, axis, transient)
    if not all(recurrences):
        return sympy.S.Zero
    return _Form(field, term, indices, recurrences).expression()


def _with_first_terms(
    field: Field, term: Term, indices: Sequence[sympy.Expr], factors: Factors, axis: int, count: int
) -> sympy.Expr:
    """Give the first `count` terms along `axis`, which roots at zero govern, as cases of their own."""
    before, index, after = indices[:axis], indices[axis], indices[axis + 1 :]

    def fixed(k: int, point: Indices) -> Scalar:
        return term((*point[:axis], k, *point[axis:]))

    def shifted(point: Indices) -> Scalar:
        return term((*point[:axis], point[axis] + count, *point[axis + 1 :]))

    cases = [
        (closed_form(field, partial(fixed, k), [*before, *after], factors), condition)
        for k in range(count)
        if (condition := may_equal(index, k)) is not sympy.false
    ]
    silent = len(list(takewhile(lambda case: case[0] == 0, cases)))
    if silent > 1:  # one case for all the times before anything can happen
        cases[:silent] = [(sympy.S.Zero, sympy.Le(*cases[silent - 1][1].args))]
    return first_case(cases, closed_form(field, shifted, [*before, index - count, *after], factors))


class _Form:
    """The coefficients of a sequence with no root at zero, and the ways to write it."""

    def __init__(
        self, field: Field, term: Term, indices: Sequence[sympy.Expr], recurrences: list[Factors]
    ):
        self.field, self.indices, self.recurrences = field, indices, recurrences
        self.orders = [len(expand(recurrence)) - 1 for recurrence in recurrences]
        self.initial = {point: term(point) for point in product(*map(range, self.orders))}
        self.radical = self._radical_factors()
        self.weights = self.initial
        for axis in range(len(indices)):
            self.weights = self._solve(self.weights, axis)

    def _radical_factors(self) -> list[Polynomial]:
        """Return the quadratic factors that are written with square roots."""
        chosen: list[Polynomial] = []
        for factor in (f for recurrence in self.recurrences for f, _ in recurrence if len(f) == 3):
            room = not self.field.symbolic or len(chosen) < _CASED_QUADRATICS
            if room and factor not in chosen:
                chosen.append(factor)
        return chosen

    def _solve(self, values: dict[Indices, Scalar], axis: int) -> dict[Indices, Scalar]:
        """Replace the values along `axis` by their coordinates in the basic sequences."""
        order = self.orders[axis]
        basis = linear.Basis(
            linear.collect((n, n**j * a) for n, a in enumerate(sequence))
            for factor, power in self.recurrences[axis]
            for j in range(power)
            for sequence in self._basic_sequences(factor, order)
        )
        solved = {}
        for point in (p for p in values if p[axis] == 0):
            line = [(*point[:axis], n, *point[axis + 1 :]) for n in range(order)]
            found = basis.express(linear.collect((n, values[p]) for n, p in enumerate(line)))
            solved.update({p: found.get(n, ZERO) for n, p in enumerate(line)})
        return solved

    def _basic_sequences(self, factor: Polynomial, length: int) -> list[Polynomial]:
        sums = polynomial.power_sums(factor, length + len(factor))
        if factor in self.radical:
            return [sums[:length], polynomial.series([ZERO, ONE], factor[::-1], length)]
        return [sums[k : k + length] for k in range(len(factor) - 1)]

    def expression(self) -> sympy.Expr:
        """Return the closed form with all its cases."""
        poles = self._poles()
        cases = (
            [(self._recurrence_term(()), sympy.Eq(sympy.Mul(*poles), 0, evaluate=False))]
            if poles
            else []
        )
        return first_case(cases, self._by_discriminant([], poles))

    def _poles(self) -> list[sympy.Expr]:
        """Return the polynomials on whose zeros a coefficient is infinite, though the sequence is not."""

        def denominators(values: list[Scalar]) -> list[sympy.Expr]:
            common = self.field.parts(self.field.content(values))[1]
            return [self.field.to_sympy(self.field.reduced(f)) for f, _ in common.factor()[1]]

        given = [*self.initial.values(), *(c for r in self.recurrences for f, _ in r for c in f)]
        inherent = denominators(given)
        return [pole for pole in denominators(list(self.weights.values())) if pole not in inherent]

    def _recurrence_term(self, point: Indices) -> sympy.Expr:
        axis = len(point)
        if axis == len(self.indices):
            return self.field.to_sympy(self.initial[point])
        weights = [self.field.to_sympy(-c) for c in expand(self.recurrences[axis])[:-1]]
        initial = [self._recurrence_term((*point, n)) for n in range(self.orders[axis])]
        return RecurrenceTerm(self.indices[axis], sympy.Tuple(*weights), sympy.Tuple(*initial))

    def _by_discriminant(self, gaps: list[sympy.Expr], poles: list[sympy.Expr]) -> sympy.Expr:
        """Split on the sign of each discriminant; `gaps` holds the differences of the roots chosen so far.

        Complex roots get a case with an explicit i, since numpy's square root of a negative float is nan.
        """
        if len(gaps) == len(self.radical):
            common = self.field.content(self.weights.values())
            return self.field.to_sympy(common) * self._sum((), gaps, ONE / common)
        d = discriminant(self.field, self.radical[len(gaps)])
        cases = []
        if d.free_symbols:
            choices = [(sympy.S.Zero, sympy.Eq), (sympy.I * sympy.sqrt(-d), sympy.Lt)]
            covered = any(
                sympy.expand(d - pole) == 0 or sympy.expand(d + pole) == 0 for pole in poles
            )
            cases = [
                (self._by_discriminant([*gaps, gap], poles), relation(d, 0, evaluate=False))
                for gap, relation in choices[covered:]
            ]
        return first_case(cases, self._by_discriminant([*gaps, square_root(d)], poles))

    def _sum(self, point: Indices, gaps: list[sympy.Expr], scale: Scalar) -> sympy.Expr:
        """Sum over the basic sequences of the axes after `point`."""
        axis = len(point)
        if axis == len(self.indices):
            return self.field.to_sympy(self.weights[point] * scale)
        limits.tick()
        n, blocks = self.indices[axis], []
        weights = iter([self._sum((*point, k), gaps, scale) for k in range(self.orders[axis])])
        for factor, power in self.recurrences[axis]:
            rows = [[next(weights) * n**j for _ in factor[1:]] for j in range(power)]
            merged = [sympy.Add(*column) for column in zip(*rows)]
            blocks.append(
                self._block(factor, merged, n, gaps) if any(c != 0 for c in merged) else 0
            )
        return sympy.Add(*blocks)

    def _block(
        self, factor: Polynomial, weights: list[sympy.Expr], n: sympy.Expr, gaps: list[sympy.Expr]
    ) -> sympy.Expr:
        if len(factor) == 2:
            return weights[0] * self.field.to_sympy(-factor[0]) ** n
        if factor not in self.radical:
            x = sympy.Dummy("x") if any(c.has(RootSum) for c in weights) else _X
            vanishing = sympy.Add(*(self.field.to_sympy(c) * x**k for k, c in enumerate(factor)))
            summand = sympy.Add(*(c * x**k for k, c in enumerate(weights))) * x**n
            return RootSum(vanishing, sympy.Lambda(x, summand), x)
        (even, odd), gap = weights, gaps[self.radical.index(factor)]
        trace = self.field.to_sympy(-factor[1])
        if gap == 0:
            root = trace / 2
            return 2 * even * root**n + odd * n * root ** sympy.Max(n - 1, 0)
        low, high = ((trace - gap) / 2) ** n, ((trace + gap) / 2) ** n
        if not any(isinstance(c, Element) for c in factor) and even.is_number and odd.is_number:
            return (even - odd / gap) * low + (even + odd / gap) * high
        return even * (low + high) + odd * (high - low) / gap
