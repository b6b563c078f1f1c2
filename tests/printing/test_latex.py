"""A printed formula must read back to the same value, and compile within the margins."""

import re
from functools import cache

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
from rca54sym.language.meaning import read_expression
from rca54sym.model.short_form import short_form
from rca54sym.printing import measure
from rca54sym.printing.document import PREAMBLE, whole_document
from rca54sym.printing.languages import to_language
from rca54sym.printing.page import Page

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
SYMBOLS = {
    r"\nu_L": r"\nu_L",
    "nu_L": r"\nu_L",
    "p_+": "p_+",
    "a^*": "a^*",
    "p'_0": "p'_0",
    "ν₁₂": r"\nu_{12}",
    "x_alpha": r"x_{\alpha}",
    r"\tilde\nu^{(2)}_{i,j}": r"\tilde{\nu}_{i,j}^{(2)}",
    r"T_{\text{eff}}": r"T_{\mathrm{eff}}",
    r"\mathcal{T}^\dagger": r"\mathcal{T}^{\dagger}",
}
POINTS = [("1/3", "2/7", 3), ("1/4", "1/9", 4), ("9/10", "1/20", 0), ("1/3", "0", 5)]


@cache
def made(name):
    return RESULT_MAKERS[name]()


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
    result = made(name)
    for text in {to_latex(result), to_latex(result, width="twocolumn")}:
        assert same_value(result, read_expression(text, NAMES))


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
    for text in {to_latex(expr), to_latex(expr, width=180), to_language(expr)}:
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


@pytest.mark.parametrize("width", ["onecolumn", "twocolumn"])
def test_everything_compiles_within_the_margins(tmp_path, width):
    wicked = ["a%b", r"\input{x}", "λ_1", "x_y_z", "ü#$&", "a_1", "D", *SYMBOLS]
    larger = soliton_gas(["1/5", "1/3", "3/4"], ["2/7", "3/5", "1/2"])
    spectral = Equilibrium(xi=xi, omega=omega)
    objects = [
        *map(made, RESULT_MAKERS),
        *(short_form(made(name)) for name in ("C(t)", "in xi, omega", "gas", "entropy")),
        *(Q, Q.A, Q.eigenvalues, Q.degenerate_curve, Q.waiting_time("11")),
        *(Q.probabilities(5), Q.count_distribution(6), spectral, spectral.time_state()),
        *(BoundaryDrivenChain(4), BoundaryDrivenChain(4).markov_matrix),
        *(GAS, GAS.time_state(), larger.time_state(), ChainState([[[1]], [[2]]], [[[1]], [[2]]])),
        *(mpmath.mpc(1, -2), evaluate(sympy.exp(-99 + sympy.I), 200), sympy.oo),
        sum(sympy.Symbol(name) ** 2 for name in wicked),
        sympy.Limit(sympy.Function(r"\input{x}")(t), t, 0),
        *(check("t_E ≤ 1"), verify("counting-formula")),
        "50% of \\end{document} & ^_~ {λ} 日本 [x]",
    ]
    documents = [to_latex(obj, width=width, document=True) for obj in objects]
    bodies = [text.partition(r"\begin{document}")[2] for text in documents]
    bodies = [body.removesuffix("\\end{document}\n") for body in bodies]
    bodies.append(rf"\begin{{equation}}{to_latex(objects[0], width=width)}\end{{equation}}")
    assert compile_latex(whole_document("\n".join(bodies), Page(width)), tmp_path) == []


def test_widths_are_never_too_small_and_seldom_much_too_large(tmp_path):
    """The reference is what pdflatex itself measures."""
    objects = [*map(made, ("C(2m)", "p_E", "spectrum", "decay", "sum over roots", "scgf")), Q]
    rows = [row for obj in objects for row in re.split(r" \\\\\n|\n", to_latex(obj))[1:-1]]
    rows = [row.replace("&", "{}", 1) for row in rows]
    boxes = [rf"\setbox0\hbox{{$\displaystyle {row}$}}\typeout{{W=\the\wd0}}" for row in rows]
    assert compile_latex(whole_document("\n".join(boxes), Page()), tmp_path) == []
    true = re.findall(r"^W=([0-9.]+)", (tmp_path / "test.log").read_text("latin-1"), re.MULTILINE)
    assert len(true) == len(rows) > 20
    for row, points in zip(rows, map(float, true)):
        assert points - 1 <= 10 * measure.width(row) <= 1.2 * points + 15, row


