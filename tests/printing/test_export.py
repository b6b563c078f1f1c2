"""The exported document fits its margins for any state, and each name has one meaning."""

import re
from functools import cache

import pytest
import sympy
from support import DATA, compile_latex

from rca54sym import (
    Equilibrium,
    TimeState,
    check,
    export_latex,
    omega,
    p_l,
    soliton_gas,
    verify,
    xi,
)
from rca54sym.cli import main
from rca54sym.cli.arguments import RESULTS
from rca54sym.model import quantities
from rca54sym.output import export
from rca54sym.printing.document import PREAMBLE

REPORT = cache(verify)
OF_THE_STATE = [name for name in RESULTS if name not in ("quench", "claims", "errata")]
CHAIN = [[["3/4", 0], ["1/2", 0]], [[0, "1/4"], [0, "1/2"]]]
NU, T = sympy.Symbol(r"\nu_L"), sympy.Symbol("t")
STATES = {
    "numbers": lambda: Equilibrium(p_l="1/3", p_r="2/7"),
    "long numbers": lambda: Equilibrium(p_l="0.123456789", p_r="0.987654321"),
    "vacuum": lambda: Equilibrium(p_l=0, p_r=0),
    "full": lambda: Equilibrium(p_l=1, p_r=1),
    "irrational": lambda: Equilibrium(xi="1/5", omega="1/2"),
    "xi and omega": lambda: Equilibrium(xi=xi, omega=omega),
    "gas": lambda: soliton_gas(["1/5", "1/3"], ["2/7"]),
    "own symbols": lambda: soliton_gas([NU], [T]),
    "by hand": lambda: TimeState(CHAIN, CHAIN),
}


@pytest.mark.parametrize("width", ["onecolumn", "twocolumn"])
def test_the_whole_document_fits(tmp_path, monkeypatch, width):
    monkeypatch.setattr(export, "verify", REPORT)
    text = export_latex(width=width)
    assert compile_latex(text, tmp_path) == []
    assert ("[twocolumn]" in text) == (width == "twocolumn")
    results = text.partition("The claims of the paper")[0]
    defined = re.findall(r"&(?:\\text\{where\}\\quad )?([acduDN](?:_\S+)?) = ", results)
    assert len(defined) == len(set(defined)) > 5 and r"\Delta" not in results


@pytest.mark.parametrize("name", STATES)
def test_any_state_fits_a_column(tmp_path, name):
    state = STATES[name]()
    only = OF_THE_STATE if state.paper else None
    text = export_latex(state, only=only, width="twocolumn")
    assert compile_latex(text, tmp_path) == []
    assert "rca54:autocorrelation-even" in text and "claims of the paper" not in text


def test_what_a_state_lacks_is_an_error_when_asked_for():
    with pytest.raises(ValueError, match="this state has no result 'boundary'"):
        export_latex(STATES["gas"](), only=["boundary"])
    with pytest.raises(
        ValueError, match=f"Choose among {', '.join(OF_THE_STATE)}, claims, errata."
    ):
        export_latex(only=["nothing"])


def test_a_variable_gives_way_to_a_parameter_of_its_name():
    text = export_latex(STATES["own symbols"](), only=["waiting-times"])
    assert r"p_{\mathrm{E}}(t')" in text and r"$t' \ge 1$" in text and r"\nu_L" in text


def test_the_printed_short_form_is_proved_and_a_changed_one_is_not():
    text = export_latex(only=["autocorrelation"], fragment=True)
    display = re.search(r"\\begin\{align\}(.*?)\\end\{align\}", text, re.DOTALL)[1]
    formula = re.sub(r"\\label\{.*?\}|\\notag|\\displaybreak\[0\]|\*", "", display)
    formula = formula.replace(r"\quad \text{for } D \ne 0", "")
    assert r"a_2 \Lambda_2^{m} + a_3 \Lambda_3^{m}" in formula
    assert check(formula, timeout=100).status == "proved"
    assert check(formula.replace("N^{2}", "N^{3}"), timeout=100).status == "refuted"


def test_a_new_quantity_appears_with_no_more_code(monkeypatch):
    def hole(state):
        return state.saw.probability("00")

    new = quantities.Quantity("hole", r"\eta", "the chance of two zeros", hole, part="holes")
    monkeypatch.setattr(quantities, "QUANTITIES", [*quantities.QUANTITIES, new])
    text = export_latex(STATES["numbers"](), only=["holes"])
    assert r"\section*{Holes}" in text and "The chance of two zeros:" in text
    assert r"\eta &= \frac{7}{17}" in text  # (1 − p_l)/(1 + p_l + p_r), from Eq. (37)


def test_names_reach_sentences_and_left_sides():
    names = {p_l: r"\nu_L", "rho": "n", "m": "j"}
    text = export_latex(only=["parameters", "autocorrelation"], names=names, fragment=True)
    assert "C(2j)" in text and r"$j \ge 0$" in text and "density $n$" in text
    assert "p_l" not in text and r"\rho" not in text


def test_a_fragment_with_derivations_can_be_input(tmp_path):
    fragment = export_latex(only=["autocorrelation"], fragment=True, derivations=True)
    assert "Cayley" in fragment and "documentclass" not in fragment and "W_0" not in fragment
    (tmp_path / "part.tex").write_text(fragment)
    assert compile_latex(PREAMBLE + r"\input{part}\end{document}", tmp_path) == []


@pytest.mark.parametrize(
    "flags",
    [
        ["--state", str(DATA / "certificate-v1.json"), "--width", "300"],
        ["--state", "gas", "--left", "1/5,1/3", "--right", "2/7", "--width", "twocolumn"],
    ],
)
def test_the_command_line_exports_any_state(tmp_path, capsys, flags):
    assert main(["export", *flags, "--derivations", "--only", "spectrum", "autocorrelation"]) == 0
    text = capsys.readouterr().out
    assert "Derivations" in text and "left out" not in text and "not available" not in text
    assert compile_latex(text, tmp_path) == []


def test_a_new_name_may_not_be_that_of_something_else_on_the_page():
    with pytest.raises(ValueError, match="would both print as T"):
        export_latex(only=["equilibrium", "waiting-times"], names={"z": "T"})
    text = export_latex(only=["waiting-times"], names={"z": "T"}, fragment=True)
    assert text.startswith("% rca54sym: own T\n")
