"""Drafts in their authors' own notation: all is proved or recognised, and no planted slip is."""

import pytest
from support import DATA, compile_latex

from rca54sym import check_file
from rca54sym.cli.arguments import main

DRAFTS = DATA / "drafts"
EQUALS = {"fillings": {"tau": "t_E", "u": "v_r"}, "vacancies": {"g": "lambda", "varrho": "rho"}}


@pytest.mark.parametrize(("name", "claims"), [("fillings", 7), ("vacancies", 5)])
def test_every_claim_is_proved_and_every_result_recognised(name, claims):
    verdicts = check_file(DRAFTS / f"{name}.tex")
    assert [x.status for x in verdicts if not x.is_a_definition] == ["proved"] * claims
    assert {x.defines: x.equals for x in verdicts if x.equals} == EQUALS[name]


@pytest.mark.parametrize(
    ("name", "piece", "slip"),
    [
        ("fillings", r"1 - \frac{1}{Z}", r"\frac{1}{Z}"),
        ("fillings", "Z^2", "Z"),
        ("fillings", r"\frac{1 - a}", r"\frac{1 - c}"),
        ("fillings", r"\frac{a}{a + c}", r"\frac{c}{a + c}"),
        ("fillings", r"-\Sigma", r"\Sigma"),
        ("fillings", "C(-x, t)", "C(-x, t + 1)"),
        ("fillings", "$a = c$", "symmetry"),
        ("fillings", r"\frac{2}{a + c}", r"\frac{3}{a + c}"),
        ("fillings", "1 + 2a", "1 + a"),
        ("fillings", "(y - 1)", "(y + 1)"),
        ("vacancies", "} - 1 .", "} ."),
        ("vacancies", "2m + 3", "2m + 2"),
        ("vacancies", r"(\vl \vr)^m", r"\vl^m"),
        ("vacancies", r"\vr > 1/2", r"\vr > 1/4"),
        ("vacancies", r"\frac{1 - \vr}", r"\frac{1 - \vl}"),
        ("vacancies", r"\frac{1}{\vl \vr}", r"\frac{1}{\vl}"),
        ("vacancies", r"1 - \frac{1}", r"1 + \frac{1}"),
    ],
)
def test_a_slip_is_refuted_or_no_longer_recognised(name, piece, slip, tmp_path):
    source = (DRAFTS / f"{name}.tex").read_text()
    assert source.count(piece) == 1
    (tmp_path / "slip.tex").write_text(source.replace(piece, slip))
    verdicts = check_file(tmp_path / "slip.tex")
    refuted = [x for x in verdicts if x.status == "refuted"]
    assert len(refuted) + len(EQUALS[name]) - len([x for x in verdicts if x.equals]) == 1


@pytest.mark.parametrize(
    ("before", "after", "status"),
    [
        ("At $p_l = p_r$,", "", "proved"),
        ("", "if $p_l = p_r$.", "proved"),
        ("By Eq.~(3), $p_l = p_r$ gives, as in Ref.~[2],", "", "proved"),
        ("We had $p_l = p_r$. Now", "", "refuted"),
        ("We had $p_l = p_r$\n\n", "", "refuted"),
        (r"\iffalse $p_l = p_r$ \fi", "", "refuted"),
        ("At $p_l > p_r$,", "", "refuted"),
    ],
)
def test_a_condition_counts_only_in_its_own_sentence(before, after, status, tmp_path):
    (tmp_path / "a.tex").write_text(rf"{before} \[ q_{{01}} = p_r/(1 + p_l + p_r) \] {after}")
    (verdict,) = check_file(tmp_path / "a.tex")
    assert verdict.status == status
    assert ("line 1" in (verdict.note or "")) == (status == "proved" or ">" in before)


def test_conditions_that_do_not_go_together_hide_no_refutation(tmp_path):
    text = r"At $\xi = \omega = 1$, or $p_l = p_r = \frac{1}{2}$, \[ C(0) = 1/8 \]"
    (tmp_path / "a.tex").write_text(text)
    assert check_file(tmp_path / "a.tex")[0].status == "refuted"


def test_a_symbol_of_a_manuscript_must_be_declared(tmp_path):
    (tmp_path / "a.tex").write_text(r"\[ a c = c a \]")
    assert check_file(tmp_path / "a.tex")[0].status == "skipped"


def test_the_proof_sheet_compiles_and_starts_with_what_is_wrong(tmp_path, capsys):
    source = (DRAFTS / "fillings.tex").read_text().replace("(y - 1)", "(y + 1)")
    draft, sheet = tmp_path / "a_50%.tex", tmp_path / "sheet.tex"
    draft.write_text(source.replace(r"\end{document}", r"\[ \int \# = 1 \] \end{document}"))
    assert main(["check", "--file", str(draft), "--format", "latex", "-o", str(sheet)]) == 1
    assert "4 definitions" in capsys.readouterr().out
    text = sheet.read_text()
    assert text.index("line 25: refuted") < text.index("line 9: proved")
    assert r"\langle b_{2} \mid b_{1} = 1 \rangle" in text
    compile_latex(text, tmp_path)


def test_the_sheet_never_replaces_the_draft(tmp_path):
    (draft := tmp_path / "a.tex").write_text(r"\[ 1 = 1 \]")
    assert main(["check", "--file", str(draft), "--format", "latex", "-o", str(draft)]) == 2
    assert draft.read_text() == r"\[ 1 = 1 \]"
