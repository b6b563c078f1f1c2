"""Stationary states of Rule 54 with more parameters than the paper's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.model.inputs import Parameter, exact, in_range, shown
from rca54sym.model.states.chain_state import ChainState, Matrices


def soliton_gas(left: Iterable[Parameter], right: Iterable[Parameter]) -> ChainState:
    """Return the stationary state of Rule 54 in which the gaps between movers are independent.

    `left[k]` is the chance that a left slot holds a mover, k empty slots after the last one; its last entry
    holds from then on. One hazard a side is the paper's state.

    >>> soliton_gas(["1/5", "1/3"], ["2/7"]).is_stationary()
    True
    """
    hazards = _hazards(left, "left"), _hazards(right, "right")
    size = 4 * len(hazards[0]) * len(hazards[1])
    limits.require(
        size,
        limits.STATE_DIMENSION,
        "Four times the product of the numbers of hazards",
        "Use fewer.",
    )
    states = list(product(product((0, 1), repeat=2), product(*(range(len(h)) for h in hazards))))

    def moves(odd: bool) -> Iterator[tuple[int, int, int, sympy.Expr]]:
        for row, (bits, ages) in enumerate(states):
            side = 0 if odd != (bits == (1, 1)) else 1
            hazard = hazards[side][ages[side]]
            for mover, weight in ((0, 1 - hazard), (1, hazard)):
                bit = mover ^ (bits == (0, 1))
                age = 0 if mover else min(ages[side] + 1, len(hazards[side]) - 1)
                yield (
                    bit,
                    row,
                    states.index(((bits[1], bit), (*ages[:side], age, *ages[side + 1 :]))),
                    weight,
                )

    def matrices(odd: bool) -> Matrices:
        entries = [{(i, j): weight for bit, i, j, weight in moves(odd) if bit == b} for b in (0, 1)]
        return tuple(ImmutableMatrix(sympy.SparseMatrix(size, size, table)) for table in entries)

    return ChainState._normalised(matrices(True), matrices(False))


def _hazards(values: Iterable[Parameter], name: str) -> list[sympy.Expr]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise TypeError(
            f'{name} must be a list of hazards such as ["1/5", "1/3"], but is {shown(values)}.'
        )
    hazards = [
        in_range(exact(h, f"{name}[{k}]", None), f"{name}[{k}]", 1) for k, h in enumerate(values)
    ]
    if not hazards:
        raise ValueError(f"{name} needs at least one hazard.")
    return hazards
