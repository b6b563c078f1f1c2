"""What takes infinitely many values: sums, limits, derivatives, and sequences with a recurrence.

For a function that can only be evaluated, no finite number of values settles a sum, a limit or a
derivative. So each is an estimate, whose error is taken generously from how the values still move.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest

from rca54sym.checking.audit.numbers.enclosed import (
    HALF,
    ONE,
    ZERO,
    Number,
    blurred,
    is_negligible,
    is_zero,
    reciprocal,
    spend,
    tamed,
    together,
    total,
    upper_size,
)
from rca54sym.checking.audit.numbers.matrices import (
    NumberOrMatrix,
    PlainMatrix,
    add,
    as_matrix,
    multiply,
    plain,
)
from rca54sym.checking.audit.numbers.polynomials import slope_of, value_at
from rca54sym.errors import OutOfReach, Undefined

Function = Callable[[int], NumberOrMatrix]

_TERMS = 160  # that are added up at most
_ENOUGH = -60  # log₂ of a rest so small that no more terms are added
_NEIGHBOURS = 6  # values taken side by side, since some may vanish by parity or by chance
_SAFETY = 4  # bits by which each estimate of an error is raised


class Diverges(Exception):
    """A sum or a limit does not settle."""


def _size(value: NumberOrMatrix) -> float:
    return max(upper_size(entry) for row in as_matrix(value).rows for entry in row)


def _is_known_nonzero(value: NumberOrMatrix) -> bool:
    return any(is_zero(entry) is False for row in as_matrix(value).rows for entry in row)


def _blurred(value: NumberOrMatrix, error: float) -> NumberOrMatrix:
    """Return an estimate as a value. The error may be complex even if the estimate is not."""
    return plain(
        PlainMatrix([blurred(entry, error) for entry in row] for row in as_matrix(value).rows)
    )


def _minus(a: NumberOrMatrix, b: NumberOrMatrix) -> NumberOrMatrix:
    return add(a, multiply(-ONE, b))


def infinite_sum(term: Function) -> NumberOrMatrix:
    """Return term(0) + term(1) + …, as a partial sum whose error covers the rest.

    The terms from n to 4n add up to about 3n times those near n, if they fall. That is tried at
    n = N, 4N, 16N, … until it is negligible, and in any case once very far out.
    """
    partial: NumberOrMatrix = ZERO
    sizes = []
    for k in range(_TERMS):
        value = term(k)
        partial = add(partial, value)
        sizes.append(_size(value))
        if k >= 4 * _NEIGHBOURS and max(sizes[-_NEIGHBOURS:]) < _ENOUGH:
            break
    _require_falling(term)
    n = len(sizes)
    stretches = [max(sizes[-_NEIGHBOURS:]) + math.log2(3 * n)]
    while n < 2**32 and (n < 4096 or stretches[-1] > max(stretches) - 20):
        n *= 4
        stretches.append(_size_near(term, n) + math.log2(3 * n))
    if stretches[-1] > stretches[0] > -math.inf:
        raise OutOfReach("a sum converges too slowly")
    return _blurred(partial, together(*stretches) + _SAFETY)


def _size_near(term: Function, n: int) -> float:
    return max(_size(term(n + k)) for k in range(_NEIGHBOURS))


def _require_falling(term: Function) -> None:
    """Raise `Diverges` if n · |term(n)| is no smaller at n = 2³² than at 2²⁴."""
    far = [term(2**32 + k) for k in range(_NEIGHBOURS)]
    known = [_size(value) for value in far if _is_known_nonzero(value)]
    if known and max(known) + 32 > max(_size_near(term, 2**24) + 24 - 0.01, -64):
        raise Diverges("a sum does not converge")


def limit(term: Function, reach: int = 1) -> NumberOrMatrix:
    """Return the limit of term(n) as n grows, from its values near n = 2³⁰ and n = 2⁴⁰.

    It diverges if these lie as far apart at the second place as at the first. `reach` multiplies
    both exponents.
    """
    spreads, values = [], []
    for scale in (2 ** (30 * reach), 2 ** (40 * reach)):
        places = [*range(scale, scale + _NEIGHBOURS), 2 * scale]
        values.append([term(n) for n in places])
        spreads.append([_minus(value, values[-1][0]) for value in values[-1]])
    near, far = (max(map(_size, spread)) for spread in spreads)
    known = [_size(gap) for gap in spreads[1] if _is_known_nonzero(gap)]
    if known and max(known) > max(near - 0.01, -20):
        raise Diverges("a limit does not exist")
    drift = _size(_minus(values[1][0], values[0][0]))
    return _blurred(values[1][0], max(together(near, far, drift), -100) + _SAFETY)


def derivative(
    function: Callable[[Fraction], NumberOrMatrix], order: int, bits: int
) -> NumberOrMatrix:
    """Return the derivative at 0 of this order, as the difference quotient Δⁿf/hⁿ with h = 2^−bits.

    It is taken a little to each side. Where the two differ much, there is a kink or a jump.
    """
    step = Fraction(1, 2**bits)
    function(ZERO)  # it has to be defined there
    differences = [function((k - Fraction(order + 1, 2)) * step) for k in range(order + 2)]
    for _ in range(order):
        pairs = zip(differences[1:], differences)
        differences = [multiply(1 / step, _minus(after, before)) for after, before in pairs]
    below, above = differences
    mean, gap = multiply(HALF, add(below, above)), _minus(above, below)
    scale = max(_size(mean), 0)
    if _is_known_nonzero(gap) and _size(gap) > scale - 2:
        raise Undefined("a function has no derivative there")
    return _blurred(mean, together(_size(gap), scale - bits) + _SAFETY)


class Recurrent:
    """A sequence a₀, a₁, … that obeys some linear recurrence of at most `order` terms.

    Its first terms come from `terms`. The later ones follow from the recurrence that these show.
    """

    def __init__(self, terms: Iterator[Number], order: int) -> None:
        self._terms, self._order = terms, order
        self._known: list[Number] = []

    def __getitem__(self, n: int) -> Number:
        if n >= 2 * self._order + 2 * _TERMS:
            first = [self[k] for k in range(len(self.polynomial) - 1)]
            return PlainMatrix([first]).times_power(self._step, n).rows[0][0] if first else ZERO
        while len(self._known) <= n:
            if len(self._known) < 2 * self._order:
                term = next(self._terms, None)
                if term is None:  # it was broken off at an earlier point
                    raise OutOfReach("it takes too many steps")
            else:
                term = -_convolved(self.polynomial[1:], self._known)
            self._known.append(term)
        return self._known[n]

    @cached_property
    def polynomial(self) -> list[Number]:
        """The polynomial of the shortest recurrence, by Berlekamp and Massey."""
        terms = [self[k] for k in range(2 * self._order)]
        best: list[Number] = [ONE]
        before: list[Number] = [ONE]  # the last that failed, scaled to miss by 1 and shifted along
        degree = 0
        for n in range(len(terms)):
            before = [ZERO, *before]
            miss = _convolved(best, terms[: n + 1])
            if is_negligible(miss):
                continue
            mended = [tamed(a - miss * b) for a, b in zip_longest(best, before, fillvalue=ZERO)]
            if 2 * degree <= n:
                before, degree = [c * reciprocal(miss) for c in best], n + 1 - degree
            best = mended
        return [ZERO if is_negligible(c) else c for c in [*best, *[ZERO] * degree][: degree + 1]]

    @cached_property
    def _step(self) -> PlainMatrix:
        return companion([-c for c in self.polynomial[:0:-1]])

    @cached_property
    def _fraction(self) -> tuple[list[Number], list[Number]]:
        """The numerator and the denominator of Σ aₙzⁿ."""
        f = self.polynomial
        top = [_convolved(f, self._known[: n + 1]) for n in range(len(f) - 1)]
        return top[::-1], f[::-1]

    def generating(self, z: Number) -> Number:
        """Return Σ aₙzⁿ."""
        top, bottom = self._fraction
        return value_at(top, z) * reciprocal(value_at(bottom, z))

    def amplitude(self, root: Number) -> Number:
        """Return c, where c · rootⁿ is the part of aₙ that belongs to a simple root."""
        top, bottom = self._fraction
        pole = reciprocal(root)
        return -root * value_at(top, pole) * reciprocal(value_at(slope_of(bottom), pole))

    def mean(self) -> Number:
        """Return Σ n aₙ / Σ aₙ, which is the logarithmic derivative of Σ aₙzⁿ at 1."""
        above, below = (
            value_at(slope_of(f), ONE) * reciprocal(value_at(f, ONE)) for f in self._fraction
        )
        return above - below


def _convolved(weights: list[Number], terms: list[Number]) -> Number:
    """Return w₀ times the last term, plus w₁ times the one before it, and so on."""
    spend(len(weights))
    return total([w * a for w, a in zip(weights, reversed(terms))])


def companion(weights: list[Number]) -> PlainMatrix:
    """Return the step of the row (a_k, …, a_{k+d−1}), if a_{k+d} = c₀a_k + … + c_{d−1}a_{k+d−1}."""
    return PlainMatrix([*PlainMatrix.identity(len(weights)).rows[1:], weights]).transposed()
