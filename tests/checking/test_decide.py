import pickle
from fractions import Fraction

import oracle
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from rca54sym import Equilibrium, check, p_l

TRUE = [
    "C(2m+4) = -(p_l+p_r-p_l p_r) C(2m+2) - p_l p_r C(2m)",
    "C(t+4) == (Λ₂+Λ₃) C(t+2) − Λ₂Λ₃ C(t)",
    r"1 \le \frac{\langle t_E\rangle}{\langle t_P\rangle} \le \frac43",
    "t_E/t_P < 4/3",
    "lambda (1 - p_l)(1 - p_r) = 1",
    "xi = p_l/(lambda (1 - p_l)^3)",
    "rho = q_1 = q_{01} + q_{11}",
    "corr(0, t) = C(t) + rho^2",
    "corr(0, 2m, 2m + 2n) = corr(2m + 2n + 2, 2, 2m + 2)",
    "corr(t, t + 1, t + 2) = 0",
    "p_E(t + 2) = p_E(t)/lambda",
    "C(2m) C(2m + 4) - C(2m + 2)^2 = -(p_l p_r)^(m + 2)/(1 + p_l + p_r)^3",
    "C^∞(2m + 4) = -(3/4) C^∞(2m + 2) - C^∞(2m)/4",
    "(1 - p_l^(m+1))/(1 - p_l) - (1 - p_l^m)/(1 - p_l) = p_l^m",
    "(p_l^(2m) - 1)/(p_l^m - 1) = p_l^m + 1",
    "(p_l p_r)^(t/2) = p_l^(t/2) p_r^(t/2)",
    "i^m + i^(m + 2) = 0",
    "(-1)^t = 1 - 2 mod(t, 2)",
    "0^m = 0 for m >= 1",
    "m^2 = m for 0 <= m <= 1",
    "sqrt((1 - p_l)^2) = |p_l - 1|",
    "sqrt(5 + 2 sqrt(6)) = sqrt(2) + sqrt(3)",
    "sqrt(p_l p_r) <= (p_l + p_r)/2",
    "p_l^2 + p_r^2 > p_l p_r",
    "sqrt(2) p_l < 3/2",
    "0 < p_E(t + 2) < p_E(t)",
    "Lambda_2 Lambda_3 > 0",
    "2^m >= 1",
    "p_l^m < 1 for m >= 1",
    "(m - 1)(m - 2) >= 0",
    "p_l != 2",
    "pi < 22/7",
    "sin(p_l)^2 + cos(p_l)^2 = 1",
    "(p_l + sqrt(2))(sqrt(3) + i sqrt(7)) - p_l (sqrt(3) + sqrt(-7)) = sqrt(6) + sqrt(-14)",
]
FALSE = [
    "t_E/t_P <= 1.3",
    "t_E/t_P <= 4/3 - 1e-20",
    "t_E/t_P > 1",
    "1 <= t_E/t_P <= 5/4",
    "(p_l^2 - 1/2)^2 > 0",
    "(11 p_l - 3)^2 + (13 p_r - 4)^2 > 0",
    "q_{01} = p_r/(1+p_l+p_r)",
    "sqrt((1 - 2p_l)^2) = 1 - 2p_l",
    "sqrt(p_l - 1) sqrt(p_r - 1) = sqrt((p_l - 1)(p_r - 1))",
    "Lambda_2 = -(p_l + p_r - p_l p_r - sqrt((p_l + p_r - p_l p_r)^2 - 4 p_l p_r))/2",
    "p_l = p_l + 1e-400",
    "C(t) = C(t) + 0^t",
    "C(t) >= 0",
    "p_E(t) = p_P(t)",
    "corr(1, 2) = corr(0, 1)",
    "2^(m^2) = 2^m",
    "2^m > m^2",
    "(-1)^m > 0",
    "floor(m/2) = m/2",
    "(m - 77)^2 > 0",
    "m <= 5000",
    "p_l^m < 1",
    "2^m >= 2 (3/2)^m",
    "p_l != p_r",
    "sqrt((exp(2 i s) + 1/2)^2) = exp(2 i s) + 1/2",
    "floor(sqrt(m + 1)) = 1 + m for 0 <= m <= 1",
    "Piecewise((1, Eq(p_l, 1/97)), (2, True)) = 2",
    "0 = " + "".join(f"({q} p_l - {p})" for q in range(2, 12) for p in range(1, q)),
]
OUT_OF_REACH = [
    "prod(j, j, 1, m) >= 1",
    "Lambda_2 <= Lambda_2",
    "i < 2i",
    "m = m for m < 0",
]


@pytest.mark.parametrize("text", TRUE)
def test_true_formulas_are_proved(text):
    verdict = check(text)
    assert (verdict.status, verdict.counterexample) == ("proved", None)
    assert check(verdict.read_as).status == "proved"


@pytest.mark.parametrize("text", FALSE)
def test_false_formulas_are_refuted(text):
    verdict = check(text)
    assert verdict.status == "refuted" and all(
        side in verdict.counterexample for side in verdict.sides
    )


