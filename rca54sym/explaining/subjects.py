"""The three things that can be explained: a claim, a formula and an expression."""

import sympy

from rca54sym import limits
from rca54sym.checking import worker
from rca54sym.checking.decide import proved_in_symbols, seconds_of
from rca54sym.checking.reading import read, with_letters_as_symbols
from rca54sym.checking.vocabulary import Vocabulary, vocabulary_of
from rca54sym.errors import TimeUp, UnknownName
from rca54sym.explaining import of_claims, of_expressions, of_formulas, of_parameters
from rca54sym.explaining.derivation import Derivation
from rca54sym.explaining.writing import written
from rca54sym.language.meaning import real_arguments
from rca54sym.language.own_names import defined_name
from rca54sym.language.syntax import Formula
from rca54sym.model.inputs import shown
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.record import Step


def explain(
    what: str | int | sympy.Basic,
    state: State | None = None,
    *,
    timeout: float = limits.VALUE_SECONDS,
) -> Derivation:
    """Return the derivation of an expression, of a formula's verdict, or of a claim of `verify`.

    A claim is given by its id or its equation number.
    After `timeout` seconds a formula is undecided, and an expression raises `LimitError`.

    >>> list(explain("t_E"))[-1].formula
    't_E = 2/(p_l + p_r)'
    """
    if type(what) is int:
        what = str(what)
    if not isinstance(what, str | sympy.Basic):
        raise TypeError(
            f"explain takes an expression, a formula or a claim's id, but got {shown(what)}."
        )
    vocabulary, seconds = vocabulary_of(state), seconds_of(timeout)
    if isinstance(what, str) and of_claims.is_claim(what, vocabulary):
        if vocabulary.state != Equilibrium():
            raise ValueError(
                "a claim of the paper is about all of its states, so give no state or parameters."
            )
        return of_claims.derivation(what.strip())
    try:
        return _derivation(read(what, symbols=vocabulary.symbols), vocabulary, seconds)
    except UnknownName:  # as in `check`, a letter may be a symbol if that gives a proof
        formula = with_letters_as_symbols(str(what), vocabulary.symbols)
        if formula and proved_in_symbols(what, vocabulary, seconds):
            return _derivation(formula, vocabulary, seconds)
        raise


def _derivation(formula: Formula, vocabulary: Vocabulary, seconds: float) -> Derivation:
    if formula.body.bare.kind != "chain":
        return worker.run(_of_expression, formula, vocabulary, seconds=seconds)
    try:
        return worker.run(_of_formula, formula, vocabulary, seconds=seconds)
    except (TimeUp, worker.OutOfMemory) as error:
        steps = [Step(f"It is undecided: {error}")]
        return Derivation(str(formula), steps, "undecided", vocabulary.symbols)


@real_arguments()
def _of_expression(formula: Formula, vocabulary: Vocabulary) -> Derivation:
    steps = written(of_expressions.sections(formula, vocabulary), _own_names(formula), vocabulary)
    return Derivation(str(formula), steps, "derived", vocabulary.symbols)


@real_arguments()
def _of_formula(formula: Formula, vocabulary: Vocabulary) -> Derivation:
    status, sections = of_formulas.sections(formula, vocabulary)
    steps = written(sections, _own_names(formula), vocabulary)
    return Derivation(str(formula), steps, status, vocabulary.symbols)


def _own_names(formula: Formula) -> list[str]:
    """Return the names that a formula defines or declares, but no parameter of ours."""
    names = [*map(defined_name, formula.definitions), *formula.dialect.symbols]
    return [name for name in names if name not in of_parameters.NAMES]
