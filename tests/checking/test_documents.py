import json
import re

import pytest
from support import DATA, ROOT

from rca54sym import Equilibrium, FormulaError, check, check_file
from rca54sym.cli import main

MANUSCRIPT = (DATA / "manuscript.tex").read_text(encoding="utf-8")
EXPECTED = [
    (13, "proved"),
    (16, "proved"),
    (16, "proved"),
    (17, "proved"),
    (20, "proved"),
    (20, "refuted"),
    (22, "proved"),
    (24, "proved"),
    (28, "skipped"),
    (31, "skipped"),
    (31, "skipped"),
]


def verdicts(folder, text, name="a.tex", encoding="utf-8", newline="\n"):
    (folder / name).write_bytes(text.replace("\n", newline).encode(encoding))
    return check_file(folder / name)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_manuscript_however_it_was_saved(tmp_path, encoding, newline):
    found = verdicts(tmp_path, MANUSCRIPT, encoding=encoding, newline=newline)
    assert [(verdict.line, verdict.status) for verdict in found] == EXPECTED
    assert all(verdict.reason for verdict in found if verdict.status == "skipped")


@pytest.mark.parametrize(
    "display",
    [
        r"\begin{align} p_l p_r &= p_l \\ & (p_r) \end{align}",
        r"\begin{align} p_l p_r &= p_l \\ & \times p_r \\ &= p_r p_l \end{align}",
        r"\begin{align} p_l - p_r &= p_l \\ &\quad - p_r = -p_r + p_l \end{align}",
        r"\begin{multline} p_l - p_r = p_l \\ - p_r = -p_r + p_l \end{multline}",
        r"\begin{gather} p_l - p_r = p_l \\ - p_r = -p_r + p_l \end{gather}",
        r"\begin{align} p_l &= p_l \\ -p_r &= -p_r \end{align}",
        r"\[ p_l + p_r = p_l + \qquad p_r \]",
        r"\[ C(0) = 1/4 \quad \text{at } p_l = p_r = 1/2 \]",
        r"\[ C(0) = 1/4 \qquad (\xi = \omega = 1) \]",
        r"\[ \xi = \omega = 1 \]",
        r"\[ t = 2m \]",
        r"\[ \rho(t) = \rho \]",
        r"\[ 2^10 = 0 \]",
        r"\[ \rho \approx 1 \]",
        r"\[ 0,5 = \frac12 \]",
        r"\[ p_l + p_r = 1 \quad\Rightarrow\quad C(0) = 1/4 \]",
        r"\[ C(0) = 1/4, \qquad p_l + p_r = 1 \]",
        r"\[ (-1)^m = 1, \quad m = 0, 2, \ldots \]",
        r"\begin{align} 0^m &= 0, \\ 0^{m + m} &= 0, & m &\ge 1 \end{align}",
        r"\[ h = \left\{ \begin{aligned} 1 && t > 0 \\ 0 && 2p_l < 0 \end{aligned} \right. \]",
        r"\[ \rho = q_1 \hspace{1cm} q_0 = 1 - \rho \] \[ p_l = p_l ~~~~ p_r = p_r \]",
        r"\[ \rho = q_1 \hskip 2em -q_0 = \rho - 1 \] \[ \rho = q_1 \hfill (2) \]",
        r"\begin{align} \rho &= q_1 & q_0 &= 1 - \rho \\ &= 1 - q_0 & &= 1 - q_1 \end{align}",
        r"\begin{align} 1 &= q_1 & 1 &= q_0 \\ &+ q_0 & &+ q_1 \end{align}",
        r"\[ \rho^{(2)} = 2 p_l \] \[ s_1^t = s_1^{t+1} \] \[ p_{l,r} = 1/2 \pm 1/4 \]",
        r"\[ \det(z - \mathcal{T}) = 0 \] \[ x^2 - p_l x + p_r = 0 \]",
        r"\[ \lfloor k/2 \rfloor + \lfloor (k + 1)/2 \rfloor = k \]",
        r"\[ p_E(t) = p_P(t) \iff p_l = p_r \]",
        r"\newcommand{\x}{1} \[ \x = 1 \] \renewcommand{\x}{2} \[ \x = 2 \]",
    ],
)
def test_nothing_true_is_refuted(tmp_path, display):
    found = verdicts(tmp_path, display)
    assert found and {verdict.status for verdict in found} <= {"proved", "skipped"}


