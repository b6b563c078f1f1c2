"""Programs and pickles of every release keep working. Each wrote its own records in data/."""

import json
import pickle

import pytest
import released
import sympy
from support import DATA

from rca54sym import evaluate, m

INTERFACES = sorted(DATA.glob("interface-*.json"))
PICKLES = [
    pytest.param(name, data, id=f"{path.stem}: {name}")
    for path in sorted(DATA.glob("pickles-*.pickle"))
    for name, data in pickle.loads(path.read_bytes()).items()
]


def takes_old_calls(old, new):
    """Whether every call that fits the parameters `old` means the same with `new`."""
    if old is None or new is None:
        return old is new
    positional = [parameter for parameter in old if "POSITIONAL" in parameter[1]]
    added = [parameter for parameter in new if parameter not in old]
    return (
        new[: len(positional)] == positional
        and all(parameter in new for parameter in old)
        and all(default is not None for _, _, default in added)
    )


@pytest.mark.parametrize("path", INTERFACES, ids=lambda path: path.stem)
def test_the_released_interface_stands(path):
    recorded = json.loads(path.read_text())
    today = released.python_names()
    assert set(recorded["python"]) - set(today) == set()
    assert [
        name for name, old in recorded["python"].items() if not takes_old_calls(old, today[name])
    ] == []
    assert set(recorded["flags"]) - set(released.flags()) == set()
    assert set(recorded["json"]) - set(released.json_fields()) == set()


def test_a_changed_signature_is_noticed():
    word, primed = (
        ["word", "POSITIONAL_OR_KEYWORD", None],
        ["primed", "POSITIONAL_OR_KEYWORD", "False"],
    )
    assert takes_old_calls([word], [word, primed])
    assert not takes_old_calls([word, primed], [word])
    assert not takes_old_calls([word, primed], [primed, word])
    assert not takes_old_calls([word], [word, ["sites", "KEYWORD_ONLY", None]])


@pytest.mark.parametrize(("name", "data"), PICKLES)
def test_a_released_pickle_loads(name, data):
    old, new = pickle.loads(data), released.samples()[name]()
    assert isinstance(new, (type(old), sympy.Expr))
    if isinstance(new, sympy.Expr):
        point = {"p_l": "1/3", "p_r": "2/7", "m": 6, "s": 1}
        assert evaluate(old, **point) == pytest.approx(evaluate(new, **point), rel=1e-14)
    elif name == "verdict":
        assert (old.status, old.point, old.corrected) == (new.status, new.point, new.corrected)
        assert old.counterexample in str(old) and hash(old) == hash(pickle.loads(data))
    elif name == "report":
        assert [claim.status for claim in old] == ["proved", "erratum"] and old.summary in str(old)
    elif name == "derivation":
        assert old[-1].formula.startswith("rho = ") and old.read_as in str(old)
    elif name == "short form":
        assert sympy.expand(old.doit().subs(m, 1) - new.doit().subs(m, 1)) == 0 and str(old)
    elif isinstance(new, Exception):
        assert str(old) == str(new)
    else:
        assert old == new
    if name == "derived time state":
        assert old.certificate.flaw() is None
