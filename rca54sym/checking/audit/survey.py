"""Where a formula is tried. The points are the same on every run.

Each index takes the first values at which the formula is defined, those around each number that
was typed, and a larger one. The parameters go round a few places that are spread over their range,
and then close to each number at which the formula may have a kink.
"""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count, islice, product

import sympy

from rca54sym.checking.audit.landmarks import Landmarks
from rca54sym.checking.audit.numbers.enclosed import ZERO, Number
from rca54sym.checking.claim import Claim
from rca54sym.checking.domain import Sort, Variable

NamedPoint = dict[str, Number]
Steps = tuple[int, ...]
"""For each index, how many values on from its first it is: see `Variable.nth`."""

# Sums converge fast at the first place. Λ₂,₃ are complex there, real at the next two, and equal at
# the last one.
_SHARES = [
    ("5/7", "7/11"),
    ("12/13", "2/11"),
    ("1/13", "9/17"),
    ("2/19", "1/11"),
    ("3/7", "18/19"),
    ("7/17", "4/13"),
    ("1/2", "1/2"),
    ("1/4", "1/9"),
]
_BITS_IN_FULL = 6  # more bits than this are drawn at random


class Survey:
    """Leads `attempt`, which says whether the formula is defined at a point, through the points."""

    def __init__(
        self, claim: Claim, landmarks: Landmarks, attempt: Callable[[NamedPoint], bool]
    ) -> None:
        domain = claim.domain
        self._indices = domain.of_sort(Sort.WHOLE)
        self._bits = [bit.symbol.name for bit in domain.of_sort(Sort.BIT)]
        self._reals = {real.symbol.name: real for real in domain.of_sort(Sort.REAL)}
        self._parameters = [x.name for x in claim.state.parameters]
        self._typed, self._attempt = landmarks.integers, attempt
        self._random, self._turns = random.Random(54), count()
        self._places: dict[int, NamedPoint] = {}
        self._kinks = {
            name: values
            for name in self._reals
            if (values := [x for x in landmarks.near_kinks(name) if self._may_be(name, x)])
        }

    def _may_be(self, name: str, value: Fraction) -> bool:
        return self._reals[name].holds(sympy.Rational(value))

    def run(self, *, briefly: bool = False) -> None:
        """Try all points, those first that are likeliest to show a slip."""
        zero = (0,) * len(self._indices)
        if briefly:
            self._rising_from(zero)
            return
        first = self._rising_from(zero) or self._far_out() or self._elsewhere()
        if first is None:
            return
        for place in range(1, len(_SHARES)):
            self._attempt(self.point(first, place))
        typed = sorted(number + shift for number in self._typed for shift in (-1, 0, 1))
        for k, index in enumerate(self._indices):
            marks = [first[k] + 13, first[k], first[k] + 1]
            marks += _steps_to(index, [*typed[:12], *typed[-9:]])
            for mark in dict.fromkeys(marks):
                steps = [step + self._random.randrange(5) for step in first]
                steps[k] = mark
                self._attempt(self.point(tuple(steps), next(self._turns) % 2))
        for name, real in self._reals.items():
            ends = [_fraction(end.value) for end in (real.low, real.high) if end.closed]
            for value in (*self._kinks.get(name, ()), *ends, ZERO):
                if self._may_be(name, value):
                    self._attempt(self.point(first, 0) | {name: value})

    def point(self, steps: Steps, place: int, bits: Steps | None = None) -> NamedPoint:
        """Return the point with these indices at a place. Bits that are not given are drawn."""
        if place not in self._places:
            self._places[place] = self._place(place)
        point = dict(self._places[place])
        for index, step in zip(self._indices, steps):
            point[index.symbol.name] = _fraction(index.nth(step))
        point.update(zip(self._bits, map(Fraction, bits or self._drawn_bits())))
        return point

    def _place(self, place: int) -> NamedPoint:
        """Return values for the real variables, and for all that the state may be made from."""
        point: NamedPoint = {}
        for k, name in enumerate(("xi", "omega")):
            point[name] = _share(place, k) / (1 - _share(place, k))
        for k, name in enumerate(self._parameters):
            point[name] = _share(place + k // 2, k % 2)
        others = [name for name in self._reals if name not in self._parameters]
        for name, real in self._reals.items():
            if name in self._parameters:
                k = self._parameters.index(name)
                point[name] = _within(real, _share(place + k // 2, k % 2))
            else:
                k = others.index(name) + 1
                point[name] = _within(real, _share(place + k, k % 2))
        if place >= len(_SHARES):
            dice = random.Random(place)
            for name, values in self._kinks.items():
                point[name] = dice.choice([point[name], *values])
        return point

    def starts(self) -> Iterator[NamedPoint]:
        """Yield the point with the first indices at each of the usual places."""
        for place in range(len(_SHARES)):
            yield self.point((0,) * len(self._indices), place)

    def _drawn_bits(self) -> Steps:
        return tuple(self._random.randrange(2) for _ in self._bits)

    def _with_all_bits(self, steps: Steps, place: int) -> bool:
        if len(self._bits) > _BITS_IN_FULL:
            choices = [self._drawn_bits() for _ in range(2**_BITS_IN_FULL)]
        else:
            choices = list(product((0, 1), repeat=len(self._bits)))
        outcomes = [self._attempt(self.point(steps, place, bits)) for bits in choices]
        return any(outcomes)

    def _rising_from(self, origin: Steps, place: int = 0) -> Steps | None:
        """Try the first indices from `origin` on. Return the first at which it is defined."""
        defined: list[Steps] = []
        for offsets in islice(_rising(len(origin)), 40):
            steps = tuple(a + b for a, b in zip(origin, offsets))
            if defined:
                here = self._attempt(self.point(steps, place))
            else:
                here = self._with_all_bits(steps, place)
            there = self._attempt(self.point(steps, 1 + next(self._turns) % 2))
            if here or there:
                defined.append(steps)
            if len(defined) > 2 + 3 * len(origin):
                break
        return defined[0] if defined else None

    def _far_out(self) -> Steps | None:
        """Look for a range of the indices that starts late, and find its start by bisection."""
        sizes = sorted({*self._typed, *(4**k for k in range(3, 12))})
        for size, direction in product(sizes[:40], product((0, 1), repeat=len(self._indices))):

            def along(size: int, direction: Steps = direction) -> Steps:
                return tuple(size * moves for moves in direction)

            for high in range(size, size + 6) if any(direction) else ():
                if self._attempt(self.point(along(high), 0)):
                    low = 0
                    while high - low > 1:
                        middle = (low + high) // 2
                        inside = self._attempt(self.point(along(middle), 0))
                        low, high = (low, middle) if inside else (middle, high)
                    return self._rising_from(along(high)) or along(high)
        return None

    def _elsewhere(self) -> Steps | None:
        """Look for parameters at which the formula is defined."""
        origin = (0,) * len(self._indices)
        for place in range(3, 100):
            for steps in islice(_rising(len(origin)), 4):
                if self._attempt(self.point(steps, place)):
                    return self._rising_from(origin, place) or steps
        return None


def _fraction(number: sympy.Rational) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _steps_to(index: Variable, numbers: list[int]) -> list[int]:
    """Return the steps at which an index takes these numbers, or their negatives."""
    if index.low.closed or index.high.closed:
        direction, start = int(index.nth(1) - index.nth(0)), int(index.nth(0))
        steps = (direction * (sign * k - start) for k in numbers for sign in (1, -1))
        return [step for step in steps if step >= 0]
    return [step for k in numbers for step in (2 * abs(k), max(2 * abs(k) - 1, 0))]


def _within(real: Variable, share: Fraction) -> Fraction:
    """Return a value in the range of a variable, for a share between 0 and 1."""
    low, high = real.low.value, real.high.value
    if low.is_finite and high.is_finite:
        is_held = low < share < high and high - low <= 1  # the places are chosen with care
        return share if is_held else _fraction(low) + _fraction(high - low) * share
    if low.is_finite or high.is_finite:
        distance = share / (1 - share)
        return _fraction(low) + distance if low.is_finite else _fraction(high) - distance
    return 3 * share - Fraction(4, 3)


def _share(place: int, k: int) -> Fraction:
    """Return one of the two numbers between 0 and 1 of a place. Later ones crowd the edges."""
    if place < len(_SHARES):
        return Fraction(_SHARES[place][k])
    odds = Fraction(7, 3) ** random.Random(2 * place + k).randint(-9, 9)
    return odds / (1 + odds)


def _rising(size: int) -> Iterator[Steps]:
    """Yield the tuples of whole numbers, in the order of their sums."""
    for total in range(40):
        for steps in product(range(total + 1), repeat=size):
            if sum(steps) == total:
                yield steps
