"""States in space that are a product of non-negative matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import automaton_of
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.tower import field_of
from rca54sym.files import PathLike, parse_json, read_text
from rca54sym.model.derivation.derive import derive_time_state
from rca54sym.model.inputs import as_square_pairs
from rca54sym.model.process import Process
from rca54sym.model.space_state import SpaceState
from rca54sym.model.states import definitions
from rca54sym.model.states.perron import NO_LEADER, leading_eigenvalue, period_of, sample_points
from rca54sym.model.time_state import TimeState
from rca54sym.printing.display import Equation

Matrices = tuple[ImmutableMatrix, ...]


class ChainState(SpaceState):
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
        eigenvalue = leading_eigenvalue(field, transfer, sample_points(entries))
        self._set(first, tuple(matrix / eigenvalue for matrix in second))
        if period_of(self._automaton) > 2:
            raise ValueError(
                NO_LEADER.format("it is periodic, so other eigenvalues are equally large")
            )

    @classmethod
    def _normalised(cls, odd: Matrices, even: Matrices) -> ChainState:
        """Make a state whose leading eigenvalue is known to be 1."""
        state = cls.__new__(cls)
        state._set(odd, even)
        return state

    def _set(self, odd: Matrices, even: Matrices) -> None:
        field, transfer = _transfer(
            {x for matrix in (*odd, *even) for x in matrix.values()}, odd, even
        )
        size = odd[0].rows
        lefts, rights = (
            linear.left_eigenvectors(M, range(size), ONE)
            for M in (transfer, linear.transpose(transfer))
        )
        if len(lefts) != 1:
            raise ValueError(NO_LEADER.format("it falls apart into several states"))
        right = linear.combine([(ONE / rights[0][min(rights[0])], rights[0])])
        left = linear.combine([(ONE / linear.dot(lefts[0], right), lefts[0])])
        self._odd, self._even = (
            tuple(m.applyfunc(lambda x: field.to_sympy(field(x))) for m in pair)
            for pair in (odd, even)
        )
        self._left, self._right = (linear.to_matrix(field, {0: v}, 1, size) for v in (left, right))
        self._field, self._automaton = (
            field,
            automaton_of(field, odd, even, self._left, self._right).trimmed(),
        )

    @classmethod
    def load(cls, path: PathLike) -> ChainState:
        """Read a file {"odd": [M0, M1], "even": [M0, M1]} of numbers or formula strings."""
        return cls.from_data(parse_json(read_text(path), path), path)

    @staticmethod
    def from_data(data: object, path: PathLike) -> ChainState:
        """Return the state in JSON that was read from the file at `path`."""
        if not isinstance(data, dict) or not data.keys() >= {"odd", "even"}:
            raise ValueError(
                f'{path} is not a state file. It must hold {{"odd": [M0, M1], "even": [M0, M1]}}.'
            )
        try:
            return ChainState(data["odd"], data["even"])
        except TypeError as error:
            raise ValueError(f"in {path}, {error}") from None

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return ChainState._normalised, (self._odd, self._even)

    def __repr__(self) -> str:
        return f"<ChainState of dimension {self._left.cols}>"

    def shown_equations(self) -> list[Equation]:
        sites = (("odd", self.odd), ("even", self.even))
        matrices = [
            (rf"M^{{\text{{{name}}}}}_{b}", pair[b]) for name, pair in sites for b in (0, 1)
        ]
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

    def time_state(self) -> TimeState:
        """Return what one place sees in time under Rule 54, which must leave the state unchanged.

        For another rule, see `derive_time_state`.
        """
        return self._time_state

    @cached_property
    def _time_state(self) -> TimeState:
        return derive_time_state(definitions.RULE, self, limits.MAX_DIMENSION)

    @cached_property
    def process(self) -> Process:
        """The form that the package computes with. Its words start on an odd site."""
        return Process(self._field, self._automaton)


def _transfer(
    entries: Iterable[sympy.Expr], odd: Matrices, even: Matrices
) -> tuple[Field, linear.Matrix]:
    field = field_of(sorted(entries, key=sympy.default_sort_key))
    sums = (
        linear.weighted_sum([ONE, ONE], [linear.matrix_from(field, m) for m in pair])
        for pair in (odd, even)
    )
    return field, linear.multiply(*sums)
