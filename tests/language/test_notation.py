"""The notation for matrices, bits, sums and definitions: how each spelling is read."""

import pickle

import pytest
import sympy

from rca54sym import FormulaError, LimitError, m, p_l, p_r
from rca54sym.checking import reading
from rca54sym.checking.reading import is_ours, read
from rca54sym.language.own_names import closed, defined_name, names_in
from rca54sym.model.quantities import Argument, Quantity

# The plain text that shows how a formula was read, then other spellings of it.
SPELLINGS = [
    ("W'_0*W_1", "W_0' W_1", r"W^{\prime}_{0}W_1", r"W_0^\prime W_{1}", "W′₀W₁"),
    ("A_0*A'_1*Tcal", r"A_0A'_1\mathcal{T}", r"A_0 A'_1 {\cal T}", "A₀ A′₁ 𝒯"),
    ("W'_{chi(s_1, s_2, s_3)}", r"W^{\prime}_{\chi(s_1,s_2,s_3)}", "W'_{χ(s₁,s₂,s₃)}"),
    ("W_0(omega, xi)", r"W_0(\omega,\xi)"),
    ("W_0", r"W_0(\xi, \omega)"),
    ("Avec' = Avec(p_l, p_r)", r"{\mathbf{A}}^{\prime}(p_r,p_l)={\mathbf{A}}(p_l,p_r)"),
    ("<l|r>", r"\braket{l}{r}", r"\langle l \vert r \rangle", "⟨l|r⟩", "<l||r>"),
    ("<l'|r'>", r"\langle l^{\prime} \vert r^{\prime} \rangle"),
    ("<l|T|r>/<l|r>", r"\frac{\mathinner{\langle{l}|}T\mathinner{|{r}\rangle}}{<l|r>}"),
    ("(L|A_1|R)^2", r"({L}|A_1|{R})^2", r"\bbra{L}A_1\kket{R}^2", "(L| A_1 |R)²"),
    ("1/(L|Tcal^(-m)*A_0|R)", "1/(L|Tcal^-m A_0|R)"),
    ("|r>*<l|", r"\ket{r}\bra{l}", r"\lvert r\rangle\langle l\rvert"),
    ("S^2 = 1", r"S^2=\mathbbm{1}", "S² = 𝟙", r"S^2 = \mathbb{I}", r"S^2=\unit"),
    ("S*T*S", "STS"),
    ("tr(T^n)", r"\mathrm{tr}\,T^n", "Tr[T^n]", r"\tr\big(T^n\big)", "tr(MatrixPower[T, n])"),
    ("det(S)*det(T)", r"\det S \det T", "Det[S] Det[T]"),
    ("transpose(T)", "T^T", r"T^{\top}", r"T^\mathsf{T}", "Transpose[T]", "Tᵀ"),
    (
        "[[1, 0], [0, m]]",
        "{{1, 0}, {0, m}}",
        "Matrix([[1, 0], [0, m]])",
        r"\begin{bmatrix}[0.8] 1 & \\ & m \\ \end{bmatrix}",
        r"\left(\begin{array}{cc} 1 \\ 0 & m \end{array}\right)",
    ),
    ("[[1], [m]]", "Matrix([1, m])", r"\begin{pmatrix}1\\m\end{pmatrix}"),
    ("det([[1, 2], [3, 4]])", r"\begin{vmatrix}1&2\\3&4\end{vmatrix}", "det[[1, 2], [3, 4]]"),
    (
        "P_{123}*Wvec_1*Wvec'_2*Wvec'_3",
        r"P_{1 2 3}\vec{W}_1{\mathbf{W}}^{\prime}_2\mathbf{W}_3^{\prime}",
        "P₁₂₃ 𝐖₁ 𝐖′₂ 𝐖′₃",
    ),
    ("P^L_{12}*P_R", r"P^{\rm L}_{12} P^R"),
    ("mod(s_1*s_2, 2) = mod(s_3, 2)", r"s_1s_2 = s_3 \pmod{2}", r"s_1 s_2 \equiv s_3 \pmod{2}"),
    ("f'(0, 0, 0, b_1)", r"f^{\prime}(0,0,0,b_{1})"),
    ("delta(s_1, 0)", r"\delta_{s_1,0}", "KroneckerDelta[s_1, 0]"),
    ("p'_{0010}", r"p^{\prime}_{0010}", "p'_0010", "p′₀₀₁₀"),
    ("q_{b_0 1 b_2}", r"q_{b_0\,1\,b_{2}}", "q_{b_0, 1, b_2}"),
    ("q_{(1 - s_1) s_{10}}", "q_{{1-s_1}s_{10}}"),
    (
        "q_{1 0^t 1}",
        "q_{10^t1}",
        r"q_{1\underbrace{0\cdots0}_t1}",
        r"q_{1\scriptstyle{\underbrace{\scriptstyle{00\ldots0}}_{t}}1}",
    ),
    ("q_{(011)^{2*m} 0}", "q_{(0 1 1)^(2m) 0}"),
    ("wait(0110, t)", 'wait("0110", t)'),
    (
        "sum(t*p_E(t), t, 1, oo)",
        "Sum(t*p_E(t), (t, 1, oo))",
        "Sum[t p_E[t], {t, 1, Infinity}]",
        "Sum[t p_E[t], {t, Infinity}]",
        r"\sum_{t=1}^{\infty} t\,p_{\text{E}}(t)",
        r"\sum\limits^\infty_{t=1} t p_E(t)",
        r"\smashoperator{\sum_{t\ge1}} t p_E(t)",
    ),
    ("sum(x/2, x, 0, n) + 1", r"\sum_{x=0}^n x/2 + 1"),
    (
        "sum(sum(j, j, 0, k), k, 0, n)",
        "Sum(j, (j, 0, k), (k, 0, n))",
        "Sum[j, {k, 0, n}, {j, 0, k}]",
        r"\sum_{k=0}^n \sum_{j=0}^k j",
    ),
    (
        "sum(sum(q_{b_0 b_1}, b_1, 0, 1), b_0, 0, 1)",
        "sum(q_{b_0 b_1}, b_0, b_1)",
        r"\sum_{b_0,b_1\in\{0,1\}} q_{b_0 b_1}",
    ),
    (
        "limit(C(2*m), m, oo)",
        "Limit[C[2m], m -> Infinity]",
        "Limit(C(2*m), m, oo, dir='-')",
        r"\lim_{m\to\infty} C(2m)",
    ),
    (
        "diff(rho, p_l)",
        "Derivative(rho, p_l)",
        "D[rho, pl]",
        r"\frac{\partial\rho}{\partial p_l}",
        r"\frac{\mathrm{d}}{\mathrm{d}p_l}\rho",
        r"\partial_{p_l}\rho",
        "∂ρ/∂pₗ",
    ),
    (
        "diff(scgf(s), s, 2)",
        "Derivative(scgf(s), (s, 2))",
        "D[scgf[s], {s, 2}]",
        r"\frac{d^2}{ds^2} scgf(s)",
    ),
    ("diff(diff(rho, p_r), p_l)", r"\frac{\partial^2\rho}{\partial p_l\partial p_r}"),
    ("p_E(t) propto q_{01}", r"p_E(t) \propto q_{01}", "p_E(t) ∝ q_01"),
    ("exp(i*k) + exp(1)", r"e^{i k} + E"),
    ("g(t) := 2*t", r"g(t) \coloneqq 2t", "g(t) ≔ 2t"),
    ("ptilde'_L := 1", r"\tilde{p}_{\rm L}' := 1"),
    ("Lambda_{2,3} = 1 ± m", r"\Lambda_{2,3} = 1 \pm m"),
    ("RootSum(x^2 - 2 = 0, x)", r"\sum_{x^2-2=0}(x)", "RootSum(x**2 - 2, Lambda(x, x))"),
    ("m = n for mod(m, 2) = mod(3, 2)", r"m = n for m \equiv 3 \pmod{2}"),
]


