"""Sums, limits and derivatives, against terms that are added up one by one.

The terms come from the brute force of oracle.py. Later ones, which it cannot reach, come from
the time state at whole times, where no closed form is used.
"""

import random
from fractions import Fraction
from functools import cache

import oracle
import pytest
import sympy
from support import DEGENERATE, POINTS, RANDOM, agrees, saw_at
from sympy import Derivative, Limit, Piecewise, Rational, Sum, oo

from rca54sym import Equilibrium, LimitError, check, evaluate, m, n, nu, omega, p_l, p_r, t, xi, z
from rca54sym import soliton_gas as gas
from rca54sym.checking.reading import read
from rca54sym.checking.values import closed_form, evaluated
from rca54sym.errors import Undefined
from rca54sym.symbolic.signs import Ranges
from rca54sym.symbolic.sums import Divergent, NotRecurrent, work_out

k, a = sympy.symbols("k a")
C, p_E, p_P = sympy.symbols("C p_E p_P", cls=sympy.Function)
CORNERS = [(0, 1), (1, 0), (1, 1)]
SQUARE = Ranges(unit=[p_l, p_r])
TOTAL = Sum(C(2 * m), (m, 0, oo))

worked = cache(closed_form)


def state_at(point):
    return Equilibrium(p_l=point[0], p_r=point[1])


def value(expr, point, **others):
    return evaluate(expr, 20, p_l=point[0], p_r=point[1], **others)


@cache
def brute(point):
    """C(0), …, C(6)."""
    return [Fraction(oracle.covariance(oracle.paper(*point), time, 7)) for time in range(7)]


@cache
def late(point):
    """C(0), …, C(159) in floats."""
    saw = saw_at(point)
    return [float(saw.autocorrelation(time)) for time in range(160)]


def test_the_sum_of_the_autocorrelation_is_one_factored_fraction():
    total = closed_form(Sum(closed_form("C(2m)"), (m, 0, oo)))
    assert total == sympy.factor(total) == worked(TOTAL)
    assert total.is_rational_function() and len(str(total)) < 50


@pytest.mark.parametrize("point", POINTS, ids=str)
def test_finite_sums_against_the_brute_force(point):
    c, values = brute(point), {"p_l": point[0], "p_r": point[1]}
    weighted = worked(Sum(k * z**k * C(k), (k, 0, n)))
    folded = worked(Sum(C(k) * C(n - k), (k, 0, n)))
    for last in (0, 1, 5, 6):
        terms = range(last + 1)
        assert agrees(weighted, sum(i * (-2) ** i * c[i] for i in terms), n=last, z=-2, **values)
        assert agrees(folded, sum(c[i] * c[last - i] for i in terms), n=last, **values)
    assert closed_form(Sum(C(k), (k, 1, 6)), state_at(point)) == sum(c[1:])


@pytest.mark.parametrize("point", [RANDOM[0], *DEGENERATE, (0, Fraction(1, 3))], ids=str)
def test_infinite_sums_against_partial_sums(point):
    c = late(point)
    assert c[:7] == pytest.approx(brute(point))
    cases = [
        (TOTAL, sum(c[::2])),
        (Sum(C(t) ** 2, (t, 0, oo)), sum(x * x for x in c)),
        (Sum(t**2 * z**t * C(t), (t, 1, oo)), sum(i * i * 0.75**i * x for i, x in enumerate(c))),
        (Sum(C(3 * t + 1), (t, n, oo)), sum(c[10::3])),
        (Limit(Sum((n - t) * C(t), (t, 0, n)) / n, n, oo), sum(c)),
    ]
    for total, partial in cases:
        assert value(worked(total), point, z="3/4", n=3) == pytest.approx(partial, rel=1e-9)
    assert float(closed_form(TOTAL, state_at(point))) == pytest.approx(sum(c[::2]), rel=1e-9)