@pytest.mark.parametrize(
    "body", [r"\a", r"\a\a", r"1 + \a", r"\b{\b{\b{\b{\b{\b{\b{\b{\b{1}}}}}}}}}"]
)
def test_macros_that_run_away_are_stopped(tmp_path, body):
    first, second = verdicts(
        tmp_path, rf"\def\a{{{body}}} \def\b#1{{#1#1#1#1#1#1#1}} \[ \a = 1 \] \[ 1 = 1 \]"
    )
    assert first.status == "skipped" and "limit" in first.reason and second.status == "proved"


def test_a_quantity_that_does_not_exist_spoils_its_own_line_only(tmp_path):
    (tmp_path / "a.txt").write_text("p_E(t) = 0\nC(t) = 0")
    assert [v.status for v in check_file(tmp_path / "a.txt", state=Equilibrium(p_l=0, p_r=0))] == [
        "error",
        "proved",
    ]


def test_a_display_that_is_never_closed(tmp_path):
    assert [v.status for v in verdicts(tmp_path, r"\begin{align} 1 = 1 \[ 2 = 2 \]")] == [
        "skipped",
        "proved",
    ]


def test_one_bad_line_of_a_list_does_not_lose_the_others(tmp_path):
    found = verdicts(
        tmp_path,
        "# mine\nρ = q_1  # true\n\n1 +\n9^9^9^9 = 1\n  t_E = 1\n",
        "a.txt",
        "utf-16",
        "\r\n",
    )
    assert [(v.line, v.status) for v in found] == [
        (2, "proved"),
        (4, "error"),
        (5, "error"),
        (6, "refuted"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"\x89PNG\0\0\0\r\x81", "not a text file"), (b"#" * 6_000_000, "limit")],
    ids=["binary", "huge"],
)
def test_files_that_cannot_be_read(tmp_path, content, message):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        check_file(tmp_path / "a.txt")


TRUE = r"\rho = \frac{p_l + p_r}{1 + p_l + p_r}"
FALSE = r"\rho = \frac{p_l}{1 + p_l + p_r}"
N = r"\[ N = 1 + p_l + p_r \]"
OTHER_N = r"\[ N = 1 + p_l \]"
USE = r"\[ \rho N = p_l + p_r \]"
MISUSE = r"\[ \rho N = p_l \]"


def outcomes(found):
    return " ".join(f"{v.defines}:=" if v.defines else v.status for v in found)


