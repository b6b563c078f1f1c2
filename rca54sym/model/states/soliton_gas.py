"""The soliton gas: stationary states of Rule 54 with more parameters than the paper's.

Two independent sequences of slots (`renewal.py`) carry the left and the right movers. A walk along
the chain reads them in one order, and one place reads them in time in another. So the state in
space and its time state can both be written down. `docs/other-states.md` proves that they
belong together, and that the time state has the dimension k_l k_r + k_l + k_r.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import product
from math import prod
from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import size
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model import slots
from rca54sym.model.derivation.basis import in_predictions
from rca54sym.model.derivation.certificate import product_of, time_state_of
from rca54sym.model.immutable import Recipe
from rca54sym.model.inputs import Parameter, exact, in_range, shown
from rca54sym.model.nonzero_fields import guarded_field
from rca54sym.model.process import Process
from rca54sym.model.slots import LEFT, RIGHT, InTime
from rca54sym.model.spacetime.methods import InSpaceAndTime
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.model.state import Substitution
from rca54sym.model.states.chain_state import ChainState, SiteMatrices
from rca54sym.model.states.renewal import Renewal
from rca54sym.model.time_state import TimeState
from rca54sym.printing.display import Equation

_LISTED_HAZARDS = 3

Counters = tuple[int, int]
"""The numbers of empty slots since the last left mover, and since the last right mover."""


class InSpace(NamedTuple):
    """The hidden state between two sites."""

    bits: tuple[int, int]  # of the last two sites
    counters: Counters


class Sides(NamedTuple):
    """The slots of the left movers, and those of the right movers."""

    left: Renewal
    right: Renewal

    @property
    def are_inside(self) -> bool:
        """Whether no hazard is 0 or 1, so that every run of slots can occur."""
        return all(h and ONE - h for h in (*self.left.hazards, *self.right.hazards))

    def read(self, side: int, counters: Counters) -> Iterator[tuple[int, Counters, Scalar]]:
        """Yield for the next slot of one side: its mover, the new counters, and the chance."""
        for mover in (0, 1):
            new = self[side].after(counters[side], mover)
            after = (new, counters[RIGHT]) if side == LEFT else (counters[LEFT], new)
            yield mover, after, self[side].chance(counters[side], mover)

    def weights(self, left: int | None, right: int | None) -> Iterator[tuple[Counters, Scalar]]:
        """Yield P(counters, and these movers in the last slots)/N, where None allows either.

        N = 1 + p_l + p_r, and p_l and p_r are the densities of movers among the slots.
        """
        terms = prod(sum(size(x)[0] for x in side.stationary) for side in self)
        limits.require(
            terms, limits.GAS_TERMS, "The number of terms of the gas", "Use fewer symbols."
        )
        unit = ONE / (ONE + self.left.density + self.right.density)
        on_left, on_right = (
            side.automaton.starts[0] if mover is None else side.ending_with(mover)
            for side, mover in zip(self, (left, right))
        )
        for i, j in product(self.left.counters, self.right.counters):
            if i in on_left and j in on_right:
                yield (i, j), on_left[i] * on_right[j] * unit


def soliton_gas(left: Iterable[Parameter], right: Iterable[Parameter]) -> SolitonGas:
    """Return the stationary state of Rule 54 in which the gaps between movers are independent.

    `left[a]` is the chance that a left slot holds a mover, a empty slots after the last one.
    Its last entry holds from then on. One hazard a side is the paper's state.

    >>> gas = soliton_gas(["1/5", "1/3"], ["2/7"])
    >>> gas.is_stationary(), gas.time_state().dimension
    (True, 5)
    """
    return SolitonGas(left, right)


class SolitonGas(InSpaceAndTime, ChainState):
    """The `ChainState` that `soliton_gas` returns. It keeps its hazards."""

    caption = (
        "The chance $h_a$ of a left or a right mover, $a$ empty slots after the last one. "
        "The last value of each side holds from then on"
    )

    def __init__(self, left: Iterable[Parameter], right: Iterable[Parameter]) -> None:
        left, right = _as_hazards(left, "left"), _as_hazards(right, "right")
        dimension = len(left) * len(right) + len(left) + len(right)
        limits.require(
            dimension, limits.GAS_DIMENSION, "The dimension of the gas", "Use fewer hazards."
        )
        self._hazards = left, right
        self._field = field = guarded_field([*left, *right])
        self._sides = Sides(Renewal(list(map(field, left))), Renewal(list(map(field, right))))

    def _recipe(self) -> Recipe:
        return SolitonGas, self._hazards

    def __repr__(self) -> str:
        left, right = ([shown(hazard) for hazard in side] for side in self._hazards)
        return f"soliton_gas({left}, {right})"

    def shown_equations(self) -> list[Equation]:
        equations: list[Equation] = []
        for name, hazards in zip("lr", self._hazards):
            equations += [(f"h^{{{name}}}_{{{a}}}", hazard) for a, hazard in enumerate(hazards)]
        return equations

    @property
    def weights(self) -> list[sympy.Expr]:
        return [weight for side in self.hazards for h in side for weight in (h, 1 - h)]

    def _made_with(self, put: Substitution) -> SolitonGas:
        left, right = self.hazards
        return SolitonGas(map(put, left), map(put, right))

    def description(self, number: Callable[[sympy.Expr], str]) -> str:
        if self.parameters:
            return "soliton gas"
        sides = []
        for hazards in self.hazards:
            listed = [number(hazard) for hazard in hazards[:_LISTED_HAZARDS]]
            sides.append(", ".join([*listed, "…"] if hazards[_LISTED_HAZARDS:] else listed))
        return "soliton gas: left {}; right {}".format(*sides)

    @property
    def hazards(self) -> tuple[tuple[sympy.Expr, ...], tuple[sympy.Expr, ...]]:
        """The hazards of the left movers, and those of the right movers."""
        return self._hazards

    @property
    def odd(self) -> SiteMatrices:
        """The matrices of the odd sites."""
        return self._matrices[0]

    @property
    def even(self) -> SiteMatrices:
        """The matrices of the even sites."""
        return self._matrices[1]

    @property
    def left(self) -> ImmutableMatrix:
        """The row ⟨l|: the probability of each hidden state before an odd site."""
        return linear.to_matrix(self._field, {0: self._in_space.starts[0]}, 1, self._size)

    @property
    def right(self) -> ImmutableMatrix:
        """The column |r⟩, which is all ones."""
        return ImmutableMatrix([1] * self._size)

    @cached_property
    def process(self) -> Process:
        """The form that the package computes with. Its words start on an odd site."""
        return Process(self._field, self._in_space.trimmed())

    @cached_property
    def tiling(self) -> Tiling:
        """The lattice of zeros, whose coins are the slots of the two sides."""
        left, right = (side.shortest().automaton for side in self._sides)
        return Tiling(self.process, left, right)

    @cached_property
    def _time_state(self) -> TimeState:
        sides = Sides(*(side.shortest() for side in self._sides))
        saw = in_time(sides)
        if not sides.are_inside:  # or else it is minimal already
            saw = in_predictions(saw.minimal())
        return time_state_of(product_of(self._field, saw))

    @cached_property
    def _in_space(self) -> Automaton:
        return in_space(self._sides)

    @property
    def _size(self) -> int:
        return self._in_space.dimensions[0]

    @cached_property
    def _matrices(self) -> list[SiteMatrices]:
        return [
            tuple(linear.to_matrix(self._field, matrix, self._size, self._size) for matrix in site)
            for site in self._in_space.steps
        ]


def in_space(sides: Sides) -> Automaton:
    """Return the gas as a hidden Markov chain along the sites, from an odd one on."""
    pairs = [(0, 0), (0, 1), (1, 0), (1, 1)]
    counters = [(i, j) for i in sides.left.counters for j in sides.right.counters]
    numbers = {InSpace(*state): k for k, state in enumerate(product(pairs, counters))}

    def matrices(site: int) -> list[Matrix]:
        pair: list[Matrix] = [{k: {} for k in numbers.values()} for _ in (0, 1)]
        for state, row in numbers.items():
            side = LEFT if slots.is_incoming(site, state.bits) else RIGHT
            for mover, after, chance in sides.read(side, state.counters):
                bit = slots.content(state.bits, mover)  # which is its own inverse
                column = numbers[InSpace((state.bits[1], bit), after)]
                pair[bit][row] = linear.collect([(column, chance)])
        return pair

    # An (odd, even) pair of bits tells what the last slot of one side held.
    last_slots = {(0, 0): (None, 0), (0, 1): (None, 1), (1, 0): (None, 1), (1, 1): (1, None)}
    start: Vector = {}
    for bits, (left, right) in last_slots.items():
        for at, weight in sides.weights(left, right):
            start[numbers[InSpace(bits, at)]] = weight
    ones: Vector = dict.fromkeys(numbers.values(), ONE)
    return Automaton([start], [matrices(1), matrices(2)], [ones, ones])


def in_time(sides: Sides) -> Automaton:
    """Return the time state of the gas."""
    move = partial(slots.saw_moves, [side.automaton for side in sides])
    # Before an even time, a left mover may have written one letter, or a right mover two.
    last_slots = {(): (None, None), (1, 0): (1, None), (0,): (None, 1)}
    start: Vector = {}
    for pending, (left, right) in last_slots.items():
        for at, weight in sides.weights(left, right):
            start[InTime(pending, at)] = weight
    # As in the paper, the hidden states are numbered from the one after a long run of zeros.
    quiet = InTime((), (sides.left.counters[-1], sides.right.counters[-1]))
    first: Vector = {quiet: ONE} if sides.are_inside else start
    reached = Automaton.explore([first], move, lambda time, state: ONE)
    return Automaton([start], reached.steps, reached.finals).numbered()


def _as_hazards(given: Iterable[Parameter], name: str) -> tuple[sympy.Expr, ...]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise TypeError(
            f'{name} must be a list of hazards such as ["1/5", "1/3"], but is {shown(given)}.'
        )
    hazards = []
    for a, hazard in enumerate(given):
        limits.require(a, limits.GAS_DIMENSION, "The number of hazards", "Use fewer.")
        hazards.append(in_range(exact(hazard, f"{name}[{a}]", None), f"{name}[{a}]", 1))
    if not hazards:
        raise ValueError(f"{name} needs at least one hazard.")
    return tuple(hazards)
