"""Movers, currents and their covariances at numbers, as sums over words along the chain.

Nothing here knows of slots or coins. The Drude matrix is B C⁻¹ Bᵀ, the part of the currents that
lies along the two numbers of movers.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import product

from rca54sym.checking.audit.numbers.enclosed import Number, total
from rca54sym.checking.audit.numbers.matrices import PlainMatrix
from rca54sym.checking.audit.places import (
    EITHER,
    NoRoute,
    StateAtPoint,
    WordWeights,
    remembered,
)
from rca54sym.errors import OutOfReach, Undefined

Density = Callable[[tuple[int, ...]], int]
"""A function of four sites, of which the first is an even one."""


def _lone_ones(s: tuple[int, ...]) -> int:
    return (s[:3] == (0, 1, 0)) + (s[1:] == (0, 1, 0))


_MOVERS: list[Density] = [
    lambda s: s[1] * s[2] + _lone_ones(s),
    lambda s: s[0] * s[1] + _lone_ones(s),
]
_CURRENTS: list[Density] = [lambda s: -(1 - s[0]) * s[1], lambda s: s[0] * s[1]]


class _Sums:
    """The words of a state in space from an even site on, as rows and as columns."""

    def __init__(self, space: WordWeights) -> None:
        self.space = space
        self.rows: dict[tuple[int, ...], PlainMatrix] = {(): space.starts[1]}
        self.columns: dict[tuple[int, ...], PlainMatrix] = {(): space.ends[1]}
        for length in range(4):
            for s, bit in product(product((0, 1), repeat=length), (0, 1)):
                self.rows[(*s, bit)] = self.rows[s] @ space.steps[1 - length % 2][bit]
                self.columns[(bit, *s)] = space.steps[length % 2][bit] @ self.columns[s]

    def row(self, f: Density) -> PlainMatrix:
        """Return Σ f(s) ⟨l| M[s₀] M[s₁] M[s₂] M[s₃]."""
        return _weighted(self.rows, f)

    def mean(self, f: Density) -> Number:
        return self.row(f).dot(self.columns[()])

    @cached_property
    def resolvent(self) -> PlainMatrix:
        """(1 − T + P)⁻¹ = P + Σ (Tᵏ − P) over k ≥ 0, where P projects on the eigenvalue 1."""
        step = self.space.block((EITHER, EITHER), 1) - self.columns[()] @ self.rows[()]
        try:
            return (PlainMatrix.identity(self.space.size) - step).inverse()
        except Undefined:
            raise NoRoute from None

    def covariance(self, f: Density, g: Density) -> Number:
        """Return the sum of ⟨f(0) g(x)⟩ − ⟨f⟩⟨g⟩ over all even x."""
        terms = []
        for s in product((0, 1), repeat=6):  # x = 0 and ±2, where the two overlap
            if weight := f(s[:4]) * (g(s[:4]) + g(s[2:])) + g(s[:4]) * f(s[2:]):
                terms.append(self.rows[s[:4]].dot(self.columns[s[4:]]) * Fraction(weight))
        for first, second in ((f, g), (g, f)):
            terms.append((self.row(first) @ self.resolvent).dot(_weighted(self.columns, second)))
        return total(terms) - self.mean(f) * self.mean(g) * Fraction(5)  # once for each of the five


def _weighted(vectors: dict[tuple[int, ...], PlainMatrix], f: Density) -> PlainMatrix:
    first, *others = (vectors[s] * Fraction(f(s)) for s in product((0, 1), repeat=4) if f(s))
    return sum(others, first)


@remembered
def _sums(place: StateAtPoint) -> _Sums:
    try:
        return _Sums(place.space)
    except OutOfReach:
        raise NoRoute from None


def movers(place: StateAtPoint, side: int) -> Number:
    """Return the mean number of left (0) or right (1) movers."""
    return _sums(place).mean(_MOVERS[side])


def current(place: StateAtPoint, side: int) -> Number:
    """Return the chance of 11 on the saw from an odd time on, negated, or from an even one."""
    return place.saw.chance([1, 1], 0) if side else -place.saw.chance([1, 1], 1)


@remembered
def susceptibility(place: StateAtPoint) -> PlainMatrix:
    """Return C, the covariance of the two numbers."""
    return PlainMatrix([_sums(place).covariance(f, g) for g in _MOVERS] for f in _MOVERS)


@remembered
def drude(place: StateAtPoint) -> PlainMatrix:
    """Return B C⁻¹ Bᵀ, where B is the covariance of the currents with the numbers."""
    B = PlainMatrix([_sums(place).covariance(j, n) for n in _MOVERS] for j in _CURRENTS)
    try:
        return B @ susceptibility(place).inverse() @ B.transposed()
    except Undefined:  # one of the numbers does not fluctuate
        raise NoRoute from None
