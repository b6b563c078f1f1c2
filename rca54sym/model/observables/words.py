"""Whole words: their probabilities, Eq. (37), conditional ones, Eq. (29), and random words."""

import random
from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

import sympy

from rca54sym import limits
from rca54sym.exact import walk
from rca54sym.exact.automaton import Word
from rca54sym.exact.linear import Label
from rca54sym.exact.polynomial import ONE, Scalar
from rca54sym.exact.walk import Walk
from rca54sym.model.inputs import as_count
from rca54sym.model.process import Process
from rca54sym.numeric.numerics import approximate
from rca54sym.progress import progress

_REMEDY = "Ask for single words with `probability`, or for `count_distribution`."

FloatRow = tuple[tuple[Label, float], ...]
"""The row (L| A[b₀] A′[b₁] ⋯ in floating point, scaled to weight one."""


class _Option(NamedTuple):
    """The chance of a letter, and the row after it."""

    chance: float
    row: FloatRow


def probability(process: Process, word: Word) -> sympy.Expr:
    """Return q(b₀b₁⋯) = (L| A[b₀] A′[b₁] ⋯ |R)."""
    return process.restored(walk.probability(process.field, process.automaton, word))


def counting_formula(process: Process, word: Word) -> dict[sympy.Expr, int]:
    """Return q as {factor: exponent}, Eq. (48)."""
    q = walk.probability(process.field, process.automaton, word)
    powers = [(q, 1)] if q.is_number else [f.as_base_exp() for f in sympy.Mul.make_args(q)]
    powers.sort(key=lambda power: sympy.default_sort_key(power[0]))
    return {process.restored(base): int(exponent) for base, exponent in powers}


def conditional(process: Process, word: Word, parity: int) -> sympy.Expr:
    """Return q(b₀ ⋯ bₖ)/q(b₀ ⋯ bₖ₋₁), where the last letter stands at a time of this parity."""
    if not word:
        raise ValueError("give the bits one by one, as in f(0, 0, 0, 1).")
    starts_odd = (len(word) - 1 - parity) % 2
    automaton = process.automaton.later() if starts_odd else process.automaton
    given = automaton.weight(word[:-1])
    return process.to_sympy(automaton.weight(word) / given) if given else sympy.S.Zero


def probabilities(process: Process, n: int) -> dict[str, sympy.Expr]:
    """Return {word: q} for the words of n letters with q ≠ 0, in alphabetical order."""
    reader = Walk(process.automaton)
    _refuse_too_many(reader, n)
    # Words that agree in where they lead and in their weight are carried along together.
    groups: dict[tuple[int, Scalar], list[str]] = {(0, ONE): [""]}
    for _ in progress(range(n), "letters"):
        longer: dict[tuple[int, Scalar], list[str]] = {}
        for (node, weight), members in groups.items():
            for letter in (0, 1):
                factor, target = reader.step(node, letter)
                if factor:
                    group = longer.setdefault((target, weight * factor), [])
                    group.extend(word + "01"[letter] for word in members)
        groups = longer
    written: dict[Scalar, sympy.Expr] = {}
    found: dict[str, sympy.Expr] = {}
    for (_, weight), members in progress(groups.items(), "probabilities"):
        if weight not in written:
            written[weight] = process.to_sympy(weight)
        found.update(dict.fromkeys(members, written[weight]))
    return dict(sorted(found.items()))


def _refuse_too_many(reader: Walk, n: int) -> None:
    limits.require(n, limits.LISTED_LETTERS, "The length of the words", _REMEDY)
    counts = Counter([0])
    for _ in range(n):
        longer: Counter[int] = Counter()
        for node, count in counts.items():
            for target in reader.successors(node):
                longer[target] += count
        counts = longer
        limits.require(counts.total(), limits.WORDS, f"The number of words of {n} letters", _REMEDY)


def sample(process: Process, n: int, seed: int | None) -> str:
    """Draw a word letter by letter, from conditional probabilities in floating point."""
    if process.parameters:
        raise ValueError(
            "a sample needs numbers for the parameters, as in Equilibrium(p_l=0.3, p_r=0.2)."
        )
    limits.require(
        n, limits.WORD_LETTERS, "The length of the sample", "Draw several, with different seeds."
    )
    rng = random.Random(None if seed is None else as_count(seed, "seed"))
    automaton = process.automaton
    floats = {
        x: float(approximate(process.restored(e), {}, 53)) for x, e in process.entries.items()
    }

    def option(phase: int, row: FloatRow, letter: int) -> _Option:
        moved: dict[Label, float] = defaultdict(float)
        for i, weight in row:
            for j, entry in automaton.moves(phase, i, letter):
                moved[j] += weight * floats[entry]
        column = automaton.finals[1 - phase]
        chance = sum(weight * floats[column[j]] for j, weight in moved.items() if j in column)
        scaled = tuple((j, weight / chance) for j, weight in moved.items()) if chance > 0 else ()
        return _Option(chance, scaled)

    @lru_cache(maxsize=10_000)
    def options(phase: int, row: FloatRow) -> tuple[_Option, _Option]:
        return option(phase, row, 0), option(phase, row, 1)

    row, letters = tuple((i, floats[x]) for i, x in automaton.starts[0].items()), []
    for time in progress(range(n), "letters"):
        empty, occupied = options(time % 2, row)
        is_one = rng.random() * (empty.chance + occupied.chance) < occupied.chance
        row = occupied.row if is_one else empty.row
        letters.append("01"[is_one])
    return "".join(letters)
