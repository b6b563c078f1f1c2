"""Correlations in space and time, from the rule and the state in space alone.

The bit s(x, t) is a function of the initial bits in its light cone. It is kept as a *decision
diagram*: ask for the leftmost bit that matters, and go on to one of two smaller diagrams. Equal
diagrams are kept once, so at t = 14 the 2²⁹ configurations take some 500 of them. A mean is then
the sum over all configurations, and owes nothing to solitons.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import count, product
from operator import is_
from typing import Any, NamedTuple

from rca54sym.checking.audit.numbers import principal_values
from rca54sym.checking.audit.numbers.enclosed import (
    ONE,
    ZERO,
    I,
    Number,
    blurred,
    parts,
    real,
    reciprocal,
    sign,
    spend,
    total,
    upper_size,
)
from rca54sym.checking.audit.numbers.estimates import Recurrent
from rca54sym.checking.audit.numbers.matrices import PlainMatrix
from rca54sym.checking.audit.numbers.polynomials import roots
from rca54sym.checking.audit.places import (
    EITHER,
    NoRoute,
    PaperAtPoint,
    StateAtPoint,
    Stretch,
    WordWeights,
    remembered,
)
from rca54sym.errors import OutOfReach

_LATEST = 24  # time whose light cone is summed over
_MODES = 6  # exponentials in t that a wave of one wave number is made of, in the paper's state
_SMALL = 30  # a peak is read off at the wave number 2^−30


@dataclass(frozen=True, eq=False)
class _Diagram:
    """The function that is `branches[b]` if the initial bit at `site` is b."""

    site: float
    branches: tuple[_Diagram, ...] = ()

    def given(self, site: float, bit: int) -> _Diagram:
        return self.branches[bit] if site == self.site else self


_NEVER, _ALWAYS = _Diagram(math.inf), _Diagram(math.inf)


@cache
def _asking(site: float, zero: _Diagram, one: _Diagram) -> _Diagram:
    return zero if zero is one else _Diagram(site, (zero, one))


@cache
def _updated(rule: int, *three: _Diagram) -> _Diagram:
    """Return χ of three diagrams, Eq. (3). The number of the rule lists its values."""
    site = min(diagram.site for diagram in three)
    if site == math.inf:
        left, middle, right = (diagram is _ALWAYS for diagram in three)
        return _ALWAYS if rule >> (4 * left + 2 * middle + right) & 1 else _NEVER
    return _asking(site, *(_updated(rule, *(d.given(site, bit) for d in three)) for bit in (0, 1)))


@cache
def _bit(x: int, t: int, rule: int = 54) -> _Diagram:
    """Return s(x, t). Each half step undoes itself, so the past is reached by the same steps."""
    if t == 0:
        return _asking(x, _NEVER, _ALWAYS)
    nearer = t - 1 if t > 0 else t + 1
    if (x + min(t, nearer)) % 2:
        return _bit(x, nearer, rule)
    return _updated(rule, *(_bit(y, nearer, rule) for y in (x - 1, x, x + 1)))


Weights = list[Any]


class _Step(NamedTuple):
    """A matrix as its entries (i, j, weight) that are not zero."""

    entries: list[tuple[int, int, Any]]

    @classmethod
    def of(cls, rows: list[Weights]) -> _Step:
        return cls([(i, j, a) for i, row in enumerate(rows) for j, a in enumerate(row) if a])

    def add_row_times(self, row: Weights, into: Weights) -> None:
        for i, j, weight in self.entries:
            if row[i]:
                into[j] += row[i] * weight

    def add_times_column(self, column: Weights, into: Weights) -> None:
        for i, j, weight in self.entries:
            if column[j]:
                into[i] += weight * column[j]


def _cleared(matrices: list[PlainMatrix]) -> tuple[int, list[list[Weights]]]:
    """Return a common denominator and the matrices times it, since integers multiply fast."""
    entries = [a for matrix in matrices for row in matrix.rows for a in row]
    scale = math.lcm(*(a.denominator for a in entries if isinstance(a, Fraction)))

    def scaled(a: Number) -> Any:
        return int(a * scale) if isinstance(a, Fraction) else a * Fraction(scale)

    return scale, [[list(map(scaled, row)) for row in matrix.rows] for matrix in matrices]


class _Cone:
    """The covariances of one bit s(centre, t) with all initial bits.

    One sweep from the left gives, for each diagram that is met, the weight of the configurations
    that lead to it. One from the right gives the weight of those that make it 1.
    """

    def __init__(self, space: WordWeights, centre: int, t: int) -> None:
        self.space = space
        self.first, self.last = centre - abs(t), centre + abs(t)
        sites = range(self.first, self.last + 1)
        ends = [space.starts[_phase(self.first)], space.ends[_phase(self.last + 1)].transposed()]
        letters = [matrix for step in space.steps for matrix in step[:EITHER]]
        scale, ([start], [end], *cleared) = _cleared(ends + letters)
        steps = list(map(_Step.of, cleared))
        cost = 1 if all(isinstance(a, int) for a in start) else 8 * space.size

        rows = [{_bit(centre, t): start}]
        for site in sites:
            spend(cost * len(rows[-1]))
            onward: dict[_Diagram, Weights] = {}
            for diagram, row in rows[-1].items():
                for bit in (0, 1):
                    into = onward.setdefault(diagram.given(site, bit), [0] * space.size)
                    steps[2 * _phase(site) + bit].add_row_times(row, into)
            rows.append(onward)

        unit = Fraction(1, scale ** (len(sites) + 2))
        columns = {_NEVER: [0] * space.size, _ALWAYS: end}
        self.both: dict[int, Number] = {}  # the chance that s(centre, t) and s(site, 0) are 1
        for site, reached in reversed(list(zip(sites, rows))):
            spend(cost * len(reached))
            earlier, both = {}, 0
            for diagram, row in reached.items():
                earlier[diagram] = column = [0] * space.size
                zero, one = steps[2 * _phase(site) :][:2]
                one.add_times_column(columns[diagram.given(site, 1)], column)
                both += sum(a * b for a, b in zip(row, column))
                zero.add_times_column(columns[diagram.given(site, 0)], column)
            columns, self.both[site] = earlier, both * unit

        self.row = PlainMatrix([[a * unit * scale for a in rows[-1][_ALWAYS]]])
        self.column = PlainMatrix([a * unit * scale] for a in columns[_bit(centre, t)])
        self.mean = self.row.dot(space.ends[_phase(self.last + 1)])

    def covariance(self, site: int) -> Number:
        """Return ⟨s(site, 0) s(centre, t)⟩ − ⟨s(site, 0)⟩⟨s(centre, t)⟩."""
        space, one = self.space, Stretch((1,))
        if site > self.last:
            word = [Stretch((EITHER,), site - self.last - 1), one]
            row, phase = space.after(self.row, word, _phase(self.last + 1))
            both = row.dot(space.ends[phase])
        elif site < self.first:
            word = [one, Stretch((EITHER,), self.first - site - 1)]
            both = space.after(space.starts[_phase(site)], word, _phase(site))[0].dot(self.column)
        else:
            both = self.both[site]
        return both - self.mean * space.chance([1], _phase(site))


def _phase(site: int) -> int:
    """The words in space begin on an odd site."""
    return (site + 1) % 2


def moment(place: StateAtPoint, *places: int) -> Number:
    """Return the chance that all these s(x, t) are 1."""
    return chance(place, dict.fromkeys(zip(places[::2], places[1::2]), 1))


def chance(place: StateAtPoint, bits: Mapping[tuple[int, int], int]) -> Number:
    """Return the weight of the initial configurations that give each point (x, t) its bit."""
    rule = place.state.rule or 54
    latest = _LATEST if len(bits) == 1 and rule == 54 else _LATEST // 2
    if any(abs(t) > latest or abs(x) > 2 * _LATEST for x, t in bits):
        raise NoRoute("its light cone is too large")
    if not bits:
        return ONE
    halves = _halves(place)
    first, last = min(x - abs(t) for x, t in bits), max(x + abs(t) for x, t in bits)
    wrong = [_NEVER if bit else _ALWAYS for bit in bits.values()]
    left, right = halves[0], halves[-1]
    space = left if first <= 0 else right
    rows = {tuple(_bit(x, t, rule) for x, t in bits): space.starts[_phase(first)].rows[0]}
    unit = ONE
    for site in range(first, last + 1):
        if site == 1 and space is not right:  # the wall
            wall = space.right @ right.left
            rows = {key: (PlainMatrix([row]) @ wall).rows[0] for key, row in rows.items()}
            space = right
        if site in (first, 1):
            scale, (cleared,) = _cleared([PlainMatrix(rows.values())])
            rows, unit = dict(zip(rows, cleared)), unit / scale
            scale, steps = _steps_of(space)
            is_whole = all(isinstance(a, int) for step in steps for *_, a in step.entries)
        spend(len(rows) // 2 if is_whole else 8 * space.size * len(rows))
        onward: dict[tuple[_Diagram, ...], Weights] = {}
        for (diagrams, row), bit in product(rows.items(), (0, 1)):
            given = tuple(diagram.given(site, bit) for diagram in diagrams)
            if not any(map(is_, given, wrong)):
                further = [0] * space.size
                steps[2 * _phase(site) + bit].add_row_times(row, onward.get(given, further))
                if any(further):
                    onward[given] = further
        rows, unit = onward, unit / scale
        if not rows:
            return ZERO
    end = space.ends[_phase(last + 1)]
    return total([PlainMatrix([[a * unit for a in row]]).dot(end) for row in rows.values()])


def _steps_of(space: WordWeights) -> tuple[int, list[_Step]]:
    """Return a common denominator, and times it the matrices of an odd and an even site."""
    scale, cleared = _cleared([matrix for step in space.steps for matrix in step[:EITHER]])
    return scale, list(map(_Step.of, cleared))


def _halves(place: StateAtPoint) -> list[WordWeights]:
    try:
        return place.halves
    except OutOfReach as error:
        raise NoRoute(str(error)) from None


@remembered
def _cone(place: StateAtPoint, centre: int, t: int) -> _Cone:
    if abs(t) > _LATEST:
        raise NoRoute
    return _Cone(_halves(place)[0], centre, t)


def correlation(place: StateAtPoint, x: int, t: int) -> Number:
    """Return C(x, t). The state looks the same from every second site."""
    return _cone(place, x % 2, t).covariance(x % 2 - x)


@remembered
def _tail(place: StateAtPoint, t: int, direction: int) -> Recurrent:
    """Return j ↦ C(±(t + 2 + 2j), t), the cells outside the light cone."""
    terms = (correlation(place, direction * x, t) for x in count(t + 2, 2))
    return Recurrent(terms, place.space.size)


def _wave(place: StateAtPoint, turn: Number, t: int) -> Number:
    """Return F(t) = Σ C(x, t) turnˣ over the cells of one time, those with x + t even."""
    inside: Number = ZERO
    for x in range(t, -t - 1, -2):
        inside = inside * turn * turn + correlation(place, x, t)
    terms = [inside * principal_values.power(turn, Fraction(-t))]
    for direction in (1, -1):
        step = principal_values.power(turn, Fraction(direction))
        outside = _tail(place, t, direction).generating(step * step)
        terms.append(outside * principal_values.power(step, Fraction(t + 2)))
    return total(terms)


@remembered
def _waves(place: StateAtPoint, k: Number) -> tuple[Number, Recurrent]:
    """Return F(0), and F(1), F(2), … by the recurrence that twelve show and two more confirm."""
    if not isinstance(place, PaperAtPoint) or not isinstance(
        place.p_l + place.mirrored.p_l, Fraction
    ):
        raise NoRoute  # it would take too long
    turn = principal_values.exp(I * real(k))
    first, *later = (_wave(place, turn, t) for t in range(2 * _MODES + 3))
    sequence = Recurrent(iter(later), _MODES + 1)
    if len(sequence.polynomial) > _MODES + 1:
        raise NoRoute
    return first, sequence


def structure_factor(place: StateAtPoint, k: Number, nu: Number) -> Number:
    """Return S(k, ν) = Σ F(t) e^(−iνt). The times before 0 give the complex conjugate."""
    first, later = _waves(place, k)
    z = principal_values.exp(-I * real(nu))
    return parts(first + z * later.generating(z) * Fraction(2))[0]


def total_at(place: StateAtPoint, t: int) -> Number:
    """Return the sum of C(x, t) over the cells of one time."""
    return _wave(place, ONE, t) if t <= 2 * _MODES + 2 else _waves(place, ZERO)[1][t - 1]


class SoundPeak(NamedTuple):
    """At small k a peak adds weight · exp(i k velocity t − k² variance_rate t/2) to F(t)."""

    velocity: Number
    weight: Number
    variance_rate: Number


@remembered
def peak(place: StateAtPoint, direction: int) -> SoundPeak:
    """Return the sound peak that moves right (1) or left (−1), up to an error of the order k²."""
    k = Fraction(1, 2**_SMALL)
    later = _waves(place, k)[1]
    slow = [root for root in roots(later.polynomial) if upper_size(root - ONE) < 2 - _SMALL]
    ours = [root for root in slow if sign(parts(root)[1]) == direction]
    if len(ours) != 1:  # there are no such movers
        raise NoRoute
    damping, angle = parts(principal_values.log(ours[0]))
    weight = parts(later.amplitude(ours[0]) * reciprocal(ours[0]))[0]
    values = angle * (1 / k), weight, damping * (-2 / k**2)
    return SoundPeak(*(blurred(value, -_SMALL) for value in values))
