"""A printed formula must read back to the same value, and compile within the margins."""

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import compile_latex, saw_at

from rca54sym import (
    BoundaryDrivenChain,
    ChainState,
    Equilibrium,
    check,
    derive_time_state,
    evaluate,
    export_latex,
    m,
    n,
    nu,
    omega,
    p_l,
    p_r,
    s,
    soliton_gas,
    space_time_correlator,
    t,
    to_latex,
    verify,
    xi,
    z,
)
from rca54sym.cli.arguments import RESULTS
from rca54sym.language.meaning import read_expression
from rca54sym.printing.document import PREAMBLE
from rca54sym.printing.languages import to_language

Q, EXACT = Equilibrium().time_state(), saw_at(("1/3", "2/7"))
NAMES = {x.name: x for x in (p_l, p_r, xi, omega, m, n, t, nu, s, z)}
GAS = soliton_gas(["1/5", "1/3"], ["2/7", "3/5"])
RESULT_MAKERS = {
    "C(2m)": lambda: Q.autocorrelation(2 * m),
    "C(t)": lambda: Q.autocorrelation(t),
    "C(20)": lambda: Q.autocorrelation(20),
    "three times": lambda: Q.correlator((0, 2 * m, 2 * m + 2 * n)),
    "exact C(t)": lambda: EXACT.autocorrelation(t),
    "long numbers": lambda: EXACT.autocorrelation(400),
    "in xi, omega": lambda: Equilibrium(xi=xi, omega=omega).time_state().autocorrelation(2 * m),
    "irrational": lambda: Equilibrium(xi="1/5", omega="1/2").time_state().autocorrelation(2 * m),
    "p_E": lambda: Q.exchange_time.pmf(t),
    "moment": lambda: Q.persistence_time.moment(4),
    "generating function": lambda: Q.waiting_time("101").generating_function(z),
    "sum over roots": lambda: EXACT.waiting_time("000000").pmf(2 * m),
    "recurrence": lambda: Q.waiting_time("000").pmf(t),
    "spectrum": lambda: Q.power_spectrum(nu),
    "entropy": lambda: Q.entropy_rate,
    "scgf": lambda: Q.scgf(s),
    "decay": lambda: Q.decay_rate,
    "frequency": lambda: Q.oscillation_frequency,
    "eigenvalue": lambda: Q.eigenvalues[1],
    "long word": lambda: Q.probability("00110" * 100),
    "space and time": lambda: space_time_correlator(Equilibrium(), 3, 2 * m),
    "gas": lambda: derive_time_state(54, GAS).autocorrelation(2 * m),
    "gas decay": lambda: derive_time_state(54, GAS).decay_rate,
    "a - (b + c)": lambda: sympy.Add(p_l, sympy.Mul(-1, p_r + m, evaluate=False), evaluate=False),
}
POINTS = [("1/3", "2/7", 3), ("1/4", "1/9", 4), ("9/10", "1/20", 0), ("1/3", "0", 5)]


def same_value(a, b):
    for left, right, k in POINTS:
        values = {
            "p_l": left,
            "p_r": right,
            "xi": left,
            "omega": right,
            "m": k,
            "n": 2,
            "t": k,
            "nu": 1,
            "s": 1,
            "z": "1/2",
        }
        x, y = evaluate(a, 30, **values), evaluate(b, 30, **values)
        if abs(x - y) > 1e-28 * abs(x):
            return False
    return True


@pytest.mark.parametrize("name", RESULT_MAKERS)
def test_results_read_back(name):
    result = RESULT_MAKERS[name]()
    assert same_value(result, read_expression(to_latex(result), NAMES))


leaves = st.sampled_from(
    [
        p_l,
        1 - p_r,
        xi,
        sympy.Rational(-2, 3),
        sympy.sqrt(2),
        sympy.I,
        sympy.Integer(10**25),
        p_l**m,
        2 ** (1 - m),
    ]
)
expressions = st.recursive(
    leaves,
    lambda inner: st.builds(
        lambda a, b, k: [
            a + b,
            a - b,
            a * b,
            a / (7 + b**2),
            (a - b) ** 2,
            sympy.sqrt(1 + p_l) * a,
            a / 2 - b / 2,
        ][k],
        inner,
        inner,
        st.integers(0, 6),
    ),
    max_leaves=25,
)


@given(expressions)
def test_what_we_print_reads_back(expr):
    for text in (to_latex(expr), to_language(expr)):
        assert same_value(expr, read_expression(text, NAMES))


