"""The reversible staggered automaton, Eqs. (2) to (7).

Even and odd sites take turns, and a site that moves looks at its two neighbours:

    s_xᵗ⁺¹ = χ(s_{x−1}ᵗ, s_xᵗ, s_{x+1}ᵗ)  if x + t is even,    s_xᵗ⁺¹ = s_xᵗ  otherwise.

`Rule` applies this to one configuration of a ring, and `evolve` to a state of the infinite chain.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.linear import Label, Vector
from rca54sym.exact.polynomial import Scalar
from rca54sym.model.inputs import WordLike, as_count, as_word

REVERSIBLE = tuple(n for n in range(256) if (n ^ n >> 2) & 0b110011 == 0b110011)
"""The 16 rules whose χ permutes the middle bit."""


@dataclass(frozen=True)
class Rule:
    """An automaton whose χ(s₁, s₂, s₃) is bit 4s₁ + 2s₂ + s₃ of `number`.

    A configuration lists the sites 1, …, 2n of a ring.

    >>> Rule(54).run("001000", 2)
    ['001000', '011100', '110110']
    """

    number: int = 54

    def __post_init__(self) -> None:
        object.__setattr__(self, "number", as_count(self.number, "the rule"))
        if self.number not in REVERSIBLE:
            raise ValueError(
                f"rule {self.number} is not reversible: its chi must permute the middle bit. "
                f"Choose one of {', '.join(map(str, REVERSIBLE))}."
            )

    def chi(self, s1: int, s2: int, s3: int) -> int:
        """Return the new value of the middle site, Eq. (3)."""
        if not {s1, s2, s3} <= {0, 1}:
            raise ValueError(f"chi takes three bits, but got {s1!r}, {s2!r}, {s3!r}.")
        return self.number >> (4 * s1 + 2 * s2 + s3) & 1

    def mirrored_chi(self, s1: int, s2: int, s3: int) -> int:
        """Return χ as one sees it who reads the chain from right to left."""
        return self.chi(s3, s2, s1)

    def step(self, configuration: WordLike, t: int = 0) -> str:
        """Return the configuration at time t + 1 from that at time t, Eq. (2)."""
        return "".join(map(str, self.advanced(as_ring(configuration), as_count(t, "the time"))))

    def step_back(self, configuration: WordLike, t: int) -> str:
        """Return the configuration at time t − 1 from that at time t. A step is its own inverse."""
        return self.step(configuration, as_count(t, "the time") + 1)

    def run(self, configuration: WordLike, steps: int) -> list[str]:
        """Return the configurations at the times 0, …, `steps`."""
        history = ["".join(map(str, as_ring(configuration)))]
        cells = as_count(steps, "steps") * len(history[0])
        limits.require(
            cells, limits.WORD_LETTERS, "The number of sites times steps", "Use `step` in a loop."
        )
        for t in range(steps):
            history.append(self.step(history[-1], t))
        return history

    def advanced(self, s: Word, t: int) -> Word:
        """Do the same as `step`, on a tuple of bits. Site x has the index x − 1."""
        new = list(s)
        for i in range((t + 1) % 2, len(s), 2):
            new[i] = self.chi(s[i - 1], s[i], s[(i + 1) % len(s)])
        return tuple(new)

    @property
    def P(self) -> sympy.ImmutableMatrix:
        """The update of three sites as an 8×8 permutation, Eq. (6)."""
        return sympy.ImmutableMatrix(_permutation(3, lambda s: (s[0], self.chi(*s), s[2])))

    def U_e(self, sites: int) -> sympy.ImmutableSparseMatrix:
        """Return the update of the even sites of a ring, Eq. (7)."""
        return _permutation(_ring_size(sites), lambda s: self.advanced(s, 0))

    def U_o(self, sites: int) -> sympy.ImmutableSparseMatrix:
        """Return the update of the odd sites of a ring, Eq. (7)."""
        return _permutation(_ring_size(sites), lambda s: self.advanced(s, 1))

    @staticmethod
    def shift(sites: int) -> sympy.ImmutableSparseMatrix:
        """Return η of Eq. (16), which moves a configuration one site to the right."""
        return _permutation(_ring_size(sites), lambda s: (s[-1], *s[:-1]))


class _Window(NamedTuple):
    """What `evolve` remembers at a site: the old bits before it and on it, and the state beyond."""

    before: int
    here: int
    hidden: Label


def evolve(rule: Rule, chain: Automaton, t: int) -> Automaton:
    """Return the state of the infinite chain at time t + 1, from that at time t.

    Words start on an odd site. The new automaton shows the new bit of each site, and sums over the
    old bits, which it reads one site ahead.
    """

    def move(phase: int, window: _Window, letter: int) -> Iterator[tuple[_Window, Scalar]]:
        before, here, hidden = window
        moves = (phase + 1 + t) % 2 == 0
        for after in (0, 1):
            if letter == (rule.chi(before, here, after) if moves else here):
                for target, weight in chain.moves(phase + 1, hidden, after):
                    yield _Window(here, after, target), weight

    def final(phase: int, window: _Window) -> Scalar:
        return chain.final(phase + 1, window.hidden)

    start: Vector = {}
    before_site_0 = chain.later().starts[0]
    for before, here in product((0, 1), repeat=2):
        after_site_0 = linear.apply(before_site_0, chain.steps[1][before])
        for hidden, weight in linear.apply(after_site_0, chain.steps[0][here]).items():
            start[_Window(before, here, hidden)] = weight
    return Automaton.explore([start], move, final)


class Change(NamedTuple):
    """A word along the chain, and its probability before and after one period."""

    word: Word
    before: Scalar
    after: Scalar


def changed_word(rule: Rule, chain: Automaton) -> Change | None:
    """Return a shortest word whose probability changes in one period, if there is one."""
    chain = chain.minimal()
    later = evolve(rule, evolve(rule, chain, 0).minimal(), 1)
    word = chain.counterexample(later)
    return None if word is None else Change(word, chain.weight(word), later.weight(word))


def as_ring(configuration: WordLike) -> Word:
    """Return the bits of a ring, whose length must be even."""
    bits = as_word(configuration)
    if len(bits) % 2 or not bits:
        raise ValueError(
            f"a ring needs an even number of sites, at least 2, but this has length {len(bits)}."
        )
    return bits


def number_of(bits: Word) -> int:
    """Return the index of a configuration in a state vector: site 1 is its highest bit, Eq. (5)."""
    return int("".join(map(str, bits)), 2)


def _ring_size(sites: int) -> int:
    limits.require(
        as_count(sites, "sites"), limits.MATRIX_SITES, "The number of sites", "Use `step` instead."
    )
    return len(as_ring([0] * sites))


def _permutation(sites: int, image: Callable[[Word], Word]) -> sympy.ImmutableSparseMatrix:
    entries = {(number_of(image(s)), k): 1 for k, s in enumerate(product((0, 1), repeat=sites))}
    return sympy.ImmutableSparseMatrix(2**sites, 2**sites, entries)
