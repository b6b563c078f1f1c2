"""What `lambdify` calls, against exact fractions. Any warning fails a test."""

from fractions import Fraction

import mpmath
import numpy
import pytest
import sympy

from rca54sym import Equilibrium, evaluate, p_l, p_r, s
from rca54sym.numeric import floating

pytestmark = pytest.mark.filterwarnings("error")


def test_one_nan_spoils_one_element():
    scgf = Equilibrium().time_state().scgf(s)
    found = sympy.lambdify((p_l, p_r, s), scgf)(0.25, 0.5, numpy.array([0.5, numpy.nan]))
    assert found.dtype == float and numpy.isnan(found[1])
    assert found[0] == pytest.approx(evaluate(scgf, p_l=0.25, p_r=0.5, s=0.5), rel=1e-13)


def test_roots_that_floats_cannot_order_or_resolve():
    assert floating.polynomial_root(False, -1, [1, 1e-60, -1]) == -1
    assert floating.polynomial_root(False, 0, [1, -3, 3, -1]) == 1  # (x − 1)³
    assert floating.polynomial_root(False, 1, [1, 0, 4]) == pytest.approx(2j)
    with mpmath.workdps(50):
        assert abs(floating.polynomial_root(True, 0, [1, 0, -2]) - mpmath.sqrt(2)) < 1e-49


@pytest.mark.parametrize("gap", [0, 1e-15, -1e-15, 1e-9, -0.3])
def test_a_recurrence_keeps_its_digits_where_roots_meet(gap):
    weights, terms = [gap - 1 / 36, -1 / 3], [Fraction(1), Fraction(2)]
    for _ in range(39):
        terms.append(Fraction(weights[0]) * terms[-2] + Fraction(weights[1]) * terms[-1])
    found = floating.recurrence_term(False, numpy.arange(41), weights, [1, 2])
    assert found.dtype == float
    assert found == pytest.approx(numpy.array(terms, dtype=float), rel=1e-12, abs=0)
    for precise in (False, True):
        last = floating.recurrence_term(precise, 40, weights, [1, 2])
        assert float(last) == pytest.approx(float(terms[40]), rel=1e-12, abs=0)
        assert mpmath.isnan(floating.recurrence_term(precise, 0.5, weights, [1, 2]))


def test_a_sum_over_roots_is_real_if_its_data_are():
    a = numpy.array([1, numpy.nan, 2])  # for x³ − ax − 1 the fifth powers add up to 5a
    found = floating.root_sum(False, lambda x: x**5, [1, 0, -a, -1])
    assert found.dtype == float and found == pytest.approx(5 * a, nan_ok=True)
    assert floating.root_sum(False, lambda x: 1j * x**5, [1, 0, -1, -1]) == pytest.approx(5j)


def test_cases_are_quiet_and_lazy():
    a = numpy.array([2, 0, numpy.nan])
    pairs = [
        (lambda: 1 / a + 0j, lambda: a > 0),
        (lambda: pytest.fail("no element has this case"), lambda: a < 0),
        (lambda: 3, lambda: a == 0),
    ]
    found = floating.cases(False, pairs)
    assert found.dtype == float and found == pytest.approx([0.5, 3, numpy.nan], nan_ok=True)
    assert numpy.isnan(floating.cases(False, [(lambda: 1 / 0, lambda: True)]))
