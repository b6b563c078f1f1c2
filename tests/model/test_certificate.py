import copy
import json
import pickle

import pytest
import sympy
from support import DATA

from rca54sym import Certificate, ChainState, Equilibrium, derive_time_state, soliton_gas

FIRST_VERSION = DATA / "certificate-v1.json"
NO_11 = [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]


def loaded(tmp_path, data):
    (tmp_path / "c.json").write_text(json.dumps(data))
    return Certificate.load(tmp_path / "c.json")


def places(data, path=()):
    if isinstance(data, str):
        yield path
    elif isinstance(data, dict | list):
        for key, inner in data.items() if isinstance(data, dict) else enumerate(data):
            yield from places(inner, (*path, key))


def test_a_certificate_of_the_first_version_opens():
    assert Certificate.load(FIRST_VERSION).time_state() == Equilibrium().time_state()


@pytest.mark.parametrize(
    ("rule", "state"),
    [
        (201, ChainState(NO_11, NO_11)),
        (54, Equilibrium(xi="1/5", omega="1/2")),
        (54, soliton_gas(sympy.symbols("h_0 S"), [sympy.Symbol("lambda")])),
    ],
)
def test_saving_and_loading(tmp_path, rule, state):
    saw = derive_time_state(rule, state)
    saw.certificate.save(tmp_path / "c.json")
    again = Certificate.load(tmp_path / "c.json").time_state()
    assert sympy.expand(again.probability("0011") - saw.probability("0011")) == 0
    assert pickle.loads(pickle.dumps(saw)).certificate == saw.certificate


def test_a_symbol_that_the_reader_would_misread_is_renamed(tmp_path):
    saw = derive_time_state(54, Equilibrium(p_l=sympy.Symbol("I"), p_r=sympy.Symbol("a+b")))
    saw.certificate.save(tmp_path / "c.json")
    assert len(Certificate.load(tmp_path / "c.json").time_state().left.free_symbols) == 2


def test_changing_any_one_entry_is_caught(tmp_path):
    data = json.loads(FIRST_VERSION.read_text())
    paths = list(places(data))
    assert len(paths) > 150
    for path in paths:
        changed = inner = copy.deepcopy(data)
        for key in path[:-1]:
            inner = inner[key]
        inner[path[-1]] += " + 1/7"
        assert loaded(tmp_path, changed).flaw(), path


def test_changing_the_rule_is_caught(tmp_path):
    data = json.loads(FIRST_VERSION.read_text())
    assert all(
        loaded(tmp_path, {**data, "rule": rule}).flaw()
        for rule in (51, 55, 60, 147, 150, 201, 310, -202)
    )


def test_a_time_state_that_is_right_but_not_smallest_is_caught(tmp_path):
    data = json.loads(
        derive_time_state(150, ChainState([[[1]], [[1]]], [[[1]], [[1]]])).certificate.to_json()
    )
    half = [["1/2", "0"], ["0", "1/2"]]
    data["time_state"] = {
        "starts": [["1/3", "2/3"]],
        "matrices": [[half] * 2] * 2,
        "finals": [["1", "1"]] * 2,
    }
    assert "smaller" in loaded(tmp_path, data).flaw()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "Upgrade"),
        ({"format_version": 0}, "Derive it again"),
        *(({"format_version": x}, "format_version must be a whole") for x in ("1", 1.0, True, [1])),
        *(({"rule": x}, "rule must be a whole") for x in ("54", 54.0, None, {})),
        ({"remark": ""}, "'remark' is unknown"),
        *(({"left_influence": x}, "left_influence") for x in ("1", 1, None, {"starts": 1})),
        ({"state": []}, "do not fit"),
        (
            {"time_state": {"starts": [["1"]], "matrices": [[], []], "finals": [["1"], ["1"]]}},
            "do not fit",
        ),
        (
            {
                "time_state": {
                    "starts": [["open('x')"]],
                    "matrices": [[[["1"]]] * 2] * 2,
                    "finals": [["1"], ["1"]],
                }
            },
            "cannot read",
        ),
    ],
)
def test_broken_files(tmp_path, change, message):
    with pytest.raises(ValueError, match=message):
        loaded(tmp_path, {**json.loads(FIRST_VERSION.read_text()), **change})
