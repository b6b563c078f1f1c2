"""The density on all sites at one time, for a wall between two states.

A zero in the cell (x, t) is followed by one in (x + 1, t + 1) if the next left slot is empty, and
in (x + 1, t + 3) if it holds a mover. So the zeros lie on lines that run to the right, and each
line reads the left slots of the start. We follow all lines at once, in the order of their time.

A power of y keeps track of where a line is. So the weight of all lines that have come to one time
is a polynomial in y for each `Walker`, and its coefficients at the last time are the profile.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, product
from typing import Any

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.field import size
from rca54sym.exact.linear import Label, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.process import Process
from rca54sym.model.quenches.slot_rows import Outwards, Walker
from rca54sym.model.slots import LastTwo
from rca54sym.model.spacetime.series import PowerSeries, series_of
from rca54sym.model.spacetime.tiling import stride
from rca54sym.model.start import Start
from rca54sym.progress import progress

Lines = dict[Any, PowerSeries]
"""The weight of the lines that have come to one time, for each walker."""

_PAIRS: list[LastTwo] = [(0, 0), (0, 1), (1, 0), (1, 1)]
_FIRST_ZERO = {(0, (0, 0)): 0, (0, (1, 0)): 0, (1, (1, 0)): 1, (0, (1, 1)): 2}
"""The time of a site's first zero, if the one before it on its line lies before time 0.

The keys are the parity of the site, and the bits of its left neighbour and of itself.
"""


def zeros(start: Start, t: int) -> dict[int, Scalar]:
    """Return {x: the chance that site x holds 0 at time t}, for x from −t to t."""
    _require_room(start.process, t)
    left, right = _LeftHalf(start, t + 1), _RightHalf(start, t + 1)
    found = {}
    for time in progress(range(t + 2), "times"):
        left.advance(time)
        right.advance(time, left.at_the_wall())
        if time >= t:  # every second site is in a cell of the time t + 1
            on_left, on_right = left.chances(), right.chances(time)
            for x in range(time - 2 * t, t + 1, 2):
                found[x] = on_left.get(x, ZERO) + on_right[x]
    return found


def _require_room(process: Process, t: int) -> None:
    """Refuse at once a profile that would take too long."""
    field, automaton = process.field, process.automaton
    bits = max(size(x)[1] for x in process.entries)
    terms = (t + 1) ** (field.spare - len(field.relations))
    slowness = 50 * 2 ** len(field.relations) if field.spare else 1  # beside flint's polynomials
    work = sum(automaton.dimensions) * t**2 * terms * (t * bits + 1000) * slowness
    remedy = "Use an earlier time, numbers for the symbols, or `density` at single sites."
    limits.require(work, limits.PROFILE_BITS, "The number of bits to work out", remedy)


def _first_lines(walk: Outwards, site: int) -> Iterator[tuple[int, Walker, Scalar]]:
    """Yield the time, the walker and the weight of each line that begins on a site."""
    start = walk.start
    for passed in _PAIRS:
        if (time := _FIRST_ZERO.get((site % 2, passed))) is not None:
            row = linear.apply(start.row(site - 1), start.matrix(site - 1, passed[0]))
            for hidden, weight in linear.apply(row, start.matrix(site, passed[1])).items():
                yield time, walk.walker(site + 1, passed, hidden), weight


def _add(lines: Lines, label: Label, weight: PowerSeries) -> None:
    lines[label] = lines[label] + weight if label in lines else weight


class _LeftHalf:
    """The lines whose walk has not passed the wall. y counts the sites that it is ahead of them.

    The state there looks the same from every second site, so the walk's own place is not needed.
    """

    def __init__(self, start: Start, t: int) -> None:
        self.field, self.t, self.walk = start.process.field, t, Outwards(start.half(0), 1)
        self.lines: Lines = {}
        self.arriving: defaultdict[int, Lines] = defaultdict(dict)
        for site in (0, 1):
            for time, walker, weight in _first_lines(self.walk, site):
                _add(self.arriving[time], walker, series_of(self.field, [weight]))

    def at_the_wall(self) -> Lines:
        """Return the lines whose walk stands before site 1, by the last two bits."""
        closed: Lines = {}
        for walker, weight in self.lines.items():
            if walker.site % 2:
                _add(closed, walker.passed, weight * self.walk.final(0, walker))
        return closed

    def advance(self, time: int) -> None:
        """Let `lines` hold all lines of this time, before and after the right slots they pass."""
        self.arrived = fresh = self.arriving.pop(time, {})
        self.lines = {}
        while fresh:
            further: Lines = {}
            for walker, weight in fresh.items():
                _add(self.lines, walker, weight)
                for slot, following, chance in self.walk.next_site(walker):
                    if slot is None:
                        ahead = (weight * chance).left_shift(1).truncate(2 * self.t - time + 1)
                        _add(further, following, ahead)
                    else:
                        _add(self.arriving[time + stride(slot)], following, weight * chance)
            fresh = further

    def chances(self) -> dict[int, Scalar]:
        """Return the chance of a zero on each site x ≤ 0. Its walk may be up to −x sites ahead."""
        total = series_of(self.field, [])
        for walker, weight in self.arrived.items():
            total += weight * self.walk.final(0, walker)
        return {-k: c for k, c in enumerate(accumulate(total[k] for k in range(self.t + 1)))}


class _RightHalf:
    """The lines whose walk has passed the wall. One at (x, time) has the power time − x + t."""

    def __init__(self, start: Start, t: int) -> None:
        self.field, self.t = start.process.field, t
        walk = Outwards(start, 1)
        seeds = [(site, *seed) for site in (1, 2, 3) for seed in _first_lines(walk, site)]
        hidden = start.row(1)
        starts: list[Vector] = [{Walker(1, pair, a): hidden[a] for a in hidden} for pair in _PAIRS]
        starts += [{walker: weight} for _, _, walker, weight in seeds]
        self.row = walk.row(starts).minimal()
        self.entering = dict(zip(_PAIRS, self.row.starts))
        self.arriving: defaultdict[int, Lines] = defaultdict(dict)
        for (site, time, _, _), row in zip(seeds, self.row.starts[len(_PAIRS) :]):
            powers = [ZERO] * (time + t + 1)
            for x in range(site, t + 1, 2) if site > 1 else [site]:
                powers[time - x + t] = ONE
            for label, weight in row.items():
                _add(self.arriving[time], label, series_of(self.field, powers) * weight)

    def advance(self, time: int, at_the_wall: Lines) -> None:
        """Let the lines of this time, and those that pass the wall at it, read one more slot."""
        self.arrived = self.arriving.pop(time, {})
        lines = dict(self.arrived)
        for pair, passing in at_the_wall.items():
            for label, weight in self.entering[pair].items():
                _add(lines, label, (passing * weight).left_shift(time + self.t))
        for (label, weight), mover in product(lines.items(), (0, 1)):
            delayed = weight.left_shift(stride(mover) - 1).truncate(3 * self.t + 1)
            for following, chance in self.row.moves(0, label, mover):
                _add(self.arriving[time + stride(mover)], following, delayed * chance)

    def chances(self, time: int) -> dict[int, Scalar]:
        """Return the chance of a zero on each site from −t to t, at the present `time`."""
        total = series_of(self.field, [])
        for label, weight in self.arrived.items():
            total += weight * self.row.final(0, label)
        return {x: total[time - x + self.t] for x in range(-self.t, self.t + 1)}
