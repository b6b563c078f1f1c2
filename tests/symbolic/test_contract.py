"""Each sympy object of ours agrees with its exact value, or refuses, whatever sympy does to it.

The reference for a sequence is its term at a whole index, a rational function that plain matrix
products give. The reference for a root comes from mpmath's `polyroots`.
"""

import math
import pickle
from functools import cache
from typing import NamedTuple

import mpmath
import numpy
import pytest
import sympy
from sympy import Rational

from rca54sym import Equilibrium, evaluate, m, n, omega, p_l, p_r, record, s, t, xi
from rca54sym.errors import Undefined
from rca54sym.model.states.spectral import Eigenvalue
from rca54sym.printing.languages import to_language
from rca54sym.symbolic.amplitudes import Solved
from rca54sym.symbolic.cases import Piecewise, first_case
from rca54sym.symbolic.recurrence import RecurrenceTerm
from rca54sym.symbolic.root_sum import RootSum
from rca54sym.symbolic.roots import PolyRoot, lambdifiable

q = Equilibrium().time_state()
x = sympy.Symbol("x")
ON_CURVE = {p_l: Rational(1, 4), p_r: Rational(1, 9)}
INSIDE = {p_l: Rational(1, 3), p_r: Rational(2, 7)}
REAL = {p_l: Rational(9, 10), p_r: Rational(1, 20)}
EDGE = {p_l: Rational(1, 3), p_r: Rational(0)}
FULL = {p_l: Rational(1), p_r: Rational(1, 3)}


class Sample(NamedTuple):
    """An object in p_l, p_r and m, and its value at m = 4 as a function of p_l and p_r."""

    expr: sympy.Expr
    exact: object


def of_sequence(sequence):
    return Sample(sequence(m), sympy.lambdify((p_l, p_r), sequence(4), "mpmath"))


def roots(*coefficients):
    found = mpmath.polyroots(coefficients, maxsteps=500, extraprec=mpmath.mp.prec)
    return sorted(found, key=lambda root: -root.real)


def at_numbers(k):
    return Equilibrium(p_l="1/3", p_r="2/7").time_state().autocorrelation(2 * k) * p_l


def plastic():
    return lambdifiable(p_l * sympy.CRootOf(x**3 - x - 1, 0))


MAKERS = {
    "cases": lambda: of_sequence(lambda k: q.autocorrelation(2 * k)),
    "first terms": lambda: of_sequence(lambda k: q.exchange_time.pmf(2 * k)),
    "poles": lambda: of_sequence(lambda k: q.waiting_time("00").pmf(2 * k)),
    "RootPair": lambda: of_sequence(at_numbers),
    "RecurrenceTerm": lambda: Sample(
        RecurrenceTerm(m, (p_l, p_r), (1, 1)), lambda a, b: a * (a + b) + b * (a + b * (a + b))
    ),
    "RootSum": lambda: Sample(
        RootSum(x**3 - p_l * x**2 - p_r * x**2 - 1, sympy.Lambda(x, (x + p_l) * x**m), x),
        lambda a, b: sum((r + a) * r**4 for r in roots(1, -a - b, 0, -1)),
    ),
    "PolyRoot": lambda: Sample(
        PolyRoot(0, 1, -p_r, -p_l, -1), lambda a, b: roots(1, -b, -a, -1)[0]
    ),
    "Eigenvalue": lambda: Sample(Eigenvalue(p_l, p_r), largest_eigenvalue),
    "ComplexRootOf": lambda: Sample(plastic(), lambda a, b: a * roots(1, 0, -1, -1)[0]),
}


def largest_eigenvalue(xi, omega):
    odd, even = (
        mpmath.matrix([[1, a, 0], [a, 0, 1], [1, 0, b]]) for a, b in [(xi, omega), (omega, xi)]
    )
    return max(value.real for value in mpmath.eig(odd * even)[0])


@cache
def sample(name):
    return MAKERS[name]()


@cache
def reference(name, a, b, order=0):
    with mpmath.workdps(30):
        a, b = (mpmath.mpf(c.p) / c.q for c in (a, b))
        return complex(mpmath.diff(lambda a: sample(name).exact(a, b), a, order)).real


def wanted(name, point, order=0):
    return pytest.approx(reference(name, *point.values(), order), rel=1e-9, abs=1e-14)


def number(expr, point, **others):
    values = {str(symbol): value for symbol, value in point.items()}
    return float(evaluate(expr, **values, **{"m": 4, **others}))


every = pytest.mark.parametrize("name", MAKERS)


@every
def test_subs_and_evalf(name):
    expr = sample(name).expr
    for point in (ON_CURVE, INSIDE, EDGE):
        floats = {symbol: float(value) for symbol, value in point.items()}
        for value in (expr.subs(point).subs(m, 4), expr.subs(m, 4).subs(point)):
            assert complex(value.evalf(20)) == wanted(name, point)
        assert complex(expr.subs(floats).subs(m, 4)) == wanted(name, point)
        assert complex(expr.evalf(20, subs={**point, m: 4})) == wanted(name, point)


