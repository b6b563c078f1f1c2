"""Every quantity of the time state against `oracle.py`, at random points and on each edge."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from math import prod

import numpy
import oracle
import pytest
import sympy
from support import POINTS, RANDOM, agrees, at, saw_at
from sympy import Rational
from sympy.utilities.iterables import multiset_partitions

from rca54sym import (
    Equilibrium,
    LimitError,
    TimeState,
    evaluate,
    m,
    n,
    nu,
    omega,
    p_l,
    p_r,
    s,
    t,
    xi,
    z,
)

Q = Equilibrium().time_state()
LETTERS = 8
everywhere = pytest.mark.parametrize("point", [*POINTS, (0, 0)], ids=str)
not_in_vacuum = pytest.mark.parametrize("point", POINTS, ids=str)
general = cache(lambda method, *arguments, **options: getattr(Q, method)(*arguments, **options))


def mean(point, function):
    return Fraction(oracle.average(oracle.paper(*point), LETTERS, function))


def cumulant(point, times):
    """The definition, as a sum over the partitions of the times."""
    return sum(
        (-1) ** (len(blocks) - 1)
        * math.factorial(len(blocks) - 1)
        * prod(mean(point, lambda b, k=k: prod(b[times[i]] for i in k)) for k in blocks)
        for blocks in multiset_partitions(len(times))
    )


@everywhere
def test_words(point):
    wanted = oracle.words(oracle.paper(*point), LETTERS)
    assert saw_at(point).probabilities(LETTERS) == wanted
    for word in [*list(wanted)[::7], "01000000"]:
        assert (
            saw_at(point).probability(word) == at(Q.probability(word), point) == wanted.get(word, 0)
        )


@everywhere
def test_autocorrelation(point):
    saw = saw_at(point)
    forms = saw.autocorrelation(t), general("autocorrelation", t)
    for k in range(LETTERS):
        wanted = Fraction(oracle.covariance(oracle.paper(*point), k, LETTERS))
        assert saw.autocorrelation(k) == wanted
        assert all(at(form, point, t=k) == wanted for form in forms)
        assert at(general("autocorrelation", 2 * m + k % 2), point, m=k // 2) == wanted
        assert agrees(forms[1], wanted, p_l=point[0], p_r=point[1], t=k)


def test_substituting_in_any_order_never_gives_nan():
    C = general("autocorrelation", 2 * m)
    for point in [(0, 0), (Rational(1, 4), Rational(1, 9)), (Rational(1, 3), 0), (1, 1)]:
        for k in (0, 1, 2):
            steps = [(m, k), (p_l, point[0]), (p_r, point[1])]
            assert {sympy.expand(C.subs(order)) for order in (steps, steps[::-1])} == {
                saw_at(point).autocorrelation(2 * k)
            }


def test_the_closed_form_is_no_longer_than_the_papers():
    sigma = p_l + p_r - p_l * p_r
    a, b = (-(sigma + sign * sympy.sqrt(sigma**2 - 4 * p_l * p_r)) / 2 for sign in (1, -1))
    top = (a**m - b**m) * ((p_l + p_r) ** 2 - p_l * p_r * (1 + p_l + p_r)) + (
        a ** (m - 1) - b ** (m - 1)
    ) * p_l * p_r * (p_l + p_r)
    printed = top / ((1 + p_l + p_r) ** 2 * (b - a))  # Eq. (44)
    assert max(
        sympy.count_ops(case.expr) for case in general("autocorrelation", 2 * m).args
    ) <= 1.2 * sympy.count_ops(printed)


@everywhere
def test_correlators(point):
    saw, a = saw_at(point), [(2, -1), (Fraction(1, 2), 3), (0, 1), (5, 7)]
    for times in [(5, 0, 2), (1, 4, 4, 7), (3,), (6, 6, 1, 0)]:
        assert saw.correlator(times) == mean(
            point, lambda b, times=times: prod(b[k] for k in times)
        )
        assert saw.correlator(times, a[: len(times)]) == mean(
            point, lambda b, times=times: prod(f[b[k]] for f, k in zip(a, times))
        )
        assert saw.correlator(times, connected=True) == cumulant(point, times)
    assert saw.correlator((0, 1, 3, 4, 4, 7), connected=True) == cumulant(point, (0, 1, 3, 4, 4, 7))


@pytest.mark.parametrize("point", [RANDOM[0], ("1/4", "1/9"), ("1/3", 0), (1, 1), (0, 0)], ids=str)
@pytest.mark.parametrize(
    "times",
    [(0, 2 * m, 2 * m + 2 * n), (m + n + 1, m), (1, 2 * m + 1, 2 * m + 2, 2 * m + n + 2)],
    ids=str,
)
@pytest.mark.parametrize("connected", [False, True])
def test_symbolic_times(point, times, connected):
    saw = saw_at(point)
    for form in (
        saw.correlator(times, connected=connected),
        general("correlator", times, connected=connected),
    ):
        for i, j in [(0, 0), (0, 1), (1, 0), (2, 1), (3, 4)]:
            wanted = saw.correlator(
                [sympy.sympify(time).subs({m: i, n: j}) for time in times], connected=connected
            )
            assert agrees(form, wanted, p_l=point[0], p_r=point[1], m=i, n=j)


def test_observables_may_hold_symbols():
    a = sympy.Symbol("a")
    for value in (a, sympy.exp(a), sympy.sqrt(2), m):
        found = Q.correlator((0, 2 * m), [(0, value), (1, 1 + value)], connected=True)
        assert (
            evaluate(
                found - value**2 * general("autocorrelation", 2 * m), a=0, m=2, p_l="1/3", p_r="1/5"
            )
            == 0
        )


@not_in_vacuum
@pytest.mark.parametrize(("name", "opening"), [("exchange_time", [1]), ("persistence_time", [])])
def test_exchange_and_persistence(point, name, opening):
    """Eqs. (50) and (51). Every gap ends, so their norm is the probability that one begins."""
    ours, symbolic = getattr(saw_at(point), name), getattr(Q, name)

    def both_parities(pattern):
        return mean(point, lambda b: sum(b[k : k + len(pattern)] == pattern for k in (0, 1)))

    forms = ours.pmf(t), symbolic.pmf(t)
    for k in range(6):
        wanted = both_parities([*opening, *[0] * k, 1]) / both_parities([*opening, 0]) if k else 0
        assert ours.pmf(k) == at(forms[0], point, t=k) == at(forms[1], point, t=k) == wanted
    check_moments(ours)
    assert (at(symbolic.mean, point), at(symbolic.variance, point)) == (ours.mean, ours.variance)


def check_moments(distribution, terms=900):
    """Hold the moments and the generating function against direct sums of the pmf."""
    pmf = [float(distribution.sequence.early(k)) for k in range(terms)]
    sums = [sum(k**order * p for k, p in enumerate(pmf)) for order in range(4)]
    assert [float(distribution.moment(order)) for order in range(4)] == pytest.approx(sums)
    assert float(distribution.variance) == pytest.approx(sums[2] - sums[1] ** 2, abs=1e-9)
    wanted = sum(p / 2**k for k, p in enumerate(pmf))
    assert (
        float(distribution.generating_function(z).subs(z, 0.5))
        == pytest.approx(wanted)
        == float(distribution.generating_function(0.5))
    )


@not_in_vacuum
@pytest.mark.parametrize("word", ["1", "00", "101", "0110", "1100", "00011"])
def test_waiting_for_a_word(point, word):
    saw, words = saw_at(point), oracle.words(oracle.paper(*point), LETTERS)
    if not any(word in other for other in words):
        with pytest.raises(ValueError, match="never occurs"):
            saw.waiting_time(word)
        return
    ours = saw.waiting_time(word)
    forms = ours.pmf(t), waiting_form(word)
    for k in range(LETTERS + 1):
        wanted = Fraction(
            sum(
                q
                for other, q in words.items()
                if word in other and other.index(word) + len(word) == k
            )
        )
        assert ours.pmf(k) == wanted and all(
            agrees(form, wanted, p_l=point[0], p_r=point[1], t=k) for form in forms
        )
    assert at(general("waiting_time", word).mean, point) == ours.mean


@cache
def waiting_form(word):
    return Q.waiting_time(word).pmf(t)


def test_moments_of_waiting_for_a_word():
    check_moments(saw_at(("1/3", "2/7")).waiting_time("1001"))


@pytest.mark.parametrize(
    "point", [*RANDOM, ("1/4", "1/9"), ("1/3", 0), (1, "1/2"), (0, 0)], ids=str
)
def test_power_spectrum(point):
    saw = saw_at(point)
    averaged = [
        float(sum(saw.correlator((k, k + lag), connected=True) for k in (0, 1))) / 2
        for lag in range(260)
    ]
    for angle in (0, 1, 2):
        wanted = averaged[0] + 2 * sum(
            c * math.cos(angle * lag) for lag, c in enumerate(averaged) if lag
        )
        for form in (
            saw.power_spectrum(nu),
            general("power_spectrum", nu),
            saw.power_spectrum(angle),
        ):
            assert float(evaluate(form, p_l=point[0], p_r=point[1], nu=angle)) == pytest.approx(
                wanted, abs=1e-10
            )
    assert general("power_spectrum", nu).subs(sympy.cos(nu), z).is_rational_function(z)


@everywhere
def test_entropy_rate(point):
    """The state remembers three letters, so the rate is the gain from six letters to eight."""
    short, long = (
        -sum(q * math.log(q) for q in oracle.words(oracle.paper(*point), k).values())
        for k in (6, 8)
    )
    for form in (saw_at(point).entropy_rate, at(Q.entropy_rate, point)):
        assert float(form) == pytest.approx((long - short) / 2, abs=1e-12)


@everywhere
def test_counting(point):
    saw, counts = saw_at(point), Counter()
    for word, q in oracle.words(oracle.paper(*point), LETTERS).items():
        counts[word.count("1")] += q
    assert saw.count_distribution(LETTERS) == dict(counts)

    def statistics(length):
        found = saw.count_distribution(length)
        centre = sum(k * q for k, q in found.items())
        central = [
            float(sum((k - centre) ** order * q for k, q in found.items())) for order in (2, 3)
        ]
        return numpy.array(
            [float(centre), *central, math.log(sum(float(q) * 2.0**k for k, q in found.items()))]
        )

    rates = (
        statistics(612) - statistics(600)
    ) / 12  # twelve letters hold a whole number of periods in the corners
    found = [*(saw.cumulant_rate(k) for k in (1, 2, 3)), saw.scgf(sympy.log(2))]
    symbolic = [*(general("cumulant_rate", k) for k in (1, 2, 3)), general("scgf", s)]
    for forms in (found, symbolic):
        assert [
            float(evaluate(f, p_l=point[0], p_r=point[1], s="log(2)")) for f in forms
        ] == pytest.approx(rates, abs=1e-7)
    assert evaluate(general("scgf", s), p_l=point[0], p_r=point[1], s=0) == 0


def test_the_scgf_generates_the_cumulants():
    saw = saw_at(("1/3", "2/7"))
    assert [saw.scgf(s).diff(s, k).subs(s, 0) for k in (1, 2, 3)] == [
        saw.cumulant_rate(k) for k in (1, 2, 3)
    ]


@not_in_vacuum
def test_decay_rate_and_frequency(point):
    """The reference is numpy's eigenvalues of the transfer matrix."""
    saw = saw_at(point)
    values = sorted(
        numpy.linalg.eigvals(numpy.array(saw.transfer_matrix, float)), key=lambda x: abs(x - 1)
    )
    leader = max(values[1:], key=abs)
    for name, wanted in (
        ("decay_rate", -math.log(abs(leader)) / 2),
        ("oscillation_frequency", abs(numpy.angle(leader)) / 2),
    ):
        for form in (getattr(saw, name), at(getattr(Q, name), point)):
            assert float(form) == pytest.approx(wanted, abs=1e-6)
    assert (at(Q.degenerate_curve.lhs, point) < 0) == (abs(leader.imag) > 1e-6)
    assert [sympy.expand(x) for x in saw.eigenvalues] == [at(x, point) for x in Q.eigenvalues]


