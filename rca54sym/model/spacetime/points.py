"""Correlators of any points.

A site holds 1 unless its cell holds one of the zeros (i, j). Line i passes site i at the time
u(i) = i + 2 L(i), and line j passes site −j at v(j) = j + 2 R(j). So a zero in the cell (x, t) is a
choice of i, j, u and v with

    i − j = x,    u + v = t,

which *pins* each of the two walks to a point. The chance of several zeros is 1/N times the sum,
over all such choices, of the chances that the walks pass through their pins.

We take the cells one by one. A stretch of a walk that no later cell can reach is summed out, so
points that follow each other in time, or in space, cost no more than their pairs.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.spacetime.coins import Coins
from rca54sym.model.spacetime.tiling import Tiling, stride
from rca54sym.progress import progress

_REMEDY = "Use fewer points, or closer ones. For one site, use `time_state().correlator`."

Cell = tuple[int, int]
Pin = tuple[int, int]
"""The number of a line, and its time."""


class Pins(NamedTuple):
    """The pins of one walk, in order. Where an end is summed out, its memory there is kept."""

    pins: tuple[Pin, ...]
    first: Label = None
    last: Label = None

    def times(self, line: int) -> range:
        """Return the times at which the pins allow this line."""
        place = bisect_left(self.pins, (line,))
        if place < len(self.pins) and self.pins[place][0] == line:
            return _times(self.pins[place], line)
        if (not place and self.first is not None) or (
            place == len(self.pins) and self.last is not None
        ):
            return range(0)
        allowed = [_times(pin, line) for pin in self.pins[max(place - 1, 0) : place + 1]]
        return range(max(r[0] for r in allowed), min(r[-1] for r in allowed) + 1, 2)

    def pinned(self, pin: Pin) -> Pins:
        """Return the walk with one more pin."""
        return self._replace(pins=tuple(sorted({*self.pins, pin})))

    def stretch(self, coins: Coins, start: int, stop: int) -> Iterator[Matrix]:
        """Yield the matrices that lead from pin number `start` to pin number `stop`."""
        for (i, u), (later_i, later_u) in pairwise(self.pins[start : stop + 1]):
            tosses = later_i - i
            yield coins.paths(tosses, (later_u - u - tosses) // 2)

    def row(self, coins: Coins, pin: int) -> Vector:
        """Return the chance of the pins up to this one, for each memory there."""
        row = coins.start if self.first is None else {self.first: ONE}
        for matrix in self.stretch(coins, 0, pin):
            row = linear.apply(row, matrix)
        return row

    def column(self, coins: Coins, pin: int) -> Vector:
        """Return the chance of the pins after this one, given each memory there."""
        column = coins.final if self.last is None else {self.last: ONE}
        for matrix in reversed(list(self.stretch(coins, pin, len(self.pins)))):
            column = linear.apply(column, linear.transpose(matrix))
        return column

    def chance(self, coins: Coins) -> Scalar:
        """Return the chance that the walk passes through all its pins."""
        return linear.dot(self.row(coins, 0), self.column(coins, 0))

    def within(self, coins: Coins, low: int, high: int) -> list[tuple[Pins, Scalar]]:
        """Sum out the ends that have no bearing on the lines from `low` to `high`."""
        lines = [line for line, _ in self.pins]
        start = max(bisect_right(lines, low) - 1, 0)
        stop = max(min(bisect_left(lines, high), len(lines) - 1), start)
        row = self.row(coins, start) if start else {self.first: ONE}
        column = self.column(coins, stop) if stop < len(lines) - 1 else {self.last: ONE}
        pins = self.pins[start : stop + 1]
        return [(Pins(pins, a, b), row[a] * column[b]) for a in row for b in column]

    def moved(self, lines: int, time: int) -> Pins:
        """Return the walk with all its pins shifted."""
        return self._replace(pins=tuple((i + lines, u + time) for i, u in self.pins))


def _times(pin: Pin, line: int) -> range:
    """Return the times that a line can have, given one pin."""
    ends = [pin[1] + (line - pin[0]) * stride(coin) for coin in (0, 1)]
    return range(min(ends), max(ends) + 1, 2)


Walks = tuple[Pins, Pins]
Zero = tuple[Pin, Pin]


def moment(tiling: Tiling, cells: Sequence[Cell], shift: Scalar = ZERO) -> Scalar:
    """Return the mean of the product of s − `shift` over the cells.

    With z = 1 − s, each factor is the sum of two choices: 1 − shift, and −z.
    """
    width, duration = (max(values) - min(values) for values in zip(*cells))
    span = width + duration
    tiling.require_room(span, span if tiling.is_independent else span**2, _REMEDY)
    cells = sorted(cells, key=lambda cell: cell[::-1] if duration >= width else cell)
    skip = ONE - shift
    total, no_zero = ZERO, ONE
    states: dict[Walks, Scalar] = {}
    for number, cell in enumerate(cells):
        later = cells[number + 1 :]
        ways = _count_ways(cell, later[0]) if later else 0
        following = {walks: skip * weight for walks, weight in states.items() if skip}
        for (left, right), zero, weight in progress(_zeros(tiling, states, no_zero, cell), "zeros"):
            if not later:
                total -= weight * left.chance(tiling.left) * right.chance(tiling.right)
                continue
            for walks, chance in _summed_out(tiling, (left, right), zero, later):
                following[walks] = following.get(walks, ZERO) - weight * chance
            limits.require(len(following) * ways, limits.PLACEMENTS, "The number of cases", _REMEDY)
        states, no_zero = following, no_zero * skip
    for (left, right), weight in states.items():
        total += weight * left.chance(tiling.left) * right.chance(tiling.right)
    return total + no_zero


def _zeros(
    tiling: Tiling, states: dict[Walks, Scalar], no_zero: Scalar, cell: Cell
) -> Iterator[tuple[Walks, Zero, Scalar]]:
    """Yield each way to put a zero into the cell, as the first one or after others."""
    x, t = cell
    first = (0, 0), (-x, t)
    yield (Pins(first[:1]), Pins(first[1:])), first, no_zero * tiling.zeros
    for (left, right), weight in states.items():
        for i, times in _choices(left, right, cell):
            for u in times:
                zero = (i, u), (i - x, t - u)
                yield (left.pinned(zero[0]), right.pinned(zero[1])), zero, weight


def _choices(left: Pins, right: Pins, cell: Cell) -> Iterator[tuple[int, range]]:
    """Yield each i, with the times u that both walks allow for a zero in the cell."""
    x, t = cell
    for i in _lines((left.pins[0], right.pins[0]), cell):
        own, other = left.times(i), right.times(i - x)
        if own and other:
            yield i, range(max(own[0], t - other[-1]), min(own[-1], t - other[0]) + 1, 2)


def _lines(zero: Zero, cell: Cell) -> range:
    """Return the numbers i that a zero in the cell can have, given one other zero."""
    (i, u), (j, v) = zero
    steps = _steps(cell[0] - (i - j), cell[1] - (u + v))
    return range(i + steps.start, i + steps.stop)


@lru_cache(maxsize=4096)
def _steps(x: int, t: int) -> range:
    """Return the numbers i of the zeros that can be in the cell (x, t), if one is in (0, 0)."""
    reach = abs(x) + abs(t)
    lines = range(-reach, reach + 1)

    def time(end: int) -> Callable[[int], int]:
        return lambda i: _times((0, 0), i)[end] + _times((0, 0), i - x)[end]

    return lines[bisect_left(lines, t, key=time(-1)) : bisect_right(lines, t, key=time(0))]


def _count_ways(cell: Cell, other: Cell) -> int:
    """Return the number of ways to place a zero in the other cell, after one in this cell."""
    walks = Pins(((0, 0),)), Pins(((-cell[0], cell[1]),))
    return sum(len(times) for _, times in _choices(*walks, other))


def _summed_out(
    tiling: Tiling, walks: Walks, zero: Zero, later: Sequence[Cell]
) -> Iterator[tuple[Walks, Scalar]]:
    """Keep of the walks what the later cells can reach. Shift them so that equal cases merge."""
    reached = [(_lines(zero, cell), cell[0]) for cell in later]
    left_lines = [i for lines, _ in reached for i in (lines.start, lines.stop - 1)]
    right_lines = [i - x for lines, x in reached for i in (lines.start, lines.stop - 1)]
    rights = walks[1].within(tiling.right, min(right_lines), max(right_lines))
    for left, a in walks[0].within(tiling.left, min(left_lines), max(left_lines)):
        i, u = left.pins[0]
        for right, b in rights:
            yield (left.moved(-i, -u), right.moved(-i, u)), a * b
