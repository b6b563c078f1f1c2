"""Formulas with matrices, vectors and bits.

The true ones are the paper's, or follow from linear algebra. Values are held against sympy's own
matrix products and against `probability`, which the oracle checks.
"""

import pytest
import sympy

from rca54sym import (
    Equilibrium,
    FormulaError,
    LimitError,
    TimeState,
    check,
    closed_form,
    m,
    soliton_gas,
    t,
)

STATE = Equilibrium(p_l="1/3", p_r="2/7")
EQUAL_ROOTS = Equilibrium(p_l="1/4", p_r="1/9")
GAS = soliton_gas(["1/5", "1/3"], ["2/7"])
COIN = TimeState([[["1 - a"]], [["a"]]], [[["1 - a"]], [["a"]]])
CORRELATION = "(L|A_1 (A'_0 + A'_1) Tcal^m A_1|R) - (L|A_1|R)^2"

# A true formula, then a piece of it, and what to put for that piece to make the formula false.
PAIRS = [
    ("S^2 = 1", "S^2", "S^3"),
    ("P^2 = 1", "= 1", "= P"),
    ("W_{s_1} W'_{chi(s_1,s_2,s_3)} W_{s_3} S = W_{s_1} S W_{s_2} W'_{s_3}", "W_{s_2}", "W'_{s_2}"),
    ("P_{123} Wvec_1 Wvec'_2 Wvec_3 S = Wvec_1 S Wvec_2 Wvec'_3", "P_{123}", "P_{213}"),
    ("P_{123} Wvec'_1 Wvec_2 Wvec'_3 S = Wvec'_1 S Wvec'_2 Wvec_3", "P_{123}", ""),
    ("P^L_{12} (<l'| Wvec'_1 Wvec_2 S) = <l| Wvec_1 Wvec'_2", "P^L", "P^R"),
    ("T = (W_0 + W_1)(W'_0 + W'_1)", "T =", "T(omega, xi) ="),
    ("Wvec' = [[W_0(omega, xi)], [W'_1]]", "W'_1", "W_1"),
    ("<l|(T - lambda) = 0", "<l|", "<r|"),
    ("|l> = transpose(<l|)", "|l>", "|r>"),
    ("T |r> propto |r>", "T", "S"),
    ("det(z - Tcal) = (z - 1)(z - Lambda_2)(z - Lambda_3)", "z - 1", "z + 1"),
    ("det(Tcal - Lambda_{2,3}) = 0", "Tcal -", "Tcal +"),
    ("tr(Tcal^m) = 1 + Lambda_2^m + Lambda_3^m", "Lambda_3^m", "Lambda_2^m"),
    (f"C(2m + 2) = {CORRELATION}", "2m + 2", "2m"),
    ("A_0^m A_0^n = A_0^(m + n)", "m + n", "m"),
    (
        "M^(m - 1) M = M^m where M = [[p_l, 1], [1, 0]]",
        "= M^m",
        "= Piecewise((M, m = 0), (M^m, True))",
    ),
    ("[[1, 1], [0, 1]]^x = [[1, x], [0, 1]]", "[1, x]", "[1, abs(x)]"),
    ("[[0, 1], [0, 0]]^m = 0 for m >= 2", ">= 2", ">= 1"),
    ("S^(t/2) = 1 for mod(t, 4) = 0", "4", "2"),
    ("(L|(1 - Tcal/2)^-1|R) = 2", "/2", "/3"),
    ("inverse(Tcal) Tcal = 1", "inverse", "transpose"),
    ("diff(A_1, p_r) = [[0, 1, 0], [0, 0, 0], [0, 0, 0]]", "p_r", "p_l"),
    ("sum(A_b, b, 0, 1) |R) = |R)", "A_b", "b A_b"),
    (r"\sum_s A_s |R) = |R)", "A_s", "s A_s"),
    (r"\sum_{b \in \{0, 1\}} b = \sum_{a=0,1} a^2", "a^2", "2a"),
    ("[[2]]^m = RecurrenceTerm(m, (2,), (1,))", "(1,)", "(2,)"),
    ("Piecewise((0, Ne(s_1, 1) | (s_2 < 1)), (1, True)) = s_1 s_2", "|", "&"),
    ("(1 - S/2) sum(S^j/2^j, j, 0, oo) = 1", "j, 0", "j, 1"),
    ("chi(s_1, s_2, s_3) = mod(s_1 + s_2 + s_3 + s_1 s_3, 2)", "s_1 s_3", "s_1 s_2"),
    ("s_1 + s_2 = 1 for s_1 != s_2", "!=", ">="),
    ("Piecewise((1/s_1, s_1 = 1), (1, True)) = 1", "(1, True)", "(2, True)"),
    ("q_{b_0 b_1 b_2 b_3} = q_{b_0 b_1 b_2} f(b_0, b_1, b_2, b_3)", "f(", "f'("),
    ("sum(q_{b_0 b_1 b_2 b_3}, b_0, b_1) = q_{b_2 b_3}", "q_{b_2 b_3}", "q_{b_2 1}"),
    ("p_{s_1 s_2} = <l|W_{s_1} W'_{s_2}|r>/(lambda <l|r>)", "p_", "p'_"),
    ("p'_{s_1 s_2} = <l'|W'_{s_1} W_{s_2}|r'>/(lambda <l'|r'>)", "p'_", "p_"),
    ("q_{0^t} = q_{0^(t+1)} + q_{0^t 1}", "0^t 1", "1 0^t"),
    ("q_{(011)^(t+1)} = q_{011 (011)^t}", "011 (011)^t", "(011)^t 110"),
    ("p_E(t) propto q_{1 0^t 1} + q_{11 0^t 1}", "+ q_{11 0^t 1}", ""),
]


