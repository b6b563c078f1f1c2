"""Results for an author's paper. What is exported is held against `check --file` and pdflatex."""

import re
import shutil

import pytest
import sympy
from support import ROOT, compile_latex

from rca54sym import (
    Equilibrium,
    check_file,
    closed_form,
    evaluate,
    explain,
    export_latex,
    m,
    p_l,
    p_r,
    short_form,
    soliton_gas,
    to_latex,
)
from rca54sym.cli.arguments import main
from rca54sym.model.short_form import _in_a_notebook
from rca54sym.symbolic.short.known_names import in_known_names

NAMES = r"p_l=\nu_L,p_r=\nu_R"


def paper(fragment, labels):
    body = "\n".join(rf"We find \result{{{label}}}" for label in labels)
    preamble = rf"\documentclass{{article}}\usepackage{{amsmath,amssymb}}{chr(10)}{fragment}"
    return rf"{preamble}\begin{{document}}{body}\end{{document}}"


def test_every_result_of_the_note_is_proved_and_a_slip_is_not(tmp_path):
    note = shutil.copytree(ROOT / "docs" / "note", tmp_path / "note")
    options = ["--width", "twocolumn", "--names", NAMES, "-o"]
    listed, results = str(note / "results.txt"), note / "results.tex"
    assert main(["export", "--file", listed, "--fragment", *options, str(results)]) == 0
    assert (
        main(["explain", "C(2m)", "--format", "latex", *options, str(note / "appendix.tex")]) == 0
    )
    verdicts = [x for x in check_file(note / "note.tex") if not x.is_a_definition]
    assert {x.status for x in verdicts} == {"proved"}
    assert len({x.line for x in verdicts if x.file.endswith("note.tex")}) == 11

    text = results.read_text()
    assert text.count(r"\sigma =") == text.count("N =") == text.count("c_1 =") == 1
    assert "p_l" not in re.sub("%.*", "", text)
    results.write_text(text.replace("N^{3}", "N^{2}"))
    assert [x.status for x in check_file(note / "note.tex")].count("refuted") == 1


@pytest.mark.parametrize("state", [None, soliton_gas(["a"], ["1/2"])])
def test_the_fragment_compiles_and_passes_check(state, tmp_path):
    formulas = {"a": "t_E", "eq:b-1": "scgf(s)", "c": "spectrum(nu)", "d": "C(0) = rho (1 - rho)"}
    text = paper(export_latex(state, formulas=formulas, fragment=True), formulas)
    (tmp_path / "a.tex").write_text(text)
    verdicts = check_file(tmp_path / "a.tex", state=state)
    assert [x.status for x in verdicts if not x.is_a_definition] == ["proved"] * 4
    compile_latex(text, tmp_path)


def test_an_equation_of_sympy_keeps_its_left_side(tmp_path):
    equation = sympy.Eq(sympy.Symbol("tau"), closed_form("t_E"))
    text = export_latex(formulas={"tau": equation})
    assert r"\tau &= \frac{2}{p_l + p_r} \label{tau}" in text
    compile_latex(text, tmp_path)


@pytest.mark.parametrize(
    ("formulas", "reason"),
    [
        ({"a": "rho = 1"}, "in a: only what is proved"),
        ({"a": "rho +"}, "in a: the formula ends"),
        ({"a": "rho where p_l = 0"}, "sets a parameter"),
        ({r"\bye": "rho"}, "no label"),
        ({}, "no formula"),
    ],
)
def test_what_cannot_be_exported(formulas, reason):
    with pytest.raises(ValueError, match=reason):
        export_latex(formulas=formulas)


@pytest.mark.parametrize(("text", "reason"), [("rho", "no label"), ("a: rho\na: t_E", "repeats")])
def test_a_faulty_list(text, reason, tmp_path, capsys):
    (tmp_path / "list.txt").write_text(text)
    assert main(["export", "--file", str(tmp_path / "list.txt")]) == 2
    assert reason in capsys.readouterr().err


def test_forms_that_a_person_would_write():
    half = Equilibrium(p_l="1/2", p_r="1/2")
    assert r"\frac{\ln(2)}{2}" in export_latex(half, only=["decay"])
    assert "0 < p_l, p_r < 1" in export_latex(only=["entropy"])


def test_a_polynomial_keeps_its_value_in_the_known_names():
    name = sympy.Eq(sympy.Symbol("sigma"), p_l + p_r - p_l * p_r)
    variance = Equilibrium().time_state().persistence_time.variance
    written = in_known_names(sympy.factor(variance), (p_l, p_r), [name])
    assert written.has(name.lhs)
    assert sympy.cancel(written.subs(*name.args) - variance) == 0


def test_an_appendix_cites_its_equations_and_abbreviates_in_place():
    text = to_latex(explain("C(2m)"))
    assert "Abbreviate" not in text and r"\text{where}\quad N =" in text
    labels, cited = (set(re.findall(rf"\\{x}\{{(.*?)\}}", text)) for x in ("label", "eqref"))
    assert set() < cited <= labels


def test_a_short_form_is_right_where_the_roots_meet():
    form = short_form(closed_form("C(2m)"))
    wanted = Equilibrium(p_l="1/4", p_r="1/9").time_state().autocorrelation(4)
    assert form.subs({p_l: sympy.Rational(1, 4), p_r: sympy.Rational(1, 9), m: 2}) == wanted
    assert evaluate(form, p_l="1/4", p_r="1/9", m=2) == pytest.approx(float(wanted))
    assert sympy.lambdify((p_l, p_r, m), form)(1 / 4, 1 / 9, 2) == pytest.approx(float(wanted))


def test_a_notebook_shows_no_raw_root_and_leaves_other_expressions_alone():
    assert "maxroot" in _in_a_notebook(closed_form("scgf(s)"))
    assert _in_a_notebook(p_l**2 - p_l) == (p_l**2 - p_l)._repr_latex_()
    assert "allowbreak" not in explain("C(2m)")._repr_markdown_()
