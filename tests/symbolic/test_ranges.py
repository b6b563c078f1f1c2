"""A closed form has the right value, or none, wherever `subs`, a sum or a limit takes it.

The references are the brute force of oracle.py, and results at whole times, from the matrices.
"""

import math
import pickle
from fractions import Fraction
from functools import cache

import numpy
import oracle
import pytest
import sympy
from support import agrees
from sympy import Limit, Rational, Sum, oo

from rca54sym import (
    Equilibrium,
    LimitError,
    check,
    closed_form,
    evaluate,
    m,
    n,
    p_l,
    p_r,
    soliton_gas,
    t,
    x,
)
from rca54sym.errors import Undefined
from rca54sym.symbolic.recurrence import RecurrenceTerm
from rca54sym.symbolic.root_sum import RootSum

POINT = {p_l: Rational(1, 3), p_r: Rational(2, 7)}
HAZARDS = ["1/5", "1/3"], ["2/7"]
general, usual, gas = Equilibrium(), Equilibrium(p_l="1/3", p_r="2/7"), soliton_gas(*HAZARDS)
q, saw = general.time_state(), usual.time_state()
i, j, a = sympy.symbols("i j a")

SEQUENCES = {
    "C(t)": q.autocorrelation,
    "C(2t) at numbers": lambda t: saw.autocorrelation(2 * t),
    "one power": lambda t: q.exchange_time.pmf(2 * t + 1),
    "first terms": saw.persistence_time.pmf,
    "sum over roots": saw.waiting_time("000").pmf,
    "correlator": lambda t: saw.correlator((0, 1, t + 1)),
    "C(1, t)": lambda t: usual.correlation(1, t),
    "C(t, 4)": lambda t: usual.correlation(t, 4),
    "gas": lambda t: gas.correlation(t, 2),
    "M(t)": usual.total_correlation,
    "word": lambda t: closed_form(f"q_{{0^({t})}}" if t else "1", usual),
    "partial sum": lambda t: closed_form(f"sum(p_E(k), k, 1, {t})", usual),
}
every = pytest.mark.parametrize("name", SEQUENCES)


@cache
def form(name):
    return SEQUENCES[name](t).subs(POINT)


@cache
def term(name, time):
    return SEQUENCES[name](time).subs(POINT)


def brute(chain, site, time):
    """C(x, t), by the symmetry C(x, t) = C(−x, −t − 1) before time 0."""
    if time < 0:
        return brute(chain, -site, -time - 1)
    return oracle.space_time(chain, site, time) - chain.probability("1") ** 2


@every
def test_first_values_are_right_and_real(name):
    for time in (0, 1, 2, 5):
        wanted = pytest.approx(float(term(name, time)), rel=1e-12, abs=1e-15)
        assert float(form(name).subs(t, time).doit()) == wanted
        assert float(form(name).subs({t: time}, simultaneous=True).doit()) == wanted
        assert float(form(name).evalf(subs={t: time})) == wanted
    total = Sum(form(name), (t, 0, 3))
    wanted = sum(term(name, time) for time in range(4))
    assert agrees(total, wanted) and closed_form(total) == wanted
    assert total.doit().expand() == wanted


@every
def test_there_is_no_value_before_0_or_between_whole_times(name):
    for copy in (form(name), pickle.loads(pickle.dumps(form(name))), form(name).doit()):
        for time in (-1, -2, Rational(1, 2), 2.5):
            assert copy.subs(t, time) is sympy.nan
    assert form(name).evalf(subs={t: -1}) is sympy.nan
    for time in (-1, "1/2"):
        with pytest.raises(Undefined):
            evaluate(form(name).subs(t, a), a=time)
    if name != "gas":  # whose sum `lambdify` refuses
        found = sympy.lambdify(t, form(name))(numpy.array([-1, 0.5, 2]))
        assert found == pytest.approx([math.nan, math.nan, float(term(name, 2))], nan_ok=True)


@every
def test_a_sum_that_leaves_the_range_is_refused(name):
    for total in (Sum(form(name), (t, -1, 1)), Sum(form(name).subs(t, 1 - t), (t, 0, 2))):
        for route in (closed_form, evaluate):
            with pytest.raises(Undefined):
                route(total)
        assert total.doit() is sympy.nan
    for total in (Sum(form(name), (t, -oo, 0)), Sum(form(name).subs(t, t / 2), (t, 0, 1))):
        with pytest.raises(ValueError):
            closed_form(total)


def test_negative_times_by_a_route_that_has_them():
    chain = oracle.paper("1/3", "2/7")
    wanted = sum(brute(chain, 1, time) for time in (-1, 0, 1))
    assert wanted == Fraction(139, 1156)
    assert closed_form(Sum(usual.correlation(1, a), (a, -1, 1))) == wanted
    with pytest.raises(Undefined) as refusal:
        closed_form(Sum(form("C(1, t)"), (t, -1, 1)))
    assert closed_form(str(refusal.value).split('"')[1], usual) == wanted
    extrapolated = Sum(form("C(1, t)").expand(), (t, -1, 1)).doit().expand()
    relation = sympy.Eq(Sum(form("C(1, t)"), (t, -1, 1)), extrapolated, evaluate=False)
    assert extrapolated != wanted and check(relation).status == "undecided"


