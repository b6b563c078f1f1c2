"""What all states of the whole chain share. The states themselves are in `states/`."""

from __future__ import annotations

from functools import cached_property

import sympy

from rca54sym.exact import walk
from rca54sym.model.dynamics import Change, Rule, changed_word
from rca54sym.model.inputs import WordLike, as_word
from rca54sym.model.nonzero_fields import require_nonzero
from rca54sym.model.process import Process
from rca54sym.model.state import State
from rca54sym.model.time_state import TimeState


class SpaceState(State):
    """A probability for each configuration of the infinite chain, at time 0."""

    caption = "The matrices of the odd and the even sites, and the vectors at the two ends"
    """Says in LaTeX what its equations are."""

    @property
    def space(self) -> SpaceState:
        return self

    def time_state(self) -> TimeState:
        """Return what one place sees in time."""
        raise NotImplementedError

    @cached_property
    def saw(self) -> TimeState:
        return self.time_state()

    @cached_property
    def process(self) -> Process:
        """The form that the package computes with. Its words start on an odd site."""
        raise NotImplementedError

    def probability(self, word: WordLike, primed: bool = False) -> sympy.Expr:
        """Return p of a word that starts on an odd site, or p′ on an even one, Eq. (23).

        >>> from rca54sym import Equilibrium
        >>> Equilibrium().probability("11")
        p_l/(p_l + p_r + 1)
        """
        field, chain = self.process.field, self.process.automaton
        chain = chain.later() if primed else chain
        return self.process.restored(walk.probability(field, chain, as_word(word)))

    def is_stationary(self, rule: int = 54) -> bool:
        """Decide whether one period leaves the probability of every word unchanged, Eq. (8)."""
        return change_under(Rule(rule), self.process) is None


def change_under(rule: Rule, process: Process) -> Change | None:
    """Return a word whose probability is proved to change, for the user's own parameters."""
    change = changed_word(rule, process.automaton)
    if change and process.stand_ins:
        require_nonzero(process.field.to_sympy(change.after - change.before), process.stand_ins)
    return change