def test_reading_back_notices_a_wrong_sign():
    result = Q.autocorrelation(20)
    assert not same_value(
        result, read_expression(to_latex(result).replace(r"\quad -", r"\quad +", 1), NAMES)
    )


def test_the_papers_notation():
    assert to_latex((p_r + p_l) * (-p_l + 1)) == "(1 - p_l) (p_l + p_r)"
    text = to_latex(Q.autocorrelation(2 * m))
    assert (
        r"\Lambda_{2,3} = -\frac{p_l + p_r - p_l p_r \pm \sqrt{D}}{2}" in text
        and r"\begin{cases}" in text
    )
    assert r"\langle t_{\mathrm{E}} \rangle" in to_latex(Q.exchange_time) and "bmatrix" in to_latex(
        Q.A[0]
    )
    assert to_latex(evaluate(sympy.Rational(1, 3000), 20)).endswith("33333333333333333333")


def test_everything_compiles_within_the_margins(tmp_path):
    wicked = sympy.symbols(
        ["a%b", r"\input{x}", "λ_1", "x_y_z", "ü#$&", "a_1", "Delta"], cls=sympy.Symbol
    )
    objects = [
        *(make() for make in RESULT_MAKERS.values()),
        *(
            Q,
            Q.A,
            Q.eigenvalues,
            Q.degenerate_curve,
            Q.probabilities(5),
            Q.count_distribution(6),
            Q.waiting_time("11"),
        ),
        *(
            Equilibrium(xi=xi, omega=omega),
            Equilibrium(xi=xi, omega=omega).time_state(),
            BoundaryDrivenChain(4),
        ),
        *(
            GAS,
            derive_time_state(54, GAS),
            derive_time_state(54, soliton_gas(["1/5", "1/3", "3/4"], ["2/7", "3/5", "1/2"])),
        ),
        *(
            BoundaryDrivenChain(4).markov_matrix,
            ChainState([[[1]], [[2]]], [[[1]], [[2]]]),
            mpmath.mpc(1, -2),
            sympy.oo,
        ),
        *(
            sum(wicked) ** 2,
            check("t_E ≤ 1"),
            "50% of \\end{document} & ^_~ {λ} 日本 [x]",
            verify("counting-formula"),
        ),
    ]
    bodies = [
        to_latex(obj, document=True).removeprefix(PREAMBLE).removesuffix("\\end{document}\n")
        for obj in objects
    ]
    assert (
        compile_latex(
            PREAMBLE + "\n".join(bodies) + r"\[" + to_latex(objects[0]) + "\\]\n\\end{document}\n",
            tmp_path,
        )
        == []
    )


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"p_l": "1/3", "p_r": "2/7"},
        {"p_l": 0, "p_r": 0},
        {"p_l": 1, "p_r": 1},
        {"xi": "1/5", "omega": "1/2"},
        {"xi": xi, "omega": omega},
        {"p_l": "0.123456789", "p_r": "0.987654321"},
    ],
    ids=str,
)
def test_the_export_compiles_within_the_margins(tmp_path, parameters):
    only = [name for name in RESULTS if not parameters or name not in ("claims", "errata")]
    assert compile_latex(export_latex(Equilibrium(**parameters), only=only), tmp_path) == []


def test_a_fragment_can_be_input(tmp_path):
    fragment = export_latex(only=["autocorrelation", "waiting-times"], fragment=True)
    assert (
        r"\label{rca54:autocorrelation-even}" in fragment
        and "documentclass" not in fragment
        and "W_0" not in fragment
    )
    (tmp_path / "part.tex").write_text(fragment)
    assert compile_latex(PREAMBLE + r"\input{part}\end{document}", tmp_path) == []


def test_the_compile_check_can_fail(tmp_path):
    assert compile_latex(
        PREAMBLE + r"\[" + sympy.latex(Q.autocorrelation(20)) + r"\]\end{document}", tmp_path
    )


def test_the_help_lists_the_parts_of_the_export():
    with pytest.raises(ValueError, match=f"Choose among {', '.join(RESULTS)}."):
        export_latex(only=["nothing"])


def test_jupyter_and_sympy_latex():
    for obj in (Equilibrium(), Q, Q.exchange_time, GAS):
        assert to_latex(obj) in obj._repr_latex_() and sympy.latex(obj) == to_latex(obj)
    assert (
        "&lt;=" in check("p_l <= 1")._repr_html_() and "<td" in verify("involution-s")._repr_html_()
    )
