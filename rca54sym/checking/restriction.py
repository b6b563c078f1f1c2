"""`where p_r = p_l`: a parameter on the left restricts the state, as `--pr p_l` does."""

from dataclasses import replace

import sympy

from rca54sym import symbols
from rca54sym.checking.vocabulary import StateMeaning, Vocabulary, vocabulary_of
from rca54sym.language.means import when_stationary
from rca54sym.language.own_names import closed
from rca54sym.language.syntax import Formula, Node
from rca54sym.model.inputs import shown
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.symbolic import exact_choices
from rca54sym.symbolic.sums import OPERATIONS

_SPECTRAL = {"xi": symbols.xi, "omega": symbols.omega}


def restricted(formula: Formula, vocabulary: Vocabulary) -> tuple[Formula, Vocabulary]:
    """Return the formula without its `where`, and the names of the state that this leaves."""
    formula = closed_in(formula, vocabulary)
    return replace(formula, definitions=[]), names_where(formula, vocabulary)


def closed_in(formula: Formula, vocabulary: Vocabulary) -> Formula:
    """Return the closed formula, with its means as this state knows them best."""
    formula = closed(formula)
    if vocabulary.state.is_quench:
        return formula
    body, *conditions = map(when_stationary, (formula.body, *formula.conditions))
    return replace(formula, body=body, conditions=conditions)


def names_where(formula: Formula, vocabulary: Vocabulary) -> Vocabulary:
    """Return the names of the state that is left by the `where` of a closed formula."""
    if not formula.definitions:
        return vocabulary
    meaning = vocabulary.meaning(formula)
    settings = [
        (side.bare, chain.parts[-1]) for chain in formula.definitions for side in chain.parts[:-1]
    ]
    names = {str(name) for name, _ in settings}
    with meaning.blaming(formula.definitions[0]):
        if names & _SPECTRAL.keys() and vocabulary.state == Equilibrium():
            if not names <= _SPECTRAL.keys():
                raise ValueError(
                    "set either p_l and p_r, or xi and omega, as each pair fixes the other."
                )
            meaning.bound = dict(_SPECTRAL)
            values = _values(settings, meaning, set(_SPECTRAL.values()))
            state = _spectral(values)
        else:
            values = _values(settings, meaning, set(vocabulary.state.parameters))
            state = vocabulary.state.at(values)
    return vocabulary_of(state, tuple(values.items()))


def _values(
    settings: list[tuple[Node, Node]], meaning: StateMeaning, open_symbols: set[sympy.Symbol]
) -> dict[sympy.Symbol, sympy.Expr]:
    """Return a value for each symbol that is set, in terms of those that stay open."""
    values: dict[sympy.Symbol, sympy.Expr] = {}
    for name, node in settings:
        symbol, value = (exact_choices.substituted(meaning.value(n), values) for n in (name, node))
        if symbol == value:
            continue
        if symbol not in open_symbols:
            meaning.fail(name, f"{name} is {shown(symbol)} in this state, so it cannot be set.")
        others = open_symbols - {symbol, *values}
        if not value.free_symbols <= others or meaning.calls or value.has(*OPERATIONS):
            allowed = "".join(f", or a function of {x}" for x in sorted(others, key=str)[:1])
            meaning.fail(node, f"the value of {name} must be a number{allowed}.")
        values = {x: exact_choices.substituted(v, {symbol: value}) for x, v in values.items()}
        values[symbol] = value
    return values


def _spectral(values: dict[sympy.Symbol, sympy.Expr]) -> State:
    """Return the state with these values of ξ and ω. By symmetry, ξ = ω is p_l = p_r."""
    xi, omega = (values.get(x, x) for x in _SPECTRAL.values())
    if xi == omega and xi.is_Symbol:
        return Equilibrium(p_l=symbols.p_l, p_r=symbols.p_l)
    return Equilibrium(xi=xi, omega=omega)
