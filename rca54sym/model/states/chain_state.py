"""States in space that are a product of non-negative matrices, as Eq. (23) is of W and W′."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import sympy
from sympy import ImmutableMatrix

from rca54sym import limits
from rca54sym.exact import linear
from rca54sym.exact.automaton import automaton_of
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE
from rca54sym.files import PathLike, parse_json, read_text
from rca54sym.model.derivation.derive import derive_time_state
from rca54sym.model.immutable import Recipe
from rca54sym.model.inputs import Parameter, as_square_pairs, exact, in_range, shown
from rca54sym.model.nonzero_fields import guarded_field
from rca54sym.model.process import Process
from rca54sym.model.space_state import SpaceState
from rca54sym.model.state import Substitution
from rca54sym.model.states import definitions
from rca54sym.model.states.perron import NO_LEADER, allowed_points, leading_eigenvalue, period_of
from rca54sym.model.time_state import TimeState
from rca54sym.printing.display import Equation

SiteMatrices = tuple[ImmutableMatrix, ...]


class ChainState(SpaceState):
    """The state p(s₁s₂s₃…) = ⟨l| odd[s₁] even[s₂] odd[s₃] ⋯ |r⟩ of the infinite chain.

    `odd` and `even` are pairs of non-negative square matrices, one for each bit. `even` is divided
    by the leading eigenvalue of T = (odd[0] + odd[1])(even[0] + even[1]), and ⟨l| and |r⟩ are the
    eigenvectors of T for it, with ⟨l|r⟩ = 1.

    >>> no_11 = [[[1, 0], [1, 0]], [[0, 1], [0, 0]]]
    >>> ChainState(no_11, no_11).probability("1")
    1/2 - sqrt(5)/10
    """

    def __init__(self, odd: object, even: object) -> None:
        first, second = as_square_pairs(odd=odd, even=even)
        weights = _weights(first, second)
        field = guarded_field(weights)
        transfer = _transfer(field, first, second)
        eigenvalue = leading_eigenvalue(field, transfer, allowed_points(weights))
        self._set(first, tuple(matrix / eigenvalue for matrix in second))
        if period_of(self.process.automaton) > 2:
            reason = "it is periodic, so other eigenvalues are equally large"
            raise ValueError(NO_LEADER.format(reason))

    @staticmethod
    def _normalised(odd: SiteMatrices, even: SiteMatrices) -> ChainState:
        """Make a state whose leading eigenvalue is known to be 1. Pickles hold this name."""
        state = ChainState.__new__(ChainState)
        state._set(odd, even)
        return state

    def _set(self, odd: SiteMatrices, even: SiteMatrices) -> None:
        self._field = field = guarded_field(_weights(odd, even))
        size, transfer = odd[0].rows, _transfer(field, odd, even)
        rows = linear.left_eigenvectors(transfer, range(size), ONE)
        if len(rows) != 1:
            raise ValueError(NO_LEADER.format("it falls apart into several states"))
        (column,) = linear.left_eigenvectors(linear.transpose(transfer), range(size), ONE)
        first_entry = next(column[k] for k in range(size) if k in column)
        right = linear.scaled(ONE / first_entry, column)
        left = linear.scaled(ONE / linear.dot(rows[0], right), rows[0])

        def simplified(matrix: ImmutableMatrix) -> ImmutableMatrix:
            return matrix.applyfunc(lambda x: field.to_sympy(field(x)))

        self._odd, self._even = tuple(map(simplified, odd)), tuple(map(simplified, even))
        self._left = linear.to_matrix(field, {0: left}, 1, size)
        self._right = linear.to_matrix(field, {0: right}, 1, size).T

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

    def _recipe(self) -> Recipe:
        return ChainState._normalised, (self.odd, self.even)

    def __eq__(self, other: object) -> bool:
        """A soliton gas equals the plain state with its matrices."""
        return isinstance(other, ChainState) and (self.odd, self.even) == (other.odd, other.even)

    def __hash__(self) -> int:
        return hash((self.odd, self.even))

    def __repr__(self) -> str:
        if (density := self._density_of_independent_sites) is not None:
            return f"product_state({shown(density)!r})"
        return f"<ChainState of dimension {self.left.cols}>"

    def shown_equations(self) -> list[Equation]:
        equations: list[Equation] = []
        for name, pair in (("odd", self.odd), ("even", self.even)):
            equations += [(rf"M^{{\text{{{name}}}}}_{bit}", pair[bit]) for bit in (0, 1)]
        return [*equations, (r"\langle l|", self.left), (r"|r\rangle", self.right)]

    @property
    def weights(self) -> list[sympy.Expr]:
        return _weights(self.odd, self.even)

    def _made_with(self, put: Substitution) -> ChainState:
        return ChainState(list(map(put, self.odd)), list(map(put, self.even)))

    def description(self, number: Callable[[sympy.Expr], str]) -> str:
        if (density := self._density_of_independent_sites) is not None:
            return f"density {number(density)}"
        return f"state of the chain, Rule {self.rule}"

    @property
    def _density_of_independent_sites(self) -> sympy.Expr | None:
        if self.left.cols > 1:
            return None
        odd, even = (self.probability("1", primed) for primed in (False, True))
        return odd if odd == even else None

    @property
    def odd(self) -> SiteMatrices:
        """The matrices of the odd sites."""
        return self._odd

    @property
    def even(self) -> SiteMatrices:
        """The matrices of the even sites, normalised."""
        return self._even

    @property
    def left(self) -> ImmutableMatrix:
        """The row ⟨l| that stands before an odd site."""
        return self._left

    @property
    def right(self) -> ImmutableMatrix:
        """The column |r⟩ that stands after an even site."""
        return self._right

    @cached_property
    def process(self) -> Process:
        """The form that the package computes with. Its words start on an odd site."""
        chain = automaton_of(self._field, self.odd, self.even, self.left, self.right)
        return Process(self._field, chain.trimmed())

    def time_state(self) -> TimeState:
        """Return what one place sees in time under Rule 54, which must leave the state unchanged.

        For another rule, see `derive_time_state`.
        """
        return self._time_state

    @cached_property
    def _time_state(self) -> TimeState:
        return derive_time_state(definitions.RULE, self, limits.MAX_DIMENSION)


def product_state(density: Parameter) -> ChainState:
    """Return the state in which each site holds a 1 with this chance, independently.

    >>> product_state("1/3").probability("011")
    2/27
    """
    chance = in_range(exact(density, "the density", None), "the density", 1)
    site = [[[1 - chance]], [[chance]]]
    return ChainState(site, site)


def _weights(odd: SiteMatrices, even: SiteMatrices) -> list[sympy.Expr]:
    distinct = {x for matrix in (*odd, *even) for x in matrix.values()}
    return sorted(distinct, key=sympy.default_sort_key)


def _transfer(field: Field, odd: SiteMatrices, even: SiteMatrices) -> linear.Matrix:
    """Return T = (odd[0] + odd[1])(even[0] + even[1])."""

    def either(pair: Sequence[ImmutableMatrix]) -> linear.Matrix:
        return linear.weighted_sum([ONE, ONE], [linear.matrix_from(field, m) for m in pair])

    return linear.multiply(either(odd), either(even))
