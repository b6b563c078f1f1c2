"""Joint cumulants from moments."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import TypeVar

import sympy

from rca54sym.exact.polynomial import Scalar

Member = TypeVar("Member")
Number = TypeVar("Number", Scalar, sympy.Expr)


def joint_cumulant(
    moment: Callable[[list[Member]], Number], members: Sequence[Member], *, centred: bool
) -> Number:
    """Return the joint cumulant κ from the moments μ:

        κ(S) = μ(S) − Σ κ(S ∖ B) μ(B),

    over the sets B that leave the first member of S out. If the moments are those of `centred`
    observables, one alone has mean zero, so B and S ∖ B have two members or more.
    """
    least = 2 if centred else 1

    @cache
    def mu(chosen: tuple[int, ...]) -> Number:
        return moment([members[k] for k in chosen])

    known: dict[tuple[int, ...], Number] = {}

    def kappa(chosen: tuple[int, ...]) -> Number:
        if chosen in known:
            return known[chosen]
        total = mu(chosen)
        for size in range(least, len(chosen) - least + 1):
            for block in combinations(chosen[1:], size):
                rest = tuple(k for k in chosen if k not in block)
                total = total - kappa(rest) * mu(block)
        known[chosen] = total
        return total

    return kappa(tuple(range(len(members))))
