"""The structure factor, and its two sound peaks.

The zero (i, j) has the phase kx − νt = (k − ν) i − 2ν L(i) + (−k − ν) j − 2ν R(j). So the sum over
all cells is a product of one sum for each walk:

    S(k, ν) = K_l(k, ν) K_r(−k, ν)/N,    K = Σᵢ ⟨e^(i(k − ν) i − 2iν L(i))⟩ = G + conj G − 1,

where G is the coins' generating function. Each factor has a pole that comes down to ν = vk as
k → 0. That of the left coins is the peak that moves right: it is made of the right movers, which
every left mover delays.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import sympy

from rca54sym.errors import Undefined
from rca54sym.exact import linear
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model.spacetime.coins import Coins, CoinTerms
from rca54sym.model.spacetime.tiling import Tiling, stride
from rca54sym.numeric import numerics

Waves = CoinTerms
"""The function Σ c[m, n] e^(i(mk − nν))."""

_SINE: Waves = {(0, 0): ONE / 2, (0, 2): -ONE / 4, (0, -2): -ONE / 4}  # sin²ν
_PERIODIC = (
    "the movers of this state repeat with a period, so its structure factor has delta peaks and "
    "is not a function. Use `correlation`."
)


class Peak(NamedTuple):
    """A sound peak, in the field of the tiling."""

    velocity: Scalar
    weight: Scalar
    variance_rate: Scalar


class Pole(NamedTuple):
    """The denominator of G is −slope · (iν − ikv) + curvature · (ik)²/2 + … near its zero.

    `residue` is that of K_l, and `other_factor` the limit of K_r.
    """

    slope: Scalar
    velocity: Scalar
    curvature: Scalar
    residue: Scalar
    other_factor: Scalar


class Factor:
    """The factor K(k, ν) of one side's coins, as `numerator`/`denominator`."""

    def __init__(self, coins: Coins) -> None:
        self.coins = coins
        self.top, self.bottom = map(_as_waves, coins.generating_function)
        # Near its zero, as `Pole` describes it.
        self.slope = sum((c * n for (_, n), c in self.bottom.items()), ZERO)
        self.velocity = _moment(self.bottom, ZERO, 1) / self.slope
        self.curvature = _moment(self.bottom, self.velocity, 2)

    @cached_property
    def denominator(self) -> Waves:
        """|bottom|², where G = top/bottom."""
        return _times(self.bottom, _conjugate(self.bottom))

    @cached_property
    def numerator(self) -> Waves:
        """2 Re(top · conj bottom) − |bottom|². It is zero if the coins repeat with a period."""
        half = _times(self.top, _conjugate(self.bottom))
        minus = ((powers, -c) for powers, c in self.denominator.items())
        return _collect([*half.items(), *_conjugate(half).items(), *minus])

    @cached_property
    def over_sine(self) -> Waves:
        """The numerator over sin²ν. At ν = 0 the coins drop out, and K is 0 for all k ≠ 0."""
        rest, quotient = self.numerator, {}
        while rest:
            m, n = max(rest)
            quotient[m, n - 2] = c = rest[m, n] / _SINE[0, 2]
            rest = _collect([*rest.items(), *_times({(m, n - 2): -c}, _SINE).items()])
        return quotient

    def towards(self, velocity: Scalar) -> Scalar:
        """Return the limit of K as k → 0 along ν = velocity · k."""
        return _moment(self.numerator, velocity, 2) / _moment(self.denominator, velocity, 2)


def motion(coins: Coins) -> tuple[Scalar, Scalar]:
    """Return the speed and the variance rate of a mover that these coins delay."""
    own = Factor(coins)
    return own.velocity, own.curvature / own.slope


def pole(tiling: Tiling) -> Pole:
    """Expand S about the pole of K_l that passes through the origin."""
    own, other = Factor(tiling.left), Factor(tiling.right)
    residue = -sum(own.top.values(), ZERO) / own.slope
    return Pole(own.slope, own.velocity, own.curvature, residue, other.towards(-own.velocity))


