"""`evaluate` against exact fractions, and against itself at another precision."""

from fractions import Fraction
from math import comb

import mpmath
import pytest
import sympy
from support import agrees, saw_at

from rca54sym import Equilibrium, evaluate, limits, m, p_l, p_r, s

Q = Equilibrium().time_state()
C = Q.autocorrelation(2 * m)
EPSILON = Fraction(1, 10**30)
NEAR_EDGES = [
    (Fraction(1, 4) + EPSILON, Fraction(1, 9)),
    (Fraction(1, 4) - EPSILON, Fraction(1, 9)),
    (Fraction(1, 3), EPSILON),
    (1 - EPSILON, 1 - EPSILON),
    (EPSILON, EPSILON**2),
]


@pytest.mark.parametrize("point", [("1/3", "2/7"), ("1/4", "1/9"), *NEAR_EDGES], ids=range(7))
@pytest.mark.parametrize("digits", [1, 15, 200])
def test_digits_match_the_exact_value(point, digits):
    assert agrees(
        C, saw_at(point).autocorrelation(3000), digits, p_l=point[0], p_r=point[1], m=1500
    )


@pytest.mark.parametrize(
    ("expr", "values"),
    [
        *((C, {"p_l": a, "p_r": b, "m": 10**12}) for a, b in [("1/3", "2/7"), *NEAR_EDGES]),
        (C, {"xi": "1/5", "omega": "1/2", "m": 10**12}),
        (C, {"xi": "sqrt(2)", "omega": "pi", "m": 10**12}),
        (
            Q.correlator((0, 2 * m)) - Equilibrium().density ** 2,
            {"p_l": "1/3", "p_r": "2/7", "m": 10**12},
        ),
        (Q.scgf(s), {"p_l": "1/3", "p_r": "2/7", "s": "1e-40"}),
        (Q.scgf(s), {"p_l": "1/3", "p_r": "2/7", "s": -300}),
        (Q.entropy_rate, {"p_l": EPSILON, "p_r": 0}),
        (Q.decay_rate, {"xi": 2, "omega": 3}),
        (Q.waiting_time("0000").pmf(2 * m), {"p_l": "1/3", "p_r": "2/7", "m": 10**12}),
    ],
    ids=range(14),
)
def test_two_precisions_agree_and_real_stays_real(expr, values):
    short, long = (evaluate(expr, digits, **values) for digits in (20, 300))
    assert isinstance(short, mpmath.mpf) and short
    with mpmath.workdps(400):
        assert abs(short / long - 1) < 1e-20


def test_a_huge_time_against_a_plain_matrix_power():
    saw = saw_at(("1/3", "2/7"))
    with mpmath.workdps(80):
        first, second = (
            mpmath.mpf(x.p) / x.q for x in (saw.autocorrelation(0), saw.autocorrelation(2))
        )
        companion = mpmath.matrix(
            [[0, 1], [-mpmath.mpf(2) / 21, -mpmath.mpf(11) / 21]]
        )  # from Eq. (45)
        wanted = (companion ** (10**12) * mpmath.matrix([first, second]))[0]
        assert abs(evaluate(C, 50, p_l="1/3", p_r="2/7", m=10**12) / wanted - 1) < 1e-50


def test_exact_zeros():
    odd = Q.autocorrelation(2 * m + 1)
    recurrence = C.subs(m, m + 2) + (p_l + p_r - p_l * p_r) * C.subs(m, m + 1) + p_l * p_r * C
    assert evaluate(odd, p_l=0.5, p_r=0.5, m=0) == 0
    assert evaluate(odd, xi=1, omega=1, m=0) == 0
    assert evaluate(C, p_l=0, p_r=0, m=10**12) == 0
    assert evaluate(recurrence, p_l="1/3", p_r="2/7", m=10**12) == 0
    assert evaluate(recurrence, xi="1/5", omega="1/2", m=7) == 0
    assert evaluate(C + sympy.Rational(1, 9), p_l=1, p_r=1, m=10**12) == 0  # period three


def test_cancellation_that_two_low_precisions_would_both_miss():
    x = sympy.Symbol("x")
    assert agrees(
        sympy.sqrt(1 + 2 * x + x**2) - 1 + x**2, Fraction(10**100 + 1, 10**200), x="1e-100"
    )


def test_the_precision_of_mpmath_is_left_alone():
    with mpmath.workdps(7):
        third = evaluate(1 / p_l, 50, p_l="3/10")
        assert mpmath.mp.dps == 7
    assert mpmath.nstr(third, 50) == "3." + "3" * 49