@pytest.mark.parametrize(
    ("lines", "wanted"),
    [
        ([N, USE, MISUSE], "N:= proved refuted"),
        ([r"\[ \rho = a/N, \quad a = N - 1, \quad N = 1 + p_l + p_r \]"], "proved a:= N:="),
        (
            [r"\[ g(t) = 2t \]", r"\[ g(m + 1) = g(m) + 2 \]", r"\[ g(1) = 3 \]"],
            "g:= proved refuted",
        ),
        ([r"\[ f(x) = x^2 \]", r"\[ f(p_l) = p_l^2 \]"], "f:= proved"),
        ([r"\[ p = p_l p_r, \quad s = p_l + p_r \]", r"\[ s^2 \ge 4p \]"], "p:= s:= proved"),
        ([r"\[ \rho := 2 p_l \]", r"\[ \rho^2 = 4 p_l^2 \]"], "rho:= proved"),
        ([USE, MISUSE, N], "proved skipped N:="),
        ([N, r"\[ N = p_r + p_l + 1 \]", MISUSE], "N:= proved refuted"),
        ([N, USE, MISUSE, OTHER_N, USE, MISUSE], "N:= proved skipped skipped skipped skipped"),
        ([USE, N, OTHER_N], "skipped N:= skipped"),
        ([N, r"\[ N = \int dx \]", USE, MISUSE], "N:= skipped proved skipped"),
        ([r"\[ a = a^2 + 1 \]", r"\[ a + 1 = 1 + a \]"], "skipped skipped"),
        ([r"\[ C(0) = 1/4, \quad \beta = 0 \]"], "skipped beta:="),
        ([r"\[ A_2 = p_l \] \[ A_2 A_1 = p_l A_1 \] \[ A_0 = 2A_1 \]"], "A_2:= proved refuted"),
        ([r"\[ M |R) = |R) \] \[ M = A_0 + A_1 \]"], "proved M:="),
        ([r"\[ C(\tau) = 0 \] \[ C(0) = \rho (1 - \rho) \]"], "skipped proved"),
        ([r"\[ s = 0 \]", r"\[ s p_l = s p_r \]"], "skipped refuted"),
        ([r"\begin{align} q_0 &= 1 - \\ &- \rho = \\ &= 1 - q_1 \end{align}"], "proved"),
        ([r"\[ 2 \hspace{1pt} \rho = 2 \kern-1em q_1 \mkern3mu \]"], "proved"),
        ([r"\[ \begin{array}{rcl} \rho &=& q_1 \\ q_0 &=& 2q_1 \end{array} \]"], "proved refuted"),
        ([r"\[ \sum_{t=0}^\infty z^t = \frac{1}{1 - z}, \quad |z| < 1 \]"], "proved"),
        (["% rca54sym: where p_l + p_r = 1", r"\[ C(0) = 1/4 \]"], "proved"),
        (["% rca54sym: k := m", r"\[ (-1)^{2k} = 1 \] \[ (-1)^k = 1 \]"], "proved refuted"),
        (
            [r"\[ \begin{aligned} &g(1) = 2 \\ &\text{where} \\ &g(t) = 2t \end{aligned} \]"],
            "proved",
        ),
        ([r"\[ T = 1/p_l \]", r"\[ T p_l = 1 \]"], "skipped skipped"),
        ([r"\[ \xi := 2 p_l \]", r"\[ \xi^2 = 4 p_l^2 \]"], "skipped skipped"),
        (["% rca54sym: skip", rf"\[ {FALSE} \]", rf"\[ {FALSE} \]"], "skipped refuted"),
        (["% rca54sym: where p_l = p_r", *[r"\[ q_{01} = q_{11} \]"] * 2], "proved refuted"),
        (["% rca54sym: where p_l = 1/2, p_r = 1/2", r"\[ C(2) = -1/8. \]"], "proved"),
        ([r"% rca54sym: where m \ge 1", r"\[ 0^m = 0 \]"], "proved"),
        ([rf"\[ {FALSE} \]", r"% rca54sym: own \rho, q", r"\[ 2q_{01} = 1 \]"], "rho:= skipped"),
        (
            ["% rca54sym: own q, C", r"\[ q = p_l \] \[ 2q_{01} = q \] \[ C(0) = 7 \]"],
            "q:= skipped skipped",
        ),
        (
            [r"\def\nl{\nu_L}", r"% rca54sym: \nl := p_l", r"\[ \nl = p_l, \quad \nl = p_r \]"],
            "proved refuted",
        ),
        ([N, OTHER_N, "% rca54sym: N := 1 + p_l + p_r", USE, MISUSE], "N:= skipped proved refuted"),
        ([r"\iffalse", "% rca54sym: skip", r"\fi", rf"\[ {FALSE} \]"], "refuted"),
        (
            ["% rca54sym: wher p_l = p_r", "% rca54sym: own 1 +", "% rca54sym: 1 := 2"],
            "error error error",
        ),
        ([r"\[ 2\,\mathrm{m} = 200 \] \[ q_01 = 1 \] \[ \]"], "skipped skipped skipped"),
        ([r"\[ N \equiv 1 + p_l + p_r \]", USE, MISUSE], "N:= proved refuted"),
        ([r"\[ 1 + p_l + p_r \equiv N. \]", r"\[ \rho N =: a \] \[ a = p_l \]"], "N:= a:= skipped"),
        ([r"\[ \rho \equiv 2 p_l \]", r"\[ \rho^2 = 4 p_l^2 \]"], "skipped skipped"),
        ([r"\[ \langle h \rangle = 2 p_l \] \[ \langle h \rangle^2 = 2 \]"], "hmean:= refuted"),
        ([r"% rca54sym: \langle b \rangle := \rho", r"\[ \langle b \rangle = q_1 \]"], "proved"),
        ([r"\[ n = p_l + p_r \] \[ \rho = n/(1 + n) \]"], "n:= proved"),
        (
            [r"\[ z = e^s \] \[ z^2 = e^{2s} \] \[ \pi = p_l \] \[ 2\pi < 3 \]"],
            "z:= proved pi:= proved",
        ),
        (
            [r"\[ S^2 = I \] \[ S^3 = I \] \[ I^2 = -1 \] \[ 2I = 1 \]"],
            "proved refuted proved skipped",
        ),
        ([r"\[ S = -\rho \log\rho \] \[ 2S = 1 \]"], "skipped skipped"),
        (["% rca54sym: own e, T", r"\[ e^2 = p_l^2 \] \[ S^T = 2 \]"], "skipped skipped"),
        (["% rca54sym: own E, q_{ab}", r"\[ e^0 = 1 \] \[ q_1 = 2 \]"], "proved q_1:="),
        ([r"% rca54sym: \tau := t", r"\[ \rho(\tau + 1) = \rho(\tau - 1) \]"], "skipped"),
        (["% rca54sym: own I", r"\[ S^2 = 2I \]"], "skipped"),
        (["% rca54sym: own P", r"\[ P(t) = 2t \] \[ P(1) = 3 \]"], "P:= refuted"),
        ([r"\[ W_0 = W'_0 \] \[ q_{1 0^t 1} = 0 \] \[ p_{00} = 0 \]"], "refuted refuted refuted"),
        ([r"\[ q_{s_1 \ldots s_k} = 0 \] \[ U = \prod_x P_x \]"], "skipped skipped"),
        (
            [r"\[ \delta^2 = p_l^2 \] \[ \delta = p_l \] \[ \delta_{0,1} = 0 \]"],
            "proved delta:= proved",
        ),
        (
            [r"\[ B_0 = A_1, B_1 = A_0 \] \[ B_{1 - s_1} = A_{s_1} \] \[ B_{s_1} = A_{s_1} \]"],
            "B_0:= B_1:= proved refuted",
        ),
        ([r"\[ 2^-m 2^m = 1 \] \[ 2^(m + 1) = 2^{m + 1} \] \[ 2!=2 \]"], "skipped skipped skipped"),
        (
            [r"\[ \ln 4 = 2 \ln 2 \] \[ \ln 4/2 = \ln 2 \] \[ \cos 2\nu < 0 \]"],
            "proved skipped skipped",
        ),
        ([r"\[ \langle L|A_1|R\rangle = \rho(p_l, p_r) \]"], "proved"),
        ([r"\[ 2{p_l + p_r} = 2p_l + 2p_r \]"], "refuted"),
    ],
)
def test_the_authors_names_and_comments(tmp_path, lines, wanted):
    assert outcomes(verdicts(tmp_path, "\n".join(lines))) == wanted


