"""C(x, t) for independent coins: one finite sum, and all sites at once.

With a = 1 − p_l + p_l y and b = 1 − p_r + p_r y, the column of `two_point` is a number,

    Vₓ = aˣ (Σ_{j ≥ 0} (y a(y) b(y))ʲ + Σ_{m = 1}^{x} (b(1/y)/(y a(y)))ᵐ).

As a series in 1/y, a term with m > x would hold only powers below −x, which are times before 0.
So both sums may run to infinity, and the bracket is a series Σ z(n) yⁿ that is free of x. With
c(n) = z(n)/N − 1/N², the coefficient of yʰ gives

    C(x, x + 2h) = Σⱼ binom(x, j) p_lʲ (1 − p_l)^(x − j) c(h − j).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice, pairwise
from operator import mul

from flint import fmpz

from rca54sym.exact import polynomial
from rca54sym.exact.field import Field
from rca54sym.exact.linear_recurrence import GeneratingFunction
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.model.spacetime.tiling import Tiling
from rca54sym.progress import progress


class Binomial:
    """The sequence c(n) of a tiling with independent coins, and its binomial means."""

    def __init__(self, tiling: Tiling) -> None:
        self.tiling, self.field, self.coins = tiling, tiling.field, tiling.left

    @cached_property
    def ahead(self) -> GeneratingFunction:
        """c(0), c(1), …, from Σ z(n) yⁿ = 1/(1 − y a b)."""
        both = polynomial.multiply(self.coins.one_toss, self.tiling.right.one_toss)
        return self._centred([ONE], [ONE, *(-c for c in both)])

    @cached_property
    def behind(self) -> GeneratingFunction:
        """c(−1), c(−2), …. In u = 1/y their z add up to φ/(1 − φ), where φ = u b(u)/a(1/u)."""
        a, b = self.coins.one_toss, self.tiling.right.one_toss
        above = [*[ZERO] * len(a), *b]  # φ = above/(a reversed)
        return self._centred(above[1:], polynomial.add(a[::-1], above, -ONE))

    def _centred(self, top: Polynomial, bottom: Polynomial) -> GeneratingFunction:
        """Go from the z to the c. Taking off 1/N² from each removes the pole at 1."""
        pole, zeros = [ONE, -ONE], self.tiling.zeros
        rest = polynomial.divide(bottom, pole)[0]
        top = polynomial.divide(polynomial.add(top, rest, -zeros), pole)[0]
        return GeneratingFunction([c * zeros / rest[0] for c in top], [c / rest[0] for c in rest])

    def correlation(self, x: int, h: int) -> Scalar:
        """Return C(x, x + 2h), for x ≥ 0 and x + 2h ≥ 0."""
        total, terms = ZERO, falling(self.field, self.ahead, self.behind, h, x + 1)
        for j, c in zip(progress(range(x + 1), "terms"), terms):
            total += self.coins.binomial(x, j) * c
        return total

    def diagonal(self, t: int) -> Iterator[Scalar]:
        """Yield C(0, t), …, C(t, t), with a fixed number of operations for each.

        Times the two denominators Q, the series of the c is a polynomial P. So Q·Cₓ = aˣ P for the
        series Cₓ of site x, and a few neighbouring heights of it give the next lower one. We keep
        such a window, and multiply it by a to go to the next site.
        """
        Q, P, offset = self._relation
        order, h = len(Q) - 1, (t + 1) // 2
        # We count in a `unit` that makes all numbers whole, so that no step has to cancel.
        per_site, (p, q) = self._whole([self.coins.mean, ONE - self.coins.mean])
        unit = (per_site * self._whole(self.tiling.right.one_toss)[0]) ** h * self.tiling.zeros**2
        window = [
            c / unit for c in islice(self.ahead.recurrence.terms(self.field, h), max(order, 1))
        ]
        per_Q, Q = self._whole(Q)
        per_P, P = self._whole(P)
        scale = per_P / per_Q / unit
        for x in progress(range(t + 1), "sites"):
            yield window[0] * unit
            for _ in range(2 if (x + t) % 2 else 1):
                h -= 1
                source = scale * _coefficient(p, q, x, P, h + order + offset)
                window.insert(0, (source - _dot(Q, window[:order][::-1])) / Q[-1])
            window = [p * a + q * b for a, b in pairwise(window[: max(order, 1) + 1])]
            h, unit = h + 1, unit * per_site

    def _whole(self, f: Polynomial) -> tuple[Scalar, Polynomial]:
        """Return f as a number times a polynomial without denominators."""
        content = ONE if self.field.symbolic else self.field.content(f)
        return content, [c / content for c in f]

    @cached_property
    def _relation(self) -> tuple[Polynomial, Polynomial, int]:
        """Q, P and d with Q(y) Σ c(n) yⁿ = P(y)/y^d."""
        ahead, behind = self.ahead, self.behind
        # In y, the second half is y^(d − e) top/bottom with both reversed, of degrees e − 1 and d.
        bottom, top = behind.bottom[::-1], behind.top[::-1]
        offset = max(len(top) - len(bottom) + 1, 0)
        first = [ZERO] * offset + polynomial.multiply(ahead.top, bottom)
        second = [ZERO] * (len(bottom) - 1 - len(top) + offset)
        second += polynomial.multiply(top, ahead.bottom)
        return polynomial.multiply(ahead.bottom, bottom), polynomial.add(first, second), offset


def _coefficient(p: Scalar, q: Scalar, x: int, P: Polynomial, n: int) -> Scalar:
    """Return the coefficient of yⁿ in (q + p y)ˣ P. The long factor of its terms is taken out."""
    lowest, highest = max(n - len(P) + 1, 0), min(n, x)
    if highest < lowest:
        return ZERO
    total, ways = ZERO, fmpz.bin_uiui(x, lowest)
    for j in range(lowest, highest + 1):
        total += P[n - j] * p ** (j - lowest) * q ** (highest - j) * ways
        ways = ways * (x - j) // (j + 1)
    return total * p**lowest * q ** (x - highest)


def _dot(f: Polynomial, values: list[Scalar]) -> Scalar:
    return sum(map(mul, f, values), ZERO)


def falling(
    field: Field, ahead: GeneratingFunction, behind: GeneratingFunction, h: int, count: int
) -> Iterator[Scalar]:
    """Yield c(h), c(h − 1), …, of which `count` are wanted."""
    if h >= 0:
        lowest = max(h - count + 1, 0)
        yield from reversed(list(islice(ahead.recurrence.terms(field, lowest), h - lowest + 1)))
    yield from behind.recurrence.terms(field, max(-h - 1, 0))
