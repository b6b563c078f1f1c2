"""What follows from W: the leading eigenvalue and eigenvectors of T, and the chain they define.

Each result is derived once, in symbols. The caches are keyed by W, so they cannot go stale.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix

from rca54sym.exact import linear
from rca54sym.exact.automaton import automaton_of as automaton_of
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.exact.tower import field_of
from rca54sym.model.states import definitions
from rca54sym.model.states.definitions import MatrixPair
from rca54sym.symbolic.roots import PolyRoot
from rca54sym.symbols import omega, p_l, p_r, xi

LAMBDA = sympy.Symbol("lambda")


class Spectrum(NamedTuple):
    """In ξ, ω and the symbol `LAMBDA`: T, the cubic (22), the adjugate of λ − T, and p_l."""

    transfer_matrix: ImmutableMatrix
    cubic: tuple[sympy.Expr, ...]
    adjugate: ImmutableMatrix
    p_l: sympy.Expr


class Chain(NamedTuple):
    """In p_l, p_r: λ, and the state as a Markov chain, which is finite even where ξ or ω is not."""

    eigenvalue: sympy.Expr
    odd: MatrixPair
    even: MatrixPair
    left: ImmutableMatrix


def spectrum() -> Spectrum:
    """Return the results in ξ, ω."""
    return _spectrum(definitions.W(xi, omega))


def chain() -> Chain:
    """Return the results in p_l, p_r."""
    return _chain(definitions.W(xi, omega), definitions.xi_of(p_l, p_r))


def mirrored(expr: sympy.Basic) -> sympy.Basic:
    """Exchange ξ with ω, and p_l with p_r."""
    return expr.xreplace({xi: omega, omega: xi, p_l: p_r, p_r: p_l})


@lru_cache(maxsize=4)
def _spectrum(W: MatrixPair) -> Spectrum:
    field = field_of([xi, omega, LAMBDA])
    odd = linear.matrix_from(field, W[0] + W[1])
    even = linear.matrix_from(field, mirrored(W[0] + W[1]))
    T, x = linear.multiply(odd, even), field(LAMBDA)
    cubic = linear.characteristic_polynomial(T, range(3))
    # By Cayley–Hamilton, adj(λ − T) = (λ² + c₂λ + c₁) + (λ + c₂)T + T². Its columns are |r⟩.
    unit: linear.Matrix = {i: {i: ONE} for i in range(3)}
    weights = [x * x + cubic[2] * x + cubic[1], x + cubic[2], ONE]
    adjugate = linear.weighted_sum(weights, [unit, T, linear.multiply(T, T)])
    right = linear.transpose(adjugate)[1]
    # Row 0 of W holds the sites after an empty pair. p_l is the chance that an odd one is occupied.
    occupied = linear.apply(linear.matrix_from(field, W[1])[0], even)
    return Spectrum(
        linear.to_matrix(field, T, 3, 3),
        tuple(field.to_sympy(c) for c in reversed(cubic)),
        linear.to_matrix(field, adjugate, 3, 3),
        field.to_sympy(linear.dot(occupied, right) / (x * right[0])),
    )


@lru_cache(maxsize=4)
def _chain(W: MatrixPair, xi_value: sympy.Expr) -> Chain:
    """Turn the weights W into transition probabilities, by dividing by what the rest weighs.

    With T|r⟩ = λ|r⟩, the sites after a whole cell weigh rᵢ, and those after half a cell weigh
    hᵢ = ((W′₀ + W′₁)|r⟩)ᵢ. So the chances are

        Wᵢⱼ hⱼ/(λ rᵢ) at an odd site,    W′ᵢⱼ rⱼ/hᵢ at an even one,    lᵢrᵢ/⟨l|r⟩ at the start.
    """
    field, values = field_of([p_l, p_r]), {xi: xi_value, omega: mirrored(xi_value)}
    odd = [linear.matrix_from(field, w.xreplace(values)) for w in W]
    even = [linear.matrix_from(field, mirrored(w).xreplace(values)) for w in W]
    odd_sum, even_sum = (linear.weighted_sum([ONE, ONE], pair) for pair in (odd, even))
    T = linear.multiply(odd_sum, even_sum)

    eigenvalue = _rational_eigenvalue(field, T)
    (left,) = linear.left_eigenvectors(T, range(3), eigenvalue)
    (right,) = linear.left_eigenvectors(linear.transpose(T), range(3), eigenvalue)
    halfway = linear.apply(right, linear.transpose(even_sum))
    whole = linear.combine([(eigenvalue, right)])

    norm = linear.dot(left, right)
    start = {i: left[i] * right[i] / norm for i in left}
    return Chain(
        eigenvalue=field.to_sympy(eigenvalue),
        odd=_chances(field, odd, before=whole, after=halfway),
        even=_chances(field, even, before=halfway, after=right),
        left=linear.to_matrix(field, {0: start}, 1, 3),
    )


def _rational_eigenvalue(field: Field, T: linear.Matrix) -> Scalar:
    """Return λ, the one eigenvalue of T that is a rational function of p_l and p_r."""
    factors = field.factor(linear.characteristic_polynomial(T, range(3)))
    roots = [-factor[0] for factor, _ in factors if len(factor) == 2]
    if len(roots) != 1:
        raise ValueError("T has no single eigenvalue that is rational in p_l, p_r")
    return roots[0]


def _chances(
    field: Field, pair: list[linear.Matrix], before: linear.Vector, after: linear.Vector
) -> MatrixPair:
    """Return Mᵢⱼ afterⱼ/beforeᵢ for both matrices M of a site."""

    def scaled(M: linear.Matrix) -> ImmutableMatrix:
        rows = {}
        for i, row in M.items():
            rows[i] = {j: weight * after[j] / before[i] for j, weight in row.items()}
        return linear.to_matrix(field, rows, 3, 3)

    return scaled(pair[0]), scaled(pair[1])


@lru_cache(maxsize=4)
def _on_diagonal(cubic: tuple[sympy.Expr, ...]) -> sympy.Expr:
    """Return λ at ω = ξ. The other two roots are equal there, and by Perron's theorem λ is not."""
    field = field_of([xi])
    factors = field.factor([field(c.xreplace({omega: xi})) for c in reversed(cubic)])
    (root,) = (-factor[0] for factor, multiplicity in factors if multiplicity == 1)
    return field.to_sympy(root)


