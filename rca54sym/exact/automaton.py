"""Weighted automata: the form that every matrix product state takes here.

An automaton is a row, a matrix for each letter, and a column. It gives a word the weight
row · matrix · matrix ⋯ column. The matrices repeat with a period, as A and A′ do with period two,
and the *phase* is the place within that period. A *state* is an index of the matrices.

Whether two automata agree on all words, and which is the smallest that does, is linear algebra:
the rows that words lead to span a space of finite dimension.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar, cast

import sympy

from rca54sym.exact import linear
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Basis, Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.progress import progress

_LONG_WORD = 100
Word = tuple[int, ...]
LabelPair = tuple[Label, Label]
Memory = TypeVar("Memory", bound=Label)
"""The labels of one automaton, such as `int` or a named tuple."""


@dataclass(frozen=True)
class Automaton:
    """Gives the word w the weight start · steps[0][w₀] · steps[1][w₁] ⋯ finals[len(w)].

    The phases are taken modulo the period. There is one such function of words for each of
    `starts`, and most automata have one start.
    """

    starts: Sequence[Vector]
    steps: Sequence[Sequence[Matrix]]
    finals: Sequence[Vector]

    @classmethod
    def explore(
        cls,
        starts: Sequence[Vector],
        move: Callable[[int, Memory, int], Iterable[tuple[Memory, Scalar]]],
        final: Callable[[int, Memory], Scalar],
        period: int = 2,
        letters: int = 2,
    ) -> Automaton:
        """Build the part that words reach from `starts`, nearest states first.

        `move(phase, state, letter)` yields the states that follow, with their weights.
        `final(phase, state)` is the weight of stopping.
        """
        steps: list[list[Matrix]] = [[{} for _ in range(letters)] for _ in range(period)]
        first = dict.fromkeys(label for start in starts for label in start)
        queue = [(0, cast(Memory, label)) for label in first]
        seen = set(queue)
        for phase, state in queue:
            for letter in range(letters):
                row = steps[phase][letter][state] = linear.collect(move(phase, state, letter))
                for target in row:
                    place = (phase + 1) % period, cast(Memory, target)
                    if place not in seen:
                        seen.add(place)
                        queue.append(place)
        finals: list[Vector] = [{} for _ in range(period)]
        for phase, label in queue:
            if weight := final(phase, label):
                finals[phase][label] = weight
        return cls(starts, steps, finals)

    @property
    def period(self) -> int:
        return len(self.steps)

    @property
    def dimensions(self) -> list[int]:
        """The number of states in each phase."""
        return [len(step[0]) for step in self.steps]

    def moves(self, phase: int, state: Label, letter: int) -> Iterable[tuple[Label, Scalar]]:
        """Return the states that `letter` leads to, with their weights."""
        return self.steps[phase % self.period][letter].get(state, {}).items()

    def final(self, phase: int, state: Label) -> Scalar:
        """Return the weight of stopping in `state`."""
        return self.finals[phase % self.period].get(state, ZERO)

    def either(self, phase: int) -> Matrix:
        """Return the sum of the matrices of all letters."""
        step = self.steps[phase % self.period]
        return linear.weighted_sum([ONE] * len(step), step)

    def before(self, phase: int, letter: int) -> Vector:
        """Return the column that reads one last letter."""
        matrix = self.steps[phase % self.period][letter]
        return linear.apply(self.finals[(phase + 1) % self.period], linear.transpose(matrix))

    def transfer(self) -> Matrix:
        """Return the sum over the first two letters: the transfer matrix, if the period is two."""
        return linear.multiply(self.either(0), self.either(1))

    def weight(self, word: Sequence[int]) -> Scalar:
        """Return the weight of a word."""
        vector = self.starts[0]
        for position, letter in enumerate(
            progress(word, "letters") if len(word) > _LONG_WORD else word
        ):
            vector = linear.apply(vector, self.steps[position % self.period][letter])
        return linear.dot(vector, self.finals[len(word) % self.period])

    def later(self) -> Automaton:
        """Return the automaton that sums over one letter before it reads."""
        starts = [linear.apply(start, self.either(0)) for start in self.starts]
        return Automaton(
            starts, [*self.steps[1:], self.steps[0]], [*self.finals[1:], self.finals[0]]
        )

    def trimmed(self) -> Automaton:
        """Drop the hidden states that a stationary chain of period two never visits."""
        visited = []
        for start, final in zip((self.starts[0], self.later().starts[0]), self.finals):
            visited.append(sorted(cast(set[int], start.keys() & final.keys())))
        return self.numbered(visited)

    def numbered(self, kept: Sequence[Iterable[Label]] = ()) -> Automaton:
        """Call the states of each phase 0, 1, 2, …: those in `kept`, or by default all."""
        kept = kept or [step[0] for step in self.steps]
        numbers = [{state: k for k, state in enumerate(states)} for states in kept]

        def vector(old: Vector, phase: int) -> Vector:
            new = numbers[phase % self.period]
            return {new[state]: weight for state, weight in old.items() if state in new}

        def matrix(old: Matrix, phase: int) -> Matrix:
            return {k: vector(old.get(state, {}), phase + 1) for state, k in numbers[phase].items()}

        return Automaton(
            [vector(start, 0) for start in self.starts],
            [[matrix(old, phase) for old in step] for phase, step in enumerate(self.steps)],
            [vector(final, phase) for phase, final in enumerate(self.finals)],
        )

    def map(self, convert: Callable[[Scalar], Scalar]) -> Automaton:
        """Apply `convert` to every entry."""

        def vector(v: Vector) -> Vector:
            return linear.collect((state, convert(weight)) for state, weight in v.items())

        def matrix(old: Matrix) -> Matrix:
            return {state: vector(row) for state, row in old.items()}

        steps = [list(map(matrix, step)) for step in self.steps]
        return Automaton([vector(v) for v in self.starts], steps, [vector(v) for v in self.finals])

    def times(self, other: Automaton) -> Automaton:
        """Return the automaton of w ↦ Σ_α f_α(w) g_α(w), where α numbers the starts of both."""
        entries: list[tuple[LabelPair, Scalar]] = []
        for mine, theirs in zip(self.starts, other.starts):
            for i, a in mine.items():
                entries += [((i, j), a * b) for j, b in theirs.items()]
        start = linear.collect(entries)

        def move(phase: int, state: LabelPair, letter: int) -> Iterator[tuple[LabelPair, Scalar]]:
            for i, a in self.moves(phase, state[0], letter):
                for j, b in other.moves(phase, state[1], letter):
                    yield (i, j), a * b

        def final(phase: int, state: LabelPair) -> Scalar:
            return self.final(phase, state[0]) * other.final(phase, state[1])

        return Automaton.explore([start], move, final, self.period, len(self.steps[0]))

    def counterexample(self, other: Automaton, shortest: int = 0) -> Word | None:
        """Return a shortest word of at least `shortest` letters on which two automata differ.

        The result is None if they agree on words of every length.
        """
        return next((word for word, gap in self.spanning_words(other, shortest) if gap), None)

    def spanning_words(self, other: Automaton, shortest: int = 0) -> Iterator[tuple[Word, Scalar]]:
        """Yield the words that decide whether two automata agree, each with the gap in its weights.

        Each word leads to a pair of rows (u, v). Those yielded, shortest first, give a basis of the
        pairs of all words of at least `shortest` letters.
        """
        bases = [Basis(coordinates=False) for _ in self.steps]
        queue: deque[tuple[Word, Vector, Vector]] = deque([((), self.starts[0], other.starts[0])])
        while queue:
            word, u, v = queue.popleft()
            phase = len(word) % self.period
            if len(word) >= shortest:
                both: Vector = {(0, state): weight for state, weight in u.items()}
                both.update({(1, state): weight for state, weight in v.items()})
                if not bases[phase].add(both):
                    continue
                yield word, linear.dot(u, self.finals[phase]) - linear.dot(v, other.finals[phase])
            for letter, (a, b) in enumerate(zip(self.steps[phase], other.steps[phase])):
                queue.append(((*word, letter), linear.apply(u, a), linear.apply(v, b)))

    def minimal(self, trusted: Callable[[Label], bool] = lambda state: True) -> Automaton:
        """Return an equivalent automaton with the fewest states in each phase.

        A row counts only by the weights that it gives to all suffixes. The new states are a basis
        of the rows that prefixes reach, counted in that way.
        Suffixes are told apart on the `trusted` states only. Leave any out, and this is a guess.
        """
        columns = self._columns(trusted)
        bases = [Basis() for _ in self.steps]
        queue: list[tuple[int, int, Vector]] = []

        def express(phase: int, vector: Vector) -> Vector:
            """Write a row in the new states. If it is independent of them, it becomes one."""
            size = len(bases[phase])
            found = bases[phase].express(linear.apply(vector, columns[phase]))
            if len(bases[phase]) > size:
                queue.append((phase, size, vector))
            return found

        starts = [express(0, start) for start in self.starts]
        steps: list[list[Matrix]] = [[{} for _ in step] for step in self.steps]
        finals: list[Vector] = [{} for _ in self.steps]
        for phase, index, vector in progress(iter(queue), "states"):
            if weight := linear.dot(vector, self.finals[phase]):
                finals[phase][index] = weight
            for new, old in zip(steps[phase], self.steps[phase]):
                new[index] = express((phase + 1) % self.period, linear.apply(vector, old))
        return replace(self, starts=starts, steps=steps, finals=finals)

    def _columns(self, trusted: Callable[[Label], bool]) -> list[Matrix]:
        """For each phase, a matrix whose columns span what all suffixes weigh from there."""
        backwards = [[linear.transpose(matrix) for matrix in step] for step in self.steps]
        bases = [Basis(coordinates=False) for _ in self.steps]
        columns: list[Matrix] = [{} for _ in self.steps]
        queue = list(enumerate(self.finals))
        for phase, column in progress(iter(queue), "columns"):
            if bases[phase].add({state: c for state, c in column.items() if trusted(state)}):
                columns[phase][len(columns[phase])] = column
                before = (phase - 1) % self.period
                queue.extend((before, linear.apply(column, matrix)) for matrix in backwards[before])
        return [linear.transpose(matrix) for matrix in columns]


def automaton_of(
    field: Field,
    first: Sequence[sympy.MatrixBase],
    second: Sequence[sympy.MatrixBase],
    left: sympy.MatrixBase,
    right: sympy.MatrixBase,
) -> Automaton:
    """Return the automaton of ⟨left| first[b₀] second[b₁] first[b₂] ⋯ |right⟩.

    A word of odd length is summed over one more letter, so that it too ends on `right`.
    """
    steps = [[linear.matrix_from(field, matrix) for matrix in pair] for pair in (first, second)]
    end = linear.vector_from(field, right)
    between = linear.apply(end, linear.transpose(linear.weighted_sum([ONE, ONE], steps[1])))
    return Automaton([linear.vector_from(field, left)], steps, [end, between])
