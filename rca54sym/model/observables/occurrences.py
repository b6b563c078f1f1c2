"""The statistics of the number of times that a word occurs on the saw.

Write a 1 at each time at which the word is complete, and a 0 at all others. These *marks* are
again a product of matrices, whose index also remembers how much of the word has just been seen.
So the count of the word is the count of ones among the marks. Occurrences may overlap.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label, Vector
from rca54sym.exact.polynomial import ZERO, Scalar
from rca54sym.model.inputs import WordLike, as_count, as_word, shown
from rca54sym.model.observables import counting, shared_steps
from rca54sym.model.observables.waiting_times import overlap
from rca54sym.model.process import Process
from rca54sym.record import Draft


class Counted(NamedTuple):
    """A word, and the parity of the times at which it may start, or None for both."""

    word: Word
    parity: int | None

    @property
    def is_a_one(self) -> bool:
        return self == ((1,), None)

    @property
    def parities(self) -> tuple[int, ...]:
        return (0, 1) if self.parity is None else (self.parity,)

    def __str__(self) -> str:
        """Return it as the last arguments of `scgf` or `cumulant` in a formula."""
        return "".join(map(str, self.word)) + ("" if self.parity is None else f", {self.parity}")


class _Matched(NamedTuple):
    """An index of the matrices, and how many letters of the word have just been seen."""

    hidden: Label
    letters: int


def as_counted(word: WordLike, parity: object) -> Counted:
    """Return what a user asks to count."""
    letters = as_word(word)
    if not letters:
        raise ValueError('the word to count is empty. Give one such as "11".')
    what = "The length of the word to count"
    limits.require(len(letters), limits.WAITING_LETTERS, what, "Use a shorter one.")
    if parity is not None and as_count(parity, "parity") > 1:
        raise ValueError(
            f"parity is 0 for a word that starts at even times, 1 for odd times, or None for both, "
            f"but is {shown(parity)}."
        )
    return Counted(letters, None if parity is None else as_count(parity, "parity"))


def marks(process: Process, counted: Counted) -> Process:
    """Return the process that shows 1 where the word ends, if it began at time 0 or later."""
    if counted.is_a_one:
        return process
    saw, word = process.automaton, counted.word

    def move(time: int, state: _Matched, mark: int) -> Iterator[tuple[_Matched, Scalar]]:
        for letter in (0, 1):
            seen = (*word[: state.letters], letter)
            is_counted = seen == word and (time + 1 - len(word)) % 2 in counted.parities
            if is_counted == mark:
                letters = overlap(seen[1:] if seen == word else seen, word)
                for hidden, weight in saw.moves(time, state.hidden, letter):
                    yield _Matched(hidden, letters), weight

    start: Vector = {_Matched(hidden, 0): weight for hidden, weight in saw.starts[0].items()}
    automaton = Automaton.explore([start], move, lambda time, state: saw.final(time, state.hidden))
    return replace(process, automaton=automaton, is_stationary=False)


def scgf(process: Process, s: sympy.Expr, counted: Counted) -> sympy.Expr:
    """Return lim ln⟨e^(s·count)⟩/n over n letters."""
    if not counted.is_a_one:
        shared_steps.note(process, _steps(process, counted))
    return counting.scgf(marks(process, counted), s)


def cumulant_rate(process: Process, k: int, counted: Counted) -> sympy.Expr:
    """Return the k-th cumulant of the count, per letter."""
    if counted.is_a_one:
        return counting.cumulant_rate(process, k)
    shared_steps.note(process, _steps(process, counted))
    if k > 1:
        return counting.cumulant_rate(marks(process, counted), k)
    saws = process.automaton, process.automaton.later()
    return process.to_sympy(sum((saws[r].weight(counted.word) for r in counted.parities), ZERO) / 2)


def _steps(process: Process, counted: Counted) -> Iterator[Draft]:
    marked, word = marks(process, counted), "".join(map(str, counted.word))
    yield Draft(
        f"Add to the matrix index how many bits of {word} have just been seen, and weigh each step "
        "that completes it by `exp($s)`. That gives a tilted transfer matrix with "
        f"{marked.automaton.dimensions[0]} rows.",
        key=True,
    )
    at_parity = f"q_{{{word}}}", f"q_{{0{word}}} + q_{{1{word}}}"
    yield Draft(
        "The mean count is the chance of the word, from the times at which it may start.",
        f"cumulant(1, {counted}) = ({' + '.join(at_parity[r] for r in counted.parities)})/2",
    )
    yield from counting.root_steps(marked, f"scgf($s, {counted})")
    yield Draft("The cumulants are the derivatives of that function at 0.")
