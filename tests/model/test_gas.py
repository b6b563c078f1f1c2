"""The soliton gas, as it is written down, against the derivation and the light cone."""

import pickle
import random
from fractions import Fraction
from itertools import product

import oracle
import pytest
import sympy

from rca54sym import ChainState, Equilibrium, LimitError, derive_time_state, p_l, p_r, soliton_gas
from rca54sym.output import simulation

LEFT = ["1/5", "1/3", "3/4", "1/7", "2/9", "4/5", "1/2", "3/8"]
RIGHT = ["2/7", "3/5", "1/2", "5/6", "1/11", "2/3", "1/4", "5/9"]
a, b, c = sympy.symbols("a b c")


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (LEFT[:1], RIGHT[:1]),
        (LEFT[:2], RIGHT[:1]),
        (LEFT[:1], RIGHT[:3]),
        (LEFT[:3], RIGHT[:2]),
        (LEFT[:4], RIGHT[:4]),
        ([a, b], [c]),
        ([a, b], [b, a]),
        (["1/3", "1/5", "1/5"], ["2/7", "2/7"]),
        (["sqrt(2)/2", "1/3"], ["exp(-1)"]),
    ],
    ids=str,
)
def test_it_is_the_derived_time_state_in_the_same_basis(left, right):
    gas = soliton_gas(left, right)
    assert gas.time_state() == derive_time_state(54, gas)


def test_hazards_on_the_edge():
    rng = random.Random(0)
    for _ in range(25):
        left, right = (rng.choices([0, 1, "1/2", "1/3"], k=rng.randint(1, 3)) for _ in range(2))
        if any(side[-1] == 0 and 1 in side for side in (left, right)):
            with pytest.raises(ValueError, match="for ever or never"):
                soliton_gas(left, right)
            continue
        gas = soliton_gas(left, right)
        assert gas.time_state() == derive_time_state(54, gas), (left, right)


def test_one_hazard_a_side_is_the_papers_state():
    assert soliton_gas([p_l], [p_r]).time_state() == Equilibrium().time_state()


def test_eight_hazards_a_side_against_the_light_cone():
    gas = soliton_gas(LEFT, RIGHT)
    saw = gas.time_state()
    assert saw.dimension == 80 and saw is gas.time_state()
    # The oracle's own chain. Its start is ours, once the oracle has found that stationary.
    hidden = list(product((0, 1), (0, 1), range(8), range(8)))
    start = {state: Fraction(p.p, p.q) for state, p in zip(hidden, gas.left) if p}
    chain = oracle.Chain(_moves(LEFT, RIGHT), start)
    assert chain.read(chain.read(start, 1, None), 2, None) == start and sum(start.values()) == 1
    for word in ("0" * 17, "110" + "0" * 13 + "11", saw.sample(16, 0)):
        assert saw.probability(word) == oracle.long_word(chain, word) > 0


def _moves(left, right):
    hazards = [list(map(Fraction, side)) for side in (left, right)]

    def moves(odd, hidden):
        first, second, *counters = hidden
        side = int(odd == (first == second == 1))
        hazard = hazards[side][counters[side]]
        for mover, chance in ((0, 1 - hazard), (1, hazard)):
            after = list(counters)
            after[side] = 0 if mover else min(counters[side] + 1, len(hazards[side]) - 1)
            bit = mover ^ ((first, second) == (0, 1))
            yield bit, (second, bit, *after), chance

    return moves


@pytest.mark.parametrize(("left", "right"), [(5, 1), (6, 5), (8, 8)])
def test_no_smaller_time_state_exists(left, right):
    saw = soliton_gas(LEFT[:left], RIGHT[:right]).time_state().process.automaton
    assert saw.minimal().dimensions == [left * right + left + right] * 2


def test_it_is_the_plain_state_with_its_matrices():
    gas = soliton_gas([a, "1/3"], ["2/7", "1/2"])
    plain = ChainState(gas.odd, gas.even)
    assert isinstance(gas, ChainState) and len({gas, plain}) == 1
    assert (gas.left, gas.right) == (plain.left, plain.right)
    assert gas != soliton_gas([a, "1/3"], ["2/7", "1/3"])
    assert pickle.loads(pickle.dumps(gas)).hazards == gas.hazards
    assert eval(repr(gas), {"soliton_gas": soliton_gas}) == gas
    assert gas.at({a: sympy.S.Half}).hazards[0][0] == sympy.S.Half


def test_too_many_hazards_are_refused_at_once():
    with pytest.raises(LimitError, match="fewer hazards"):
        soliton_gas(["1/2"] * 20, ["1/2"] * 20)
    with pytest.raises(LimitError, match="fewer symbols"):
        soliton_gas(sympy.symbols("a:7"), sympy.symbols("b:7")).time_state()


def test_a_simulation_of_the_gas():
    gas = soliton_gas(["1/9", "3/4"], ["4/5", "1/7"])
    means, errors = simulation.autocorrelation(gas, 8, 20_000, 0)
    exact = [float(gas.time_state().autocorrelation(t)) for t in range(9)]
    assert all(abs(means - exact) < 4 * errors + 1e-3)


# The two finite facts on which the proof in docs/other-states.md rests.


def zeros(l, r, middle):
    """Return {cell: (i, j)} for the zeros of the lattice, with (middle, middle) at the origin."""
    found = {}
    for i, j in product(range(len(l) + 1), range(len(r) + 1)):
        height = sum(l[:i]) - sum(l[:middle]) + sum(r[:j]) - sum(r[:middle])
        found[i - j, i + j - 2 * middle + 2 * height] = i, j
    return found


def bit(cells, x, t):
    return int((x, t + (x + t) % 2) not in cells)


@pytest.mark.parametrize(("rule", "holds"), [(54, True), (150, False)])
def test_the_lattice_of_zeros_is_a_run(rule, holds):
    results = set()
    for l, r in product(product((0, 1), repeat=3), repeat=2):
        cells = zeros(l, r, 1)
        for t in range(0, 2 + 2 * l[1] + 2 * r[1], 2):
            old = [bit(cells, x, t) for x in (-1, 0, 1)]
            results.add(bit(cells, 0, t + 1) == rule >> (4 * old[0] + 2 * old[1] + old[2]) & 1)
    assert (results == {True}) == holds


def test_a_row_of_the_lattice_reads_the_slots_as_the_gas_does():
    """Two sites further on, the row is in the tile of the last slots that the gas has read."""
    for l, r in product(product((0, 1), repeat=6), repeat=2):
        cells = zeros(l, r, 3)
        for t in range(1, 2 + 2 * l[3] + 2 * r[3], 2):  # site 0 is about to rest, as an odd one is
            bits, i, j = [bit(cells, x, t) for x in (0, 1)], 3, 3
            assert (l[i] if bits == [1, 1] else r[j]) == (bits != [0, 0])
            for odd in (True, False):
                is_left = odd != (bits[-2:] == [1, 1])
                i, j = i + is_left, j - (not is_left)
                bits.append((l[i] if is_left else r[j]) ^ (bits[-2:] == [0, 1]))
            assert bits[2:] == [bit(cells, x, t) for x in (2, 3)]
            assert cells[max(cell for cell in cells if cell[0] == 2 and cell[1] <= t)] == (i, j)
