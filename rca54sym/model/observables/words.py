"""Whole words of a time state: all of one length, their conditional probabilities, and random ones."""

import random
from collections import Counter
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import sympy

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.walk import Walk
from rca54sym.model.inputs import as_count
from rca54sym.numeric.numerics import approximate
from rca54sym.progress import progress

_REMEDY = "Ask for single words with `probability`, or for `count_distribution`."


def probabilities(
    automaton: Automaton, n: int, convert: Callable[[Scalar], sympy.Expr]
) -> dict[str, sympy.Expr]:
    """Return {word: convert(q)} for the words of n letters with q ≠ 0, in alphabetical order."""
    walk = Walk(automaton)
    _refuse_too_many(walk, n)
    # Words that agree in their weight and in where they lead are carried along together.
    groups: dict[tuple[int, Scalar], list[str]] = {(0, ONE): [""]}
    for _ in progress(range(n), "letters"):
        longer: dict[tuple[int, Scalar], list[str]] = {}
        for (node, weight), members in groups.items():
            for letter in (0, 1):
                factor, target = walk.step(node, letter)
                if factor:
                    longer.setdefault((target, weight * factor), []).extend(
                        w + "01"[letter] for w in members
                    )
        groups = longer
    written = cache(convert)
    found: dict[str, sympy.Expr] = {}
    for (_, weight), members in progress(groups.items(), "probabilities"):
        found.update(dict.fromkeys(members, written(weight)))
    return dict(sorted(found.items()))


def _refuse_too_many(walk: Walk, n: int) -> None:
    limits.require(n, limits.LISTED_LETTERS, "The length of the words", _REMEDY)
    counts = Counter([0])
    for _ in range(n):
        longer: Counter[int] = Counter()
        for node, count in counts.items():
            for target in walk.successors(node):
                longer[target] += count
        counts = longer
        limits.require(counts.total(), limits.WORDS, f"The number of words of {n} letters", _REMEDY)


def conditional(automaton: Automaton, word: Word, parity: int) -> Scalar:
    """Return the probability of the last letter, at a time of this parity, given the letters before it."""
    if not word:
        raise ValueError("give the bits one by one, as in f(0, 0, 0, 1).")
    automaton = automaton.later() if (len(word) - 1 - parity) % 2 else automaton
    given = automaton.weight(word[:-1])
    return automaton.weight(word) / given if given else ZERO


def sample(automaton: Automaton, n: int, seed: Any, convert: Callable[[Scalar], sympy.Expr]) -> str:
    """Draw a word letter by letter, from conditional probabilities in floating point."""
    limits.require(
        n, limits.WORD_LETTERS, "The length of the sample", "Draw several, with different seeds."
    )
    rng = random.Random(None if seed is None else as_count(seed, "seed"))
    floats = automaton.map(cache(lambda x: float(approximate(convert(x), {}, 53))))

    @lru_cache(maxsize=10_000)
    def options(phase: int, belief: tuple[tuple[int, float], ...]) -> list[tuple[float, Any]]:
        found = []
        for matrix in floats.steps[phase]:
            vector = linear.apply(dict(belief), matrix)
            chance = sum(
                w * floats.finals[1 - phase].get(state, 0.0) for state, w in vector.items()
            )
            found.append(
                (
                    chance,
                    tuple((state, w / chance) for state, w in vector.items()) if chance > 0 else (),
                )
            )
        return found

    belief, letters = tuple(floats.starts[0].items()), []
    for time in progress(range(n), "letters"):
        (zero, after_zero), (one, after_one) = options(time % 2, belief)
        occupied = rng.random() * (zero + one) < one
        belief = after_one if occupied else after_zero
        letters.append("01"[occupied])
    return "".join(letters)
