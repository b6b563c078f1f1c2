"""The time state, Eqs. (28) to (41): the distribution of the word that one place sees in time.

`TimeState` holds the matrices and checks what users give it. Each of its results is computed in
`observables`, from its `process`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import sympy
from sympy import ImmutableMatrix

from rca54sym.exact import linear
from rca54sym.exact.automaton import automaton_of
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE
from rca54sym.model.inputs import (
    Parameter,
    WordLike,
    as_count,
    as_matrix,
    as_square_pairs,
    as_times,
    as_word,
    exact,
    shown,
)
from rca54sym.model.nonzero_fields import StandInValues, guarded_field
from rca54sym.model.observables import (
    correlations,
    counting,
    decay,
    entropy,
    occurrences,
    spectrum,
    words,
)
from rca54sym.model.observables.distribution import Distribution, Origin
from rca54sym.model.observables.occurrences import as_counted
from rca54sym.model.process import Process
from rca54sym.model.state import State, Substitution
from rca54sym.printing.display import Equation
from rca54sym.symbolic.ranged import ranged

Matrices = tuple[ImmutableMatrix, ...]


class TimeState(State):
    """The distribution q(b₀b₁b₂…) = (L| A[b₀] A′[b₁] A[b₂] ⋯ |R), Eq. (37), in any dimension.

    It usually comes from `Equilibrium.time_state` or `derive_time_state`. Without `left` and
    `right`, they are computed as the eigenvectors of the transfer matrix for the eigenvalue 1.

    >>> coin = [[["1/3"]], [["2/3"]]]
    >>> TimeState(coin, coin).probability("011")
    4/27
    """

    weights_are_chances = False  # in another basis, the same state has entries of either sign

    def __init__(self, A: Any, A_prime: Any, left: Any = None, right: Any = None) -> None:
        even, odd = as_square_pairs(A=A, A_prime=A_prime)
        size = even[0].rows
        row, column = _as_vector(left, "left", size), _as_vector(right, "right", size)
        self._set(even, odd, row, column, (), None)

    @classmethod
    def with_stand_ins(
        cls,
        even: Matrices,
        odd: Matrices,
        left: ImmutableMatrix | None,
        right: ImmutableMatrix | None,
        stand_ins: StandInValues,
        certificate: object = None,
    ) -> TimeState:
        """Make a state whose matrices hold symbols that `stand_ins` replaces in every result."""
        state = cls.__new__(cls)
        state._set(even, odd, left, right, stand_ins, certificate)
        return state

    _made = with_stand_ins  # its name in the pickles of 0.1.0

    def _set(
        self,
        even: Matrices,
        odd: Matrices,
        left: ImmutableMatrix | None,
        right: ImmutableMatrix | None,
        stand_ins: StandInValues,
        certificate: object,
    ) -> None:
        """Find or check the boundary vectors, Eq. (40), and scale them so that (L|R) = 1."""
        given = [matrix for matrix in (*even, *odd, left, right) if matrix is not None]
        entries = [x for matrix in given for x in matrix.values()]
        field = guarded_field(entries)
        even_sum, odd_sum = (_summed(field, pair) for pair in (even, odd))
        transfer, size = linear.multiply(even_sum, odd_sum), even[0].rows
        row = _fixed_vector(field, transfer, size, left, "left")
        column = _fixed_vector(field, linear.transpose(transfer), size, right, "right")
        if not _fixes(linear.transpose(odd_sum), column) or not linear.dot(row, column):
            raise ValueError(
                "the probabilities do not sum to 1: "
                "A[0] + A[1] and A'[0] + A'[1] must each fix `right`."
            )
        row = linear.combine([(ONE / linear.dot(row, column), row)])
        self._even, self._odd, self._certificate = even, odd, certificate
        self._left = linear.to_matrix(field, {0: row}, 1, size)
        self._right = linear.to_matrix(field, {0: column}, 1, size)
        automaton = automaton_of(field, even, odd, self._left, self._right)
        self._process = Process(field, automaton, stand_ins, entries)

    @property
    def process(self) -> Process:
        """The form that the package computes with."""
        return self._process

    def _recipe(self) -> Origin:
        parts = self._even, self._odd, self._left, self._right, self.process.stand_ins
        return TimeState.with_stand_ins, parts

    def __reduce__(self) -> tuple[Any, ...]:
        make, arguments = self._recipe()
        return make, (*arguments, self._certificate)

    def __repr__(self) -> str:
        names = ", ".join(sorted(map(str, self.process.parameters)))
        return f"<TimeState of dimension {self.dimension}{' in ' + names if names else ''}>"

    def shown_equations(self) -> list[Equation]:
        even = [(f"A_{b}", matrix) for b, matrix in enumerate(self.A)]
        odd = [(f"A'_{b}", matrix) for b, matrix in enumerate(self.A_prime)]
        return [*even, *odd, ("(L|", self.left), ("|R)", self.right)]

    @property
    def saw(self) -> TimeState:
        return self

    @property
    def rule(self) -> int | None:
        return self.certificate.rule if self.certificate else None

    @property
    def weights(self) -> list[sympy.Expr]:
        return [weight for matrix in (*self.A, *self.A_prime) for weight in matrix.values()]

    @cached_property
    def parameters(self) -> tuple[sympy.Symbol, ...]:
        parts = sympy.Tuple(*self.weights, self.left, self.right)
        return tuple(sorted(parts.free_symbols, key=str))

    def _made_with(self, put: Substitution) -> TimeState:
        even, odd = list(map(put, self.A)), list(map(put, self.A_prime))
        return TimeState(even, odd, put(self.left), put(self.right))

    def description(self, number: Callable[[sympy.Expr], str]) -> str:
        rule = f", Rule {self.rule}" if self.rule is not None else ""
        return f"time state of dimension {self.dimension}{rule}"

    # The matrices

    @property
    def A(self) -> Matrices:
        """A₀ and A₁, for the letters at even times, Eq. (38)."""
        return tuple(map(self.process.restored, self._even))

    @property
    def A_prime(self) -> Matrices:
        """A′₀ and A′₁, for the letters at odd times, Eq. (39)."""
        return tuple(map(self.process.restored, self._odd))

    @property
    def left(self) -> ImmutableMatrix:
        """The row (L|, Eq. (40)."""
        return self.process.restored(self._left)

    @property
    def right(self) -> ImmutableMatrix:
        """The column |R), Eq. (40)."""
        return self.process.restored(self._right.T)

    @property
    def dimension(self) -> int:
        """The size of the matrices."""
        return int(self._left.cols)

    @property
    def certificate(self) -> Any:
        """The `Certificate` that proves a derived state right, or None if it was not derived."""
        return self._certificate

    @cached_property
    def transfer_matrix(self) -> ImmutableMatrix:
        """𝒯 = (A₀ + A₁)(A′₀ + A′₁)."""
        process, size = self.process, self.dimension
        transfer = linear.to_matrix(process.field, process.automaton.transfer(), size, size)
        return process.restored(transfer)

    @cached_property
    def eigenvalues(self) -> tuple[sympy.Expr, ...]:
        """Those of the transfer matrix, 1 first. For the paper's state (1, Λ₂, Λ₃), Eq. (45)."""
        return tuple(decay.eigenvalues(self.process))

    @cached_property
    def degenerate_curve(self) -> sympy.Eq:
        """Where eigenvalues meet. Λ₂,₃ are complex where the left side is negative."""
        return sympy.Eq(decay.discriminant_of(self.process), 0, evaluate=False)

    # Words

    def probability(self, word: WordLike) -> sympy.Expr:
        """Return the probability q of seeing `word` on the saw, Eq. (37).

        >>> from rca54sym import Equilibrium
        >>> Equilibrium().time_state().probability("011")
        p_l/(p_l + p_r + 1)
        >>> Equilibrium().time_state().probability("010")  # a soliton fills two letters
        0
        """
        return words.probability(self.process, as_word(word))

    def probabilities(self, n: int) -> dict[str, sympy.Expr]:
        """Return {word: q} for the words of n letters that can occur."""
        return words.probabilities(self.process, as_count(n, "n"))

    def f(self, *bits: int) -> sympy.Expr:
        """Return the chance of the last bit, at an odd time, given the others, Eq. (29).

        It is 0 if the others cannot occur.
        """
        return words.conditional(self.process, as_word(bits), 1)

    def f_prime(self, *bits: int) -> sympy.Expr:
        """Return the same as `f`, for a last bit at an even time."""
        return words.conditional(self.process, as_word(bits), 0)

    def counting_formula(self, word: WordLike) -> dict[sympy.Expr, int]:
        """Return q as {factor: exponent}: in Eq. (48), the numbers of movers and of gaps.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium().time_state().counting_formula("0001101")
        {p_l: 1, p_r: 1, 1 - p_l: 1, 1 - p_r: 1, p_l + p_r + 1: -1}
        """
        return words.counting_formula(self.process, as_word(word))

    def sample(self, n: int, seed: int | None = None) -> str:
        """Return a random word of n letters. The same seed gives the same word."""
        return words.sample(self.process, as_count(n, "n"), seed)

    # Correlations

    def autocorrelation(self, t: Any) -> sympy.Expr:
        """Return C(t) = ⟨b₀b_t⟩ − ⟨b₀⟩⟨b_t⟩, Eq. (42). A symbolic time gives the closed form."""
        return self.correlator((0, t), connected=True)

    def correlator(
        self,
        times: Iterable[Any],
        observables: Iterable[Sequence[Parameter]] | None = None,
        connected: bool = False,
    ) -> sympy.Expr:
        """Return ⟨a₁(b_t₁) a₂(b_t₂) ⋯⟩, Eq. (47), or with `connected` the joint cumulant.

        An observable is its pair of values (a(0), a(1)), by default (0, 1). Times may be symbolic.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium(p_l="1/3", p_r="2/7").time_state().correlator([0, 2, 5])
        1/51
        """
        moments = as_times(times, self.process.time)
        pairs = _as_observables(observables, len(moments))
        value = correlations.correlator(self.process, moments, pairs, connected)
        return ranged(value, sympy.Tuple(*moments).free_symbols)

    def power_spectrum(self, nu: Parameter) -> sympy.Expr:
        """Return Σ C̄(t) e^(−iνt) over all integers t, a rational function of cos ν.

        C̄ is the covariance, averaged over the two parities of the earlier time.
        """
        return spectrum.power_spectrum(self.process, exact(nu, "nu", None))

    @property
    def decay_rate(self) -> sympy.Expr:
        """γ, where C(t) falls off as e^(−γt)."""
        return self._decay.rate

    @property
    def oscillation_frequency(self) -> sympy.Expr:
        """ν₀ between 0 and π/2, where C(t) at even times oscillates as cos(ν₀t + φ)."""
        return self._decay.frequency

    @cached_property
    def _decay(self) -> decay.Decay:
        return decay.decay(self.process)

    # Waiting times

    @cached_property
    def exchange_time(self) -> Distribution:
        """The number of empty letters between two occupied ones, if there are any, Eq. (50)."""
        return named_distribution(self, "E")

    @cached_property
    def persistence_time(self) -> Distribution:
        """The number of empty letters from an empty one on to the next occupied one, Eq. (51)."""
        return named_distribution(self, "P")

    def waiting_time(self, word: WordLike) -> Distribution:
        """Return the distribution of the number of letters, from b₀ on, that complete `word`."""
        return named_distribution(self, "".join(map(str, as_word(word))))

    # Counting

    @cached_property
    def entropy_rate(self) -> sympy.Expr:
        """The entropy per letter, in nats."""
        return entropy.entropy_rate(self.process)

    def count_distribution(
        self, n: int, word: WordLike = "1", parity: int | None = None
    ) -> dict[int, sympy.Expr]:
        """Return {k: the probability that `word` occurs k times among the first n letters}.

        Occurrences may overlap. With a `parity`, only those count that start at such a time.
        """
        marks = occurrences.marks(self.process, as_counted(word, parity))
        return counting.distribution(marks, as_count(n, "n"))

    def cumulant_rate(self, k: int, word: WordLike = "1", parity: int | None = None) -> sympy.Expr:
        """Return the k-th cumulant of that count, per letter, as the length grows.

        >>> from rca54sym import Equilibrium
        >>> Equilibrium().time_state().cumulant_rate(1, "11", parity=0)  # the right movers
        p_r/(2*(p_l + p_r + 1))
        """
        return occurrences.cumulant_rate(
            self.process, as_count(k, "k", 1), as_counted(word, parity)
        )

    def scgf(self, s: Parameter, word: WordLike = "1", parity: int | None = None) -> sympy.Expr:
        """Return ln⟨e^(s·count)⟩ per letter, as the length grows."""
        return occurrences.scgf(self.process, exact(s, "s", None), as_counted(word, parity))