def test_the_vacuum():
    vacuum = saw_at((0, 0))
    assert vacuum.decay_rate == at(Q.decay_rate, (0, 0)) == sympy.oo
    with pytest.raises(ValueError, match="do not exist"):
        vacuum.exchange_time.pmf(1)


def test_samples_are_seeded_and_have_the_right_frequencies():
    saw = saw_at(("1/3", "2/7"))
    word = saw.sample(200_000, seed=1)
    assert word[:100] == saw.sample(100, seed=1) != saw.sample(100, seed=2)
    counts = Counter(word[k : k + 4] for k in range(0, len(word), 4))
    assert {w: c / 50_000 for w, c in counts.items()} == pytest.approx(
        oracle.words(oracle.paper("1/3", "2/7"), 4), abs=0.01
    )


def test_results_in_xi_and_omega():
    spectral, exact = (
        Equilibrium(xi=xi, omega=omega).time_state(),
        Equilibrium(xi="1/5", omega="1/2").time_state(),
    )
    wanted = evaluate(exact.autocorrelation(6), 40)
    for form in (
        spectral.autocorrelation(2 * m),
        spectral.autocorrelation(6),
        exact.autocorrelation(2 * m),
    ):
        assert form.free_symbols <= {xi, omega, m}
        assert abs(evaluate(form, 40, xi="1/5", omega="1/2", m=3) - wanted) < 1e-40
    with numpy.errstate(all="ignore"):
        for form in (spectral.autocorrelation(2 * m), exact.autocorrelation(2 * m)):
            assert sympy.lambdify((xi, omega, m), form, "numpy")(0.2, 0.5, 3) == pytest.approx(
                float(wanted)
            )
    assert at(
        spectral.autocorrelation(2 * m).subs({xi: Rational(15, 28), omega: Rational(28, 75)}),
        (0, 0),
        m=2,
    ) == Rational(565, 24276)


