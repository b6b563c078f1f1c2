"""One tail of a binomial sum, T(u) = Σ_{j ≥ j₀} binom(n, j) uʲ, for a huge n and any complex u.

If its terms fall from j₀ on, a few of them enclose it. If they rise, it is (1 + u)ⁿ minus the other
tail, whose terms fall. So all that cancels is in (1 + u)ⁿ, which needs no sum.
"""

from math import comb

from flint import acb, arb, fmpq

from rca54sym import limits
from rca54sym.numeric import functions
from rca54sym.numeric.balls import Enclosed, ball, working_bits
from rca54sym.progress import progress

FEW = 20  # so few terms are added as they are, which keeps a rational sum exact


def tail(n: int, start: int, u: Enclosed) -> Enclosed:
    """Return T(u) = Σ binom(n, j) uʲ over j ≥ start."""
    if start > n:
        return fmpq(0)
    if start <= 0:
        return power(1 + u, n)
    if start <= FEW < n - start:
        return power(1 + u, n) - sum((binomial(n, j) * u**j for j in range(start)), fmpq(0))
    if (abs(ball(u)) * (n - start)).mid() <= start + 1:
        return _falling_tail(n, start, ball(u))
    return power(1 + u, n) - power(u, n) * _falling_tail(n, n - start + 1, 1 / ball(u))


def _falling_tail(n: int, start: int, u: acb) -> acb:
    """Add terms until the rest is negligible. Their ratios fall, so a geometric sum bounds it."""
    negligible, modulus = arb(2) ** -working_bits(), abs(u)
    total, factor = acb(0), arb(1)
    for j in progress(range(start, n + 1), "terms"):
        limits.require(j - start, limits.ADDED_TERMS, "The number of terms", "Use a smaller x.")
        term = factor * u ** (j - start)  # a running product of complex balls would widen fast
        total += term
        step = arb(n - j) / (j + 1)
        factor, ratio = factor * step, modulus * step
        if ratio < 1 and (rest := abs(term) * ratio / (1 - ratio)) < negligible:
            error = arb(0, rest.upper())
            total += acb(error, error)
            break
    return total * binomial(n, start) * power(u, start)


def binomial(n: int, j: int) -> Enclosed:
    """Enclose binom(n, j), however large."""
    if not 0 <= j <= n:
        return fmpq(0)
    if min(j, n - j) <= FEW:
        return fmpq(comb(n, j))
    return acb((arb(n + 1).lgamma() - arb(j + 1).lgamma() - arb(n - j + 1).lgamma()).exp())


def power(x: Enclosed, k: int) -> Enclosed:
    """Return xᵏ, exactly only while that is short."""
    return functions.whole_power(x, k, working_bits())
