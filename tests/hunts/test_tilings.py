"""Random soliton gases, also with hazards 0 and 1, against brute force in space and time."""

import random
from fractions import Fraction

import oracle
import pytest

from rca54sym import evaluate, m, soliton_gas

CHANCES = [Fraction(a, 6) for a in (0, 1, 2, 3, 3, 4, 5, 6)]


def random_hazards(rng):
    """The last hazard of the left side is inside, so that the gas is one state."""
    left = [*rng.choices(CHANCES, k=rng.randrange(3)), rng.choice(CHANCES[1:-1])]
    right = [*rng.choices(CHANCES, k=rng.randrange(3)), rng.choice(CHANCES[1:])]
    return (left, right)[:: rng.choice((1, -1))]


@pytest.mark.parametrize("seed", range(12))
def test_a_random_gas(seed):
    rng = random.Random(seed)
    hazards = random_hazards(rng)
    gas, chain = soliton_gas(*hazards), oracle.gas(*hazards)
    assert gas.tiling.at_time_zero().counterexample(gas.process.automaton) is None

    x, t = rng.randint(-5, 5), rng.randint(0, 4)
    assert gas.correlation(x, t) == oracle.space_time(chain, x, t) - chain.probability("1") ** 2

    times = sorted(rng.sample(range(14), 4))
    assert gas.correlator([(t % 2, t) for t in times]) == gas.time_state().correlator(times)

    x, half = rng.randint(-3, 3), rng.randint(0, 12)
    gap = gas.correlation(x, 2 * m) - gas.correlation(x, 2 * half)
    assert evaluate(gap + 1, 20, m=half) == pytest.approx(1, abs=1e-18)
    assert gas.profile(9)[x] == gas.correlation(x, 9)

    static, peaks, background = gas.sum_rule
    assert static == peaks + background