@pytest.mark.parametrize(
    ("chain", "wanted"),
    [
        (r"\rho = \langle h \rangle = q_1", "proved"),
        (r"\rho = \langle h \rangle = q_0", "refuted"),
        (r"0 < \langle h \rangle \le p_l", "proved"),
        (r"p_l \le \langle h \rangle \ge p_r", "skipped"),
        (r"p_l \ne \langle h \rangle \ne p_l", "skipped"),
        (r"\rho = h \approx g = q_0", "skipped"),
        (r"\rho = h \mapsto g = q_0", "skipped"),
        (r"\rho = h \text{ unless } g = q_0", "skipped"),
        (r"\rho = h + O(p_l) = q_0", "skipped"),
        (r"\rho = <h> + p_l", "skipped"),
    ],
)
def test_a_chain_is_decided_on_the_sides_that_can_be_read(tmp_path, chain, wanted):
    (verdict,) = verdicts(tmp_path, rf"\[ {chain} \]")
    assert verdict.status == wanted
    assert wanted == "skipped" or "side 2 of the 3" in verdict.note


@pytest.mark.parametrize(
    ("formula", "condition", "wrong"),
    [
        ("0^m = 0", r", \quad m \ge 1.", r", \quad m \ge 0."),
        ("0^m = 0", r"\qquad (m > 0)", r"\qquad (m < 5)"),
        ("0^m = 0", r"\text{ for $m \geq 1$.}", r"\text{ for $m \geq 0$.}"),
        ("0^m = 0", r", \quad m = 1, 2, \ldots", r", \quad m = 0, 1, \ldots"),
        ("(-1)^t = 1", r", \quad t \text{ even}", r"\quad \mbox{if $t$ is odd}"),
        ("(-1)^t = 1", r"\quad \text{for even } t", r", \quad t \equiv 1 \pmod 2"),
        ("C(0) = 1/4", r"\quad \text{at } p_l = p_r = \frac12", r"\quad (p_l = p_r)"),
        (
            r"(-1)^t = \left\{ \begin{array}{ll} 1 & t \text{ even} \\",
            r"-1 & \text{otherwise} \end{array} \right.",
            r"0 & \text{otherwise} \end{array} \right.",
        ),
    ],
)
def test_a_condition_in_the_display_is_read(tmp_path, formula, condition, wrong):
    found = verdicts(tmp_path, rf"\[ {formula} {condition} \] \[ {formula} {wrong} \]")
    assert outcomes(found) == "proved refuted"


