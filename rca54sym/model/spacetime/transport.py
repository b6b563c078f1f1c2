"""The numbers of left and right movers, their currents, and how these fluctuate.

Both numbers are conserved, as the claim `movers` of `verify` proves. All is counted for each pair
of sites, and for each period of two time steps.

On long stretches, the densities n and the currents j depend on the state only through the shares
p_l and p_r of full slots. A stretch of L pairs has μL slots of one side, so its share has the
variance σ²/(μL), where σ² is the variance per slot of the number of movers. With V = diag(σ²/μ),

    susceptibility = (∂n/∂p) V (∂n/∂p)ᵀ,    Drude matrix = (∂j/∂p) V (∂j/∂p)ᵀ.

The second is A C Aᵀ with A = ∂j/∂n. The two sides are independent, so V is diagonal.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.tower import field_of
from rca54sym.model import slots
from rca54sym.model.process import Process
from rca54sym.model.slots import LEFT, RIGHT
from rca54sym.model.spacetime.coins import independent
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.record import Draft
from rca54sym.symbols import p_l, p_r


class Pattern(NamedTuple):
    """Some bits at an even time, from the site `first` on."""

    first: int
    bits: Word

    def __str__(self) -> str:
        """Return its probability in the formula language."""
        name = "p" if self.first % 2 else "p'"
        return f"{name}_{{{''.join(map(str, self.bits))}}}"


_COLLISIONS = Pattern(0, (0, 1, 0)), Pattern(1, (0, 1, 0))

MOVERS: dict[int, tuple[Pattern, ...]] = {
    LEFT: (Pattern(1, (1, 1)), *_COLLISIONS),
    RIGHT: (Pattern(2, (1, 1)), *_COLLISIONS),
}
"""Each is one mover between the saws at the sites 0 and 2. A lone 1 is one of each kind."""

CROSSINGS = {LEFT: (-1, Pattern(0, (0, 1))), RIGHT: (1, Pattern(0, (1, 1)))}
"""The direction of a mover, and the bits after which it crosses the saw within one period."""


def chance(chain: Automaton, pattern: Pattern) -> Scalar:
    """Return the probability of a pattern in a state whose words start on an odd site."""
    return (chain if pattern.first % 2 else chain.later()).weight(pattern.bits)


def movers(chain: Automaton) -> list[Scalar]:
    """Return the mean numbers of left and of right movers."""
    return [sum((chance(chain, x) for x in MOVERS[side]), ZERO) for side in (LEFT, RIGHT)]


def currents(chain: Automaton) -> list[Scalar]:
    """Return the mean currents of the left and of the right movers."""
    return [sign * chance(chain, x) for sign, x in (CROSSINGS[LEFT], CROSSINGS[RIGHT])]


def susceptibility(tiling: Tiling) -> ImmutableMatrix:
    """Return the covariance of the two numbers."""
    return _covariance(tiling, _slopes()[0])


def drude(tiling: Tiling) -> ImmutableMatrix:
    """Return the covariance of the two total currents, averaged over a long time."""
    return _covariance(tiling, _slopes()[1])


@cache
def _slopes() -> tuple[ImmutableMatrix, ImmutableMatrix]:
    """Return ∂n/∂p and ∂j/∂p, from the lattice whose coins are independent."""
    field = field_of([p_l, p_r])
    left, right = independent(field(p_l)), independent(field(p_r))
    chain = Tiling(Process(field, left), left, right).at_time_zero()
    n, j = (ImmutableMatrix(list(map(field.to_sympy, f(chain)))) for f in (movers, currents))
    return n.jacobian([p_l, p_r]), j.jacobian([p_l, p_r])


def _variances(tiling: Tiling) -> list[Scalar]:
    """Return σ²/μ for each side."""
    chain, left_slots = tiling.process.automaton, ZERO
    for site, a, b in product((0, 1), repeat=3):
        if slots.is_incoming(site, (a, b)):
            left_slots += chance(chain, Pattern(site - 2, (a, b)))
    return [tiling.left.variance / left_slots, tiling.right.variance / (2 * ONE - left_slots)]


def _at_the_shares(tiling: Tiling, slopes: ImmutableMatrix) -> linear.Matrix:
    field = tiling.field
    shares = {p_l: field.to_sympy(tiling.left.mean), p_r: field.to_sympy(tiling.right.mean)}
    return linear.matrix_from(field, slopes.xreplace(shares))


def _covariance(tiling: Tiling, slopes: ImmutableMatrix) -> ImmutableMatrix:
    J = _at_the_shares(tiling, slopes)
    V: linear.Matrix = {k: linear.collect([(k, v)]) for k, v in enumerate(_variances(tiling))}
    covariance = linear.multiply(linear.multiply(J, V), linear.transpose(J))
    return _written(tiling, covariance)


def _written(tiling: Tiling, matrix: linear.Matrix) -> ImmutableMatrix:
    rows = ([matrix[i].get(j, ZERO) for j in (0, 1)] for i in (0, 1))
    return ImmutableMatrix([list(map(tiling.process.to_sympy, row)) for row in rows])


def mean_steps(tiling: Tiling, name: str) -> Iterator[Draft]:
    """Yield the steps to movers_l, movers_r, current_l or current_r."""
    side = LEFT if name.endswith("_l") else RIGHT
    if name.startswith("movers"):
        sign, patterns = 1, MOVERS[side]
        text = (
            "A mover is the bits 11 of which the rear one is updated next, or a lone 1, which is "
            "one of each kind. For each pair of sites, that is"
        )
    else:
        sign, patterns = CROSSINGS[side][0], (CROSSINGS[side][1],)
        text = (
            "A mover crosses the saw as 11, a right one from an even time on and a left one from "
            "an odd time on. In the bits of the sites 0 and 1, that is"
        )
    words = list(map(str, patterns))
    yield Draft("The claim `movers` proves that both kinds are conserved, with their currents.")
    yield Draft(text, f"{name} = {'-' if sign < 0 else ''}{' + '.join(words)}", key=True)
    for word, pattern in zip(words, patterns):
        value = tiling.process.to_sympy(chance(tiling.process.automaton, pattern))
        yield Draft("The matrices in space give", f"{word} = $value", {"value": value})
    yield Draft("This is for each pair of sites, and for each period of two time steps.")


def covariance_steps(tiling: Tiling, name: str) -> Iterator[Draft]:
    """Yield the steps to the susceptibility or the Drude matrix."""
    is_drude = name == "drude"
    J = _written(tiling, _at_the_shares(tiling, _slopes()[is_drude]))
    V = ImmutableMatrix(sympy.diag(*map(tiling.process.to_sympy, _variances(tiling))))
    yield Draft(
        f"On a long stretch, the {'currents' if is_drude else 'numbers'} of the two kinds of mover "
        "depend only on the shares of left and of right slots that hold one. The derivatives by "
        "these shares are",
        "$J := $slopes",
        {"slopes": J},
    )
    yield Draft(
        "The two shares are independent. Each has the variance of its movers for one slot, "
        "divided by the number of its slots in a pair of sites.",
        "$V := $variances",
        {"variances": V},
    )
    yield Draft("So to first order,", f"{name} = $J $V transpose($J)")
