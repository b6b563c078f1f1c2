"""Means and symbols of one's own. The reference values are sums over light cones, by the oracle."""

import random
from fractions import Fraction

import oracle
import pytest
import sympy

from rca54sym import (
    Equilibrium,
    FormulaError,
    TimeState,
    check,
    closed_form,
    explain,
    m,
    soliton_gas,
)

POINT = "1/3", "2/7"
CHAIN, STATE = oracle.paper(*POINT), Equilibrium(p_l=POINT[0], p_r=POINT[1])


def mean(function):
    return oracle.average(CHAIN, 6, function)


def random_polynomial(draw):
    """Return a polynomial in the bits as LaTeX, and as a function of a word."""
    factors = [(draw.randint(-2, 2), draw.randrange(6), draw.randint(1, 2)) for _ in range(3)]
    text = " ".join(f"({c} - b_{t})^{power}" for c, t, power in factors)
    return text, lambda b: sympy.prod((c - b[t]) ** power for c, t, power in factors)


@pytest.mark.parametrize("seed", range(10))
def test_random_means_against_the_dynamics(seed):
    draw = random.Random(seed)
    text, f = random_polynomial(draw)
    t, bit = draw.randrange(6), draw.randrange(2)
    given = mean(lambda b: f(b) * int(b[t] == bit)) / mean(lambda b: int(b[t] == bit))
    assert closed_form(rf"\langle {text} \rangle", STATE) == mean(f)
    assert closed_form(rf"\langle {text} \mid b_{t} = {bit} \rangle", STATE) == given
    covariance = mean(lambda b: f(b) * b[t]) - mean(f) * mean(lambda b: b[t])
    assert closed_form(f"connected(({text}) b_{t})", STATE) == covariance


def test_the_third_cumulant_is_the_third_central_moment():
    rho = mean(lambda b: b[0])
    central = mean(lambda b: (b[0] - rho) * (b[2] - rho) * (b[5] - rho))
    assert closed_form("connected(b_0 b_2 b_5)", STATE) == central


def test_times_that_change_their_order_have_a_closed_form():
    found = closed_form("mean(b_0 b_1 b_{2m} b_{2m+1})", STATE)
    for k in range(3):
        wanted = mean(lambda b, k=k: b[0] * b[1] * b[2 * k] * b[2 * k + 1])
        assert sympy.expand(found.subs(m, k)) == wanted


@pytest.mark.parametrize("seed", range(8))
def test_two_bits_of_the_lattice_against_the_light_cone(seed):
    """For `moment` the second opinion moves no point to the origin."""
    draw = random.Random(seed)
    (x, t), (y, u) = ((draw.randint(-2, 2), draw.randint(0, 3)) for _ in range(2))
    verdict = check(f"mean(s({x}, {t}) s({y}, {u})) = moment({x}, {t}, {y}, {u}, {y}, {u})")
    assert (verdict.status, verdict.confirmed) == ("proved", True)


@pytest.mark.parametrize(
    ("formula", "piece", "other"),
    [
        (r"C(t) = \langle\rho(0,0)\rho(0,t)\rangle - \langle\rho(0,0)\rangle^2", "^2", ""),
        (r"\langle s_0^0 s_x^t\rangle_c = C(x, t)", "(x,", "(-x,"),
        ("mean(s(n, m) s(n + 2, m + 2)) = mean(s(0, 0) s(2, 2))", "s(2,", "s(-2,"),
        ("mean(mean(b_0) b_1 - b_0 b_1) = -C(1)", "-C", "C"),
        ("(a + b)^2 = a^2 + 2ab + b^2 for a, b real", "2ab", "ab"),
        ("a^2 + a > 0 for a > 0", "+ a", "- a"),
        (r"e^{ikx} = \cos(kx) + i \sin(kx)", "+", "-"),
        ("-log(max(abs(Lambda_2), abs(Lambda_3)))/2 = decay_rate", "/2", "/3"),
    ],
)
def test_a_true_formula_and_its_near_miss(formula, piece, other):
    assert check(formula).status == "proved"
    assert check(formula.replace(piece, other)).status == "refuted"


def test_in_another_state():
    hazards = ["1/2", "1/3"], ["1/4"]
    wanted = oracle.average(oracle.gas(*hazards), 4, lambda b: Fraction(b[0] * (1 - b[3])))
    assert closed_form("mean(b_0 (1 - b_3))", soliton_gas(*hazards)) == wanted


def test_the_two_sublattices_may_differ():
    one, zero = sympy.ImmutableMatrix([[1]]), sympy.ImmutableMatrix([[0]])
    alternating = TimeState((zero, one), (one, zero), one, one)  # 1010…
    assert closed_form("mean(s(2, 5)) - mean(s(-1, 3))", alternating) == 1


def test_explain_writes_a_mean_by_probabilities():
    assert explain("mean(b_0 b_3)")[0].formula == "mean(b_0*b_3) = corr(0, 3)"


def test_an_unknown_letter_is_a_symbol_only_in_a_proof():
    assert check("det([[a, b], [c, d]]) = ad - bc").domain == "a real, b real, c real, d real"
    for text in ("(a + b)^2 = a^2 + b^2", "F(2m) = 2 F(m)"):
        with pytest.raises(FormulaError, match="If it is a symbol, add 'for . real'"):
            check(text)


def test_explain_takes_the_same_symbols_and_keeps_their_letters_free():
    steps = explain("(N + rho)^2 = N^2 + 2 N rho + rho^2")
    assert steps.status == "proved"
    assert not any((step.formula or "").startswith("N :=") for step in steps)


def test_a_function_of_the_user_wins():
    assert check("mean(3) = 9 where mean(u) = u^2").status == "proved"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("mean(exp(b_0))", "polynomial"),
        ("mean(1/b_0)", "divides by a bit"),
        ("mean(b_2m)", "two readings"),
        ("mean(b_0 s(0, 1))", "mixes"),
        ("mean(b_1, b_0 > 0)", "condition"),
        (r"\mathrm{int}", "unknown name 'int'"),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(FormulaError, match=reason):
        closed_form(text)