@every
def test_derivatives_are_right_on_curves_and_edges(name):
    slope = sample(name).expr.diff(p_l)
    for point in (ON_CURVE, INSIDE, REAL, EDGE, FULL):
        assert number(slope, point) == wanted(name, point, 1)
    assert number(slope.diff(p_l), ON_CURVE) == wanted(name, ON_CURVE, 2)


@every
@pytest.mark.parametrize("point", [ON_CURVE, EDGE])
def test_series_and_limits(name, point):
    expr, a = sample(name).expr.subs(p_r, point[p_r]), point[p_l]
    series = expr.series(p_l, a, 2).removeO()
    assert number(series.subs(p_l, a), {}) == wanted(name, point)
    assert number(series.diff(p_l), point) == wanted(name, point, 1)
    for side in "+-":
        assert number(sympy.limit(expr, p_l, a, side), {}) == wanted(name, point)


@every
@pytest.mark.parametrize("cse", [False, True])
def test_lambdify(name, cse):
    points = [ON_CURVE, INSIDE, REAL, EDGE]
    expr, columns = sample(name).expr, numpy.array([[*p.values()] for p in points], float).T
    with numpy.errstate(all="ignore" if cse else "raise"):
        found = sympy.lambdify((p_l, p_r, m), expr, "numpy", cse=cse)(*columns, 4)
    assert found.dtype == float and list(found) == [wanted(name, point) for point in points]
    precise = sympy.lambdify((p_l, p_r, m), expr, "mpmath", cse=cse)
    assert complex(precise(mpmath.mpf(1) / 3, mpmath.mpf(2) / 7, 4)) == wanted(name, INSIDE)


@every
def test_copies_are_equal(name):
    expr = sample(name).expr
    assert pickle.loads(pickle.dumps(expr)) == expr
    assert sympy.sympify(sympy.srepr(expr)) == expr


@every
def test_printers_agree_or_refuse(name):
    expr = sample(name).expr
    assert all(printer(expr) for printer in (str, sympy.latex, sympy.pretty))
    assert to_language(expr, "mathematica").count("_") == 0
    if name == "PolyRoot":
        with pytest.raises(ValueError, match="Python has no way"):
            to_language(expr, "python")
    else:
        code = to_language(2 - 3 * expr, "python")
        for point in (INSIDE, REAL, EDGE):
            names = {"math": math, "m": 4, "p_l": float(point[p_l]), "p_r": float(point[p_r])}
            assert (2 - eval(code, names)) / 3 == wanted(name, point)
    if name not in ("cases", "first terms", "RootPair", "ComplexRootOf"):
        for printer in (sympy.mathematica_code, sympy.ccode):
            with pytest.raises(NotImplementedError):
                printer(expr)


def test_a_pair_of_roots_is_printed_in_brackets():
    pair = at_numbers(m) / p_l
    plain = sympy.sympify(str(2 - 3 * pair**2))
    assert complex(plain.subs(m, 4)) == pytest.approx(float(2 - 3 * (at_numbers(4) / p_l) ** 2))
    assert sympy.limit(pair / 2**m, m, 3).expand() == at_numbers(3) / p_l / 8


def test_the_derivatives_that_cross_a_special_case():
    assert number(q.autocorrelation(2 * m).diff(p_l), ON_CURVE, m=3) == pytest.approx(-0.028, 1e-4)
    slope = q.waiting_time("00").pmf(2 * m).diff(p_l)
    assert number(slope, INSIDE, m=7) == pytest.approx(0.0145, 1e-4)


@pytest.mark.parametrize("rewrite", [sympy.piecewise_fold, sympy.together, sympy.N])
def test_the_derivative_survives_rewriting(rewrite):
    slope = (rewrite(p_l * sample("cases").expr) / p_l).diff(p_l)
    assert complex(slope.subs(ON_CURVE).subs(m, 4)) == wanted("cases", ON_CURVE, 1)


def test_only_the_outermost_closed_form_notes_its_working():
    waiting = Equilibrium(p_l="1/5", p_r="3/7").time_state().waiting_time("11")
    with record.recording() as notes:
        waiting.pmf(2 * m)
    ((working, indices),) = [note.about for note in notes if isinstance(note.about, Solved)]
    assert indices == (m,) and working.start == 2
    terms = [working.field.to_sympy(term) for term in working.first_terms]
    assert terms == [waiting.pmf(2 * k) for k in range(3)]


@pytest.mark.parametrize("times", [(0, t), (0, 2 * m, 2 * m + 2 * n + 1)])
def test_derivatives_with_parities_and_several_indices(times):
    values = {t: 7, m: 2, n: 3}
    exact = q.correlator([sympy.sympify(time).subs(values) for time in times]).diff(p_r)
    found = number(q.correlator(times).diff(p_r), ON_CURVE, t=7, m=2, n=3)
    assert found == pytest.approx(float(exact.subs(ON_CURVE)))


