"""The state that the options of a command name."""

import json
from argparse import Namespace

import pytest
import sympy
from support import DATA

from rca54sym import ChainState, Equilibrium, derive_time_state, p_l, p_r, soliton_gas
from rca54sym.cli import derive_command
from rca54sym.cli.options import has_parameters, state_of
from rca54sym.model.derivation.search import too_large
from rca54sym.model.dynamics import Rule

COIN = [[[1]], [[1]]]
CERTIFICATE = str(DATA / "certificate-v1.json")
a, p = sympy.symbols("a p")


def options(**given):
    flags = dict.fromkeys(["pl", "pr", "xi", "omega", "left", "right", "rule", "quench", "late"])
    return Namespace(**{"state": "equilibrium", **flags, **given})


@pytest.mark.parametrize(
    ("given", "make"),
    [
        ({"pl": "p", "pr": "p"}, lambda: Equilibrium(p_l=p, p_r=p)),
        ({"pl": "p_l p_r", "pr": " 0.5"}, lambda: Equilibrium(p_l=p_l * p_r, p_r="1/2")),
        ({"xi": "exp(-a)", "omega": "1"}, lambda: Equilibrium(xi=sympy.exp(-a), omega=1)),
        ({"state": "gas", "left": "1/5, a", "right": "p"}, lambda: soliton_gas(["1/5", a], [p])),
        ({"state": "uniform"}, lambda: ChainState(COIN, COIN)),
        ({"state": "uniform", "rule": 60}, lambda: derive_time_state(60, ChainState(COIN, COIN))),
        ({"state": CERTIFICATE}, lambda: Equilibrium().time_state()),
    ],
)
def test_each_kind_of_state(given, make):
    assert state_of(options(**given)) == make() and has_parameters(options(**given))


def test_the_default_is_the_papers_state():
    assert state_of(options()) == Equilibrium() and not has_parameters(options(rule=54))


def test_a_state_file_has_its_time_state(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"odd": COIN, "even": COIN}))
    state = state_of(options(state=str(tmp_path / "s.json")))
    assert state.time_state() is state.time_state()
    assert state.time_state() == Equilibrium(p_l="1/2", p_r="1/2").time_state()


def test_a_certificate_of_another_rule_is_not_taken_for_rule_54(tmp_path):
    path = str(tmp_path / "c.json")
    derive_time_state(150, ChainState(COIN, COIN)).certificate.save(path)
    assert state_of(options(state=path)).dimension == 1
    with pytest.raises(ValueError, match="certificate for rule 150"):
        state_of(options(state=path, rule=54))


def test_a_bound_past_the_limit_does_not_ask_for_a_larger_one():
    assert "Raise that" in str(too_large(Rule(201), 33, 32))
    assert "Raise that" not in str(too_large(Rule(201), 150, 128))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"state": "gaz"}, "neither a file"),
        ({"state": "gas", "left": "1/2"}, "both sides"),
        ({"state": "gas", "left": "1/2,", "right": "1/2"}, "empty hazard"),
        ({"state": "gas", "left": "3/2", "right": "1/2"}, "between 0 and 1"),
        ({"left": "1/2", "right": "1/2"}, "--state gas only"),
        ({"state": "uniform", "pl": "1/2"}, "--state equilibrium only"),
        ({"state": CERTIFICATE, "rule": 150}, "certificate for rule 54"),
        ({"rule": 30}, "not reversible"),
        ({"rule": 150}, "not stationary"),
        ({"pl": "1/", "pr": "1"}, "cannot read p_l"),
        ({"pl": "2", "pr": "1"}, "--xi and --omega"),
    ],
    ids=str,
)
def test_bad_options(given, message):
    with pytest.raises(ValueError, match=message):
        state_of(options(**given))


def test_derive_does_not_write_over_its_state_file(tmp_path):
    path, text = tmp_path / "s.json", json.dumps({"odd": COIN, "even": COIN})
    path.write_text(text)
    with pytest.raises(ValueError, match="file that was read"):
        derive_command.run(options(state=str(path), output=str(path)))
    assert path.read_text() == text
