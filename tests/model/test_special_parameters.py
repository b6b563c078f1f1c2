"""Results about infinite times, at parameters where their general formula fails.

Each reference value is worked out by hand for a Markov chain of two states.
"""

import mpmath
import pytest
import sympy
from sympy import Rational

from rca54sym import Equilibrium, TimeState, evaluate, nu, s

a, b = sympy.symbols("a b")
B = [[[1 - a, a], [0, 0]], [[0, 0], [b, 1 - b]]]
"""Writes its state. It leaves 0 with the chance a, and 1 with the chance b."""


def test_a_spectrum_keeps_its_denominator():
    # C(t) = (2/9) 4^(−|t|), so S(0) = (2/9)(1 + 1/4)/(1 − 1/4).
    A = [[["3/4", 0], ["1/2", 0]], [[0, "1/4"], [0, "1/2"]]]
    assert TimeState(A, A).power_spectrum(nu).subs(nu, 0) == Rational(10, 27)
    assert TimeState(A, A).power_spectrum(0) == Rational(10, 27)


def test_a_root_that_the_boundary_no_longer_sees():
    # At a = 0 the chain never writes a one. At b = 0 it writes nothing else.
    scgf = TimeState(B, B).scgf(s)
    assert evaluate(scgf, a=0, b="1/2", s=2) == 0
    assert evaluate(scgf, a="1/2", b=0, s=-2) == -2


def test_correlations_that_vanish_decay_at_once():
    rate = TimeState(B, B).decay_rate
    assert evaluate(rate, a=0, b="1/2") == mpmath.inf
    assert evaluate(rate, a="1/4", b="1/4") == pytest.approx(mpmath.log(2))


def test_the_papers_state_needs_no_special_cases():
    q = Equilibrium().time_state()
    for result in (q.scgf(s), q.cumulant_rate(3), q.persistence_time.mean, q.exchange_time.mean):
        assert not result.has(sympy.Piecewise)