@pytest.mark.parametrize(
    ("formula", "reason", "remedy"),
    [
        (r"2 a_{n-1} = 1", "unknown name", "a_{n-1} := ..."),
        (r"P(t) = 1", "P is a matrix", "own P"),
        (r"\rho(t) = 1", "two readings", "own rho"),
        (r"\rho(t+1) = \rho(t-1)", r"write rho \cdot (t + 1)", "own rho"),
        (r"\lambda[-s]^2 = 1", "two readings", "own lambda"),
        (r"p_{11}(2) = q_{11}", "two readings", "own p"),
        (r"q_{01}(t + 1) = 1", "two readings", "own q"),
        (r"\rho^2(t) = 1", "two readings", "own rho"),
        (r"\langle a b \rangle = 1", "an average", None),
        (r"S^\dagger = S", r"\dagger", None),
        (r"a = \prod_j b_j", "a product", None),
        (r"a \longrightarrow b", "an arrow", None),
    ],
)
def test_a_skipped_formula_has_its_true_reason(tmp_path, formula, reason, remedy):
    (verdict,) = verdicts(tmp_path, rf"\[ {formula} \]")
    assert reason in verdict.reason
    assert verdict.remedy == (remedy and f"% rca54sym: {remedy}")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        # 0^m is 0 but for 0^0 = 1, and q_{1^m} is 0 from m = 3 on.
        (r"\[ q_{1^m} = 0 \quad (m \ge 2), \qquad q_{1^m} = 0 \quad (m \ge 3) \]",
         "refuted proved"),
        (r"\[ \forall m \ge 1: 0^m = 0 \] \[ \text{for } m > 0, \quad 0^m = 0 \]", "proved proved"),
        (r"\[ 0^m = 0\;(m \ge 1). \] \[ 0^m = 0 \quad \forall m \]", "proved refuted"),
        (r"\[ m > 0: 0^m = 0, \quad m > 1: q_{1^m} = 0 \]", "proved refuted"),
        (r"\[ 0^m = 0 \quad \mbox{(for all $m \ge 1$).} \]", "proved"),
        (r"\begin{align} 0^m &= 0, & m &\ge 1, \\ 0^t &= 0 && t = 0, 2, \ldots \end{align}",
         "proved refuted"),
        (r"\begin{align} 0^m &= 0 \\ \text{for}\quad & m \ge 1 \end{align}", "proved"),
        (r"\begin{multline} 0^m = 0 \\ + 0 \qquad m \ge 1 \end{multline}", "proved"),
        (r"\[ (-1)^{m + n} = 1, \quad m, n \text{ odd} \]", "proved"),
        (r"\[ 2^m < 5, \quad m = 0, 1, 2 \] \[ 2^m < 5, \quad m = 1, \dots, 3 \]",
         "proved refuted"),
        (r"\[ p_l^2 < 1, \quad p_l \in [0, 1) \] \[ p_l^2 < 1, \quad p_l \in [0, 1] \]",
         "proved refuted"),
        (r"\[ p_l^2 < 1 \quad \text{for all } p_l, p_r \in [0, 1] \]", "refuted"),
        (r"\[ p_l^2 < 1 \quad \text{for } p_l, \quad p_r \in [0, 1] \]", "refuted"),
        (r"\[ \rho = q_0, \quad 0 < a < 1 \]", "skipped skipped"),
        (r"\[ p_l p_r < 1, \quad 0 < {p_l, p}_r < 1 \]", "proved"),
        (r"\[ 0^m + 0^n = 0, \quad m, n \ge 1 \] \[ 2^m < 9, \quad 0 \le m, \quad n \le 3 \]",
         "proved refuted"),
        (r"\[ \rho < \frac23, \qquad 0 \le p_l, p_r \le 1 \]", "refuted"),
        (r"\[ \lim_{t\to\infty} C(t) = 0, \qquad 0 \le p_l, p_r \le 1 \]", "undecided"),
        (r"\[ t p_E(t + 1) > 0, \quad t \ge 0 \]", "refuted"),
        (r"\[ 2^m \ge 1, \quad m \in \mathbb{Z} \] \[ t^2 \ge t \quad (t \text{ real}) \]",
         "refuted refuted"),
        (r"\[ s_1^2 s_2 = s_1 s_2, \quad s_1, s_2 \in \{0, 1\} \]", "proved"),
        (r"\[ x^3 + t > t \quad \forall x, t \ge 1 \]", "undecided"),
        (r"\[ p_l^2 < 1, \quad 0 \le \overline{p_l} \le 1 \]", "skipped skipped"),
        (r"\[ p_l^2 < 1, \quad 0 \le \mathop{p_l} \mathrel{\le} 1 \]", "refuted"),
        (r"\[ p_l^2 < 1, \quad a > 0 \]", "proved skipped"),
        (r"\[ 0^m = 0 \eqno (m \ge 1) \] \[ 0^m = 0 \tag{$m > 0$} \] \[ 0^m = 0 \tag*{$\ast$} \]",
         "proved proved refuted"),
        (r"\[ p_l^2 < 1, \quad 0 \le p_{\mathrm{l}}, p\!_r \le 1 \]", "refuted"),
        (r"\[ p_l^2 < 1, \quad p_\ell, p_r \le 1 \]", "refuted"),
        (r"\[ p_l^2 < \text{$1 \text{ for }$} p_l, p_r \le 1 \]", "refuted"),
        (r"\[ p_l^2 < 1 \ for \ p_l, p_r \le 1 \]", "skipped"),
        (r"\[ (-1)^n = 1 \quad \text{for even } m, n \ge 2 \]", "skipped"),
        (r"\[ |p_l - p_r| = p_l - p_r, \quad p_l > p_r \]", "proved"),
        (r"\[ D = p_l - p_r \] \[ |D| = D \quad (D > 0) \] \[ |D| = D, \quad D > 0 \]",
         "D:= proved skipped skipped"),
        (r"\[ D = p_l - p_r \] \[ p_l = 2p_r + D \text{ for } D = 0 \]", "D:= refuted"),
        (r"\[ p_l < 1, \quad 0 \le p_l \le 1 \] \[ p_l \le 1 \]", "skipped proved"),
        # Where it is not clear, the readings must agree.
        (r"\[ 0^m = 0, \quad 0^{2m} = 0, \quad m \ge 1 \]", "skipped proved"),
        (r"\[ 2^m = 0, \quad 2^m > 0, \quad 0^m = 0, \quad m \ge 1 \]", "refuted proved proved"),
        (r"\[ 0^m = 0, \quad m \in \mathbb{N} \] \[ 1^m = 1, \quad m \in \mathbb{N} \]",
         "skipped proved"),
        (r"\[ p_l p_r < 1, \quad p_l = p_r = 1 \]", "skipped skipped"),
        (r"\begin{align} 0^m &= 0, \quad m \ge 1 \\ &= 1 \end{align}", "skipped skipped"),
        (r"\[ \rho = q_1 \text{ for large } m \] \[ 0^m = 0 \text{ except for } m = 0 \]",
         "skipped skipped"),
        (r"\[ 1 = p_l : p_r = 2 p_r \]", "skipped skipped"),
        # What is no condition shields nothing.
        (rf"\begin{{align}} {FALSE} \\ c &= 2 \\ \lambda &= 4 \end{{align}}",
         "refuted c:= skipped"),
        (r"\[ \rho = p_l/N \quad \text{with } N = 1 + p_l + p_r \]", "refuted"),
        (r"\[ \rho = p_l/c, \quad c = 2 \]", "refuted c:="),
        # A definition keeps its condition.
        (r"\[ g(m) = 2^m \quad (m \ge 1), \qquad g(0) = 0 \] \[ g(0) + g(1) = 3 \] \[ 2g(1) = 4 \]",
         "g:= skipped skipped proved"),
        (r"\[ N = 1 + p_l + p_r, \quad N 0^m = 0, \quad m \ge 1 \] " + USE, "N:= proved proved"),
        (r"\[ 2a = 2 \text{ where } a = 1 \] \[ 2a = 2 \text{ where } a = 3 \] \[ 2a = 6 \]",
         "proved refuted skipped"),
    ],
)  # fmt: skip
def test_a_condition_belongs_to_its_own_formula(tmp_path, text, wanted):
    assert outcomes(verdicts(tmp_path, text)) == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (r"\begin{align} p_l p_r &= p_l \\* &\quad + p_r \end{align}", "refuted"),
        (r"\begin{align} p_l + p_r &= p_l \\*[-.5\jot] &\quad + p_r \end{align}", "proved"),
        (r"\[ a_+ = 1 \] \begin{align} N &= a_+, \\ c &= 2 \end{align} \[ 2N = 4 \]",
         "a_+:= N:= c:= refuted"),
        (r"\[ a_- = 1 \] \begin{align} 0 &= a_- \\ &- 1 \end{align}", "a_-:= proved"),
        (r"\[ N = h \approx g = 2 \] \[ 2N = 4 \]", "skipped skipped"),
        (r"\[ 2\textstyle{p_l + 1} = 2 + 2p_l \] \[ 2\mathord{p_l + 1} = 2p_l + 1 \]",
         "refuted proved"),
        (r"\[ {(1 - p_l^2)}^2 = (1 - p_l^2)^2 \] \[ {\scriptstyle 2 p_l}^2 = 4p_l^2 \]",
         "proved refuted"),
        (r"\[ \rho = q_1, \quad \foo \] \[ \rho = q_1, \quad a \over b \] \[ \pl = p_l \]",
         "skipped skipped skipped"),
        ("% rca54sym: \\foo := p_l\n" r"\[ \foo = p_l \]", "proved"),
        (rf"{N} \[ N = \foo \] {MISUSE}", "N:= skipped skipped"),
        (r"\[ {\sum_{t=0}^{2} 2}^t = 7 \] \[ {e^s}^2 = e^{2s} \]", "skipped skipped"),
        (r"\[ \sum_{x^2 - 2 = 0} (1 + x) x = 4 \] \[ \sum_{x^2 - 2 = 0} (x + x^2) = 4 \]",
         "skipped proved"),
        (r"\[ p_l \left< 2 \right> 1 \]", "skipped"),
    ],
)  # fmt: skip
def test_what_counts_is_the_page(tmp_path, text, wanted):
    assert outcomes(verdicts(tmp_path, text)) == wanted


