"""What the claims of one run share: the model, and the vectors and probabilities of Section 2."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import TypeVar

import sympy

from rca54sym.checking.proof.findings import Findings
from rca54sym.checking.vocabulary import Vocabulary
from rca54sym.exact import linear
from rca54sym.exact.automaton import Automaton, Word
from rca54sym.exact.field import Field
from rca54sym.exact.linear import Matrix, Vector
from rca54sym.exact.polynomial import ONE, ZERO, Scalar
from rca54sym.exact.tower import field_of
from rca54sym.language.syntax import Node
from rca54sym.model.dynamics import Rule
from rca54sym.model.states import definitions
from rca54sym.model.states.equilibrium import Equilibrium
from rca54sym.model.time_state import TimeState
from rca54sym.symbols import omega, xi

Result = TypeVar("Result")


def printed_l(xi: Scalar, omega: Scalar, lam: Scalar) -> list[Scalar]:
    """Eq. (21)."""
    return [
        (lam - xi * omega) ** 2 - xi * omega,
        omega * (lam - xi * omega + xi),
        xi * (lam - xi * omega + omega),
    ]


def printed_r(xi: Scalar, omega: Scalar, lam: Scalar) -> list[Scalar]:
    """Eq. (21)."""
    return [
        omega * (lam - xi * omega + xi),
        (lam - xi * omega) ** 2 - lam - xi,
        omega * (lam - xi * omega + omega),
    ]


def times(*matrices: Matrix) -> Matrix:
    """Multiply matrices, and drop empty rows so that equal products compare equal."""
    return {i: row for i, row in reduce(linear.multiply, matrices).items() if row}


def scaled(factor: Scalar, matrix: Matrix) -> Matrix:
    """Multiply a matrix by a scalar."""
    return times(linear.weighted_sum([factor], [matrix]))


def trace(matrix: Matrix) -> Scalar:
    """Return the sum of the diagonal."""
    return sum((row.get(i, ZERO) for i, row in matrix.items()), ZERO)


class Frame:
    """The objects of Section 2 over one field. Rows and columns are matrices too.

    `primed` is the frame with ξ and ω exchanged.
    """

    def __init__(self, field: Field, state: Equilibrium, primed: "Frame | None" = None) -> None:
        self.field, self.state = field, state
        pair = (state.omega, state.xi) if primed else (state.xi, state.omega)
        self.xi, self.omega, self.lam = map(field, (*pair, state.eigenvalue))
        self.W = [linear.matrix_from(field, w) for w in (state.W_prime if primed else state.W)]
        self.S = linear.matrix_from(field, state.S)
        self.l: Matrix = {0: linear.collect(enumerate(self.at(printed_l)))}
        self.r = linear.transpose({0: linear.collect(enumerate(self.at(printed_r)))})
        self.primed: Frame = primed or Frame(field, state, self)
        self._words: dict[Word, Matrix] = {(): {i: {i: ONE} for i in range(3)}}
        self._rows: dict[Word, Vector] = {(): self.l[0]}

    def at(self, formula: Callable[[Scalar, Scalar, Scalar], Result]) -> Result:
        """Evaluate a formula in ξ, ω, λ."""
        return formula(self.xi, self.omega, self.lam)

    def _last(self, bits: Word) -> Matrix:
        return (self if len(bits) % 2 else self.primed).W[bits[-1]]

    def word(self, bits: Sequence[int]) -> Matrix:
        """Return W[s₁] W′[s₂] ⋯."""
        bits = tuple(bits)
        if bits not in self._words:
            self._words[bits] = times(self.word(bits[:-1]), self._last(bits))
        return self._words[bits]

    def trace(self, bits: Word) -> Scalar:
        """Return tr W[s₁] W′[s₂] ⋯, the weight of a configuration of a ring in Eq. (14)."""
        return trace(self.word(bits))

    def row(self, bits: Word) -> Vector:
        """Return ⟨l|W[s₁] W′[s₂] ⋯."""
        if bits not in self._rows:
            self._rows[bits] = linear.apply(self.row(bits[:-1]), self._last(bits))
        return self._rows[bits]

    def weight(self, bits: Sequence[int]) -> Scalar:
        """Return ⟨l|W[s₁] W′[s₂] ⋯|r⟩."""
        return linear.dot(self.row(tuple(bits)), linear.transpose(self.r)[0])

    @cached_property
    def T(self) -> Matrix:
        """(W₀ + W₁)(W′₀ + W′₁), Eq. (18)."""
        return times(*(linear.weighted_sum([ONE, ONE], frame.W) for frame in (self, self.primed)))

    @cached_property
    def overlap(self) -> Scalar:
        """⟨l|r⟩."""
        return self.weight(())

    @cached_property
    def p(self) -> Automaton:
        """Eq. (23), which gives words of even length only."""
        steps = [[scaled(ONE / self.lam, w) for w in self.W], self.primed.W]
        start = scaled(ONE / self.overlap, self.l)[0]
        return Automaton([start], steps, [linear.transpose(self.r)[0], {}])


class Setting:
    """Built anew for each run of `verify`, and only as far as its claims need.

    `findings` keeps what `check` has found, by formula. `shown` are the findings that the present
    claim rests on, and `defined` are its definitions.
    """

    def __init__(self) -> None:
        self.findings: dict[str, Findings] = {}
        self.shown: list[Findings] = []
        self.defined: dict[str, Node] = {}

    @cached_property
    def rule(self) -> Rule:
        return Rule(definitions.RULE)

    @cached_property
    def state(self) -> Equilibrium:
        return Equilibrium()

    @cached_property
    def saw(self) -> TimeState:
        return self.state.time_state()

    @cached_property
    def q(self) -> Automaton:
        """The matrix product (37)."""
        return self.saw.process.automaton

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The meaning of the names in a printed formula."""
        return Vocabulary(self.state)

    @cached_property
    def spectral(self) -> Frame:
        """Over Q(ξ, ω), with λ reduced modulo the characteristic polynomial of T."""
        state = Equilibrium(xi=xi, omega=omega)
        return Frame(field_of([xi, omega, state.eigenvalue]), state)

    @cached_property
    def rational(self) -> Frame:
        """Over Q(p_l, p_r). By the claim `parametrisation`, that covers all ξ, ω > 0."""
        return Frame(self.saw.process.field, self.state)

    @cached_property
    def chain(self) -> Automaton:
        """The model's state in space, over the same field."""
        process = self.state.process
        return process.automaton.map(lambda x: self.value(process.to_sympy(x)))

    def value(self, expr: sympy.Expr | int) -> Scalar:
        """Convert an expression in p_l, p_r."""
        return self.saw.process.field(sympy.sympify(expr, strict=True))
