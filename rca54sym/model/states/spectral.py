"""What follows from W in general: the leading eigenvalue and eigenvectors of T, and the chain they define.

Each result is derived once, in symbols. The caches are keyed by W itself, so they cannot go stale.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.tower import field_of
from rca54sym.model.states import definitions
from rca54sym.model.states.definitions import Pair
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
    """In p_l, p_r: λ, and the state as a hidden Markov chain, which stays finite where ξ or ω does not."""

    eigenvalue: sympy.Expr
    odd: Pair
    even: Pair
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


def automaton_of(
    field: Field,
    first: Sequence[ImmutableMatrix],
    second: Sequence[ImmutableMatrix],
    left: ImmutableMatrix,
    right: ImmutableMatrix,
) -> Automaton:
    """Return the automaton of ⟨left| first second first ⋯ |right⟩. A word of odd length is summed over one more."""
    steps = [[linear.matrix_from(field, matrix) for matrix in pair] for pair in (first, second)]
    end = linear.vector_from(field, right)
    between = linear.apply(end, linear.transpose(linear.weighted_sum([ONE, ONE], steps[1])))
    return Automaton([linear.vector_from(field, left)], steps, [end, between])


@lru_cache(maxsize=4)
def _spectrum(W: Pair) -> Spectrum:
    field = field_of([xi, omega, LAMBDA])
    odd, even = (
        linear.matrix_from(field, pair[0] + pair[1]) for pair in (W, [mirrored(w) for w in W])
    )
    T, x = linear.multiply(odd, even), field(LAMBDA)
    cubic = linear.characteristic_polynomial(T, range(3))
    unit = {i: {i: ONE} for i in range(3)}
    weights = [x * x + cubic[2] * x + cubic[1], x + cubic[2], ONE]  # Cayley–Hamilton
    adjugate = linear.weighted_sum(weights, [unit, T, linear.multiply(T, T)])
    # Row 0 of W holds the sites that follow an empty pair. p_l is the chance that an odd one is occupied.
    right = linear.transpose(adjugate)[1]
    occupied = linear.dot(linear.apply(linear.matrix_from(field, W[1])[0], even), right) / (
        x * right[0]
    )
    return Spectrum(
        linear.to_matrix(field, T, 3, 3),
        tuple(field.to_sympy(c) for c in reversed(cubic)),
        linear.to_matrix(field, adjugate, 3, 3),
        field.to_sympy(occupied),
    )


@lru_cache(maxsize=4)
def _chain(W: Pair, xi_value: sympy.Expr) -> Chain:
    field, values = field_of([p_l, p_r]), {xi: xi_value, omega: mirrored(xi_value)}
    odd, even = (
        [linear.matrix_from(field, w.xreplace(values)) for w in pair]
        for pair in (W, map(mirrored, W))
    )
    sums = [linear.weighted_sum([ONE, ONE], pair) for pair in (odd, even)]
    T = linear.multiply(*sums)
    roots = [
        -f[0] for f, _ in field.factor(linear.characteristic_polynomial(T, range(3))) if len(f) == 2
    ]
    if len(roots) != 1:
        raise ValueError("T has no single eigenvalue that is rational in p_l, p_r")
    (left,), (right,) = (
        linear.left_eigenvectors(M, range(3), roots[0]) for M in (T, linear.transpose(T))
    )
    between = linear.apply(right, linear.transpose(sums[1]))

    def gauged(pair: list[linear.Matrix], rows: linear.Vector, columns: linear.Vector) -> Pair:
        first, second = (
            linear.to_matrix(
                field,
                {i: {j: w * columns[j] / rows[i] for j, w in row.items()} for i, row in M.items()},
                3,
                3,
            )
            for M in pair
        )
        return first, second

    start = {i: left[i] * right[i] / linear.dot(left, right) for i in left}
    return Chain(
        field.to_sympy(roots[0]),
        gauged(odd, linear.combine([(roots[0], right)]), between),
        gauged(even, between, right),
        linear.to_matrix(field, {0: start}, 1, 3),
    )


class Eigenvalue(PolyRoot):
    """λ(ξ, ω): the largest root of the cubic (22). At rational arguments it becomes an exact number.

    >>> Eigenvalue(xi, omega).subs({xi: 1, omega: 1})
    4
    """

    letter = r"\lambda"

    @classmethod
    def polynomial(cls, *args: sympy.Expr) -> tuple[int, Sequence[sympy.Expr]]:
        return 0, [c.xreplace(dict(zip((xi, omega), args))) for c in spectrum().cubic]

    def in_radicals(self) -> sympy.Expr:
        """Return Cardano's form, for languages that have no other. It passes through complex numbers."""
        _, b, c, d = self.coefficients
        k, a = sympy.factor(b**2 - 3 * c), sympy.expand(-2 * b**3 + 9 * b * c - 27 * d)
        u = sympy.cbrt((a + sympy.sqrt(sympy.factor(a**2 - 4 * k**3))) / 2)
        return (u + k / u - b) / 3

    def _latex(self, printer: sympy.printing.printer.Printer, exp: str = "") -> str:
        call = rf"\lambda\left({', '.join(map(printer._print, self.args))}\right)"
        return f"{call}^{{{exp}}}" if exp else call