@pytest.mark.parametrize(
    ("text", "spellings"),
    [
        (r"\ln(1-p_l)(1-p_r) = -\ln\lambda", ["log((1 - p_l)*(1 - p_r))", "(log(1 - p_l))*("]),
        (r"\ln(1-p_l)/(1-p_r) = 1", ["log((1 - p_l)/(1 - p_r))", "(log(1 - p_l))/("]),
        (r"\ln(1-p_l)^2 = 2\ln(1-p_l)", ["log((1 - p_l)^(2))", "(log(1 - p_l))^(2)"]),
        (r"\det(1 - S)(1 + S) = 0", ["det((1 - S)*(1 + S))", "(det(1 - S))*("]),
        (r"{\xi^2\omega}^2 = \xi^4\omega^2", ["(xi^2*omega)^2 with round", "xi^2*omega with none"]),
        (r"\frac{1}{2e-1} = 5", [r"2 \cdot 10^{-1}", "2 e^1 - 1"]),
    ],
)
def test_two_readings_get_no_verdict_and_both_spellings(tmp_path, text, spellings):
    (verdict,) = verdicts(tmp_path, rf"\[ {text} \]")
    with pytest.raises(FormulaError) as typed:
        check(text)
    assert verdict.status == "skipped"
    assert all(form in verdict.reason and form in str(typed.value) for form in spellings)


