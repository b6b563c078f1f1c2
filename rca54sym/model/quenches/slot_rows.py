"""The law of the two rows of slots of a start, and so that of the saw.

A walk outwards from the saw has a finite memory: the last two bits, and the hidden state of the
start. So each row of slots is a product of matrices, and the saw is the product of the two rows.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model import slots
from rca54sym.model.slots import InTime, LastTwo
from rca54sym.model.start import Start


class Walker(NamedTuple):
    """What a walk along the chain remembers, when it stands before a `site`."""

    site: int
    passed: LastTwo
    hidden: Label


class Outwards:
    """The walk along a start, to the right if `direction` is 1, and to the left if it is −1."""

    def __init__(self, start: Start, direction: int) -> None:
        self.start, self.direction = start, direction
        self.matrix, self.rest = cache(self._matrix), cache(self._rest)

    def _matrix(self, site: int, bit: int) -> Matrix:
        matrix = self.start.matrix(site, bit)
        return matrix if self.direction > 0 else linear.transpose(matrix)

    def _rest(self, site: int) -> Vector:
        """Return the sum over this site and all that are further out."""
        return self.start.column(site - 1) if self.direction > 0 else self.start.row(site + 1)

    def is_beyond(self, site: int) -> bool:
        """Whether the start repeats with the period two, from this site outwards."""
        irregular = self.start.irregular
        return not irregular or (
            site > irregular[-1] if self.direction > 0 else site < irregular[0]
        )

    def walker(self, site: int, passed: LastTwo, hidden: Label) -> Walker:
        """Return a walker. Where the start repeats, it keeps to two sites, so labels are finite."""
        if not self.start.irregular:
            return Walker(site % 2, passed, hidden)
        edge = self.start.irregular[-1 if self.direction > 0 else 0] + self.direction
        if self.is_beyond(site):
            site = edge + self.direction * ((site - edge) % 2)
        return Walker(site, passed, hidden)

    def next_site(self, walker: Walker) -> Iterator[tuple[int | None, Walker, Scalar]]:
        """Yield the ways to pass one site: its slot if that is in the row, and their weights."""
        site, passed, hidden = walker
        for bit in (0, 1):
            slot = slots.content(passed, bit) if slots.is_incoming(site, passed) else None
            for target, weight in self.matrix(site, bit).get(hidden, {}).items():
                yield slot, self.walker(site + self.direction, (passed[1], bit), target), weight

    def _next_slot(self, _: int, walker: Walker, mover: int) -> Iterator[tuple[Walker, Scalar]]:
        for slot, following, weight in self.next_site(walker):
            if slot == mover:
                yield following, weight
            elif slot is None:  # at most three times in a row
                for further, chance in self._next_slot(0, following, mover):
                    yield further, weight * chance

    def final(self, _: int, walker: Walker) -> Scalar:
        """Return the weight of stopping the walk."""
        return linear.dot({walker.hidden: ONE}, self.rest(walker.site))

    def row(self, starts: Sequence[Vector]) -> Automaton:
        """Return the law of the slots, from each of these sums of walkers on."""
        return Automaton.explore(starts, self._next_slot, self.final, period=1)


def saw_at(start: Start, site: int = 0) -> Automaton:
    """Return the law of the word on the saw of an even `site` and the next one."""
    pairs, weights = [], []
    on_right: list[Vector] = []
    on_left: list[Vector] = []
    to_right, to_left = Outwards(start, 1), Outwards(start, -1)
    for first, second in product((0, 1), repeat=2):
        middle = linear.multiply(start.matrix(site, first), start.matrix(site + 1, second))
        for before, row in middle.items():
            for after, weight in row.items():
                pairs.append((first, second))
                weights.append(weight)
                on_right.append({to_right.walker(site + 2, (first, second), after): ONE})
                on_left.append({to_left.walker(site - 1, (second, first), before): ONE})

    rows = [to_right.row(on_right), to_left.row(on_left)]  # of the left and the right slots
    # A row that has yet to reach the wall stays as it is: it is long, but sparse.
    for side, repeats in enumerate((to_right.is_beyond(site + 2), to_left.is_beyond(site - 1))):
        if repeats:
            rows[side] = rows[side].minimal()

    entries = []
    for pair, weight, left, right in zip(pairs, weights, rows[0].starts, rows[1].starts):
        for a, b in product(left, right):
            entries.append((InTime(slots.opening(*pair), (a, b)), weight * left[a] * right[b]))

    def final(_: int, state: InTime) -> Scalar:
        return rows[0].final(0, state.memories[0]) * rows[1].final(0, state.memories[1])

    return Automaton.explore([linear.collect(entries)], partial(slots.saw_moves, rows), final)
