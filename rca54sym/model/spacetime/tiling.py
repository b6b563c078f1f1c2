"""The zeros of a run of Rule 54 form a sheared lattice.

Site x keeps its value from t − 1 to t when x + t is even. That pair of times is the *cell* (x, t).
Take two independent sequences of coins, lᵢ and rⱼ, with the running sums L and R. Put a 0 in

    x = i − j,    t = i + j + 2 L(i) + 2 R(j)

for all i and j, and a 1 in every other cell. Line i carries a left mover if lᵢ = 1, and line j a
right mover if rⱼ = 1. This is a run of Rule 54, as seen from one of its zeros.

The *tile* of a zero is its site's history up to the next zero, and a time's *age* counts from the
start of its tile. `paper/beyond_the_paper.py` proves, tile by tile, that this is the paper's state.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import comb
from typing import NamedTuple

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import size
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.process import Process
from rca54sym.model.spacetime.coins import Coins

_TERM_BITS = 200  # what a term of a polynomial costs beside its coefficient


def stride(coin: int) -> int:
    """Return the time from a line of zeros to the next one. A mover on the line delays it."""
    return 1 + 2 * coin


def tile(left: int, right: int) -> list[int]:
    """Return a site's bits at each age, in the tile of these two coins.

    >>> tile(0, 0), tile(1, 0), tile(1, 1)
    ([0, 0], [0, 1, 1, 0], [0, 1, 1, 1, 1, 0])
    """
    return [0, *[1] * (stride(left) + stride(right) - 2), 0]


def cell_time(x: int, t: int) -> int:
    """Return the time by which the cell that holds the point (x, t) is named."""
    return t + (x + t) % 2


class Place(NamedTuple):
    """Where a site is at some time: the coins of its tile, and its age there."""

    left: int
    right: int
    age: int

    @property
    def bit(self) -> int:
        """The value of the site."""
        return tile(self.left, self.right)[self.age]

    def beside(self, coin: int) -> tuple[int, Place]:
        """Return where the site to the right is then, and the side (0 is left) of its new `coin`.

        Beside the tile (i, j) lie the end of the tile (i, j − 1) and the start of (i + 1, j).
        """
        if self.age < stride(self.left):
            return 1, Place(self.left, coin, self.age + stride(coin))
        return 0, Place(coin, self.right, self.age - stride(self.left))


Situation = tuple[Place, tuple[Label, Label]]
"""A place, and the memories of the left and the right coins."""


class Tiling:
    """The lattice of two laws of coins, over the field of a state's `process`."""

    def __init__(self, process: Process, left: Automaton, right: Automaton) -> None:
        self.process, self.field = process, process.field
        self.left, self.right = Coins(self.field, left), Coins(self.field, right)

    @cached_property
    def mirrored(self) -> Tiling:
        """The tiling with left and right exchanged, in which x is −x."""
        return Tiling(self.process, self.right.law, self.left.law)

    @property
    def is_independent(self) -> bool:
        """Whether no coin has a memory, as in the paper's state."""
        return self.left.are_independent and self.right.are_independent

    @cached_property
    def zeros(self) -> Scalar:
        """The share 1/N of the cells that hold 0. A tile has N cells on average."""
        cells = ZERO
        for left, right in product((0, 1), repeat=2):
            chance = self.left.law.weight([left]) * self.right.law.weight([right])
            cells += chance * (len(tile(left, right)) // 2)
        return ONE / cells

    def covariance(self, chance: Scalar) -> Scalar:
        """Return C of two cells, from the chance that the second holds 0 if the first does."""
        return self.zeros * (chance - self.zeros)

    def at_time_zero(self) -> Automaton:
        """Return the chance of each word along the chain, from an odd site on.

        On an odd site time 0 has an odd age, and each such place is as likely as its coins. From
        there the left coins are met in their order, and the right ones in reverse.
        """
        backwards = [linear.transpose(matrix) for matrix in self.right.matrices]
        tosses = self.left.matrices, backwards
        start: linear.Vector = {}
        for left, right in product((0, 1), repeat=2):
            row = linear.apply(self.left.start, tosses[0][left])
            column = linear.apply(self.right.final, tosses[1][right])
            for age, a, b in product(range(1, len(tile(left, right)), 2), row, column):
                start[Place(left, right, age), (a, b)] = row[a] * column[b] * self.zeros

        def move(_: int, state: Situation, bit: int) -> Iterator[tuple[Situation, Scalar]]:
            place, (a, b) = state
            for coin in (0, 1) if bit == place.bit else ():
                side, following = place.beside(coin)
                for memory, chance in tosses[side][coin].get((a, b)[side], {}).items():
                    yield (following, (a, memory) if side else (memory, b)), chance

        def final(_: int, state: Situation) -> Scalar:
            a, b = state[1]
            return self.left.final.get(a, ZERO) * self.right.start.get(b, ZERO)

        return Automaton.explore([start], move, final)

    def require_room(self, tosses: int, values: int, remedy: str) -> None:
        """Refuse at once to work out so many exact `values`, each from so many coins."""
        chances = [
            chance
            for coins in (self.left, self.right)
            for matrix in coins.matrices
            for row in matrix.values()
            for chance in row.values()
        ]
        bits = tosses * max(size(chance)[1] for chance in chances)
        variables = self.field.spare - len(self.field.relations)
        # The two sides share the coins, and the variables.
        terms = comb(tosses // 2 + variables, variables)
        limits.require(terms, limits.ANSWER_TERMS, "The number of terms of the answer", remedy)
        work = values * terms * 2 ** len(self.field.relations) * (bits + _TERM_BITS)
        limits.require(work, limits.WORK_BITS, "The number of bits to work out", remedy)
