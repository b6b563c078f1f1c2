"""What `lambdify` calls, against exact fractions. Any warning fails a test."""

from fractions import Fraction

import mpmath
import numpy
import oracle
import pytest
import sympy

from rca54sym import Equilibrium, evaluate, m, omega, p_l, p_r, s, t, x, xi
from rca54sym.numeric import floating
from rca54sym.printing.languages import to_language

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


def test_a_long_polynomial_keeps_its_digits():
    """The reference is exact, from the matrices at these numbers."""
    C = Equilibrium().time_state().autocorrelation(100)
    exact = Equilibrium(p_l=0.9, p_r=0.8).time_state().autocorrelation(100)
    wanted = pytest.approx(float(exact), rel=1e-12, abs=0)
    for module in ("numpy", "math", "mpmath"):
        assert sympy.lambdify((p_l, p_r), C, module)(0.9, 0.8) == wanted
    first, second = sympy.lambdify((p_l, p_r), 1 * C)(numpy.array([0.9, numpy.nan]), 0.8)
    assert first == wanted and numpy.isnan(second)
    assert float(C.subs({p_l: 0.9, p_r: 0.8})) == wanted
    assert float(C.evalf(subs={p_l: 0.9, p_r: 0.8})) == wanted
    code = to_language(C, "python")
    assert eval(code, {"p_l": 0.9, "p_r": 0.8}) == wanted
    assert eval(code, {"p_l": Fraction(9, 10), "p_r": Fraction(4, 5)}) == exact
    plain = sympy.Mul(*(factor.func(*factor.args) if factor.args else factor for factor in C.args))
    assert plain == C and plain == C and hash(plain) == hash(C)


def test_a_long_polynomial_in_the_spectral_parameters():
    C = Equilibrium(xi=xi, omega=omega).time_state().autocorrelation(60)
    wanted = evaluate(Equilibrium(xi=2, omega=3).time_state().autocorrelation(60))
    assert sympy.lambdify((xi, omega), C)(2, 3) == pytest.approx(wanted, rel=1e-12, abs=0)


def test_python_text_is_real_where_its_roots_are_not():
    state = Equilibrium(xi=xi, omega=omega)
    density = eval(to_language(state.density, "python"), {"xi": 0.2, "omega": 0.5})
    assert type(density) is float
    assert density == pytest.approx(evaluate(state.density, xi=0.2, omega=0.5))
    code = to_language(Equilibrium().time_state().autocorrelation(2 * m), "python")
    found = eval(code, {"p_l": 1 / 3, "p_r": 2 / 7, "m": 2})
    wanted = oracle.covariance(oracle.paper("1/3", "2/7"), 4, 5)
    assert type(found) is float and found == pytest.approx(wanted)


@pytest.mark.parametrize("point", [(0.5, 0.5), (1, 1), (0.25, 0)], ids=str)
def test_the_scgf_beyond_the_range_of_floats(point):
    tilts = numpy.array([-1e4, -182, 1, 178, 1e4])
    own = Equilibrium(p_l=point[0], p_r=point[1]).time_state().scgf(s)
    wanted = pytest.approx([float(evaluate(own, s=tilt)) for tilt in tilts], rel=1e-12)
    assert sympy.lambdify(s, own)(tilts) == wanted
    general = sympy.lambdify((p_l, p_r, s), Equilibrium().time_state().scgf(s))
    assert general(*point, tilts) == wanted


def test_an_index_beyond_the_range_of_integers():
    found = floating.recurrence_term(False, numpy.array([1e30, 3]), [0.5], [1])
    assert list(found) == [0, 0.125]


@pytest.mark.parametrize("point", [(1, 0.5), (0.5, 1), (0, 0.5), (1, 1), (1, 0)], ids=str)
def test_a_profile_on_an_edge(point):
    chain, sites = oracle.paper(*point), numpy.arange(-2, 3)
    wanted = [oracle.space_time(chain, int(k), 2) - chain.probability("1") ** 2 for k in sites]
    C = sympy.lambdify((p_l, p_r, x, t), Equilibrium().correlation(x, t))
    assert C(*point, sites, 2) == pytest.approx(numpy.array(wanted, float))
