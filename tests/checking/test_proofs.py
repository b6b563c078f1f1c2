"""Each kind of proof, with a false neighbour, and each way in which one could go wrong.

The prover must be right by itself, so a verdict that only the second opinion stopped is a failure.
The true formulas are the paper's, or identities that can be checked by hand.
"""

import time
from fractions import Fraction

import oracle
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
    p_l,
    p_r,
    soliton_gas,
    t,
    z,
)
from rca54sym.checking import worker
from rca54sym.checking.audit import Opinion
from rca54sym.checking.proof import findings
from rca54sym.checking.proof.routes import routes
from rca54sym.checking.reading import read
from rca54sym.checking.vocabulary import vocabulary_of
from rca54sym.model import quantities

NAMES = "sigma = p_l + p_r - p_l p_r, D = sigma^2 - 4 p_l p_r, L = -sigma/2"
RECURRENCE = "-(p_l+p_r-p_l p_r) C(2m-2) - p_l p_r C(2m-4)"
CUBIC = "1, -3 xi omega - 1, 3 xi^2 omega^2 - xi omega - xi - omega, -xi omega (1 - xi omega)^2"
CHAIN = [[["1 - a", "a"], [0, 0]], [[0, 0], ["b", "1 - b"]]]

# Each true formula, and the piece whose replacement makes it false.
PAIRS = [
    # Cases, floors and enclosures
    (f"C(2m) = Piecewise((corr(0, 2m) - rho^2, m < 2), ({RECURRENCE}, True))", "rho^2", "42"),
    ("m = Piecewise((1, m = 1), ((m^2 - m)/(m - 1), True))", "(1,", "(2,"),
    ("floor(-m/2) = -floor((m + 1)/2)", "(m + 1)", "m"),
    ("floor((t-3)/2) p_E(t) = (floor((t-1)/2) - 1) p_E(t)", "t-1", "t"),
    ("floor(log(999999999)/log(10)) = 8", "8", "9"),
    ("sqrt(2) (exp(2^-100) - 1 - 2^-100) < 2^-200", "200", "300"),
    # `where` and `for`
    ("p_E(t) = p_P(t) where p_r = p_l", "= p_l", "= p_l/2"),
    ("rho = 1/2 where p_l = 1/2, p_r = 1/2", "p_r = 1/2", "p_r = 1/3"),
    ("C(2) = -1/8 where xi = 1, omega = 1", "-1/8", "1/8"),
    ("C(0) = 1/4 where rho = 1/2", "1/4", "1/5"),
    ("p_E(t) = p_P(t) for p_l = p_r", "l = p_r", "l >= p_r"),
    ("rho > 1/3 for p_l > 1/2", "1/2", "2/5"),
    ("p_l < 1 for 0 <= p_l < 1", "<= p_l <", "<= p_l <="),
    ("limit(p_l^m, m, oo) = 0 for 0 <= p_l < 1", "< 1", "<= 1"),
    ("|2 p_l - 1| = max(2 p_l - 1, 1 - 2 p_l)", "1 - 2 p_l", "0"),
    (f"C(2m) = (C(0) + m (C(2)/L - C(0))) L^m for D = 0 where {NAMES}", "D = 0", "D >= 0"),
    (
        "C(2m) = Piecewise((C(0) 0^m + (1 - 0^m) C(2m), 4 p_l = 9 p_r = 1), (C(2m), True))",
        "(0)",
        "(1)",
    ),
    # Exponentials and radicals
    ("(1/t_E)^p_l = t_E^(-p_l)", "-p_l", "-p_r"),
    ("(xi omega)^rho = xi^rho omega^rho", "omega^rho", "omega"),
    ("sqrt(exp(s)) = exp(s/2)", "(s", "(i s"),
    ("log(p_l^2) = 2 log(p_l)", "p_l", "z"),
    ("sqrt((exp(s) + 1)^2) = exp(s) + 1", "+ 1", "- 1"),
    ("cos(2 nu) = 2 cos(nu)^2 - 1", "- 1", "+ 1"),
    ("C_inf(2m) = (cos(m a) - sin(m a)/sqrt(7))/2^(m + 2) where a = acos(-3/4)", ") - s", ") + s"),
    ("(10 + 6 sqrt(3))^(1/3) = 1 + sqrt(3)", "1 + s", "1 - s"),
    ("((2 + sqrt(p_l - 1))^3)^(1/3) = 2 + sqrt(p_l - 1)", "2 +", "1/2 +"),
    (f"lambda = PolyRoot(0, {CUBIC})", "(0,", "(1,"),
    ("PolyRoot(0, 1, -p_l - 1, p_l) = 1", "= 1", "= p_l"),
    (
        "RootSum(x^3 - x - 1, Lambda(x, x^(m + 1)/(x^2 - 1))) "
        "= RootSum(x^3 - x - 1, Lambda(x, x^(m + 2)))",
        "m + 2",
        "m + 3",
    ),
    # Matrices and bits
    ("det(z - Tcal) = (z - 1)(z - Lambda_2)(z - Lambda_3)", "z - 1", "z + 1"),
    ("tr(Tcal^m) = 1 + Lambda_2^m + Lambda_3^m", "1 +", "0^m +"),
    ("q_{s_1 s_2} = q_{s_1 s_2 0} + q_{s_1 s_2 1}", "s_2 1", "s_2 0"),
    # Sums, limits, derivatives and ratios
    ("t_E = sum(t p_E(t), t, 1, oo)", "t, 1", "t, 2"),
    ("sum(z^m p_E(2m + 1), m, 0, oo) = p_E(1)/(1 - z/lambda) for -1 <= z <= 1", "1 - z", "1 + z"),
    ("limit(1/(p_l + z), p_l, 0) = 1/z", "1/z", "2/z"),
    ("limit(z/(z + m + 7), z, 0) = 0", "+ 7", "- 7"),
    ("limit(C(2m - 2), m, oo) = 0", "= 0", "= rho"),
    ("diff(rho, p_l) = 1/(1 + 2 p_l)^2 for p_r = p_l", "= 1/", "= 2/"),
    ("p_E(2m + 1) propto lambda^(-m)", "-m", "m"),
    # Sites
    ("x^2 >= x", "x^2", "x^3"),
    ("C(0, 2m) = C(2m)", "0, 2m", "1, 2m"),
]