def test_a_definition_in_a_chain_is_also_a_claim(tmp_path):
    (verdict,) = verdicts(tmp_path, r"\[ a = (1 - p_l)^2 = 1 - p_l^2 \]")
    assert (verdict.status, verdict.defines, verdict.names) == ("refuted", "a", ("p_l",))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "N := 1 + p_l + p_r; g(t) := t N; g(2) rho = 2(p_l + p_r); N = 1",
            "N:= g:= proved refuted",
        ),
        ("a = 1; a := 1; a = 1; a := 2; a = 2", "error a:= proved a:= proved"),
        ("a := 1; b := a; a := 2; b = 1; a := a + 1", "a:= b:= a:= error error"),
        ("rho := 2 rho; rho = 2 q_1; rho = 1 where rho = 1", "rho:= proved proved"),
        ("M := A_0 + exp(s) A_1; tr(M) = 1 - p_r; det(M) = p_r", "M:= proved refuted"),
        ("w(t) := q_{1 0^t 1}; w(2) = q_{1001}; w(1) = q_{11}", "w:= proved refuted"),
        ("a := b; p_l := 1/2", "error error"),
    ],
)
def test_definitions_in_a_list(tmp_path, text, wanted):
    assert outcomes(verdicts(tmp_path, text.replace("; ", "\n"), "a.txt")) == wanted


