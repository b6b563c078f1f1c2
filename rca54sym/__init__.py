"""Exact, symbolic work on the Rule 54 reversible cellular automaton.

The names are loaded on first use, so that `rca54sym --help` does not wait for sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rca54sym import moved

__version__ = "0.3.0"

moved.install()

if TYPE_CHECKING:
    from rca54sym.checking.ansatz import solve_for
    from rca54sym.checking.bounding import Bounds, bounds
    from rca54sym.checking.decide import check
    from rca54sym.checking.values import closed_form
    from rca54sym.checking.verdict import Verdict
    from rca54sym.errors import DimensionExceeded, FormulaError, LimitError
    from rca54sym.explaining import Derivation, explain
    from rca54sym.manuscript import check_file
    from rca54sym.model.derivation.certificate import Certificate
    from rca54sym.model.derivation.derive import derive_time_state, space_time_correlator
    from rca54sym.model.digits import evaluate
    from rca54sym.model.dynamics import Rule
    from rca54sym.model.quenches.quench import Quench
    from rca54sym.model.short_form import ShortForm, short_form
    from rca54sym.model.states.boundary import BoundaryDrivenChain
    from rca54sym.model.states.chain_state import ChainState, product_state
    from rca54sym.model.states.equilibrium import Equilibrium
    from rca54sym.model.states.soliton_gas import soliton_gas
    from rca54sym.model.time_state import TimeState
    from rca54sym.output.export import export_latex
    from rca54sym.paper.report import verify
    from rca54sym.printing.document import to_latex
    from rca54sym.symbols import k, m, n, nu, omega, p_l, p_r, s, t, x, xi, z

__all__ = [
    "BoundaryDrivenChain", "Bounds", "Certificate", "ChainState", "Derivation", "DimensionExceeded",
    "Equilibrium", "FormulaError", "LimitError", "Quench", "Rule", "ShortForm", "TimeState",
    "Verdict",
    "bounds", "check", "check_file", "closed_form", "derive_time_state", "evaluate", "explain",
    "export_latex", "product_state", "short_form", "soliton_gas", "solve_for",
    "space_time_correlator", "to_latex", "verify",
    "k", "m", "n", "nu", "omega", "p_l", "p_r", "s", "t", "x", "xi", "z",
]  # fmt: skip

_MODULES = {
    "checking.ansatz": "solve_for",
    "checking.bounding": "Bounds bounds",
    "checking.decide": "check",
    "manuscript": "check_file",
    "checking.values": "closed_form",
    "checking.verdict": "Verdict",
    "errors": "DimensionExceeded FormulaError LimitError",
    "explaining": "Derivation explain",
    "output.export": "export_latex",
    "model.states.boundary": "BoundaryDrivenChain",
    "model.derivation.certificate": "Certificate",
    "model.states.chain_state": "ChainState product_state",
    "model.quenches.quench": "Quench",
    "model.states.soliton_gas": "soliton_gas",
    "model.derivation.derive": "derive_time_state space_time_correlator",
    "model.digits": "evaluate",
    "model.short_form": "ShortForm short_form",
    "model.dynamics": "Rule",
    "model.states.equilibrium": "Equilibrium",
    "model.time_state": "TimeState",
    "printing.document": "to_latex",
    "paper.report": "verify",
    "symbols": "k m n nu omega p_l p_r s t x xi z",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            import_module(".model.short_form", __name__)  # which results show themselves with
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
