"""A random sequence of zeros and ones, in the form that every observable is computed from."""

from dataclasses import dataclass

import sympy

from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import Scalar

StandIns = tuple[tuple[sympy.Symbol, sympy.Expr], ...]
"""Pairs of a symbol that we compute with and the user's expression that it stands for."""


@dataclass(frozen=True, eq=False)
class Process:
    """The probabilities (L| A[b₀] A′[b₁] ⋯ |R) of all words, in time or along the chain."""

    field: Field
    automaton: Automaton
    stand_ins: StandIns = ()

    def restored(self, expr: sympy.Expr) -> sympy.Expr:
        """Return an expression in the user's own parameters."""
        return expr.xreplace(dict(self.stand_ins)) if self.stand_ins else expr

    def to_sympy(self, x: Scalar) -> sympy.Expr:
        """Return an element of the field in the user's own parameters."""
        return self.restored(self.field.to_sympy(x))