def test_a_series_with_symbols_left():
    series = q.autocorrelation(2 * m).series(p_r, 0, 3).removeO()
    exact = q.autocorrelation(10).series(p_r, 0, 3).removeO()
    assert sympy.cancel(series.subs(m, 5) - exact) == 0


def test_a_difference_quotient_on_the_curve():
    C = q.autocorrelation(2 * m).subs(p_r, Rational(1, 9))
    quotient = (C - C.subs(p_l, Rational(1, 4))) / (p_l - Rational(1, 4))
    assert number(sympy.limit(quotient, p_l, Rational(1, 4)), {}) == wanted("cases", ON_CURVE, 1)


def test_the_series_of_the_scgf_gives_the_cumulants():
    state = Equilibrium(p_l="1/3", p_r="2/7").time_state()
    series = state.scgf(s).series(s, 0, 4).removeO()
    for k in (1, 2, 3):
        assert series.coeff(s, k) * math.factorial(k) == state.cumulant_rate(k)


def test_a_case_on_a_curve_has_no_derivative_across_it():
    slope = first_case([(p_r, sympy.Eq(p_l, 0))], p_r + p_l).diff(p_l)
    assert isinstance(slope, Piecewise) and slope.subs(p_l, 1) == 1
    with pytest.raises(Undefined):
        evaluate(slope, p_l=0, p_r=0)


@pytest.mark.parametrize("root", [PolyRoot(-1, 1, s, -1 - s), PolyRoot(0, 1, 0, 0, -s)])
def test_no_series_where_roots_tie_or_meet(root):
    for attempt in (lambda: root.series(s, 0, 2), lambda: sympy.limit((root - 1) / s, s, 0)):
        with pytest.raises(NotImplementedError, match="cannot expand"):
            attempt()


def test_no_guess_at_a_growing_index():
    with pytest.raises(NotImplementedError, match="cannot expand"):
        sympy.limit(RecurrenceTerm(m, (1, 1), (0, 1)), m, sympy.oo)


@pytest.mark.filterwarnings("error")
def test_lambdify_is_real_and_quiet_on_the_closed_square():
    a, b = numpy.meshgrid(numpy.linspace(0, 1, 13), numpy.linspace(0, 1, 10))
    for sequence in (q.autocorrelation, q.waiting_time("000").pmf):
        function = sympy.lambdify((p_l, p_r, t), sequence(t))
        for time in (0, 6, 7):
            exact = sympy.lambdify((p_l, p_r), sequence(time))(a, b)
            assert function(a, b, time).dtype == float
            assert function(a, b, time) == pytest.approx(exact + 0 * a)


@pytest.mark.parametrize("offset", ["0", "1e-15", "-1e-15", "1e-9", "-1e-9"])
def test_lambdify_keeps_its_digits_near_equal_roots(offset):
    point = {p_l: Rational(1, 4) + Rational(offset), p_r: Rational(1, 9)}
    exact = pytest.approx(float(q.autocorrelation(40).subs(point)), rel=1e-11, abs=0)
    general = sympy.lambdify((p_l, p_r, m), q.autocorrelation(2 * m))
    assert general(*map(float, point.values()), 20) == exact
    state = Equilibrium(p_l=point[p_l], p_r=point[p_r]).time_state()
    assert sympy.lambdify(m, state.autocorrelation(2 * m))(20) == exact


def test_mathematica_gets_the_root_that_was_asked_for():
    texts = [to_language(PolyRoot(k, 1, 0, -p_l, -1), "mathematica") for k in (0, 1, 2, -1)]
    assert len(set(texts)) == 4 and "<= 1 <" in texts[1]
    digits = to_language(PolyRoot(1, 1, 0, -1, -1), "mathematica")
    assert "-0.66235897862" in digits and "- 0.56227951206" in digits


def test_a_sum_over_roots_goes_through_cse():
    pmf = q.waiting_time("000").pmf
    function = sympy.lambdify((p_l, p_r, m), pmf(2 * m), cse=True)
    assert function(1 / 3, 2 / 7, 5) == pytest.approx(float(pmf(10).subs(INSIDE)))


def test_the_scgf_survives_srepr_and_a_nan_in_an_array():
    copy = sympy.sympify(sympy.srepr(q.scgf(s))).subs(INSIDE)
    found = sympy.lambdify(s, copy)(numpy.array([0, math.nan]))
    assert found[0] == pytest.approx(0) and math.isnan(found[1])  # the chances add up to 1


def test_lambdify_does_not_multiply_out_the_spectral_parameters():
    """That would take minutes. The value is from the matrices at t = 7."""
    form = Equilibrium(xi=xi, omega=omega).time_state().autocorrelation(2 * m + 1)
    function = sympy.lambdify((xi, omega, m), form)
    wanted = Equilibrium(xi="1/5", omega="1/2").time_state().autocorrelation(7)
    assert function(0.2, 0.5, 3) == pytest.approx(float(wanted), rel=1e-12)
