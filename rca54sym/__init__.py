"""Exact, symbolic work on the Rule 54 reversible cellular automaton.

The names are loaded on first use, so that `rca54sym --help` does not wait for sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .checking.decide import check
    from .checking.documents import check_file
    from .checking.verdict import Verdict
    from .errors import DimensionExceeded, FormulaError, LimitError
    from .export import export_latex
    from .model.boundary import BoundaryDrivenChain
    from .model.certificate import Certificate
    from .model.chain_state import ChainState
    from .model.derivation import derive_time_state, space_time_correlator
    from .model.digits import evaluate
    from .model.dynamics import Rule
    from .model.equilibrium import Equilibrium
    from .model.soliton_gas import soliton_gas
    from .model.time_state import TimeState
    from .output.document import to_latex
    from .paper.report import verify
    from .symbols import m, n, nu, omega, p_l, p_r, s, t, xi, z

__all__ = [
    "BoundaryDrivenChain", "Certificate", "ChainState", "DimensionExceeded", "Equilibrium", "FormulaError",
    "LimitError", "Rule", "TimeState", "Verdict", "check", "check_file", "derive_time_state", "evaluate",
    "export_latex", "m", "n", "nu", "omega", "p_l", "p_r", "s", "soliton_gas", "space_time_correlator", "t",
    "to_latex", "verify", "xi", "z",
]  # fmt: skip

_MODULES = {
    "checking.decide": "check",
    "checking.documents": "check_file",
    "checking.verdict": "Verdict",
    "errors": "DimensionExceeded FormulaError LimitError",
    "export": "export_latex",
    "model.boundary": "BoundaryDrivenChain",
    "model.certificate": "Certificate",
    "model.chain_state": "ChainState",
    "model.soliton_gas": "soliton_gas",
    "model.derivation": "derive_time_state space_time_correlator",
    "model.digits": "evaluate",
    "model.dynamics": "Rule",
    "model.equilibrium": "Equilibrium",
    "model.time_state": "TimeState",
    "output.document": "to_latex",
    "paper.report": "verify",
    "symbols": "m n nu omega p_l p_r s t xi z",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