def test_sums_agree_with_what_the_time_state_knows():
    saw = Equilibrium().time_state()
    assert closed_form(Sum(p_P(t), (t, 1, oo))) == 1
    assert closed_form(Sum(t * p_E(t), (t, 1, oo))) == saw.exchange_time.mean
    slope = Derivative(Sum(z**t * p_E(t), (t, 1, oo)), z)
    assert closed_form(Limit(slope, z, 1, "-")) == saw.exchange_time.mean
    wave = value(worked(Sum(sympy.cos(nu * t) * C(t), (t, 0, oo))), RANDOM[0], nu="7/10")
    terms = [float(sympy.cos(0.7 * i)) * x for i, x in enumerate(late(RANDOM[0]))]
    assert wave == pytest.approx(sum(terms))


@pytest.mark.parametrize("corner", CORNERS, ids=str)
def test_nothing_decays_at_a_corner(corner):
    for expr in (TOTAL, Limit(C(2 * m), m, oo), Sum(closed_form("C(2m)"), (m, 0, oo))):
        with pytest.raises(Divergent):
            closed_form(expr, state_at(corner))


def test_convergence_is_told_apart_inside_and_on_the_edge():
    found = work_out(Sum(closed_form("C(2m)"), (m, 0, oo)), SQUARE)
    assert found.condition is sympy.true
    for point in POINTS:
        holds = found.everywhere.subs({p_l: point[0], p_r: point[1]})
        assert bool(holds) == (point not in CORNERS)
    assert work_out(Sum((2 * p_l) ** m, (m, 0, oo)), SQUARE).condition == (2 * p_l < 1)


@pytest.mark.parametrize(
    ("term", "good", "bad"),
    [
        ((2 * p_l) ** m, ("1/4", "1/2"), ("3/4", "1/2")),
        ((-2 * p_l) ** m, ("1/4", "1/2"), ("1/2", "1/2")),
        (p_l * (1 - p_l) ** m, ("1/4", "1/2"), (0, "1/2")),
        ((-p_l * (1 + p_r) / (1 + p_l * p_r)) ** m, ("1/4", "1/2"), (1, "1/2")),
        (3**m * C(2 * m), ("1/4", "1/9"), ("1/2", "1/2")),
        (6**m * C(2 * m), ("1/8", "1/8"), ("1/4", "1/9")),
    ],
    ids=str,
)
def test_a_sum_has_no_value_where_it_diverges(term, good, bad):
    total = closed_form(Sum(term, (m, 0, oo)))
    assert value(total, good) == value(closed_form(Sum(term, (m, 0, oo)), state_at(good)), good)
    assert total.subs({p_l: Rational(bad[0]), p_r: Rational(bad[1])}) is sympy.nan
    with pytest.raises(Undefined):
        value(total, bad)


def test_the_radius_of_convergence():
    total = closed_form(Sum(z**m * C(2 * m), (m, 0, oo)), state_at(DEGENERATE[0]))
    assert total.args[0].cond == (abs(z) < 6)  # Λ₂ = Λ₃ = −√(p_l p_r)


def test_only_the_roots_that_occur_decide_convergence():
    small, large = sympy.sqrt(2) - 1, sympy.sqrt(2) + 1  # conjugates, up to the sign
    total = closed_form(Sum(k * small**k + 2**-k, (k, 0, oo)))
    assert float(total) == pytest.approx(sum(i * float(small) ** i + 2**-i for i in range(60)))
    with pytest.raises(Divergent):
        closed_form(Sum(small**k + (-large) ** k, (k, 0, oo)))


@pytest.mark.parametrize("seed", range(12))
def test_random_summands(seed):
    """A sum with a weight z^k has a value exactly where its terms die out, and it is their sum."""
    rng = random.Random(seed)
    point = rng.choice(POINTS)
    step, shift, power, first = (rng.randrange(low, 4) for low in (1, 0, 0, 0))
    weight = Rational(rng.choice([-1, 1]) * rng.choice([2, 5, 7, 60]), 10)
    term = k**power * weight**k * C(step * k + shift)
    saw, state = saw_at(point), state_at(point) if seed % 2 else None

    def exact(i):
        return i**power * weight**i * saw.autocorrelation(step * i + shift)

    finite = closed_form(Sum(term, (k, first, n)), state)
    for last in (0, first, 7):
        wanted = sum(map(exact, range(first, last + 1)), Rational(0))
        assert agrees(finite, wanted, n=last, p_l=point[0], p_r=point[1])
    terms = [float(exact(i)) for i in range(first, 130)]
    try:
        total = value(closed_form(Sum(term, (k, first, oo)), state), point)
    except Undefined:
        assert max(map(abs, terms[-6:])) > 1e-3
    else:
        assert total == pytest.approx(sum(terms), abs=1e-9 + 100 * max(map(abs, terms[-6:])))
        assert max(map(abs, terms[-6:])) <= max(map(abs, terms[:60]))