@pytest.mark.parametrize(("formula", "piece", "wrong"), PAIRS, ids=[row[0] for row in PAIRS])
def test_a_true_formula_is_proved_and_its_corruption_refuted(formula, piece, wrong):
    assert check(formula, timeout=60).status == "proved"
    assert check(formula.replace(piece, wrong, 1), timeout=60).status == "refuted"


@pytest.mark.parametrize("state", [EQUAL_ROOTS, Equilibrium(p_l="1/3", p_r=0), GAS, COIN], ids=repr)
def test_the_time_state_has_its_matrices_in_any_state(state):
    assert check(f"C(2m + 2) = {CORRELATION}", state=state, timeout=60).status == "proved"
    assert check(f"C(2m) = {CORRELATION}", state=state, timeout=60).status == "refuted"
    assert check("q_{b_0 b_1} = (L|A_{b_0} A'_{b_1}|R)", state=state).status == "proved"


def test_a_refutation_names_the_bits_and_the_entry():
    verdict = check("W_{s_1} = W'_{s_1} for s_1 = 1")
    assert "s_1 = 1" in verdict.counterexample and "entry (1, 2)" in verdict.counterexample


def test_bits_that_divide_by_zero_are_named():
    verdict = check("q_{b_0 b_1 b_2 0}/q_{b_0 b_1 b_2} = f(b_0, b_1, b_2, 0)")
    assert verdict.status == "proved"
    assert {"b_0 = 0, b_1 = 1, b_2 = 0", "b_0 = 1, b_1 = 1, b_2 = 1"} <= set(verdict.undefined)


def test_a_factor_without_a_value_counts_in_every_entry():
    assert check("[[1/m, 0]] m = [[1, Piecewise((1, m = 0), (0, True))]]").status == "proved"
    assert check("0 sum(S^j, j, 0, oo) = 0").status != "proved"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("|R) = (L|", "cannot compare a column of 3 and a row of 3"),
        ("|R) Tcal = |R)", "cannot multiply a column of 3 by a 3×3 matrix"),
        ("S + P = 1", "cannot add a 3×3 matrix and a 8×8 matrix"),
        ("|R) = 1", "cannot compare"),
        ("[[S, 1], [0, |R)]] = 1", "do not fit|cannot compare"),
        ("tr(|R)) = 3", "square"),
        ("|R)^2 = 1", "square"),
        ("tr(1) = 3", "needs a matrix"),
        ("exp(S) = 1", "a number is needed"),
        ("2^S = 1", "a number is needed"),
        ("S^(1/2) = 1", "whole number"),
        ("S^(p_l m) = 1", "cannot hold p_l"),
        ("A_0^-1 = 1", "no inverse"),
        ("S/T = 1", "two readings"),
        ("1/2 S = S/2", "two readings"),
        ("S(nu) = 1", "spectrum"),
        ("A_0 >= 0", "only by ="),
        ("W_2 = 1", "a bit is needed"),
        ("chi(s_1, s_2) = 0", "takes 3"),
        ("q_{(s_1 + s_2)} = 0", "a bit is needed"),
        ("sum(A_j, j, 0, 2) = 1", "from 0 to 1"),
        ("P_{12} Wvec_1 = 1", "acts on 3"),
        ("P_{123} = P", "acts on the factors to its right"),
        ("s_1 = 0 for s_1 > 1", "no values of the bits"),
        ("1/(s_1 - s_1) = 1", "divides by zero"),
    ],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(FormulaError, match=message):
        check(text)


