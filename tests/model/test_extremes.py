"""Huge and tiny arguments get an answer or a refusal."""

import itertools

import mpmath
import pytest

from rca54sym import Equilibrium, LimitError, evaluate, m, soliton_gas, t, x


def test_the_entropy_of_rare_movers():
    """The reference is (H(p_l) + H(p_r))/(2N), in mpmath with enough digits."""
    found = evaluate(Equilibrium().time_state().entropy_rate, p_l="1e-150", p_r="1e-150")
    with mpmath.workdps(200):
        p = mpmath.mpf("1e-150")
        wanted = -(p * mpmath.log(p) + (1 - p) * mpmath.log(1 - p)) / (1 + 2 * p)
        assert abs(found / wanted - 1) < 1e-15


def test_the_gas_at_a_late_time():
    """The references are the exact value, and the closed form at that site."""
    gas = soliton_gas(["1/5", "1/3"], ["2/7"])
    C = gas.correlation(x, t)
    for site in (3, -4):
        assert (
            abs(evaluate(C, x=site, t=10**4) / evaluate(gas.correlation(site, 10**4)) - 1) < 1e-14
        )
    far = evaluate(gas.correlation(3, t), t=10**12)
    assert abs(evaluate(C, x=3, t=10**12) / far - 1) < 1e-14
    with pytest.raises(LimitError, match="smaller x"):
        evaluate(C, x=5000, t=10**4)


def test_the_sum_of_the_gas_has_the_value_that_its_coins_give():
    gas = soliton_gas(["1/5", "1/3"], ["2/7"])
    written = gas.correlation(m, 2 * m + t).expand().formula
    assert written.subs({m: 2, t: 1}).doit() == gas.correlation(2, 5)


def test_what_cannot_end_is_refused():
    saw = Equilibrium(p_l="1e-3000", p_r="1/3").time_state()
    with pytest.raises(LimitError, match="square root"):
        saw.autocorrelation(2 * m)
    with pytest.raises(LimitError, match="number of times"):
        saw.correlator(itertools.repeat(0))
