"""The steps for p_l, p_r, ξ, ω and λ, from the matrices W of the paper's state."""

from collections.abc import Iterator

import sympy

from rca54sym.model.states import spectral
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing.languages import as_formula
from rca54sym.record import Draft

NAMES = "p_l", "p_r", "xi", "omega", "lambda"
_WORDS = {"p_l": ("000", "odd"), "p_r": ("0000", "even")}


def drafts(name: str, state: Equilibrium) -> Iterator[Draft]:
    """Yield the steps that tie a parameter to the others."""
    if name in _WORDS:
        word, parity = _WORDS[name]
        yield Draft(
            f"`{name}` is the chance of a 1 at an {parity} time, after a run of zeros.",
            f"q_{{{word}1}} = {name}*q_{{{word}}}",
            key=True,
        )
    if 1 in (state.p_l, state.p_r):  # ξ or ω is infinite, so W does not exist
        return
    spectrum = spectral.spectrum()
    yield Draft(
        "Summing over the bits of two sites gives the transfer matrix "
        "`T = (W_0 + W_1) (W'_0 + W'_1)`.",
        f"T = {as_formula(spectrum.transfer_matrix)}",
    )

    def cubic(x: str) -> str:
        powers = [f"*{x}^2", f"*{x}", ""]
        return f"{x}^3" + "".join(
            f" - ({as_formula(sympy.factor(-c))}){power}"
            for c, power in zip(spectrum.cubic[1:], powers)
        )

    yield Draft("The characteristic polynomial of `T` is", f"det($z - T) = {cubic('$z')}")
    yield Draft(
        "No entry of `T` is negative. So by the Perron–Frobenius theorem, its leading eigenvalue "
        "`lambda` is the largest real root.",
        f"{cubic('lambda')} = 0",
        key=name == "lambda",
    )
    yield Draft(
        "Far from the ends of a long chain, only its eigenvector counts.", "T|r> = lambda|r>"
    )
    for mover, value in (("p_l", spectrum.p_l), ("p_r", spectral.mirrored(spectrum.p_l))):
        side = "A left" if mover == "p_l" else "A right"
        text = f"{side} mover follows two empty sites with a chance that this eigenvector gives."
        yield Draft(text, f"{mover} = {as_formula(value)}")
