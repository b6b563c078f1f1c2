import contextlib
import random

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational, sqrt

from rca54sym import Equilibrium, FormulaError, LimitError, check, m, n, omega, p_l, p_r, xi
from rca54sym.checking.reading import read
from rca54sym.checking.values import exact_value
from rca54sym.language.meaning import read_expression

NAMES = {x.name: x for x in (p_l, p_r, xi, omega, m, n)}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("p_r(1-p_l)", p_r * (1 - p_l)),
        (r"\xi(1+\omega)", xi * (1 + omega)),
        ("2(3)", 6),
        ("pl*pr", p_l * p_r),
        ("2 p_lp_r", 2 * p_l * p_r),
        ("2mn", 2 * m * n),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1 m", m / 2),
        ("1/2/4", Rational(1, 8)),
        ("1 - 2 - 3", -4),
        ("0.1 + 1e-3 + 2.5E+1 + .5", Rational(25601, 1000)),
        (r"\frac12 m", m / 2),
        (r"\frac\xi\omega", xi / omega),
        (r"\frac m2 + \tfrac{1}3", m / 2 + Rational(1, 3)),
        (r"\dfrac{1}{\sqrt2}", 1 / sqrt(2)),
        (r"\sqrt[3]{8}", 2),
        (r"\left(1+p_l\right)\cdot\big[p_r\big]\times\Bigl\{2\Bigr\}", 2 * p_r * (1 + p_l)),
        (r"p_{\rm l}\,p_\mathrm{r}\!\;p_{\mathrm{l}}\ p_{\text{r}}", p_l**2 * p_r**2),
        (r"p^2_l p^{m}_{r}", p_l**2 * p_r**m),
        (r"$\mathrm{i} + {\rm i} + I$.", 3 * I),
        (r"\( m \),", m),
        ("Sqrt[p_l] + sqrt(p_r)", sqrt(p_l) + sqrt(p_r)),
        ("ξ²ω⁻¹ − pₗ\u00a0·\u2009pᵣ", xi**2 / omega - p_l * p_r),
        ("𝜉𝑝ₗ + ½ + √2 + 2ᵐ⁺¹", xi * p_l + Rational(1, 2) + sqrt(2) + 2 ** (m + 1)),
        ("|1 - |m||", abs(1 - abs(m))),
        ("a + b where a = 2b, b = p_l", 3 * p_l),
        ("1" + "0" * 6000, sympy.Integer(10) ** 6000),
        ("+".join(["m"] * 5000), 5000 * m),
    ],
    ids=lambda value: ascii(value)[:40] if isinstance(value, str) else "",
)
def test_what_people_type(text, wanted):
    assert bool(read_expression(text, NAMES) == wanted)


@pytest.mark.parametrize(
    "spellings",
    [
        ["Lambda_2", "Λ₂", r"\Lambda_{2}", "Lambda2"],
        [
            "t_E",
            r"\langle t_{\rm E}\rangle",
            "⟨t_E⟩",
            "<t_E>",
            r"\left\langle t_\mathrm{E} \right\rangle",
        ],
        ["q_{0110}", "q(0110)", "q_0110", "q₀₁₁₀", 'q("0110")'],
        [r"C^{\infty}(4)", r"C^\infty\left(4\right)", "C^∞(4)", "C_inf[4]"],
        ["p_E(3)", r"p_{\text{E}}(3)", r"p_\mathrm{E}(2+1)"],
        ["lambda", "λ", r"\lambda(\xi, \omega)"],
    ],
)
def test_spellings_of_the_papers_names(spellings):
    assert len({exact_value(read(text), Equilibrium()) for text in spellings}) == 1


