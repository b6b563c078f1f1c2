"""Where the names went that the pickles of earlier releases hold.

A pickle refers to a class or a function by its module and its name. When it asks for a module
that is gone, the finder here answers with a module that hands on just the names in `MOVED`.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED: dict[str, dict[str, str]] = {
    "algebra": {},
    "algebra.roots": {
        "PolyRoot": "symbolic.roots:PolyRoot",
        "ComplexRootOf": "symbolic.roots:ComplexRootOf",
        "RootSum": "symbolic.roots:RootSum",
        "RecurrenceTerm": "symbolic.roots:RecurrenceTerm",
    },
    "model.boundary": {"BoundaryDrivenChain": "model.states.boundary:BoundaryDrivenChain"},
    "model.certificate": {"Certificate": "model.derivation.certificate:Certificate"},
    "model.chain_state": {"ChainState": "model.states.chain_state:ChainState"},
    "model.equilibrium": {
        "Equilibrium": "model.states.equilibrium:Equilibrium",
        "_from_items": "model.states.equilibrium:_from_items",
    },
    "model.proof": {"Product": "model.derivation.proof:Product"},
    "model.spectral": {"Eigenvalue": "model.states.spectral:Eigenvalue"},
    "symbolic.elementary": {"_Reciprocal": "symbolic.exact_choices:_Reciprocal"},
    "model.waiting_times": {"_named": "model.time_state:named_distribution"},
}
"""{old module: {old name: "today's module:today's name"}}, all within the package."""


class _Finder:
    """Python asks it last, so it is never in the way of a module that exists."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "rca54sym" or module not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=not MOVED[module])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for old_name, place in MOVED[module.__name__.partition(".")[2]].items():
            home, name = place.split(":")
            setattr(module, old_name, getattr(import_module(f"rca54sym.{home}"), name))


def install() -> None:
    """Let pickles find the modules that are gone."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.append(_Finder())
