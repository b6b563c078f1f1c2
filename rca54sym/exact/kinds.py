"""What exact arithmetic and enclosures know of our sympy objects, which `symbolic/` defines."""

from collections.abc import Sequence
from typing import Any

import sympy


class Root(sympy.Function):
    """One root of a polynomial whose coefficients may hold symbols."""

    @classmethod
    def polynomial(cls, *args: sympy.Expr) -> tuple[int, Sequence[sympy.Expr]]:
        """Return what the arguments stand for: the root's number, and cₙ, …, c₀."""
        return int(args[0]), args[1:]

    @property
    def index(self) -> int:
        return self.polynomial(*self.args)[0]

    @property
    def coefficients(self) -> Sequence[sympy.Expr]:
        return self.polynomial(*self.args)[1]


class Recurrence(sympy.Function):
    """A term of a linear recurrence, given by its index, the weights and the first terms."""


def recurrence_term(n: int, weights: Sequence[Any], initial: Sequence[Any]) -> Any:
    """Return the value of a `RecurrenceTerm` by repeated squaring, in any kind of numbers."""
    order, power = len(weights), [1]
    for bit in bin(n)[2:]:
        square: list[Any] = [0] * (2 * order)
        for i, a in enumerate(power):
            for j, b in enumerate(power):
                square[i + j + int(bit)] += a * b
        while len(square) > order:
            lead = square.pop()
            for k, c in enumerate(weights, len(square) - order):
                square[k] += lead * c
        power = square
    return sum(a * b for a, b in zip(power, initial))
