"""States in space that are a product of non-negative matrices, and the soliton gas among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import product
from math import gcd
from typing import Any

import sympy
from sympy import ImmutableMatrix

from .. import limits
from ..algebra import linear, numerics, walk
from ..algebra.automaton import Automaton, Word
from ..algebra.field import Field
from ..algebra.polynomial import ONE, Scalar
from ..algebra.roots import PolyRoot, roots_of
from ..algebra.tower import field_of
from ..errors import Undefined
from ..files import PathLike, parse_json, read_text
from ..output.display import Displayed, Equation
from .dynamics import Rule, evolve
from .inputs import Parameter, WordLike, as_square_pairs, as_word, exact, in_range, shown
from .spectral import automaton_of
from .value import Value

Matrices = tuple[ImmutableMatrix, ...]
_NO_LEADER = "the state has no single leading eigenvalue: {}. Give one ergodic part of it."


class ChainState(Value, Displayed):
    """The state ⟨left| odd[s₁] even[s₂] odd[s₃] ⋯ |right⟩ of the infinite chain.

    `odd` and `even` are pairs of non-negative square matrices, one for each bit. `even` is divided by the
    leading eigenvalue of the transfer matrix, and the boundary vectors are its eigenvectors.

    >>> no_11 = [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]
    >>> ChainState(no_11, no_11).probability("1")
    1/2 - sqrt(5)/10
    """

    def __init__(self, odd: Any, even: Any) -> None:
        first, second = as_square_pairs(odd=odd, even=even)
        entries = {x for matrix in (*first, *second) for x in matrix.values()}
        field, transfer = _transfer(entries, first, second)
        eigenvalue = _leading_eigenvalue(field, transfer, _sample_points(entries))
        self._set(first, tuple(matrix / eigenvalue for matrix in second))
        if _period(self._automaton) > 2:
            raise ValueError(_NO_LEADER.format("it is periodic, so other eigenvalues are equally large"))

    @classmethod
    def _normalised(cls, odd: Matrices, even: Matrices) -> ChainState:
        """Make a state whose leading eigenvalue is known to be 1."""
        state = cls.__new__(cls)
        state._set(odd, even)
        return state

    def _set(self, odd: Matrices, even: Matrices) -> None:
        field, transfer = _transfer({x for matrix in (*odd, *even) for x in matrix.values()}, odd, even)
        size = odd[0].rows
        lefts, rights = (linear.left_eigenvectors(M, range(size), ONE) for M in (transfer, linear.transpose(transfer)))
        if len(lefts) != 1:
            raise ValueError(_NO_LEADER.format("it falls apart into several states"))
        right = linear.combine([(ONE / rights[0][min(rights[0])], rights[0])])
        left = linear.combine([(ONE / linear.dot(lefts[0], right), lefts[0])])
        self._odd, self._even = (
            tuple(m.applyfunc(lambda x: field.to_sympy(field(x))) for m in pair) for pair in (odd, even)
        )
        self._left, self._right = (linear.to_matrix(field, {0: v}, 1, size) for v in (left, right))
        self._field, self._automaton = field, trimmed(automaton_of(field, odd, even, self._left, self._right))

    @classmethod
    def load(cls, path: PathLike) -> ChainState:
        """Read a file {"odd": [M0, M1], "even": [M0, M1]}, whose entries are numbers or formula strings."""
        data = parse_json(read_text(path), path)
        if not isinstance(data, dict) or not data.keys() >= {"odd", "even"}:
            raise ValueError(f'{path} is not a state file. It must hold {{"odd": [M0, M1], "even": [M0, M1]}}.')
        try:
            return cls(data["odd"], data["even"])
        except TypeError as error:
            raise ValueError(f"in {path}, {error}") from None

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return ChainState._normalised, (self._odd, self._even)

    def __repr__(self) -> str:
        return f"<ChainState of dimension {self._left.cols}>"

    def _equations(self) -> list[Equation]:
        sites = (("odd", self.odd), ("even", self.even))
        matrices = [(rf"M^{{\text{{{name}}}}}_{b}", pair[b]) for name, pair in sites for b in (0, 1)]
        return [*matrices, (r"\langle l|", self.left), (r"|r\rangle", self.right)]

    @property
    def odd(self) -> Matrices:
        """The matrices of the odd sites."""
        return self._odd

    @property
    def even(self) -> Matrices:
        """The matrices of the even sites, normalised."""
        return self._even

    @property
    def left(self) -> ImmutableMatrix:
        """The row that stands before an odd site."""
        return self._left

    @cached_property
    def right(self) -> ImmutableMatrix:
        """The column that stands after an even site."""
        return self._right.T

    def probability(self, word: WordLike, primed: bool = False) -> sympy.Expr:
        """Return the probability of a word that starts on an odd site, or if `primed` on an even one."""
        return walk.probability(self._field, self._automaton.later() if primed else self._automaton, as_word(word))

    def is_stationary(self, rule: int = 54) -> bool:
        """Decide whether one period of the rule leaves the probability of every word, of any length, unchanged."""
        return changed_word(Rule(rule), self._automaton) is None

    @property
    def _chain(self) -> tuple[Field, Automaton]:
        return self._field, self._automaton


def changed_word(rule: Rule, chain: Automaton) -> tuple[Word, Scalar, Scalar] | None:
    """Return a shortest word whose probability changes in one period, with both values, or None."""
    chain = chain.minimal()
    later = evolve(rule, evolve(rule, chain, 0).minimal(), 1)
    word = chain.counterexample(later)
    return None if word is None else (word, chain.weight(word), later.weight(word))


def trimmed(chain: Automaton) -> Automaton:
    """Drop the hidden states that are never visited, and number the others from 0 in each phase."""
    starts = [chain.starts[0], chain.later().starts[0]]
    kept = [sorted(start.keys() & final.keys()) for start, final in zip(starts, chain.finals)]
    numbers = [{state: k for k, state in enumerate(states)} for states in kept]

    def vector(v: linear.Vector, phase: int) -> linear.Vector:
        return {numbers[phase][state]: w for state, w in v.items() if state in numbers[phase]}

    steps = [
        [{k: vector(matrix.get(state, {}), 1 - phase) for state, k in numbers[phase].items()} for matrix in step]
        for phase, step in enumerate(chain.steps)
    ]
    return Automaton([vector(starts[0], 0)], steps, [vector(final, phase) for phase, final in enumerate(chain.finals)])


def _transfer(entries: Iterable[sympy.Expr], odd: Matrices, even: Matrices) -> tuple[Field, linear.Matrix]:
    field = field_of(sorted(entries, key=sympy.default_sort_key))
    sums = (linear.weighted_sum([ONE, ONE], [linear.matrix_from(field, m) for m in pair]) for pair in (odd, even))
    return field, linear.multiply(*sums)


def _sample_points(entries: set[sympy.Expr]) -> list[dict[sympy.Symbol, sympy.Expr]]:
    """Return a few values of the symbols at which no weight is negative."""
    ordered = sorted(entries, key=sympy.default_sort_key)
    for entry in ordered:
        in_range(entry, "a weight", None, "The weights of a state cannot be negative.")
    names = sorted({x for entry in entries for x in entry.free_symbols}, key=str)
    rising = [sympy.Rational(11 + 2 * k, 23 + 2 * k) for k in range(len(names))]
    points = [
        dict(zip(names, (value * sympy.Rational(*scale) for value in values)))
        for scale in ((1, 1), (1, 41), (13, 1))
        for values in (rising, rising[::-1])
    ]

    def allowed(point: dict[sympy.Symbol, sympy.Expr]) -> bool:
        try:
            return all(numerics.sign(entry, point) >= 0 for entry in ordered)
        except Undefined:
            return False

    if not (points := list(filter(allowed, points if names else [{}]))):
        raise ValueError("some weight is negative at every value of the symbols that was tried. Check the signs.")
    return points


def _leading_eigenvalue(
    field: Field, transfer: linear.Matrix, points: list[dict[sympy.Symbol, sympy.Expr]]
) -> sympy.Expr:
    tops = {}
    for f, power in field.factor(linear.characteristic_polynomial(transfer, list(transfer))):
        tops[roots_of(field, f)[-1] if len(f) <= 3 else PolyRoot(0, *map(field.to_sympy, reversed(f)))] = power

    def leader(point: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
        real = [top for top in tops if not numerics.approximate(top, point, 200).imag]
        return max(real, key=numerics.by_value(point))

    eigenvalue, *others = dict.fromkeys(map(leader, points))
    if others:
        raise ValueError(_NO_LEADER.format("which one leads depends on the symbols"))
    if eigenvalue == 0:
        raise ValueError(
            "every long word has weight zero in this state, as its leading eigenvalue is 0. Check the matrices."
        )
    if tops[eigenvalue] > 1:
        raise ValueError(_NO_LEADER.format(f"{shown(eigenvalue)} is repeated"))
    return eigenvalue


def _period(chain: Automaton) -> int:
    """Return the greatest common divisor of the lengths of the cycles, in sites."""
    steps, depths, period = [chain.either(0), chain.either(1)], {(0, 0): 0}, 0
    queue = list(depths)
    for phase, state in queue:
        for target in ((1 - phase, s) for s in steps[phase][state]):
            if target not in depths:
                depths[target] = depths[phase, state] + 1
                queue.append(target)
            period = gcd(period, depths[phase, state] + 1 - depths[target])
    return period


def soliton_gas(left: Iterable[Parameter], right: Iterable[Parameter]) -> ChainState:
    """Return the stationary state of Rule 54 in which the gaps between movers are independent.

    `left[k]` is the chance that a left slot holds a mover, k empty slots after the last one; its last entry
    holds from then on. One hazard a side is the paper's state.

    >>> soliton_gas(["1/5", "1/3"], ["2/7"]).is_stationary()
    True
    """
    hazards = _hazards(left, "left"), _hazards(right, "right")
    size = 4 * len(hazards[0]) * len(hazards[1])
    limits.require(size, limits.STATE_DIMENSION, "Four times the product of the numbers of hazards", "Use fewer.")
    states = list(product(product((0, 1), repeat=2), product(*(range(len(h)) for h in hazards))))

    def moves(odd: bool) -> Iterator[tuple[int, int, int, sympy.Expr]]:
        for row, (bits, ages) in enumerate(states):
            side = 0 if odd != (bits == (1, 1)) else 1
            hazard = hazards[side][ages[side]]
            for mover, weight in ((0, 1 - hazard), (1, hazard)):
                bit = mover ^ (bits == (0, 1))
                age = 0 if mover else min(ages[side] + 1, len(hazards[side]) - 1)
                yield bit, row, states.index(((bits[1], bit), (*ages[:side], age, *ages[side + 1 :]))), weight

    def matrices(odd: bool) -> Matrices:
        entries = [{(i, j): weight for bit, i, j, weight in moves(odd) if bit == b} for b in (0, 1)]
        return tuple(ImmutableMatrix(sympy.SparseMatrix(size, size, table)) for table in entries)

    return ChainState._normalised(matrices(True), matrices(False))


def _hazards(values: Iterable[Parameter], name: str) -> list[sympy.Expr]:
    if not isinstance(values, Iterable) or isinstance(values, str):
        raise TypeError(f'{name} must be a list of hazards such as ["1/5", "1/3"], but is {shown(values)}.')
    hazards = [in_range(exact(h, f"{name}[{k}]", None), f"{name}[{k}]", 1) for k, h in enumerate(values)]
    if not hazards:
        raise ValueError(f"{name} needs at least one hazard.")
    return hazards
