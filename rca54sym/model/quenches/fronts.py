"""The two fronts of a wall between two gases, or two of the paper's states.

The left movers that come from the right keep their law, and so do the right movers that come from
the left. So between the fronts lies the tiling of these two laws of coins. The left front is the
first of those left movers, and each right mover that it meets delays it. It therefore moves and
spreads as the left sound peak of the middle state does. The right front is its mirror image.
"""

from typing import NamedTuple

import sympy

from rca54sym.exact.automaton import Automaton
from rca54sym.exact.polynomial import ONE
from rca54sym.model.process import Process
from rca54sym.model.space_state import SpaceState
from rca54sym.model.spacetime.methods import InSpaceAndTime
from rca54sym.model.spacetime.structure import motion
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.model.start import Start, side_by_side
from rca54sym.model.states.equilibrium import Equilibrium


class Front(NamedTuple):
    """A step in the density, from `left` of it to `right` of it.

    At late times it is an error function around x = velocity · t, of variance variance_rate · t.
    """

    velocity: sympy.Expr
    variance_rate: sympy.Expr
    left: sympy.Expr
    right: sympy.Expr


class Fronts(NamedTuple):
    """The front that moves left, whose velocity is negative, and the one that moves right."""

    left: Front
    right: Front


def tilings(left: SpaceState, right: SpaceState) -> tuple[Tiling, Tiling, Tiling]:
    """Return the tilings to the left of both fronts, between them, and to the right."""
    rows = []
    for tiling in map(_tiling_of, (left, right)):
        for coins in (tiling.left, tiling.right):
            rows.append(Process(tiling.field, coins.law, tiling.process.stand_ins))
    process = side_by_side(*rows)
    joined = process.automaton
    a, b, c, d = (
        Automaton([start], [step], [final])
        for start, step, final in zip(joined.starts, joined.steps, joined.finals)
    )
    return Tiling(process, a, b), Tiling(process, c, b), Tiling(process, c, d)


def fronts_of(left: SpaceState, right: SpaceState) -> Fronts:
    """Return the fronts of the wall between two states."""
    regions = tilings(left, right)
    middle = regions[1]
    write = middle.process.to_sympy
    densities = [write(ONE - tiling.zeros) for tiling in regions]
    (v_l, D_l), (v_r, D_r) = motion(middle.right), motion(middle.left)
    return Fronts(
        Front(write(-v_l), write(D_l), *densities[:2]),
        Front(write(v_r), write(D_r), *densities[1:]),
    )


def _tiling_of(state: SpaceState) -> Tiling:
    """Return the tiling of a state. One such as the vacuum may be the paper's in another form."""
    if isinstance(state, InSpaceAndTime):
        return state.tiling
    process = state.process
    chain, later = process.automaton, process.automaton.later()
    if zero := chain.weight([0]):  # (26) and (27) give p/N for the bits 11
        chances = (process.to_sympy(words.weight([1, 1]) / zero) for words in (chain, later))
        try:
            paper = Equilibrium(**dict(zip(("p_l", "p_r"), chances)))
        except ValueError:  # these are no chances
            paper = None
        if paper and _are_equal(process, paper.process):
            return paper.tiling
    raise ValueError(
        "the fronts are derived for a wall between two of the paper's states or two gases. "
        "For other states, see `profile` and `late_state`."
    )


def _are_equal(first: Process, second: Process) -> bool:
    one, other = Start(side_by_side(first, second)).halves
    return one.counterexample(other) is None
