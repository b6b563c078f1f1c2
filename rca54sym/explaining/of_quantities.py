"""The derivation of one entry of `QUANTITIES`: compute it again, and listen to its record."""

import copy
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import sympy

from rca54sym import record
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.explaining import of_parameters
from rca54sym.explaining.of_sequences import Arguments, Call, Recurrences
from rca54sym.explaining.writing import Passage
from rca54sym.model.quantities import Argument, Quantity
from rca54sym.model.state import State
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.printing.languages import to_language
from rca54sym.record import Draft, Step
from rca54sym.symbolic.amplitudes import Solved


class Asked(NamedTuple):
    """A quantity and its arguments. Its words stand apart."""

    quantity: Quantity
    words: tuple[str, ...]
    arguments: Arguments

    def name(self, arguments: Arguments | None = None) -> str:
        """Return it in the language of `check`, at its own arguments or at others."""
        given = self.with_words(self.arguments if arguments is None else arguments)
        written = [a if isinstance(a, str) else to_language(a).replace("**", "^") for a in given]
        return self.quantity.name + (f"({', '.join(written)})" if written else "")

    def with_words(self, arguments: Arguments) -> list[sympy.Expr | str]:
        """Return all arguments in the order in which the quantity takes them."""
        kinds = self.quantity.arguments
        place = kinds.index(Argument.WORD) if self.words else 0
        return [*arguments[:place], *self.words, *arguments[place:]]


def _afresh(state: State) -> State:
    """Return a copy of a state that remembers no result, and so takes every step again."""
    return copy.copy(state)


def section(asked: Asked, vocabulary: Vocabulary, summary: bool = False) -> Passage:
    """Return the steps to a quantity's value, or as a `summary` only the key ones."""
    quantity, state = asked.quantity, vocabulary.state
    opening: Passage = []
    if state.paper and quantity.name not in of_parameters.NAMES:
        opening = list(_stand_ins(state.paper))
    state = Equilibrium() if opening else _afresh(state)
    with record.recording() as notes:
        result = quantity.compute(state, *asked.with_words(asked.arguments))
        if state.paper:
            _of_the_chain(quantity.name, state.paper)
    solved = [note.about for note in notes if isinstance(note.about, Solved)]
    recurrences = Recurrences(_call(asked, state), asked.arguments, [] if summary else solved)
    steps: Passage = [*_noted(notes, state), *recurrences.drafts()]
    if summary:
        steps = [step for step in steps if isinstance(step, Draft) and step.key]
    conclusion = _conclusion(asked, result)
    chances = () if opening else vocabulary.ranges.unit
    return [*opening, *steps, conclusion, *recurrences.where_roots_meet(chances)]


def _conclusion(asked: Asked, result: sympy.Expr) -> Draft:
    meaning = asked.quantity.meaning
    if result is sympy.oo:
        return Draft(f"So `{asked.name()}`, {meaning}, is infinite.")
    if result.has(sympy.Sum, sympy.DiracDelta):  # `check` could not read it
        return Draft(f"This gives `{asked.name()}`, {meaning}, as `eval` prints it.")
    return Draft(f"This gives {meaning}.", f"{asked.name()} = $result", {"result": result})


def _stand_ins(state: Equilibrium) -> Iterator[Draft]:
    """A state whose p_l and p_r are long is worked out in symbols."""
    if state.process.stand_ins or sympy.Tuple(state.p_l, state.p_r).has(sympy.CRootOf):
        for name, value in (("p_l", state.p_l), ("p_r", state.p_r)):
            text = "The steps hold for all `p_l` and `p_r`. In this state"
            yield Draft(text if name == "p_l" else "and", f"{name} = $value", {"value": value})


def _of_the_chain(name: str, state: Equilibrium) -> None:
    """Note the steps for what the paper's state knows without its time state."""
    if name in of_parameters.NAMES:
        record.note(of_parameters.drafts(name, state))
    elif name == "rho":
        state.saw.cumulant_rate(1)


def _noted(notes: list[record.Note], state: State) -> Iterator[Draft | Step]:
    """Yield the steps of the record, without those that were taken in other states."""
    with record.recording():
        for steps, about in notes:
            if about is None or (not state.is_quench and about is state.saw.process):
                yield from (step for step in steps if isinstance(step, Draft | Step))


def _call(asked: Asked, state: State) -> Call:
    quantity = asked.quantity

    @cache
    def value(arguments: Arguments) -> sympy.Expr | None:
        are_times = Argument.SITE not in quantity.arguments
        if min(arguments if are_times else arguments[-1:]) < quantity.first_time:
            return None
        return quantity.compute(state, *asked.with_words(arguments))

    return Call(asked.name, value, lambda expr: state.on_the_saw.process.restored(expr))