def status(text, state=None):
    verdict = check(text, state=state, timeout=120)
    assert "as typed" not in (verdict.reason or "")
    return verdict.status


@pytest.mark.parametrize(("text", "right", "wrong"), PAIRS, ids=lambda text: text[:40])
def test_a_true_formula_is_proved_and_its_neighbour_refuted(text, right, wrong):
    assert right in text
    assert (status(text), status(text.replace(right, wrong))) == ("proved", "refuted")


def test_cardanos_form_is_the_leading_eigenvalue():
    root = "sqrt(27 (xi - omega)^2 (9 xi omega (3 xi omega - 2) - 4 (xi + omega) - 1))"
    assert (
        status(
            "3 lambda = 1 + 3 xi omega + (Delta/2)^(1/3) + (1 + 3 xi)(1 + 3 omega)(2/Delta)^(1/3) "
            f"where Delta = 2 + 9 (xi + omega) + 27 xi omega (2 + xi + omega) + {root}"
        )
        == "proved"
    )


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("(sin(p_l)^2 + cos(p_l)^2 - 1)/(sin(p_l)^2 + cos(p_l)^2 - 1) = 1", "no point"),
        ("(log(4) - 2 log(2))/(log(4) - 2 log(2)) = 1", "no point"),
        ("sum(z^m, m, 0, oo) = 1/(1 - z)", "only where"),
        ("sum(z^m, m, 0, oo) = 1/(1 - z) for z > 2", "only where"),
        ("sum((2 p_l)^m, m, 0, oo) = 1/(1 - 2 p_l)", "only where"),
        ("sum(2^m, m, 0, oo) = -1", "diverges"),
        ("xi >= 0 for p_l = 1", "no point"),
        ("diff(rho, p_l) < 1 for 0 <= p_l, p_r <= 1", "takes in p_l = 0"),
        ("limit(p_l/(p_l + z), p_l, 0) = 0", "only where"),
        ("z limit(z p_l/(z^2 p_l + p_l^2), p_l, 0) = 1", "only where"),
        ("rho propto p_l", "there is none here"),
    ],
)
def test_what_has_no_value_somewhere_is_not_proved(text, reason):
    verdict = check(text, timeout=120)
    assert verdict.status == "undecided" and reason in verdict.reason


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("diff(rho, p_l) = 0 where p_r = 1 - p_l", "two readings"),
        ("limit(p_r, p_l, 0) = 0 where p_r = p_l", "two readings"),
        ("limit(rho, p_l, -1/2) = 0", "between 0 and 1"),
        ("sum(rho, p_l, 0, 1) = 2 rho", "another letter"),
        ("rho = 1/2 where p_l = 1/2, xi = 1", "either p_l and p_r, or"),
        ("rho = 1/2 where p_l = m", "must be a number"),
        ("PolyRoot(0, 1, 1/((p_l + 1)^2 - p_l^2 - 2 p_l - 1), p_r, 1) = 1", "divides by zero"),
    ],
)
def test_a_formula_with_no_single_meaning_is_refused(text, reason):
    with pytest.raises(FormulaError, match=reason):
        check(text)


def test_a_counterexample_keeps_to_the_restriction():
    verdict = check("C(2) = 0 where p_r = p_l/2")
    assert dict(verdict.point) == {"p_l": "1/2"}
    assert Fraction(verdict.sides[0]) == oracle.covariance(oracle.paper("1/2", "1/4"), 2, 4)