@pytest.mark.parametrize("spellings", SPELLINGS, ids=lambda row: row[0])
def test_all_spellings_read_as_one_text_which_reads_back(spellings):
    assert [str(read(text)) for text in spellings] == [spellings[0]] * len(spellings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[1, 2], [3]]", "differ in length"),
        (r"\tr S T", "two readings"),
        (r"\sum_{t=1}^{n} t - t^2", "two readings"),
        (r"\lim_{m\to\infty} C(m) + 1/m", "two readings"),
        (r"\frac{d}{ds} s (1 + s)", "two readings"),
        (r"\partial_s s/(1 + s)", "two readings"),
        (r"\frac{\partial^2 \rho}{\partial p_l}", "orders"),
        (r"\frac{d}{ds}", "acts on nothing"),
        (r"\sum p_E(t)", "no range"),
        (r"\sum_t p_E(t)", "range"),
        ("sum(t, t, 1)", "write a sum"),
        ("sum(T, T, 1, 2)", "another name"),
        ("sum(2^2j, j, 0, 3)", "two readings"),
        (r"q_{s_1 \ldots s_4}", "dots"),
        ("q_{0^21}", "two readings"),
        (r"\vec{W}_{2n}", "site needs a number"),
        ("W_0(p_l, p_r)", r"takes the arguments \(xi, omega\)"),
        ("m -> 1", "arrow"),
        ("1 + (a := 2)", "stands alone"),
        ("2a := 1", "only a name or a function"),
        (r"t \equiv 0 \pmod{2}", "condition"),
        ("W_{s_1} = 1 where W_0 = 1", "two readings"),
        ("g(1, 2) where g(t) = t", "takes 1 argument"),
        ("g(1/2) where g(p_l) = rho p_l", "depends on p_l"),
        ("g(0) where g(s) = diff(s^2, s)", "derivative"),
        ("diff(a^2, a) where a = p_l", "is defined"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(FormulaError, match=message):
        closed(read(text))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("1/a where a = 2m", "1/(2*m)"),
        ("S(1 - m) + T^T where S = 2, T = 3", "2*(1 - m) + 3^3"),
        ("f(m) + chi(n) + sum(t) where f = 1, chi = 2, sum = 3", "1*m + 2*n + 3*t"),
        ("W_0 + A_1 + s_1 + p_0 where W_0 = 1, A_1 = 2, s_1 = 3, p_0 = 4", "1 + 2 + 3 + 4"),
        ("(L|m|) + P^R + e^2 where L = 1, P = 2, R = 3, e = 4", "1*abs(m) + 2^3 + 4^2"),
        ("spectrum(m) where spectrum = 2", "2*m"),
        ("rho where rho = 2 rho", "2*rho"),
        ("g(g(m)) where g(t) = t^2, t = 5", "(m^2)^2"),
        ("sum(a, t, 0, 3) where a = 2t", "sum(2*t, t, 0, 3)"),
        ("sum(k, k, 0, k) where k = 2", "sum(k, k, 0, 2)"),
        ("g(j) where g(t) = sum(j t, j, 0, t)", "sum(j_0*j, j_0, 0, j)"),
        ("g(p_r, p_l) where g(p_l, p_r) = p_l/p_r", "p_r/p_l"),
        ("maxroot(x - a) where x = 2, a = 3", "maxroot(x - 3)"),
        (r"v_+ - v_- where v_\pm = 1 \pm m", "1 + m - (1 - m)"),
        ("a_2 where a_{1,2} = Lambda_{2,3} ∓ 1", "Lambda_3 + 1"),
        ("a where p_l = p_r = b, a = rho, b = 1/2", "rho where p_l = 1/2, p_r = 1/2"),
    ],
)
def test_definitions_are_put_in_and_win_over_our_names(text, wanted):
    assert str(closed(read(text))) == wanted


