"""The package as a whole: its layers, its public names, and its use in bulk."""

import ast
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from importlib.util import resolve_name
from operator import methodcaller

import pytest
from support import ROOT

import rca54sym
from rca54sym import (
    BoundaryDrivenChain,
    Equilibrium,
    Rule,
    derive_time_state,
    m,
    omega,
    soliton_gas,
    verify,
    xi,
)

LAYERS = [
    "errors", "limits", "files progress symbols moved", "exact numeric symbolic", "language printing", "model",
    "checking", "paper", "output plot", "cli", "__main__ __init__",
]  # fmt: skip
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}


def upward_imports(source, parts):
    """Return what the module at `parts` imports from above."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name(
                "." * node.level + (node.module or ""), ".".join(["rca54sym", *parts[:-1]])
            )
            found |= {f"{module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    layers = {name.split(".")[1] for name in found if name.startswith("rca54sym.")} - {
        parts[0],
        "__version__",
    }
    return {layer for layer in layers if RANK.get(layer, 99) > RANK[parts[0]]}


def test_imports_run_one_way():
    for path in (ROOT / "rca54sym").rglob("*.py"):
        parts = path.relative_to(ROOT / "rca54sym").with_suffix("").parts
        assert not upward_imports(path.read_text(encoding="utf-8"), parts), path
    assert upward_imports("from ..paper import report", ("model", "words")) == {"paper"}


def test_the_oracle_stands_apart():
    assert "rca54sym" not in (ROOT / "tests" / "oracle.py").read_text(encoding="utf-8")


def test_every_public_name_loads():
    assert all(getattr(rca54sym, name) is not None for name in rca54sym.__all__)
    assert callable(rca54sym.check) and not hasattr(rca54sym, "nothing")


@pytest.mark.parametrize(
    "make",
    [
        Equilibrium,
        lambda: Equilibrium(xi="1/5", omega="1/2").time_state(),
        lambda: Equilibrium(xi=xi, omega=omega).time_state(),
        lambda: Equilibrium().time_state().waiting_time("11"),
        lambda: Equilibrium().time_state().exchange_time,
        lambda: Equilibrium(xi=xi, omega=omega).time_state().autocorrelation(2 * m),
        lambda: Equilibrium(xi=2, omega=3).time_state().autocorrelation(2 * m),
        lambda: Equilibrium().time_state().waiting_time("0000").pmf(2 * m),
        lambda: soliton_gas(["1/5", "1/3"], ["2/7"]),
        lambda: derive_time_state(54, soliton_gas(["1/5", "1/3"], ["2/7"])),
        lambda: BoundaryDrivenChain(4),
        lambda: verify("involution-s"),
        Rule,
    ],
)
def test_objects_pickle_compare_and_hash_by_value(make):
    first = make()
    assert len({first, make(), pickle.loads(pickle.dumps(first))}) == 1


def test_different_states_differ_and_none_can_be_changed():
    state = Equilibrium(p_l=0.25, p_r=0.5)
    assert state == Equilibrium(p_l="1/4", p_r="1/2") != Equilibrium(p_l=0.5, p_r=0.25)
    assert state.time_state() != Equilibrium(p_l=0.5, p_r=0.25).time_state()
    with pytest.raises(AttributeError):
        state.p_l = 1


def test_a_sweep_in_processes():
    states = [
        Equilibrium(p_l=Fraction(i, 4), p_r=Fraction(j, 4)).time_state()
        for i in range(5)
        for j in range(5)
    ]
    with ProcessPoolExecutor(2) as pool:
        assert list(pool.map(methodcaller("autocorrelation", 10), states)) == [
            q.autocorrelation(10) for q in states
        ]
