"""Holds the short forms and derivatives of random time states against direct products.

    cd tests && python -m hunts.short_forms --minutes 20 --seed 1

Wherever a short form says that it is valid, it must have the right value. A derivative may refuse
to give a number, but one that it gives must be the slope of the direct products.
"""

import random

import sympy
from hunts.time_states import (
    Direct,
    a,
    agrees,
    disguised,
    draw,
    mp,
    points,
    questions,
    run_over_all_kinds,
)

from rca54sym import evaluate, short_form
from rca54sym.limits import time_limit

STEP = sympy.Rational(1, 10**14)
SMOOTH = "C(t)", "C(2m)", "moment", "wait pmf(t)", "exchange pmf(t)", "persistence pmf(t)"


def number(expr, given):
    """Return the value, or None where there is none."""
    try:
        values = {x.name: given[x.name] for x in expr.free_symbols}
        return mp.convert(evaluate(expr, 20, **values))
    except ValueError:
        return None


def holds(condition, given):
    return number(sympy.Piecewise((1, condition), (0, True), evaluate=False), given) == 1


def slope(reference, matrices, point):
    """Return the derivative by a from within the square, or None if the reference has none."""
    step = STEP if point[a] < 1 else -STEP
    here, there = (reference(Direct(*matrices, {**point, a: point[a] + h})) for h in (0, step))
    return None if None in (here, there) else (there - here) * step.q / step.p


def hunt(seed, shape, numbers, tally, seconds=20):
    """Return what is wrong with one random state."""
    rng = random.Random(seed)
    matrices = even, odd, left = draw(rng, shape, numbers)
    q = disguised(rng, *matrices)
    symbols = set().union(*(x.free_symbols for x in (*even, *odd)))
    places = [p for p in points(rng, symbols) if not left.subs(p).has(sympy.nan, sympy.zoo)]
    directs = [Direct(*matrices, point) for point in places]
    wrong = []
    for name, ask, values, reference in questions(rng, q):
        try:
            with time_limit(seconds):
                result = ask()
        except ValueError:
            continue
        short = short_form(result)
        full, _ = short.doit(), str(short)
        derivative = result.diff(a) if name in SMOOTH and result.has(a) else None
        for point, direct in zip(places, directs):
            given = {**{str(x): value for x, value in point.items()}, **values}
            pairs = []
            if holds(short.valid, given) and number(result, given) is not None:
                pairs.append(("short form", number(full, given), reference(direct)))
            if derivative is not None and (found := number(derivative, given)) is not None:
                pairs.append(("derivative", found, slope(reference, matrices, point)))
            for kind, found, wanted in pairs:
                tally[kind] += wanted is not None
                if wanted is not None and (found is None or not agrees(found, wanted)):
                    where = f"hunt({seed}, {shape!r}, {numbers!r}), {kind} of {name} at {given}"
                    wrong.append(f"{where}: {mp.nstr(found, 10)}, not {mp.nstr(wanted, 10)}")
    return wrong


if __name__ == "__main__":
    run_over_all_kinds(__doc__, hunt)
