"""The route of a proof, case by case, in the expressions that a derivation would print."""

from typing import NamedTuple

import sympy

from rca54sym.checking.proof.proving import Proof, Settled
from rca54sym.exact.exponential import NormalForms
from rca54sym.exact.field import factorised
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.symbolic.positivity import bernstein_form


class Route(NamedTuple):
    """One case of a proof.

    The case has `indices` such as {t: 2t + 1}, takes expressions in the parameters to have these
    `signs`, and writes the parameters in `charts` by new symbols. There the sides are `left` and
    `right`, with closed forms for all calls and sums. The left one has the `normal_form`
    Σ coefficient·baseᵐ, with these `bases` for each running index; in an equation the right one has
    it too. For an inequality, `difference` is the right side less the left, with every factor that
    has one sign written as a sum of positive terms, and `certificate` has that in words.
    """

    indices: dict[sympy.Symbol, sympy.Expr]
    signs: dict[sympy.Expr, int]
    charts: dict[sympy.Symbol, sympy.Expr]
    left: sympy.Expr
    right: sympy.Expr
    normal_form: sympy.Expr
    bases: dict[sympy.Symbol, list[sympy.Expr]]
    difference: sympy.Expr | None
    certificate: tuple[str, ...]


def routes(proof: Proof) -> list[Route]:
    """Return the cases of a proof, those with early indices first."""
    found = [_route(settled, proof.statement.relation) for settled in proof.attempt.settled]
    return sorted(found, key=_lateness)


def _lateness(route: Route) -> list[tuple[bool, int]]:
    return [(not form.is_Integer, abs(form.as_coeff_Add()[0])) for form in route.indices.values()]


def _route(settled: Settled, relation: str) -> Route:
    case, sides, certificate = settled
    forms = NormalForms([sides.left, sides.right], case.running)
    left, difference = forms(sides.left), None
    bases = {
        index: list(dict.fromkeys(forms.field.to_sympy(key[place]) for key in left.top))
        for place, index in enumerate(case.running)
    }
    if relation != "==":
        difference = forms.to_sympy(forms.difference(forms(sides.right), left))
        if is_rational_function(difference) and difference.free_symbols <= set(case.ranges.unit):
            difference = _plainly_signed(difference)
    charts = {x: chart for x, chart in case.charts.items() if not x.is_Dummy}
    return Route(
        case.forms,
        case.signs,
        charts,
        sides.left,
        sides.right,
        forms.to_sympy(left),
        bases,
        difference,
        certificate,
    )


def _plainly_signed(expr: sympy.Expr) -> sympy.Expr:
    """Factor a rational function of probabilities, and show the sign of each factor."""
    if expr.is_Rational:
        return expr
    field, parts = field_of([expr]), []
    for part, side in zip(field.parts(field(expr)), (1, -1)):
        content, factors = factorised(part)
        parts.append(field.to_sympy(content) ** side)
        for factor, power in factors:
            sign, written = bernstein_form(field, factor)
            parts += [sympy.Integer(sign) ** power, written ** (side * power)]
    return sympy.Mul(*parts)
