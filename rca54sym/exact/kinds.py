"""What exact arithmetic and enclosures know of our sympy objects, which `symbolic/` defines."""

from collections.abc import Sequence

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


class TermOfRecurrence(sympy.Function):
    """A term of a linear recurrence, given by its index, the weights and the first terms."""
