"""The hunt for wrong values of a quench: random starts against the sum over the light cone.

cd tests && python -m hunts.quenches --minutes 20 --seed 1
"""

import random
from fractions import Fraction
from itertools import product

import oracle
import sympy
from hunts.running import run

from rca54sym import ChainState, Equilibrium, Quench, m, product_state, soliton_gas, t

RULES = (54,) * 6 + (201, 57, 156, 150, 102)
SYMBOL = sympy.Symbol("a")


def chance(rng):
    return rng.choice([Fraction(rng.randrange(1, 7), 7)] * 5 + [Fraction(1, 2), 0, 1])


def hidden_markov(rng):
    """Return a state with two hidden states, as ours and as the oracle's."""
    weights = {key: rng.choice((0, 1, 1, 2, 3)) for key in product((0, 1), repeat=4)}
    for odd, a in product((0, 1), repeat=2):  # so that both hidden states are met
        weights[odd, rng.randrange(2), a, 1 - a] += 1
        weights[odd, rng.randrange(2), a, a] += 1

    def moves(odd, a):
        ways = list(product((0, 1), repeat=2))
        total = sum(weights[odd, bit, a, b] for bit, b in ways)
        return [(bit, b, Fraction(weights[odd, bit, a, b], total)) for bit, b in ways]

    def matrices(odd):
        return [[[p for bit, _, p in moves(odd, a) if bit == s] for a in (0, 1)] for s in (0, 1)]

    return ChainState(matrices(1), matrices(0)), oracle.repeating(moves, [0, 1])


def side(rng, value):
    """Return one side of a start. It may hold the symbol a, which the oracle has at `value`."""
    kind, p, q = rng.randrange(5), chance(rng), chance(rng)
    ours, theirs = (SYMBOL, value) if rng.random() < 0.2 else (p, p)
    if kind == 0:
        return product_state(ours), oracle.independent(theirs)
    if kind == 1:
        left, right = [Fraction(1, 5), Fraction(2, 3)], [Fraction(3, 4), Fraction(1, 3)]
        right = right[: rng.choice((1, 2))]
        return soliton_gas(left, right), oracle.gas(left, right)
    if kind == 2:
        return hidden_markov(rng)
    return Equilibrium(p_l=ours, p_r=q), oracle.paper(theirs, q)


def comparisons(seed):
    """Yield what was asked of one random quench, our value, and that of brute force."""
    rng = random.Random(seed)
    value, rule = chance(rng), rng.choice(RULES)
    (left, chain), (right, other) = side(rng, value), side(rng, value)
    is_wall = rng.random() < 0.6
    quench = Quench(left, right if is_wall else None, rule)
    chain = oracle.Wall(chain, other) if is_wall else chain

    def compared(what, ours, theirs, **indices):
        at = {SYMBOL: sympy.Rational(value), **{sympy.Symbol(k): v for k, v in indices.items()}}
        return f"{quench} at a = {value}: {what} {indices}", ours.subs(at), theirs

    for word in rng.sample(list(product("01", repeat=5)), 3) + [
        rng.choice(list(oracle.words(chain, 5, rule)))
    ]:
        word = "".join(word)
        yield compared(word, quench.probability(word), oracle.words(chain, 5, rule).get(word, 0))
    a, b = rng.randrange(5), rng.randrange(5)
    both, first, second = (
        oracle.moment(chain, [(k % 2, k) for k in times], rule) for times in ((a, b), (a,), (b,))
    )
    yield compared((a, b), quench.correlator((a, b), connected=True), both - first * second)
    points = [(rng.randint(-2, 2), rng.randrange(4)) for _ in range(rng.randint(1, 3))]
    yield compared(points, quench.moment(points), oracle.moment(chain, points, rule))
    time = rng.randrange(5)
    for x, density in quench.profile(time).items():
        yield compared(("profile", x, time), density, oracle.moment(chain, [(x, time)], rule))
    if rule != 54 or quench.process.automaton.dimensions[0] > 12:
        return
    x, y = rng.randint(-3, 3), rng.randint(-2, 2)
    yield compared(("density", x), quench.density(x, t), oracle.moment(chain, [(x, 4)]), t=4)
    closed = quench.moment([(y, 0), (x, 2 * m + 1)])
    yield compared(("two points", y, x), closed, oracle.moment(chain, [(y, 0), (x, 3)]), m=1)
    closed = quench.correlator((m, m + 1))
    yield compared("corr(m, m + 1)", closed, oracle.moment(chain, [(1, 3), (0, 4)]), m=3)
    # Past the reach of brute force, the two routes to a density must agree.
    late = quench.profile(11)[x].subs(SYMBOL, sympy.Rational(value))
    yield compared(("late", x), quench.density(x, t), late, t=11)


def faults(seed):
    for what, ours, theirs in comparisons(seed):
        if abs(sympy.N(ours - sympy.Rational(theirs), 40, chop=True)) > 1e-30:
            yield f"{what}: {ours}, but brute force gives {theirs}"


if __name__ == "__main__":
    run(__doc__, faults)
