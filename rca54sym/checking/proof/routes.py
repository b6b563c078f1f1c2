"""The cases of a proof, as a derivation would list them."""

from typing import NamedTuple

import sympy

from rca54sym.checking.proof.proving import Proof, Settled
from rca54sym.exact.exponential import NormalForms


class Route(NamedTuple):
    """One case of a proof.

    The case has `indices` such as {t: 2t + 1}, takes expressions in the parameters to have these
    `signs`, and writes the parameters in `charts` by new symbols. There the left side is a sum
    Σ coefficient·baseᵐ, with these `bases` for each running index.
    """

    indices: dict[sympy.Symbol, sympy.Expr]
    signs: dict[sympy.Expr, int]
    charts: dict[sympy.Symbol, sympy.Expr]
    bases: dict[sympy.Symbol, list[sympy.Expr]]


def routes(proof: Proof) -> list[Route]:
    """Return the cases of a proof, those with early indices first."""
    return sorted(map(_route, proof.attempt.settled), key=_lateness)


def _lateness(route: Route) -> list[tuple[bool, int]]:
    return [(not form.is_Integer, abs(form.as_coeff_Add()[0])) for form in route.indices.values()]


def _route(settled: Settled) -> Route:
    case, left = settled.case, settled.sides.left
    forms = NormalForms([left], case.running)
    powers = forms(left).top
    bases = {
        index: list(dict.fromkeys(forms.field.to_sympy(key[place]) for key in powers))
        for place, index in enumerate(case.running)
    }
    charts = {x: chart for x, chart in case.charts.items() if not x.is_Dummy}
    return Route(case.forms, case.signs, charts, bases)
