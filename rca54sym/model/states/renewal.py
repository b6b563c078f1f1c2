"""A sequence of slots, each with or without a mover, in which the gaps are independent.

The *hazard* h_a is the chance that a slot holds a mover if the a slots before it are empty. With k
hazards, the last one holds from a = k − 1 on. So a *counter* of empty slots, which stops at k − 1,
is all that must be remembered.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar


@dataclass(frozen=True)
class Renewal:
    """The slots of one kind of mover, in their stationary distribution."""

    hazards: Sequence[Scalar]

    def __post_init__(self) -> None:
        if not self.hazards[-1] and not all(ONE - hazard for hazard in self.hazards):
            raise ValueError(
                "the state has no single leading eigenvalue: with a hazard 1 and a last hazard 0, "
                "movers come for ever or never. Leave out the hazards after the 1."
            )

    @property
    def counters(self) -> range:
        """The values that the counter can take."""
        return range(len(self.hazards))

    def chance(self, counter: int, mover: int) -> Scalar:
        """Return the chance that the next slot holds a mover (1), or is empty (0)."""
        return self.hazards[counter] if mover else ONE - self.hazards[counter]

    def after(self, counter: int, mover: int) -> int:
        """Return the counter after that slot."""
        return 0 if mover else min(counter + 1, len(self.hazards) - 1)

    @cached_property
    def stationary(self) -> list[Scalar]:
        """The probability π_a of each counter.

        It is proportional to G_a = (1 − h₀) ⋯ (1 − h_{a−1}), the chance that a gap lasts so long.
        The last counter is kept for 1/h_{k−1} slots on average, so the others are multiplied by
        that hazard, which may be 0.
        """
        survival = [ONE]
        for hazard in self.hazards[:-1]:
            survival.append(survival[-1] * (ONE - hazard))
        weights = [self.hazards[-1] * G for G in survival[:-1]] + [survival[-1]]
        unit = ONE / sum(weights, ZERO)
        return [weight * unit for weight in weights]

    @cached_property
    def automaton(self) -> Automaton:
        """The probabilities of all runs of slots, with the letter 1 for a mover."""
        matrices: list[Matrix] = [{}, {}]
        for a in self.counters:
            for mover in (0, 1):
                matrices[mover][a] = linear.collect([(self.after(a, mover), self.chance(a, mover))])
        start = linear.collect(enumerate(self.stationary))
        return Automaton([start], [matrices], [dict.fromkeys(self.counters, ONE)])

    def ending_with(self, mover: int) -> Vector:
        """Return for each counter the probability of having it, with this in the last slot."""
        return linear.apply(self.automaton.starts[0], self.automaton.steps[0][mover])

    @cached_property
    def density(self) -> Scalar:
        """The probability that a slot holds a mover."""
        return self.automaton.weight([1])

    def shortest(self) -> Renewal:
        """Return the same slots, without last hazards that only repeat the one before."""
        hazards = list(self.hazards)
        while len(hazards) > 1 and not hazards[-1] - hazards[-2]:
            hazards.pop()
        return Renewal(hazards)
