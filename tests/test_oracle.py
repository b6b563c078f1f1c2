"""The oracle against values worked out apart from it, and its two routes against each other."""

from fractions import Fraction as F

import oracle
import pytest


def test_the_paper_state_is_normalised_and_gives_the_density():
    chain = oracle.paper("1/3", "2/7")
    assert sum(oracle.words(chain, 6).values()) == 1
    assert oracle.average(chain, 6, lambda b: b[5]) == F(
        13, 34
    )  # (p_l + p_r)/(1 + p_l + p_r), from Eq. (43)


@pytest.mark.parametrize("rule", [54, 156, 201])
def test_the_two_halves_agree_with_the_whole_light_cone(rule):
    chain = oracle.paper("1/3", "2/7")
    for word, q in oracle.words(chain, 7, rule).items():
        assert oracle.long_word(chain, word, rule) == q


def test_one_hazard_a_side_is_the_paper_state():
    assert oracle.words(oracle.gas(["1/3"], ["2/7"]), 6) == oracle.words(
        oracle.paper("1/3", "2/7"), 6
    )
