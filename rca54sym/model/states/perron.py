"""The leading eigenvalue of a non-negative transfer matrix, and whether it stands alone.

By the theorem of Perron and Frobenius, the largest real eigenvalue is also largest in modulus.
With symbols, which root that is gets decided at a few points where no weight is negative.
"""

from collections.abc import Collection
from math import gcd

import sympy

from rca54sym.errors import Undefined
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import Polynomial
from rca54sym.model.inputs import in_range, shown
from rca54sym.model.nonzero_fields import Witness, sample_points
from rca54sym.numeric import numerics
from rca54sym.symbolic.roots import PolyRoot, roots_of

NO_LEADER = "the state has no single leading eigenvalue: {}. Give one ergodic part of it."


def allowed_points(weights: Collection[sympy.Expr]) -> list[Witness]:
    """Return a few values of the symbols at which no weight is negative."""
    for weight in weights:
        in_range(weight, "a weight", None, "The weights of a state cannot be negative.")

    def is_allowed(point: Witness) -> bool:
        try:
            return all(numerics.sign(weight, point) >= 0 for weight in weights)
        except Undefined:
            return False

    symbols = {x for weight in weights for x in weight.free_symbols}
    points = list(filter(is_allowed, sample_points(symbols)))
    if not points:
        raise ValueError(
            "some weight is negative at every value of the symbols that was tried. Check the signs."
        )
    return points


def leading_eigenvalue(field: Field, transfer: linear.Matrix, points: list[Witness]) -> sympy.Expr:
    """Return the largest real eigenvalue. It must be simple, and the same root at each point."""
    factors = field.factor(linear.characteristic_polynomial(transfer, list(transfer)))
    multiplicities = {_rightmost_root(field, factor): power for factor, power in factors}
    leaders = set()
    for point in points:
        real = [root for root in multiplicities if not numerics.approximate(root, point, 200).imag]
        leaders.add(max(real, key=numerics.by_value(point)))
    if len(leaders) > 1:
        raise ValueError(NO_LEADER.format("which one leads depends on the symbols"))
    (eigenvalue,) = leaders
    if eigenvalue == 0:
        raise ValueError(
            "every long word has weight zero in this state, as its leading eigenvalue is 0. "
            "Check the matrices."
        )
    if multiplicities[eigenvalue] > 1:
        raise ValueError(NO_LEADER.format(f"{shown(eigenvalue)} is repeated"))
    return eigenvalue


def _rightmost_root(field: Field, factor: Polynomial) -> sympy.Expr:
    if len(factor) <= 3:
        return roots_of(field, factor)[-1]
    return PolyRoot(0, *map(field.to_sympy, reversed(factor)))


def period_of(chain: Automaton) -> int:
    """Return the greatest common divisor of the lengths of the cycles, in sites.

    If d is the distance from one fixed hidden state, that is the gcd of d(a) + 1 − d(b) over all
    steps a → b.
    """
    steps, period = [chain.either(0), chain.either(1)], 0
    distance: dict[tuple[int, Label], int] = {(0, 0): 0}
    queue = list(distance)
    for phase, state in queue:
        for following in steps[phase][state]:
            target = 1 - phase, following
            if target not in distance:
                distance[target] = distance[phase, state] + 1
                queue.append(target)
            period = gcd(period, distance[phase, state] + 1 - distance[target])
    return period
