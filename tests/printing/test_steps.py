"""Formulas of our language are set as written: they read back the same, and fit their lines."""

import random

import pytest
import sympy
from support import compile_latex

from rca54sym import m, p_l, p_r, xi
from rca54sym.checking.reading import read
from rca54sym.language.meaning import read_expression
from rca54sym.model.quantities import QUANTITIES
from rca54sym.printing import markup
from rca54sym.printing.appendix import Writer, steps_in_latex, steps_in_markdown
from rca54sym.printing.document import whole_document
from rca54sym.printing.page import Page
from rca54sym.printing.prose import prose
from rca54sym.record import Step

DIALECT = read("1").dialect
POINT = {p_l: sympy.Rational(1, 3), p_r: sympy.Rational(2, 7), xi: sympy.Rational(5, 11), m: 3}
LONG = str(sympy.expand((1 + p_l - 2 * p_r) ** 5))
WRITTEN = {
    "p_r*p_l - 1 + p_r/2*m": r"p_r p_l - 1 + \frac{p_r}{2} m",
    "2*3^m - (1 - xi) - -1": r"2 \cdot 3^{m} - (1 - \xi) - (-1)",
    "(L|A_1|R)^2 = <l|r>": r"(L| A_{1} |R)^{2} = \langle l|r\rangle",
    "W'_0^2 = transpose(W_{s_1})": r"(W'_{0})^{2} = W_{s_1}^{\mathsf{T}}",
    "sum(p_E(t), t, 1, oo)*t_E": (
        r"\left(\sum_{t = 1}^{\infty} p_{\mathrm{E}}(t)\right) \langle t_{\mathrm{E}} \rangle"
    ),
    "q_{1 0^t 1} >= 0 for t even": r"q_{1 0^{t} 1} \ge 0 \quad \text{for } t \text{ even}",
    "a_{2,3} := 1 ± xi^(m/2)": r"a_{2,3} := 1 \pm \xi^{m/2}",
    "rho = 1 where rho = 1": r"\rho = 1 \quad \text{where } \rho = 1",
    "t_E := [[1, 0]]": r"t_E := \begin{bmatrix} 1 & 0 \end{bmatrix}",
}
WIDE = [
    f"t_E = ({LONG})/(1 + p_r)^2 >= (1 - p_l)/({LONG}) > sqrt({LONG})",
    f"g(t) := Piecewise((1/2, t = 0), ({LONG}, t even), (({LONG})^2 - 1/({LONG}), True))",
    f"[[{LONG}, 1], [1/2, 0]] = [[(1 - p_l)*(1 - p_r)*(1 + p_l), p_r*(1 - p_l)^2, {LONG}]]/3",
    "C(200) = " + "1234567890" * 9 + "/" + "7654321" * 9,
    "C(2m) = RootSum(x^4 + 11*x^3/21 + 4*x^2/21 + 16*x/245 + 8/735, Lambda(x, x^m*(1 + x)))",
    f"abs({LONG}) = limit(diff(exp({LONG}), p_l, 2), m, oo) + wait(0110, t) + P_{{123}} Wvec_1",
]


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["p_l", "p_r", "xi", "m", "2", "17", "1/3", "(1 - p_l)", "xi^m"])
    a, b = (random_formula(rng, rng.choice([depth - 1, depth // 2])) for _ in range(2))
    forms = ["{} + {}", "{} - {}", "{} - ({})", "{}*{}", "({})*({})", "({})/(3 + ({})^2)"]
    forms += ["{}/7*{}", "(-({}))*({})", "({})^2*{}", "-({})/5 + {}", "2^(m/3)*({} - {})"]
    return rng.choice(forms).format(a, b)


def value(text):
    return read_expression(text, {x.name: x for x in POINT}).subs(POINT)


@pytest.mark.parametrize(("text", "tex"), WRITTEN.items())
def test_a_formula_is_set_as_written(text, tex):
    assert Writer(DIALECT, QUANTITIES, Page()).lines(text) == [tex]


def test_random_formulas_read_back():
    rng, writer = random.Random(54), Writer(DIALECT, QUANTITIES, Page("twocolumn"))
    for _ in range(60):
        text = random_formula(rng, rng.randrange(1, 6))
        for tex in (markup.stacked(writer.lines(text)), writer.inline(text)):
            assert value(tex.replace(r"\allowbreak", "")) == value(text), text


@pytest.mark.parametrize("width", ["onecolumn", "twocolumn"])
def test_steps_compile_within_the_margins(tmp_path, width):
    rng, page = random.Random(3), Page(width)
    formulas = [*WIDE, *(random_formula(rng, 5) for _ in range(30)), *WRITTEN]
    steps = [Step("So Λ₂ᵐ → 0, by 50% & \\input{x}; `1/(` and `C(2m)`.", x) for x in formulas]
    steps.append(Step(f"A long formula in a sentence, `{LONG}`, breaks too."))
    text = steps_in_latex(WIDE[0], steps, DIALECT, QUANTITIES, page)
    assert compile_latex(whole_document(text, page), tmp_path) == []


def test_markdown_keeps_text_as_text():
    steps = [Step("Both <b> *and* $ stay, but `rho` and ξ are set.", "rho = 1/2")]
    text = steps_in_markdown("rho", steps, DIALECT, QUANTITIES)
    assert r"$\rho$ and $\xi$" in text and r"$$\rho = \frac{1}{2}$$" in text
    assert "<b>" not in text and "*and*" not in text and "&#36; stay" in text


@pytest.mark.parametrize(
    ("sentence", "tex"),
    [
        ("A ratio ⟨t_E⟩/⟨t_P⟩ ≤ 4/3.", r"A ratio $\langle t_E\rangle/\langle t_P\rangle \le 4/3$."),
        ("the sum of sum_j s_j", r"the sum of $\sum_j$ $s_j$"),
        ("A is A′ at Λ₂,₃", r"$A$ is $A'$ at $\Lambda_{2,3}$"),
        ("the m-th term, i.e. Eq. (A.4)", "the $m$-th term, i.e. Eq.~(A.4)"),
        ("Cardano's form, x**(m-1)", "Cardano's form, $x^{m-1}$"),
    ],
)
def test_symbols_in_sentences_become_mathematics(sentence, tex):
    assert prose(sentence) == tex