def named_distribution(state: TimeState, name: str) -> Distribution:
    """Return the exchange time "E", the persistence time "P", or the time to wait for a word."""
    return Distribution(state.process, name, (named_distribution, (state, name)))


def _summed(field: Field, pair: Matrices) -> linear.Matrix:
    return linear.weighted_sum([ONE, ONE], [linear.matrix_from(field, a) for a in pair])


def _as_vector(value: Any, name: str, size: int) -> ImmutableMatrix | None:
    if value is None:
        return None
    nested = hasattr(value, "rows") or any(isinstance(x, list | tuple) for x in value)
    vector = as_matrix(value if nested else [list(value)], name)
    if len(vector) != size or 1 not in vector.shape:
        raise ValueError(
            f"{name} must be a vector with {size} entries, as the matrices are {size}x{size}."
        )
    return vector.reshape(1, size)


def _fixes(matrix: linear.Matrix, vector: linear.Vector) -> bool:
    """Whether vector·matrix − vector is zero."""
    return not linear.combine([(ONE, linear.apply(vector, matrix)), (-ONE, vector)])


def _fixed_vector(
    field: Field, matrix: linear.Matrix, size: int, given: ImmutableMatrix | None, name: str
) -> linear.Vector:
    """Return a v with v·matrix = v: the one given, or else the only one."""
    if given is not None:
        vector = linear.vector_from(field, given)
        if not _fixes(matrix, vector):
            raise ValueError(
                f"{name} is not an eigenvector of the transfer matrix for the eigenvalue 1. "
                "Leave it out."
            )
        return vector
    found = linear.left_eigenvectors(matrix, range(size), ONE)
    if not found:
        raise ValueError(
            "the transfer matrix has no eigenvalue 1, so the probabilities cannot sum to 1. "
            "Rescale A."
        )
    if len(found) > 1:
        raise ValueError(
            "the eigenvalue 1 of the transfer matrix is not simple. Give `left` and `right`."
        )
    first_entry = next(found[0][i] for i in range(size) if i in found[0])
    return linear.combine([(ONE / first_entry, found[0])])


def _as_observables(observables: Any, count: int) -> list[correlations.ValuePair]:
    if observables is None:
        return [(sympy.S.Zero, sympy.S.One)] * count
    if not isinstance(observables, Iterable):
        raise TypeError(
            f"observables must be a sequence of pairs (a(0), a(1)), but is {shown(observables)}."
        )
    pairs = [
        tuple(a) if isinstance(a, Iterable) and not isinstance(a, str) else () for a in observables
    ]
    if len(pairs) != count or any(len(pair) != 2 for pair in pairs):
        raise ValueError(
            f"observables must hold one pair (a(0), a(1)) for each of the {count} times."
        )
    return [(exact(a, "an observable", None), exact(b, "an observable", None)) for a, b in pairs]
