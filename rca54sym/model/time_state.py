"""The time state, Eqs. (28) to (41): the distribution of the word that one place sees in time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy
from sympy import ImmutableMatrix

from rca54sym.exact import linear, polynomial, walk
from rca54sym.exact.automaton import Automaton
from rca54sym.exact.field import Field
from rca54sym.exact.polynomial import ONE
from rca54sym.exact.tower import field_of, is_rational_function
from rca54sym.model.immutable import Immutable
from rca54sym.model.inputs import (
    Parameter,
    WordLike,
    as_count,
    as_matrix,
    as_square_pairs,
    as_time,
    as_word,
    exact,
    shown,
)
from rca54sym.model.observables import correlations, counting, decay, entropy, waiting_times, words
from rca54sym.model.observables.waiting_times import Distribution
from rca54sym.model.process import Process, StandIns
from rca54sym.model.states.spectral import automaton_of
from rca54sym.printing.display import Displayed, Equation
from rca54sym.symbolic.roots import lambdifiable

if TYPE_CHECKING:
    from rca54sym.model.derivation.certificate import Certificate

Matrices = tuple[ImmutableMatrix, ...]


class TimeState(Immutable, Displayed):
    """The distribution q(b₀b₁b₂…) = ⟨L| A[b₀] A′[b₁] A[b₂] ⋯ |R⟩, Eq. (37), in any dimension.

    It usually comes from `Equilibrium.time_state` or `derive_time_state`. Without `left` and `right`,
    they are computed as the eigenvectors of the transfer matrix for the eigenvalue 1.

    >>> coin = [[["1/3"]], [["2/3"]]]
    >>> TimeState(coin, coin).probability("011")
    4/27
    """

    def __init__(self, A: Any, A_prime: Any, left: Any = None, right: Any = None) -> None:
        even, odd = as_square_pairs(A=A, A_prime=A_prime)
        ends = [
            None if v is None else _as_vector(v, name, even[0].rows)
            for name, v in (("left", left), ("right", right))
        ]
        self._set(even, odd, ends[0], ends[1], (), None)

    @classmethod
    def with_stand_ins(
        cls,
        even: Matrices,
        odd: Matrices,
        left: Any,
        right: Any,
        stand_ins: StandIns,
        certificate: Certificate | None = None,
    ) -> TimeState:
        """Make a state whose matrices hold stand-in symbols, which `stand_ins` replaces in every result."""
        state = cls.__new__(cls)
        state._set(even, odd, left, right, stand_ins, certificate)
        return state

    _made = with_stand_ins  # its name in the pickles of 0.1.0

    def _set(
        self,
        even: Matrices,
        odd: Matrices,
        left: Any,
        right: Any,
        stand_ins: StandIns,
        certificate: Certificate | None,
    ) -> None:
        self._even, self._odd, self._stand_ins, self._certificate = (
            even,
            odd,
            stand_ins,
            certificate,
        )
        self._entries = [
            x
            for matrix in (*even, *odd, left, right)
            if matrix is not None
            for x in matrix.values()
        ]
        self._field = field = field_of(self._entries)
        size = even[0].rows
        sums = [
            linear.weighted_sum([ONE, ONE], [linear.matrix_from(field, a) for a in pair])
            for pair in (even, odd)
        ]
        self._transfer = linear.multiply(*sums)
        row = _fixed_vector(field, self._transfer, size, left, "left")
        column = _fixed_vector(field, linear.transpose(self._transfer), size, right, "right")
        if linear.apply(column, linear.transpose(sums[1])) != column or not linear.dot(row, column):
            raise ValueError(
                "the probabilities do not sum to 1: A[0] + A[1] and A'[0] + A'[1] must each fix `right`."
            )
        row = linear.combine([(ONE / linear.dot(row, column), row)])
        self._left, self._right = (linear.to_matrix(field, {0: v}, 1, size) for v in (row, column))
        self._automaton = automaton_of(field, even, odd, self._left, self._right)

    @cached_property
    def process(self) -> Process:
        """The form that the package computes with."""
        return Process(self._field, self._automaton, self._stand_ins)

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return TimeState.with_stand_ins, (
            self._even,
            self._odd,
            self._left,
            self._right,
            self._stand_ins,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        make, arguments = self._recipe()
        return make, (*arguments, self._certificate)

    def __repr__(self) -> str:
        names = sorted(str(x) for x in self._free_symbols)
        return (
            f"<TimeState of dimension {self.dimension}{' in ' + ', '.join(names) if names else ''}>"
        )

    def shown_equations(self) -> list[Equation]:
        pairs = [
            (f"A{mark}_{b}", pair[b])
            for mark, pair in (("", self.A), ("'", self.A_prime))
            for b in (0, 1)
        ]
        return [*pairs, ("(L|", self.left), ("|R)", self.right)]

    @property
    def A(self) -> Matrices:
        """A₀ and A₁, for the letters at even times, Eq. (38)."""
        return tuple(map(self._constant, self._even))

    @property
    def A_prime(self) -> Matrices:
        """A′₀ and A′₁, for the letters at odd times, Eq. (39)."""
        return tuple(map(self._constant, self._odd))

    @property
    def left(self) -> ImmutableMatrix:
        """The row L, Eq. (40)."""
        return self._constant(self._left)

    @property
    def right(self) -> ImmutableMatrix:
        """The column R, Eq. (40)."""
        return self._constant(self._right.T)

    @property
    def dimension(self) -> int:
        """The size of the matrices."""
        return int(self._left.cols)

    @property
    def certificate(self) -> Certificate | None:
        """The proof that a derived state is right, or None if the state was not derived."""
        return self._certificate

    @cached_property
    def transfer_matrix(self) -> ImmutableMatrix:
        """(A₀ + A₁)(A′₀ + A′₁)."""
        return self._constant(
            linear.to_matrix(self._field, self._transfer, self.dimension, self.dimension)
        )

    @cached_property
    def eigenvalues(self) -> tuple[sympy.Expr, ...]:
        """Those of the transfer matrix, 1 first. For the paper's state (1, Λ₂, Λ₃), Eq. (45)."""
        return tuple(map(self._constant, decay.eigenvalues(self._field, self._factors)))

    def probability(self, word: WordLike) -> sympy.Expr:
        """Return the probability q of seeing `word` on the saw, Eq. (37).

        >>> from rca54sym import Equilibrium
        >>> Equilibrium().time_state().probability("011")
        p_l/(p_l + p_r + 1)
        >>> Equilibrium().time_state().probability("010")  # a soliton fills two letters
        0
        """
        return self._constant(walk.probability(self._field, self._automaton, as_word(word)))

    def probabilities(self, n: int) -> dict[str, sympy.Expr]:
        """Return {word: q} for the words of n letters that can occur."""
        return words.probabilities(
            self._automaton, as_count(n, "n"), lambda q: self._constant(self._field.to_sympy(q))
        )

    def f(self, *bits: int) -> sympy.Expr:
        """Return the chance of the last bit, at an odd time, given the others, Eq. (29); 0 if they cannot occur."""
        return self._constant(
            self._field.to_sympy(words.conditional(self._automaton, as_word(bits), 1))
        )

    def f_prime(self, *bits: int) -> sympy.Expr:
        """Return the same as `f`, for a last bit at an even time."""
        return self._constant(
            self._field.to_sympy(words.conditional(self._automaton, as_word(bits), 0))
        )

    def counting_formula(self, word: WordLike) -> dict[sympy.Expr, int]:
        """Return q as {factor: exponent}: for the paper's state, the numbers of movers and gaps of Eq. (48).

        >>> from rca54sym import Equilibrium
        >>> Equilibrium().time_state().counting_formula("0001101")
        {p_l: 1, p_r: 1, 1 - p_l: 1, 1 - p_r: 1, p_l + p_r + 1: -1}
        """
        q = walk.probability(self._field, self._automaton, as_word(word))
        powers = (
            [(q, 1)] if q.is_number else [factor.as_base_exp() for factor in sympy.Mul.make_args(q)]
        )
        powers.sort(key=lambda power: sympy.default_sort_key(power[0]))
        return {self._constant(base): int(exponent) for base, exponent in powers}

    def sample(self, n: int, seed: int | None = None) -> str:
        """Return a random word of n letters. The same seed gives the same word."""
        if self._free_symbols:
            raise ValueError(
                "a sample needs numbers for the parameters, as in Equilibrium(p_l=0.3, p_r=0.2)."
            )
        return words.sample(
            self._automaton,
            as_count(n, "n"),
            seed,
            lambda x: self._constant(self._field.to_sympy(x)),
        )

    def autocorrelation(self, t: Any) -> sympy.Expr:
        """Return C(t) = ⟨b₀b_t⟩ − ⟨b₀⟩⟨b_t⟩, Eq. (42): exact at an integer, in closed form at a symbolic time."""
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
        if not isinstance(times, Iterable) or isinstance(times, str):
            raise TypeError(f"times must be a sequence such as (0, 2, 5), but is {shown(times)}.")
        moments = [self._time(time) for time in times]
        pairs = _as_observables(observables, len(moments))
        # A value that does not belong in our field enters linearly, so a symbol can hold its place.
        places = {
            a: sympy.Dummy()
            for pair in pairs
            for a in pair
            if not a.is_Rational
            and (
                self._stand_ins
                or not is_rational_function(a)
                or any(a.free_symbols & t.free_symbols for t in moments)
            )
        }
        pairs = [(places.get(a, a), places.get(b, b)) for a, b in pairs]
        field, automaton = self._over([a for pair in pairs for a in pair])
        factors = self._factors if field is self._field else None
        result = correlations.correlator(
            field, automaton, moments, [(field(a), field(b)) for a, b in pairs], connected, factors
        )
        return self._present(result, {place: a for a, place in places.items()})

    def power_spectrum(self, nu: Parameter) -> sympy.Expr:
        """Return Σ C̄(t) e^(−iνt) over all integers t, a rational function of cos ν.

        C̄ is the covariance, averaged over the two parities of the earlier time.
        """
        spectrum = decay.power_spectrum(self._field, self._automaton)
        return self._in_variable(spectrum, sympy.cos(exact(nu, "nu", None)))

    @cached_property
    def decay_rate(self) -> sympy.Expr:
        """γ, where C(t) falls off as e^(−γt)."""
        return self._constant(decay.rate_and_frequency(self._field, self._automaton)[0])

    @cached_property
    def oscillation_frequency(self) -> sympy.Expr:
        """ν₀ between 0 and π/2, where C(t) at even times oscillates as cos(ν₀t + φ)."""
        return self._constant(decay.rate_and_frequency(self._field, self._automaton)[1])

    @cached_property
    def degenerate_curve(self) -> sympy.Eq:
        """The equation on which eigenvalues meet. Λ₂,₃ are complex where its left side is negative."""
        return sympy.Eq(
            self._constant(decay.discriminant_of(self._field, self._factors)), 0, evaluate=False
        )

    @cached_property
    def exchange_time(self) -> Distribution:
        """The number of empty letters between two occupied ones, given that there are any, Eq. (50)."""
        return Distribution(self, "E", waiting_times.exchange(self._field, self._automaton))

    @cached_property
    def persistence_time(self) -> Distribution:
        """The number of empty letters from an empty one on to the next occupied one, Eq. (51)."""
        return Distribution(self, "P", waiting_times.persistence(self._field, self._automaton))

    def waiting_time(self, word: WordLike) -> Distribution:
        """Return the distribution of the number of letters read, from b₀ on, when `word` is first complete."""
        bits = as_word(word)
        return Distribution(
            self,
            "".join(map(str, bits)),
            waiting_times.first_passage(self._field, self._automaton, bits),
        )

    @cached_property
    def entropy_rate(self) -> sympy.Expr:
        """The entropy per letter, in nats."""
        return self._constant(entropy.entropy_rate(self._field, self._automaton))

    def count_distribution(self, n: int) -> dict[int, sympy.Expr]:
        """Return {k: the probability of k ones among the first n letters}, for the k that can occur."""
        found = counting.distribution(*self._over([counting.TILT]), as_count(n, "n"))
        return {k: self._constant(probability) for k, probability in found.items()}

    def cumulant_rate(self, k: int) -> sympy.Expr:
        """Return the k-th cumulant of the number of ones, per letter, as the length grows."""
        if as_count(k, "k", 1) == 1:  # the density, which exists in a mixture too
            density = (self._automaton.weight([1]) + self._automaton.later().weight([1])) / 2
            return self._constant(self._field.to_sympy(density))
        return self._constant(counting.cumulant_rate(*self._tilted, k))

    def scgf(self, s: Parameter) -> sympy.Expr:
        """Return ln⟨e^(s·count)⟩ per letter, as the length grows."""
        tilt = sympy.exp(exact(s, "s", None))
        return (
            self._present(counting.scgf(*self._tilted), {counting.TILT: tilt})
            if tilt != 1
            else sympy.S.Zero
        )

    @cached_property
    def _factors(self) -> correlations.Factors:
        return self._field.factor(
            linear.characteristic_polynomial(self._transfer, range(self.dimension))
        )

    @cached_property
    def _tilted(self) -> tuple[Field, correlations.Factors]:
        field, automaton = self._over([counting.TILT])
        return field, counting.tilted_recurrence(field, automaton)

    @cached_property
    def _free_symbols(self) -> set[sympy.Symbol]:
        return {x for entry in set(self._entries) for x in self._constant(entry).free_symbols}

    def _over(self, extra: list[sympy.Expr]) -> tuple[Field, Automaton]:
        """Return the automaton over a field that also holds `extra`."""
        if all(x.is_Rational for x in extra):
            return self._field, self._automaton
        field = field_of([*self._entries, *extra])
        return field, automaton_of(field, self._even, self._odd, self._left, self._right)

    def _time(self, value: Any) -> sympy.Expr:
        time = as_time(value)
        if not time.is_Integer and (
            clash := time.free_symbols & {*self._free_symbols, *dict(self._stand_ins)}
        ):
            raise ValueError(
                f"{min(map(str, clash))} is a parameter of the state. Use another symbol for the time."
            )
        return time

    def _constant(self, expr: Any) -> Any:
        """Return a result in the user's own parameters."""
        return expr.xreplace(dict(self._stand_ins)) if self._stand_ins else expr

    def _present(
        self, expr: sympy.Expr, values: dict[sympy.Symbol, sympy.Expr] | None = None
    ) -> sympy.Expr:
        """Return a result that may depend on a variable of its own."""
        values = {**dict(self._stand_ins), **(values or {})}
        expr = expr.xreplace(values) if values else expr
        return lambdifiable(expr) if self._field.relations or self._stand_ins else expr

    def _in_variable(self, fraction: tuple[list[Any], list[Any]], value: sympy.Expr) -> sympy.Expr:
        """Return a quotient of two polynomials over the field, at `value`."""
        if not value.is_Rational:
            return self._present(
                self._field.quotient(*fraction), {self._field.generators[-1]: value}
            )
        top, bottom = (polynomial.value(f, self._field(value)) for f in fraction)
        if not bottom:
            raise ValueError("the result has a pole at this argument. Give a symbol to see it.")
        return self._constant(self._field.to_sympy(top / bottom))