def test_complex_values_and_containers():
    assert evaluate(Q.eigenvalues, p_l=0.5, p_r=0.5)[1] == pytest.approx((-3 - 7**0.5 * 1j) / 8)
    assert evaluate(Q.right)[2] == 1


def test_values_go_by_name():
    assert evaluate(sympy.Symbol("p_l", positive=True) + p_l, p_l=0.25) == 0.5


@pytest.mark.parametrize(
    ("expr", "values", "message"),
    [
        (C, {"p_l": 0.5, "p_r": 0.5}, "no value was given for m"),
        (C, {"p_l": 2, "p_r": 0.5, "m": 1}, "between 0 and 1"),
        (C, {"p_l": 0.5, "p_r": 0.5, "m": -1}, "whole number"),
        (C, {"digits": 0}, "at least 1"),
        (C, {"digits": 10**9}, "limit"),
        (Q.exchange_time.mean, {"p_l": 0, "p_r": 0}, "divides by zero"),
    ],
)
def test_bad_input(expr, values, message):
    with pytest.raises(ValueError, match=message):
        evaluate(expr, **values)


@pytest.mark.parametrize(("xi", "omega"), [("1/5", "1/2"), (2, 3), ("sqrt(2)", 1)])
def test_the_scgf_is_exactly_zero_at_zero(xi, omega):
    assert evaluate(Q.scgf(s), s=0, xi=xi, omega=omega) == 0  # the probabilities add up to 1


def test_digits_do_not_depend_on_sympys_cache_of_roots(monkeypatch):
    q = Equilibrium(xi=2, omega=3).time_state()
    closed, direct = q.autocorrelation(2 * m), q.autocorrelation(12)
    monkeypatch.setattr(sympy.CRootOf, "_get_interval", lambda _: pytest.fail("cache was read"))
    assert evaluate(closed, m=6) == pytest.approx(evaluate(direct), rel=1e-14)


def test_digits_do_not_depend_on_what_was_computed_before():
    q = Equilibrium(xi=2, omega=3).time_state()
    closed = q.autocorrelation(2 * m)
    wanted = pytest.approx(0.00972951, abs=1e-8)  # the 3×3 product, in floats
    for digits in (15, 60, 9):
        assert evaluate(closed, digits, m=6) == wanted
        assert evaluate(closed.subs(m, 6), digits) == wanted
        for root in closed.atoms(sympy.CRootOf):
            root.evalf(digits)  # narrows the interval that sympy keeps for it


def test_finite_sums_and_binomials():
    j, k, x = sympy.symbols("j k x")
    weight = sympy.binomial(m, j) * p_l**j * (1 - p_l) ** (m - j)
    mean = sympy.Sum(j * weight, (j, 0, m))  # of the binomial distribution
    assert agrees(mean, Fraction(1000), 40, m=3000, p_l="1/3")
    assert evaluate(mean - m * p_l, m=200, p_l="1/3") == 0
    assert evaluate(mean - m * p_l, m=5, p_l="1/pi") == 0
    triangle = sympy.Sum(sympy.binomial(k, j) * x**j, (j, 0, k), (k, 0, m))  # Σ (1 + x)ᵏ
    assert evaluate(triangle, m=5, x=-3) == -21
    assert evaluate(k * sympy.Sum(k, (k, 5, m)), m=6, k=2) == 22
    assert agrees(sympy.binomial(2 * m, m), Fraction(comb(120_000, 60_000)), m=60_000)
    for top, bottom in [(-3, 2), (3, 5), (3, -1), (-1, -1), (Fraction(1, 2), 3)]:
        wanted = sympy.binomial(top, bottom)
        assert evaluate(sympy.binomial(x, k), x=top, k=bottom) == float(wanted)


@pytest.mark.parametrize("name", ["exp", "cos", "sin", "tan", "cosh", "sinh", "tanh", "acos"])
@pytest.mark.parametrize("value", [0, -0.75, 1])
def test_functions_against_mpmath(name, value):
    wanted = getattr(mpmath, name)(value)
    assert evaluate(getattr(sympy, name)(s), s=value) == pytest.approx(wanted, rel=1e-14)


def test_sums_that_are_too_long(monkeypatch):
    j, k = sympy.symbols("j k")
    monkeypatch.setattr(limits, "ADDED_TERMS", 100)
    with pytest.raises(ValueError, match="number of terms is past the limit"):
        evaluate(sympy.Sum(j * k, (j, 1, 20), (k, 1, 20)))
    with pytest.raises(ValueError, match="finite whole number"):
        evaluate(sympy.Sum(2**-j, (j, 0, sympy.oo)))