def test_sums_and_limits_that_stay_in_the_range():
    C, c = form("C(t)"), [term("C(t)", time) for time in range(4)]
    assert closed_form(Sum(C.subs(t, abs(t)), (t, -3, 3))) == 2 * sum(c) - c[0]
    assert closed_form(Sum(sympy.Piecewise((C, t >= 0), (0, True)), (t, -7, 3))) == sum(c)
    assert agrees(closed_form(Sum(C.subs(t, n - t), (t, 0, n))), sum(c), n=3)
    assert closed_form(Limit(C.subs(t, t - 5), t, oo)) == 0
    power = form("one power")
    assert sympy.summation(power, (t, 0, oo)) == closed_form(Sum(power, (t, 0, oo)))
    assert sympy.limit(power, t, oo) == 0 and sympy.limit(power, t, 2) == term("one power", 2)
    with pytest.raises(NotImplementedError, match="from 0 on"):
        sympy.limit(power, t, -1)


def test_a_limit_does_not_keep_only_the_last_parity():
    total = q.autocorrelation(t).subs(p_r, POINT[p_r]) + 1
    with pytest.raises(NotImplementedError, match="closed_form"):
        sympy.limit(total, p_l, POINT[p_l])
    assert agrees(closed_form(Limit(total, p_l, POINT[p_l])), term("C(t)", 4) + 1, t=4)


def test_a_pair_of_complex_roots_gives_a_real_number():
    C = q.autocorrelation(2 * m)
    wanted = oracle.covariance(oracle.paper("1/3", "2/7"), 4, 5)
    assert C.subs(POINT).subs(m, 2) == C.subs(m, 2).subs(POINT) == wanted
    assert C.subs(POINT).subs(m, 300) == C.subs(m, 300).subs(POINT) == saw.autocorrelation(600)
    twice = q.correlator((0, 2 * m, 2 * m + 2 * n)).subs(POINT)
    assert twice.subs(m, 2).subs(n, 3) == saw.correlator((0, 4, 10))


def test_a_power_that_is_too_long_is_refused():
    power = q.exchange_time.pmf(t)
    for attempt in (
        lambda: power.subs(POINT).subs(t, 10**12),
        lambda: power.subs(t, 10**12).subs(POINT),
        lambda: power.subs({**POINT, t: 10**12}, simultaneous=True),
    ):
        with pytest.raises(LimitError, match="evaluate"):
            attempt()
    far = form("one power").evalf(subs={t: 10**12})
    assert abs(far / evaluate(form("one power"), t=10**12) - 1) < 1e-14


# Bound names


@pytest.mark.parametrize("state", [usual, general, gas], ids=["numbers", "symbols", "gas"])
def test_the_index_of_a_finite_sum_stays_inside(state):
    chain = oracle.gas(*HAZARDS) if state is gas else oracle.paper("1/3", "2/7")
    wanted = sum(brute(chain, site, 2) for site in range(-2, 3))
    total = Sum(state.correlation(x, 2), (x, -2, 2))
    assert total.free_symbols <= set(POINT) and agrees(total, wanted, p_l="1/3", p_r="2/7")
    assert total.subs(POINT).doit() == closed_form(total).subs(POINT) == wanted


@pytest.mark.parametrize("state", [usual, gas], ids=["paper", "gas"])
def test_the_index_of_a_finite_sum_captures_nothing(state):
    C, wanted = state.correlation(x, t), state.correlation(2, 4)
    for renamed in (C.subs({x: j, t: i}), C.subs({x: j, t: i}, simultaneous=True)):
        assert renamed.free_symbols == {i, j} and agrees(renamed, wanted, j=2, i=4)
        assert renamed.subs({j: 2, i: 4}).doit() == wanted
    assert C.xreplace({j: 1, i: 1, x: 2, t: 4}).doit() == wanted


def test_the_variable_of_a_root_captures_nothing():
    total = RootSum(x**3 - a * x - 1, sympy.Lambda(x, a * x**m), x)  # the fifth powers add up to 5a
    assert total.subs(a, x).subs({x: 2, m: 5}) == total.subs({x: 7, a: 2, m: 5}) == 20
    assert RecurrenceTerm(m, (1, a), (0, 1)).subs(a, x).subs({x: 1, m: 10}) == 55
    for name in sympy.symbols("root_0 root_1"):
        waves = RootSum(x**3 - x - 1, sympy.Lambda(x, sympy.exp(name * x)), x)
        assert sympy.lambdify(name, waves)(0) == pytest.approx(3)
    algebraic = Equilibrium(xi=2, omega=3)  # its numbers are roots of a polynomial in x
    total = closed_form(Sum(algebraic.correlation(x, 1), (x, 0, 1)))
    wanted = algebraic.correlation(0, 1) + algebraic.correlation(1, 1)
    assert evaluate(total) == pytest.approx(evaluate(wanted))