def test_the_report_puts_what_is_wrong_first(tmp_path, capsys):
    (tmp_path / "a.tex").write_text(f"\\[ {TRUE} \\]\n\\[ 2h = 1 \\]\n\\[ 3h = 1 \\]\\input{{b}}")
    (tmp_path / "b.tex").write_text("\n\\[ q_{01} = \\frac{p_r}{1 + p_l + p_r} \\]")
    assert main(["check", "--file", str(tmp_path / "a.tex")]) == 1
    report = capsys.readouterr().out
    parts = [
        "b.tex, line 2: refuted",
        "repair: exchange p_l and p_r",
        "our names: p_l, p_r, q",
        "4 formulas: 1 proved, 1 refuted, 0 undecided, 2 skipped",
        "unknown name 'h'.\n    a.tex, lines 2, 3\n    to have it read: % rca54sym: h := ...",
    ]
    assert sorted(parts, key=report.index) == parts
    assert main(["check", "--file", str(tmp_path / "a.tex"), "--own", "q"]) == 0


def test_the_report_says_what_a_proof_leaves_out(tmp_path, capsys):
    (tmp_path / "a.tex").write_text(
        "\\[ 0^m = 0, \\quad m \\ge 1 \\]\n\\[ \\frac{p_l^2 - p_r^2}{p_l - p_r} = p_l + p_r \\]"
    )
    assert main(["check", "--file", str(tmp_path / "a.tex")]) == 0
    report = capsys.readouterr().out
    assert "  for m >= 1: a.tex, line 1\n" in report
    assert "  a.tex, line 2: undefined, and so not proved, at p_l - p_r = 0.\n" in report


def test_a_manuscript_with_a_missing_part_does_not_exit_0(tmp_path, capsys):
    (tmp_path / "a.tex").write_text(f"\\[ {TRUE} \\]\n% rca54sym: skip\n\\input{{b}}")
    assert main(["check", "--file", str(tmp_path / "a.tex"), "--json"]) == 3
    _, lost = json.loads(capsys.readouterr().out)["results"]
    assert (lost["file"], lost["line"], lost["unopened"]) == (str(tmp_path / "a.tex"), 3, True)


def test_the_report_in_the_manual(tmp_path, capsys):
    page = (ROOT / "docs" / "manuscripts.md").read_text(encoding="utf-8")
    draft, report = re.findall(r"```(?:latex|text)\n(.*?)```", page, re.DOTALL)
    (tmp_path / "draft.tex").write_text(draft)
    main(["check", "--file", str(tmp_path / "draft.tex")])
    assert capsys.readouterr().out == report
