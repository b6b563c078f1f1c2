"""The steps by which `explain` derives the quantities of a quench."""

from collections.abc import Iterator
from itertools import product

import sympy

from rca54sym.exact.powers import expand, without_zeros
from rca54sym.model.observables import shared_steps
from rca54sym.model.quenches.relaxation import Letters
from rca54sym.model.quenches.slot_rows import saw_at
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.model.start import Start
from rca54sym.record import Draft

_M = sympy.Symbol("$m")


def of_the_saw(start: Start) -> Iterator[Draft]:
    """Yield the steps that make the saw of a start a product of matrices."""
    saw, write = saw_at(start), start.process.to_sympy
    yield Draft(
        "Any configuration is a row of right slots to the left of the saw, and a row of left slots "
        "to its right. The saw writes 0 for an empty slot and 110 for a mover, as the claim "
        "`slots` proves.",
        key=True,
    )
    pairs = sympy.ImmutableMatrix([write(saw.weight(pair)) for pair in product((0, 1), repeat=2)])
    yield Draft(
        "It begins with the sites 0 and 1 of the start.",
        "[[q_{00}], [q_{01}], [q_{10}], [q_{11}]] = $pairs",
        {"pairs": pairs},
    )
    yield Draft(
        "A walk that reads the slots remembers only two bits and the index of the start's "
        f"matrices. So the saw is a product of matrices, here with {max(saw.dimensions)} rows."
    )


def of_letters(start: Start, letters: Letters, x: int) -> Iterator[Draft]:
    """Yield the recurrence of the density on site x, at the times that have its parity."""
    write = start.process.to_sympy
    if letters.is_long:
        return
    f = expand(without_zeros(letters.roots))
    count = len(expand(letters.recurrence)) - 1
    if count <= 2 * shared_steps.PRINTED_ORDER:
        first = {sympy.Integer(m): write(letters.term(m)) for m in range(count)}
        yield from shared_steps.recurrence(
            lambda m: f"mean(s({x}, {2 * m + x % 2}))", _M, list(map(write, f)), first
        )


def of_influences(rule: int) -> Iterator[Draft]:
    """Yield the steps of a sum over the light cone."""
    yield Draft(
        f"Under rule {rule} a bit depends only on the initial bits in its light cone.", key=True
    )
    yield Draft(
        "Each half of that cone acts on the sites at a cut through its influence: a product of "
        "one matrix for each time. Absorb the sites one by one, from the edge of the cone on."
    )
    yield Draft("Multiply the two influences, and sum over all bits that are not asked for.")


def of_a_front(middle: Tiling, side: str) -> Iterator[Draft]:
    """Yield the steps to the motion of the front that moves to the "left" or the "right"."""
    other, coins = ("right", middle.right) if side == "left" else ("left", middle.left)
    yield Draft(
        "Between the fronts, the left movers are those of the state on the right, and the right "
        "movers those of the state on the left.",
        key=True,
    )
    yield Draft(
        f"The front is the first of these {side} movers. It takes 1 step to pass an empty {other} "
        "slot, and 3 to pass a mover. The chance of a mover is",
        "$c := $chance",
        {"chance": middle.process.to_sympy(coins.mean)},
    )
    sign = "-" if side == "left" else ""
    yield Draft(
        "It gains one site for each slot.", f"front_velocity_{side[0]} = {sign}1/(1 + 2*$c)"
    )
    yield Draft(
        "By the central limit theorem for the sum of these times, its place is a Gaussian. Its "
        "variance is that of the sound peak of the middle state."
    )