class Eigenvalue(PolyRoot):
    """λ(ξ, ω): the largest root of the cubic (22). At rational arguments it is an exact number.

    >>> Eigenvalue(xi, omega).subs({xi: 1, omega: 1})
    4
    """

    letter = r"\lambda"

    @classmethod
    def eval(cls, *args: sympy.Expr) -> sympy.Expr | None:
        if args[0] == args[1] and args[0].free_symbols:
            return _on_diagonal(spectrum().cubic).xreplace({xi: args[0]})
        return super().eval(*args)

    @classmethod
    def polynomial(cls, *args: sympy.Expr) -> tuple[int, Sequence[sympy.Expr]]:
        return 0, [c.xreplace(dict(zip((xi, omega), args))) for c in spectrum().cubic]

    @sympy.cacheit
    def in_radicals(self) -> sympy.Expr:
        """Return Cardano's form, for languages with no other. It passes through complex numbers."""
        _, b, c, d = self.coefficients
        k, a = sympy.factor(b**2 - 3 * c), sympy.expand(-2 * b**3 + 9 * b * c - 27 * d)
        u = sympy.cbrt((a + sympy.sqrt(sympy.factor(a**2 - 4 * k**3))) / 2)
        return (u + k / u - b) / 3

    def _latex(self, printer: sympy.printing.printer.Printer, exp: str = "") -> str:
        call = rf"\lambda\left({', '.join(map(printer._print, self.args))}\right)"
        return f"{call}^{{{exp}}}" if exp else call