def test_a_paired_name_holds_both_values():
    pair = closed(read("Lambda_{2,3} where Lambda_2 = m")).body
    assert [pair.kind, *map(str, pair.parts)] == ["pair", "m", "Lambda_3"]


def test_earlier_definitions_join_the_formula_that_needs_them():
    defined = {}
    for line in ["a := 1 + p_l", "unused := 2", "g(t) := a t b for t >= 1 where b = 3"]:
        definition = read(line, defined=defined).body
        defined[defined_name(definition)] = definition
    formula = read("g(m) = rho", defined=defined)
    assert str(formula) == "g(m) = rho where g(t) = Piecewise((a*t*3, t >= 1)), a = 1 + p_l"
    assert str(closed(formula)) == "Piecewise(((1 + p_l)*m*3, m >= 1)) = rho"
    assert names_in(formula) == {"m", "rho", "p_l"}
    assert str(pickle.loads(pickle.dumps(formula))) == str(formula)


def test_functions_that_double_at_each_step_are_refused():
    steps = ", ".join(f"g_{k}(t) = g_{k + 1}(t) + g_{k + 1}(t + 1)" for k in range(40))
    with pytest.raises(LimitError, match="definitions"):
        closed(read(f"g_0(1) where {steps}, g_40(t) = t"))


def test_free_names():
    names = names_in(read("sum(j W'_{s_1} q_01, j, 0, n) + g(gamma)"))
    assert names == {"W", "s_1", "q", "n", "g", "gamma"}
    assert {name for name in names if not is_ours(name)} == {"g", "gamma"}


def test_the_symbols_of_a_state_win_over_our_names():
    formula = read("h0 W_0 + I + S(m) + C", symbols=["h0", "W_0", "I", "S", "C"])
    assert names_in(formula) == {"h0", "W_0", "I", "S", "m", "C"}


def test_a_sympy_relation():
    a = sympy.Symbol("a")
    formula = read(sympy.Eq(sympy.Sum(a * p_l**m, (m, 0, sympy.oo)), sympy.E / p_r))
    assert str(formula) == "sum(a*p_l^m, m, 0, oo) = exp(1)/p_r"
    assert formula.dialect.symbols == ("a",)
    with pytest.raises(ValueError, match="evaluate=False"):
        read(sympy.Eq(a, a))


def test_a_new_quantity_needs_no_change_to_the_reader(monkeypatch):
    real = (Argument.REAL, Argument.REAL)
    added = [Quantity(name, "", "", max, real) for name in ("T", "new_one")]
    monkeypatch.setattr(reading, "QUANTITIES", [*reading.QUANTITIES, *added])
    tree = read("new_one(k, nu) T(k, nu) T (1 + T)").body
    assert [part.kind for part in tree.parts] == ["call", "call", "name", "group"]