@pytest.mark.parametrize("text", OUT_OF_REACH)
def test_agreement_at_sample_points_is_no_proof(text):
    verdict = check(text)
    assert verdict.status == "undecided" and verdict.reason


def test_a_counterexample_is_simple_and_holds_the_true_values():
    verdict = check("C(2m + 1) = 0")
    assert dict(verdict.point) == {"m": "0", "p_l": "1/2", "p_r": "1/3"}
    assert Fraction(verdict.sides[0]) == oracle.covariance(oracle.paper("1/2", "1/3"), 1, 4)
    assert dict(check("t_E/t_P <= 1.3").point) == {"p_l": "1/50", "p_r": "49/50"}


@pytest.mark.parametrize(
    ("text", "repair"),
    [
        ("p_P(2m + 1) = (p_l + p_r)/2 * lambda^(1 - m)", "put m + 1 for m"),
        ("q_{01} = p_r/(1 + p_l + p_r)", "exchange p_l and p_r"),
        ("Lambda_2 + Lambda_3 = p_l + p_r - p_l p_r", "change the sign"),
        ("t_E = 1/(p_l + p_r)", "multiply by 2"),
    ],
)
def test_repairs_are_proved(text, repair):
    verdict = check(text)
    assert verdict.status == "refuted" and repair in verdict.repair
    assert check(verdict.corrected).status == "proved"


def test_a_factor_that_fits_one_point_is_no_repair():
    assert check("t_E = 1/p_l^2").repair is None


def test_the_verdict_says_where_a_side_is_undefined():
    assert check("(p_l^2 - p_r^2)/(p_l - p_r) = p_l + p_r").undefined == ("p_l - p_r = 0",)
    assert check("(m - 3)/(m - 3) = 1").undefined == ("m - 3 = 0",)
    assert check("rho (1 + p_l + p_r) = p_l + p_r").undefined == ()
    assert (
        len(
            check("(Lambda_2^2 - Lambda_3^2)/(Lambda_2 - Lambda_3) = Lambda_2 + Lambda_3").undefined
        )
        == 1
    )
    shifted = check("C(2m - 2) = corr(0, 2m - 2) - rho^2")
    assert shifted.domain.startswith("m >= 0") and shifted.undefined == ("2*m - 2 < 0",)


@pytest.mark.parametrize(
    ("text", "state", "status"),
    [
        ("C(2m) = C^∞(2m)", Equilibrium(xi=1, omega=1), "proved"),
        ("Lambda_2 = Lambda_3", Equilibrium(p_l="1/4", p_r="1/9"), "proved"),
        ("C(t + 3) = C(t)", Equilibrium(p_l=1, p_r=1), "proved"),
        ("p_E(t) = p_P(t)", Equilibrium(p_l=p_l, p_r=p_l), "proved"),
        ("p_E(t) = p_P(t)", Equilibrium(p_l=p_l, p_r=0.5), "refuted"),
        (TRUE[1], Equilibrium(xi="1/5", omega="1/2"), "proved"),
        (TRUE[0], Equilibrium(p_l="1/3", p_r=0), "proved"),
        ("1.76 < lambda < 1.77", Equilibrium(xi="1/5", omega="1/2"), "proved"),
        ("C(2m) = C(2m + 2)", Equilibrium(xi="1/5", omega="1/2"), "refuted"),
    ],
)
def test_at_given_parameters(text, state, status):
    assert check(text, state=state).status == status


def test_a_hard_formula_ends_undecided_after_its_time():
    verdict = check("C(2m)^40 = (corr(0, 2m) - rho^2)^40", timeout=0.2)
    assert verdict.status == "undecided" and "0.2 s" in verdict.reason


def test_verdicts_are_values():
    verdict = check("t_E = 1")
    assert (
        pickle.loads(pickle.dumps(verdict)) == verdict == check("t_E = 1")
        and len({verdict, check("t_E = 1")}) == 1
    )


terms = st.sampled_from(
    [
        "p_l",
        "xi",
        "Lambda_2",
        "m",
        "2^m",
        "Lambda_3^m",
        "C(2m)",
        "C(m + 1)",
        "p_P(m + 1)",
        "3",
        "q_{011}",
    ]
)
sums = st.lists(terms, min_size=1, max_size=3).map(lambda parts: f"({' + '.join(parts)})")


@settings(max_examples=15)
@given(
    sums,
    sums,
    st.sampled_from(["1e-60", "p_l^9 (p_l - p_r)", "".join(f"(m - {k})" for k in range(50))]),
)
def test_a_random_identity_is_proved_and_its_perturbation_refuted(a, b, small):
    identity = f"({a} + {b})({a} - {b}) = {a}^2 - {b}^2"
    assert check(identity).status == "proved"
    verdict = check(f"{identity} + {small}", timeout=100)
    assert verdict.status == "refuted" and ("(m" not in small or dict(verdict.point)["m"] == "50")
    assert sympy.sympify(verdict.sides[0]) != sympy.sympify(verdict.sides[1])
