"""Guessing the influences from words of finite length, or showing that no small time state exists.

The search runs modulo a large prime, where arithmetic is quick. It only has to learn how long the
words must be. Those are then worked out exactly, once.
"""

import random
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, cast

from flint import nmod, nmod_mat

from rca54sym import limits
from rca54sym.errors import DimensionExceeded
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Label, Matrix, Vector
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.model.derivation.influence import Half
from rca54sym.model.dynamics import Rule
from rca54sym.progress import progress

_MINOR = 400  # rows and columns of the matrix q(uv) that a lower bound looks at


class Timed(NamedTuple):
    """A state of a finite influence, and the number of letters that have been read."""

    time: int
    state: Label


class HalfWord(NamedTuple):
    """A prefix or a suffix of a word, held as the vectors that it gives in the two influences."""

    left: list[Vector]
    right: list[Vector]


def find_influences(
    rule: Rule, field: Field, chain: Automaton, max_dimension: int
) -> tuple[Automaton, Automaton]:
    """Return a guess of the left and the right influence, or raise `DimensionExceeded`."""
    lengths = needed_lengths(rule, field, chain, max_dimension)
    guesses = []
    for half, length in zip(Half.both(rule, chain), lengths):
        sweep = progress(half.sweep(), "exact sweep", length // 2)
        guesses.append(guess(next(islice(sweep, length // 2 - 1, None))))
    return guesses[0], guesses[1]


def needed_lengths(rule: Rule, field: Field, chain: Automaton, max_dimension: int) -> list[int]:
    """Return for each half the length of the words from which its influence can be guessed."""
    residue = field.residues()
    prime = residue(ONE).modulus()
    halves = Half.both(rule, chain.map(residue))
    lengths: dict[int, int] = {}
    guesses: dict[int, Automaton] = {}
    ranks, bound = [0, 0], 1
    tried = progress(range(2, limits.SEARCH_LETTERS + 1, 2), "word length")
    for length, left, right in zip(tried, halves[0].sweep(), halves[1].sweep()):
        for side, influence in enumerate((left, right)):
            has_grown = max(influence.dimensions) != ranks[side]
            ranks[side] = max(influence.dimensions)
            if not has_grown and side not in guesses:
                candidate = guess(influence)
                if halves[side].is_fixed_point(candidate):
                    lengths[side], guesses[side] = length, candidate
        if len(guesses) == 2:
            bound = max(guesses[0].times(guesses[1]).minimal().dimensions)
            if bound <= max_dimension:
                return [lengths[0], lengths[1]]
        elif ranks[0] * ranks[1] > max_dimension or length == limits.SEARCH_LETTERS:
            bound = max(bound, hankel_rank(left, right, prime))
        if bound > max_dimension:
            raise too_large(rule, bound, max_dimension)
        if max(ranks) > limits.INFLUENCE_RANK:
            break
    raise DimensionExceeded(
        f"the search reached its limits (words of {limits.SEARCH_LETTERS} letters, influences of "
        f"rank {limits.INFLUENCE_RANK}) with no time state. It has dimension at least {bound}.",
        bound,
    )


def growth(rule: Rule, field: Field, chain: Automaton) -> Iterator[tuple[int, int]]:
    """Yield each even length of word, and a dimension that the words of this length need."""
    residue, bound = field.residues(), 1
    halves = Half.both(rule, chain.map(residue))
    lengths = progress(range(2, limits.SEARCH_LETTERS + 1, 2), "word length")
    for length, left, right in zip(lengths, halves[0].sweep(), halves[1].sweep()):
        bound = max(bound, hankel_rank(left, right, residue(ONE).modulus()))
        yield length, bound
        if max(*left.dimensions, *right.dimensions) > limits.INFLUENCE_RANK:
            break


def too_large(rule: Rule, bound: int, max_dimension: int) -> DimensionExceeded:
    """Return the error for a proved lower bound that is past what was allowed."""
    if bound > limits.MAX_DIMENSION:
        reason = f"the limit of {limits.MAX_DIMENSION}. It may have none of finite dimension."
    else:
        reason = f"max_dimension = {max_dimension}. Raise that to search further."
    return DimensionExceeded(
        f"any time state of this state under rule {rule.number} has dimension at least {bound}, "
        f"which is past {reason}",
        bound,
    )


def guess(influence: Automaton) -> Automaton:
    """Return the automaton of period two that the first half of a finite influence suggests.

    States at times of equal parity are merged if the letters that remain cannot tell them apart.
    """

    def move(_: int, now: Timed, letter: int) -> Iterator[tuple[Timed, Scalar]]:
        for state, weight in influence.moves(now.time, now.state, letter):
            yield Timed(now.time + 1, state), weight

    def final(_: int, now: Timed) -> Scalar:
        return influence.final(now.time, now.state)

    starts: list[Vector] = []
    for start in influence.starts:
        starts.append({Timed(0, state): weight for state, weight in start.items()})
    middle = (influence.period - 1) // 2
    unrolled = Automaton.explore(starts, move, final)
    return unrolled.minimal(trusted=lambda now: cast(Timed, now).time <= middle)


def hankel_rank(left: Automaton, right: Automaton, prime: int) -> int:
    """Return the rank, modulo `prime`, of part of the matrix q(uv) = Σ_α F[α, uv] G[α, uv].

    u and v are words of half the length. A time state of dimension d makes every larger minor
    vanish, modulo any prime, so this is a lower bound on d.
    """
    middle, rng = (left.period - 1) // 2, random.Random(0)
    prefixes = [HalfWord(list(left.starts), list(right.starts))]
    suffixes = [HalfWord([left.finals[-1]], [right.finals[-1]])]
    for time in range(middle):
        prefixes = _longer(prefixes, list(left.steps[time]), list(right.steps[time]), rng)
        left_back = [linear.transpose(matrix) for matrix in left.steps[-2 - time]]
        right_back = [linear.transpose(matrix) for matrix in right.steps[-2 - time]]
        suffixes = _longer(suffixes, left_back, right_back, rng)

    def dense(vectors: list[Vector], influence: Automaton) -> nmod_mat:
        size, one = influence.dimensions[middle], nmod(1, prime)
        entries = [cast(nmod, one * v.get(k, 0)) for v in vectors for k in range(size)]
        return nmod_mat(len(vectors), size, entries, prime)

    left_ends = dense([v.left[0] for v in suffixes], left).transpose()
    right_ends = dense([v.right[0] for v in suffixes], right).transpose()
    q = [nmod(0, prime)] * (len(prefixes) * len(suffixes))
    for alpha in range(len(left.starts)):
        F = dense([u.left[alpha] for u in prefixes], left) * left_ends
        G = dense([u.right[alpha] for u in prefixes], right) * right_ends
        q = [total + f * g for total, f, g in zip(q, F.entries(), G.entries())]
    return int(nmod_mat(len(prefixes), len(suffixes), q, prime).rank())


def _longer(
    words: list[HalfWord], left: list[Matrix], right: list[Matrix], rng: random.Random
) -> list[HalfWord]:
    """Add each letter to each word. Drop the words that cannot occur, and thin out the rest."""
    possible = []
    for word in words:
        for letter in (0, 1):
            in_left = [linear.apply(vector, left[letter]) for vector in word.left]
            in_right = [linear.apply(vector, right[letter]) for vector in word.right]
            if any(f and g for f, g in zip(in_left, in_right)):
                possible.append(HalfWord(in_left, in_right))
    return rng.sample(possible, min(len(possible), _MINOR))
