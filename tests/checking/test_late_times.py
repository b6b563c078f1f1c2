"""Inequalities at all times, formulas about a limit, products, and recurrences in two indices.

Each true formula comes with a near miss. The truth of both is elementary, or follows from the
eigenvalues (45) and the distribution (50) of the paper.
"""

import pytest

from rca54sym import FormulaError, check, check_file, explain, soliton_gas

REAL_ROOTS = "(p_l + p_r - p_l p_r)^2 > 4 p_l p_r"
STEP = "C(x + 1, t + 3) = (1 - p_l) C(x, t + 2) + p_l C(x, t)"

# A true formula, and the piece whose replacement makes it false.
PAIRS = [
    # By what a quantity is
    ("abs(C(t)) <= C(0)", "C(0)", "C(0)/2"),
    ("abs(C(x, t)) <= 1/4", "1/4", "1/5"),
    ("C(t) >= -rho^2", "^2", "^3"),
    ("0 <= corr(m, n) <= 1", "<= 1", "<= 1/2"),
    ("spectrum(nu) >= 0", "0", "1/100"),
    ("entropy <= log(2)", "(2)", "(4/3)"),
    ("scgf(s) >= s rho", "rho", "(rho + 1/10)"),
    # By tails and by induction
    ("2^m >= m + 1", ">=", ">"),
    ("abs(C_inf(t)) <= 2^(-t/2)", "-t/2", "-t"),
    ("abs(C(2m)) <= (1/3)^m where p_l = 1/3, p_r = 2/7", "(1/3)", "(1/4)"),
    ("m^2 >= 2m for m >= 2", "m >= 2", "m >= 1"),
    # By cells and by tangents
    ("abs(Lambda_2) < 1", "1", "99/100"),
    ("decay_rate > 0", "0", "1/100"),
    (f"Lambda_2 <= Lambda_3 for {REAL_ROOTS}", "<=", ">="),
    ("p_l p_r (1 - p_l) (1 - p_r) <= 1/16 for p_l^2 + p_r^2 < 1", "<=", "<"),
    ("p_l + p_r < 3/2 for p_l^2 + p_r^2 = 1", "3/2", "7/5"),
    ("exp(p_l) > 1 + p_l", "+ p_l", "+ 2 p_l"),
    ("entropy > 0", "0", "1/10"),
    # In a limit
    ("limit(log(p_E(2m))/m, m, oo) = log((1 - p_l)(1 - p_r))", "(2m)", "(4m)"),
    ("limit(-log(q_{0^t})/t, t, oo) = log(lambda)/2", "/2", "/3"),
    ("limit(log(2 + 2^-m), m, oo) = log(2)", "= log(2)", "= 0"),
    ("p_E(2m) sim ((1 - p_l)(1 - p_r))^m as m -> oo", "sim", "simeq"),
    (f"C(2m + 2) simeq Lambda_2 C(2m) for {REAL_ROOTS} as m -> oo", "Lambda_2", "Lambda_3"),
    ("C(2m) = O(m abs(Lambda_2)^m) where p_l = 1/4, p_r = 1/9", "(m abs", "(abs"),
    (r"C^{\infty}(t) = \mathcal{O}(2^{-t/2}), \qquad t\to\infty", "/2", ""),
    ("rho = p_l + p_r + O(p_l^2 + p_r^2)", "^2 + p_r^2", "^2 + p_r^3"),
    ("rho simeq p_l + p_r as p_l, p_r -> 0", "+ p_r", "+ 2 p_r"),
    # In two indices
    (f"{STEP} for x >= 0", "x >= 0", "x >= -2"),
    ("C(x - 1, t + 3) = (1 - p_r) C(x, t + 2) + p_r C(x, t) for x <= 0", "+ p_r", "+ p_l"),
    ("C(x, t) = C(-x, t) where p_r = p_l", "= p_l", "= p_l/2"),
    ("C(x, t) = C(-x, -t - 1)", "-t - 1", "-t - 2"),
    ("binomial(n + 1, m + 1) = binomial(n, m) + binomial(n, m + 1)", "(n, m + 1)", "(n, m + 2)"),
    ("sum(binomial(n, j) p_l^j (1 - p_l)^(n - j), j, 0, n) = 1", "j, 0", "j, 1"),
    ("sum(j binomial(n, j) p_l^j (1 - p_l)^(n - j), j, 1, n) = n p_l", "1, n)", "1, n - 1)"),
    (r"\sum_{j=0}^{n} \binom{n}{j} (-1)^j = 0 for n >= 1", ">= 1", ">= 0"),
    ("prod(Lambda_2 Lambda_3, j, 1, m) = det(Tcal^m)", "j, 1", "j, 0"),
    (r"\prod_{j=1}^{m} 2^j = 2^{m (m + 1)/2}", "m + 1", "m - 1"),
    ("prod(j, j, 2, 5) = 120", "5", "4"),
]


