"""A short chain with driven ends, as a Markov chain on all its configurations."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, cast

from flint import fmpq_mat
from sympy.utilities.iterables import strongly_connected_components

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Word
from rca54sym.exact.field import Field, as_fmpq
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.powers import Factors, characteristic_factors, without_zeros
from rca54sym.model.dynamics import Rule
from rca54sym.model.states import definitions

Rates = Sequence[Scalar]
"""The chances that an end site becomes 1, if (its neighbour, itself) are 00, 01, 10 and 11."""

NOT_UNIQUE = (
    "this chain has no unique steady state: at these rates it stays for ever in one of several "
    "sets of configurations. Move a rate away from 0 and 1, or use `markov_matrix`."
)


class Ends(NamedTuple):
    """The rates of the first site and of the last one, in a field."""

    field: Field
    left: Rates
    right: Rates


def end_chance(rates: Rates, neighbour: int, itself: int, new: int) -> Scalar:
    """Return the chance that an end site takes the `new` bit."""
    rate = rates[2 * neighbour + itself]
    return rate if new else ONE - rate


def half_step(ends: Ends, sites: int, t: int) -> Matrix:
    """Return {old: {new: chance}}, Eq. (A.1). The last site moves at even t, the first at odd t."""
    rule, matrix = Rule(definitions.RULE), Matrix()
    for old in product((0, 1), repeat=sites):
        bulk = rule.advanced(old, t)
        if t % 2:
            ways = [((b, *bulk[1:]), end_chance(ends.left, old[1], old[0], b)) for b in (0, 1)]
        else:
            ways = [((*bulk[:-1], b), end_chance(ends.right, old[-2], old[-1], b)) for b in (0, 1)]
        matrix[old] = linear.collect(ways)
    return matrix


def period(ends: Ends, sites: int) -> Matrix:
    """Return the same for two time steps, from an even time on."""
    return linear.multiply(half_step(ends, sites, 0), half_step(ends, sites, 1))


def most_sites(field: Field) -> int:
    """Return the length up to which `steady` solves a chain."""
    return limits.SOLVED_SITES_IN_SYMBOLS if field.spare else limits.SOLVED_SITES


def steady(ends: Ends, sites: int) -> dict[Word, Scalar]:
    """Return the probabilities that one period leaves unchanged, as far as they are not zero."""
    limits.require(
        sites,
        most_sites(ends.field),
        "With these four rates at an end, the number of sites",
        "Use fewer sites, fractions for the rates, or two rates at each end.",
    )
    matrix = period(ends, sites)
    closed, *others = _closed_classes(matrix)
    if others:
        raise ValueError(NOT_UNIQUE)
    if ends.field.spare:
        (vector,) = linear.left_eigenvectors(matrix, closed, ONE)
    else:
        vector = _rational_fixed_vector(matrix, closed)
    return cast(dict[Word, Scalar], linear.scaled(ONE / sum(vector.values(), ZERO), vector))


def _closed_classes(matrix: Matrix) -> Iterator[list[Label]]:
    """Yield the sets of configurations that lead to each other, and to no other."""
    steps = [(old, new) for old, row in matrix.items() for new in row]
    for members in strongly_connected_components((list(matrix), steps)):
        if {new for old in members for new in matrix[old]} <= set(members):
            yield members


def _rational_fixed_vector(matrix: Matrix, states: list[Label]) -> Vector:
    """Solve v(M − 1) = 0 in flint. The equation of the first state gives way to Σ v = 1."""
    number = {state: k for k, state in enumerate(states)}
    system, total = fmpq_mat(len(states), len(states)), fmpq_mat(len(states), 1)
    for old, k in number.items():
        system[k, k] = -1
        for new, chance in matrix[old].items():
            system[number[new], k] += as_fmpq(chance)
        system[0, k] = 1
    total[0, 0] = 1
    return linear.collect(zip(states, system.solve(total).entries()))


def nonzero_factors(ends: Ends, sites: int) -> Factors:
    """Return the characteristic polynomial of one period, without its roots at zero."""
    matrix = _lumped(period(ends, sites))
    factors = characteristic_factors(ends.field, matrix, list(matrix))
    return without_zeros(factors)


def _lumped(matrix: Matrix) -> Matrix:
    """Join states whose rows are equal, as long as there are any. Only roots at zero are lost."""
    while True:
        first: dict[object, Label] = {}
        joined = {x: first.setdefault(frozenset(row.items()), x) for x, row in matrix.items()}
        if len(first) == len(matrix):
            return matrix
        matrix = {
            x: linear.collect((joined[y], chance) for y, chance in matrix[x].items())
            for x in first.values()
        }
