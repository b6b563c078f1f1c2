"""Waiting times, Eqs. (50) and (51).

The probability that an event first happens at time t is a sum over the words of t letters that end
with it. A small automaton, the *question*, gives such a word the weight 1 and any other 0. Its
product with the state is again a product of matrices, so the probability is a sequence v·Mᵗ·w.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rca54sym import limits
from rca54sym.errors import Absent
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.observables import shared_steps
from rca54sym.model.process import Process
from rca54sym.record import Draft

Table = dict[tuple[Label, int], Label]
"""{(what has been seen, the next letter): what has then been seen}"""

_GAP: Table = {
    ("start", 1): "opened",
    ("opened", 0): "empty",
    ("empty", 0): "empty",
    ("empty", 1): "done",
}


class Waiting(NamedTuple):
    """The distribution t ↦ weights(t)/norm."""

    weights: LinearSequence
    norm: Scalar


def exchange(process: Process) -> Waiting:
    """Return p_E(t) ∝ q(1 0…0 1), with t zeros, from both parities of the first letter."""
    return _gap_lengths(process, "start", ones=2)


def persistence(process: Process) -> Waiting:
    """Return p_P(t) ∝ q(0…0 1), with t zeros, from both parities of the first letter."""
    return _gap_lengths(process, "opened", ones=1)


def first_passage(process: Process, word: Word) -> Waiting:
    """Return the probability that `word` is first complete after t letters."""
    if not word:
        raise ValueError('the word to wait for is empty. Give one such as "11".')
    limits.require(
        len(word),
        limits.WAITING_LETTERS,
        "The length of the word to wait for",
        "Use a shorter one.",
    )
    automaton = process.automaton
    if not automaton.weight(word) and not automaton.later().weight(word):
        raise Absent(
            f"the word {''.join(map(str, word))} never occurs in this state, "
            "so it has no waiting time."
        )
    table: Table = {}
    for matched in range(len(word)):
        for letter in (0, 1):
            table[matched, letter] = overlap((*word[:matched], letter), word)
    question = _question(table, 0, len(word))
    return Waiting(LinearSequence.by_length(process.field, [automaton.times(question)]), ONE)


def overlap(seen: Word, word: Word) -> int:
    """Return the length of the longest beginning of `word` with which `seen` ends."""
    return next(k for k in range(len(seen), -1, -1) if seen[len(seen) - k :] == word[:k])


def _question(table: Table, start: Label, done: Label) -> Automaton:
    """Return the automaton that gives the weight 1 to each way from `start` to `done`."""

    def move(_: int, seen: Label, letter: int) -> Iterator[tuple[Label, Scalar]]:
        if (seen, letter) in table:
            yield table[seen, letter], ONE

    return Automaton.explore([{start: ONE}], move, lambda _, seen: ONE if seen == done else ZERO)


def _gap_lengths(process: Process, start: str, ones: int) -> Waiting:
    """Weigh the runs of zeros by their length, which is that of the word less its `ones`."""
    question, automaton = _question(_GAP, start, "done"), process.automaton
    both_parities = [automaton.times(question), automaton.later().times(question)]
    lengths = LinearSequence.by_length(process.field, both_parities)
    for _ in range(ones):
        lengths = replace(lengths, start=linear.apply(lengths.start, lengths.step))
    if not lengths.total:
        raise Absent(
            "waiting times do not exist in this state: no occupied letter ever follows an empty "
            "one, as in the vacuum p_l = p_r = 0."
        )
    return Waiting(lengths, lengths.total)


def weight_steps(process: Process, name: str, waiting: Waiting) -> Iterator[Draft]:
    """Yield the steps that make the distribution "E", "P" or that of a word a matrix product."""
    if name not in ("E", "P"):
        yield Draft(
            f"Add to the matrix index how many bits of {name} have just been matched, and stop "
            "when all are. The probability of stopping at a time is then one entry of a power of "
            f"a matrix with {len(waiting.weights.step)} rows.",
            key=True,
        )
        word, length = name, len(name)
        text = "The earliest time is the length of the pattern."
        yield Draft(text, f"wait({word}, {length}) = q_{{{word}}}")
        return
    word = "1 0^$t 1" if name == "E" else "0^$t 1"
    between = "between two ones" if name == "E" else "up to the next one"
    yield Draft(
        f"Weigh a run of `$t` zeros {between}. It starts at an even time, or after one more "
        "bit at an odd time.",
        f"$w($t) := q_{{{word}}} + q_{{0 {word}}} + q_{{1 {word}}}",
    )
    empty = linear.multiply(*(step[0] for step in process.automaton.steps))
    factors = process.field.factor(linear.characteristic_polynomial(empty, list(empty)))
    text = "Two more zeros put one more `A_0 A'_0` into each product. "
    yield shared_steps.determinant(process, "A_0 A'_0", factors, text)
    yield Draft(
        "Divide by the total weight of all runs.",
        f"p_{name}($t) = $w($t)/sum($w($n), $n, 1, oo)",
    )
    yield shared_steps.value(process, "The total weight is", "sum($w($t), $t, 1, oo)", waiting.norm)
