"""Reading words in a probability distribution, one conditional probability at a time."""

import random
from collections import Counter
from collections.abc import Sequence
from math import prod

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar

_NODES = 500  # a state that has visited more vectors than this is taken not to be of finite memory


def probability(field: Field, automaton: Automaton, word: Sequence[int]) -> sympy.Expr:
    """Return the probability of a word, as a product of powers where the automaton allows it."""
    factors = Walk(automaton).factors(word, _NODES)
    if factors is None:
        return field.to_sympy(automaton.weight(word))
    if field.symbolic:
        return sympy.Mul(*(field.to_sympy(factor) ** power for factor, power in factors.items()))
    return field.to_sympy(prod((factor**power for factor, power in factors.items()), start=ONE))


class Walk:
    """Reads words with the vector kept at weight one, and remembers each step.

    A state of finite memory visits few such vectors, so a long word costs one look-up a letter, and its
    weight comes out as a product of a few powers. The automaton must be a probability distribution.
    """

    def __init__(self, automaton: Automaton) -> None:
        self.automaton = automaton
        self.nodes: list[tuple[int, Vector]] = []
        self._numbers: dict[object, int] = {}
        self._edges: dict[tuple[int, int], tuple[Scalar, int]] = {}
        self._node(0, automaton.starts[0])

    def _node(self, phase: int, vector: Vector) -> int:
        number = self._numbers.setdefault((phase, frozenset(vector.items())), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((phase, vector))
        return number

    def step(self, node: int, letter: int) -> tuple[Scalar, int]:
        """Return the conditional probability of `letter`, and the next node if that is not zero."""
        if (node, letter) not in self._edges:
            phase, vector = self.nodes[node]
            vector = linear.apply(vector, self.automaton.steps[phase][letter])
            phase = (phase + 1) % self.automaton.period
            weight = linear.dot(vector, self.automaton.finals[phase])
            target = self._node(phase, linear.combine([(ONE / weight, vector)])) if weight else -1
            self._edges[node, letter] = weight, target
        return self._edges[node, letter]

    def factors(self, word: Sequence[int], most: int) -> Counter[Scalar] | None:
        """Return the conditional probabilities along `word`, or None once `most` nodes have been met."""
        visits: Counter[tuple[int, int]] = Counter()
        node = 0
        for letter in word:
            visits[node, letter] += 1
            node = self.step(node, letter)[1]
            if node < 0:
                return Counter([ZERO])
            if len(self.nodes) > most:
                return None
        factors: Counter[Scalar] = Counter()
        for edge, count in visits.items():
            factors[self._edges[edge][0]] += count
        return factors

    def successors(self, node: int) -> list[int]:
        """Return the nodes that one letter leads to."""
        return [target for letter in (0, 1) if (target := self.step(node, letter)[1]) >= 0]

    def closure(self, node: int, most: int) -> list[int] | None:
        """Return all that `node` leads to, nearest first, or None if that is more than `most` nodes."""
        members = [node]
        for member in members:
            members.extend(target for target in self.successors(member) if target not in members)
            if len(members) > most:
                return None
        return members

    def recurrent(self, most: int) -> list[int] | None:
        """Return a closed class of at most `most` nodes that all lead to each other, if a typical word finds one."""
        rng, node = random.Random(0), 0
        for _ in range(12):
            for _ in range(8):
                node = rng.choice(self.successors(node))
            if members := self.closure(node, most):
                return min((self.closure(member, most) or members for member in members), key=len)
        return None