def test_a_refutation_names_the_entry_and_the_bits():
    verdict = check("W_{s_1} S = W_{s_1}")
    assert "in entry (" in verdict.counterexample and "s_1" in dict(verdict.point)


def test_the_verdict_gives_the_ratio():
    assert "the ratio is 2*p_l*p_r/(p_l + p_r)" in check("p_E(2m+1) propto lambda^(-m)").method


def test_a_ratio_is_not_refuted_where_it_happens_to_be_constant():
    point = dict(check("C(1) + t propto C(1) - t").point)
    assert oracle.covariance(oracle.paper(point["p_l"], point["p_r"]), 1, 4) != 0


def test_a_ratio_of_zero_keeps_the_symbols_of_its_right_side():
    step = [[["1 - a", 0], ["1/2", 0]], [[0, "a"], [0, "1/2"]]]
    assert status("A'_{s_1} - 1/2 propto A'_1", TimeState(step, step)) == "refuted"


def test_a_sympy_relation_is_decided():
    rho = Equilibrium().density
    assert status(sympy.Eq(rho * (1 + p_l + p_r), p_l + p_r, evaluate=False)) == "proved"
    assert status(sympy.Lt(rho, sympy.S.Half)) == "refuted"


@pytest.mark.parametrize(
    ("state", "true", "false"),
    [
        (lambda: TimeState(CHAIN, CHAIN), "C(t) = rho (1 - rho) (1 - a - b)^t", "C(t) >= 0"),
        (lambda: soliton_gas(["a", "b"], ["2/7"]), "0 < rho < 1", "a + b < 1"),
        (lambda: soliton_gas(["exp(-beta)"], ["2/7"]), "diff(rho, beta) < 0", "rho < 1/2"),
        (lambda: Equilibrium(p_l=t, p_r=z), "rho = (t + z)/(1 + t + z)", "rho = t"),
    ],
)
def test_any_state_lends_its_symbols(state, true, false):
    assert (status(true, state()), status(false, state())) == ("proved", "refuted")


def test_p_l_has_no_meaning_in_a_gas():
    for ask in (lambda **state: check("p_l > 0", **state), lambda **s: closed_form("p_l", **s)):
        with pytest.raises(FormulaError, match="no meaning in this one"):
            ask(state=soliton_gas(["1/5", "1/3"], ["2/7"]))


def test_a_new_entry_of_the_table_needs_no_more_code():
    def twice(state, t):
        return 2 * state.saw.autocorrelation(t)

    entry = quantities.Quantity("twice", "", "", twice, (quantities.Argument.TIME,))
    quantities.QUANTITIES.append(entry)
    try:
        with worker.in_this_process():
            assert status("twice(2m) = 2 C(2m)") == "proved"
            assert status("twice(t) = C(t)") == "refuted"
            assert closed_form("twice(2) where xi = 1, omega = 1") == sympy.Rational(-1, 4)
    finally:
        quantities.QUANTITIES.remove(entry)


@pytest.mark.parametrize(
    ("text", "opinion"), [("rho = q_1", "second_opinion"), ("rho = q_0", "confirmation")]
)
def test_no_verdict_stands_against_the_second_opinion(monkeypatch, text, opinion):
    monkeypatch.setattr(findings, opinion, lambda *_, **__: Opinion("", doubt="I disagree"))
    with worker.in_this_process():
        assert check(text).reason == "I disagree"


def test_the_time_limit_holds_for_values_and_for_long_texts():
    start = time.monotonic()
    with pytest.raises(LimitError, match="0.2 s"):
        closed_form("sum(C(2m)^12 m^9, m, 0, oo)", timeout=0.2)
    assert check("1 + " * 20_000 + "1 = 1", timeout=0.05).status == "undecided"
    assert time.monotonic() - start < 60


def test_a_value_may_be_a_matrix():
    state = Equilibrium(p_l="1/3", p_r="2/7")
    step = state.time_state().transfer_matrix
    assert closed_form("Tcal^3 where p_l = 1/3, p_r = 2/7") == step**3
    assert closed_form("Tcal^m", state).subs(m, 3).expand() == step**3


def test_the_derivatives_of_the_scgf_at_zero_are_the_cumulants():
    assert closed_form("limit(diff(scgf(s), s, 2), s, 0) - cumulant(2)") == 0


def test_a_proof_tells_its_cases():
    (proof,) = findings.examined(read("p_E(t + 2) = p_E(t)/lambda"), vocabulary_of(None)).proofs
    odd, even = routes(proof)
    assert [str(*route.indices.values()) for route in (odd, even)] == ["2*t + 1", "2*t + 2"]
    assert list(odd.bases.values()) == [[(1 - p_l) * (1 - p_r)]]
