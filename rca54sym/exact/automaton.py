"""Weighted automata whose matrices repeat with a period: the form that every matrix product state takes."""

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

Word = tuple[int, ...]
Pair = tuple[Label, Label]
Memory = TypeVar("Memory", bound=Label)
"""The labels of one automaton, such as `int` or a named tuple."""


@dataclass(frozen=True)
class Automaton:
    """Gives the word w the weight start · steps[0][w₀] · steps[1][w₁] ⋯ finals[len(w)], indices cyclic.

    There is one such function of words for each of `starts`. Most automata have one start.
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
        """Build the part that `move(phase, state, letter)` reaches from `starts`."""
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

    def transfer(self) -> Matrix:
        """Return the sum over the first two letters: the transfer matrix, if the period is two."""
        return linear.multiply(self.either(0), self.either(1))

    def weight(self, word: Sequence[int]) -> Scalar:
        """Return the weight of a word."""
        vector = self.starts[0]
        for position, letter in enumerate(word):
            vector = linear.apply(vector, self.steps[position % self.period][letter])
        return linear.dot(vector, self.finals[len(word) % self.period])

    def later(self) -> Automaton:
        """Return the automaton that sums over one letter before it reads."""
        starts = [linear.apply(start, self.either(0)) for start in self.starts]
        return Automaton(
            starts, [*self.steps[1:], self.steps[0]], [*self.finals[1:], self.finals[0]]
        )

    def trimmed(self) -> Automaton:
        """Drop the states that a stationary chain of period two never visits.

        The others are numbered from 0 in each phase.
        """
        numbers = []
        for start, final in zip((self.starts[0], self.later().starts[0]), self.finals):
            visited = sorted(cast(set[int], start.keys() & final.keys()))
            numbers.append({cast(Label, state): k for k, state in enumerate(visited)})

        def vector(v: Vector, phase: int) -> Vector:
            return {numbers[phase][state]: w for state, w in v.items() if state in numbers[phase]}

        def matrix(old: Matrix, phase: int) -> Matrix:
            return {k: vector(old.get(state, {}), 1 - phase) for state, k in numbers[phase].items()}

        steps = [[matrix(old, phase) for old in self.steps[phase]] for phase in (0, 1)]
        finals = [vector(self.finals[phase], phase) for phase in (0, 1)]
        return Automaton([vector(self.starts[0], 0)], steps, finals)

    def map(self, convert: Callable[[Scalar], Scalar]) -> Automaton:
        """Apply `convert` to every entry."""

        def vector(v: Vector) -> Vector:
            return linear.collect((state, convert(weight)) for state, weight in v.items())

        steps = [
            [{s: vector(row) for s, row in matrix.items()} for matrix in step]
            for step in self.steps
        ]
        return Automaton([vector(v) for v in self.starts], steps, [vector(v) for v in self.finals])

    def times(self, other: Automaton) -> Automaton:
        """Multiply the weights word by word, and sum over the starts, taken in pairs."""
        start = linear.collect(
            ((i, j), a * b)
            for u, v in zip(self.starts, other.starts)
            for i, a in u.items()
            for j, b in v.items()
        )

        def move(phase: int, state: Pair, letter: int) -> Iterator[tuple[Pair, Scalar]]:
            for i, a in self.moves(phase, state[0], letter):
                for j, b in other.moves(phase, state[1], letter):
                    yield (i, j), a * b

        def final(phase: int, state: Pair) -> Scalar:
            return self.final(phase, state[0]) * other.final(phase, state[1])

        return Automaton.explore([start], move, final, self.period, len(self.steps[0]))

    def counterexample(self, other: Automaton, shortest: int = 0) -> Word | None:
        """Return a shortest word of at least `shortest` letters on which two automata differ, if any.

        The vectors that words reach span a space of finite dimension. If the two agree on a basis of it,
        they agree on words of every length.
        """
        bases = [Basis(coordinates=False) for _ in self.steps]
        queue: deque[tuple[Word, Vector, Vector]] = deque([((), self.starts[0], other.starts[0])])
        while queue:
            word, u, v = queue.popleft()
            phase = len(word) % self.period
            if len(word) >= shortest:
                if not bases[phase].add(
                    {(k, s): c for k, w in enumerate((u, v)) for s, c in w.items()}
                ):
                    continue
                if linear.dot(u, self.finals[phase]) - linear.dot(v, other.finals[phase]):
                    return word
            for letter, (a, b) in enumerate(zip(self.steps[phase], other.steps[phase])):
                queue.append(((*word, letter), linear.apply(u, a), linear.apply(v, b)))
        return None

    def minimal(self, trusted: Callable[[Label], bool] = lambda state: True) -> Automaton:
        """Return an equivalent automaton with the fewest states in each phase.

        Suffixes are told apart on the `trusted` states only. With any state left out the result is a guess.
        """
        columns = self._columns(trusted)
        bases = [Basis() for _ in self.steps]
        queue: list[tuple[int, int, Vector]] = []

        def express(phase: int, vector: Vector) -> Vector:
            size = len(bases[phase])
            found = bases[phase].express(linear.apply(vector, columns[phase]))
            if len(bases[phase]) > size:
                queue.append((phase, size, vector))
            return found

        starts = [express(0, start) for start in self.starts]
        steps: list[list[Matrix]] = [[{} for _ in step] for step in self.steps]
        finals: list[Vector] = [{} for _ in self.steps]
        for phase, index, vector in queue:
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
        for phase, column in queue:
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