def right_peak(tiling: Tiling) -> Peak:
    """Return the peak that moves right.

    A peak of weight w, velocity v and variance σ²t gives Σₓ C e^(ikx) = w e^(ikvt − σ²k²t/2). So S
    has a pole at ν = vk + iσ²k²/2, with the residue w.
    """
    at = pole(tiling)
    return Peak(at.velocity, at.residue * at.other_factor * tiling.zeros, at.curvature / at.slope)


def structure_factor(tiling: Tiling, k: sympy.Expr, nu: sympy.Expr) -> sympy.Expr:
    """Return S(k, ν)."""
    factors = Factor(tiling.left), Factor(tiling.right)
    if not any(factor.numerator for factor in factors):
        if tiling.zeros == ONE:  # the vacuum
            return sympy.S.Zero
        raise ValueError(_PERIODIC)
    left, right = (in_sines(tiling, *pair, nu) for pair in zip(factors, (k, -k)))
    return tiling.process.to_sympy(tiling.zeros) * left * right


def in_sines(tiling: Tiling, factor: Factor, k: sympy.Expr, nu: sympy.Expr) -> sympy.Expr:
    """Return K(k, ν) in squares of sines, which keep their digits near the origin."""
    if not factor.numerator:
        return _sharp_line(factor, k, nu)
    above, top = _sum_of_sines(tiling, factor.over_sine, k, nu)
    below, bottom = _sum_of_sines(tiling, factor.denominator, k, nu)
    if bottom == 0 or (bottom.is_number and numerics.vanishes(bottom, {})):
        raise Undefined(
            "the structure factor has no value here, where its two sound peaks meet. "
            "Move k or nu a little, or see `sound_modes`."
        )
    return sympy.Mul(tiling.process.to_sympy(above / below), sympy.sin(nu) ** 2, top, 1 / bottom)


def _sharp_line(factor: Factor, k: sympy.Expr, nu: sympy.Expr) -> sympy.Expr:
    """Return K of coins that all show the same: Σ e^(inθ) = π δ(sin(θ/2))."""
    if not factor.coins.are_independent:
        raise ValueError(_PERIODIC)
    m, n = max(factor.bottom)
    sine = sympy.sin((m * k - n * nu) / 2)
    if sine.free_symbols:
        return sympy.pi * sympy.DiracDelta(sine)
    if numerics.vanishes(sine, {}):
        raise Undefined("the structure factor has a delta peak here. Give symbols to see it.")
    return sympy.S.Zero


def _sum_of_sines(
    tiling: Tiling, waves: Waves, k: sympy.Expr, nu: sympy.Expr
) -> tuple[Scalar, sympy.Expr]:
    """Write real, even waves as a constant times a sum, with 2 cos θ = 2 − 4 sin²(θ/2)."""
    coefficients = {powers: -4 * c for powers, c in waves.items() if powers > (0, 0)}
    at_origin = sum(waves.values(), ZERO)
    common = tiling.field.content([at_origin, *coefficients.values()])
    terms = [tiling.process.to_sympy(at_origin / common)]
    for (m, n), c in coefficients.items():
        terms.append(tiling.process.to_sympy(c / common) * sympy.sin((m * k - n * nu) / 2) ** 2)
    return common, sympy.Add(*terms)


def _as_waves(terms: CoinTerms) -> Waves:
    """Give each coin its phase k − stride · ν, in a polynomial that counts coins and ones."""
    return {(n, (n - ones) * stride(0) + ones * stride(1)): c for (n, ones), c in terms.items()}


def _moment(waves: Waves, velocity: Scalar, order: int) -> Scalar:
    """Return the derivative of this order by ik, at the origin, along ν = velocity · k."""
    return sum((c * (m - velocity * n) ** order for (m, n), c in waves.items()), ZERO)


def _conjugate(waves: Waves) -> Waves:
    return {(-m, -n): c for (m, n), c in waves.items()}


def _times(f: Waves, g: Waves) -> Waves:
    return _collect(((m + i, n + j), a * b) for (m, n), a in f.items() for (i, j), b in g.items())


def _collect(entries: Iterable[tuple[tuple[int, int], Scalar]]) -> Waves:
    return linear.collect(entries)  # type: ignore[return-value]
