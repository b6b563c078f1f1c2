"""The leading eigenvalue of a non-negative transfer matrix, and whether it stands alone."""

from __future__ import annotations

from math import gcd

import sympy

from rca54sym.errors import Undefined
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.model.inputs import in_range, shown
from rca54sym.numeric import numerics
from rca54sym.symbolic.roots import PolyRoot, roots_of

NO_LEADER = "the state has no single leading eigenvalue: {}. Give one ergodic part of it."


def sample_points(entries: set[sympy.Expr]) -> list[dict[sympy.Symbol, sympy.Expr]]:
    """Return a few values of the symbols at which no weight is negative."""
    ordered = sorted(entries, key=sympy.default_sort_key)
    for entry in ordered:
        in_range(entry, "a weight", None, "The weights of a state cannot be negative.")
    names = sorted({x for entry in entries for x in entry.free_symbols}, key=str)
    rising = [sympy.Rational(11 + 2 * k, 23 + 2 * k) for k in range(len(names))]
    points = [
        dict(zip(names, (value * sympy.Rational(*scale) for value in values)))
        for scale in ((1, 1), (1, 41), (13, 1))
        for values in (rising, rising[::-1])
    ]

    def allowed(point: dict[sympy.Symbol, sympy.Expr]) -> bool:
        try:
            return all(numerics.sign(entry, point) >= 0 for entry in ordered)
        except Undefined:
            return False

    if not (points := list(filter(allowed, points if names else [{}]))):
        raise ValueError(
            "some weight is negative at every value of the symbols that was tried. Check the signs."
        )
    return points


def leading_eigenvalue(
    field: Field, transfer: linear.Matrix, points: list[dict[sympy.Symbol, sympy.Expr]]
) -> sympy.Expr:
    """Return the largest real eigenvalue, which must be simple and the same root at each of the points."""
    tops = {}
    for f, power in field.factor(linear.characteristic_polynomial(transfer, list(transfer))):
        tops[
            roots_of(field, f)[-1]
            if len(f) <= 3
            else PolyRoot(0, *map(field.to_sympy, reversed(f)))
        ] = power

    def leader(point: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
        real = [top for top in tops if not numerics.approximate(top, point, 200).imag]
        return max(real, key=numerics.by_value(point))

    eigenvalue, *others = dict.fromkeys(map(leader, points))
    if others:
        raise ValueError(NO_LEADER.format("which one leads depends on the symbols"))
    if eigenvalue == 0:
        raise ValueError(
            "every long word has weight zero in this state, as its leading eigenvalue is 0. Check the matrices."
        )
    if tops[eigenvalue] > 1:
        raise ValueError(NO_LEADER.format(f"{shown(eigenvalue)} is repeated"))
    return eigenvalue


def period_of(chain: Automaton) -> int:
    """Return the greatest common divisor of the lengths of the cycles, in sites."""
    steps, depths, period = [chain.either(0), chain.either(1)], {(0, 0): 0}, 0
    queue = list(depths)
    for phase, state in queue:
        for target in ((1 - phase, s) for s in steps[phase][state]):
            if target not in depths:
                depths[target] = depths[phase, state] + 1
                queue.append(target)
            period = gcd(period, depths[phase, state] + 1 - depths[target])
    return period
