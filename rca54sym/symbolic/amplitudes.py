"""The working of a closed form: a recurrence, first terms, roots and amplitudes.

A sequence with a linear recurrence is a sum over the roots x of its characteristic polynomial,

    aₙ = Σ amplitude(x) nᵏ xⁿ,

where k stays below the multiplicity of x. The amplitudes are fixed by the first terms. No root is
needed to find them, since the roots of one irreducible factor enter through a few *basic
sequences* whose terms are rational in its coefficients:

    Σ xⁿ, Σ xⁿ⁺¹, …               in general,
    aⁿ + bⁿ, (aⁿ − bⁿ)/(a − b)    for a quadratic factor with the roots a and b.

A sequence with several indices is such a sum along each of them.
"""

from collections.abc import Callable
from functools import cache, cached_property, partial
from itertools import product
from typing import NamedTuple

import sympy

from rca54sym.exact import linear, polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.powers import Factors, expand, minimal_recurrence, without_zeros

Indices = tuple[int, ...]
TermAt = Callable[[Indices], Scalar]
_MOST_PAIRS = 2  # each pair of roots with symbols doubles the number of cases


class Working:
    """How the closed form of `term` is found. Along each of its `axes` it obeys `factors`.

    An axis is one index of the sequence. Roots at zero govern the terms before `starts`, and
    everything else is counted from there.
    """

    def __init__(self, field: Field, term: TermAt, axes: int, factors: Factors) -> None:
        self.field, self.term = field, cache(term)
        others = list(product(range(len(expand(factors)) - 1), repeat=axes - 1))

        def section(axis: int, n: int) -> linear.Vector:
            return linear.collect(
                (rest, self.term((*rest[:axis], n, *rest[axis:]))) for rest in others
            )

        self.recurrences = [
            minimal_recurrence(factors, partial(section, axis)) for axis in range(axes)
        ]
        self.starts = [_zero_roots(row) for row in self.recurrences]
        self.factors = [without_zeros(row) for row in self.recurrences]
        self.orders = [sum((len(f) - 1) * k for f, k in row) for row in self.factors]

    @cached_property
    def initial(self) -> dict[Indices, Scalar]:
        """The terms that fix the amplitudes."""
        return {
            point: self.term(tuple(n + start for n, start in zip(point, self.starts)))
            for point in product(*map(range, self.orders))
        }

    @cached_property
    def pairs(self) -> list[Polynomial]:
        """The quadratic factors whose roots are written with a square root."""
        chosen: list[Polynomial] = []
        for row in self.factors:
            chosen += [f for f, _ in row if len(f) == 3 and f not in chosen]
        return chosen[:_MOST_PAIRS] if self.field.symbolic else chosen

    @cached_property
    def weights(self) -> dict[Indices, Scalar]:
        """The coefficients of the basic sequences: by factor, then power of n, then sequence."""
        weights = self.initial
        for axis in range(len(self.orders)):
            weights = self._solve(weights, axis)
        return weights

    @cached_property
    def poles(self) -> list[sympy.Expr]:
        """The polynomials on whose zeros a weight is infinite, though the sequence is not."""
        field = self.field

        def denominators(values: list[Scalar]) -> list[sympy.Expr]:
            common = field.parts(field.content(values))[1]
            return [field.to_sympy(field.reduced(f)) for f, _ in common.factor()[1]]

        coefficients = [c for row in self.factors for f, _ in row for c in f]
        inherent = denominators([*self.initial.values(), *coefficients])
        return [pole for pole in denominators(list(self.weights.values())) if pole not in inherent]

    @property
    def start(self) -> int:
        """With one index: the first n at which the sum over the roots holds."""
        (start,) = self.starts
        return start

    @property
    def first_terms(self) -> list[Scalar]:
        """With one index: a₀, a₁, …, as many as the recurrence needs."""
        return [self.term((n,)) for n in range(self.start + self.orders[0])]

    def _solve(self, values: dict[Indices, Scalar], axis: int) -> dict[Indices, Scalar]:
        """Replace the values along `axis` by their coordinates in the basic sequences."""
        order = self.orders[axis]
        basis = linear.Basis(
            linear.collect((n, n**power * a) for n, a in enumerate(sequence))
            for factor, multiplicity in self.factors[axis]
            for power in range(multiplicity)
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
        if factor in self.pairs:
            return [sums[:length], polynomial.series([ZERO, ONE], factor[::-1], length)]
        return [sums[k : k + length] for k in range(len(factor) - 1)]


def _zero_roots(factors: Factors) -> int:
    return next((multiplicity for factor, multiplicity in factors if not factor[0]), 0)


class Solved(NamedTuple):
    """A working, and the indices at which its closed form was asked for."""

    working: Working
    indices: tuple[sympy.Expr, ...]
