"""Bounds that follow from what a quantity is. Their premise is that the state is a distribution."""

from typing import NamedTuple

import sympy


class Fact(NamedTuple):
    """quantity `relation` `bound`, wherever the quantity exists. The `reason` names the theorem."""

    relation: str
    bound: sympy.Expr
    reason: str


def of_a_probability(*_: object) -> list[Fact]:
    reason = "since it is a probability"
    return [Fact(">=", sympy.S.Zero, reason), Fact("<=", sympy.S.One, reason)]


def of_a_covariance(a: sympy.Expr, b: sympy.Expr) -> list[Fact]:
    """Return the bounds on the covariance of two bits with the means a and b."""
    variance = (a * (1 - a) + b * (1 - b)) / 2  # no less than the geometric mean of the two
    by_schwarz = "by the Cauchy-Schwarz inequality"
    by_frechet = "by Frechet's bounds on the probability of two events"
    return [
        Fact("<=", variance, by_schwarz),
        Fact(">=", -variance, by_schwarz),
        Fact(">=", -a * b, by_frechet),
        Fact(">=", -(1 - a) * (1 - b), by_frechet),
        Fact("<=", a * (1 - b), by_frechet),
        Fact("<=", b * (1 - a), by_frechet),
    ]


def of_a_spectrum(*_: object) -> list[Fact]:
    return [Fact(">=", sympy.S.Zero, "by Herglotz's theorem on the spectrum of a covariance")]


def of_an_entropy(*_: object) -> list[Fact]:
    reason = "by Gibbs' inequality for the entropy of a bit"
    return [Fact(">=", sympy.S.Zero, reason), Fact("<=", sympy.log(2), reason)]


def of_a_generating_function(s: sympy.Expr, mean: sympy.Expr) -> list[Fact]:
    """Return the bounds on ln⟨exp(s·count)⟩ per bit."""
    return [
        Fact(">=", s * mean, "by Jensen's inequality"),
        Fact("<=", sympy.Max(s, 0, evaluate=False), "since each bit counts 0 or 1"),
    ]


def of_a_cumulant(order: sympy.Expr) -> list[Fact]:
    return [Fact(">=", sympy.S.Zero, "since it is a variance")] if order == 2 else []