def test_lambdify_to_numpy_with_complex_real_and_equal_eigenvalues():
    function = sympy.lambdify((p_l, p_r, t), general("autocorrelation", t), "numpy")
    for point in [(0.5, 0.5), (0.9, 0.05), (1.0, 0.25)]:
        with numpy.errstate(all="ignore"):
            found = function(*point, numpy.arange(8))
        assert found == pytest.approx([float(saw_at(point).autocorrelation(k)) for k in range(8)])


def test_results_follow_the_matrices():
    changed = [entry.xreplace({p_r: p_r / 2}) for entry in Q.A]
    other, point = TimeState(changed, Q.A_prime), ("1/3", "2/7")
    assert TimeState(Q.A, Q.A_prime) == Q
    assert (
        at(other.autocorrelation(2 * m), point, m=2)
        == at(other.autocorrelation(4), point)
        != at(Q.autocorrelation(4), point)
    )
    for name in ("exchange_time", "persistence_time"):
        ours, theirs = getattr(Q, name), getattr(other, name)
        assert at(ours.mean, point) != at(theirs.mean, point) and at(ours.pmf(t), point, t=2) != at(
            theirs.pmf(t), point, t=2
        )


def test_long_words_and_long_times():
    word = "00110" * 20_000
    assert Q.counting_formula(word)[p_l] == Q.counting_formula(word)[p_r] == 10_000
    assert saw_at((1, 1)).autocorrelation(10**12) == saw_at((1, 1)).autocorrelation(10**12 % 6)
    assert saw_at(("1/3", "2/7")).correlator(range(0, 9000, 3)) > 0


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Q.autocorrelation(-1), ValueError, "negative"),
        (lambda: Q.autocorrelation(2 * m - 2), ValueError, "can be negative"),
        (lambda: Q.autocorrelation(1.5), ValueError, "whole number"),
        (lambda: Q.autocorrelation("2"), TypeError, "a time is"),
        (lambda: Q.autocorrelation(p_l), ValueError, "parameter of the state"),
        (lambda: Q.correlator((2 * m, 2 * n)), ValueError, "cannot tell the order"),
        (lambda: Q.correlator((0, 1), [(0, 1)]), ValueError, "one pair"),
        (lambda: Q.autocorrelation(10**6), LimitError, "closed form"),
        (lambda: saw_at(("1/3", "2/7")).autocorrelation(10**12), LimitError, "evaluate"),
        (lambda: saw_at(("1/3", "2/7")).autocorrelation(10**5000), LimitError, "evaluate"),
        (lambda: saw_at((p_l, "2/7")).autocorrelation(10**6), LimitError, "evaluate"),
        (lambda: Q.exchange_time.pmf(10**6), LimitError, "closed form"),
        (lambda: Q.probabilities(200), LimitError, "500,000"),
        (lambda: Q.count_distribution(10**4), LimitError, "scgf"),
        (lambda: Q.correlator(range(50), connected=True), LimitError, "cumulant"),
        (lambda: Q.waiting_time("010"), ValueError, "never occurs"),
        (lambda: Q.sample(5), ValueError, "needs numbers"),
        (lambda: Q.cumulant_rate(0), ValueError, "at least 1"),
        (lambda: saw_at((1, 1)).power_spectrum(nu), ValueError, "delta peaks"),
        (lambda: TimeState([[[1]], [[1]]], [[[1]], [[1]]]), ValueError, "no eigenvalue 1"),
    ],
)
def test_bad_requests(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    "point", [("sqrt(2)/2", "sqrt(3)/3"), ("sqrt(2)/2", "2^(-1/3)"), ("pi/4", "1/3")], ids=str
)
def test_irrational_parameters(point):
    saw = saw_at(point)
    for name, arguments in (
        ("autocorrelation", (2 * m,)),
        ("cumulant_rate", (2,)),
        ("probability", ("101",)),
    ):
        wanted = evaluate(general(name, *arguments), p_l=point[0], p_r=point[1], m=3)
        assert evaluate(getattr(saw, name)(*arguments), m=3) == pytest.approx(wanted, rel=1e-14)


def test_floats_can_be_substituted():
    spectral = (
        Equilibrium(xi=xi, omega=omega)
        .time_state()
        .autocorrelation(2 * m)
        .subs({xi: 0.2, omega: 0.5, m: 1})
    )
    assert complex(spectral) == pytest.approx(
        float(Equilibrium(xi=0.2, omega=0.5).time_state().autocorrelation(2))
    )
    assert float(general("scgf", s).subs({p_l: 0.3, p_r: 0.2, s: 0.1})) == pytest.approx(
        float(saw_at((0.3, 0.2)).scgf(0.1))
    )
