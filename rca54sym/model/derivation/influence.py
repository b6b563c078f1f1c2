"""The influence of half the chain on one bond, and the search for it.

The word of a bond interleaves the histories of its two sites: the even site gives the letters 0, 2, 4, …
The influence F[α, w] is the weight of the initial configurations of one half, ending in the hidden state
α, that make its outermost site follow its part of w while the other site is driven along the rest.
Nothing here is trusted: `proof.py` proves what this finds.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from flint import nmod, nmod_mat

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.dynamics import Rule

_MINOR = 400  # rows and columns of the Hankel matrix that a lower bound looks at


@dataclass(frozen=True)
class Half:
    """The sites up to 0 or from 1 on, seen as growing towards the other half."""

    chi: Callable[
        [int, int, int], int
    ]  # of the neighbour within the half, the site, and the other neighbour
    parity: int  # of the site next to the bond (0, 1)
    boundary: Vector
    matrices: Sequence[Sequence[Matrix]]  # by the parity of a site, then by its first bit
    sizes: Sequence[int]  # the number of hidden states beyond a site of each parity

    @classmethod
    def both(cls, rule: Rule, chain: Automaton) -> tuple[Half, Half]:
        """Return the left and the right half of a state whose words start on an odd site."""
        (odd, even), sizes = chain.steps, chain.dimensions
        backwards = [[linear.transpose(matrix) for matrix in site] for site in (even, odd)]
        return (
            cls(rule.chi, 0, chain.starts[0], [even, odd], sizes),
            cls(lambda a, b, c: rule.chi(c, b, a), 1, chain.finals[0], backwards, sizes[::-1]),
        )

    def absorb(
        self, influence: Automaton, parity: int, first_bits: Sequence[int] = (0, 1)
    ) -> Automaton:
        """Add a site. The new states also hold its current bit, and whether it has yet to show its first one."""
        entries: list[list[tuple[Label, Scalar]]] = [[] for _ in range(self.sizes[parity])]
        for bit in first_bits:
            for alpha, start in enumerate(influence.starts):
                for beta, weight in self.matrices[parity][bit].get(alpha, {}).items():
                    entries[beta] += [
                        ((state, bit, bool(parity)), weight * c) for state, c in start.items()
                    ]

        def move(phase: int, state: Label, letter: int) -> Iterator[tuple[Label, Scalar]]:
            inner, bit, waiting = state
            if phase % 2 != parity:
                for behind in (0, 1):
                    new = bit if waiting else self.chi(behind, bit, letter)
                    yield from (
                        ((target, new, False), w)
                        for target, w in influence.moves(phase, inner, behind)
                    )
            elif letter == bit:
                yield from (
                    ((target, bit, False), w) for target, w in influence.moves(phase, inner, bit)
                )

        starts = [linear.collect(start) for start in entries]
        return Automaton.explore(
            starts, move, lambda phase, s: influence.final(phase, s[0]), influence.period
        ).minimal()

    def sweep(self) -> Iterator[Automaton]:
        """Yield the true influence on words of up to 2, 4, 6, … letters, with one phase for each length.

        By causality, a site that is absorbed makes one more letter right, whatever stood there before.
        """
        starts = [
            linear.collect([(0, self.boundary.get(alpha, ZERO))])
            for alpha in range(self.sizes[self.parity])
        ]
        influence = Automaton(starts, [[{}, {}]], [{0: ONE}])
        while True:
            for parity in (1 - self.parity, self.parity):
                influence = self.absorb(_one_letter_longer(influence, 1 - parity), parity)
            yield influence

    def is_fixed_point(self, influence: Automaton) -> bool:
        """Whether absorbing two sites gives the influence back."""
        again = self.absorb(self.absorb(influence, 1 - self.parity), self.parity)
        return all(
            Automaton([a], influence.steps, influence.finals).counterexample(
                Automaton([b], again.steps, again.finals)
            )
            is None
            for a, b in zip(influence.starts, again.starts)
        )


def _one_letter_longer(influence: Automaton, parity: int) -> Automaton:
    """Continue an influence, whose own site has this parity, by any letter that keeps it normalised."""
    ending = {state: {0: weight} for state, weight in influence.finals[-1].items()}
    last = [ending, {} if (influence.period - 1) % 2 == parity else ending]
    return Automaton(
        influence.starts, [*influence.steps[:-1], last, [{}, {}]], [*influence.finals, {0: ONE}]
    )


def guess(influence: Automaton) -> Automaton:
    """Return the automaton of period two that the first half of a finite influence suggests."""
    middle = (influence.period - 1) // 2
    unrolled = Automaton.explore(
        [{(0, state): weight for state, weight in start.items()} for start in influence.starts],
        lambda _, s, letter: (
            ((s[0] + 1, target), w) for target, w in influence.moves(s[0], s[1], letter)
        ),
        lambda _, s: influence.final(*s),
    )
    return unrolled.minimal(lambda state: state[0] <= middle)


def hankel_rank(left: Automaton, right: Automaton, prime: int) -> int:
    """Return the size of a non-zero minor of q(uv), over words u and v of half the length, modulo `prime`.

    A time state of dimension d makes every larger minor vanish, modulo any prime, so this is a lower bound.
    """
    middle, rng, one = (left.period - 1) // 2, random.Random(0), nmod(1, prime)
    rows = [[list(left.starts), list(right.starts)]]
    columns = [[[left.finals[-1]], [right.finals[-1]]]]
    for phase in range(middle):
        rows = _grow(rows, [left.steps[phase], right.steps[phase]], rng)
        steps = [
            [linear.transpose(matrix) for matrix in side.steps[-2 - phase]]
            for side in (left, right)
        ]
        columns = _grow(columns, steps, rng)

    def dense(vectors: list[Vector], size: int) -> nmod_mat:
        return nmod_mat(
            len(vectors), size, [one * v.get(k, 0) for v in vectors for k in range(size)], prime
        )

    sizes = [side.dimensions[middle] for side in (left, right)]
    suffixes = [dense([column[k][0] for column in columns], sizes[k]).transpose() for k in (0, 1)]
    total = [0] * (len(rows) * len(columns))
    for alpha in range(len(left.starts)):
        f, g = (
            (dense([row[k][alpha] for row in rows], sizes[k]) * suffixes[k]).entries()
            for k in (0, 1)
        )
        total = [c + a * b for c, a, b in zip(total, f, g)]
    return int(nmod_mat(len(rows), len(columns), total, prime).rank())


def _grow(
    words: list[list[list[Vector]]], steps: Sequence[Sequence[Matrix]], rng: random.Random
) -> list[list[list[Vector]]]:
    """Add a letter to each word, held as its vectors on either side. Drop the impossible, and thin out the rest."""
    longer = (
        [[linear.apply(vector, step[letter]) for vector in side] for side, step in zip(word, steps)]
        for word in words
        for letter in (0, 1)
    )
    possible = [word for word in longer if any(f and g for f, g in zip(*word))]
    return rng.sample(possible, min(len(possible), _MINOR))
