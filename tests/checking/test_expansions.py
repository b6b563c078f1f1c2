"""asymptotic and series, against exact values at late times and against sympy's own series."""

import random
from fractions import Fraction

import pytest
import sympy

from rca54sym import Equilibrium, FormulaError, LimitError, closed_form, m, p_l, p_r, t, to_latex


@pytest.mark.parametrize(
    ("point", "error"), [(("9/10", "1/10"), 1e-20), (("1/4", "1/9"), 0.02), (("1/3", "2/7"), 1e-20)]
)
def test_the_leading_term_with_real_equal_and_complex_roots(point, error):
    values = dict(zip((p_l, p_r), map(sympy.Rational, point)))
    leading = closed_form("asymptotic(C(2m), m)").subs(values).subs(m, 200)
    exact = Equilibrium(p_l=point[0], p_r=point[1]).time_state().autocorrelation(400)
    assert abs((leading / exact).evalf(40) - 1) < error


def test_the_leading_term_at_even_and_at_odd_times():
    state = Equilibrium(p_l="9/10", p_r="1/10")
    leading = closed_form("asymptotic(C(t), t)", state)
    for time in (200, 201):
        exact = state.time_state().autocorrelation(time)
        assert abs((leading.subs(t, time) / exact).evalf(40) - 1) < 1e-20


def test_a_partial_sum_goes_as_its_limit():
    whole = closed_form("sum(C(2m), m, 0, oo)")
    assert sympy.cancel(closed_form("asymptotic(sum(C(2j), j, 0, m), m)") - whole) == 0


@pytest.mark.parametrize("seed", range(8))
def test_random_sums_of_powers(seed):
    draw = random.Random(seed)
    bases = draw.sample([Fraction(1, 2), 1, 2, -3, 5], 3)
    terms = [draw.randint(1, 5) * m ** draw.randint(0, 2) * sympy.S(base) ** m for base in bases]
    largest = terms[max(range(3), key=lambda k: abs(bases[k]))]
    found = closed_form(f"asymptotic({sum(terms)}, m)")
    assert all(found.subs(m, k) == largest.subs(m, k) for k in range(6))


@pytest.mark.parametrize("seed", range(8))
def test_random_series(seed):
    draw = random.Random(seed)
    inner = draw.choice([sympy.exp(p_l), sympy.log(1 + p_l), sympy.sqrt(4 + p_l), p_l * p_r])
    function = (draw.randint(1, 3) + inner) / (p_l ** draw.randint(0, 2) * (2 + p_l))
    found, wanted = closed_form(f"series({function}, p_l, 0, 3)"), function.series(p_l, 0, 3)
    assert found.getO() == wanted.getO()
    assert sympy.expand(found.removeO() - wanted.removeO()) == 0


def test_the_series_of_the_scgf_has_the_cumulants():
    s = sympy.Symbol("s")
    found = closed_form("series(scgf(s), s, 0, 3)").removeO()
    assert sympy.cancel(found.diff(s, 2) - closed_form("cumulant(2)")) == 0


def test_a_series_prints_its_remainder():
    found = to_latex(closed_form("series(1/(p_l (1 + p_l)), p_l, 0, 2)"))
    assert found == r"\frac{1}{p_l} - 1 + p_l + \mathcal{O}(p_l^{2})"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("series(sqrt(p_l), p_l, 0, 2)", LimitError),
        ("series(C(2m), m, 0, 2)", FormulaError),
        ("asymptotic(rho, p_l)", FormulaError),
        ("asymptotic(C(m + n), m)", LimitError),
        ("2 asymptotic(2^m, m)", FormulaError),
    ],
)
def test_refusals(text, error):
    with pytest.raises(error):
        closed_form(text)