@pytest.mark.parametrize(
    ("text", "message", "place"),
    [
        ("1/2m = m", "two readings", 2),
        ("1 = p_l/2(1+p_r)", "two readings", 8),
        ("0,5 = 1/2", "comma", 1),
        ("(0,5) = 1/2", "comma", 0),
        ("p_E(1,5) = 0", "takes 1 argument", 0),
        ("2^2m = 4^m", "two readings", 2),
        (r"2\frac12 = 1", "two readings", 0),
        (r"\sqrt47 = 1", "two readings", 5),
        ("1 000 = 1000", "side by side", 2),
        ("m2 = m", "number follows", 1),
        ("1 + omgea = 1", "Did you mean omega", 4),
        ("gamma = 1", "unknown name", 0),
        ("min = 1", "unknown name", 0),
        (r"p_l = p_l \foo 3", "unknown name", 10),
        ("p_l = p_l ?", "cannot read", 10),
        ("m! = m", "cannot read", 1),
        ("(1 + p_l = 2", "never closed", 0),
        ("(1] = 1", "no matching", 2),
        ("1 + * 2 = 3", "unexpected", 4),
        ("ξ + ω = = 1", "unexpected", 8),
        (r"m = m \qquad n = n", "new formula", 13),
        ("1/(p_l - p_l) = 1", "divides by zero", 2),
        ("C(-1) = 0", "starts at time 0", 0),
        ("p_E(0) = 0", "starts at time 1", 0),
        ("C(m/2) = 0", "whole number", 0),
        ("q_{012} = 0", "bits 0 and 1", 0),
        ("m = ±m", "two readings", 0),
        ("W0 = 1", "are W_0 and W_1", 0),
        ("p_l + p_r", "nothing to check", 0),
        ("1 = 1 + ...", "cannot read", 8),
    ],
)
def test_errors_name_the_cause_and_the_place(text, message, place):
    with pytest.raises(FormulaError, match=message) as caught:
        check(text)
    assert str(caught.value).splitlines()[-2:] == ["  " + text, "  " + " " * place + "^"]


def test_input_is_never_run(tmp_path):
    target = tmp_path / "ran"
    for text in (
        f"__import__('pathlib').Path({str(target)!r}).touch()",
        f"open({str(target)!r}, 'w') = 1",
    ):
        for reader in (check, read_expression):
            with pytest.raises(FormulaError):
                reader(text)
    assert not target.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9^9^9^9", "digits"),
        ("1e999999999", "length of a number"),
        ("(1 + sqrt(2))^(10^9)", "digits"),
        ("2^(m + 10^9)", "digits"),
        ("(1 + p_l + p_r)^100000", "degree"),
        ("((1 + p_l)^400)^400", "degree"),
        ("sqrt(10^50000 + 1)", "under a root"),
        ("(" * 5000 + "1" + ")" * 5000, "depth"),
        ("-" * 5000 + "1", "depth"),
        ("2^" * 5000 + "1", "depth"),
        ("1+" * 100_000 + "1", "length"),
    ],
    ids=range(11),
)
def test_limits(text, message):
    with pytest.raises(LimitError, match=message):
        check(text + " = 1")


def test_definitions_that_double_at_each_step_are_refused():
    steps = ", ".join(f"a_{k} = exp(a_{k + 1}) + cos(a_{k + 1})" for k in range(40))
    with pytest.raises(LimitError, match="definitions"):
        check(f"a_0 = 1 where {steps}, a_40 = p_l")


TOKENS = r"""
p_l p_r xi lambda Lambda_2 rho m n t i pi t_E q_{01} C( p_E( corr( sqrt( exp( log( cos( abs( max(
mod( floor( ( ( ) ) ) [ ] { } | , + + - - * / ^ = = < <= != 0 1 2 3 0.5 \frac \sqrt \pm \\ & _ for
where even and $ . ξ ² − √ \begin{cases} \end{cases} otherwise Piecewise( Eq( CRootOf( maxroot(
PolyRoot( RecurrenceTerm( x \sum_ \equiv \pmod W_0 W'_ A_1 S T P Tcal <l| |r> (L| |R)
[[1,2],[3,4]] tr( det( s_1 b_0 chi( q_{ 0^t Wvec_1 P_{123} sum( limit( diff( oo propto := \lim_
\to \partial \begin{bmatrix} \end{bmatrix} '
"""
PIECES = TOKENS.split()


def answer(text):
    with contextlib.suppress(FormulaError, LimitError):
        return check(text, timeout=2).status
    return "error"


def test_any_run_of_tokens_gives_a_verdict_or_our_own_error():
    rng = random.Random(4)
    texts = [
        " ".join(rng.choices(PIECES, k=rng.randrange(1, 9))) + rng.choice(["", " = 1", ") < m"])
        for _ in range(3000)
    ]
    assert set(map(answer, texts)) >= {"proved", "refuted", "error"}


@given(st.text(max_size=30))
def test_any_text_gives_a_verdict_or_our_own_error(text):
    assert answer(text) in ("proved", "refuted", "undecided", "error")