@pytest.mark.parametrize(
    "total",
    [
        Sum(z**k, (k, m, n)),
        Sum(k * z**k, (k, -n, n)),
        Sum(sympy.floor(k / 3) * sympy.Max(k - 2, 0), (k, 0, 2 * n + m)),
        Sum(k * t * z**t, (k, 0, t), (t, 1, n)),
        Sum(Piecewise((k, z > 0), (z**k, True)), (k, 0, n)),
        Sum(Piecewise((7, sympy.Eq(z, 1)), (z**k, True)), (k, 0, n)),
        Sum(1 / (k + m + 1), (k, 0, 9)),
    ],
    ids=str,
)
def test_elementary_sums_term_by_term(total):
    def added(expr, limits):
        if not limits:
            return expr
        x, low, high = limits[-1]
        inner = sympy.Tuple(expr, limits[:-1])
        return sum(added(*inner.subs(x, i)) for i in range(low, high + 1))

    found = closed_form(total)
    for values in ((0, 0, 1), (1, 5, 1), (4, 2, -2), (2, 6, -2), (3, 3, Rational(1, 3))):
        point = dict(zip((m, n, z), values))
        wanted = added(*sympy.Tuple(total.function, total.limits).subs(point))
        assert agrees(found, Rational(wanted), **{x.name: v for x, v in point.items()})


@pytest.mark.parametrize("point", [RANDOM[1], *DEGENERATE, (0, Fraction(1, 3))], ids=str)
def test_a_derivative_against_a_difference_of_the_brute_force(point):
    h = Fraction(1, 10**20) * (-1 if point[0] == 1 else 1)
    slope = (brute((point[0] + h, point[1]))[6] - brute(point)[6]) / h
    for expr in (C(2 * m), closed_form("C(2m)")):
        found = value(worked(Derivative(expr, p_l)), point, m=3)
        assert found == pytest.approx(float(slope), rel=1e-12)


def test_limits():
    assert closed_form(Limit(closed_form("C(2m)"), m, oo)) == 0
    assert closed_form(Limit(closed_form("corr(0, t)"), t, oo)) == closed_form("rho^2")
    edge = closed_form(Limit(C(2 * m), p_l, 0))
    assert agrees(edge, brute((0, Fraction(1, 3)))[6], p_r="1/3", m=3)
    point = Fraction(9, 10), Fraction(1, 20)
    ratio = closed_form(Limit(C(2 * m + 2) / C(2 * m), m, oo), state_at(point))
    assert float(ratio) == pytest.approx(late(point)[100] / late(point)[98])


def test_other_states():
    hazards = ["1/5", "1/3"], ["2/7"]
    c = [oracle.covariance(oracle.gas(*hazards), time, 5) for time in range(5)]
    state = gas([a, "1/3"], ["2/7"])
    term = state.time_state().autocorrelation(2 * m)
    assert agrees(closed_form(Sum(term, (m, 0, n)), state), sum(c[::2]), a="1/5", n=2)
    saw = gas(*hazards).time_state()
    partial = sum(saw.autocorrelation(2 * i) for i in range(60))
    assert agrees(closed_form(Sum(term, (m, 0, oo)), state), partial, 10, a="1/5")
    with pytest.raises(ValueError, match="no meaning"):
        closed_form(p_l + 1, state)


def test_spectral_parameters_leave_no_condition_and_no_false_pole():
    state, half = Equilibrium(xi=xi, omega=omega), (Fraction(1, 2), Fraction(1, 2))
    total = closed_form(TOTAL, state)
    assert not total.has(Piecewise)
    assert evaluate(total, xi=1, omega=1) == pytest.approx(sum(late(half)[::2]))
    h = Rational(1, 10**20)
    step = evaluate((state.density.subs(xi, 1 + h) - state.density) / h, xi=1, omega=1)
    slope = closed_form(Derivative(state.density, xi))
    assert evaluate(slope, xi=1, omega=1) == pytest.approx(step)


