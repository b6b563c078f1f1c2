"""Sequences aₙ = v·Mⁿ·w. Every correlation in time is one of these."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.linear_recurrence import GeneratingFunction, Recurrence
from rca54sym.exact.polynomial import Scalar
from rca54sym.exact.powers import (
    Factors,
    advance,
    annihilator,
    expand,
    needed_factors,
    orbit,
)


@dataclass(frozen=True)
class LinearSequence:
    """The sequence n ↦ start·stepⁿ·final."""

    field: Field
    start: Vector
    step: Matrix
    final: Vector

    @classmethod
    def by_length(cls, field: Field, automata: list[Automaton]) -> LinearSequence:
        """Return n ↦ the total weight of the words of n letters in all the automata."""
        start: Vector = {}
        step: Matrix = {}
        final: Vector = {}
        for k, automaton in enumerate(automata):
            start.update({(k, 0, state): c for state, c in automaton.starts[0].items()})
            for phase in range(automaton.period):
                following = (phase + 1) % automaton.period
                final.update({(k, phase, state): c for state, c in automaton.finals[phase].items()})
                for state, row in automaton.either(phase).items():
                    step[k, phase, state] = {(k, following, target): c for target, c in row.items()}
        return cls(field, start, step, final)

    def scaled(self, factor: Scalar) -> LinearSequence:
        """Return the sequence times `factor`."""
        return replace(self, final=linear.scaled(factor, self.final))

    @cached_property
    def halves(self) -> tuple[LinearSequence, LinearSequence]:
        """The subsequences of even and of odd terms."""
        twice = linear.multiply(self.step, self.step)
        second = linear.apply(self.start, self.step)
        return replace(self, step=twice), replace(self, start=second, step=twice)

    def term(self, n: int) -> Scalar:
        """Return the term at n, however large."""
        half = self.halves[n % 2]
        vector, denominator = advance(self.field, half.start, half.step, n // 2)
        return linear.dot(vector, self.final) / denominator

    @cached_property
    def early(self) -> Callable[[int], Scalar]:
        """n ↦ the term at n, for going through the first terms in order."""
        vectors = orbit(self.start, self.step)
        return lambda n: linear.dot(vectors(n), self.final)

    @cached_property
    def recurrence(self) -> Factors:
        """The characteristic polynomial of the minimal recurrence, factored."""
        factors = annihilator(self.field, self.start, self.step)
        return needed_factors(factors, self.early)

    @cached_property
    def generating_function(self) -> GeneratingFunction:
        """Σ aₙzⁿ, in lowest terms."""
        f = expand(self.recurrence)
        return Recurrence(f, [self.early(n) for n in range(len(f) - 1)]).generating_function

    @property
    def total(self) -> Scalar:
        """The sum of all terms, for a sequence whose sum converges."""
        return self.generating_function.total