@pytest.mark.parametrize(("formula", "piece", "other"), PAIRS)
def test_a_true_formula_and_its_near_miss(formula, piece, other):
    verdict = check(formula)
    assert (verdict.status, verdict.confirmed) == ("proved", True), verdict
    assert piece in formula
    before, _, after = formula.rpartition(piece)
    assert check(before + other + after).status == "refuted"


def test_a_counterexample_that_comes_late():
    verdict = check("20000 * 2^m >= m 2^m")
    assert (verdict.status, verdict.point) == ("refuted", (("m", "20001"),))


def test_the_roots_meet_on_a_curve_where_the_decay_is_slower():
    assert check("C(2m) = O(Lambda_2^m)").status == "refuted"


def test_a_side_of_the_square_among_the_factors_hides_no_cell():
    formula = "p_l p_r (p_l - 1/100) > 0 for p_l^2 + p_r^2 < 1"
    assert check(formula).status == "refuted"


def test_the_theorems_hold_in_another_state_and_are_named():
    verdict = check("abs(C(t)) <= 1/4", state=soliton_gas(["a", "1/2"], ["1/3"]))
    assert verdict.status == "proved"
    assert "Cauchy-Schwarz" in verdict.method


@pytest.mark.parametrize(
    "formula",
    [
        "limit(log(1 + (-1)^m)/m, m, oo) = 0",
        "binomial(n, m)/binomial(n, m) = 1",
        "sum(binomial(n, j)^2, j, 0, n) = binomial(2n, n)",
        "prod(j, j, 1, m) >= 1",
    ],
)
def test_what_is_beyond_reach_or_has_no_value_is_undecided(formula):
    assert check(formula).status == "undecided"


def test_a_late_term_is_tried_without_writing_out_its_digits():
    assert "within" not in check("3^m + (1 + 2i)^m + (1 - 2i)^m > 0").reason


def test_a_real_exponent_may_be_negative_where_the_base_is_zero():
    verdict = check("(z^(1/4))^k = z^(k/4)")
    assert (verdict.status, verdict.undefined) == ("proved", ("z = 0",))


def test_a_derivative_at_a_symbolic_site_is_no_crash():
    formula = "diff(mean(s(4, 5) s(2m, 2m - 2)), p_l) < 0 where p_r = 1/2"
    assert check(formula).status in ("refuted", "undecided")


def test_a_product_whose_term_may_end_early_has_two_readings():
    with pytest.raises(FormulaError, match="two readings"):
        check(r"\prod_{j=1}^{3} j p_l = 6 p_l")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("m^2 >= 2m for m >= 2", "2*m + m^2"),
        ("2^m >= m + 1", "outweighs all others from m = 2 on"),
        ("abs(C(t)) <= 1/4", "Cauchy-Schwarz"),
        ("2^m + m simeq 2^m", "the same largest mode"),
        ("3^m = O(2^m)", "outgrows"),
        (f"{STEP} for x >= 0", "a recurrence gives"),
    ],
)
def test_explain_gives_the_argument(formula, words):
    assert any(words in step.text for step in explain(formula))


def test_a_manuscript_needs_the_limit_before_an_approximation_is_refuted(tmp_path):
    rows = [r"2^m + 1 \simeq 2^m", r"3^m \simeq 2^m", r"3^m \simeq 2^m, \qquad m\to\infty"]
    path = tmp_path / "draft.tex"
    path.write_text("".join(rf"\begin{{equation}} {row} \end{{equation}}" + "\n" for row in rows))
    assert [found.status for found in check_file(path)] == ["proved", "skipped", "refuted"]