@pytest.mark.parametrize(("name", "tex"), SYMBOLS.items())
def test_symbols_print_as_they_were_meant(name, tex):
    assert to_latex(sympy.Symbol(name)) == tex


@pytest.mark.parametrize(
    "name", [r"\input{x}", r"x_{\def}", "a+b", "a b", "a^^5c", "x_{", "x}", r"\hat", "a_{}", "$x$"]
)
def test_other_names_stay_text(name):
    assert to_latex(sympy.Symbol(name)) == rf"\text{{{to_latex(name)}}}"


def test_two_symbols_never_look_alike():
    assert len(set(to_latex(sympy.Symbol("nu") - sympy.Symbol(r"\nu")).split(" - "))) == 2
    assert to_latex(sympy.Symbol("a^*") ** 2) == "(a^*)^{2}"
    with pytest.raises(ValueError, match="both print"):
        to_latex(p_l - p_r, names={p_l: "p_r"})


def test_names_rename_symbols_left_sides_and_parts():
    assert to_latex(p_l / p_r, names={p_l: "p_r", "p_r": "p_l"}) == r"\frac{p_r}{p_l}"
    names = {p_l: r"\nu_L", "rho": "n", "Lambda_2": r"\mu_-", "D": r"\delta"}
    texts = [to_latex(obj, names=names) for obj in (made("C(2m)"), short_form(made("C(2m)")))]
    for text in texts:
        assert (
            r"\mu_-" in text
            and r"\sqrt{\delta}" in text
            and not re.search("p_l|D|a_2 .La.*2", text)
        )
    assert r"n &= \frac{\nu_L + p_r}" in to_latex(Equilibrium(), names=names)
    renamed = read_expression(to_latex(made("C(2m)"), names={"Lambda_2": "u"}), NAMES)
    assert same_value(made("C(2m)"), renamed)


@pytest.mark.parametrize(
    "options",
    [{"width": w} for w in ("wide", 10, True, float("nan"), [300])]
    + [{"names": names} for names in ([p_l], {p_l: 3}, {p_l + 1: "a"}, {p_l: ""})],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises((ValueError, TypeError), match="width|name"):
        to_latex(p_l, **options)


@pytest.mark.parametrize("name", ["C(2m)", "p_E", "spectrum"])
def test_short_forms_read_back(name):
    short = short_form(made(name))
    for width in ("onecolumn", "twocolumn"):
        text = re.sub(r"(\\quad )?&?\\text\{for.*", r"\\\\", to_latex(short, width=width))
        values = {"p_l": "1/3", "p_r": "2/7", "m": 3, "t": 4, "nu": 1}
        found, wanted = (
            evaluate(x, 30, **values) for x in (read_expression(text, NAMES), made(name))
        )
        assert abs(found - wanted) < 1e-25


def test_the_compile_check_can_fail(tmp_path):
    assert compile_latex(
        PREAMBLE + r"\[" + sympy.latex(Q.autocorrelation(20)) + r"\]\end{document}", tmp_path
    )


def test_jupyter_and_sympy_latex():
    for obj in (Equilibrium(), Q, Q.exchange_time, GAS):
        assert to_latex(obj) in obj._repr_latex_() and sympy.latex(obj) == to_latex(obj)
    assert (
        "&lt;=" in check("p_l <= 1")._repr_html_() and "<td" in verify("involution-s")._repr_html_()
    )


def test_sites_of_a_profile_are_not_printed_as_counts():
    assert "C(-1, t)" in to_latex(Equilibrium().profile(1))
    assert "P(1)" in to_latex(Q.count_distribution(2))
