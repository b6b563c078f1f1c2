"""The package as a whole: its public names, and its use in bulk."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from operator import methodcaller

import pytest
from support import ROOT

import rca54sym
from rca54sym import (
    BoundaryDrivenChain,
    Equilibrium,
    Rule,
    derive_time_state,
    m,
    omega,
    soliton_gas,
    verify,
    xi,
)


def test_the_oracle_stands_apart():
    assert "rca54sym" not in (ROOT / "tests" / "oracle.py").read_text(encoding="utf-8")


def test_every_public_name_loads():
    assert all(getattr(rca54sym, name) is not None for name in rca54sym.__all__)
    assert callable(rca54sym.check) and not hasattr(rca54sym, "nothing")


@pytest.mark.parametrize(
    "make",
    [
        Equilibrium,
        lambda: Equilibrium(xi="1/5", omega="1/2").time_state(),
        lambda: Equilibrium(xi=xi, omega=omega).time_state(),
        lambda: Equilibrium().time_state().waiting_time("11"),
        lambda: Equilibrium().time_state().exchange_time,
        lambda: Equilibrium(xi=xi, omega=omega).time_state().autocorrelation(2 * m),
        lambda: Equilibrium(xi=2, omega=3).time_state().autocorrelation(2 * m),
        lambda: Equilibrium().time_state().waiting_time("0000").pmf(2 * m),
        lambda: soliton_gas(["1/5", "1/3"], ["2/7"]),
        lambda: derive_time_state(54, soliton_gas(["1/5", "1/3"], ["2/7"])),
        lambda: BoundaryDrivenChain(4),
        lambda: verify("involution-s"),
        Rule,
    ],
)
def test_objects_pickle_compare_and_hash_by_value(make):
    first = make()
    assert len({first, make(), pickle.loads(pickle.dumps(first))}) == 1


def test_different_states_differ_and_none_can_be_changed():
    state = Equilibrium(p_l=0.25, p_r=0.5)
    assert state == Equilibrium(p_l="1/4", p_r="1/2") != Equilibrium(p_l=0.5, p_r=0.25)
    assert state.time_state() != Equilibrium(p_l=0.5, p_r=0.25).time_state()
    with pytest.raises(AttributeError):
        state.p_l = 1


def test_a_sweep_in_processes():
    states = [
        Equilibrium(p_l=Fraction(i, 4), p_r=Fraction(j, 4)).time_state()
        for i in range(5)
        for j in range(5)
    ]
    with ProcessPoolExecutor(2) as pool:
        assert list(pool.map(methodcaller("autocorrelation", 10), states)) == [
            q.autocorrelation(10) for q in states
        ]