def _as_vector(value: Any, name: str, size: int) -> ImmutableMatrix:
    nested = hasattr(value, "rows") or any(isinstance(x, list | tuple) for x in value)
    vector = as_matrix(value if nested else [list(value)], name)
    if len(vector) != size or 1 not in vector.shape:
        raise ValueError(
            f"{name} must be a vector with {size} entries, as the matrices are {size}x{size}."
        )
    return vector.reshape(1, size)


def _fixed_vector(
    field: Field, matrix: linear.Matrix, size: int, given: Any, name: str
) -> linear.Vector:
    if given is not None:
        vector = linear.vector_from(field, given)
        if linear.apply(vector, matrix) != vector:
            raise ValueError(
                f"{name} is not an eigenvector of the transfer matrix for the eigenvalue 1. Leave it out."
            )
        return vector
    found = linear.left_eigenvectors(matrix, range(size), ONE)
    if not found:
        raise ValueError(
            "the transfer matrix has no eigenvalue 1, so the probabilities cannot sum to 1. Rescale A."
        )
    if len(found) > 1:
        raise ValueError(
            "the eigenvalue 1 of the transfer matrix is not simple. Give `left` and `right`."
        )
    return linear.combine([(ONE / found[0][min(found[0])], found[0])])


def _as_observables(observables: Any, count: int) -> list[tuple[sympy.Expr, sympy.Expr]]:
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