@pytest.mark.parametrize(
    ("text", "state", "message"),
    [
        ("W_0 = 1", GAS, "W belongs to the paper's equilibrium state"),
        ("<l|r> = 1", GAS, "belongs to the paper's equilibrium state"),
        ("p_{01} = 1", COIN, "whole chain"),
        ("T = 1", Equilibrium(p_l=1, p_r="1/2"), "infinite"),
    ],
)
def test_a_name_without_meaning_in_the_state(text, state, message):
    with pytest.raises(FormulaError, match=message):
        check(text, state=state)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" + ".join(f"s_{k}" for k in range(11)), "number of bits"),
        ("sum(1, " + ", ".join(f"b_{k}" for k in range(40)) + ")", "number of bits"),
        ("[[" + ", ".join("1" * 200) + "]]", "rows or columns"),
        ("Tcal^(10^9)", "degree"),
        ("[[2, 1], [1, 1]]^(10^9)", "digits"),
        ("q_{0^(10^9)}", "length of a word"),
        ("q_{0^m 11 0^n 11 0^t 11 0^m}", "repeats"),
    ],
    ids=range(7),
)
def test_limits(text, message):
    with pytest.raises(LimitError, match=message):
        check(text + " = 0")


@pytest.mark.parametrize("state", [STATE, EQUAL_ROOTS], ids=repr)
def test_a_symbolic_power_is_the_repeated_product(state):
    transfer = state.time_state().transfer_matrix
    power = closed_form("Tcal^(m - 2)", state)
    for k in range(5):
        difference = power.subs(m, k).evalf(40) - transfer ** (k - 2)
        assert max(map(abs, difference)) < 1e-25


@pytest.mark.parametrize("state", [STATE, GAS], ids=repr)
def test_a_repeat_is_the_word_written_out(state):
    for text, word in [("q_{1 0^t 1}", "1{}1"), ("p'_{0^t 11}", "{}11")]:
        form = closed_form(text, state)
        for k in range(6):
            letters = word.format("0" * k)
            wanted = (
                state.time_state().probability(letters)
                if text[0] == "q"
                else state.probability(letters, primed=True)
            )
            assert sympy.simplify(form.subs(t, k).doit() - wanted) == 0


def test_where_fixes_the_bits_of_sites():
    W, W_prime = STATE.W, STATE.W_prime
    value = closed_form("P_{123} Wvec_1 Wvec'_2 Wvec_3 where s_1 = 0, s_2 = 0, s_3 = 1", STATE)
    assert value == W[0] * W_prime[1] * W[1]
    with pytest.raises(FormulaError, match="depends on the bit s_2"):
        closed_form("Wvec_1 Wvec_2 where s_1 = 0")
    assert check("Wvec_1 = W_1 where s_1 = 1").status == "proved"
    assert check("Wvec_1 = W_1 where s_1 = 0").status == "refuted"


def test_the_value_of_a_matrix_is_a_matrix():
    saw = STATE.time_state()
    assert closed_form("A_0 A'_1 - 2", STATE) == saw.A[0] * saw.A_prime[1] - 2 * sympy.eye(3)
    assert closed_form("W_{s_1} where s_1 = 1", STATE) == STATE.W[1]
    with pytest.raises(FormulaError, match="depends on the bit s_1"):
        closed_form("W_{s_1}")