@pytest.mark.parametrize(
    ("expr", "error", "words"),
    [
        (Sum(sympy.Function("corr")(0, t), (t, 0, oo)), Divergent, "diverges"),
        (Sum((-1) ** k, (k, 0, oo)), Divergent, "diverges"),
        (Limit((-1) ** m, m, oo), Divergent, "no finite limit"),
        (Limit(Sum((-z) ** k, (k, 0, oo)), z, 1, "+"), Divergent, "other side"),
        (Sum(1 / k**2, (k, 1, oo)), NotRecurrent, "no linear recurrence"),
        (Sum(sympy.cos((1 + sympy.I) * k) / 2**k, (k, 0, oo)), NotRecurrent, "real"),
        (Derivative(C(2 * m), m), NotRecurrent, "whole numbers"),
        (Sum(C(t - 1), (t, 0, oo)), ValueError, "negative"),
        (1 / Sum((-1) ** k, (k, 0, 3)), Undefined, "divides by zero"),
        (Sum(k**300 * z**k, (k, 0, oo)), LimitError, "limit of 200"),
        (Sum(k, (k, 0, m), (m, 0, n), (n, 0, t), (t, 0, 5)), LimitError, "depth"),
        (sympy.Function("g")(m), ValueError, "not a quantity"),
        (sympy.Eq(p_l, p_r), TypeError, "check"),
    ],
    ids=str,
)
def test_refusals(expr, error, words):
    with pytest.raises(error, match=words):
        closed_form(expr)


def test_a_formula_without_sums_converges_everywhere():
    assert evaluated(read("t_E"), None) == (closed_form("t_E"), sympy.true)


@pytest.mark.parametrize(
    "ratio", [(-1) ** n / n, sympy.I**n / n, (n + (-1) ** n) / (2 * n + 1), sympy.Mod(n, 3) / n]
)
def test_an_oscillation_that_a_power_of_the_index_outgrows(ratio):
    far = complex(ratio.subs(n, 10**9))
    assert complex(closed_form(Limit(ratio, n, oo))) == pytest.approx(far, abs=1e-8)


@pytest.mark.parametrize(
    ("formula", "error"),
    [
        ("limit((-1)^n n/(n + 1), n, oo)", Divergent),
        ("limit((-2)^n/n, n, oo)", Divergent),
        ("limit(cos(n)/n, n, oo)", NotRecurrent),  # it is 0, so it must not be called divergent
        ("sum(z^x, x, -oo, oo)", Divergent),
        ("sum((p_l z)^x 2^abs(x), x, -oo, oo)", Divergent),
        ("sum(z^n, n, 0, oo) + sum(z^(-n), n, 0, oo)", Divergent),
    ],
)
def test_what_converges_nowhere_has_no_value(formula, error):
    with pytest.raises(error):
        closed_form(formula)


def test_a_sum_over_all_sites_that_converges_in_a_ring():
    terms = sum(1.5**site / 2 ** abs(site) for site in range(-200, 200))
    assert evaluate(closed_form("sum(z^x/2^abs(x), x, -oo, oo)"), z="3/2") == pytest.approx(terms)


def test_a_sum_that_runs_backwards_is_zero_or_refused():
    assert closed_form("sum(m, m, 5, 2)") == 0 and check("sum(m, m, 5, 2) = 0").status == "proved"
    assert closed_form(Sum(m, (m, 5, 4))) == evaluate(Sum(m, (m, 5, 4))) == 0  # as in sympy
    for route in (closed_form, evaluate, lambda e: check(sympy.Eq(e, 0, evaluate=False))):
        with pytest.raises(LimitError, match="below its lower"):
            route(Sum(m, (m, 5, 2)))


def test_limits_within_limits_are_taken_from_the_inside():
    assert check("limit(limit(p_l^m, m, oo), p_l, 1) = 0").status == "proved"
    assert check("limit(limit(p_l^m, p_l, 1), m, oo) = 1").status == "proved"
    assert check("limit(limit(p_l^m, m, oo), p_l, 1) = 1").status == "refuted"
    assert evaluate(closed_form("limit(limit(C(2m), m, oo), p_l, 1)"), p_r="1/3") == 0
