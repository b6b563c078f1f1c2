"""The matrices that the paper defines. All else in `model` is computed from these and from χ."""

import sympy
from sympy import ImmutableMatrix

MatrixPair = tuple[ImmutableMatrix, ImmutableMatrix]

RULE = 54
S = ImmutableMatrix([[1, 0, 0], [0, 0, 1], [0, 1, 0]])
"""Eq. (12)."""


def W(xi: sympy.Expr, omega: sympy.Expr) -> MatrixPair:
    """Return W₀ and W₁ of Eq. (10). W′ is this with the arguments exchanged."""
    return (
        ImmutableMatrix([[1, 0, 0], [xi, 0, 0], [1, 0, 0]]),
        ImmutableMatrix([[0, xi, 0], [0, 0, 1], [0, 0, omega]]),
    )


def A(p: sympy.Expr) -> MatrixPair:
    """Return A₀ and A₁ of Eq. (38) for p = p_r, and A′ of Eq. (39) for p = p_l."""
    return (
        ImmutableMatrix([[1 - p, 0, 0], [0, 0, 0], [1, 0, 0]]),
        ImmutableMatrix([[0, p, 0], [0, 0, 1], [0, 0, 0]]),
    )


def xi_of(p_l: sympy.Expr, p_r: sympy.Expr) -> sympy.Expr:
    """Return ξ at p_l, p_r. ω is its mirror image. `verify` proves that this inverts (26), (27)."""
    return p_l * (1 - p_r) / (1 - p_l) ** 2
