"""Distributions of waiting times, Eqs. (50) and (51): the state times an automaton that stops at the event."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import factorial
from typing import TYPE_CHECKING, Any

import sympy

from rca54sym import limits, symbols
from rca54sym.exact import linear, polynomial
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE, ZERO, Polynomial, Scalar
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.immutable import Immutable
from rca54sym.model.inputs import Parameter, as_count, exact
from rca54sym.printing.display import Displayed, Equation
from rca54sym.symbolic.closed_form import sequence_at

if TYPE_CHECKING:
    from rca54sym.model.time_state import TimeState

_GAP = {("start", 1): "opened", ("opened", 0): "empty", ("empty", 0): "empty", ("empty", 1): "done"}


def exchange(field: Field, automaton: Automaton) -> LinearSequence:
    """Return t ↦ p_E(t), from the words 1 0…0 1 with t zeros, at both parities."""
    return _gap_lengths(field, automaton, "start", 2)


def persistence(field: Field, automaton: Automaton) -> LinearSequence:
    """Return t ↦ p_P(t), from the words 0…0 1 with t zeros, at both parities."""
    return _gap_lengths(field, automaton, "opened", 1)


def first_passage(field: Field, automaton: Automaton, word: Word) -> LinearSequence:
    """Return t ↦ the probability that `word` is first complete after t letters."""
    if not word:
        raise ValueError('the word to wait for is empty. Give one such as "11".')
    limits.require(
        len(word),
        limits.WAITING_LETTERS,
        "The length of the word to wait for",
        "Use a shorter one.",
    )
    if not automaton.weight(word) and not automaton.later().weight(word):
        raise ValueError(
            f"the word {''.join(map(str, word))} never occurs in this state, so it has no waiting time."
        )

    def matched(k: int, letter: int) -> int:
        seen = (*word[:k], letter)
        return next(j for j in range(k + 1, -1, -1) if seen[k + 1 - j :] == word[:j])

    table = {(k, letter): matched(k, letter) for k in range(len(word)) for letter in (0, 1)}
    return LinearSequence.by_length(field, [automaton.times(_acceptor(table, 0, len(word)))])


def _acceptor(table: dict[Any, Any], start: object, done: object) -> Automaton:
    return Automaton.explore(
        [{start: ONE}],
        lambda _, state, letter: [(table[state, letter], ONE)] if (state, letter) in table else [],
        lambda _, state: ONE if state == done else ZERO,
    )


def _gap_lengths(field: Field, automaton: Automaton, start: str, ones: int) -> LinearSequence:
    question = _acceptor(_GAP, start, "done")
    lengths = LinearSequence.by_length(
        field, [automaton.times(question), automaton.later().times(question)]
    )
    for _ in range(ones):
        lengths = replace(lengths, start=linear.apply(lengths.start, lengths.step))
    if not (total := lengths.total):
        raise ValueError(
            "waiting times do not exist in this state: no occupied letter ever follows an empty one, "
            "as in the vacuum p_l = p_r = 0."
        )
    return lengths.scaled(ONE / total)


class Distribution(Immutable, Displayed):
    """The distribution of a waiting time T = 1, 2, …. If the event may never come, its moments are infinite.

    >>> from rca54sym import Equilibrium
    >>> Equilibrium().time_state().exchange_time.mean
    2/(p_l + p_r)
    """

    def __init__(self, state: TimeState, name: str, sequence: LinearSequence) -> None:
        self._state, self._name, self._sequence = state, name, sequence

    @property
    def sequence(self) -> LinearSequence:
        """The probabilities of T = 0, 1, 2, …, in the form that the package computes with."""
        return self._sequence

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return _named, (self._state, self._name)

    def __repr__(self) -> str:
        titles = {"E": "exchange time", "P": "persistence time"}
        return f"<Distribution of the {titles.get(self._name, 'waiting time for ' + self._name)}>"

    def shown_equations(self) -> list[Equation]:
        name = rf"\mathrm{{{self._name}}}"
        time = sympy.Symbol("tau" if symbols.t in self._state._free_symbols else "t", positive=True)
        return [
            (rf"p_{{{name}}}({sympy.latex(time)})", self.pmf(time)),
            (rf"\langle t_{{{name}}} \rangle", self.mean),
        ]

    def pmf(self, t: Any) -> sympy.Expr:
        """Return the probability that T = t: exact at an integer, in closed form at a symbolic time."""
        return self._state._present(sequence_at(self.sequence, self._state._time(t)))

    def generating_function(self, z: Parameter) -> sympy.Expr:
        """Return ⟨z^T⟩, a rational function of z."""
        return self._state._in_variable(self.sequence.generating_function, exact(z, "z", None))

    def moment(self, k: int) -> sympy.Expr:
        """Return ⟨Tᵏ⟩."""
        limits.require(
            as_count(k, "k"), limits.ORDER, "The order of the moment", "Use `generating_function`."
        )
        return self._of_moments(k, lambda moments: moments[k]) if k else sympy.S.One

    @cached_property
    def mean(self) -> sympy.Expr:
        """⟨T⟩."""
        return self.moment(1)

    @cached_property
    def variance(self) -> sympy.Expr:
        """⟨T²⟩ − ⟨T⟩²."""
        return self._of_moments(2, lambda moments: moments[2] - moments[1] ** 2)

    def _of_moments(self, order: int, function: Callable[[Polynomial], Scalar]) -> sympy.Expr:
        if self.sequence.total - 1:
            return sympy.oo
        top, bottom = (
            polynomial.at_exponential(f, order + 1) for f in self.sequence.generating_function
        )
        moments = [
            c * factorial(k) for k, c in enumerate(polynomial.series(top, bottom, order + 1))
        ]
        return self._state._constant(self.sequence.field.to_sympy(function(moments)))


def _named(state: TimeState, name: str) -> Distribution:
    if name in ("E", "P"):
        return state.exchange_time if name == "E" else state.persistence_time
    return state.waiting_time(name)
