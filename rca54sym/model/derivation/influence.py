"""The influence of half the chain on the two sites at a cut.

Cut the chain between the sites 0 and 1. The word w = b₀b₁b₂… of the cut interleaves their
histories: the even site shows the letters at even times, and the odd site the others. The influence
F[α, w] of one half is the weight of its initial configurations, ending in the hidden state α of
the state in space, that make its outermost site show its own letters of w, when the site across
the cut is *driven* along the rest. With G for the other half,

    q(w) = Σ_α F[α, w] G[α, w].

An influence is held as an automaton that reads w, with one start for each α.
Nothing here is trusted: `proof.py` proves what is found.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.dynamics import Rule


class WithSite(NamedTuple):
    """What an influence remembers once it has absorbed one more site."""

    inner: Label  # the state of the influence of the sites behind
    bit: int  # the new site's value now
    waiting: bool  # an odd site at time 0, whose first letter is still its initial value


@dataclass(frozen=True)
class Half:
    """The sites up to 0, or those from 1 on, seen as growing towards the other half."""

    chi: Callable[[int, int, int], int]  # of the neighbour behind, the site, and the one ahead
    parity: int  # of the site at the cut
    boundary: Vector  # ⟨l| or |r⟩ of the state in space
    matrices: Sequence[Sequence[Matrix]]  # of that state: by a site's parity, then by its bit
    sizes: Sequence[int]  # the number of hidden states α ahead of a site of each parity

    @classmethod
    def both(cls, rule: Rule, chain: Automaton) -> tuple[Half, Half]:
        """Return the left and the right half of a state whose words start on an odd site."""
        (odd, even), sizes = chain.steps, chain.dimensions
        backwards = [[linear.transpose(matrix) for matrix in site] for site in (even, odd)]
        left = cls(rule.chi, 0, chain.starts[0], [even, odd], sizes)
        right = cls(rule.mirrored_chi, 1, chain.finals[0], backwards, sizes[::-1])
        return left, right

    def absorb(
        self, influence: Automaton, parity: int, first_bits: Sequence[int] = (0, 1)
    ) -> Automaton:
        """Return the influence of the half with one more site, of the given parity.

        With s the history of the new site, v that of the site ahead, and M the state's matrices,

            F′[β, s, v] = Σ_α Σ_u F[α, u, s] M[s⁰]_αβ Π_t δ(sᵗ⁺¹ = χ(uᵗ, sᵗ, vᵗ)),

        where u runs over the histories of the site behind, and t over the new site's updates.
        The initial bit s⁰ is one of `first_bits`.
        """

        def move(time: int, state: WithSite, letter: int) -> Iterator[tuple[WithSite, Scalar]]:
            if time % 2 == parity:
                # The letter is the new site's own. It must show its bit, which drives those behind.
                if letter == state.bit:
                    for inner, weight in influence.moves(time, state.inner, letter):
                        yield WithSite(inner, letter, False), weight
                return
            # The letter is that of the site ahead. The new site feels it and the site behind.
            for behind in (0, 1):
                bit = state.bit if state.waiting else self.chi(behind, state.bit, letter)
                for inner, weight in influence.moves(time, state.inner, behind):
                    yield WithSite(inner, bit, False), weight

        def final(time: int, state: WithSite) -> Scalar:
            return influence.final(time, state.inner)

        starts = self._starts_with_site(influence, parity, first_bits)
        return Automaton.explore(starts, move, final, influence.period).minimal()

    def _starts_with_site(
        self, influence: Automaton, parity: int, first_bits: Sequence[int]
    ) -> list[Vector]:
        """For each β, return Σ_α start[α] M[bit]_αβ, marked with the new site's initial bit."""
        entries: list[list[tuple[Label, Scalar]]] = [[] for _ in range(self.sizes[parity])]
        for bit in first_bits:
            for alpha, start in enumerate(influence.starts):
                row = self.matrices[parity][bit].get(alpha, {})
                for beta in range(self.sizes[parity]):
                    if beta in row:
                        for inner, weight in start.items():
                            state = WithSite(inner, bit, waiting=parity == 1)
                            entries[beta].append((state, row[beta] * weight))
        return [linear.collect(start) for start in entries]

    def sweep(self) -> Iterator[Automaton]:
        """Yield the true influence on words of up to 2, 4, 6, … letters, with a phase for each.

        By causality, each absorbed site makes one more letter right, whatever stood there before.
        """
        influence = of_no_letter(self.boundary, self.sizes[self.parity])
        while True:
            for parity in (1 - self.parity, self.parity):
                influence = self.absorb(one_letter_longer(influence, 1 - parity), parity)
            yield influence

    def is_fixed_point(self, influence: Automaton) -> bool:
        """Whether absorbing two sites gives the influence back, for each α and every word."""
        again = self.absorb(self.absorb(influence, 1 - self.parity), self.parity)
        for old_start, new_start in zip(influence.starts, again.starts):
            old = Automaton([old_start], influence.steps, influence.finals)
            new = Automaton([new_start], again.steps, again.finals)
            if old.counterexample(new) is not None:
                return False
        return True


def of_no_letter(boundary: Vector, size: int) -> Automaton:
    """Return the influence on the empty word: a boundary vector with so many entries."""
    starts = [linear.collect([(0, boundary.get(alpha, ZERO))]) for alpha in range(size)]
    return Automaton(starts, [[{}, {}]], [{0: ONE}])


def one_letter_longer(influence: Automaton, parity: int) -> Automaton:
    """Continue an influence, whose own site has this parity, in a way that keeps it normalised.

    If the new letter is the site's own, it is always 0. If it is driven, it changes nothing.
    """
    ending: Matrix = {state: {0: weight} for state, weight in influence.finals[-1].items()}
    is_own = (influence.period - 1) % 2 == parity
    last = [ending, {} if is_own else ending]
    steps = [*influence.steps[:-1], last, [{}, {}]]
    return Automaton(influence.starts, steps, [*influence.finals, {0: ONE}])
