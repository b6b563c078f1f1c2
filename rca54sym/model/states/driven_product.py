"""The steady state of a driven chain of any length, as a product of matrices.

Let an end not look at itself while its neighbour is 0. Then it turns each slot that arrives into
one that leaves, and forgets it. So the slots inside are independent, and the inside is one of the
paper's states. With its chances π of a bit after two others,

    p(s₁ ⋯ sₙ) = l(s₁s₂s₃s₄) · π(s₅ | s₃s₄) ⋯ π(sₙ₋₂ | sₙ₋₄sₙ₋₃) · r(sₙ₋₁sₙ | sₙ₋₃sₙ₋₂).

The boundary vectors l and r are solved for on four sites, whose other end has the paper's rates.
That the product is then steady at every length is proved anew for each chain.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.model import slots
from rca54sym.model.dynamics import Rule
from rca54sym.model.states import definitions
from rca54sym.model.states.open_chain import Ends, Rates, end_chance, steady

SHORTEST = 6
"""The product holds from so many sites on."""


def forgets(rates: Rates) -> bool:
    """Whether an end has no memory, as one with two rates and one with the paper's have none."""
    return not rates[0] - rates[1]


def reflection(rates: Rates) -> tuple[Scalar, Scalar]:
    """Return a and κ, where a share p of movers in the arriving slots makes a + κp in the others.

    The end's neighbour shows 0 for an empty slot, and 0 and then 1 for a mover. The slot that
    leaves is its next bit, which χ gives while the site further in is 0.
    """
    chi = Rule(definitions.RULE).chi
    of_empty = of_mover = ZERO
    for first in (0, 1):
        chance = end_chance(rates, 0, 0, first)
        of_empty += chance * chi(first, 0, 0)
        for second in (0, 1):
            of_mover += chance * end_chance(rates, 1, first, second) * chi(second, 1, 0)
    return of_empty, of_mover - of_empty


def shares(ends: Ends) -> tuple[Scalar, Scalar] | None:
    """Return the p_l and p_r that the two reflections give each other.

    There are none if both ends are free of chance. Then no slot is ever forgotten.
    """
    (a_left, kappa_left), (a_right, kappa_right) = reflection(ends.left), reflection(ends.right)
    round_trip = kappa_left * kappa_right
    if not ONE - round_trip * round_trip:
        return None
    p_l = (a_right + kappa_right * a_left) / (ONE - round_trip)
    return p_l, a_left + kappa_left * p_l


class _Site(NamedTuple):
    """A label of the product: the last bits, and the part of the chain that they lie in."""

    part: str  # "first" four sites, "inside", "last" two sites, or the "end"
    bits: Word = ()


class SteadyProduct:
    """The steady state on all even numbers of sites from `SHORTEST` on.

    `papers(p)` gives the rates (A.4) of an end that sends movers with the chance p.
    """

    def __init__(
        self, ends: Ends, p_l: Scalar, p_r: Scalar, papers: Callable[[Scalar], Rates]
    ) -> None:
        self.p_l, self.p_r = p_l, p_r
        self.first_four = steady(ends._replace(right=papers(p_l)), 4)
        self.last_four = steady(ends._replace(left=papers(p_r)), 4)
        start: Vector = {_Site("first"): ONE}
        self.automaton = Automaton.explore([start], self._move, self._final)
        later = _after_half_step(ends, _after_half_step(ends, self.automaton, 0), 1)
        if (word := self.automaton.counterexample(later)) is not None:
            raise ArithmeticError(
                f"the steady state that was found fails its proof, on the configuration "
                f"{''.join(map(str, word))}. Please report this."
            )

    def _move(self, phase: int, label: _Site, bit: int) -> Iterator[tuple[_Site, Scalar]]:
        part, bits = label.part, (*label.bits, bit)
        if part == "first" and len(bits) < 4:
            yield _Site(part, bits), ONE
        elif part == "first":
            yield _Site("inside", bits[2:]), self.first_four.get(bits, ZERO)
        elif part == "inside":
            passed = bits[0], bits[1]
            p = self.p_l if slots.is_incoming(phase + 1, passed) else self.p_r
            yield _Site(part, bits[1:]), p if slots.content(passed, bit) else ONE - p
            if phase == 0:
                yield _Site("last", bits), ONE
        elif part == "last":
            pairs = product((0, 1), repeat=2)
            inner = sum((self.last_four.get(bits[:2] + pair, ZERO) for pair in pairs), ZERO)
            yield _Site("end"), self.last_four.get(bits, ZERO) / inner

    @staticmethod
    def _final(_: int, label: _Site) -> Scalar:
        return ONE if label.part == "end" else ZERO

    def factors(self, configuration: Word) -> Counter[Scalar]:
        """Return the factors of the probability of a configuration, with their powers."""
        label: Label = _Site("first")
        factors: Counter[Scalar] = Counter()
        for k, bit in enumerate(configuration):
            ways = dict(self.automaton.moves(k, label, bit))
            is_last_pair = k == len(configuration) - 2
            chosen = [
                x for x in ways if isinstance(x, _Site) and (x.part == "last") == is_last_pair
            ]
            if not chosen:
                return Counter([ZERO])
            (label,) = chosen
            factors[ways[label]] += 1
        return factors


class _Ahead(NamedTuple):
    """The old bits before a site and on it, and the label beyond. None lies outside the chain."""

    before: int | None
    here: int | None
    hidden: Label


def _after_half_step(ends: Ends, chain: Automaton, t: int) -> Automaton:
    """Return the state at time t + 1 on chains of all lengths, as `evolve` does without ends."""
    chi = Rule(definitions.RULE).chi

    def chance(site: int, before: int | None, here: int, after: int | None, new: int) -> Scalar:
        if (site + t) % 2:
            return ONE if new == here else ZERO
        if before is None:
            return ZERO if after is None else end_chance(ends.left, after, here, new)
        if after is None:
            return end_chance(ends.right, before, here, new)
        return ONE if new == chi(before, here, after) else ZERO

    def move(phase: int, label: _Ahead, new: int) -> Iterator[tuple[_Ahead, Scalar]]:
        before, here, hidden = label
        if here is None:
            return
        for after in (0, 1):
            for target, weight in chain.moves(phase + 1, hidden, after):
                yield (
                    _Ahead(here, after, target),
                    weight * chance(phase + 1, before, here, after, new),
                )
        stopping = chain.final(phase + 1, hidden)
        yield _Ahead(None, None, None), stopping * chance(phase + 1, before, here, None, new)

    start: Vector = {}
    for first, (label, weight) in product((0, 1), chain.starts[0].items()):
        for hidden, step in chain.moves(0, label, first):
            key = _Ahead(None, first, hidden)
            start[key] = start.get(key, ZERO) + weight * step
    return Automaton.explore([start], move, lambda _, label: ONE if label.here is None else ZERO)
