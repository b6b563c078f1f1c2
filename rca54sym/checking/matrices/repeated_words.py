"""The probability of a word, in which a block of letters may be repeated, with a symbolic count.

Such a block is a power of a matrix. As A and A′ alternate, a block of odd length is taken two at a
time, and the answer has a case for an even and one for an odd count.
"""

from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.checking.matrices import operations
from rca54sym.checking.matrices.placeholders import Block
from rca54sym.checking.matrices.scope import Reduced, Scope, cases, number
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.indices import is_index
from rca54sym.exact.linear import Vector
from rca54sym.exact.polynomial import ZERO
from rca54sym.language.syntax import Node, branch
from rca54sym.model.process import Process
from rca54sym.model.state import in_space
from rca54sym.symbolic.roots import plain_roots


class Repeat(NamedTuple):
    """Some bits, `times` over."""

    bits: tuple[int, ...]
    times: Node


Letter = int | Repeat


def probability(scope: Scope, name: str, letters: list[Letter], at: Node) -> Node:
    """Return q of Eq. (37), or p or p′ of Eq. (23), as `name` says."""
    state = scope.state.on_the_saw if name == "q" else in_space(scope.state, name)
    repeats = [letter for letter in letters if isinstance(letter, Repeat)]
    what = "The number of repeats with a symbolic count, in one word,"
    limits.require(len(repeats), limits.REPEATS, what, "Give numbers for some.")
    if not repeats:
        chance = state.probability(letters, True) if name == "p'" else state.probability(letters)
        return scope.placeholders.node(plain_roots(chance), (), at.position)
    process = state.process
    automaton = process.automaton.later() if name == "p'" else process.automaton
    product = _Product(scope, process, automaton, at)
    return product.continued([product.rows([automaton.starts[0]])], 0, letters)


class _Product:
    """The matrices of the letters, with all the states of the automaton in one order."""

    def __init__(self, scope: Scope, process: Process, automaton: Automaton, at: Node) -> None:
        self.scope, self.process, self.automaton, self.at = scope, process, automaton, at
        labels = dict.fromkeys(automaton.starts[0])
        for pair in automaton.steps:
            for row in (*pair[0].values(), *pair[1].values()):
                labels |= dict.fromkeys(row)
        self.labels = list(labels)

    def rows(self, vectors: list[Vector]) -> ImmutableMatrix:
        entries = [vector.get(label, ZERO) for vector in vectors for label in self.labels]
        values = list(map(self.process.to_sympy, entries))
        return plain_roots(ImmutableMatrix(len(vectors), len(self.labels), values))

    def steps(self, bits: tuple[int, ...], time: int) -> list[ImmutableMatrix]:
        """Return the matrices of some bits, of which the first stands at this time."""
        matrices = []
        for later, bit in enumerate(bits, time):
            step = self.automaton.steps[later % self.automaton.period][bit]
            matrices.append(self.rows([step.get(label, {}) for label in self.labels]))
        return matrices

    def multiplied(self, factors: list[ImmutableMatrix | Reduced]) -> Reduced:
        values = [
            self.scope.value(Block(factor), self.at)
            if isinstance(factor, ImmutableMatrix)
            else factor
            for factor in factors
        ]
        return operations.multiplied(self.scope, values, self.at)

    def continued(
        self, before: list[ImmutableMatrix | Reduced], time: int, letters: list[Letter]
    ) -> Node:
        """Return the probability, given the factors of the letters `before` this `time`."""
        for place, letter in enumerate(letters):
            if isinstance(letter, Repeat):
                return self.repeated(before, time + place, letter, letters[place + 1 :])
            before = [*before, *self.steps((letter,), time + place)]
        final = self.automaton.finals[(time + len(letters)) % self.automaton.period]
        value = self.multiplied([*before, self.rows([final]).T])
        assert isinstance(value, Node)
        return value

    def repeated(
        self,
        before: list[ImmutableMatrix | Reduced],
        time: int,
        repeat: Repeat,
        after: list[Letter],
    ) -> Node:
        """Write the count as stride·h + r, so that h blocks of even length come before the rest."""
        bits, count = repeat
        stride, zero = 1 + len(bits) % 2, number(0, count)
        cycle = self.multiplied([*self.steps(bits * stride, time)])
        known, pairs = self.scope.known(count), []
        for rest in range(stride):
            if known is not None and _never(known, stride, rest):
                continue
            shifted = branch("sum", "-", [count, number(rest, count)]) if rest else count
            half = Node("fraction", [], [shifted, number(stride, count)])
            power = operations.raised(self.scope, cycle, half, count, natural=True)
            value = self.continued([*before, power], time, [*bits * rest, *after])
            condition = Node("congruence", [], [count, number(rest, count), number(stride, count)])
            pairs.append((value, condition))
        value = pairs[0][0] if len(pairs) == 1 and _is_whole(known) else cases(pairs)
        if self.scope.least(count) >= 0:
            return value
        return cases([(value, branch("chain", [">="], [count, zero]))])


def _is_whole(count: sympy.Expr | None) -> bool:
    """Return whether a count is a whole number for all values of the indices."""
    return count is not None and is_index(count)


def _never(count: sympy.Expr, stride: int, rest: int) -> bool:
    """Return whether a count never leaves this rest, as 2m never leaves 1."""
    return stride == 2 and is_index((count - rest - 1) / 2)
