"""A quench at numbers. All comes from sums over the light cone, and nothing from slots."""

from collections.abc import Sequence
from functools import cached_property
from itertools import count
from typing import Any

from rca54sym.checking.audit import light_cone
from rca54sym.checking.audit.numbers import principal_values
from rca54sym.checking.audit.numbers.enclosed import (
    HALF,
    ONE,
    ZERO,
    Number,
    is_negligible,
    total,
    upper_size,
)
from rca54sym.checking.audit.numbers.estimates import Recurrent
from rca54sym.checking.audit.numbers.polynomials import roots
from rca54sym.checking.audit.numbers.sympy_values import value_of
from rca54sym.checking.audit.places import (
    NoRoute,
    PaperAtPoint,
    StateAtPoint,
    Stretch,
    WordWeights,
    remembered,
)
from rca54sym.errors import Undefined

_ORDER = 5  # of the recurrence of the density on the saw of a wall between the paper's states
_SUMMED = 22  # up to this time a density is summed, even if it has such a recurrence
_LONGEST = 100  # letters of a word that are written out


class QuenchAtPoint(StateAtPoint):
    """A `Quench` whose parameters have these `values`."""

    state: Any

    @cached_property
    def sides(self) -> list[StateAtPoint]:
        """The state at time 0, or the two states of a wall."""
        places: list[StateAtPoint] = []
        for side in self.state.sides:
            if side.paper is None:
                places.append(StateAtPoint(side, self.values))
                continue
            pair = {"p_l": side.p_l, "p_r": side.p_r}
            lookup = self.values.__getitem__
            places.append(PaperAtPoint({name: value_of(p, lookup) for name, p in pair.items()}))
        return places

    @property
    def halves(self) -> list[WordWeights]:
        return [side.space for side in self.sides]

    def on_the_saw(self, word: Sequence[Stretch]) -> Number:
        if any(times < 0 for _, times in word):
            raise Undefined("a letter is repeated a negative number of times")
        if sum(len(letters) * times for letters, times in word) > _LONGEST:
            raise NoRoute("its light cone is too large")
        bits = [bit for letters, times in word for bit in letters * times]
        return light_cone.chance(self, {(t % 2, t): bit for t, bit in enumerate(bits)})

    def moment(self, *places: int) -> Number:
        """Return the chance that all these s(x, t) are 1."""
        if min(places[1::2]) < 0:
            raise Undefined("a quench starts at time 0")
        x, t, *others = places
        if not others and x in (0, 1) and t > _SUMMED:
            return _densities(self, x)[(t + 1 - x) // 2]
        return _moment(self, places)

    @property
    def late_density(self) -> Number:
        """The mean of the limits of the densities on the two sites of the saw."""
        even, odd = (_constant_part(_densities(self, x)) for x in (0, 1))
        return (even + odd) * HALF

    @property
    def relaxation_rate(self) -> Number:
        """From the largest root of the density's recurrence, other than 1."""
        others = [x for x in roots(_densities(self, 0).polynomial) if upper_size(x - ONE) > -64]
        largest = principal_values.maximum(ZERO, *map(principal_values.modulus, others))
        return principal_values.log(largest) * -HALF

    @cached_property
    def middle(self) -> PaperAtPoint:
        """The state between the fronts: the left movers come from the right, and conversely."""
        if not all(isinstance(side, PaperAtPoint) for side in self.sides):
            raise NoRoute
        return PaperAtPoint(
            {"p_l": self.sides[-1].paper.p_l, "p_r": self.sides[0].paper.mirrored.p_l}
        )


def quench(place: StateAtPoint) -> QuenchAtPoint:
    """Return a place that has to be that of a quench."""
    if not isinstance(place, QuenchAtPoint):
        raise Undefined("the state is no quench")
    return place


@remembered
def _moment(place: QuenchAtPoint, places: tuple[int, ...]) -> Number:
    return light_cone.moment(place, *places)


@remembered
def _densities(place: QuenchAtPoint, x: int) -> Recurrent:
    """Return m ↦ ⟨s(x, 2m + x)⟩, by the recurrence that ten terms show and two more confirm."""
    if place.state.rule != 54:
        raise NoRoute
    sequence = Recurrent((_moment(place, (x, 2 * m + x)) for m in count()), _ORDER + 1)
    if len(sequence.polynomial) > _ORDER + 1:
        raise NoRoute
    return sequence


def _constant_part(sequence: Recurrent) -> Number:
    """Return the part that belongs to the root 1. Where the saw ends up empty, there is none."""
    return sequence.amplitude(ONE) if is_negligible(total(sequence.polynomial)) else ZERO
