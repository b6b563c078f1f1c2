from itertools import product

import pytest
import sympy

from rca54sym import BoundaryDrivenChain, Equilibrium, Rule
from rca54sym.model.dynamics import REVERSIBLE


def test_the_sixteen_reversible_rules():
    wanted = [n for n in range(256) if all((n >> k & 1) != (n >> k + 2 & 1) for k in (0, 1, 4, 5))]
    assert list(REVERSIBLE) == wanted and len(wanted) == 16


@pytest.mark.parametrize("number", REVERSIBLE)
def test_stepping_back_undoes_a_step(number):
    rule = Rule(number)
    for bits, t in product(product("01", repeat=6), (0, 1)):
        assert rule.step_back(rule.step("".join(bits), t), t + 1) == "".join(bits)


def test_the_matrices_map_ring_states_to_each_other():
    state, rule = Equilibrium(p_l="1/3", p_r="2/7"), Rule()
    p, primed = (
        sympy.Matrix([state.ring_probability(s, k) for s in product((0, 1), repeat=6)])
        for k in (False, True)
    )
    assert sum(p) == 1 and p != primed
    assert rule.U_e(6) * p == primed == rule.shift(6) * p and rule.U_o(6) * primed == p


@pytest.mark.parametrize("point", [("1/3", "2/7"), (1, "1/2"), (0, 0)])
def test_the_driven_chain_keeps_its_steady_state(point):
    chain = BoundaryDrivenChain(6, Equilibrium(p_l=point[0], p_r=point[1]))
    assert sympy.ones(1, 64) * chain.markov_matrix == sympy.ones(1, 64)
    assert chain.markov_matrix * chain.steady_state == chain.steady_state


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Rule(30), "not reversible"),
        (lambda: Rule().step("010"), "even number of sites"),
        (lambda: Rule().chi(0, 2, 0), "three bits"),
        (lambda: Rule().U_e(40), "limit"),
        (lambda: BoundaryDrivenChain(5), "even number of sites"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
