"""Reading words in a probability distribution, one conditional probability at a time.

    q(b₀b₁b₂…) = q(b₀) q(b₁ | b₀) q(b₂ | b₀b₁) ⋯

The row vector is scaled to total weight one after each letter. A state of finite memory visits
few such vectors, so a long word costs one look-up a letter, and is a product of a few powers.
"""

import random
from collections import Counter
from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import sympy

from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar

NOWHERE = -1
_NODES = 500  # a state that has visited more vectors than this is taken not to be of finite memory


def probability(field: Field, automaton: Automaton, word: Sequence[int]) -> sympy.Expr:
    """Return the probability of a word, as a product of powers where the automaton allows it."""
    factors = Walk(automaton).factors(word, _NODES)
    if factors is None:
        return field.to_sympy(automaton.weight(word))
    return in_factors(field, factors)


def in_factors(field: Field, factors: Counter[Scalar]) -> sympy.Expr:
    """Return a product of powers, which with symbols is not multiplied out."""
    if field.symbolic:
        return sympy.Mul(*(field.to_sympy(factor) ** power for factor, power in factors.items()))
    return field.to_sympy(prod((factor**power for factor, power in factors.items()), start=ONE))


class Belief(NamedTuple):
    """A vector of total weight one, and the phase of the letter that it reads next."""

    phase: int
    vector: Vector


class Edge(NamedTuple):
    """The conditional probability of a letter, and the number of the node that follows it."""

    chance: Scalar
    target: int  # `NOWHERE` if the letter cannot occur


class Walk:
    """The nodes of a probability distribution that have been met so far. Node 0 is its start."""

    def __init__(self, automaton: Automaton) -> None:
        self.automaton = automaton
        self.nodes: list[Belief] = []
        self._numbers: dict[object, int] = {}
        self._edges: dict[tuple[int, int], Edge] = {}
        self._node(0, automaton.starts[0])

    def _node(self, phase: int, vector: Vector) -> int:
        number = self._numbers.setdefault((phase, frozenset(vector.items())), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(Belief(phase, vector))
        return number

    def step(self, node: int, letter: int) -> Edge:
        """Read one letter."""
        if (node, letter) not in self._edges:
            phase, vector = self.nodes[node]
            vector = linear.apply(vector, self.automaton.steps[phase][letter])
            phase = (phase + 1) % self.automaton.period
            chance = linear.dot(vector, self.automaton.finals[phase])
            target = self._node(phase, linear.scaled(ONE / chance, vector)) if chance else NOWHERE
            self._edges[node, letter] = Edge(chance, target)
        return self._edges[node, letter]

    def factors(self, word: Sequence[int], most: int) -> Counter[Scalar] | None:
        """Count the conditional probabilities along `word`. Give up past `most` nodes."""
        visits: Counter[tuple[int, int]] = Counter()
        node = 0
        for letter in word:
            visits[node, letter] += 1
            node = self.step(node, letter).target
            if node == NOWHERE:
                return Counter([ZERO])
            if len(self.nodes) > most:
                return None
        factors: Counter[Scalar] = Counter()
        for edge, count in visits.items():
            factors[self._edges[edge].chance] += count
        return factors

    def successors(self, node: int) -> list[int]:
        """Return the nodes that one letter leads to."""
        targets = self.step(node, 0).target, self.step(node, 1).target
        return [target for target in targets if target != NOWHERE]

    def closure(self, node: int, most: int) -> list[int] | None:
        """Return all nodes that `node` leads to, nearest first, or None past `most` of them."""
        members, seen = [node], {node}
        for member in members:
            for target in self.successors(member):
                if target not in seen:
                    seen.add(target)
                    members.append(target)
            if len(members) > most:
                return None
        return members

    def recurrent(self, most: int) -> list[int] | None:
        """Return at most `most` nodes that lead to each other and to no more.

        They are looked for along a random word, and may be missed.
        """
        rng, node = random.Random(0), 0
        for _ in range(12):
            for _ in range(8):
                node = rng.choice(self.successors(node))
            if members := self.closure(node, most):
                return min((self.closure(member, most) or members for member in members), key=len)
        return None
