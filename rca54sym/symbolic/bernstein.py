"""A polynomial in chances p, written in products of each p and of 1 − p.

Multiplying a term by p + (1 − p) changes nothing. Done until all terms have the same degree, that
gives Bernstein's form. If its coefficients share a sign, the polynomial has that sign wherever
0 < p < 1. Undoing the step where both halves are there keeps the signs, and gives a short sum.
"""

from itertools import product
from math import comb, prod

from flint import fmpq

from rca54sym import limits
from rca54sym.exact.field import MPoly

BernsteinPowers = tuple[tuple[int, int], ...]
"""For each variable, the exponents of p and of 1 − p."""


def bernstein_signs(f: MPoly) -> set[int]:
    """Return the signs of the Bernstein coefficients. Inside, f is a mean of them all."""
    degrees = [int(d) for d in f.degrees()]
    count = prod(d + 1 for d in degrees)
    if count * max(degrees) > 10 * limits.PRODUCT_TERMS:
        return {-1, 0, 1}
    terms = bernstein_terms(f)
    return {(c > 0) - (c < 0) for c in terms.values()} | ({0} if len(terms) < count else set())


def bernstein_terms(f: MPoly) -> dict[tuple[int, ...], fmpq]:
    """Put x = u/(1 + u) and clear denominators. This gives Bernstein's, times binomials."""
    degrees = [int(d) for d in f.degrees()]
    terms = {tuple(map(int, powers)): c for powers, c in f.terms()}
    for axis, degree in enumerate(degrees):
        spread: dict[tuple[int, ...], fmpq] = {}
        for powers, c in terms.items():
            limits.tick()
            for k in range(powers[axis], degree + 1):
                key = (*powers[:axis], k, *powers[axis + 1 :])
                ways = comb(degree - powers[axis], k - powers[axis])
                spread[key] = spread.get(key, 0) + c * ways
        terms = spread
    return terms


def short_terms(f: MPoly) -> dict[BernsteinPowers, fmpq]:
    """Return f as few terms c·pⁱ(1 − p)ʲ, for an f with no negative coefficient in that form."""
    degrees = [int(d) for d in f.degrees()]
    terms = {
        tuple((k, degree - k) for k, degree in zip(powers, degrees)): c
        for powers, c in bernstein_terms(f).items()
    }
    changed = True
    while changed:  # replace c·X·p + c·X·(1 − p) by c·X
        changed = False
        for axis, key in product(range(len(degrees)), sorted(terms)):
            i, j = key[axis]
            other = (*key[:axis], (i - 1, j + 1), *key[axis + 1 :])
            if common := min(terms[key], terms.get(other, fmpq(0))):
                lower = (*key[:axis], (i - 1, j), *key[axis + 1 :])
                terms[key] -= common
                terms[other] -= common
                terms[lower] = terms.get(lower, fmpq(0)) + common
                changed = True
    return {key: c for key, c in terms.items() if c}
