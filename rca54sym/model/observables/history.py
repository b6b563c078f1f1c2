"""The time state with the last letter remembered.

Label (i, b) means that the matrix index is i and the last letter was b. An observable a(b) is then
a diagonal matrix, and the time between two observables is a power of one matrix. That power may be
zero, so equal times need no case of their own.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.linear import Label, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.powers import advance
from rca54sym.exact.sequence import LinearSequence
from rca54sym.model.process import Process


class Observable(NamedTuple):
    """A function a(b) of one letter, by its two values."""

    empty: Scalar
    occupied: Scalar


OCCUPATION = Observable(ZERO, ONE)


class _Memory(NamedTuple):
    """The label (i, b)."""

    row: Label
    letter: int


class RowSoFar(NamedTuple):
    """The row (L| ⋯ after some letters, as vector/denominator, and the parity of the last time."""

    parity: int
    vector: Vector
    denominator: Scalar = ONE


class History:
    """Moves a `RowSoFar` forward in time, and closes it with |R)."""

    def __init__(self, process: Process) -> None:
        self.field, plain = process.field, process.automaton
        self.is_stationary = process.is_stationary

        def move(phase: int, label: _Memory, letter: int) -> Iterator[tuple[_Memory, Scalar]]:
            for target, weight in plain.moves(phase, label.row, letter):
                yield _Memory(target, letter), weight

        start: Vector = {_Memory(index, 0): weight for index, weight in plain.starts[0].items()}
        self.automaton = Automaton.explore(
            [start], move, lambda phase, label: plain.final(phase, label.row)
        )
        self.one_step = [self.automaton.either(phase) for phase in (0, 1)]
        self.two_steps = [linear.multiply(self.one_step[p], self.one_step[1 - p]) for p in (0, 1)]
        after_first = linear.apply(start, self.one_step[0])
        after_second = linear.apply(after_first, self.one_step[1])
        self.beginning = RowSoFar(0, after_first), RowSoFar(1, after_second)
        self.density = [self.close(self.observe(start, OCCUPATION)) for start in self.beginning]

    def centred(self, parity: int, a: Observable) -> Observable:
        """Return a − ⟨a⟩, with the mean taken at times of this parity."""
        mean = a.empty + (a.occupied - a.empty) * self.density[parity]
        return Observable(a.empty - mean, a.occupied - mean)

    def observe(self, reading: RowSoFar, a: Observable) -> RowSoFar:
        """Multiply by a(b), where b is the last letter."""
        return reading._replace(vector=_times(reading.vector, a))

    def wait(self, reading: RowSoFar, gap: int) -> RowSoFar:
        """Sum over the next `gap` letters: multiply by 𝒯^(gap/2), and one step if it is odd."""
        parity = reading.parity
        vector, divisor = advance(self.field, reading.vector, self.two_steps[1 - parity], gap // 2)
        if gap % 2:
            parity = 1 - parity
            vector = linear.apply(vector, self.one_step[parity])
        return RowSoFar(parity, vector, reading.denominator * divisor)

    def close(self, reading: RowSoFar) -> Scalar:
        """Sum over all later letters: multiply by |R)."""
        column = self.automaton.finals[1 - reading.parity]
        return linear.dot(reading.vector, column) / reading.denominator

    def covariance(self, parities: Sequence[int]) -> LinearSequence:
        """Return t ↦ ⟨b_u b_(u+t)⟩ − ⟨b_u⟩⟨b_(u+t)⟩, averaged over these `parities` of u."""
        automata = []
        for parity in parities:
            phases = 1 - parity, parity
            start = _times(self.beginning[parity].vector, self.centred(parity, OCCUPATION))
            steps = [self.automaton.steps[phase] for phase in phases]
            finals = [_times(self.automaton.finals[phase], OCCUPATION) for phase in phases]
            automata.append(Automaton([start], steps, finals))
        return LinearSequence.by_length(self.field, automata).scaled(ONE / len(parities))


def _times(vector: Vector, a: Observable) -> Vector:
    """Multiply the component (i, b) by a(b)."""
    entries = cast(dict[_Memory, Scalar], vector).items()
    return linear.collect((label, weight * a[label.letter]) for label, weight in entries)
