"""The values that the symbols of a state may take.

A proof covers the `Ranges`, a box that holds every point where the weights of the state are
positive. A counterexample must lie at such a point itself.
"""

from collections.abc import Mapping

import sympy

from rca54sym.exact.tower import is_rational_function
from rca54sym.model.state import State
from rca54sym.numeric import numerics
from rca54sym.symbolic.signs import Ranges, sign_of

_LETTERS = 6  # the length of the words that test a time state whose entries have either sign


def weights_of(state: State) -> list[sympy.Expr]:
    """Return the expressions in the state's symbols that must not be negative."""
    return [weight for weight in dict.fromkeys(state.weights) if weight.free_symbols]


def ranges_of(state: State) -> Ranges:
    """Return the symbols that lie between 0 and 1, and those that are positive.

    A weight 2a or 1 − exp(−a) shows that a > 0, and then 1 − a − b shows that a, b < 1.
    Any other symbol is real.

    >>> from rca54sym import Equilibrium
    >>> a, b = sympy.symbols("a b")
    >>> ranges_of(Equilibrium(p_l=a, p_r=sympy.exp(-b)))
    Ranges(unit=(a,), positive=(b,))
    """
    weights = weights_of(state)
    positive = {x for x in state.parameters if x.is_nonnegative}
    for weight in weights:
        decay = 1 - weight
        factor, rest = (-decay.args[0] if isinstance(decay, sympy.exp) else weight).as_coeff_Mul()
        if rest.is_Symbol and factor > 0:
            positive.add(rest)
    unit = set()
    for weight in weights:
        terms = dict(weight.as_coefficients_dict())
        constant = terms.pop(sympy.S.One, 0)
        if all(x in positive and c < 0 for x, c in terms.items()):
            unit |= {x for x, c in terms.items() if 0 < constant <= -c}
    return Ranges(tuple(sorted(unit, key=str)), tuple(sorted(positive - unit, key=str)))


def is_allowed(state: State, point: Mapping[sympy.Symbol, sympy.Expr]) -> bool:
    """Whether the state is one of probabilities at `point`, as far as that gives its symbols."""
    for x, value in point.items():
        if any(getattr(value, f"is_{fact}") != truth for fact, truth in x.assumptions0.items()):
            return False
    weights = [weight for weight in weights_of(state) if weight.free_symbols <= set(point)]
    if all(numerics.sign(weight, point) > 0 for weight in weights):
        return True
    if state.weights_are_chances:
        return False
    probabilities = state.at(point).saw.probabilities(_LETTERS).values()
    return all(not q.free_symbols and numerics.sign(q) >= 0 for q in probabilities)


def intervals_of(state: State) -> dict[sympy.Symbol, tuple[sympy.Expr, sympy.Expr]]:
    """Return the ends of each symbol's range: those of the box, or closer ones as for 1 − 2a."""
    unit, positive = ranges_of(state)
    found = {}
    for x in state.parameters:
        lows = [sympy.S.Zero if x in (*unit, *positive) else -sympy.oo]
        highs = [sympy.S.One if x in unit else sympy.oo]
        for weight in _probabilities(state):
            slope, constant = weight.coeff(x), weight.coeff(x, 0)
            if slope.is_Rational and constant.is_Rational and weight == slope * x + constant:
                (lows if slope > 0 else highs).append(-constant / slope)
        found[x] = max(lows), min(highs)
    return found


def further_weights(state: State) -> list[sympy.Expr]:
    """Return the weights, such as 1 − a − b, that are not positive throughout those ranges."""
    ranges, found = ranges_of(state), []
    for weight in filter(is_rational_function, _probabilities(state)):
        is_an_end = len(weight.free_symbols) == 1 and weight.diff(*weight.free_symbols).is_Rational
        if not is_an_end and sign_of(weight, ranges).value != 1:
            found.append(weight)
    return found


def _probabilities(state: State) -> list[sympy.Expr]:
    """Return the weights that are chances. Those of a time state may have either sign."""
    return weights_of(state) if state.weights_are_chances else []
